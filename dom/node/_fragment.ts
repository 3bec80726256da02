import { DOCUMENT_FRAGMENT, NO_NODE } from "../_rows.ts";
import type { Tree } from "../_tree.ts";
import { ParentNode } from "./_parent.ts";
import { addRow, unownedTree } from "./_unowned.ts";

/** A holder of nodes. Inserting it inserts its children. */
export class DocumentFragment extends ParentNode {
  /** Makes an empty fragment, whose children can be inserted into any document. */
  constructor();
  /** @internal */
  constructor(tree: Tree, row: number);
  constructor(tree?: Tree, row: number = NO_NODE) {
    super(row === NO_NODE ? unownedTree() : tree!, row);
    if (row === NO_NODE) addRow(this, DOCUMENT_FRAGMENT);
  }

  /** Always `Node.DOCUMENT_FRAGMENT_NODE`. */
  override get nodeType(): number {
    return DOCUMENT_FRAGMENT;
  }

  /** Always `"#document-fragment"`. */
  override get nodeName(): string {
    return "#document-fragment";
  }
}
