import type { Dtd, EntityDeclaration } from "../../dom/_declarations.ts";
import type { Entities } from "../tokenizer/_entities.ts";
import type { Scanner } from "../tokenizer/_scanner.ts";

/** A place in a DTD, which parameter entities take in and out of other texts (XML 1.0 §4.4.8). */
export class DtdCursor {
  input: Scanner;
  readonly entities: Entities;
  /** The subset that declarations go to. */
  subset!: Dtd;
  /** Whether a parameter entity went unread, so that later declarations may not count (§5.1). */
  missedEntity = false;

  constructor(input: Scanner, entities: Entities) {
    this.input = input;
    this.entities = entities;
  }

  /** Whether the place is in the external subset or an external parameter entity. */
  get inExternalText(): boolean {
    return this.input.file.parent !== null;
  }

  parameterEntity(name: string): EntityDeclaration | undefined {
    return this.input.context.dtd?.parameterEntities.get(name) ??
      this.subset.parameterEntities.get(name);
  }

  /** Keeps a broken validity constraint for a validator. */
  invalid(code: string, reason: string, input: Scanner = this.input, at: number = input.at): void {
    const errors = this.subset.validityErrors;
    // One entity can repeat a fault without end.
    if (errors.length >= 1000) return;
    errors.push(input.error(code, reason, at, { domain: "validity", level: "error" }));
  }

  /** Reads the parameter-entity reference at an input's place, and opens it if it can be had. */
  openReference(input: Scanner): Scanner | null {
    const start = input.at++;
    const { text: name } = input.name('the name of a parameter entity after "%"');
    input.expect(";", `to end the reference "%${name}"`);
    const entity = this.parameterEntity(name);
    this.entities.mayBeIncomplete = true;
    if (entity === undefined) {
      const reason = `Parameter entity "${name}" is not declared`;
      const extras = { details: { name } };
      if (input.context.standalone && input.parent === null) {
        input.fail("undeclared-entity", reason, start, extras);
      }
      input.warn("undeclared-entity", reason, start, extras);
      this.invalid("undeclared-entity", reason, input, start);
    }
    const inner = entity === undefined ? null : this.entities.open(input, entity, start);
    if (entity !== undefined && inner === null) {
      const reason = `Parameter entity "${name}" ("${entity.systemId}") was not loaded`;
      this.invalid("not-loaded", reason, input, start);
    }
    this.missedEntity ||= inner === null;
    return inner;
  }

  /** XML 1.0 §2.8, "PEs in Internal Subset". */
  refuseInInternalSubset(input: Scanner): void {
    if (this.inExternalText) return;
    const reason = "In the internal subset a parameter entity cannot be used inside a declaration";
    input.fail("parameter-entity-in-declaration", reason);
  }

  /** Moves past white space and references inside a declaration, and tells whether there were any. */
  skipSpace(): boolean {
    for (let skipped = false;; skipped = true) {
      const { input } = this;
      if (input.skipSpace()) continue;
      if (input.inDeclaration && input.endsAt(input.at)) this.input = input.parent!;
      else if (input.has("%") && input.nameAt(input.at + 1) !== null) {
        this.refuseInInternalSubset(input);
        const inner = this.openReference(input);
        if (inner === null) continue;
        inner.inDeclaration = true;
        this.input = inner;
      } else return skipped;
    }
  }

  /** Like `skipSpace`, where the grammar needs some. */
  space(where: string): void {
    if (!this.skipSpace()) this.input.expected(`a space ${where}`);
  }

  /** Moves past the first of some keywords that is next, and gives it. */
  keyword<T extends string>(...keywords: T[]): T | null {
    return keywords.find((keyword) => this.input.take(keyword)) ?? null;
  }
}
