// HTML §13.2.5.9 to §13.2.5.31: where the text of title, style, script and their like ends.

import { DASH, endsName, LESS_THAN, SLASH, spells, spellsAnyCase } from "../_ascii.ts";
import type { Input } from "../_input.ts";

function isName(bytes: Uint8Array, at: number, name: string): boolean {
  return name !== "" && spellsAnyCase(bytes, at, name) && endsName(bytes[at + name.length]);
}

function isEndTag(bytes: Uint8Array, at: number, name: string): boolean {
  return bytes[at + 1] === SLASH && isName(bytes, at + 2, name);
}

/** The offset of the next end tag with a name, or the end of the input. */
export function rawTextEnd({ bytes, length }: Input, at: number, name: string): number {
  while ((at = bytes.indexOf(LESS_THAN, at)) >= 0) {
    if (isEndTag(bytes, at, name)) return at;
    at++;
  }
  return length;
}

/** Like `rawTextEnd`, but between "<!--" and "-->" a script may hold a pair of script tags. */
export function scriptEnd({ bytes, length, errors }: Input, at: number, name: string): number {
  let escaped = false;
  let doubleEscaped = false;
  for (; at < length; at++) {
    const byte = bytes[at];
    if (byte === DASH) {
      if (escaped && spells(bytes, at, "-->")) escaped = doubleEscaped = false;
    } else if (byte !== LESS_THAN) continue;
    else if (doubleEscaped) doubleEscaped = !isEndTag(bytes, at, "script");
    else if (isEndTag(bytes, at, name)) return at;
    else if (escaped) doubleEscaped = isName(bytes, at + 1, "script");
    else escaped = spells(bytes, at, "<!--");
  }
  if (escaped) errors?.add("eof-in-script-html-comment-like-text", length);
  return length;
}
