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

import { accessSync, constants, statSync } from "node:fs";
import { resolve } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { checkNames, choiceOf, limitOf } from "../_options.ts";
import { messageOf } from "../_text.ts";
import type { Connection, Driver, DriverOptions } from "./_connection.ts";
import { IdlePool } from "./_idle.ts";
import { SqliteConnection } from "./sqlite/_connection.ts";
import { type Host, localHost, threadHost } from "./sqlite/_hosts.ts";

/** The options of {@linkcode sqliteDriver}. */
export interface SqliteOptions {
  /** Whether each connection has a worker thread (the default), or all run on the calling one. */
  mode?: "threads" | "single";
  /** Whether a missing file is created. By default it is an error. */
  create?: boolean;
  /** Whether the file is never written, whatever a client's rule says. */
  readOnly?: boolean;
  /** False keeps the file's journal mode. By default it becomes WAL, where readers block no writer. */
  wal?: boolean;
  /** How many milliseconds a statement waits for another's lock. The default is 5,000. */
  busyTimeout?: number;
}

/** Opens the file once for as long as it is served, which spares each connection a recovery of the log. */
function hold(file: string, { create, readOnly = false, wal }: SqliteOptions): DatabaseSync {
  let db: DatabaseSync | undefined;
  try {
    if (statSync(file, { throwIfNoEntry: false }) === undefined) {
      if (!create) throw new Error('there is no such file, and option "create" is not set');
    } else accessSync(file, readOnly ? constants.R_OK : constants.R_OK | constants.W_OK);
    db = new DatabaseSync(file, { readOnly });
    if (!("setAuthorizer" in db)) throw new Error("this runtime's node:sqlite has no authorizer");
    db.exec("PRAGMA busy_timeout = 5000");
    if (!readOnly && wal !== false) {
      const mode = db.prepare("PRAGMA journal_mode = WAL").all()[0].journal_mode;
      if (mode !== "wal") throw new Error('it cannot have a write-ahead log: set "wal" to false');
    }
    db.prepare("SELECT count(*) FROM sqlite_schema").all();
    return db;
  } catch (cause) {
    db?.close();
    throw new Error(`Cannot open "${file}": ${messageOf(cause)}`, { cause });
  }
}

/** A driver for one SQLite file, which is opened at the first connection. */
export function sqliteDriver(path: string, options: SqliteOptions = {}): Driver {
  checkNames("sqliteDriver()", options, ["mode", "create", "readOnly", "wal", "busyTimeout"]);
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
  let held: DatabaseSync | null = null;
  return {
    product: "SQLite",
    readOnly: options.readOnly,
    async connect(given: DriverOptions): Promise<Connection> {
      held ??= hold(file, options);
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
      held?.close();
      held = null;
    },
  };
}
