// Whether the source between an element's children, which made no rows, can be written back. White
// space that the parser dropped can only where it would be dropped again.

import { intactExpansion } from "../../_origin.ts";
import {
  CDATA,
  COMMENT,
  EDITED,
  ENTITY_REFERENCE,
  FROM_ENTITY,
  NO_NODE,
  PARSED,
  PROCESSING_INSTRUCTION,
  TEXT,
} from "../../_rows.ts";
import type { Tree } from "../../_tree.ts";
import type { Edition } from "./_edition.ts";

/** What may be written between an element's children. */
export interface Gaps {
  /** Whether each child gets the gap that it had before it, even one that holds white space. */
  readonly kept: boolean;
  /** Whether references can stay, though white space may have been dropped from their entities. */
  readonly references: boolean;
  /** The span to put before a child that had no gap, which is that of a sibling. */
  readonly indent: readonly [number, number] | null;
}

const ALL: Gaps = { kept: true, references: true, indent: null };

/** The offset at which a parsed row's markup ends. */
export function markupEnd(tree: Tree, row: number): number {
  const kind = tree.has(row, FROM_ENTITY) ? TEXT : tree.kind(row);
  const closer = kind === COMMENT ? "-->" : kind === CDATA ? "]]>" : "";
  return tree.ends[row] + (kind === PROCESSING_INSTRUCTION ? "?>" : closer).length;
}

function isText(kind: number): boolean {
  return kind === TEXT || kind === CDATA || kind === ENTITY_REFERENCE;
}

/** Whether a row has the very children, with the same text, that a span of content held. */
function holdsSame(
  tree: Tree,
  row: number,
  edition: Edition,
  [at, end]: [number, number],
): boolean {
  for (let child = tree.firstChild(row); child !== NO_NODE; child = tree.nextSibling(child)) {
    if (!tree.has(child, PARSED) || (isText(tree.kind(child)) && tree.has(child, EDITED))) {
      return false;
    }
    if (edition.gapStart(tree.markupStart(child)) !== at) return false;
    const expansion = intactExpansion(tree, edition.origin, child);
    at = expansion?.end ?? markupEnd(tree, child);
    for (let left = expansion?.count ?? 1; left > 1; left--) child = tree.nextSibling(child);
  }
  return edition.gapStart(end) === at;
}

/** `content` is the span between the element's tags, if it has both and its name is the same. */
export function gapsOf(
  tree: Tree,
  row: number,
  edition: Edition,
  content: [number, number] | null,
  preservesSpace: boolean,
): Gaps {
  if (!edition.origin.dropBlanks || (edition.untouched && !edition.repaired)) return ALL;
  const declared = edition.dtd?.element(tree.name(row).qualified)?.content.type;
  if (preservesSpace || (declared ?? "children") !== "children") return { ...ALL, kept: false };
  let indent: Gaps["indent"] = null;
  for (let child = tree.firstChild(row); child !== NO_NODE; child = tree.nextSibling(child)) {
    if (isText(tree.kind(child))) {
      const kept = content !== null && !edition.repaired &&
        (!tree.has(row, EDITED) || holdsSame(tree, row, edition, content));
      return { kept, references: kept, indent: null };
    }
    const start = tree.markupStart(child);
    if (indent === null && start >= 0) indent = [edition.gapStart(start), start];
  }
  const kept = tree.firstChild(row) !== NO_NODE || declared !== undefined;
  return { kept, references: true, indent };
}
