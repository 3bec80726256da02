// Checks the values of attributes and elements, and the IDs among them.

import type { ValueContext } from "../datatypes/_primitives.ts";
import { describeFault, type Fault, type SimpleType } from "../datatypes/_simple_type.ts";
import { type Cursor, type Mark, quote } from "../validation/_checker.ts";
import type { ValueConstraint } from "./_components.ts";
import { hasValue } from "./_values.ts";

/** In place of an attribute's index: the value is the current element's, or a default. */
export const AT_ELEMENT = -1;

export class ValueChecker {
  readonly #cursor: Cursor;
  /** IDs are kept in quotes, which makes a string that pins no input. */
  readonly #ids = new Set<string>();
  /** The references to IDs that have not come yet. */
  readonly #pending = new Map<string, Mark[]>();

  constructor(cursor: Cursor) {
    this.#cursor = cursor;
  }

  /** Checks a text at the attribute with an index, and says whether it is valid. */
  check(
    at: number,
    type: SimpleType,
    text: string,
    context: ValueContext,
    value: ValueConstraint | null,
  ): boolean {
    const fault = type.check(text, context);
    if (fault !== null) return this.#refuse(at, text, fault);
    if (type.hasIds) this.noteIds(at, type, text, context);
    return value === null || this.checkFixed(at, type, text, context, value);
  }

  checkFixed(
    at: number,
    type: SimpleType | null,
    text: string,
    context: ValueContext,
    value: ValueConstraint,
  ): boolean {
    if (!value.fixed || hasValue(value, type, text, context)) return true;
    return this.#refuse(at, text, {
      facet: "fixed",
      expected: `the fixed value ${quote(value.text)}`,
    });
  }

  #mark(at: number): Mark {
    return at === AT_ELEMENT ? this.#cursor.mark() : this.#cursor.markAttribute(at);
  }

  #refuse(at: number, value: string, fault: Fault): false {
    const cursor = this.#cursor;
    const name = (at === AT_ELEMENT ? cursor.name : cursor.attributeNames[at]).qualified;
    const subject = at === AT_ELEMENT
      ? `Element "${name}"`
      : `Attribute "${name}" of "${cursor.name.qualified}"`;
    const { facet, expected } = fault;
    cursor.report(
      at === AT_ELEMENT ? "invalid-value" : "invalid-attribute-value",
      `${subject} cannot be ${quote(value)}: ${describeFault(fault)}`,
      { name, value, facet, expected },
      this.#mark(at),
    );
    return false;
  }

  noteIds(at: number, type: SimpleType, text: string, context: ValueContext): void {
    type.forEachAtom(text, context, ({ idRole }, value) => {
      if (idRole === null) return;
      const id = JSON.stringify(value);
      if (!this.#ids.has(id)) {
        if (idRole === "ID") {
          this.#ids.add(id);
          this.#pending.delete(id);
        } else (this.#pending.get(id) ?? this.#pending.set(id, []).get(id)!).push(this.#mark(at));
      } else if (idRole === "ID") {
        this.#cursor.report(
          "duplicate-id",
          `The ID ${quote(value)} is used twice: expected a new one`,
          { value },
          this.#mark(at),
        );
      }
    });
  }

  /** Reports the references that lead nowhere. */
  end(): void {
    for (const [id, marks] of this.#pending) {
      const value: string = JSON.parse(id);
      for (const mark of marks) {
        this.#cursor.report("unknown-id", `No element has the ID ${quote(value)}`, { value }, mark);
      }
    }
  }
}
