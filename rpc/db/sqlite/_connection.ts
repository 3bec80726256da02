import type {
  Connection,
  DriverOptions,
  Outcome,
  RowSource,
  SqlValues,
  StatementInfo,
} from "../_connection.ts";
import { abortError, DatabaseError, proxyError, timeoutError } from "../_error.ts";
import { type Reply, STATES, type Task } from "./_engine.ts";
import { BUSY, BUSY_SNAPSHOT, sqliteError } from "./_errors.ts";
import type { Host } from "./_hosts.ts";
import { analyze, valuesFor } from "./_statement.ts";

const LONGEST_PAUSE = 20;

/** What a connection is made of. */
export interface ConnectionParts extends DriverOptions {
  readonly host: Host;
  readonly busyTimeout: number;
  /** Takes the host back once the connection is closed. */
  release(host: Host): Promise<void>;
}

/** A connection to an engine. */
export class SqliteConnection implements Connection {
  inTransaction = false;
  readonly #parts: ConnectionParts;
  #closing: Promise<void> | null = null;

  constructor(parts: ConnectionParts) {
    this.#parts = parts;
  }

  async open(file: string): Promise<void> {
    await this.#ask({ do: "open", file, readOnly: this.#parts.readOnly });
  }

  async describe(sql: string, signal?: AbortSignal): Promise<StatementInfo> {
    const { names, ...statement } = analyze(sql);
    const { columns } = await this.#ask({ do: "describe", statement }, signal);
    return { columns: columns!, parameterCount: names.length };
  }

  async execute(
    sql: string,
    params: SqlValues,
    count: number,
    signal?: AbortSignal,
  ): Promise<Outcome> {
    const statement = analyze(sql);
    const values = valuesFor(statement, params);
    const reply = await this.#ask({ do: "execute", statement, values, count }, signal);
    const { columns = [], rows = [], cursor, changes = 0, lastInsertId = null } = reply;
    const rest = cursor === undefined ? null : this.#source(cursor);
    return { columns, rows, rest, changes, lastInsertId };
  }

  async begin(signal?: AbortSignal): Promise<void> {
    await this.execute("BEGIN", [], 1, signal);
  }

  async commit(signal?: AbortSignal): Promise<void> {
    await this.execute("COMMIT", [], 1, signal);
  }

  async rollback(): Promise<void> {
    await this.#ask({ do: "rollback" });
  }

  close(): Promise<void> {
    const { host, release } = this.#parts;
    return this.#closing ??= this.#ask({ do: "close" }).then(() => release(host), host.stop);
  }

  #source(cursor: number): RowSource {
    return {
      fetch: async (count, signal) => {
        const reply = await this.#askOnce({ do: "fetch", cursor, count }, signal);
        return { rows: reply.rows!, done: reply.cursor === undefined };
      },
      close: async () => {
        if (this.#closing === null) await this.#askOnce({ do: "release", cursor });
      },
    };
  }

  /** Waits for locks here and not in SQLite, where the wait would hold a thread and be unstoppable. */
  async #ask(task: Task, signal?: AbortSignal): Promise<Reply> {
    const { busyTimeout } = this.#parts;
    const end = performance.now() + busyTimeout;
    for (let pause = 1;; pause = Math.min(2 * pause, LONGEST_PAUSE)) {
      const was = this.inTransaction;
      try {
        return await this.#askOnce(task, signal);
      } catch (error) {
        const errno = error instanceof DatabaseError ? error.errno ?? 0 : 0;
        const isBusy = (errno & 0xff) === BUSY && errno !== BUSY_SNAPSHOT;
        if (!isBusy || was !== this.inTransaction) throw error;
        if (performance.now() > end) {
          const advice = `for over ${busyTimeout} ms: option "busyTimeout" raises this limit`;
          throw sqliteError(`database is locked ${advice}`, errno);
        }
      }
      await new Promise((resolve) => setTimeout(resolve, pause * Math.random()));
    }
  }

  #askOnce(task: Task, signal?: AbortSignal): Promise<Reply> {
    // By then the host may be serving another client.
    if (this.#closing !== null) return Promise.reject(proxyError("CLOSED", "It is closed"));
    if (signal?.aborted) return Promise.reject(abortError(signal));
    const { host, queryTimeout } = this.#parts;
    const state = new Int32Array(new SharedArrayBuffer(4));
    const deadline = signal === undefined ? Infinity : Date.now() + queryTimeout;
    return new Promise((resolve, reject) => {
      const stop = (): void => {
        const was = Atomics.compareExchange(state, 0, STATES.running, STATES.stopped);
        if (was === STATES.running) reject(abortError(signal!));
      };
      signal?.addEventListener("abort", stop);
      host.ask({ task, state, deadline }).then((reply) => {
        signal?.removeEventListener("abort", stop);
        this.inTransaction = reply.inTransaction ?? false;
        if (reply.failure === undefined) return resolve(reply);
        const { message, errcode, refusal } = reply.failure;
        if (refusal === "TIMEOUT") reject(timeoutError(queryTimeout));
        else reject(refusal ? proxyError(refusal, message) : sqliteError(message, errcode));
      });
    });
  }
}
