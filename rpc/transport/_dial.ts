// How a URL, or something that the caller already has, becomes a channel. It is all portable.

import type { Channel } from "./_channel.ts";
import type { Sockets, TlsOptions } from "./_socket.ts";

/** A pair of byte streams, such as a `Deno.Conn`, or `Deno.stdin.readable` and `stdout.writable`. */
export interface StreamPair {
  /** What the peer sends. */
  readonly readable: ReadableStream<Uint8Array>;
  /** What the peer is sent. */
  readonly writable: WritableStream<Uint8Array>;
}

/** A `MessagePort`, a `Worker`, or `self` inside a worker. */
export interface Port {
  /** Sends a message. */
  postMessage(message: unknown): void;
}

/** A program to start, which serves on its standard input and output. It ends with the session. */
export interface Command {
  /** The program. No shell reads it. */
  readonly command: string;
  /** Its arguments. */
  readonly args?: readonly string[];
  /** The folder that it starts in. */
  readonly cwd?: string;
  /** Variables to add to its environment. */
  readonly env?: Readonly<Record<string, string>>;
}

/** A connection that the caller already has. A WebSocket may still be connecting. */
export type Endpoint = StreamPair | Port | WebSocket;

/** A `ws://`, `wss://`, `tcp://`, `tls://` or `unix://` URL, a program, or a connection. */
export type Target = string | URL | Command | Endpoint;

/** The options of `dial`. One that the target has no use for is a `TypeError`. */
export interface DialOptions {
  /** For `tls://` and `wss://`, and for a later `startTls` on `tcp://`. */
  tls?: TlsOptions;
  /** Gives up dialling. It has no effect once connected. */
  signal?: AbortSignal;
}

/**
 * Opens a channel. It rejects with a `TypeError` for a bad target, a `TransportError` that names the
 * place, or the signal's reason. Credentials in a URL are not sent: they are the caller's to read.
 */
export declare function dial(target: Target, options?: DialOptions): Promise<Channel>;

/** The channel of a connection that the caller has, for either side. Throws a `TypeError` if none. */
export declare function channelOf(endpoint: Endpoint): Channel;

/** Loads `./sockets.ts`, in a way that no bundler follows. */
export declare function loadSockets(): Promise<Sockets>;
