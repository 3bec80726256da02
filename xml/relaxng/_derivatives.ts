// The derivative of a pattern is what must follow once it has matched one thing.

import {
  ANY_NAME,
  ATTRIBUTE,
  CHOICE,
  DATA,
  GROUP,
  ONE_OR_MORE,
  type Pattern,
  type Patterns,
  TEXT,
} from "./_patterns.ts";

/** Which leaves a walk of a pattern comes to. */
export interface Reach {
  readonly kinds: number;
  readonly filter: number;
  /** Whether it passes what is required first: always for attributes, which have no order. */
  readonly skips: boolean;
}

/** The reach of what may come next, whatever its name. */
export function reachOf(kinds: number): Reach {
  return { kinds, filter: ANY_NAME, skips: kinds === ATTRIBUTE };
}

/** The leaves that could match next. */
export function leavesOf(patterns: Patterns, root: Pattern, reach: Reach): Pattern[] {
  const leaves: Pattern[] = [];
  addLeaves(root, reach, patterns.tickets++, leaves);
  return leaves;
}

function addLeaves(pattern: Pattern, reach: Reach, ticket: number, leaves: Pattern[]): void {
  if (!isWithin(pattern, reach) || pattern.ticket === ticket) return;
  pattern.ticket = ticket;
  const { items } = pattern;
  if (items.length === 0) leaves.push(pattern);
  const count = pattern.kind === GROUP && !reach.skips && !items[0].nullable ? 1 : items.length;
  for (let i = 0; i < count; i++) addLeaves(items[i], reach, ticket, leaves);
}

function isWithin(pattern: Pattern, reach: Reach): boolean {
  return (pattern.kinds & reach.kinds) !== 0 && (pattern.filter & reach.filter) !== 0;
}

/** What is left of a pattern after something that matches the given leaves and no others. */
export function derive(
  patterns: Patterns,
  root: Pattern,
  reach: Reach,
  matched: readonly Pattern[],
): Pattern {
  const derivation = new Derivation(patterns, reach);
  for (const leaf of matched) derivation.note(leaf, leaf.kind === TEXT ? leaf : patterns.empty);
  return derivation.of(root);
}

/** One walk, which derives a pattern once however often it occurs. */
class Derivation {
  readonly #patterns: Patterns;
  readonly #reach: Reach;
  readonly #firstTicket: number;
  readonly #results: Pattern[] = [];

  constructor(patterns: Patterns, reach: Reach) {
    this.#patterns = patterns;
    this.#reach = reach;
    this.#firstTicket = patterns.tickets;
  }

  note(pattern: Pattern, rest: Pattern): Pattern {
    pattern.ticket = this.#patterns.tickets++;
    this.#results.push(rest);
    return rest;
  }

  of(pattern: Pattern): Pattern {
    if (pattern.ticket >= this.#firstTicket) {
      return this.#results[pattern.ticket - this.#firstTicket];
    }
    const isDeadEnd = pattern.items.length === 0 || !isWithin(pattern, this.#reach);
    return isDeadEnd ? this.#patterns.notAllowed : this.note(pattern, this.#compute(pattern));
  }

  #compute(pattern: Pattern): Pattern {
    const patterns = this.#patterns;
    const { kind, items } = pattern;
    if (kind === CHOICE) {
      const rests: Pattern[] = [];
      for (let i = 0; i < items.length; i++) {
        const rest = this.of(items[i]);
        if (rest !== patterns.notAllowed) rests.push(rest);
      }
      return patterns.choice(rests);
    }
    const first = items[0];
    const rest = this.of(first);
    if (kind === ONE_OR_MORE) {
      if (rest === patterns.notAllowed) return rest;
      return patterns.pair(GROUP, rest, patterns.optional(pattern));
    }
    const second = items[1];
    const viaFirst = patterns.pair(kind, rest, second);
    if (kind !== GROUP || this.#reach.kinds === ATTRIBUTE) {
      return patterns.either(viaFirst, patterns.pair(kind, first, this.of(second)));
    }
    const passes = this.#reach.skips || first.nullable;
    return passes ? patterns.either(viaFirst, this.of(second)) : viaFirst;
  }
}

/** Whether a pattern takes every string, so that none need be made for it. */
export function takesAnyText({ kind, type, content }: Pattern): boolean {
  return kind === TEXT || (kind === DATA && content === null && type!.acceptsAll);
}

/** What is left of a pattern at the end of a start tag: the ways that need no more attributes. */
export function close(patterns: Patterns, pattern: Pattern): Pattern {
  if ((pattern.kinds & (ATTRIBUTE | DATA)) === 0) return pattern;
  if (pattern.kind === ATTRIBUTE) return patterns.notAllowed;
  // Nothing can stand beside a datatype (§7.2), so one that takes anything is the same as text.
  if (pattern.kind === DATA) return takesAnyText(pattern) ? patterns.text : pattern;
  return pattern.closed ??= rebuild(patterns, pattern, (item) => close(patterns, item));
}

/** Like {@linkcode close}, as if the missing attributes were there. */
export function forceClose(patterns: Patterns, root: Pattern): Pattern {
  const known = new Map<Pattern, Pattern>();
  const visit = (pattern: Pattern): Pattern => {
    const closed = close(patterns, pattern);
    if (closed !== patterns.notAllowed) return closed;
    if (pattern.kind === ATTRIBUTE) return patterns.empty;
    if (!known.has(pattern)) known.set(pattern, rebuild(patterns, pattern, visit));
    return known.get(pattern)!;
  };
  return visit(root);
}

function rebuild(
  patterns: Patterns,
  { kind, items }: Pattern,
  change: (item: Pattern) => Pattern,
): Pattern {
  if (kind === CHOICE) return patterns.choice(items.map(change));
  if (kind === ONE_OR_MORE) return patterns.oneOrMore(change(items[0]));
  return patterns.pair(kind, change(items[0]), change(items[1]));
}

/** Why a start tag cannot end: it needs an attribute from each of these lists. */
export function missingAttributes(patterns: Patterns, root: Pattern): Pattern[][] {
  const known = new Map<Pattern, Pattern[][]>();
  const needs = (pattern: Pattern): Pattern[][] => {
    if (close(patterns, pattern) !== patterns.notAllowed) return [];
    if (pattern.kind === ATTRIBUTE) return [[pattern]];
    if (!known.has(pattern)) {
      const parts = pattern.items.map(needs);
      known.set(pattern, pattern.kind === CHOICE ? commonNeeds(parts) : parts.flat());
    }
    return known.get(pattern)!;
  };
  return needs(root);
}

/** What every way needs, or if that is nothing, the choice of what each needs first. */
function commonNeeds(ways: Pattern[][][]): Pattern[][] {
  const common = ways[0].filter((need) =>
    ways.every((way) => way.some((other) => other.every((leaf) => need.includes(leaf))))
  );
  return common.length > 0 ? common : [[...new Set(ways.flatMap((way) => way[0]))]];
}
