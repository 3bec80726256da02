// The messages of the `db.*` methods, which docs/database_service.md specifies.

import { Fault, FaultCode } from "../_errors.ts";
import { isRecord, USUAL_DEPTH } from "../_values.ts";
import { pack } from "../session/_pack.ts";
import { Unpacker } from "../session/_unpack.ts";
import type { Column, SqlValue } from "./_connection.ts";
import { DatabaseError } from "./_error.ts";

/** What `db.query` and `db.execute` answer. */
export interface WireResult {
  readonly columns: readonly Column[];
  readonly rows: SqlValue[][];
  readonly changes: number;
  readonly lastInsertId: number | bigint | null;
  /** From `db.execute`: the number by which to fetch the other rows, if there are any. */
  readonly cursor?: number | null;
}

/** The fault that carries an error, and tells whether the transaction has outlived it. */
export function faultOf(error: DatabaseError, inTransaction: boolean): Fault {
  const { message, code, sqlState, errno, cause } = error;
  const data = { code, sqlState, errno, inTransaction };
  return new Fault(FaultCode.ApplicationError, message, { data, ...cause ? { cause } : {} });
}

/** The error that a fault carries, or null if it is any other. */
export function errorIn(message: string, data: unknown): DatabaseError | null {
  if (!isRecord(data) || typeof data.sqlState !== "string") return null;
  const errno = typeof data.errno === "number" ? data.errno : null;
  return new DatabaseError(message, { code: `${data.code}`, sqlState: data.sqlState, errno });
}

const DATA_ONLY = {
  maxDepth: USUAL_DEPTH,
  binary: false,
  refer: (): undefined => undefined,
  resolve: (): undefined => undefined,
};

/** A value as plain JSON can hold it, with the markers that a session would use. */
export function withMarkers(value: unknown): unknown {
  return pack(value, "value", DATA_ONLY, []);
}

/** Undoes {@linkcode withMarkers}, in place. */
export function withoutMarkers(form: unknown): unknown {
  return new Unpacker(DATA_ONLY).unpack(form);
}
