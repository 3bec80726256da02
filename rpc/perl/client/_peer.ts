// A session's calls over a protocol that has no ids: they wait in line, and go one at a time.

import { TransportError } from "../../_errors.ts";
import { messageOf } from "../../_text.ts";
import type { LiveReference, RequestOptions } from "../../session/_api.ts";
import { OutgoingCall, quiet } from "../../session/_calls.ts";
import { type AnyStub, IMPORT, type ImportPort, released } from "../../session/_imports.ts";
import type { ConnectOptions } from "../../session/_options.ts";
import type { SessionPeer } from "../../session/_session.ts";
import type { Handle, Line, LineSetup, Request } from "./_line.ts";
import { Stubs } from "./_stubs.ts";

/** A request that waits for its turn. */
interface Job {
  readonly request: Request;
  readonly bytes: Uint8Array;
  /** Null for a release, which nobody waits for. */
  readonly call: OutgoingCall | null;
}

export class PerlPeer implements SessionPeer, ImportPort {
  /** The calls that wait or are in flight, and have not been given up. */
  readonly calls: Set<OutgoingCall> = new Set();
  /** A Perl server holds nothing of its client. */
  readonly lent = 0;
  failure: Error | null = null;
  defaults: RequestOptions | undefined;
  onChange: (() => void) | undefined;
  onFail: ((failure: Error) => void) | undefined;
  onClose: ((failure: Error) => void) | undefined;
  readonly #line: Line;
  readonly #setup: LineSetup;
  readonly #trace: ConnectOptions["trace"];
  readonly #stubs: Stubs;
  readonly #jobs = new Set<Job>();
  #isWorking = false;
  #work: Promise<void> | undefined;

  constructor(line: Line, setup: LineSetup, trace: ConnectOptions["trace"]) {
    this.#line = line;
    this.#setup = setup;
    this.#trace = trace;
    this.#stubs = new Stubs(this, line);
    setup.frames.closed.then(async (error) => {
      // A last reply may have come, and say why.
      await this.#work;
      this.#fail(error ?? new TransportError("The other side has closed the connection"));
      this.onClose?.(this.failure!);
    });
  }

  get secure(): boolean {
    return this.#setup.frames.socket.tls !== null;
  }

  get references(): LiveReference[] {
    return [...this.#stubs.values()].map(({ id, kind, className }) => ({
      id,
      owner: "remote",
      kind,
      className,
    }));
  }

  /** With a prefix, which is a class and perhaps a constructor, the call creates an object. */
  send(call: OutgoingCall, method: string, prefix?: readonly unknown[]): Promise<unknown> {
    const [className, constructor = "new"] = (prefix ?? []) as string[];
    return this.#start(
      call,
      () =>
        className === undefined
          ? this.#line.call(method, call.params)
          : this.#line.create(className, constructor, call.params),
    );
  }

  /** The protocols answer every call, so the answer is dropped. */
  tell(method: string, params: unknown[]): void {
    if (this.failure !== null) throw this.failure;
    const call = new OutgoingCall(method, params);
    this.#enqueue(this.#line.call(method, params), call);
    quiet(call.result);
  }

  invoke(
    stub: AnyStub,
    method: string | null,
    params: unknown[],
    options?: RequestOptions,
  ): Promise<unknown> {
    const entry = stub[IMPORT];
    if (entry.count === 0) return Promise.reject(released(entry));
    const call = new OutgoingCall(`${entry.className}.${method}`, params);
    if (!call.arm(options, this.defaults)) return call.result;
    call.target = stub;
    return this.#start(call, () => this.#line.invoke(this.#stubs.handleOf(stub)!, method!, params));
  }

  /** Stubs have only their releases to tell of, as ids and counts in turn. */
  notify(_method: string, releases: unknown[]): void {
    for (let at = 0; at < releases.length; at += 2) {
      for (
        const handle of this.#stubs.takeBack(releases[at] as number, releases[at + 1] as number)
      ) {
        this.#enqueue(this.#line.destroy(handle), null);
      }
    }
  }

  startTls(): Promise<void> {
    return Promise.reject(
      new TypeError("Cannot start TLS: Perl's protocols have it from the start or never"),
    );
  }

  shut(failure: Error): void {
    this.#setup.frames.socket.close();
    this.#fail(failure);
  }

  abort(failure: Error): void {
    this.#setup.frames.socket.abort();
    this.#fail(failure);
  }

  #start(call: OutgoingCall, requestOf: () => Request): Promise<unknown> {
    try {
      if (this.failure !== null) throw this.failure;
      this.#stubs.flush();
      this.#enqueue(requestOf(), call);
    } catch (error) {
      call.reject(error);
    }
    return call.result;
  }

  /** The request is written now, so that what the caller changes later is not sent. */
  #enqueue(request: Request, call: OutgoingCall | null): void {
    const replace = (value: object): unknown => {
      const handle = this.#stubs.handleOf(value);
      return handle && this.#line.refer(handle);
    };
    const options = { ...this.#setup.formatOptions, replace };
    const job = {
      request,
      call,
      bytes: this.#line.format.encode(request.message, "request", options),
    };
    this.#jobs.add(job);
    if (call !== null) {
      this.calls.add(call);
      call.onCancel = () => (this.#jobs.delete(job), this.#forget(call));
    }
    if (!this.#isWorking) this.#work = this.#sendAll();
  }

  #forget(call: OutgoingCall): void {
    this.calls.delete(call);
    this.onChange?.();
  }

  async #sendAll(): Promise<void> {
    this.#isWorking = true;
    let hasAnswered = false;
    try {
      for (const job of this.#jobs) {
        // The caller that has just been answered may be about to change the key.
        if (job.call === null && hasAnswered) await new Promise((resolve) => setTimeout(resolve));
        if (!this.#jobs.delete(job)) continue;
        this.#trace?.("send", job.request.message);
        this.#settle(job, await this.#line.exchange(job.bytes));
        hasAnswered = job.call !== null;
      }
    } catch (cause) {
      const isLost = cause instanceof TransportError;
      this.abort(
        isLost
          ? cause
          : new TransportError(`The connection is lost: ${messageOf(cause)}`, { cause }),
      );
    }
    this.#isWorking = false;
  }

  /** Objects that come for a call that has failed or been given up are released again. */
  #settle({ request, call }: Job, bytes: Uint8Array): void {
    if (call === null || this.failure !== null) return;
    const arrivals: Disposable[] = [];
    const adopt = (handle: Handle): object => this.#stubs.adopt(handle, arrivals);
    const revive = (content: unknown, packageName: string): unknown => {
      const handle = this.#line.handleIn?.(content, packageName);
      return handle && adopt(handle);
    };
    try {
      const reply = this.#line.format.decode(bytes, { ...this.#setup.formatOptions, revive });
      this.#trace?.("receive", reply);
      call.resolve(request.read(reply, adopt));
      if (this.calls.has(call)) arrivals.length = 0;
    } catch (error) {
      if (error instanceof TransportError) throw error;
      call.reject(error);
    }
    for (const arrival of arrivals) arrival[Symbol.dispose]();
    this.#forget(call);
  }

  #fail(failure: Error): void {
    if (this.failure !== null) return;
    this.failure = failure;
    for (const call of this.calls) call.reject(failure);
    this.calls.clear();
    this.#jobs.clear();
    this.#stubs.close(failure);
    this.onFail?.(failure);
    this.onChange?.();
  }
}
