// HTML §3.1 and §8.5: what the DOM has for HTML documents.

import { rowOf, treeOf } from "../_handles.ts";
import { attributeValue, HTML_NAMESPACE } from "../_html.ts";
import { ELEMENT, NO_NODE } from "../_rows.ts";
import type { Tree } from "../_tree.ts";
import { resolveUrl } from "../_url.ts";
import { compileSelectors, firstRow } from "../selectors/_query.ts";
import { fail } from "./_checks.ts";
import type { Document } from "./_document.ts";
import type { Element } from "./_element.ts";
import type { Node } from "./_node.ts";

function isHtml(element: Element, names: readonly string[]): boolean {
  return element.namespaceURI === HTML_NAMESPACE && names.includes(element.localName);
}

/** The first child of the `html` element that has one of these names. */
export function sectionOf({ documentElement: root }: Document, names: string[]): Element | null {
  let child = root !== null && isHtml(root, ["html"]) ? root.firstElementChild : null;
  while (child !== null && !isHtml(child, names)) child = child.nextElementSibling;
  return child;
}

function titleOf(document: Document): Element | null {
  return document.getElementsByTagNameNS(HTML_NAMESPACE, "title").item(0);
}

export function readTitle(document: Document): string {
  return titleOf(document)?.textContent.match(/[^\t\n\f\r ]+/g)?.join(" ") ?? "";
}

export function writeTitle(document: Document, text: string): void {
  const title = titleOf(document) ?? document.head?.appendElement("title", HTML_NAMESPACE) ??
    fail("InvalidStateError", 'Cannot set the title: the document has no "head" element');
  title.textContent = text;
}

/** The base URL of an HTML document, which its first `base` element with an `href` sets. */
export function htmlBase({ info }: Tree): string | null {
  const tree = treeOf(info.document!);
  const base = info.names.find(HTML_NAMESPACE, "base") === undefined
    ? NO_NODE
    : firstRow(tree, rowOf(info.document!), compileSelectors("base[href]"));
  return base === NO_NODE
    ? info.url
    : resolveUrl(attributeValue(tree, base, "href")!.trim(), info.url);
}

/** The name of an encoding in the case that browsers give it. */
export function webLabel(name: string): string {
  if (/^(windows-|x-|mac|gb18030|replacement)/.test(name)) return name;
  return name === "shift_jis" ? "Shift_JIS" : name === "big5" ? "Big5" : name.toUpperCase();
}

/** The element as whose content markup is parsed, when it is to go among the children of a node. */
export function contextFor(parent: Node): Element {
  const isPlain = parent.nodeType === ELEMENT &&
    !(treeOf(parent).info.html && isHtml(parent as Element, ["html"]));
  return isPlain ? parent as Element : parent.ownerDocument!.createElement("body");
}

/** Parses markup as the content of an element, into a fragment of its document. */
export function parseInside(element: Element, markup: string, syntax?: "xml"): Node {
  const { html, parseHtml, parseXml } = treeOf(element).info;
  return (html && syntax !== "xml" ? parseHtml : parseXml)?.(markup, element) ?? fail(
    "NotSupportedError",
    'Cannot parse XML into a document that was not parsed from XML: use "parseFragment"',
  );
}
