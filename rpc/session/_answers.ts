// Runs the other side's calls on the dispatcher, and answers them.

import { DecodeError, Fault, FaultCode } from "../_errors.ts";
import { messageOf } from "../_text.ts";
import type { Lifetime, Outcome, Protocol } from "../server/_caller.ts";
import type { ServerConnection } from "../server/_connection.ts";
import type { Dispatcher } from "../server/_dispatcher.ts";
import { unknownReference } from "../server/_references.ts";
import type { Marshal } from "./_marshal.ts";
import { pack, Packed } from "./_pack.ts";
import { Unpacker } from "./_unpack.ts";
import type { Wire } from "./_wire.ts";

/** The name of the protocol, in contexts and the log. */
export const SESSION = "session";

/** What a call of a function that was handed over is named. */
export const CALLBACK = "(callback)";

/** One call of the other side. Its result is sent as it is encoded, so no release can overtake it. */
class Reply implements Protocol<null>, Lifetime {
  readonly name = SESSION;
  readonly textual = false;
  readonly nothing = undefined;
  /** Undefined for a notification. */
  readonly id: unknown;
  /** The object whose method it calls. */
  self: object | undefined;
  readonly #wire: Wire;
  readonly #marshal: Marshal;
  readonly #held: number[] = [];
  #controller: AbortController | undefined;

  constructor(id: unknown, wire: Wire, marshal: Marshal) {
    this.id = id;
    this.#wire = wire;
    this.#marshal = marshal;
  }

  get signal(): AbortSignal {
    return (this.#controller ??= new AbortController()).signal;
  }

  abort(reason: unknown): void {
    (this.#controller ??= new AbortController()).abort(reason);
  }

  encode(result: unknown): null {
    const { id } = this;
    if (id === undefined) return this.discard(result), null;
    // A method that returns its object, to allow chaining, must not add to what has to be released.
    const value = result !== undefined && result === this.self ? new Packed({ $: "this" }) : result;
    const wrap = (result: unknown): object => ({ jsonrpc: "2.0", id, result });
    this.#wire.send(this.#marshal.write(value, "result", wrap, this.#held));
    for (const id of this.#held) {
      const outflow = this.#marshal.outflow(id);
      if (outflow !== undefined) outflow.onCancel = (reason) => this.abort(reason);
    }
    return null;
  }

  embed(result: unknown): unknown {
    const held: number[] = [];
    try {
      const form = structuredClone(pack(result, "result", this.#marshal, held));
      this.#held.push(...held);
      return new Packed(form);
    } catch (error) {
      this.#marshal.takeBack(held);
      throw error;
    }
  }

  fail(fault: Fault): void {
    const { id } = this;
    this.#marshal.takeBack(this.#held);
    if (id === undefined) return;
    this.#wire.send(this.#marshal.writeFault(fault, (error) => ({ jsonrpc: "2.0", id, error })));
  }

  discard(result: unknown): void {
    try {
      if (typeof result === "object") pack(result, "result", this.#marshal, this.#held);
    } catch {
      // A result that is not sent needs no form.
    }
    this.#marshal.takeBack(this.#held);
  }
}

/** The other side's calls on one connection. */
export class Answers {
  readonly #wire: Wire;
  readonly #dispatcher: Dispatcher;
  readonly #connection: ServerConnection;
  readonly #marshal: Marshal;
  /** By id, or by itself if it has none or repeats one. */
  readonly #running = new Map<unknown, Reply>();

  constructor(wire: Wire, dispatcher: Dispatcher, connection: ServerConnection, marshal: Marshal) {
    this.#wire = wire;
    this.#dispatcher = dispatcher;
    this.#connection = connection;
    this.#marshal = marshal;
  }

  /** Runs a call. Its `id` is undefined if it wants no answer. */
  serve(id: unknown, method: string, forms: unknown[]): void {
    const connection = this.#connection;
    const reply = new Reply(id, this.#wire, this.#marshal);
    const unpacker = new Unpacker(this.#marshal);
    let params: unknown[];
    try {
      params = unpacker.unpack(forms) as unknown[];
    } catch (error) {
      const code = error instanceof DecodeError ? FaultCode.InvalidParams : FaultCode.InternalError;
      const fault = error instanceof Fault ? error : new Fault(code, messageOf(error));
      return reply.fail(connection.refuse(fault));
    }
    const refusal = connection.begin();
    if (refusal !== null) return unpacker.discard(), reply.fail(refusal);
    const outcome = this.#run(method, params, reply);
    if (!(outcome instanceof Promise)) return this.#finish(reply, outcome);
    const key = id === undefined || this.#running.has(id) ? reply : id;
    this.#running.set(key, reply);
    outcome.then((outcome) => {
      this.#running.delete(key);
      this.#finish(reply, outcome);
    }).catch((error) => this.#wire.abort(error));
  }

  /** Answers a message that is no call with a fault. */
  refuse(id: unknown, fault: Fault): void {
    new Reply(id, this.#wire, this.#marshal).fail(this.#connection.refuse(fault));
  }

  /** Aborts the signal of a call that its caller has given up. */
  cancel(id: unknown, why: unknown): void {
    this.#running.get(id)?.abort(
      why === "timeout"
        ? new DOMException("The caller's time is up", "TimeoutError")
        : new DOMException("The caller gave the call up", "AbortError"),
    );
  }

  close(error: Error): void {
    for (const reply of this.#running.values()) reply.abort(error);
  }

  #finish(reply: Reply, outcome: Fault | null): void {
    if (outcome !== null) reply.fail(outcome);
    this.#connection.finish();
  }

  #run(method: string, params: unknown[], reply: Reply): Outcome<null> {
    const connection = this.#connection;
    const [first, second] = params;
    switch (method) {
      case "rpc.apply": {
        const held = connection.references.get(first as number)?.value;
        if (typeof held !== "function") return connection.refuse(unknownReference(first));
        const run = (_context: unknown, params: unknown[]): unknown => held(...params);
        const target = { name: CALLBACK, className: null, run };
        return connection.call(target, params.slice(1), reply, reply);
      }
      case "rpc.invoke":
        if (typeof first !== "number" || typeof second !== "string") break;
        reply.self = connection.references.get(first)?.value;
        return connection.invoke(first, second, params.slice(2), reply, reply);
      case "rpc.create":
        if (typeof first !== "string") break;
        return connection.create(first, params.slice(1), reply, reply);
      case "rpc.static": {
        if (typeof first !== "string" || typeof second !== "string") break;
        const target = this.#dispatcher.classes.target(first, second);
        return connection.call(target, params.slice(2), reply, reply);
      }
      default:
        return connection.call(method, params, reply, reply);
    }
    const message = `The parameters of "${method}" must start with what it is to call`;
    return connection.refuse(new Fault(FaultCode.InvalidParams, message));
  }
}
