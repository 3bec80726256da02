// HTML §13.2.3.5: the input stream. It is held as valid UTF-8, with line ends as they came.

import { describeChar } from "../../dom/_chars.ts";
import { STORED } from "../../dom/_rows.ts";
import { decodeUtf8, Source } from "../../dom/_source.ts";
import type { ErrorLog } from "./_errors.ts";

const REPLACEMENT_LENGTH = 3;
const PIECE = 1 << 16;

/** What bytes are, if they are read as UTF-8. */
export function classifyUtf8(bytes: Uint8Array): "ascii" | "valid" | "invalid" {
  const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  let units = 0;
  try {
    for (let start = 0, end; start < bytes.length; start = end) {
      end = Math.min(start + PIECE, bytes.length);
      while (end < bytes.length && (bytes[end] & 0xc0) === 0x80) end++;
      units += decoder.decode(bytes.subarray(start, end)).length;
    }
  } catch {
    return "invalid";
  }
  return units === bytes.length ? "ascii" : "valid";
}

function decodeBytes(bytes: Uint8Array, encoding: string): string {
  if (encoding === "replacement") return bytes.length > 0 ? "\uFFFD" : "";
  if (encoding === "x-user-defined") {
    return Array.from(bytes, (byte) => String.fromCharCode(byte < 0x80 ? byte : 0xf700 + byte))
      .join("");
  }
  // Unless it streams, the decoder of some versions of Node.js reads windows-1252 as ISO-8859-1.
  const decoder = new TextDecoder(encoding, { ignoreBOM: true });
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

/** Calls `visit` with each match in a text and the offset that it has in UTF-8. */
function eachMatch(text: string, pattern: RegExp, visit: (code: number, at: number) => void): void {
  const encoder = new TextEncoder();
  let from = 0;
  let offset = 0;
  for (const { index } of text.matchAll(pattern)) {
    offset += encoder.encode(text.slice(from, index)).length;
    visit(text.codePointAt(from = index)!, offset);
  }
}

/** The text to parse, and where its errors go. */
export class Input {
  /** The text, and then a zero, so that a loop which stops at U+0000 needs no other bound. */
  readonly bytes: Uint8Array;
  readonly length: number;
  readonly source: Source;
  /** Null if nobody asked for errors. */
  readonly errors: ErrorLog | null;
  /** The flags that every value starts with: `STORED` if spans cannot be trusted to spell it. */
  baseFlags = 0;
  /** UTF-8 has U+FFFD for a lone surrogate. These are the real ones, by offset. */
  readonly #surrogates = new Map<number, number>();

  private constructor(utf8: Uint8Array, file: string | null, errors: ErrorLog | null) {
    this.length = utf8.length;
    this.bytes = new Uint8Array(utf8.length + 1);
    this.bytes.set(utf8);
    this.source = new Source(this.bytes, this.length, file);
    this.errors = errors;
    if (errors === null) return;
    const unwanted = /[^\P{Cc}\0\t\n\f\r]|\p{Noncharacter_Code_Point}/gu;
    eachMatch(decodeUtf8(utf8, 0, utf8.length), unwanted, (code, at) => {
      const kind = code < 0xa0 ? "control-character" : "noncharacter";
      errors.add(`${kind}-in-input-stream`, at, describeChar(code));
    });
  }

  static fromString(text: string, file: string | null, errors: ErrorLog | null): Input {
    const input = new Input(new TextEncoder().encode(text), file, errors);
    if (text.isWellFormed()) return input;
    input.baseFlags = STORED;
    eachMatch(text, /\p{Cs}/gu, (code, at) => {
      input.#surrogates.set(at, code);
      errors?.add("surrogate-in-input-stream", at, describeChar(code));
    });
    return input;
  }

  /** Reads bytes that have no byte order mark. Those that mean nothing become U+FFFD. */
  static fromBytes(
    bytes: Uint8Array,
    encoding: string,
    file: string | null,
    errors: ErrorLog | null,
  ): Input {
    if (encoding === "utf-8" && classifyUtf8(bytes) !== "invalid") {
      return new Input(bytes, file, errors);
    }
    const text = decodeBytes(bytes, encoding);
    if (errors !== null && !isValid(bytes, encoding)) {
      eachMatch(text, /\uFFFD+/g, (_, at) => errors.add("invalid-bytes", at, encoding));
    }
    return Input.fromString(text, file, errors);
  }

  /** The characters of a span, as written. */
  slice(start: number, end: number): string {
    let text = "";
    for (let at = start; this.baseFlags !== 0 && at < end; at++) {
      const surrogate = this.#surrogates.get(at);
      if (surrogate === undefined) continue;
      text += this.source.slice(start, at) + String.fromCharCode(surrogate);
      start = at + REPLACEMENT_LENGTH;
    }
    return start < end ? text + this.source.slice(start, end) : text;
  }
}

function isValid(bytes: Uint8Array, encoding: string): boolean {
  try {
    new TextDecoder(encoding, { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}
