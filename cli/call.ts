// `tagwire call`: one call, with its result as JSON.

import { DecodeError, Fault, TimeoutError, TransportError } from "../rpc/_errors.ts";
import { stringifyJson } from "../rpc/_json.ts";
import { messageOf, printable } from "../rpc/_text.ts";
import { XmlRpcClient, type XmlRpcClientOptions } from "../rpc/client.ts";
import { CommandLine, describeFlags } from "./call/_flags.ts";
import { readParams } from "./call/_params.ts";
import { tracingFetch } from "./call/_trace.ts";

const FLAGS = {
  "user": { short: "u", takes: "NAME[:PASSWORD]", help: "log in; or set TAGWIRE_PASSWORD" },
  "header": { short: "H", takes: "'NAME: VALUE'", help: "add a header; can be repeated" },
  "timeout": { takes: "SECONDS", help: "give up after this long (60)" },
  "max-size": { takes: "BYTES", help: "refuse a larger reply (64 MiB)" },
  "encoding": { takes: "NAME", help: "write the call in this encoding (UTF-8)" },
  "time-zone": { takes: "ZONE", help: "the zone of the server's dates (UTC)" },
  "date-format": { takes: "FORMAT", help: "write dates as spec, basic or extended" },
  "ex": { help: "write null and big integers as ex:nil and ex:i8" },
  "gzip": { help: "compress the call" },
  "verbose": { short: "v", help: "show the request and the reply on standard error" },
  "help": { short: "h", help: "show this" },
} as const;

const USAGE = "Usage: tagwire call URL [METHOD [ARG...]]";

const HELP = `${USAGE}

Calls an XML-RPC method and prints its result as JSON. With no METHOD it lists the methods.
URL is http://, https://, unix:///FILE, scgi://HOST:PORT or scgi:///FILE.
Each ARG is JSON, or else a string: 7 is an int, 7.0 a double and '"7"' a string.
{"$date": "2031-02-03T04:05:06"} is a date and {"$base64": "AQI="} is bytes.

${describeFlags(FLAGS)}

Exit codes: 0 done, 1 fault, 2 wrong usage, 3 transport error, 4 time-out, 5 unreadable reply.`;

const FAULT = 1;
const WRONG_USAGE = 2;
const EXIT_CODES = [[TransportError, 3], [TimeoutError, 4], [DecodeError, 5]] as const;

function splitAtColon(text: string): [string, string | undefined] {
  const colon = text.indexOf(":");
  return colon < 0 ? [text, undefined] : [text.slice(0, colon), text.slice(colon + 1)];
}

function optionsOf(line: CommandLine<keyof typeof FLAGS>): XmlRpcClientOptions {
  const [user, password] = line.has("user") ? splitAtColon(line.text("user")!) : [];
  const headers = line.all("header").map((header): [string, string] => {
    const [name, value] = splitAtColon(header);
    if (value === undefined) throw new TypeError(`Flag "--header" takes ${FLAGS.header.takes}`);
    return [name, value];
  });
  return {
    user,
    password: user === undefined ? undefined : password ?? Deno.env.get("TAGWIRE_PASSWORD"),
    headers,
    timeout: line.number("timeout", 1000),
    maxResponseSize: line.number("max-size"),
    encoding: line.text("encoding"),
    timeZone: line.text("time-zone"),
    dateFormat: line.text("date-format") as XmlRpcClientOptions["dateFormat"],
    // Typing null is asking for it.
    nil: line.has("ex") ? "ex" : true,
    i8: line.has("ex") ? "ex" : true,
    gzip: line.has("gzip"),
    unknownTypes: "keep",
    fetch: line.has("verbose") ? tracingFetch : undefined,
  };
}

async function run(args: string[]): Promise<string> {
  const line = new CommandLine(args, FLAGS);
  if (line.has("help")) return HELP;
  const [url, method = "system.listMethods", ...rest] = line.operands;
  if (url === undefined) throw new TypeError("A URL is needed");
  const options = optionsOf(line);
  const params = readParams(rest, options.timeZone);
  const result = await new XmlRpcClient(url, options).request(method, params);
  const json = stringifyJson(result, "result", {
    maxDepth: Infinity,
    indent: 2,
    spellNonFinite: true,
  });
  // JSON leaves raw the control characters from DEL on, which some terminals act on.
  return json.replace(/[\x7f-\x9f]/g, (char) => `\\u00${char.charCodeAt(0).toString(16)}`);
}

/** Runs the command, and gives its exit code. */
export async function main(args: string[]): Promise<number> {
  try {
    console.log("%s", await run(args));
    return 0;
  } catch (error) {
    if (error instanceof Fault) {
      const lines = `Fault ${error.code}: ${error.message}`.split(/\r?\n/);
      console.error("%s", lines.map(printable).join("\n"));
      return FAULT;
    }
    const code = EXIT_CODES.find(([type]) => error instanceof type)?.[1];
    console.error("%s", code === undefined ? `${messageOf(error)}\n${USAGE}` : messageOf(error));
    return code ?? WRONG_USAGE;
  }
}
