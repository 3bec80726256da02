// A database file for as long as it is served.

import { statSync } from "node:fs";
import { dirname } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { messageOf } from "../../_text.ts";
import type { SqliteOptions } from "../sqlite.ts";

const exists = (path: string): boolean => statSync(path, { throwIfNoEntry: false }) !== undefined;

/** Runs SQL, unless another connection's lock is in its way. */
function runUnlessBusy(db: DatabaseSync, sql: string): void {
  db.exec("PRAGMA busy_timeout = 0");
  try {
    db.exec(sql);
  } catch (error) {
    if (messageOf(error) !== "database is locked") throw error;
  } finally {
    if (db.isTransaction) db.exec("ROLLBACK");
    db.exec("PRAGMA busy_timeout = 5000");
  }
}

/** Whether the file has no bytes yet. It throws if there is none and none may be made. */
function isNew(file: string, create: boolean | undefined): boolean {
  const found = statSync(file, { throwIfNoEntry: false });
  if (found?.isDirectory()) throw new Error("it is a folder");
  if (found !== undefined) return found.size === 0;
  if (!create) throw new Error('there is no such file, and option "create" is not set');
  return true;
}

/** Puts a file in WAL mode, and tells whether it was in another. */
function enterWal(db: DatabaseSync): boolean {
  const modeAfter = (sql: string): unknown => db.prepare(sql).all()[0].journal_mode;
  if (modeAfter("PRAGMA journal_mode") === "wal") return false;
  if (modeAfter("PRAGMA journal_mode = WAL") === "wal") return true;
  throw new Error('it cannot have a write-ahead log: set "wal" to false');
}

/**
 * Opens the file, which spares each connection a recovery of the log, and gives the function that
 * closes it. SQLite stores WAL mode in the file, so that function also undoes the change of mode.
 */
export function holdFile(file: string, options: SqliteOptions): () => void {
  const { create, readOnly = false, wal, log } = options;
  let isLent = false;
  let db: DatabaseSync | undefined;
  try {
    const wasNew = isNew(file, create);
    db = new DatabaseSync(file, { readOnly });
    if (!("setAuthorizer" in db)) throw new Error("this runtime's node:sqlite has no authorizer");
    db.exec("PRAGMA busy_timeout = 5000");
    if (!readOnly) {
      // SQLite opens a file that it may not write all the same. This write is rolled back.
      runUnlessBusy(db, "BEGIN; PRAGMA user_version = 0");
      isLent = wal !== false && enterWal(db) && wal === undefined && !wasNew;
    }
    db.prepare("SELECT count(*) FROM sqlite_schema").all();
  } catch (cause) {
    db?.close();
    throw new Error(`Cannot open "${file}": ${reasonFor(cause, file)}`, { cause });
  }
  if (isLent) log?.(`"${file}" is in WAL mode while it is served: option "wal" changes that`);
  return () => {
    try {
      if (isLent) db.exec("PRAGMA busy_timeout = 0; PRAGMA journal_mode = DELETE");
    } catch (error) {
      log?.(`"${file}" stays in WAL mode: ${messageOf(error)}`);
    }
    db.close();
  };
}

function reasonFor(cause: unknown, file: string): string {
  const message = messageOf(cause);
  if (message.includes("readonly database")) {
    return 'it or its folder cannot be written: allow that, or set "readOnly"';
  }
  const hasNoFolder = message.startsWith("unable to open") && !exists(dirname(file));
  return hasNoFolder ? "there is no such folder" : message;
}
