import type {
  Column,
  Connection,
  Outcome,
  RowSource,
  SqlValues,
  StatementInfo,
} from "../_connection.ts";
import { abortError, proxyError } from "../_error.ts";
import { analyze } from "./_statement.ts";
import { rowsOf, textsOf } from "./_values.ts";
import type { Answer, Step, Wire } from "./_wire.ts";

/** What a connection is made of. */
export interface ConnectionParts {
  readonly wire: Wire;
  readonly readOnly: boolean;
  /** The names of types by oid, as far as the driver has seen them. */
  readonly types: Map<number, string>;
  /** Stops the exchange that is running, and resolves when it will disturb no later one. */
  interrupt(running: Promise<unknown>): Promise<void>;
  /** Takes the wire back. */
  release(): Promise<void>;
}

/** A client's connection to PostgreSQL. */
export class PostgresConnection implements Connection {
  readonly #parts: ConnectionParts;
  #lastCursor = 0;
  #closing: Promise<void> | null = null;

  constructor(parts: ConnectionParts) {
    this.#parts = parts;
  }

  get inTransaction(): boolean {
    return this.#parts.wire.status !== "I";
  }

  async describe(sql: string, signal?: AbortSignal): Promise<StatementInfo> {
    const { text } = analyze(sql, this.#parts.readOnly);
    const [answer] = await this.#exchange([{ text, isDry: true }], signal);
    return { columns: await this.#columnsOf(answer), parameterCount: answer.parameterCount };
  }

  async execute(
    sql: string,
    params: SqlValues,
    count: number,
    signal?: AbortSignal,
  ): Promise<Outcome> {
    const { readOnly } = this.#parts;
    const { text, kind, commits } = analyze(sql, readOnly);
    const values = textsOf(params);
    const cursor = `tagwire_${++this.#lastCursor}`;
    const hold = this.inTransaction ? "WITHOUT" : "WITH";
    const steps: Step[] = kind !== "query" ? [{ text, values }] : [
      { text: `DECLARE ${cursor} NO SCROLL CURSOR ${hold} HOLD FOR ${text}`, values },
      { text: `FETCH ${count} FROM ${cursor}` },
    ];
    // It is the session's default too, but a function of the database may have changed that.
    if (readOnly && kind !== "control") steps.unshift({ text: "SET transaction_read_only = on" });
    const answer = (await this.#exchange(steps, signal))[steps.length - 1];
    if (commits && answer.tag === "ROLLBACK") {
      throw proxyError("ROLLED_BACK", "The transaction was rolled back, since a statement failed");
    }
    let rest = kind === "query" ? this.#source(cursor) : null;
    if (rest !== null && answer.rows.length < count) {
      await rest.close();
      rest = null;
    }
    const changes = Number(/^(?:INSERT \d+|UPDATE|DELETE|MERGE) (\d+)$/.exec(answer.tag)?.[1] ?? 0);
    const columns = await this.#columnsOf(answer);
    return { columns, rows: rowsOf(answer), rest, changes, lastInsertId: null };
  }

  async begin(signal?: AbortSignal): Promise<void> {
    await this.execute("BEGIN", [], 1, signal);
  }

  async commit(signal?: AbortSignal): Promise<void> {
    await this.execute("COMMIT", [], 1, signal);
  }

  async rollback(): Promise<void> {
    if (this.inTransaction) await this.execute("ROLLBACK", [], 1);
  }

  close(): Promise<void> {
    return this.#closing ??= this.#parts.release();
  }

  #source(cursor: string): RowSource {
    // To close a cursor that a rollback has taken would be an error, and fail the transaction.
    const close = async (): Promise<void> => {
      if (this.#closing !== null || this.#parts.wire.status === "E") return;
      const steps: Step[] = [{ text: "SELECT FROM pg_cursors WHERE name = $1", values: [cursor] }];
      if (this.inTransaction && (await this.#exchange(steps))[0].rows.length === 0) return;
      await this.#exchange([{ text: `CLOSE ${cursor}` }]).catch(() => {});
    };
    return {
      close,
      fetch: async (count, signal) => {
        const [answer] = await this.#exchange([{ text: `FETCH ${count} FROM ${cursor}` }], signal);
        const done = answer.rows.length < count;
        if (done) await close();
        return { rows: rowsOf(answer), done };
      },
    };
  }

  async #columnsOf({ fields }: Answer): Promise<Column[]> {
    const { types, wire } = this.#parts;
    const unknown = fields.map(({ dataTypeID }) => dataTypeID).filter((oid) => !types.has(oid));
    if (unknown.length > 0) {
      const sql = "SELECT oid, pg_catalog.format_type(oid, NULL) FROM pg_catalog.pg_type " +
        "WHERE oid = ANY($1)";
      for (const [oid, name] of await wire.ask(sql, `{${unknown}}`)) types.set(Number(oid), name!);
    }
    return fields.map(({ name, dataTypeID }) => ({ name, type: types.get(dataTypeID) ?? null }));
  }

  /** A statement that ends well although it was told to stop has committed, and is reported so. */
  async #exchange(steps: readonly Step[], signal?: AbortSignal): Promise<Answer[]> {
    if (this.#closing !== null) throw proxyError("CLOSED", "The connection is closed");
    if (signal?.aborted) throw abortError(signal);
    const running = this.#parts.wire.exchange(steps);
    let stopping: Promise<void> | undefined;
    const stop = (): void => void (stopping = this.#parts.interrupt(running));
    signal?.addEventListener("abort", stop);
    try {
      return await running;
    } catch (error) {
      throw signal?.aborted ? abortError(signal) : error;
    } finally {
      signal?.removeEventListener("abort", stop);
      await stopping;
    }
  }
}
