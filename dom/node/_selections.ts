// What each kind of live list of elements holds.

import { asciiLower, ignoresCase } from "../_html.ts";
import type { Name } from "../_names.ts";
import { ELEMENT, NO_NODE } from "../_rows.ts";
import type { Tree } from "../_tree.ts";
import { findAttributeNS } from "./_attributes.ts";
import { namespaceArgument } from "./_checks.ts";
import type { Selection } from "./_cursor.ts";

export const CHILD_ELEMENTS: Selection = {
  scope: "children",
  accepts: (tree, row) => tree.kind(row) === ELEMENT,
  readsValues: false,
};

function elementsNamed(test: (name: Name) => boolean): Selection {
  const accepts = (tree: Tree, row: number): boolean =>
    tree.kind(row) === ELEMENT && test(tree.name(row));
  return { scope: "descendants", accepts, readsValues: false };
}

export function byTagName(qualified: string): Selection {
  const lower = asciiLower(`${qualified}`);
  const accepts = (tree: Tree, row: number): boolean =>
    tree.kind(row) === ELEMENT &&
    (qualified === "*" ||
      tree.name(row).qualified === (ignoresCase(tree, row) ? lower : qualified));
  return { scope: "descendants", accepts, readsValues: false };
}

export function byNamespace(uri: string | null, local: string): Selection {
  const namespace = namespaceArgument(uri);
  return elementsNamed((name) =>
    (name.local === local || local === "*") && (name.namespace === namespace || namespace === "*")
  );
}

function tokens(text: string): string[] {
  return text.match(/[^ \t\n\f\r]+/g) ?? [];
}

export function byClassName(names: string): Selection {
  const wanted = tokens(names);
  const accepts = (tree: Tree, row: number): boolean => {
    const attribute = findAttributeNS(tree, row, null, "class");
    if (attribute === NO_NODE || wanted.length === 0) return false;
    const fold = tree.info.quirks ? asciiLower : String;
    const classes = tokens(fold(tree.value(attribute)));
    return wanted.every((name) => classes.includes(fold(name)));
  };
  return { scope: "descendants", accepts, readsValues: true };
}
