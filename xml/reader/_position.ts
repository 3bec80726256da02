import type { SaxAttribute } from "../sax/_handler.ts";
import type { Cursor, ReaderEvent, ReaderNodeType } from "./_cursor.ts";

/** What a reader tells of the node that it is at. */
export class ReaderPosition {
  readonly #cursor: Cursor;

  /** Only the readers make one. */
  constructor(cursor: Cursor) {
    this.#cursor = cursor;
  }

  get #tag(): Extract<ReaderEvent, { localName: string }> | null {
    const event = this.#cursor.current;
    return event?.type === "startElement" || event?.type === "endElement" ? event : null;
  }

  /** The kind of node; null before the first and after the last. */
  get type(): ReaderNodeType | null {
    return this.#cursor.current?.type ?? null;
  }

  /** The name of an element, entity or document type, or the target of an instruction; else empty. */
  get name(): string {
    const event = this.#cursor.current;
    return event === null || "text" in event ? "" : "target" in event ? event.target : event.name;
  }

  /** The name without its prefix. */
  get localName(): string {
    return this.#tag?.localName ?? this.name;
  }

  /** The prefix of an element's name. */
  get prefix(): string | null {
    return this.#tag?.prefix ?? null;
  }

  /** The namespace of an element. */
  get namespaceURI(): string | null {
    return this.#tag?.namespaceURI ?? null;
  }

  /** The whole of a text, CDATA section or comment, or the data of an instruction; else null. */
  get value(): string | null {
    const event = this.#cursor.current;
    return event === null
      ? null
      : "text" in event
      ? event.text
      : "data" in event
      ? event.data
      : null;
  }

  /** How many elements enclose the node. */
  get depth(): number {
    return this.#cursor.depth;
  }

  /** Whether this is an empty-element tag. An `"endElement"` follows all the same. */
  get selfClosing(): boolean {
    const tag = this.#tag;
    return tag?.type === "startElement" && tag.selfClosing;
  }

  /** The attributes of a start tag, with its namespace declarations. */
  get attributes(): readonly SaxAttribute[] {
    const tag = this.#tag;
    return tag?.type === "startElement" ? tag.attributes : [];
  }

  /** The line on which the node begins. In a tree, an element's end has the line of its start. */
  get line(): number {
    return this.#cursor.current?.line ?? 0;
  }

  /** The column at which the node begins, in code points from 1. */
  get column(): number {
    return this.#cursor.current?.column ?? 0;
  }

  /** The value of the attribute that is written with a name. */
  getAttribute(name: string): string | null {
    return this.attributes.find((attribute) => attribute.name === name)?.value ?? null;
  }

  /** The value of the attribute that has a namespace and local name. */
  getAttributeNS(namespace: string | null, localName: string): string | null {
    return this.attributes.find((attribute) =>
      attribute.localName === localName && attribute.namespaceURI === (namespace || null)
    )?.value ?? null;
  }
}
