// Matches in time linear in the text. Both automata grow only as far as texts lead them: a
// nondeterministic one of steps, and over it a deterministic one whose states are sets of steps.

import { XmlError } from "../../dom/_error.ts";
import { type Expression, parsePattern, type PatternOptions, type Repeat } from "./_syntax.ts";

const ASCII = 128;
const UNKNOWN = 0;
const DEAD = 1;
const START = 2;
/** What the remembered states may weigh, in table cells, before they are all forgotten. */
const MAX_WEIGHT = 1 << 19;
const WEIGHT_OF_WIDE_MOVE = 16;
/** How many steps a character may cost, and how many more a whole text may. */
const STEPS_PER_CHARACTER = 5000;
const SPARE_STEPS = 1_000_000;

/** What the steps of one repeat share: the fewest sufficient rounds that a closure has met. */
interface Loop {
  visit: number;
  fewest: number;
}

/** An expression that is yet to match, and what comes after it. Null is the end of the pattern. */
interface Step {
  readonly id: number;
  readonly expression: Expression;
  readonly next: Step | null;
  /** How many rounds of a repeat are done. */
  readonly rounds: number;
  readonly loop: Loop | null;
  /** Where it leads without reading a character. */
  branches: (Step | null)[] | null;
  visit: number;
}

interface State {
  /** The steps that read a character. */
  readonly steps: readonly Step[];
  readonly accepts: boolean;
  /** The moves on characters beyond ASCII. */
  wide: Map<number, number> | null;
}

/** A regular expression of XML Schema. It always matches a whole text. */
export class Pattern {
  readonly source: string;
  readonly #expression: Expression;
  #states: State[] = [];
  readonly #numbers = new Map<string, number>();
  /** The moves on ASCII, a row for each state. */
  #moves = new Uint16Array(0);
  #weight = 0;
  #stepsMade = 0;
  #visit = 0;
  /** How many of the spare steps this text has cost. */
  #spent = 0;

  /** Throws a `PatternError` if the source is not a regular expression, or is past a limit. */
  constructor(source: string, options: PatternOptions = {}) {
    this.source = source;
    this.#expression = parsePattern(source, options);
  }

  test(text: string): boolean {
    if (this.#weight === 0) this.#forget();
    this.#spent = 0;
    let moves = this.#moves;
    let state = START;
    for (let at = 0; at < text.length && state !== DEAD; at++) {
      let code = text.charCodeAt(at);
      let next: number;
      if (code < ASCII) next = moves[state * ASCII + code];
      else {
        code = text.codePointAt(at)!;
        if (code > 0xffff) at++;
        next = this.#states[state].wide?.get(code) ?? UNKNOWN;
      }
      if (next === UNKNOWN) {
        next = this.#learn(state, code);
        moves = this.#moves;
      }
      state = next;
    }
    return this.#states[state].accepts;
  }

  /** Like `test`, on a span of bytes. It gives false for all that is not ASCII. */
  testAscii(bytes: Uint8Array, start: number, end: number): boolean {
    if (this.#weight === 0) this.#forget();
    this.#spent = 0;
    let moves = this.#moves;
    let state = START;
    for (let at = start; at < end; at++) {
      const code = bytes[at];
      if (code >= ASCII) return false;
      let next = moves[state * ASCII + code];
      if (next <= DEAD) {
        if (next === UNKNOWN) next = this.#learn(state, code);
        if (next === DEAD) return false;
        moves = this.#moves;
      }
      state = next;
    }
    return this.#states[state].accepts;
  }

  #forget(): void {
    const dead = { steps: [], accepts: false, wide: null };
    this.#states = [dead, dead];
    this.#numbers.clear();
    this.#moves.fill(UNKNOWN);
    this.#weight = 0;
    this.#add(this.#closure([this.#step(this.#expression, null)]));
  }

  #learn(from: number, code: number): number {
    const state = this.#states[from];
    const moved = state.steps.filter(({ expression }) =>
      expression.kind === "char" && expression.set(code)
    );
    const visited = moved.map((step) => step.next);
    const target = this.#closure(visited);
    this.#spent += Math.max(visited.length - STEPS_PER_CHARACTER, 0);
    if (this.#spent > SPARE_STEPS) {
      const reason = `The pattern "${this.source.slice(0, 60)}" matches a text in too many ways ` +
        "to follow: nest fewer repeats in it";
      throw new XmlError(reason, { code: "limit-exceeded", domain: "schema" });
    }
    const isFull = this.#weight > MAX_WEIGHT;
    if (isFull) this.#forget();
    const to = moved.length === 0 ? DEAD : this.#add(target);
    if (isFull) return to;
    if (code < ASCII) return this.#moves[from * ASCII + code] = to;
    (state.wide ??= new Map()).set(code, to);
    this.#weight += WEIGHT_OF_WIDE_MOVE;
    return to;
  }

  #add(state: State): number {
    const key = `${state.accepts}${Float64Array.from(state.steps, (step) => step.id).sort()}`;
    let number = this.#numbers.get(key);
    if (number !== undefined) return number;
    this.#numbers.set(key, number = this.#states.push(state) - 1);
    this.#weight += ASCII + state.steps.length;
    if (number * ASCII >= this.#moves.length) {
      const moves = new Uint16Array(number * ASCII * 2);
      moves.set(this.#moves);
      this.#moves = moves;
    }
    return number;
  }

  /** It adds to `pending` every step that it comes to. */
  #closure(pending: (Step | null)[]): State {
    const visit = ++this.#visit;
    const steps: Step[] = [];
    let accepts = false;
    for (const step of pending) {
      if (step === null) accepts = true;
      if (step === null || step.visit === visit) continue;
      step.visit = visit;
      const { expression, loop, rounds } = step;
      if (loop !== null && rounds >= (expression as Repeat).min) {
        // Once there are enough rounds, fewer of them can do all that more can.
        if (loop.visit === visit && loop.fewest < rounds) continue;
        loop.visit = visit;
        loop.fewest = rounds;
      }
      if (expression.kind === "char") steps.push(step);
      else for (const branch of step.branches ??= this.#branchesOf(step)) pending.push(branch);
    }
    return { steps, accepts, wide: null };
  }

  #branchesOf(step: Step): (Step | null)[] {
    const { expression, next, rounds, loop } = step;
    if (expression.kind === "char") return [];
    if (expression.kind !== "repeat") {
      return expression.kind === "choice"
        ? expression.items.map((item) => this.#step(item, next))
        : [expression.items.reduceRight((rest, item) => this.#step(item, rest), next)];
    }
    const { body, min, max } = expression;
    if (rounds === max) return [next];
    const counts = rounds < min || max !== Infinity;
    const again = this.#step(body, counts ? this.#step(expression, next, rounds + 1, loop) : step);
    return rounds < min ? [again] : [again, next];
  }

  #step(expression: Expression, next: Step | null, rounds = 0, loop: Loop | null = null): Step {
    if (expression.kind === "repeat") loop ??= { visit: 0, fewest: 0 };
    return { id: this.#stepsMade++, expression, next, rounds, loop, branches: null, visit: 0 };
  }
}
