import type { CallContext } from "./_methods.ts";

/** Who is calling, as a transport knows it. */
export interface Caller {
  readonly address: string | null;
  readonly user: string | null;
  readonly request: Request | null;
  readonly env: unknown;
  /** Holds the signal. It is read only if a method asks, since a runtime may make it on demand. */
  readonly lifetime: { readonly signal: AbortSignal };
}

/** What the dispatcher needs to know of the protocol that a call came in. */
export interface Protocol<Encoded = unknown> {
  readonly name: string;
  /** Whether dates and bytes arrive as strings, which a signature then converts. */
  readonly textual: boolean;
  /** What stands for the result of a method that returns nothing. */
  readonly nothing: unknown;
  /** Writes a result, or throws an `EncodeError`. */
  encode(result: unknown): Encoded;
  /** Fixes a result as it is now, in a form that `encode` takes as part of a larger one. */
  embed(result: unknown): unknown;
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

  constructor(method: string, caller: Caller, protocol: Protocol) {
    this.method = method;
    this.protocol = protocol.name;
    this.address = caller.address;
    this.user = caller.user;
    this.request = caller.request;
    this.env = caller.env;
    this.#caller = caller;
    this.#protocol = protocol;
  }

  get signal(): AbortSignal {
    return this.#caller.lifetime.signal;
  }

  /** What a call came from, for a method that makes further calls for the same caller. */
  static originOf(context: CallContext): { caller: Caller; protocol: Protocol } {
    const call = context as Call;
    return { caller: call.#caller, protocol: call.#protocol };
  }
}
