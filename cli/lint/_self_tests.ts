// The stages of the flags with which xmllint exercises its own insides.

import { XmlError } from "../../dom/_error.ts";
import { copyChildren } from "../../dom/_move.ts";
import { DOCUMENT_ROW, hasValue, NO_NODE } from "../../dom/_rows.ts";
import { Tree } from "../../dom/_tree.ts";
import { EXIT, type Job } from "./_job.ts";

/** `--copy`: the later stages work on a copy. */
export function copyTree(job: Job): void {
  const copy = Tree.withDocument(job.tree.info, job.tree.size + 1);
  copyChildren(job.tree, DOCUMENT_ROW, copy, DOCUMENT_ROW);
  job.tree = copy;
  job.markers.clear();
}

/** `--nocompact`: each value becomes a string of its own, in place of a span of the source. */
export function storeValues({ tree }: Job): void {
  for (let row = DOCUMENT_ROW; row < tree.size; row++) {
    if (hasValue(tree.kind(row)) && tree.value(row) !== "") tree.store(row, tree.value(row));
  }
}

/** `--chkregister`: each node is in one list, and that is its parent's. */
export function checkLinks(job: Job): void {
  const { tree } = job;
  const seen = new Uint8Array(tree.size);
  for (let owner = DOCUMENT_ROW; owner < tree.size; owner++) {
    for (const first of [tree.firstAttribute(owner), tree.firstChild(owner)]) {
      for (
        let row = first, before = NO_NODE;
        row !== NO_NODE;
        row = tree.nextSibling(before = row)
      ) {
        if (
          seen[row]++ === 0 && tree.parent(row) === owner && tree.previousSibling(row) === before
        ) {
          continue;
        }
        const init = { code: "broken-links", domain: "parser" } as const;
        return job.fail(new XmlError(`The links of node ${row} do not agree`, init), EXIT.links);
      }
    }
  }
}
