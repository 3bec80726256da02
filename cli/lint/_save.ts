// The stage that writes the document.

import { XmlError } from "../../dom/_error.ts";
import { DOCUMENT_ROW } from "../../dom/_rows.ts";
import { declarationMarkup, type Style } from "../../dom/serialize/_style.ts";
import { TreeWriter } from "../../dom/serialize/_writer.ts";
import { isGranted, readVariable, writeAll } from "../_io.ts";
import type { Producer } from "../_replace_file.ts";
import { joinCdataSections } from "./_cdata.ts";
import { xmllintLayout, xmllintStyle } from "./_dialect.ts";
import { fileError, type Job, type Run } from "./_job.ts";
import { loadPart } from "./_parts.ts";
import type { Settings } from "./_settings.ts";

const INDENT_VARIABLE = "XMLLINT_INDENT";
const XHTML_PUBLIC_ID = /^-\/\/W3C\/\/DTD XHTML 1\.0 (Strict|Frameset|Transitional)\/\/EN$/;
const XHTML_SYSTEM_ID =
  /^http:\/\/www\.w3\.org\/TR\/xhtml1\/DTD\/xhtml1-(strict|frameset|transitional)\.dtd$/;

/** One level of indentation. */
export function readIndent(): string {
  return readVariable(INDENT_VARIABLE) ?? "  ";
}

function indentOf({ sink, settings }: Run): string {
  const variable = INDENT_VARIABLE;
  // Whether it is set cannot be known, so only a person who watches is told.
  if (sink.progress && !settings.noWarnings && !isGranted({ name: "env", variable })) {
    sink.say(`note: ${variable} is read only if Deno runs with -E`);
  }
  return readIndent();
}

/** The style of a whole document, with no layout. It declares one encoding, and is in `actual`. */
export async function documentStyle(
  job: Job,
  encoding: string | null,
  actual: string | null = encoding,
): Promise<Style> {
  const { tree } = job;
  const ascii = actual === null ? "text and attributes" : "nothing";
  const style = xmllintStyle(job, actual ?? "UTF-8", ascii);
  const label = encoding ?? actual ?? "UTF-8";
  const dtd = tree.doctype;
  const xhtml = XHTML_PUBLIC_ID.test(dtd?.publicId ?? "") ||
    XHTML_SYSTEM_ID.test(dtd?.systemId ?? "");
  const emptyTagEnd = xhtml ? (await import("./_xhtml.ts")).adaptXhtml(tree, label) : null;
  return { ...style, prolog: declarationMarkup(tree.info, encoding), emptyTagEnd };
}

/** All that a producer makes. */
export function collect(produce: Producer): Blob {
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  produce((bytes) => chunks.push(bytes.slice()));
  return new Blob(chunks);
}

/** Replaces a file, once its new content is whole. */
export async function saveAs(path: string, produce: Producer, gzip = false): Promise<void> {
  const { replaceFile } = await import("../_replace_file.ts");
  if (gzip) {
    const stream = collect(produce).stream().pipeThrough(new CompressionStream("gzip"));
    const zipped = await new Response(stream).bytes();
    produce = (write) => write(zipped);
  }
  try {
    replaceFile(path, produce);
  } catch (error) {
    throw error instanceof XmlError ? error : fileError("output", path, error);
  }
}

/** Sends output where `--output` says. */
export async function deliver(job: Job, produce: Producer, markup: boolean): Promise<void> {
  const { output, files, compress } = job.settings;
  if (output === null || output === "-" || output === "/dev/stdout" || output === "/dev/fd/1") {
    return produce((bytes) => job.run.sink.print(bytes, markup));
  }
  // These are not files, and need no permission.
  if (output === "/dev/stderr") return produce((bytes) => writeAll(Deno.stderr, bytes));
  if (output === "/dev/null") return produce(() => {});
  await saveAs(output, produce, compress);
  if (job.file !== (files[0] ?? job.file)) {
    job.warn("output", "overwritten", `It replaces the file before it in "${output}"`);
  }
}

/** How a document is written. The flags say, unless a caller does. */
export interface Form extends Pick<Settings, "encoding" | "pretty"> {
  /** The encoding of the bytes, where the declared one leaves it open. */
  readonly actual?: string;
}

/** The job's document as xmllint writes it. */
export async function documentMarkup(job: Job, form: Form = job.settings): Promise<Producer> {
  const { tree, settings } = job;
  if (settings.html && !settings.xmlOutput) return (await loadPart("html_output")).htmlMarkup(job);
  if (settings.html) (await loadPart("html")).fitForXml(tree);
  joinCdataSections(tree);
  const style = await documentStyle(job, form.encoding ?? tree.info.encoding, form.actual);
  if (form.pretty === 2) {
    return (await loadPart("spread")).spreadMarkup(tree, style, job.run.once(indentOf));
  }
  const layout = form.pretty === 1 ? xmllintLayout(tree, job.run.once(indentOf)) : null;
  return (write) => {
    const writer = new TreeWriter(tree, { ...style, layout }).start(DOCUMENT_ROW);
    while (!writer.fill()) write(writer.take());
    write(writer.take());
  };
}

/** Writes the job's document. */
export async function saveDocument(job: Job): Promise<void> {
  const label = job.settings.encoding ?? job.tree.info.encoding ?? "UTF-8";
  await deliver(job, await documentMarkup(job), /^(utf-?8|(us-)?ascii|iso-8859)/i.test(label));
}
