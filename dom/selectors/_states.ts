// The pseudo-classes that take no argument and do not count siblings.

import { asciiLower, attributeValue, htmlName, SVG_NAMESPACE, XLINK_NAMESPACE } from "../_html.ts";
import { isDisabled, selectedOptions, selectOf } from "../_html_forms.ts";
import { elementById } from "../_ids.ts";
import { CDATA, DOCUMENT, ELEMENT, NO_NODE, TEXT } from "../_rows.ts";
import type { Tree } from "../_tree.ts";

/** A test of an element. */
export type Test = (row: number) => boolean;

function isEmpty(tree: Tree, element: number): boolean {
  for (let row = tree.firstChild(element); row !== NO_NODE; row = tree.following(row, element)) {
    const kind = tree.kind(row);
    if (kind === ELEMENT || ((kind === TEXT || kind === CDATA) && tree.value(row) !== "")) {
      return false;
    }
  }
  return true;
}

function isLink(tree: Tree, element: number): boolean {
  const { local, namespace } = tree.name(element);
  const inSvg = namespace === SVG_NAMESPACE && local === "a";
  if (!inSvg && !/^(a|area)$/.test(htmlName(tree, element))) return false;
  for (let row = tree.firstAttribute(element); row !== NO_NODE; row = tree.nextSibling(row)) {
    const name = tree.name(row);
    if (name.local !== "href") continue;
    if (name.namespace === null || (inSvg && name.namespace === XLINK_NAMESPACE)) return true;
  }
  return false;
}

function checked(tree: Tree): Test {
  const selected = new Map<number, Set<number>>();
  return (row) => {
    const name = htmlName(tree, row);
    if (name === "input") {
      const type = asciiLower(attributeValue(tree, row, "type") ?? "");
      return /^(checkbox|radio)$/.test(type) && attributeValue(tree, row, "checked") !== null;
    }
    if (name !== "option") return false;
    const select = selectOf(tree, row);
    if (select === NO_NODE) return attributeValue(tree, row, "selected") !== null;
    if (!selected.has(select)) selected.set(select, new Set(selectedOptions(tree, select)));
    return selected.get(select)!.has(row);
  };
}

function target(tree: Tree): Test {
  return (row) => {
    const fragment = tree.info.url?.split("#")[1];
    return fragment !== undefined && elementById(tree, fragment) === row;
  };
}

/** For what only a user's doings make true. */
function never(): Test {
  return () => false;
}

const STATES = {
  root: (tree: Tree): Test => (row) => tree.kind(tree.parent(row)) === DOCUMENT,
  empty: (tree: Tree): Test => (row) => isEmpty(tree, row),
  link: (tree: Tree): Test => (row) => isLink(tree, row),
  "any-link": (tree: Tree): Test => (row) => isLink(tree, row),
  enabled: (tree: Tree): Test => (row) => isDisabled(tree, row) === false,
  disabled: (tree: Tree): Test => (row) => isDisabled(tree, row) === true,
  checked,
  target,
  visited: never,
  hover: never,
  active: never,
  focus: never,
  "focus-visible": never,
  "focus-within": never,
};

export type StateName = keyof typeof STATES;

export function isState(name: string): name is StateName {
  return Object.hasOwn(STATES, name);
}

export function stateTest(tree: Tree, name: StateName): Test {
  return STATES[name](tree);
}
