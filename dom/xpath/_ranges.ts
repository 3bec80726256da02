// Axes as lists that are read by position, so that many origins need not each walk their own.

import { NO_NODE } from "../_rows.ts";

/** The nodes of an axis from one origin, nearest first. */
export type Sequence = readonly number[] | Range;

/** A stretch of an axis with no gaps, whose nodes are found when asked for. */
export class Range {
  readonly length: number;
  readonly at: (index: number) => number;

  constructor(length: number, at: (index: number) => number) {
    this.length = length;
    this.at = at;
  }

  slice(start: number, end: number): Range {
    return new Range(Math.max(Math.min(end, this.length) - start, 0), (i) => this.at(start + i));
  }
}

export function toArray(nodes: Sequence): readonly number[] {
  return nodes instanceof Range
    ? Array.from({ length: nodes.length }, (_, i) => nodes.at(i))
    : nodes;
}

/** How many nodes pass a test that is true up to some place, and false from there on. */
export function countWhile(nodes: Sequence, test: (node: number) => boolean): number {
  let low = 0;
  let high = nodes.length - 1;
  if (high < 0 || test(nodes.at(high)!)) return nodes.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(nodes.at(middle)!)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A node on a trail. */
export class Stop {
  readonly node: number;
  /** How many nodes there are from this one to the end. */
  readonly count: number;
  readonly #next: Stop;
  /** A later stop, by Myers's skew-binary rule, which makes a search take logarithmic time. */
  readonly #jump: Stop;

  /** With no `next` it is the end, which is no node. */
  constructor(node: number, next?: Stop) {
    this.node = node;
    this.count = next === undefined ? 0 : next.count + 1;
    this.#jump = this.#next = next ?? this;
    if (next === undefined) return;
    const far = next.#jump;
    if (next.count - far.count === far.count - far.#jump.count) this.#jump = far.#jump;
  }

  /** The first stop to pass a test that all later ones pass too, or else the end. */
  static search(from: Stop, test: (stop: Stop) => boolean): Stop {
    while (from.count > 0 && !test(from)) {
      from = from.#jump.count === 0 || test(from.#jump) ? from.#next : from.#jump;
    }
    return from;
  }

  /** The node that has `count` nodes from it to the end. */
  nodeWithCount(count: number): number {
    return Stop.search(this, (stop) => stop.count <= count).node;
  }

  /** The first nodes from here on. */
  range(length: number = this.count): Range {
    return new Range(length, (index) => this.nodeWithCount(this.count - index));
  }
}

/** Lists in which a node has the same successor wherever the list began. Each is walked once. */
export class Trail {
  readonly #next: (node: number) => number;
  readonly #stops = new Map<number, Stop>([[NO_NODE, new Stop(NO_NODE)]]);

  constructor(next: (node: number) => number) {
    this.#next = next;
  }

  from(node: number): Stop {
    const unknown = [];
    for (; !this.#stops.has(node); node = this.#next(node)) unknown.push(node);
    let stop = this.#stops.get(node)!;
    for (const node of unknown.reverse()) this.#stops.set(node, stop = new Stop(node, stop));
    return stop;
  }
}
