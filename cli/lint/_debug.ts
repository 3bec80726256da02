// The stages of --debug and --debugent.

import type { Dtd, EntityDeclaration } from "../../dom/_declarations.ts";
import { DOCUMENT_ROW } from "../../dom/_rows.ts";
import { joinCdataSections } from "./_cdata.ts";
import { Dumper } from "./_dump.ts";
import { type Job, Printer } from "./_job.ts";
import { loadPart } from "./_parts.ts";
import { subtree } from "./_rows.ts";
import { deliver } from "./_save.ts";

/** Prints the job's tree, a node to a line. */
export async function dumpDocument(job: Job): Promise<void> {
  const { copy, html } = job.settings;
  if (html) (await loadPart("html")).fitForXml(job.tree);
  joinCdataSections(job.tree);
  await deliver(job, (write) => {
    const out = new Printer((text) => write(new TextEncoder().encode(text)));
    const dumper = new Dumper(job, out, !copy && !html && job.content === null);
    for (const [row, depth] of subtree(job.tree, DOCUMENT_ROW)) dumper.node(row, depth);
    out.flush();
  }, false);
}

function describe(entity: EntityDeclaration): string {
  const { name, value, literal, publicId, systemId, notation } = entity;
  const kind = value !== null ? "INTERNAL GENERAL" : `EXTERNAL ${notation ? "UN" : ""}PARSED`;
  const field = (label: string, text: string | null): string =>
    text === null ? "" : `${label} "${text}"`;
  return `${name} : ${kind}, ${field("ID", publicId)}${field("SYSTEM", systemId)}` +
    field("\n orig", literal) + field("\n content", value ?? notation);
}

/** Lists the general entities of both subsets, on standard error. */
export function dumpEntities(job: Job): void {
  const list = (subset: Dtd | null | undefined, which: string): string[] =>
    subset?.entities.size
      ? [`Entities in ${which} subset`, ...subset.entities.values().map(describe)]
      : [`No entities in ${which} subset`];
  const dtd = job.tree.doctype;
  job.say(["DOCUMENT", ...list(dtd, "internal"), ...list(dtd?.external, "external")].join("\n"));
}
