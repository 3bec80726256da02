// HTTP and WebSocket with `node:http`, which Deno and Bun have too.

import { Buffer } from "node:buffer";
import {
  createServer,
  IncomingMessage,
  type Server,
  type ServerResponse,
  STATUS_CODES,
} from "node:http";
import { createServer as createSecureServer } from "node:https";
import type { Socket } from "node:net";
import type { TlsOptions as ServerOptions } from "node:tls";
import { bindServer } from "../transport/_net.ts";
import { plainAddress } from "../transport/_socket.ts";
import type { UpgradeEnv } from "../transport/_upgrade.ts";
import { acceptWebSocket } from "../transport/_websocket_handshake.ts";
import type { Handler, ServeHttp } from "./_binding.ts";

/** The scheme is the listener's whatever the target says, and a target such as `//a` is a path. */
function urlOf({ url = "/", headers }: IncomingMessage, scheme: string): string {
  const isPath = url.startsWith("/");
  const named = new URL(isPath ? "/" : url, `${scheme}://${headers.host ?? "localhost"}`);
  return `${scheme}://${named.host}${isPath ? url : named.pathname + named.search}`;
}

function toRequest(incoming: IncomingMessage, scheme: string, signal: AbortSignal): Request {
  const { method, rawHeaders } = incoming;
  const headers = new Headers();
  for (let i = 0; i < rawHeaders.length; i += 2) headers.append(rawHeaders[i], rawHeaders[i + 1]);
  const chunks = incoming[Symbol.asyncIterator]();
  // Cancelling does nothing, so that a body that is refused leaves the socket open for the answer.
  const body = method !== "POST" ? null : new ReadableStream({
    async pull(controller): Promise<void> {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
  });
  const init = { method, headers, body, signal, duplex: "half" };
  return new Request(urlOf(incoming, scheme), init);
}

function envOf(socket: Socket): UpgradeEnv {
  return { remoteAddr: { hostname: plainAddress(socket.remoteAddress) ?? undefined } };
}

function asksForWebSocket({ headers }: IncomingMessage): boolean {
  return headers.upgrade?.toLowerCase() === "websocket";
}

/** Java and curl offer HTTP/2 as an upgrade of a call, which must be served as if they had not. */
function upgradeOptions(): object {
  const offered = new WeakSet<IncomingMessage>();
  class Incoming extends IncomingMessage {}
  // This is for runtimes that lack `shouldUpgradeCallback`.
  Object.defineProperty(Incoming.prototype, "upgrade", {
    get(this: IncomingMessage): boolean {
      return offered.has(this) && asksForWebSocket(this);
    },
    set(this: IncomingMessage, isOffered: boolean): void {
      if (isOffered) offered.add(this);
      else offered.delete(this);
    },
  });
  return { IncomingMessage: Incoming, shouldUpgradeCallback: asksForWebSocket };
}

/** An HTTP server, which can listen or be given its connections. */
export class HttpServer {
  readonly server: Server;
  readonly #handle: Handler;
  readonly #scheme: string;
  /** The connections that speak HTTP, each with how many of its requests are being answered. */
  readonly #busy = new Map<Socket, number>();
  #isDraining = false;

  constructor(handle: Handler, tls?: ServerOptions) {
    const options = { ...upgradeOptions(), ...tls };
    this.#handle = handle;
    this.#scheme = tls ? "https" : "http";
    this.server = tls ? createSecureServer(options) : createServer(options);
    this.server.on(tls ? "secureConnection" : "connection", (socket: Socket) => {
      this.#busy.set(socket.on("close", () => this.#busy.delete(socket)), 0);
    });
    // `Request` refuses some methods, targets and hosts that the HTTP parser lets through.
    this.server.on("request", (incoming, outgoing) => {
      this.#answer(incoming, outgoing)
        .catch(() => outgoing.writeHead(400, { connection: "close" }).end());
    });
    this.server.on("upgrade", (incoming, socket, rest) => {
      this.#upgrade(incoming, socket as Socket, rest).catch(() => socket.destroy());
    });
  }

  #count(socket: Socket, change: number): void {
    const count = this.#busy.get(socket);
    if (count !== undefined) this.#busy.set(socket, count + change);
  }

  async #answer(incoming: IncomingMessage, outgoing: ServerResponse): Promise<void> {
    const { socket } = incoming;
    const controller = new AbortController();
    this.#count(socket, 1);
    outgoing.on("close", () => {
      this.#count(socket, -1);
      if (!outgoing.writableEnded) controller.abort();
      if (this.#isDraining && this.#busy.get(socket) === 0) socket.end();
    });
    const request = toRequest(incoming, this.#scheme, controller.signal);
    const response = await this.#handle(request, envOf(socket));
    const body = new Uint8Array(await response.arrayBuffer());
    for (const [name, value] of response.headers) outgoing.setHeader(name, value);
    if (this.#isDraining) outgoing.setHeader("connection", "close");
    outgoing.statusCode = response.status;
    outgoing.end(body);
  }

  async #upgrade(incoming: IncomingMessage, socket: Socket, rest: Uint8Array): Promise<void> {
    let isAccepted = false;
    this.#busy.delete(socket);
    socket.on("error", () => {}).setTimeout(0).pause();
    if (rest.length > 0) socket.unshift(rest);
    const env: UpgradeEnv = {
      ...envOf(socket),
      acceptWebSocket(key) {
        isAccepted = true;
        return acceptWebSocket(socket, socket.remoteAddress ? "tcp" : "unix", key);
      },
    };
    const request = toRequest(incoming, this.#scheme, new AbortController().signal);
    const response = await this.#handle(request, env);
    if (isAccepted) return;
    const body = new Uint8Array(await response.arrayBuffer());
    const lines = [...response.headers, ["content-length", body.length], ["connection", "close"]]
      .map(([name, value]) => `${name}: ${value}\r\n`);
    const head = `HTTP/1.1 ${response.status} ${STATUS_CODES[response.status]}\r\n`;
    const reply = Buffer.concat([Buffer.from(`${head}${lines.join("")}\r\n`), body]);
    socket.resume().end(reply, () => socket.destroy());
  }

  /** Closes the connections that are idle, and each of the others once it is. */
  drain(): void {
    this.#isDraining = true;
    for (const [socket, count] of this.#busy) if (count === 0) socket.destroy();
  }
}

/** Serves with `node:http`. */
export const serveHttp: ServeHttp = async (address, handle, tls) => {
  const http = new HttpServer(handle, tls);
  const { port, close, destroy } = await bindServer(http.server, address);
  return { port, drain: () => (http.drain(), close()), destroy };
};
