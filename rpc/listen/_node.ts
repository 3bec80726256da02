import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { createServer as createSecureServer } from "node:https";
import type { AddressInfo } from "node:net";
import type { ServeHttp } from "./_binding.ts";

function toRequest(incoming: IncomingMessage, scheme: string, signal: AbortSignal): Request {
  const { method, rawHeaders, url } = incoming;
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
  return new Request(new URL(url!, `${scheme}://${headers.get("host") ?? "localhost"}`), init);
}

/** Serves with `node:http`, on Node and Bun. */
export const serveHttp: ServeHttp = async (address, handle, certificate) => {
  async function answer(incoming: IncomingMessage, outgoing: ServerResponse): Promise<void> {
    const controller = new AbortController();
    outgoing.on("close", () => outgoing.writableEnded || controller.abort());
    const request = toRequest(incoming, certificate ? "https" : "http", controller.signal);
    const info = { remoteAddr: { hostname: incoming.socket.remoteAddress } };
    const response = await handle(request, info);
    const body = new Uint8Array(await response.arrayBuffer());
    for (const [name, value] of response.headers) outgoing.setHeader(name, value);
    if (!server.listening) outgoing.setHeader("connection", "close");
    outgoing.statusCode = response.status;
    outgoing.end(body);
  }
  const server = certificate ? createSecureServer(certificate) : createServer();
  server.on("request", (incoming, outgoing) => {
    // `Request` refuses some methods, targets and hosts that the HTTP parser lets through.
    answer(incoming, outgoing).catch(() => outgoing.writeHead(400, { connection: "close" }).end());
  });
  server.listen("path" in address ? address : { host: address.hostname, port: address.port });
  await once(server, "listening");
  return {
    port: "port" in address ? (server.address() as AddressInfo).port : null,
    drain: () => new Promise((resolve) => server.close(() => resolve())),
    destroy: () => server.closeAllConnections(),
  };
};
