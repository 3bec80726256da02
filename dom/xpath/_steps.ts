// One step of a location path (XPath 1.0 §2.1), from one origin or from many.

import { NO_NODE } from "../_rows.ts";
import { type Axis, axisNamed, Cursor } from "./_axes.ts";
import type { View } from "./_model.ts";
import { bindTest } from "./_node_tests.ts";
import { applyPredicate, type Predicate } from "./_predicates.ts";
import { countWhile, Range, type Sequence, toArray } from "./_ranges.ts";
import type { AxisName, NodeTest } from "./_syntax.ts";

/** Gives out the indexes of `View.slots`. */
export interface Slots {
  count: number;
}

/** So few nodes are walked faster than they are looked up. */
const SHORT = 4;

function first(nodes: Sequence): number {
  return nodes.length === 0 ? NO_NODE : nodes.at(0)!;
}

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

export class Step {
  readonly axisName: AxisName;
  readonly axis: Axis;
  readonly test: NodeTest;
  readonly predicates: readonly Predicate[];
  readonly callsOut: boolean;
  /** The predicates before the first positional one. The cursor applies them. */
  readonly #filters: readonly Predicate[];
  /** The others. */
  readonly #counting: readonly Predicate[];
  /** For each of those that is not positional: this step with it and the like ones before it. */
  readonly #narrowed: (Step | undefined)[] = [];
  readonly #slots: Slots;
  readonly #slot: number;

  constructor(axis: AxisName, test: NodeTest, predicates: readonly Predicate[], slots: Slots) {
    this.axisName = axis;
    this.axis = axisNamed(axis);
    this.test = test;
    this.predicates = predicates;
    this.callsOut = predicates.some(({ callsOut }) => callsOut);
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
  from(view: View, origin: number): Sequence {
    const cursor = this.cursor(view);
    if (cursor === null) return [];
    const counting = this.#counting;
    const leading = counting.at(0);
    const limit = leading?.only === "first"
      ? 1
      : leading?.ignoresSize
      ? leading.window?.(view, origin, 0, Infinity)?.[1] ?? Infinity
      : Infinity;
    const isReadWhole = leading !== undefined && leading.window === undefined;
    const mayIndex = !isReadWhole && limit > SHORT && !(this.callsOut && cursor.looksAside);
    let nodes = mayIndex ? cursor.sequence(origin, limit) : cursor.list(origin, limit);
    for (let i = limit === 1 && leading!.only ? 1 : 0; i < counting.length && nodes.length; i++) {
      const window = counting[i].window?.(view, origin, 0, nodes.length);
      nodes = window ? nodes.slice(window[0], window[1]) : this.#sift(view, origin, nodes, i);
    }
    return nodes;
  }

  /** Applies one of `#counting`. A filter keeps a range a range, of the axis that has that filter. */
  #sift(view: View, origin: number, nodes: Sequence, index: number): Sequence {
    const predicate = this.#counting[index];
    if (
      !(nodes instanceof Range) || nodes.length <= SHORT || predicate.positional || this.callsOut
    ) {
      return applyPredicate(predicate, view, toArray(nodes));
    }
    const narrowed = this.#narrowed[index] ??= this.with(
      this.axisName,
      this.predicates.slice(0, this.#filters.length + index + 1).filter((p) => !p.positional),
    );
    const all = narrowed.from(view, origin);
    const [nearest, last] = [nodes.at(0), nodes.at(nodes.length - 1)];
    return all.slice(
      countWhile(all, (node) => this.#compare(view, node, nearest) < 0),
      countWhile(all, (node) => this.#compare(view, node, last) <= 0),
    );
  }

  /** Compares two nodes in the direction of the axis. */
  #compare(view: View, a: number, b: number): number {
    return this.axis.reverse ? view.compare(b, a) : view.compare(a, b);
  }

  /**
   * Visits the nodes of a range, but for stretches that `covered` knows: it leads from a node to
   * one up to which all have been visited.
   */
  #cover(
    view: View,
    range: Range,
    covered: Map<number, number>,
    visit: (node: number) => void,
  ): void {
    for (let i = 0, last = NO_NODE; i < range.length;) {
      const node = range.at(i);
      const end = covered.get(node);
      if (end === undefined) visit(node);
      i = end === undefined ? i + 1 : countWhile(range, (n) => this.#compare(view, n, end) <= 0);
      if (end === undefined || i < range.length) {
        covered.set(node, last ||= range.at(range.length - 1));
      }
    }
  }

  /** The nearest node from one origin. */
  nearest(view: View, origin: number): number {
    if (this.positional) return first(this.from(view, origin));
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
    let covered: Map<number, number> | undefined;
    const add = (node: number): void => {
      if (seen?.add(node) ?? true) nodes.push(node);
    };
    for (let i = 0; i < origins.length; i++) {
      const origin = origins[reverse ? origins.length - 1 - i : i];
      if (this.positional) {
        const found = this.from(view, origin);
        if (!(found instanceof Range)) found.forEach(add);
        else this.#cover(view, found, covered ??= new Map(), add);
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
