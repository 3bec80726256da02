// The requests of DBD::Proxy, for a client of DBI::ProxyServer.

import { Fault } from "../../_errors.ts";
import { startTimer } from "../../_options.ts";
import { messageOf } from "../../_text.ts";
import { abortError, DatabaseError, proxyError } from "../../db/_error.ts";
import { guessText, ScalarRef, textOf } from "../_values.ts";
import type { LineSetup } from "../client/_line.ts";
import type { FormatOptions } from "../formats/_format.ts";
import { STORABLE } from "../formats/_storable.ts";
import type { PlRpcLine } from "../plrpc/_client.ts";
import { PLRPC } from "../plrpc/_dialects.ts";

/** The error in a server's words, which have `err` and `state` in brackets and Perl's place last. */
export function errorOf(words: string, code = "DBI_ERROR"): DatabaseError {
  const text = words.replace(/^Failed to execute method \w+: /, "");
  const found = /^(.*) \[err=([^,\]]{0,20}),state=([^\]]{0,5})\]/s.exec(text);
  if (found === null) return new DatabaseError(text.trim(), { code });
  const [, message, err, state] = found;
  const errno = /^-?\d+$/.test(err) ? Number(err) : null;
  // S1000 is ODBC 2's name for HY000, the general error.
  const sqlState = state.length === 5 && state !== "S1000" ? state : undefined;
  return new DatabaseError(message, { code, sqlState, errno });
}

/** A connection that has logged in, on which pieces of work run one after another. */
export class RemoteDatabase {
  readonly #line: PlRpcLine;
  readonly #setup: LineSetup;
  readonly #timeout: number;
  /** Only a column's type tells whether its strings are text. */
  readonly #asBytes: FormatOptions;
  #queue: Promise<unknown> = Promise.resolve();
  #failure: DatabaseError | null = null;

  constructor(line: PlRpcLine, setup: LineSetup, timeout: number) {
    this.#line = line;
    this.#setup = setup;
    this.#timeout = timeout;
    this.#asBytes = { ...setup.formatOptions, byteStrings: "bytes" };
  }

  get isOpen(): boolean {
    return this.#failure === null;
  }

  /** PlRPC cannot cancel a call, so a time-out or an abort ends the connection. */
  run<Result>(work: () => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    const result = this.#queue.then(async () => {
      if (signal?.aborted) throw abortError(signal);
      const abort = (): void => this.#end(abortError(signal!));
      const timer = startTimer(this.#timeout, () => {
        const message =
          `No answer came within ${this.#timeout} ms: option "timeout" raises this limit`;
        this.#end(proxyError("TIMEOUT", message));
      });
      signal?.addEventListener("abort", abort);
      try {
        return await work();
      } finally {
        clearTimeout(timer);
        signal?.removeEventListener("abort", abort);
      }
    });
    this.#queue = result.catch(() => {});
    return result;
  }

  /** Sends one request, from inside `run`, and gives its results. */
  async ask(...request: unknown[]): Promise<unknown[]> {
    if (this.#failure !== null) {
      throw proxyError("CLOSED", `The connection is closed: ${this.#failure.message}`);
    }
    const image = STORABLE.encode(request, "request", this.#setup.formatOptions);
    let reply: unknown;
    try {
      reply = STORABLE.decode(await this.#line.exchange(image), this.#asBytes);
      if (!(reply instanceof ScalarRef)) return PLRPC.resultsOf(reply);
    } catch (cause) {
      this.#end(proxyError("CLOSED", messageOf(cause), cause));
      throw this.#failure;
    }
    throw errorOf(guessText(reply.value));
  }

  /** Calls a method of a database or statement handle. */
  call(handle: string, method: string, ...args: unknown[]): Promise<unknown[]> {
    return this.ask("CallMethod", handle, method, ...args);
  }

  /** Frees a statement. Nothing is lost if that fails. */
  async destroy(handle: string): Promise<void> {
    await this.ask("DestroyHandle", handle).catch(() => {});
  }

  async close(): Promise<void> {
    this.#end(proxyError("CLOSED", "It was asked to close"));
    await this.#setup.frames.closed;
  }

  #end(failure: DatabaseError): void {
    this.#failure ??= failure;
    this.#setup.frames.socket.abort();
  }
}

/** Logs in, and gives the handle of the database. */
export async function logIn(line: PlRpcLine, { formatOptions }: LineSetup): Promise<string> {
  const [handle, beforeKey] = await line.logIn().catch((error) => {
    throw error instanceof Fault ? errorOf(error.message, "ACCESS_DENIED") : error;
  });
  if (!/^[\w:]+=\w+/.test(textOf(handle))) {
    throw proxyError("UNAVAILABLE", "The server speaks PlRPC, but is not a DBI::ProxyServer");
  }
  if (beforeKey === "Version") {
    await line.exchange(STORABLE.encode(["Version"], "request", formatOptions));
  }
  line.useUserKey();
  return textOf(handle);
}
