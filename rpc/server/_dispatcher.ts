import { EncodeError, Fault, FaultCode } from "../_errors.ts";
import { limitOf } from "../_options.ts";
import { messageOf, quote } from "../_text.ts";
import { USUAL_DEPTH } from "../_values.ts";
import { Call, type Caller, type Protocol } from "./_caller.ts";
import { listMethods, type Method } from "./_methods.ts";
import type { LogEntry, Login, ServiceOptions } from "./_options.ts";
import { fitParams } from "./_signatures.ts";
import { noSuchMethod, systemMethods } from "./_system.ts";

/** Parameters go on the stack, which has no room for the hundreds of thousands that fit in a request. */
const MOST_PARAMS = 10_000;

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === "function";
}

/** Runs a service's methods for every protocol: lookup, signatures, login, errors and the log. */
export class Dispatcher {
  readonly methods: ReadonlyMap<string, Method<unknown[]>>;
  readonly maxRequestSize: number;
  readonly maxDepth: number;
  readonly maxMulticall: number;
  readonly needsLogin: boolean;
  readonly #options: ServiceOptions;

  constructor(options: ServiceOptions) {
    this.#options = options;
    this.maxRequestSize = limitOf("maxRequestSize", options.maxRequestSize, 8 << 20);
    this.maxDepth = limitOf("maxDepth", options.maxDepth, USUAL_DEPTH);
    this.maxMulticall = limitOf("maxMulticall", options.maxMulticall, 1000);
    this.needsLogin = options.authenticate !== undefined;
    const system = options.system === false ? {} : systemMethods(this);
    this.methods = new Map([...listMethods(system), ...listMethods(options.methods ?? {})]);
  }

  /**
   * Asks the service whether to let a caller in. It gives the user, or the fault for `refuse`, whose
   * cause is what the hook threw.
   */
  async login(login: Login): Promise<{ user: string | null } | Fault> {
    try {
      const verdict = this.needsLogin ? await this.#options.authenticate!(login) : true;
      if (typeof verdict === "string" && verdict !== "") return { user: verdict };
      if (verdict === true) return { user: login.user };
      return new Fault(FaultCode.TransportError, "The credentials are missing or wrong");
    } catch (cause) {
      if (cause instanceof Fault) return cause;
      return new Fault(FaultCode.InternalError, "The credentials cannot be checked", { cause });
    }
  }

  /**
   * Runs a call, and gives its encoded result or the fault for the caller. It never throws, and it
   * gives a promise only if the method does.
   */
  dispatch<Encoded>(
    method: string,
    params: unknown[],
    caller: Caller,
    protocol: Protocol<Encoded>,
  ): Encoded | Fault | Promise<Encoded | Fault> {
    const call = new Call(method, caller, protocol);
    const start = this.#options.log === undefined ? 0 : performance.now();
    try {
      const result = this.#run(call, params, protocol.textual);
      if (!isThenable(result)) return this.#succeed(call, start, result, protocol);
      return Promise.resolve(result).then(
        (result) => this.#succeed(call, start, result, protocol),
        (thrown) => this.#fail(call, start, thrown),
      );
    } catch (thrown) {
      return this.#fail(call, start, thrown);
    }
  }

  /** Logs a request that is answered with a fault before any method runs, and gives that fault. */
  refuse(fault: Fault, { address, user }: Caller, protocol: string): Fault {
    const error = fault.cause;
    this.#log({ method: null, protocol, address, user, milliseconds: 0, fault, error });
    return fault;
  }

  #run(call: Call, params: unknown[], textual: boolean): unknown {
    const method = this.methods.get(call.method);
    if (method === undefined) {
      const { fallback } = this.#options;
      return fallback ? fallback(call.method, params, call) : noSuchMethod(call.method);
    }
    if (params.length > MOST_PARAMS) {
      return new Fault(
        FaultCode.InvalidParams,
        `A call cannot have over ${MOST_PARAMS} parameters`,
      );
    }
    const { signatures } = method;
    if (signatures.length > 0) params = fitParams(call.method, signatures, params, textual);
    return method.run(call, ...params);
  }

  #succeed<Encoded>(
    call: Call,
    start: number,
    result: unknown,
    protocol: Protocol<Encoded>,
  ): Encoded | Fault {
    if (result instanceof Fault) return this.#fail(call, start, result);
    let encoded: Encoded;
    try {
      encoded = protocol.encode(result === undefined ? protocol.nothing : result);
    } catch (error) {
      // Our own message has a path and a rule, and nothing that the result would not have shown.
      const shown = this.#options.exposeErrors || error instanceof EncodeError;
      const message = shown ? messageOf(error) : "Cannot encode the result";
      return this.#record(call, start, new Fault(FaultCode.InternalError, message), error)!;
    }
    if (this.#options.log !== undefined) this.#record(call, start, null);
    return encoded;
  }

  #fail(call: Call, start: number, thrown: unknown): Fault {
    if (thrown instanceof Fault) return this.#record(call, start, thrown)!;
    const message = this.#options.exposeErrors ? messageOf(thrown) : "The method failed";
    return this.#record(call, start, new Fault(FaultCode.ApplicationError, message), thrown)!;
  }

  #record(call: Call, start: number, fault: Fault | null, error?: unknown): Fault | null {
    const { method, protocol, address, user } = call;
    const milliseconds = performance.now() - start;
    this.#log({ method, protocol, address, user, milliseconds, fault, error });
    return fault;
  }

  #log(entry: LogEntry): void {
    const { log } = this.#options;
    if (log === undefined) {
      const what = entry.method === null ? "A request" : `Method ${quote(entry.method)}`;
      if (entry.error !== undefined) console.error("%s failed:", what, entry.error);
      return;
    }
    // The method has run, so its caller is answered whatever becomes of the log.
    const complain = (error: unknown): void => console.error("The log hook failed:", error);
    try {
      const done = log(entry);
      if (isThenable(done)) done.then(undefined, complain);
    } catch (error) {
      complain(error);
    }
  }
}
