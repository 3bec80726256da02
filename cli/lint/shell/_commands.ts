// The shell's commands.

import type { XmlError } from "../../../dom/_error.ts";
import { copySubtree } from "../../../dom/_move.ts";
import { XML_NAMESPACE } from "../../../dom/_names.ts";
import { ATTRIBUTE, DOCUMENT_ROW, ELEMENT, NO_NODE } from "../../../dom/_rows.ts";
import type { Tree } from "../../../dom/_tree.ts";
import { baseOf, declarationsOf } from "../../../dom/node/_scope.ts";
import { build } from "../../../xml/_build.ts";
import { fragmentContextAt } from "../../../xml/_fragment.ts";
import { rootElementOf } from "../../../xml/_row_builder.ts";
import type { Producer } from "../../_replace_file.ts";
import { readDocument } from "../_build.ts";
import { xmllintLayout } from "../_dialect.ts";
import { fileError, Job } from "../_job.ts";
import { type Nodes, printNodes } from "../_nodes.ts";
import { loadPart } from "../_parts.ts";
import { attributesOf, childrenOf } from "../_rows.ts";
import { documentMarkup, readIndent, saveAs } from "../_save.ts";
import { dir, du, grep, ls, whereis, xpath } from "./_listings.ts";
import type { Session } from "./_session.ts";

type Command = (session: Session, argument: string) => void | Promise<void>;

const HELP = `base            print the base URI of the node
setbase URI     change it
cd [PATH]       go to the one node that PATH selects, or to the top
pwd             print the path of the node
whereis [PATH]  print the path of each node
ls [PATH]       list the children
dir [PATH]      dump the namespaces, attributes or content
du [PATH]       outline the elements
cat [PATH]      print the markup
grep TEXT       search the text and comments below the node
xpath EXPR      evaluate an expression at the node
setns P=URI...  bind prefixes; P= unbinds one
setrootns       bind those of the root element, and its default namespace as "defaultns"
set MARKUP      replace the content of the node
load FILE       read another document
save [FILE]     write the document, by default to its own file
write FILE      write the node
validate [DTD]  check against the document's DTD, or this one
relaxng SCHEMA  check against a RELAX NG schema
free            print the memory in use
help            print this
exit, quit, bye leave`;

function cd(session: Session, path: string): void {
  const rows = session.select(path.replace(/(?<=.)\/$/, "") || "/")?.rows;
  if (rows === undefined) return;
  if (rows.length !== 1) session.job.say(`${path} is a ${rows.length} Node Set`);
  else if (rows[0] < 0) session.job.say("cannot cd to namespace");
  else session.row = rows[0];
}

async function markupOf({ job }: Session, nodes: Nodes, row: number): Promise<Producer> {
  if (row === DOCUMENT_ROW) return await documentMarkup(job, { encoding: null, pretty: 0 });
  if (job.tree.info.html && row > 0) return (await loadPart("html_output")).htmlMarkup(job, row);
  const chunks: Uint8Array[] = [];
  await printNodes(job, { ...nodes, rows: [row] }, {
    separator: "",
    layout: xmllintLayout(job.tree, readIndent()),
    send: (bytes) => chunks.push(bytes.slice()),
  });
  return (write) => chunks.forEach((bytes) => write(bytes));
}

async function cat(session: Session, path: string): Promise<void> {
  const { job } = session;
  const nodes = session.select(path);
  for (const row of nodes?.rows ?? []) {
    if (path !== "") job.print(" -------\n");
    (await markupOf(session, nodes!, row))((bytes) => job.run.sink.print(bytes, true));
    job.print("\n");
  }
}

async function write(session: Session, file: string): Promise<void> {
  if (file === "") return session.job.say("Write command requires a filename argument");
  await saveAs(file, await markupOf(session, { rows: [] }, session.row));
}

async function save({ job }: Session, file: string): Promise<void> {
  const path = file || job.ownPath;
  if (path === null) throw fileError("output", job.file, "save needs the name of a file");
  await saveAs(path, await documentMarkup(job), file === "" && job.tree.info.compressed);
}

async function load(session: Session, file: string): Promise<void> {
  if (file === "") return session.job.say("load: file name required");
  const job = new Job(file, session.job.run);
  await (job.settings.html ? (await loadPart("html")).readHtml(job) : readDocument(job));
  session.open(job);
}

async function readContent(
  job: Job,
  row: number,
  markup: string,
): Promise<{ tree: Tree; root: number }> {
  const { tree, settings } = job;
  if (tree.info.html) return (await loadPart("html")).readContent(tree, row, markup);
  const options = {
    ...settings.parse,
    onWarning: (fault: XmlError) => job.report(fault),
    url: "set",
  };
  return build(markup, options, fragmentContextAt(tree, row));
}

async function set(session: Session, markup: string): Promise<void> {
  const { job, job: { tree }, row } = session;
  if (row === DOCUMENT_ROW) return job.say("set: cd to an element first");
  try {
    if (markup === "") return session.print(["failed to parse content"]);
    const isElement = tree.kind(row) === ELEMENT;
    const content = await readContent(job, isElement ? row : tree.parent(row), markup);
    if (!isElement) return tree.setValue(row, content.tree.textBelow(content.root));
    for (const child of childrenOf(tree, row)) tree.detach(child);
    for (const child of childrenOf(content.tree, content.root)) {
      tree.insert(row, copySubtree(content.tree, child, tree, true));
    }
  } catch (error) {
    session.print(["failed to parse content"]);
    throw error;
  }
}

function setbase({ job, job: { tree }, row }: Session, uri: string): void {
  if (row === DOCUMENT_ROW) return void (tree.info.url = uri);
  if (tree.kind(row) !== ELEMENT) return job.say("setbase: only an element has a base of its own");
  const name = tree.info.names.intern(XML_NAMESPACE, "xml:base");
  let attribute = attributesOf(tree, row).find((at) => tree.name(at) === name) ?? NO_NODE;
  if (attribute === NO_NODE) tree.insert(row, attribute = tree.create(ATTRIBUTE, name.id));
  tree.setValue(attribute, uri);
}

function setns(session: Session, bindings: string): void {
  if (bindings === "") return session.job.say("setns: prefix=[nsuri] required");
  for (const binding of bindings.split(/\s+/)) {
    const [, prefix, uri] = /^([^=]+)=(.*)$/.exec(binding) ?? [];
    if (prefix === undefined) return session.print(["setns: prefix=[nsuri] required"]);
    if (uri === "") session.namespaces.delete(prefix);
    else session.namespaces.set(prefix, uri);
  }
}

function setrootns({ job: { tree }, namespaces }: Session): void {
  for (const [prefix, uri] of declarationsOf(tree, rootElementOf(tree))) {
    if (uri) namespaces.set(prefix || "defaultns", uri);
  }
}

async function validate({ job }: Session, dtd: string): Promise<void> {
  const { doctypeCheck, dtdCheck, passes } = await loadPart("validate");
  const check = await (dtd === "" ? doctypeCheck() : dtdCheck(job.run, dtd));
  if (check !== null) passes(job, check);
}

async function relaxng({ job }: Session, schema: string): Promise<void> {
  if (schema === "") return job.say("relaxng: schema required");
  const { schemaCheck, passes } = await loadPart("validate");
  const check = await schemaCheck(job.run, "relaxng", schema);
  const verdict = check?.verdict(job.file, passes(job, check));
  if (verdict) job.say(verdict);
}

function free(session: Session): void {
  const { tree } = session.job;
  const held = tree.byteLength + tree.info.source.bytes.length;
  session.print([`      MEMORY ALLOCATED : ${held}, the process has ${Deno.memoryUsage().rss}`]);
}

function leave(session: Session): void {
  session.ended = true;
}

/** The commands, by name. */
export const COMMANDS: ReadonlyMap<string, Command> = new Map(Object.entries<Command>({
  base: (session) => session.print([baseOf(session.job.tree, session.row) ?? " No base found !!!"]),
  bye: leave,
  cat,
  cd,
  dir,
  du,
  exit: leave,
  free,
  grep,
  help: (session) => session.print(HELP.split("\n").map((line) => `\t${line}`)),
  load,
  ls,
  pwd: (session) => whereis(session, ""),
  quit: leave,
  relaxng,
  save,
  set,
  setbase,
  setns,
  setrootns,
  validate,
  whereis,
  write,
  xpath,
}));
