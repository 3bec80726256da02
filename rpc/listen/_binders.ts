// How each kind of URL is listened at. Each loads only the modules that it needs.

import type { PerlListenOptions } from "../perl/_options.ts";
import { isLoopback } from "../server/_origins.ts";
import type { ServerParts } from "../server/_server.ts";
import type { Address, ByteSocket, TlsOptions } from "../transport/_socket.ts";
import { socketChannel } from "../transport/_socket_carrier.ts";
import { type Accepted, type Binding, bindingOf, type Handler, type Served } from "./_binding.ts";
import { requireTls } from "./_require_tls.ts";

/** What a listener is to serve, and how. */
export interface Plan {
  readonly server: ServerParts;
  readonly url: URL;
  readonly tls: TlsOptions | undefined;
  readonly perl: PerlListenOptions | undefined;
  /** Takes each lasting connection, so that closing the listener drains it. */
  readonly accepted: Accepted;
}

/** Starts listening. */
export type Bind = (plan: Plan, address: Address) => Promise<Binding>;

function handlerOf({ server, url, tls, accepted }: Plan, address: Address): Handler {
  const loopback = "port" in address && isLoopback(url.hostname);
  const site = { loopback, secure: tls !== undefined, onSession: accepted.add };
  const path = "port" in address ? url.pathname : url.searchParams.get("path") ?? "/";
  return (request, info) => {
    if (path !== "/" && new URL(request.url).pathname !== path) {
      return Promise.resolve(new Response(`The service is at ${path}\n`, { status: 404 }));
    }
    return server.http.handle(request, info, site);
  };
}

function serveSocket({ server, accepted, tls }: Plan, socket: ByteSocket): Served {
  const channel = socketChannel(socket);
  if (tls?.ca !== undefined && channel.tls === null) requireTls(channel);
  const served = server.sessions.accept(channel);
  accepted.add(served);
  return served;
}

/** Serves HTTP and WebSocket. */
export const bindHttp: Bind = async (plan, address) => {
  const tls = plan.tls && await (await import("../transport/_tls.ts")).serverOptions(plan.tls);
  // Deno's own server is the faster at HTTP. It cannot ask for certificates or hold a WebSocket back.
  const native = "Deno" in globalThis && plan.url.protocol.startsWith("http") && !tls?.requestCert;
  const { serveHttp } = native ? await import("./_deno.ts") : await import("./_node.ts");
  return await serveHttp(address, handlerOf(plan, address), tls);
};

/** Serves sessions on TCP or TLS. */
export const bindTcp: Bind = async (plan, address) => {
  const { listenSocket } = await import("../transport/_net.ts");
  const options = { native: true, secure: plan.url.protocol === "tls:", tls: plan.tls };
  return bindingOf(await listenSocket(address, (socket) => serveSocket(plan, socket), options));
};

/** Serves HTTP and sessions on one Unix socket. */
export const bindUnix: Bind = async (plan, address) => {
  const { serveBoth } = await import("./_unix.ts");
  return await serveBoth(address, handlerOf(plan, address), (socket) => serveSocket(plan, socket));
};

/** Serves one session on standard input and output. */
export const bindStdio: Bind = async (plan) => {
  const socket = (await import("../transport/_stdio.ts")).stdioSocket();
  const exhausted = serveSocket(plan, socket).closed.then(() => {});
  return { port: null, exhausted, drain: () => exhausted, destroy: () => socket.abort() };
};

/** Serves Event::RPC, PlRPC or pRPC. */
export const bindPerl: Bind = async (plan, address) => {
  return await (await import("../perl/_bind.ts")).bindPerl(plan, address);
};
