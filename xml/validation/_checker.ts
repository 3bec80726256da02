// What a validator implements, and how it sees a document, be that a tree or a stream.

import type { Dtd } from "../../dom/_declarations.ts";
import { type Place, XmlError } from "../../dom/_error.ts";
import type { Name, NameTable } from "../../dom/_names.ts";

/**
 * A state machine that checks one document or subtree. Each method reads its event from the
 * {@linkcode Cursor} that the checker was made with.
 */
export interface Checker {
  /** The cursor has the element's `name` and attributes. */
  startElement(): void;
  /** Text or a CDATA section. One stretch of text can come in several pieces. */
  text(): void;
  /** The cursor has the element's `name` again, and errors are placed at its start tag. */
  endElement(): void;
  /**
   * A comment, PI, document type or entity reference, by its row kind. What a reference stands
   * for follows as events of its own. A tree has references only if they were kept.
   */
  markup(kind: number): void;
  /** There is no more. Errors need a mark here. */
  end(): void;
}

/** Makes the checker of one run. */
export type CheckerFactory = (cursor: Cursor) => Checker;

/** A node to report an error at later. Only the walk that made it can read it. */
export type Mark = number | object;

/** All that an error says of where it is. */
export interface Location extends Place {
  path: string | null;
  nodeName: string | null;
}

/** A test of a value's UTF-8 bytes. It may give false for a value that it is not sure of. */
export interface SpanTest {
  accepts(bytes: Uint8Array, start: number, end: number): boolean;
}

/** What a cursor asks of the walk that moves it. {@linkcode Cursor} describes the members. */
export interface Walk {
  attributeValue(index: number): string;
  attributeFlags(index: number): number;
  attributeAsWritten(index: number): string | null;
  isSurelyOneOf(index: number, values: readonly string[]): boolean;
  isSurelyToken(index: number): boolean;
  attributePasses(index: number, test: SpanTest): boolean;
  lastTextPasses(test: SpanTest): boolean;
  text(): string;
  isBlank(): boolean;
  asWritten(): string | null;
  namespaceOf(prefix: string): string | null;
  addAttribute(namespace: string | null, local: string, value: string): void;
  addText(value: string): void;
  /** Marks an attribute, or with -1 the current node. */
  mark(attribute: number): Mark;
  locate(mark: Mark): Location;
}

/** The current event. One object serves a whole run, so keep nothing of it but names and marks. */
export class Cursor {
  /** The document's names. A name's `id` is a good index for a cache that lasts one run. */
  readonly names: NameTable;
  /** The name of the element, PI or entity reference. At text it is stale. */
  name: Name;
  /** How many elements are open, counting one that is starting or ending. */
  depth = 0;
  /** At a start tag. Namespace declarations count: their namespace is `XMLNS_NAMESPACE`. */
  attributeCount = 0;
  /** The names to use are the first `attributeCount`. */
  readonly attributeNames: Name[] = [];
  /** Whether the text is a CDATA section. */
  isCdata = false;
  /** Whether the entity reference could not be read. */
  isSkipped = false;
  /** The document's DTD, from its document type or first element on. */
  dtd: Dtd | null = null;
  standalone = false;
  /** Whether the run covers a whole document, not a part of one. */
  wholeDocument = true;
  /** The errors that the driver has not yet taken. */
  readonly errors: XmlError[] = [];
  readonly #walk: Walk;

  constructor(walk: Walk, names: NameTable) {
    this.#walk = walk;
    this.names = names;
    this.name = names.all[0];
  }

  attributeValue(index: number): string {
    return this.#walk.attributeValue(index);
  }

  /** A test that makes no string. If it gives false, the attribute may still have such a value. */
  isSurelyOneOf(index: number, values: readonly string[]): boolean {
    return this.#walk.isSurelyOneOf(index, values);
  }

  /** Likewise, for whether an attribute's value is a name token. */
  isSurelyToken(index: number): boolean {
    return this.#walk.isSurelyToken(index);
  }

  /** Likewise, for any test of an attribute's value. */
  attributePasses(index: number, test: SpanTest): boolean {
    return this.#walk.attributePasses(index, test);
  }

  /** Likewise, for whether the text passes a test and has the end tag right after it. */
  lastTextPasses(test: SpanTest): boolean {
    return this.#walk.lastTextPasses(test);
  }

  /** The row flags of an attribute, such as `DEFAULTED`. */
  attributeFlags(index: number): number {
    return this.#walk.attributeFlags(index);
  }

  /** The text between an attribute's quotes, or null if that is not known. */
  attributeAsWritten(index: number): string | null {
    return this.#walk.attributeAsWritten(index);
  }

  /** The value of the text. On a stream, a string that is kept pins up to 8 kB of input. */
  text(): string {
    return this.#walk.text();
  }

  /** Whether the text is all white space. It makes no string unless the text has references. */
  isBlank(): boolean {
    return this.#walk.isBlank();
  }

  /**
   * The source of a text that has references, or at the end of a tree's element with no children,
   * the source of that element. Otherwise null.
   */
  asWritten(): string | null {
    return this.#walk.asWritten();
  }

  /** What a prefix, or "" for the default, means at the current element, even at its end. */
  namespaceOf(prefix: string): string | null {
    return this.#walk.namespaceOf(prefix);
  }

  /** At a start tag, gives a tree's element an attribute. The cursor's own list stays as it is. */
  addAttribute(namespace: string | null, local: string, value: string): void {
    this.#walk.addAttribute(namespace, local, value);
  }

  /** At an end tag, appends text to a tree's element. A stream has nothing to add to. */
  addText(value: string): void {
    this.#walk.addText(value);
  }

  /** Marks the current node: at an end tag, the element. */
  mark(): Mark {
    return this.#walk.mark(-1);
  }

  /** Marks an attribute of the current start tag. */
  markAttribute(index: number): Mark {
    return this.#walk.mark(index);
  }

  /** Where a mark is, for an error that speaks of a second place. */
  locate(mark: Mark): Location {
    return this.#walk.locate(mark);
  }

  /** Reports a validity error, at a mark or else at the current node. */
  report(
    code: string,
    reason: string,
    details: Readonly<Record<string, string | number>> = {},
    mark: Mark = this.mark(),
  ): void {
    const init = { code, domain: "validity", level: "error", details } as const;
    this.errors.push(new XmlError(reason, { ...init, ...this.locate(mark) }));
  }
}

/** Lists alternatives for an error: `"a", "b" or "c"`. Long lists are cut short. */
export function oneOf(items: readonly string[], most = 12): string {
  const shown = items.length > most
    ? [...items.slice(0, most - 1), `one of ${items.length - most + 1} more`]
    : items;
  return shown.length < 2 ? shown.join("") : `${shown.slice(0, -1).join(", ")} or ${shown.at(-1)}`;
}

/** Quotes a document's value for an error, cut short if it is long. */
export function quote(value: string): string {
  return JSON.stringify(value.length > 80 ? `${value.slice(0, 77).toWellFormed()}...` : value);
}
