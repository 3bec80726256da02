/**
 * XInclude 1.0, with XPointer, and a list of a document's XLinks.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { mapResolver } from "@tagwire/tagwire/xml/map-resolver";
 * import { parse } from "@tagwire/tagwire/xml/parse";
 * import { xinclude } from "@tagwire/tagwire/xml/xinclude";
 *
 * const doc = parse(`<book><include xmlns="http://www.w3.org/2001/XInclude" href="1.xml"/></book>`);
 * xinclude(doc, { resolver: mapResolver({ "1.xml": "<chapter>One</chapter>" }) });
 * assert.equal(doc.findValue("/book/chapter"), "One");
 * ```
 *
 * @module
 */

import { isNode, namespaceNodeAt, nodeAt, rowOf, treeOf } from "../dom/_handles.ts";
import { DOCUMENT, DOCUMENT_FRAGMENT, ELEMENT } from "../dom/_rows.ts";
import type { Document, DocumentFragment, Element, Node } from "../dom/node.ts";
import type { ParseOptions } from "./_options.ts";
import { type Loading, runAsync, runSync } from "./validation/_loading.ts";
import { includeRows } from "./xinclude/_processor.ts";
import { select } from "./xinclude/_xpointer.ts";

export { listLinks, type XLink } from "./xinclude/_xlink.ts";

/** The options of {@linkcode xinclude}. Those of `parse` apply to the included documents. */
export interface XIncludeOptions
  extends Omit<ParseOptions, "url" | "encoding" | "charset" | "expandEntities"> {
  /** Whether `xml:base` is added so that an included element keeps its base. The default is true. */
  fixBase?: boolean;
  /** Whether `xml:lang` is added so that it keeps its language. The default is true. */
  fixLanguage?: boolean;
  /** Puts a marker node before and after what each include gives. See {@linkcode markerOf}. */
  markers?: boolean;
}

/** The options of {@linkcode xincludeAsync}. */
export interface AsyncXIncludeOptions extends XIncludeOptions {
  /** Stops loading, and leaves the document as it was. */
  signal?: AbortSignal;
}

/** What a marker node marks. */
export interface XIncludeMarker {
  /** Which end of the included nodes it is at. */
  readonly edge: "start" | "end";
  /** The include element that they took the place of. */
  readonly include: Element;
}

let markers: WeakMap<Node, XIncludeMarker> | undefined;

function checked(node: Node): Node {
  if (isNode(node) && [DOCUMENT, ELEMENT, DOCUMENT_FRAGMENT].includes(node.nodeType)) return node;
  throw new TypeError("Cannot process includes: pass a Document, Element or DocumentFragment");
}

function* include(node: Node, options: XIncludeOptions): Loading<number> {
  const tree = treeOf(node);
  const replacements = yield* includeRows(tree, rowOf(node), options, options.markers);
  for (const replacement of replacements) {
    replacement.markers?.forEach((row, index) => {
      const include = nodeAt(tree, replacement.include) as Element;
      (markers ??= new WeakMap()).set(nodeAt(tree, row), {
        edge: index ? "end" : "start",
        include,
      });
    });
  }
  return replacements.length;
}

/**
 * Replaces the `xi:include` elements at and below a node by what they refer to, and gives how many
 * there were. Other documents are read only through the `resolver`.
 *
 * @throws {XmlError} If an include fails and has no fallback. The document is then unchanged.
 */
export function xinclude(
  node: Document | Element | DocumentFragment,
  options: XIncludeOptions = {},
): number {
  return runSync(include(checked(node), options), options.resolver, "xincludeAsync");
}

/** Like {@linkcode xinclude}, with a resolver that may wait. Do not edit the document meanwhile. */
export async function xincludeAsync(
  node: Document | Element | DocumentFragment,
  options: AsyncXIncludeOptions = {},
): Promise<number> {
  const { info } = treeOf(checked(node));
  // Making a node meanwhile must not sweep away the rows that are waiting to go in.
  info.holds++;
  try {
    return await runAsync(include(node, options), options.resolver, options.signal);
  } finally {
    info.holds--;
  }
}

/**
 * Tells what a node marks, or gives null if it is no marker. A marker is an empty text node, so
 * serializing, XPath and validation pass over it, and `normalize()` removes it. An include that is
 * the root element gets none, since a document cannot hold text.
 */
export function markerOf(node: Node): XIncludeMarker | null {
  return markers?.get(node) ?? null;
}

/**
 * Finds the nodes that an XPointer selects: an ID, or parts of the schemes `element()`, `xmlns()`,
 * `xpath1()` and `xpointer()`, the last without points and ranges. As in libxml2, `/1/2` is short
 * for `element(/1/2)`.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { parse } from "@tagwire/tagwire/xml/parse";
 * import { findXPointer } from "@tagwire/tagwire/xml/xinclude";
 *
 * const doc = parse(`<book><part xml:id="one"><title/><p/></part></book>`);
 * assert.equal(findXPointer(doc, "element(one/2)")[0].nodeName, "p");
 * ```
 *
 * @throws {XmlError} If the pointer is malformed.
 */
export function findXPointer(document: Document, pointer: string): Node[] {
  if (!isNode(document) || document.nodeType !== DOCUMENT) {
    throw new TypeError("Cannot follow an XPointer in the value: pass a Document");
  }
  const tree = treeOf(document);
  const bare = /^[^()]*\/\d+$/.test(pointer);
  const { rows, namespaceNode } = select(tree, bare ? `element(${pointer})` : pointer);
  return rows.map((row) => {
    if (row > 0) return nodeAt(tree, row);
    const { element, prefix, uri } = namespaceNode!(row);
    return namespaceNodeAt(tree, element, prefix, uri);
  });
}
