// SQLite's result codes (https://sqlite.org/rescode.html), with the SQLSTATE that is nearest to each.

import { DatabaseError, proxyError } from "../_error.ts";

export const BUSY = 5;
/** The transaction has read what another has since changed, so waiting cannot help it. */
export const BUSY_SNAPSHOT = 517;

/** A name, a state, and the message by which a failure that comes with no code is known. */
const CODES: Readonly<Record<number, readonly [string, string, string?]>> = {
  1: ["ERROR", "HY000"],
  2: ["INTERNAL", "XX000"],
  3: ["PERM", "42501"],
  4: ["ABORT", "40000", "abort due to ROLLBACK"],
  5: ["BUSY", "55P03", "database is locked"],
  6: ["LOCKED", "55006", "database table is locked"],
  7: ["NOMEM", "53200", "out of memory"],
  8: ["READONLY", "25006", "attempt to write a readonly database"],
  9: ["INTERRUPT", "57014"],
  10: ["IOERR", "58030", "disk I/O error"],
  11: ["CORRUPT", "XX001", "database disk image is malformed"],
  13: ["FULL", "53100", "database or disk is full"],
  14: ["CANTOPEN", "58P01", "unable to open database file"],
  15: ["PROTOCOL", "58000"],
  17: ["SCHEMA", "55000"],
  18: ["TOOBIG", "54000", "string or blob too big"],
  19: ["CONSTRAINT", "23000"],
  20: ["MISMATCH", "42804", "datatype mismatch"],
  21: ["MISUSE", "HY010"],
  23: ["AUTH", "42501"],
  25: ["RANGE", "07009"],
  26: ["NOTADB", "XX001", "file is not a database"],
  275: ["CONSTRAINT_CHECK", "23514"],
  517: ["BUSY_SNAPSHOT", "40001"],
  787: ["CONSTRAINT_FOREIGNKEY", "23503"],
  1299: ["CONSTRAINT_NOTNULL", "23502"],
  1555: ["CONSTRAINT_PRIMARYKEY", "23505"],
  1811: ["CONSTRAINT_TRIGGER", "23000"],
  2067: ["CONSTRAINT_UNIQUE", "23505"],
  2579: ["CONSTRAINT_ROWID", "23505"],
  3091: ["CONSTRAINT_DATATYPE", "42804"],
};

/** SQLITE_ERROR covers all of these. */
const STATES_BY_MESSAGE: readonly (readonly [RegExp, string])[] = [
  [/syntax error$|^incomplete input|^unrecognized token/, "42601"],
  [/^no such table/, "42P01"],
  [/^no such column|has no column named/, "42703"],
  [/^no such function/, "42883"],
  [/already exists$/, "42P07"],
  [/^integer overflow$/, "22003"],
];

/** The error for a message of SQLite and its extended result code, which is 0 if it is not known. */
export function sqliteError(message: string, errcode = 0): DatabaseError {
  // VACUUM attaches a temporary file, and nothing else that does so gets this far.
  if (message === "too many attached databases - max 0") {
    return proxyError("NOT_ALLOWED", "VACUUM needs a proxy that Deno lets read and write any file");
  }
  const errno = errcode ||
    Number(Object.keys(CODES).find((code) => CODES[Number(code)][2] === message) ?? 1);
  const [name, usual] = CODES[errno] ?? CODES[errno & 0xff] ?? CODES[1];
  const state = errno === 1 && STATES_BY_MESSAGE.find(([pattern]) => pattern.test(message))?.[1];
  return new DatabaseError(message, { code: `SQLITE_${name}`, sqlState: state || usual, errno });
}
