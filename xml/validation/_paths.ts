import type { Name } from "../../dom/_names.ts";
import { ATTRIBUTE, ELEMENT, ENTITY_REFERENCE, NO_NODE } from "../../dom/_rows.ts";
import type { Tree } from "../../dom/_tree.ts";

/** The node test of an element. No name test selects one in a default namespace. */
export function elementTest(name: Name): string {
  return name.namespace !== null && name.prefix === null ? "*" : name.qualified;
}

/**
 * Gives the paths that `pathOf` does, for elements and attributes, but counts each list of
 * siblings once and builds on the parent's path, so that an error on every node costs linear time.
 */
export class PathFinder {
  readonly #tree: Tree;
  /** The position of each counted element among those that its test selects; 0 if it is alone. */
  readonly #positions = new Map<number, number>();
  readonly #paths = new Map<number, string>();

  constructor(tree: Tree) {
    this.#tree = tree;
  }

  /** The path of an element or attribute. Other rows have that of their element. */
  pathOf(row: number): string {
    const tree = this.#tree;
    const last = tree.kind(row) === ATTRIBUTE ? `/@${tree.name(row).qualified}` : "";
    const unknown: number[] = [];
    for (; row !== NO_NODE && !this.#paths.has(row); row = tree.parent(row)) {
      if (tree.kind(row) === ELEMENT) unknown.push(row);
    }
    let path = this.#paths.get(row) ?? "";
    for (const element of unknown.reverse()) {
      if (!this.#positions.has(element)) this.#countSiblings(element);
      const position = this.#positions.get(element);
      path += `/${elementTest(tree.name(element))}${position ? `[${position}]` : ""}`;
      this.#paths.set(element, path);
    }
    return path + last || "/";
  }

  #countSiblings(element: number): void {
    const tree = this.#tree;
    let parent = tree.parent(element);
    while (tree.kind(parent) === ENTITY_REFERENCE) parent = tree.parent(parent);
    const counts = new Map<string, number>();
    const firsts = new Map<string, number>();
    let elements = 0;
    for (let row = tree.firstChild(parent); row !== NO_NODE;) {
      if (tree.kind(row) === ELEMENT) {
        const test = elementTest(tree.name(row));
        elements++;
        const position = test === "*" ? elements : (counts.get(test) ?? 0) + 1;
        counts.set(test, position);
        if (position === 1) firsts.set(test, row);
        this.#positions.set(row, position);
      }
      const inside = tree.kind(row) === ENTITY_REFERENCE;
      row = inside ? tree.following(row, parent) : tree.after(row, parent);
    }
    for (const [test, row] of firsts) {
      if ((test === "*" ? elements : counts.get(test)) === 1) this.#positions.set(row, 0);
    }
  }
}
