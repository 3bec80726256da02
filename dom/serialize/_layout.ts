// Which white space is only layout, so that formatting may replace it.

import { isBlank } from "../_chars.ts";
import type { Dtd } from "../_declarations.ts";
import { CDATA, ENTITY_REFERENCE, NO_NODE, TEXT } from "../_rows.ts";
import type { Tree } from "../_tree.ts";

/** What a row's own `xml:space` attribute says, if it has one. */
export function ownSpace(tree: Tree, row: number): string | null {
  for (let at = tree.firstAttribute(row); at !== NO_NODE; at = tree.nextSibling(at)) {
    if (tree.name(at).qualified === "xml:space") return tree.value(at);
  }
  return null;
}

/** Whether `xml:space="preserve"` is in force at a row (XML 1.0 §2.10). */
export function inheritsPreserve(tree: Tree, row: number): boolean {
  for (; row !== NO_NODE; row = tree.parent(row)) {
    const space = ownSpace(tree, row);
    if (space !== null) return space === "preserve";
  }
  return false;
}

/** Whether an element says `xml:space="preserve"`, itself or through the DTD. */
export function saysPreserve(tree: Tree, row: number, dtd: Dtd | null): boolean {
  const declared = dtd?.attributesOf(tree.name(row).qualified)?.get("xml:space")?.value;
  return (ownSpace(tree, row) ?? declared) === "preserve";
}

/**
 * Whether a row holds markup and no text but layout. Unless the DTD tells, white space is layout if
 * each run of it breaks the line, or if it is on both sides of every child. So the space in
 * `<p><b>a</b> <i>b</i></p>` is text.
 */
export function hasElementContent(tree: Tree, row: number, dtd: Dtd | null): boolean {
  const declared = dtd?.element(tree.name(row).qualified)?.content.type;
  if (declared === "mixed") return false;
  let hasMarkup = false;
  let hasInlineGap = false;
  let hasEmptyGap = false;
  let gap = "";
  for (let child = tree.firstChild(row);; child = tree.nextSibling(child)) {
    const kind = tree.kind(child);
    if (kind === CDATA || kind === ENTITY_REFERENCE) return false;
    if (kind === TEXT) {
      const text = tree.value(child);
      if (!isBlank(text)) return false;
      gap += text;
      continue;
    }
    if (gap === "") hasEmptyGap = true;
    else if (!gap.includes("\n")) hasInlineGap = true;
    if (child === NO_NODE) break;
    hasMarkup = true;
    gap = "";
  }
  return hasMarkup && (declared === "children" || !(hasInlineGap && hasEmptyGap));
}
