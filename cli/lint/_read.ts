// From a file, standard input or a URL to the parser.

import { XmlError } from "../../dom/_error.ts";
import type { Consumer } from "../../xml/_drivers.ts";
import type { ParseOptions } from "../../xml/_options.ts";
import type { Resolver } from "../../xml/_resolver.ts";
import { BareTokenizer } from "../../xml/tokenizer/_bare_tokenizer.ts";
import { Lexicon } from "../../xml/tokenizer/_lexicon.ts";
import { Token } from "../../xml/tokenizer/_tokens.ts";
import { isStandardInput, requireAccess } from "../_io.ts";
import { EXIT, fileError, type Job, type Run } from "./_job.ts";

const CHUNK_SIZE = 1 << 18;
/** How gzip starts, and no XML does. */
const UNIT_SEPARATOR = 0x1f;
const XZ_SIGNATURE = "\xFD7zXZ";
const LINE_FEED = 0x0a;
/** An unfinished line of up to this many bytes waits for the next chunk. */
const LONGEST_HELD_LINE = 1024;

type File = Pick<Deno.FsFile, "readSync"> & Partial<Pick<Deno.FsFile, "statSync" | "close">>;

/** An open input. */
export interface Input {
  /** How many bytes it has, or 0 if that is not known. */
  readonly size: number;
  readonly url?: string;
  readonly charset?: string;
  readonly compressed?: boolean;
  /** The next chunk, which is valid until the next call, and whether it is the last. */
  read(): Chunk | Promise<Chunk>;
  close(): void;
}

/** Some bytes, and whether they are the last. */
export type Chunk = readonly [bytes: Uint8Array, last: boolean];

/** One buffer serves every file, since the parser copies what it is given. */
let buffer: Uint8Array | undefined;

function readChunk(file: File): Chunk {
  buffer ??= new Uint8Array(CHUNK_SIZE);
  let length = 0;
  for (let count; length < CHUNK_SIZE && (count = file.readSync(buffer.subarray(length)));) {
    length += count;
  }
  return [buffer.subarray(0, length), length < CHUNK_SIZE];
}

function bytesInput(bytes: Uint8Array): Input {
  return { size: bytes.length, read: () => [bytes, true], close(): void {} };
}

async function fileInput(file: File, throughStream: boolean): Promise<Input> {
  const close = (): void => file === Deno.stdin ? undefined : file.close!();
  let head: Chunk | null;
  try {
    head = readChunk(file);
    if (String.fromCharCode(...head[0].subarray(0, XZ_SIGNATURE.length)) === XZ_SIGNATURE) {
      throw new Error("it is packed with xz: pipe it through xzcat");
    }
  } catch (error) {
    close();
    throw error;
  }
  const read = (): Chunk => {
    const chunk = head ?? readChunk(file);
    head = null;
    return chunk;
  };
  if (head[0][0] !== UNIT_SEPARATOR && !throughStream) {
    // The first call of statSync takes longer than parsing a small file.
    return { size: head[1] ? head[0].length : file.statSync?.().size ?? 0, read, close };
  }
  function* chunks(): Generator<Uint8Array> {
    for (let bytes, last = false; !last; yield bytes.slice()) [bytes, last] = read();
  }
  return (await import("./_web_input.ts")).streamInput(ReadableStream.from(chunks()), close);
}

async function open({ file, run, settings, content }: Job): Promise<Input> {
  if (content !== null) return bytesInput(content);
  if (isStandardInput(file)) return fileInput(Deno.stdin, settings.throughStream);
  if (/^https?:\/\//i.test(file)) {
    const response = await (await import("./_fetch.ts")).fetchArgument(settings, file);
    return (await import("./_web_input.ts")).streamInput(response);
  }
  const url = settings.paths.length === 0
    ? file
    : (await import("./_resources.ts")).findLocal(run, file) ?? file;
  const path = /^file:\//i.test(url) ? new URL(url) : url;
  requireAccess("read", path);
  const input = await fileInput(Deno.openSync(path), settings.throughStream);
  return url === file ? input : Object.assign(input, { url });
}

function asReadError({ file }: Job, error: unknown): never {
  throw error instanceof XmlError ? error : fileError("I/O", file, error);
}

/** Throws if a document needs more memory than `--maxmem` allows. */
export function checkMemory({ settings: { maxMemory } }: Job, bytes: number): void {
  if (bytes <= maxMemory) return;
  const reason = `Ran out of memory: it needs more than the ${maxMemory} bytes of --maxmem`;
  throw new XmlError(reason, { code: "over-maxmem", domain: "parser" });
}

/** Opens the job's file, and closes it after `use`. */
export async function withInput<T>(job: Job, use: (input: Input) => Promise<T>): Promise<T> {
  const input = await open(job).catch((error) => asReadError(job, error));
  if (job.settings.loadTrace) job.say(`Loaded URL="${input.url ?? job.file}" ID="(null)"`);
  try {
    const { fromMemory, check, write, html } = job.settings;
    if (!(fromMemory || check || write || html)) return await use(input);
    const whole = job.original = await readAll(job, input);
    const { url, charset, compressed } = input;
    return await use({ ...bytesInput(whole), url, charset, compressed });
  } finally {
    input.close();
  }
}

async function nextChunk(job: Job, input: Input): Promise<Chunk> {
  try {
    return await input.read();
  } catch (error) {
    asReadError(job, error);
  }
}

async function readAll(job: Job, input: Input): Promise<Uint8Array> {
  const most = job.settings.parse.huge ? 2 ** 31 - 1 : 2 ** 30;
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  for (let bytes, last = false, size = 0; !last; chunks.push(bytes.slice())) {
    [bytes, last] = await nextChunk(job, input);
    checkMemory(job, size += bytes.length);
    if (size <= most) continue;
    const remedy = job.settings.parse.huge ? "" : ": --huge raises this limit";
    throw fileError("I/O", job.file, `it is over ${most} bytes${remedy}`);
  }
  return chunks.length === 1 ? chunks[0] : await new Blob(chunks).bytes();
}

const loadDtdReader = () => import("../../xml/dtd/_reader.ts");
const loadDrivers = () => import("../../xml/_drivers.ts");

/** Gives a tokenizer what it waits for: the reader of DTDs, or something external. */
async function supply({ run }: Job, { tokenizer }: Consumer): Promise<void> {
  if (tokenizer.DtdReader === null) tokenizer.DtdReader = (await run.once(loadDtdReader)).DtdReader;
  else await (await run.once(loadDrivers)).resolveAsync(tokenizer);
}

/** Where a chunk's last whole line ends. The parser stops there, so that excerpts are not cut. */
function endOfLines(bytes: Uint8Array): number {
  const from = Math.max(0, bytes.length - LONGEST_HELD_LINE);
  const at = bytes.subarray(from).lastIndexOf(LINE_FEED);
  return at < 0 ? bytes.length : from + at + 1;
}

/** Runs a consumer over an input. `held` gives the bytes that it holds beside the text. */
export async function drive(
  job: Job,
  input: Input,
  consumer: Consumer,
  held: () => number,
): Promise<void> {
  const { tokenizer } = consumer;
  const { maxMemory, pieceSize } = job.settings;
  const step = Math.min(pieceSize, Math.max(1, Math.floor(maxMemory / 8)));
  for (let bytes, last = false, done = 0; !last;) {
    [bytes, last] = await nextChunk(job, input);
    const end = last ? bytes.length : endOfLines(bytes);
    for (let at = 0; at === 0 || at < end; at += step) {
      tokenizer.write(bytes.subarray(at, Math.min(at + step, end)), last && at + step >= end);
      while (consumer.run() === Token.NeedResource) await supply(job, consumer);
      if (maxMemory < Infinity) checkMemory(job, tokenizer.feed.input.bytes.length + held());
    }
    if (end < bytes.length) tokenizer.write(bytes.subarray(end), false);
    job.run.sink.progress?.(job.file, done += bytes.length, input.size);
  }
}

async function loadResolver(run: Run): Promise<Resolver> {
  return await (await import("./_resources.ts")).documentResolver(run);
}

/** The options with which the job's document, and those that it includes, are parsed. */
export async function parseOptions(job: Job, input?: Input): Promise<ParseOptions> {
  const { parse, strictNamespaces, ignoreEncoding } = job.settings;
  const onWarning = (warning: XmlError): void => {
    // The resolver tells why it could not load something. What no flag asks for needs no word.
    if (warning.code !== "not-loaded") job.report(warning);
    if (strictNamespaces && warning.domain === "namespace" && warning.level !== "warning") {
      job.exitCode = EXIT.failure;
    }
  };
  const loads = parse.loadDtd || parse.expandEntities;
  return {
    ...parse,
    url: input?.url ?? job.file,
    charset: ignoreEncoding ? "UTF-8" : input?.charset,
    resolver: loads ? await job.run.once(loadResolver) : undefined,
    onWarning,
  };
}

function sharedNames(): { lexicon: Lexicon } {
  return { lexicon: new Lexicon() };
}

/** A tokenizer that keeps no text. The files of a thread share their names, which saves set-up. */
export async function passingTokenizer(job: Job, input: Input): Promise<BareTokenizer> {
  const shared = job.run.once(sharedNames);
  if (shared.lexicon.crowded) shared.lexicon = new Lexicon();
  const tokenizer = new BareTokenizer(await parseOptions(job, input), shared);
  tokenizer.feed.reserve(Math.min(input.size, 2 * CHUNK_SIZE));
  return tokenizer;
}

/** Reads and drops tokens up to one that needs an answer, and gives that one. */
export function skipTokens(tokenizer: BareTokenizer): Token {
  tokenizer.forgetNames();
  let token;
  while ((token = tokenizer.next()) < Token.NeedInput);
  return token;
}

/** Checks that the job's file is well-formed, and keeps nothing of it. */
export function checkDocument(job: Job): Promise<void> {
  return withInput(job, async (input) => {
    const tokenizer = await passingTokenizer(job, input);
    await drive(job, input, { tokenizer, run: () => skipTokens(tokenizer) }, () => 0);
  });
}
