// The errors of a document: what was found, and what the schema expected there.

import type { Name } from "../../dom/_names.ts";
import { collapse } from "../datatypes/_white_space.ts";
import { type Cursor, oneOf, quote } from "../validation/_checker.ts";
import { shorten } from "../validation/_suggestions.ts";
import type { Automaton, State, Step } from "./_automaton.ts";
import { missingAttributes } from "./_derivatives.ts";
import { ATTRIBUTE, ELEMENT, type Pattern, TEXT } from "./_patterns.ts";
import type { StringMatcher } from "./_strings.ts";
import { describeNamespace, listNames } from "./_wording.ts";

/** Names a node, with its namespace if that is all that is wrong with it. */
function subject({ qualified, namespace, local }: Name, expected: readonly Pattern[]): string {
  const hasTwin = expected.some(({ names }) =>
    names.some((term) => term.local === local && term.namespace !== (namespace ?? ""))
  );
  return hasTwin ? `"${qualified}" in ${describeNamespace(namespace)}` : `"${qualified}"`;
}

/** Reports at the cursor's current event. */
export class Faults {
  readonly #automaton: Automaton;
  readonly #cursor: Cursor;
  readonly #strings: StringMatcher;

  constructor(automaton: Automaton, cursor: Cursor, strings: StringMatcher) {
    this.#automaton = automaton;
    this.#cursor = cursor;
    this.#strings = strings;
  }

  /** All that may come next in the element `parent`, or with null as the root. */
  #expected(state: State, parent: Name | null, found: Name | null = null): string {
    const elements = this.#automaton.nextLeaves(state.pattern, ELEMENT);
    const expected = listNames(elements, "element", found ?? parent!, found?.local);
    const { leaves } = this.#automaton.textStep(state);
    const others = leaves.some(({ kind }) => kind === TEXT)
      ? ["text"]
      : leaves.length === 0
      ? []
      : [oneOf(this.#strings.expected(leaves, null))];
    if (this.#automaton.endsOf(state).length > 0) others.push(`the end of "${parent!.qualified}"`);
    return oneOf([...shorten(expected), ...others], Infinity) ||
      "nothing, as the schema allows no element here";
  }

  element({ from, fault }: Step, parent: Name | null): void {
    const { name } = this.#cursor;
    const found = subject(name, this.#automaton.nextLeaves(from.pattern, ELEMENT));
    const expected = this.#expected(from, parent, name);
    const where = parent === null ? "as the root" : fault === "early" ? "yet" : "here";
    const reason = `Element ${found} is not allowed ${where}: expected ${expected}`;
    const details = { name: name.qualified, expected };
    this.#cursor.report(
      "unexpected-element",
      reason,
      parent === null ? details : { ...details, element: parent.qualified },
    );
  }

  incomplete(state: State): void {
    const { name } = this.#cursor;
    const expected = this.#expected(state, name);
    const reason = `Element "${name.qualified}" ends too soon: expected ${expected}`;
    this.#cursor.report("missing-element", reason, { element: name.qualified, expected });
  }

  text(state: State, text: string, parent: Name): void {
    const value = collapse(text);
    const element = parent.qualified;
    const expected = this.#expected(state, parent);
    const reason = `Text ${quote(value)} is not allowed in "${element}": expected ${expected}`;
    this.#cursor.report("unexpected-content", reason, { element, value, expected });
  }

  value({ from, leaves }: Step, value: string): void {
    const { name } = this.#cursor;
    const element = name.qualified;
    const choices = this.#strings.expected(leaves, value);
    choices.push(
      ...listNames(this.#automaton.nextLeaves(from.pattern, ELEMENT), "element", name)
        .map((name) => `element ${name}`),
    );
    if (this.#automaton.endsOf(from).length > 0) choices.push("no content");
    const expected = oneOf(choices);
    const reason = `Element "${element}" is ${quote(value)}: expected ${expected}`;
    this.#cursor.report("invalid-value", reason, { element, value, expected });
  }

  attribute({ from }: Step, index: number): void {
    const cursor = this.#cursor;
    const name = cursor.attributeNames[index];
    const element = cursor.name.qualified;
    const leaves = this.#automaton.nextLeaves(from.pattern, ATTRIBUTE);
    const expected = oneOf(listNames(leaves, "attribute", name, name.local)) ||
      (index > 0 ? "no further attribute" : "no attribute");
    const reason = `Attribute ${subject(name, leaves)} is not allowed on element "${element}"`;
    const details = { name: name.qualified, element, expected };
    const mark = cursor.markAttribute(index);
    cursor.report("undeclared-attribute", `${reason}: expected ${expected}`, details, mark);
  }

  attributeValue({ leaves }: Step, value: string, index: number): void {
    const cursor = this.#cursor;
    const name = cursor.attributeNames[index].qualified;
    const element = cursor.name.qualified;
    const expected = oneOf(this.#strings.expected(leaves, value));
    const reason = `Attribute "${name}" of element "${element}" is ${quote(value)}`;
    cursor.report(
      "invalid-attribute-value",
      `${reason}: expected ${expected}`,
      { name, element, value, expected },
      cursor.markAttribute(index),
    );
  }

  missingAttributes({ pattern }: State): void {
    const cursor = this.#cursor;
    const element = cursor.name.qualified;
    for (const choices of missingAttributes(this.#automaton.patterns, pattern)) {
      const expected = oneOf(listNames(choices, "attribute", cursor.name));
      const reason = `Element "${element}" lacks a required attribute: expected ${expected}`;
      cursor.report("missing-attribute", reason, { element, expected });
    }
  }
}
