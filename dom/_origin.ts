// What rows do not tell of their source, and writing it back as it was must know. It is noted when
// a parse ends, and only if there is something to note.

import { isSpace } from "./_chars.ts";
import type { XmlError } from "./_error.ts";
import { ELEMENT, ENTITY_REFERENCE, FROM_ENTITY, NO_NODE, TEXT } from "./_rows.ts";
import type { Source } from "./_source.ts";
import type { Tree } from "./_tree.ts";

const SEMICOLON = 0x3b;
const GREATER_THAN = 0x3e;

/** How a text was read. */
export interface Reading {
  readonly dropBlanks?: boolean;
  readonly mergeCdata?: boolean;
  readonly cleanNamespaces?: boolean;
  /** Whether the content had references to declared entities. */
  readonly hasEntities?: boolean;
  /** Whether they have rows of their own instead. */
  readonly keptReferences?: boolean;
  /** Whether `dropBlanks` took white space from an entity. */
  readonly droppedFromEntities?: boolean;
  /** Lists the faults that were repaired. */
  readonly repairs?: () => XmlError[];
  /** The input as it came, if its encoding can spell a character in two ways. */
  readonly original?: readonly Uint8Array[] | null;
}

/** Siblings that cannot be told apart in the source, since they share entity references. */
export interface Expansion {
  readonly start: number;
  readonly end: number;
  /** How many siblings there are. */
  readonly count: number;
  /** What `visitFacts` gave when they were parsed. */
  readonly facts: (number | string)[];
}

export interface Origin extends Reading {
  /** The expansion that the rows which start at an offset are part of, unless it is one text. */
  readonly expansions: Map<number, Expansion>;
  /** The ends of the rows whose last bytes look like source that no row stands for. */
  readonly rowEnds: Set<number>;
}

let origins: WeakMap<Source, Origin> | undefined;

export function originOf(source: Source): Origin {
  return origins?.get(source) ?? { expansions: new Map(), rowEnds: new Set() };
}

/** Gives all that makes some siblings what they are. It stops, with false, when `visit` says so. */
function visitFacts(
  tree: Tree,
  first: number,
  count: number,
  visit: (fact: number | string) => boolean,
): boolean {
  for (let top = first; count > 0; count--, top = tree.nextSibling(top)) {
    if (top === NO_NODE) return false;
    for (let row = top; row !== NO_NODE; row = tree.followingWithAttributes(row, top)) {
      const kind = tree.kind(row);
      const links = (tree.firstChild(row) && 1) + (row !== top && tree.nextSibling(row) ? 2 : 0);
      if (!visit((tree.nameIds[row] * 16 + kind) * 4 + links)) return false;
      if (kind !== ELEMENT && kind !== ENTITY_REFERENCE && !visit(tree.value(row))) return false;
    }
  }
  return true;
}

/** The expansion that begins with a row, if it and its next siblings are still as they were read. */
export function intactExpansion(tree: Tree, origin: Origin, first: number): Expansion | null {
  if (!tree.has(first, FROM_ENTITY)) return null;
  const expansion = origin.expansions.get(tree.markupStart(first));
  if (expansion === undefined) return null;
  const { count, facts } = expansion;
  let index = 0;
  const same = visitFacts(tree, first, count, (fact) => fact === facts[index++]);
  return same && index === facts.length ? expansion : null;
}

function noteExpansions(tree: Tree, root: number, expansions: Origin["expansions"]): void {
  const { starts, ends, nexts } = tree;
  for (let row = tree.firstChild(root); row !== NO_NODE;) {
    if (!tree.has(row, FROM_ENTITY)) {
      const kept = tree.kind(row) === ENTITY_REFERENCE;
      row = kept ? tree.after(row, root) : tree.following(row, root);
      continue;
    }
    const first = row;
    const members = [starts[row]];
    for (; nexts[row] !== NO_NODE && starts[nexts[row]] < ends[row]; row = nexts[row]) {
      members.push(starts[nexts[row]]);
    }
    if (members.length > 1 || tree.kind(row) !== TEXT) {
      const facts: Expansion["facts"] = [];
      visitFacts(tree, first, members.length, (fact) => facts.push(fact) > 0);
      const expansion = { start: starts[first], end: ends[row], count: members.length, facts };
      for (const start of members) expansions.set(start, expansion);
    }
    row = tree.after(row, root);
  }
}

/** Beyond ASCII, these end the two further line ends of XML 1.1. */
function mayEndSpace(byte: number): boolean {
  return isSpace(byte) || byte === 0x85 || byte === 0xa8;
}

function noteRowEnds(tree: Tree, reading: Reading, rowEnds: Set<number>): void {
  const { kinds, flags, ends, size, info: { source: { bytes } } } = tree;
  for (let row = 1; row < size; row++) {
    const kind = kinds[row];
    if (kind !== TEXT && kind !== ENTITY_REFERENCE && (flags[row] & FROM_ENTITY) === 0) continue;
    const last = bytes[ends[row] - 1];
    if (last === SEMICOLON || last === GREATER_THAN || (reading.dropBlanks && mayEndSpace(last))) {
      rowEnds.add(ends[row]);
    }
  }
}

/** Notes the origin of a tree that has just been parsed. */
export function noteOrigin(tree: Tree, root: number, reading: Reading): void {
  if (!Object.values(reading).some(Boolean)) return;
  const origin: Origin = { ...reading, expansions: new Map(), rowEnds: new Set() };
  const { dropBlanks, mergeCdata, hasEntities } = reading;
  if (hasEntities) noteExpansions(tree, root, origin.expansions);
  if (hasEntities || dropBlanks || mergeCdata) noteRowEnds(tree, reading, origin.rowEnds);
  (origins ??= new WeakMap()).set(tree.info.source, origin);
}
