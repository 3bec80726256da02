// Values to and from PostgreSQL's text for them.

import { exactInteger } from "../../_values.ts";
import type { SqlValue, SqlValues } from "../_connection.ts";
import { proxyError } from "../_error.ts";
import type { Answer } from "./_wire.ts";

/** Reads either format of `bytea_output`, which a client can set. */
function bytesOf(text: string): Uint8Array {
  if (text.startsWith("\\x")) return Uint8Array.fromHex(text.slice(2));
  const binary = text.replace(
    /\\(\\|\d{3})/g,
    (_, escape) => escape === "\\" ? escape : String.fromCharCode(parseInt(escape, 8)),
  );
  return Uint8Array.from(binary, (char) => char.charCodeAt(0));
}

/** By the oid of the type: bool, bytea, int8, int2, int4, oid, float4, float8. The rest stay text. */
const READERS: Readonly<Record<number, (text: string) => SqlValue>> = {
  16: (text) => text === "t",
  17: bytesOf,
  20: exactInteger,
  21: Number,
  23: Number,
  26: Number,
  700: Number,
  701: Number,
};

/** The rows of an answer, converted in place. */
export function rowsOf({ fields, rows }: Answer): SqlValue[][] {
  fields.forEach(({ dataTypeID }, at) => {
    const read = READERS[dataTypeID];
    if (read === undefined) return;
    for (const row of rows as SqlValue[][]) if (row[at] !== null) row[at] = read(row[at] as string);
  });
  return rows;
}

/** The protocol counts them in 16 bits. */
const MOST_PARAMETERS = 65_535;

/** The parameters as text, which the server reads as the type that the statement needs. */
export function textsOf(params: SqlValues): (string | null)[] {
  if (!Array.isArray(params) || params.length > MOST_PARAMETERS) {
    const message = `PostgreSQL takes parameters as a list, of at most ${MOST_PARAMETERS}`;
    throw proxyError("BAD_PARAMETERS", message);
  }
  return params.map((value: SqlValue) => {
    if (value instanceof Uint8Array) return `\\x${value.toHex()}`;
    return value === null ? null : Object.is(value, -0) ? "-0" : `${value}`;
  });
}
