// The characters of text, comments and attribute values. Most stay a span of the source, which the
// tree decodes when asked. The rest are decoded here.

import { HAS_LINE_ENDS, HAS_REFERENCES, STORED } from "../../../dom/_rows.ts";
import {
  AMPERSAND,
  CARRIAGE_RETURN,
  isSpace,
  LESS_THAN,
  LINE_FEED,
  NULL,
  spells,
} from "../_ascii.ts";
import type { Input } from "../_input.ts";
import { readReference } from "./_references.ts";

/** Where characters stand, which decides what "&", "<" and U+0000 mean. */
export const Syntax = { Data: 0, Rcdata: 1, Attribute: 2, Raw: 3, Cdata: 4 } as const;
export type Syntax = typeof Syntax[keyof typeof Syntax];

/** The row flags that a byte, which is no higher than "&", calls for. */
export function flagsAt(bytes: Uint8Array, at: number, syntax: Syntax): number {
  const byte = bytes[at];
  if (byte === CARRIAGE_RETURN) return HAS_LINE_ENDS;
  if (byte === NULL) return STORED;
  if (byte !== AMPERSAND) return 0;
  const asInXml = syntax < Syntax.Raw &&
    (spells(bytes, at, "&lt;") || spells(bytes, at, "&gt;") || spells(bytes, at, "&amp;") ||
      spells(bytes, at, "&quot;"));
  return asInXml ? HAS_REFERENCES : STORED;
}

/** The characters that a span stands for. Reports their errors. */
export function decode(input: Input, start: number, end: number, syntax: Syntax): string {
  const { bytes, errors } = input;
  let text = "";
  for (let at = start; at < end; at++) {
    const byte = bytes[at];
    if (byte > LESS_THAN) continue;
    let replacement = "";
    let next = at + 1;
    if (byte === CARRIAGE_RETURN) {
      if (bytes[next] !== LINE_FEED) replacement = "\n";
    } else if (byte === NULL && syntax !== Syntax.Cdata) {
      errors?.add("unexpected-null-character", at);
      if (syntax === Syntax.Data) continue;
      replacement = "\uFFFD";
    } else if (byte === AMPERSAND && syntax < Syntax.Raw) {
      const reference = readReference(input, at, syntax === Syntax.Attribute);
      if (reference === null) continue;
      replacement = reference.text;
      next = reference.end;
    } else if (byte === LESS_THAN && syntax === Syntax.Data && spells(bytes, at, "</>")) {
      next = at + "</>".length;
    } else continue;
    text += input.slice(start, at) + replacement;
    start = next;
    at = next - 1;
  }
  return text + input.slice(start, end);
}

/** A run of characters, with the flags that its row is to have. */
export class Value {
  readonly #input: Input;
  start = 0;
  end = 0;
  flags = 0;
  /** The characters, if the flags have `STORED`. */
  stored = "";

  constructor(input: Input) {
    this.#input = input;
  }

  /** Takes a span whose bytes are known to call for `flags`. */
  set(start: number, end: number, flags: number, syntax: Syntax): void {
    this.start = start;
    this.end = end;
    this.flags = flags | this.#input.baseFlags;
    if (this.flags & STORED) this.replace(decode(this.#input, start, end, syntax));
  }

  /** Takes any span. */
  read(start: number, end: number, syntax: Syntax): void {
    const { bytes } = this.#input;
    let flags = 0;
    for (let at = start; at < end; at++) {
      if (bytes[at] <= AMPERSAND) flags |= flagsAt(bytes, at, syntax);
    }
    this.set(start, end, flags, syntax);
  }

  replace(text: string): void {
    this.flags = STORED;
    this.stored = text;
  }

  get text(): string {
    if (this.flags & STORED) return this.stored;
    return this.#input.source.value(this.start, this.end, this.flags);
  }

  get isEmpty(): boolean {
    return this.flags & STORED ? this.stored === "" : this.start === this.end;
  }

  /** Whether the characters hold U+0000. */
  get hasNull(): boolean {
    return (this.flags & STORED) !== 0 && this.stored.includes("\0");
  }

  /** Whether there is nothing but white space. */
  get isBlank(): boolean {
    if (this.flags & STORED) return !/[^\t\n\f\r ]/.test(this.stored);
    return this.#spaceEnd() === this.end;
  }

  #spaceEnd(): number {
    let at = this.start;
    while (at < this.end && isSpace(this.#input.bytes[at])) at++;
    return at;
  }

  /** Takes the leading white space off, and gives it. */
  takeSpace(): Value {
    const space = new Value(this.#input);
    space.start = this.start;
    space.end = this.start = this.#spaceEnd();
    space.flags = this.flags;
    if (this.flags & STORED) {
      space.stored = /^[\t\n\f\r ]*/.exec(this.stored)![0];
      this.stored = this.stored.slice(space.stored.length);
    }
    return space;
  }

  /** Takes one leading line feed off, if there is one. */
  dropLineFeed(): void {
    const { bytes } = this.#input;
    if (bytes[this.start] === CARRIAGE_RETURN) this.start++;
    if (bytes[this.start] === LINE_FEED) this.start++;
    if (this.flags & STORED && this.stored.startsWith("\n")) this.stored = this.stored.slice(1);
  }
}
