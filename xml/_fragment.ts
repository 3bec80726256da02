import { dtdOf } from "../dom/_ids.ts";
import { DOCUMENT } from "../dom/_rows.ts";
import { inScopeAt } from "../dom/_scopes.ts";
import type { Tree } from "../dom/_tree.ts";
import { lookupNamespace } from "../dom/node/_scope.ts";
import type { FragmentContext } from "./tokenizer/_tokenizer.ts";

/** What content inherits when it is read at a row: namespaces, entities and the XML version. */
export function fragmentContextAt(tree: Tree, row: number): FragmentContext {
  const namespaces = new Map(inScopeAt(tree, row));
  namespaces.delete("xml");
  // As in a browser, an element in no namespace does not hide the default one of its ancestors.
  if (tree.kind(row) !== DOCUMENT) namespaces.set("", lookupNamespace(tree, row, null) ?? "");
  return { namespaces: [...namespaces], dtd: dtdOf(tree), xml11: tree.info.version === "1.1" };
}
