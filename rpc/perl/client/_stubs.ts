// The stubs of a Perl server's objects. They are a session's own, with handles in place of ids.

import { EncodeError } from "../../_errors.ts";
import type { RequestOptions } from "../../session/_api.ts";
import { type AnyStub, IMPORT, type ImportPort, Imports } from "../../session/_imports.ts";
import type { Handle, Line } from "./_line.ts";

interface Entry extends Handle {
  readonly id: number;
  /** How many times it has arrived and not been released. */
  alive: number;
  /** How many releases the server has yet to be told of. */
  owed: number;
}

/** What JavaScript asks of any object, which must not go to the server. */
function isMethodName(base: object, name: string | symbol): name is string {
  return typeof name === "string" && !(name in base) && name !== "then" && name !== "toJSON";
}

/** An object that has what `base` has, and a method of every other name. */
function withAnyMethod(base: object, methodOf: (name: string) => unknown): object {
  return new Proxy(base, {
    get: (_, name, receiver) =>
      isMethodName(Object.prototype, name) ? methodOf(name) : Reflect.get(base, name, receiver),
    getOwnPropertyDescriptor: (_, name) =>
      isMethodName(Object.prototype, name)
        ? { value: methodOf(name), configurable: true }
        : Reflect.getOwnPropertyDescriptor(base, name),
  });
}

/** The objects that one connection holds. */
export class Stubs extends Imports {
  readonly #line: Line;
  readonly #byName = new Map<string | number, Entry>();
  readonly #byId = new Map<number, Entry>();
  #lastId = 0;

  constructor(port: ImportPort, line: Line) {
    super(port);
    this.#line = line;
    this.classes = line.server.classes ?? [];
  }

  /** Counts the arrival of a handle, and gives its stub. */
  adopt(handle: Handle, arrivals: Disposable[]): object {
    const entry = this.#byName.get(handle.name) ??
      { ...handle, id: ++this.#lastId, alive: 0, owed: 0 };
    entry.alive++;
    this.#byName.set(entry.name, entry);
    this.#byId.set(entry.id, entry);
    const stub = this.receive(entry.id, "object", entry.className, arrivals) as AnyStub;
    if (this.#line.server.classes !== null || stub[IMPORT].count > 1) return stub;
    const methodOf = (name: string) =>
      function (this: AnyStub, ...params: unknown[]): unknown {
        return this[IMPORT].table.port.invoke(this, name, params);
      };
    return Object.setPrototypeOf(stub, withAnyMethod(Object.getPrototypeOf(stub), methodOf));
  }

  override bind(stub: AnyStub, options: RequestOptions): object {
    const view = super.bind(stub, options);
    if (this.#line.server.classes !== null) return view;
    return withAnyMethod(
      view,
      (name) => (...params: unknown[]) => this.port.invoke(stub, name, params, options),
    );
  }

  /** The handle of a stub, or undefined for any other object. */
  handleOf(value: object): Handle | undefined {
    const entry = (value as Partial<AnyStub>)[IMPORT];
    if (entry === undefined) return undefined;
    if (entry.table === this && entry.count > 0) return this.#byId.get(entry.id);
    throw new EncodeError("params", "the object has been released, or is of another connection");
  }

  /**
   * Takes back some arrivals, and gives the handle once for each time that the server is to be told.
   * A server that does not count is told nothing until all are back.
   */
  takeBack(id: number, count: number): Handle[] {
    const entry = this.#byId.get(id)!;
    entry.alive -= count;
    entry.owed += count;
    if (entry.alive === 0) {
      this.#byId.delete(id);
      this.#byName.delete(entry.name);
    } else if (!this.#line.countsReferences) return [];
    const handles = new Array<Handle>(entry.owed).fill(entry);
    entry.owed = 0;
    return handles;
  }
}
