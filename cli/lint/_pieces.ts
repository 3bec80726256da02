// libxml2 hands text on in pieces, and its dumps show where they end.

import { normalizeLineEnds, predefinedEntity } from "../../dom/_source.ts";

/** A piece that starts beyond ASCII ends once it has this many bytes. */
const SLOW_PIECE = 300;

/** The length of a text in UTF-8. */
export function byteLength(text: string): number {
  return /^[\0-\x7f]*$/.test(text) ? text.length : new TextEncoder().encode(text).length;
}

/** The character of a reference, by what stands between `&` and `;`. An entity's gives nothing. */
export function referencedChar(name: string): string | undefined {
  if (!name.startsWith("#")) return predefinedEntity(name);
  return String.fromCodePoint(Number(`0${name.slice(1)}`));
}

function* slowPieces(text: string): Generator<string> {
  let piece = "";
  let length = 0;
  for (const char of text) {
    piece += char;
    if ((length += byteLength(char)) < SLOW_PIECE) continue;
    yield piece;
    piece = "";
    length = 0;
  }
  if (piece !== "") yield piece;
}

/** The pieces of some text as written: each reference, each ASCII line, and the rest of a run. */
export function* piecesOf(written: string): Generator<string> {
  const piece = /&([^;]+);|((?:\r\n)?[^&\r\x80-\uffff]+|\r\n)|[^&]+/g;
  for (const [text, name, ascii] of written.matchAll(piece)) {
    if (name !== undefined) yield referencedChar(name) ?? text;
    else if (ascii !== undefined) yield ascii.replace("\r", "");
    else yield* slowPieces(normalizeLineEnds(text, false));
  }
}
