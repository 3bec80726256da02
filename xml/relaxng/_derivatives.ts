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
export function leavesOf(root: Pattern, { kinds, filter, skips }: Reach): Pattern[] {
  const leaves: Pattern[] = [];
  const seen = new Set<Pattern>();
  const visit = (pattern: Pattern): void => {
    if ((pattern.kinds & kinds) === 0 || (pattern.filter & filter) === 0) return;
    if (seen.has(pattern)) return;
    seen.add(pattern);
    const { items } = pattern;
    if (items.length === 0) leaves.push(pattern);
    const count = pattern.kind === GROUP && !skips && !items[0].nullable ? 1 : items.length;
    for (let i = 0; i < count; i++) visit(items[i]);
  };
  visit(root);
  return leaves;
}

/** What is left of a pattern after something that matches the given leaves and no others. */
export function derive(
  patterns: Patterns,
  root: Pattern,
  { kinds, filter, skips }: Reach,
  matched: readonly Pattern[],
): Pattern {
  const { notAllowed } = patterns;
  const known = new Map<Pattern, Pattern>();
  for (const leaf of matched) known.set(leaf, leaf.kind === TEXT ? leaf : patterns.empty);

  const visit = (pattern: Pattern): Pattern => {
    if ((pattern.kinds & kinds) === 0 || (pattern.filter & filter) === 0) return notAllowed;
    let rest = known.get(pattern);
    if (rest !== undefined || pattern.items.length === 0) return rest ?? notAllowed;
    known.set(pattern, rest = compute(pattern));
    return rest;
  };

  const compute = (pattern: Pattern): Pattern => {
    const { kind, items } = pattern;
    if (kind === CHOICE) {
      return patterns.choice(items.map(visit).filter((rest) => rest !== notAllowed));
    }
    const first = items[0];
    const rest = visit(first);
    if (kind === ONE_OR_MORE) {
      return rest === notAllowed ? rest : patterns.pair(GROUP, rest, patterns.optional(pattern));
    }
    const second = items[1];
    const viaFirst = patterns.pair(kind, rest, second);
    if (kind !== GROUP || kinds === ATTRIBUTE) {
      return patterns.either(viaFirst, patterns.pair(kind, first, visit(second)));
    }
    return skips || first.nullable ? patterns.either(viaFirst, visit(second)) : viaFirst;
  };

  return visit(root);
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

/** The attributes for want of which a start tag cannot end: `all` of some, or else any of `some`. */
export function missingAttributes(
  patterns: Patterns,
  root: Pattern,
): { all: Pattern[]; some: Pattern[] } {
  const known = new Map<Pattern, Pattern[]>();
  const some: Pattern[] = [];
  const required = (pattern: Pattern): Pattern[] => {
    if (close(patterns, pattern) !== patterns.notAllowed) return [];
    let all = known.get(pattern);
    if (all !== undefined) return all;
    const parts = pattern.items.map(required);
    if (pattern.kind === ATTRIBUTE) some.push((all = [pattern])[0]);
    else if (pattern.kind !== CHOICE) all = parts.flat();
    else all = parts[0].filter((leaf) => parts.every((part) => part.includes(leaf)));
    known.set(pattern, all);
    return all;
  };
  return { all: required(root), some };
}
