// Follows one element's children through its content model.

import type { Name } from "../../dom/_names.ts";
import type { Leaf } from "./_components.ts";
import { type ContentModel, match, type Move, type Position } from "./_content_model.ts";
import { addBox, advance, type Box, isDone, permits } from "./_counters.ts";
import { allows } from "./_wildcards.ts";

/** Only counted repeats that nest many deep, with nothing to tell their rounds apart, come near. */
export const MAX_BOXES = 64;

/**
 * It serves one element after another. Where a method takes an element's name, that is the schema's
 * own name object, or null if the schema has no such name.
 */
export class ContentRun {
  /** Whether it gave up, because there were too many ways to count the elements. */
  isOverwhelmed = false;
  #model: ContentModel;
  #position: Position;
  #boxes: Box[] = [[]];
  /** The members of an `all` group that have come. */
  #seen: Set<Position> | null = null;

  constructor(model: ContentModel) {
    this.#model = model;
    this.#position = model.start;
  }

  start(model: ContentModel): void {
    this.isOverwhelmed = false;
    this.#model = model;
    this.#position = model.start;
    if (model.isAll) this.#seen = new Set();
  }

  /** Takes an element, and gives what it matches. If that is nothing, the state stays. */
  take(name: Name | null, namespace: string | null): Leaf | null {
    if (this.#model.isAll) return this.#takeInAnyOrder(name);
    const from = this.#position;
    const moves = from.movesOn(name);
    if (from.counters.length > 0 && (moves.length > 1 || this.#boxes.length > 1)) {
      return this.#takeEveryWay(moves, namespace);
    }
    const box = this.#boxes[0];
    for (let index = 0; index < moves.length; index++) {
      const move = moves[index];
      if (name === null && !fits(move, namespace)) continue;
      if (from.counters.length > 0 && !permits(box, from.counters, move)) continue;
      if (move.to.counters.length > 0) {
        if (this.#boxes.length > 1) this.#boxes = [box];
        advance(box, move);
      }
      this.#position = move.to;
      return move.leaf;
    }
    return null;
  }

  #takeEveryWay(moves: readonly Move[], namespace: string | null): Leaf | null {
    const boxes: Box[] = [];
    let taken: Move | null = null;
    for (const move of moves) {
      if (!fits(move, namespace) || (taken !== null && move.to !== taken.to)) continue;
      for (const box of this.#boxes) {
        if (!permits(box, this.#position.counters, move)) continue;
        addBox(boxes, advance(box.slice(), move), move.to.counters);
        taken = move;
      }
    }
    this.isOverwhelmed = boxes.length > MAX_BOXES;
    if (taken === null || this.isOverwhelmed) return null;
    this.#boxes = boxes;
    this.#position = taken.to;
    return taken.leaf;
  }

  #takeInAnyOrder(name: Name | null): Leaf | null {
    const moves = this.#model.start.movesOn(name);
    if (moves.length === 0 || this.#seen!.has(moves[0].to)) return null;
    this.#seen!.add(moves[0].to);
    return moves[0].leaf;
  }

  /** Whether the content may end here. */
  isComplete(): boolean {
    if (this.#model.isAll) return this.#hasAll();
    const { isLast, counters } = this.#position;
    if (!isLast) return false;
    for (const box of this.#boxes) if (isDone(box, counters)) return true;
    return false;
  }

  #hasAll(): boolean {
    const { root, leaves } = this.#model;
    const seen = this.#seen!;
    return seen.size === 0
      ? root.nullable
      : leaves.every((leaf) => leaf.nullable || seen.has(leaf));
  }

  /** What may come next. With `toFinish`, an `all` group gives only what it still needs. */
  expected(toFinish: boolean): Leaf[] {
    const { isAll, leaves } = this.#model;
    const { counters } = this.#position;
    const next = isAll
      ? leaves.filter((leaf) => !this.#seen!.has(leaf) && !(toFinish && leaf.nullable))
      : this.#position.movesTo((leaf) => leaf).filter((move) =>
        this.#boxes.some((box) => permits(box, counters, move))
      ).map((move) => move.to);
    return next.map((position) => position.leaf);
  }

  /** After an error: goes on from the first later place that takes an element, if there is one. */
  skipTo(name: Name | null, namespace: string | null): Leaf | null {
    const { isAll, leaves } = this.#model;
    const from = this.#position;
    for (let index = leaves.indexOf(from) + 1; !isAll && index < leaves.length; index++) {
      const to = leaves[index];
      const leaf = match(to.leaf, name, namespace);
      // A wildcard takes strays too readily to say where the content has got to.
      if (leaf?.kind !== "element") continue;
      const kept = to.counters.filter((counter) => from.counters.includes(counter)).length;
      this.#boxes = [advance(this.#boxes[0], { to, leaf, kept, counts: false })];
      this.#position = to;
      return leaf;
    }
    return null;
  }

  /** What an element would match anywhere in the model. */
  find(name: Name | null, namespace: string | null): Leaf | null {
    const matches = this.#model.leaves.map(({ leaf }) => match(leaf, name, namespace));
    return matches.find((leaf) => leaf?.kind === "element") ?? null;
  }
}

function fits({ leaf }: Move, namespace: string | null): boolean {
  return leaf.kind === "element" || allows(leaf, namespace);
}
