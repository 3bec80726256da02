// DOM §4.9: the algorithms on an element's list of attributes.

import { nodeAt, rowOf, treeOf } from "../_handles.ts";
import { asciiLower, ignoresCase } from "../_html.ts";
import { isDeclaredId, setIsId } from "../_ids.ts";
import type { Name } from "../_names.ts";
import { ATTRIBUTE, NO_NODE } from "../_rows.ts";
import { tidy } from "../_sweep.ts";
import type { Tree } from "../_tree.ts";
import type { Attr } from "./_attr.ts";
import { checkNode, checkWritable, fail, namespaceArgument } from "./_checks.ts";
import { createLeaf, place } from "./_mutation.ts";
import type { Node } from "./_node.ts";

/** The row of an element's first attribute with this qualified name. */
export function findAttribute(tree: Tree, element: number, qualified: string): number {
  if (ignoresCase(tree, element)) qualified = asciiLower(`${qualified}`);
  let row = tree.firstAttribute(element);
  while (row !== NO_NODE && tree.name(row).qualified !== qualified) row = tree.nextSibling(row);
  return row;
}

export function findAttributeNS(
  tree: Tree,
  element: number,
  uri: string | null,
  local: string,
): number {
  const namespace = namespaceArgument(uri);
  for (let row = tree.firstAttribute(element); row !== NO_NODE; row = tree.nextSibling(row)) {
    const name = tree.name(row);
    if (name.local === local && name.namespace === namespace) return row;
  }
  return NO_NODE;
}

/** Sets the value of the attribute at `row`, or if that is `NO_NODE` adds one called `name`. */
export function writeAttribute(element: Node, row: number, name: Name, value: string): void {
  const tree = tidy(element);
  checkWritable(tree, rowOf(element));
  if (row !== NO_NODE) return tree.setValue(row, value);
  row = createLeaf(tree, ATTRIBUTE, value, name.id);
  tree.insert(rowOf(element), row);
  if (isDeclaredId(tree, row)) setIsId(tree, row, true);
}

/** Adds an attribute node, and gives the one of the same name whose place it takes. */
export function attachAttribute(element: Node, attribute: Attr): Attr | null {
  checkNode(attribute);
  if (attribute.nodeType !== ATTRIBUTE) {
    throw new TypeError(`Expected an attribute, but got the node "${attribute.nodeName}"`);
  }
  if (attribute.ownerElement === element) return attribute;
  if (attribute.ownerElement !== null) {
    fail(
      "InUseAttributeError",
      `The attribute "${attribute.name}" belongs to another element: remove or clone it first`,
    );
  }
  const tree = treeOf(element);
  checkWritable(tree, rowOf(element));
  const row = findAttributeNS(tree, rowOf(element), attribute.namespaceURI, attribute.localName);
  const old = row === NO_NODE ? null : nodeAt(tree, row) as Attr;
  place(element, attribute, old);
  old?.remove();
  classify(treeOf(attribute), rowOf(attribute));
  return old;
}

/** Decides anew whether an attribute is an ID. */
export function classify(tree: Tree, attribute: number): void {
  setIsId(tree, attribute, isDeclaredId(tree, attribute));
}

/** Gives an attribute that was looked up by `name`, or says that there is none. */
export function existing(attribute: Attr | null, name: string): Attr {
  return attribute ?? fail("NotFoundError", `The element has no attribute "${name}"`);
}
