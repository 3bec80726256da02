import type { Element, Node } from "../../dom/node.ts";
import { collector, type SaxEvent } from "../sax/_events.ts";
import type { SaxHandler } from "../sax/_handler.ts";
import { TokenEvents } from "../sax/_token_events.ts";
import { TreeEvents } from "../sax/_tree_events.ts";
import { ItemBuilder } from "../stream/_items.ts";
import type { Supply } from "../stream/_supply.ts";
import { Token } from "../tokenizer/_tokenizer.ts";

/** The kinds of node at which a reader stops. */
export type ReaderNodeType =
  | "startElement"
  | "endElement"
  | "text"
  | "cdata"
  | "comment"
  | "processingInstruction"
  | "doctype"
  | "entityReference";

export type ReaderEvent = Extract<SaxEvent, { type: ReaderNodeType }>;

/** Work that yields `NeedInput` or `NeedResource` whenever it must wait for that to be answered. */
export type Task<T> = Generator<Token, T, void>;

const LESS_THAN = 0x3c;

/** The moves of a reader, over tokens or a tree. An element that was expanded is walked as a tree. */
export class Cursor {
  current: ReaderEvent | null = null;
  /** How many elements enclose the current node. */
  depth = 0;
  readonly #supply: Supply | null = null;
  readonly #tokens: TokenEvents | null = null;
  readonly #handler: SaxHandler;
  readonly #expands: boolean;
  #items: ItemBuilder | null = null;
  #walk: TreeEvents | null = null;
  /** The event that the last token or step gave. */
  #fresh: ReaderEvent | null = null;
  /** A text whose end has not been seen. */
  #text: Extract<SaxEvent, { type: "text" }> | null = null;
  /** An event that was read to find the end of a text. Its token is still the current one. */
  #ahead: ReaderEvent | null = null;
  #open = 0;

  constructor(source: { supply: Supply } | { node: Node }, expands: boolean) {
    const all = collector((event) => this.#fresh = event as ReaderEvent);
    const { startElement, endElement, text, cdata, comment, doctype } = all;
    const { processingInstruction, entityReference } = all;
    this.#handler = {
      startElement,
      endElement,
      text,
      cdata,
      comment,
      doctype,
      processingInstruction,
      entityReference,
    };
    this.#expands = expands;
    if ("node" in source) this.#walk = new TreeEvents(source.node, this.#handler, expands);
    else {
      this.#supply = source.supply;
      this.#tokens = new TokenEvents(source.supply.tokenizer, this.#handler);
    }
  }

  /** Moves to the next node and tells whether there is one, or gives the token to answer first. */
  advance(): boolean | Token {
    for (;;) {
      if (this.#ahead !== null) {
        const event = this.#ahead;
        this.#ahead = null;
        return this.#arrive(event);
      }
      let ended = false;
      let whole = false;
      const walked = this.#walk?.step();
      if (this.#supply === null) ended = !walked;
      else if (!walked) {
        const { tokenizer } = this.#supply;
        this.#walk = null;
        const token = tokenizer.next();
        ended = token === Token.End;
        if (token >= Token.NeedInput && !ended) return token;
        this.#tokens!.emit(token);
        whole = tokenizer.input.bytes[tokenizer.input.at] === LESS_THAN;
      }
      const event = this.#fresh;
      const text = this.#text;
      this.#fresh = null;
      if (event?.type === "text") {
        this.#text = text === null ? event : { ...text, text: text.text + event.text };
        if (!whole) continue;
      } else if (event === null && !ended) continue;
      else if (text === null) return this.#arrive(event);
      else this.#ahead = event;
      const joined = this.#text;
      this.#text = null;
      return this.#arrive(joined);
    }
  }

  #arrive(event: ReaderEvent | null): boolean {
    this.current = event;
    if (event?.type === "endElement") this.#open--;
    this.depth = event?.type === "startElement" ? this.#open++ : this.#open;
    return event !== null;
  }

  *read(): Task<boolean> {
    let result;
    while (typeof (result = this.advance()) !== "boolean") yield result;
    return result;
  }

  /** Moves to the next start tag, or the next that has a name. */
  *nextElement(name?: string, namespace?: string | null): Task<boolean> {
    for (let result; (result = this.advance()) !== false;) {
      const event = this.current;
      if (result !== true) yield result;
      else if (event?.type === "startElement") {
        const matches = namespace === undefined
          ? name === undefined || event.name === name
          : event.localName === name && event.namespaceURI === (namespace || null);
        if (matches) return true;
      }
    }
    return false;
  }

  /** Moves from a start tag to its end tag. */
  *skip(): Task<void> {
    if (this.current?.type !== "startElement") return;
    if (this.#walk !== null) {
      this.#walk.skipChildren();
      return void this.advance();
    }
    const { tokenizer } = this.#supply!;
    for (const { depth } = tokenizer; tokenizer.depth >= depth;) {
      const token = tokenizer.next();
      if (token >= Token.NeedInput) yield token;
    }
    this.#tokens!.emit(Token.EndTag);
    this.#arrive(this.#fresh);
    this.#fresh = null;
  }

  /** Gives the current element with all its content, and does not move. */
  expand(): Task<Element> {
    if (this.current?.type !== "startElement") {
      const place = this.current === null
        ? "at no node"
        : `at a node of type "${this.current.type}"`;
      throw new TypeError(`Cannot take the element: the reader is ${place}, not at a start tag`);
    }
    return this.#expand();
  }

  *#expand(): Task<Element> {
    if (this.#walk !== null) return this.#walk.node as Element;
    const { tokenizer } = this.#supply!;
    const items = this.#items ??= new ItemBuilder(this.#supply!, tokenizer.context.options);
    items.begin();
    for (;;) {
      const token = tokenizer.next();
      if (token >= Token.NeedInput) yield token;
      else if (items.add(token)) break;
    }
    const [element] = items.finish();
    this.#walk = new TreeEvents(element, this.#handler, this.#expands);
    this.#walk.enterSilently();
    return element;
  }
}
