/**
 * The database proxy's driver for SQLite, on Deno's `node:sqlite`.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { sqliteDriver } from "@tagwire/tagwire/rpc/db/sqlite";
 * import { DatabaseService } from "@tagwire/tagwire/rpc/db/service";
 *
 * const app = sqliteDriver("app.db", { create: true });
 * await using service = new DatabaseService({ databases: { app } });
 * assert.equal(app.product, "SQLite");
 * ```
 *
 * @module
 */

import { resolve } from "node:path";
import { checkNames, choiceOf, limitOf } from "../_options.ts";
import type { Connection, Driver, DriverOptions } from "./_connection.ts";
import { IdlePool } from "./_idle.ts";
import { SqliteConnection } from "./sqlite/_connection.ts";
import { holdFile } from "./sqlite/_file.ts";
import { type Host, localHost, threadHost } from "./sqlite/_hosts.ts";

/** The options of {@linkcode sqliteDriver}. */
export interface SqliteOptions {
  /** Whether each connection has a worker thread (the default), or all run on the calling one. */
  mode?: "threads" | "single";
  /** Whether a missing file is created. By default it is an error. */
  create?: boolean;
  /** Whether the file is never written, whatever a client's rule says. */
  readOnly?: boolean;
  /**
   * In WAL mode readers block no writer. By default a file is in it until the driver is closed; true
   * leaves it so, and false never changes the file's mode.
   */
  wal?: boolean;
  /** How many milliseconds a statement waits for another's lock. The default is 5,000. */
  busyTimeout?: number;
  /** Is told when the file's journal mode is changed unasked, or cannot be changed back. */
  log?: (message: string) => void;
}

/** A driver for one SQLite file, which is opened at the first connection. */
export function sqliteDriver(path: string, options: SqliteOptions = {}): Driver {
  const names = ["mode", "create", "readOnly", "wal", "busyTimeout", "log"];
  checkNames("sqliteDriver()", options, names);
  for (const name of ["create", "readOnly", "wal"] as const) {
    choiceOf(name, options[name], [false, true]);
  }
  if (options.readOnly && (options.create || options.wal)) {
    throw new TypeError('Options "create" and "wal" write to the file, which "readOnly" forbids');
  }
  if (path === "" || path === ":memory:") {
    throw new TypeError("A SQLite database must be a file, since each client opens it by itself");
  }
  const isSingle = choiceOf("mode", options.mode, ["threads", "single"]) === "single";
  const busyTimeout = limitOf("busyTimeout", options.busyTimeout, 5000);
  const file = resolve(path);
  const idle = new IdlePool<Host>((host) => host.stop());
  const release = async (host: Host): Promise<void> => {
    if (!isSingle && host.isAlive) await idle.put(host);
  };
  let closeFile: (() => void) | null = null;
  return {
    product: "SQLite",
    readOnly: options.readOnly,
    async connect(given: DriverOptions): Promise<Connection> {
      closeFile ??= holdFile(file, options);
      const host = isSingle ? localHost() : idle.take() ?? threadHost();
      const readOnly = given.readOnly || options.readOnly === true;
      const connection = new SqliteConnection({ ...given, readOnly, host, busyTimeout, release });
      try {
        await connection.open(file);
        return connection;
      } catch (error) {
        await connection.close();
        throw error;
      }
    },
    async close(): Promise<void> {
      await idle.close();
      closeFile?.();
      closeFile = null;
    },
  };
}
