import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { postgresDriver } from "../../rpc/db/postgres.ts";
import { startDaemon, survivesKill } from "../cli/_dbproxy.ts";
import { BEHAVIOURS, ids, startProxy } from "../rpc/_db.ts";
import { eventually, tempFolder } from "../runtimes/_process.ts";
import { startPostgres } from "./_postgres.ts";

const OWN = {
  async "decimals, dates and other types come back as PostgreSQL writes them"(start) {
    await using proxy = await start();
    const db = await proxy.open();
    const decimal = "12345678901234567890.123456789012345678900";
    const { rows, columns } = await db.execute(
      `SELECT $1::numeric, $2::timestamp, $3::bool, 'NaN'::float4, '{1,2}'::int[], $4::float8,
        '{"a": 1}'::jsonb ? 'a'`,
      [decimal, "2020-01-02 03:04:05.678901", false, -0],
    );
    assert.deepEqual(rows, [[
      decimal,
      "2020-01-02 03:04:05.678901",
      false,
      NaN,
      "{1,2}",
      -0,
      true,
    ]]);
    assert.deepEqual(columns.slice(0, 2).map(({ type }) => type), [
      "numeric",
      "timestamp without time zone",
    ]);
    await db.execute("SET bytea_output = escape");
    const bytes = new Uint8Array([0, 92, 120, 255]);
    const sql = `SELECT ?::bytea, '{"a": 1}'::jsonb ? ?, $a$ = ? $a$, E'\\' = ?' /* /* */ = ? */`;
    assert.deepEqual((await db.execute(sql, [bytes, "b"])).rows, [[
      bytes,
      false,
      " = ? ",
      "' = ?",
    ]]);
  },

  async "a commit after a failed statement is an error"(start) {
    await using proxy = await start();
    const db = await proxy.open();
    await db.begin();
    await assert.rejects(db.query("SELECT 1 / 0"), { code: "22012", sqlState: "22012" });
    await assert.rejects(db.commit(), { code: "ROLLED_BACK" });
  },

  async "a savepoint can undo a failed statement and a cursor"(start) {
    await using proxy = await start();
    const db = await proxy.open();
    await db.transaction(async () => {
      await db.execute("CREATE TABLE t AS SELECT 1 AS id");
      await db.execute("SAVEPOINT s");
      const cursor = await db.cursor("SELECT generate_series(1, 9)", [], { batchSize: 2 });
      await assert.rejects(db.query("SELECT 1 / 0"));
      await db.execute("ROLLBACK TO s");
      await cursor.close();
    });
    assert.deepEqual(await ids(db), [1]);
  },

  async "a read-only client cannot turn that off"(start) {
    await using proxy = await start({ rules: [{ user: "reader", readOnly: true }, {}] });
    const [db, reader] = [await proxy.open(), await proxy.open({ user: "reader" })];
    await db.execute("CREATE TABLE t (id SERIAL)");
    await db.execute(`CREATE FUNCTION unlock() RETURNS text LANGUAGE sql
      AS $$ SELECT set_config('default_transaction_read_only', 'off', false) $$`);
    await reader.query("SELECT unlock()");
    const refused = [
      "SET default_transaction_read_only = off",
      "RESET ALL",
      "BEGIN READ WRITE",
      "SELECT set_config('transaction_read_only', NULL, false)",
      `SELECT U&"set\\005fconfig"('transaction_read_only', NULL, false)`,
      "DO $$ BEGIN COMMIT; INSERT INTO t DEFAULT VALUES; END $$",
      "WITH x AS (INSERT INTO t DEFAULT VALUES RETURNING id) SELECT * FROM x",
      "EXPLAIN ANALYZE INSERT INTO t DEFAULT VALUES",
      "EXPLAIN ANALYZE CREATE TABLE u AS SELECT 1",
      "SELECT 1 INTO u",
      "SELECT nextval('t_id_seq')",
      "SELECT lo_create(0)",
    ];
    for (const sql of refused) {
      await assert.rejects(reader.execute(sql), { sqlState: "25006" }, sql);
    }
    const write = () => reader.execute("SELECT nextval('t_id_seq')");
    await assert.rejects(reader.transaction(write), { sqlState: "25006" });
    assert.deepEqual(await reader.transaction(ids), []);
  },

  async "SQL cannot reach the server's files"(start, { Client, urlFor }) {
    await using proxy = await start();
    const db = await proxy.open();
    for (const sql of ["COPY (SELECT 1) TO STDOUT", "SELECT pg_read_file('PG_VERSION')"]) {
      await assert.rejects(db.execute(sql), { sqlState: "42501" });
    }
    const connect = (options) =>
      postgresDriver(() => new Client(urlFor("admin")), options).connect({ readOnly: false });
    await assert.rejects(connect(), /can reach the server's files/);
  },

  async "a connection that the server ends fails cleanly, and a new one works"(start, { admin }) {
    await using proxy = await start();
    const [db, http] = [await proxy.open(), await proxy.http()];
    const [{ role }] = await http.query("SELECT current_user AS role");
    await db.begin();
    const theirs = "FROM pg_stat_activity WHERE usename = $1";
    await admin.query(`SELECT pg_terminate_backend(pid) ${theirs}`, [role]);
    await eventually(async () => (await admin.query(`SELECT ${theirs}`, [role])).rowCount === 0);
    await assert.rejects(db.commit(), { name: "DatabaseError" });
    assert.deepEqual(await http.query("SELECT 1 AS n"), [{ n: 1 }]);
  },
};

Deno.test("PostgreSQL behind the proxy", async (t) => {
  await using postgres = await startPostgres();
  const { Client, urlFor, newRole } = postgres;
  const start = async (options) => {
    const url = urlFor(await newRole());
    const app = postgresDriver(() => new Client(url));
    return await startProxy({ databases: { app }, ...options });
  };
  for (const [name, run] of Object.entries(BEHAVIOURS)) {
    await t.step(name, () => run(start, "BYTEA"));
  }
  for (const [name, run] of Object.entries(OWN)) await t.step(name, () => run(start, postgres));

  await t.step("kill -9 of the daemon loses no commit, and keeps no half", async () => {
    using folder = tempFolder();
    const peers = fileURLToPath(new URL("../peers/load.ts", import.meta.url));
    folder.write(
      "pg.js",
      `import { npmPeer } from "${peers}"; export default await npmPeer("pg");`,
    );
    const app = { driver: "postgres", package: "./pg.js", url: urlFor(await newRole()) };
    const config = folder.write(
      "c.json",
      JSON.stringify({ listen: "tcp://:0", databases: { app } }),
    );
    await survivesKill(() => startDaemon(["--config", config]));
  });
});
