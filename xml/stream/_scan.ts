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
