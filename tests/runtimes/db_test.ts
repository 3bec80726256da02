import assert from "node:assert/strict";
import { startSqlite } from "../rpc/_db.ts";
import { bundle, startWorker } from "./_runtimes.ts";

Deno.test("a Worker uses a database over WebSocket and HTTP, and bundles no driver", async () => {
  const code = await bundle(new URL("./_db_worker.ts", import.meta.url));
  assert.doesNotMatch(code, /node:sqlite|DBI::ProxyServer takes|(from |import\()"node:/);
  await using proxy = await startSqlite();
  await using worker = await startWorker(code);
  const response = await fetch(worker.url, { method: "POST", body: proxy.url });
  const row = "9223372036854775807 0,255";
  assert.equal(await response.text(), JSON.stringify([row, row, "42P01"]), worker.output());
});
