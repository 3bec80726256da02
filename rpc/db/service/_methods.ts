// The `db.*` methods. Each takes one object, so JSON-RPC can pass its parameters by name.

import { Fault, FaultCode } from "../../_errors.ts";
import { checkNames } from "../../_options.ts";
import { messageOf } from "../../_text.ts";
import { isRecord } from "../../_values.ts";
import { type CallContext, type Methods, withContext } from "../../server/_methods.ts";
import type { RowSource, SqlValues } from "../_connection.ts";
import { DatabaseError, proxyError } from "../_error.ts";
import { type Gate, type GuardedConnection, offerGate } from "../_gate.ts";
import { faultOf, type WireResult, withMarkers, withoutMarkers } from "../_protocol.ts";
import { LARGEST_BATCH, readAll, sizeOf, USUAL_BATCH } from "../_rows.ts";

/** What the methods need of their service. */
export interface Host extends Gate {
  readonly maxResultSize: number;
  /** Runs a call that opens a connection of its own, when few enough others are running. */
  inTurn<T>(work: () => Promise<T>, signal: AbortSignal): Promise<T>;
}

/** The members of a request. The connection checks their types. */
interface Request {
  readonly database?: string | null;
  readonly sql: string;
  readonly params?: SqlValues;
  readonly count?: number;
  readonly cursor: number;
}

/** The database that a lasting connection has opened. */
interface Opened {
  readonly db: GuardedConnection;
  readonly cursors: Map<number, RowSource>;
  /** The cursors that end with the transaction, whether or not the client releases them. */
  readonly bound: Set<number>;
  lastCursor: number;
}

type Action = (opened: Opened, request: Request, signal: AbortSignal) => Promise<object | void>;

function requestOf(context: CallContext, given: unknown, members: readonly string[]): Request {
  try {
    const request = context.connection === null ? withoutMarkers(given) : given;
    if (!isRecord(request)) throw new TypeError(`${context.method} takes one object`);
    checkNames(context.method, request, members);
    if (typeof (request.database ?? "") === "string") return request as unknown as Request;
    throw new TypeError("The name of a database must be a string");
  } catch (error) {
    throw new Fault(FaultCode.InvalidParams, messageOf(error));
  }
}

const execute: Action = async (opened, { sql, params = [], count = USUAL_BATCH }, signal) => {
  const { rest, ...result } = await opened.db.execute(sql, params, count, signal);
  if (rest === null) return { ...result, cursor: null };
  // A caller that has given up will never learn the cursor's number.
  if (signal.aborted) await rest.close();
  else opened.cursors.set(++opened.lastCursor, rest);
  if (opened.db.inTransaction) opened.bound.add(opened.lastCursor);
  return { ...result, cursor: opened.lastCursor } satisfies WireResult;
};

const fetchRows: Action = async ({ cursors }, { cursor, count = USUAL_BATCH }, signal) => {
  const source = cursors.get(cursor);
  if (source === undefined) {
    throw proxyError("BAD_CURSOR", "The cursor is closed, or its transaction has ended");
  }
  const batch = await source.fetch(count, signal).catch(async (error) => {
    cursors.delete(cursor);
    await source.close();
    throw error;
  });
  if (batch.done) cursors.delete(cursor);
  return batch;
};

const release: Action = async ({ cursors }, { cursor }) => {
  await cursors.get(cursor)?.close();
  cursors.delete(cursor);
};

function forgetBound({ cursors, bound }: Opened): void {
  for (const cursor of bound) cursors.delete(cursor);
  bound.clear();
}

function queryWithin(limit: number): Action {
  return async ({ db }, { sql, params = [] }, signal) => {
    const outcome = await db.execute(sql, params, LARGEST_BATCH, signal);
    let size = 0;
    const rows = await readAll(outcome, signal, (rows) => {
      for (const row of rows) size += sizeOf(row);
      if (size <= limit) return;
      const message = `The statement has run, but its result has over ${limit} bytes: ` +
        'read it in a session, or option "maxResultSize" raises this limit';
      throw proxyError("LIMIT", message);
    });
    const { columns, changes, lastInsertId } = outcome;
    return { columns, rows, changes, lastInsertId } satisfies WireResult;
  };
}

const tell: Action = ({ db: { database, product, readOnly, namedOnly } }) =>
  Promise.resolve({ database, product, readOnly, namedOnly });

const needsSession = (what: string): DatabaseError =>
  proxyError("NEEDS_SESSION", `${what} needs a lasting connection, such as ws://, after db.open`);

/** The methods of a service. */
export function methodsOf(host: Host): Methods {
  const open = ({ address, user, secure }: CallContext, { database }: Request): Promise<Opened> =>
    host.open({ address, user, encrypted: secure }, database ?? null)
      .then((db) => ({ db, cursors: new Map(), bound: new Set(), lastCursor: 0 }));

  /** Opens the database of a lasting connection. Calls that follow wait for it. */
  function openForGood(context: CallContext, request: Request): Promise<Opened> {
    const { state, closed } = context.connection!;
    if (state.has(host)) throw proxyError("NOT_ALLOWED", "A connection can open only one database");
    const opening = open(context, request);
    state.set(host, opening);
    opening.then(({ db }) => closed.then(() => db.close()), () => state.delete(host));
    return opening;
  }

  const runAlone = (action: Action, context: CallContext, request: Request): Promise<unknown> =>
    host.inTurn(async () => {
      const opened = await open(context, request);
      try {
        const result = await action(opened, request, context.signal);
        if (opened.db.inTransaction) throw needsSession("A transaction");
        return context.connection === null ? withMarkers(result) : result;
      } finally {
        opened.db.close();
      }
    }, context.signal);

  /** A method that takes `database` also works with none opened, on a connection of its own. */
  const method = (help: string, members: readonly string[], action: Action): Methods[string] =>
    withContext(async (context, given: unknown = {}) => {
      const request = requestOf(context, given, members);
      const { connection } = context;
      let opened: Opened | undefined;
      try {
        const opening = connection !== null && action === tell
          ? openForGood(context, request)
          : request.database === undefined && connection?.state.get(host) as Promise<Opened>;
        if (!opening && !members.includes("database")) throw needsSession(context.method);
        if (!opening) return await runAlone(action, context, request);
        opened = await opening;
        const result = await action(opened, request, context.signal);
        return { ...result, inTransaction: opened.db.inTransaction };
      } catch (error) {
        if (!(error instanceof DatabaseError)) throw error;
        throw faultOf(error, opened?.db.inTransaction ?? false);
      } finally {
        if (opened?.db.inTransaction === false) forgetBound(opened);
      }
    }, { help });

  const db = {
    open: method("Opens a database, and tells what is allowed", ["database"], tell),
    query: method(
      "Runs a statement, and gives all its rows",
      ["database", "sql", "params"],
      queryWithin(host.maxResultSize),
    ),
    describe: method(
      "Checks a statement, and gives its columns",
      ["database", "sql"],
      ({ db }, { sql }, signal) => db.describe(sql, signal),
    ),
    execute: method("Runs a statement, and gives a cursor", ["sql", "params", "count"], execute),
    fetch: method("Gives more rows of a cursor", ["cursor", "count"], fetchRows),
    release: method("Closes a cursor", ["cursor"], release),
    begin: method("Opens a transaction", [], ({ db }, _, signal) => db.begin(signal)),
    commit: method("Commits the transaction", [], ({ db }, _, signal) => db.commit(signal)),
    rollback: method("Undoes the transaction", [], ({ db }) => db.rollback()),
  };
  offerGate(db.open, host);
  return { db };
}
