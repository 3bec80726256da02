// White space in the source, where XML 1.1 §2.11 lets U+0085 and U+2028 stand for line feeds.

import { isSpace } from "../../_chars.ts";
import type { Source } from "../../_source.ts";

/** How many bytes the white space character at an offset has, or 0 if there is none. */
export function spaceAt({ bytes, xml11 }: Source, at: number): number {
  if (isSpace(bytes[at])) return 1;
  if (!xml11) return 0;
  if (bytes[at] === 0xc2) return bytes[at + 1] === 0x85 ? 2 : 0;
  return bytes[at] === 0xe2 && bytes[at + 1] === 0x80 && bytes[at + 2] === 0xa8 ? 3 : 0;
}

/** Like `spaceAt`, for the character that ends at an offset. */
export function spaceBefore(source: Source, at: number): number {
  for (let length = 1; length <= 3 && length <= at; length++) {
    if (spaceAt(source, at - length) === length) return length;
  }
  return 0;
}
