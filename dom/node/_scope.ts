// What a node inherits from its ancestors: namespaces (DOM §4.4) and the base URI.

import { XML_NAMESPACE, XMLNS_NAMESPACE } from "../_names.ts";
import { DOCUMENT, ELEMENT, ENTITY_REFERENCE, FROM_ENTITY, NO_NODE } from "../_rows.ts";
import type { Tree } from "../_tree.ts";
import { resolveUrl } from "../_url.ts";
import { findAttribute } from "./_attributes.ts";
import { htmlBase } from "./_html.ts";

/** The prefixes that an element declares, with null for the default, and their namespaces. */
export function declarationsOf(tree: Tree, element: number): Map<string | null, string> {
  const declared = new Map<string | null, string>();
  for (let row = tree.firstAttribute(element); row !== NO_NODE; row = tree.nextSibling(row)) {
    const { namespace, prefix, local } = tree.name(row);
    if (namespace === XMLNS_NAMESPACE) declared.set(prefix && local, tree.value(row));
  }
  return declared;
}

function parentElement(tree: Tree, row: number): number {
  do row = tree.parent(row); while (tree.kind(row) === ENTITY_REFERENCE);
  return tree.kind(row) === ELEMENT ? row : NO_NODE;
}

/** The element at which the look-ups of a row begin. */
function scopeOf(tree: Tree, row: number): number {
  if (tree.kind(row) === ELEMENT) return row;
  if (tree.kind(row) !== DOCUMENT) return parentElement(tree, row);
  row = tree.firstChild(row);
  while (row !== NO_NODE && tree.kind(row) !== ELEMENT) row = tree.nextSibling(row);
  return row;
}

export function lookupNamespace(tree: Tree, from: number, prefix: string | null): string | null {
  for (let row = scopeOf(tree, from); row !== NO_NODE; row = parentElement(tree, row)) {
    if (prefix === "xml") return XML_NAMESPACE;
    if (prefix === "xmlns") return XMLNS_NAMESPACE;
    const name = tree.name(row);
    if (name.namespace !== null && name.prefix === prefix) return name.namespace;
    const declaration = findAttribute(tree, row, prefix === null ? "xmlns" : `xmlns:${prefix}`);
    if (declaration !== NO_NODE) return tree.value(declaration) || null;
  }
  return null;
}

export function lookupPrefix(tree: Tree, from: number, namespace: string): string | null {
  for (let row = scopeOf(tree, from); row !== NO_NODE; row = parentElement(tree, row)) {
    const name = tree.name(row);
    if (name.namespace === namespace && name.prefix !== null) return name.prefix;
    for (const [prefix, uri] of declarationsOf(tree, row)) {
      if (prefix !== null && uri === namespace) return prefix;
    }
  }
  return null;
}

/** XML Base §4.2. */
export function baseOf(tree: Tree, row: number): string | null {
  if (tree.info.html) return htmlBase(tree);
  const references: string[] = [];
  let base = tree.info.url;
  for (; row !== NO_NODE; row = tree.parent(row)) {
    const attribute = findAttribute(tree, row, "xml:base");
    if (attribute !== NO_NODE) references.push(tree.value(attribute));
    if (tree.has(row, FROM_ENTITY) && tree.entityUrls.has(row)) {
      base = tree.entityUrls.get(row)!;
      break;
    }
  }
  return references.reduceRight((base, reference) => resolveUrl(reference, base), base);
}
