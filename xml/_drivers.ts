// The tokenizer does no I/O. These give it its input and answer it through the user's resolver.

import { abortable, type ChunkReader } from "./_input.ts";
import type { Tokenizer } from "./tokenizer/_tokenizer.ts";
import { Token } from "./tokenizer/_tokens.ts";

/** Something that takes a tokenizer's tokens. */
export interface Consumer {
  readonly tokenizer: Tokenizer;
  /** Takes tokens up to `NeedInput`, `NeedResource` or `End`, and gives that one. */
  run(): Token;
}

export function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown), { cause: thrown });
}

/** Answers `NeedResource` through a resolver that does not wait. */
export function resolveSync({ context, entities }: Tokenizer): void {
  let answer;
  try {
    answer = context.options.resolver!(entities.request!) ?? null;
  } catch (thrown) {
    answer = asError(thrown);
  }
  if (answer instanceof Promise) {
    answer.catch(() => {});
    throw new TypeError(
      'Cannot wait for the resolver here: use an async form, such as "parseAsync"',
    );
  }
  entities.supply(answer);
}

/** Answers `NeedResource`. */
export async function resolveAsync(tokenizer: Tokenizer, signal?: AbortSignal): Promise<void> {
  const { context, entities } = tokenizer;
  let answer;
  try {
    const pending = context.options.resolver!({ ...entities.request!, signal });
    answer = await abortable(Promise.resolve(pending), signal) ?? null;
  } catch (thrown) {
    signal?.throwIfAborted();
    answer = asError(thrown);
  }
  entities.supply(answer);
}

/** Gives a consumer one chunk, and runs it as far as that goes. */
export function pushSync(consumer: Consumer, chunk: string | Uint8Array, last: boolean): void {
  consumer.tokenizer.write(chunk, last);
  while (consumer.run() === Token.NeedResource) resolveSync(consumer.tokenizer);
}

/** Runs a consumer over a whole input. If it fails, the input is cancelled. */
export async function driveAsync(
  consumer: Consumer,
  chunks: ChunkReader,
  signal?: AbortSignal,
): Promise<void> {
  const { tokenizer } = consumer;
  try {
    for (let token = consumer.run(); token !== Token.End; token = consumer.run()) {
      if (token === Token.NeedResource) await resolveAsync(tokenizer, signal);
      else {
        const chunk = await chunks.read();
        tokenizer.write(chunk ?? "", chunk === null);
      }
    }
  } catch (error) {
    chunks.close(error);
    throw error;
  }
}
