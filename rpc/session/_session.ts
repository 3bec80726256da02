import { deferred } from "../_deferred.ts";
import { TransportError } from "../_errors.ts";
import { checkNames, limitOf, startTimer } from "../_options.ts";
import { quote } from "../_text.ts";
import { setMember } from "../_values.ts";
import { createProxy } from "../client/_proxy.ts";
import type { CallOutcome } from "../server/_options.ts";
import type {
  LiveReference,
  MethodsOf,
  PendingCall,
  RequestOptions,
  Session,
  SideInfo,
  WaitOptions,
} from "./_api.ts";
import { OutgoingCall, quiet } from "./_calls.ts";
import type { ClassDescription, Hello } from "./_hello.ts";
import { type AnyStub, IMPORT } from "./_imports.ts";
import type { UntypedClassStub, UntypedStub } from "./_types.ts";

/** How a session differs on the two sides. */
export interface SessionSettings {
  readonly local: SideInfo;
  /** The options of calls that have none. */
  readonly defaults?: RequestOptions;
  /** The other side's classes that are used, by their names on this side. */
  readonly classMap?: Readonly<Record<string, string>>;
  /** Whether a call that nobody waits for may fail unheard. A server must outlive its callers. */
  readonly isQuiet: boolean;
}

/** What a session needs of one connection, in its own protocol or in one of Perl's. */
export interface SessionPeer {
  readonly calls: { readonly size: number; values(): Iterable<OutgoingCall> };
  readonly references: LiveReference[];
  /** How many things of ours the other side holds. */
  readonly lent: number;
  readonly secure: boolean;
  readonly failure: Error | null;
  defaults: RequestOptions | undefined;
  onChange: (() => void) | undefined;
  onFail: ((failure: Error) => void) | undefined;
  onClose: ((failure: Error) => void) | undefined;
  send(call: OutgoingCall, method: string, prefix?: readonly unknown[]): Promise<unknown>;
  tell(method: string, params: unknown[]): void;
  startTls(): Promise<void>;
  shut(failure: Error): void;
  abort(failure: Error): void;
}

/** What a program holds: the same session over one connection after another. */
export class SessionHandle implements Session {
  readonly remote: MethodsOf<unknown>;
  readonly local: SideInfo;
  readonly closed: Promise<Error | null>;
  peer!: SideInfo;
  classes: Record<string, UntypedClassStub> = {};
  /** Runs when TLS has been started, so that later connections can start it too. */
  onSecure: (() => void) | undefined;
  /** Closes a connection that has not been attached yet. */
  onClose: (() => void) | undefined;
  readonly #settings: SessionSettings;
  readonly #ended = deferred<Error | null>();
  readonly #controller = new AbortController();
  /** The calls that wait for a connection, each with what sends it. */
  readonly #waiting = new Map<OutgoingCall, (peer: SessionPeer) => void>();
  readonly #watchers = new Set<() => void>();
  readonly #descriptions = new WeakMap<object, ClassDescription>();
  #current: SessionPeer | null = null;
  #failure: Error | null = null;

  constructor(settings: SessionSettings) {
    this.#settings = settings;
    this.local = settings.local;
    this.closed = this.#ended.promise;
    this.remote = createProxy((method, params) => this.#start(method, params, method)) as never;
  }

  /** Aborts when the session is over. */
  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  get connected(): boolean {
    return this.#current !== null && this.#current.failure === null;
  }

  get secure(): boolean {
    return this.connected && this.#current!.secure;
  }

  get pending(): PendingCall[] {
    return [...this.#current?.calls.values() ?? [], ...this.#waiting.keys()]
      .map(({ method, params, result }) => ({ method, params, result }));
  }

  get references(): LiveReference[] {
    return this.#current?.references ?? [];
  }

  /** Takes note of the other side. It throws if that lacks a class that `classMap` names. */
  describe({ protocol, software, application, version, classes }: Hello): void {
    const { classMap } = this.#settings;
    const names = classMap ? Object.entries(classMap) : classes.map(({ name }) => [name, name]);
    const byName = new Map(classes.map((description) => [description.name, description]));
    const stubs = {};
    for (const [localName, name] of names) {
      const description = byName.get(name);
      if (description === undefined) {
        throw new TypeError(
          `Option "classMap" names ${quote(name)}, which the server does not offer`,
        );
      }
      setMember(stubs, localName, this.#classStub(description));
    }
    this.classes = stubs;
    this.peer = { protocol, software, application, version };
  }

  /** Uses a connection from now on, and sends the calls that have waited for one. */
  attach(peer: SessionPeer): void {
    this.#current = peer;
    peer.defaults = this.#settings.defaults;
    peer.onChange = () => this.#changed();
    const waiting = [...this.#waiting.values()];
    this.#waiting.clear();
    for (const send of waiting) send(peer);
    this.#changed();
  }

  /** Makes calls wait for the next connection. */
  detach(): void {
    this.#current = null;
  }

  /** Ends the session for good: every later call fails. */
  finish(failure: Error): void {
    const isAsked = this.signal.aborted;
    this.#stop(failure);
    this.#ended.resolve(isAsked ? null : failure);
  }

  call<Result>(method: string, ...params: unknown[]): Promise<Result> {
    return this.request(method, params);
  }

  request<Result>(
    method: string,
    params: readonly unknown[] = [],
    options?: RequestOptions,
  ): Promise<Result> {
    if (typeof method !== "string" || !Array.isArray(params)) {
      return Promise.reject(new TypeError("A call needs a method's name and a list of parameters"));
    }
    return this.#start(method, params, method, undefined, options) as Promise<Result>;
  }

  tryCall(method: string, ...params: unknown[]): Promise<CallOutcome> {
    return this.request(method, params).then(
      (value) => ({ ok: true, value }),
      (error) => ({ ok: false, error }),
    );
  }

  notify(method: string, ...params: unknown[]): void {
    // A service's `onConnect` runs before the login is answered, and until then calls wait.
    const isEarly = this.#settings.isQuiet && this.#current === null && this.#failure === null;
    if (isEarly) this.request(method, params);
    else this.#peer().tell(method, params);
  }

  proxy(options: RequestOptions): MethodsOf<unknown> {
    return createProxy((method, params) => this.request(method, params, options)) as never;
  }

  create(className: string, ...params: unknown[]): Promise<UntypedStub> {
    const { classMap } = this.#settings;
    if (classMap !== undefined && !Object.hasOwn(classMap, className)) {
      return Promise.reject(new TypeError(`Option "classMap" has no class ${quote(className)}`));
    }
    const name = classMap?.[className] ?? className;
    return this.#start(`${name}.new`, params, "rpc.create", [name]) as Promise<UntypedStub>;
  }

  bind<Target extends object>(stub: Target, options: RequestOptions): Target {
    const description = this.#descriptions.get(stub);
    if (description !== undefined) return this.#classStub(description, options) as Target;
    const entry = (stub as Partial<AnyStub>)[IMPORT];
    if (entry === undefined) throw new TypeError("Cannot bind what did not come from a session");
    return entry.table.bind(stub as unknown as AnyStub, options) as Target;
  }

  async wait(options: WaitOptions = {}): Promise<boolean> {
    checkNames("wait()", options, ["calls", "count", "references", "timeout", "signal"]);
    const { count, references = false, signal } = options;
    const timeout = limitOf("timeout", options.timeout, Infinity);
    signal?.throwIfAborted();
    const calls = options.calls ?? (count === undefined ? null : this.pending.map((c) => c.result));
    let left = Math.min(limitOf("count", count, Infinity), calls?.length ?? 0);
    const { promise, resolve, reject } = deferred<boolean>();
    const look = (): void => {
      const peer = this.#current;
      if (calls === null ? this.#waiting.size > 0 || peer?.calls.size : left > 0) return;
      if (!references || !peer?.lent) resolve(true);
    };
    const tick = (): void => (left--, look());
    const abort = (): void => reject(signal!.reason);
    for (const call of calls ?? []) call.then(tick, tick);
    const timer = startTimer(timeout, () => resolve(false));
    signal?.addEventListener("abort", abort);
    this.#watchers.add(look);
    look();
    return await promise.finally(() => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", abort);
      this.#watchers.delete(look);
    });
  }

  async startTls(): Promise<void> {
    await this.#peer().startTls();
    this.onSecure?.();
  }

  async close(): Promise<void> {
    const failure = new TransportError("The session has been closed");
    const peer = this.#current;
    this.#stop(failure);
    if (peer !== null) peer.shut(failure);
    else this.onClose?.();
    await this.closed;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #stop(failure: Error): void {
    this.#failure ??= failure;
    this.#controller.abort(failure);
    for (const call of this.#waiting.keys()) call.reject(failure);
    this.#waiting.clear();
    this.#changed();
  }

  #changed(): void {
    if (this.#watchers.size > 0) { for (const look of this.#watchers) look(); }
  }

  #peer(): SessionPeer {
    if (this.#current !== null) return this.#current;
    throw this.#failure ?? new TransportError("The session is not connected now");
  }

  /** Makes the call that is known as `name`, and goes as `method` with `prefix` before `params`. */
  #start(
    name: string,
    params: readonly unknown[],
    method: string,
    prefix?: unknown[],
    options?: RequestOptions,
  ): Promise<unknown> {
    const call = new OutgoingCall(name, params);
    const { defaults, isQuiet } = this.#settings;
    if (isQuiet) quiet(call.result);
    if (!call.arm(options, defaults)) return call.result;
    if (this.#current !== null) return this.#current.send(call, method, prefix);
    if (this.#failure !== null) return call.reject(this.#failure), call.result;
    call.onCancel = () => (this.#waiting.delete(call), this.#changed());
    this.#waiting.set(call, (peer) => peer.send(call, method, prefix));
    return call.result;
  }

  #classStub(description: ClassDescription, options?: RequestOptions): UntypedClassStub {
    const { name, statics } = description;
    const caller = (member: string, method: string, prefix: string[]) => (...params: unknown[]) =>
      this.#start(`${name}.${member}`, params, method, prefix, options);
    const stub = Object.fromEntries([
      ...statics.map((member) => [member, caller(member, "rpc.static", [name, member])]),
      ["new", caller("new", "rpc.create", [name])],
    ]);
    this.#descriptions.set(stub, description);
    return stub;
  }
}
