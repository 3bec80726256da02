// What `connect` and `connectDatabase` load for the URL of a Perl server.

import type { Hello } from "../../session/_hello.ts";
import type { ConnectOptions } from "../../session/_options.ts";
import { EventRpcLine } from "../event_rpc/_client.ts";
import { PlRpcLine } from "../plrpc/_client.ts";
import { PLRPC, PRPC } from "../plrpc/_dialects.ts";
import { registerEnvelope } from "../plrpc/_keys.ts";
import { dialPerl } from "./_dial.ts";
import type { Line, LineSetup } from "./_line.ts";
import { PerlPeer } from "./_peer.ts";

export { connectDbi } from "../dbi/_client.ts";

/** The options of `connect` that these protocols have a use for. */
const HONOURED: readonly string[] = [
  "user",
  "password",
  "tls",
  "perl",
  "classMap",
  "timeout",
  "connectTimeout",
  "signal",
  "reconnect",
  "onError",
  "onReconnect",
  "trace",
  "maxMessageSize",
  "maxDepth",
];

/** Those that only some have a use for. */
const ALSO_HONOURED: Readonly<Record<string, readonly string[]>> = {
  "event-rpc:": ["encoding"],
  "plrpc:": ["application", "version", "compress"],
  "prpc:": ["application", "version"],
};

/** Checks the options, and puts a session's `encoding` and `compress` in Perl's terms. */
function translated({ protocol }: URL, options: ConnectOptions): ConnectOptions {
  const known = [...HONOURED, ...ALSO_HONOURED[protocol]];
  const [name] = Object.entries(options)
    .find(([name, value]) => value !== undefined && !known.includes(name)) ?? [];
  if (name !== undefined) throw new TypeError(`Cannot use option "${name}" with ${protocol}//`);
  const { encoding, compress } = options;
  const formats = encoding && [encoding === "cbor" ? "CBOR" as const : "JSON" as const];
  return {
    ...options,
    perl: { formats, compression: compress ? "gzip" : undefined, ...options.perl },
  };
}

async function logIn({ protocol }: URL, setup: LineSetup, session: object): Promise<Line> {
  if (protocol === "event-rpc:") {
    const line = new EventRpcLine(setup);
    await line.logIn();
    return line;
  }
  const line = new PlRpcLine(setup, protocol === "plrpc:" ? PLRPC : PRPC);
  await line.logIn();
  line.useUserKey();
  registerEnvelope(session, line.envelope);
  return line;
}

/** Connects and logs in. It gives the connection, and what is known of the server. */
export function openPerl(
  url: URL,
  options: ConnectOptions,
  signal: AbortSignal,
  session: object,
): Promise<{ peer: PerlPeer; hello: Hello }> {
  return dialPerl(url, translated(url, options), signal, async (setup) => {
    const line = await logIn(url, setup, session);
    // A server that does not tell of its classes is taken to have those that the caller names.
    const classes = line.server.classes ??
      Object.values<string>(options.classMap ?? {}).map((name) => ({
        name,
        methods: [],
        statics: [],
      }));
    const unsaid = { application: null, version: null, maxMessageSize: null, maxDepth: null };
    return {
      peer: new PerlPeer(line, setup, options.trace),
      hello: { ...line.server, ...unsaid, classes },
    };
  });
}
