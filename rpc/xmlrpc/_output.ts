import { describeChar, isChar } from "../../dom/_chars.ts";
import { decodeUtf8 } from "../../dom/_source.ts";
import type { Markup } from "./_markup.ts";

const SPACE = 0x20;
const AMPERSAND = 0x26;
const MINUS = 0x2d;
const ZERO = 0x30;
const LESS_THAN = 0x3c;
const GREATER_THAN = 0x3e;
const WORD = 8;
const FIRST_SIZE = 1 << 12;
/** A buffer up to this size is kept for the next message, since fresh memory is slow to touch. */
const LARGEST_KEPT = 1 << 22;
/** The most bytes that one UTF-16 code unit becomes, as `&amp;` or `&#13;`. */
const WIDEST_UNIT = 5;
/** Text longer than this is left to the runtime's encoder, which is slow to start but then fast. */
const LONG_TEXT = 200;

/** Thrown for a value with no form. Whoever knows the path makes the error. */
export class Refusal {
  readonly reason: string;

  constructor(reason: string) {
    this.reason = reason;
  }
}

/** A `<value>` that has been written already, in UTF-8. */
export class Fragment {
  readonly bytes: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
  }
}

function escapeChar(char: string): string {
  if (char === "&") return "&amp;";
  if (char === "<") return "&lt;";
  if (char === ">") return "&gt;";
  // XML 1.0 §2.11: a raw carriage return would be read as a line feed.
  if (char === "\r") return "&#13;";
  const code = char.codePointAt(0)!;
  if (isChar(code, false)) return char;
  throw new Refusal(`XML cannot hold the character ${describeChar(code)}: send the text as bytes`);
}

let spare: Output | undefined;

/** A message's UTF-8 as it is written. */
export class Output {
  #bytes = new Uint8Array(FIRST_SIZE);
  #view = new DataView(this.#bytes.buffer);
  #length = 0;

  /** An empty output, which is the caller's until `finish`. */
  static take(): Output {
    const output = spare ?? new Output();
    spare = undefined;
    return output;
  }

  /** Gives a copy of what was written. */
  finish(): Uint8Array<ArrayBuffer> {
    return this.#bytes.slice(0, this.#release());
  }

  /** Like `finish`, but gives a string for what is short. */
  finishAsBody(): Uint8Array<ArrayBuffer> | string {
    return this.#length > FIRST_SIZE ? this.finish() : decodeUtf8(this.#bytes, 0, this.#release());
  }

  /** Makes this the spare, and gives the length that it had. */
  #release(): number {
    const length = this.#length;
    this.#length = 0;
    if (this.#bytes.length <= LARGEST_KEPT) spare = this;
    return length;
  }

  markup({ words, length }: Markup): void {
    let at = this.#reserve(length + WORD);
    const view = this.#view;
    this.#length = at + length;
    for (let i = 0; i < words.length; i++, at += WORD) view.setFloat64(at, words[i], true);
  }

  fragment({ bytes }: Fragment): void {
    const at = this.#reserve(bytes.length);
    this.#bytes.set(bytes, at);
    this.#length += bytes.length;
  }

  /** Writes text that needs no escaping. */
  raw(text: string): void {
    if (text.length > LONG_TEXT) return this.#encode(text);
    let at = this.#reserve(text.length);
    const bytes = this.#bytes;
    for (let i = 0; i < text.length; i++) bytes[at++] = text.charCodeAt(i);
    this.#length = at;
  }

  /** Writes an integer of 32 bits. */
  integer(value: number): void {
    let at = this.#reserve("-2147483648".length);
    const bytes = this.#bytes;
    if (value < 0) bytes[at++] = MINUS;
    let rest = Math.abs(value) >>> 0;
    for (let power = 10; power <= rest; power *= 10) at++;
    this.#length = at + 1;
    do {
      const tenth = rest / 10 >>> 0;
      bytes[at--] = ZERO + rest - tenth * 10;
      rest = tenth;
    } while (rest > 0);
  }

  /** Writes character data. */
  text(text: string): void {
    if (text.length > LONG_TEXT) {
      return this.#encode(text.replace(/[^\t\n -%'-;=?-\uD7FF\uE000-\uFFFD]/gu, escapeChar));
    }
    let at = this.#reserve(text.length * WIDEST_UNIT);
    const bytes = this.#bytes;
    for (let i = 0; i < text.length; i++) {
      const unit = text.charCodeAt(i);
      if (unit < 0x80) {
        if (
          unit > GREATER_THAN ||
          (unit >= SPACE && unit !== AMPERSAND && unit !== LESS_THAN && unit !== GREATER_THAN)
        ) bytes[at++] = unit;
        else {
          const escaped = escapeChar(text[i]);
          for (let j = 0; j < escaped.length; j++) bytes[at++] = escaped.charCodeAt(j);
        }
        continue;
      }
      const code = text.codePointAt(i)!;
      if (!isChar(code, false)) escapeChar(text[i]);
      if (code > 0xffff) i++;
      at = putUtf8(bytes, at, code);
    }
    this.#length = at;
  }

  #encode(text: string): void {
    const at = this.#reserve(text.length * 3);
    this.#length += new TextEncoder().encodeInto(text, this.#bytes.subarray(at)).written;
  }

  /** Makes room for more bytes, and gives the offset of the first. */
  #reserve(count: number): number {
    if (this.#length + count > this.#bytes.length) this.#grow(count);
    return this.#length;
  }

  #grow(count: number): void {
    const bytes = new Uint8Array(Math.max(2 * this.#bytes.length, this.#length + count));
    bytes.set(this.#bytes.subarray(0, this.#length));
    this.#bytes = bytes;
    this.#view = new DataView(bytes.buffer);
  }
}

/** Writes a code point beyond ASCII, and gives the offset after it. */
function putUtf8(bytes: Uint8Array, at: number, code: number): number {
  const more = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  bytes[at++] = 0xff80 >> more | code >> 6 * more;
  for (let shift = 6 * more - 6; shift >= 0; shift -= 6) bytes[at++] = 0x80 | code >> shift & 0x3f;
  return at;
}
