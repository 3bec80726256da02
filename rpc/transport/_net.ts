// TCP, TLS and Unix sockets, through the modules of Node that Deno and Bun have too. Plain TCP on
// Deno has a faster way.

import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Server, type Socket } from "node:net";
import type { TlsOptions as ServerOptions } from "node:tls";
import { TransportError } from "../_errors.ts";
import { DenoSocket, listenWithDeno } from "./_deno_socket.ts";
import { NodeSocket, reasonOf, type Securer } from "./_node_socket.ts";
import type { Address, ByteSocket, SocketListener, SocketOptions, TlsOptions } from "./_socket.ts";

/** How many connections may wait to be accepted, if the system allows as many. */
const BACKLOG = 4096;

function placeOf(address: Address): string {
  if ("path" in address) return address.path;
  const { hostname, port } = address;
  return hostname.includes(":") ? `[${hostname}]:${port}` : `${hostname}:${port}`;
}

function nodeAddress(address: Address): { path: string } | { host: string; port: number } {
  return "path" in address ? address : { host: address.hostname, port: address.port };
}

/** The transport that an address means. */
function transportOf(address: Address): string {
  return "path" in address ? "unix" : "tcp";
}

async function clientSecurer(address: Address, tls: TlsOptions = {}): Promise<Securer> {
  const { clientOptions } = await import("./_tls.ts");
  const { connect } = await import("node:tls");
  const options = await clientOptions("path" in address ? "localhost" : address.hostname, tls);
  return (socket) =>
    new Promise((resolve, reject) => {
      const secure = connect({ ...options, socket }, () => resolve(secure));
      secure.on("error", reject).on("close", () => reject(new Error("the connection was closed")));
    });
}

async function serverSecurer(options: ServerOptions): Promise<Securer> {
  const { createServer } = await import("node:tls");
  // Only a server checks a client's certificate, and only one of its own tells whose handshake it was.
  return (socket) =>
    new Promise((resolve, reject) => {
      createServer(options, resolve).on("tlsClientError", reject).emit("connection", socket);
    });
}

function cannotConnect(address: Address, cause: unknown): TransportError {
  return new TransportError(`Cannot connect to ${placeOf(address)}: ${reasonOf(cause)}`, { cause });
}

/** Whether Deno's own sockets will do, whose TLS lacks options that ours has. */
function suitsDeno({ native, secure, tls }: SocketOptions): boolean {
  return native === true && "Deno" in globalThis && !secure && tls === undefined;
}

/** Connects, and gives Node's own socket. */
export async function dialStream(address: Address, options: SocketOptions): Promise<Socket> {
  const { secure, tls, signal } = options;
  const securer = secure ? await clientSecurer(address, tls) : undefined;
  signal?.throwIfAborted();
  let socket: Socket | undefined;
  let giveUp!: () => void;
  try {
    return await new Promise<Socket>((resolve, reject) => {
      signal?.addEventListener("abort", giveUp = () => reject(signal.reason));
      socket = connect({ ...nodeAddress(address), noDelay: true, allowHalfOpen: true }, () => {
        if (securer) securer(socket!).then(resolve, reject);
        else resolve(socket!);
      }).on("error", reject);
    });
  } catch (cause) {
    socket?.destroy();
    signal?.throwIfAborted();
    throw cannotConnect(address, cause);
  } finally {
    signal?.removeEventListener("abort", giveUp);
  }
}

/** Connects. It rejects with a `TransportError` that names the place, or the signal's reason. */
export async function dialSocket(
  address: Address,
  options: SocketOptions = {},
): Promise<ByteSocket> {
  if ("port" in address && suitsDeno(options)) {
    const { signal } = options;
    const conn = await Deno.connect({ ...address, signal }).catch((cause) => {
      signal?.throwIfAborted();
      throw cannotConnect(address, cause);
    });
    return new DenoSocket(conn, address.hostname);
  }
  let securer: Securer | undefined;
  if (!options.secure && "port" in address) {
    // The modules of TLS are slow to load, so they wait unless there are options to check.
    securer = options.tls
      ? await clientSecurer(address, options.tls)
      : async (socket) => (await clientSecurer(address))(socket);
  }
  return new NodeSocket(await dialStream(address, options), transportOf(address), securer);
}

/** Makes a server of Node's listen. */
export async function bindServer(server: Server, address: Address): Promise<SocketListener> {
  const open = new Set<Socket>();
  server.on("connection", (socket: Socket) => {
    open.add(socket.on("close", () => open.delete(socket)));
  });
  server.on("tlsClientError", (_: Error, socket: Socket) => socket.destroy());
  server.listen({ ...nodeAddress(address), backlog: BACKLOG });
  await once(server, "listening");
  // Running out of file descriptors fails one connection, and must not end the process.
  server.on("error", () => {});
  return {
    port: "port" in address ? (server.address() as AddressInfo).port : null,
    close: () => new Promise((resolve) => server.close(() => resolve())),
    destroy: () => open.forEach((socket) => socket.destroy()),
  };
}

/** Listens. With `secure`, only connections whose handshake succeeded reach `accept`. */
export async function listenSocket(
  address: Address,
  accept: (socket: ByteSocket) => void,
  { native, secure, tls }: SocketOptions = {},
): Promise<SocketListener> {
  if ("port" in address && suitsDeno({ native, secure, tls })) {
    return listenWithDeno({ ...address, tcpBacklog: BACKLOG }, accept);
  }
  const options = (secure || tls) && await (await import("./_tls.ts")).serverOptions(tls ?? {});
  const securer = options && !secure ? await serverSecurer(options) : undefined;
  const take = (socket: Socket): void =>
    accept(new NodeSocket(socket, transportOf(address), securer));
  const server = options && secure
    ? (await import("node:tls")).createServer({ ...options, noDelay: true }, take)
    : createServer({ allowHalfOpen: true }, take);
  return await bindServer(server, address);
}
