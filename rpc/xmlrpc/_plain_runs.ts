// Most of a message is scalars and members in their usual spelling. Each is a balanced run of
// elements, so passing one on the scanner leaves the tokenizer as reading its ten tokens would.
// Whatever differs by a byte, and every error, is left to the tokenizer.

import { Failure, type Scanner, stopsAt } from "../../xml/tokenizer/_scanner.ts";
import type { BareTokenizer } from "../../xml/tokenizer/_bare_tokenizer.ts";
import { setMember } from "../_values.ts";
import type { Zone } from "./_dates.ts";
import {
  BOOLEAN,
  DATE,
  DOUBLE,
  I4,
  I8,
  INT,
  MEMBER_END,
  MEMBER_START,
  NAME_END,
  NAME_START,
  PARAM_END,
  PARAM_START,
  type ScalarMarkup,
  STRING,
} from "./_markup.ts";
import { scalarReader } from "./_scalars.ts";

const ZERO = 0x30;
const NO_MATCH = -1;
/** No integer with this many digits is inexact. */
const SAFE_DIGITS = 15;
const REMEMBERED_NAMES = 1024;
const IN_TEXT = /* @__PURE__ */ stopsAt("<&]");
const SCALARS = [STRING, INT, I4, I8, DOUBLE, BOOLEAN, DATE];

/** A member's name, and where it first stood. A string that has been a key is a faster key. */
interface KnownName {
  readonly text: string;
  readonly start: number;
  readonly length: number;
}

/** Reads scalars and members that are spelled plainly. */
export class PlainRuns {
  readonly #tokenizer: BareTokenizer;
  readonly #input: Scanner;
  readonly #zone: Zone;
  #names: Map<number, KnownName> | null = null;
  /** What `#scalar` read. */
  #value: unknown;

  constructor(tokenizer: BareTokenizer, zone: Zone) {
    this.#tokenizer = tokenizer;
    this.#input = tokenizer.input;
    this.#zone = zone;
  }

  /** Passes the plain `<value>` elements that come next in the open element. */
  items(items: unknown[]): void {
    const input = this.#input;
    if (this.#tokenizer.tag.selfClosing) return;
    for (let end; (end = this.#scalar(input.afterSpace(input.at))) !== NO_MATCH; input.at = end) {
      items.push(this.#value);
    }
  }

  /** Passes the plain `<param>` elements that come next in the open element. */
  params(params: unknown[]): void {
    const input = this.#input;
    const { view } = input;
    if (this.#tokenizer.tag.selfClosing) return;
    for (;;) {
      let at = PARAM_START.after(view, input.afterSpace(input.at));
      if (at === NO_MATCH || (at = this.#scalar(input.afterSpace(at))) === NO_MATCH) return;
      if ((at = PARAM_END.after(view, input.afterSpace(at))) === NO_MATCH) return;
      params.push(this.#value);
      input.at = at;
    }
  }

  /** Passes the plain `<member>` elements that come next in the open element. */
  members(members: Record<string, unknown>): void {
    const input = this.#input;
    const { view } = input;
    if (this.#tokenizer.tag.selfClosing) return;
    for (;;) {
      let at = MEMBER_START.after(view, input.afterSpace(input.at));
      const nameStart = at === NO_MATCH ? at : NAME_START.after(view, input.afterSpace(at));
      const nameEnd = nameStart === NO_MATCH ? nameStart : this.#textEnd(nameStart);
      if (nameEnd === NO_MATCH || (at = NAME_END.after(view, nameEnd)) === NO_MATCH) return;
      if ((at = this.#scalar(input.afterSpace(at))) === NO_MATCH) return;
      if ((at = MEMBER_END.after(view, input.afterSpace(at))) === NO_MATCH) return;
      setMember(members, this.#name(nameStart, nameEnd), this.#value);
      input.at = at;
    }
  }

  /** Where text ends, unless it has a bad character or a line end to normalize. */
  #textEnd(start: number): number {
    const input = this.#input;
    input.flags = 0;
    try {
      const end = input.run(start, IN_TEXT);
      return input.flags === 0 ? end : NO_MATCH;
    } catch (thrown) {
      if (thrown instanceof Failure) return NO_MATCH;
      throw thrown;
    }
  }

  #scalar(at: number): number {
    const { view } = this.#input;
    for (let i = 0; i < SCALARS.length; i++) {
      const scalar = SCALARS[i];
      const start = scalar.start.after(view, at);
      if (start === NO_MATCH) continue;
      const end = this.#textEnd(start);
      const after = end === NO_MATCH ? end : scalar.end.after(view, end);
      if (after === NO_MATCH) break;
      this.#value = this.#read(scalar, start, end);
      return this.#value === undefined ? NO_MATCH : after;
    }
    return NO_MATCH;
  }

  #read(scalar: ScalarMarkup, start: number, end: number): unknown {
    const { bytes, source } = this.#input;
    if (scalar === STRING) return source.slice(start, end);
    if ((scalar === INT || scalar === I4 || scalar === I8) && end - start <= SAFE_DIGITS) {
      let value = 0;
      let at = start;
      for (let digit; (digit = bytes[at] - ZERO) >= 0 && digit < 10; at++) {
        value = value * 10 + digit;
      }
      if (at === end && at > start) return value;
    }
    return scalarReader(scalar.type)!(source.slice(start, end), this.#zone);
  }

  #name(start: number, end: number): string {
    const { bytes, source } = this.#input;
    const names = this.#names ??= new Map<number, KnownName>();
    const length = end - start;
    let hash = 0;
    for (let at = start; at < end; at++) hash = (hash * 31 + bytes[at]) & (REMEMBERED_NAMES - 1);
    const known = names.get(hash);
    if (known?.length === length) {
      let same = 0;
      while (same < length && bytes[start + same] === bytes[known.start + same]) same++;
      if (same === length) return known.text;
    }
    const text = source.slice(start, end);
    names.set(hash, { text, start, length });
    return text;
  }
}
