// The stubs of what the other side has handed over, and their release.

import { Fault, FaultCode } from "../_errors.ts";
import { startTimer, type Timer } from "../_options.ts";
import { setMember } from "../_values.ts";
import type { LiveReference, RequestOptions } from "./_api.ts";
import { quiet } from "./_calls.ts";
import type { ClassDescription } from "./_hello.ts";
import { Inflow, type InflowPort } from "./_inflow.ts";

/** The property in which a stub has its {@linkcode Import}. */
export const IMPORT: unique symbol = /* @__PURE__ */ Symbol("import");

/** What stands for an object or a function of the other side. */
export type AnyStub = Disposable & { [IMPORT]: Import };

/** What stubs need of their session. */
export interface ImportPort {
  /** Calls a function of the other side, or with `method` an object. */
  invoke(
    stub: AnyStub,
    method: string | null,
    params: unknown[],
    options?: RequestOptions,
  ): Promise<unknown>;
  notify(method: string, params: unknown[]): void;
}

/** So many ids go in one release, which keeps it under any sensible limit on size. */
const MOST_RELEASED = 256;

/** A reference of the other side. It holds its stub weakly, so that the collector can release it. */
export class Import implements Disposable {
  readonly table: Imports;
  readonly id: number;
  readonly kind: LiveReference["kind"];
  readonly className: string | null;
  /** How many times it has arrived and not been released. */
  count = 1;
  stub!: { deref(): object | undefined };
  inflow: Inflow | undefined;

  constructor(table: Imports, id: number, kind: LiveReference["kind"], className: string | null) {
    this.table = table;
    this.id = id;
    this.kind = kind;
    this.className = className;
  }

  /** Takes back one arrival. */
  [Symbol.dispose](): void {
    this.table.release(this, 1);
  }
}

/** The fault for using a stub that has been disposed of. */
export function released({ className }: Import): Fault {
  return new Fault(FaultCode.UnknownReference, `This ${className ?? "callback"} has been released`);
}

function disposeStub(this: AnyStub): void {
  this[IMPORT][Symbol.dispose]();
}

function functionStub(entry: Import, options?: RequestOptions, keeper?: AnyStub): AnyStub {
  // Whoever emits an event seldom waits for its listeners.
  const call = (...params: unknown[]): Promise<unknown> =>
    quiet(entry.table.port.invoke(keeper ?? stub, null, params, options));
  const stub = call as unknown as AnyStub;
  stub[IMPORT] = entry;
  stub[Symbol.dispose] = disposeStub;
  return stub;
}

/** Everything that one connection holds of the other side. */
export class Imports {
  readonly port: ImportPort;
  #classes = new Map<string | null, ClassDescription>();
  readonly #entries = new Map<number, Import>();
  readonly #prototypes = new Map<ClassDescription | undefined, object>();
  readonly #collector: FinalizationRegistry<Import> | null;
  /** Ids and counts, in turn, that have yet to be sent. */
  #releases: number[] = [];
  #timer: Timer;

  constructor(port: ImportPort) {
    this.port = port;
    // A Worker with an old compatibility date has no weak references.
    this.#collector = typeof FinalizationRegistry === "function"
      ? new FinalizationRegistry((entry) => this.release(entry, Infinity))
      : null;
  }

  /** The other side's classes. */
  set classes(classes: readonly ClassDescription[]) {
    this.#classes = new Map(classes.map((description) => [description.name, description]));
  }

  values(): IterableIterator<Import> {
    return this.#entries.values();
  }

  inflow(id: unknown): Inflow | undefined {
    return this.#entries.get(id as number)?.inflow;
  }

  /** Counts an arrival and gives its stub, which is the same one as long as that lives. */
  receive(
    id: number,
    kind: Import["kind"],
    className: string | null,
    arrivals: Disposable[],
  ): object {
    const known = this.#entries.get(id);
    const living = known?.stub.deref();
    if (living !== undefined) return known!.count++, arrivals.push(known!), living;
    if (known !== undefined) this.release(known, Infinity);
    const entry = new Import(this, id, kind, className);
    const stub = kind === "function"
      ? functionStub(entry)
      : kind === "object"
      ? this.#objectStub(entry)
      : this.#stream(entry);
    entry.stub = this.#collector === null ? { deref: () => stub } : new WeakRef(stub);
    this.#collector?.register(stub, entry);
    this.#entries.set(id, entry);
    arrivals.push(entry);
    return stub;
  }

  /** A stand-in for a stub whose calls have options. It keeps the stub alive. */
  bind(stub: AnyStub, options: RequestOptions): object {
    const entry = stub[IMPORT];
    if (entry.kind === "function") return functionStub(entry, options, stub);
    const view = Object.create(stub);
    for (const name of this.#classes.get(entry.className)?.methods ?? []) {
      const call = (...params: unknown[]): unknown => this.port.invoke(stub, name, params, options);
      Object.defineProperty(view, name, { value: call });
    }
    return view;
  }

  /** Takes back some arrivals. The other side is told soon, and before this side's next call. */
  release(entry: Import, most: number): void {
    const count = Math.min(most, entry.count);
    if (count === 0 || this.#entries.get(entry.id) !== entry) return;
    if ((entry.count -= count) === 0) this.#entries.delete(entry.id);
    this.giveBack(entry.id, count);
  }

  /** Tells the other side of a release, which may be of an arrival that never got a stub. */
  giveBack(id: number, count: number): void {
    if (this.#releases.push(id, count) >= 2 * MOST_RELEASED) this.flush();
    else this.#timer ??= startTimer(0, () => (this.#timer = undefined, this.flush()));
  }

  /** Sends the releases that are waiting. */
  flush(): void {
    if (this.#releases.length === 0) return;
    const releases = this.#releases;
    this.#releases = [];
    this.port.notify("rpc.release", releases);
  }

  /** Forgets everything, and fails the streams that are still flowing. */
  close(error: Error): void {
    clearTimeout(this.#timer);
    this.#releases = [];
    const entries = [...this.#entries.values()];
    this.#entries.clear();
    for (const { inflow } of entries) inflow?.end({ error });
  }

  #objectStub(entry: Import): AnyStub {
    const description = this.#classes.get(entry.className);
    let prototype = this.#prototypes.get(description);
    if (prototype === undefined) {
      const methods: Record<string, unknown> = Object.create(null);
      for (const name of description?.methods ?? []) {
        setMember(methods, name, function (this: AnyStub, ...params: unknown[]): unknown {
          return this[IMPORT].table.port.invoke(this, name, params);
        });
      }
      const tag = `Remote ${description?.name ?? "object"}`;
      prototype = { ...methods, [Symbol.dispose]: disposeStub, [Symbol.toStringTag]: tag };
      this.#prototypes.set(description, prototype);
    }
    return Object.create(prototype, { [IMPORT]: { value: entry } });
  }

  #stream(entry: Import): ReadableStream<unknown> {
    const port: InflowPort = {
      pull: (count) => this.port.notify("rpc.pull", [entry.id, count]),
      release: () => this.release(entry, Infinity),
    };
    entry.inflow = new Inflow(port);
    return entry.inflow.open();
  }
}
