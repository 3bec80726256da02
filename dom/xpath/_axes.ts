// The thirteen axes (XPath 1.0 §2.2), and a cursor that walks one.

import { isBelow, rowAfter } from "../_order.ts";
import { ATTRIBUTE, ELEMENT, ENTITY_REFERENCE, NO_NODE } from "../_rows.ts";
import {
  Chain,
  type Link,
  nextInDocument,
  nextSibling,
  previousSibling,
  type Sieve,
  type View,
} from "./_model.ts";
import { Range, type Sequence, Stop, Trail } from "./_ranges.ts";
import type { AxisName } from "./_syntax.ts";

export interface Axis {
  /** From the origin to the first row after it. */
  readonly start: Link;
  readonly link: Link;
  /** Whether the origin itself comes first. */
  readonly withSelf: boolean;
  /** Whether it runs against document order. */
  readonly reverse: boolean;
  /**
   * Where it leads: to nodes that belong to the origin alone, to all depths below it, or outside.
   * Only the first kind never reaches one node from two origins.
   */
  readonly reach: "own" | "below" | "outside";
}

const nowhere: Link = () => NO_NODE;
const parent: Link = (view, node) => view.parent(node);
const firstChild: Link = ({ tree }, node) => node < 0 ? NO_NODE : tree.firstChildren[node];
const next: Link = ({ tree }, row) => nextSibling(tree, row);
const previous: Link = ({ tree }, row) => previousSibling(tree, row);
const firstAttribute: Link = ({ tree }, node) => node < 0 ? NO_NODE : tree.firstAttribute(node);
const nextAttribute: Link = ({ tree }, row) => tree.nexts[row];
const firstNamespace: Link = (view, node) =>
  node > 0 && view.tree.kinds[node] === ELEMENT ? view.firstNamespaceNode(node) : NO_NODE;
const nextNamespace: Link = (view, node) => view.nextNamespaceNode(node);

/** Whether a node has a parent without being its child. */
export function isAttached({ tree }: View, node: number): boolean {
  return node < 0 || tree.kinds[node] === ATTRIBUTE;
}

/** The node itself, or the element of an attribute or namespace node. */
export function rowInTree(view: View, node: number): number {
  return isAttached(view, node) ? view.parent(node) : node;
}

const firstNext: Link = (view, node) => isAttached(view, node) ? NO_NODE : next(view, node);
const firstPrevious: Link = (view, node) => isAttached(view, node) ? NO_NODE : previous(view, node);
const firstFollowing: Link = (view, node) =>
  isAttached(view, node) ? nextInDocument(view, view.parent(node)) : rowAfter(view.tree, node);

const previousInDocument: Link = ({ tree }, row) => {
  const before = tree.previousSibling(row);
  return before === NO_NODE ? tree.parents[row] : tree.lastDescendant(before);
};

function axis(
  start: Link,
  link: Link,
  reach: Axis["reach"],
  ...traits: ("self" | "reverse")[]
): Axis {
  return {
    start,
    link,
    reach,
    withSelf: traits.includes("self"),
    reverse: traits.includes("reverse"),
  };
}

let axes: Record<AxisName, Axis> | undefined;

export function axisNamed(name: AxisName): Axis {
  axes ??= {
    "ancestor": axis(parent, parent, "outside", "reverse"),
    "ancestor-or-self": axis(parent, parent, "outside", "reverse", "self"),
    "attribute": axis(firstAttribute, nextAttribute, "own"),
    "child": axis(firstChild, next, "own"),
    "descendant": axis(firstChild, nextInDocument, "below"),
    "descendant-or-self": axis(firstChild, nextInDocument, "below", "self"),
    "following": axis(firstFollowing, nextInDocument, "outside"),
    "following-sibling": axis(firstNext, next, "outside"),
    "namespace": axis(firstNamespace, nextNamespace, "own"),
    "parent": axis(parent, nowhere, "outside"),
    "preceding": axis(previousInDocument, previousInDocument, "outside", "reverse"),
    "preceding-sibling": axis(firstPrevious, previous, "outside", "reverse"),
    "self": axis(nowhere, nowhere, "own", "self"),
  };
  return axes[name];
}

/** The rows that pass a test along a link, from any row on. */
function trailOf(view: View, link: Link, sieve: Sieve): (row: number) => Stop {
  const chain = new Chain(view, link, sieve);
  const trail = new Trail((row) => chain.seek(link(view, row)));
  return (row) => trail.from(chain.seek(row));
}

/** Descendants are the nodes from the origin on, less those from its end on. */
function descendantRanges(view: View, axis: Axis, sieve: Sieve): (origin: number) => Range {
  const onward = trailOf(view, nextInDocument, sieve);
  return (origin) => {
    const first = onward(axis.withSelf ? origin : nextInDocument(view, origin));
    return first.range(first.count - onward(rowAfter(view.tree, origin)).count);
  };
}

/** Preceding nodes are those before the origin, less its ancestors. */
function precedingRanges(view: View, sieve: Sieve): (origin: number) => Range {
  const back = trailOf(view, previousInDocument, sieve);
  const up = trailOf(view, parent, sieve);
  return (origin) => {
    const row = rowInTree(view, origin);
    const before = back(previousInDocument(view, row));
    const above = up(view.parent(row));
    const length = before.count - above.count;
    return new Range(length, (index) => {
      const place = length - index;
      const earlier = Stop.search(above, ({ node, count }) => back(node).count - count < place);
      return before.nodeWithCount(place + earlier.count);
    });
  };
}

/** Gives the nodes of an axis that pass a test, nearest first, and then `NO_NODE`. */
export class Cursor {
  readonly #view: View;
  readonly #axis: Axis;
  readonly #sieve: Sieve;
  readonly #chain: Chain;
  /** On the preceding axis: leads past the ancestors that `#chain` finds on its way back. */
  readonly #pastAncestors: Chain | null = null;
  /** On the descendant axes: the latest origin, and the row after its descendants. */
  #origin = NO_NODE;
  #stop = NO_NODE;
  /** How many more nodes `sequence` may walk before an index would have cost less. */
  #patience: number;
  #rangeFrom: ((origin: number) => Range) | undefined;

  constructor(view: View, axis: Axis, sieve: Sieve) {
    this.#view = view;
    this.#axis = axis;
    this.#sieve = sieve;
    this.#chain = new Chain(view, axis.link, sieve);
    this.#patience = view.patience;
    if (axis.link === previousInDocument) {
      const before = (row: number): number => this.#before(row);
      const isClear = (row: number): boolean => !this.#isAncestor(before(row), row);
      this.#pastAncestors = new Chain(view, (_, row) => before(row), { accepts: isClear });
    }
  }

  first(origin: number): number {
    if (this.#pastAncestors !== null) return this.#firstPreceding(rowInTree(this.#view, origin));
    if (this.#axis.withSelf && this.#sieve.accepts(origin)) return origin;
    return this.#seek(this.#axis.start(this.#view, origin), origin);
  }

  next(node: number, origin: number): number {
    if (this.#pastAncestors !== null) {
      const row = this.#before(node);
      return this.#isAncestor(row, rowInTree(this.#view, origin)) ? this.#firstPreceding(row) : row;
    }
    const link = node === origin ? this.#axis.start : this.#axis.link;
    return this.#seek(link(this.#view, node), origin);
  }

  /** Counts the nodes, and adds them to `found`. */
  gather(origin: number, found: number[] | null): number {
    const { tree } = this.#view;
    let count = 0;
    if (this.#axis.reach === "below" && this.#chain.canSweep && !isAttached(this.#view, origin)) {
      const from = this.#axis.withSelf ? origin : origin + 1;
      return this.#chain.sweep(from, rowAfter(tree, origin), found);
    }
    if (found === null) return this.sequence(origin, Infinity).length;
    for (let node = this.first(origin); node !== NO_NODE; node = this.next(node, origin)) {
      found.push(node);
      count++;
    }
    return count;
  }

  /** The nearest nodes, up to `limit` of them. */
  list(origin: number, limit: number): number[] {
    const nodes: number[] = [];
    for (let node = this.first(origin); node !== NO_NODE; node = this.next(node, origin)) {
      if (nodes.push(node) >= limit) break;
    }
    return nodes;
  }

  /** Whether `sequence` may test nodes that are on no origin's axis. */
  get looksAside(): boolean {
    return this.#axis.reach === "below" || this.#pastAncestors !== null;
  }

  /** The nodes, or at least `limit` of them. Origins whose axes overlap share the work. */
  sequence(origin: number, limit: number): Sequence {
    const { reach, link } = this.#axis;
    const isShort = reach === "own" || link === nowhere ||
      (reach === "below" && isAttached(this.#view, origin));
    if (!isShort && this.#patience < 0) return (this.#rangeFrom ??= this.#index())(origin);
    const nodes = this.list(origin, limit);
    this.#patience -= nodes.length;
    return nodes;
  }

  #index(): (origin: number) => Range {
    if (this.#axis.reach === "below") return descendantRanges(this.#view, this.#axis, this.#sieve);
    if (this.#pastAncestors !== null) return precedingRanges(this.#view, this.#sieve);
    const trail = new Trail((node) => this.next(node, NO_NODE));
    return (origin) => trail.from(this.first(origin)).range();
  }

  #seek(from: number, origin: number): number {
    if (from === NO_NODE) return NO_NODE;
    const { tree } = this.#view;
    const { reach, link } = this.#axis;
    if (reach === "below") {
      if (origin !== this.#origin) this.#stop = rowAfter(tree, this.#origin = origin);
      return this.#chain.seek(from, this.#stop);
    }
    const node = this.#chain.seek(from);
    // The links between siblings lead out of an entity reference, even one that is the origin.
    const inReference = link === next && reach === "own" && tree.kinds[origin] === ENTITY_REFERENCE;
    return inReference && node !== NO_NODE && !isBelow(tree, node, origin) ? NO_NODE : node;
  }

  #before(row: number): number {
    return row === NO_NODE ? NO_NODE : this.#chain.seek(previousInDocument(this.#view, row));
  }

  #isAncestor(ancestor: number, row: number): boolean {
    return ancestor !== NO_NODE && isBelow(this.#view.tree, row, ancestor);
  }

  #firstPreceding(row: number): number {
    return this.#before(this.#pastAncestors!.seek(row));
  }
}
