// A client's connection under its rule and the service's limits.

import { deferred } from "../../_deferred.ts";
import { startTimer, type Timer } from "../../_options.ts";
import { quote } from "../../_text.ts";
import { isRecord } from "../../_values.ts";
import type { Connection, Outcome, RowSource, SqlValues, StatementInfo } from "../_connection.ts";
import { abortError, DatabaseError, proxyError, timeoutError } from "../_error.ts";
import type { GuardedConnection } from "../_gate.ts";
import { BufferedRows, LARGEST_BATCH } from "../_rows.ts";
import type { Grant } from "./_rules.ts";

/** The limits of one connection. */
export interface GuardLimits {
  readonly queryTimeout: number;
  readonly transactionTimeout: number;
  readonly maxCursors: number;
  readonly maxStatementSize: number;
}

function checkValues(params: unknown): void {
  if (!Array.isArray(params) && !isRecord(params)) {
    throw proxyError("BAD_PARAMETERS", "The parameters must be a list or an object");
  }
  const entries = Array.isArray(params) ? params.entries() : Object.entries(params);
  for (const [key, value] of entries) {
    const isText = typeof value === "string";
    if (isText ? value.isWellFormed() : /^(number|bigint|boolean)$/.test(typeof value)) continue;
    if (value === null || value instanceof Uint8Array) continue;
    const problem = isText
      ? "has half of a surrogate pair, which UTF-8 cannot hold"
      : "must be null, a boolean, a number, a bigint, a string or bytes";
    const name = typeof key === "number" ? key + 1 : quote(key);
    throw proxyError("BAD_PARAMETERS", `Parameter ${name} ${problem}`);
  }
}

function batchOf(count: number): number {
  if (count >= 1) return Math.min(Math.floor(count), LARGEST_BATCH);
  throw proxyError("BAD_PARAMETERS", "The number of rows must be at least 1");
}

const ignore = (): void => {};

/** Wraps a driver's connection. */
export class Guard implements GuardedConnection {
  readonly database: string;
  readonly product: string;
  readonly readOnly: boolean;
  readonly namedOnly: boolean;
  /** Resolves when the driver's connection has closed. */
  readonly closed: Promise<void>;
  readonly #inner: Connection;
  readonly #statements: Grant["statements"];
  readonly #limits: GuardLimits;
  /** The open cursors, and whether each belongs to the transaction. */
  readonly #cursors = new Map<RowSource, boolean>();
  readonly #closing = deferred();
  #queue: Promise<unknown> = Promise.resolve();
  #running: AbortController | null = null;
  #idleTimer: Timer;
  #isClosed = false;
  /**
   * Why the transaction was rolled back without the client asking. Until it does ask, every statement
   * is refused: each would be committed by itself, as a fragment of what the client meant.
   */
  #loss: string | null = null;

  constructor(inner: Connection, product: string, grant: Grant, limits: GuardLimits) {
    this.#inner = inner;
    this.#statements = grant.statements;
    this.#limits = limits;
    this.database = grant.database;
    this.product = product;
    this.readOnly = grant.readOnly;
    this.namedOnly = grant.statements !== null;
    this.closed = this.#closing.promise.then(() => this.#queue).then(() => inner.close());
  }

  get inTransaction(): boolean {
    return !this.#isClosed && (this.#loss !== null || this.#inner.inTransaction);
  }

  describe(sql: string, signal?: AbortSignal): Promise<StatementInfo> {
    return this.#run(signal, (signal) => this.#inner.describe(this.#textOf(sql), signal));
  }

  execute(sql: string, params: SqlValues, count: number, signal?: AbortSignal): Promise<Outcome> {
    return this.#run(signal, async (signal) => {
      const text = this.#textOf(sql);
      checkValues(params);
      if (this.#loss !== null && /^\s*rollback[\s;]*$/i.test(text)) {
        this.#loss = null;
        return { columns: [], rows: [], rest: null, changes: 0, lastInsertId: null };
      }
      this.#checkNoLoss();
      const { maxCursors } = this.#limits;
      if (this.#cursors.size >= maxCursors) {
        const message = `${maxCursors} cursors are open: option "maxCursors" raises this limit`;
        throw proxyError("LIMIT", message);
      }
      const outcome = await this.#inner.execute(text, params, batchOf(count), signal);
      const source = new BufferedRows(outcome.rows, outcome.rest);
      const { rows, done } = source.take(batchOf(count));
      return { ...outcome, rows, rest: done ? null : this.#watch(source) };
    });
  }

  begin(signal?: AbortSignal): Promise<void> {
    return this.#run(signal, (signal) => {
      this.#checkNoLoss();
      if (!this.#inner.inTransaction) return this.#inner.begin(signal);
      throw proxyError("TRANSACTION_STATE", "A transaction is open already");
    });
  }

  commit(signal?: AbortSignal): Promise<void> {
    return this.#run(signal, (signal) => {
      this.#checkNoLoss();
      if (this.#inner.inTransaction) return this.#inner.commit(signal);
      throw proxyError("TRANSACTION_STATE", "There is no transaction to commit");
    });
  }

  rollback(): Promise<void> {
    return this.#run(undefined, async () => {
      if (this.#inner.inTransaction) await this.#inner.rollback();
      this.#loss = null;
    });
  }

  close(): Promise<void> {
    this.#isClosed = true;
    clearTimeout(this.#idleTimer);
    this.#running?.abort(proxyError("CLOSED", "The connection is closed"));
    this.#closing.resolve();
    return this.closed;
  }

  #textOf(sql: unknown): string {
    if (typeof sql !== "string") throw proxyError("BAD_STATEMENT", "The SQL must be a string");
    const text = this.#statements === null ? sql : this.#statements.get(sql);
    if (text === undefined) {
      const message = `Unknown SQL query: ${quote(sql)}; only named statements are allowed`;
      throw proxyError("UNKNOWN_STATEMENT", message);
    }
    const limit = this.#limits.maxStatementSize;
    if (text.length > limit) {
      const message = `The SQL has over ${limit} characters: bind the values as parameters, or ` +
        'option "maxStatementSize" raises this limit';
      throw proxyError("LIMIT", message);
    }
    if (!text.includes("\0") && text.isWellFormed()) return text;
    throw proxyError("BAD_STATEMENT", "SQL cannot have a NUL or half of a surrogate pair");
  }

  #checkNoLoss(): void {
    if (this.#loss === null) return;
    const message = `The transaction was rolled back, and needs a rollback to go on. ${this.#loss}`;
    throw proxyError("ROLLED_BACK", message);
  }

  #watch(source: RowSource): RowSource {
    this.#cursors.set(source, this.#inner.inTransaction);
    return {
      fetch: (count, signal) =>
        this.#run(signal, async (signal) => {
          if (!this.#cursors.has(source)) {
            this.#checkNoLoss();
            throw proxyError("BAD_CURSOR", "The cursor is closed, or its transaction has ended");
          }
          const batch = await source.fetch(batchOf(count), signal);
          if (batch.done) this.#cursors.delete(source);
          return batch;
        }, source),
      close: () => this.#run(undefined, () => this.#drop(source)).catch(ignore),
    };
  }

  async #drop(source: RowSource): Promise<void> {
    if (this.#cursors.delete(source)) await source.close().catch(ignore);
  }

  /** Runs a call in its turn. Its caller is answered before the tidying, which may have to wait. */
  #run<T>(
    outer: AbortSignal | undefined,
    work: (signal: AbortSignal) => Promise<T>,
    cursor?: RowSource,
  ): Promise<T> {
    const { promise, resolve, reject } = deferred<T>();
    const { queryTimeout } = this.#limits;
    const controller = new AbortController();
    const { signal } = controller;
    const forward = (): void => controller.abort(outer!.reason);
    // The time spent behind other calls counts, since one of them may be stuck.
    const timer = startTimer(queryTimeout, () => controller.abort(timeoutError(queryTimeout)));
    const giveUp = (): void => reject(abortError(signal));
    signal.addEventListener("abort", giveUp);
    outer?.addEventListener("abort", forward);
    if (outer?.aborted) forward();
    this.#queue = this.#queue.then(async () => {
      signal.removeEventListener("abort", giveUp);
      clearTimeout(this.#idleTimer);
      const was = this.#inner.inTransaction;
      let failure: unknown = null;
      this.#running = controller;
      try {
        if (this.#isClosed) throw proxyError("CLOSED", "The connection is closed");
        if (signal.aborted) throw abortError(signal);
        resolve(await work(signal));
      } catch (error) {
        failure = error;
        const isStopped = signal.aborted ||
          (error instanceof DatabaseError && error.code === "TIMEOUT");
        if (was && (isStopped || !this.#inner.inTransaction)) {
          this.#loss ??= error instanceof DatabaseError ? error.message : "A statement failed";
        }
        reject(error);
      }
      this.#running = null;
      clearTimeout(timer);
      outer?.removeEventListener("abort", forward);
      if (failure !== null && cursor) await this.#drop(cursor);
      await this.#tidy();
    });
    return promise;
  }

  async #tidy(): Promise<void> {
    if (this.#isClosed) return;
    const inner = this.#inner;
    if (this.#loss !== null && inner.inTransaction) {
      await inner.rollback().catch(() => void this.close());
    }
    if (!inner.inTransaction) {
      for (const [source, isBound] of this.#cursors) if (isBound) await this.#drop(source);
    } else if (!this.#isClosed) {
      const limit = this.#limits.transactionTimeout;
      this.#idleTimer = startTimer(limit, () => {
        this.#loss = `It was idle for ${limit} ms: option "transactionTimeout" raises this limit`;
        this.#queue = this.#queue.then(() => this.#tidy());
      });
    }
  }
}
