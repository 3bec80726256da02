import {
  DecodeError,
  EncodeError,
  Fault,
  FaultCode,
  TimeoutError,
  TransportError,
} from "../../rpc/_errors.ts";
import { messageOf, quote } from "../../rpc/_text.ts";
import type { Session } from "../../rpc/session/_api.ts";
import { connect } from "../../rpc/session/_connect.ts";
import type { ConnectOptions } from "../../rpc/session/_options.ts";
import { includeSockets } from "../../rpc/sockets.ts";
import type { Command } from "../../rpc/transport/_dial.ts";
import { certificateOf } from "./_certificate.ts";
import { readParams } from "./_params.ts";
import { jsonOf, showable } from "./_show.ts";
import { type Line, loginOf, refuseFlags, XMLRPC_FLAGS } from "./_usage.ts";

type Members = Record<string, ((...params: unknown[]) => Promise<unknown>) | undefined>;

const PERL = /^(event-rpc|pl?rpc):/i;
const OWN_ERRORS = [Fault, TransportError, TimeoutError, DecodeError, EncodeError];

/** Splits at spaces, but for those in quotes. No shell is involved. */
function commandOf(text: string): Command {
  const word = /(?:"[^"]*"|'[^']*'|[^\s"'])+/g;
  const [command, ...args] = (text.match(word) ?? [])
    .map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"));
  if (command !== undefined && text.replace(word, "").trim() === "") return { command, args };
  throw new TypeError('"stdio:" must be followed by a program, with its quotes closed');
}

async function optionsOf(url: string, line: Line): Promise<ConnectOptions> {
  const tls = {
    ...await certificateOf(line),
    serverName: line.text("server-name"),
    insecure: line.has("insecure") || undefined,
  };
  const usesTls = line.has("tls") || Object.values(tls).some((value) => value !== undefined);
  const timeout = line.number("timeout", 1000) ?? 60_000;
  const trace: ConnectOptions["trace"] = (direction, message) =>
    console.error("%s %s", direction === "send" ? ">" : "<", jsonOf(showable(message)));
  return {
    ...loginOf(line),
    timeout,
    connectTimeout: timeout,
    maxMessageSize: line.number("max-size") ?? 64 << 20,
    application: line.text("application"),
    version: line.text("app-version"),
    encoding: line.has("cbor") ? "cbor" : undefined,
    compress: line.has("compress") || undefined,
    tls: usesTls ? tls : undefined,
    startTls: (usesTls && /^tcp:/i.test(url)) || undefined,
    trace: line.has("verbose") ? trace : undefined,
  };
}

function membersOf(api: Session, className: string): Members | undefined {
  return Object.hasOwn(api.classes, className) ? api.classes[className] as Members : undefined;
}

/** The methods, and what can be called of each class with no object. */
async function list(api: Session, url: string): Promise<string[]> {
  const ofClasses = Object.keys(api.classes)
    .flatMap((name) => Object.keys(membersOf(api, name)!).map((member) => `${name}.${member}`));
  // Event::RPC has nothing but classes.
  const methods = /^event-rpc:/i.test(url) ? [] : await api.call<string[]>("system.listMethods");
  return [...new Set([...methods, ...ofClasses])];
}

async function invoke(
  api: Session,
  method: string,
  params: unknown[],
  creation: unknown[] | undefined,
): Promise<unknown> {
  const [, className = "", member = ""] = /^(.+)\.([^.]+)$/.exec(method) ?? [];
  if (creation === undefined) {
    const members = membersOf(api, className);
    const isStatic = members !== undefined && Object.hasOwn(members, member);
    return await (isStatic ? members[member]!(...params) : api.request(method, params));
  }
  const object = await api.create(className, ...creation) as unknown as Members;
  if (!(member in Object.prototype) && object[member]) return await object[member](...params);
  const message = `Class ${quote(className)} has no method ${quote(member)}`;
  throw new Fault(FaultCode.MethodNotFound, message);
}

function creationOf(line: Line, method: string | undefined): unknown[] | undefined {
  if (!line.has("new")) return undefined;
  const [params] = readParams([line.text("new")!], line.text("time-zone"));
  if (Array.isArray(params) && /.\.[^.]+$/.test(method ?? "")) return params;
  throw new TypeError('Flag "--new" takes a JSON array, and needs a METHOD such as Class.method');
}

/** Makes a call in a session, and prints its result: for a stream, each item on a line. */
export async function call(
  line: Line,
  url: string,
  method: string | undefined,
  params: unknown[],
): Promise<void> {
  refuseFlags(line, XMLRPC_FLAGS, PERL.test(url) ? "Perl's protocols" : "a session");
  const creation = creationOf(line, method);
  const target = /^stdio:/i.test(url) ? commandOf(url.slice("stdio:".length)) : url;
  // Loading them on demand would need permission to read.
  includeSockets();
  await using api = await connect(target, await optionsOf(url, line));
  try {
    const result =
      await (method === undefined ? list(api, url) : invoke(api, method, params, creation));
    if (!(Symbol.asyncIterator in Object(result))) {
      return console.log("%s", jsonOf(showable(result), 2));
    }
    for await (const item of result as AsyncIterable<unknown>) {
      console.log("%s", jsonOf(showable(item)));
    }
  } catch (error) {
    if (OWN_ERRORS.some((type) => error instanceof type)) throw error;
    // Any other is one that the method threw, which a session rebuilds with its own class.
    const { code = FaultCode.ApplicationError, name = "Error" } = Object(error);
    throw new Fault(code, `${name}: ${messageOf(error)}`);
  }
}
