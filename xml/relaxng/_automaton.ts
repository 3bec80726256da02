// A deterministic automaton that is built as documents need it. A state is a pattern, and covers
// one element's content; the checker's stack holds the depth.

import type { Name } from "../../dom/_names.ts";
import { Shortcut } from "../datatypes/_shortcut.ts";
import {
  close,
  derive,
  forceClose,
  leavesOf,
  type Reach,
  reachOf,
  takesAnyText,
} from "./_derivatives.ts";
import type { IdRole } from "./_ids.ts";
import { hasName, isWildcard } from "./_name_class.ts";
import {
  ATTRIBUTE,
  DATA,
  ELEMENT,
  END,
  GROUP,
  type Pattern,
  type Patterns,
  STRING,
  TEXT,
  VALUE,
} from "./_patterns.ts";
import type { Schema } from "./_simplify.ts";
import { filterOf, type Symbols } from "./_symbols.ts";

/** How many patterns, steps and outcomes are remembered before all are forgotten. */
const CAPACITY = 50_000;

export class State {
  readonly pattern: Pattern;
  /** Whether the text must be gathered, to be matched as a whole. */
  readonly readsString: boolean;
  /** Whether text is known to leave the state as it is. */
  ignoresText = false;
  /** The indexes of the element patterns that can end here. */
  ends: readonly number[] | null = null;
  /** By symbol; for an attribute, by the symbol's complement. */
  steps: Map<number, Step> | null = null;
  latestKey = 0;
  latestStep: Step | null = null;
  textStep: Step | null = null;
  closed: State | null = null;

  constructor(pattern: Pattern) {
    this.pattern = pattern;
    this.readsString = (pattern.kinds & STRING) !== 0;
  }

  /** Lets go of all other states. */
  forget(): void {
    this.steps = this.latestStep = this.textStep = null;
    this.closed = null;
  }
}

/** A tree of verdicts, a level for each leaf of a step, that ends in the states they lead to. */
class Outcome {
  yes: Outcome | null = null;
  no: Outcome | null = null;
  state: State | null = null;
}

/** The way out of a state by a name or by text. Where it leads depends on which leaves match. */
export class Step {
  readonly from: State;
  readonly reach: Reach;
  readonly leaves: readonly Pattern[];
  /** Of an attribute: whether every leaf takes every value. */
  takesAny = false;
  /** Of text or an attribute with one leaf: what knows most strings that it takes. */
  shortcut: Shortcut | null = null;
  /** Of an attribute: what it is to the checks of IDs. */
  idRole: IdRole | null = null;
  /** Of an element: its state before any attribute. */
  child: State | null = null;
  /** Of an element: how it is out of place, if it is. */
  fault: "early" | "stray" | null = null;
  /** Of an element that no leaf has: the step to take instead. */
  detour: Step | null = null;
  /** Where it leads if all leaves match. */
  next: State | null = null;
  outcomes: Outcome | null = null;

  constructor(from: State, reach: Reach, leaves: readonly Pattern[]) {
    this.from = from;
    this.reach = reach;
    this.leaves = leaves;
  }
}

function shortcutOf({ kind, type, content, values }: Pattern): Shortcut | null {
  if (kind === DATA) return content === null ? type!.shortcut : null;
  // Whether a value of any other type is the same as written can depend on where it stands.
  return kind === VALUE && type!.acceptsAll ? Shortcut.ofValues([...values!.values()]) : null;
}

/** What a compiled schema shares among its runs. */
export class Automaton {
  readonly patterns: Patterns;
  readonly symbols: Symbols;
  /** The state inside an element that the schema does not know. */
  readonly unknown: State;
  readonly #start: Pattern;
  readonly #elements: readonly Pattern[];
  readonly #states = new Map<Pattern, State>();
  #size = 0;

  constructor({ start, patterns, symbols }: Schema, elements: readonly Pattern[]) {
    patterns.keep();
    this.patterns = patterns;
    this.symbols = symbols;
    this.unknown = new State(patterns.text);
    this.#start = start;
    this.#elements = elements;
  }

  /** The state before the root element. */
  get start(): State {
    return this.stateOf(this.#start);
  }

  stateOf(pattern: Pattern): State {
    let state = this.#states.get(pattern);
    if (state === undefined) this.#states.set(pattern, state = new State(pattern));
    return state;
  }

  /** Counts one more thing to remember. A run that is under way loses only time by forgetting. */
  #spend(): void {
    if (++this.#size + this.patterns.size < CAPACITY) return;
    this.unknown.forget();
    for (const state of this.#states.values()) state.forget();
    this.#states.clear();
    this.patterns.forget();
    this.#size = 0;
  }

  /** The step by an element's symbol, or by the complement of an attribute's. */
  step(state: State, key: number, name: Name): Step {
    if (state.latestKey === key && state.latestStep !== null) return state.latestStep;
    const step = state.steps?.get(key) ?? this.#addStep(state, key, name);
    state.latestKey = key;
    return state.latestStep = step;
  }

  #addStep(state: State, key: number, name: Name): Step {
    this.#spend();
    const reach = key < 0
      ? { kinds: ATTRIBUTE, filter: filterOf(~key), skips: true }
      : { kinds: ELEMENT, filter: filterOf(key), skips: false };
    const leaves = this.#named(leavesOf(this.patterns, state.pattern, reach), name);
    const step = new Step(state, reach, leaves);
    if (key >= 0) step.child = this.#inside(leaves);
    else if (leaves.length > 0) {
      step.idRole = this.#idRoleOf(leaves);
      step.takesAny = step.idRole === null && leaves.every((leaf) => takesAnyText(leaf.content!));
      if (leaves.length === 1) step.shortcut = shortcutOf(leaves[0].content!);
    }
    // Many states are left by one name only, and those need no table.
    if (state.latestStep !== null) {
      (state.steps ??= new Map([[state.latestKey, state.latestStep]])).set(key, step);
    }
    return step;
  }

  #idRoleOf(attributes: readonly Pattern[]): IdRole | null {
    const roleOf = ({ type }: Pattern): IdRole | null => (type?.itemType ?? type)?.idRole ?? null;
    const contents = attributes.map(({ content }) => content!);
    const role = roleOf(contents[0]);
    if (role !== null && contents.every((content) => roleOf(content) === role)) return role;
    const ways = contents.flatMap((content) => this.nextLeaves(content, STRING));
    return ways.some((way) => roleOf(way) === "ID") ? "maybe ID" : null;
  }

  #named(leaves: readonly Pattern[], { namespace, local }: Name): Pattern[] {
    return leaves.filter(({ names, content }) =>
      hasName(names, namespace ?? "", local) && content !== this.patterns.notAllowed
    );
  }

  /** The state at the start of an element that may be of any of some patterns. */
  #inside(elements: readonly Pattern[]): State {
    const { patterns } = this;
    if (elements.length === 0) return this.unknown;
    const ways = elements.map(({ content }, i) => patterns.pair(GROUP, content!, patterns.end(i)));
    return this.stateOf(patterns.choice(ways));
  }

  /**
   * The step for an element that is out of place. If it may come later, this skips to there.
   * If not, it is held to the schema's patterns of that name, and the state stays.
   */
  detour(step: Step, name: Name): Step {
    if (step.detour !== null) return step.detour;
    const { from } = step;
    const reach = { ...step.reach, skips: true };
    const later = this.#named(leavesOf(this.patterns, from.pattern, reach), name);
    const leaves = later.length > 0
      ? later
      : this.#named(this.#elements, name).filter(({ names }) => !names.some(isWildcard));
    const detour = new Step(from, reach, leaves);
    detour.child = this.#inside(leaves);
    detour.fault = later.length > 0 ? "early" : "stray";
    return step.detour = detour;
  }

  textStep(state: State): Step {
    if (state.textStep !== null) return state.textStep;
    this.#spend();
    const reach = reachOf(TEXT | STRING);
    const step = new Step(state, reach, leavesOf(this.patterns, state.pattern, reach));
    if (step.leaves.length === 1) step.shortcut = shortcutOf(step.leaves[0]);
    return state.textStep = step;
  }

  /** Where a step leads if all its leaves match. */
  takeAll(step: Step): State {
    return step.next ??= this.#derive(step, step.leaves);
  }

  /** Where a step leads, given whether each leaf matches. */
  take(step: Step, verdicts: readonly boolean[]): State {
    const { leaves } = step;
    let outcome = step.outcomes ??= new Outcome();
    for (let i = 0; i < leaves.length; i++) {
      outcome = verdicts[i] ? outcome.yes ??= this.#outcome() : outcome.no ??= this.#outcome();
    }
    return outcome.state ??= this.#derive(step, leaves.filter((_, i) => verdicts[i]));
  }

  #outcome(): Outcome {
    this.#spend();
    return new Outcome();
  }

  #derive({ from, reach }: Step, matched: readonly Pattern[]): State {
    return this.stateOf(derive(this.patterns, from.pattern, reach, matched));
  }

  /** The state after a start tag. Its pattern is "notAllowed" if an attribute is missing. */
  close(state: State): State {
    return state.closed ??= this.stateOf(close(this.patterns, state.pattern));
  }

  forceClose(state: State): State {
    return this.stateOf(forceClose(this.patterns, state.pattern));
  }

  /** The state from which the ways of two go on. */
  either(first: State, second: State): State {
    return this.stateOf(this.patterns.either(first.pattern, second.pattern));
  }

  /** The leaves of some kinds that could match next in a pattern. */
  nextLeaves(pattern: Pattern, kinds: number): Pattern[] {
    return leavesOf(this.patterns, pattern, reachOf(kinds));
  }

  endsOf(state: State): readonly number[] {
    return state.ends ??= this.nextLeaves(state.pattern, END).map(({ index }) => index);
  }
}
