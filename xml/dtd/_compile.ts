import type { Dtd } from "../../dom/_declarations.ts";
import { XmlError } from "../../dom/_error.ts";
import type { ReadOptions } from "../_options.ts";
import { Token, Tokenizer } from "../tokenizer/_tokenizer.ts";
import type { Loading } from "../validation/_loading.ts";

/** Reads a DTD that stands alone, as the external subset of a document that has nothing else. */
export function* readDtd(content: string | Uint8Array, options: ReadOptions): Loading<Dtd> {
  const url = options.url?.toString() ?? "DTD";
  // The driver answers the requests; the tokenizer only needs to know that they will be.
  const tokenizer = new Tokenizer({ ...options, url, resolver: () => null, loadDtd: true });
  const { entities, context } = tokenizer;
  tokenizer.write(`<!DOCTYPE any SYSTEM "">`, true);
  while (tokenizer.next() === Token.NeedResource) {
    const request = entities.request!;
    const charset = options.encoding ?? options.charset;
    entities.supply(request.kind === "dtd" ? { content, url, charset } : yield request);
  }
  const missing = context.dtd!.external!.validityErrors.find(({ code }) => code === "not-loaded");
  if (missing === undefined) return context.dtd!;
  const reason = `${missing.reason}: no "resolver" offers it`;
  throw new XmlError(reason, { ...missing, domain: "I/O", level: "fatal" });
}
