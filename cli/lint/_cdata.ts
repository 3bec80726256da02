import { CDATA } from "../../dom/_rows.ts";
import type { Tree } from "../../dom/_tree.ts";

/** Joins CDATA sections that touch, as xmllint's parser does. */
export function joinCdataSections(tree: Tree): void {
  if (!tree.hasSplitText) return;
  const { kinds, nexts } = tree;
  for (let row = kinds.indexOf(CDATA); row >= 0; row = kinds.indexOf(CDATA, row + 1)) {
    if (kinds[nexts[row]] !== CDATA) continue;
    let data = tree.value(row);
    for (let next = nexts[row]; kinds[next] === CDATA; next = nexts[row]) {
      data += tree.value(next);
      tree.detach(next);
    }
    tree.setValue(row, data);
  }
}
