// What differs between transports. `CarriedChannel` adds what they share.

import { TransportError } from "../_errors.ts";
import type { Channel, Message } from "./_channel.ts";

/** Is told what happens on a carrier. */
export interface CarrierEvents {
  /** `next` may have a message. */
  readable(): void;
  /** All that was sent has left. */
  drain(): void;
  /** The peer will send no more. */
  end(): void;
  /** The carrier is gone. */
  close(error?: Error): void;
}

type Shared = "transport" | "address" | "tls" | "queued" | "canStartTls" | "startTls";

/** Marks where messages end. Bytes are the body of a frame, which starts with its kind. */
export interface Carrier extends Pick<Channel, Shared | "pause" | "resume" | "close" | "abort"> {
  /** How many bytes have come that `next` has not given, if `pause` cannot stop them. */
  readonly held: number;
  start(events: CarrierEvents): void;
  /** The next whole message, if any. It throws as soon as one is malformed or over the limit. */
  next(limit: number): Message | undefined;
  send(message: Message): void;
  useFrames(): void;
}

/** How many milliseconds closing waits for a peer that does not read. */
export const CLOSE_TIMEOUT = 5000;

/** RFC 6455 §7.4.1. */
export const CloseCode = {
  Normal: 1000,
  GoingAway: 1001,
  ProtocolError: 1002,
  NoStatus: 1005,
  Abnormal: 1006,
  InvalidData: 1007,
  TooBig: 1009,
} as const;

/** The peer broke a rule. It is told so, where the transport has a way. */
export class Violation extends TransportError {
  readonly closeCode: number;

  constructor(message: string, closeCode: number = CloseCode.ProtocolError) {
    super(message);
    this.closeCode = closeCode;
  }
}

/** The error for a message over the limit. */
export function tooBig(limit: number): Violation {
  const message = `A message has over ${limit} bytes: option "maxMessageSize" raises this limit`;
  return new Violation(message, CloseCode.TooBig);
}

/** Anything that was thrown, as an error. */
export function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new TransportError(String(thrown), { cause: thrown });
}

let decoder: TextDecoder | undefined;
let encoder: TextEncoder | undefined;

/** Reads the text of a message. */
export function textOf(bytes: Uint8Array): string {
  try {
    return (decoder ??= new TextDecoder("utf-8", { fatal: true })).decode(bytes);
  } catch {
    throw new Violation("A message is not valid UTF-8", CloseCode.InvalidData);
  }
}

/** The one encoder of UTF-8. */
export function utf8(): TextEncoder {
  return encoder ??= new TextEncoder();
}

/** The bits of the first byte of a frame's body. */
export const TEXT = 0;
export const BINARY = 1;
export const DEFLATED = 2;
