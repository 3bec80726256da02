/**
 * Puts a server on a port, a Unix socket or standard input and output, on Deno, Node and Bun.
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

import { checkNames, limitOf, LONGEST_DELAY } from "./_options.ts";
import { hostOf, lookUpUrl, socketPathOf, withoutCredentials } from "./_url.ts";
import { Accepted, type Binding } from "./listen/_binding.ts";
import { type Bind, bindHttp, bindPerl, bindStdio, bindTcp, bindUnix } from "./listen/_binders.ts";
import type { PerlListenOptions } from "./perl/_options.ts";
import { partsOf, type RpcServer } from "./server/_server.ts";
import { tcpAddressOf } from "./transport/_dial.ts";
import type { Address, TlsOptions } from "./transport/_socket.ts";

/** The options of {@linkcode listen}. */
export interface ListenOptions {
  /** The certificate chain in PEM. With one, `tcp://` lets a caller start TLS in mid-connection. */
  cert?: string;
  /** Its private key in PEM. */
  key?: string;
  /** The passphrase of an encrypted key. */
  passphrase?: string;
  /**
   * Makes TLS require a client certificate that one of these authorities has signed: PEM text, a
   * file, a folder of such files, or a list of these.
   */
  ca?: string | readonly string[];
  /** The formats, compression and keys of Perl's protocols. */
  perl?: PerlListenOptions;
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
  /** Whether it takes a certificate. */
  readonly tls: "never" | "optional" | "always";
  addressOf(url: URL): Address | null;
  readonly bind: Bind;
}

function portOr(usual: number): (url: URL) => Address {
  return (url) => ({ hostname: hostOf(url), port: Number(url.port || usual) });
}

function noAddress(url: URL): null {
  if (/^stdio:\/*$/.test(url.href)) return null;
  throw new TypeError(`Cannot listen at "${url}": "stdio:" has nothing after it`);
}

const SCHEMES: Readonly<Record<string, Scheme>> = {
  "http:": { tls: "never", addressOf: /* @__PURE__ */ portOr(80), bind: bindHttp },
  "https:": { tls: "always", addressOf: /* @__PURE__ */ portOr(443), bind: bindHttp },
  "ws:": { tls: "never", addressOf: /* @__PURE__ */ portOr(80), bind: bindHttp },
  "wss:": { tls: "always", addressOf: /* @__PURE__ */ portOr(443), bind: bindHttp },
  "tcp:": { tls: "optional", addressOf: tcpAddressOf, bind: bindTcp },
  "tls:": { tls: "always", addressOf: tcpAddressOf, bind: bindTcp },
  "unix:": { tls: "never", addressOf: (url) => ({ path: socketPathOf(url) }), bind: bindUnix },
  "stdio:": { tls: "never", addressOf: noAddress, bind: bindStdio },
  "event-rpc:": { tls: "optional", addressOf: tcpAddressOf, bind: bindPerl },
  "plrpc:": { tls: "optional", addressOf: tcpAddressOf, bind: bindPerl },
  "prpc:": { tls: "optional", addressOf: tcpAddressOf, bind: bindPerl },
};

const OPTIONS: readonly (keyof ListenOptions)[] = [
  "cert",
  "key",
  "passphrase",
  "ca",
  "perl",
  "signal",
  "drainTimeout",
];

function tlsFor(url: URL, scheme: Scheme, options: ListenOptions): TlsOptions | undefined {
  const { cert, key, passphrase, ca } = options;
  const isAsked = (cert ?? key ?? passphrase ?? ca) !== undefined;
  if (scheme.tls !== "always" && !isAsked) return undefined;
  if (scheme.tls !== "never" && cert && key) return { cert, key, passphrase, ca };
  const rule = scheme.tls === "never"
    ? 'has no use for the options "cert", "key", "passphrase" and "ca"'
    : 'needs the options "cert" and "key" for TLS';
  throw new TypeError(`Cannot listen: ${url.protocol}// ${rule}`);
}

async function clearSocketFile(address: Address | null): Promise<void> {
  if (address === null || !("path" in address)) return;
  await (await import("./listen/_socket_file.ts")).removeDeadSocket(address.path);
}

/** Waits for the calls in flight, and tells whether they all finished in time. */
async function drain(binding: Binding, accepted: Accepted, timeout: number): Promise<boolean> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const late = new Promise<false>((resolve) => {
    timer = setTimeout(resolve, Math.min(timeout, LONGEST_DELAY), false);
  });
  const sessions = accepted.close(Infinity);
  const done = Promise.all([binding.drain(sessions), sessions]).then(() => true);
  const drained = await Promise.race([done, late]);
  clearTimeout(timer);
  if (drained) return true;
  await accepted.close(0);
  binding.destroy();
  return false;
}

/**
 * Listens at a URL. With no host, as in `tcp://:7000`, that is on loopback.
 *
 * - `http://`, `https://`, `ws://` and `wss://` serve calls over HTTP, and sessions over WebSocket.
 *   With a path, only that path is served.
 * - `tcp://` and `tls://` serve sessions and plain JSON-RPC.
 * - `unix://` serves all of these.
 * - `stdio:` serves the one session of the process that started this one, and then closes.
 * - `event-rpc://`, `plrpc://` and `prpc://` serve Perl's clients, in TLS if there is a certificate.
 */
export async function listen(
  server: RpcServer,
  address: string | URL,
  options: ListenOptions = {},
): Promise<Listener> {
  const { url, row } = lookUpUrl(String(address).replace("://:", "://127.0.0.1:"), SCHEMES);
  if (url.href !== withoutCredentials(url)) {
    throw new TypeError('Cannot listen with credentials in the URL: use the option "users"');
  }
  checkNames("listen()", options, OPTIONS);
  const { signal, perl } = options;
  if (perl !== undefined && row.bind !== bindPerl) {
    throw new TypeError(`Cannot listen: ${url.protocol}// has no use for the option "perl"`);
  }
  const timeout = limitOf("drainTimeout", options.drainTimeout, 30_000);
  const tls = tlsFor(url, row, options);
  const place = row.addressOf(url);
  const parts = partsOf(server);
  const accepted = new Accepted(parts.dispatcher.connections);
  signal?.throwIfAborted();
  await clearSocketFile(place);
  const binding = await row.bind({ server: parts, url, tls, perl, accepted }, place!);
  if (binding.port !== null) url.port = `${binding.port}`;

  let stop!: () => void;
  const finished = new Promise<void>((resolve) => stop = resolve).then(async () => {
    signal?.removeEventListener("abort", stop);
    const drained = await drain(binding, accepted, timeout);
    await clearSocketFile(place);
    return drained;
  });
  binding.exhausted?.then(stop);
  signal?.addEventListener("abort", stop);
  if (signal?.aborted) stop();
  const close = (): Promise<boolean> => (stop(), finished);
  return { url: url.href, finished, close, [Symbol.asyncDispose]: async () => void await close() };
}
