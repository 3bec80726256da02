// A tree as XPath's data model has it (XPath 1.0 §5).
//
// A node is a number. A positive one is a row; a run of adjacent text and CDATA is the first of its
// rows that is not empty. A negative one is a namespace node, which only its `View` can explain.

import { compareRows, rowAfter, sortRows } from "../_order.ts";
import {
  ATTRIBUTE,
  CDATA,
  ENTITY_REFERENCE,
  FREE,
  hasValue,
  NEEDS_DECODING,
  NO_NODE,
  STORED,
  TEXT,
} from "../_rows.ts";
import { type InScope, inScopeAt } from "../_scopes.ts";
import type { Tree } from "../_tree.ts";
import type { Bindings } from "./_rows_api.ts";

/** The next row along an axis. It may be one that is no node, which every node test refuses. */
export type Link = (view: View, node: number) => number;

export function isText(kind: number): boolean {
  return kind === TEXT || kind === CDATA;
}

function isEmpty(tree: Tree, row: number): boolean {
  return tree.has(row, STORED) ? tree.value(row) === "" : tree.starts[row] === tree.ends[row];
}

/** The next sibling, with the content of entity references in their place. */
export function nextSibling(tree: Tree, row: number): number {
  const { kinds, nexts, parents } = tree;
  if (!tree.hasSplitText) return nexts[row];
  if (kinds[row] === ENTITY_REFERENCE && tree.firstChild(row)) return tree.firstChild(row);
  while (nexts[row] === NO_NODE && kinds[parents[row]] === ENTITY_REFERENCE) row = parents[row];
  return nexts[row];
}

/** The reverse of `nextSibling`. */
export function previousSibling(tree: Tree, row: number): number {
  const { kinds, parents } = tree;
  if (kinds[row] === ENTITY_REFERENCE && tree.firstChild(row)) return tree.lastChild(row);
  while (tree.previousSibling(row) === NO_NODE && kinds[parents[row]] === ENTITY_REFERENCE) {
    row = parents[row];
  }
  return tree.previousSibling(row);
}

/** The next row in document order, attributes aside. */
export function nextInDocument({ tree }: View, row: number): number {
  return tree.firstChildren[row] || rowAfter(tree, row);
}

/** The nearest row of the same run of text that is not empty, in one direction. */
function adjacentText(tree: Tree, row: number, step: typeof nextSibling): number {
  while ((row = step(tree, row)) !== NO_NODE) {
    if (tree.kinds[row] === ENTITY_REFERENCE) continue;
    if (!isText(tree.kinds[row])) break;
    if (!isEmpty(tree, row)) return row;
  }
  return NO_NODE;
}

/** Whether a text or CDATA row is the one that stands for its run. */
export function startsText(tree: Tree, row: number): boolean {
  return !isEmpty(tree, row) && adjacentText(tree, row, previousSibling) === NO_NODE;
}

/** The rows that make up a node: more than one only for text that is in pieces. */
export function rowsOfNode(tree: Tree, row: number): number[] {
  const rows = [row];
  if (!tree.hasSplitText || !isText(tree.kinds[row])) return rows;
  while ((row = adjacentText(tree, row, nextSibling)) !== NO_NODE) rows.push(row);
  return rows;
}

/** The node that a row is part of. */
export function nodeOfRow(tree: Tree, row: number): number {
  if (!tree.hasSplitText || !isText(tree.kinds[row])) return row;
  for (let before; (before = adjacentText(tree, row, previousSibling)) !== NO_NODE;) row = before;
  return isEmpty(tree, row) ? adjacentText(tree, row, nextSibling) || row : row;
}

/** A test of nodes, with what lets a search pass over most rows without calling it. */
export interface Sieve {
  readonly accepts: (node: number) => boolean;
  /** If above 0, every node that passes has this name. */
  readonly nameId?: number;
  /** If given, the test is no more than this kind and `nameId`. */
  readonly onlyKind?: number;
}

/**
 * Finds the first row that passes a test, along one kind of link.
 *
 * Searches from many rows cross the same ground. Once the rows refused outnumber the tree's, a chain
 * remembers where each search ended, so that all of them together take linear time.
 */
export class Chain {
  readonly #view: View;
  readonly #link: Link;
  readonly #accepts: (node: number) => boolean;
  readonly #nameId: number;
  readonly #onlyKind: number;
  #patience: number;
  /** For each row, itself if it passes, or a later row with none between that does, or `END`. */
  #skips: Int32Array | null = null;

  constructor(view: View, link: Link, { accepts, nameId = 0, onlyKind = FREE }: Sieve) {
    this.#view = view;
    this.#link = link;
    this.#accepts = accepts;
    this.#nameId = nameId;
    this.#onlyKind = onlyKind;
    this.#patience = view.patience;
  }

  /** Searches from `row` on. `stop` is where a search in document order gives up. */
  seek(row: number, stop: number = NO_NODE): number {
    if (row === stop) return NO_NODE;
    if (this.#patience < 0 && row > 0) return this.#recall(row, stop);
    const view = this.#view;
    if (this.#link === nextInDocument && view.tree.inRowOrder) return this.#scan(row, stop);
    const nameId = this.#nameId;
    for (; row !== stop && row !== NO_NODE; row = this.#link(view, row)) {
      if ((nameId <= 0 || view.tree.nameIds[row] === nameId) && this.#accepts(row)) return row;
      this.#patience--;
    }
    return NO_NODE;
  }

  /** Whether `sweep` may be used. */
  get canSweep(): boolean {
    return this.#onlyKind !== FREE && this.#patience >= 0 && this.#view.tree.inRowOrder;
  }

  /** Counts the rows that pass, in document order up to `stop`, and adds them to `found`. */
  sweep(from: number, stop: number, found: number[] | null): number {
    const { kinds, nameIds, size } = this.#view.tree;
    const nameId = this.#nameId;
    const kind = this.#onlyKind;
    const end = stop || size;
    let count = 0;
    for (let row = from; row < end; row++) {
      if ((nameId > 0 && nameIds[row] !== nameId) || kinds[row] !== kind) continue;
      count++;
      found?.push(row);
    }
    this.#patience -= end - from;
    return count;
  }

  #scan(from: number, stop: number): number {
    const { kinds, nameIds, size } = this.#view.tree;
    const nameId = this.#nameId;
    const end = stop || size;
    let row = from;
    for (; row < end; row++) {
      if (nameId > 0 && nameIds[row] !== nameId) continue;
      if (kinds[row] !== ATTRIBUTE && this.#accepts(row)) break;
    }
    this.#patience -= row - from;
    return row < end ? row : NO_NODE;
  }

  #recall(from: number, stop: number): number {
    const view = this.#view;
    const { tree } = view;
    if (this.#skips === null || this.#skips.length < tree.size) {
      this.#skips = new Int32Array(tree.kinds.length);
    }
    const skips = this.#skips;
    let row = from;
    let found = NO_NODE;
    while (row !== END && (stop === NO_NODE || compareRows(tree, row, stop) < 0)) {
      skips[row] ||= this.#accepts(row) ? row : this.#link(view, row) || END;
      if (skips[row] === row) {
        found = row;
        break;
      }
      row = skips[row];
    }
    while (from !== row) {
      const next = skips[from];
      skips[from] = row;
      from = next;
    }
    return found;
  }
}

const END = -1;

/** A namespace node. The prefix of the default namespace is "". */
export interface NamespaceNode {
  readonly element: number;
  readonly prefix: string;
  readonly uri: string;
}

/** One tree during one evaluation, with all that is worked out about it on the way. */
export class View {
  readonly tree: Tree;
  readonly bindings: Bindings;
  /** What the parts of the expression keep, each at the slot that the compiler gave it. */
  slots: unknown[] = [];
  #namespaceNodes: NamespaceNode[] | undefined;
  #firstNamespaceNodes: Map<number, number> | undefined;
  #scopes: Map<number, InScope> | undefined;
  #texts: Chain | undefined;

  constructor(tree: Tree, bindings: Bindings) {
    this.tree = tree;
    this.bindings = bindings;
  }

  /** How many nodes one part of an expression may walk before it starts to remember. */
  get patience(): number {
    return 2 * this.tree.size;
  }

  parent(node: number): number {
    if (node < 0) return this.namespaceNode(node).element;
    const { kinds, parents } = this.tree;
    do node = parents[node]; while (kinds[node] === ENTITY_REFERENCE);
    return node;
  }

  /** The row itself, or the element of a namespace node. */
  rowOf(node: number): number {
    return node < 0 ? this.namespaceNode(node).element : node;
  }

  stringValue(node: number): string {
    if (node < 0) return this.namespaceNode(node).uri;
    const { tree } = this;
    const child = tree.firstChildren[node];
    if (child === NO_NODE) {
      if (!hasValue(tree.kinds[node])) return "";
      if (!tree.hasSplitText || !isText(tree.kinds[node])) return tree.value(node);
      return rowsOfNode(tree, node).reduce((text, row) => text + tree.value(row), "");
    }
    if (tree.nexts[child] === NO_NODE && isText(tree.kinds[child])) return tree.value(child);
    const texts = this.#texts ??= new Chain(this, nextInDocument, {
      accepts: (row) => isText(tree.kinds[row]),
    });
    const stop = rowAfter(tree, node);
    let text = "";
    for (let row = child; (row = texts.seek(row, stop)) !== NO_NODE;) {
      text += tree.value(row);
      row = nextInDocument(this, row);
    }
    return text;
  }

  /** Whether a node's string-value is `text`. Most of the time the source bytes tell. */
  hasText(node: number, text: string): boolean {
    const { tree } = this;
    if (node < 0) return this.stringValue(node) === text;
    const child = tree.firstChildren[node];
    const row = child || node;
    const kind = tree.kinds[row];
    const isWhole = isText(kind)
      ? tree.nexts[child] === NO_NODE && !tree.hasSplitText
      : kind === ATTRIBUTE;
    if (!isWhole || tree.has(row, STORED | NEEDS_DECODING)) return this.stringValue(node) === text;
    const start = tree.starts[row];
    const length = tree.ends[row] - start;
    if (length < text.length) return false;
    const { bytes } = tree.info.source;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code > 0x7f) return tree.value(row) === text;
      if (code !== bytes[start + i]) return false;
    }
    return length === text.length;
  }

  namespaceNode(node: number): NamespaceNode {
    return this.#namespaceNodes![~node];
  }

  /** The first of an element's namespace nodes. There is always one for `xml`. */
  firstNamespaceNode(element: number): number {
    const nodes = this.#namespaceNodes ??= [];
    let first = (this.#firstNamespaceNodes ??= new Map()).get(element);
    if (first === undefined) {
      this.#firstNamespaceNodes.set(element, first = ~nodes.length);
      for (const [prefix, uri] of this.inScope(element)) nodes.push({ element, prefix, uri });
    }
    return first;
  }

  nextNamespaceNode(node: number): number {
    const nodes = this.#namespaceNodes!;
    return nodes[~node + 1]?.element === nodes[~node].element ? node - 1 : NO_NODE;
  }

  /** The namespaces in scope at a row, by prefix. */
  inScope(row: number): InScope {
    return inScopeAt(this.tree, row, this.#scopes ??= new Map());
  }

  /** Like `compareRows`. An element's namespace nodes come between it and its attributes. */
  compare(a: number, b: number): number {
    return compareRows(this.tree, this.rowOf(a), this.rowOf(b)) || b - a;
  }

  /** Puts nodes in document order and drops repeats. The array given is used up. */
  sort(nodes: number[]): number[] {
    if (this.#namespaceNodes === undefined) return sortRows(this.tree, nodes);
    return nodes.sort((a, b) => this.compare(a, b)).filter((node, i) => node !== nodes[i - 1]);
  }
}

/** Whether rows of a kind hold a value of their own. */
