import { isBlank } from "../../dom/_chars.ts";
import {
  ATTRIBUTE,
  CDATA,
  COMMENT,
  DEFAULTED,
  DOCUMENT_ROW,
  DOCUMENT_TYPE,
  ELEMENT,
  ENTITY_REFERENCE,
  IS_ID,
  PROCESSING_INSTRUCTION,
  TEXT,
} from "../../dom/_rows.ts";
import { Tree } from "../../dom/_tree.ts";
import type { Document } from "../../dom/node.ts";
import type { Dtd } from "../../dom/_declarations.ts";
import { parsedDocument } from "../_document.ts";
import { checkedDoctype } from "./_doctype.ts";
import type {
  SaxDeclaration,
  SaxDoctype,
  SaxElement,
  SaxHandler,
  SaxInstruction,
} from "./_handler.ts";

/**
 * A handler that builds a document from events, as the last link of a chain of filters. Of a name
 * it uses `name` and `namespaceURI`.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { DocumentBuilder, parseSax } from "@tagwire/tagwire/xml/sax";
 *
 * const builder = new DocumentBuilder();
 * parseSax("<a>tea</a>", builder);
 * assert.equal(builder.document.documentElement!.textContent, "tea");
 * ```
 */
export class DocumentBuilder implements SaxHandler {
  #tree = Tree.withDocument();
  #parent = DOCUMENT_ROW;
  #hasRoot = false;
  #dtd: Dtd | null = null;

  /** The document, once its root element has ended. */
  get document(): Document {
    if (this.#hasRoot && this.#parent === DOCUMENT_ROW) return parsedDocument(this.#tree);
    throw new TypeError("Cannot give the document: its root element has not ended");
  }

  /** Begins a new document. */
  startDocument(): void {
    this.#tree = Tree.withDocument();
    this.#parent = DOCUMENT_ROW;
    this.#hasRoot = false;
    this.#dtd = null;
  }

  /** Sets the document's version, encoding and standalone flag. */
  xmlDeclaration({ version, encoding, standalone }: SaxDeclaration): void {
    Object.assign(this.#tree.info, { version, encoding, standalone });
  }

  /** Adds the document type, with the declarations of its internal subset. */
  doctype(doctype: SaxDoctype): void {
    if (this.#hasRoot || this.#dtd !== null) throw misplaced("a document type");
    const dtd = this.#dtd =
      checkedDoctype(doctype, { xml11: this.#tree.info.version === "1.1" }).dtd;
    this.#tree.doctypes.set(this.#add(DOCUMENT_TYPE, null, dtd.name), dtd);
  }

  /** Opens an element. */
  startElement({ name, namespaceURI, attributes }: SaxElement): void {
    if (this.#hasRoot && this.#parent === DOCUMENT_ROW) throw misplaced("a second root element");
    const tree = this.#tree;
    const declared = this.#dtd?.attributesOf(name);
    this.#hasRoot = true;
    this.#parent = this.#add(ELEMENT, namespaceURI, name);
    for (const { name, namespaceURI, value, specified } of attributes) {
      const row = this.#add(ATTRIBUTE, namespaceURI, name);
      tree.store(row, value);
      if (specified === false) tree.flags[row] |= DEFAULTED;
      if (name === "xml:id" || declared?.get(name)?.type === "ID") tree.flags[row] |= IS_ID;
    }
  }

  /** Closes the open element. */
  endElement(): void {
    if (this.#parent === DOCUMENT_ROW) throw misplaced("the end of an element");
    this.#parent = this.#tree.parent(this.#parent);
  }

  /** Adds text, joined to any just before it. */
  text(text: string): void {
    const tree = this.#tree;
    if (this.#parent === DOCUMENT_ROW && !isBlank(text)) throw misplaced("text");
    if (this.#parent === DOCUMENT_ROW || text === "") return;
    const last = tree.lastChild(this.#parent);
    if (tree.kind(last) === TEXT) tree.store(last, tree.value(last) + text);
    else tree.store(this.#add(TEXT), text);
  }

  /** Adds a CDATA section. */
  cdata(text: string): void {
    if (this.#parent === DOCUMENT_ROW) throw misplaced("a CDATA section");
    this.#tree.hasSplitText = true;
    this.#tree.store(this.#add(CDATA), text);
  }

  /** Adds a comment. */
  comment(text: string): void {
    this.#tree.store(this.#add(COMMENT), text);
  }

  /** Adds a processing instruction. */
  processingInstruction({ target, data }: SaxInstruction): void {
    this.#tree.store(this.#add(PROCESSING_INSTRUCTION, null, target), data);
  }

  /** Adds a reference to an entity. */
  entityReference(name: string): void {
    if (this.#parent === DOCUMENT_ROW) throw misplaced("an entity reference");
    this.#tree.hasSplitText = true;
    this.#add(ENTITY_REFERENCE, null, name);
  }

  #add(kind: number, namespace: string | null = null, name?: string): number {
    const tree = this.#tree;
    const id = name === undefined ? 0 : tree.info.names.intern(namespace || null, name).id;
    const row = tree.create(kind, id);
    tree.link(this.#parent, row);
    tree.version++;
    return row;
  }
}

function misplaced(what: string): TypeError {
  return new TypeError(`Cannot build the document: ${what} cannot come here`);
}
