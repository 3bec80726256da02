// The requests of PlRPC and pRPC, as calls of the dispatcher.

import { Fault, FaultCode } from "../../_errors.ts";
import type { Outcome, Protocol } from "../../server/_caller.ts";
import type { ServerConnection } from "../../server/_connection.ts";
import type { Held } from "../../server/_references.ts";
import { excerpt, handleOf, heldBy, type Service } from "../_serving.ts";
import { asList, textOf } from "../_values.ts";
import type { FormatOptions } from "../formats/_format.ts";
import { STORABLE } from "../formats/_storable.ts";
import { ANY_APPLICATION, type Dialect } from "./_dialects.ts";

/** What answers a connection that has logged in. */
export interface Responder {
  /** The reply to the login. */
  readonly welcome: unknown[];
  /** How its requests are read. */
  readonly formatOptions: FormatOptions;
  /** Gives the image of the reply, or the fault that it is to be. */
  answer(method: string, params: unknown[]): Outcome<Uint8Array>;
}

/** PlRPC's words for a method that died. */
export function failedIn(method: string, outcome: Uint8Array | Fault): Uint8Array | Fault {
  if (!(outcome instanceof Fault)) return outcome;
  return new Fault(outcome.code, `Failed to execute method ${excerpt(method)}: ${outcome.message}`);
}

/** A service's methods and classes. */
export class Calls implements Responder {
  readonly welcome: unknown[] = [1, "Welcome!"];
  readonly formatOptions: FormatOptions;
  readonly #service: Service;
  readonly #dialect: Dialect;
  readonly #connection: ServerConnection;
  readonly #protocol: Protocol<Uint8Array>;

  constructor(service: Service, dialect: Dialect, connection: ServerConnection) {
    this.formatOptions = service.formatOptions;
    this.#service = service;
    this.#dialect = dialect;
    this.#connection = connection;
    this.#protocol = service.protocol(connection, {
      format: STORABLE,
      reply: (result) => dialect.success(asList(result)),
      handle: ({ name }, id) => dialect.isPlRpc ? handleOf(name, id) : id,
    });
  }

  async answer(method: string, params: unknown[]): Promise<Uint8Array | Fault> {
    const { isPlRpc } = this.#dialect;
    const { methods, options, rules } = this.#service.dispatcher;
    let outcome = this.#onHandles(method, params);
    if (outcome === null) {
      const exists = methods.has(method) || options.fallback !== undefined;
      if (!exists || !rules.allows(this.#connection, null, method)) {
        if (!isPlRpc) return this.#refuse(`Unknown command (${excerpt(method)})`);
        return this.#notPermitted(method, options.application ?? ANY_APPLICATION);
      }
      outcome = this.#connection.call(method, params, this.#protocol);
    }
    return isPlRpc ? failedIn(method, await outcome) : await outcome;
  }

  /** Null unless the method is one of the three that both protocols have for objects. */
  #onHandles(method: string, [subject, ...rest]: unknown[]): Outcome<Uint8Array> | null {
    const { isPlRpc } = this.#dialect;
    if (method === "DestroyHandle") return this.#destroy(subject);
    if (method === "NewHandle" && !isPlRpc) return this.#onClass(textOf(subject), "new", rest);
    if (method !== "NewHandle" && method !== "CallMethod") return null;
    const member = textOf(rest.shift());
    if (!isPlRpc && member === "DESTROY") return this.#destroy(subject);
    if (isPlRpc && !textOf(subject).includes("=")) {
      return this.#onClass(textOf(subject), member, rest);
    }
    const held = this.#held(subject);
    if (held?.listed === undefined) return this.#noSuchObject(subject);
    const { listed, id } = held;
    if (!listed.methods.has(member) || !this.#service.offers(this.#connection, listed, member)) {
      return this.#notPermitted(member, listed.name);
    }
    return this.#connection.invoke(id, member, rest, this.#protocol);
  }

  #onClass(className: string, member: string, params: unknown[]): Outcome<Uint8Array> {
    const { classes } = this.#service.dispatcher;
    const listed = classes.byName.get(className);
    if (listed === undefined || !this.#service.offers(this.#connection, listed, member)) {
      if (this.#dialect.isPlRpc) return this.#notPermitted(member, className);
      return this.#refuse(`Not permitted to create objects of class ${excerpt(className)}`);
    }
    const target = classes.target(className, member === "new" ? undefined : member);
    return this.#connection.call(target, params, this.#protocol);
  }

  #destroy(handle: unknown): Uint8Array | Fault {
    const held = this.#held(handle);
    if (held === undefined) return this.#noSuchObject(handle);
    this.#connection.references.release(held.id, 1);
    return this.#protocol.encode(undefined);
  }

  #held(handle: unknown): Held | undefined {
    const connection = this.#connection;
    if (!this.#dialect.isPlRpc) return connection.references.get(Number(textOf(handle)));
    const held = heldBy(connection, handle);
    return held?.listed && handleOf(held.listed.name, held.id) === handle ? held : undefined;
  }

  #noSuchObject(handle: unknown): Fault {
    const message = this.#dialect.isPlRpc
      ? `No such object: ${excerpt(handle)}`
      : "Illegal object handle";
    return this.#refuse(message, FaultCode.UnknownReference);
  }

  #notPermitted(method: string, className: string): Fault {
    if (!this.#dialect.isPlRpc) return this.#refuse(`Unknown method: ${excerpt(method)}`);
    if (method === "") return this.#refuse("Expected method name");
    return this.#refuse(
      `Not permitted for method ${excerpt(method)} of class ${excerpt(className)}`,
    );
  }

  #refuse(message: string, code: number = FaultCode.MethodNotFound): Fault {
    return this.#connection.refuse(new Fault(code, message));
  }
}
