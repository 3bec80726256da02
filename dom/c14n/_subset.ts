import { NO_NODE } from "../_rows.ts";
import type { Tree } from "../_tree.ts";
import { lookupNamespace } from "../node/_scope.ts";
import { nodeOfRow, rowsOfNode } from "../xpath/_model.ts";

/** A document subset: an XPath node-set, as rows (Canonical XML §2.1). */
export class Subset {
  /** The top of the tree that the nodes are in. */
  readonly root: number;
  readonly #tree: Tree;
  readonly #rows = new Set<number>();
  /** The prefixes of each element's namespace nodes. */
  readonly #prefixes = new Map<number, Set<string>>();
  /** The rows that are known to be under the root. */
  readonly #reached = new Set<number>();

  /** Makes an empty subset of the tree that holds a row. */
  constructor(tree: Tree, row: number) {
    while (tree.parent(row) !== NO_NODE) row = tree.parent(row);
    this.root = row;
    this.#tree = tree;
    this.#reached.add(row);
  }

  /** Whether a row is under the root. After one that is not, the answers mean nothing. */
  reaches(row: number): boolean {
    for (; row !== NO_NODE && !this.#reached.has(row); row = this.#tree.parent(row)) {
      this.#reached.add(row);
    }
    return row !== NO_NODE;
  }

  /** Adds a node. Adjacent text and CDATA are one. */
  add(row: number): void {
    if (this.#rows.has(row)) return;
    for (const piece of rowsOfNode(this.#tree, nodeOfRow(this.#tree, row))) this.#rows.add(piece);
  }

  addNamespace(element: number, prefix: string): void {
    this.#prefixes.set(element, (this.#prefixes.get(element) ?? new Set<string>()).add(prefix));
  }

  has(row: number): boolean {
    return this.#rows.has(row);
  }

  /** A prefix that is made up in writing has no namespace node, and goes with its element. */
  hasNamespace(element: number, prefix: string): boolean {
    if (this.#prefixes.get(element)?.has(prefix)) return true;
    return /^ns\d+$/.test(prefix) && this.has(element) &&
      lookupNamespace(this.#tree, element, prefix) === null;
  }
}
