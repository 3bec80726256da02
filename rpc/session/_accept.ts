// The server's end of a new channel. It speaks plain JSON-RPC until `rpc.hello` asks for more.

import { Fault, FaultCode, TransportError } from "../_errors.ts";
import { isRecord } from "../_values.ts";
import type { Credentials, Link, ServerConnection } from "../server/_connection.ts";
import type { Dispatcher } from "../server/_dispatcher.ts";
import { flawOf, JsonRpcFormat } from "../server/_jsonrpc.ts";
import type { Acceptor, Channel, Message } from "../transport/_channel.ts";
import { SESSION } from "./_answers.ts";
import { helloOf, infoOf, PROTOCOL, readHello, textOf } from "./_hello.ts";
import { Peer } from "./_peer.ts";
import { SessionHandle } from "./_session.ts";
import { Wire, type WireListener } from "./_wire.ts";

/** How many bytes a message may have while a login is awaited. */
const LARGEST_BEFORE_LOGIN = 1 << 16;

const CLOSED = "The server has closed the connection";

/** What is known of a channel that began as an HTTP request. */
export interface Upgrade {
  readonly request: Request;
  readonly env: unknown;
  readonly address: string | null;
  readonly secure: boolean;
  /** Those of the request, which count unless `rpc.hello` has its own. */
  readonly credentials: Credentials;
}

/** A connection before it is a session, or one that never becomes one. */
class Newcomer implements WireListener, Link {
  readonly protocol = SESSION;
  readonly address: string | null;
  readonly request: Request | null;
  readonly env: unknown;
  connection!: ServerConnection;
  readonly #wire: Wire;
  readonly #dispatcher: Dispatcher;
  readonly #json: JsonRpcFormat;
  readonly #upgrade: Upgrade | undefined;
  #session: SessionHandle | null = null;
  #peer: Peer | null = null;
  #hasEnded = false;

  constructor(wire: Wire, dispatcher: Dispatcher, json: JsonRpcFormat, upgrade?: Upgrade) {
    this.#wire = wire;
    this.#dispatcher = dispatcher;
    this.#json = json;
    this.#upgrade = upgrade;
    this.address = upgrade?.address ?? wire.channel.address;
    this.request = upgrade?.request ?? null;
    this.env = upgrade?.env;
  }

  get secure(): boolean {
    return this.#wire.channel.tls !== null || this.#upgrade?.secure === true;
  }

  get certificate(): Link["certificate"] {
    return this.#wire.channel.tls?.certificate;
  }

  /** Closes the link, with a last word on why unless the end of the link says all. */
  close(reason?: Fault): void {
    const wire = this.#wire;
    const isUnnoticed = wire.channel.lastWords !== undefined && !this.#hasEnded;
    if (reason !== undefined || this.#peer !== null || isUnnoticed) {
      wire.send(this.lastWords(reason));
    }
    if (this.#peer === null) wire.close();
    else this.#peer.shut(new TransportError(reason?.message ?? CLOSED));
  }

  /** The message that says why the link is closing. */
  lastWords(reason?: Error): Message {
    const message = reason?.message ?? CLOSED;
    const code = reason instanceof Fault ? reason.code : FaultCode.TransportError;
    return this.#wire.encode(
      this.#peer === null
        ? { jsonrpc: "2.0", id: null, error: { code, message } }
        : { jsonrpc: "2.0", method: "rpc.close", params: [message] },
    );
  }

  message(data: Message): void {
    const message = this.#json.parse(data, this.connection);
    if (message instanceof Fault) return this.#respond(message, null);
    const request = isRecord(message) ? message : {};
    const { method, params, id } = request;
    const isOurs = (method === "rpc.hello" || method === "rpc.startTls") && id !== undefined &&
      flawOf(request) === undefined;
    if (!isOurs) {
      if (this.connection.isAdmitted) return this.#serve(message);
      return this.#login({}, (refusal) => this.#serve(message, refusal));
    }
    if (method === "rpc.hello") return this.#hello(isRecord(params) ? params : {}, id);
    const refusal = this.#wire.refusalOfTls();
    if (refusal !== null) this.#respond(this.connection.refuse(refusal), id);
    else this.#wire.acceptTls(this.#json.response("true", id));
  }

  /** A caller such as `nc` has said all that it has to, and waits for the answers. */
  end(): void {
    this.#hasEnded = true;
    this.connection.close({ timeout: Infinity });
  }

  gone(error?: Error): void {
    const { connection } = this;
    if (error !== undefined && !connection.signal.aborted) {
      connection.refuse(new Fault(FaultCode.TransportError, error.message));
    }
    const failure = error ?? new TransportError("The connection has closed");
    this.#session?.finish(failure);
    connection.end(failure);
  }

  #respond(outcome: string | Fault, id: unknown): void {
    this.#wire.send(this.#json.response(outcome, id));
  }

  #serve(message: unknown, loginRefusal: Fault | null = null): void {
    const { connection } = this;
    const refusal = loginRefusal ?? connection.begin();
    const send = (answer: string | null): void => {
      if (answer !== null) this.#wire.send(answer);
      if (refusal === null) connection.finish();
    };
    const answer = this.#json.serve(message, connection, refusal);
    if (answer instanceof Promise) answer.then(send).catch((error) => this.#wire.abort(error));
    else send(answer);
  }

  /** Logs in, and reads no further message until `then` has run. */
  #login(given: Credentials, then: (refusal: Fault | null) => void): void {
    const wire = this.#wire;
    const hasOwn = typeof given.user === "string" || typeof given.password === "string";
    wire.pause("login");
    this.connection.login(hasOwn ? given : { ...given, ...this.#upgrade?.credentials })
      .then((refusal) => {
        if (this.connection.signal.aborted) return;
        if (refusal === null) wire.channel.maxMessageSize = this.#dispatcher.maxMessageSize;
        then(refusal);
        wire.resume("login");
      }).catch((error) => wire.abort(error));
  }

  #hello(said: Record<string, unknown>, id: unknown): void {
    const { connection } = this;
    const flaw = connection.isAdmitted ? '"rpc.hello" must be the first call' : flawOfHello(said);
    if (flaw !== undefined) {
      return this.#respond(connection.refuse(new Fault(FaultCode.InvalidRequest, flaw)), id);
    }
    const theirs = readHello(said);
    if (said.protocol !== undefined) {
      // The service's `onConnect` may make calls already, which wait for the answer to be sent.
      const session = new SessionHandle({ local: infoOf(this.#dispatcher), isQuiet: true });
      session.describe(theirs);
      session.onClose = () => this.close();
      connection.session = this.#session = session;
    }
    connection.expectLogin();
    const { application, version } = theirs;
    const credentials = { user: textOf(said.user), password: textOf(said.password) };
    this.#login({ ...credentials, application, version }, (refusal) => {
      if (refusal !== null) {
        this.#session?.finish(refusal);
        connection.session = this.#session = null;
        return this.#respond(refusal, id);
      }
      const { encoding = "json", compress = false } = said;
      const ours = { ...helloOf(this.#dispatcher, connection), encoding, compress };
      this.#respond(JSON.stringify(ours), id);
      if (this.#session === null) return;
      const wire = this.#wire;
      if (encoding === "cbor" || compress) wire.channel.useFrames({ compress: compress === true });
      wire.binary = encoding === "cbor";
      const peer = wire.listener = this.#peer = new Peer(wire, this.#dispatcher, connection);
      peer.isServer = true;
      peer.onClose = (failure) => this.#session!.finish(failure);
      peer.meet(theirs);
      this.#session.attach(peer);
    });
  }
}

function flawOfHello(said: Record<string, unknown>): string | undefined {
  const { protocol, encoding = "json", compress = false } = said;
  const wrong = ["user", "password", "application", "version"]
    .find((name) => typeof (said[name] ?? "") !== "string");
  if (wrong !== undefined) return `"${wrong}" must be a string`;
  if (protocol === undefined) {
    return encoding === "json" && !compress ? undefined : 'Frames need "protocol": 1';
  }
  // A later client is told the version that this side has, and decides for itself.
  if (typeof protocol !== "number" || protocol < PROTOCOL) return '"protocol" must be 1 or more';
  if (encoding !== "json" && encoding !== "cbor") return '"encoding" must be "json" or "cbor"';
  if (typeof compress !== "boolean") return '"compress" must be true or false';
}

/** Serves sessions and plain JSON-RPC on the channels that it is given. */
export class Sessions implements Acceptor {
  readonly #dispatcher: Dispatcher;
  readonly #json: JsonRpcFormat;

  constructor(dispatcher: Dispatcher) {
    this.#dispatcher = dispatcher;
    this.#json = new JsonRpcFormat(dispatcher);
  }

  /** Serves a channel. If that is refused, it says why, closes, and gives the fault. */
  open(channel: Channel, upgrade?: Upgrade): ServerConnection | Fault {
    const dispatcher = this.#dispatcher;
    const wire = new Wire(channel, dispatcher);
    const newcomer = new Newcomer(wire, dispatcher, this.#json, upgrade);
    // Deno and Bun cannot close standard output, so its reader sees no end until the process has one.
    if (channel.transport === "stdio") channel.lastWords = (error) => newcomer.lastWords(error);
    const connection = dispatcher.connections.open(newcomer);
    if (connection instanceof Fault) {
      wire.start({ message(): void {}, end(): void {}, gone(): void {} });
      newcomer.close(connection);
      return connection;
    }
    // An upgrade may have brought the credentials, and then the first message can be a call.
    if (dispatcher.needsLogin && upgrade === undefined) {
      channel.maxMessageSize = Math.min(LARGEST_BEFORE_LOGIN, dispatcher.maxMessageSize);
    }
    newcomer.connection = connection;
    wire.start(newcomer);
    return connection;
  }

  /** Serves a channel of a listener. */
  accept(channel: Channel, upgrade?: Upgrade): ReturnType<Acceptor["accept"]> {
    const connection = this.open(channel, upgrade);
    if (connection instanceof Fault) return { close(): void {}, closed: Promise.resolve() };
    return { close: () => connection.close({ timeout: Infinity }), closed: connection.closed };
  }
}
