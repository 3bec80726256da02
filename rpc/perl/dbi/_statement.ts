// The server's side of a DBD::Proxy statement handle.

import type { Column, SqlValue, StatementInfo } from "../../db/_connection.ts";
import { proxyError } from "../../db/_error.ts";
import { isTrue, textOf } from "../_values.ts";
import { Attributes } from "./_attributes.ts";
import type { DbiDatabase } from "./_database.ts";
import { checkRoom, READ_AHEAD, Result } from "./_result.ts";
import { findType, SQL_VARCHAR } from "./_types.ts";
import { boundValue, fetchedValue } from "./_values.ts";

const NULLABLE_UNKNOWN = 2;

export class DbiStatement {
  readonly #database: DbiDatabase;
  readonly #sql: string;
  readonly #parameterCount: number;
  readonly #attributes: Attributes;
  #columns: readonly Column[];
  #result: Result | null = null;
  #isDescribed = false;

  constructor(database: DbiDatabase, sql: string, info: StatementInfo) {
    this.#database = database;
    this.#sql = sql;
    this.#parameterCount = info.parameterCount;
    this.#columns = info.columns;
    this.#attributes = new Attributes(database.attributes);
  }

  /** `NUM_OF_FIELDS`, `NUM_OF_PARAMS`, `NAME` and `TYPE`, as the first execution tells them. */
  describe(): unknown[] {
    this.#isDescribed = true;
    const count = this.#columns.length;
    const lists = ["NAME", "TYPE"].map((name) => count === 0 ? null : this.get(name));
    return [count, this.#parameterCount, ...lists];
  }

  get isDescribed(): boolean {
    return this.#isDescribed;
  }

  /** Gives the number of rows changed, where DBI's true zero stands for none. */
  async execute(params: unknown): Promise<number | string> {
    const given = params ?? [];
    if (!Array.isArray(given)) throw proxyError("BAD_PARAMETERS", "Parameters must be in an array");
    const values = given.map((param, at) => boundValue(param, at, this.#database.strings));
    await this.finish();
    checkRoom(this.#database.results);
    const outcome = await this.#database.execute(this.#sql, values, READ_AHEAD);
    this.#columns = outcome.columns;
    this.#result = new Result(outcome, this.#database.results);
    return outcome.changes || "0E0";
  }

  /** Gives `wanted` rows, and fewer only at the end. */
  async fetch(wanted: unknown): Promise<SqlValue[][]> {
    const count = Number(textOf(wanted)) || 1;
    if (!Number.isInteger(count) || count < 1) {
      throw proxyError("BAD_PARAMETERS", "RowCacheSize must be a whole number above 0");
    }
    const rows = await this.#result?.take(count) ?? [];
    const chops = isTrue(this.#attributes.get("ChopBlanks"));
    const convert = (value: SqlValue): SqlValue =>
      fetchedValue(
        chops && typeof value === "string" ? chop(value) : value,
        this.#database.strings,
      );
    return rows.map((row) => row.map(convert));
  }

  async finish(): Promise<void> {
    const result = this.#result;
    this.#result = null;
    await result?.close();
  }

  get(name: string): unknown {
    const columns = this.#columns;
    const naming = /^NAME(_lc|_uc)?(_hash)?$/.exec(name);
    if (naming !== null) {
      const names = columns.map(({ name }) =>
        naming[1] === "_lc" ? name.toLowerCase() : naming[1] === "_uc" ? name.toUpperCase() : name
      );
      if (naming[2]) return new Map(names.map((name, at) => [name, at]));
      return names.map((name) => fetchedValue(name, this.#database.strings));
    }
    switch (name) {
      case "NUM_OF_FIELDS":
        return columns.length;
      case "NUM_OF_PARAMS":
        return this.#parameterCount;
      case "Statement":
        return fetchedValue(this.#sql, this.#database.strings);
      case "NULLABLE":
        return columns.map(() => NULLABLE_UNKNOWN);
      case "PRECISION":
      case "SCALE":
        return columns.map(() => null);
      case "TYPE":
        // DBD::SQLite gives the declared name, and other drivers DBI's number.
        return this.#database.product === "SQLite"
          ? columns.map(({ type }) => type ?? "VARCHAR")
          : columns.map(({ type }) => findType(type)?.[0] ?? SQL_VARCHAR);
    }
    return this.#attributes.get(name);
  }

  set(name: string, value: unknown): void {
    this.#attributes.set(name, value);
  }
}

function chop(text: string): string {
  let end = text.length;
  while (text[end - 1] === " ") end--;
  return text.slice(0, end);
}
