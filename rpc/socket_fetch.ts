/**
 * The transport of `unix://` and `scgi://` URLs, on Deno, Node and Bun. A client loads it by itself,
 * unless it has been bundled: then pass it as the option `fetch`.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { TransportError, XmlRpcClient } from "@tagwire/tagwire/rpc/client";
 * import { socketFetch } from "@tagwire/tagwire/rpc/socket-fetch";
 *
 * const client = new XmlRpcClient("unix:///no/such/supervisor.sock", { fetch: socketFetch });
 * await assert.rejects(client.call("supervisor.getState"), TransportError);
 * ```
 *
 * @module
 */

import { request as httpRequest } from "node:http";
import { connect } from "node:net";
import { decompress } from "./_body.ts";
import { hostOf, lookUpUrl, socketPathOf } from "./_url.ts";
import type { FetchInit } from "./client/_options.ts";

const USUAL_PATH = "/RPC2";
const LONGEST_HEAD = 1 << 16;

interface Reply {
  status: number;
  headers: Headers;
  /** The chunks of the body. Returning early closes the connection. */
  chunks: AsyncIterator<Uint8Array>;
}

/** HTTP on a Unix socket. Deno's `fetch` would ask as it asks a proxy, which supervisord refuses. */
function overUnix(url: URL, { headers, body, signal }: FetchInit): Promise<Reply> {
  return new Promise((resolve, reject) => {
    const request = httpRequest({
      socketPath: socketPathOf(url),
      path: url.searchParams.get("path") ?? USUAL_PATH,
      method: "POST",
      agent: false,
      signal,
      headers: {
        "host": "localhost",
        "accept-encoding": "gzip",
        ...Object.fromEntries(headers),
        "content-length": body.length,
      },
    }, (reply) => {
      const pairs = Object.entries(reply.headers).flatMap(([name, values]) =>
        [values ?? []].flat().map((value): [string, string] => [name, value])
      );
      const chunks = reply[Symbol.asyncIterator]();
      resolve({ status: reply.statusCode!, headers: new Headers(pairs), chunks });
    });
    request.on("error", reject).end(body);
  });
}

function scgiHead(path: string, { headers, body }: FetchInit): Uint8Array {
  const variables = [["CONTENT_LENGTH", body.length], ["SCGI", 1], ["REQUEST_METHOD", "POST"]];
  variables.push(["REQUEST_URI", path]);
  for (const [name, value] of headers) {
    const variable = name.toUpperCase().replaceAll("-", "_");
    if (variable === "CONTENT_LENGTH") continue;
    variables.push([variable === "CONTENT_TYPE" ? variable : `HTTP_${variable}`, value]);
  }
  const text = `${variables.flat().join("\0")}\0`;
  return Uint8Array.from(`${text.length}:${text},`, (char) => char.charCodeAt(0));
}

/** Reads the header lines of a CGI reply (RFC 3875 §6). */
async function readCgiHead(
  source: AsyncIterator<Uint8Array>,
): Promise<{ headers: Headers; rest: Uint8Array }> {
  for (let head = ""; head.length < LONGEST_HEAD;) {
    const { done, value } = await source.next();
    if (done) throw new Error("The connection closed before a reply came");
    const before = head.length;
    for (const byte of value.subarray(0, LONGEST_HEAD)) head += String.fromCharCode(byte);
    const end = /\r?\n\r?\n/.exec(head);
    if (end === null || end.index > LONGEST_HEAD) continue;
    const lines = head.slice(0, end.index).replace(/^HTTP\/[\d.]+/, "Status:").split(/\r?\n/);
    const headers = new Headers(lines.map((line) => line.split(/:(.*)/, 2) as [string, string]));
    return { headers, rest: value.subarray(end.index + end[0].length - before) };
  }
  throw new Error(`The reply does not start with SCGI's headers of at most ${LONGEST_HEAD} bytes`);
}

async function overScgi(url: URL, init: FetchInit): Promise<Reply> {
  const tcp = url.port !== "";
  if (!tcp && url.pathname === "") {
    throw new Error("An scgi:// URL needs a port or a socket's file");
  }
  const socket = tcp ? connect(Number(url.port), hostOf(url)) : connect(socketPathOf(url));
  const abort = (): void => void socket.destroy(new Error("The call was given up"));
  init.signal.addEventListener("abort", abort, { once: true });
  const source: AsyncIterator<Uint8Array> = socket[Symbol.asyncIterator]();
  const path = url.searchParams.get("path") ?? ((tcp && url.pathname) || USUAL_PATH);
  socket.setNoDelay(true).write(scgiHead(path, init));
  socket.write(init.body);
  const { headers, rest } = await readCgiHead(source).catch((error: unknown) => {
    socket.destroy();
    throw error;
  });
  async function* body(): AsyncGenerator<Uint8Array> {
    const length = Number(headers.get("content-length") ?? Infinity);
    let received = rest.length;
    try {
      yield rest.subarray(0, length);
      while (received < length) {
        const { done, value } = await source.next();
        if (done && length === Infinity) return;
        if (done) throw new Error(`The reply ended after ${received} of ${length} bytes`);
        yield value.subarray(0, length - received);
        received += value.length;
      }
    } finally {
      socket.destroy();
    }
  }
  return { status: parseInt(headers.get("status") ?? "200"), headers, chunks: body() };
}

const SCHEMES = { "unix:": overUnix, "scgi:": overScgi };

/** Posts a body to a `unix://` or `scgi://` URL, and gives the reply as `fetch` would. */
export async function socketFetch(address: string, init: FetchInit): Promise<Response> {
  init.signal.throwIfAborted();
  const { url, row: post } = lookUpUrl(address, SCHEMES);
  const { status, headers, chunks } = await post(url, init);
  const stream = new ReadableStream<Uint8Array>({
    async pull(controller): Promise<void> {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: async (): Promise<void> => void await chunks.return?.(),
  });
  const body = decompress(stream, headers.get("content-encoding")) ?? stream;
  return new Response([204, 205, 304].includes(status) ? null : body, { status, headers });
}
