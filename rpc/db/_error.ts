import { messageOf } from "../_text.ts";

/** A statement failed, or the proxy refused it. */
export class DatabaseError extends Error {
  /** Always `"DatabaseError"`. */
  override readonly name: string = "DatabaseError";
  /** The code's name: SQLite's, such as `SQLITE_CONSTRAINT_UNIQUE`, PostgreSQL's, or the proxy's. */
  readonly code: string;
  /** The five characters of SQLSTATE. */
  readonly sqlState: string;
  /** The database's number for the error, if it has one: SQLite's extended result code. */
  readonly errno: number | null;

  /** Makes an error. The cause is never sent to a client. */
  constructor(
    message: string,
    init: ErrorOptions & { code: string; sqlState?: string; errno?: number | null },
  ) {
    super(message, init);
    this.code = init.code;
    this.sqlState = init.sqlState ?? "HY000";
    this.errno = init.errno ?? null;
  }
}

/** The proxy's own codes, and the SQLSTATE of each. */
const STATES = {
  ACCESS_DENIED: "28000",
  ENCRYPTION_REQUIRED: "28000",
  UNKNOWN_DATABASE: "3D000",
  UNKNOWN_STATEMENT: "26000",
  NOT_ALLOWED: "42501",
  READ_ONLY: "25006",
  BAD_STATEMENT: "42601",
  BAD_PARAMETERS: "07001",
  BAD_CURSOR: "24000",
  TRANSACTION_STATE: "25000",
  ROLLED_BACK: "40000",
  TIMEOUT: "57014",
  CANCELLED: "57014",
  LIMIT: "54000",
  TOO_MANY_CONNECTIONS: "53300",
  NEEDS_SESSION: "0A000",
  UNAVAILABLE: "08001",
  CLOSED: "08003",
} as const;

/** An error of the proxy itself. */
export function proxyError(
  code: keyof typeof STATES,
  message: string,
  cause?: unknown,
): DatabaseError {
  const options = cause === undefined ? {} : { cause };
  return new DatabaseError(message, { code, sqlState: STATES[code], ...options });
}

/** The error of a call whose signal has aborted. */
export function abortError({ reason }: AbortSignal): DatabaseError {
  if (reason instanceof DatabaseError) return reason;
  return proxyError("CANCELLED", `The statement was cancelled: ${messageOf(reason)}`);
}

/** The error of a statement that has run for too long. */
export function timeoutError(limit: number): DatabaseError {
  const message = `The statement took over ${limit} ms: option "queryTimeout" raises this limit`;
  return proxyError("TIMEOUT", message);
}
