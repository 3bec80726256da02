// Which attributes are IDs, and the index that finds an element by one.

import type { Dtd } from "./_declarations.ts";
import { treeOf } from "./_handles.ts";
import { compareRows, rootOf } from "./_order.ts";
import { ATTRIBUTE, DOCUMENT, DOCUMENT_ROW, IS_ID, NO_NODE } from "./_rows.ts";
import type { Tree } from "./_tree.ts";

/** The DTD in force in the document that a tree's rows belong to, if there is one. */
export function dtdOf(tree: Tree): Dtd | null {
  const { document, externalSubset } = tree.info;
  return (document === null ? tree : treeOf(document)).doctype ?? externalSubset;
}

export function setIsId(tree: Tree, attribute: number, isId: boolean): void {
  if (isId) {
    tree.flags[attribute] |= IS_ID;
    tree.noteIds(attribute);
  } else tree.flags[attribute] &= ~IS_ID;
  tree.valueVersion++;
}

/** Whether an attribute is `xml:id` or HTML's `id`, or the DTD makes it an ID of its element. */
export function isDeclaredId(tree: Tree, attribute: number): boolean {
  const name = tree.name(attribute).qualified;
  if (name === (tree.info.html ? "id" : "xml:id")) return true;
  const dtd = dtdOf(tree);
  if (dtd === null) return false;
  const element = tree.name(tree.parent(attribute)).qualified;
  const declared = dtd.attributes.get(element)?.get(name) ??
    dtd.external?.attributes.get(element)?.get(name);
  return declared?.type === "ID";
}

/** Lists every attribute that holds an ID, and some that no longer do: a look-up checks them. */
class IdIndex {
  readonly #tree: Tree;
  readonly #candidates = new Map<string, number | Set<number>>();
  /** The results since the last edit. */
  readonly #answers = new Map<string, number>();
  #edits = -1;
  /** How many more rows may be visited before starting again costs less, and frees memory. */
  #budget: number;

  constructor(tree: Tree) {
    this.#tree = tree;
    this.#budget = 2 * tree.size + 64;
    this.#add(DOCUMENT_ROW);
    tree.idChanges = [];
  }

  #add(root: number): void {
    const tree = this.#tree;
    for (let row = root; row !== NO_NODE; row = tree.followingWithAttributes(row, root)) {
      this.#budget--;
      if (!tree.has(row, IS_ID)) continue;
      const id = tree.value(row);
      const known = this.#candidates.get(id) ?? row;
      if (typeof known !== "number") known.add(row);
      else this.#candidates.set(id, known === row ? row : new Set([known, row]));
    }
  }

  /** Takes in the edits, or returns false if there are too many. */
  update(): boolean {
    const tree = this.#tree;
    if (tree.idChanges === null) return false;
    for (let row; (row = tree.idChanges.pop()) !== undefined;) {
      if (this.#budget < 0) return false;
      // A row that has since been freed or removed is noted again when it comes back.
      if (tree.parent(row) !== NO_NODE) this.#add(row);
    }
    const edits = tree.version + tree.valueVersion;
    if (edits !== this.#edits) this.#answers.clear();
    this.#edits = edits;
    return true;
  }

  #holds(row: number, id: string): boolean {
    const tree = this.#tree;
    return tree.kind(row) === ATTRIBUTE && tree.has(row, IS_ID) && tree.value(row) === id &&
      rootOf(tree, row) === DOCUMENT_ROW;
  }

  /** The first attribute that holds an ID. */
  find(id: string): number {
    const known = this.#candidates.get(id);
    if (known === undefined) return NO_NODE;
    if (typeof known === "number") return this.#holds(known, id) ? known : NO_NODE;
    let first = this.#answers.get(id);
    if (first !== undefined) return first;
    first = NO_NODE;
    for (const row of known) {
      if (!this.#holds(row, id)) known.delete(row);
      else if (first === NO_NODE || compareRows(this.#tree, row, first) < 0) first = row;
    }
    this.#answers.set(id, first);
    return first;
  }
}

let indexes: WeakMap<Tree, IdIndex> | undefined;

/** The first element under the tree's document node that has this ID, or `NO_NODE`. */
export function elementById(tree: Tree, id: string): number {
  if (tree.kind(DOCUMENT_ROW) !== DOCUMENT || (id === "" && tree.info.html)) return NO_NODE;
  let index = (indexes ??= new WeakMap()).get(tree);
  if (!index?.update()) indexes.set(tree, index = new IdIndex(tree));
  return tree.parent(index.find(id));
}
