// Where the parts of a start tag are. The parser has found it well-formed.

import type { Source } from "../../_source.ts";
import { spaceAt } from "./_space.ts";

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

function afterName(source: Source, at: number): number {
  for (const { bytes } = source; spaceAt(source, at) === 0; at++) {
    if (bytes[at] === EQUALS || bytes[at] === SLASH || bytes[at] === GREATER_THAN) break;
  }
  return at;
}

/** Reads the tag whose `<` is at an offset. */
export function readTag(source: Source, start: number): SourceTag {
  const { bytes } = source;
  let at = afterName(source, start + 1);
  const nameEnd = at;
  const attributes: SourceAttribute[] = [];
  for (;;) {
    const lead = at;
    for (let length; (length = spaceAt(source, at)) > 0;) at += length;
    const selfClosing = bytes[at] === SLASH;
    if (selfClosing || bytes[at] === GREATER_THAN) {
      const end = at + (selfClosing ? "/>" : ">").length;
      return { start, nameEnd, attributes, tail: lead, end, selfClosing };
    }
    const nameStart = at;
    const ownEnd = at = afterName(source, at);
    while (bytes[at] !== QUOTE && bytes[at] !== APOSTROPHE) at++;
    const end = bytes.indexOf(bytes[at], at + 1);
    attributes.push({ lead, nameStart, nameEnd: ownEnd, start: at + 1, end });
    at = end + 1;
  }
}
