/**
 * Puts a server on a port or a Unix socket, on Deno, Node and Bun.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { XmlRpcClient } from "@tagwire/tagwire/rpc/client";
 * import { listen } from "@tagwire/tagwire/rpc/listen";
 * import { RpcServer } from "@tagwire/tagwire/rpc/server";
 *
 * const server = new RpcServer({ methods: { ping: () => "pong" } });
 * await using listener = await listen(server, "http://127.0.0.1:0");
 * assert.equal(await new XmlRpcClient(listener.url).call("ping"), "pong");
 * ```
 *
 * @module
 */

import { limitOf, LONGEST_DELAY } from "./_options.ts";
import { hostOf, lookUpUrl, socketPathOf, withoutCredentials } from "./_url.ts";
import type { Address, Binding, Certificate } from "./listen/_binding.ts";
import { isLoopback } from "./server/_origins.ts";
import { partsOf, type RpcServer, type ServerParts } from "./server/_server.ts";

/** The options of {@linkcode listen}. */
export interface ListenOptions {
  /** The certificate chain in PEM, for `https://`. */
  cert?: string;
  /** Its private key in PEM. */
  key?: string;
  /** Closes the listener. */
  signal?: AbortSignal;
  /** How many milliseconds closing waits for calls in flight. The default is 30,000. */
  drainTimeout?: number;
}

/** A server that is listening. */
export interface Listener extends AsyncDisposable {
  /** Where it listens, with the port that the system chose for port 0. */
  readonly url: string;
  /** Resolves once it has closed: to true, or to false if calls in flight had to be given up. */
  readonly finished: Promise<boolean>;
  /** Takes no more calls, finishes those in flight, and resolves as `finished` does. */
  close(): Promise<boolean>;
}

interface Scheme {
  /** Whether it needs a certificate. */
  readonly secure: boolean;
  addressOf(url: URL): Address;
  bind(
    server: ServerParts,
    url: URL,
    address: Address,
    certificate?: Certificate,
  ): Promise<Binding>;
}

async function bindHttp(
  { http }: ServerParts,
  url: URL,
  address: Address,
  certificate?: Certificate,
): Promise<Binding> {
  const { serveHttp } = "Deno" in globalThis
    ? await import("./listen/_deno.ts")
    : await import("./listen/_node.ts");
  const loopback = "port" in address && isLoopback(url.hostname);
  const path = "port" in address ? url.pathname : url.searchParams.get("path") ?? "/";
  return await serveHttp(address, (request, info) => {
    if (path === "/" || new URL(request.url).pathname === path) {
      return http.handle(request, info, loopback);
    }
    return Promise.resolve(new Response(`The service is at ${path}\n`, { status: 404 }));
  }, certificate);
}

function tcp(usualPort: number): (url: URL) => Address {
  return (url) => ({ hostname: hostOf(url), port: Number(url.port || usualPort) });
}

const SCHEMES: Readonly<Record<string, Scheme>> = {
  "http:": { secure: false, addressOf: /* @__PURE__ */ tcp(80), bind: bindHttp },
  "https:": { secure: true, addressOf: /* @__PURE__ */ tcp(443), bind: bindHttp },
  "unix:": { secure: false, addressOf: (url) => ({ path: socketPathOf(url) }), bind: bindHttp },
};

function certificateFor(
  url: URL,
  secure: boolean,
  options: ListenOptions,
): Certificate | undefined {
  const { cert, key } = options;
  if (secure && cert && key) return { cert, key };
  if (!secure && cert === undefined && key === undefined) return undefined;
  const rule = secure ? "needs" : "has no use for";
  throw new TypeError(`Cannot listen: ${url.protocol}// ${rule} the options "cert" and "key"`);
}

async function clearSocketFile(address: Address): Promise<void> {
  if (!("path" in address)) return;
  await (await import("./listen/_socket_file.ts")).removeDeadSocket(address.path);
}

/** Waits for the calls in flight, and tells whether they all finished in time. */
async function drain(binding: Binding, timeout: number): Promise<boolean> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const late = new Promise<false>((resolve) => {
    timer = setTimeout(resolve, Math.min(timeout, LONGEST_DELAY), false);
  });
  const drained = await Promise.race([binding.drain().then(() => true), late]);
  clearTimeout(timer);
  if (!drained) binding.destroy();
  return drained;
}

/**
 * Listens at an `http://`, `https://` or `unix://` URL. With no host, as in `http://:8000`, that is
 * on loopback. With a path, only that path is served.
 */
export async function listen(
  server: RpcServer,
  address: string | URL,
  options: ListenOptions = {},
): Promise<Listener> {
  const { url, row } = lookUpUrl(String(address).replace("://:", "://127.0.0.1:"), SCHEMES);
  if (url.href !== withoutCredentials(url)) {
    throw new TypeError('Cannot listen with credentials in the URL: use the option "authenticate"');
  }
  const { signal } = options;
  const timeout = limitOf("drainTimeout", options.drainTimeout, 30_000);
  const certificate = certificateFor(url, row.secure, options);
  const place = row.addressOf(url);
  signal?.throwIfAborted();
  await clearSocketFile(place);
  const binding = await row.bind(partsOf(server), url, place, certificate);
  if (binding.port !== null) url.port = `${binding.port}`;

  let stop!: () => void;
  const finished = new Promise<void>((resolve) => stop = resolve).then(async () => {
    signal?.removeEventListener("abort", stop);
    const drained = await drain(binding, timeout);
    await clearSocketFile(place);
    return drained;
  });
  signal?.addEventListener("abort", stop);
  if (signal?.aborted) stop();
  const close = (): Promise<boolean> => (stop(), finished);
  return { url: url.href, finished, close, [Symbol.asyncDispose]: async () => void await close() };
}
