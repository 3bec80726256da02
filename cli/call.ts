// `tagwire call`: one call, with its result as JSON.

import { DecodeError, Fault, TimeoutError, TransportError } from "../rpc/_errors.ts";
import { messageOf, printable } from "../rpc/_text.ts";
import { withoutCredentials } from "../rpc/_url.ts";
import { CommandLine } from "./call/_flags.ts";
import { readParams } from "./call/_params.ts";
import { FLAGS, HELP, USAGE } from "./call/_usage.ts";

const XMLRPC_SCHEMES = ["http", "https", "unix", "scgi"];
const SESSION_SCHEMES = ["ws", "wss", "tcp", "tls", "stdio", "event-rpc", "plrpc", "prpc"];

const FAULT = 1;
const WRONG_USAGE = 2;
const EXIT_CODES = [[TransportError, 3], [TimeoutError, 4], [DecodeError, 5]] as const;

async function run(args: string[]): Promise<void> {
  const line = new CommandLine(args, FLAGS);
  if (line.has("help")) return console.log("%s", HELP);
  const [url, method, ...rest] = line.operands;
  if (url === undefined) throw new TypeError("A URL is needed");
  const scheme = url.split(":", 1)[0].toLowerCase();
  const isSession = SESSION_SCHEMES.includes(scheme) || (scheme === "unix" && line.has("session"));
  if (!isSession && !XMLRPC_SCHEMES.includes(scheme)) {
    const list = [...XMLRPC_SCHEMES, ...SESSION_SCHEMES].join(", ");
    throw new TypeError(
      `Cannot use "${withoutCredentials(url)}": its scheme must be one of ${list}`,
    );
  }
  const { call } = isSession
    ? await import("./call/_session.ts")
    : await import("./call/_xmlrpc.ts");
  await call(line, url, method, readParams(rest, line.text("time-zone")));
}

/** Runs the command, and gives its exit code. */
export async function main(args: string[]): Promise<number> {
  try {
    await run(args);
    return 0;
  } catch (error) {
    if (error instanceof Fault) {
      const lines = `Fault ${error.code}: ${error.message}`.split(/\r?\n/);
      console.error("%s", lines.map(printable).join("\n"));
      return FAULT;
    }
    const code = EXIT_CODES.find(([type]) => error instanceof type)?.[1];
    const message = printable(messageOf(error))
      .replace(/option "max(Response|Message)Size" raises/, "--max-size raises")
      .replace('option "connectTimeout"', "--timeout");
    console.error("%s", code === undefined ? `${message}\n${USAGE}` : message);
    return code ?? WRONG_USAGE;
  }
}
