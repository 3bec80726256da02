// From HTML to rows, with no node classes, so that the command need not load those.

import { XmlError, type XmlErrorInit } from "../../dom/_error.ts";
import type { Tree } from "../../dom/_tree.ts";
import { type AsyncInput, ChunkReader, describeInput, isGzip } from "../_input.ts";
import { type Limits, limitsOf } from "../_options.ts";
import { construct, type Context, type Parsed } from "./_construct.ts";
import { ErrorLog } from "./_errors.ts";
import { Input } from "./_input.ts";
import type { AsyncHtmlOptions, HtmlOptions } from "./_options.ts";
import { looksLikeUtf8, markedEncoding, prescan, webEncoding } from "./_sniff.ts";

const USUAL_LIMITS = { maxDepth: 512, maxSize: 0x1000_0000 };

function htmlLimits(options: HtmlOptions): Limits {
  const usual = options.huge ? undefined : USUAL_LIMITS;
  const { maxDepth = usual?.maxDepth, maxSize = usual?.maxSize } = options;
  return limitsOf({ ...options, maxDepth, maxSize });
}

function refuse(options: HtmlOptions, reason: string, init: XmlErrorInit): never {
  throw new XmlError(reason, { ...init, file: options.url?.toString() });
}

function checkSize(size: number, { maxSize }: Limits, options: HtmlOptions): void {
  if (size <= maxSize) return;
  const reason = `The input is over ${maxSize} bytes: option "maxSize" or "huge" raises this limit`;
  refuse(options, reason, {
    code: "limit-exceeded",
    domain: "parser",
    details: { option: "maxSize" },
  });
}

/** The encoding that the caller or the transport gives. */
function givenEncoding(options: HtmlOptions): string | null {
  const { encoding, charset } = options;
  if (encoding === undefined) return charset === undefined ? null : webEncoding(charset);
  const init = { code: "unknown-encoding", domain: "parser" } as const;
  return webEncoding(encoding) ??
    refuse(options, `Encoding "${encoding}" is not supported in HTML`, init);
}

/** §13.2.3.2. Where nothing is declared, bytes that are not ASCII are seldom UTF-8 by chance. */
function likelyEncoding(bytes: Uint8Array): string {
  return prescan(bytes) ?? (looksLikeUtf8(bytes) ? "utf-8" : "windows-1252");
}

/** Parses an HTML document, or with `context` the content of an element. */
export function buildHtml(
  given: string | Uint8Array,
  options: HtmlOptions,
  context?: Context,
): { tree: Tree; root: number } {
  if (typeof given !== "string" && !(given instanceof Uint8Array)) {
    throw new TypeError(
      'Cannot parse the input: pass a string or Uint8Array, or use "parseHtmlAsync"',
    );
  }
  const limits = htmlLimits(options);
  checkSize(given.length, limits, options);
  const settings = { ...limits, scripting: options.scripting ?? false };
  const file = options.url?.toString() ?? null;
  let input!: Input;
  const read = (open: (errors: ErrorLog | null) => Input): Parsed => {
    input = open(options.onWarning ? new ErrorLog() : null);
    checkSize(input.length, limits, options);
    return construct(input, settings, context);
  };
  let parsed: Parsed;
  if (typeof given === "string") {
    const marked = context === undefined && given.startsWith("\uFEFF");
    parsed = read((errors) => Input.fromString(marked ? given.slice(1) : given, file, errors));
    parsed.tree.info.byteOrderMark = marked;
  } else {
    if (isGzip(given)) {
      const init = { code: "compressed-input", domain: "I/O" } as const;
      refuse(options, 'The input is gzip, which "parseHtmlAsync" reads', init);
    }
    const marked = markedEncoding(given);
    const bytes = given.subarray(marked === null ? 0 : marked === "utf-8" ? 3 : 2);
    const certain = marked ?? givenEncoding(options);
    let encoding = certain ?? likelyEncoding(bytes);
    const open = (errors: ErrorLog | null): Input => Input.fromBytes(bytes, encoding, file, errors);
    parsed = read(open);
    // §13.2.3.4: a `meta` element that the prescan missed starts the parser again.
    const declared = parsed.declaredEncoding ?? encoding;
    if (certain === null && declared !== encoding && !encoding.startsWith("utf-16")) {
      encoding = declared;
      parsed = read(open);
    }
    parsed.tree.info.inputEncoding = encoding;
    parsed.tree.info.byteOrderMark = marked !== null;
  }
  input.errors?.deliver(input.source, options.onWarning!);
  return parsed;
}

/** Reads all of an input, since a `meta` element anywhere can change how its start is decoded. */
async function readAll(
  chunks: ChunkReader,
  options: HtmlOptions,
): Promise<string | Uint8Array> {
  const parts: (string | Uint8Array<ArrayBuffer>)[] = [];
  try {
    const limits = htmlLimits(options);
    for (let chunk, size = 0; (chunk = await chunks.read()) !== null;) {
      checkSize(size += chunk.length, limits, options);
      parts.push(typeof chunk === "string" ? chunk : new Uint8Array(chunk));
    }
  } catch (error) {
    chunks.close(error);
    throw error;
  }
  if (parts.every((part) => typeof part === "string")) return parts.join("");
  return parts.length === 1 ? parts[0] : new Uint8Array(await new Blob(parts).arrayBuffer());
}

/** Parses an HTML document from any input. */
export async function buildHtmlAsync(input: AsyncInput, given: AsyncHtmlOptions): Promise<Tree> {
  const { url, charset } = describeInput(input);
  const options = { ...given, url: given.url ?? url, charset: given.charset ?? charset };
  const chunks = new ChunkReader(input, options);
  const { tree } = buildHtml(await readAll(chunks, options), options);
  tree.info.compressed = chunks.compressed;
  return tree;
}
