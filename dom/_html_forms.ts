// HTML §4.10: the state that form controls have by their markup alone.

import { asciiLower, attributeValue, type FormState, htmlName } from "./_html.ts";
import { elementById } from "./_ids.ts";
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

/** Finds the nearest of a row and its ancestors that passes a test, and asks no row twice. */
function enclosing(tree: Tree, test: (row: number) => boolean): (row: number) => number {
  const known = new Map<number, number>();
  return (start) => {
    let row = start;
    while (row !== NO_NODE && !known.has(row) && !test(row)) row = tree.parent(row);
    const found = known.get(row) ?? row;
    for (; start !== row; start = tree.parent(start)) known.set(start, found);
    return found;
  };
}

/** Finds the `select` element that an option or a `selectedcontent` element belongs to, if any. */
export function selectFinder(tree: Tree): (row: number) => number {
  const holderOf = enclosing(tree, (row) => hidesOptions(htmlName(tree, row)));
  return (row) => {
    const holder = holderOf(tree.parent(row));
    return htmlName(tree, holder) === "select" ? holder : NO_NODE;
  };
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

/** Tells whether an element is disabled, or gives null if it is of a kind that cannot be. */
function disabledTest(tree: Tree): (element: number) => boolean | null {
  const legends = new Map<number, number>();
  const disabledPart = enclosing(tree, (row) => {
    const parent = tree.parent(row);
    if (htmlName(tree, parent) !== "fieldset" || !has(tree, parent, "disabled")) return false;
    if (!legends.has(parent)) legends.set(parent, firstLegend(tree, parent));
    return row !== legends.get(parent);
  });
  return (element) => {
    const name = htmlName(tree, element);
    if (name === "option") return isOptionDisabled(tree, element);
    if (name === "optgroup") return has(tree, element, "disabled");
    if (!/^(button|input|select|textarea|fieldset)$/.test(name)) return null;
    return has(tree, element, "disabled") || disabledPart(element) !== NO_NODE;
  };
}

/** The type of an `input` element; null for any other. */
function inputType(tree: Tree, row: number): string | null {
  if (htmlName(tree, row) !== "input") return null;
  return asciiLower(attributeValue(tree, row, "type") ?? "");
}

/** Whether a control must be filled in; null if it is of a kind that cannot be. */
function isRequired(tree: Tree, element: number): boolean | null {
  if (!/^(input|select|textarea)$/.test(htmlName(tree, element))) return null;
  const unfilled = /^(hidden|range|color|submit|image|reset|button)$/;
  return has(tree, element, "required") && !unfilled.test(inputType(tree, element) ?? "");
}

/** The radio buttons under a root that are checked: of those marked so, the last in each group. */
function checkedRadios(tree: Tree, root: number): Set<number> {
  const formAround = enclosing(tree, (row) => htmlName(tree, row) === "form");
  const groups = new Map<string | number, number>();
  for (let row = root; row !== NO_NODE; row = tree.following(row, root)) {
    if (inputType(tree, row) !== "radio" || !has(tree, row, "checked")) continue;
    const name = attributeValue(tree, row, "name");
    const formId = attributeValue(tree, row, "form");
    const form = formId === null ? formAround(row) : elementById(tree, formId);
    groups.set(name ? `${htmlName(tree, form) === "form" ? form : ""} ${name}` : row, row);
  }
  return new Set(groups.values());
}

/** Tells whether an element is a checked box or radio button, or a selected option. */
function checkedTest(tree: Tree): (element: number) => boolean {
  const selectOf = selectFinder(tree);
  const chosen = new Map<number, Set<number>>();
  const radios = new Map<number, Set<number>>();
  const topOf = enclosing(tree, (row) => tree.parent(row) === NO_NODE);
  return (row) => {
    if (htmlName(tree, row) === "option") {
      const select = selectOf(row);
      if (select === NO_NODE) return has(tree, row, "selected");
      if (!chosen.has(select)) chosen.set(select, new Set(selectedOptions(tree, select)));
      return chosen.get(select)!.has(row);
    }
    const type = inputType(tree, row);
    if ((type !== "checkbox" && type !== "radio") || !has(tree, row, "checked")) return false;
    if (type === "checkbox") return true;
    const top = topOf(row);
    if (!radios.has(top)) radios.set(top, checkedRadios(tree, top));
    return radios.get(top)!.has(row);
  };
}

/** Makes the test of whether an element is in a state. */
export function formStateTest(tree: Tree, state: FormState): (element: number) => boolean {
  if (state === "checked") return checkedTest(tree);
  const wanted = state === "required" || state === "disabled";
  if (state === "required" || state === "optional") {
    return (row) => isRequired(tree, row) === wanted;
  }
  const isDisabled = disabledTest(tree);
  return (row) => isDisabled(row) === wanted;
}
