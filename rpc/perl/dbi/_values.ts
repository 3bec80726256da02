// The values that DBD::Proxy binds, quotes and fetches, as DBI's own drivers would take them.

import { isRecord } from "../../_values.ts";
import type { SqlValue } from "../../db/_connection.ts";
import { proxyError } from "../../db/_error.ts";
import { fromLatin1, isAscii, textOf, toLatin1 } from "../_values.ts";
import { type ByteStrings, readByteString } from "../formats/_format.ts";
import { findType, isDecimal, type Kind, numberIn } from "./_types.ts";

const PG_BYTEA = "17";

/** The kind that `$type` or `\%attr` of `bind_param` and `quote` asks for. */
function kindOf(type: unknown): Kind | undefined {
  if (!isRecord(type)) return findType(type)?.[1];
  return textOf(type.pg_type) === PG_BYTEA ? "bytes" : findType(type.TYPE)?.[1];
}

function bytesOf(value: unknown): Uint8Array {
  if (value instanceof Uint8Array) return value;
  const text = textOf(value);
  return /[^\0-\xff]/.test(text) ? new TextEncoder().encode(text) : toLatin1(text);
}

function checkScalar(value: unknown, what: string): SqlValue {
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) {
    return (value ?? null) as SqlValue;
  }
  throw proxyError("BAD_PARAMETERS", `${what} is a reference, and only a scalar can be bound`);
}

/** A parameter, which is a scalar or after `bind_param` a scalar and its type. */
export function boundValue(param: unknown, at: number, strings: ByteStrings): SqlValue {
  const [given, type] = Array.isArray(param) ? param : [param];
  const value = checkScalar(given, `Parameter ${at + 1}`);
  const kind = kindOf(type);
  if (value === null) return null;
  if (kind === "bytes") return bytesOf(value);
  if (value instanceof Uint8Array) return readByteString(value, { byteStrings: strings });
  if (typeof value === "string") return numberIn(value, kind);
  return kind === "text" ? String(value) : value;
}

/** A value of a row. Text goes without Perl's UTF-8 flag unless the script works in characters. */
export function fetchedValue(value: SqlValue, strings: ByteStrings): SqlValue {
  if (typeof value !== "string" || strings === "latin1" || isAscii(value)) return value;
  return new TextEncoder().encode(value);
}

/** `$dbh->quote`. Bytes give bytes, so that the literal can be joined to the script's own SQL. */
export function quoteValue(given: unknown, type: unknown, product: string): string | Uint8Array {
  const value = checkScalar(given, "The value to quote");
  if (value === null) return "NULL";
  const kind = kindOf(type);
  const isPostgres = product === "PostgreSQL";
  if (kind === "bytes") {
    const hex = Array.from(bytesOf(value), (byte) => byte.toString(16).padStart(2, "0")).join("");
    return isPostgres ? `decode('${hex}', 'hex')` : `X'${hex}'`;
  }
  const text = value instanceof Uint8Array ? fromLatin1(value) : String(value);
  if (text.includes("\0")) {
    throw proxyError("BAD_PARAMETERS", "A text with a NUL cannot be quoted: bind it instead");
  }
  const isNumeric = kind === "integer" || kind === "float" || kind === "decimal";
  // The space keeps a minus before the literal from starting a comment.
  if (isNumeric && isDecimal(text)) return text.replace(/^-/, " -");
  const plain = `'${text.replaceAll("'", "''")}'`;
  // An escape string means the same whatever `standard_conforming_strings` is.
  const literal = isPostgres && text.includes("\\") ? ` E${plain.replaceAll("\\", "\\\\")}` : plain;
  return value instanceof Uint8Array ? toLatin1(literal) : literal;
}
