// HTML §13.2.5.72 to §13.2.5.80: character references.

import { describeChar } from "../../../dom/_chars.ts";
import { EQUALS, HASH, isDigit, isLetter, SEMICOLON, spellsAnyCase } from "../_ascii.ts";
import type { ErrorCode } from "../_errors.ts";
import type { Input } from "../_input.ts";
import { ENTITY_DATA } from "./_entity_data.ts";

/** The length of the longest name that needs no semicolon. */
const LONGEST_BARE = 6;
const BEYOND_UNICODE = 0x110000;
/** What references to U+0080 to U+009F mean: the characters of windows-1252. */
const C1_CHARACTERS = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";

/** What a reference stands for, and the offset after it. */
export interface Reference {
  readonly text: string;
  readonly end: number;
}

let entities: Map<string, string> | undefined;

function loadEntities(): Map<string, string> {
  const table = new Map<string, string>();
  for (const entry of ENTITY_DATA.split(/\s/)) {
    const [name, ...codes] = entry.split(",");
    const text = String.fromCodePoint(...codes.map((code) => parseInt(code, 16)));
    const bare = name.replace("?", "");
    table.set(`${bare};`, text);
    if (bare !== name) table.set(bare, text);
  }
  return table;
}

function isAlphanumeric(byte: number): boolean {
  return isLetter(byte) || isDigit(byte);
}

function named(input: Input, start: number, inAttribute: boolean): Reference | null {
  const { bytes, errors } = input;
  let stop = start;
  while (isAlphanumeric(bytes[stop])) stop++;
  if (stop === start) return null;
  entities ??= loadEntities();
  const name = input.slice(start, stop);
  const closed = bytes[stop] === SEMICOLON;
  const whole = closed ? entities.get(`${name};`) : undefined;
  if (whole !== undefined) return { text: whole, end: stop + 1 };
  for (let length = Math.min(name.length, LONGEST_BARE); length > 1; length--) {
    const text = entities.get(name.slice(0, length));
    if (text === undefined) continue;
    const end = start + length;
    // So that "?a=1&copy=2" stays a query string.
    if (inAttribute && (end < stop || bytes[end] === EQUALS)) return null;
    errors?.add("missing-semicolon-after-character-reference", end);
    return { text, end };
  }
  if (closed) errors?.add("unknown-named-character-reference", stop, name);
  return null;
}

function faultOf(code: number): ErrorCode | null {
  if (code === 0) return "null-character-reference";
  if (code >= BEYOND_UNICODE) return "character-reference-outside-unicode-range";
  if (code >= 0xd800 && code <= 0xdfff) return "surrogate-character-reference";
  if ((code >= 0xfdd0 && code <= 0xfdef) || (code & 0xfffe) === 0xfffe) {
    return "noncharacter-character-reference";
  }
  const control = code < 0x20 ? !"\t\n\f".includes(String.fromCharCode(code)) : code >= 0x7f;
  return control && code < 0xa0 ? "control-character-reference" : null;
}

function characterOf(code: number): string {
  if (code === 0 || code >= BEYOND_UNICODE || (code >= 0xd800 && code <= 0xdfff)) return "\uFFFD";
  return code >= 0x80 && code < 0xa0 ? C1_CHARACTERS[code - 0x80] : String.fromCodePoint(code);
}

function digitValue(byte: number): number {
  if (isDigit(byte)) return byte - "0".charCodeAt(0);
  return isLetter(byte) ? (byte | 0x20) - "a".charCodeAt(0) + 10 : Infinity;
}

function numeric({ bytes, errors }: Input, start: number): Reference | null {
  const radix = spellsAnyCase(bytes, start, "x") ? 16 : 10;
  if (radix === 16) start++;
  let end = start;
  let code = 0;
  for (let digit; (digit = digitValue(bytes[end])) < radix; end++) {
    code = Math.min(code * radix + digit, BEYOND_UNICODE);
  }
  if (end === start) {
    errors?.add("absence-of-digits-in-numeric-character-reference", end);
    return null;
  }
  if (bytes[end] === SEMICOLON) end++;
  else errors?.add("missing-semicolon-after-character-reference", end);
  const fault = errors && faultOf(code);
  if (fault !== null) errors!.add(fault, end, describeChar(code));
  return { text: characterOf(code), end };
}

/** Reads the reference whose "&" is at an offset. Gives null if the "&" stands for itself. */
export function readReference(input: Input, at: number, inAttribute: boolean): Reference | null {
  return input.bytes[at + 1] === HASH ? numeric(input, at + 2) : named(input, at + 1, inAttribute);
}
