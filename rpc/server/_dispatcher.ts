import { EncodeError, Fault, FaultCode } from "../_errors.ts";
import { limitOf } from "../_options.ts";
import { messageOf, quote } from "../_text.ts";
import { USUAL_DEPTH } from "../_values.ts";
import {
  Call,
  type Caller,
  type Lifetime,
  type Outcome,
  type Protocol,
  type Target,
} from "./_caller.ts";
import { ClassTable } from "./_classes.ts";
import { ConnectionList } from "./_connection.ts";
import { type Admission, Gate } from "./_gate.ts";
import { listMethods, type Method } from "./_methods.ts";
import type { CallOutcome, LogEntry, Login, ServiceOptions } from "./_options.ts";
import { Rules, type Subject } from "./_rules.ts";
import { fitParams } from "./_signatures.ts";
import { noSuchMethod, systemMethods } from "./_system.ts";

/** Parameters go on the stack, which has no room for the hundreds of thousands that fit in a request. */
const MOST_PARAMS = 10_000;

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === "function";
}

/** The fault for an error that a method threw and the service lets its callers see. */
export class ExposedError extends Fault {
  readonly thrown: unknown;

  constructor(thrown: unknown) {
    super(FaultCode.ApplicationError, messageOf(thrown));
    this.thrown = thrown;
  }
}

type Who = Pick<Caller, "address" | "user">;

/** Runs a service for every protocol: lookup, signatures, login, rules, hooks, errors and the log. */
export class Dispatcher {
  readonly options: ServiceOptions;
  readonly methods: ReadonlyMap<string, Method<unknown[]>>;
  readonly classes: ClassTable;
  readonly rules: Rules;
  readonly connections: ConnectionList = new ConnectionList(this);
  readonly maxRequestSize: number;
  readonly maxMessageSize: number;
  readonly maxDepth: number;
  readonly maxMulticall: number;
  readonly maxCallsInFlight: number;
  readonly maxReferences: number;
  readonly maxConnections: number;
  readonly maxUnsent: number;
  readonly loginTimeout: number;
  readonly keepAlive: number;
  /** Whether the service checks credentials. */
  readonly needsLogin: boolean;
  readonly #gate: Gate;
  readonly #hasHooks: boolean;

  constructor(options: ServiceOptions) {
    this.options = options;
    this.maxRequestSize = limitOf("maxRequestSize", options.maxRequestSize, 8 << 20);
    this.maxMessageSize = limitOf("maxMessageSize", options.maxMessageSize, this.maxRequestSize);
    this.maxDepth = limitOf("maxDepth", options.maxDepth, USUAL_DEPTH);
    this.maxMulticall = limitOf("maxMulticall", options.maxMulticall, 1000);
    this.maxCallsInFlight = limitOf("maxCallsInFlight", options.maxCallsInFlight, 1000);
    this.maxReferences = limitOf("maxReferences", options.maxReferences, 100_000);
    this.maxConnections = limitOf("maxConnections", options.maxConnections, 10_000);
    this.maxUnsent = limitOf("maxUnsent", options.maxUnsent, 64 << 20);
    this.loginTimeout = limitOf("loginTimeout", options.loginTimeout, 10_000);
    this.keepAlive = limitOf("keepAlive", options.keepAlive, 30_000);
    this.rules = new Rules(options.rules);
    this.#gate = new Gate(options, this.rules);
    this.needsLogin = this.#gate.needsLogin;
    this.#hasHooks = options.beforeCall !== undefined || options.afterCall !== undefined;
    this.classes = new ClassTable(options.classes);
    const system = options.system === false ? {} : systemMethods(this);
    this.methods = new Map([...listMethods(system), ...listMethods(options.methods ?? {})]);
  }

  /** Decides whether to let a caller in. It gives the user, or the fault for `refuse`. */
  login(login: Login, vouched = false): Promise<Admission> {
    return this.#gate.login(login, vouched);
  }

  /** The methods that the rules let a caller see. */
  methodsFor(caller: Subject): ReadonlyMap<string, Method<unknown[]>> {
    return new Map([...this.methods].filter(([name]) => this.rules.allows(caller, null, name)));
  }

  /** Runs a call, and gives its encoded result or the fault for the caller. It never throws. */
  dispatch<Encoded>(
    method: string | Target,
    params: unknown[],
    caller: Caller,
    protocol: Protocol<Encoded>,
    lifetime: Lifetime = caller.lifetime,
  ): Outcome<Encoded> {
    const target = typeof method === "string" ? null : method;
    const call = new Call(target?.name ?? method as string, caller, protocol, lifetime);
    const start = this.options.log === undefined ? 0 : performance.now();
    try {
      const result = this.#refusalOf(call, target, params) ??
        (this.#hasHooks
          ? this.#runWithHooks(call, target, params, protocol)
          : this.#run(call, target, params, protocol.textual));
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
  refuse(fault: Fault, { address, user }: Who, protocol: string): Fault {
    const error = fault.cause;
    this.#log({ method: null, protocol, address, user, milliseconds: 0, fault, error });
    return fault;
  }

  /** Logs an error of the service that no caller is waiting to hear of. */
  report(error: unknown, { address, user }: Who, protocol: string): void {
    this.#log({ method: null, protocol, address, user, milliseconds: 0, fault: null, error });
  }

  /** What a caller is told of something that the service threw. */
  faultOf(thrown: unknown): Fault {
    if (thrown instanceof Fault) return thrown;
    if (this.options.exposeErrors) return new ExposedError(thrown);
    return new Fault(FaultCode.ApplicationError, "The method failed");
  }

  #refusalOf(call: Call, target: Target | null, params: unknown[]): Fault | null {
    if (params.length > MOST_PARAMS) {
      const message = `A call cannot have over ${MOST_PARAMS} parameters`;
      return new Fault(FaultCode.InvalidParams, message);
    }
    if (!this.rules.restrict || target?.className === null) return null;
    if (this.rules.allows(call, target?.className ?? null, call.method)) return null;
    return new Fault(FaultCode.Forbidden, `Access to ${quote(call.method)} is not allowed`);
  }

  async #runWithHooks(
    call: Call,
    target: Target | null,
    params: unknown[],
    protocol: Protocol,
  ): Promise<unknown> {
    let outcome: CallOutcome;
    try {
      // Unless the hook waits, the method starts at once, so that calls start in the order sent.
      const checked = this.options.beforeCall?.(call, params);
      const verdict = isThenable(checked) ? await checked : checked;
      const value = verdict instanceof Fault
        ? verdict
        : await this.#run(call, target, params, protocol.textual);
      outcome = value instanceof Fault ? { ok: false, error: value } : { ok: true, value };
    } catch (error) {
      outcome = { ok: false, error };
    }
    try {
      const verdict = await this.options.afterCall?.(call, outcome);
      if (verdict instanceof Fault) throw verdict;
    } catch (error) {
      if (outcome.ok) protocol.discard?.(outcome.value);
      throw error;
    }
    if (outcome.ok) return outcome.value;
    throw outcome.error;
  }

  #run(call: Call, target: Target | null, params: unknown[], textual: boolean): unknown {
    if (target !== null) return target.run(call, params);
    const method = this.methods.get(call.method);
    if (method === undefined) {
      const { fallback } = this.options;
      return fallback ? fallback(call.method, params, call) : noSuchMethod(call.method);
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
      if (error instanceof Fault) return this.#fail(call, start, error);
      // Our own message has a path and a rule, and nothing that the result would not have shown.
      const shown = this.options.exposeErrors || error instanceof EncodeError;
      const message = shown ? messageOf(error) : "Cannot encode the result";
      return this.#record(call, start, new Fault(FaultCode.InternalError, message), error)!;
    }
    if (this.options.log !== undefined) this.#record(call, start, null);
    return encoded;
  }

  #fail(call: Call, start: number, thrown: unknown): Fault {
    const fault = this.faultOf(thrown);
    // A method that stops because its signal aborted has not failed.
    const isExpected = fault === thrown || Call.isAbort(call, thrown);
    return this.#record(call, start, fault, isExpected ? undefined : thrown)!;
  }

  #record(call: Call, start: number, fault: Fault | null, error?: unknown): Fault | null {
    const { method, protocol, address, user } = call;
    const milliseconds = performance.now() - start;
    this.#log({ method, protocol, address, user, milliseconds, fault, error });
    return fault;
  }

  #log(entry: LogEntry): void {
    const { log } = this.options;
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
