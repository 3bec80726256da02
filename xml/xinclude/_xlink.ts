import { isNode, nodeAt, rowOf, treeOf } from "../../dom/_handles.ts";
import { NO_NODE } from "../../dom/_rows.ts";
import { resolveUrl } from "../../dom/_url.ts";
import type { Element, Node } from "../../dom/node.ts";
import { baseOf } from "../../dom/node/_scope.ts";

const XLINK_NAMESPACE = "http://www.w3.org/1999/xlink";

/** An element that is a link or part of one (XLink 1.1). What it does not say is null. */
export interface XLink {
  /** The element. The parts of an extended link are its children. */
  readonly element: Element;
  /** `"simple"`, `"extended"`, `"locator"`, `"arc"`, `"resource"` or `"title"`. */
  readonly type: string;
  /** The reference as written. */
  readonly href: string | null;
  /** The reference resolved against the element's base. */
  readonly url: string | null;
  /** What the link or resource is. */
  readonly role: string | null;
  /** What the ending resource is to the starting one. */
  readonly arcrole: string | null;
  /** A description for people. */
  readonly title: string | null;
  /** How the ending resource is to be shown. */
  readonly show: string | null;
  /** When the link is to be followed. */
  readonly actuate: string | null;
  /** The name by which arcs refer to a locator or resource. */
  readonly label: string | null;
  /** The label that an arc starts at. */
  readonly from: string | null;
  /** The label that an arc ends at. */
  readonly to: string | null;
}

/** A base may be a path, and only URLs know of fragments. */
function urlOf(href: string, base: string | null): string {
  const [path] = href.split("#", 1);
  return resolveUrl(path, base) + href.slice(path.length);
}

/**
 * Lists the XLink elements at and below a node, in document order. Nothing is loaded.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { parse } from "@tagwire/tagwire/xml/parse";
 * import { listLinks } from "@tagwire/tagwire/xml/xinclude";
 *
 * const doc = parse(`<a xmlns:l="http://www.w3.org/1999/xlink" l:href="b.svg"/>`, {
 *   url: "https://example.com/a.svg",
 * });
 * assert.deepEqual(listLinks(doc).map(({ url }) => url), ["https://example.com/b.svg"]);
 * ```
 */
export function listLinks(node: Node): XLink[] {
  if (!isNode(node)) throw new TypeError("Cannot list the links of the value: pass a Node");
  const tree = treeOf(node);
  const root = rowOf(node);
  const links: XLink[] = [];
  const values = new Map<string, string>();
  const get = (name: string): string | null => values.get(name) ?? null;
  for (let row = root; row !== NO_NODE; row = tree.following(row, root)) {
    if (values.size > 0) values.clear();
    for (let at = tree.firstAttribute(row); at !== NO_NODE; at = tree.nextSibling(at)) {
      const { namespace, local } = tree.name(at);
      if (namespace === XLINK_NAMESPACE) values.set(local, tree.value(at));
    }
    const href = get("href");
    // XLink 1.1 §5.2: an href alone makes a simple link.
    const type = get("type") ?? (href === null ? "none" : "simple");
    if (type === "none") continue;
    links.push({
      element: nodeAt(tree, row) as Element,
      type,
      href,
      url: href === null ? null : urlOf(href, baseOf(tree, row)),
      role: get("role"),
      arcrole: get("arcrole"),
      title: get("title"),
      show: get("show"),
      actuate: get("actuate"),
      label: get("label"),
      from: get("from"),
      to: get("to"),
    });
  }
  return links;
}
