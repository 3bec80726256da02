// What a simplified schema may not have (RELAX NG §7).

import { findOverlap, isWildcard, type NameClass, type NameTerm } from "./_name_class.ts";
import {
  ATTRIBUTE,
  CHOICE,
  DATA,
  ELEMENT,
  EMPTY,
  GROUP,
  INTERLEAVE,
  LIST,
  ONE_OR_MORE,
  type Pattern,
  STRING,
  TEXT,
  VALUE,
} from "./_patterns.ts";
import { type Origin, schemaError } from "./_syntax.ts";
import { describeTerm } from "./_wording.ts";

const KIND_NAMES: readonly (readonly [number, string])[] = [
  [ATTRIBUTE, "attribute"],
  [ELEMENT, "element"],
  [TEXT, "text"],
  [LIST, "list"],
  [DATA, "data"],
  [VALUE, "value"],
  [GROUP, "group"],
  [INTERLEAVE, "interleave"],
  [ONE_OR_MORE, "oneOrMore"],
  [EMPTY, "empty"],
];

// §7.1: the kinds that each context bans.
const NOT_IN_ATTRIBUTE = ATTRIBUTE | ELEMENT;
const NOT_IN_LIST = ATTRIBUTE | ELEMENT | TEXT | LIST | INTERLEAVE;
const NOT_IN_EXCEPT = NOT_IN_LIST | GROUP | ONE_OR_MORE | EMPTY;
const NOT_IN_START = ~(ELEMENT | CHOICE);

// What the check of a pattern tells those around it.
/** It has a group or interleave with an attribute in it. */
const GROUPS_ATTRIBUTES = 1;
/** It has an attribute of infinitely many names that is not repeated. */
const HAS_LONE_WILDCARD = 2;

/** Throws at the first restriction that a schema breaks. Gives the elements that can be reached. */
export function checkRestrictions(
  start: Pattern,
  origins: ReadonlyMap<Pattern, Origin>,
  root: Origin,
): Pattern[] {
  const check = new RestrictionCheck(origins);
  const origin = (start.kind & (EMPTY | TEXT) ? undefined : origins.get(start)) ?? root;
  ban(start, NOT_IN_START, origin, "The start of a schema, which must be a choice of elements,");
  check.visit(start, origin, false);
  for (const element of check.elements) {
    const origin = origins.get(element)!;
    if (check.visit(element.content!, origin, false) & HAS_LONE_WILDCARD) {
      const reason = 'An attribute with "anyName" or "nsName" must be repeated';
      throw schemaError(origin, "unrepeated-wildcard", reason);
    }
  }
  return check.elements;
}

function ban(pattern: Pattern, kinds: number, origin: Origin, subject: string): void {
  if ((pattern.kinds & kinds) === 0) return;
  const name = KIND_NAMES.find(([kind]) => pattern.kinds & kinds & kind)?.[1];
  if (name === undefined) return;
  throw schemaError(origin, "prohibited-pattern", `${subject} cannot hold "${name}"`, { name });
}

class RestrictionCheck {
  readonly elements: Pattern[] = [];
  readonly #origins: ReadonlyMap<Pattern, Origin>;
  readonly #findings = new Map<Pattern, number>();
  /** In a list, strings may be in sequence, so a pattern is checked apart for that use. */
  readonly #findingsInLists = new Map<Pattern, number>();
  readonly #attributes = new Map<Pattern, NameClass>();
  readonly #children = new Map<Pattern, NameClass>();

  constructor(origins: ReadonlyMap<Pattern, Origin>) {
    this.#origins = origins;
  }

  visit(pattern: Pattern, around: Origin, inList: boolean): number {
    const known = inList ? this.#findingsInLists : this.#findings;
    let findings = known.get(pattern);
    if (findings === undefined) {
      findings = this.#check(pattern, this.#origins.get(pattern) ?? around, inList);
      known.set(pattern, findings);
    }
    return findings;
  }

  #check(pattern: Pattern, origin: Origin, inList: boolean): number {
    const { kind, kinds, items, content } = pattern;
    let findings = 0;
    for (let i = 0; i < items.length; i++) findings |= this.visit(items[i], origin, inList);
    switch (kind) {
      case ELEMENT:
        this.elements.push(pattern);
        return 0;
      case ATTRIBUTE:
        ban(content!, NOT_IN_ATTRIBUTE, origin, "An attribute");
        this.visit(content!, origin, false);
        return pattern.names.some(isWildcard) ? HAS_LONE_WILDCARD : 0;
      case LIST:
      case DATA:
        if (content === null) return 0;
        if (kind === LIST) ban(content, NOT_IN_LIST, origin, "A list");
        else ban(content, NOT_IN_EXCEPT, origin, "The exception to a datatype");
        return this.visit(content, origin, true);
      case ONE_OR_MORE:
        if (findings & GROUPS_ATTRIBUTES) {
          const reason = "A group or interleave that has an attribute cannot be repeated";
          throw schemaError(origin, "prohibited-pattern", reason, { name: "attribute" });
        }
        if (!inList) checkSequence(items[0], items[0], origin);
        return 0;
      case GROUP:
      case INTERLEAVE:
        if (!inList) checkSequence(items[0], items[1], origin);
        this.#checkOperands(pattern, origin);
        return kinds & ATTRIBUTE ? findings | GROUPS_ATTRIBUTES : findings;
      default:
        return findings;
    }
  }

  /** §7.3 and §7.4. */
  #checkOperands({ kind, items: [first, second] }: Pattern, origin: Origin): void {
    const attribute = this.#overlap(first, second, ATTRIBUTE);
    if (attribute !== undefined) {
      const reason = `The schema allows ${describeTerm(attribute, "attribute")} twice in one tag`;
      throw schemaError(origin, "duplicate-attribute", reason);
    }
    if (kind !== INTERLEAVE) return;
    const element = this.#overlap(first, second, ELEMENT);
    if (element !== undefined || first.kinds & second.kinds & TEXT) {
      const shared = element === undefined ? "text" : describeTerm(element, "element");
      throw schemaError(
        origin,
        "ambiguous-interleave",
        `Two parts of an interleave allow ${shared}`,
      );
    }
  }

  #overlap(first: Pattern, second: Pattern, kind: number): NameTerm | undefined {
    if ((first.kinds & second.kinds & kind) === 0) return undefined;
    if ((first.filter & second.filter) === 0) return undefined;
    return findOverlap(this.#namesIn(first, kind), this.#namesIn(second, kind));
  }

  /** The names of the attributes or of the elements among the leaves. */
  #namesIn(pattern: Pattern, kind: number): NameClass {
    if ((pattern.kinds & kind) === 0) return [];
    if (pattern.kind === kind) return pattern.names;
    const known = kind === ATTRIBUTE ? this.#attributes : this.#children;
    let names = known.get(pattern);
    if (names === undefined) {
      const terms = new Set<NameTerm>();
      for (const item of pattern.items) {
        for (const term of this.#namesIn(item, kind)) terms.add(term);
      }
      known.set(pattern, names = [...terms]);
    }
    return names;
  }
}

/** §7.2: a string is the whole content, so only attributes can stand beside it. */
function checkSequence(first: Pattern, second: Pattern, origin: Origin): void {
  const content = STRING | TEXT | ELEMENT;
  if ((first.kinds | second.kinds) & STRING && first.kinds & content && second.kinds & content) {
    const reason = 'Outside a list, "data", "value" and "list" cannot be repeated or have other ' +
      "content beside them";
    throw schemaError(origin, "string-sequence", reason);
  }
}
