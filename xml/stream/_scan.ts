// Reading a stream for its faults and matches alone, with no node classes loaded.

import type { AsyncInput } from "../_input.ts";
import { attributesOf } from "../sax/_attributes.ts";
import type { SaxAttribute } from "../sax/_handler.ts";
import { Token, type Tokenizer } from "../tokenizer/_tokenizer.ts";
import type { Pattern } from "./_pattern.ts";
import { AsyncSupply, type StreamOptions } from "./_supply.ts";

/** Checks that an input is well-formed, and throws its first fatal error. */
export async function checkStream(input: AsyncInput, options: StreamOptions = {}): Promise<void> {
  const supply = new AsyncSupply(input, options);
  const { tokenizer } = supply;
  await supply.drive(() => {
    let token;
    while ((token = tokenizer.next()) < Token.NeedInput);
    return token;
  });
}

/** Checks an input, and calls back at the start tag of each element that a pattern selects. */
export async function matchStream(
  input: AsyncInput,
  pattern: Pattern,
  onMatch: (tokenizer: Tokenizer) => void,
  options: StreamOptions = {},
): Promise<void> {
  const supply = new AsyncSupply(input, options);
  const { tokenizer } = supply;
  const attributes = (): SaxAttribute[] => attributesOf(tokenizer);
  await supply.drive(() => {
    let token;
    while ((token = tokenizer.next()) < Token.NeedInput) {
      if (token === Token.EndTag) pattern.leave();
      else if (token === Token.StartTag) {
        const { namespace, local } = tokenizer.name;
        if (pattern.enter(namespace, local, attributes)) onMatch(tokenizer);
      }
    }
    return token;
  });
}

/**
 * A stream over a function that fills a buffer, such as a file's `readSync`. All its chunks share one
 * buffer, which suits the readers here, since they copy each chunk before they ask for the next.
 */
export function streamOfReads(
  read: (buffer: Uint8Array) => number | null,
): ReadableStream<Uint8Array> {
  const buffer = new Uint8Array(1 << 18);
  return new ReadableStream({
    pull(controller): void {
      const length = read(buffer);
      if (length === null) controller.close();
      else controller.enqueue(buffer.subarray(0, length));
    },
  }, { highWaterMark: 0 });
}
