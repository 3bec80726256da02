// The stage that turns a file, standard input or a URL into a tree.

import { XmlError } from "../../dom/_error.ts";
import type { Tree } from "../../dom/_tree.ts";
import { TreeBuilder } from "../../xml/_builder.ts";
import { resolveAsync } from "../../xml/_drivers.ts";
import { isGzip } from "../../xml/_input.ts";
import type { ParseOptions } from "../../xml/_options.ts";
import type { Resolver } from "../../xml/_resolver.ts";
import { Token } from "../../xml/tokenizer/_tokenizer.ts";
import { requireAccess } from "../_io.ts";
import { EXIT, fileError, type Job } from "./_job.ts";

const CHUNK_SIZE = 1 << 18;

type Input = Pick<Deno.FsFile, "readSync"> & Partial<Pick<Deno.FsFile, "statSync">>;

/** One buffer serves every file, since the parser copies what it is given. */
let buffer: Uint8Array | undefined;

/** Reads as much as the buffer holds. Less than that is the end of the input. */
function readChunk(input: Input): Uint8Array {
  buffer ??= new Uint8Array(CHUNK_SIZE);
  let length = 0;
  for (let count; length < CHUNK_SIZE && (count = input.readSync(buffer.subarray(length)));) {
    length += count;
  }
  return buffer.subarray(0, length);
}

async function parseGzip(head: Uint8Array, input: Input, options: ParseOptions): Promise<Tree> {
  const { buildAsync } = await import("../../xml/_build.ts");
  function* chunks(): Generator<Uint8Array> {
    for (let chunk = head;; chunk = readChunk(input)) {
      yield chunk.slice();
      if (chunk.length < CHUNK_SIZE) return;
    }
  }
  return await buildAsync(ReadableStream.from(chunks()), options);
}

async function parseInput(input: Input, options: ParseOptions): Promise<Tree> {
  let chunk = readChunk(input);
  if (isGzip(chunk)) return await parseGzip(chunk, input, options);
  // The first call of statSync takes longer than parsing a small file.
  const size = chunk.length < CHUNK_SIZE ? chunk.length : input.statSync?.().size;
  const builder = new TreeBuilder(options, size);
  for (;; chunk = readChunk(input)) {
    const last = chunk.length < CHUNK_SIZE;
    builder.tokenizer.write(chunk, last);
    while (builder.run() === Token.NeedResource) await resolveAsync(builder.tokenizer);
    if (last) return builder.tree;
  }
}

async function parseFile(job: Job, options: ParseOptions): Promise<Tree> {
  const { file } = job;
  if (file === "-" || file === "/dev/stdin") return await parseInput(Deno.stdin, options);
  if (/^https?:\/\//i.test(file)) return await (await import("./_fetch.ts")).parseUrl(job, options);
  const path = /^file:\//i.test(file) ? (await import("node:url")).fileURLToPath(file) : file;
  requireAccess("read", path);
  using input = Deno.openSync(path);
  return await parseInput(input, options);
}

/** Reads the job's file into its tree. */
export async function readDocument(job: Job): Promise<void> {
  const { parse, strictNamespaces } = job.settings;
  const onWarning = (warning: XmlError): void => {
    // The resolver tells why it could not load something. What no flag asks for needs no word.
    if (warning.code !== "not-loaded") job.report(warning);
    if (strictNamespaces && warning.domain === "namespace" && warning.level !== "warning") {
      job.exitCode = EXIT.failure;
    }
  };
  const resolver: Resolver | undefined = parse.loadDtd || parse.expandEntities
    ? async (request) => (await import("./_resources.ts")).loadResource(job, request)
    : undefined;
  try {
    job.tree = await parseFile(job, { ...parse, url: job.file, resolver, onWarning });
  } catch (error) {
    throw error instanceof XmlError ? error : fileError("I/O", job.file, error);
  }
}
