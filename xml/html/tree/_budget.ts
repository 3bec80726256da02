import { XmlError } from "../../../dom/_error.ts";
import type { Input } from "../_input.ts";
import type { Token } from "../tokenizer/_token.ts";

/** A small input may cost as much as one of this many bytes. */
const FREE_BYTES = 1 << 21;
/** What a copied row costs, in steps. */
export const ROW_COST = 16;

/**
 * Bounds the work of mending misnested markup, which by the standard's rules can grow with the
 * square of the input, in time and in nodes.
 */
export class Budget {
  readonly #input: Input;
  readonly #token: Token;
  #steps: number;

  constructor(input: Input, token: Token, maxAmplification: number) {
    this.#input = input;
    this.#token = token;
    this.#steps = maxAmplification * (input.length + FREE_BYTES);
  }

  spend(steps: number): void {
    if ((this.#steps -= steps) >= 0) return;
    throw new XmlError(
      'Misnested elements take too much work: option "maxAmplification" raises this limit',
      {
        code: "limit-exceeded",
        domain: "parser",
        details: { option: "maxAmplification" },
        ...this.#input.source.place(this.#token.start),
      },
    );
  }
}
