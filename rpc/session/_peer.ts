import { DecodeError, Fault, FaultCode, TransportError } from "../_errors.ts";
import { messageOf, printable } from "../_text.ts";
import { isRecord } from "../_values.ts";
import type { ServerConnection } from "../server/_connection.ts";
import type { Dispatcher } from "../server/_dispatcher.ts";
import { flawOf, isId } from "../server/_jsonrpc.ts";
import type { Message } from "../transport/_channel.ts";
import { Answers, CALLBACK } from "./_answers.ts";
import type { LiveReference, RequestOptions } from "./_api.ts";
import { OutgoingCall } from "./_calls.ts";
import type { Hello } from "./_hello.ts";
import { type AnyStub, IMPORT, type ImportPort, Imports, released } from "./_imports.ts";
import { Marshal } from "./_marshal.ts";
import { Unpacker } from "./_unpack.ts";
import type { Wire, WireListener } from "./_wire.ts";

/** About how many bytes a pending call takes beside its parameters. */
const CALL_OVERHEAD = 256;

/** One end of one connection that speaks the session protocol. Both ends are alike. */
export class Peer implements WireListener, ImportPort {
  readonly wire: Wire;
  readonly connection: ServerConnection;
  readonly imports: Imports;
  readonly marshal: Marshal;
  readonly calls: Map<unknown, OutgoingCall> = new Map();
  /** Why it has closed, once it has. */
  failure: Error | null = null;
  /** The options of calls that have none. */
  defaults: RequestOptions | undefined;
  /** Whether it is the end that was connected to. */
  isServer = false;
  /** Runs when a call has ended or the other side has released something. */
  onChange: (() => void) | undefined;
  /** Runs once it is of no more use, which can be some seconds before the channel has gone. */
  onFail: ((failure: Error) => void) | undefined;
  /** Runs once the channel has gone. */
  onClose: ((failure: Error) => void) | undefined;
  readonly #answers: Answers;
  #lastId = 0;
  #isStartingTls = false;
  /** The last error that came for no call, which may be why the other side then closes. */
  #complaint: unknown;

  constructor(wire: Wire, dispatcher: Dispatcher, connection: ServerConnection) {
    this.wire = wire;
    this.connection = connection;
    this.imports = new Imports(this);
    this.marshal = new Marshal(wire, dispatcher, connection, this.imports);
    this.#answers = new Answers(wire, dispatcher, connection, this.marshal);
  }

  get secure(): boolean {
    return this.wire.channel.tls !== null;
  }

  get references(): LiveReference[] {
    return this.marshal.list();
  }

  /** How many things of ours the other side holds. */
  get lent(): number {
    return this.connection.references.size;
  }

  /** Takes note of what the other side has said of itself. */
  meet({ classes, maxMessageSize, maxDepth }: Hello): void {
    this.imports.classes = classes;
    this.wire.peerLimit = maxMessageSize ?? Infinity;
    this.marshal.maxDepth = Math.min(this.marshal.maxDepth, maxDepth ?? Infinity);
    this.wire.keepAlive();
  }

  /** Sends a call as `method`, with `prefix` before its parameters. Any failure rejects the call. */
  send(call: OutgoingCall, method: string, prefix?: readonly unknown[]): Promise<unknown> {
    if (this.failure !== null) return call.reject(this.failure), call.result;
    const id = ++this.#lastId;
    let message: Message;
    try {
      message = this.marshal.write(call.params, "params", (form) => {
        const params = prefix === undefined ? form : prefix.concat(form);
        return { jsonrpc: "2.0", id, method, params };
      });
    } catch (error) {
      return call.reject(error), call.result;
    }
    this.imports.flush();
    this.#expect(call, id, message);
    return call.result;
  }

  /** Sends a request of the protocol itself, whose parameters are plain data. */
  ask(method: string, params: object, onAnswer: (result: unknown) => void): Promise<unknown> {
    if (this.failure !== null) return Promise.reject(this.failure);
    const call = new OutgoingCall(method, []);
    const id = ++this.#lastId;
    call.onAnswer = onAnswer;
    this.#expect(call, id, this.wire.encode({ jsonrpc: "2.0", id, method, params }));
    return call.result;
  }

  /** Sends a call that wants no answer, or throws. */
  tell(method: string, params: unknown[]): void {
    if (this.failure !== null) throw this.failure;
    const wrap = (params: unknown): object => ({ jsonrpc: "2.0", method, params });
    const message = this.marshal.write(params, "params", wrap);
    this.imports.flush();
    this.wire.send(message);
  }

  notify(method: string, params: unknown[]): void {
    this.wire.notify(method, params);
  }

  invoke(
    stub: AnyStub,
    method: string | null,
    params: unknown[],
    options?: RequestOptions,
  ): Promise<unknown> {
    const entry = stub[IMPORT];
    if (entry.count === 0) return Promise.reject(released(entry));
    const call = new OutgoingCall(
      method === null ? CALLBACK : `${entry.className}.${method}`,
      params,
    );
    if (!call.arm(options, this.defaults)) return call.result;
    call.target = stub;
    return method === null
      ? this.send(call, "rpc.apply", [entry.id])
      : this.send(call, "rpc.invoke", [entry.id, method]);
  }

  /** Asks the other side to start TLS. Until it has answered, nothing else is sent. */
  async startTls(): Promise<void> {
    const { channel } = this.wire;
    if (this.failure !== null) throw this.failure;
    if (this.isServer || !channel.canStartTls || this.#isStartingTls) {
      throw new TypeError("Cannot start TLS: only the side that connected to tcp:// can, and once");
    }
    this.#isStartingTls = true;
    let started: Promise<void> | undefined;
    const answer = this.ask("rpc.startTls", [], () => started = channel.startTls());
    const proceed = this.wire.withhold();
    try {
      await answer;
      await started;
    } catch (error) {
      // What has been withheld was meant to be encrypted.
      this.abort(new TransportError(messageOf(error), { cause: error }));
      throw error;
    }
    proceed();
  }

  message(data: Message): void {
    let message: unknown;
    try {
      message = this.wire.decode(data);
    } catch (error) {
      // It may have been an answer, whose call would then wait for ever.
      this.#answers.refuse(null, new Fault(FaultCode.ParseError, messageOf(error)));
      return this.shut(new TransportError(`A message cannot be read: ${messageOf(error)}`));
    }
    const members = isRecord(message) ? message : {};
    const { id, method, params = [] } = members;
    if (method === undefined && ("result" in members || "error" in members)) {
      return this.#settle(members);
    }
    const flaw = flawOf(members);
    if (flaw !== undefined) {
      return this.#answers.refuse(isId(id) ? id : null, new Fault(FaultCode.InvalidRequest, flaw));
    }
    const list = Array.isArray(params) ? params : [params];
    if (id === undefined && this.#control(method as string, list, data.length)) return;
    if (method !== "rpc.startTls" || !this.isServer) {
      return this.#answers.serve(id, method as string, list);
    }
    const refusal = this.wire.refusalOfTls();
    if (refusal !== null) this.#answers.refuse(id, refusal);
    else this.wire.acceptTls(this.wire.encode({ jsonrpc: "2.0", id, result: true }));
  }

  end(): void {
    this.shut(this.#lost());
  }

  gone(error?: Error): void {
    if (error !== undefined && this.failure === null && this.isServer) {
      this.connection.refuse(new Fault(FaultCode.TransportError, error.message));
    }
    this.#fail(this.#lost(error));
    this.onClose?.(this.failure!);
  }

  /** Fails all that is pending, and closes once what has been sent has left. */
  shut(failure: Error): void {
    this.wire.close();
    this.#fail(failure);
  }

  /** Fails all that is pending, and closes at once. */
  abort(failure: Error): void {
    this.wire.abort(failure);
    this.#fail(failure);
  }

  #lost(error?: Error): Error {
    const cause = this.#complaint ?? error;
    if (cause instanceof TransportError) return cause;
    if (cause === undefined) return new TransportError("The other side has closed the connection");
    return new TransportError(`The connection is lost: ${messageOf(cause)}`, { cause });
  }

  #fail(failure: Error): void {
    if (this.failure !== null) return;
    this.failure = failure;
    for (const call of this.calls.values()) call.reject(failure);
    this.calls.clear();
    this.#answers.close(failure);
    this.marshal.close(failure);
    this.connection.end(failure);
    this.onFail?.(failure);
    this.onChange?.();
  }

  #expect(call: OutgoingCall, id: number, message: Message): void {
    call.id = id;
    call.onCancel = this.#cancel;
    this.calls.set(id, call);
    this.wire.send(message);
    this.wire.unanswered += call.size = message.length + CALL_OVERHEAD;
  }

  #forget(call: OutgoingCall): void {
    this.calls.delete(call.id);
    this.wire.unanswered -= call.size;
  }

  readonly #cancel = (call: OutgoingCall, isLate: boolean): void => {
    this.#forget(call);
    this.notify("rpc.cancel", isLate ? [call.id, "timeout"] : [call.id]);
    this.onChange?.();
  };

  #settle(response: Record<string, unknown>): void {
    const call = this.calls.get(response.id);
    if (call === undefined) {
      if (response.id === null) this.#complaint = this.marshal.readFault(response.error);
      else this.#discard("error" in response ? response.error : response.result);
      return;
    }
    this.#forget(call);
    if ("error" in response) call.reject(this.marshal.readFault(response.error));
    else {
      try {
        const result = this.#resultOf(response.result, call);
        call.onAnswer?.(result);
        call.resolve(result);
      } catch (error) {
        call.reject(error);
      }
    }
    this.onChange?.();
  }

  #resultOf(form: unknown, call: OutgoingCall): unknown {
    if (typeof form !== "object" || form === null) return form;
    if (call.target !== undefined && "$" in form && form.$ === "this") return call.target;
    const unpacker = new Unpacker(this.marshal);
    const result = unpacker.unpack(form) as Partial<PromiseLike<unknown>> | undefined;
    if (typeof result?.then !== "function") return result;
    unpacker.discard();
    throw new DecodeError('A result cannot have a function named "then"');
  }

  /** Releases the references in a value that nobody is waiting for any more. */
  #discard(form: unknown): void {
    const unpacker = new Unpacker(this.marshal);
    try {
      unpacker.unpack(form);
    } catch {
      // Its references have been released, which is all that was wanted.
    }
    unpacker.discard();
  }

  /** Acts on a notification of the protocol itself, or gives false if it is none. */
  #control(method: string, params: unknown[], size: number): boolean {
    const [id, value] = params;
    switch (method) {
      case "rpc.release":
        for (let at = 0; at < params.length; at += 2) {
          if (isCount(params[at + 1])) {
            this.marshal.release(params[at] as number, params[at + 1] as number);
          }
        }
        this.onChange?.();
        return true;
      case "rpc.cancel":
        return this.#answers.cancel(id, value), true;
      case "rpc.pull":
        if (isCount(value)) this.marshal.outflow(id)?.pull(value);
        return true;
      case "rpc.push":
        return this.#push(id, value, size), true;
      case "rpc.end":
        this.imports.inflow(id)?.end(
          params.length > 1 ? { error: this.marshal.readFault(value) } : {},
        );
        return true;
      case "rpc.close":
        this.shut(typeof id === "string" ? new TransportError(printable(id)) : this.#lost());
        return true;
      case "rpc.ping":
        return this.notify("rpc.pong", []), true;
      default:
        return method === "rpc.pong";
    }
  }

  #push(id: unknown, form: unknown, size: number): void {
    const inflow = this.imports.inflow(id);
    if (inflow === undefined) return this.#discard(form);
    try {
      if (inflow.push(new Unpacker(this.marshal).unpack(form), size)) return;
      this.abort(new TransportError("The other side sent more of a stream than was asked for"));
    } catch (error) {
      inflow.end({ error });
    }
  }
}

function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && value as number > 0;
}
