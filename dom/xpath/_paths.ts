// Location paths (XPath 1.0 §2): all their nodes, the first one, or whether there is any.

import { NO_NODE } from "../_rows.ts";
import type { View } from "./_model.ts";
import type { Predicate } from "./_predicates.ts";
import { toArray } from "./_ranges.ts";
import type { Step } from "./_steps.ts";
import type { AxisName, NodeTest } from "./_syntax.ts";
import type { NodeFilter } from "./_values.ts";

const GAVE_UP = NaN;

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
  const [{ only }, ...rest] = step.predicates;
  if (only === undefined) {
    return [step.with("descendant", []), anyDepth.with("parent", []), step];
  }
  // Each parent gives one node at most, so the predicates that follow see it alone.
  const rival = step.with(only === "last" ? "following-sibling" : "preceding-sibling", []);
  const holds: NodeFilter = (view, node) =>
    rival.nearest(view, node) === NO_NODE && rest.every(({ holds }) => holds(view, node, 1, 1));
  return [step.with("descendant", [{ holds, positional: false, callsOut: step.callsOut }])];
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
    if (steps.length !== 1) return this.select(view, [origin]).length;
    const [step] = steps;
    if (step.positional || step.callsOut) return step.from(view, origin).length;
    return step.cursor(view)?.gather(origin, null) ?? 0;
  }

  /** The first node in document order from one origin, or `NO_NODE`. */
  first(view: View, origin: number): number {
    const { steps } = this;
    if (steps.length === 0) return origin;
    if (steps.length === 1 && !steps[0].axis.reverse) return steps[0].nearest(view, origin);
    if (steps.length === 1) {
      const nodes = steps[0].from(view, origin);
      return nodes.length === 0 ? NO_NODE : nodes.at(nodes.length - 1)!;
    }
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
    if (step.positional) return this.#best(view, toArray(step.from(view, origin)), index + 1);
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
    let callsOut = false;
    for (const step of this.steps.toReversed()) {
      const narrowed: Step = wanted === undefined
        ? step
        : step.with(step.axisName, [...step.predicates, {
          holds: wanted,
          positional: false,
          callsOut,
        }]);
      callsOut ||= step.callsOut;
      wanted = (view, origin) => narrowed.nearest(view, origin) !== NO_NODE;
    }
    return wanted ?? (() => true);
  }
}

function earlier(view: View, best: number, found: number): number {
  if (best === NO_NODE || Number.isNaN(found)) return found;
  return found !== NO_NODE && view.compare(found, best) < 0 ? found : best;
}
