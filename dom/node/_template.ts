// HTML §4.12.3: the content of a template is a fragment that is not among its children.

import { handleAt, nodeAt, ROW, rowOf, TREE, treeOf } from "../_handles.ts";
import { htmlName } from "../_html.ts";
import { copyChildren } from "../_move.ts";
import { NO_NAME } from "../_names.ts";
import { DOCUMENT_FRAGMENT } from "../_rows.ts";
import { tidy } from "../_sweep.ts";
import type { Node } from "./_node.ts";

/** The template of each fragment that is the content of one. */
let hosts: WeakMap<Node, Node> | undefined;

/** The content of an element, which becomes a node on first use; null if it is no template. */
export function contentOf(element: Node): Node | null {
  const tree = tidy(element);
  const row = rowOf(element);
  const known = tree.contents.get(row);
  if (known === undefined && !(tree.info.html && htmlName(tree, row) === "template")) return null;
  const made = known && handleAt(known[TREE], known[ROW]);
  if (made !== undefined) return made;
  const fragment = tree.create(DOCUMENT_FRAGMENT, NO_NAME);
  if (known !== undefined) copyChildren(known[TREE], known[ROW], tree, fragment);
  const content = nodeAt(tree, fragment);
  tree.contents.set(row, content);
  (hosts ??= new WeakMap()).set(content, element);
  return content;
}

/** Whether `inner` is in the content of a template that `node` is or holds. */
export function holdsThroughTemplate(node: Node, inner: Node): boolean {
  if (hosts === undefined || treeOf(node).contents.size === 0) return false;
  for (let host; (host = hosts.get(inner.getRootNode())) !== undefined; inner = host) {
    if (node.contains(host)) return true;
  }
  return false;
}
