import type { Fault } from "../_errors.ts";
import type { Caller } from "./_caller.ts";

/** A protocol in which one message gets one answer, as over HTTP. */
export interface Format {
  /** The protocol's name in the log. */
  readonly name: string;
  /** The media type of its answers. */
  readonly contentType: string;
  /** Answers a message, with null if it asks for no answer. It never throws. */
  answer(body: Uint8Array, charset: string | undefined, caller: Caller): Answer | Promise<Answer>;
  /** Writes a fault that belongs to no call. */
  fault(fault: Fault): Uint8Array;
}

/** A string stands for its UTF-8. A runtime sends a short one faster than bytes, which it copies. */
export type Answer = Uint8Array | string | null;
