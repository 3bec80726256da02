import type { XmlError } from "../../dom/_error.ts";
import { pushSync } from "../_drivers.ts";
import type { ReadOptions } from "../_options.ts";
import { Lexicon } from "../tokenizer/_lexicon.ts";
import { Tokenizer } from "../tokenizer/_tokenizer.ts";
import { StreamWalk } from "./_stream_walk.ts";
import type { CheckingValidator, Validator } from "./_validator.ts";

/**
 * Checks documents one after another with no tree and no waiting, which is the quickest way when
 * only the errors are wanted. They share their table of names, so they must share their options.
 */
export class Batch {
  readonly #validator: CheckingValidator;
  readonly #options: ReadOptions;
  #lexicon = new Lexicon();

  constructor(validator: Validator, options: ReadOptions) {
    this.#validator = validator as CheckingValidator;
    this.#options = options;
  }

  /**
   * Yields the errors of one document, and throws if it is not well-formed. The chunks are copied,
   * so they may all be views of one buffer.
   */
  *validate(chunks: Iterable<Uint8Array>, url?: string): Generator<XmlError> {
    if (this.#lexicon.crowded) this.#lexicon = new Lexicon();
    const tokenizer = new Tokenizer({ ...this.#options, url }, { lexicon: this.#lexicon });
    const walk = new StreamWalk(this.#validator.factory, tokenizer);
    const { errors } = walk.cursor;
    try {
      for (const chunk of chunks) {
        pushSync(walk, chunk, false);
        yield* errors.splice(0);
      }
      pushSync(walk, "", true);
    } finally {
      yield* errors.splice(0);
    }
  }
}
