// Content models as automata (XML 1.0 §3.2.1). The deterministic states are made as documents
// reach them, so a large DTD costs only what is used, and an ambiguous model works too.

import type { Particle } from "../../dom/_declarations.ts";

/** How many positions the remembered states of one model may hold. Past it they are made anew. */
const MOST_REMEMBERED = 1 << 18;

/** The number that all undeclared elements share. */
export const UNDECLARED = 0;

/** An element name, and the number that the grammar gives it. */
interface Numbered {
  readonly id: number;
  readonly name: string;
}

/** A place in the model. With a name it takes that element; with none it leads on for nothing. */
interface Position {
  readonly id: number;
  readonly name: string | null;
  readonly next: Position[];
}

/** How far the children of an element have come in its model. */
export class State {
  /** Whether the element may end here. */
  readonly complete: boolean;
  readonly #model: Model;
  readonly #positions: readonly Position[];
  /** The known transitions, by the number that the grammar gives each element name. */
  readonly #after: (State | undefined)[] = [];
  #ahead: State | undefined;
  /** Whether its model keeps it, so that other states may too. */
  remembered = false;

  constructor(model: Model, positions: readonly Position[], complete: boolean) {
    this.#model = model;
    this.#positions = positions;
    this.complete = complete;
  }

  /** The state after an element, or null if it cannot come here. */
  after(element: Numbered): State | null {
    return this.#after[element.id] ?? this.#derive(element);
  }

  #derive(element: Numbered): State | null {
    const taken = this.#positions.filter(({ name }) => name === element.name);
    if (taken.length === 0) return null;
    const state = this.#model.stateAt(taken.flatMap(({ next }) => next));
    if (state.remembered && element.id !== UNDECLARED) this.#after[element.id] = state;
    return state;
  }

  /** The state that allows all that could come after this one, were some elements put in first. */
  ahead(): State {
    const state = this.#ahead ?? this.#model.stateAt(this.#positions, true);
    if (state.remembered) this.#ahead = state;
    return state;
  }

  /** The elements that may come next, in the order of the model. */
  expected(): string[] {
    return [...new Set(this.#positions.map(({ name }) => name!))];
  }
}

/** The automaton of one content model. */
export class Model {
  readonly start: State;
  readonly #end: Position = { id: 0, name: null, next: [] };
  readonly #states = new Map<string, State>();
  #count = 1;
  #remembered = 0;

  constructor(particle: Particle) {
    this.start = this.stateAt([this.#compile(particle, this.#end)]);
  }

  #position(name: string | null, next: Position[]): Position {
    return { id: this.#count++, name, next };
  }

  /** Gives the way into a particle that leads on to `next`. It numbers from right to left. */
  #compile(particle: Particle, next: Position): Position {
    const { occurs } = particle;
    const exit = occurs === "*" || occurs === "+" ? this.#position(null, [next]) : next;
    let entry: Position;
    if (particle.type === "name") entry = this.#position(particle.name, [exit]);
    else if (particle.type === "sequence") {
      entry = particle.items.reduceRight((rest, item) => this.#compile(item, rest), exit);
    } else {
      const items = particle.items.toReversed().map((item) => this.#compile(item, exit));
      entry = this.#position(null, items);
    }
    if (exit !== next) exit.next.push(entry);
    return occurs === "?" || occurs === "*" ? this.#position(null, [entry, next]) : entry;
  }

  /** The state of all that some positions lead to for nothing, or with `skipping` at all. */
  stateAt(from: readonly Position[], skipping = false): State {
    const reached = new Set(from);
    for (const { name, next } of reached) {
      if (name === null || skipping) next.forEach((position) => reached.add(position));
    }
    const positions = [...reached].filter(({ name }) => name !== null).sort((a, b) => b.id - a.id);
    const complete = skipping || reached.has(this.#end);
    const key = `${complete} ${positions.map(({ id }) => id).join()}`;
    const state = this.#states.get(key) ?? new State(this, positions, complete);
    if (!state.remembered && this.#remembered < MOST_REMEMBERED) {
      this.#remembered += positions.length + 1;
      this.#states.set(key, state);
      state.remembered = true;
    }
    return state;
  }
}
