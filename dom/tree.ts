/**
 * Read-only access to the store under the DOM, for extensions that must visit many nodes without
 * making an object for each. A node is a row number, and typed arrays hold its fields.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { memoryUsed, RawTree } from "@tagwire/tagwire/dom/tree";
 * import { parse } from "@tagwire/tagwire/xml/parse";
 *
 * const doc = parse("<list><item>Tea</item></list>");
 * const raw = new RawTree(doc);
 * const { firstChildren } = raw.columns;
 * const item = firstChildren[raw.rowOf(doc.documentElement!)];
 * assert.equal(raw.name(item).local, "item");
 * assert.equal(raw.value(firstChildren[item]), "Tea");
 * assert.equal(raw.nodeAt(item), doc.findOne("//item"));
 * assert.ok(memoryUsed(doc).total > 0);
 * ```
 *
 * @module
 */

import { nodeAt, rowOf, treeOf } from "./_handles.ts";
import type { Name } from "./_names.ts";
import { FREE, hasValue } from "./_rows.ts";
import type { Tree } from "./_tree.ts";
import { checkNode } from "./node/_checks.ts";
import type { Node } from "./node/_node.ts";

export type { Name };

/** The store's own arrays, by row. Never write to them. A link of 0 leads nowhere. */
export interface Columns {
  /** The DOM's node type, or 0 for a row that is not in use. */
  readonly kinds: ArrayLike<number>;
  /** The `id` of the {@linkcode Name}. Rows with equal names have equal ids. */
  readonly nameIds: ArrayLike<number>;
  /** The parent; of an attribute, its element. */
  readonly parents: ArrayLike<number>;
  /** The first child. */
  readonly firstChildren: ArrayLike<number>;
  /** The next sibling; of an attribute, the next attribute. */
  readonly nextSiblings: ArrayLike<number>;
}

/** The rows of the store that holds a node, until a node is next made, moved or renamed. */
export class RawTree {
  /** One more than the highest row. Rows count from 1, and some may be detached or unused. */
  readonly size: number;
  readonly #tree: Tree;
  readonly #version: number;
  readonly #freeRows: number;

  /** Opens the store that holds a node. */
  constructor(node: Node) {
    checkNode(node);
    const tree = this.#tree = treeOf(node);
    this.size = tree.size;
    this.#version = tree.version;
    this.#freeRows = tree.freeRows;
  }

  /** Whether the rows have changed since, so that a new `RawTree` is needed. */
  get stale(): boolean {
    const { version, size, freeRows } = this.#tree;
    return version !== this.#version || size !== this.size || freeRows !== this.#freeRows;
  }

  #current(): Tree {
    if (!this.stale) return this.#tree;
    throw new DOMException("The document has changed: make a new RawTree", "InvalidStateError");
  }

  #holding(row: number): Tree {
    const tree = this.#current();
    if (Number.isInteger(row) && (tree.kind(row) ?? FREE) !== FREE) return tree;
    throw new RangeError(`Row ${row} holds no node`);
  }

  /** The arrays of kinds, names and links. */
  get columns(): Columns {
    const { kinds, nameIds, parents, firstChildren, nexts } = this.#current();
    return { kinds, nameIds, parents, firstChildren, nextSiblings: nexts };
  }

  /** The row of a node of this store. */
  rowOf(node: Node): number {
    checkNode(node);
    const tree = this.#current();
    if (treeOf(node) === tree && tree.kind(rowOf(node)) === node.nodeType) return rowOf(node);
    throw new DOMException(`The node "${node.nodeName}" has no row here`, "NotFoundError");
  }

  /** The node of a row: the same object that the DOM gives. */
  nodeAt(row: number): Node {
    return nodeAt(this.#holding(row), row);
  }

  /** The name of a row. That of a row with none, such as text, is empty. */
  name(row: number): Name {
    return Object.freeze(this.#holding(row).name(row));
  }

  /** The `nodeValue` of a row. */
  value(row: number): string | null {
    const tree = this.#holding(row);
    return hasValue(tree.kind(row)) ? tree.value(row) : null;
  }

  /** The row of an element's first attribute, or 0. */
  firstAttribute(row: number): number {
    return this.#holding(row).firstAttribute(row);
  }
}

/** The memory that a store holds. Node objects and the DTD are not counted. */
export interface MemoryUsed {
  /** How many rows are in use, with removed ones that have not been reclaimed yet. */
  readonly rows: number;
  /** The bytes of the columns, and of the values that were set or expanded. */
  readonly store: number;
  /** The bytes that hold the parsed text. */
  readonly source: number;
  /** The sum of `store` and `source`. */
  readonly total: number;
}

/** Measures the store that holds a node. */
export function memoryUsed(node: Node): MemoryUsed {
  checkNode(node);
  const tree = treeOf(node);
  const store = tree.byteLength;
  const source = tree.info.source.bytes.byteLength;
  return { rows: tree.size - 1 - tree.freeRows, store, source, total: store + source };
}
