// The validity constraints on attributes (XML 1.0 §3.3).

import { collapseSpaces } from "../../dom/_chars.ts";
import type { AttributeDeclaration, Dtd } from "../../dom/_declarations.ts";
import { DEFAULTED, KEEPS_REFERENCES, STORED } from "../../dom/_rows.ts";
import { predefinedEntity } from "../../dom/_source.ts";
import { detached } from "../tokenizer/_detached.ts";
import { type Cursor, type Mark, oneOf, quote } from "../validation/_checker.ts";
import type { ElementRule } from "./_grammar.ts";
import { referencesIn, uncollapsedValue } from "./_references.ts";
import { misfit } from "./_values.ts";

/** The index of an attribute that the tag lacks and the DTD implies. */
const ABSENT = -1;

/** Checks each start tag's attributes, and keeps the IDs and the references to them. */
export class AttributeChecker {
  readonly #cursor: Cursor;
  readonly #dtd: Dtd;
  /** Whether the document claims to need no external declarations (§2.9). */
  readonly #standalone: boolean;
  readonly #ids = new Map<string, Mark>();
  /** The references to each ID that has not come yet. */
  readonly #pending = new Map<string, Mark[]>();

  constructor(cursor: Cursor, dtd: Dtd, standalone: boolean) {
    this.#cursor = cursor;
    this.#dtd = dtd;
    this.#standalone = standalone;
  }

  check(rule: ElementRule): void {
    const { attributeCount, attributeNames } = this.#cursor;
    let required = 0;
    for (let i = 0; i < attributeCount; i++) {
      const declaration = rule.attributes.get(attributeNames[i].qualified);
      if (declaration === undefined) this.#undeclared(rule, i);
      else {
        if (declaration.mode === "#REQUIRED") required++;
        this.#attribute(declaration, i);
      }
    }
    const implied = this.#standalone ? rule.defaulted : rule.referring;
    if (required < rule.required.length || implied.length > 0) this.#absent(rule, implied);
  }

  /** Reports the references that no ID answered. */
  end(): void {
    for (const [value, marks] of this.#pending) {
      const reason = `No element has the ID ${quote(value)}`;
      for (const mark of marks) this.#cursor.report("unknown-id", reason, { value }, mark);
    }
  }

  #mark(index: number): Mark {
    return index === ABSENT ? this.#cursor.mark() : this.#cursor.markAttribute(index);
  }

  #undeclared(rule: ElementRule, index: number): void {
    if (rule.declaration === null) return;
    const name = this.#cursor.attributeNames[index].qualified;
    const expected = oneOf([...rule.attributes.keys()].map((name) => `"${name}"`)) || "none";
    const reason = `Attribute "${name}" is not declared for element "${rule.name}"`;
    const details = { name, element: rule.name, expected };
    const mark = this.#mark(index);
    this.#cursor.report("undeclared-attribute", `${reason}: expected ${expected}`, details, mark);
  }

  #absent(rule: ElementRule, implied: readonly AttributeDeclaration[]): void {
    const cursor = this.#cursor;
    const names = cursor.attributeNames.slice(0, cursor.attributeCount);
    const present = new Set(names.map(({ qualified }) => qualified));
    for (const declaration of [...rule.required, ...implied]) {
      const { name, element, value } = declaration;
      if (present.has(name)) continue;
      if (value === null) {
        const reason = `Element "${element}" lacks the required attribute "${name}"`;
        cursor.report("missing-attribute", reason, { name, element, expected: name });
      } else {
        if (this.#standalone) this.#checkStandalone(declaration, ABSENT, DEFAULTED);
        this.#follow(declaration, value, ABSENT);
      }
    }
  }

  #attribute(declaration: AttributeDeclaration, index: number): void {
    const flags = this.#cursor.attributeFlags(index);
    if (flags & KEEPS_REFERENCES) this.#checkReferences(index);
    if (this.#standalone) this.#checkStandalone(declaration, index, flags);
    if (declaration.mode === "#FIXED" || !this.#isSurelyRight(declaration, index)) {
      this.#value(declaration, index, flags);
    }
  }

  /** Passes most values without making a string of them. */
  #isSurelyRight({ type, values }: AttributeDeclaration, index: number): boolean {
    if (type === "enumeration") return this.#cursor.isSurelyOneOf(index, values);
    if (type === "NMTOKEN" || type === "NMTOKENS") return this.#cursor.isSurelyToken(index);
    return type === "CDATA";
  }

  #value(declaration: AttributeDeclaration, index: number, flags: number): void {
    const cursor = this.#cursor;
    const { type, mode } = declaration;
    const given = cursor.attributeValue(index);
    const value = type === "CDATA" ? given : collapseSpaces(given);
    const expected = mode === "#FIXED" && value !== declaration.value
      ? `the fixed value ${quote(declaration.value!)}`
      : misfit(declaration, value, this.#dtd.namespaces);
    if (expected === null) return this.#follow(declaration, value, index);
    // A bad default is reported once, at its declaration.
    if (flags & DEFAULTED && value === declaration.value) return;
    const { name, element } = declaration;
    const reason = `Attribute "${name}" of element "${element}" is ${quote(value)}`;
    const details = { name, element, value, expected };
    const mark = this.#mark(index);
    cursor.report("invalid-attribute-value", `${reason}: expected ${expected}`, details, mark);
  }

  /** Looks up or notes what a value names. */
  #follow({ type }: AttributeDeclaration, value: string, index: number): void {
    if (type === "ID") this.#define(value, index);
    else if (type === "IDREF" || type === "IDREFS") {
      for (const id of value.split(" ")) this.#refer(id, index);
    } else if (type === "ENTITY" || type === "ENTITIES") {
      for (const name of value.split(" ")) {
        if ((this.#dtd.entity(name) ?? this.#cursor.dtd?.entity(name))?.notation) continue;
        const reason = `No unparsed entity is named ${quote(name)}`;
        this.#cursor.report("unknown-unparsed-entity", reason, { value: name }, this.#mark(index));
      }
    }
  }

  #define(value: string, index: number): void {
    const first = this.#ids.get(value);
    if (first === undefined) {
      this.#ids.set(detached(value), this.#mark(index));
      this.#pending.delete(value);
      return;
    }
    const { line, path } = this.#cursor.locate(first);
    const reason = `ID ${quote(value)} is already used at ${line ? `line ${line}` : path}`;
    this.#cursor.report("duplicate-id", reason, { value }, this.#mark(index));
  }

  #refer(id: string, index: number): void {
    // A part of a document may refer to the rest of it.
    if (!this.#cursor.wholeDocument || this.#ids.has(id)) return;
    const marks = this.#pending.get(id);
    if (marks === undefined) this.#pending.set(detached(id), [this.#mark(index)]);
    else marks.push(this.#mark(index));
  }

  /** XML 1.0 §4.1, "Entity Declared". */
  #checkReferences(index: number): void {
    const cursor = this.#cursor;
    for (const name of referencesIn(cursor.attributeAsWritten(index) ?? "", cursor.dtd)) {
      if (name.startsWith("#") || predefinedEntity(name) || cursor.dtd?.entity(name)) continue;
      const reason = `Entity "${name}" is not declared`;
      cursor.report("undeclared-entity", reason, { name }, this.#mark(index));
    }
  }

  /** XML 1.0 §2.9, "Standalone Document Declaration". */
  #checkStandalone(declaration: AttributeDeclaration, index: number, flags: number): void {
    const { name, element, type, external } = declaration;
    if (!external) return;
    if ((flags & DEFAULTED) === 0) {
      // A value that normalization has changed is always a stored one.
      const written = type !== "CDATA" && flags & STORED && this.#cursor.attributeAsWritten(index);
      const value = written ? uncollapsedValue(written, this.#dtd) : "";
      if (value === collapseSpaces(value)) return;
    }
    const need = flags & DEFAULTED ? "its default" : "normalizing";
    const reason = `The document is standalone, but attribute "${name}" of element "${element}" ` +
      `needs an external declaration for ${need}`;
    this.#cursor.report("not-standalone", reason, { name, element }, this.#mark(index));
  }
}
