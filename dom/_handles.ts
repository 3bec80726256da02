// The way between rows and node objects, for code that must not load the node classes.

import type { Tree } from "./_tree.ts";
import type { Node } from "./node/_node.ts";

/** The key of a node's tree. A node changes tree and row when it moves, so keep neither. */
export const TREE: unique symbol = Symbol("tree");
/** The key of a node's row. */
export const ROW: unique symbol = Symbol("row");

const PAGE_BITS = 8;
const PAGE_SIZE = 1 << PAGE_BITS;

/** Makes node objects. The first `documentOf` of a document supplies it. */
export interface NodeMaker {
  node(tree: Tree, row: number): Node;
  namespaceNode(element: Node, prefix: string | null, uri: string): Node;
}

/** Where a node is now. Every node object is one, but a row needs no object to have one. */
export interface Location {
  readonly [TREE]: Tree;
  readonly [ROW]: number;
}

/** The tree that holds a node now. */
export function treeOf(node: Node): Tree {
  return node[TREE];
}

/** The row that holds a node now. For a namespace node it is that of its element. */
export function rowOf(node: Node): number {
  return node[ROW];
}

export function isNode(value: unknown): value is Node {
  return typeof value === "object" && value !== null && TREE in value;
}

/** The node object of a row, if one has been made. */
export function handleAt(tree: Tree, row: number): Node | undefined {
  return tree.handles[row >> PAGE_BITS]?.[row & (PAGE_SIZE - 1)];
}

function addPage(tree: Tree, index: number): (Node | undefined)[] {
  while (tree.handles.length < index) tree.handles.push(undefined);
  return tree.handles[index] = new Array(Math.min(PAGE_SIZE, tree.kinds.length));
}

/** Records which object, if any, stands for a row. */
export function setHandle(tree: Tree, row: number, node: Node | undefined): void {
  const index = row >> PAGE_BITS;
  (tree.handles[index] ?? addPage(tree, index))[row & (PAGE_SIZE - 1)] = node;
}

/** The one node object of a row. */
export function nodeAt(tree: Tree, row: number): Node {
  const index = row >> PAGE_BITS;
  const page = tree.handles[index] ?? addPage(tree, index);
  return page[row & (PAGE_SIZE - 1)] ??= tree.info.maker!.node(tree, row);
}

/** A new XPath namespace node of an element. */
export function namespaceNodeAt(
  tree: Tree,
  elementRow: number,
  prefix: string | null,
  uri: string,
): Node {
  return tree.info.maker!.namespaceNode(nodeAt(tree, elementRow), prefix || null, uri);
}
