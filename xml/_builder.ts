import { BareBuilder } from "./_bare_builder.ts";
import type { ParseOptions } from "./_options.ts";
import { DtdReader } from "./dtd/_reader.ts";
import { Recovery } from "./recover/_recovery.ts";
import { type FragmentContext, Token } from "./tokenizer/_tokens.ts";

/** Builds the tree of any document or fragment. The command starts faster with the bare builder. */
export class TreeBuilder extends BareBuilder {
  readonly #recovery: Recovery | null;

  constructor(options: ParseOptions, size?: number, fragment?: FragmentContext) {
    super(options, size, fragment);
    const { tokenizer, tree } = this;
    tokenizer.DtdReader = DtdReader;
    this.#recovery = tokenizer.repairer = options.recover ? new Recovery(tokenizer, tree) : null;
  }

  override run(): Token {
    const token = super.run();
    if (token === Token.End) this.#recovery?.finish(this.root);
    return token;
  }
}
