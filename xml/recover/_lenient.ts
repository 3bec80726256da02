import { isChar } from "../../dom/_chars.ts";
import { normalizeLineEnds, predefinedEntity } from "../../dom/_source.ts";
import type { Scanner } from "../tokenizer/_scanner.ts";
import type { FaultLog } from "./_log.ts";

/** Well-formed markup, and the offset up to which it stands in for the input. */
export interface Patch {
  readonly markup: string;
  readonly end: number;
}

const CHARACTER_REFERENCE = /&#(?:x[\da-fA-F]+|\d+);/y;
const SPECIAL = /[&<"]|\]\]>/g;

/** A comment that holds a text, as nearly as a comment can. */
export function asComment(text: string): string {
  return `<!--${text.replace(/-(?=-|$)/g, "- ")}-->`;
}

/** One text, with the means to search it and to make well-formed text of any stretch. */
export class LenientText {
  readonly input: Scanner;
  readonly log: FaultLog;
  /** One character for each byte, so that a pattern's indexes are offsets. */
  readonly chars: string;

  constructor(input: Scanner, chars: string, log: FaultLog) {
    this.input = input;
    this.chars = chars;
    this.log = log;
  }

  /** The offset of the next match of a global pattern, or that of the end. */
  find(pattern: RegExp, from: number): number {
    pattern.lastIndex = from;
    return pattern.exec(this.chars)?.index ?? this.chars.length;
  }

  /** What a sticky pattern matches at an offset; empty if nothing. */
  match(pattern: RegExp, at: number): string {
    pattern.lastIndex = at;
    return pattern.exec(this.chars)?.[0] ?? "";
  }

  has(text: string, at: number): boolean {
    return this.chars.startsWith(text, at);
  }

  /** The characters of a span, with their line ends normalized. */
  slice(start: number, end: number): string {
    const { source, decoder } = this.input;
    const text = source.slice(start, end);
    return decoder === null ? text : normalizeLineEnds(text, source.xml11);
  }

  fault(at: number, code: string, reason: string, text?: string): void {
    this.log.fault(this.input, at, code, reason, text);
  }

  /** The name in a reference to an entity that needs declaring, if one is at an offset. */
  entityAt(at: number): string | null {
    const name = this.has("&", at) ? this.input.nameAt(at + 1) : null;
    if (name === null || !this.has(";", at + 1 + name.length)) return null;
    return predefinedEntity(name.text) === undefined ? name.text : null;
  }

  /**
   * A span as text, or as an attribute value in double quotes. What is not allowed there is
   * reported, and stands for itself. So does a reference to an entity, unless `keeps` accepts it.
   */
  escape(start: number, end: number, keeps?: (entity: string, at: number) => boolean): string {
    let markup = "";
    let from = start;
    for (const { 0: found, index } of this.chars.slice(start, end).matchAll(SPECIAL)) {
      const at = start + index;
      let replacement = "&quot;";
      if (found === "&") {
        if (this.#isReference(at, keeps)) continue;
        replacement = "&amp;";
      } else if (found === "<") {
        this.fault(
          at,
          "less-than-in-attribute",
          'In an attribute value "<" must be written "&lt;"',
        );
        replacement = "&lt;";
      } else if (found === "]]>") {
        if (!keeps) this.fault(at, "cdata-end-in-text", 'In text "]]>" must be written "]]&gt;"');
        replacement = "]]&gt;";
      }
      markup += this.slice(from, at) + replacement;
      from = at + found.length;
    }
    return markup + this.slice(from, end);
  }

  #isReference(at: number, keeps?: (entity: string, at: number) => boolean): boolean {
    const numeric = this.match(CHARACTER_REFERENCE, at);
    if (numeric !== "") {
      if (isChar(Number(`0${numeric.slice(2, -1)}`), this.input.context.xml11)) return true;
      const reason = `The reference "${numeric}" is to a character that is not allowed in XML`;
      this.fault(at, "invalid-character", reason);
      return false;
    }
    const entity = this.entityAt(at);
    if (entity !== null) return keeps?.(entity, at) ?? false;
    if (this.match(/&(?:lt|gt|amp|quot|apos);/y, at) !== "") return true;
    this.fault(at, "invalid-reference", 'A lone "&" must be written "&amp;"');
    return false;
  }
}
