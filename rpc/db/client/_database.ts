import { checkNames, limitOf } from "../../_options.ts";
import { quote } from "../../_text.ts";
import { isRecord } from "../../_values.ts";
import type { Column, Connection, Outcome, SqlValue, SqlValues } from "../_connection.ts";
import { proxyError } from "../_error.ts";
import { readAll, USUAL_BATCH } from "../_rows.ts";
import { type Cursor, RemoteCursor, type Shape } from "./_cursor.ts";

/** The values of a statement's parameters, by position or by name. A Date is sent in ISO 8601. */
export type Params = readonly (SqlValue | Date)[] | Readonly<Record<string, SqlValue | Date>>;

/** A row, by the names of its columns. */
export type Row = Record<string, SqlValue>;

/** The options of a statement. */
export interface QueryOptions {
  /** Stops the statement. A transaction that it is in is rolled back. */
  signal?: AbortSignal;
}

/** The options of a cursor. */
export interface CursorOptions extends QueryOptions {
  /** How many rows to fetch at a time. The default is 2,000; a batch also ends at about 1 MiB. */
  batchSize?: number;
  /** Whether each row is an array of values, in place of an object. */
  arrays?: boolean;
}

/** All that a statement gave. */
export interface Result {
  /** The columns of its rows. */
  readonly columns: readonly Column[];
  /** Each row's values, in the order of the columns. */
  readonly rows: SqlValue[][];
  /** How many rows it inserted, updated or deleted. */
  readonly changes: number;
  /** The rowid of the last row that it inserted, in SQLite. */
  readonly lastInsertId: number | bigint | null;
}

/** A statement that has been checked, and can be run many times. It needs no closing. */
export interface Statement<T = Row> {
  /** The columns of its rows. */
  readonly columns: readonly Column[];
  /** How many parameters it takes. */
  readonly parameterCount: number;
  /** As {@linkcode Database.query}. */
  query(params?: Params, options?: QueryOptions): Promise<T[]>;
  /** As {@linkcode Database.execute}. */
  execute(params?: Params, options?: QueryOptions): Promise<Result>;
  /** As {@linkcode Database.cursor}. */
  cursor<Item = T>(params?: Params, options?: CursorOptions): Promise<Cursor<Item>>;
}

function valueOf(value: SqlValue | Date): SqlValue {
  if (!(value instanceof Date)) return value;
  if (Number.isNaN(value.getTime())) throw proxyError("BAD_PARAMETERS", "A date is invalid");
  return value.toISOString();
}

function valuesOf(params: Params): SqlValues {
  if (Array.isArray(params)) return params.map(valueOf);
  if (!isRecord(params)) throw proxyError("BAD_PARAMETERS", "Parameters go in a list or an object");
  return Object.fromEntries(Object.entries(params).map(([name, value]) => [name, valueOf(value)]));
}

function objectsOf<T>(columns: readonly Column[]): Shape<T> {
  const names = columns.map(({ name }) => name);
  const repeated = names.find((name, at) => names.indexOf(name) < at);
  if (repeated !== undefined) {
    const message = `Two columns are named ${quote(repeated)}: rename one, or read arrays`;
    throw proxyError("BAD_STATEMENT", message);
  }
  // A copy has its members already, so setting one named `__proto__` sets only that.
  const blank: Row = Object.fromEntries(names.map((name) => [name, null]));
  return (rows) =>
    rows.map((values) => {
      const row = { ...blank };
      for (let at = 0; at < names.length; at++) row[names[at]] = values[at];
      return row as T;
    });
}

/** One connection to a database behind a proxy. Calls may overlap, and run in order. */
export class Database implements AsyncDisposable {
  readonly #connection: Connection;

  /** `connectDatabase` makes one. */
  constructor(connection: Connection) {
    this.#connection = connection;
  }

  /** Whether a transaction is open. */
  get inTransaction(): boolean {
    return this.#connection.inTransaction;
  }

  /** Runs a statement, and gives its rows as objects. */
  async query<T = Row>(sql: string, params?: Params, options?: QueryOptions): Promise<T[]> {
    const { columns, rows } = await this.execute(sql, params, options);
    return objectsOf<T>(columns)(rows);
  }

  /** Runs a statement, and gives what it changed, its columns, and its rows as arrays. */
  async execute(sql: string, params: Params = [], options: QueryOptions = {}): Promise<Result> {
    checkNames("A statement", options, ["signal"]);
    const outcome = await this.#start(sql, params, USUAL_BATCH, options);
    const { columns, changes, lastInsertId } = outcome;
    return { columns, rows: await readAll(outcome, options.signal), changes, lastInsertId };
  }

  /** Runs a statement, and gives its rows as they are read. Over HTTP they come all at once. */
  async cursor<T = Row>(
    sql: string,
    params: Params = [],
    options: CursorOptions = {},
  ): Promise<Cursor<T>> {
    checkNames("A cursor", options, ["signal", "batchSize", "arrays"]);
    const count = limitOf("batchSize", options.batchSize, USUAL_BATCH);
    const outcome = await this.#start(sql, params, count, options);
    try {
      const shape: Shape<T> = options.arrays ? (rows) => rows as T[] : objectsOf(outcome.columns);
      return new RemoteCursor(outcome, shape, count, options.signal);
    } catch (error) {
      await outcome.rest?.close();
      throw error;
    }
  }

  /** Checks a statement, and runs nothing. */
  async prepare<T = Row>(sql: string, options: QueryOptions = {}): Promise<Statement<T>> {
    checkNames("A statement", options, ["signal"]);
    const { columns, parameterCount } = await this.#connection.describe(sql, options.signal);
    return {
      columns,
      parameterCount,
      query: (params, options) => this.query<T>(sql, params, options),
      execute: (params, options) => this.execute(sql, params, options),
      cursor: (params, options) => this.cursor(sql, params, options),
    };
  }

  /** Runs a function in a transaction, which is committed if it returns and undone if it throws. */
  async transaction<T>(work: (db: this) => T | Promise<T>): Promise<T> {
    await this.begin();
    try {
      const result = await work(this);
      await this.commit();
      return result;
    } catch (error) {
      // If the connection is lost, the server has rolled back.
      await this.rollback().catch(() => {});
      throw error;
    }
  }

  /** Opens a transaction. Every statement on this connection is part of it until it ends. */
  begin(): Promise<void> {
    return this.#connection.begin();
  }

  /** Commits the transaction. If that fails, a rollback is needed. */
  commit(): Promise<void> {
    return this.#connection.commit();
  }

  /** Undoes the transaction, if there is one. */
  rollback(): Promise<void> {
    return this.#connection.rollback();
  }

  /** Closes the connection, which undoes an open transaction. */
  close(): Promise<void> {
    return this.#connection.close();
  }

  /** The same as {@linkcode close}. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #start(sql: string, params: Params, count: number, { signal }: QueryOptions): Promise<Outcome> {
    return this.#connection.execute(sql, valuesOf(params), count, signal);
  }
}
