// What the protocols' servers share: a connection's life, handles, and the encoding of results.

import { Fault, FaultCode } from "../_errors.ts";
import { limitOf } from "../_options.ts";
import { messageOf, quote } from "../_text.ts";
import type { Protocol } from "../server/_caller.ts";
import type { ListedClass } from "../server/_classes.ts";
import type { ServerConnection } from "../server/_connection.ts";
import type { Dispatcher } from "../server/_dispatcher.ts";
import type { Held } from "../server/_references.ts";
import type { ByteSocket } from "../transport/_socket.ts";
import { FrameSocket, overLimit, type SizeLimit } from "./_frames.ts";
import { byteStringsOf, type PerlListenOptions } from "./_options.ts";
import { textOf } from "./_values.ts";
import type { Format, FormatOptions } from "./formats/_format.ts";

/** A stranger's message takes no more memory than a login needs. */
const BEFORE_LOGIN = 1 << 16;
const LONGEST_FRAME = 2 ** 32 - 1;

/** A protocol's server for one listener. */
export interface Adapter {
  /** Tells a caller that is not let in why, if there is a way to. */
  turnAway(frames: FrameSocket, reason: Fault): Promise<void> | void;
  /** Answers requests until the connection is to end. */
  talk(frames: FrameSocket, connection: ServerConnection): Promise<void>;
}

/** Serves a socket. It gives the connection, or null if that was refused. */
export function serveSocket(
  dispatcher: Dispatcher,
  protocol: string,
  adapter: Adapter,
  socket: ByteSocket,
): ServerConnection | null {
  const frames = new FrameSocket(socket);
  const connection = dispatcher.connections.open({
    protocol,
    address: socket.address,
    secure: socket.tls !== null,
    certificate: socket.tls?.certificate,
    close: (reason) => reason === undefined ? socket.close() : socket.abort(),
  });
  const isRefused = connection instanceof Fault;
  const converse = async (): Promise<void> => {
    if (isRefused) return await adapter.turnAway(frames, connection);
    frames.closed.then((error) => connection.end(error));
    connection.expectLogin();
    await adapter.talk(frames, connection);
  };
  const who = isRefused ? { address: socket.address, user: null } : connection;
  converse().catch((error) => dispatcher.report(error, who, protocol)).then(() => socket.close());
  return isRefused ? null : connection;
}

/** The fault for a request that cannot be read. */
export function unreadable(error: unknown): Fault {
  return error instanceof Fault ? error : new Fault(FaultCode.ParseError, messageOf(error));
}

/** The start of a caller's word, fit for a log, for messages that Perl words without quotes. */
export function excerpt(value: unknown): string {
  return quote(textOf(value)).slice(1, -1);
}

/** What Perl makes of an object as a string, with the id in place of the address. */
export function handleOf(className: string, id: number): string {
  return `${className}=HASH(0x${id.toString(16)})`;
}

/** What a connection holds under the id in a handle, whatever class that names. */
export function heldBy(connection: ServerConnection, handle: unknown): Held | undefined {
  const digits = /=HASH\(0x([\da-f]{1,13})\)$/.exec(textOf(handle).slice(-24))?.[1];
  return digits === undefined ? undefined : connection.references.get(parseInt(digits, 16));
}

/** How a protocol writes the result of a call. */
interface ResultForm {
  readonly format: Format;
  /** The reply that carries a result. */
  reply(result: unknown): unknown;
  /** What stands for an instance. */
  handle(listed: ListedClass, id: number): unknown;
}

/** What a listener has settled for all its connections. */
export class Service {
  readonly dispatcher: Dispatcher;
  readonly formatOptions: FormatOptions;
  readonly #requests: SizeLimit;
  readonly #replies: SizeLimit;

  constructor(dispatcher: Dispatcher, options: PerlListenOptions) {
    const { maxDepth, maxMessageSize } = dispatcher;
    const bytes = Math.min(limitOf("maxReplySize", options.maxReplySize, Infinity), LONGEST_FRAME);
    this.dispatcher = dispatcher;
    this.formatOptions = { maxDepth, byteStrings: byteStringsOf(options) };
    this.#requests = { bytes: maxMessageSize, option: "maxMessageSize" };
    this.#replies = { bytes, option: "maxReplySize" };
  }

  /** How long a connection's next request may be. */
  limitFor({ isAdmitted }: ServerConnection): SizeLimit {
    const isLower = isAdmitted || this.#requests.bytes <= BEFORE_LOGIN;
    return isLower ? this.#requests : { bytes: BEFORE_LOGIN, option: null };
  }

  /** Whether a class lists a member, and the rules let a caller call it. */
  offers(connection: ServerConnection, listed: ListedClass, member: string): boolean {
    const isListed = listed.methods.has(member) || listed.statics.includes(member) ||
      (member === "new" && listed.creatable);
    return isListed &&
      this.dispatcher.rules.allows(connection, listed.name, `${listed.name}.${member}`);
  }

  /** What the dispatcher writes results with. A reply that cannot be written leaves nothing held. */
  protocol(
    connection: ServerConnection,
    form: ResultForm,
    options: FormatOptions = this.formatOptions,
  ): Protocol<Uint8Array> {
    const { references } = connection;
    const encode = (message: unknown): Uint8Array => {
      const sent: number[] = [];
      const replace = (value: object): unknown => {
        const listed = this.dispatcher.classes.classOf(value);
        if (listed === undefined) return undefined;
        sent.push(references.hold(value, listed));
        return form.handle(listed, sent[sent.length - 1]);
      };
      try {
        const bytes = form.format.encode(message, "reply", { ...options, replace });
        if (bytes.length <= this.#replies.bytes) return bytes;
        throw new Fault(FaultCode.LimitExceeded, overLimit("Response packet", this.#replies));
      } catch (error) {
        for (const id of sent) references.release(id, 1);
        throw error;
      }
    };
    const verbatim = { ...options, byteStrings: "bytes" } as const;
    return {
      name: connection.protocol,
      textual: false,
      nothing: undefined,
      encode: (result) => encode(form.reply(result)),
      embed: (result) => (form.format.decode(encode([result]), verbatim) as unknown[])[0],
    };
  }
}
