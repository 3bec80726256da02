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

/** Whether the bytes of a span are the code units of one of some texts, and all ASCII. */
export function spellsOneOf(
  bytes: Uint8Array,
  start: number,
  end: number,
  texts: readonly string[],
): boolean {
  for (let index = 0; index < texts.length; index++) {
    const text = texts[index];
    if (text.length !== end - start) continue;
    let at = start;
    while (at < end && bytes[at] < 0x80 && bytes[at] === text.charCodeAt(at - start)) at++;
    if (at === end) return true;
  }
  return false;
}

const IN_TOKEN = /* @__PURE__ */ Uint8Array.from(
  { length: 256 },
  (_, byte) => Number(/[\w.:-]/.test(String.fromCharCode(byte))),
);

/** Whether a span is one name token of ASCII characters. */
export function isAsciiToken({ bytes }: Source, start: number, end: number): boolean {
  let at = start;
  while (at < end && IN_TOKEN[bytes[at]] === 1) at++;
  return at === end && end > start;
}
