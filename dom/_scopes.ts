// The namespaces in scope at a row: those that are declared, and those that names imply.

import { XML_NAMESPACE, XMLNS_NAMESPACE } from "./_names.ts";
import { ELEMENT, NO_NODE } from "./_rows.ts";
import type { Tree } from "./_tree.ts";

/** Namespaces by prefix, with "" for the default. */
export type InScope = ReadonlyMap<string, string>;

/**
 * Calls `bind` for each prefix that an element binds, with "" to undeclare it. The names of nodes
 * made through the DOM bind their prefixes with no declaration, so they come last and prevail.
 */
function eachBinding(
  tree: Tree,
  element: number,
  bind: (prefix: string, uri: string) => void,
): void {
  for (let row = tree.firstAttribute(element); row !== NO_NODE; row = tree.nexts[row]) {
    const { namespace, prefix, local } = tree.name(row);
    if (namespace === XMLNS_NAMESPACE) bind(prefix === null ? "" : local, tree.value(row));
    else if (prefix !== null) bind(prefix, namespace!);
  }
  const { namespace, prefix, local } = tree.name(element);
  if (namespace !== null || !local.includes(":")) bind(prefix ?? "", namespace ?? "");
}

/** The namespaces in scope at a row. Calls can share `known` while the tree does not change. */
export function inScopeAt(
  tree: Tree,
  row: number,
  known: Map<number, InScope> = new Map(),
): InScope {
  if (known.size === 0) known.set(NO_NODE, new Map([["xml", XML_NAMESPACE]]));
  const unknown = [];
  for (; !known.has(row); row = tree.parents[row]) unknown.push(row);
  let scope = known.get(row)!;
  for (const element of unknown.reverse()) {
    let changed: Map<string, string> | undefined;
    if (tree.kinds[element] === ELEMENT) {
      eachBinding(tree, element, (prefix, uri) => {
        if ((scope.get(prefix) ?? "") === uri) return;
        scope = changed ??= new Map(scope);
        if (uri === "") changed.delete(prefix);
        else changed.set(prefix, uri);
      });
    }
    known.set(element, scope);
  }
  return scope;
}
