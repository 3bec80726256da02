import { dtdOf } from "../dom/_ids.ts";
import { DOCUMENT, NO_NODE } from "../dom/_rows.ts";
import type { Tree } from "../dom/_tree.ts";
import { declarationsOf, lookupNamespace } from "../dom/node/_scope.ts";
import type { FragmentContext } from "./tokenizer/_tokenizer.ts";

/** What content inherits when it is read at a row: namespaces, entities and the XML version. */
export function fragmentContextAt(tree: Tree, row: number): FragmentContext {
  const prefixes = new Set<string | null>();
  for (let at = row; at !== NO_NODE && tree.kind(at) !== DOCUMENT; at = tree.parent(at)) {
    prefixes.add(tree.name(at).prefix);
    for (const prefix of declarationsOf(tree, at).keys()) prefixes.add(prefix);
  }
  return {
    namespaces: [...prefixes].map((
      prefix,
    ) => [prefix ?? "", lookupNamespace(tree, row, prefix) ?? ""]),
    dtd: dtdOf(tree.info),
    xml11: tree.info.version === "1.1",
  };
}
