/**
 * Offers databases to remote clients, under rules, as methods of an `RpcServer`.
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
 * await using service = new DatabaseService({
 *   databases: { app: sqliteDriver(await Deno.makeTempFile()) },
 *   rules: [{ statements: { double: "SELECT 2 * ? AS n" } }],
 * });
 * await using listener = await listen(new RpcServer({ methods: service.methods }), "tcp://:0");
 *
 * await using db = await connectDatabase(listener.url);
 * assert.deepEqual(await db.query("double", [21]), [{ n: 42 }]);
 * await assert.rejects(db.query("SELECT 1"), { code: "UNKNOWN_STATEMENT" });
 * ```
 *
 * @module
 */

export type {
  Batch,
  Column,
  Connection as DriverConnection,
  Driver,
  DriverOptions,
  Outcome,
  RowSource,
  SqlValue,
  SqlValues,
  StatementInfo,
} from "./_connection.ts";
export { DatabaseError } from "./_error.ts";
export type { DatabaseRule } from "./service/_rules.ts";
export {
  type DatabaseLimits,
  DatabaseService,
  type DatabaseServiceOptions,
} from "./service/_service.ts";
