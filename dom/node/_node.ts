import { isBlank } from "../_chars.ts";
import { nodeAt, ROW, TREE } from "../_handles.ts";
import { copySubtree } from "../_move.ts";
import { rootOf } from "../_order.ts";
import { pathOf } from "../_path.ts";
import { CDATA, DOCUMENT, ELEMENT, ENTITY_REFERENCE, TEXT } from "../_rows.ts";
import { tidy, withRowsHeld } from "../_sweep.ts";
import type { Tree } from "../_tree.ts";
import type { SerializeOptions } from "../serialize/_options.ts";
import { rowToString } from "../serialize/_string.ts";
import {
  exists,
  findNodes,
  findOne,
  findValue,
  type XPathExpression,
  type XPathOptions,
} from "../xpath/_nodes.ts";
import { checkNode, namespaceArgument } from "./_checks.ts";
import type { ChildNode } from "./_child.ts";
import { equalSubtrees, positionOf } from "./_compare.ts";
import { NodeConstants } from "./_constants.ts";
import type { Document } from "./_document.ts";
import type { Element } from "./_element.ts";
import { NodeList } from "./_lists.ts";
import { checkChild, insert, normalize, remove, replace } from "./_mutation.ts";
import { baseOf, lookupNamespace, lookupPrefix } from "./_scope.ts";
import { setUp, showAs } from "./_set_up.ts";
import { fixedSource } from "./_sources.ts";
import { unownedDocument } from "./_unowned.ts";

let noChildren: NodeList<ChildNode> | undefined;

function isBlankText(node: Node | null): boolean {
  return (node?.nodeType === TEXT || node?.nodeType === CDATA) && isBlank(node.nodeValue!);
}

/**
 * What all nodes have in common. The class and every node have the standard constants, from
 * `ELEMENT_NODE` to `NOTATION_NODE` and `DOCUMENT_POSITION_…`.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { parse } from "@tagwire/tagwire/xml/parse";
 *
 * const node = parse("<list>\n<item/>\n<item>Tea</item>\n</list>").findOne("//item[2]")!;
 * assert.deepEqual([node.textContent, node.line, node.nodePath], ["Tea", 3, "/list/item[2]"]);
 * ```
 */
export abstract class Node extends NodeConstants {
  /** @internal */
  declare [TREE]: Tree;
  /** @internal */
  declare [ROW]: number;

  /** @internal */
  static override readonly isSetUp: true = /* @__PURE__ */ setUp(() => {
    showAs(this.prototype, function (): string {
      const { nodeName, nodeValue } = this;
      const value = nodeValue === null ? "" : ` ${JSON.stringify(nodeValue.slice(0, 60))}`;
      return `${this.constructor.name} <${nodeName}>${value}`;
    });
  });

  /** @internal */
  constructor(tree: Tree, row: number) {
    super();
    if (typeof row !== "number") {
      throw new TypeError("Illegal constructor: use a Document's methods");
    }
    this[TREE] = tree;
    this[ROW] = row;
  }

  /** The kind of node, such as `Node.ELEMENT_NODE`. */
  abstract get nodeType(): number;

  /** The qualified name, or a fixed one such as `"#text"`. */
  get nodeName(): string {
    return this[TREE].name(this[ROW]).qualified;
  }

  /** The name of an element or attribute without its prefix. */
  get localName(): string | null {
    return null;
  }

  /** The prefix of an element or attribute. */
  get prefix(): string | null {
    return null;
  }

  /** The namespace of an element or attribute. */
  get namespaceURI(): string | null {
    return null;
  }

  /** The value of an attribute or the data of character data. Other nodes have none. */
  get nodeValue(): string | null {
    return null;
  }
  set nodeValue(_value: string | null) {}

  /** The text of the node and its descendants. A document and a document type have none. */
  get textContent(): string | null {
    return this.nodeValue;
  }
  set textContent(text: string | null) {
    this.nodeValue = text;
  }

  /** The document that the node belongs to; null for a document. */
  get ownerDocument(): Document | null {
    return this[TREE].info.document as Document;
  }

  /** Whether the node is in its document. */
  get isConnected(): boolean {
    return this.getRootNode().nodeType === DOCUMENT;
  }

  /** The parent. An attribute has none. */
  get parentNode(): Node | null {
    return null;
  }

  /** The parent, if that is an element. */
  get parentElement(): Element | null {
    const parent = this.parentNode;
    return parent?.nodeType === ELEMENT ? parent as Element : null;
  }

  /** The live list of children. */
  get childNodes(): NodeList<ChildNode> {
    return noChildren ??= new NodeList(unownedDocument(), fixedSource([]));
  }

  /** The first child. */
  get firstChild(): ChildNode | null {
    return null;
  }

  /** The last child. */
  get lastChild(): ChildNode | null {
    return null;
  }

  /** The node before this one under its parent. */
  get previousSibling(): ChildNode | null {
    return null;
  }

  /** The node after this one under its parent. */
  get nextSibling(): ChildNode | null {
    return null;
  }

  /** The nearest earlier sibling that is not text or CDATA of white space alone. */
  get previousNonBlankSibling(): ChildNode | null {
    let node = this.previousSibling;
    while (isBlankText(node)) node = node!.previousSibling;
    return node;
  }

  /** The nearest later sibling that is not text or CDATA of white space alone. */
  get nextNonBlankSibling(): ChildNode | null {
    let node = this.nextSibling;
    while (isBlankText(node)) node = node!.nextSibling;
    return node;
  }

  /** A new array of the children that are not text or CDATA of white space alone. */
  get nonBlankChildNodes(): ChildNode[] {
    return [...this.childNodes].filter((node) => !isBlankText(node));
  }

  /** The base URI by `xml:base`, external entities and the document's URL, if there is one. */
  get baseURI(): string | null {
    return baseOf(this[TREE], this[ROW]);
  }

  /** An XPath expression that selects the node, such as `/list/item[2]/@id`. */
  get nodePath(): string {
    return pathOf(this[TREE], this[ROW]);
  }

  /** The line on which the node began, from 1; 0 if it was not parsed as part of this document. */
  get line(): number {
    const offset = this[TREE].markupStart(this[ROW]);
    return offset < 0 ? 0 : this[TREE].info.source.position(offset).line;
  }

  /** The column at which the node began, in code points from 1; 0 if it has no line. */
  get column(): number {
    const offset = this[TREE].markupStart(this[ROW]);
    return offset < 0 ? 0 : this[TREE].info.source.position(offset).column;
  }

  /** The farthest ancestor, or the node itself. */
  getRootNode(): Node {
    return this.parentNode === null ? this : nodeAt(this[TREE], rootOf(this[TREE], this[ROW]));
  }

  /** Whether the node has children. */
  hasChildNodes(): boolean {
    return this.firstChild !== null;
  }

  /** Whether the node is an element with attributes. */
  hasAttributes(): boolean {
    return false;
  }

  /** Adds a last child, taking it from where it is. Of a fragment, adds the children. */
  appendChild<T extends Node>(node: T): T {
    insert(this, node, null);
    return node;
  }

  /** Adds a node before a child, or at the end if that is null. */
  insertBefore<T extends Node>(node: T, child: Node | null): T {
    insert(this, node, child ?? null);
    return node;
  }

  /** Adds a node after a child, or at the end if that is null. */
  insertAfter<T extends Node>(node: T, child: Node | null): T {
    if (child) checkChild(this, child);
    return this.insertBefore(node, child?.nextSibling ?? null);
  }

  /** Puts a node in the place of a child, and gives that child. */
  replaceChild<T extends Node>(node: Node, child: T): T {
    replace(this, node, child);
    return child;
  }

  /** Removes and gives a child. */
  removeChild<T extends Node>(child: T): T {
    checkChild(this, child);
    remove(child);
    return child;
  }

  /** Takes the node from its parent, or an attribute from its element. */
  remove(): void {
    remove(this);
  }

  /** Joins adjacent text nodes below this node and removes empty ones. */
  normalize(): void {
    if (this.hasChildNodes()) normalize(this[TREE], this[ROW]);
  }

  /** A detached copy with the same attributes, and if `deep` the same descendants. */
  cloneNode(deep = false): this {
    const tree = tidy(this);
    const whole = deep || this.nodeType === ENTITY_REFERENCE;
    return nodeAt(tree, copySubtree(tree, this[ROW], tree, whole)) as this;
  }

  /** Whether `other` is this very node. */
  isSameNode(other: Node | null): boolean {
    return this === other;
  }

  /** Whether `other` has the same name, value, attributes in any order, and descendants. */
  isEqualNode(other: Node | null): boolean {
    if (other?.nodeType !== this.nodeType) return false;
    checkNode(other);
    return equalSubtrees(this[TREE], this[ROW], other[TREE], other[ROW]);
  }

  /** Where `other` stands, as a sum of the `DOCUMENT_POSITION_` constants. */
  compareDocumentPosition(other: Node): number {
    checkNode(other);
    return positionOf(this, other);
  }

  /** Whether `other` is this node or one of its descendants. */
  contains(other: Node | null): boolean {
    if (this === other) return true;
    if (!other?.parentNode || !this.hasChildNodes()) return false;
    return other[TREE] === this[TREE] && this[TREE].contains(this[ROW], other[ROW]);
  }

  /** The namespace that a prefix means here. Null or `""` asks for the default namespace. */
  lookupNamespaceURI(prefix: string | null): string | null {
    return lookupNamespace(this[TREE], this[ROW], prefix || null);
  }

  /** The nearest prefix that was bound to a namespace. */
  lookupPrefix(namespace: string | null): string | null {
    return namespace ? lookupPrefix(this[TREE], this[ROW], namespace) : null;
  }

  /** Whether a namespace is the default one here. */
  isDefaultNamespace(namespace: string | null): boolean {
    return this.lookupNamespaceURI(null) === namespaceArgument(namespace);
  }

  /** The nodes that an XPath expression selects from here, in document order. */
  find<T extends Node = Node>(xpath: string | XPathExpression, options?: XPathOptions): T[] {
    return withRowsHeld(this, () => findNodes(this, xpath, options)) as T[];
  }

  /** The first node that an XPath expression selects from here, or null. */
  findOne<T extends Node = Node>(
    xpath: string | XPathExpression,
    options?: XPathOptions,
  ): T | null {
    return withRowsHeld(this, () => findOne(this, xpath, options)) as T | null;
  }

  /** The result of an XPath expression, as XPath's `string()` gives it. */
  findValue(xpath: string | XPathExpression, options?: XPathOptions): string {
    return withRowsHeld(this, () => findValue(this, xpath, options));
  }

  /** The result of an XPath expression, as XPath's `boolean()` gives it. Stops at the first match. */
  exists(xpath: string | XPathExpression, options?: XPathOptions): boolean {
    return withRowsHeld(this, () => exists(this, xpath, options));
  }

  /**
   * The node as XML, or that of an HTML document as HTML. To write with `preserve`, or an XML
   * document's node with another `method`, use `serialize` from `dom/serialize`.
   */
  override toString(options?: Omit<SerializeOptions, "preserve">): string {
    return rowToString(this[TREE], this[ROW], options);
  }
}
