// Where the parts of a start tag are. The parser has found it well-formed.

import { isSpace } from "../../_chars.ts";

const QUOTE = 0x22;
const APOSTROPHE = 0x27;
const SLASH = 0x2f;
const EQUALS = 0x3d;
const GREATER_THAN = 0x3e;

export interface SourceAttribute {
  /** Where the white space before it starts. */
  readonly lead: number;
  readonly nameStart: number;
  readonly nameEnd: number;
  /** The value, inside its quotes. */
  readonly start: number;
  readonly end: number;
}

export interface SourceTag {
  readonly start: number;
  readonly nameEnd: number;
  readonly attributes: readonly SourceAttribute[];
  /** Where the name and attributes end. */
  readonly tail: number;
  readonly end: number;
  readonly selfClosing: boolean;
}

function endsName(byte: number): boolean {
  return isSpace(byte) || byte === EQUALS || byte === SLASH || byte === GREATER_THAN;
}

/** Reads the tag whose `<` is at an offset. */
export function readTag(bytes: Uint8Array, start: number): SourceTag {
  let at = start + 1;
  while (!endsName(bytes[at])) at++;
  const nameEnd = at;
  const attributes: SourceAttribute[] = [];
  for (;;) {
    const lead = at;
    while (isSpace(bytes[at])) at++;
    const selfClosing = bytes[at] === SLASH;
    if (selfClosing || bytes[at] === GREATER_THAN) {
      const end = at + (selfClosing ? "/>" : ">").length;
      return { start, nameEnd, attributes, tail: lead, end, selfClosing };
    }
    const nameStart = at;
    while (!endsName(bytes[at])) at++;
    const afterName = at;
    while (bytes[at] !== QUOTE && bytes[at] !== APOSTROPHE) at++;
    const end = bytes.indexOf(bytes[at], at + 1);
    attributes.push({ lead, nameStart, nameEnd: afterName, start: at + 1, end });
    at = end + 1;
  }
}
