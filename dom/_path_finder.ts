import { nodeTest, parentOf } from "./_path.ts";
import { ATTRIBUTE, DOCUMENT, ELEMENT, ENTITY_REFERENCE, NO_NODE } from "./_rows.ts";
import type { Tree } from "./_tree.ts";

/**
 * Gives the paths that `pathOf` does, but counts each list of siblings once and builds on the
 * parent's path, so that asking about every node costs linear time. It does not follow edits.
 */
export class PathFinder {
  readonly #tree: Tree;
  /** The position of each counted row among those that its test selects; 0 if it is alone. */
  readonly #positions = new Map<number, number>();
  readonly #paths = new Map<number, string>();

  constructor(tree: Tree) {
    this.#tree = tree;
  }

  /** The path of a row. One that is no node to XPath has that of its parent. */
  pathOf(row: number): string {
    const tree = this.#tree;
    const unknown: number[] = [];
    for (; row !== NO_NODE && !this.#paths.has(row); row = tree.parent(row)) {
      if (tree.kind(row) !== DOCUMENT) unknown.push(row);
    }
    let path = this.#paths.get(row) ?? "";
    for (const next of unknown.reverse()) this.#paths.set(next, path += this.#step(next));
    return path || "/";
  }

  /** The path of an element or attribute. Other rows have that of their element. */
  pathOfNamed(row: number): string {
    const kind = this.#tree.kind(row);
    return this.pathOf(kind === ELEMENT || kind === ATTRIBUTE ? row : this.#tree.parent(row));
  }

  #step(row: number): string {
    const tree = this.#tree;
    if (tree.kind(row) === ATTRIBUTE) return `/@${tree.name(row).qualified}`;
    const test = nodeTest(tree, row);
    if (test === null) return "";
    if (!this.#positions.has(row)) this.#countChildren(parentOf(tree, row));
    const position = this.#positions.get(row);
    return position ? `/${test}[${position}]` : `/${test}`;
  }

  #countChildren(parent: number): void {
    const tree = this.#tree;
    const counts = new Map<string, number>();
    const firsts: [row: number, test: string][] = [];
    const count = (test: string): void => void counts.set(test, (counts.get(test) ?? 0) + 1);
    let previous = null;
    for (let row = tree.firstChild(parent); row !== NO_NODE;) {
      if (tree.kind(row) === ENTITY_REFERENCE) {
        row = tree.following(row, parent);
        continue;
      }
      const test = nodeTest(tree, row);
      if (test !== null) {
        if (test !== "text()" || previous !== test) count(test);
        if (test !== "*" && tree.kind(row) === ELEMENT) count("*");
        this.#positions.set(row, counts.get(test)!);
        if (counts.get(test) === 1) firsts.push([row, test]);
      }
      previous = test;
      row = tree.after(row, parent);
    }
    for (const [row, test] of firsts) if (counts.get(test) === 1) this.#positions.set(row, 0);
  }
}
