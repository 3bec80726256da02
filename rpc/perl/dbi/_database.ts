// The server's side of a DBD::Proxy database handle. All that it runs goes through the proxy's gate.

import type { Outcome, SqlValue } from "../../db/_connection.ts";
import { proxyError } from "../../db/_error.ts";
import type { GuardedConnection } from "../../db/_gate.ts";
import { readAll, USUAL_BATCH } from "../../db/_rows.ts";
import { guessText, isTrue, textOf } from "../_values.ts";
import type { ByteStrings } from "../formats/_format.ts";
import { Attributes } from "./_attributes.ts";
import type { Results } from "./_result.ts";
import { DbiStatement } from "./_statement.ts";

/** DBD::SQLite's string modes from this one up decode text. */
const SQLITE_FIRST_UNICODE_MODE = 4;

export class DbiDatabase {
  readonly attributes: Attributes = new Attributes();
  readonly results: Results = { open: new Set(), size: 0 };
  readonly product: string;
  /** What the script's strings mean. As in DBI's drivers, SQLite's are bytes until it says not. */
  strings: ByteStrings;
  lastInsertId: number | bigint | null = null;
  readonly #connection: GuardedConnection;
  #autoCommit = true;
  #begunWork = false;
  #isClosed = false;

  constructor(connection: GuardedConnection, strings?: ByteStrings) {
    this.#connection = connection;
    this.product = connection.product;
    this.strings = strings ?? (this.product === "SQLite" ? "utf8" : "latin1");
  }

  async prepare(statement: unknown): Promise<DbiStatement> {
    if (statement === null || statement === undefined) {
      const reason = "No statement came, as happens with DBD::Proxy's proxy_lazy_prepare=0";
      throw proxyError("BAD_STATEMENT", reason);
    }
    const text = this.strings === "latin1" ? textOf(statement) : guessText(statement);
    // DBI::ProxyServer takes the first word for a statement's name, and ignores the rest.
    const sql = this.#connection.namedOnly ? /\S+/.exec(text)?.[0] ?? "" : text;
    return new DbiStatement(this, sql, await this.#connection.describe(sql));
  }

  /** Runs a statement, in a transaction that it opens if `AutoCommit` is off. */
  async execute(sql: string, values: SqlValue[], count: number): Promise<Outcome> {
    const connection = this.#connection;
    const opensItself = !connection.namedOnly && /^\s*(begin|start)\b/i.test(sql);
    if (!this.#autoCommit && !connection.inTransaction && !opensItself) await connection.begin();
    const outcome = await connection.execute(sql, values, count);
    this.lastInsertId = outcome.lastInsertId ?? this.lastInsertId;
    return outcome;
  }

  beginWork(): void {
    if (!this.#autoCommit || this.#connection.inTransaction) {
      throw proxyError("TRANSACTION_STATE", "Already in a transaction");
    }
    this.#autoCommit = false;
    this.#begunWork = true;
  }

  /** DBI's drivers let a script fetch on after a commit, which here closes cursors. */
  async commit(): Promise<void> {
    if (this.#connection.inTransaction) {
      for (const result of this.results.open) await result.readAhead(Infinity);
      await this.#connection.commit();
    }
    this.#endWork();
  }

  async rollback(): Promise<void> {
    await this.#connection.rollback();
    this.#endWork();
  }

  /** Whether the database still answers. A client of named statements can ask it nothing. */
  async ping(): Promise<boolean> {
    if (this.#connection.namedOnly || this.#connection.inTransaction) return !this.#isClosed;
    return await this.#connection.describe("SELECT 1").then(() => true, () => false);
  }

  disconnect(): Promise<void> {
    this.#isClosed = true;
    return this.#connection.close();
  }

  /** All the rows of one of the proxy's own queries, which the client's rule may refuse. */
  async query(sql: string, values: SqlValue[]): Promise<SqlValue[][]> {
    return await readAll(await this.#connection.execute(sql, values, USUAL_BATCH), undefined);
  }

  get(name: string): unknown {
    switch (name) {
      case "AutoCommit":
        return this.#autoCommit && !this.#connection.inTransaction;
      case "BegunWork":
        return this.#begunWork;
      case "Name":
        return this.#connection.database;
      case "ReadOnly":
        return this.#connection.readOnly;
      case "sqlite_unicode":
      case "pg_enable_utf8":
        return this.strings === "latin1";
    }
    return this.attributes.get(name);
  }

  async set(name: string, value: unknown): Promise<void> {
    switch (name) {
      case "AutoCommit":
        if (isTrue(value) && !this.#autoCommit) await this.commit();
        this.#autoCommit = isTrue(value);
        return;
      case "BegunWork":
        this.#begunWork = isTrue(value);
        return;
      case "ReadOnly":
        if (isTrue(value) === this.#connection.readOnly) return;
        throw proxyError("NOT_ALLOWED", "Only the proxy's rules decide what is read-only");
      case "sqlite_unicode":
      case "pg_enable_utf8":
        this.strings = isTrue(value) ? "latin1" : "utf8";
        return;
      case "sqlite_string_mode":
        this.strings = Number(textOf(value)) >= SQLITE_FIRST_UNICODE_MODE ? "latin1" : "utf8";
        return;
    }
    this.attributes.set(name, value);
  }

  /** After `begin_work` the client sends only `commit` or `rollback`. */
  #endWork(): void {
    if (this.#begunWork) this.#autoCommit = true;
    this.#begunWork = false;
  }
}
