// From a file to its tree.

import { XmlError } from "../../dom/_error.ts";
import type { Tree } from "../../dom/_tree.ts";
import { BareBuilder } from "../../xml/_bare_builder.ts";
import type { Job } from "./_job.ts";
import { loadPart } from "./_parts.ts";
import { checkMemory, drive, type Input, parseOptions, withInput } from "./_read.ts";

async function buildTree(job: Job, input: Input): Promise<Tree> {
  checkMemory(job, input.size);
  const Builder = job.settings.parse.recover
    ? (await loadPart("recover")).TreeBuilder
    : BareBuilder;
  const builder = new Builder(await parseOptions(job, input), input.size);
  await drive(job, input, builder, () => builder.tree.byteLength);
  builder.tree.info.compressed = input.compressed ?? false;
  return builder.tree;
}

/** Reads the job's file into its tree. */
export async function readDocument(job: Job): Promise<void> {
  const tree = await withInput(job, (input) => buildTree(job, input));
  const { info } = tree;
  if (job.settings.onlyXml10 && info.version !== "1.0") {
    const reason = `The version is "${info.version}", and --oldxml10 allows only "1.0"`;
    throw new XmlError(reason, { code: "unsupported-version", domain: "parser" });
  }
  if (job.settings.ignoreEncoding) info.encoding = null;
  job.tree = tree;
}
