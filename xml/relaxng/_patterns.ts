// Simplified patterns (RELAX NG §4). Equal ones are one object, so they can be states.

import type { SimpleType } from "../datatypes/_simple_type.ts";
import type { NameClass } from "./_name_class.ts";

// Kinds. Each is a bit, so that a set of them is a number.
export const NOT_ALLOWED = 1;
export const EMPTY = 2;
export const TEXT = 4;
export const DATA = 8;
export const VALUE = 16;
export const LIST = 32;
export const ATTRIBUTE = 64;
export const ELEMENT = 128;
export const CHOICE = 256;
export const GROUP = 512;
export const INTERLEAVE = 1024;
export const ONE_OR_MORE = 2048;
/** The end tag of one of the element patterns that a start tag may be of. No schema has it. */
export const END = 4096;

/** The kinds that match a whole string. */
export const STRING = DATA | VALUE | LIST;

/** The name filter that lets every name through. */
export const ANY_NAME = -1;

const NONE: readonly never[] = [];

/** One class for all kinds keeps the code that walks patterns monomorphic. */
export class Pattern {
  readonly id: number;
  readonly kind: number;
  /** The operands of a choice, group, interleave or repetition. Other patterns are leaves. */
  readonly items: readonly Pattern[];
  /** Whether it matches nothing at all. */
  readonly nullable: boolean;
  /** The kinds of this pattern and its operands, down to the leaves. */
  readonly kinds: number;
  /** How many levels of operands it has. */
  readonly height: number;
  /** A name whose bit this lacks matches none of the leaves. */
  filter: number;
  names: NameClass = NONE;
  /** That of an element, attribute or list, or the exception of a datatype. */
  content: Pattern | null = null;
  type: SimpleType | null = null;
  /** The values of an enumeration: each as written, by its key. */
  values: ReadonlyMap<string, string> | null = null;
  /** Which element pattern an end tag is of. */
  index = 0;
  /** What is left of it once a start tag has ended, if that is known. */
  closed: Pattern | null = null;
  /** The next pattern that has the same hash. */
  collision: Pattern | null = null;
  /** Where the latest walk that came here keeps its result. */
  ticket = -1;

  constructor(id: number, kind: number, items: readonly Pattern[]) {
    let kinds = kind;
    let filter = kind & (TEXT | STRING | END) ? ANY_NAME : 0;
    let nullables = 0;
    let height = 0;
    for (let i = 0; i < items.length; i++) {
      kinds |= items[i].kinds;
      filter |= items[i].filter;
      height = Math.max(height, items[i].height + 1);
      if (items[i].nullable) nullables++;
    }
    this.id = id;
    this.kind = kind;
    this.items = items;
    this.nullable = items.length === 0
      ? (kind & (EMPTY | TEXT)) !== 0
      : nullables >= (kind === CHOICE ? 1 : items.length);
    this.kinds = kinds;
    this.height = height;
    this.filter = filter;
  }
}

function findEqual(
  first: Pattern | undefined,
  kind: number,
  items: readonly Pattern[],
): Pattern | null {
  for (let pattern = first ?? null; pattern !== null; pattern = pattern.collision) {
    if (pattern.kind !== kind || pattern.items.length !== items.length) continue;
    let same = 0;
    while (same < items.length && pattern.items[same] === items[same]) same++;
    if (same === items.length) return pattern;
  }
  return null;
}

/** Makes patterns, with "notAllowed" and "empty" taken out as in §4.20 and §4.21. */
export class Patterns {
  /** The first ticket that no walk has given out. */
  tickets = 0;
  #count = 0;
  readonly notAllowed: Pattern = this.leaf(NOT_ALLOWED);
  readonly empty: Pattern = this.leaf(EMPTY);
  readonly text: Pattern = this.leaf(TEXT);
  readonly #ends: Pattern[] = [];
  /** The patterns of the schema itself, once it is complete, by hash. */
  #lasting = new Map<number, Pattern>();
  #recent = new Map<number, Pattern>();

  /** How many patterns {@linkcode Patterns.forget} would drop. */
  get size(): number {
    return this.#recent.size;
  }

  /** Keeps the patterns made so far for good. */
  keep(): void {
    this.#lasting = this.#recent;
    this.forget();
  }

  /** Drops the patterns that were not kept. Any that are in use go on working. */
  forget(): void {
    this.#recent = new Map();
  }

  /** A new leaf, for the caller to fill in. */
  leaf(kind: number): Pattern {
    return new Pattern(this.#count++, kind, NONE);
  }

  end(index: number): Pattern {
    const end = this.#ends[index] ??= this.leaf(END);
    end.index = index;
    return end;
  }

  #intern(kind: number, items: readonly Pattern[]): Pattern {
    let hash = kind;
    for (let i = 0; i < items.length; i++) {
      hash = Math.imul(hash ^ hash >>> 15 ^ items[i].id, 0x9e3779b1);
    }
    // This keeps the key a small integer in every engine.
    hash >>= 2;
    const latest = this.#recent.get(hash);
    let pattern = findEqual(latest, kind, items) ?? findEqual(this.#lasting.get(hash), kind, items);
    if (pattern === null) {
      this.#recent.set(hash, pattern = new Pattern(this.#count++, kind, items));
      pattern.collision = latest ?? null;
    }
    return pattern;
  }

  either(first: Pattern, second: Pattern): Pattern {
    if (first === this.notAllowed || first === second) return second;
    if (second === this.notAllowed) return first;
    if (first.kind === CHOICE || second.kind === CHOICE) return this.choice([first, second]);
    return this.#intern(CHOICE, first.id < second.id ? [first, second] : [second, first]);
  }

  /** A choice is flat, sorted and free of repeats, which keeps the number of derivatives finite. */
  choice(patterns: readonly Pattern[]): Pattern {
    if (patterns.length <= 1) return patterns[0] ?? this.notAllowed;
    const unique = new Set<Pattern>();
    for (const pattern of patterns) {
      if (pattern.kind === CHOICE) { for (const item of pattern.items) unique.add(item); }
      else if (pattern !== this.notAllowed) unique.add(pattern);
    }
    const items = [...unique].sort((a, b) => a.id - b.id);
    return items.length > 1 ? this.#intern(CHOICE, items) : items[0] ?? this.notAllowed;
  }

  /** A group or interleave of two. */
  pair(kind: number, first: Pattern, second: Pattern): Pattern {
    if (first === this.notAllowed || second === this.empty) return first;
    if (second === this.notAllowed || first === this.empty) return second;
    return this.#intern(kind, [first, second]);
  }

  /** A group or interleave of one or more, as a balanced tree, so that a long one is not deep. */
  join(kind: number, items: readonly Pattern[], start = 0, end: number = items.length): Pattern {
    if (end - start === 1) return items[start];
    const middle = (start + end) >> 1;
    const first = this.join(kind, items, start, middle);
    return this.pair(kind, first, this.join(kind, items, middle, end));
  }

  oneOrMore(pattern: Pattern): Pattern {
    const isSame = pattern.kind & (NOT_ALLOWED | EMPTY | ONE_OR_MORE);
    return isSame ? pattern : this.#intern(ONE_OR_MORE, [pattern]);
  }

  optional(pattern: Pattern): Pattern {
    return this.either(this.empty, pattern);
  }
}
