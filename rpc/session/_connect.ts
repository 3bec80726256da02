import { deferred } from "../_deferred.ts";
import { Fault, FaultCode, TimeoutError, TransportError } from "../_errors.ts";
import { load } from "../_load.ts";
import { checkNames, choiceOf, limitOf, startTimer } from "../_options.ts";
import { messageOf } from "../_text.ts";
import { credentialsOf, lookUpUrl } from "../_url.ts";
import { isRecord } from "../_values.ts";
import type { ServerConnection } from "../server/_connection.ts";
import { Dispatcher } from "../server/_dispatcher.ts";
import type { Channel } from "../transport/_channel.ts";
import { dial, type Target } from "../transport/_dial.ts";
import { SESSION } from "./_answers.ts";
import type { Session } from "./_api.ts";
import { type Hello, helloOf, infoOf, PROTOCOL, readHello } from "./_hello.ts";
import { CONNECT_OPTIONS, type ConnectOptions, SERVICE_OPTIONS } from "./_options.ts";
import { Peer } from "./_peer.ts";
import { SessionHandle, type SessionPeer } from "./_session.ts";
import { Wire } from "./_wire.ts";

/** What {@linkcode connect} reaches. A function gives a fresh connection each time that it is asked. */
export type ConnectTarget = Target | (() => Target | Promise<Target>);

/** The URL of a Perl server, or null for any other target. */
function perlUrlOf(target: Target): URL | null {
  const isUrl = typeof target === "string" || target instanceof URL;
  if (!isUrl || !/^(event-rpc|pl?rpc):/i.test(String(target))) return null;
  return lookUpUrl(target, { "event-rpc:": 0, "plrpc:": 0, "prpc:": 0 }).url;
}

/** Settles as a promise does, or rejects as soon as a signal aborts. */
function until<T>(promise: Promise<T> | T, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort);
    Promise.resolve(promise).then(resolve, reject)
      .finally(() => signal.removeEventListener("abort", abort));
  });
}

/** Gives a session its connections: the first, and with `reconnect` each one after a loss. */
class Connector {
  readonly session: SessionHandle;
  readonly #target: ConnectTarget;
  readonly #options: ConnectOptions;
  readonly #dispatcher: Dispatcher;
  readonly #encoding: "json" | "cbor";
  readonly #connectTimeout: number;
  readonly #retry: { attempts: number; delay: number; maxDelay: number } | null = null;
  #startsTls: boolean;

  constructor(target: ConnectTarget, options: ConnectOptions) {
    checkNames("connect()", options, [...CONNECT_OPTIONS, ...SERVICE_OPTIONS]);
    const { timeout, classMap, reconnect = false } = options;
    this.#target = target;
    this.#options = options;
    this.#startsTls = options.startTls === true;
    this.#encoding = choiceOf("encoding", options.encoding, ["json", "cbor"]);
    this.#connectTimeout = limitOf("connectTimeout", options.connectTimeout, 30_000);
    if (reconnect !== false) {
      if (typeof target === "object" && !(target instanceof URL) && !("command" in target)) {
        throw new TypeError(
          'Option "reconnect" needs a URL, a command or a function as the target',
        );
      }
      const given = reconnect === true ? {} : reconnect;
      checkNames('Option "reconnect"', given, ["attempts", "delay", "maxDelay"]);
      this.#retry = {
        attempts: limitOf("attempts", given.attempts, 10),
        delay: limitOf("delay", given.delay, 100),
        maxDelay: limitOf("maxDelay", given.maxDelay, 10_000),
      };
    }
    const service = SERVICE_OPTIONS.filter((name) => options[name] !== undefined)
      .map((name) => [name, options[name]]);
    this.#dispatcher = new Dispatcher({
      system: false,
      exposeErrors: true,
      // What a client sends or hands over is its own choice, and it must always go on reading.
      maxCallsInFlight: Infinity,
      maxReferences: Infinity,
      maxUnsent: Infinity,
      ...Object.fromEntries(service),
    });
    this.session = new SessionHandle({
      local: infoOf(this.#dispatcher),
      defaults: timeout === undefined ? undefined : { timeout: limitOf("timeout", timeout, 0) },
      classMap: Array.isArray(classMap)
        ? Object.fromEntries(classMap.map((name) => [name, name]))
        : classMap as Record<string, string> | undefined,
      isQuiet: false,
    });
    this.session.onSecure = () => this.#startsTls = true;
  }

  /** Connects and logs in, within the time allowed. */
  async open(outer: AbortSignal | undefined): Promise<void> {
    outer?.throwIfAborted();
    const controller = new AbortController();
    const { signal } = controller;
    const timer = startTimer(this.#connectTimeout, () => {
      const message = `Cannot connect and log in within ${this.#connectTimeout} ms: ` +
        'option "connectTimeout" raises this limit';
      controller.abort(new TimeoutError(message));
    });
    const forward = (): void => controller.abort(outer!.reason);
    outer?.addEventListener("abort", forward);
    let peer: SessionPeer | undefined;
    try {
      const given = this.#target;
      const target = typeof given === "function" ? await until(given(), signal) : given;
      const perlUrl = perlUrlOf(target);
      if (perlUrl !== null) {
        const { openPerl } = await load("perl/client/_open", "Perl's protocols");
        const opened = await openPerl(perlUrl, this.#options, signal, this.session);
        peer = opened.peer;
        this.session.describe(opened.hello);
      } else {
        if (this.#options.perl) throw new TypeError('Option "perl" needs the URL of a Perl server');
        const own = peer = await this.#peerOn(
          await dial(target, { tls: this.#options.tls, signal }),
        );
        if (this.#startsTls) await until(own.startTls(), signal);
        this.session.describe(await until(this.#greet(own, target), signal));
      }
      signal.throwIfAborted();
      if (peer.failure !== null) throw peer.failure;
      const { session } = this;
      peer.onFail = (failure) => session.signal.aborted || this.#lose(failure);
      peer.onClose = (failure) => session.signal.aborted && session.finish(failure);
      this.session.attach(peer);
    } catch (error) {
      peer?.abort(new TransportError(messageOf(error)));
      throw error;
    } finally {
      clearTimeout(timer);
      outer?.removeEventListener("abort", forward);
    }
  }

  async #peerOn(channel: Channel): Promise<Peer> {
    const wire = new Wire(channel, this.#dispatcher);
    const { trace } = this.#options;
    if (trace) wire.trace = (direction, message) => trace(direction, withoutPassword(message));
    const connection = this.#dispatcher.connections.open({
      protocol: SESSION,
      address: channel.address,
      get secure(): boolean {
        return channel.tls !== null;
      },
      close: (reason) => peer.shut(new TransportError(reason?.message ?? "The session is closed")),
    }) as ServerConnection;
    const peer = new Peer(wire, this.#dispatcher, connection);
    connection.session = this.session;
    await connection.login();
    wire.start(peer);
    return peer;
  }

  async #greet(peer: Peer, target: Target): Promise<Hello> {
    const inUrl = credentialsOf(target);
    const { user = inUrl.user, password = inUrl.password, compress = false } = this.#options;
    const encoding = this.#encoding;
    const ours = {
      ...helloOf(this.#dispatcher, peer.connection),
      user,
      password,
      encoding,
      compress,
    };
    let theirs!: Hello;
    await peer.ask("rpc.hello", ours, (said) => {
      theirs = readHello(isRecord(said) ? said : {});
      if (theirs.protocol !== PROTOCOL) {
        throw new TransportError(`The server has protocol ${theirs.protocol}, not ${PROTOCOL}`);
      }
      if (encoding === "cbor" || compress) peer.wire.channel.useFrames({ compress });
      peer.wire.binary = encoding === "cbor";
      peer.meet(theirs);
    }).catch((cause) => {
      if (!(cause instanceof Fault && cause.code === FaultCode.MethodNotFound)) throw cause;
      throw new TransportError("The server speaks JSON-RPC, but has no sessions", { cause });
    });
    return theirs;
  }

  #lose(failure: Error): void {
    const { session } = this;
    if (this.#retry === null) session.finish(failure);
    else {
      session.detach();
      this.#reconnect();
    }
    this.#tell(() => this.#options.onError?.(failure));
  }

  async #reconnect(): Promise<void> {
    const { attempts, delay, maxDelay } = this.#retry!;
    const { session, session: { signal } } = this;
    let cause: unknown;
    for (let attempt = 0; attempt < attempts && !signal.aborted; attempt++) {
      // The spread keeps the clients of a server that restarts from all coming back at once.
      const pause = Math.min(delay * 2 ** attempt, maxDelay) * (0.5 + Math.random() / 2);
      const { promise, resolve } = deferred();
      const timer = startTimer(pause, resolve);
      try {
        await until(promise, signal).finally(() => clearTimeout(timer));
        await this.open(signal);
        return this.#tell(() => this.#options.onReconnect?.());
      } catch (error) {
        cause = error;
        // To repeat a login that was refused would only lock the address out.
        if (error instanceof Fault && error.code !== FaultCode.InternalError) break;
      }
    }
    const isAsked = signal.aborted;
    const failure = new TransportError(`Cannot reconnect: ${messageOf(cause)}`, { cause });
    session.finish(failure);
    if (!isAsked) this.#tell(() => this.#options.onError?.(failure));
  }

  /** Runs a hook of the program, whose failure must not stop the session. */
  #tell(hook: () => unknown): void {
    const nobody = { address: null, user: null };
    (async () => await hook())().catch((error) => this.#dispatcher.report(error, nobody, SESSION));
  }
}

function withoutPassword(message: unknown): unknown {
  if (!isRecord(message) || message.method !== "rpc.hello") return message;
  return { ...message, params: { ...message.params as object, password: undefined } };
}

/**
 * Opens a session with an `RpcServer`: at a `ws://`, `wss://`, `tcp://`, `tls://` or `unix://` URL,
 * in a program to start, or over a WebSocket, a port or a pair of streams that the caller has. With
 * `event-rpc://`, `plrpc://` or `prpc://` it is a session with a Perl server.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { connect } from "@tagwire/tagwire/rpc/client";
 * import { RpcServer } from "@tagwire/tagwire/rpc/server";
 *
 * const service = { methods: { twice: async (f: () => Promise<number>) => 2 * await f() } };
 * await using server = new RpcServer(service);
 * const { port1, port2 } = new MessageChannel();
 * server.accept(port1);
 *
 * await using api = await connect<typeof service>(port2);
 * assert.equal(await api.remote.twice(() => 21), 42);
 * ```
 */
export async function connect<Service = unknown>(
  target: ConnectTarget,
  options: ConnectOptions = {},
): Promise<Session<Service>> {
  const connector = new Connector(target, options);
  await connector.open(options.signal);
  return connector.session as unknown as Session<Service>;
}
