// A changed text or attribute value. Its start and its end stay as they were spelled, for as far
// as they still mean the same.

import { isChar, isSpace } from "../../_chars.ts";
import { normalizeLineEnds, predefinedEntity, type Source } from "../../_source.ts";
import type { Edition } from "./_edition.ts";
import type { Splicer } from "./_splicer.ts";

const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const AMPERSAND = 0x26;
const APOSTROPHE = 0x27;
const SEMICOLON = 0x3b;

/** The offsets that divide a span into references, line ends, spaces and words. */
function boundaries({ bytes }: Source, start: number, end: number): number[] {
  const offsets = [start];
  for (let at = start; at < end; offsets.push(at)) {
    const first = bytes[at++];
    if (first === CARRIAGE_RETURN && bytes[at] === LINE_FEED && at < end) at++;
    if (isSpace(first)) continue;
    while (at < end && bytes[at] !== AMPERSAND && !isSpace(bytes[at])) {
      if (bytes[at++] === SEMICOLON && first === AMPERSAND) break;
    }
  }
  return offsets;
}

/** Turns a value that was escaped for double quotes into one for the given kind. */
export function inQuotes(escaped: string, quote: number): string {
  if (quote !== APOSTROPHE) return escaped;
  return escaped.replaceAll("&quot;", '"').replaceAll("'", "&apos;");
}

export class ValueWriter {
  readonly #source: Source;
  readonly #edition: Edition;
  readonly #out: Splicer;

  constructor(source: Source, edition: Edition, out: Splicer) {
    this.#source = source;
    this.#edition = edition;
    this.#out = out;
  }

  /** Writes a value in place of a span, which may be empty. `quote` is 0 for content. */
  write(value: string, start: number, end: number, quote: number): void {
    const out = this.#out;
    const offsets = boundaries(this.#source, start, end);
    const meaning = (index: number): string | null =>
      this.#meaning(offsets[index], offsets[index + 1], quote !== 0);
    let first = 0;
    let last = offsets.length - 1;
    let from = 0;
    let to = value.length;
    for (let text; first < last && (text = meaning(first)) !== null; first++) {
      if (!value.startsWith(text, from)) break;
      from += text.length;
    }
    for (let text; first < last && (text = meaning(last - 1)) !== null; last--) {
      if (to - text.length < from || !value.endsWith(text, to)) break;
      to -= text.length;
    }
    const { escapers } = this.#edition.style;
    const changed = value.slice(from, to);
    if (quote === 0) {
      out.copyData(start, offsets[first]);
      out.text(escapers.text.escape(changed));
      return out.copyData(offsets[last], end);
    }
    const escaped = escapers.attribute.escape(changed);
    out.copy(start, offsets[first]);
    out.text(inQuotes(escaped, quote));
    out.copy(offsets[last], end);
  }

  /** What a piece of source stands for, or null if that takes more than a look at it. */
  #meaning(start: number, end: number, inAttribute: boolean): string | null {
    const { bytes, xml11 } = this.#source;
    const piece = this.#source.slice(start, end);
    // XML 1.1 §2.11: a U+0085 after a carriage return is part of the same line end.
    const split = xml11 &&
      (bytes[end - 1] === CARRIAGE_RETURN || bytes[start - 1] === CARRIAGE_RETURN);
    if (split || !this.#edition.fits(start, end)) return null;
    let text: string | null | undefined;
    if (!piece.startsWith("&")) text = normalizeLineEnds(piece, xml11);
    else if (/^&#(\d+|x[\da-fA-F]+);$/.test(piece)) {
      const code = Number(`0${piece.slice("&#".length, -1)}`);
      return isChar(code, xml11) ? String.fromCodePoint(code) : null;
    } else if (piece.endsWith(";")) {
      const name = piece.slice(1, -1);
      const predefined = predefinedEntity(name);
      if (predefined !== undefined) return predefined;
      // The text of an entity may be a repair of what its source says.
      if (!this.#edition.repaired) text = this.#edition.dtd?.entity(name)?.value;
    }
    if (typeof text !== "string" || /[<&]|\]\]>/.test(text)) return null;
    return inAttribute ? text.replace(/[\t\n\r]/g, " ") : text;
  }
}
