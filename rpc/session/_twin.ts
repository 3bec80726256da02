import { quote } from "../_text.ts";
import type { ClassName, ParamsOf, Session, StubOf } from "./_api.ts";
import { quiet } from "./_calls.ts";
import { type AnyStub, IMPORT } from "./_imports.ts";
import type { UntypedStub } from "./_types.ts";

/** What every local object with a remote twin has. */
export interface Twin<Stub> extends Disposable {
  /** The remote object. Once this has resolved, the local one can be passed in its place. */
  readonly twin: Promise<Stub>;
}

/**
 * A base class whose constructor creates the remote twin.
 * @internal
 */
export type TwinClass<Service, Name, Delegated> = new (
  session: Session<Service>,
  ...params: ParamsOf<Service, Name>
) =>
  & Twin<StubOf<Service, Name>>
  & (unknown extends Service ? UntypedMethods<Delegated>
    : Pick<StubOf<Service, Name>, Delegated & keyof StubOf<Service, Name>>);

type UntypedMethods<Names> = {
  readonly [Name in Names & string]: (...params: unknown[]) => Promise<unknown>;
};

/**
 * Makes a base class whose instances each create an object on the other side, and hand the methods
 * that are named here to it. Calls can be made at once: they wait until the twin exists.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { connect, twinOf } from "@tagwire/tagwire/rpc/client";
 * import { remoteClass, RpcServer } from "@tagwire/tagwire/rpc/server";
 *
 * const classes = { Names: remoteClass(URLSearchParams, { methods: ["get", "set"] }) };
 * await using server = new RpcServer({ classes });
 * const { port1, port2 } = new MessageChannel();
 * server.accept(port1);
 *
 * class Names extends twinOf("Names", ["get"]) {
 *   async greet(key: string): Promise<string> {
 *     return `Hello, ${await this.get(key)}`;
 *   }
 * }
 * await using api = await connect(port2);
 * using names = new Names(api, "first=Ada");
 * assert.equal(await names.greet("first"), "Hello, Ada");
 * ```
 */
export function twinOf<
  Service = unknown,
  Name extends ClassName<Service> = ClassName<Service>,
  const Delegated extends string = keyof StubOf<Service, Name> & string,
>(className: Name, methods: readonly Delegated[]): TwinClass<Service, Name, Delegated> {
  class Local implements Twin<UntypedStub> {
    readonly twin: Promise<UntypedStub>;
    #isDisposed = false;

    constructor(session: Session, ...params: unknown[]) {
      this.twin = quiet(
        session.create(className, ...params).then((stub) => {
          Object.defineProperty(this, IMPORT, { value: (stub as unknown as AnyStub)[IMPORT] });
          return stub;
        }),
      );
    }

    [Symbol.dispose](): void {
      if (!this.#isDisposed) quiet(this.twin.then((stub) => stub[Symbol.dispose]()));
      this.#isDisposed = true;
    }
  }
  for (const name of methods) {
    if (["constructor", "twin", "then"].includes(name)) {
      throw new TypeError(`A twin cannot delegate a method named ${quote(name)}`);
    }
    const value = async function (this: Local, ...params: unknown[]): Promise<unknown> {
      const stub = await this.twin;
      if (!Object.hasOwn(Object.getPrototypeOf(stub), name)) {
        throw new TypeError(`Class ${quote(className)} has no method ${quote(name)}`);
      }
      const result = await stub[name](...params);
      return result === stub ? this : result;
    };
    Object.defineProperty(Local.prototype, name, { value, writable: true, configurable: true });
  }
  return Local as unknown as TwinClass<Service, Name, Delegated>;
}
