// How the client reaches a database, by the scheme of a URL.

import type { Connection } from "./_connection.ts";

/** What every protocol is told. Options that only some protocols know come along as they were given. */
export interface BackendOptions {
  /** The name of the database. For DBI::ProxyServer it is the DSN. */
  readonly database?: string;
  readonly user?: string;
  readonly password?: string;
  /** How many milliseconds a call may take. */
  readonly timeout?: number;
  /** Gives up connecting. */
  readonly signal?: AbortSignal;
}

/**
 * Connects, logs in and opens the database, or rejects and leaves nothing open. It refuses an option
 * that it cannot honour. The connection starts with no transaction, and commits each statement.
 */
export type Backend = (url: URL, options: BackendOptions) => Promise<Connection>;

/**
 * The protocols other than our own, which takes every scheme that is not listed. A row loads its
 * module with `import()`, so that a Worker's bundle reaches no sockets.
 */
export const BACKENDS: Readonly<Record<string, Backend>> = {
  "plrpc:": async (url, options) =>
    await (await import("../perl/dbi/_client.ts")).connectDbi(url, options),
};
