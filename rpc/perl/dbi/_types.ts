// DBI's numbers for SQL types, and the little that they tell of a value that Perl sends as a string.

import { exactInteger } from "../../_values.ts";
import { textOf } from "../_values.ts";

export const SQL_VARCHAR = 12;
export const SQL_BIGINT = -5;
export const SQL_DOUBLE = 8;
export const SQL_BLOB = 30;

/** What JavaScript makes of a type's values. A decimal stays text, so that it stays exact. */
export type Kind = "text" | "integer" | "float" | "decimal" | "bytes" | "other";

/** Each type's number, its kind, and the names that databases have for it. */
export const TYPES: readonly (readonly [number, Kind, ...string[]])[] = [
  [SQL_VARCHAR, "text", "VARCHAR", "CHARACTER VARYING"],
  [1, "text", "CHAR", "CHARACTER", "BPCHAR"],
  [-1, "text", "TEXT", "CLOB"],
  [4, "integer", "INTEGER", "INT", "INT4"],
  [5, "integer", "SMALLINT", "INT2"],
  [-6, "integer", "TINYINT"],
  [SQL_BIGINT, "integer", "BIGINT", "INT8"],
  [SQL_DOUBLE, "float", "DOUBLE PRECISION", "DOUBLE", "FLOAT8"],
  [6, "float", "FLOAT"],
  [7, "float", "REAL", "FLOAT4"],
  [2, "decimal", "NUMERIC"],
  [3, "decimal", "DECIMAL"],
  [SQL_BLOB, "bytes", "BLOB"],
  [-3, "bytes", "BYTEA", "VARBINARY"],
  [-2, "bytes", "BINARY"],
  [-4, "bytes", "LONGVARBINARY"],
  [16, "other", "BOOLEAN", "BOOL"],
  [91, "other", "DATE"],
  [92, "other", "TIME"],
  [93, "other", "TIMESTAMP"],
  [95, "other", "TIMESTAMPTZ"],
];

/** A type by its number or, as DBD::SQLite gives it, by its name. */
export function findType(type: unknown): (typeof TYPES)[number] | undefined {
  const name = textOf(type).split("(")[0].trim().toUpperCase();
  return TYPES.find(([code, , ...names]) => `${code}` === name || names.includes(name));
}

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** Whether SQL would read a text as a number. */
export function isDecimal(text: string): boolean {
  return DECIMAL.test(text);
}

/** The number that a string spells, where its type says that it is one. Else it stays as it is. */
export function numberIn(text: string, kind: Kind | undefined): string | number | bigint {
  if (kind === "integer" && /^[+-]?\d{1,20}$/.test(text)) return exactInteger(text);
  if (kind !== "integer" && kind !== "float") return text;
  if (/^-?Inf(inity)?$/.test(text)) return text[0] === "-" ? -Infinity : Infinity;
  return isDecimal(text) ? Number(text) : text;
}
