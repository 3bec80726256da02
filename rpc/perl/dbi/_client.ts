// The database client's connection to a DBI::ProxyServer.

import { TimeoutError } from "../../_errors.ts";
import { checkNames, limitOf, startTimer } from "../../_options.ts";
import type {
  Batch,
  Column,
  Connection,
  Outcome,
  RowSource,
  SqlValue,
  SqlValues,
  StatementInfo,
} from "../../db/_connection.ts";
import { proxyError } from "../../db/_error.ts";
import type { ConnectOptions } from "../../session/_options.ts";
import { guessText, isTrue, textOf, toLatin1 } from "../_values.ts";
import { type DialOptions, dialPerl } from "../client/_dial.ts";
import { type ByteStrings, readByteString } from "../formats/_format.ts";
import { PlRpcLine } from "../plrpc/_client.ts";
import { PLRPC } from "../plrpc/_dialects.ts";
import { logIn, RemoteDatabase } from "./_remote.ts";
import { findType, type Kind, numberIn, SQL_BIGINT, SQL_BLOB, SQL_DOUBLE } from "./_types.ts";

/** The version of DBD::Proxy that this stands in for. */
const VERSION = "0.2004";
/** The last argument of `prepare`: it either executes the statement too, or does not. */
const AND_EXECUTE = 1;
const ONLY_PREPARE = 2;
/** The most rows to ask for at once, since the reply is one message. */
const MOST_ROWS = 1000;

const MAY_CHANGE_TRANSACTION =
  /^\s*(--|\/\*|(begin|start|commit|end|rollback|savepoint|release)\b)/i;

/** DBD::SQLite binds a float only if it is spelled as `printf("%f")` spells it. */
function withoutExponent(value: number): string | number {
  if (Number.isInteger(value)) return `${BigInt(value)}.0`;
  const [, digits, exponent] = /^-?\d\.?(\d*)e-(\d+)$/.exec(`${value}`) ?? [];
  const decimals = exponent === undefined ? Infinity : digits.length + Number(exponent);
  return decimals <= 100 ? value.toFixed(decimals) : value;
}

/** A value with its type, since Perl would bind any scalar as text. */
function paramOf(value: SqlValue): unknown {
  if (value instanceof Uint8Array) return [value, SQL_BLOB];
  if (typeof value === "bigint" || Number.isSafeInteger(value)) return [value, SQL_BIGINT];
  if (typeof value === "number") return [withoutExponent(value), SQL_DOUBLE];
  return typeof value === "boolean" ? [Number(value), SQL_BIGINT] : value;
}

function valueOf(value: unknown, kind: Kind | undefined, byteStrings: ByteStrings): SqlValue {
  if (value instanceof Uint8Array) {
    return kind === "bytes" ? value : readByteString(value, { byteStrings });
  }
  if (typeof value !== "string") return value as SqlValue;
  return kind === "bytes" && !/[^\0-\xff]/.test(value) ? toLatin1(value) : numberIn(value, kind);
}

function columnsOf(names: unknown, types: unknown): Column[] {
  return (Array.isArray(names) ? names : []).map((name, at) => {
    const type = textOf(Array.isArray(types) ? types[at] : null);
    const isNumber = /^-?\d*$/.test(type);
    return { name: guessText(name), type: isNumber ? findType(type)?.[2] ?? null : type };
  });
}

class DbiConnection implements Connection {
  inTransaction = false;
  readonly #remote: RemoteDatabase;
  readonly #handle: string;
  readonly #byteStrings: ByteStrings;
  /** Other drivers need a table for `last_insert_id`, and its failure can spoil a transaction. */
  readonly #hasInsertIds: boolean;

  constructor(remote: RemoteDatabase, handle: string, dsn: string, byteStrings: ByteStrings) {
    this.#remote = remote;
    this.#handle = handle;
    this.#byteStrings = byteStrings;
    this.#hasInsertIds = !/^dbi:(?!(sqlite|mysql|mariadb):)/i.test(dsn);
  }

  describe(sql: string, signal?: AbortSignal): Promise<StatementInfo> {
    const remote = this.#remote;
    return remote.run(async () => {
      const statement = textOf((await this.#call("prepare", sql, null, null, ONLY_PREPARE))[0]);
      const get = async (name: string): Promise<unknown> =>
        (await remote.call(statement, "FETCH", name))[0];
      try {
        const parameterCount = Number(await get("NUM_OF_PARAMS"));
        const hasColumns = isTrue(await get("NUM_OF_FIELDS"));
        const columns = hasColumns ? columnsOf(await get("NAME"), await get("TYPE")) : [];
        return { columns, parameterCount };
      } finally {
        await remote.destroy(statement);
      }
    }, signal);
  }

  execute(sql: string, params: SqlValues, count: number, signal?: AbortSignal): Promise<Outcome> {
    return this.#remote.run(async () => {
      if (!Array.isArray(params)) {
        throw proxyError("BAD_PARAMETERS", "DBI::ProxyServer takes parameters by position only");
      }
      const reply = await this.#call("prepare", sql, null, params.map(paramOf), AND_EXECUTE)
        .catch(async (error) => {
          if (this.inTransaction) await this.#lookAtTransaction();
          throw error;
        });
      const [statement, , , names, types, changed] = reply;
      const columns = columnsOf(names, types);
      const cursor = this.#cursor(textOf(statement), columns);
      const { rows, done } = await cursor.read(count);
      if (MAY_CHANGE_TRANSACTION.test(sql)) await this.#lookAtTransaction();
      // Some drivers give the number of rows that a query selected.
      const isQuery = columns.length > 0 &&
        !/^\s*(insert|update|delete|replace|merge)\b/i.test(sql);
      const changes = isQuery ? 0 : Math.max(Number(textOf(changed)) || 0, 0);
      const inserted = changes > 0 && this.#hasInsertIds && /^\s*(insert|replace)\b/i.test(sql);
      const lastInsertId = inserted ? await this.#lastInsertId() : null;
      return { columns, rows, rest: done ? null : cursor, changes, lastInsertId };
    }, signal);
  }

  begin(signal?: AbortSignal): Promise<void> {
    return this.#remote.run(async () => {
      if (this.inTransaction) {
        throw proxyError("TRANSACTION_STATE", "A transaction is open already");
      }
      await this.#call("begin_work");
      this.inTransaction = true;
    }, signal);
  }

  commit(signal?: AbortSignal): Promise<void> {
    return this.#remote.run(async () => {
      if (!this.inTransaction) throw proxyError("TRANSACTION_STATE", "No transaction is open");
      await this.#call("commit").finally(() => this.#lookAtTransaction());
    }, signal);
  }

  rollback(): Promise<void> {
    return this.#remote.run(async () => {
      if (this.inTransaction && this.#remote.isOpen) await this.#call("rollback");
      this.inTransaction = false;
    });
  }

  /** What a disconnection does to an open transaction is up to the driver, so it is undone first. */
  async close(): Promise<void> {
    await this.rollback().catch(() => {});
    await this.#remote.run(() => this.#call("disconnect")).catch(() => {});
    await this.#remote.close();
  }

  #call(method: string, ...args: unknown[]): Promise<unknown[]> {
    return this.#remote.call(this.#handle, method, ...args);
  }

  async #lookAtTransaction(): Promise<void> {
    this.inTransaction = !isTrue((await this.#call("FETCH", "AutoCommit").catch(() => [1]))[0]);
  }

  async #lastInsertId(): Promise<number | bigint | null> {
    const [id] = await this.#call("last_insert_id", null, null, null, null).catch(() => []);
    const number = numberIn(textOf(id), "integer");
    return typeof number === "string" ? null : number;
  }

  /** `read` is `fetch` for work that is running already. */
  #cursor(
    statement: string,
    columns: Column[],
  ): RowSource & { read(count: number): Promise<Batch> } {
    const remote = this.#remote;
    const kinds = columns.map(({ type }) => findType(type)?.[1]);
    let isOpen = true;
    const free = async (): Promise<void> => {
      if (isOpen) await remote.destroy(statement);
      isOpen = false;
    };
    const read = async (count: number): Promise<Batch> => {
      if (!isOpen) throw proxyError("BAD_CURSOR", "The cursor is closed");
      const wanted = Math.min(count, MOST_ROWS);
      let rows: unknown[] = [];
      try {
        if (columns.length > 0) rows = await remote.call(statement, "fetch", wanted);
      } finally {
        if (rows.length < wanted) await free();
      }
      const convert = (row: unknown): SqlValue[] =>
        kinds.map((kind, at) =>
          valueOf((row as unknown[] | null)?.[at] ?? null, kind, this.#byteStrings)
        );
      return { rows: rows.map(convert), done: !isOpen };
    };
    return {
      read,
      fetch: (count, signal) => remote.run(() => read(count), signal),
      close: () => remote.run(free),
    };
  }
}

type Options = DialOptions & Pick<ConnectOptions, "timeout" | "connectTimeout" | "signal"> & {
  database?: string;
};

/** Connects to a DBI::ProxyServer. The option `database` is the DSN that the server is to open. */
export async function connectDbi(url: URL, given: Options): Promise<Connection> {
  const options: Options = Object.fromEntries(
    Object.entries(given).filter(([, value]) => value !== undefined),
  );
  const known = [
    "database",
    "user",
    "password",
    "tls",
    "perl",
    "maxMessageSize",
    "timeout",
    "connectTimeout",
    "signal",
  ];
  checkNames(`A connection to ${url.protocol}//`, options, known);
  const { database = "", signal: outer } = options;
  const timeout = limitOf("timeout", options.timeout, Infinity);
  const patience = limitOf("connectTimeout", options.connectTimeout, 30_000);
  const late = new AbortController();
  const timer = startTimer(patience, () => {
    const message =
      `Cannot connect and log in within ${patience} ms: option "connectTimeout" raises this limit`;
    late.abort(new TimeoutError(message));
  });
  const signal = outer ? AbortSignal.any([outer, late.signal]) : late.signal;
  const login = { ...options, application: database, version: VERSION };
  return await dialPerl(url, login, signal, async (setup) => {
    const line = new PlRpcLine(setup, PLRPC);
    const handle = await logIn(line, setup);
    const remote = new RemoteDatabase(line, setup, timeout);
    return new DbiConnection(remote, handle, database, setup.perl.byteStrings ?? "utf8");
  }).finally(() => clearTimeout(timer));
}
