import { charsetOf } from "../../xml/_input.ts";
import { Fault, FaultCode } from "../_errors.ts";
import { checkNames } from "../_options.ts";
import { Sessions } from "../session/_accept.ts";
import { channelOf, type Endpoint } from "../transport/_dial.ts";
import type { CloseOptions, Connection } from "./_connection.ts";
import { Dispatcher } from "./_dispatcher.ts";
import { NO_LOGIN } from "./_gate.ts";
import { HttpHandler } from "./_http.ts";
import type { RpcServerOptions } from "./_options.ts";
import { tooLarge } from "./_request_body.ts";

/** What is known of a message that did not come as a `Request`. */
export interface ReceiveOptions {
  /** Its media type, which chooses the protocol and may name a charset. The default is XML-RPC. */
  contentType?: string;
  /** The caller's IP address. */
  address?: string;
  /** Whether it came over TLS. */
  secure?: boolean;
  /** The user, for `users` or `authenticate` to check. With neither it is taken on trust. */
  user?: string;
  /** The password, for `authenticate` to check. */
  password?: string;
  /** The signal that methods see. */
  signal?: AbortSignal;
}

/** What listeners and protocols build on. */
export interface ServerParts {
  readonly dispatcher: Dispatcher;
  readonly http: HttpHandler;
  readonly sessions: Sessions;
}

/** A name that is misspelled could leave a service open, so it is an error. */
const OPTIONS: Readonly<Record<keyof RpcServerOptions, true>> = {
  methods: true,
  classes: true,
  fallback: true,
  system: true,
  application: true,
  version: true,
  users: true,
  authenticate: true,
  rules: true,
  beforeCall: true,
  afterCall: true,
  onConnect: true,
  onDisconnect: true,
  exposeErrors: true,
  log: true,
  maxRequestSize: true,
  maxMessageSize: true,
  maxDepth: true,
  maxMulticall: true,
  maxCallsInFlight: true,
  maxReferences: true,
  maxConnections: true,
  maxUnsent: true,
  loginTimeout: true,
  maxLoginFailures: true,
  loginLockout: true,
  keepAlive: true,
  xmlrpc: true,
  requestTimeout: true,
  cors: true,
  page: true,
};

const parts = /* @__PURE__ */ new WeakMap<RpcServer, ServerParts>();

/** The insides of a server. */
export function partsOf(server: RpcServer): ServerParts {
  const found = parts.get(server);
  if (found === undefined) throw new TypeError("Cannot listen: the server must be an RpcServer");
  return found;
}

/** A service that answers XML-RPC and JSON-RPC 2.0 over HTTP, and sessions over any transport. */
export class RpcServer {
  /**
   * Answers an HTTP request, whatever its path, and upgrades a WebSocket to a session. It needs no
   * `this`, so it can be handed to `Deno.serve`, Hono or a Worker. The second argument becomes `env`
   * in the context of calls.
   */
  readonly fetch: (request: Request, env?: unknown) => Promise<Response>;

  /** Makes a server, and checks its options. */
  constructor(options: RpcServerOptions = {}) {
    checkNames("A server", options, Object.keys(OPTIONS));
    const dispatcher = new Dispatcher(options);
    const sessions = new Sessions(dispatcher);
    const http = new HttpHandler(dispatcher, sessions, options);
    parts.set(this, { dispatcher, http, sessions });
    this.fetch = (request, env) => http.handle(request, env);
  }

  /** The lasting connections that are open, in every protocol, oldest first. */
  get connections(): Connection[] {
    return partsOf(this).dispatcher.connections.list();
  }

  /**
   * Serves a connection that the program has: a pair of streams, a port, a worker or a WebSocket.
   * If the rules or a limit refuse it, it closes that and throws the fault.
   */
  accept(endpoint: Endpoint): Connection {
    const connection = partsOf(this).sessions.open(channelOf(endpoint));
    if (connection instanceof Fault) throw connection;
    return connection;
  }

  /** Takes no more connections and drains the open ones. It gives false if a call was cut off. */
  close(options?: CloseOptions): Promise<boolean> {
    return partsOf(this).dispatcher.connections.close(options);
  }

  /** Closes the server's connections. */
  async [Symbol.asyncDispose](): Promise<void> {
    await this.close();
  }

  /**
   * Answers a message with no HTTP around it, as for CGI or a queue. Any failure is a fault in the
   * answer. A JSON-RPC notification gets no bytes.
   */
  async receive(message: Uint8Array | string, options: ReceiveOptions = {}): Promise<Uint8Array> {
    const { dispatcher, http } = partsOf(this);
    const { contentType = null, address = null, user = null, password = null, secure = false } =
      options;
    const format = http.formatOf(contentType);
    const lifetime = { signal: options.signal ?? new AbortController().signal };
    const stranger = {
      address,
      secure,
      user: null,
      request: null,
      env: undefined,
      connection: null,
      lifetime,
    };
    const refuse = (fault: Fault): Uint8Array =>
      format.fault(dispatcher.refuse(fault, stranger, format.name));
    const admitted = await dispatcher.login({ ...NO_LOGIN, user, password, address, secure }, true);
    if (admitted instanceof Fault) return refuse(admitted);
    const isText = typeof message === "string";
    const body = isText ? new TextEncoder().encode(message) : message;
    const limit = dispatcher.maxRequestSize;
    if (body.length > limit) {
      return refuse(new Fault(FaultCode.TransportError, tooLarge(limit).message));
    }
    const charset = isText ? "utf-8" : charsetOf(contentType);
    const answer = await format.answer(body, charset, { ...stranger, ...admitted }) ?? "";
    return typeof answer === "string" ? new TextEncoder().encode(answer) : answer;
  }
}
