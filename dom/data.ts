/**
 * XML as plain objects, arrays and strings, and back. The compact form is for reading data; the
 * ordered form loses nothing.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { fromData, toData } from "@tagwire/tagwire/dom/data";
 * import { parse } from "@tagwire/tagwire/xml/parse";
 *
 * const xml = `<order id="007"><line>tea</line></order>`;
 * const data = toData(parse(xml), { lists: ["line"] });
 * assert.deepEqual(data, { order: { "@id": "007", line: ["tea"] } });
 * assert.equal(String(fromData(data).documentElement), xml);
 * ```
 *
 * @module
 */

import { isNode, rowOf, treeOf } from "./_handles.ts";
import { ATTRIBUTE, NAMESPACE_NODE } from "./_rows.ts";
import { readCompact } from "./data/_from_compact.ts";
import { readOrdered } from "./data/_from_ordered.ts";
import { compactData } from "./data/_to_compact.ts";
import { orderedData } from "./data/_to_ordered.ts";
import type {
  Data,
  DataOptions,
  FromDataOptions,
  OrderedDocument,
  OrderedElement,
  OrderedNode,
  ToDataOptions,
} from "./data/_types.ts";
import type { Document } from "./node/_document.ts";
import type { Element } from "./node/_element.ts";
import { documentOf } from "./node/_factory.ts";
import type { Node } from "./node/_node.ts";

export type {
  Data,
  DataOptions,
  FromDataOptions,
  OrderedDocument,
  OrderedElement,
  OrderedNode,
  ToDataOptions,
};

/**
 * Gives a node as plain data. In the compact form a document is an object with one key, the name of
 * its root, and an element is its own content: a string, or an object of attributes and children.
 * The type argument says what the caller expects, and is not checked.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { toData } from "@tagwire/tagwire/dom/data";
 * import { parse } from "@tagwire/tagwire/xml/parse";
 *
 * const dish = parse(`<dish><name>Soup</name><price>4</price></dish>`).documentElement!;
 * assert.deepEqual(toData(dish), { name: "Soup", price: "4" });
 * assert.equal(toData<{ price: number }>(dish, { convert: true }).price, 4);
 * ```
 */
export function toData(node: Document, options: { ordered: true }): OrderedDocument;
/** Gives an element in the ordered form. */
export function toData(node: Element, options: { ordered: true }): OrderedElement;
/** Gives a document in the compact form. */
export function toData<T = Record<string, Data>>(node: Document, options?: ToDataOptions): T;
/** Gives any node but an attribute, in either form. */
export function toData<T = Data>(node: Node, options?: ToDataOptions): T;
export function toData(node: Node, options: ToDataOptions = {}): unknown {
  if (!isNode(node)) {
    throw new TypeError('Cannot convert the value: it is not a tagwire node, as "parse" gives');
  }
  if (node.nodeType === ATTRIBUTE || node.nodeType === NAMESPACE_NODE) {
    throw new TypeError(`Cannot convert "${node.nodeName}" alone: convert its element`);
  }
  return (options.ordered ? orderedData : compactData)(treeOf(node), rowOf(node), options);
}

/**
 * Makes a document from plain data, in either form. Strings stay text, whatever they hold.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { fromData } from "@tagwire/tagwire/dom/data";
 *
 * const doc = fromData({ "@id": 7, tag: ["a<b", "c"] }, { root: "post" });
 * assert.equal(String(doc.documentElement), `<post id="7"><tag>a&lt;b</tag><tag>c</tag></post>`);
 * ```
 *
 * @throws {TypeError} If a key is not an XML name, or a value has no XML form.
 */
export function fromData(value: unknown, options: FromDataOptions = {}): Document {
  return documentOf((options.ordered ? readOrdered : readCompact)(value, options));
}
