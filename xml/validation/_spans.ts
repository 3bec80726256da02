import { isBlank, isSpace } from "../../dom/_chars.ts";
import { NEEDS_DECODING } from "../../dom/_rows.ts";
import type { Source } from "../../dom/_source.ts";

const AMPERSAND = 0x26;

/** Whether the value of a span is all white space. */
export function isBlankSpan(source: Source, start: number, end: number, flags: number): boolean {
  const { bytes } = source;
  let at = start;
  while (at < end && isSpace(bytes[at])) at++;
  if (at === end) return true;
  // A reference, or one of XML 1.1's line ends, may yet stand for white space.
  const mayBe = (flags & NEEDS_DECODING) !== 0 && (bytes[at] === AMPERSAND || bytes[at] >= 0x80);
  return mayBe && isBlank(source.value(at, end, flags));
}

/** Where an error in a text is shown: past its leading white space, unless that is all of it. */
export function placeOfText({ bytes }: Source, start: number, end: number): number {
  for (let at = start; at < end; at++) if (!isSpace(bytes[at])) return at;
  return start;
}
