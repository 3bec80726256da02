import type { Fault } from "../_errors.ts";
import type { Connection } from "./_connection.ts";
import type { CallContext } from "./_methods.ts";

/** Holds a signal. It is read only if a method asks, so it can be made on demand. */
export interface Lifetime {
  readonly signal: AbortSignal;
}

/** How a call ends. It is a promise, which never rejects, only if the method or a hook gave one. */
export type Outcome<Encoded> = Encoded | Fault | Promise<Encoded | Fault>;

/** What a call runs when that is not one of the service's methods. */
export interface Target {
  /** What rules, hooks and the log call it. */
  readonly name: string;
  /** Its class, or null for a function that the caller was handed, which needs no rule. */
  readonly className: string | null;
  run(context: CallContext, params: unknown[]): unknown;
}

/** Who is calling, as a transport knows it. */
export interface Caller {
  readonly address: string | null;
  readonly user: string | null;
  readonly request: Request | null;
  readonly env: unknown;
  readonly secure: boolean;
  readonly connection: Connection | null;
  readonly lifetime: Lifetime;
}

/** What the dispatcher needs to know of the protocol that a call came in. */
export interface Protocol<Encoded = unknown> {
  readonly name: string;
  /** Whether dates and bytes arrive as strings, which a signature then converts. */
  readonly textual: boolean;
  /** What stands for the result of a method that returns nothing. */
  readonly nothing: unknown;
  /** Writes a result, or throws an `EncodeError` or a `Fault`. */
  encode(result: unknown): Encoded;
  /** Fixes a result as it is now, in a form that `encode` takes as part of a larger one. */
  embed(result: unknown): unknown;
  /** Lets go of the objects and streams in a result that is not sent. */
  discard?(result: unknown): void;
}

/** The context of one call. */
export class Call implements CallContext {
  readonly method: string;
  readonly protocol: string;
  readonly address: string | null;
  readonly user: string | null;
  readonly request: Request | null;
  readonly env: unknown;
  readonly #caller: Caller;
  readonly #protocol: Protocol;
  readonly #lifetime: Lifetime;
  #signal: AbortSignal | undefined;

  constructor(method: string, caller: Caller, protocol: Protocol, lifetime: Lifetime) {
    this.method = method;
    this.protocol = protocol.name;
    this.address = caller.address;
    this.user = caller.user;
    this.request = caller.request;
    this.env = caller.env;
    this.#caller = caller;
    this.#protocol = protocol;
    this.#lifetime = lifetime;
  }

  get secure(): boolean {
    return this.#caller.secure;
  }

  get connection(): Connection | null {
    return this.#caller.connection;
  }

  get signal(): AbortSignal {
    return this.#signal ??= this.#lifetime.signal;
  }

  /** Whether a method threw because it heeded its signal. */
  static isAbort(call: Call, thrown: unknown): boolean {
    return call.#signal?.aborted === true &&
      (thrown === call.#signal.reason || (thrown instanceof Error && thrown.name === "AbortError"));
  }

  /** What a call came from, for a method that makes further calls for the same caller. */
  static originOf(
    context: CallContext,
  ): { caller: Caller; protocol: Protocol; lifetime: Lifetime } {
    const call = context as Call;
    return { caller: call.#caller, protocol: call.#protocol, lifetime: call.#lifetime };
  }
}
