/**
 * Writes XML piece by piece, to a stream or a string. It escapes text, declares namespaces and
 * indents. A call that would make the output ill-formed throws, and writes nothing.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { XmlWriter } from "@tagwire/tagwire/xml/writer";
 *
 * const writer = new XmlWriter({ indent: 2, declaration: false });
 * writer.startElement("list").element("item", { id: 1 }, "Tea & cake").end();
 * assert.equal(writer.toString(), `<list>\n  <item id="1">Tea &amp; cake</item>\n</list>\n`);
 * ```
 *
 * @module
 */

import { isBlank } from "../dom/_chars.ts";
import { predefinedEntity } from "../dom/_source.ts";
import type { Node } from "../dom/node.ts";
import { encoderFor } from "../dom/serialize/_encoders.ts";
import { Escaper, IN_ATTRIBUTE, IN_LITERAL, IN_TEXT, refuse } from "../dom/serialize/_escape.ts";
import {
  cdataMarkup,
  commentMarkup,
  instructionMarkup,
  type Literal,
} from "../dom/serialize/_markup.ts";
import type { SaxDoctype, SaxHandler } from "./sax/_handler.ts";
import { TreeEvents } from "./sax/_tree_events.ts";
import { writingHandler } from "./writer/_handler.ts";
import {
  declarationOf,
  indentOf,
  textOf,
  type WriterAttributes,
  type WriterOptions,
  type WriterValue,
} from "./writer/_options.ts";
import { WrittenDoctype } from "./writer/_prolog.ts";
import { Sink } from "./writer/_sink.ts";
import { PendingTag, type Scope, wantedName } from "./writer/_tags.ts";

export type { WriterAttributes, WriterOptions, WriterValue };

/** The document, or an element whose start tag has been written. */
interface Level {
  readonly name: string;
  readonly scope: Scope;
  /** Whether white space may be added between its children. */
  indents: boolean;
}

/** Writes one document. Its methods return the writer, so that calls chain. */
export class XmlWriter {
  /** A SAX handler that writes its events here. The XML declaration stays the writer's own. */
  readonly handler: SaxHandler = writingHandler(this);
  readonly #sink: Sink;
  readonly #indent: string | null;
  readonly #standalone: boolean | undefined;
  readonly #inText: Escaper;
  readonly #inAttribute: Escaper;
  readonly #inMarkup: Escaper;
  readonly #literal: Literal = (text, what) => this.#inMarkup.literal(text, what);
  readonly #levels: Level[] = [{ name: "", scope: new Map(), indents: true }];
  #pending: PendingTag | null = null;
  #doctype: WrittenDoctype | null = null;
  #hasRoot = false;
  /** Whether anything follows the XML declaration. */
  #started = false;
  #ended = false;

  /** Makes a writer, and locks the stream in `to` if there is one. */
  constructor(options: WriterOptions = {}) {
    if (options instanceof WritableStream) {
      throw new TypeError('Cannot make the writer: pass the stream as option "to"');
    }
    const encoder = encoderFor(options.encoding ?? "UTF-8");
    const declaration = declarationOf(options);
    const output = { xml11: options.version === "1.1", repertoire: encoder.repertoire };
    this.#indent = indentOf(options);
    this.#standalone = options.standalone;
    this.#inText = new Escaper(IN_TEXT, output);
    this.#inAttribute = new Escaper(IN_ATTRIBUTE, output);
    this.#inMarkup = new Escaper(IN_LITERAL, output);
    this.#sink = new Sink(options.to ?? null, encoder, options.signal);
    this.#sink.add(declaration);
  }

  /** How many elements are open. */
  get depth(): number {
    return this.#levels.length - (this.#pending === null ? 1 : 0);
  }

  /** Writes the document type declaration, which is checked. It must precede the root. */
  doctype(name: string, rest: Partial<Omit<SaxDoctype, "name">> = {}): this {
    if (this.#hasRoot || this.#doctype !== null) {
      refuse("misplaced-node", "Cannot write a document type after another or after the root");
    }
    const { publicId = null, systemId = null, internalSubset = null } = rest;
    const { xml11, repertoire } = this.#inMarkup;
    const options = { xml11, repertoire, standalone: this.#standalone };
    const doctype = new WrittenDoctype({ name, publicId, systemId, internalSubset }, options);
    this.#child(doctype.markup);
    this.#doctype = doctype;
    return this;
  }

  /** Opens an element. Its prefix, or the lack of one, means what is declared on it or around it. */
  startElement(name: string, attributes?: WriterAttributes): this {
    return this.#start(name, undefined, attributes);
  }

  /** Opens an element in a namespace, which is declared if need be. */
  startElementNS(namespace: string | null, name: string, attributes?: WriterAttributes): this {
    return this.#start(name, namespace ?? "", attributes);
  }

  #start(name: string, namespace: string | undefined, attributes: WriterAttributes = {}): this {
    if (typeof attributes !== "object") {
      throw new TypeError("Cannot write attributes that are no object");
    }
    if (this.#hasRoot && this.depth === 0) {
      refuse("second-root-element", `Cannot write "${name}": a document has only one root element`);
    }
    const tag = new PendingTag(wantedName(name, namespace, this.#inMarkup), this.#inAttribute);
    for (const [name, value] of Object.entries(attributes ?? {})) {
      if (value != null) tag.add(wantedName(name, undefined, this.#inMarkup), textOf(value));
    }
    this.#settle();
    this.#pending = tag;
    this.#hasRoot = true;
    return this;
  }

  /** Adds an attribute to the element just opened. `xmlns` and `xmlns:p` declare namespaces. */
  attribute(name: string, value: WriterValue): this {
    return this.#attribute(name, undefined, value);
  }

  /** Adds an attribute in a namespace. A prefix is found or declared if need be. */
  attributeNS(namespace: string | null, name: string, value: WriterValue): this {
    return this.#attribute(name, namespace ?? "", value);
  }

  #attribute(name: string, namespace: string | undefined, value: WriterValue): this {
    if (this.#pending === null) {
      refuse("misplaced-node", `Cannot write attribute "${name}": no start tag is open`);
    }
    this.#pending.add(wantedName(name, namespace, this.#inMarkup), textOf(value));
    return this;
  }

  /** Closes the open element. With a name, it checks that this is the one. */
  endElement(name?: string): this {
    if (this.depth === 0) refuse("tag-mismatch", "Cannot end an element: none is open");
    const open = name && (this.#pending?.plan(this.#level.scope) ?? this.#level).name;
    if (name !== open) {
      refuse("tag-mismatch", `Cannot end "${name}": the open element is "${open}"`);
    }
    if (this.#pending !== null) this.#settle("/>");
    else {
      this.#sink.check();
      this.#sink.add(`${this.#lineBreak(this.depth - 1)}</${this.#level.name}>`);
    }
    this.#levels.pop();
    return this;
  }

  /** Writes a whole element that holds only text, or nothing. */
  element(name: string, text?: WriterValue): this;
  /** Writes a whole element that has attributes, and holds only text or nothing. */
  element(name: string, attributes: WriterAttributes, text?: WriterValue): this;
  element(name: string, second?: WriterAttributes | WriterValue, third?: WriterValue): this {
    const plain = typeof second === "object" && second !== null && !(second instanceof Date);
    const text = plain ? third : (second ?? third) as WriterValue | undefined;
    const markup = text === undefined ? "" : this.#inText.escape(textOf(text));
    const hadRoot = this.#hasRoot;
    this.startElement(name, plain ? second : undefined);
    try {
      return (markup === "" ? this : this.#content(markup, "text")).endElement();
    } catch (error) {
      this.#pending = null;
      this.#hasRoot = hadRoot;
      throw error;
    }
  }

  /** Writes text. Even an empty one stops indentation in its element. */
  text(value: WriterValue): this {
    const text = textOf(value);
    if (this.depth === 0 && isBlank(text)) return this;
    return this.#content(this.#inText.escape(text), "text");
  }

  /** Writes a CDATA section, or several if one cannot hold the text. */
  cdata(text: string): this {
    return this.#content(cdataMarkup(textOf(text), this.#inMarkup), "a CDATA section");
  }

  /** Writes a reference to an entity, which the document type must allow. */
  entityReference(name: string): this {
    wantedName(name, undefined, this.#inMarkup);
    if (predefinedEntity(name) === undefined) {
      if (this.#doctype === null) {
        refuse("undeclared-entity", `Cannot write "&${name};": no document type declares it`);
      }
      const { scope } = this.#pending?.plan(this.#level.scope) ?? this.#level;
      this.#doctype.checkReference(name, scope);
    }
    return this.#content(`&${name};`, "an entity reference");
  }

  /** Writes a comment. */
  comment(text: string): this {
    return this.#child(commentMarkup(textOf(text), this.#literal));
  }

  /** Writes a processing instruction. */
  processingInstruction(target: string, data: string = ""): this {
    if (wantedName(target, undefined, this.#inMarkup).prefix !== "") {
      refuse("invalid-name", `Cannot write the target "${target}": it has a colon`);
    }
    return this.#child(instructionMarkup(target, textOf(data), this.#literal));
  }

  /** Writes a copy of a node. If a part of it cannot be written, what precedes that stays. */
  node(node: Node): this {
    const events = new TreeEvents(node, this.handler, true);
    while (events.step());
    return this;
  }

  /** Closes every open element and ends the document. */
  end(): this {
    if (this.#ended) return this;
    if (!this.#hasRoot) {
      refuse("no-root-element", "Cannot end the document: it has no root element");
    }
    while (this.depth > 0) this.endElement();
    if (this.#indent !== null) this.#sink.add("\n");
    this.#ended = true;
    return this;
  }

  /** Resolves when the destination wants more. Await it between items to keep memory flat. */
  get ready(): Promise<void> {
    return this.#sink.ready();
  }

  /** Sends all that is finished, and waits until the destination has taken it. */
  flush(): Promise<void> {
    return this.#sink.flush();
  }

  /** Ends the document and closes the destination. */
  async close(): Promise<void> {
    this.end();
    await this.#sink.close();
  }

  /** Gives up, and aborts the destination so that a part cannot pass for the whole. */
  abort(reason: unknown = new DOMException("The writer was aborted", "AbortError")): Promise<void> {
    return this.#sink.abort(reason);
  }

  /** Aborts unless the document has been ended, and otherwise sees that the destination is closed. */
  async [Symbol.asyncDispose](): Promise<void> {
    await (this.#ended ? this.#sink.close() : this.abort());
  }

  /** The document of a writer with no destination, once its root element has ended. */
  toString(): string {
    if (this.#sink.streams) {
      throw new TypeError('Cannot give the text: it went to the stream in "to"');
    }
    if (this.#hasRoot && this.depth === 0) return this.#sink.text;
    throw new TypeError('Cannot give the text: the root element has not ended; call "end"');
  }

  get #level(): Level {
    return this.#levels[this.#levels.length - 1];
  }

  #lineBreak(depth: number): string {
    if (this.#levels.length === 1) return this.#started ? "\n" : "";
    return this.#indent !== null && this.#level.indents ? `\n${this.#indent.repeat(depth)}` : "";
  }

  /** Writes the start tag that is waiting, if there is one. */
  #settle(closer = ">"): void {
    if (this.#ended) refuse("misplaced-node", "Cannot write more: the document has ended");
    this.#sink.check();
    const tag = this.#pending;
    if (tag === null) return;
    const { markup, name, scope } = tag.plan(this.#level.scope);
    this.#doctype?.checkDefaults(name, scope);
    this.#sink.add(this.#lineBreak(this.#levels.length - 1) + markup + closer);
    this.#levels.push({ name, scope, indents: this.#level.indents && !tag.preserves });
    this.#pending = null;
    this.#started = true;
  }

  #child(markup: string): this {
    this.#settle();
    this.#sink.add(this.#lineBreak(this.depth) + markup);
    this.#started = true;
    return this;
  }

  #content(markup: string, what: string): this {
    if (this.depth === 0) refuse("misplaced-node", `Cannot write ${what} outside the root element`);
    this.#settle();
    this.#level.indents = false;
    this.#sink.add(markup);
    return this;
  }
}
