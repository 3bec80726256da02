// `tagwire serve`: a module's functions as a service.

import { Console } from "node:console";
import { resolve } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";
import { messageOf, printable, quote } from "../rpc/_text.ts";
import { isRecord } from "../rpc/_values.ts";
import { listen, type Listener, type ListenOptions } from "../rpc/listen.ts";
import { type LogEntry, RpcServer, type RpcServerOptions } from "../rpc/server.ts";
import { certificateOf } from "./call/_certificate.ts";
import { CommandLine, describeFlags } from "./call/_flags.ts";

const USUAL_URL = "http://127.0.0.1:8000";

const FLAGS = {
  "listen": { short: "l", takes: "URL", help: `where to listen; can be repeated (${USUAL_URL})` },
  "cert": { takes: "FILE", help: "the certificate chain for TLS, in PEM" },
  "key": { takes: "FILE", help: "its private key; see TAGWIRE_PASSPHRASE" },
  "ca": { takes: "PATH", help: "require client certificates that these authorities signed" },
  "cors": { takes: "ORIGIN", help: "let this origin's pages call; can be repeated" },
  "no-page": { help: "do not list the methods on a GET" },
  "drain-timeout": { takes: "SECONDS", help: "how long to wait for calls when stopping (30)" },
  "verbose": { short: "v", help: "log every call on standard error" },
  "help": { short: "h", help: "show this" },
} as const;

type Line = CommandLine<keyof typeof FLAGS>;

const USAGE = "Usage: tagwire serve MODULE [--listen URL]...";

const HELP = `${USAGE}

Serves XML-RPC, JSON-RPC and sessions. MODULE's default export is the options of an RpcServer:

  export default { methods: { add: (a, b) => a + b } };

URL is SCHEME://HOST:PORT with http, https, ws, wss, tcp, tls, event-rpc, plrpc or prpc; or
unix:///FILE; or stdio: for the process that starts this one. With no HOST it is loopback, and
port 0 takes a free one. A certificate is for every URL but http, ws, unix and stdio.
SIGTERM or SIGINT stops it once the calls in flight are answered; a second one stops it at once.

${describeFlags(FLAGS)}

Exit codes: 0 stopped cleanly, 1 could not start or gave calls up, 2 wrong usage.`;

function logCall({ address, user, protocol, method, milliseconds, fault, error }: LogEntry): void {
  const outcome = fault === null ? "ok" : `fault ${fault.code} ${quote(fault.message)}`;
  const who = `${address ?? "-"} ${user === null ? "-" : quote(user)}`;
  const what = `${protocol} ${method === null ? "-" : quote(method)} ${milliseconds.toFixed(1)}ms`;
  console.error("%s", printable(`${new Date().toISOString()} ${who} ${what} ${outcome}`));
  if (error !== undefined) console.error(error);
}

async function loadOptions(module: string, line: Line): Promise<RpcServerOptions> {
  const isUrl = /^[a-z][\w+.-]+:/i.test(module);
  const { default: exported } = await import(isUrl ? module : pathToFileURL(resolve(module)).href);
  if (!isRecord(exported)) {
    throw new TypeError("Its default export must be the options of a server, such as { methods }");
  }
  const options: RpcServerOptions = { page: true, ...exported };
  const { log, cors = [] } = options;
  if (line.has("no-page")) options.page = false;
  if (line.has("verbose")) options.log = (entry) => (logCall(entry), log?.(entry));
  return { ...options, cors: [cors, line.all("cors")].flat() };
}

async function listenAll(
  server: RpcServer,
  line: Line,
  shared: ListenOptions,
): Promise<Listener[]> {
  const urls = line.has("listen") ? line.all("listen") : [USUAL_URL];
  const certificate = await certificateOf(line);
  const canUseTls = (url: string): boolean => !/^(http|ws|unix|stdio):/i.test(url);
  const listeners = [];
  for (const url of urls) {
    // If no URL can use the certificate, `listen` is left to say so.
    const tls = canUseTls(url) || !urls.some(canUseTls) ? certificate : {};
    try {
      listeners.push(await listen(server, url, { ...shared, ...tls }));
    } catch (error) {
      await Promise.all(listeners.map((listener) => listener.close()));
      throw error instanceof TypeError ? error : new Error(`${url}: ${messageOf(error)}`);
    }
  }
  return listeners;
}

function isStdio(url: string): boolean {
  return /^stdio:/i.test(url);
}

async function serve(
  module: string,
  line: Line,
  drainTimeout: number | undefined,
): Promise<number> {
  // Standard output carries the session, so all that the module logs must go elsewhere.
  if (line.all("listen").some(isStdio)) {
    globalThis.console = new Console(process.stderr) as typeof console;
  }
  const server = new RpcServer(await loadOptions(module, line));
  const controller = new AbortController();
  const stop = (): void => controller.signal.aborted ? Deno.exit(1) : controller.abort();
  const listeners = await listenAll(server, line, { signal: controller.signal, drainTimeout });
  Deno.addSignalListener("SIGINT", stop);
  Deno.addSignalListener(Deno.build.os === "windows" ? "SIGBREAK" : "SIGTERM", stop);
  for (const { url, finished } of listeners) {
    if (isStdio(url)) finished.then(() => controller.abort());
    else console.log("Listening on %s", url);
  }
  const drained = (await Promise.all(listeners.map(({ finished }) => finished))).every(Boolean);
  if (!drained) console.error("Some calls were still running, and were given up");
  return drained ? 0 : 1;
}

/** Runs the command. Once the module is loaded it ends the process, which that may keep alive. */
export async function main(args: string[]): Promise<number> {
  let line: Line;
  let drainTimeout: number | undefined;
  try {
    line = new CommandLine(args, FLAGS);
    drainTimeout = line.number("drain-timeout", 1000);
    if (line.operands.length !== 1 && !line.has("help")) {
      throw new TypeError("One module is needed");
    }
  } catch (error) {
    console.error("%s", `${messageOf(error)}\n${USAGE}`);
    return 2;
  }
  if (line.has("help")) {
    console.log(HELP);
    return 0;
  }
  const [module] = line.operands;
  Deno.exit(
    await serve(module, line, drainTimeout).catch((error: unknown) => {
      console.error("%s", `Cannot serve "${module}": ${messageOf(error)}`);
      return 1;
    }),
  );
}
