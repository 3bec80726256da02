import { TimeoutError } from "../_errors.ts";
import { checkNames, limitOf, startTimer, type Timer } from "../_options.ts";
import { quote } from "../_text.ts";
import type { PendingCall, RequestOptions } from "./_api.ts";

/** A call of this side, from when it is made until it is answered or given up. */
export class OutgoingCall implements PendingCall {
  readonly method: string;
  /** They are kept, so that no stub among them is collected and released while the call runs. */
  readonly params: readonly unknown[];
  readonly result: Promise<unknown>;
  /** Its id on the wire, or 0 while it has not been sent. */
  id = 0;
  /** What it counts for in the wire's `unanswered`. */
  size = 0;
  /** The stub whose method it calls. */
  target: object | undefined;
  /** Runs on its answer, before the next message is read. */
  onAnswer: ((result: unknown) => void) | undefined;
  /** Runs when it is given up. */
  onCancel: ((call: OutgoingCall, isLate: boolean) => void) | undefined;
  #resolve!: (value: unknown) => void;
  #reject!: (error: unknown) => void;
  #timer: Timer;
  #unlisten: (() => void) | undefined;

  constructor(method: string, params: readonly unknown[]) {
    this.method = method;
    this.params = params;
    this.result = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
  }

  /** Starts its time-out and heeds its signal. It rejects and gives false if it must not be sent. */
  arm(options: RequestOptions | undefined, defaults?: RequestOptions): boolean {
    const timeout = options?.timeout ?? defaults?.timeout;
    const signal = options?.signal;
    try {
      if (options !== undefined) checkNames("A call", options, ["timeout", "signal"]);
      signal?.throwIfAborted();
      if (timeout !== undefined) {
        this.#timer = startTimer(limitOf("timeout", timeout, Infinity), () => {
          const message = `Method ${quote(this.method)} got no answer within ${timeout} ms`;
          this.#cancel(new TimeoutError(message), true);
        });
      }
    } catch (error) {
      return this.reject(error), false;
    }
    if (signal !== undefined) {
      const abort = (): void => this.#cancel(signal.reason, false);
      signal.addEventListener("abort", abort);
      this.#unlisten = () => signal.removeEventListener("abort", abort);
    }
    return true;
  }

  resolve(value: unknown): void {
    this.#disarm();
    this.#resolve(value);
  }

  reject(error: unknown): void {
    this.#disarm();
    this.#reject(error);
  }

  #cancel(reason: unknown, isLate: boolean): void {
    this.reject(reason);
    this.onCancel?.(this, isLate);
  }

  #disarm(): void {
    if (this.#timer !== undefined) clearTimeout(this.#timer);
    this.#unlisten?.();
  }
}

function ignore(): void {}

/** Lets a promise reject with nobody waiting, so that a peer cannot end the process by leaving. */
export function quiet<T>(promise: Promise<T>): Promise<T> {
  promise.catch(ignore);
  return promise;
}
