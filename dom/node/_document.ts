import { nodeAt, ROW, setHandle, TREE } from "../_handles.ts";
import { elementById } from "../_ids.ts";
import { copyChildren, copySubtree } from "../_move.ts";
import { type NameTable, NO_NAME } from "../_names.ts";
import {
  ATTRIBUTE,
  CDATA,
  COMMENT,
  DOCUMENT,
  DOCUMENT_FRAGMENT,
  DOCUMENT_ROW,
  DOCUMENT_TYPE,
  ELEMENT,
  ENTITY_REFERENCE,
  NO_NODE,
  PROCESSING_INSTRUCTION,
  TEXT,
} from "../_rows.ts";
import { tidy, withRowsHeld } from "../_sweep.ts";
import { DocumentInfo, Tree } from "../_tree.ts";
import { createExpression } from "../xpath/_evaluator.ts";
import type { DomXPathExpression, XPathNSResolver, XPathResult } from "../xpath/_evaluator.ts";
import { Attr } from "./_attr.ts";
import type { CDATASection, Comment, Text } from "./_character_data.ts";
import {
  checkDelimiter,
  checkNode,
  fail,
  namespacedName,
  newAttributeName,
  newElementName,
  plainName,
} from "./_checks.ts";
import { nodeOrNull } from "./_child.ts";
import { DependentNode } from "./_dependent.ts";
import { createDoctype, DocumentType, emptySubset, subsetOf } from "./_doctype.ts";
import { Element } from "./_element.ts";
import { type EntityReference, fillReference } from "./_entity_reference.ts";
import type { DocumentFragment } from "./_fragment.ts";
import { readTitle, sectionOf, webLabel, writeTitle } from "./_html.ts";
import { type ProcessingInstruction, pseudoAttributeData } from "./_instruction.ts";
import { XML_NODES } from "./_maker.ts";
import { adopt, createNode } from "./_mutation.ts";
import type { Node } from "./_node.ts";
import { ParentNode } from "./_parent.ts";
import { setUp } from "./_set_up.ts";
import { NodeFilter, NodeIterator, TreeWalker } from "./_traversal.ts";
import { provideDocument } from "./_unowned.ts";

/** What the XML declaration of a new document says. */
export interface DocumentInit {
  /** `"1.0"`, the default, or `"1.1"`. */
  version?: string;
  /** The encoding to declare and to write bytes in. */
  encoding?: string | null;
  /** The standalone declaration. */
  standalone?: boolean | null;
}

function checkTransferable(node: Node): void {
  checkNode(node);
  if (node.nodeType === DOCUMENT || node instanceof DependentNode) {
    fail("NotSupportedError", `Cannot bring the node "${node.nodeName}" into a document`);
  }
}

/**
 * A whole document, and the maker of its nodes.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { Document } from "@tagwire/tagwire/dom/node";
 *
 * const doc = new Document();
 * doc.appendChild(doc.createElement("note")).append("1 < 2");
 * assert.equal(doc.documentElement!.outerXML, "<note>1 &lt; 2</note>");
 * ```
 */
export class Document extends ParentNode {
  #implementation: DOMImplementation | undefined;
  #externalSubset: DocumentType | undefined;

  /** @internal */
  static override readonly isSetUp: true = /* @__PURE__ */ setUp(() => {
    provideDocument(() => new Document());
  });

  /** Makes an empty document. */
  constructor(init?: DocumentInit);
  /** @internal */
  constructor(tree: Tree, row: number);
  constructor(from: DocumentInit | Tree = {}) {
    super(from instanceof Tree ? from : Tree.withDocument(), DOCUMENT_ROW);
    const tree = this[TREE];
    tree.info.document = this;
    tree.info.maker = XML_NODES;
    tree.keptRows = tree.size;
    setHandle(tree, DOCUMENT_ROW, this);
    if (from instanceof Tree) return;
    if (typeof from !== "object") throw new TypeError("Expected { version, encoding, standalone }");
    this.xmlVersion = from.version ?? "1.0";
    this.xmlEncoding = from.encoding ?? null;
    this.xmlStandalone = from.standalone ?? null;
  }

  get #names(): NameTable {
    return this[TREE].info.names;
  }

  /** Always `Node.DOCUMENT_NODE`. */
  override get nodeType(): number {
    return DOCUMENT;
  }

  /** Always `"#document"`. */
  override get nodeName(): string {
    return "#document";
  }

  /** Always null. */
  override get ownerDocument(): null {
    return null;
  }

  /** Always null: ask `documentElement` for the text. */
  override get textContent(): null {
    return null;
  }
  override set textContent(_text: string | null) {}

  /** Makes documents and document types. */
  get implementation(): DOMImplementation {
    return this.#implementation ??= new DOMImplementation(this);
  }

  /** The URL or file name that the document came from, if known. */
  get documentURI(): string | null {
    return this[TREE].info.url;
  }
  set documentURI(uri: string | null) {
    this[TREE].info.url = uri === null ? null : `${uri}`;
  }

  /** Like `documentURI`, but `"about:blank"` if there is none. */
  get URL(): string {
    return this.documentURI ?? "about:blank";
  }

  /** The media type. */
  get contentType(): string {
    return this[TREE].info.contentType;
  }

  /** The version of XML. It can be set to `"1.0"` or `"1.1"`. */
  get xmlVersion(): string {
    return this[TREE].info.version;
  }
  set xmlVersion(version: string) {
    if (version !== "1.0" && version !== "1.1") {
      fail("NotSupportedError", `Cannot use XML version "${version}": use "1.0" or "1.1"`);
    }
    this[TREE].info.version = version;
  }

  /** The encoding that the XML declaration names, if it names one. */
  get xmlEncoding(): string | null {
    return this[TREE].info.encoding;
  }
  set xmlEncoding(encoding: string | null) {
    if (encoding !== null && !/^[a-z][\w.-]*$/i.test(encoding ?? "")) {
      fail("InvalidCharacterError", `${JSON.stringify(encoding)} is not a valid encoding name`);
    }
    this[TREE].info.encoding = encoding;
  }

  /** What the XML declaration says of `standalone`; null if it says nothing. */
  get xmlStandalone(): boolean | null {
    return this[TREE].info.standalone;
  }
  set xmlStandalone(standalone: boolean | null) {
    this[TREE].info.standalone = standalone === null ? null : Boolean(standalone);
  }

  /** The encoding that the bytes were read in; null for a string or a new document. */
  get inputEncoding(): string | null {
    return this[TREE].info.inputEncoding;
  }

  /** The declared encoding, or else the one that was read, or else `"UTF-8"`. */
  get characterSet(): string {
    const label = this.xmlEncoding ?? this.inputEncoding ?? "UTF-8";
    return this[TREE].info.html ? webLabel(label) : label;
  }

  /** `"BackCompat"` for an HTML document in quirks mode, and else `"CSS1Compat"`. */
  get compatMode(): string {
    return this[TREE].info.quirks ? "BackCompat" : "CSS1Compat";
  }

  /** The `head` element of HTML or XHTML. */
  get head(): Element | null {
    return sectionOf(this, ["head"]);
  }

  /** The `body` or `frameset` element of HTML or XHTML. */
  get body(): Element | null {
    return sectionOf(this, ["body", "frameset"]);
  }

  /** The text of the first `title` element of HTML or XHTML, with its white space collapsed. */
  get title(): string {
    return readTitle(this);
  }
  set title(text: string) {
    writeTitle(this, `${text}`);
  }

  /** Whether the input was gzip. */
  get compressed(): boolean {
    return this[TREE].info.compressed;
  }

  /** The root element. Setting it replaces, adds or removes the root. */
  get documentElement(): Element | null {
    return this.firstElementChild;
  }
  set documentElement(element: Element | null) {
    this.#setChild(this.documentElement, element, ELEMENT, null);
  }

  /** The document type, with the internal subset. Setting it replaces, adds or removes it. */
  get doctype(): DocumentType | null {
    let node = this.firstChild;
    while (node !== null && node.nodeType !== DOCUMENT_TYPE) node = node.nextSibling;
    return node as DocumentType | null;
  }
  set doctype(doctype: DocumentType | null) {
    this.#setChild(this.doctype, doctype, DOCUMENT_TYPE, this.documentElement);
  }

  #setChild(old: Node | null, node: Node | null, kind: number, next: Node | null): void {
    if (node === null) return old?.remove();
    checkNode(node);
    if (node.nodeType !== kind) {
      const wanted = kind === ELEMENT ? "an element" : "a document type";
      fail("HierarchyRequestError", `Expected ${wanted}, but got the node "${node.nodeName}"`);
    }
    if (old === null) this.insertBefore(node, next);
    else this.replaceChild(node, old);
  }

  /** The external subset, if one was read or set. It is no child, and is not written. */
  get externalSubset(): DocumentType | null {
    const dtd = (this.doctype && subsetOf(this.doctype).external) ?? this[TREE].info.externalSubset;
    if (dtd === null) return null;
    const known = this.#externalSubset;
    return this.#externalSubset = known && subsetOf(known) === dtd
      ? known
      : createDoctype(this, dtd);
  }
  set externalSubset(subset: DocumentType | null) {
    if (subset !== null && !(subset instanceof DocumentType)) {
      throw new TypeError("Expected a document type or null as the external subset");
    }
    const { doctype } = this;
    if (subset !== null && subset === doctype) {
      fail("HierarchyRequestError", "The document type cannot be its own external subset");
    }
    this[TREE].info.externalSubset = subset && subsetOf(subset);
    if (doctype !== null) subsetOf(doctype).external = this[TREE].info.externalSubset;
    this.#externalSubset = subset ?? undefined;
  }

  /** Makes a document type and puts it before the root element, in the place of any other. */
  createInternalSubset(
    name: string,
    publicId?: string | null,
    systemId?: string | null,
  ): DocumentType {
    return this.doctype = createDoctype(this, emptySubset(name, publicId, systemId));
  }

  /** Makes an element in no namespace, or in an HTML document an HTML element. */
  createElement(name: string): Element {
    return createNode(this, ELEMENT, newElementName(this[TREE], name).id);
  }

  /** Makes an element from a namespace and a qualified name. */
  createElementNS(namespace: string | null, name: string): Element {
    return createNode(this, ELEMENT, namespacedName(this.#names, namespace, name).id);
  }

  /** Makes an attribute. It is in no namespace, unless it is an `xml:` or `xmlns` one. */
  createAttribute(name: string, value = ""): Attr {
    return createNode(
      this,
      ATTRIBUTE,
      newAttributeName(this[TREE], this[ROW], name).id,
      `${value}`,
    );
  }

  /** Makes an attribute from a namespace and a qualified name. */
  createAttributeNS(namespace: string | null, name: string, value = ""): Attr {
    return createNode(this, ATTRIBUTE, namespacedName(this.#names, namespace, name).id, `${value}`);
  }

  /** Makes a text node. */
  createTextNode(data: string): Text {
    return createNode(this, TEXT, NO_NAME, `${data}`);
  }

  /** Makes a CDATA section. */
  createCDATASection(data: string): CDATASection {
    checkDelimiter(`${data}`, "]]>", "A CDATA section");
    return createNode(this, CDATA, NO_NAME, `${data}`);
  }

  /** Makes a comment. */
  createComment(data: string): Comment {
    return createNode(this, COMMENT, NO_NAME, `${data}`);
  }

  /** Makes a processing instruction from its data or its pseudo-attributes. */
  createProcessingInstruction(
    target: string,
    data: string | Readonly<Record<string, string>> = "",
  ): ProcessingInstruction {
    const text = typeof data === "object" && data !== null ? pseudoAttributeData(data) : `${data}`;
    checkDelimiter(text, "?>", "A processing instruction");
    return createNode(this, PROCESSING_INSTRUCTION, plainName(this.#names, target).id, text);
  }

  /** Makes an empty fragment. */
  createDocumentFragment(): DocumentFragment {
    return createNode(this, DOCUMENT_FRAGMENT, NO_NAME);
  }

  /** Makes a reference to an entity, which is written as `&name;`. */
  createEntityReference(name: string): EntityReference {
    const { id } = plainName(this.#names, name);
    const reference = createNode<EntityReference>(this, ENTITY_REFERENCE, id);
    fillReference(reference[TREE], reference[ROW]);
    return reference;
  }

  /** Copies a node of any document into this one, with its descendants if `deep`. */
  importNode<T extends Node>(node: T, deep = false): T {
    checkTransferable(node);
    const tree = tidy(this);
    const whole = deep || node.nodeType === ENTITY_REFERENCE;
    return nodeAt(tree, copySubtree(node[TREE], node[ROW], tree, whole)) as T;
  }

  /** Detaches a node of any document and makes it belong to this one. */
  adoptNode<T extends Node>(node: T): T {
    checkTransferable(node);
    adopt(this, node);
    return node;
  }

  /** Gives an element or attribute a new namespace and qualified name. */
  renameNode<T extends Element | Attr>(node: T, namespace: string | null, name: string): T {
    if (!(node instanceof Element || node instanceof Attr)) {
      fail("NotSupportedError", "Only an element or an attribute can be renamed");
    }
    node.rename(name, namespace ?? null);
    return node;
  }

  /** A new document with the same declaration, and if `deep` the same content. */
  override cloneNode(deep = false): this {
    const from = this[TREE];
    const unshared = { document: null, iterators: null, holds: 0 };
    const tree = Tree.withDocument(Object.assign(new DocumentInfo(), from.info, unshared));
    if (deep && from.firstChild(DOCUMENT_ROW) !== NO_NODE) {
      tree.reserve(from.size - from.freeRows);
      copyChildren(from, DOCUMENT_ROW, tree, DOCUMENT_ROW);
      tree.inRowOrder = true;
    }
    return new Document(tree, DOCUMENT_ROW) as this;
  }

  /**
   * The first element with an ID: an `xml:id`, an attribute that the DTD declares as one, or one
   * named to `setIdAttribute`. Only in HTML is an attribute an ID merely for being called `id`.
   */
  getElementById(id: string): Element | null {
    return nodeOrNull(this[TREE], elementById(this[TREE], `${id}`));
  }

  /** Makes an iterator over a node and its descendants. */
  createNodeIterator(
    root: Node,
    whatToShow: number = NodeFilter.SHOW_ALL,
    filter: NodeFilter | null = null,
  ): NodeIterator {
    return new NodeIterator(root, whatToShow, filter);
  }

  /** Makes a walker over a node and its descendants. */
  createTreeWalker(
    root: Node,
    whatToShow: number = NodeFilter.SHOW_ALL,
    filter: NodeFilter | null = null,
  ): TreeWalker {
    return new TreeWalker(root, whatToShow, filter);
  }

  /**
   * Evaluates XPath as browsers do. `type` is one of the constants of `XPathResult`. As the standard
   * allows, the result is a new one, whatever is passed last.
   */
  evaluate(
    expression: string,
    contextNode: Node,
    resolver: XPathNSResolver | null = null,
    type = 0,
    _result: XPathResult | null = null,
  ): XPathResult {
    checkNode(contextNode);
    return withRowsHeld(
      contextNode,
      () => createExpression(expression, resolver).evaluate(contextNode, type),
    );
  }

  /** Compiles XPath as browsers do. */
  createExpression(
    expression: string,
    resolver: XPathNSResolver | null = null,
  ): DomXPathExpression {
    return createExpression(expression, resolver);
  }

  /** Gives what resolves prefixes as they are in scope at a node. */
  createNSResolver(node: Node): Node {
    return node;
  }
}

const CONTENT_TYPES: readonly (readonly [string, string])[] = [
  ["http://www.w3.org/1999/xhtml", "application/xhtml+xml"],
  ["http://www.w3.org/2000/svg", "image/svg+xml"],
];

/** Makes documents and document types. */
export class DOMImplementation {
  readonly #document: Document;

  /** Makes an implementation. The document types that it makes belong to `document`. */
  constructor(document: Document = new Document()) {
    this.#document = document;
  }

  /** Makes a document type that is in no document yet. */
  createDocumentType(
    name: string,
    publicId?: string | null,
    systemId?: string | null,
  ): DocumentType {
    return createDoctype(this.#document, emptySubset(name, publicId, systemId));
  }

  /** Makes a document, with a root element unless `name` is empty or null. */
  createDocument(
    namespace: string | null,
    name: string | null,
    doctype: DocumentType | null = null,
  ): Document {
    const document = new Document();
    if (name) document.documentElement = document.createElementNS(namespace, name);
    document.doctype = doctype;
    const known = CONTENT_TYPES.find(([uri]) => uri === namespace);
    if (known !== undefined) document[TREE].info.contentType = known[1];
    return document;
  }

  /** Always true, as the DOM standard says. */
  hasFeature(_feature?: string, _version?: string | null): boolean {
    return true;
  }
}
