// The frames of RFC 6455 on a socket. Unlike a runtime's own WebSocket, this can hold a peer back,
// refuse a message by its header, and put several messages in one write.

import { CarriedChannel } from "./_carried_channel.ts";
import { CloseCode, textOf, tooBig, utf8, Violation } from "./_carrier.ts";
import { type Channel, HIGH_WATER, type Message } from "./_channel.ts";
import type { Framing } from "./_framing.ts";
import { Inbox } from "./_inbox.ts";
import { putContent, putInteger } from "./_outbox.ts";
import type { ByteSocket } from "./_socket.ts";
import { SocketCarrier } from "./_socket_carrier.ts";
import { closeError } from "./_websocket.ts";

const Opcode = { Continuation: 0, Text: 1, Binary: 2, Close: 8, Ping: 9, Pong: 10 } as const;
const FINAL = 0x80;
const RESERVED = 0x70;
const OPCODE = 0x0f;
const MASKED = 0x80;
const LONGEST_SHORT = 125;
const LENGTH_IN_2 = 126;
const LENGTH_IN_8 = 127;
const MASK_SIZE = 4;
const LONGEST_HEADER = 14;

let masks: Uint8Array | undefined;
let masksUsed = 0;

/** §5.3: a mask must be unpredictable. They are drawn in bulk, since each draw is slow. */
function putMask(output: Uint8Array, at: number): void {
  masks ??= new Uint8Array(4096);
  if (masksUsed === 0) crypto.getRandomValues(masks as Uint8Array<ArrayBuffer>);
  for (let i = 0; i < MASK_SIZE; i++) output[at + i] = masks[masksUsed + i];
  masksUsed = (masksUsed + MASK_SIZE) % masks.length;
}

/** Masks or unmasks some bytes with the key that comes just before them. */
function applyMask(bytes: Uint8Array, start: number, length: number): void {
  const key = start - MASK_SIZE;
  const a = bytes[key], b = bytes[key + 1], c = bytes[key + 2], d = bytes[key + 3];
  let i = 0;
  for (; i + MASK_SIZE <= length; i += MASK_SIZE) {
    bytes[start + i] ^= a;
    bytes[start + i + 1] ^= b;
    bytes[start + i + 2] ^= c;
    bytes[start + i + 3] ^= d;
  }
  for (; i < length; i++) bytes[start + i] ^= bytes[key + i % MASK_SIZE];
}

class WebSocketFraming implements Framing {
  readonly overhead = LONGEST_HEADER;
  readonly #socket: ByteSocket;
  readonly #isClient: boolean;
  /** The start of a message that comes in fragments. */
  readonly #fragments = new Inbox();
  #fragmented: number = Opcode.Continuation;
  #saidFarewell = false;

  constructor(socket: ByteSocket, isClient: boolean) {
    this.#socket = socket;
    this.#isClient = isClient;
  }

  read(inbox: Inbox, limit: number, ended: boolean): Message | undefined {
    while (inbox.length >= 2) {
      const first = inbox.bytes[inbox.start];
      const second = inbox.bytes[inbox.start + 1];
      const short = second & ~MASKED;
      const lengthSize = short === LENGTH_IN_8 ? 8 : short === LENGTH_IN_2 ? 2 : 0;
      const headerSize = 2 + lengthSize + (this.#isClient ? 0 : MASK_SIZE);
      const opcode = first & OPCODE;
      this.#check(first, second);
      if (inbox.length < headerSize) break;
      const length = lengthSize === 0 ? short : inbox.integerAt(2, lengthSize);
      if (opcode < Opcode.Close) {
        const kindSize = (opcode || this.#fragmented) === Opcode.Binary ? 1 : 0;
        if (this.#fragments.length + length - kindSize > limit) throw tooBig(limit);
      }
      if (inbox.length < headerSize + length) break;
      if (!this.#isClient) applyMask(inbox.bytes, inbox.start + headerSize, length);
      const message = this.#receive(opcode, first >= FINAL, inbox.take(headerSize, length));
      if (message !== undefined) return message;
      if (opcode === Opcode.Close) inbox.take(inbox.length, 0);
    }
    // A WebSocket has no half-closed state.
    if (ended && !this.#saidFarewell) throw closeError(CloseCode.Abnormal, "");
  }

  #check(first: number, second: number): void {
    const opcode = first & OPCODE;
    const valid = opcode >= Opcode.Close
      ? opcode <= Opcode.Pong && first >= FINAL && (second & ~MASKED) <= LONGEST_SHORT
      : opcode <= Opcode.Binary &&
        (opcode === Opcode.Continuation) !== (this.#fragmented === Opcode.Continuation);
    if (!valid || first & RESERVED || second >= MASKED === this.#isClient) {
      throw new Violation("A WebSocket frame is malformed or out of order");
    }
  }

  #receive(opcode: number, final: boolean, payload: Uint8Array): Message | undefined {
    if (opcode >= Opcode.Close) return void this.#control(opcode, payload);
    if (!final || opcode === Opcode.Continuation) {
      this.#fragments.add(payload);
      opcode ||= this.#fragmented;
      this.#fragmented = final ? Opcode.Continuation : opcode;
      if (!final) return undefined;
      payload = this.#fragments.take(0, this.#fragments.length);
    }
    return opcode === Opcode.Text ? textOf(payload) : payload;
  }

  #control(opcode: number, payload: Uint8Array): void {
    // A peer that pings and does not read gets no more pongs.
    if (opcode === Opcode.Ping && this.#socket.queued <= HIGH_WATER) {
      this.#socket.write(this.#frame(Opcode.Pong, payload));
    }
    if (opcode !== Opcode.Close) return;
    if (payload.length === 1) throw new Violation("A WebSocket's close code is cut short");
    const code = payload.length === 0 ? CloseCode.NoStatus : payload[0] << 8 | payload[1];
    const error = closeError(code, textOf(payload.subarray(2)));
    const farewell = this.farewell();
    if (farewell !== null) this.#socket.write(farewell);
    if (error !== undefined) throw error;
    this.#socket.close();
  }

  put(message: Message, output: Uint8Array, at: number): number {
    const opcode = typeof message === "string" ? Opcode.Text : Opcode.Binary;
    return this.#put(opcode, message, output, at);
  }

  #frame(opcode: number, payload: Uint8Array): Uint8Array {
    const output = new Uint8Array(LONGEST_HEADER + payload.length);
    return output.subarray(0, this.#put(opcode, payload, output, 0));
  }

  #put(opcode: number, message: Message, output: Uint8Array, at: number): number {
    const sizeFor = (length: number): number =>
      length <= LONGEST_SHORT ? 0 : length <= 0xffff ? 2 : 8;
    const fixed = at + 2 + (this.#isClient ? MASK_SIZE : 0);
    // A text's length in bytes is known only once it is written, so it may have to move.
    const guess = fixed + sizeFor(message.length);
    const length = putContent(message, output, guess);
    const lengthSize = sizeFor(length);
    const start = fixed + lengthSize;
    if (start !== guess) output.copyWithin(start, guess, guess + length);
    output[at] = FINAL | opcode;
    output[at + 1] = lengthSize === 0 ? length : lengthSize === 2 ? LENGTH_IN_2 : LENGTH_IN_8;
    putInteger(length, output, at + 2, lengthSize);
    if (this.#isClient) {
      output[at + 1] |= MASKED;
      putMask(output, start - MASK_SIZE);
      applyMask(output, start, length);
    }
    return start + length;
  }

  farewell(error?: Error): Uint8Array | null {
    if (this.#saidFarewell) return null;
    this.#saidFarewell = true;
    const payload = new Uint8Array(LONGEST_SHORT);
    putInteger(error instanceof Violation ? error.closeCode : CloseCode.Normal, payload, 0, 2);
    const { written } = utf8().encodeInto(error?.message ?? "", payload.subarray(2));
    return this.#frame(Opcode.Close, payload.subarray(0, 2 + written));
  }
}

/** The channel of a socket whose WebSocket handshake is done. */
export function framedWebSocket(socket: ByteSocket, role: "client" | "server"): Channel {
  const framing = new WebSocketFraming(socket, role === "client");
  return new CarriedChannel(new SocketCarrier(socket, framing, "websocket"));
}
