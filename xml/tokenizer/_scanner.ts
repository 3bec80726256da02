import { describeChar, isChar, NAME_PATTERN } from "../../dom/_chars.ts";
import type { EntityDeclaration } from "../../dom/_declarations.ts";
import type { Place, XmlError, XmlErrorInit } from "../../dom/_error.ts";
import { HAS_BREAKS, HAS_LINE_ENDS } from "../../dom/_rows.ts";
import { decodeUtf8, type Source } from "../../dom/_source.ts";
import type { InputDecoder } from "../encoding/_decoder.ts";
import { type Context, SUSPENDED } from "./_context.ts";
import type { Lexeme } from "./_lexicon.ts";

/** How many zero bytes follow a source's text, so that loops stop there and may read ahead. */
export const PADDING = 8;

const TAB = 0x09;
const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const SPACE = 0x20;
const DELETE = 0x7f;
const NEXT_LINE = 0x85;
const LINE_SEPARATOR = 0x2028;
const BAD_SEQUENCE = -1;

// What a byte is to `Scanner.run`.
export const PLAIN = 0;
const STOP = 1;
const BREAK = 2;
/** It starts a character of two bytes, or of three, that is allowed whatever the others are. */
const LEADS_TWO = 3;
const LEADS_THREE = 4;
const UNUSUAL = 5;

/** Makes the table with which {@linkcode Scanner.run} reads up to any of some ASCII characters. */
export function stopsAt(stops: string, { attribute = false } = {}): Uint8Array {
  const table = new Uint8Array(256).fill(UNUSUAL).fill(PLAIN, SPACE, DELETE);
  table.fill(LEADS_TWO, 0xc3, 0xe0).fill(LEADS_THREE, 0xe3, 0xed);
  table[0xe1] = table[0xee] = LEADS_THREE;
  table[TAB] = table[LINE_FEED] = attribute ? BREAK : PLAIN;
  for (const stop of stops) table[stop.charCodeAt(0)] = STOP;
  return table;
}

/** 1 for each byte that may be part of a name. Those beyond ASCII are checked once, when interned. */
const IN_NAME = /* @__PURE__ */ (() => {
  const table = new Uint8Array(256).fill(1, 0x80);
  for (const [first, last] of ["az", "AZ", "0:", "-.", "__"]) {
    table.fill(1, first.charCodeAt(0), last.charCodeAt(0) + 1);
  }
  return table;
})();

let namePrefix: RegExp | undefined;

/** The part of a text that is a name, or with `token` a name token. */
function leadingName(text: string, token: boolean): string {
  if (/^[a-z_:][\w.:-]*$/i.test(text)) return text;
  namePrefix ??= new RegExp(`^${NAME_PATTERN}`, "u");
  return (namePrefix.exec(token ? `_${text}` : text)?.[0] ?? "").slice(token ? 1 : 0);
}

function utf8Length(code: number): number {
  return code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
}

/** More that an error can say. */
export type ErrorExtras = Partial<XmlErrorInit>;

/** The text of the document or of an entity. */
export interface EntityText {
  readonly source: Source;
  readonly view: DataView;
  /** What decoded it; null for the replacement text of an internal entity. */
  readonly decoder: InputDecoder | null;
}

/**
 * A place in the text of one entity, and the ways to read characters, names and white space there.
 *
 * A method that meets the end of a text that is still arriving throws `SUSPENDED`.
 */
export class Scanner {
  readonly context: Context;
  readonly source: Source;
  readonly decoder: InputDecoder | null;
  bytes: Uint8Array;
  view: DataView;
  at = 0;
  /** Whether all of the text is here. */
  complete = true;
  /** The row flags of what `run` has passed. The caller clears them. */
  flags = 0;
  /** How far `run` came before it last suspended. */
  reached = 0;

  /** The text that refers to this one, and where. */
  parent: Scanner | null = null;
  referenceStart = 0;
  entity: EntityDeclaration | null = null;
  /** How many entities are open, this one included. */
  nesting = 0;
  /** How many elements were open when this text began. */
  elementDepth = 0;
  /** Whether this is a parameter entity whose reference is inside a declaration. */
  inDeclaration = false;

  constructor(context: Context, text: EntityText) {
    this.context = context;
    this.source = text.source;
    this.decoder = text.decoder;
    this.bytes = text.source.bytes;
    this.view = text.view;
  }

  /** The nearest text that is a file of its own: the document or an external entity. */
  get file(): Scanner {
    return this.decoder !== null ? this : this.parent!.file;
  }

  /** Whether this is markup that recovery wrote, to be read in place of some of its parent. */
  get isPatch(): boolean {
    return this.parent !== null && this.entity === null;
  }

  /** Whether an offset is at the end of the whole text. */
  endsAt(at: number): boolean {
    if (at < this.source.length) return false;
    if (!this.complete) throw SUSPENDED;
    return true;
  }

  /** Checks characters from an offset on, and gives that of the first stop or of the end. */
  run(at: number, stops: Uint8Array): number {
    const bytes = this.bytes;
    for (;;) {
      let kind = stops[bytes[at]];
      while (kind === PLAIN) kind = stops[bytes[++at]];
      if (kind === STOP) return at;
      if (kind === LEADS_TWO && (bytes[at + 1] & 0xc0) === 0x80) at += 2;
      else if (kind === LEADS_THREE && (this.view.getUint16(at + 1) & 0xc0c0) === 0x8080) at += 3;
      else if (kind === BREAK) {
        this.flags |= HAS_BREAKS;
        at++;
      } else {
        const next = this.#unusual(at, stops[LINE_FEED] === BREAK);
        if (next === at) return at;
        at = next;
      }
    }
  }

  #unusual(at: number, attribute: boolean): number {
    this.reached = at;
    if (this.endsAt(at)) return at;
    const code = this.#codePoint(at);
    const xml11 = this.context.xml11;
    if (this.decoder === null) {
      // Replacement text was checked when it was declared, and its line ends are data.
      if (attribute && code === CARRIAGE_RETURN) this.flags |= HAS_BREAKS;
    } else if (this.#isLineEnd(code)) {
      if (code === CARRIAGE_RETURN && !this.endsAt(at + 1)) this.#codePoint(at + 1);
      this.flags |= attribute ? HAS_LINE_ENDS | HAS_BREAKS : HAS_LINE_ENDS;
    } else if (code === BAD_SEQUENCE) this.#badBytes(at);
    else if (!isChar(code, false) || (xml11 && code >= DELETE && code < 0xa0)) {
      const how = xml11 && isChar(code, true) ? "except as a character reference" : "in XML";
      this.fail("invalid-character", `Character ${describeChar(code)} is not allowed ${how}`, at);
    }
    return at + utf8Length(code);
  }

  #isLineEnd(code: number): boolean {
    return code === CARRIAGE_RETURN ||
      (this.context.xml11 && (code === NEXT_LINE || code === LINE_SEPARATOR));
  }

  #codePoint(at: number): number {
    const lead = this.bytes[at];
    if (lead < 0x80) return lead;
    if (lead < 0xc2 || lead > 0xf4) return BAD_SEQUENCE;
    const length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    let code = lead & (0xff >> (length + 1));
    for (let i = 1; i < length; i++) {
      if (this.endsAt(at + i) || (this.bytes[at + i] & 0xc0) !== 0x80) return BAD_SEQUENCE;
      code = code << 6 | (this.bytes[at + i] & 0x3f);
    }
    const scalar = code <= 0x10ffff && (code & 0xfff800) !== 0xd800;
    return scalar && utf8Length(code) === length ? code : BAD_SEQUENCE;
  }

  #badBytes(at: number): never {
    const encoding = this.decoder!.encoding;
    if (encoding === null) this.fail("invalid-character", "The string has a lone surrogate", at);
    const byte = encoding === "utf-8" ? ` 0x${this.bytes[at].toString(16).toUpperCase()}` : "";
    const reason = `Byte${byte} is not valid ${encoding.toUpperCase()} here: ` +
      "declare the encoding that the text was saved in";
    this.fail("invalid-bytes", reason, at, { details: { encoding } });
  }

  /** The offset of the first byte from `at` on that is not white space. */
  afterSpace(at: number): number {
    for (;;) {
      at = this.afterAsciiSpace(at);
      if (this.bytes[at] < 0x80 || !this.context.xml11 || this.decoder === null) return at;
      const code = this.#codePoint(at);
      if (!this.#isLineEnd(code)) return at;
      at += utf8Length(code);
    }
  }

  /** Like `afterSpace`, without the line ends of XML 1.1. It never throws. */
  afterAsciiSpace(at: number): number {
    const bytes = this.bytes;
    let byte = bytes[at];
    while (byte === SPACE || byte === LINE_FEED || byte === TAB || byte === CARRIAGE_RETURN) {
      byte = bytes[++at];
    }
    return at;
  }

  /** Moves past white space, and tells whether there was any. */
  skipSpace(): boolean {
    const start = this.at;
    this.at = this.afterSpace(start);
    return this.at > start;
  }

  /** Whether some ASCII text is at an offset. */
  has(text: string, at: number = this.at): boolean {
    for (let i = 0; i < text.length; i++) {
      if (this.bytes[at + i] === text.charCodeAt(i)) continue;
      this.endsAt(at + i);
      return false;
    }
    return true;
  }

  /** Moves past some ASCII text if it is next. */
  take(text: string): boolean {
    if (!this.has(text)) return false;
    this.at += text.length;
    return true;
  }

  /** Moves past some ASCII text, which must be next. */
  expect(text: string, purpose: string): void {
    if (!this.take(text)) this.expected(`"${text}" ${purpose}`);
  }

  /** The name at an offset, or null if none starts there. */
  nameAt(start: number): Lexeme | null {
    const known = this.knownNameAt(start);
    if (known !== null) return known;
    const text = this.#newName(start, false);
    if (text === "") return null;
    const end = this.#afterName(start);
    const ascii = text.length === end - start;
    return this.context.lexicon.intern(text, ascii ? this.bytes.subarray(start, end) : undefined);
  }

  /** The name at an offset, if it has come before. It never throws. */
  knownNameAt(start: number): Lexeme | null {
    const end = this.#afterName(start);
    if (end >= this.source.length) return null;
    return this.context.lexicon.cached(this.view, start, end - start);
  }

  #afterName(at: number): number {
    const bytes = this.bytes;
    while (IN_NAME[bytes[at]] === 1) at++;
    return at;
  }

  /** Whether the name at an offset is the given one. */
  spells(name: Lexeme | null, start: number): boolean {
    if (name === null) return false;
    const end = start + name.length;
    return end < this.source.length && IN_NAME[this.bytes[end]] === 0 &&
      name.isAt(this.view, start);
  }

  #newName(start: number, token: boolean): string {
    const limit = this.context.limits.maxNameLength;
    let end = start;
    while (!this.endsAt(end) && IN_NAME[this.bytes[end]] === 1) {
      const code = this.#codePoint(end);
      if (code === BAD_SEQUENCE || this.#isLineEnd(code)) break;
      end += utf8Length(code);
      if (end - start > limit) {
        this.exceeded(`A name is longer than ${limit} bytes`, "maxNameLength", start);
      }
    }
    return leadingName(decodeUtf8(this.bytes, start, end), token);
  }

  /** Moves past a name, which must be next. */
  name(what: string): Lexeme {
    const name = this.nameAt(this.at) ?? this.expected(what);
    this.at += name.length;
    return name;
  }

  /** Moves past a name token, which must be next. */
  nameToken(): string {
    const token = this.#newName(this.at, true) || this.expected("a name token");
    for (const char of token) this.at += utf8Length(char.codePointAt(0)!);
    return token;
  }

  /** Whether the byte at an offset could go on a name. */
  continuesName(at: number): boolean {
    return IN_NAME[this.bytes[at]] === 1;
  }

  /** Where errors at an offset are shown: in an internal entity, at the reference to it. */
  place(at: number): Place {
    return this.decoder !== null ? this.source.place(at) : this.parent!.place(this.referenceStart);
  }

  /** The line and column of {@linkcode Scanner.place}, at less cost. */
  position(at: number): { readonly line: number; readonly column: number } {
    return this.decoder !== null
      ? this.source.position(at)
      : this.parent!.position(this.referenceStart);
  }

  lineAt(at: number): number {
    return this.position(at).line;
  }

  /** Makes an error at an offset. */
  error(code: string, reason: string, at: number, extras?: ErrorExtras): XmlError {
    if (this.decoder === null && this.entity !== null) {
      reason += `, in entity "${this.entity.name}"`;
    }
    return this.context.error(reason, { code, domain: "parser", ...this.place(at), ...extras });
  }

  fail(code: string, reason: string, at: number = this.at, extras?: ErrorExtras): never {
    throw new Failure(
      code,
      this,
      at,
      (more) => this.error(code, reason, at, { ...extras, ...more }),
    );
  }

  /** Reports a warning, or with `extras.level` an error that is not fatal. */
  warn(code: string, reason: string, at: number, extras?: ErrorExtras): void {
    this.context.report(() => this.error(code, reason, at, { level: "warning", ...extras }));
  }

  /** Reports a breach of Namespaces in XML as the options ask. */
  namespaceError(code: string, reason: string, at: number, name: string): void {
    const extras = { domain: "namespace", details: { name } } as const;
    if (this.context.options.namespaces !== "report") this.fail(code, reason, at, extras);
    this.warn(code, reason, at, { ...extras, level: "error" });
  }

  /** Fails because of a limit, and names the option that raises it. */
  exceeded(what: string, option: string, at: number = this.at): never {
    const huge = option === "maxAmplification" || option === "huge" ? "" : ' or "huge"';
    const reason = `${what}: option "${option}"${huge} raises this limit`;
    this.fail("limit-exceeded", reason, at, { details: { option } });
  }

  /** Fails because what is at an offset is not what the grammar needs. */
  expected(what: string, at: number = this.at): never {
    const extras = { details: { expected: what } };
    if (this.endsAt(at)) {
      const text = this.parent === null ? "input" : "entity";
      this.fail("unexpected-end", `Expected ${what} but the ${text} ends`, at, extras);
    }
    const code = this.#codePoint(at);
    if (code === BAD_SEQUENCE) this.#badBytes(at);
    const char = String.fromCodePoint(code);
    const found = /[\p{C}\p{Z}]/u.test(char) ? describeChar(code) : `"${char}"`;
    const shown = code === SPACE ? "a space" : char === '"' ? `'"'` : found;
    this.fail("unexpected-character", `Expected ${what} but found ${shown}`, at, extras);
  }
}

/** A fatal error on its way out. It is made late, so that its line may first arrive whole. */
export class Failure {
  readonly code: string;
  /** The text in which it lies, and where. */
  readonly input: Scanner;
  readonly at: number;
  readonly toError: (extras?: ErrorExtras) => XmlError;

  constructor(code: string, input: Scanner, at: number, toError: Failure["toError"]) {
    this.code = code;
    this.input = input;
    this.at = at;
    this.toError = toError;
  }
}
