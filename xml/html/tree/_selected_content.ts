// HTML §4.10.17: a `selectedcontent` element holds a copy of the content of its selected option.

import { attributeValue, HTML_NAMESPACE } from "../../../dom/_html.ts";
import { selectedOptions, selectFinder } from "../../../dom/_html_forms.ts";
import { copyChildren } from "../../../dom/_move.ts";
import { NO_NODE } from "../../../dom/_rows.ts";
import type { Tree } from "../../../dom/_tree.ts";
import type { Budget } from "./_budget.ts";

/** Fills the `selectedcontent` elements of a finished tree. */
export function fillSelectedContent(tree: Tree, budget: Budget): void {
  const name = tree.info.names.find(HTML_NAMESPACE, "selectedcontent");
  if (name === undefined) return;
  const selectOf = selectFinder(tree);
  const chosen = new Map<number, number | undefined>();
  for (let row = 1, { size } = tree; row < size; row++) {
    if (tree.nameIds[row] !== name.id) continue;
    const select = selectOf(row);
    if (select === NO_NODE || attributeValue(tree, select, "multiple") !== null) continue;
    if (!chosen.has(select)) chosen.set(select, selectedOptions(tree, select)[0]);
    const option = chosen.get(select);
    if (option === undefined) continue;
    while (tree.firstChild(row) !== NO_NODE) tree.detach(tree.firstChild(row));
    const before = tree.size;
    copyChildren(tree, option, tree, row);
    budget.spendOnCopies(tree, before);
  }
}
