// The text in which the two ends speak until they have agreed on a format.

import { DecodeError } from "../../_errors.ts";
import { fromLatin1, isTrue, textOf, toLatin1 } from "../_values.ts";
import type { Format } from "../formats/_format.ts";

const OPENING = "/0/E:R:M:N/1/";
const CLOSING = "/0/";

/** A field cannot hold a separator or a line break. */
function field(value: unknown): string {
  return textOf(value).replace(/[^ -.0-~]/g, " ");
}

/** Carries `ok`, `msg` and `cmd`, and nothing else. */
export const NEGOTIATION: Format = {
  encode(message): Uint8Array {
    const { ok, msg, cmd } = message as Record<string, unknown>;
    return toLatin1(`${OPENING}${isTrue(ok) ? 1 : ""}/2/${field(msg)}/3/${field(cmd)}${CLOSING}`);
  },
  decode(bytes): unknown {
    const text = fromLatin1(bytes);
    const second = text.indexOf("/2/", OPENING.length);
    const third = text.indexOf("/3/", second + 3);
    if (!text.startsWith(OPENING) || !text.endsWith(CLOSING) || second < 0 || third < 0) {
      throw new DecodeError("The message is not Event::RPC's negotiation of a format");
    }
    return {
      ok: text.slice(OPENING.length, second),
      msg: text.slice(second + 3, third),
      cmd: text.slice(third + 3, -CLOSING.length),
    };
  },
};
