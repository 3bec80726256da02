// The validity constraints on elements and their content (XML 1.0 §2.8 and §3).

import type { Dtd } from "../../dom/_declarations.ts";
import type { XmlError } from "../../dom/_error.ts";
import type { Name } from "../../dom/_names.ts";
import { COMMENT, DOCUMENT_TYPE, ENTITY_REFERENCE } from "../../dom/_rows.ts";
import { type Checker, type Cursor, oneOf, quote } from "../validation/_checker.ts";
import { AttributeChecker } from "./_attribute_checker.ts";
import { type ElementRule, type Grammar, grammarOf } from "./_grammar.ts";
import type { State } from "./_model.ts";
import { referencesIn } from "./_references.ts";

/** An open element. The record is used again for the next one at its depth. */
interface Open {
  rule: ElementRule;
  state: State | null;
  /** Whether its last child was out of place. What follows from that is not reported again. */
  astray: boolean;
  /** Whether the current stretch of text has been reported. */
  textReported: boolean;
}

/** Checks a document against a DTD: the given one, or else its own. */
export class DtdChecker implements Checker {
  readonly #cursor: Cursor;
  readonly #given: Dtd | null;
  readonly #warn: (warning: XmlError) => void;
  /** Both are null until the root element, and stay so if there is no DTD to check against. */
  #grammar: Grammar | null = null;
  #attributes: AttributeChecker | null = null;
  #standalone = false;
  /** The rule of each name, by its id. */
  readonly #rules: (ElementRule | undefined)[] = [];
  /** The open elements, by depth. */
  readonly #open: (Open | undefined)[] = [undefined];

  /** Without `warn`, warnings go among the cursor's errors, where their `level` tells them apart. */
  constructor(cursor: Cursor, dtd: Dtd | null, warn?: (warning: XmlError) => void) {
    this.#warn = warn ?? ((warning) => cursor.errors.push(warning));
    this.#cursor = cursor;
    this.#given = dtd;
  }

  #begin(): void {
    const cursor = this.#cursor;
    const dtd = this.#given ?? cursor.dtd;
    if (dtd === null) return cursor.report("no-dtd", "The document has no DTD to be valid against");
    const own = this.#given === null;
    if (lacksExternalSubset(dtd)) {
      const reason = `Cannot validate: the DTD "${dtd.systemId}" was not loaded`;
      return cursor.report("not-loaded", reason, { url: dtd.systemId! });
    }
    this.#grammar = grammarOf(dtd);
    this.#standalone = own && cursor.standalone;
    this.#attributes = new AttributeChecker(cursor, dtd, this.#standalone);
    for (const fault of this.#grammar.faults) cursor.errors.push(fault);
    const name = cursor.name.qualified;
    if (own && cursor.wholeDocument && name !== dtd.name) {
      const reason = `The root element is "${name}", but the DOCTYPE names "${dtd.name}"`;
      cursor.report("wrong-root-element", reason, { name, expected: dtd.name });
    }
  }

  startElement(): void {
    const cursor = this.#cursor;
    const { name, depth } = cursor;
    if (depth === 1 && this.#grammar === null) this.#begin();
    if (this.#grammar === null) return;
    const rule = this.#rules[name.id] ?? this.#lookUp(name);
    const parent = this.#open[depth - 1];
    const placed = parent === undefined || this.#advance(parent, rule);
    if (placed && rule.declaration === null) {
      const reason = `Element "${rule.name}" is not declared`;
      cursor.report("undeclared-element", reason, { name: rule.name });
    }
    const open = this.#open[depth] ??= { rule, state: null, astray: false, textReported: false };
    open.rule = rule;
    open.state = rule.start;
    open.astray = open.textReported = false;
    this.#attributes!.check(rule);
  }

  #lookUp({ id, qualified }: Name): ElementRule {
    while (this.#rules.length < id) this.#rules.push(undefined);
    const rule = this.#grammar!.rule(qualified);
    if (rule.ambiguity !== null && !this.#rules.includes(rule)) this.#warn(rule.ambiguity);
    return this.#rules[id] = rule;
  }

  /** Moves a parent past a child. It returns false if it has reported the child. */
  #advance(parent: Open, child: ElementRule): boolean {
    const { state, astray } = parent;
    parent.astray = parent.textReported = false;
    if (state === null) return true;
    const next = state.after(child);
    // To go on, take it that elements are missing before this one, or else that it is one too many.
    parent.state = next ?? state.ahead().after(child) ?? state;
    if (next !== null) return true;
    const fitsLater = state.ahead().after(child) !== null;
    if (fitsLater && astray) return true;
    parent.astray = !fitsLater;
    const expected = expectation(parent.rule, state);
    const details = { name: child.name, element: parent.rule.name, expected };
    const [code, fault] = child.declaration === null
      ? ["undeclared-element", "is not declared"]
      : ["unexpected-element", `is not allowed here in "${parent.rule.name}"`];
    this.#cursor.report(code, `Element "${child.name}" ${fault}: expected ${expected}`, details);
    return false;
  }

  text(): void {
    const cursor = this.#cursor;
    const open = this.#open[cursor.depth];
    if (open === undefined) return;
    const { content, declaration, name } = open.rule;
    if (content === "mixed" || content === "any" || open.textReported) return;
    if (cursor.isCdata) return this.#refuse(open, "A CDATA section");
    if (!cursor.isBlank()) return this.#refuse(open, `Text ${quote(cursor.text().trim())}`);
    if (content === "empty") return this.#refuse(open, "White space");
    const written = cursor.asWritten();
    if (written !== null && [...referencesIn(written, cursor.dtd)].some((to) => to[0] === "#")) {
      this.#refuse(open, "A character reference");
    } else if (this.#standalone && declaration!.external) {
      open.textReported = true;
      const reason = `The document is standalone, but only an external declaration says that ` +
        `the white space in element "${name}" is not text`;
      cursor.report("not-standalone", reason, { element: name });
    }
  }

  #refuse(open: Open, what: string): void {
    const { rule, state } = open;
    open.textReported = true;
    const expected = expectation(rule, state!);
    const reason = `${what} is not allowed in element "${rule.name}": expected ${expected}`;
    this.#cursor.report("unexpected-content", reason, { element: rule.name, expected });
  }

  markup(kind: number): void {
    const cursor = this.#cursor;
    const open = this.#open[cursor.depth];
    if (open === undefined || kind === DOCUMENT_TYPE) return;
    if (kind === ENTITY_REFERENCE && cursor.isSkipped) {
      const name = cursor.name.qualified;
      const [code, fault] = cursor.dtd?.entity(name) === undefined
        ? ["undeclared-entity", "is not declared"]
        : ["not-loaded", "was not loaded, so its content cannot be validated"];
      cursor.report(code, `Entity "${name}" ${fault}`, { name });
      open.astray = true;
    } else if (open.rule.content === "empty" && !open.textReported) {
      const other = kind === COMMENT ? "A comment" : "A processing instruction";
      this.#refuse(open, kind === ENTITY_REFERENCE ? "An entity reference" : other);
    }
  }

  endElement(): void {
    const cursor = this.#cursor;
    const open = this.#open[cursor.depth];
    if (open === undefined) return;
    const { rule, state } = open;
    if (rule.content === "empty") {
      // An entity with no text leaves nothing in a tree but its reference in the source.
      if (cursor.asWritten()?.includes(";</")) this.#refuse(open, "An entity reference");
    } else if (state !== null && !state.complete && !open.astray) {
      const expected = expectation(rule, state);
      const reason = `Element "${rule.name}" ends too soon: expected ${expected}`;
      cursor.report("missing-element", reason, { element: rule.name, expected });
    }
  }

  end(): void {
    this.#attributes?.end();
  }
}

/** Whether a DTD names an external subset that was not read. */
export function lacksExternalSubset(dtd: Dtd): boolean {
  return dtd.systemId !== null && dtd.external === null;
}

/** What may come next, in words. */
function expectation({ content }: ElementRule, state: State): string {
  if (content === "empty") return "no content, since it is declared EMPTY";
  const names = state.expected().map((name) => `"${name}"`);
  const others = [...content === "mixed" ? ["text"] : [], ...state.complete ? ["the end tag"] : []];
  return oneOf(names.length > 10 ? [...others, ...names] : [...names, ...others]);
}
