// The one seam of the database proxy. A driver gives a `Connection`; the gate wraps it in another
// that enforces the rules; and the client sits on a third, which a wire protocol provides.

/**
 * A value in a database. An integer is a number if that is exact, else a bigint. A decimal, a date
 * and any type with no match here is the database's own text for it.
 */
export type SqlValue = null | boolean | number | bigint | string | Uint8Array;

/** The values of a statement's parameters, by position or by name. */
export type SqlValues = readonly SqlValue[] | Readonly<Record<string, SqlValue>>;

/** A column of a result. */
export interface Column {
  /** Its name, which need not be unique. */
  readonly name: string;
  /** The database's name for its type, or null if it has none, as for an expression in SQLite. */
  readonly type: string | null;
}

/** What is known of a statement before it runs. */
export interface StatementInfo {
  /** The columns of its result. There are none if it gives no rows. */
  readonly columns: readonly Column[];
  /** How many parameters it takes. */
  readonly parameterCount: number;
}

/** Some rows of a result. */
export interface Batch {
  /** Each row's values, in the order of the columns. The caller may change them. */
  readonly rows: SqlValue[][];
  /** Whether these are the last. If so, the cursor has closed itself. */
  readonly done: boolean;
}

/** The rows of a result that have not been read yet. */
export interface RowSource {
  /**
   * Reads at most `count` rows. It may give fewer although more follow, so only `done` marks the
   * end; but it gives at least one unless `done`. If it rejects, the cursor is closed.
   */
  fetch(count: number, signal?: AbortSignal): Promise<Batch>;
  /** Gives up the rest. It can be called at any time, and more than once. */
  close(): Promise<void>;
}

/** What a statement did. */
export interface Outcome {
  /** The columns of its result. There are none if it gives no rows. */
  readonly columns: readonly Column[];
  /** The first rows. */
  readonly rows: SqlValue[][];
  /** The other rows, or null if there are no more. */
  readonly rest: RowSource | null;
  /** How many rows it inserted, updated or deleted. */
  readonly changes: number;
  /** The rowid of the last row that it inserted, where the database has such a thing. */
  readonly lastInsertId: number | bigint | null;
}

/**
 * One client's connection to one database.
 *
 * Failures reject with a `DatabaseError`. When a `signal` aborts, the call stops the statement as
 * soon as it can and rejects, unless it is too late to stop. Outside a transaction, a statement that
 * rejects has changed nothing. A driver gets one call at a time; the connections of the gate
 * and of a protocol take overlapping calls, in order.
 */
export interface Connection {
  /** Whether a transaction is open, by {@linkcode begin} or by SQL, as of the last call that settled. */
  readonly inTransaction: boolean;
  /** Checks one statement, and runs nothing. */
  describe(sql: string, signal?: AbortSignal): Promise<StatementInfo>;
  /**
   * Runs one statement, and reads at most `count` (1 or more) of its rows. Outside a transaction its
   * changes are committed, durably, before this resolves. Several cursors can be open at once, and
   * other statements can run meanwhile.
   */
  execute(sql: string, params: SqlValues, count: number, signal?: AbortSignal): Promise<Outcome>;
  /** Opens a transaction. */
  begin(signal?: AbortSignal): Promise<void>;
  /** Commits the transaction, and resolves only if it is committed. */
  commit(signal?: AbortSignal): Promise<void>;
  /** Undoes the transaction. With none open it does nothing. */
  rollback(): Promise<void>;
  /** Undoes an open transaction, and closes the cursors and the connection. It never rejects. */
  close(): Promise<void>;
}

/** What a driver is told of a new connection. */
export interface DriverOptions {
  /** Whether the connection must refuse every statement that writes, and any that would undo this. */
  readonly readOnly: boolean;
  /** After how many milliseconds each call's signal aborts. A driver that blocks timers needs it. */
  readonly queryTimeout: number;
}

/** One database that a service can offer. */
export interface Driver {
  /** The kind of database, such as `"SQLite"` or `"PostgreSQL"`. */
  readonly product: string;
  /** Whether no connection can write, whatever it asks for. */
  readonly readOnly?: boolean;
  /** Opens a connection that shares no state with any other. It refuses SQL that reaches other files. */
  connect(options: DriverOptions): Promise<Connection>;
  /** Frees what it keeps between connections. They are all closed by then. */
  close?(): Promise<void>;
}
