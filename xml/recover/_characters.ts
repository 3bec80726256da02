// The first step of recovery: a text in which every character is one that XML allows.

import { describeChar, isChar } from "../../dom/_chars.ts";
import { findEncoding } from "../../dom/_encodings.ts";
import { decodeUtf8 } from "../../dom/_source.ts";
import type { InputDecoder } from "../encoding/_decoder.ts";
import { transcoder } from "../encoding/_transcoders.ts";

/** How far into the input a misplaced declaration is looked for. */
const HEAD_BYTES = 1024;
const NEXT_LINE = 0x85;

/** A character that was replaced, at its offset in the mended text. */
export interface CharacterFault {
  readonly at: number;
  readonly code: string;
  readonly reason: string;
}

/** The code point at an offset, or -1 if the bytes there are not UTF-8. */
function codePointAt(bytes: Uint8Array, at: number): number {
  const lead = bytes[at];
  if (lead < 0x80) return lead;
  if (lead < 0xc2 || lead > 0xf4) return -1;
  const length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  let code = lead & (0xff >> (length + 1));
  for (let i = 1; i < length; i++) {
    if ((bytes[at + i] & 0xc0) !== 0x80) return -1;
    code = code << 6 | (bytes[at + i] & 0x3f);
  }
  return code <= 0x10ffff && (code & 0xfff800) !== 0xd800 && lengthOf(code) === length ? code : -1;
}

function lengthOf(code: number): number {
  return code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
}

/** Whether a document's declaration says XML 1.1. */
export function declaresXml11(utf8: Uint8Array): boolean {
  return /^<\?xml\s+version\s*=\s*["']1\.1["']/.test(decodeUtf8(utf8, 0, HEAD_BYTES));
}

/** Applies the encoding of a declaration that the decoder missed because something precedes it. */
export function applyLateEncoding(bytes: Uint8Array, decoder: InputDecoder): Uint8Array {
  const late = /^[^<]+<\?xml\s[^>]*encoding\s*=\s*["']([\w.-]+)/;
  const encoding = findEncoding(late.exec(decodeUtf8(bytes, 0, HEAD_BYTES))?.[1] ?? "utf-8");
  if (encoding === null || encoding.startsWith("utf-")) return bytes;
  decoder.encoding = encoding;
  return transcoder(encoding)(bytes, true);
}

/**
 * Reads each byte that is not UTF-8 as windows-1252, and puts U+FFFD for what is no character of
 * XML or of another `encoding`. One character replaces one, so lines and columns stay.
 */
export function mendCharacters(
  utf8: Uint8Array,
  encoding: string | null,
  xml11: boolean,
): { mended: Uint8Array; faults: CharacterFault[] } {
  const allowed = (code: number): boolean =>
    isChar(code, false) && !(xml11 && code >= 0x7f && code < 0xa0 && code !== NEXT_LINE);
  const faults: CharacterFault[] = [];
  const encoder = new TextEncoder();
  const western = new TextDecoder("windows-1252");
  let output: Uint8Array | null = null;
  let length = 0;
  let from = 0;
  for (let at = 0; at < utf8.length;) {
    const code = codePointAt(utf8, at);
    const next = at + lengthOf(code);
    if (code < 0 || !allowed(code)) {
      output ??= new Uint8Array(at + 3 * (utf8.length - at));
      output.set(utf8.subarray(from, at), length);
      length += at - from;
      from = next;
      const guess = code < 0 && encoding === "utf-8" ? western.decode(utf8.subarray(at, next)) : "";
      const char = guess !== "" && allowed(guess.charCodeAt(0)) ? guess : "\uFFFD";
      const cause = code >= 0
        ? `Character ${describeChar(code)} is not allowed in XML`
        : encoding === null
        ? "The string has a lone surrogate"
        : `Byte${guess && ` 0x${utf8[at].toString(16).toUpperCase()}`} is not valid ` +
          `${encoding.toUpperCase()} here`;
      faults.push({
        at: length,
        code: code < 0 && encoding !== null ? "invalid-bytes" : "invalid-character",
        reason: `${cause}: it is read as "${char}"`,
      });
      length += encoder.encodeInto(char, output.subarray(length)).written;
    }
    at = next;
  }
  output?.set(utf8.subarray(from), length);
  return { mended: output?.subarray(0, length + utf8.length - from) ?? utf8, faults };
}
