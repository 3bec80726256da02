// The stage that writes the document.

import { XmlError } from "../../dom/_error.ts";
import { DOCUMENT_ROW } from "../../dom/_rows.ts";
import { declarationMarkup, dtdOf, type Style } from "../../dom/serialize/_style.ts";
import { TreeWriter } from "../../dom/serialize/_writer.ts";
import { isGranted, printError } from "../_io.ts";
import type { Producer } from "../_replace_file.ts";
import { joinCdataSections } from "./_cdata.ts";
import { xmllintLayout, xmllintStyle } from "./_dialect.ts";
import { fileError, type Job, print } from "./_job.ts";

const XHTML_PUBLIC_ID = /^-\/\/W3C\/\/DTD XHTML 1\.0 (Strict|Frameset|Transitional)\/\/EN$/;
const XHTML_SYSTEM_ID =
  /^http:\/\/www\.w3\.org\/TR\/xhtml1\/DTD\/xhtml1-(strict|frameset|transitional)\.dtd$/;

let indent: string | undefined;

function readIndent(): string {
  const variable = "XMLLINT_INDENT";
  if (isGranted({ name: "env", variable })) return Deno.env.get(variable) ?? "  ";
  // Whether it is set cannot be known, so only a person who watches is told.
  if (Deno.stderr.isTerminal()) printError(`note: ${variable} is read only if Deno runs with -E`);
  return "  ";
}

/** The style of a whole document, with no layout. A null encoding is declared as none. */
export async function documentStyle(job: Job, encoding: string | null): Promise<Style> {
  const { tree } = job;
  const label = encoding ?? "UTF-8";
  const style = xmllintStyle(job, label, encoding === null ? "text and attributes" : "nothing");
  const dtd = dtdOf(tree);
  const xhtml = XHTML_PUBLIC_ID.test(dtd?.publicId ?? "") ||
    XHTML_SYSTEM_ID.test(dtd?.systemId ?? "");
  const emptyTagEnd = xhtml ? (await import("./_xhtml.ts")).adaptXhtml(tree, label) : null;
  return { ...style, prolog: declarationMarkup(tree.info, encoding), emptyTagEnd };
}

/** Sends output where `--output` says. */
export async function deliver(job: Job, produce: Producer): Promise<void> {
  const { output, files } = job.settings;
  if (output === null || output === "-" || output === "/dev/stdout") return produce(print);
  const { replaceFile } = await import("../_replace_file.ts");
  try {
    replaceFile(output, produce);
  } catch (error) {
    throw error instanceof XmlError ? error : fileError("output", output, error);
  }
  if (job.file !== files[0]) {
    job.warn("output", "overwritten", `It replaces the file before it in "${output}"`);
  }
}

/** Writes the job's document as xmllint does. */
export async function saveDocument(job: Job): Promise<void> {
  const { tree, settings } = job;
  joinCdataSections(tree);
  const style = await documentStyle(job, settings.encoding ?? tree.info.encoding);
  const layout = settings.format ? xmllintLayout(tree, indent ??= readIndent()) : null;
  await deliver(job, (write) => {
    const writer = new TreeWriter(tree, { ...style, layout }).start(DOCUMENT_ROW);
    while (!writer.fill()) write(writer.take());
    write(writer.take());
  });
}
