// xmllint writes XHTML 1.0 by the HTML compatibility guidelines of that standard's appendix C.

import { HTML_NAMESPACE } from "../../dom/_html.ts";
import { XML_NAMESPACE, XMLNS_NAMESPACE } from "../../dom/_names.ts";
import { ATTRIBUTE, DOCUMENT_ROW, ELEMENT, ENTITY_REFERENCE, NO_NODE } from "../../dom/_rows.ts";
import type { Tree } from "../../dom/_tree.ts";

const VOID = /^(area|base|basefont|br|col|frame|hr|img|input|isindex|link|meta|param)$/;
const NAMED = /^(a|applet|div|form|frame|iframe|img|map|p)$/;
const BOOLEAN =
  /^(checked|compact|declare|defer|disabled|ismap|multiple|no(href|resize|shade|wrap)|readonly|selected)$/i;

/** Whether HTML 4 gives an attribute its meaning by its presence alone. */
export function isBooleanAttribute(name: string): boolean {
  return BOOLEAN.test(name);
}

function attributesByName(tree: Tree, row: number): Map<string, number> {
  const rows = new Map<string, number>();
  for (let at = tree.firstAttribute(row); at !== NO_NODE; at = tree.nextSibling(at)) {
    rows.set(tree.name(at).qualified, at);
  }
  return rows;
}

function addAttribute(
  tree: Tree,
  element: number,
  name: string,
  value: string,
  namespace: string | null = null,
): void {
  const row = tree.create(ATTRIBUTE, tree.info.names.intern(namespace, name).id);
  tree.setValue(row, value);
  tree.insert(element, row);
}

/** C.7, C.8 and C.10. */
function completeAttributes(tree: Tree, row: number): void {
  const { local, namespace } = tree.name(row);
  const attributes = attributesByName(tree, row);
  const copy = (from: string, to: string, namespace: string | null): void => {
    if (!attributes.has(from) || attributes.has(to)) return;
    addAttribute(tree, row, to, tree.value(attributes.get(from)!), namespace);
  };
  for (const [name, at] of attributes) {
    if (BOOLEAN.test(name) && tree.value(at) === "") tree.setValue(at, name);
  }
  if (NAMED.test(local)) copy("name", "id", null);
  copy("lang", "xml:lang", XML_NAMESPACE);
  copy("xml:lang", "lang", null);
  const declares = [...attributes.keys()].some((name) => /^xmlns(:|$)/.test(name));
  if (local === "html" && namespace === null && !declares) {
    addAttribute(tree, row, "xmlns", HTML_NAMESPACE, XMLNS_NAMESPACE);
  }
}

/** C.9: starts a `head` with a `meta` element for the content type, unless it has one. */
export function declareEncoding(
  tree: Tree,
  head: number,
  encoding: string,
  namespace: string | null = null,
): void {
  for (let child = tree.firstChild(head); child !== NO_NODE; child = tree.nextSibling(child)) {
    const header = tree.name(child).local === "meta" &&
      attributesByName(tree, child).get("http-equiv");
    if (header && tree.value(header).toLowerCase() === "content-type") return;
  }
  const meta = tree.create(ELEMENT, tree.info.names.intern(namespace, "meta").id);
  addAttribute(tree, meta, "http-equiv", "Content-Type");
  addAttribute(tree, meta, "content", `text/html; charset=${encoding}`);
  tree.insert(head, meta, tree.firstChild(head));
}

/** Adds what HTML browsers need, and gives the way to end empty elements (C.2, C.3). */
export function adaptXhtml(tree: Tree, encoding: string): (row: number) => string | null {
  for (let row = tree.firstChild(DOCUMENT_ROW); row !== NO_NODE;) {
    if (tree.kind(row) === ELEMENT) {
      completeAttributes(tree, row);
      const parent = tree.parent(row);
      const inRoot = tree.name(parent).local === "html" && tree.parent(parent) === DOCUMENT_ROW;
      if (inRoot && tree.name(row).local === "head") declareEncoding(tree, row, encoding);
    }
    const skips = tree.kind(row) === ENTITY_REFERENCE;
    row = skips ? tree.after(row, DOCUMENT_ROW) : tree.following(row, DOCUMENT_ROW);
  }
  return (row) => {
    const { qualified, namespace } = tree.name(row);
    return VOID.test(qualified) && (namespace ?? HTML_NAMESPACE) === HTML_NAMESPACE ? " />" : null;
  };
}
