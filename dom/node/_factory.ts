import { DOCUMENT_ROW } from "../_rows.ts";
import type { Tree } from "../_tree.ts";
import { Document } from "./_document.ts";

/** The document node of a tree that has one. After this, `nodeAt` works on all of its rows. */
export function documentOf(tree: Tree): Document {
  return tree.info.document as Document | null ?? new Document(tree, DOCUMENT_ROW);
}
