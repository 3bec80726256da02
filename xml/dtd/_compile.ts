import type { Dtd } from "../../dom/_declarations.ts";
import { XmlError } from "../../dom/_error.ts";
import { PARSED } from "../../dom/_rows.ts";
import type { Tree } from "../../dom/_tree.ts";
import type { ReadOptions } from "../_options.ts";
import type { Resource } from "../_resolver.ts";
import { Token, Tokenizer } from "../tokenizer/_tokenizer.ts";
import type { Loading } from "../validation/_loading.ts";

/** Reads the DTD of a prolog, all of whose parts must load. `subset` is its external subset. */
function* readProlog(prolog: string, options: ReadOptions, subset?: Resource): Loading<Dtd> {
  // The driver answers the requests; the tokenizer only needs to know that they will be.
  const tokenizer = new Tokenizer({ ...options, resolver: () => null, loadDtd: true });
  const { entities, context } = tokenizer;
  tokenizer.write(prolog, true);
  for (let token; (token = tokenizer.next()) !== Token.Doctype;) {
    if (token !== Token.NeedResource) continue;
    const request = entities.request!;
    entities.supply(subset !== undefined && request.kind === "dtd" ? subset : yield request);
  }
  const dtd = context.dtd!;
  if (dtd.systemId !== null && dtd.external === null) {
    const reason = `The DTD "${dtd.systemId}" was not loaded: no "resolver" offers it`;
    throw new XmlError(reason, {
      code: "not-loaded",
      domain: "I/O",
      file: options.url?.toString(),
    });
  }
  const missing = [...dtd.validityErrors, ...dtd.external?.validityErrors ?? []]
    .find(({ code }) => code === "not-loaded");
  if (missing === undefined) return dtd;
  const reason = `${missing.reason}: no "resolver" offers it`;
  throw new XmlError(reason, { ...missing, domain: "I/O", level: "fatal" });
}

/** Reads a DTD that stands alone, as the external subset of a document that has nothing else. */
export function readDtd(content: string | Uint8Array, options: ReadOptions): Loading<Dtd> {
  const url = options.url?.toString() ?? "DTD";
  const charset = options.encoding ?? options.charset;
  return readProlog(`<!DOCTYPE any SYSTEM "">`, { ...options, url }, { content, url, charset });
}

/** Markup that declares a document type. The source is best, as errors give places in it. */
function prologOf(tree: Tree, row: number): string {
  if (tree.has(row, PARSED) && !tree.info.html) return tree.info.source.slice(0, tree.ends[row]);
  const { name, publicId, systemId, internalSubset } = tree.doctypes.get(row)!;
  const quote = systemId?.includes('"') ? "'" : '"';
  const keyword = publicId === null ? "SYSTEM" : `PUBLIC "${publicId}"`;
  const id = systemId === null ? "" : `${keyword} ${quote}${systemId}${quote}`;
  return `<!DOCTYPE ${name} ${id} [${internalSubset ?? ""}]>`;
}

/** Reads a document type again, with all that it refers to. Its document is not changed. */
export function rereadDoctype(tree: Tree, row: number, options: ReadOptions): Loading<Dtd> {
  const url = options.url ?? tree.info.url ?? undefined;
  const namespaces = options.namespaces ?? (tree.doctypes.get(row)!.namespaces ? "strict" : "off");
  return readProlog(prologOf(tree, row), { ...options, url, namespaces });
}
