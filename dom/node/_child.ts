import { nodeAt, ROW, TREE } from "../_handles.ts";
import { ELEMENT, NO_NODE } from "../_rows.ts";
import type { Tree } from "../_tree.ts";
import type { Element } from "./_element.ts";
import { gather, insert, replace } from "./_mutation.ts";
import { Node } from "./_node.ts";

export function nodeOrNull<T extends Node>(tree: Tree, row: number): T | null {
  return row === NO_NODE ? null : nodeAt(tree, row) as T;
}

/** The first element among a row and its later siblings. */
export function elementFrom(tree: Tree, row: number): Element | null {
  while (row !== NO_NODE && tree.kind(row) !== ELEMENT) row = tree.nextSibling(row);
  return nodeOrNull(tree, row);
}

/** The last element among a row and its earlier siblings. */
export function elementUpTo(tree: Tree, row: number): Element | null {
  while (row !== NO_NODE && tree.kind(row) !== ELEMENT) row = tree.previousSibling(row);
  return nodeOrNull(tree, row);
}

/** The nearest sibling in one direction that is not about to be moved. */
function staying(
  node: Node,
  direction: "nextSibling" | "previousSibling",
  items: readonly (Node | string)[],
): Node | null {
  const moving = new Set(items);
  let sibling = node[direction];
  while (sibling !== null && moving.has(sibling)) sibling = sibling[direction];
  return sibling;
}

/** A node of the tree proper, which an attribute is not. Strings given to it become text nodes. */
export abstract class ChildNode extends Node {
  /** The parent. */
  override get parentNode(): Node | null {
    const tree = this[TREE];
    return nodeOrNull(tree, tree.parent(this[ROW]));
  }

  /** The node before this one under its parent. */
  override get previousSibling(): ChildNode | null {
    const tree = this[TREE];
    return nodeOrNull(tree, tree.previousSibling(this[ROW]));
  }

  /** The node after this one under its parent. */
  override get nextSibling(): ChildNode | null {
    const tree = this[TREE];
    return nodeOrNull(tree, tree.nextSibling(this[ROW]));
  }

  /** The nearest earlier sibling that is an element. */
  get previousElementSibling(): Element | null {
    return elementUpTo(this[TREE], this[TREE].previousSibling(this[ROW]));
  }

  /** The nearest later sibling that is an element. */
  get nextElementSibling(): Element | null {
    return elementFrom(this[TREE], this[TREE].nextSibling(this[ROW]));
  }

  /** Adds nodes just before this one, if it has a parent. */
  before(...items: (Node | string)[]): void {
    const parent = this.parentNode;
    if (parent === null) return;
    const previous = staying(this, "previousSibling", items);
    const node = gather(this, items);
    insert(parent, node, previous === null ? parent.firstChild : previous.nextSibling);
  }

  /** Adds nodes just after this one, if it has a parent. */
  after(...items: (Node | string)[]): void {
    const parent = this.parentNode;
    if (parent === null) return;
    const next = staying(this, "nextSibling", items);
    insert(parent, gather(this, items), next);
  }

  /** Puts nodes in the place of this one, if it has a parent. */
  replaceWith(...items: (Node | string)[]): void {
    const parent = this.parentNode;
    if (parent === null) return;
    const next = staying(this, "nextSibling", items);
    const node = gather(this, items);
    if (this.parentNode === parent) replace(parent, node, this);
    else insert(parent, node, next);
  }
}
