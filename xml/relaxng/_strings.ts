// Matches attribute values and the text of elements (RELAX NG §6.2.7 to §6.2.10).

import { isBlank } from "../../dom/_chars.ts";
import type { ValueContext } from "../datatypes/_primitives.ts";
import { describeFault } from "../datatypes/_simple_type.ts";
import { tokensOf } from "../datatypes/_white_space.ts";
import { oneOf, quote } from "../validation/_checker.ts";
import type { Automaton, State, Step } from "./_automaton.ts";
import { ATTRIBUTE, DATA, LIST, type Pattern, STRING, TEXT, VALUE } from "./_patterns.ts";

/** Matches the strings of one run, and says why one does not match. */
export class StringMatcher {
  readonly #automaton: Automaton;
  readonly #context: ValueContext;

  constructor(automaton: Automaton, context: ValueContext) {
    this.#automaton = automaton;
    this.#context = context;
  }

  /** Where a step of text or of an attribute leads with a string, or null if no leaf takes it. */
  take(step: Step, text: string): State | null {
    const { leaves } = step;
    if (leaves.length === 1) {
      return this.#matches(leaves[0], text) ? this.#automaton.takeAll(step) : null;
    }
    const verdicts = leaves.map((leaf) => this.#matches(leaf, text));
    return verdicts.includes(true) ? this.#automaton.take(step, verdicts) : null;
  }

  #matches(pattern: Pattern, text: string): boolean {
    const { type, content } = pattern;
    switch (pattern.kind) {
      case ATTRIBUTE:
        return this.#matches(content!, text) || (content!.nullable && isBlank(text));
      case DATA:
        if (type!.check(text, this.#context) !== null) return false;
        return content === null || !this.#matches(content, text);
      case VALUE:
        if (type!.check(text, this.#context) !== null) return false;
        return pattern.values!.has(type!.keyOf(text, this.#context));
      case LIST: {
        const { state, stray } = this.#readList(content!, text);
        return stray === null && state.pattern.nullable;
      }
      case TEXT:
        return true;
      default: {
        // Whatever takes the string here takes it whole (§7.2).
        const { leaves } = this.#automaton.textStep(this.#automaton.stateOf(pattern));
        return leaves.some((leaf) => this.#matches(leaf, text));
      }
    }
  }

  /** Reads items up to the end, or up to a `stray` one. */
  #readList(content: Pattern, text: string): { state: State; stray: string | null } {
    let state = this.#automaton.stateOf(content);
    for (const item of tokensOf(text)) {
      const next = this.take(this.#automaton.textStep(state), item);
      if (next === null) return { state, stray: item };
      state = next;
    }
    return { state, stray: null };
  }

  /** What would do in place of a string that matches none of some leaves. */
  expected(leaves: readonly Pattern[], text: string | null): string[] {
    return [...new Set(leaves.flatMap((leaf) => this.#expectedOf(leaf, text)))];
  }

  #expectedOf(leaf: Pattern, text: string | null): string[] {
    const { type, content } = leaf;
    switch (leaf.kind) {
      case ATTRIBUTE: {
        const expected = this.expected(this.#automaton.nextLeaves(content!, STRING), text);
        return content!.nullable ? [...expected, "an empty value"] : expected;
      }
      case DATA: {
        const fault = text === null ? type!.malformed : type!.check(text, this.#context);
        if (fault !== null) return [describeFault(fault).slice("expected ".length)];
        const banned = this.expected(this.#automaton.nextLeaves(content!, STRING), null);
        return [`${type!.malformed.expected} other than ${oneOf(banned)}`];
      }
      case VALUE:
        return [...leaf.values!.values()].map(quote);
      default: {
        const { state, stray } = this.#readList(content!, text ?? "");
        const items = this.expected(this.#automaton.textStep(state).leaves, stray);
        if (stray === null) return [`a further item that is ${oneOf(items)}`];
        if (state.pattern.nullable) items.push("the end of the list");
        return [`${oneOf(items)} in place of the item ${quote(stray)}`];
      }
    }
  }
}
