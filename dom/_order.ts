// Document order. It is the row number until the first edit. After that a question is answered by
// walking the links, until the steps taken since the last edit would have paid for an index. So a
// few questions between edits cost little, and many cost no more than one pass over the tree.

import { ATTRIBUTE, DOCUMENT_ROW, FREE, NO_NODE } from "./_rows.ts";
import type { Tree } from "./_tree.ts";

/** A walk of no more steps than this is not worth counting. */
const SHORT_WALK = 16;

interface Index {
  /** Each row's place. Trees with no parent follow one another by the row numbers of their roots. */
  readonly ranks: Int32Array;
  /** What `rowAfter` gives. */
  readonly afters: Int32Array;
  readonly roots: Int32Array;
}

/** What is known of a tree since it last changed. */
interface Account {
  readonly version: number;
  /** A new row changes this, but not the version. */
  readonly liveRows: number;
  steps: number;
  index: Index | null;
}

let accounts: WeakMap<Tree, Account> | undefined;

function accountOf(tree: Tree): Account {
  const liveRows = tree.size - tree.freeRows;
  let account = (accounts ??= new WeakMap()).get(tree);
  if (account?.version !== tree.version || account.liveRows !== liveRows) {
    accounts.set(tree, account = { version: tree.version, liveRows, steps: 0, index: null });
  }
  return account;
}

/** Counts steps against a tree, and gives its index once they have paid for one. */
function spend(tree: Tree, steps: number): Index | null {
  const account = accountOf(tree);
  if (account.index === null && (account.steps += steps) > tree.size) {
    account.index = buildIndex(tree);
  }
  return account.index;
}

function buildIndex(tree: Tree): Index {
  const { size, kinds, parents, nexts } = tree;
  const ranks = new Int32Array(size);
  const afters = new Int32Array(size);
  const roots = new Int32Array(size);
  let rank = 0;
  for (let root = 1; root < size; root++) {
    if (kinds[root] === FREE || parents[root] !== NO_NODE) continue;
    for (let row = root; row !== NO_NODE; row = tree.following(row, root)) {
      ranks[row] = ++rank;
      roots[row] = root;
      afters[row] = nexts[row] || afters[parents[row]];
      for (let at = tree.firstAttribute(row); at !== NO_NODE; at = nexts[at]) {
        ranks[at] = ++rank;
        roots[at] = root;
      }
    }
  }
  return { ranks, afters, roots };
}

/** The top of the tree that a row is in: the document, a fragment or a detached node. */
export function rootOf(tree: Tree, row: number): number {
  if (tree.inRowOrder) return DOCUMENT_ROW;
  for (let steps = 1; tree.parents[row] !== NO_NODE; row = tree.parents[row], steps++) {
    const index = steps % SHORT_WALK === 0 ? spend(tree, SHORT_WALK) : null;
    if (index !== null) return index.roots[row];
  }
  return row;
}

/** The first row past the descendants of a row that is no attribute, or `NO_NODE`. */
export function rowAfter(tree: Tree, row: number): number {
  for (let steps = 1; row !== NO_NODE; row = tree.parents[row], steps++) {
    if (tree.nexts[row] !== NO_NODE) return tree.nexts[row];
    const index = steps % SHORT_WALK === 0 ? spend(tree, SHORT_WALK) : null;
    if (index !== null) return index.afters[row];
  }
  return NO_NODE;
}

function depthOf(tree: Tree, row: number): number {
  let depth = 0;
  for (; row !== NO_NODE; row = tree.parents[row]) depth++;
  return depth;
}

/** Walks from both rows at once, so it ends as soon as either meets the other or an end. */
function compareSiblings(tree: Tree, a: number, b: number): number {
  const { kinds, nexts } = tree;
  if ((kinds[a] === ATTRIBUTE) !== (kinds[b] === ATTRIBUTE)) return kinds[a] === ATTRIBUTE ? -1 : 1;
  let order = 0;
  let steps = 0;
  for (let afterA = a, afterB = b, beforeA = a, beforeB = b; order === 0; steps++) {
    afterA = nexts[afterA];
    afterB = nexts[afterB];
    beforeA = tree.previousSibling(beforeA);
    beforeB = tree.previousSibling(beforeB);
    if (afterA === b || afterB === NO_NODE || beforeA === NO_NODE) order = -1;
    else if (afterB === a || afterA === NO_NODE || beforeB === NO_NODE) order = 1;
  }
  spend(tree, steps);
  return order;
}

/**
 * Negative if `a` comes before `b`, positive if after, and 0 for the same row. An element comes
 * before its attributes, and they before its children. Rows with no common root get an order that
 * holds until one of them moves.
 */
export function compareRows(tree: Tree, a: number, b: number): number {
  if (tree.inRowOrder || a === b) return a - b;
  const { index } = accountOf(tree);
  if (index !== null) return index.ranks[a] - index.ranks[b];
  const { parents } = tree;
  if (parents[a] !== parents[b]) {
    const depthA = depthOf(tree, a);
    const depthB = depthOf(tree, b);
    spend(tree, depthA + depthB);
    for (let depth = depthA; depth > depthB; depth--) a = parents[a];
    for (let depth = depthB; depth > depthA; depth--) b = parents[b];
    if (a === b) return depthA - depthB;
    while (parents[a] !== parents[b]) {
      a = parents[a];
      b = parents[b];
    }
  }
  return parents[a] === NO_NODE ? a - b : compareSiblings(tree, a, b);
}

/** Whether `row` is a descendant of `ancestor`. Neither may be an attribute. */
export function isBelow(tree: Tree, row: number, ancestor: number): boolean {
  if (compareRows(tree, ancestor, row) >= 0) return false;
  const after = rowAfter(tree, ancestor);
  if (after !== NO_NODE) return compareRows(tree, row, after) < 0;
  return rootOf(tree, row) === rootOf(tree, ancestor);
}

function sortNumbers(rows: number[], bound: number): void {
  if (rows.length < bound >> 6) {
    const sorted = new Int32Array(rows).sort();
    for (let i = 0; i < sorted.length; i++) rows[i] = sorted[i];
    return;
  }
  const present = new Uint8Array(bound);
  for (let i = 0; i < rows.length; i++) present[rows[i]] = 1;
  let count = 0;
  for (let row = 1; row < bound; row++) if (present[row] === 1) rows[count++] = row;
  rows.length = count;
}

/** Puts rows in document order and drops repeats, in place. Sorted rows cost one pass. */
export function sortRows(tree: Tree, rows: number[]): number[] {
  if (rows.length < 2) return rows;
  if (tree.inRowOrder) {
    let sorted = 1;
    while (sorted < rows.length && rows[sorted - 1] < rows[sorted]) sorted++;
    if (sorted === rows.length) return rows;
    sortNumbers(rows, tree.size);
  } else {
    const ranks = spend(tree, rows.length)?.ranks;
    rows.sort(ranks ? (a, b) => ranks[a] - ranks[b] : (a, b) => compareRows(tree, a, b));
  }
  let count = 1;
  for (let i = 1; i < rows.length; i++) if (rows[i] !== rows[i - 1]) rows[count++] = rows[i];
  rows.length = count;
  return rows;
}
