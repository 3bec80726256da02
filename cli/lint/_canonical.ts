// The stage of --c14n, --c14n11 and --exc-c14n.

import { DOCUMENT_ROW } from "../../dom/_rows.ts";
import { CanonicalWriter } from "../../dom/c14n/_writer.ts";
import type { Job } from "./_job.ts";
import { loadPart } from "./_parts.ts";

/** Prints the canonical form of the job's document, with comments. */
export async function printCanonical(job: Job): Promise<void> {
  const { html, canonical } = job.settings;
  const tree = html ? (await loadPart("html")).withNamespaces(job.tree) : job.tree;
  const writer = new CanonicalWriter(tree, DOCUMENT_ROW, { algorithm: canonical!, comments: true });
  for (let done = false; !done; job.run.sink.print(writer.take(), true)) done = writer.fill();
}
