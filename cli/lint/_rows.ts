// Lists of rows, for the dumps and the shell, which are in no hurry.

import { XMLNS_NAMESPACE } from "../../dom/_names.ts";
import { ENTITY_REFERENCE, NO_NODE } from "../../dom/_rows.ts";
import type { Tree } from "../../dom/_tree.ts";

function listFrom(tree: Tree, row: number): number[] {
  const rows = [];
  for (; row !== NO_NODE; row = tree.nextSibling(row)) rows.push(row);
  return rows;
}

/** An element's attributes and namespace declarations. */
export function attributesOf(tree: Tree, row: number): number[] {
  return listFrom(tree, tree.firstAttribute(row));
}

/** Whether an attribute declares a namespace. */
export function isDeclaration(tree: Tree, row: number): boolean {
  return tree.name(row).namespace === XMLNS_NAMESPACE;
}

/** The children of a row. */
export function childrenOf(tree: Tree, row: number): number[] {
  return listFrom(tree, tree.firstChild(row));
}

/** A row and all below it, each with its depth. What an entity reference holds is left out. */
export function* subtree(tree: Tree, root: number): Generator<[row: number, depth: number]> {
  for (let row = root, depth = 0;;) {
    yield [row, depth];
    if (tree.firstChild(row) !== NO_NODE && tree.kind(row) !== ENTITY_REFERENCE) {
      row = tree.firstChild(row);
      depth++;
      continue;
    }
    for (; row !== root && tree.nextSibling(row) === NO_NODE; depth--) row = tree.parent(row);
    if (row === root) return;
    row = tree.nextSibling(row);
  }
}
