// The automaton of a content model. Its states are the element and wildcard particles, each with
// a counter for every repeat around it that needs one, so no repeat is ever written out.

import type { Name } from "../../dom/_names.ts";
import { type ElementDeclaration, isGroup, type Leaf, type Particle } from "./_components.ts";
import type { Range } from "./_occurrence.ts";
import { allows } from "./_wildcards.ts";

const NONE: readonly never[] = [];

/** A way from one position to the next. */
export interface Move {
  readonly to: Position;
  /** What the element matches: the position's term, or a substitute for it. */
  readonly leaf: Leaf;
  /** How many counters, from the outermost, go on. The others must be done. */
  readonly kept: number;
  /** Whether the last of those counts another round. */
  readonly counts: boolean;
}

/** Is told of a particle that may start next, and of what that does to the counters. */
export type FollowerVisitor = (next: Position, kept: number, counts: boolean) => void;

/** One use of a particle: a group that is referred to twice gives two. */
export class Position {
  readonly particle: Particle;
  readonly parent: Position | null;
  /** Its place among its parent's children. */
  readonly index: number;
  readonly children: readonly Position[] = NONE;
  /** Whether it can match no elements. */
  readonly nullable: boolean;
  /** The repeats that count, from the outermost to itself. */
  readonly counters: readonly Range[];
  /** Whether the content may end here, if the counters are done. It is null until asked. */
  #isLast: boolean | null = null;
  #moves: Map<Name | null, readonly Move[]> | null = null;
  /** The first two names asked for, which in data are mostly all, and quicker to try than a map. */
  #firstName: Name | null | undefined;
  #firstMoves: readonly Move[] = NONE;
  #secondName: Name | null | undefined;
  #secondMoves: readonly Move[] = NONE;

  constructor(particle: Particle, parent: Position | null, index: number, leaves: Position[]) {
    const { term, min, max } = particle;
    this.particle = particle;
    this.parent = parent;
    this.index = index;
    const counter = min > 1 || (max > 1 && max !== Infinity) ? { min, max } : null;
    const outer = parent?.counters ?? NONE;
    this.counters = counter ? [...outer, counter] : outer;
    let isHollow = false;
    if (isGroup(term)) {
      const children = this.children = term.particles.map((child, at) =>
        new Position(child, this, at, leaves)
      );
      isHollow = term.kind === "choice" ? children.some(isNullable) : children.every(isNullable);
    } else leaves.push(this);
    // Rounds that match nothing make up any count.
    if (isHollow && counter) counter.min = 0;
    this.nullable = isHollow || min === 0;
  }

  get leaf(): Leaf {
    return this.particle.term as Leaf;
  }

  get isLast(): boolean {
    return this.#isLast ??= visitFollowers(this, () => {});
  }

  /** The moves that an element may take from here, counters aside. `name` is null if the schema lacks it. */
  movesOn(name: Name | null): readonly Move[] {
    if (name === this.#firstName) return this.#firstMoves;
    return name === this.#secondName ? this.#secondMoves : this.#findMoves(name);
  }

  #findMoves(name: Name | null): readonly Move[] {
    let moves = (this.#moves ??= new Map()).get(name);
    if (moves === undefined) {
      // An unknown name may match any wildcard: the run tries its namespace.
      moves = this.movesTo((leaf) =>
        name !== null ? match(leaf, name, name.namespace) : leaf.kind === "wildcard" ? leaf : null
      );
      this.#moves.set(name, moves);
    }
    if (this.#firstName === undefined) [this.#firstName, this.#firstMoves] = [name, moves];
    else if (this.#secondName === undefined) [this.#secondName, this.#secondMoves] = [name, moves];
    return moves;
  }

  /** The moves to the leaves for which `matched` gives what an element would match. */
  movesTo(matched: (leaf: Leaf) => Leaf | null): Move[] {
    const moves: Move[] = [];
    visitFollowers(this, (next, kept, counts) =>
      visitFirst(next, (to) => {
        const leaf = matched(to.leaf);
        if (leaf !== null) moves.push({ to, leaf, kept, counts });
      }));
    return moves;
  }
}

function isNullable(position: Position): boolean {
  return position.nullable;
}

/** Visits the leaves that a position can start with. */
export function visitFirst(position: Position, visit: (leaf: Position) => void): void {
  const { term } = position.particle;
  if (!isGroup(term)) return visit(position);
  for (const child of position.children) {
    visitFirst(child, visit);
    if (term.kind === "sequence" && !child.nullable) break;
  }
}

/** Visits what can follow a position, from the inside out, and says whether the end can. */
export function visitFollowers(from: Position, visit: FollowerVisitor): boolean {
  for (let inner = from; inner.parent !== null; inner = inner.parent) {
    const { parent, counters } = inner;
    if (inner.particle.max > 1) visit(inner, counters.length, counters !== parent.counters);
    if (parent.particle.term.kind !== "sequence") continue;
    for (let index = inner.index + 1; index < parent.children.length; index++) {
      visit(parent.children[index], parent.counters.length, false);
      if (!parent.children[index].nullable) return false;
    }
  }
  return true;
}

/** The declaration or wildcard by which a leaf takes an element, if it does. */
export function match(leaf: Leaf, name: Name | null, namespace: string | null): Leaf | null {
  if (leaf.kind === "wildcard") return allows(leaf, namespace) ? leaf : null;
  if (leaf.name === name) return leaf;
  const member = leaf.substitutes?.get(name!);
  return member === undefined || member.abstract ? null : member;
}

/** An element and those that may stand in its place. */
export function membersOf(element: ElementDeclaration): ElementDeclaration[] {
  if (element.substitutes === null) return [element];
  return [element, ...[...element.substitutes.values()].filter((member) => !member.abstract)];
}

export class ContentModel {
  /** The element and wildcard positions, in order. */
  readonly leaves: Position[] = [];
  /** The position before the first element. */
  readonly start: Position;
  /** The position of the whole particle. */
  readonly root: Position;
  /** Whether it is an `all` group, for which the set of elements seen takes the place of a state. */
  readonly isAll: boolean;

  constructor(particle: Particle) {
    const sequence = (...particles: Particle[]): Particle => ({
      min: 1,
      max: 1,
      term: { kind: "sequence", particles },
      node: null,
    });
    [this.start, this.root] =
      new Position(sequence(sequence(), particle), null, 0, this.leaves).children;
    this.isAll = particle.term.kind === "all";
  }
}
