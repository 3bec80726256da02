// Turns messages into the bytes of one write.

import { utf8 } from "./_carrier.ts";
import type { Message } from "./_channel.ts";

/** How one message is written. */
export interface Layout {
  /** The most bytes that it adds to the content. */
  readonly overhead: number;
  /** Writes a message, and gives where it stopped. */
  put(message: Message, output: Uint8Array, at: number): number;
}

const SLAB_SIZE = 1 << 12;
const SCRATCH_SIZE = 1 << 18;
/** The most bytes that UTF-8 takes for a UTF-16 code unit. */
const WIDEST_UNIT = 3;
/** Up to this length a loop copies ASCII sooner than the encoder can be called. */
const SHORT_TEXT = 128;
const LAST_ASCII = 0x7f;

let scratch: Uint8Array | undefined;

function putAll(messages: Message[], layout: Layout, output: Uint8Array, at: number): number {
  for (const message of messages) at = layout.put(message, output, at);
  return at;
}

/**
 * A buffer is slow to make, so small writes are cut from one. Each connection has its own, or a peer
 * that does not read would keep the traffic of all the others in memory.
 */
export class Outbox {
  #slab: Uint8Array | undefined;
  #used = 0;

  pack(messages: Message[], layout: Layout): Uint8Array {
    let room = 0;
    for (const message of messages) {
      room += layout.overhead + message.length * (typeof message === "string" ? WIDEST_UNIT : 1);
    }
    if (room <= SLAB_SIZE / 4) {
      if (this.#slab === undefined || this.#used + room > SLAB_SIZE) {
        this.#slab = new Uint8Array(SLAB_SIZE);
        this.#used = 0;
      }
      const start = this.#used;
      this.#used = putAll(messages, layout, this.#slab, start);
      return this.#slab.subarray(start, this.#used);
    }
    const output = room > SCRATCH_SIZE
      ? new Uint8Array(room)
      : scratch ??= new Uint8Array(SCRATCH_SIZE);
    const end = putAll(messages, layout, output, 0);
    return output === scratch || 2 * end < room ? output.slice(0, end) : output.subarray(0, end);
  }
}

/** Copies a message's content, and gives its length in bytes. */
export function putContent(message: Message, output: Uint8Array, at: number): number {
  const { length } = message;
  if (typeof message !== "string") return output.set(message, at), length;
  if (length <= SHORT_TEXT) {
    let bits = 0;
    for (let i = 0; i < length; i++) bits |= output[at + i] = message.charCodeAt(i);
    if (bits <= LAST_ASCII) return length;
  }
  return utf8().encodeInto(message, output.subarray(at)).written;
}

/** Writes an unsigned big-endian integer. */
export function putInteger(value: number, output: Uint8Array, at: number, size: number): void {
  for (let i = size - 1; i >= 0; i--, value = Math.floor(value / 256)) output[at + i] = value;
}
