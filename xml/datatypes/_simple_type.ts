// A simple type, and the check of a text against it. XML Schema part 2 §4.1.

import type { Pattern } from "../regex/_pattern.ts";
import { oneOf, quote } from "../validation/_checker.ts";
import { fractionDigitsOf, totalDigitsOf } from "./_decimal.ts";
import type { Primitive, Reader, ValueContext } from "./_primitives.ts";
import { Shortcut } from "./_shortcut.ts";
import { normalize, tokensOf, type WhiteSpace } from "./_white_space.ts";

/** Why a text is not a value of a type. */
export interface Fault {
  /** The facet that it breaks, or "type" if it does not have the type's form. */
  readonly facet: string;
  /** What would do, to follow the word "expected". */
  readonly expected: string;
  /** The item at fault, if the type is a list. */
  readonly item?: string;
}

/** A facet is also the fault of breaking it, so a check allocates nothing to fail. */
export interface Facet<Value> extends Fault {
  readonly value: Value;
  /** The value as written. */
  readonly text: string;
  readonly fixed: boolean;
}

/** The facets in force, inherited ones included. */
export class Facets {
  length: Facet<number> | null = null;
  minLength: Facet<number> | null = null;
  maxLength: Facet<number> | null = null;
  totalDigits: Facet<number> | null = null;
  fractionDigits: Facet<number> | null = null;
  /** `minInclusive` or `minExclusive`. */
  lower: Facet<unknown> | null = null;
  /** `maxInclusive` or `maxExclusive`. */
  upper: Facet<unknown> | null = null;
  /** The keys of the values. Those of an atomic type go without the name of the primitive. */
  enumeration: Facet<ReadonlySet<string>> | null = null;
  /** For each step of derivation, the patterns of which one must match. */
  patterns: readonly Facet<readonly Pattern[]>[] = [];
  whiteSpaceFixed = false;
}

/** Values from different primitives are never equal, so a key starts with the primitive's name. */
const AFTER_PRIMITIVE = ":";
/** No XML text holds this. */
const BETWEEN_ITEMS = "\uFFFF";

/** V8 copies shorter substrings. */
const SHORTEST_SLICE = 13;

/** Make one with `builtinType`, `restrict`, `listOf` or `unionOf`, and do not change it after. */
export class SimpleType {
  /** How errors speak of it, if it has a name. */
  name: string | null = null;
  base: SimpleType | null = null;
  /** It is null for lists and unions. `anySimpleType` borrows that of `string`. */
  primitive: Primitive | null = null;
  itemType: SimpleType | null = null;
  memberTypes: readonly SimpleType[] | null = null;
  whiteSpace: WhiteSpace = "preserve";
  facets: Facets = new Facets();
  /** Whether it is derived from `ID` or from `IDREF`. */
  idRole: "ID" | "IDREF" | null = null;
  /** Whether it, an item or a member has an `idRole`. */
  hasIds = false;
  /** Whether every text is valid, so that a validator need not even make the string. */
  acceptsAll = false;
  read: Reader = readAnything;
  /** Whether `read` takes no text with white space, so that only one it refuses needs normalizing. */
  refusesSpaces = false;
  /** The fault of a text that does not have the type's form. */
  malformed: Fault = { facet: "type", expected: "any text" };
  #shortcut: Shortcut | null | undefined;

  /** A quicker way to know most valid values, if there is one. */
  get shortcut(): Shortcut | null {
    return this.#shortcut !== undefined ? this.#shortcut : this.#shortcut = Shortcut.ofType(this);
  }

  /** Says what is wrong with a text as it stands in a document, or null if it is valid. */
  check(raw: string, context: ValueContext): Fault | null {
    if (this.primitive === null) return this.#checkComposite(raw, context);
    let text = this.refusesSpaces ? raw : normalize(raw, this.whiteSpace);
    let value = this.read(text, context);
    if (value === undefined) value = this.read(text = normalize(raw, this.whiteSpace), context);
    if (value === undefined) return this.malformed;
    const { primitive, facets } = this;
    const { lower, upper, totalDigits, fractionDigits, enumeration } = facets;
    if (enumeration !== null && !enumeration.value.has(this.keyOfValue(value))) return enumeration;
    if (lower !== null) {
      const order = compare(primitive, value, lower.value);
      if (!(order > 0 || (order === 0 && lower.facet === "minInclusive"))) return lower;
    }
    if (upper !== null) {
      const order = compare(primitive, value, upper.value);
      if (!(order < 0 || (order === 0 && upper.facet === "maxInclusive"))) return upper;
    }
    if (totalDigits !== null && text.length > totalDigits.value) {
      if (totalDigitsOf(text) > totalDigits.value) return totalDigits;
    }
    if (fractionDigits !== null && fractionDigitsOf(text) > fractionDigits.value) {
      return fractionDigits;
    }
    if (facets.length !== null || facets.minLength !== null || facets.maxLength !== null) {
      const fault = checkLength(facets, primitive.length!(value));
      if (fault !== null) return fault;
    }
    return checkPatterns(facets, text);
  }

  #checkComposite(raw: string, context: ValueContext): Fault | null {
    const { itemType, facets } = this;
    if (itemType !== null) {
      const items = tokensOf(raw);
      for (const item of items) {
        const fault = itemType.check(item, context);
        if (fault !== null) return { facet: fault.facet, expected: fault.expected, item };
      }
      const fault = checkLength(facets, items.length);
      if (fault !== null) return fault;
    } else if (this.#memberFor(raw, context) === null) {
      const expected = this.memberTypes!.map((member) => member.check(raw, context)!.expected);
      return { facet: "type", expected: oneOf([...new Set(expected)]) };
    }
    const { enumeration, patterns } = facets;
    if (enumeration !== null && !enumeration.value.has(this.keyOf(raw, context))) {
      return enumeration;
    }
    return patterns.length === 0 ? null : checkPatterns(facets, this.normalize(raw, context));
  }

  #memberFor(raw: string, context: ValueContext): SimpleType | null {
    for (const member of this.memberTypes!) if (member.check(raw, context) === null) return member;
    return null;
  }

  /** A valid text, with its white space as the type has it. */
  normalize(raw: string, context: ValueContext): string {
    if (this.memberTypes === null) return normalize(raw, this.whiteSpace);
    return this.#memberFor(raw, context)!.normalize(raw, context);
  }

  /** The key of a valid text. Keys are equal just if the values are, whatever their types. */
  keyOf(raw: string, context: ValueContext): string {
    const { primitive, itemType } = this;
    if (primitive !== null) {
      return primitive.name + AFTER_PRIMITIVE + this.keyOfValue(this.readValue(raw, context));
    }
    if (itemType === null) return this.#memberFor(raw, context)!.keyOf(raw, context);
    return tokensOf(raw).map((item) => itemType.keyOf(item, context) + BETWEEN_ITEMS).join("");
  }

  /** Like `keyOf`, but quicker to make and to look up: a small decimal or short string is its own. */
  compactKeyOf(raw: string, context: ValueContext): string | number {
    if (this.memberTypes !== null) return this.#memberFor(raw, context)!.compactKeyOf(raw, context);
    const name = this.primitive?.name;
    if (name === "decimal" || name === "string") {
      const value = this.readValue(raw, context) as string | number;
      if (typeof value === "number" || (name === "string" && isOwnKey(value))) return value;
    }
    return this.keyOf(raw, context);
  }

  /** What an atomic type's primitive makes of a text, or undefined. No facet is checked. */
  readValue(raw: string, context: ValueContext): unknown {
    return this.read(normalize(raw, this.whiteSpace), context);
  }

  /** The key of an atomic value among those of its own primitive. */
  keyOfValue(value: unknown): string {
    if (this.primitive!.key !== undefined) return this.primitive!.key(value);
    return typeof value === "string" ? value : String(value);
  }

  /** Visits the atomic values of a valid text: one, or the items of a list. */
  forEachAtom(
    raw: string,
    context: ValueContext,
    visit: (type: SimpleType, text: string) => void,
  ): void {
    if (this.primitive !== null) visit(this, normalize(raw, this.whiteSpace));
    else if (this.itemType === null) {
      this.#memberFor(raw, context)!.forEachAtom(raw, context, visit);
    } else for (const item of tokensOf(raw)) this.itemType.forEachAtom(item, context, visit);
  }

  /** A new type with the same values, derived from this one. */
  derive(name: string | null): SimpleType {
    const facets = Object.assign(new Facets(), this.facets);
    return Object.assign(new SimpleType(), this, { name, base: this, facets });
  }
}

/** Whether a string is like no other key, and is too short to be a slice that pins its input. */
function isOwnKey(text: string): boolean {
  return text.length > 0 && text.length < SHORTEST_SLICE && !text.includes(AFTER_PRIMITIVE);
}

function readAnything(text: string): string {
  return text;
}

function compare(primitive: Primitive, a: unknown, b: unknown): number {
  if (typeof a === "number" && typeof b === "number" && (a < b || a > b)) return a < b ? -1 : 1;
  return primitive.compare!(a, b);
}

function checkLength({ length, minLength, maxLength }: Facets, actual: number): Fault | null {
  if (length !== null && (actual < length.value || actual > length.value)) return length;
  if (minLength !== null && actual < minLength.value) return minLength;
  return maxLength !== null && actual > maxLength.value ? maxLength : null;
}

function checkPatterns({ patterns }: Facets, text: string): Fault | null {
  for (let step = 0; step < patterns.length; step++) {
    const choices = patterns[step].value;
    let index = 0;
    while (index < choices.length && !choices[index].test(text)) index++;
    if (index === choices.length) return patterns[step];
  }
  return null;
}

/** Words a fault, to follow a colon: `expected a value of at most 5`. */
export function describeFault({ expected, item }: Fault): string {
  return `expected ${expected}${item === undefined ? "" : ` in place of the item ${quote(item)}`}`;
}
