import { rowOf, treeOf } from "../_handles.ts";
import { ignoresCase } from "../_html.ts";
import { isDeclaredId, setIsId } from "../_ids.ts";
import type { Name } from "../_names.ts";
import { ATTRIBUTE, NO_NODE } from "../_rows.ts";
import { classify, findAttributeNS } from "./_attributes.ts";
import {
  attributeName,
  checkWritable,
  namespacedName,
  newElementName,
  plainName,
} from "./_checks.ts";
import type { Node } from "./_node.ts";

/** The name that `rename` means when it is given no namespace. */
function impliedName(node: Node, name: string): Name {
  const tree = treeOf(node);
  const { names } = tree.info;
  if (ignoresCase(tree, rowOf(node))) return newElementName(tree, name);
  const colon = name.indexOf(":");
  const isAttribute = node.nodeType === ATTRIBUTE;
  if (isAttribute && /^xml(:|ns:|ns$)/.test(name)) return attributeName(names, name);
  if (colon >= 0) {
    const namespace = node.lookupNamespaceURI(name.slice(0, colon)) ?? node.namespaceURI;
    return namespacedName(names, namespace, name);
  }
  if (node.namespaceURI === null || node.nodeName === "xmlns") return plainName(names, name);
  return namespacedName(names, node.namespaceURI, node.prefix ? `${node.prefix}:${name}` : name);
}

/** Renames an element or attribute. An attribute replaces another that has its new name. */
export function rename(node: Node, given: string, namespace: string | null | undefined): void {
  const tree = treeOf(node);
  const row = rowOf(node);
  checkWritable(tree, row);
  const name = namespace === undefined
    ? impliedName(node, `${given}`)
    : namespacedName(tree.info.names, namespace, given);
  if (node.nodeType === ATTRIBUTE) {
    const other = findAttributeNS(tree, tree.parent(row), name.namespace, name.local);
    if (other !== row) tree.detach(other);
    // An attribute that the DTD supplied becomes one that is specified.
    tree.setValue(row, tree.value(row));
    tree.setName(row, name.id);
    return classify(tree, row);
  }
  const declared: number[] = [];
  for (let at = tree.firstAttribute(row); at !== NO_NODE; at = tree.nextSibling(at)) {
    if (isDeclaredId(tree, at)) declared.push(at);
  }
  tree.setName(row, name.id);
  for (const at of declared) setIsId(tree, at, false);
  for (let at = tree.firstAttribute(row); at !== NO_NODE; at = tree.nextSibling(at)) {
    if (isDeclaredId(tree, at)) setIsId(tree, at, true);
  }
}
