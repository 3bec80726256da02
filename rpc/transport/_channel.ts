// The seam between a session and whatever carries its messages. Nothing here touches a runtime.

import type { TlsState } from "./_socket.ts";

/** A JSON text, which has no line break in it, or bytes. */
export type Message = string | Uint8Array;

/** Is told what happens on a channel: never from inside a call of the channel's own methods. */
export interface Receiver {
  /** A whole message came. Its bytes are the receiver's to keep. A throw aborts the channel. */
  message(message: Message): void;
  /** `queued` has been above `HIGH_WATER`, and is now 0. */
  drain?(): void;
  /**
   * The peer will send no more, but may still read, as `nc` does. The receiver must `close` when it
   * has answered. Without this method the channel closes by itself.
   */
  end?(): void;
  /** The channel is gone, by either side's doing. Called once, and last. A failure is passed. */
  close(error?: Error): void;
}

/** Carries whole messages both ways, in order. */
export interface Channel {
  /** `"websocket"`, `"tcp"`, `"unix"`, `"stdio"`, `"port"` or `"streams"`. TLS is told by `tls`. */
  readonly transport: string;
  /** The peer's IP address, if it has one. */
  readonly address: string | null;
  /** Null unless the connection is encrypted. */
  readonly tls: TlsState | null;
  /**
   * How many bytes were sent and have not left this process. The channel sets no limit: the sender
   * must hold back, `pause` or `abort`. It is always 0 where the runtime hides it (ports, Workers).
   */
  readonly queued: number;
  /** Whether `startTls` can work: on plain TCP, and for a server only if it has a certificate. */
  readonly canStartTls: boolean;
  /**
   * The most bytes that a message from the peer may have, before and after decompression. One more
   * closes the channel with a `TransportError` that names the option "maxMessageSize". It starts as
   * `USUAL_MESSAGE_SIZE` and can be changed at any time, as after a login.
   */
  maxMessageSize: number;
  /** If set, `abort` does not drop what is queued, and sends what this gives as the last message. */
  lastWords?: (error?: Error) => Message;
  /** Starts delivery. Call it once. Nothing that came before is lost, a close included. */
  start(receiver: Receiver): void;
  /**
   * Sends a message in one write, which others of the same tick may share. Bytes need `useFrames`
   * first, and must not be changed afterwards. It never throws for the state of the connection: a
   * failure comes as `close`, and what is sent after that is dropped.
   */
  send(message: Message): void;
  /**
   * Delivers nothing until `resume`. A socket stops reading. WebSockets and ports cannot, so they
   * hold what comes, and fail once that passes four times `maxMessageSize`. If the connection goes
   * meanwhile, `close` is not held back and what was held is dropped.
   */
  pause(): void;
  /** Undoes `pause`. */
  resume(): void;
  /**
   * Moves both directions from one JSON text a line to frames, which carry text or bytes. Call it
   * inside `Receiver.message` (or while paused from there), so that it holds from the next byte: the
   * asking side on the answer, having sent nothing since it asked; the other just after it sends
   * that answer. With `compress`, which both sides must agree on, large messages are deflated.
   */
  useFrames(options?: { compress?: boolean }): void;
  /**
   * Starts TLS, in the role and with the options that the channel was dialled or accepted with. Call
   * it at the same point as `useFrames`. What is sent meanwhile waits, and goes encrypted. On failure,
   * as when more plain text follows the message, it rejects and the channel closes with that error.
   */
  startTls(): Promise<void>;
  /** Delivers no more, sends what is queued, and closes. A peer that does not read gets 5 seconds. */
  close(): void;
  /** Closes now and drops what is queued. The receiver's `close` gets the error. */
  abort(error?: Error): void;
}

/** What takes the channels that a listener accepts: `partsOf(server).sessions`. */
export interface Acceptor {
  /**
   * Serves a channel, or closes it if there are too many. `close` of the result takes no more calls,
   * and closes once those in flight are answered. `closed` resolves when it is gone for any reason.
   */
  accept(channel: Channel): { close(): unknown; readonly closed: Promise<unknown> };
}

/** The default of `maxMessageSize`: 8 MiB. */
export const USUAL_MESSAGE_SIZE = 8 << 20;

/** A sender that finds `queued` above this can wait for `drain`. */
export const HIGH_WATER = 1 << 16;
