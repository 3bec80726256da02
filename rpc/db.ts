/**
 * Uses a database through `tagwire dbproxy`, from Deno, Node, a browser or a Worker.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { connectDatabase } from "@tagwire/tagwire/rpc/db";
 * import { DatabaseService } from "@tagwire/tagwire/rpc/db/service";
 * import { sqliteDriver } from "@tagwire/tagwire/rpc/db/sqlite";
 * import { listen } from "@tagwire/tagwire/rpc/listen";
 * import { RpcServer } from "@tagwire/tagwire/rpc/server";
 *
 * // What `tagwire dbproxy app.db` does.
 * const app = sqliteDriver(await Deno.makeTempFile());
 * await using service = new DatabaseService({ databases: { app } });
 * await using listener = await listen(new RpcServer({ methods: service.methods }), "ws://:0");
 *
 * await using db = await connectDatabase(listener.url);
 * await db.execute("CREATE TABLE notes (id INTEGER PRIMARY KEY, text TEXT)");
 * await db.execute("INSERT INTO notes (text) VALUES (?)", ["Hello"]);
 * assert.deepEqual(await db.query("SELECT * FROM notes"), [{ id: 1, text: "Hello" }]);
 * ```
 *
 * @module
 */

export type { Column, SqlValue } from "./db/_connection.ts";
export { DatabaseError } from "./db/_error.ts";
export { connectDatabase, type DatabaseOptions } from "./db/client/_connect.ts";
export type { Cursor } from "./db/client/_cursor.ts";
export type {
  CursorOptions,
  Database,
  Params,
  QueryOptions,
  Result,
  Row,
  Statement,
} from "./db/client/_database.ts";
