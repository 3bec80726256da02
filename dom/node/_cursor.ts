import { nodeAt, rowOf, treeOf } from "../_handles.ts";
import { ATTRIBUTE, NO_NODE } from "../_rows.ts";
import type { Tree, Watcher } from "../_tree.ts";
import type { Node } from "./_node.ts";

/** Which rows of its owner a live list holds. */
export interface Selection {
  readonly scope: "children" | "attributes" | "descendants";
  readonly accepts: ((tree: Tree, row: number) => boolean) | null;
  /** Whether `accepts` looks at attributes, and not only at kinds and names. */
  readonly readsValues: boolean;
}

/** A list that takes fewer steps than this to walk starts again after an edit. */
const SHORT_WALK = 64;
const MOST_WATCHERS = 16;
const UNKNOWN = -1;

/**
 * The state of a live list: its length and a place in it, so that a loop by index takes one step a
 * turn. A long list follows edits, so that this also holds for a loop that changes the tree.
 */
export class Cursor implements Watcher {
  readonly #owner: Node;
  readonly #selection: Selection;
  #serial = 0;
  #version = 0;
  #length = UNKNOWN;
  /** A row in scope, accepted or not; `NO_NODE` is the end. */
  #row = NO_NODE;
  /** How many items come before that row. */
  #index = 0;
  /** The steps spent on edits since the list was last read. */
  #spent = 0;

  constructor(owner: Node, selection: Selection) {
    this.#owner = owner;
    this.#selection = selection;
  }

  #first(tree: Tree, root: number): number {
    return this.#selection.scope === "attributes"
      ? tree.firstAttribute(root)
      : tree.firstChild(root);
  }

  #next(tree: Tree, row: number, root: number): number {
    return this.#selection.scope === "descendants"
      ? tree.following(row, root)
      : tree.nextSibling(row);
  }

  /** The row before one that is not the first. */
  #previous(tree: Tree, row: number, root: number): number {
    const sibling = row === NO_NODE
      ? tree.previouses[this.#first(tree, root)]
      : tree.previousSibling(row);
    if (this.#selection.scope !== "descendants") return sibling;
    return sibling === NO_NODE ? tree.parent(row) : tree.lastDescendant(sibling);
  }

  #refresh(tree: Tree, root: number): void {
    const version = tree.version + (this.#selection.readsValues ? tree.valueVersion : 0);
    this.#spent = 0;
    if (this.#version === version && this.#serial === tree.serial) return;
    this.#serial = tree.serial;
    this.#version = version;
    this.#length = UNKNOWN;
    this.#row = this.#first(tree, root);
    this.#index = 0;
  }

  #watch({ watchers }: Tree): void {
    if (this.#selection.readsValues || watchers.includes(this)) return;
    if (watchers.push(this) > MOST_WATCHERS) watchers.shift();
  }

  length(): number {
    const tree = treeOf(this.#owner);
    const root = rowOf(this.#owner);
    this.#refresh(tree, root);
    if (this.#length !== UNKNOWN) return this.#length;
    const { accepts } = this.#selection;
    let length = this.#index;
    let steps = length;
    for (let row = this.#row; row !== NO_NODE; row = this.#next(tree, row, root), steps++) {
      if (accepts === null || accepts(tree, row)) length++;
    }
    if (steps > SHORT_WALK) this.#watch(tree);
    return this.#length = length;
  }

  item(_owner: Node, wanted: number): Node | null {
    const tree = treeOf(this.#owner);
    const root = rowOf(this.#owner);
    this.#refresh(tree, root);
    const { accepts } = this.#selection;
    let row = this.#row;
    let index = this.#index;
    let steps = 0;
    if (wanted < index - wanted - 1) {
      row = this.#first(tree, root);
      index = 0;
    } else if (this.#length !== UNKNOWN && this.#length - wanted < wanted - index) {
      row = NO_NODE;
      index = this.#length;
    }
    for (; index > wanted; steps++) {
      row = this.#previous(tree, row, root);
      if (accepts === null || accepts(tree, row)) index--;
    }
    for (; row !== NO_NODE; row = this.#next(tree, row, root), steps++) {
      if (accepts !== null && !accepts(tree, row)) continue;
      if (index === wanted) break;
      index++;
    }
    this.#row = row;
    this.#index = index;
    if (steps > SHORT_WALK) this.#watch(tree);
    return row === NO_NODE ? null : nodeAt(tree, row);
  }

  follow(tree: Tree, changed: number, change: 1 | -1): boolean {
    const current = this.#serial === tree.serial && this.#version === tree.version - 1;
    if (!current || this.#spent++ > tree.size) return false;
    this.#version = tree.version;
    const root = rowOf(this.#owner);
    if (!this.#inScope(tree, changed, root)) return true;
    const { accepts, scope } = this.#selection;
    const end = scope === "descendants" ? tree.after(changed, root) : tree.nextSibling(changed);
    let count = 0;
    let holdsPlace = false;
    for (let row = changed; row !== end; row = this.#next(tree, row, root), this.#spent++) {
      if (row === this.#row) {
        holdsPlace = true;
        this.#index -= count;
      }
      if (accepts === null || accepts(tree, row)) count++;
    }
    if (this.#length !== UNKNOWN) this.#length += change * count;
    if (holdsPlace) this.#row = end;
    else if (count > 0 && this.#comesFirst(tree, changed, end, root)) this.#index += change * count;
    return true;
  }

  #inScope(tree: Tree, row: number, root: number): boolean {
    const { scope } = this.#selection;
    if ((tree.kind(row) === ATTRIBUTE) !== (scope === "attributes")) return false;
    if (scope !== "descendants") return tree.parent(row) === root;
    for (row = tree.parent(row); row !== NO_NODE && row !== root; this.#spent++) {
      row = tree.parent(row);
    }
    return row === root;
  }

  /** Whether the rows from `start` up to `end` come before the place. Looks both ways at once. */
  #comesFirst(tree: Tree, start: number, end: number, root: number): boolean {
    const first = this.#first(tree, root);
    for (;; this.#spent++) {
      if (end === this.#row || start === first) return true;
      start = this.#previous(tree, start, root);
      if (end === NO_NODE || start === this.#row) return false;
      end = this.#next(tree, end, root);
    }
  }
}
