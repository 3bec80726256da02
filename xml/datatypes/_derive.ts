// Derives simple types, with the constraints on facets of XML Schema part 2 §4.3.

import { Pattern } from "../regex/_pattern.ts";
import { PatternError, type PatternOptions } from "../regex/_syntax.ts";
import { oneOf, quote } from "../validation/_checker.ts";
import { readInteger } from "./_decimal.ts";
import type { ValueContext } from "./_primitives.ts";
import { describeFault, type Facet, SimpleType } from "./_simple_type.ts";
import { collapse, type WhiteSpace } from "./_white_space.ts";

/** A facet as a schema writes it. */
export interface FacetSpec extends PatternOptions {
  readonly name: string;
  readonly value: string;
  readonly fixed?: boolean;
  /** Resolves the prefixes in the value. */
  readonly context?: ValueContext;
}

/** A facet that cannot restrict its base. */
export class FacetError extends Error {
  override readonly name: string = "FacetError";
  /** The facet at fault: one of those that were given. */
  readonly spec: FacetSpec;

  constructor(spec: FacetSpec, reason: string) {
    super(`Facet "${spec.name}" ${reason}`);
    this.spec = spec;
  }
}

type CountName = "length" | "minLength" | "maxLength" | "totalDigits" | "fractionDigits";

const NO_CONTEXT: ValueContext = { namespaceOf: () => null };
const WHITE_SPACES: readonly string[] = ["preserve", "replace", "collapse"];

function setCount(type: SimpleType, spec: FacetSpec): void {
  const name = spec.name as CountName;
  const text = collapse(spec.value);
  const value = Number(readInteger(text));
  const least = name === "totalDigits" ? 1 : 0;
  if (!(value >= least)) {
    throw new FacetError(spec, `needs a whole number from ${least}, not ${quote(text)}`);
  }
  const old = type.facets[name];
  if (old !== null && old.value !== value) {
    if (old.fixed || name === "length") {
      throw new FacetError(spec, `is fixed at ${old.text} in the base type`);
    }
    if (name === "minLength" ? value < old.value : value > old.value) {
      throw new FacetError(spec, `of ${text} allows more than the base type's ${old.text}`);
    }
  }
  const noun = name.endsWith("Digits")
    ? "digit"
    : type.itemType !== null
    ? "item"
    : type.primitive!.name.endsWith("Binary")
    ? "byte"
    : "character";
  const limit = name === "length" ? "exactly" : name === "minLength" ? "at least" : "at most";
  const expected = `${limit} ${value} ${noun}${value === 1 ? "" : "s"}${
    name === "fractionDigits" ? " after the point" : ""
  }`;
  type.facets[name] = {
    facet: name,
    expected,
    value,
    text,
    fixed: spec.fixed === true || old?.fixed === true,
  };
}

function setBound(type: SimpleType, spec: FacetSpec): void {
  const base = type.base!;
  const { name, context = NO_CONTEXT } = spec;
  const side = name.startsWith("min") ? "lower" : "upper";
  const old = base.facets[side];
  if (type.facets[side] !== old) {
    throw new FacetError(spec, `cannot stand with "${type.facets[side]!.facet}"`);
  }
  const text = collapse(spec.value);
  const value = base.readValue(text, context);
  const repeats = value !== undefined && old?.facet === name &&
    type.primitive!.compare!(value, old.value) === 0;
  if (repeats) {
    return void (type.facets[side] = { ...old, fixed: old.fixed || spec.fixed === true });
  }
  if (old?.fixed && old.facet === name) {
    throw new FacetError(spec, `is fixed at ${old.text} in the base type`);
  }
  requireValue(base, spec);
  const words = name.endsWith("Inclusive")
    ? side === "lower" ? "of at least" : "of at most"
    : side === "lower"
    ? "above"
    : "below";
  type.facets[side] = {
    facet: name,
    expected: `a value ${words} ${text}`,
    value,
    text,
    fixed: spec.fixed === true,
  };
}

function setWhiteSpace(type: SimpleType, spec: FacetSpec): void {
  const value = collapse(spec.value);
  if (!WHITE_SPACES.includes(value)) {
    throw new FacetError(spec, `must be ${oneOf(WHITE_SPACES.map(quote))}, not ${quote(value)}`);
  }
  const change = WHITE_SPACES.indexOf(value) - WHITE_SPACES.indexOf(type.whiteSpace);
  if (change < 0 || (change > 0 && type.facets.whiteSpaceFixed)) {
    throw new FacetError(spec, `cannot change from "${type.whiteSpace}" to "${value}"`);
  }
  type.whiteSpace = value as WhiteSpace;
  type.facets.whiteSpaceFixed ||= spec.fixed === true;
}

function requireValue(base: SimpleType, spec: FacetSpec): void {
  const fault = base.check(spec.value, spec.context ?? NO_CONTEXT);
  if (fault === null) return;
  throw new FacetError(
    spec,
    `has the value ${quote(spec.value)}, which the base type lacks: ${describeFault(fault)}`,
  );
}

function enumerationOf(base: SimpleType, specs: readonly FacetSpec[]): Facet<Set<string>> {
  const keys = specs.map((spec) => {
    const { value, context = NO_CONTEXT } = spec;
    requireValue(base, spec);
    return base.primitive === null
      ? base.keyOf(value, context)
      : base.keyOfValue(base.readValue(value, context));
  });
  const expected = oneOf(specs.map((spec) => quote(spec.value)));
  return { facet: "enumeration", expected, value: new Set(keys), text: expected, fixed: false };
}

function patternsOf(specs: readonly FacetSpec[]): Facet<Pattern[]> {
  const value = specs.map((spec) => {
    try {
      return new Pattern(spec.value, spec);
    } catch (error) {
      if (!(error instanceof PatternError)) throw error;
      throw new FacetError(spec, `cannot be "${spec.value}": ${error.message}`);
    }
  });
  const text = oneOf(specs.map((spec) => `"${spec.value}"`));
  return {
    facet: "pattern",
    expected: `a match of the pattern ${text}`,
    value,
    text,
    fixed: false,
  };
}

/** What sets a facet that may be given once, or null if the type has no such facet. */
function setterOf(
  { primitive, itemType, memberTypes }: SimpleType,
  name: string,
): typeof setCount | null {
  if (name === "whiteSpace") return memberTypes === null ? setWhiteSpace : null;
  if (/^(min|max)(In|Ex)clusive$/.test(name)) return primitive?.compare ? setBound : null;
  if (/^(total|fraction)Digits$/.test(name)) return primitive?.name === "decimal" ? setCount : null;
  return /^(l|minL|maxL)ength$/.test(name) && (itemType || primitive?.length) ? setCount : null;
}

/** Refuses facets that contradict one another. */
function checkAgreement(type: SimpleType, given: ReadonlyMap<string, FacetSpec>): void {
  const clash = (a: Facet<unknown>, b: Facet<unknown>): never => {
    const [mine, other] = given.has(a.facet) ? [a, b] : [b, a];
    throw new FacetError(
      given.get(mine.facet)!,
      `of ${mine.text} cannot stand with "${other.facet}" of ${other.text}`,
    );
  };
  const { length, minLength, maxLength, totalDigits, fractionDigits, lower, upper } = type.facets;
  const pairs = [[minLength, maxLength], [minLength, length], [length, maxLength], [
    fractionDigits,
    totalDigits,
  ]];
  for (const [low, high] of pairs) if (low && high && low.value > high.value) clash(low, high);
  // §4.3.1.4: the other two may stand with "length" only as they were before it came.
  for (const name of ["minLength", "maxLength"] as const) {
    const facet = type.facets[name];
    if (length && facet && facet.value !== type.base!.facets[name]?.value) clash(facet, length);
  }
  if (lower === null || upper === null) return;
  const order = type.primitive!.compare!(lower.value, upper.value);
  const alike = lower.facet.endsWith("Inclusive") === upper.facet.endsWith("Inclusive");
  if (order > 0 || (order === 0 && !alike)) clash(lower, upper);
}

/**
 * Takes one step of restriction, or throws a {@linkcode FacetError}. Of the patterns of one step,
 * one must match: for all to match, take a step for each.
 */
export function restrict(
  base: SimpleType,
  specs: readonly FacetSpec[],
  name: string | null = null,
): SimpleType {
  const type = base.derive(name);
  const given = new Map<string, FacetSpec>();
  for (const spec of specs) {
    if (spec.name !== "whiteSpace") type.acceptsAll = false;
    if (spec.name === "pattern") continue;
    // §3.2.2.3: booleans alone cannot be enumerated.
    if (spec.name === "enumeration" && base.primitive?.name !== "boolean") continue;
    const set = setterOf(base, spec.name);
    if (set === null) {
      throw new FacetError(
        spec,
        `does not apply to ${base.name ? `type "${base.name}"` : "the base type"}`,
      );
    }
    if (given.has(spec.name)) throw new FacetError(spec, "is given twice");
    given.set(spec.name, spec);
    set(type, spec);
  }
  checkAgreement(type, given);
  const patterns = specs.filter((spec) => spec.name === "pattern");
  if (patterns.length > 0) type.facets.patterns = [...base.facets.patterns, patternsOf(patterns)];
  const values = specs.filter((spec) => spec.name === "enumeration");
  if (values.length > 0) type.facets.enumeration = enumerationOf(base, values);
  return type;
}

/** The type of lists of a type. `base` is `anySimpleType`. */
export function listOf(
  itemType: SimpleType,
  base: SimpleType,
  name: string | null = null,
): SimpleType {
  const { hasIds } = itemType;
  return Object.assign(new SimpleType(), { name, base, itemType, hasIds, whiteSpace: "collapse" });
}

/** The type whose values are those of the first member to accept a text. `base` is `anySimpleType`. */
export function unionOf(
  memberTypes: readonly SimpleType[],
  base: SimpleType,
  name: string | null = null,
): SimpleType {
  const hasIds = memberTypes.some((member) => member.hasIds);
  return Object.assign(new SimpleType(), { name, base, memberTypes, hasIds });
}
