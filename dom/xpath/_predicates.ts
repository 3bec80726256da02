// Predicates (XPath 1.0 §2.4), and which positions one can be true at.

import type { View } from "./_model.ts";
import type { Comparison } from "./_syntax.ts";
import { type NodeSet, type Run, toNumber, type Value } from "./_values.ts";

/** The indexes that pass, as `slice` takes them. */
export type Window = readonly [start: number, end: number];

export interface Predicate {
  readonly holds: Run<boolean>;
  /** Whether it needs the context position or size. */
  readonly positional: boolean;
  /** Whether it calls a user's function, which must not be shown nodes that are off the axis. */
  readonly callsOut?: boolean;
  /** Set if it asks only about position. It gives null where those that pass may have a gap. */
  readonly window?: Run<Window | null>;
  /** Whether the window is the same for any size. */
  readonly ignoresSize?: boolean;
  /** Set for `[1]` and `[last()]`. */
  readonly only?: "first" | "last";
}

const NONE: Window = [0, 0];
const ALL: Window = [0, Infinity];

/** The window of `position() operator bound`. */
export function windowOf(operator: Comparison, bound: Value, size: number): Window | null {
  if (typeof bound !== "number" && typeof bound !== "string") return null;
  const at = Math.max(toNumber(bound), 0);
  const isPosition = Number.isInteger(at) && at >= 1 && at <= size;
  if (operator === "=") return isPosition ? [at - 1, at] : NONE;
  if (operator === "!=") {
    return !isPosition ? ALL : at === 1 ? [1, Infinity] : at === size ? [0, at - 1] : null;
  }
  if (Number.isNaN(at)) return NONE;
  const edge = operator === "<" || operator === ">="
    ? Math.max(Math.ceil(at) - 1, 0)
    : Math.floor(at);
  return operator[0] === "<" ? [0, edge] : [edge, Infinity];
}

/** The window of several conditions joined by `and`. */
export function overlap(windows: readonly Run<Window | null>[]): Run<Window | null> {
  return (view, node, position, size) => {
    let [start, end] = ALL;
    for (const run of windows) {
      const window = run(view, node, position, size);
      if (window === null) return null;
      start = Math.max(start, window[0]);
      end = Math.min(end, window[1]);
    }
    return [start, end];
  };
}

/** Keeps the nodes that pass. They stand at the positions after `offset`, of `size` in all. */
export function applyPredicate(
  { holds }: Predicate,
  view: View,
  nodes: readonly number[],
  offset = 0,
  size: number = nodes.length,
): number[] {
  const kept = [];
  for (let i = 0; i < nodes.length; i++) {
    if (holds(view, nodes[i], offset + i + 1, size)) kept.push(nodes[i]);
  }
  return kept;
}

/** Applies the predicate of a filter expression. */
export function filterSet(set: NodeSet, predicate: Predicate): NodeSet {
  const { size } = set;
  let seen = 0;
  return set.transform((view, nodes) => {
    const offset = seen;
    seen += nodes.length;
    if (predicate.only === "first") return offset === 0 ? nodes.slice(0, 1) : [];
    if (predicate.only === "last") return seen === size ? nodes.slice(-1) : [];
    return applyPredicate(predicate, view, nodes, offset, size);
  });
}
