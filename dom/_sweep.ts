// Keeps a long-lived document from growing. A tree holds its node objects strongly, so detached
// subtrees that have any are moved to a tree that only those objects keep alive.

import { handleAt, rowOf, treeOf } from "./_handles.ts";
import { freeSubtree, moveSubtree } from "./_move.ts";
import { rootOf } from "./_order.ts";
import { DOCUMENT, FREE, NO_NODE } from "./_rows.ts";
import { Tree } from "./_tree.ts";
import type { Node } from "./node/_node.ts";

const SPARE_ROWS = 1024;

function hasHandle(tree: Tree, root: number): boolean {
  for (let row = root; row !== NO_NODE; row = tree.followingWithAttributes(row, root)) {
    if (handleAt(tree, row) !== undefined) return true;
  }
  return false;
}

function sweep(tree: Tree, kept: number): void {
  let refuge: Tree | undefined;
  for (let row = 1; row < tree.size; row++) {
    const kind = tree.kind(row);
    if (tree.parent(row) !== NO_NODE || kind === FREE || kind === DOCUMENT || row === kept) {
      continue;
    }
    if (tree.leases?.has(row)) continue;
    if (hasHandle(tree, row)) moveSubtree(tree, row, refuge ??= new Tree(tree.info, 128));
    else freeSubtree(tree, row);
  }
  if (refuge !== undefined) refuge.keptRows = refuge.size;
  tree.keptRows = tree.size - tree.freeRows;
  tree.largestArrival = 0;
  tree.watchers.length = 0;
}

/**
 * Sweeps a node's tree if that is due, and gives the tree. The rows under the document and under
 * the node's own root stay as they are. Any other row number that the caller holds is void.
 */
export function tidy(node: Node): Tree {
  const tree = treeOf(node);
  const used = tree.size - tree.freeRows;
  const due = used > SPARE_ROWS + 2 * (tree.keptRows + tree.largestArrival) && used > tree.freeRows;
  if (due && tree.info.holds === 0) sweep(tree, rootOf(tree, rowOf(node)));
  return tree;
}

/** Runs code that holds row numbers of a node's tree and calls out to the user's code. */
export function withRowsHeld<T>(node: Node, run: () => T): T {
  const { info } = treeOf(node);
  info.holds++;
  try {
    return run();
  } finally {
    info.holds--;
  }
}
