// HTML §13.2.6.4.7: the adoption agency algorithm, which mends formatting elements that overlap.

import { NO_NODE } from "../../../dom/_rows.ts";
import { CLOSED, type OpenElement } from "./_open_elements.ts";
import type { Parser } from "./_parser.ts";
import { SPECIAL } from "./_tags.ts";

const MOST_BLOCKS = 8;
const MOST_COPIES = 3;

/** The rule for "any other end tag" in the body. */
export function closeOrdinary(parser: Parser): void {
  const element = parser.tag.innermost;
  if (element === null || element.index < parser.open.current.special) parser.unexpected();
  else parser.close(element);
}

/** Moves a block out of a formatting element, and puts a copy of that element inside it. */
function adopt(parser: Parser, element: OpenElement, block: OpenElement): void {
  const { open, formatting, site, tree } = parser;
  const copies: OpenElement[] = [];
  let last = block;
  for (let index = block.index - 1; index > element.index; index--) {
    const between = open.all[index];
    if (block.index - index > MOST_COPIES) formatting.remove(between);
    if (!between.listed) continue;
    const copy = site.copy(between);
    formatting.replace(between, copy);
    tree.detach(last.row);
    tree.link(copy.row, last.row);
    copies.unshift(last = copy);
  }
  site.move(last.row, open.all[element.index - 1]);
  const inner = site.copy(element);
  for (let child; (child = tree.firstChild(block.row)) !== NO_NODE;) {
    parser.budget.spend(1);
    tree.detach(child);
    tree.link(inner.row, child);
  }
  tree.link(block.row, inner.row);
  formatting.replace(element, inner);
  if (copies.length > 0) formatting.moveAfter(inner, copies.at(-1)!);
  open.splice(element.index, block.index - element.index + 1, [...copies, block, inner]);
}

/** Closes the formatting element that the current tag names. */
export function closeFormatting(parser: Parser): void {
  const { open, formatting, tag } = parser;
  if (open.current.tag === tag && !open.current.listed) return open.pop();
  for (let round = 0; round < MOST_BLOCKS; round++) {
    const element = formatting.find(tag);
    if (element === null) return closeOrdinary(parser);
    if (open.inScope(element) === null) {
      if (element.index === CLOSED) formatting.remove(element);
      return parser.unexpected();
    }
    if (element !== open.current) parser.error("misnested-element", tag.name);
    if (open.current.special < element.index) {
      open.popThrough(element);
      return formatting.remove(element);
    }
    let index = element.index;
    while (!(open.all[index].traits & SPECIAL)) index++;
    adopt(parser, element, open.all[index]);
  }
}
