// Runs `tagwire dbproxy`.
import assert from "node:assert/strict";
import { connectDatabase } from "../../rpc/db.ts";
import { eventually, startProcess } from "../runtimes/_process.ts";
import { denoArguments } from "./run.ts";

export const dbproxy = (args, permissions = ["-A"]) => [
  Deno.execPath(),
  ...denoArguments("mod.ts", permissions),
  "dbproxy",
  ...args,
];

/** Starts a daemon, and gives it with the `url` of its first listener. */
export async function startDaemon(args, { permissions, prefix = [], ...options } = {}) {
  const daemon = startProcess([...prefix, ...dbproxy(args, permissions)], options);
  const [, url] = await daemon.waitFor(/^Listening on (\S+)\n/m);
  return { ...daemon, url };
}

/** Kills a daemon under writes, and checks what a new one finds. `start` must listen on tcp://. */
export async function survivesKill(start) {
  const WRITERS = 3;
  const PARTS = [0, 1, 2];
  const acknowledged = [];
  let next = 0;
  {
    await using daemon = await start();
    const clients = [];
    for (let n = 0; n <= WRITERS; n++) clients.push(await connectDatabase(daemon.url));
    await clients[0].execute("CREATE TABLE t (batch INTEGER, part INTEGER, pad TEXT)");
    const write = (db, batch, part) =>
      db.execute("INSERT INTO t VALUES (?, ?, ?)", [batch, part, "x".repeat(3000)]);
    const writers = clients.slice(1).map(async (db) => {
      for (let batch; (batch = next++) < 10_000; acknowledged.push(batch)) {
        if (batch % 2) {
          await db.execute(`INSERT INTO t VALUES ${PARTS.map((p) => `(${batch}, ${p}, '')`)}`);
        } else {
          await db.transaction(async () => {
            for (const part of PARTS) await write(db, batch, part);
            // This one is sure to be unfinished, with more written than fits in SQLite's cache.
            if (batch !== 40) return;
            await db.execute("INSERT INTO t VALUES (40, 3, ?)", ["x".repeat(3e6)]);
            daemon.kill("SIGKILL");
            await daemon.status;
          });
        }
      }
    });
    const ends = await Promise.allSettled(writers);
    assert.deepEqual(ends.map(({ reason }) => reason?.name), ends.map(() => "TransportError"));
    assert.equal((await daemon.status).signal, "SIGKILL");
    await Promise.all(clients.map((db) => db.close()));
  }
  await using daemon = await start();
  await using db = await eventually(() => connectDatabase(daemon.url));
  const counts = new Map((await db.execute("SELECT batch, count(*) FROM t GROUP BY 1")).rows);
  assert.ok(acknowledged.length >= 40 - WRITERS);
  assert.deepEqual(acknowledged.filter((batch) => !counts.has(batch)), []);
  assert.deepEqual([...new Set(counts.values())], [PARTS.length]);
  assert.ok(!counts.has(40));
}
