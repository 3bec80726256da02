import { EncodeError, Fault, FaultCode } from "../_errors.ts";
import { isRecord } from "../_values.ts";
import { DEEPEST } from "../cbor/_format.ts";
import type { ServerConnection } from "../server/_connection.ts";
import { type Dispatcher, ExposedError } from "../server/_dispatcher.ts";
import { unknownReference } from "../server/_references.ts";
import type { Message } from "../transport/_channel.ts";
import type { LiveReference } from "./_api.ts";
import { type AnyStub, IMPORT, type Import, type Imports } from "./_imports.ts";
import { Outflow, type OutflowPort } from "./_outflow.ts";
import { type Marker, membersOf, pack, type PackContext, Unpackable } from "./_pack.ts";
import { type UnpackContext, Unpacker } from "./_unpack.ts";
import type { Wire } from "./_wire.ts";

/** How much of an error's message is sent when the whole error cannot be. */
const LONGEST_MESSAGE = 200;

/** Moves values over one connection: data by copy, and objects, functions and streams by reference. */
export class Marshal implements PackContext, UnpackContext {
  maxDepth: number;
  readonly #wire: Wire;
  readonly #dispatcher: Dispatcher;
  readonly #connection: ServerConnection;
  readonly #imports: Imports;
  readonly #outflowPort: OutflowPort;
  /** One fault serves for all the markers past a limit. */
  readonly #excesses: Record<string, Fault> = {};

  constructor(wire: Wire, dispatcher: Dispatcher, connection: ServerConnection, imports: Imports) {
    this.#wire = wire;
    this.#dispatcher = dispatcher;
    this.#connection = connection;
    this.#imports = imports;
    this.maxDepth = Math.min(dispatcher.maxDepth, DEEPEST);
    const report = (error: unknown): void =>
      dispatcher.report(error, connection, connection.protocol);
    this.#outflowPort = {
      push: (id, item) => {
        const message = { jsonrpc: "2.0", method: "rpc.push", params: [id] as unknown[] };
        wire.send(this.write(item, "an item", (form) => (message.params.push(form), message)));
      },
      end: (id, ending) => {
        if (!("error" in ending)) return wire.notify("rpc.end", [id]);
        const { error } = ending;
        if (!(error instanceof Fault)) report(error);
        const fault = error instanceof EncodeError
          ? new Fault(FaultCode.InternalError, error.message)
          : dispatcher.faultOf(error);
        const wrap = (error: unknown): object => ({
          jsonrpc: "2.0",
          method: "rpc.end",
          params: [id, error],
        });
        wire.send(this.writeFault(fault, wrap));
      },
      room: () => wire.room(),
      report,
      finished: () => connection.finish(),
    };
  }

  get binary(): boolean {
    return this.#wire.binary;
  }

  /** Encodes the message that `wrap` puts around a value. If it throws, nothing stays held. */
  write(
    value: unknown,
    name: string,
    wrap: (form: unknown) => object,
    held: number[] = [],
  ): Message {
    try {
      return this.#wire.encode(wrap(pack(value, name, this, held)), name);
    } catch (error) {
      this.takeBack(held);
      throw error;
    }
  }

  /** Releases the references of a value that was packed and is not sent. */
  takeBack(held: number[]): void {
    for (const id of held.splice(0)) this.release(id, 1);
  }

  /** Encodes a JSON-RPC error in a message. Of one that has no form, the start of its text goes. */
  writeFault(fault: Fault, wrap: (error: unknown) => object): Message {
    const { message, data } = fault;
    const code = Number.isInteger(fault.code) ? fault.code : FaultCode.ApplicationError;
    const thrown = fault instanceof ExposedError ? fault.thrown : fault;
    const isPlain = thrown === fault && code === fault.code && fault.name === "Fault";
    const whole = isPlain ? { ...data !== undefined && { data } } : { thrown };
    const attempts: object[] = [whole];
    if (thrown instanceof Error && thrown !== fault) {
      const { name, code } = membersOf(thrown);
      attempts.push({ thrown: Object.assign(new Error(message), { name, code }) });
    }
    for (const rest of attempts) {
      try {
        return this.write({ code, message, ...rest }, "the error", wrap);
      } catch {
        continue;
      }
    }
    const short = { code, message: message.slice(0, LONGEST_MESSAGE).toWellFormed() };
    return this.#wire.encode(wrap(short));
  }

  /** What a JSON-RPC error makes its caller throw. */
  readFault(form: unknown): unknown {
    let error: unknown;
    try {
      error = new Unpacker(this).unpack(form);
    } catch (flaw) {
      return flaw;
    }
    const { code, message, data } = isRecord(error) ? error : {} as Record<string, unknown>;
    if (isRecord(error) && "thrown" in error) return error.thrown;
    const text = typeof message === "string" ? message : "The call failed";
    return new Fault(typeof code === "number" ? code : FaultCode.InternalError, text, { data });
  }

  refer(value: object, held: number[]): Marker | undefined {
    const entry = (value as Partial<AnyStub>)[IMPORT];
    if (entry !== undefined) {
      if (entry.table !== this.#imports) {
        throw new Unpackable("a reference is valid only on the connection that received it");
      }
      if (entry.count === 0) throw new Unpackable("the reference has been released");
      return { $: "yours", id: entry.id };
    }
    const { references } = this.#connection;
    const note = (id: number): number => (held.push(id), id);
    if (typeof value === "function") return { $: "function", id: note(references.hold(value)) };
    const listed = this.#dispatcher.classes.classOf(value);
    if (listed) {
      return { $: "object", id: note(references.hold(value, listed)), class: listed.name };
    }
    if (!(value instanceof ReadableStream || Symbol.asyncIterator in value)) return undefined;
    if (value instanceof ReadableStream && value.locked) {
      throw new Unpackable("the stream is locked");
    }
    const outflow = new Outflow(value as AsyncIterable<unknown>, this.#outflowPort);
    // A stream is the rest of a call, so closing waits for it.
    this.#connection.calls++;
    try {
      return { $: "stream", id: outflow.id = note(references.hold(outflow)) };
    } catch (error) {
      outflow.cancel(error);
      throw error;
    }
  }

  resolve(marker: Record<string, unknown>, arrivals: Disposable[]): unknown {
    const { $: kind, id, class: className } = marker;
    if (typeof id !== "number" || !Number.isSafeInteger(id)) return undefined;
    if (kind === "function" || kind === "stream") return this.#receive(id, kind, null, arrivals);
    if (kind === "object" && typeof className === "string") {
      return this.#receive(id, kind, className, arrivals);
    }
    if (kind !== "yours") return undefined;
    const value = this.#connection.references.get(id)?.value;
    if (value === undefined || value instanceof Outflow) throw unknownReference(id);
    return value;
  }

  /** A stub takes far more memory than its marker, so the size of a message is not limit enough. */
  #receive(
    id: number,
    kind: Import["kind"],
    className: string | null,
    arrivals: Disposable[],
  ): object {
    const option = kind === "stream" ? "maxCallsInFlight" : "maxReferences";
    const limit = this.#dispatcher[option];
    if (arrivals.length < limit) return this.#imports.receive(id, kind, className, arrivals);
    this.#imports.giveBack(id, 1);
    throw this.#excesses[option] ??= new Fault(
      FaultCode.LimitExceeded,
      `A message cannot have over ${limit} references: option "${option}" raises this limit`,
    );
  }

  outflow(id: unknown): Outflow | undefined {
    const value = this.#connection.references.get(id as number)?.value;
    return value instanceof Outflow ? value : undefined;
  }

  /** Takes back some sendings of one of this side's references. */
  release(id: number, count: number): void {
    const outflow = this.outflow(id);
    this.#connection.references.release(id, count);
    outflow?.cancel(new DOMException("The reader has left", "AbortError"));
  }

  /** What each side holds of the other. */
  list(): LiveReference[] {
    const ours = [...this.#connection.references.values()].map(({ id, value, listed }) => ({
      id,
      owner: "local",
      kind: listed ? "object" : value instanceof Outflow ? "stream" : "function",
      className: listed?.name ?? null,
    } as const));
    const theirs = [...this.#imports.values()].map(({ id, kind, className }) =>
      ({ id, owner: "remote", kind, className }) as const
    );
    return [...ours, ...theirs];
  }

  /** Stops the streams in both directions. */
  close(error: Error): void {
    this.#imports.close(error);
    for (const { id } of [...this.#connection.references.values()]) this.outflow(id)?.cancel(error);
  }
}
