// The way in to a service's databases, for every protocol.

import type { Connection } from "./_connection.ts";

/** A client that the server has let in: its password has been checked, and is not seen here. */
export interface Visitor {
  /** Its IP address, if it has one. */
  readonly address: string | null;
  /** The user that logged in. */
  readonly user: string | null;
  /** Whether what it sends from now on is encrypted, by TLS or by a cipher of its protocol. */
  readonly encrypted: boolean;
}

/**
 * A connection under a client's rule. It is all that a protocol may use, and it enforces read-only
 * access, named statements, limits and time-outs, so the protocol checks none of them. The protocol
 * must `close` it when the client goes, which stops a running statement and rolls back.
 */
export interface GuardedConnection extends Connection {
  /** The database's configured name. */
  readonly database: string;
  /** The kind of database, such as `"SQLite"` or `"PostgreSQL"`. */
  readonly product: string;
  /** Whether writes are refused. */
  readonly readOnly: boolean;
  /**
   * Whether the client may run named statements only. If so, the `sql` of every call must be exactly
   * a name, or it rejects with the code `UNKNOWN_STATEMENT`. Transactions stay possible.
   */
  readonly namedOnly: boolean;
}

/** Opens databases for clients. */
export interface Gate {
  /**
   * Opens the database of that name, or with null the only one that the client may use. It rejects
   * with a `DatabaseError` whose message is fit for the client.
   */
  open(visitor: Visitor, database: string | null): Promise<GuardedConnection>;
}

const gates = /* @__PURE__ */ new WeakMap<object, Gate>();

/** Marks one of a service's methods, so that a server which has it is known to offer the gate. */
export function offerGate(method: object, gate: Gate): void {
  gates.set(method, gate);
}

/** The gate of a server, from its dispatcher's `methods`, or undefined if it offers no databases. */
export function gateOf(methods: ReadonlyMap<string, object>): Gate | undefined {
  for (const method of methods.values()) if (gates.has(method)) return gates.get(method);
  return undefined;
}
