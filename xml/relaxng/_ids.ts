// RELAX NG DTD Compatibility §4: IDs are unique, and references name one.

import { detached } from "../tokenizer/_detached.ts";
import { type Cursor, type Mark, quote } from "../validation/_checker.ts";

/** An attribute is "maybe ID" if that is only one of the ways to read it. */
export type IdRole = "ID" | "maybe ID" | "IDREF";

/** The IDs of one run. An `attribute` is an index into those of the current start tag. */
export class IdTable {
  readonly #cursor: Cursor;
  readonly #defined = new Map<string, Mark>();
  readonly #excused = new Set<string>();
  /** The references that have come before their ID. */
  readonly #forward = new Map<string, Mark[]>();

  constructor(cursor: Cursor) {
    this.#cursor = cursor;
  }

  define(value: string, attribute: number): void {
    const mark = this.#cursor.markAttribute(attribute);
    const earlier = this.#defined.get(value);
    if (earlier !== undefined) {
      const { line, path } = this.#cursor.locate(earlier);
      const reason = `ID ${quote(value)} is already used at ${line ? `line ${line}` : path}`;
      return this.#cursor.report("duplicate-id", reason, { value }, mark);
    }
    this.#defined.set(detached(value), mark);
    this.#forward.delete(value);
  }

  /** Lets references name a value that is not known to be an ID. */
  excuse(value: string): void {
    this.#excused.add(detached(value));
  }

  refer(value: string, attribute: number): void {
    // A part of a document may refer to the rest of it.
    if (this.#defined.has(value) || !this.#cursor.wholeDocument) return;
    if (!this.#forward.has(value)) this.#forward.set(detached(value), []);
    this.#forward.get(value)!.push(this.#cursor.markAttribute(attribute));
  }

  /** Reports the references whose ID never came. */
  end(): void {
    for (const [value, marks] of this.#forward) {
      if (this.#excused.has(value)) continue;
      for (const mark of marks) {
        this.#cursor.report("unknown-id", `No element has the ID ${quote(value)}`, { value }, mark);
      }
    }
  }
}
