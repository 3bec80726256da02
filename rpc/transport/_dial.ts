// How a URL, or something that the caller already has, becomes a channel. It is all portable.

import { canLoad, load } from "../_load.ts";
import { hostOf, lookUpUrl, socketPathOf, withoutCredentials } from "../_url.ts";
import type { Channel } from "./_channel.ts";
import { portChannel } from "./_port.ts";
import type { Address, TlsOptions } from "./_socket.ts";
import { socketChannel } from "./_socket_carrier.ts";
import { StreamSocket } from "./_stream_socket.ts";
import { openWebSocket, webSocketChannel } from "./_websocket.ts";
import type * as Sockets from "./sockets.ts";

/**
 * A pair of byte streams, such as a `Deno.Conn`, or `Deno.stdin.readable` and `stdout.writable`.
 * @internal
 */
export interface StreamPair {
  /** What the peer sends. */
  readonly readable: ReadableStream<Uint8Array>;
  /** What the peer is sent. */
  readonly writable: WritableStream<Uint8Array>;
}

/**
 * A `MessagePort`, a `Worker`, or `self` inside a worker.
 * @internal
 */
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

/**
 * A `ws://`, `wss://`, `tcp://`, `tls://` or `unix://` URL, a program, or a connection.
 * @internal
 */
export type Target = string | URL | Command | Endpoint;

/** The options of `dial`. One that the target has no use for is a `TypeError`. */
export interface DialOptions {
  /** For `tls://` and `wss://`, and for a later `startTls` on `tcp://`. */
  tls?: TlsOptions;
  /** Gives up dialling. It has no effect once connected. */
  signal?: AbortSignal;
}

/** Loads `./sockets.ts`, in a way that no bundler follows. */
export function loadSockets(): Promise<typeof Sockets> {
  return load("transport/sockets", "sockets or processes");
}

/** The host and port of a URL whose scheme has no usual port. */
export function tcpAddressOf(url: URL): Address {
  if (url.hostname === "" || url.port === "" || url.pathname.length > 1) {
    const form = `${url.protocol}//HOST:PORT`;
    throw new TypeError(`Cannot use "${withoutCredentials(url)}": it must be ${form}`);
  }
  return { hostname: hostOf(url), port: Number(url.port) };
}

function refuseTls({ tls }: DialOptions, what: string): void {
  if (tls !== undefined) throw new TypeError(`Cannot use option "tls" with ${what}`);
}

async function overWebSocket(url: URL, options: DialOptions): Promise<Channel> {
  if (url.protocol === "ws:") refuseTls(options, "ws://");
  const bare = new URL(withoutCredentials(url).replace(/#.*/s, ""));
  // Keys are often put in the query, so errors leave it out.
  const place = bare.href.replace(/\?.*/s, "");
  if (canLoad() || typeof WebSocket === "undefined") {
    return await (await loadSockets()).dialWebSocket(bare, place, options);
  }
  refuseTls(options, "the runtime's own WebSocket");
  return await openWebSocket(bare, place, options.signal);
}

async function overTcp(url: URL, { tls, signal }: DialOptions): Promise<Channel> {
  const address = tcpAddressOf(url);
  const options = { native: true, secure: url.protocol === "tls:", tls, signal };
  return socketChannel(await (await loadSockets()).dialSocket(address, options));
}

async function overUnix(url: URL, options: DialOptions): Promise<Channel> {
  refuseTls(options, "unix://");
  const address = { path: socketPathOf(url) };
  return socketChannel(await (await loadSockets()).dialSocket(address, { signal: options.signal }));
}

const SCHEMES = {
  "ws:": overWebSocket,
  "wss:": overWebSocket,
  "tcp:": overTcp,
  "tls:": overTcp,
  "unix:": overUnix,
};

/**
 * Opens a channel. It rejects with a `TypeError` for a bad target, a `TransportError` that names the
 * place, or the signal's reason. Credentials in a URL are not sent: they are the caller's to read.
 */
export async function dial(target: Target, options: DialOptions = {}): Promise<Channel> {
  options.signal?.throwIfAborted();
  if (typeof target === "string" || target instanceof URL) {
    const { url, row: open } = lookUpUrl(target, SCHEMES);
    return await open(url, options);
  }
  refuseTls(options, "anything but a URL");
  if (typeof (target as Command | null)?.command !== "string") return channelOf(target as Endpoint);
  return socketChannel(await (await loadSockets()).spawnSocket(target as Command));
}

/** The channel of a connection that the caller has, for either side. Throws a `TypeError` if none. */
export function channelOf(endpoint: Endpoint): Channel {
  const { postMessage, readable, writable, send, addEventListener } = Object(endpoint);
  if (postMessage) return portChannel(endpoint as Port);
  if (readable?.getReader && writable?.getWriter) {
    return socketChannel(new StreamSocket(endpoint as StreamPair));
  }
  if (send && addEventListener) return webSocketChannel(endpoint as WebSocket);
  throw new TypeError(
    "A connection must be a WebSocket, a MessagePort, a worker or { readable, writable }",
  );
}
