/**
 * The DOM for XML: nodes that can be read, queried with XPath, changed and written.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { Document } from "@tagwire/tagwire/dom/node";
 *
 * const doc = new Document();
 * const list = doc.appendChild(doc.createElement("list"));
 * for (const name of ["Tea", "Cake"]) list.appendElement("item").textContent = name;
 * assert.equal(doc.findValue("/list/item[2]"), "Cake");
 * assert.equal(list.toString(), "<list><item>Tea</item><item>Cake</item></list>");
 * ```
 *
 * @module
 */

export type { SelectorOptions } from "./selectors/_query.ts";
export { Attr } from "./node/_attr.ts";
export { CDATASection, CharacterData, Comment, Text } from "./node/_character_data.ts";
export type { ChildNode } from "./node/_child.ts";
export { Entity, Notation, XPathNamespace } from "./node/_dependent.ts";
export { DocumentType } from "./node/_doctype.ts";
export { Document, type DocumentInit, DOMImplementation } from "./node/_document.ts";
export { Element, type InsertPosition } from "./node/_element.ts";
export { EntityReference } from "./node/_entity_reference.ts";
export { DocumentFragment } from "./node/_fragment.ts";
export { ProcessingInstruction } from "./node/_instruction.ts";
export { HTMLCollection, NamedNodeMap, NodeList } from "./node/_lists.ts";
export { Node } from "./node/_node.ts";
export type { ParentNode } from "./node/_parent.ts";
export type { DOMTokenList } from "./node/_token_list.ts";
export { NodeFilter, NodeIterator, TreeWalker } from "./node/_traversal.ts";
