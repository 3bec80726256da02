// Location paths (XPath 1.0 §2): all their nodes, the first one, or whether there is any.

import { NO_NODE } from "../_rows.ts";
import { type Axis, axisNamed, Cursor } from "./_axes.ts";
import type { View } from "./_model.ts";
import { bindTest } from "./_node_tests.ts";
import type { AxisName, NodeTest } from "./_syntax.ts";
import type { NodeFilter, Run } from "./_values.ts";

export interface Predicate {
  readonly holds: Run<boolean>;
  /** Whether it needs the context position or size. */
  readonly positional: boolean;
  /** No node past this position passes, and the size does not matter. */
  readonly limit?: (view: View) => number;
  /** Whether it is `[last()]`. */
  readonly last?: boolean;
}

/** Gives out the indexes of `View.slots`. */
export interface Slots {
  count: number;
}

const GAVE_UP = NaN;

/** The nodes met so far. It is sized by how many there are, so a small query stays small. */
class Seen {
  readonly #treeSize: number;
  readonly #few = new Set<number>();
  #many: Uint8Array | null = null;

  constructor(treeSize: number) {
    this.#treeSize = treeSize;
  }

  /** Adds a node, and tells whether it is new. */
  add(node: number): boolean {
    const many = this.#many;
    if (many !== null && node > 0 && node < many.length) {
      const isNew = many[node] === 0;
      many[node] = 1;
      return isNew;
    }
    if (this.#few.has(node)) return false;
    this.#few.add(node);
    if (many === null && this.#few.size > 16 + (this.#treeSize >> 9)) {
      this.#many = new Uint8Array(this.#treeSize);
      for (const node of this.#few) if (node > 0) this.#many[node] = 1;
    }
    return true;
  }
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

export class Step {
  readonly axisName: AxisName;
  readonly axis: Axis;
  readonly test: NodeTest;
  readonly predicates: readonly Predicate[];
  /** The predicates before the first positional one. The cursor applies them. */
  readonly #filters: readonly Predicate[];
  /** The others. */
  readonly #counting: readonly Predicate[];
  readonly #slots: Slots;
  readonly #slot: number;

  constructor(axis: AxisName, test: NodeTest, predicates: readonly Predicate[], slots: Slots) {
    this.axisName = axis;
    this.axis = axisNamed(axis);
    this.test = test;
    this.predicates = predicates;
    const split = predicates.findIndex(({ positional }) => positional);
    this.#filters = split < 0 ? predicates : predicates.slice(0, split);
    this.#counting = predicates.slice(this.#filters.length);
    this.#slots = slots;
    this.#slot = slots.count++;
  }

  get positional(): boolean {
    return this.#counting.length > 0;
  }

  /** A step like this one, on another axis or with other predicates. */
  with(axis: AxisName, predicates: readonly Predicate[], test: NodeTest = this.test): Step {
    return new Step(axis, test, predicates, this.#slots);
  }

  /** Null if no node of the document has the name. */
  cursor(view: View): Cursor | null {
    const known = view.slots[this.#slot] as Cursor | null | undefined;
    return known !== undefined ? known : view.slots[this.#slot] = this.#open(view);
  }

  #open(view: View): Cursor | null {
    const sieve = bindTest(view, this.axisName, this.test);
    if (sieve === null) return null;
    const { accepts, nameId } = sieve;
    const filters = this.#filters;
    if (filters.length === 0) return new Cursor(view, this.axis, sieve);
    const passes = (node: number): boolean => {
      if (!accepts(node)) return false;
      for (let i = 0; i < filters.length; i++) {
        if (!filters[i].holds(view, node, 0, 0)) return false;
      }
      return true;
    };
    return new Cursor(view, this.axis, { accepts: passes, nameId });
  }

  /** The nodes from one origin, nearest first. */
  from(view: View, origin: number): number[] {
    const cursor = this.cursor(view);
    let nodes: number[] = [];
    if (cursor === null) return nodes;
    const counting = this.#counting;
    const leading = counting.at(0);
    if (leading?.last) {
      const { last } = cursor.measure(origin);
      if (last !== NO_NODE) nodes.push(last);
    } else {
      const limit = leading?.limit?.(view) ?? Infinity;
      for (let node = cursor.first(origin); node !== NO_NODE; node = cursor.next(node, origin)) {
        if (nodes.push(node) >= limit) break;
      }
    }
    for (let i = 0; i < counting.length && nodes.length > 0; i++) {
      nodes = applyPredicate(counting[i], view, nodes);
    }
    return nodes;
  }

  /** The nearest node from one origin. */
  nearest(view: View, origin: number): number {
    if (this.positional) return this.from(view, origin)[0] ?? NO_NODE;
    return this.cursor(view)?.first(origin) ?? NO_NODE;
  }

  /**
   * The nodes from origins in document order, in no certain order. With `distinct`, no two origins
   * lead to the same node.
   */
  fromAll(view: View, origins: readonly number[], distinct: boolean): number[] {
    const cursor = this.cursor(view);
    const nodes: number[] = [];
    if (cursor === null) return nodes;
    const seen = distinct ? null : new Seen(view.tree.size);
    const { reverse } = this.axis;
    for (let i = 0; i < origins.length; i++) {
      const origin = origins[reverse ? origins.length - 1 - i : i];
      if (this.positional) {
        for (const node of this.from(view, origin)) if (seen?.add(node) ?? true) nodes.push(node);
        continue;
      }
      if (seen === null) {
        cursor.gather(origin, nodes);
        continue;
      }
      // With the origins taken in the direction of the axis, all that lies past a node that has
      // been met has been met too.
      for (let node = cursor.first(origin); node !== NO_NODE; node = cursor.next(node, origin)) {
        if (!seen.add(node)) break;
        nodes.push(node);
      }
    }
    return reverse ? nodes.reverse() : nodes;
  }
}

function isBare(step: Step, axis: AxisName): boolean {
  return step.axisName === axis && step.test.type === "node" && step.predicates.length === 0;
}

/** Steps that select the same as `//` and then `step`, without visiting every node as an origin. */
function fromAnyDepth(anyDepth: Step, step: Step): Step[] {
  const anyElement: NodeTest = { type: "name", prefix: null, local: "*", at: 0 };
  if (step.axisName === "attribute") {
    return [anyDepth.with(anyDepth.axisName, [], anyElement), step];
  }
  if (step.axisName !== "child") return [anyDepth, step];
  if (!step.positional) return [step.with("descendant", step.predicates)];
  const [{ limit, last }, ...rest] = step.predicates;
  if (!last && limit !== firstOnly) {
    return [step.with("descendant", []), anyDepth.with("parent", []), step];
  }
  // Each parent gives one node at most, so the predicates that follow see it alone.
  const rival = step.with(last ? "following-sibling" : "preceding-sibling", []);
  const holds: NodeFilter = (view, node) =>
    rival.nearest(view, node) === NO_NODE && rest.every(({ holds }) => holds(view, node, 1, 1));
  return [step.with("descendant", [{ holds, positional: false }])];
}

/** The `limit` of `[1]`. */
export function firstOnly(): number {
  return 1;
}

function simplify(steps: readonly Step[]): Step[] {
  const simple: Step[] = [];
  for (const step of steps) {
    if (isBare(step, "self")) continue;
    const afterAnyDepth = simple.length > 0 && isBare(simple.at(-1)!, "descendant-or-self");
    simple.push(...afterAnyDepth ? fromAnyDepth(simple.pop()!, step) : [step]);
  }
  return simple;
}

export class Path {
  readonly steps: readonly Step[];
  /** Whether it may be followed depth first, which takes stack for each step. */
  readonly #recursive: boolean;
  /** From this step on, the first node can be found without finding the rest. */
  readonly #descent: number;
  /** How many more origins `#descend` may visit. */
  #budget = 0;

  constructor(steps: readonly Step[], recursive: boolean) {
    this.steps = steps = simplify(steps);
    this.#recursive = recursive;
    const outside = steps.findLastIndex(({ axis }) => axis.reach === "outside");
    const isLastAndForward = outside === steps.length - 1 &&
      steps[outside]?.axisName.startsWith("following");
    this.#descent = !recursive
      ? steps.length
      : isLastAndForward
      ? Math.max(outside, 0)
      : outside + 1;
  }

  /** The same path, with predicates that are not positional on its last step. */
  filtered(predicates: readonly Predicate[]): Path {
    const last = this.steps.at(-1)!;
    const filtered = last.with(last.axisName, [...last.predicates, ...predicates]);
    return new Path(this.steps.with(-1, filtered), this.#recursive);
  }

  /** Takes nodes in document order through the first `count` steps. */
  select(
    view: View,
    nodes: readonly number[],
    count: number = this.steps.length,
  ): readonly number[] {
    // While no node of the set is below another, steps downward keep it in order.
    let flat = true;
    for (let i = 0; i < count && nodes.length > 0; i++) {
      const step = this.steps[i];
      const { reach } = step.axis;
      const single = nodes.length === 1;
      flat = single || (flat && i > 0);
      const ordered = single || (flat && reach !== "outside") || step.axisName === "attribute";
      const found = step.fromAll(view, nodes, ordered || reach === "own");
      nodes = ordered ? found : view.sort(found);
      flat &&= reach === "own";
    }
    return nodes;
  }

  /** How many nodes there are from one origin. */
  count(view: View, origin: number): number {
    const { steps } = this;
    if (steps.length !== 1 || steps[0].positional) return this.select(view, [origin]).length;
    return steps[0].cursor(view)?.gather(origin, null) ?? 0;
  }

  /** The first node in document order from one origin, or `NO_NODE`. */
  first(view: View, origin: number): number {
    const { steps } = this;
    if (steps.length === 0) return origin;
    if (steps.length === 1 && !steps[0].axis.reverse) return steps[0].nearest(view, origin);
    this.#budget = view.tree.size;
    const first = this.#best(view, this.select(view, [origin], this.#descent), this.#descent);
    return Number.isNaN(first) ? this.select(view, [origin])[0] ?? NO_NODE : first;
  }

  /** The first node that the steps from `index` on give from any of the origins, or `GAVE_UP`. */
  #best(view: View, origins: readonly number[], index: number): number {
    let best = NO_NODE;
    for (const origin of origins) {
      if (best !== NO_NODE && view.compare(origin, best) >= 0) break;
      best = earlier(view, best, this.#descend(view, origin, index));
      if (Number.isNaN(best)) break;
    }
    return best;
  }

  #descend(view: View, origin: number, index: number): number {
    if (index === this.steps.length) return origin;
    if (--this.#budget < 0) return GAVE_UP;
    const step = this.steps[index];
    if (index === this.steps.length - 1) return step.nearest(view, origin);
    if (step.positional) return this.#best(view, step.from(view, origin), index + 1);
    const cursor = step.cursor(view);
    let best = NO_NODE;
    for (let node = cursor?.first(origin) ?? NO_NODE; node !== NO_NODE;) {
      if (best !== NO_NODE && view.compare(node, best) >= 0) break;
      const found = this.#descend(view, node, index + 1);
      if (Number.isNaN(found)) return found;
      if (found !== NO_NODE) {
        if (step.axis.reach === "own") return found;
        // Only a node below the first that leads anywhere can lead to something earlier.
        if (best === NO_NODE) origin = node;
        best = earlier(view, best, found);
      }
      node = cursor!.next(node, origin);
    }
    return best;
  }

  /** Makes a test of whether the path leads from a node to any that passes `wanted`. */
  leadsTo(wanted?: NodeFilter): NodeFilter {
    if (!this.#recursive) {
      return (view, origin) => this.select(view, [origin]).some((n) => wanted?.(view, n) ?? true);
    }
    // There is an `a/b/c` if there is an `a[b[c]]`, and that search ends at the first.
    for (const step of this.steps.toReversed()) {
      const narrowed: Step = wanted === undefined
        ? step
        : step.with(step.axisName, [...step.predicates, { holds: wanted, positional: false }]);
      wanted = (view, origin) => narrowed.nearest(view, origin) !== NO_NODE;
    }
    return wanted ?? (() => true);
  }
}

function earlier(view: View, best: number, found: number): number {
  if (best === NO_NODE || Number.isNaN(found)) return found;
  return found !== NO_NODE && view.compare(found, best) < 0 ? found : best;
}
