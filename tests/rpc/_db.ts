// A proxy on loopback, and the behaviour that it must have on every database.
import assert from "node:assert/strict";
import { connectDatabase } from "../../rpc/db.ts";
import { DatabaseService } from "../../rpc/db/service.ts";
import { sqliteDriver } from "../../rpc/db/sqlite.ts";
import { listen } from "../../rpc/listen.ts";
import { RpcServer } from "../../rpc/server.ts";
import { eventually, tempFolder } from "../runtimes/_process.ts";

/** Serves `options.databases`. Any user can log in, with any password. */
export async function startProxy(options, stack = new AsyncDisposableStack()) {
  const service = stack.use(new DatabaseService(options));
  const authenticate = () => true;
  const server = new RpcServer({ methods: service.methods, authenticate, log() {} });
  const { url } = stack.use(await listen(server, "http://127.0.0.1:0"));
  const open = async (options, at = url.replace("http", "ws")) =>
    stack.use(await connectDatabase(at, options));
  return {
    service,
    server,
    url,
    stack,
    open,
    http: (options) => open(options, url),
    [Symbol.asyncDispose]: () => stack.disposeAsync(),
  };
}

/** A proxy with one new SQLite database, "app". */
export async function startSqlite({ sqlite, ...options } = {}) {
  const stack = new AsyncDisposableStack();
  const folder = stack.use(tempFolder());
  const file = `${folder.path}/app.db`;
  const app = sqliteDriver(file, { create: true, ...sqlite });
  return { ...await startProxy({ databases: { app }, ...options }, stack), folder, file };
}

export const numbers = (last) =>
  `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${last})`;

const ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT 1 - i FROM n)";

export const ids = async (db) => (await db.execute("SELECT id FROM t ORDER BY id")).rows.flat();

async function withTable(proxy) {
  const db = await proxy.open();
  await db.execute("CREATE TABLE t (id INTEGER PRIMARY KEY, name TEXT)");
  return db;
}

/** Each takes `start(options)`, which gives a proxy on an empty database, and the type of a blob. */
export const BEHAVIOURS = {
  async "values come back exact, in sessions and over HTTP"(start, blob) {
    await using proxy = await start();
    const db = await proxy.open();
    await db.execute(`CREATE TABLE v (n INTEGER, i BIGINT, f DOUBLE PRECISION, s TEXT, b ${blob})`);
    const bytes = Uint8Array.from({ length: 256 }, (_, at) => at);
    const rows = [
      [0, 2n ** 63n - 1n, 0.1 + 0.2, "'); DROP TABLE v; --", bytes],
      [1, -(2n ** 63n), 1e20, "\ufeffé😀\r\n\\", new Uint8Array(0)],
      [2, 2n ** 53n + 1n, -Infinity, "", null],
      [3, 2 ** 53 - 1, 5e-324, "12345678901234567890.000000001", new Uint8Array([0])],
      [4, null, null, null, null],
    ];
    for (const client of [db, await proxy.open({ encoding: "cbor" }), await proxy.http()]) {
      await client.execute("DELETE FROM v");
      for (const row of rows) await client.execute("INSERT INTO v VALUES (?, ?, ?, ?, ?)", row);
      assert.deepEqual((await client.execute("SELECT * FROM v ORDER BY n")).rows, rows);
    }
  },

  async "a prepared statement has metadata, and runs many times"(start) {
    await using proxy = await start();
    const db = await withTable(proxy);
    const insert = await db.prepare("INSERT INTO t (name, id) VALUES ($2, $1); -- '?");
    assert.deepEqual([insert.parameterCount, insert.columns, await ids(db)], [2, [], []]);
    for (const id of [1, 2, 3]) assert.equal((await insert.execute([id, `n${id}`])).changes, 1);
    const select = await db.prepare("SELECT id, name AS label FROM t WHERE id > ? ORDER BY 1 DESC");
    assert.deepEqual(
      select.columns.map(({ name, type }) => `${name} ${type.toLowerCase()}`),
      ["id integer", "label text"],
    );
    assert.deepEqual(await select.query([1]), [{ id: 3, label: "n3" }, { id: 2, label: "n2" }]);
    const update = await db.execute("UPDATE t SET name = 'x' WHERE id < 3 RETURNING name");
    assert.deepEqual([update.changes, update.rows], [2, [["x"], ["x"]]]);
    assert.equal((await select.execute([0])).changes, 0);
    await assert.rejects(insert.execute([4]), { name: "DatabaseError" });
  },

  async "errors keep their SQLSTATE, and a failed statement changes nothing"(start) {
    await using proxy = await start();
    await withTable(proxy);
    for (const db of [await proxy.open(), await proxy.http()]) {
      const states = {
        "INSERT INTO t VALUES (1, 'a'), (1, 'b')": "23505",
        "SELECT * FROM missing": "42P01",
        "SELEC 1": "42601",
        "INSERT INTO t VALUES (1, 'a'); DROP TABLE t": "42601",
        " -- nothing": "42601",
      };
      for (const [sql, sqlState] of Object.entries(states)) {
        await assert.rejects(db.execute(sql), { name: "DatabaseError", sqlState });
      }
      assert.deepEqual(await ids(db), []);
    }
  },

  async "an error after the first rows is not taken for the end"(start) {
    await using proxy = await start();
    const db = await proxy.open();
    const sql = `${numbers(50)} SELECT abs(-9223372036854775768 - i) FROM n`;
    const read = async () => await Array.fromAsync(await db.cursor(sql, [], { batchSize: 7 }));
    await assert.rejects(read, { sqlState: "22003" });
    await assert.rejects((await proxy.http()).query(sql), { sqlState: "22003" });
  },

  async "cursors come in batches, beside each other and beside writes"(start) {
    await using proxy = await start({ maxCursors: 3 });
    const db = await withTable(proxy);
    const open = () => db.cursor(`${numbers(30)} SELECT i FROM n`, [], { batchSize: 10 });
    const [first, second] = [await open(), await open()];
    for await (const { i } of first) await db.execute("INSERT INTO t (id) VALUES (?)", [i]);
    assert.equal((await ids(await proxy.open())).length, 30);
    assert.deepEqual((await Array.fromAsync(second.batches())).map((b) => b.length), [10, 10, 10]);
    await assert.rejects(Array.fromAsync(second), /only once/);
    for (let round = 0; round < 5; round++) for await (const _ of await open()) break;
    const held = [await open(), await open(), await open()];
    await assert.rejects(open, { code: "LIMIT", message: /"maxCursors"/ });
    await held[0].close();
    await open();
  },

  async "a cursor ends with its transaction"(start) {
    await using proxy = await start();
    const db = await proxy.open();
    const cursor = await db.transaction(() =>
      db.cursor(`${numbers(30)} SELECT i FROM n`, [], { batchSize: 10 })
    );
    await assert.rejects(Array.fromAsync(cursor), { code: "BAD_CURSOR" });
  },

  async "each client has its own transaction"(start) {
    await using proxy = await start();
    const [db, other] = [await withTable(proxy), await proxy.open()];
    await db.transaction(async () => {
      await db.execute("INSERT INTO t (id) VALUES (1)");
      assert.deepEqual([db.inTransaction, await ids(db), await ids(other)], [true, [1], []]);
      await assert.rejects(db.transaction(() => {}), { code: "TRANSACTION_STATE" });
    });
    const failing = db.transaction(async () => {
      await db.execute("INSERT INTO t (id) VALUES (2)");
      await db.execute("INSERT INTO t (id) VALUES (1)");
    });
    await assert.rejects(failing, { sqlState: "23505" });
    assert.deepEqual([db.inTransaction, await ids(other)], [false, [1]]);
    await assert.rejects(db.commit(), { code: "TRANSACTION_STATE" });
  },

  async "a client that goes is rolled back, even in the middle of a statement"(start) {
    await using proxy = await start();
    const other = await withTable(proxy);
    for (const id of [1, 2]) {
      const db = await proxy.open();
      await db.execute("BEGIN");
      await db.execute("INSERT INTO t VALUES (?, 'lost')", [id]);
      const running = id === 2 && assert.rejects(db.query(`${ENDLESS} SELECT count(*) FROM n`));
      await ids(other);
      await db.close();
      await running;
      await other.execute("INSERT INTO t VALUES (?, 'kept')", [id]);
    }
    assert.deepEqual(await other.query("SELECT DISTINCT name FROM t"), [{ name: "kept" }]);
  },

  async "an idle transaction is rolled back, and what follows does not commit alone"(start) {
    await using proxy = await start({ transactionTimeout: 300 });
    const [db, other] = [await withTable(proxy), await proxy.open()];
    await Promise.all([db.begin(), db.execute("INSERT INTO t VALUES (1, 'lost')")]);
    await other.execute("INSERT INTO t VALUES (1, 'kept')");
    const lost = { code: "ROLLED_BACK", message: /"transactionTimeout"/ };
    await assert.rejects(db.execute("INSERT INTO t VALUES (2, 'fragment')"), lost);
    await assert.rejects(db.commit(), lost);
    await db.rollback();
    assert.deepEqual(await db.query("SELECT * FROM t"), [{ id: 1, name: "kept" }]);
  },

  async "a statement that times out is stopped, and its transaction is rolled back"(start) {
    await using proxy = await start({ queryTimeout: 1000 });
    const db = await eventually(() => withTable(proxy));
    await db.begin();
    await db.execute("INSERT INTO t (id) VALUES (1)");
    const late = { code: "TIMEOUT", sqlState: "57014", message: /"queryTimeout"/ };
    await assert.rejects(db.execute(`${ENDLESS} INSERT INTO t SELECT count(*), '' FROM n`), late);
    await assert.rejects(db.commit(), { code: "ROLLED_BACK" });
    await db.execute("ROLLBACK");
    assert.deepEqual(await ids(db), []);
  },

  async "a slow query stalls nobody, and a signal stops it"(start) {
    await using proxy = await start();
    const [db, other, http] = [await withTable(proxy), await proxy.open(), await proxy.http()];
    const controller = new AbortController();
    const slow = db.query(`${ENDLESS} SELECT count(*) FROM n, (SELECT count(*) FROM t) x`, [], {
      signal: controller.signal,
    });
    for (let id = 0; id < 10; id++) await other.execute("INSERT INTO t (id) VALUES (?)", [id]);
    assert.equal((await ids(http)).length, 10);
    controller.abort();
    await assert.rejects(slow, { name: "AbortError" });
    assert.equal((await ids(db)).length, 10);
  },

  async "nothing of one request over HTTP is left for the next"(start) {
    await using proxy = await start({ maxResultSize: 1000, maxStatelessCalls: 2 });
    await withTable(proxy);
    const db = await proxy.http();
    await assert.rejects(db.begin(), { code: "NEEDS_SESSION" });
    await assert.rejects(db.execute("BEGIN"), { code: "NEEDS_SESSION" });
    await db.execute("CREATE TEMP TABLE secret (a INTEGER)");
    await assert.rejects(db.query("SELECT * FROM secret"), { sqlState: "42P01" });
    await assert.rejects(db.query(`${numbers(500)} SELECT i FROM n`), /"maxResultSize"/);
    const all = Array.from({ length: 30 }, (_, id) => id);
    await Promise.all(all.map((id) => db.execute("INSERT INTO t (id) VALUES (?)", [id])));
    assert.deepEqual(await ids(db), all);
  },

  async "a read-only client is refused every write"(start) {
    await using proxy = await start({ rules: [{ user: "reader", readOnly: true }, {}] });
    const db = await withTable(proxy);
    await db.execute("INSERT INTO t (id) VALUES (1)");
    for (
      const reader of [await proxy.open({ user: "reader" }), await proxy.http({ user: "reader" })]
    ) {
      const writes = [
        "INSERT INTO t (id) VALUES (2)",
        "/* SELECT */ DELETE FROM t RETURNING id",
        "WITH x AS (SELECT 1) UPDATE t SET id = 3",
        "DROP TABLE t",
        "CREATE TEMP TABLE u (a INTEGER)",
        "VACUUM",
      ];
      for (const sql of writes) {
        await assert.rejects(reader.execute(sql), { sqlState: "25006" }, sql);
      }
      assert.deepEqual(await ids(reader), [1]);
    }
  },

  async "a client with named statements is refused all else, by every method"(start) {
    const statements = { add: "INSERT INTO t (id) VALUES (?)", list: "SELECT id FROM t" };
    await using proxy = await start({ rules: [{ user: "web", statements }, {}] });
    const db = await withTable(proxy);
    await proxy.service.check();
    const [web, http] = [await proxy.open({ user: "web" }), await proxy.http({ user: "web" })];
    await web.transaction(() => web.execute("add", [1]));
    assert.deepEqual(await http.query("list"), [{ id: 1 }]);
    for (const client of [web, http]) {
      for (const sql of ["DELETE FROM t", statements.list, "list; DELETE FROM t", "constructor"]) {
        for (const method of ["query", "execute", "cursor", "prepare"]) {
          await assert.rejects(client[method](sql), { code: "UNKNOWN_STATEMENT" });
        }
      }
      await assert.rejects(client.query(["list"]), { code: "BAD_STATEMENT" });
    }
    assert.deepEqual(await ids(db), [1]);
  },
};
