// One lasting connection to a service, whatever protocol it speaks. A protocol does this:
//
//     const connection = dispatcher.connections.open(link);     a Fault if it is refused
//     await connection.login({ user, password });               a Fault, or null
//     for each request:
//       connection.begin()                                      a Fault, or null and then:
//       await connection.call(...), .create(...) or .invoke(...)
//       write the answer, then connection.finish()
//     connection.end()                                          when the link has gone
//
// The protocol's `encode` turns instances into ids with `classes.classOf` and `references.hold`.

import { Fault, FaultCode } from "../_errors.ts";
import { limitOf, startTimer, type Timer } from "../_options.ts";
import type { Session } from "../session/_api.ts";
import type { Caller, Lifetime, Outcome, Protocol, Target } from "./_caller.ts";
import type { Dispatcher } from "./_dispatcher.ts";
import type { Login } from "./_options.ts";
import { keep, letGo, References, unknownReference } from "./_references.ts";

/** How a connection or a server is closed. */
export interface CloseOptions {
  /** How many milliseconds to wait for calls in flight. The default is 30,000; 0 cuts them off. */
  timeout?: number;
}

/** A caller's lasting connection. */
export interface Connection {
  /** Its number on this server. */
  readonly id: number;
  /** Such as `"session"`. */
  readonly protocol: string;
  /** The caller's IP address, if it has one. */
  readonly address: string | null;
  /** Whether TLS protects it now. */
  readonly secure: boolean;
  /** The user that has logged in. */
  readonly user: string | null;
  /** The application that the caller named at login. */
  readonly application: string | null;
  /** The version that the caller named at login. */
  readonly version: string | null;
  /** When it was opened. */
  readonly opened: Date;
  /** How many of its calls are running. */
  readonly calls: number;
  /** The service's own data about it. */
  readonly state: Map<unknown, unknown>;
  /** Aborts when it has gone. */
  readonly signal: AbortSignal;
  /** Resolves when it has gone. */
  readonly closed: Promise<void>;
  /** Calls the caller's own methods. It is null in protocols that cannot. */
  readonly session: Session | null;
  /** Takes no more calls and closes after those in flight. It gives false if any was cut off. */
  close(options?: CloseOptions): Promise<boolean>;
}

/** What a connection needs of the protocol and the transport under it. */
export interface Link {
  readonly protocol: string;
  readonly address: string | null;
  /** It is read each time, since TLS can start in mid-connection. */
  readonly secure: boolean;
  /** The certificate that the caller showed, if TLS asked for one and has checked it. */
  readonly certificate?: Login["certificate"];
  /** The request that was upgraded to this link, and what came with it. */
  readonly request?: Request | null;
  readonly env?: unknown;
  /**
   * Closes the transport: with no reason after sending what has been written, and with one at once.
   * The protocol calls `end` when that is done.
   */
  close(reason?: Fault): void;
}

/** What a caller says of itself. */
export type Credentials = Partial<Pick<Login, "user" | "password" | "application" | "version">>;

/** The state of a connection that all protocols share: login, limits, objects and draining. */
export class ServerConnection implements Connection, Caller {
  readonly id: number;
  readonly protocol: string;
  readonly address: string | null;
  readonly request: Request | null;
  readonly env: unknown;
  readonly opened: Date = new Date();
  readonly state: Map<unknown, unknown> = new Map();
  readonly closed: Promise<void>;
  readonly references: References;
  user: string | null = null;
  application: string | null = null;
  version: string | null = null;
  session: Session | null = null;
  calls = 0;
  /** Whether it has passed `login`. Until then `begin` refuses every call. */
  isAdmitted = false;
  readonly #dispatcher: Dispatcher;
  readonly #link: Link;
  readonly #controller = new AbortController();
  readonly #report = (error: unknown): void => this.#dispatcher.report(error, this, this.protocol);
  #isClosing = false;
  #isCut = false;
  #isLoggingIn = false;
  #timers: Timer[] = [];
  #loginTimer: Timer;
  #resolveClosed!: () => void;

  constructor(dispatcher: Dispatcher, link: Link, id: number) {
    this.#dispatcher = dispatcher;
    this.#link = link;
    this.id = id;
    this.protocol = link.protocol;
    this.address = link.address;
    this.request = link.request ?? null;
    this.env = link.env;
    this.closed = new Promise((resolve) => this.#resolveClosed = resolve);
    this.references = new References(dispatcher.maxReferences, this.#report);
    if (dispatcher.needsLogin) this.expectLogin();
  }

  get secure(): boolean {
    return this.#link.secure;
  }

  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  get lifetime(): Lifetime {
    return this.#controller;
  }

  get connection(): Connection {
    return this;
  }

  /** Cuts the connection unless it logs in in time. It is for protocols that always log in. */
  expectLogin(): void {
    const { loginTimeout } = this.#dispatcher;
    this.#loginTimer ??= startTimer(loginTimeout, () => {
      const message =
        `No login came within ${loginTimeout} ms: option "loginTimeout" raises this limit`;
      this.cut(new Fault(FaultCode.LimitExceeded, message));
    });
  }

  /**
   * Lets the caller in, or logs and gives the reason why not. Every connection needs it once, even
   * with no credentials.
   */
  async login(credentials: Credentials = {}): Promise<Fault | null> {
    if (this.isAdmitted || this.#isLoggingIn) {
      return this.refuse(new Fault(FaultCode.InvalidRequest, "A connection logs in only once"));
    }
    const { user = null, password = null, application = null, version = null } = credentials;
    const { address, request, secure } = this;
    const certificate = this.#link.certificate ?? null;
    this.#isLoggingIn = true;
    const login = { user, password, application, version, address, request, secure, certificate };
    return await this.#admit(login).finally(() => this.#isLoggingIn = false);
  }

  async #admit(login: Login): Promise<Fault | null> {
    const admitted = await this.#dispatcher.login(login);
    if (admitted instanceof Fault) return this.refuse(admitted);
    if (this.signal.aborted) return new Fault(FaultCode.Cancelled, "The connection has closed");
    this.user = admitted.user;
    this.application = login.application;
    this.version = login.version;
    try {
      await this.#dispatcher.options.onConnect?.(this);
    } catch (cause) {
      this.user = null;
      const failure = new Fault(FaultCode.InternalError, "The connection is refused", { cause });
      return this.refuse(cause instanceof Fault ? cause : failure);
    }
    clearTimeout(this.#loginTimer);
    this.isAdmitted = true;
    if (this.signal.aborted) this.#tellOfEnd();
    return null;
  }

  /** Counts a call as in flight until `finish`, or logs and gives the reason to refuse it. */
  begin(): Fault | null {
    const limit = this.#dispatcher.maxCallsInFlight;
    if (this.isAdmitted && !this.#isClosing && this.calls < limit) return this.calls++, null;
    if (!this.isAdmitted) return this.refuse(new Fault(FaultCode.TransportError, "Log in first"));
    if (this.#isClosing) {
      return this.refuse(new Fault(FaultCode.TransportError, "The connection is closing"));
    }
    const message = `A connection cannot have over ${limit} calls in flight: ` +
      'option "maxCallsInFlight" raises this limit';
    return this.refuse(new Fault(FaultCode.LimitExceeded, message));
  }

  /** Says that a call that `begin` let through has been answered. */
  finish(): void {
    if (--this.calls === 0 && this.#isClosing && !this.signal.aborted) this.#link.close();
  }

  /** Calls a method, or another target. `lifetime` has its signal, by default the connection's. */
  call<Encoded>(
    method: string | Target,
    params: unknown[],
    protocol: Protocol<Encoded>,
    lifetime?: Lifetime,
  ): Outcome<Encoded> {
    return this.#dispatcher.dispatch(method, params, this, protocol, lifetime);
  }

  /** Creates a listed class. For a static method, `call` takes `classes.target(class, name)`. */
  create<Encoded>(
    className: string,
    params: unknown[],
    protocol: Protocol<Encoded>,
    lifetime?: Lifetime,
  ): Outcome<Encoded> {
    return this.call(this.#dispatcher.classes.target(className), params, protocol, lifetime);
  }

  /** Calls a method of an object that the peer holds. A release meanwhile waits for its end. */
  invoke<Encoded>(
    id: number,
    method: string,
    params: unknown[],
    protocol: Protocol<Encoded>,
    lifetime?: Lifetime,
  ): Outcome<Encoded> {
    const held = this.references.get(id);
    if (held?.listed === undefined) return this.refuse(unknownReference(id));
    const { value, listed } = held;
    keep(value);
    const outcome = this.call(listed.method(value, method), params, protocol, lifetime);
    const done = (): void => letGo(value, listed, this.#report);
    return outcome instanceof Promise ? outcome.finally(done) : (done(), outcome);
  }

  /** Logs a fault that no method caused, and gives it. */
  refuse(fault: Fault): Fault {
    return this.#dispatcher.refuse(fault, this, this.protocol);
  }

  async close({ timeout }: CloseOptions = {}): Promise<boolean> {
    const delay = timeout === 0 ? 0 : limitOf("timeout", timeout, 30_000);
    if (!this.signal.aborted) {
      const late = new Fault(FaultCode.TransportError, "The server has closed the connection");
      this.#timers.push(startTimer(delay, () => this.cut(late)));
      if (!this.#isClosing) {
        this.#isClosing = true;
        if (this.calls === 0) this.#link.close();
      }
    }
    await this.closed;
    return !this.#isCut;
  }

  /** Logs a reason and closes at once. */
  cut(reason: Fault): void {
    if (this.signal.aborted) return;
    this.#isCut = this.calls > 0;
    this.#link.close(this.refuse(reason));
    this.end(reason);
  }

  /** Says that the link has gone: aborts the signal, releases all objects and leaves the list. */
  end(reason?: unknown): void {
    if (this.signal.aborted) return;
    this.#isClosing = true;
    for (const timer of [this.#loginTimer, ...this.#timers]) clearTimeout(timer);
    this.#dispatcher.connections.forget(this);
    this.#controller.abort(reason);
    this.references.close();
    if (this.isAdmitted) this.#tellOfEnd();
    this.#resolveClosed();
  }

  #tellOfEnd(): void {
    (async () => await this.#dispatcher.options.onDisconnect?.(this))().catch(this.#report);
  }
}

/** The open connections of a service. */
export class ConnectionList {
  readonly #dispatcher: Dispatcher;
  readonly #open = new Set<ServerConnection>();
  #lastId = 0;
  #isClosed = false;

  constructor(dispatcher: Dispatcher) {
    this.#dispatcher = dispatcher;
  }

  /** Why a connection from an address would be refused now, or null if it would not. */
  refusalOf(address: string | null): Fault | null {
    const { maxConnections, rules } = this.#dispatcher;
    if (this.#isClosed) return new Fault(FaultCode.TransportError, "The server is closing");
    if (this.#open.size < maxConnections) return rules.refuseAddress(address);
    const message = `The server cannot have over ${maxConnections} connections: ` +
      'option "maxConnections" raises this limit';
    return new Fault(FaultCode.LimitExceeded, message);
  }

  /** Lists a new connection, or logs and gives the fault for which the protocol must close it. */
  open(link: Link): ServerConnection | Fault {
    const { address, protocol } = link;
    const refusal = this.refusalOf(address);
    if (refusal !== null) {
      return this.#dispatcher.refuse(refusal, { address, user: null }, protocol);
    }
    const connection = new ServerConnection(this.#dispatcher, link, ++this.#lastId);
    this.#open.add(connection);
    return connection;
  }

  forget(connection: ServerConnection): void {
    this.#open.delete(connection);
  }

  list(): ServerConnection[] {
    return [...this.#open];
  }

  /** Takes no more connections and drains the open ones. It gives false if any call was cut off. */
  async close(options?: CloseOptions): Promise<boolean> {
    this.#isClosed = true;
    const drained = await Promise.all(this.list().map((connection) => connection.close(options)));
    return drained.every(Boolean);
  }
}
