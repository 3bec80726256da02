import { ROW, TREE } from "../_handles.ts";
import { ignoresCase } from "../_html.ts";
import { setIsId } from "../_ids.ts";
import { NO_NAME, XML_NAMESPACE } from "../_names.ts";
import { DOCUMENT, ELEMENT, NO_NODE, TEXT } from "../_rows.ts";
import {
  closestRow,
  compileSelectors,
  rowMatches,
  type SelectorOptions,
} from "../selectors/_query.ts";
import { rowToString } from "../serialize/_string.ts";
import type { Attr } from "./_attr.ts";
import {
  attachAttribute,
  existing,
  findAttribute,
  findAttributeNS,
  writeAttribute,
} from "./_attributes.ts";
import { checkNode, checkWritable, fail, namespacedName, newAttributeName } from "./_checks.ts";
import { nodeOrNull } from "./_child.ts";
import type { Document } from "./_document.ts";
import type { DocumentFragment } from "./_fragment.ts";
import { contextFor, parseInside } from "./_html.ts";
import { NamedNodeMap } from "./_lists.ts";
import { createNode, replaceWithText } from "./_mutation.ts";
import type { Node } from "./_node.ts";
import { ParentNode } from "./_parent.ts";
import { rename } from "./_rename.ts";
import { declarationsOf } from "./_scope.ts";
import { ATTRIBUTES } from "./_sources.ts";
import { contentOf } from "./_template.ts";
import { DOMTokenList } from "./_token_list.ts";

/** A place next to one of an element's tags. */
export type InsertPosition = "beforebegin" | "afterbegin" | "beforeend" | "afterend";

/**
 * An element.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { parse } from "@tagwire/tagwire/xml/parse";
 *
 * const list = parse("<list/>").documentElement!;
 * list.appendElement("item").setAttribute("name", "Tea & cake");
 * assert.equal(list.outerXML, `<list><item name="Tea &amp; cake"/></list>`);
 * ```
 */
export class Element extends ParentNode {
  #attributes: NamedNodeMap | undefined;
  #classList: DOMTokenList | undefined;

  /** Always `Node.ELEMENT_NODE`. */
  override get nodeType(): number {
    return ELEMENT;
  }

  /** The same as {@linkcode Element.tagName}. */
  override get nodeName(): string {
    return this.tagName;
  }

  /** The qualified name. That of an HTML element in an HTML document is in upper case. */
  get tagName(): string {
    const { qualified } = this[TREE].name(this[ROW]);
    if (!ignoresCase(this[TREE], this[ROW])) return qualified;
    return qualified.replace(/[a-z]+/g, (letters) => letters.toUpperCase());
  }

  /** The name without its prefix. */
  override get localName(): string {
    return this[TREE].name(this[ROW]).local;
  }

  /** The prefix. */
  override get prefix(): string | null {
    return this[TREE].name(this[ROW]).prefix;
  }

  /** The namespace. */
  override get namespaceURI(): string | null {
    return this[TREE].name(this[ROW]).namespace;
  }

  /** The document that the element belongs to. */
  override get ownerDocument(): Document {
    return super.ownerDocument!;
  }

  /** The text of all descendants. Setting it replaces the children. */
  override get textContent(): string {
    return this[TREE].textBelow(this[ROW]);
  }
  override set textContent(text: string | null) {
    replaceWithText(this, `${text ?? ""}`);
  }

  /** The base URI. Setting it sets `xml:base`, or with null removes that. */
  override get baseURI(): string | null {
    return super.baseURI;
  }
  override set baseURI(uri: string | null) {
    if (uri === null) this.removeAttribute("xml:base");
    else this.setAttributeNS(XML_NAMESPACE, "xml:base", uri);
  }

  /** The value of the `id` attribute, or `""`. */
  get id(): string {
    return this.getAttributeNS(null, "id") ?? "";
  }
  set id(value: string) {
    this.setAttributeNS(null, "id", value);
  }

  /** The value of the `class` attribute, or `""`. */
  get className(): string {
    return this.getAttributeNS(null, "class") ?? "";
  }
  set className(value: string) {
    this.setAttributeNS(null, "class", value);
  }

  /** The words of the `class` attribute, as a live set. */
  get classList(): DOMTokenList {
    return this.#classList ??= new DOMTokenList(this);
  }

  /** The element as XML. In a document that was parsed from XML it can be set. */
  get outerXML(): string {
    return this.toString({ method: "xml" });
  }
  set outerXML(xml: string | null) {
    this.#replaceWithMarkup(xml, "xml");
  }

  /** The children as XML. In a document that was parsed from XML it can be set. */
  get innerXML(): string {
    const tree = this[TREE];
    let xml = "";
    for (let row = tree.firstChild(this[ROW]); row !== NO_NODE; row = tree.nextSibling(row)) {
      xml += rowToString(tree, row, { method: "xml" });
    }
    return xml;
  }
  set innerXML(xml: string | null) {
    this.replaceChildren(parseInside(this, `${xml ?? ""}`, "xml"));
  }

  /** The element as a browser writes it. In a parsed document it can be set, from markup. */
  get outerHTML(): string {
    return this[TREE].info.htmlOutput?.asBrowser(this[TREE], this[ROW], "outer") ?? this.outerXML;
  }
  set outerHTML(html: string | null) {
    this.#replaceWithMarkup(html);
  }

  #replaceWithMarkup(markup: string | null, syntax?: "xml"): void {
    if (this.parentNode === null) return;
    const parent = this.#markupParent();
    const context = parent.nodeType === ELEMENT ? parent as Element : contextFor(parent);
    this.replaceWith(parseInside(context, `${markup ?? ""}`, syntax));
  }

  #markupParent(): Node {
    const parent = this.parentNode;
    if (parent !== null && parent.nodeType !== DOCUMENT) return parent;
    fail("NoModificationAllowedError", `Cannot put markup beside "<${this.localName}>", a root`);
  }

  /** The content as a browser writes it. In a parsed document it can be set, from markup. */
  get innerHTML(): string {
    return this[TREE].info.htmlOutput?.asBrowser(this[TREE], this[ROW], "inner") ?? this.innerXML;
  }
  set innerHTML(html: string | null) {
    (this.content ?? this).replaceChildren(parseInside(this, `${html ?? ""}`));
  }

  /** What a `template` element of an HTML document holds in place of children; else null. */
  get content(): DocumentFragment | null {
    return contentOf(this) as DocumentFragment | null;
  }

  /** Whether the element matches a list of CSS selectors. */
  matches(selectors: string, options?: SelectorOptions): boolean {
    return rowMatches(this[TREE], this[ROW], compileSelectors(selectors, options));
  }

  /** The element itself or its nearest ancestor that matches a list of CSS selectors, or null. */
  closest<T extends Element = Element>(selectors: string, options?: SelectorOptions): T | null {
    const list = compileSelectors(selectors, options);
    return nodeOrNull(this[TREE], closestRow(this[TREE], this[ROW], list));
  }

  /** A new map of the prefixes that this element itself declares. Null is the default namespace. */
  get declaredNamespaces(): Map<string | null, string> {
    return declarationsOf(this[TREE], this[ROW]);
  }

  /** The live list of attributes, with the namespace declarations. */
  get attributes(): NamedNodeMap {
    return this.#attributes ??= new NamedNodeMap(this, ATTRIBUTES);
  }

  /** Whether the element has any attribute. */
  override hasAttributes(): boolean {
    return this[TREE].firstAttribute(this[ROW]) !== NO_NODE;
  }

  /** The qualified names of the attributes, in order. */
  getAttributeNames(): string[] {
    const tree = this[TREE];
    const names: string[] = [];
    for (let row = tree.firstAttribute(this[ROW]); row !== NO_NODE; row = tree.nextSibling(row)) {
      names.push(tree.name(row).qualified);
    }
    return names;
  }

  /** The value of the attribute with a qualified name, or null. */
  getAttribute(name: string): string | null {
    const row = findAttribute(this[TREE], this[ROW], name);
    return row === NO_NODE ? null : this[TREE].value(row);
  }

  /** The value of the attribute with a namespace and local name, or null. */
  getAttributeNS(namespace: string | null, localName: string): string | null {
    const row = findAttributeNS(this[TREE], this[ROW], namespace, localName);
    return row === NO_NODE ? null : this[TREE].value(row);
  }

  /** Whether there is an attribute with a qualified name. */
  hasAttribute(name: string): boolean {
    return findAttribute(this[TREE], this[ROW], name) !== NO_NODE;
  }

  /** Whether there is an attribute with a namespace and local name. */
  hasAttributeNS(namespace: string | null, localName: string): boolean {
    return findAttributeNS(this[TREE], this[ROW], namespace, localName) !== NO_NODE;
  }

  /** Sets an attribute. A new one is in no namespace, unless it is an `xml:` or `xmlns` one. */
  setAttribute(name: string, value: string): void {
    const text = `${value}`;
    const checked = newAttributeName(this[TREE], this[ROW], name);
    writeAttribute(this, findAttribute(this[TREE], this[ROW], checked.qualified), checked, text);
  }

  /** Sets an attribute by namespace and qualified name. One that exists keeps its prefix. */
  setAttributeNS(namespace: string | null, name: string, value: string): void {
    const text = `${value}`;
    const checked = namespacedName(this[TREE].info.names, namespace, name);
    const row = findAttributeNS(this[TREE], this[ROW], checked.namespace, checked.local);
    writeAttribute(this, row, checked, text);
  }

  /** Removes the attribute with a qualified name, if there is one. */
  removeAttribute(name: string): void {
    this.getAttributeNode(name)?.remove();
  }

  /** Removes the attribute with a namespace and local name, if there is one. */
  removeAttributeNS(namespace: string | null, localName: string): void {
    this.getAttributeNodeNS(namespace, localName)?.remove();
  }

  /** Adds an empty attribute or removes it, as `force` says if given. Tells if it is there now. */
  toggleAttribute(name: string, force?: boolean): boolean {
    newAttributeName(this[TREE], this[ROW], name);
    const present = this.hasAttribute(name);
    const wanted = Boolean(force ?? !present);
    if (!wanted) this.removeAttribute(name);
    else if (!present) this.setAttribute(name, "");
    return wanted;
  }

  /** The attribute with a qualified name, or null. */
  getAttributeNode(name: string): Attr | null {
    return nodeOrNull(this[TREE], findAttribute(this[TREE], this[ROW], name));
  }

  /** The attribute with a namespace and local name, or null. */
  getAttributeNodeNS(namespace: string | null, localName: string): Attr | null {
    return nodeOrNull(this[TREE], findAttributeNS(this[TREE], this[ROW], namespace, localName));
  }

  /** Adds an attribute, and gives the one that it replaces. */
  setAttributeNode(attribute: Attr): Attr | null {
    return attachAttribute(this, attribute);
  }

  /** The same as {@linkcode Element.setAttributeNode}. */
  setAttributeNodeNS(attribute: Attr): Attr | null {
    return attachAttribute(this, attribute);
  }

  /** Removes and gives one of this element's attributes. */
  removeAttributeNode(attribute: Attr): Attr {
    this.#own(attribute).remove();
    return attribute;
  }

  #own(attribute: Attr): Attr {
    checkNode(attribute);
    return existing(attribute.ownerElement === this ? attribute : null, attribute.nodeName);
  }

  /** Says whether the attribute with a qualified name is an ID. */
  setIdAttribute(name: string, isId: boolean): void {
    this.setIdAttributeNode(existing(this.getAttributeNode(name), name), isId);
  }

  /** Says whether the attribute with a namespace and local name is an ID. */
  setIdAttributeNS(namespace: string | null, localName: string, isId: boolean): void {
    const attribute = this.getAttributeNodeNS(namespace, localName);
    this.setIdAttributeNode(existing(attribute, localName), isId);
  }

  /** Says whether one of this element's attributes is an ID. */
  setIdAttributeNode(attribute: Attr, isId: boolean): void {
    checkWritable(this[TREE], this[ROW]);
    setIsId(this[TREE], this.#own(attribute)[ROW], isId);
  }

  /**
   * Changes the name, and the namespace if one is given. If none is, a name without a prefix keeps
   * the old prefix and namespace, and a prefix that is in scope brings its own namespace.
   */
  rename(name: string, namespace?: string | null): void {
    rename(this, name, namespace);
  }

  /** Adds and gives a new last child. Its namespace defaults to what its prefix means here. */
  appendElement(name: string, namespace?: string | null): Element {
    if (namespace === undefined) {
      if (ignoresCase(this[TREE], this[ROW])) {
        return this.appendChild(this.ownerDocument.createElement(name));
      }
      namespace = this.lookupNamespaceURI(name.slice(0, Math.max(0, name.indexOf(":"))));
    }
    return this.appendChild(this.ownerDocument.createElementNS(namespace, name));
  }

  /** Adds an element next to one of the tags. Gives null if that needs a parent that is missing. */
  insertAdjacentElement(position: InsertPosition, element: Element): Element | null {
    return this.#insertAdjacent(position, element);
  }

  /** Adds text next to one of the tags. */
  insertAdjacentText(position: InsertPosition, text: string): void {
    this.#insertAdjacent(position, createNode(this, TEXT, NO_NAME, `${text}`));
  }

  /** Parses markup and adds it next to one of the tags, in a parsed document. */
  insertAdjacentHTML(position: InsertPosition, html: string): void {
    const parent = /^(beforebegin|afterend)$/i.test(position) ? this.#markupParent() : this;
    this.#insertAdjacent(position, parseInside(contextFor(parent), `${html}`));
  }

  #insertAdjacent<T extends Node>(position: string, node: T): T | null {
    switch (position.toLowerCase()) {
      case "beforebegin":
        return this.parentNode?.insertBefore(node, this) ?? null;
      case "afterbegin":
        return this.insertBefore(node, this.firstChild);
      case "beforeend":
        return this.appendChild(node);
      case "afterend":
        return this.parentNode?.insertAfter(node, this) ?? null;
    }
    fail(
      "SyntaxError",
      `"${position}" is no position: use "beforebegin", "afterbegin", "beforeend" or "afterend"`,
    );
  }
}
