// Reads a schema and the files that it refers to (RELAX NG §4.5 to §4.7).

import { XmlError } from "../../dom/_error.ts";
import { DOCUMENT, DOCUMENT_ROW, ELEMENT, NO_NODE } from "../../dom/_rows.ts";
import { decodeUtf8 } from "../../dom/_source.ts";
import type { Tree } from "../../dom/_tree.ts";
import type { ReadOptions } from "../_options.ts";
import { InputDecoder } from "../encoding/_decoder.ts";
import { load, type Loading, parseTree, requestFor } from "../validation/_loading.ts";
import { placeInText } from "./_compact_lexer.ts";
import { readCompact } from "./_compact_syntax.ts";
import { type Parsed, type Reference, schemaError, type Syntax } from "./_syntax.ts";
import { readXml } from "./_xml_syntax.ts";

const MAX_FILE_DEPTH = 100;
/** How many files a schema may amount to. One that is mentioned twice counts twice. */
const MAX_FILES = 100_000;

/** A schema's text, or the row of its document or root element. */
export type SchemaSource = string | Uint8Array | { readonly tree: Tree; readonly row: number };

/** How to read the first file. The others take from it only what concerns every file. */
export interface FileOptions extends ReadOptions {
  syntax?: "xml" | "compact";
}

interface LoadedFile {
  readonly pattern: Syntax;
  /** How many files it amounts to. */
  readonly weight: number;
}

/** Reads a schema, and sets the target of every reference in it. */
export function* readSchema(source: SchemaSource, options: FileOptions): Loading<Syntax> {
  const isText = typeof source === "string" || source instanceof Uint8Array;
  const url = options.url?.toString() ?? (isText ? null : source.tree.info.url);
  const parsed = isText
    ? yield* readText(source, "", url, options)
    : readRows(source.tree, source.row, "", url);
  yield* new FileLoader(options).follow(parsed, url);
  return parsed.pattern;
}

class FileLoader {
  readonly #options: FileOptions;
  readonly #open: (string | null)[] = [];
  /** By URL and inherited namespace. */
  readonly #files = new Map<string, LoadedFile>();

  constructor(options: FileOptions) {
    this.#options = { ...options, syntax: undefined, encoding: undefined };
  }

  /** Loads what a file refers to, and gives its weight. */
  *follow({ references }: Parsed, url: string | null): Loading<number> {
    let weight = 1;
    this.#open.push(url);
    for (const reference of references) {
      const file = yield* this.#load(reference);
      reference.target = file.pattern;
      weight += file.weight;
      if (weight > MAX_FILES) {
        const reason = `The schema's references amount to more than ${MAX_FILES} files`;
        throw schemaError(reference, "schema-too-large", reason);
      }
    }
    this.#open.pop();
    return weight;
  }

  *#load(reference: Reference): Loading<LoadedFile> {
    const { href, base, namespace } = reference;
    if (href.includes("#")) {
      const reason = `Reference "${href}" cannot have a fragment identifier`;
      throw schemaError(reference, "invalid-uri", reason, { value: href });
    }
    const request = requestFor("schema", href, base);
    const key = `${request.url}\0${namespace}`;
    const known = this.#files.get(key);
    if (known !== undefined) return known;
    const { content, url, charset } = yield* load(request, reference.file.locate(reference.at));
    if (this.#open.includes(url)) {
      const reason = `"${url}" refers to itself, directly or through other files`;
      throw schemaError(reference, "recursive-include", reason, { url });
    }
    if (this.#open.length > MAX_FILE_DEPTH) {
      const reason = `The schema's files nest more than ${MAX_FILE_DEPTH} deep`;
      throw schemaError(reference, "schema-too-deep", reason);
    }
    const parsed = yield* readText(content, namespace, url, { ...this.#options, charset });
    const file = { pattern: parsed.pattern, weight: yield* this.follow(parsed, url) };
    this.#files.set(key, file);
    return file;
  }
}

function* readText(
  content: string | Uint8Array,
  namespace: string,
  url: string | null,
  options: FileOptions,
): Loading<Parsed> {
  if ((options.syntax ?? guessSyntax(content, url)) === "compact") {
    return readCompact(decode(content, url, options), namespace, url);
  }
  const tree = yield* parseTree(content, { ...options, url: url ?? undefined });
  return readRows(tree, DOCUMENT_ROW, namespace, url);
}

function readRows(tree: Tree, row: number, namespace: string, url: string | null): Parsed {
  if (tree.kind(row) === DOCUMENT) row = tree.firstChild(row);
  while (row !== NO_NODE && tree.kind(row) !== ELEMENT) row = tree.nextSibling(row);
  if (row !== NO_NODE) return readXml(tree, row, namespace, url);
  const init = { code: "not-a-schema", domain: "schema", file: url } as const;
  throw new XmlError("The schema has no root element", init);
}

function guessSyntax(content: string | Uint8Array, url: string | null): "xml" | "compact" {
  const ending = /\.rn([cg])(?:[?#].*)?$/i.exec(url ?? "")?.[1].toLowerCase();
  if (ending !== undefined) return ending === "c" ? "compact" : "xml";
  if (typeof content === "string") return /^\s*</.test(content) ? "xml" : "compact";
  // No compact schema starts with "<". The bytes of a byte order mark and of UTF-16 are passed.
  const first = content.find((byte) => byte > 0x20 && byte < 0x80);
  return first === "<".charCodeAt(0) ? "xml" : "compact";
}

function decode(content: string | Uint8Array, url: string | null, options: FileOptions): string {
  const bytes = new InputDecoder(options, url).decode(content, true);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch (cause) {
    const text = decodeUtf8(bytes, 0, bytes.length);
    throw new XmlError('The bytes here are not text: save the file as UTF-8, or give "encoding"', {
      ...placeInText(text, text.indexOf("\uFFFD"), url),
      code: "invalid-bytes",
      domain: "schema",
      cause,
    });
  }
}
