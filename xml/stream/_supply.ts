// Input for a tokenizer that keeps nothing. It comes in pieces, so that a large chunk is never
// copied whole, and no faster than tokens are taken.

import { XmlError } from "../../dom/_error.ts";
import { resolveAsync, resolveSync } from "../_drivers.ts";
import { type AsyncInput, ChunkReader, describeInput, isGzip } from "../_input.ts";
import { type ReadOptions, refuseTreeOptions } from "../_options.ts";
import { Token, Tokenizer } from "../tokenizer/_tokenizer.ts";

const PIECE = 1 << 16;

/** The options of everything that reads XML as it arrives. */
export interface StreamOptions extends ReadOptions {
  /** Stops reading, and cancels the input. */
  signal?: AbortSignal;
}

/** A tokenizer, and the chunk that it is being given. */
export class Supply {
  readonly tokenizer: Tokenizer;
  /** Whether names may be forgotten before the next piece. */
  forgets = true;
  #chunk: string | Uint8Array | null = null;
  #at = 0;
  #last = false;
  #started = false;

  constructor(options: ReadOptions) {
    refuseTreeOptions(options, "recover");
    this.tokenizer = new Tokenizer(options);
  }

  /** Takes a chunk, once the one before is used up. */
  offer(chunk: string | Uint8Array, last: boolean): void {
    if (typeof chunk !== "string" && !(chunk instanceof Uint8Array)) {
      throw new TypeError(
        "Cannot read the input: pass a string or Uint8Array, or use an async form",
      );
    }
    if (!this.#started && typeof chunk !== "string" && isGzip(chunk)) {
      const { file } = this.tokenizer.feed.input.source;
      const reason = "The input is gzip, which only the functions that take a stream read";
      throw new XmlError(reason, { code: "compressed-input", domain: "I/O", file });
    }
    this.#started ||= chunk.length > 0;
    this.#chunk = chunk;
    this.#at = 0;
    this.#last = last;
  }

  /** Gives the tokenizer the next piece, and tells whether there was one. */
  writePiece(): boolean {
    const chunk = this.#chunk;
    if (chunk === null) return false;
    const start = this.#at;
    const end = this.#at = start + PIECE;
    if (end >= chunk.length) this.#chunk = null;
    if (this.forgets) this.tokenizer.forgetNames();
    const piece = typeof chunk === "string" ? chunk.slice(start, end) : chunk.subarray(start, end);
    this.tokenizer.write(piece, this.#last && this.#chunk === null);
    return true;
  }

  /** Answers `NeedInput` or `NeedResource` without waiting, and tells whether it could. */
  answerSync(token: Token): boolean {
    if (token !== Token.NeedResource) return token === Token.NeedInput && this.writePiece();
    resolveSync(this.tokenizer);
    return true;
  }
}

/** A supply that reads its chunks from an input. */
export class AsyncSupply extends Supply {
  readonly signal: AbortSignal | undefined;
  readonly #chunks: ChunkReader;
  readonly #onAbort = (): void => this.close(this.signal!.reason);

  constructor(input: AsyncInput, given: StreamOptions) {
    const { url, charset } = describeInput(input);
    const options = { ...given, url: given.url ?? url, charset: given.charset ?? charset };
    super(options);
    this.signal = options.signal;
    this.#chunks = new ChunkReader(input, options);
    this.signal?.addEventListener("abort", this.#onAbort);
  }

  /** Answers `NeedInput` or `NeedResource`. */
  async answer(token: Token): Promise<void> {
    this.signal?.throwIfAborted();
    if (token === Token.NeedResource) return await resolveAsync(this.tokenizer, this.signal);
    if (this.writePiece()) return;
    const chunk = await this.#chunks.read();
    this.signal?.throwIfAborted();
    this.offer(chunk ?? "", chunk === null);
    this.writePiece();
  }

  /** Calls `run` and answers the token that it gives, until that is `End`. Then it closes. */
  async drive(run: () => Token): Promise<void> {
    try {
      for (let token = run(); token !== Token.End; token = run()) await this.answer(token);
    } finally {
      this.close();
    }
  }

  /** Cancels what is unread. */
  close(reason?: unknown): void {
    this.signal?.removeEventListener("abort", this.#onAbort);
    this.#chunks.close(reason);
  }
}

/**
 * Iterates over what `step` makes of the input. `step` adds results to `ready`, and gives the token
 * at which it stopped. Results that come before an error are delivered before it.
 */
export async function* results<T>(
  open: (ready: T[]) => { supply: AsyncSupply; step: () => Token },
): AsyncGenerator<T, void, undefined> {
  const ready: T[] = [];
  const { supply, step } = open(ready);
  try {
    for (let token: Token = Token.NeedInput; token !== Token.End;) {
      if (token >= Token.NeedInput) await supply.answer(token);
      let failure: { error: unknown } | undefined;
      try {
        token = step();
      } catch (error) {
        failure = { error };
      }
      for (const result of ready) {
        supply.signal?.throwIfAborted();
        yield result;
      }
      ready.length = 0;
      if (failure !== undefined) throw failure.error;
    }
  } finally {
    supply.close();
  }
}
