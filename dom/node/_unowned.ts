// The document that owns the nodes made by `new Text()` and the like, until they are inserted.

import { ROW, setHandle, treeOf } from "../_handles.ts";
import { NO_NAME } from "../_names.ts";
import { tidy } from "../_sweep.ts";
import type { Tree } from "../_tree.ts";
import type { Node } from "./_node.ts";

/** It stays as it is only in a bundle from which the `Document` class was dropped. */
let makeDocument = (): Node => {
  throw new TypeError('Cannot make a node in a bundle without "Document": use that class too');
};
let document: Node | undefined;

/** The `Document` class imports all the others, so it hands itself in here. */
export function provideDocument(make: () => Node): void {
  makeDocument = make;
}

export function unownedDocument(): Node {
  return document ??= makeDocument();
}

export function unownedTree(): Tree {
  return tidy(unownedDocument());
}

/** Makes the row of a node that was constructed with `unownedTree()`. */
export function addRow(node: Node, kind: number, value?: string): void {
  const tree = treeOf(node);
  setHandle(tree, node[ROW] = tree.create(kind, NO_NAME), node);
  if (value !== undefined) tree.setValue(node[ROW], value);
}
