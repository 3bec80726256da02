import { DtdReader } from "../dtd/_reader.ts";
import { BareTokenizer } from "./_bare_tokenizer.ts";

export { type FragmentContext, Token, type TokenizerSetup } from "./_tokens.ts";

/**
 * The tokenizer, ready for any document. The command starts faster with the bare one, to which it
 * gives the reader of DTDs once a document has one.
 */
export class Tokenizer extends BareTokenizer {
  override DtdReader: typeof DtdReader | null = DtdReader;
}
