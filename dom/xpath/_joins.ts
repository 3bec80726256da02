// `@k = preceding::*/@k`: whether a value is among those of a long axis, asked at many nodes.

import { isBelow, rootOf } from "../_order.ts";
import { NO_NODE } from "../_rows.ts";
import { isAttached, rowInTree } from "./_axes.ts";
import type { View } from "./_model.ts";
import { Path } from "./_paths.ts";
import { countWhile } from "./_ranges.ts";
import type { Slots, Step } from "./_steps.ts";
import type { AxisName } from "./_syntax.ts";
import { compareValues, NodeSet, type Run, type Value } from "./_values.ts";

/** How to tell whether an axis has any of some nodes, which are in document order. */
interface Probe {
  /** Whether the nodes are the children of the origin's parent, and not all under its root. */
  readonly siblings?: boolean;
  /** Of two nodes of which one is below the other, the one that is enough to keep. */
  readonly keep?: "inner" | "outer";
  readonly hasAny: (view: View, origin: number, nodes: readonly number[], step: Step) => boolean;
}

function countThrough(view: View, nodes: readonly number[], last: number): number {
  return countWhile(nodes, (node) => view.compare(node, last) <= 0);
}

const ANCESTOR: Probe = {
  keep: "outer",
  hasAny(view, origin, nodes) {
    const parent = view.parent(origin);
    const node = parent === NO_NODE ? undefined : nodes[countThrough(view, nodes, parent) - 1];
    return node !== undefined && (node === parent || isBelow(view.tree, parent, node));
  },
};
const DESCENDANT: Probe = {
  hasAny(view, origin, nodes) {
    const node = nodes[countThrough(view, nodes, origin)];
    return node !== undefined && !isAttached(view, origin) && isBelow(view.tree, node, origin);
  },
};
const hasLater: Probe["hasAny"] = (view, origin, nodes, { axis }) => {
  const start = axis.start(view, origin);
  return start !== NO_NODE && view.compare(nodes.at(-1)!, start) >= 0;
};
const hasEarlier: Probe["hasAny"] = (view, origin, [node]) => {
  const row = rowInTree(view, origin);
  return view.compare(node, row) < 0 && !isBelow(view.tree, row, node);
};

const PROBES: Partial<Record<AxisName, Probe>> = {
  "ancestor": ANCESTOR,
  "ancestor-or-self": ANCESTOR,
  "descendant": DESCENDANT,
  "descendant-or-self": DESCENDANT,
  "following": { hasAny: hasLater },
  "following-sibling": { siblings: true, hasAny: hasLater },
  "preceding": { keep: "inner", hasAny: hasEarlier },
  "preceding-sibling": { siblings: true, hasAny: hasEarlier },
};

/** For each value, the nodes that the rest of the path leads from to it. */
type Index = Map<string | number, number[]>;

interface State {
  /** How many more nodes may be walked before an index would have cost less. */
  patience: number;
  /** By parent or root. */
  readonly strings: Map<number, Index>;
  readonly numbers: Map<number, Index>;
}

/** Makes `other = path`, if the path is one long step and then steps to children or attributes. */
export function join(other: Run<Value>, path: Path, slots: Slots): Run<boolean> | undefined {
  const [step, ...tail] = path.steps;
  const probe = step && PROBES[step.axisName];
  if (!probe || step.positional || path.steps.some(({ callsOut }) => callsOut)) return undefined;
  if (tail.some(({ axis }) => axis.reach !== "own")) return undefined;
  const candidates = step.with(probe.siblings ? "child" : "descendant-or-self", step.predicates);
  const rest = new Path(tail, false);
  const reached = (view: View, nodes: readonly number[]): NodeSet =>
    NodeSet.of(view, rest.select(view, nodes));
  const slot = slots.count++;

  const indexOf = (view: View, scope: number, kind: "strings" | "numbers"): Index => {
    const index: Index = new Map();
    for (const node of candidates.fromAll(view, [scope], true)) {
      for (const value of reached(view, [node])[kind]) {
        const nodes = index.get(value);
        if (nodes === undefined) index.set(value, [node]);
        else if (!probe.keep || !isBelow(view.tree, node, nodes.at(-1)!)) nodes.push(node);
        else if (probe.keep === "inner") nodes[nodes.length - 1] = node;
      }
    }
    index.delete(NaN);
    return index;
  };

  return (view, origin, position, size) => {
    const state = (view.slots[slot] ??= {
      patience: view.patience,
      strings: new Map(),
      numbers: new Map(),
    }) as State;
    const value = other(view, origin, position, size);
    const isMany = typeof value === "object" && value.size > 1;
    const isWalked = state.patience >= 0 || typeof value === "boolean" ||
      (isMany && value.size > step.from(view, origin).length);
    if (isWalked) {
      const nodes = step.fromAll(view, [origin], true);
      state.patience -= nodes.length;
      return compareValues("=", value, reached(view, nodes));
    }
    const hasSelf = step.axis.withSelf && step.nearest(view, origin) === origin;
    if (hasSelf && compareValues("=", value, reached(view, [origin]))) return true;
    const scope = probe.siblings ? view.parent(origin) : rootOf(view.tree, view.rowOf(origin));
    if (scope === NO_NODE || (probe.siblings && isAttached(view, origin))) return false;
    const kind = typeof value === "number" ? "numbers" : "strings";
    let index = state[kind].get(scope);
    if (index === undefined) state[kind].set(scope, index = indexOf(view, scope, kind));
    for (const wanted of typeof value === "object" ? value.strings : [value]) {
      const nodes = index.get(wanted);
      if (nodes !== undefined && probe.hasAny(view, origin, nodes, step)) return true;
    }
    return false;
  };
}
