// The flags of `tagwire call`.

import { type CommandLine, describeFlags } from "./_flags.ts";

const SHARED_FLAGS = {
  "user": { short: "u", takes: "NAME[:PASSWORD]", help: "log in; or set TAGWIRE_PASSWORD" },
  "timeout": { takes: "SECONDS", help: "give up after this long (60)" },
  "max-size": { takes: "BYTES", help: "refuse a larger reply (64 MiB)" },
  "time-zone": { takes: "ZONE", help: "the zone of dates that name none (UTC)" },
  "ca": { takes: "PATH", help: "trust the authorities of this file or folder" },
  "cert": { takes: "FILE", help: "show this certificate, in PEM" },
  "key": { takes: "FILE", help: "its private key; see TAGWIRE_PASSPHRASE" },
  "verbose": { short: "v", help: "show the messages on standard error" },
  "help": { short: "h", help: "show this" },
} as const;

export const XMLRPC_FLAGS = {
  "header": { short: "H", takes: "'NAME: VALUE'", help: "add a header; can be repeated" },
  "encoding": { takes: "NAME", help: "write the call in this encoding (UTF-8)" },
  "date-format": { takes: "FORMAT", help: "write dates as spec, basic or extended" },
  "ex": { help: "write null and big integers as ex:nil and ex:i8" },
  "gzip": { help: "compress the call" },
} as const;

export const SESSION_FLAGS = {
  "session": { help: "open a session at a unix:// URL" },
  "new": { takes: "'[ARG,...]'", help: "for CLASS.METHOD, first create an object" },
  "application": { takes: "NAME", help: "the application that the server must be" },
  "app-version": { takes: "VERSION", help: "the version of it to ask for" },
  "cbor": { help: "write messages in CBOR" },
  "compress": { help: "deflate large messages" },
  "tls": { help: "use TLS on tcp:// and with Perl's protocols" },
  "server-name": { takes: "NAME", help: "the name that the server's certificate must have" },
  "insecure": { help: "accept any certificate" },
} as const;

export const FLAGS = { ...SHARED_FLAGS, ...XMLRPC_FLAGS, ...SESSION_FLAGS };

/** A command line of `tagwire call`. */
export type Line = CommandLine<keyof typeof FLAGS>;

export const USAGE = "Usage: tagwire call URL [METHOD [ARG...]]";

export const HELP: string = `${USAGE}

Calls a method and prints its result as JSON. With no METHOD it lists the methods.
XML-RPC: http://, https://, unix:///FILE, scgi://HOST:PORT or scgi:///FILE.
A session: ws://, wss://, tcp://, tls://, or 'stdio:PROGRAM ARG...' to start a server.
Perl: event-rpc://, plrpc:// or prpc://.
Each ARG is JSON, or else a string: 7 is an int, 7.0 a double and '"7"' a string.
{"$date": "2031-02-03T04:05:06"} is a date and {"$base64": "AQI="} is bytes.

${describeFlags(SHARED_FLAGS)}

For XML-RPC:
${describeFlags(XMLRPC_FLAGS)}

For sessions and Perl:
${describeFlags(SESSION_FLAGS)}

Exit codes: 0 done, 1 fault, 2 wrong usage, 3 transport error, 4 time-out, 5 unreadable reply.`;

/** Throws if any of some flags was given. */
export function refuseFlags(line: Line, flags: object, what: string): void {
  const name = (Object.keys(flags) as (keyof typeof FLAGS)[]).find((name) => line.has(name));
  if (name !== undefined) throw new TypeError(`Flag "--${name}" has no use with ${what}`);
}

export function splitAtColon(text: string): [string, string | undefined] {
  const colon = text.indexOf(":");
  return colon < 0 ? [text, undefined] : [text.slice(0, colon), text.slice(colon + 1)];
}

/** Who to log in as. */
export function loginOf(line: Line): { user?: string; password?: string } {
  if (!line.has("user")) return {};
  const [user, password = Deno.env.get("TAGWIRE_PASSWORD")] = splitAtColon(line.text("user")!);
  return { user, password };
}
