// The parsers that are handed their input.

import type { Document } from "../../dom/node.ts";
import { EditableBuilder } from "../_build.ts";
import { type DocumentSteps, finish, finishAsync } from "../_document.ts";
import { pushSync, resolveAsync } from "../_drivers.ts";
import { type ParseOptions, type ReadOptions, refuseTreeOptions } from "../_options.ts";
import { Supply } from "../stream/_supply.ts";
import { Token } from "../tokenizer/_tokenizer.ts";
import type { SaxHandler } from "./_handler.ts";
import { TokenEvents } from "./_token_events.ts";

/** Lets one call in at a time, and none after the end or an error. */
class Gate {
  #refusal: { error: unknown } | null = null;

  #enter(): void {
    if (this.#refusal !== null) throw this.#refusal.error;
    this.#refusal = BUSY;
  }

  #leave(last: boolean): void {
    this.#refusal = last ? ENDED : null;
  }

  pass(last: boolean, work: () => void): void {
    this.#enter();
    try {
      work();
    } catch (error) {
      this.#refusal = { error };
      throw error;
    }
    this.#leave(last);
  }

  async passAsync(last: boolean, work: () => Promise<void>): Promise<void> {
    this.#enter();
    try {
      await work();
    } catch (error) {
      this.#refusal = { error };
      throw error;
    }
    this.#leave(last);
  }
}

const BUSY = {
  get error(): TypeError {
    return new TypeError("Cannot add to the input: the last chunk is still being read");
  },
};
const ENDED = {
  get error(): TypeError {
    return new TypeError("Cannot add to the input: it has ended");
  },
};

/**
 * Calls a handler for each chunk that is pushed in. A chunk may end anywhere, and may be reused once
 * the call is over. After an error, every call throws it again.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { SaxParser } from "@tagwire/tagwire/xml/sax";
 *
 * const names: string[] = [];
 * const parser = new SaxParser({ startElement: ({ name }) => names.push(name) });
 * parser.write("<a><b/><c");
 * assert.deepEqual(names, ["a", "b"]);
 * parser.end("/></a>");
 * ```
 */
export class SaxParser {
  readonly #supply: Supply;
  readonly #events: TokenEvents;
  readonly #gate = new Gate();

  /** Makes a parser for one document. */
  constructor(handler: SaxHandler, options: ReadOptions = {}) {
    refuseTreeOptions(options, "dropBlanks", "mergeCdata");
    this.#supply = new Supply(options);
    this.#events = new TokenEvents(this.#supply.tokenizer, handler);
  }

  /** Reads a chunk. Chunks are all strings or all bytes. */
  write(chunk: string | Uint8Array): void {
    this.#push(chunk, false);
  }

  /** Reads the last chunk, if there is one, and checks that the document is whole. */
  end(chunk: string | Uint8Array = ""): void {
    this.#push(chunk, true);
  }

  /** Like `write`, for a resolver that gives promises. */
  writeAsync(chunk: string | Uint8Array): Promise<void> {
    return this.#pushAsync(chunk, false);
  }

  /** Like `end`, for a resolver that gives promises. */
  endAsync(chunk: string | Uint8Array = ""): Promise<void> {
    return this.#pushAsync(chunk, true);
  }

  #push(chunk: string | Uint8Array, last: boolean): void {
    const supply = this.#supply;
    this.#gate.pass(last, () => {
      supply.offer(chunk, last);
      let token: Token = Token.NeedInput;
      while (supply.answerSync(token)) token = this.#events.run();
    });
  }

  #pushAsync(chunk: string | Uint8Array, last: boolean): Promise<void> {
    const supply = this.#supply;
    return this.#gate.passAsync(last, async () => {
      supply.offer(chunk, last);
      while (supply.writePiece()) {
        while (this.#events.run() === Token.NeedResource) await resolveAsync(supply.tokenizer);
      }
    });
  }
}

/**
 * Builds a document from chunks that are pushed in. A fault is thrown within a few hundred bytes,
 * so a bad input need not be read to its end. With `recover`, all is read at `end`.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { PushParser } from "@tagwire/tagwire/xml/sax";
 *
 * const parser = new PushParser({ recover: true });
 * parser.write("<foo>");
 * parser.write("bar");
 * assert.equal(parser.end().documentElement!.toString(), "<foo>bar</foo>");
 * ```
 */
export class PushParser {
  readonly #builder: EditableBuilder;
  readonly #options: ParseOptions & DocumentSteps;
  readonly #gate = new Gate();

  /** Makes a parser for one document. */
  constructor(options: ParseOptions & DocumentSteps = {}) {
    this.#options = options;
    this.#builder = new EditableBuilder(options);
  }

  /** Reads a chunk. Chunks are all strings or all bytes. */
  write(chunk: string | Uint8Array): void {
    this.#gate.pass(false, () => pushSync(this.#builder, chunk, false));
  }

  /** Reads the last chunk, if there is one, and gives the document. */
  end(chunk: string | Uint8Array = ""): Document {
    this.#gate.pass(true, () => pushSync(this.#builder, chunk, true));
    return finish(this.#builder.tree, this.#options);
  }

  /** Like `write`, for a resolver that gives promises. */
  writeAsync(chunk: string | Uint8Array): Promise<void> {
    return this.#pushAsync(chunk, false);
  }

  /** Like `end`, for a resolver that gives promises. */
  async endAsync(chunk: string | Uint8Array = ""): Promise<Document> {
    await this.#pushAsync(chunk, true);
    return await finishAsync(this.#builder.tree, this.#options);
  }

  #pushAsync(chunk: string | Uint8Array, last: boolean): Promise<void> {
    const builder = this.#builder;
    return this.#gate.passAsync(last, async () => {
      builder.tokenizer.write(chunk, last);
      while (builder.run() === Token.NeedResource) await resolveAsync(builder.tokenizer);
    });
  }
}
