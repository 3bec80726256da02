// Event::RPC's client.

import { DecodeError, Fault, FaultCode, TransportError } from "../../_errors.ts";
import { quote } from "../../_text.ts";
import { isRecord, setMember } from "../../_values.ts";
import { bless, fromList, isTrue, ScalarRef, textOf } from "../_values.ts";
import { type Handle, type Line, type LineSetup, replyOn, type Request } from "../client/_line.ts";
import type { Format } from "../formats/_format.ts";
import { STORABLE_MAGIC } from "../formats/_storable.ts";
import { NEGOTIATION } from "./_negotiation.ts";
import {
  CONSTRUCTOR,
  formatsOf,
  RETURNS_OBJECTS,
  SERVICE_CLASS,
  SERVICE_OID,
} from "./_protocol.ts";

type Message = Record<string, unknown>;
type Adopt = (handle: Handle) => object;

/** The server says this and then reads the rest of the request as more headers. */
const OVERSIZE = "Unexpected error on incoming RPC call: Incoming message size exceeds";

/** A reply that has a true `ok`. A constructor's exception can be a structure, which is the data. */
function successOf(reply: unknown, code: number = FaultCode.ApplicationError): Message {
  if (!isRecord(reply)) throw new DecodeError("The server's reply is not a hash");
  if (isTrue(reply.ok)) return reply;
  const text = textOf(reply.msg).replace(/\n$/, "");
  if (text.startsWith(OVERSIZE)) throw new TransportError(text);
  throw text === ""
    ? new Fault(code, "The call failed", { data: reply.msg })
    : new Fault(code, text);
}

function handleOf(oid: unknown): Handle | undefined {
  const className = typeof oid === "string" ? /^([^=]+)=/.exec(oid)?.[1] : undefined;
  return className === undefined ? undefined : { name: oid as string, className };
}

/** Oids are bare strings: items of the result, or one level down in it. */
function adoptAll(value: unknown, adopt: Adopt): unknown {
  const item = (part: unknown): unknown => {
    const handle = handleOf(part);
    return handle === undefined ? part : adopt(handle);
  };
  if (Array.isArray(value)) return value.map(item);
  if (!isRecord(value)) return item(value);
  for (const key of Object.keys(value)) setMember(value, key, item(value[key]));
  return value;
}

export class EventRpcLine implements Line {
  format: Format = NEGOTIATION;
  server!: Line["server"];
  readonly countsReferences = true;
  readonly #setup: LineSetup;
  /** The kind of each method, by class. */
  #classes = new Map<string, Message>();

  constructor(setup: LineSetup) {
    this.#setup = setup;
  }

  /** Agrees on a format, logs in, and learns the server's classes. */
  async logIn(): Promise<void> {
    const { user, password = "" } = this.#setup;
    this.format = await this.#negotiate();
    const { version, protocol } = await this.#ask({ cmd: "version" });
    if (user !== undefined) await this.#ask({ cmd: "auth", user, pass: password });
    const all = (await this.#ask({ cmd: "class_info_all" })).class_info_all;
    const entries = Object.entries(isRecord(all) ? all : {});
    this.#classes = new Map(entries.map(([name, kinds]) => [name, isRecord(kinds) ? kinds : {}]));
    const classes = [...this.#classes].map(([name, kinds]) => {
      const members = Object.keys(kinds).filter((member) => member !== "then");
      return {
        name,
        methods: members.filter((member) => kinds[member] !== CONSTRUCTOR),
        statics: members.filter((member) => kinds[member] === CONSTRUCTOR),
      };
    }).filter(({ name }) => name !== SERVICE_CLASS);
    const software = `Event::RPC/${textOf(version)}`;
    this.server = { protocol: Number(textOf(protocol)), software, classes };
  }

  exchange(request: Uint8Array): Promise<Uint8Array> {
    const { frames, limit } = this.#setup;
    const hint = this.format === NEGOTIATION ? 'it may need the option "tls"' : "it may have ended";
    frames.write(request);
    return replyOn(frames, frames.read(limit), hint);
  }

  call(method: string, params: readonly unknown[]): Request {
    if (this.#classes.has(SERVICE_CLASS)) {
      return this.invoke({ name: SERVICE_OID, className: SERVICE_CLASS }, method, params);
    }
    const reason = `Cannot call ${quote(method)}: the server has only classes, so create an object`;
    throw new Fault(FaultCode.MethodNotFound, reason);
  }

  create(className: string, constructor: string, params: readonly unknown[]): Request {
    return {
      message: { cmd: "new", method: `${className}::${constructor}`, params },
      // The server files the object under the class that was asked for, whatever it was blessed into.
      read: (reply, adopt) => adopt({ name: textOf(successOf(reply).oid), className }),
    };
  }

  invoke({ name, className }: Handle, method: string, params: readonly unknown[]): Request {
    const givesObjects = this.#classes.get(className)?.[method] === RETURNS_OBJECTS;
    return {
      message: { cmd: "exec", oid: name, method, params },
      read(reply, adopt): unknown {
        const { rc } = successOf(reply);
        if (!Array.isArray(rc)) throw new DecodeError("The server's reply has no list of results");
        return fromList(givesObjects ? rc.map((value) => adoptAll(value, adopt)) : rc);
      },
    };
  }

  destroy({ name }: Handle): Request {
    return { message: { cmd: "client_destroy", oid: name }, read: (reply) => successOf(reply) };
  }

  refer({ name, className }: Handle): unknown {
    return bless(new ScalarRef(name), className);
  }

  handleIn(content: unknown, packageName: string): Handle | undefined {
    const handle = handleOf(content);
    return handle?.className === packageName ? handle : undefined;
  }

  async #ask(message: Message): Promise<Message> {
    const { formatOptions } = this.#setup;
    const reply = await this.exchange(this.format.encode(message, "request", formatOptions));
    return successOf(this.format.decode(reply, formatOptions), FaultCode.TransportError);
  }

  async #negotiate(): Promise<Format> {
    const { perl, formatOptions } = this.#setup;
    const ours = formatsOf(perl);
    const question = NEGOTIATION.encode({ cmd: "neg_formats_avail" }, "request", formatOptions);
    const reply = await this.exchange(question);
    // A server that is too old to negotiate complains in Storable.
    const isOld = reply[0] === STORABLE_MAGIC;
    const offer = isOld
      ? "STOR"
      : textOf(successOf(NEGOTIATION.decode(reply, formatOptions), FaultCode.TransportError).msg);
    const name = [...ours.keys()].find((name) => offer.split(",").includes(name));
    if (name === undefined) {
      throw new TransportError(
        `The server offers the formats ${quote(offer)}, ` +
          `and option "formats" has ${quote([...ours.keys()].join())}`,
      );
    }
    if (!isOld) await this.#ask({ cmd: "neg_format_set", msg: name });
    return ours.get(name)!;
  }
}
