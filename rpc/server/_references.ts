import { Fault, FaultCode } from "../_errors.ts";
import type { ListedClass } from "./_classes.ts";

/** Something of ours that the other side of a connection can name. */
export interface Held {
  readonly id: number;
  readonly value: object;
  /** Its class, or undefined for a function or a stream. */
  readonly listed: ListedClass | undefined;
  /** How many times it has been sent and not yet released. */
  count: number;
}

/** How many connections and running calls hold each instance of a listed class. */
const holders = /* @__PURE__ */ new WeakMap<object, number>();

/** Keeps an instance from being disposed of until {@linkcode letGo}, as while a call uses it. */
export function keep(instance: object): void {
  holders.set(instance, (holders.get(instance) ?? 0) + 1);
}

/** Undoes a {@linkcode keep}. The last one disposes of the instance, if its class says so. */
export function letGo(
  instance: object,
  listed: ListedClass,
  report: (error: unknown) => void,
): void {
  const left = holders.get(instance)! - 1;
  holders.set(instance, left);
  if (left > 0 || !listed.disposes(instance)) return;
  const resource = instance as Partial<AsyncDisposable & Disposable>;
  const dispose = async (): Promise<void> =>
    await (resource[Symbol.asyncDispose] ?? resource[Symbol.dispose])?.call(instance);
  dispose().catch(report);
}

/**
 * What one connection's peer holds. An id means nothing on another connection and is never used
 * again. Sendings are counted, so a release that crosses a message with the same id leaves it held.
 */
export class References {
  readonly #limit: number;
  readonly #report: (error: unknown) => void;
  readonly #byId = new Map<number, Held>();
  readonly #byValue = new Map<object, Held>();
  #lastId = 0;
  #isClosed = false;

  constructor(limit: number, report: (error: unknown) => void) {
    this.#limit = limit;
    this.#report = report;
  }

  get size(): number {
    return this.#byId.size;
  }

  values(): IterableIterator<Held> {
    return this.#byId.values();
  }

  get(id: number): Held | undefined {
    return this.#byId.get(id);
  }

  /**
   * Notes that a value is being sent, and gives its id. Past the limit, or once the connection has
   * gone, it lets go of the value and throws a fault.
   */
  hold(value: object, listed?: ListedClass): number {
    const known = this.#byValue.get(value);
    if (known !== undefined) return known.count++, known.id;
    if (listed !== undefined) keep(value);
    if (this.#isClosed || this.#byId.size >= this.#limit) {
      if (listed !== undefined) letGo(value, listed, this.#report);
      throw this.#isClosed
        ? new Fault(FaultCode.Cancelled, "The connection has closed")
        : new Fault(
          FaultCode.LimitExceeded,
          `A connection cannot hold over ${this.#limit} references: release some, ` +
            'or raise option "maxReferences"',
        );
    }
    const held = { id: ++this.#lastId, value, listed, count: 1 };
    this.#byId.set(held.id, held);
    this.#byValue.set(value, held);
    return held.id;
  }

  /** Takes back some sendings of an id, by default all. An unknown id is no error. */
  release(id: number, count = Infinity): void {
    const held = this.#byId.get(id);
    if (held === undefined || (held.count -= count) > 0) return;
    this.#byId.delete(id);
    this.#byValue.delete(held.value);
    if (held.listed !== undefined) letGo(held.value, held.listed, this.#report);
  }

  /** Releases everything, the newest first, and holds nothing more. */
  close(): void {
    this.#isClosed = true;
    for (const id of [...this.#byId.keys()].reverse()) this.release(id);
  }
}

/** The fault for an id that the connection does not hold. */
export function unknownReference(id: unknown): Fault {
  const which = typeof id === "number" ? `Reference ${id}` : "The reference";
  const message = `${which} has been released, or was not given on this connection`;
  return new Fault(FaultCode.UnknownReference, message);
}
