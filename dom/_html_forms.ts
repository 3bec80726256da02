// HTML §4.10: the state that form controls have by their markup alone.

import { attributeValue, htmlName } from "./_html.ts";
import { NO_NODE } from "./_rows.ts";
import type { Tree } from "./_tree.ts";

function has(tree: Tree, element: number, attribute: string): boolean {
  return attributeValue(tree, element, attribute) !== null;
}

/** Whether the options inside an element are not those of a `select` around it. */
function hidesOptions(name: string): boolean {
  return name === "select" || name === "option" || name === "datalist" ||
    name === "selectedcontent";
}

/** The `select` element that an option or a `selectedcontent` element belongs to, if any. */
export function selectOf(tree: Tree, row: number): number {
  do row = tree.parent(row); while (row !== NO_NODE && !hidesOptions(htmlName(tree, row)));
  return htmlName(tree, row) === "select" ? row : NO_NODE;
}

function isOptionDisabled(tree: Tree, option: number): boolean {
  const parent = tree.parent(option);
  return has(tree, option, "disabled") ||
    (htmlName(tree, parent) === "optgroup" && has(tree, parent, "disabled"));
}

/** The options of a `select` element that are selected. */
export function selectedOptions(tree: Tree, select: number): number[] {
  const options: number[] = [];
  for (let row = tree.firstChild(select); row !== NO_NODE;) {
    const name = htmlName(tree, row);
    if (name === "option") options.push(row);
    row = hidesOptions(name) ? tree.after(row, select) : tree.following(row, select);
  }
  const marked = options.filter((option) => has(tree, option, "selected"));
  if (has(tree, select, "multiple")) return marked;
  const isListBox = parseInt(attributeValue(tree, select, "size") ?? "") > 1;
  if (marked.length > 0 || isListBox) return marked.slice(-1);
  return options.filter((option) => !isOptionDisabled(tree, option)).slice(0, 1);
}

function firstLegend(tree: Tree, fieldset: number): number {
  let row = tree.firstChild(fieldset);
  while (row !== NO_NODE && htmlName(tree, row) !== "legend") row = tree.nextSibling(row);
  return row;
}

/** Whether an element is disabled; null if it is of a kind that cannot be. */
export function isDisabled(tree: Tree, element: number): boolean | null {
  const name = htmlName(tree, element);
  if (name === "option") return isOptionDisabled(tree, element);
  if (name === "optgroup") return has(tree, element, "disabled");
  if (!/^(button|input|select|textarea|fieldset)$/.test(name)) return null;
  for (let row = element, parent; (parent = tree.parent(row)) !== NO_NODE; row = parent) {
    if (htmlName(tree, parent) !== "fieldset" || !has(tree, parent, "disabled")) continue;
    if (htmlName(tree, row) !== "legend" || row !== firstLegend(tree, parent)) return true;
  }
  return has(tree, element, "disabled");
}
