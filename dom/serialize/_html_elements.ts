// What writing must know of HTML's elements.

import { isBlank } from "../_chars.ts";
import { HTML_NAMESPACE } from "../_html.ts";
import { COMMENT, ELEMENT, NO_NODE, TEXT } from "../_rows.ts";
import type { Tree } from "../_tree.ts";

const VOID =
  /^(area|base|basefont|bgsound|br|col|embed|frame|hr|img|input|keygen|link|meta|param|source|track|wbr)$/;

/** The elements around which, and at the edges of whose content, white space does not show. */
const BLOCK =
  /^(address|article|aside|blockquote|body|caption|center|col|colgroup|dd|details|dialog|dir|div|dl|dt|fieldset|figcaption|figure|footer|form|frame|frameset|h[1-6]|head|header|hgroup|hr|html|legend|li|main|menu|nav|ol|p|search|section|summary|table|tbody|td|tfoot|th|thead|tr|ul)$/;
const UNSHOWN = /^(base|link|meta|script|style|template|title)$/;

/** The name of an element that is written as HTML, as one in no namespace is; else `""`. */
export function writtenName(tree: Tree, row: number): string {
  const { namespace, local } = tree.name(row);
  return namespace === HTML_NAMESPACE || namespace === null ? local : "";
}

/** Whether an element has no end tag. */
export function isVoid(name: string): boolean {
  return VOID.test(name);
}

/** Whether an element's text is read with no references. */
export function isRawText(name: string, scripting: boolean): boolean {
  return /^(style|script|xmp|iframe|noembed|noframes|plaintext)$/.test(name) ||
    (scripting && name === "noscript");
}

/** Whether the parser drops a line feed right after an element's start tag. */
export function dropsLineFeed(name: string): boolean {
  return name === "pre" || name === "textarea" || name === "listing";
}

/** Whether an element's children can go on lines of their own with no change to how a page looks. */
export function holdsOnlyBlocks(tree: Tree, element: number): boolean {
  if (!BLOCK.test(writtenName(tree, element))) return false;
  let found = false;
  for (let row = tree.firstChild(element); row !== NO_NODE; row = tree.nextSibling(row)) {
    const kind = tree.kind(row);
    if (kind === COMMENT || (kind === TEXT && isBlank(tree.value(row)))) continue;
    const name = kind === ELEMENT ? writtenName(tree, row) : "";
    if (!BLOCK.test(name) && !UNSHOWN.test(name) && name !== "pre") return false;
    found = true;
  }
  return found;
}
