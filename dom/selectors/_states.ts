// The pseudo-classes that take no argument and do not count siblings.

import { htmlName, SVG_NAMESPACE, XLINK_NAMESPACE } from "../_html.ts";
import { formStateTest } from "../_html_forms.ts";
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

function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function target(tree: Tree): Test {
  const fragment = /#(.+)/s.exec(tree.info.url ?? "")?.[1];
  if (fragment === undefined) return never();
  const element = elementById(tree, fragment) || elementById(tree, percentDecoded(fragment));
  return (row) => row === element;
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
  enabled: (tree: Tree): Test => formStateTest(tree, "enabled"),
  disabled: (tree: Tree): Test => formStateTest(tree, "disabled"),
  required: (tree: Tree): Test => formStateTest(tree, "required"),
  optional: (tree: Tree): Test => formStateTest(tree, "optional"),
  checked: (tree: Tree): Test => formStateTest(tree, "checked"),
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
