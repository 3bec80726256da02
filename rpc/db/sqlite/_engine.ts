// One connection to a SQLite file, driven by messages so that it can live on any thread.

import type * as Sqlite from "node:sqlite";
import type { Column, SqlValue } from "../_connection.ts";
import type { createPolicy } from "./_authorizer.ts";
import type { createCompiler, Plan } from "./_compiler.ts";
import type { Returning } from "./_returning.ts";

/** What SQLite can bind. */
export type StoredValue = Exclude<SqlValue, boolean>;

/** A statement as the engine takes it. */
export interface EngineStatement {
  readonly kind: "query" | "insert" | "change" | "schema" | "vacuum" | "other";
  /** As it was written, without what is around it. */
  readonly text: string;
  /** The same with numbered parameters, and conditions by which it can be stopped. */
  readonly runnable: string;
  /** Where in that the terms of a query end, if it is a union. */
  readonly unionEnd: number | null;
  /** The same in parts, if it has a RETURNING clause. */
  readonly returning: Returning | null;
}

/** What the engine is asked to do. */
export type Task =
  | { do: "open"; file: string; readOnly: boolean }
  | { do: "describe"; statement: EngineStatement }
  | { do: "execute"; statement: EngineStatement; values: StoredValue[]; count: number }
  | { do: "fetch"; cursor: number; count: number }
  | { do: "release"; cursor: number }
  | { do: "rollback" | "close" };

/** The values of a request's `state`. Whichever thread first moves it from `running` decides. */
export const STATES = { running: 0, stopped: 1, finishing: 2 } as const;

/** A task, with the means to stop it. */
export interface Request {
  readonly task: Task;
  readonly state: Int32Array;
  /** When it stops by itself, as `Date.now` counts. */
  readonly deadline: number;
}

/** Why a task failed: with a code of SQLite, or as a refusal of ours. */
export interface Failure {
  readonly message: string;
  readonly errcode?: number;
  readonly refusal?: "BAD_STATEMENT" | "NOT_ALLOWED" | "TIMEOUT";
}

/** How a task went. Each kind of task fills in its own members. */
export interface Reply {
  inTransaction?: boolean;
  failure?: Failure;
  columns?: readonly Column[];
  rows?: SqlValue[][];
  /** The cursor that has more rows, if any does. */
  cursor?: number;
  changes?: number;
  lastInsertId?: number | bigint;
}

/** All that the engine uses. */
interface EngineParts {
  readonly sqlite: typeof Sqlite;
  readonly createPolicy: typeof createPolicy;
  readonly createCompiler: typeof createCompiler;
  readonly states: typeof STATES;
  readonly batchSize: number;
}

/**
 * Makes the function that answers requests. This one is sent to threads as text, so it uses nothing
 * outside it: a thread then needs no access to our files, which a confined process does not have.
 */
export function createEngine(parts: EngineParts): (request: Request) => Reply {
  const { sqlite, states, batchSize } = parts;
  const MOST_PLANS = 64;
  const [OK, DENY, IGNORE, PRAGMA, MISUSE] = [0, 1, 2, 19, 21];
  const plans = new Map<string, Plan>();
  const cursors = new Map<number, { rows: Iterator<unknown>; plan: Plan }>();
  let db: Sqlite.DatabaseSync | null = null;
  let compiler: ReturnType<typeof createCompiler>;
  let own: Record<"empty" | "counts", Sqlite.StatementSync>;
  let current: Request;
  let denial: string | null = null;
  let hasCompiled = false;
  /** Whether a plan is running that SQLite may not prepare anew. */
  let isPinned = false;
  let lastCursor = 0;

  const isStopped = (): boolean =>
    Atomics.load(current.state, 0) === states.stopped || Date.now() > current.deadline;
  const stop = (): never => {
    throw Object.assign(new Error("Stopped"), { refusal: "TIMEOUT" });
  };
  /** From here on the task cannot be stopped. */
  const finish = (): void => {
    if (isStopped()) stop();
    const was = Atomics.compareExchange(current.state, 0, states.running, states.finishing);
    if (was === states.stopped) stop();
  };
  const smallest = (value: bigint): number | bigint =>
    Number.isSafeInteger(Number(value)) ? Number(value) : value;

  function open(file: string, readOnly: boolean): void {
    db = new sqlite.DatabaseSync(file, { readOnly });
    const extras = db as unknown as {
      enableDefensive(on: boolean): void;
      setAuthorizer(ask: (action: number, first: string, second: string) => number): void;
    };
    extras.enableDefensive(true);
    db.exec(`PRAGMA busy_timeout = 0; PRAGMA query_only = ${readOnly}`);
    db.function("tagwire_stop", () => BigInt(isStopped()));
    compiler = parts.createCompiler(db);
    const counts = db.prepare("SELECT changes() AS changes, last_insert_rowid() AS id");
    counts.setReadBigInts(true);
    own = { empty: db.prepare("--"), counts };
    const policy = parts.createPolicy(
      sqlite,
      () => current.task.do === "execute" && current.task.statement.kind === "vacuum",
    );
    extras.setAuthorizer((action, first, second) => {
      hasCompiled = true;
      if (isPinned && second === compiler.keeper) return isPinned = false, DENY;
      const reason = policy(action, first, second);
      if (reason !== null) return denial = reason, DENY;
      // Some pragmas act as soon as they are prepared.
      const acts = action === PRAGMA && second !== null && !/(info|list|check)$/i.test(first);
      return acts && current.task.do === "describe" ? IGNORE : OK;
    });
  }

  /** Makes a row's integers numbers where that is exact, and gives about how many bytes it has. */
  function tidy(row: SqlValue[]): number {
    let size = 8 * row.length;
    for (let at = 0; at < row.length; at++) {
      const value = row[at];
      if (typeof value === "bigint") row[at] = smallest(value);
      else if (typeof value !== "number" && value !== null) size += (value as string).length;
    }
    return size;
  }

  /**
   * Deno ends an iterator in silence when a step fails. The connection still has the message, and
   * running a statement with nothing in it throws that.
   */
  function checkEnd(): void {
    try {
      own.empty.get();
    } catch (error) {
      const { message, errcode } = error as Failure;
      if (errcode !== MISUSE || /^(not an error|no more rows available)$/.test(message)) return;
      throw Object.assign(new Error(message), { errcode: 0 });
    }
  }

  function release(cursor: number): void {
    cursors.get(cursor)?.rows.return?.();
    cursors.delete(cursor);
  }

  function fetch(cursor: number, count: number): Reply {
    const source = cursors.get(cursor)!.rows;
    const rows: SqlValue[][] = [];
    let isOpen = false;
    try {
      for (let size = 0; rows.length < count && size < batchSize;) {
        const { done, value } = source.next();
        if (done) return checkEnd(), { rows };
        size += tidy(value as SqlValue[]);
        if (rows.push(value as SqlValue[]) % 16 === 0 && isStopped()) stop();
      }
      finish();
      isOpen = true;
      return { rows, cursor };
    } finally {
      compiler.restore(rows);
      if (!isOpen) release(cursor);
    }
  }

  function planOf(statement: EngineStatement): Plan {
    const kept = plans.get(statement.text);
    const isFree = kept && ![...cursors.values()].some(({ plan }) => plan === kept);
    const plan = isFree ? kept : compiler.compile(statement);
    plans.delete(statement.text);
    if (/^(query|insert|change)$/.test(statement.kind)) plans.set(statement.text, plan);
    if (plans.size > MOST_PLANS) plans.delete(plans.keys().next().value!);
    return plan;
  }

  function query(statement: EngineStatement, values: StoredValue[], count: number): Reply {
    const plan = planOf(statement);
    const cursor = ++lastCursor;
    let reply: Reply | undefined;
    let failure: unknown;
    hasCompiled = false;
    cursors.set(cursor, { rows: plan.statement.iterate(...values), plan });
    try {
      reply = fetch(cursor, count);
    } catch (error) {
      failure = error;
    }
    // SQLite prepares a statement anew when the schema has changed, and so may have its columns.
    if (hasCompiled && !isStopped()) {
      plans.delete(statement.text);
      if (JSON.stringify(planOf(statement).columns) !== JSON.stringify(plan.columns)) {
        release(cursor);
        return query(statement, values, count);
      }
    }
    if (reply === undefined) throw failure;
    return { ...reply, columns: plan.columns };
  }

  /** A plan has the columns of RETURNING spelled out, so after a change of the schema it is made again. */
  function allRows(statement: EngineStatement, values: StoredValue[], mayBeStale: boolean): Reply {
    const { statement: prepared, columns } = planOf(statement);
    let rows: SqlValue[][] = [];
    isPinned = mayBeStale;
    try {
      rows = prepared.all(...values) as unknown as SqlValue[][];
      return { rows, columns };
    } catch (error) {
      if (isPinned || !mayBeStale) throw error;
    } finally {
      isPinned = false;
      compiler.restore(rows);
    }
    plans.delete(statement.text);
    return allRows(statement, values, false);
  }

  function runWhole(statement: EngineStatement, values: StoredValue[]): Reply {
    const { rows, columns } = allRows(statement, values, statement.returning !== null);
    rows!.forEach(tidy);
    if (statement.kind !== "insert" && statement.kind !== "change") return { rows, columns };
    const { changes, id } = own.counts.get() as Record<string, bigint>;
    const lastInsertId = statement.kind === "insert" && changes > 0 ? smallest(id) : undefined;
    return { rows, columns, changes: Number(changes), lastInsertId };
  }

  function rollback(): void {
    if (db!.isTransaction) db!.exec("ROLLBACK");
  }

  function execute(statement: EngineStatement, values: StoredValue[], count: number): Reply {
    if (statement.kind === "query") return query(statement, values, count);
    if (statement.kind === "other" || statement.kind === "vacuum") finish();
    else if (!db!.isTransaction) {
      // A write whose caller has been told that it failed must not commit when it ends after all.
      db!.exec("BEGIN");
      try {
        const reply = runWhole(statement, values);
        finish();
        db!.exec("COMMIT");
        return reply;
      } finally {
        rollback();
      }
    }
    return runWhole(statement, values);
  }

  function perform(task: Task): Reply | void {
    if (isStopped()) stop();
    switch (task.do) {
      case "open":
        return open(task.file, task.readOnly);
      case "describe":
        plans.delete(task.statement.text);
        return { columns: planOf(task.statement).columns };
      case "execute":
        return execute(task.statement, task.values, task.count);
      case "fetch":
        return fetch(task.cursor, task.count);
      case "release":
        return release(task.cursor);
      case "rollback":
        return rollback();
      case "close":
        for (const cursor of cursors.keys()) release(cursor);
        plans.clear();
        db?.close();
        db = null;
    }
  }

  return (request) => {
    current = request;
    denial = null;
    let reply: Reply;
    try {
      reply = perform(request.task) ?? {};
    } catch (error) {
      const { message, errcode, refusal } = error as Failure;
      const failure: Failure = denial !== null
        ? { message: denial, refusal: "NOT_ALLOWED" }
        : { message, errcode, refusal: isStopped() ? "TIMEOUT" : refusal };
      reply = { failure };
    }
    reply.inTransaction = db?.isTransaction ?? false;
    return reply;
  };
}
