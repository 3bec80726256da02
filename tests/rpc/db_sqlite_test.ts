import assert from "node:assert/strict";
import { DatabaseSync } from "node:sqlite";
import { sqliteDriver } from "../../rpc/db/sqlite.ts";
import { eventually, tempFolder } from "../runtimes/_process.ts";
import { BEHAVIOURS, ids, numbers, startSqlite } from "./_db.ts";

for (const [name, behaviour] of Object.entries(BEHAVIOURS)) {
  Deno.test(`SQLite: ${name}`, () => behaviour(startSqlite, "BLOB"));
}

const startSingle = (options) => startSqlite({ ...options, sqlite: { mode: "single" } });

for (const [name, behaviour] of Object.entries(BEHAVIOURS)) {
  // One thread cannot serve a client while it runs another's statement.
  if (/slow query|in the middle/.test(name)) continue;
  Deno.test(`SQLite on one thread: ${name}`, () => behaviour(startSingle, "BLOB"));
}

Deno.test("SQL cannot reach other files, or weaken the database", async () => {
  await using proxy = await startSqlite();
  const db = await proxy.open();
  const other = `${proxy.folder.path}/other.db`;
  const refused = [
    `ATTACH '${other}' AS o`,
    `ATTACH '${proxy.folder.path}/' || 'other.db' AS o`,
    "ATTACH '' AS o",
    `VACUUM INTO '${other}'`,
    `/**/ vacuum main into (SELECT '${other}')`,
    `SELECT load_extension('${other}')`,
    "SELECT fts3_tokenizer('simple')",
    `PRAGMA temp_store_directory = '${proxy.folder.path}'`,
    "PRAGMA main.journal_mode = OFF",
    "PRAGMA synchronous(0)",
    "PRAGMA writable_schema = 1",
    "PRAGMA query_only = 0",
    "PRAGMA hard_heap_limit = 1",
    "SELECT * FROM pragma_database_list",
  ];
  for (const sql of refused) await assert.rejects(db.execute(sql), { code: "NOT_ALLOWED" }, sql);
  await assert.rejects(db.execute("ATTACH ? AS o", [other]), { code: "NOT_ALLOWED" });
  assert.throws(() => Deno.statSync(other), Deno.errors.NotFound);
  await db.execute("VACUUM");
  await db.execute("PRAGMA user_version = 7");
  assert.deepEqual(await db.query("PRAGMA user_version"), [{ user_version: 7 }]);
  assert.deepEqual(await db.query("PRAGMA synchronous"), [{ synchronous: 2 }]);
  await db.prepare("PRAGMA foreign_keys = 0");
  assert.deepEqual(await db.query("PRAGMA foreign_keys"), [{ foreign_keys: 1 }]);
});

Deno.test("text with a NUL in it comes back whole", async () => {
  await using proxy = await startSingle();
  const db = await proxy.open();
  await db.execute(`CREATE TABLE t (id INTEGER PRIMARY KEY, "a ""b" TEXT)`);
  const inserted = await db.execute("INSERT INTO t VALUES (5, ?) RETURNING *, 1 + 1;", ["a\0é"]);
  assert.deepEqual([inserted.rows, inserted.lastInsertId], [[[5, "a\0é", 2]], 5]);
  const { rows } = await db.execute("SELECT *, char(0), 'a' FROM t");
  assert.deepEqual(rows, [[5, "a\0é", "\0", "a"]]);
});

Deno.test("RETURNING gives what a query of the same terms gives", async () => {
  await using proxy = await startSingle();
  const db = await proxy.open();
  await db.execute("CREATE TABLE u AS SELECT 'u' || char(0) || 'v' AS name");
  await db.execute("CREATE TABLE t (a TEXT, b, g AS (a || '!'))");
  await db.execute("INSERT INTO t VALUES (?, ?)", ["a\0é", 2n ** 63n - 1n]);
  const lists = [
    `a || 'x', upper(a) AS "x""y", (a) b, t.a, a 'c', a [d e], a COLLATE nocase, a ISNULL`,
    "(SELECT name FROM u), (SELECT max(u.name) FROM u, u v) AS name",
    "1, *, 2 two, *, CASE WHEN b THEN a END, a IS DISTINCT FROM b -- end",
    "x'', x'00ff', '', 1e5, 0.5, -0.0, 9e999, NULL, -b - 1, json_array(a, 1)",
  ];
  for (const list of lists) {
    const { rows } = await db.execute(`UPDATE t SET b = b RETURNING ${list}`);
    assert.deepEqual(rows, (await db.execute(`SELECT ${list}\nFROM t`)).rows, list);
  }
  // SQLite prepares this one anew for each value of its pattern.
  const sql = "UPDATE t SET b = b - 1 WHERE a LIKE ? RETURNING ? || a AS text, b";
  await db.execute("CREATE INDEX i ON t (a COLLATE nocase)");
  for (const less of [2n, 3n]) {
    const row = { text: "\0a\0é", b: 2n ** 63n - less };
    assert.deepEqual(await db.query(sql, ["a%", "\0"]), [row]);
  }
  await assert.rejects(db.execute("DELETE FROM t RETURNING a,"), { sqlState: "42601" });
});

Deno.test("a query gives what SQLite gives for it as it was written", async () => {
  await using proxy = await startSingle();
  const db = await proxy.open();
  await db.execute(
    "CREATE TABLE t (id INTEGER PRIMARY KEY, up INT, n TEXT COLLATE NOCASE, r REAL)",
  );
  await db.execute(`${numbers(600)} INSERT INTO t SELECT i, i / 3, char(65 + i % 50), i FROM n`);
  await db.execute("CREATE VIRTUAL TABLE f USING fts5(body)");
  await db.execute("INSERT INTO f VALUES ('red fox'), ('red red hen')");
  await db.execute(`CREATE TRIGGER x AFTER DELETE ON t BEGIN SELECT 1; SELECT ';'; END;`);
  const queries = [
    "SELECT id, id, n FROM t ORDER BY n DESC, id",
    "SELECT r, '1' FROM t WHERE id < 3 UNION ALL SELECT n, 2 FROM t WHERE id < 3",
    "SELECT n FROM t WHERE id < 3 UNION ALL SELECT id FROM t WHERE id < 3 UNION ALL SELECT 1.5",
    "SELECT id FROM t WHERE id < 3 UNION ALL SELECT '7' UNION ALL SELECT 2.0",
    "VALUES (1, 'a'), (2.5, NULL)",
    "SELECT CAST(r AS TEXT) FROM t WHERE id = 1 UNION ALL SELECT r FROM t WHERE id = 2",
    "SELECT up, count(*), sum(r) OVER (ORDER BY up) FROM t GROUP BY up ORDER BY 2, 1 DESC -- end",
    "SELECT highlight(f, 0, '[', ']') FROM f WHERE f MATCH 'red' ORDER BY rank",
    `WITH RECURSIVE "a b"(id, d) AS MATERIALIZED (SELECT 1, 0 UNION SELECT t.id, d + 1
       FROM t JOIN "a b" ON t.up = "a b".id ORDER BY 2 DESC, 1 LIMIT 400) SELECT * FROM "a b"`,
    "WITH up AS (SELECT 1 UNION ALL SELECT up FROM t WHERE id IN (9, 30) ORDER BY 1) SELECT * FROM up",
    `SELECT (${numbers(700)} SELECT sum(i) FROM n), [id] FROM t LIMIT 2`,
    "SELECT n FROM t UNION SELECT 'b' EXCEPT SELECT 'c' ORDER BY n DESC LIMIT 40",
    "SELECT up AS u FROM t WHERE id < 9 UNION VALUES (7), (0)",
    "SELECT a.id, b.id FROM t a LEFT JOIN t b ON b.up = a.id WHERE a.id = 300 OR NOT a.id > 2",
    "SELECT count(*) FROM t a, t window UNION ALL SELECT count(*) FROM t a JOIN (t b JOIN t c USING (id)) ON a.id = b.id",
    "SELECT sum(a.id) OVER w FROM t a NATURAL JOIN t b WINDOW w AS (ORDER BY a.id), v AS () LIMIT 3, 4",
    "SELECT id IS DISTINCT FROM 1, (SELECT count(*) FROM t, json_each('[1,2]')) FROM t LIMIT 2",
    "WITH c(i) AS (SELECT 1 UNION ALL SELECT id FROM c JOIN t ON id = 2 * i) SELECT * FROM c",
    "SELECT name FROM pragma_table_info('t')",
    "EXPLAIN QUERY PLAN SELECT * FROM t WHERE id = 1",
  ];
  using direct = new DatabaseSync(proxy.file);
  for (const sql of queries) {
    const statement = direct.prepare(sql);
    statement.setReturnArrays(true);
    const { rows, columns } = await db.execute(sql);
    assert.deepEqual(rows, statement.all(), sql);
    assert.deepEqual(columns, statement.columns().map(({ name, type }) => ({ name, type })));
  }
  const view = `CREATE VIEW v AS ${numbers(3)} SELECT i FROM n`;
  await db.execute(view);
  assert.equal(direct.prepare("SELECT sql FROM sqlite_schema WHERE name = 'v'").get().sql, view);
});

Deno.test("a statement that has run before follows a change of the schema", async () => {
  await using proxy = await startSingle();
  const [db, other] = [await proxy.open(), await proxy.open()];
  await db.execute("CREATE TABLE t AS SELECT 1 AS a");
  const update = "UPDATE t SET a = a RETURNING *";
  for (const sql of ["SELECT * FROM t", update]) assert.deepEqual(await db.query(sql), [{ a: 1 }]);
  await other.execute("ALTER TABLE t ADD b DEFAULT 2");
  for (const sql of ["SELECT * FROM t", update]) {
    assert.deepEqual(await db.query(sql), [{ a: 1, b: 2 }]);
  }
  await other.execute("ALTER TABLE t RENAME b TO c");
  for (const sql of [update, "SELECT * FROM t"]) {
    assert.deepEqual(await db.query(sql), [{ a: 1, c: 2 }]);
  }
  await other.execute("ALTER TABLE t ADD d AS (char(0, 65))");
  assert.deepEqual(await db.query(update), [{ a: 1, c: 2, d: "\0A" }]);
  await other.execute("ALTER TABLE t DROP c");
  assert.deepEqual(await db.query(update), [{ a: 1, d: "\0A" }]);
});

Deno.test("parameters go by name too, and a wrong one is refused", async () => {
  await using proxy = await startSingle();
  const db = await proxy.open();
  const params = { a: 1, "@b": true, c: new Date(0) };
  const { rows } = await db.execute("SELECT :a, typeof(:a), @b, $c, ':d'", params);
  assert.deepEqual(rows, [[1, "integer", 1, "1970-01-01T00:00:00.000Z", ":d"]]);
  const wrong = [
    [],
    [1, 2],
    {},
    { a: 1, b: 2 },
    [undefined],
    [{}],
    [NaN],
    [2n ** 63n],
    ["\ud800"],
    1,
  ];
  for (const params of wrong) {
    await assert.rejects(db.query("SELECT :a", params), { code: "BAD_PARAMETERS" });
  }
  await assert.rejects(db.query("SELECT 1 AS a, 2 AS a"), /Two columns are named "a"/);
  const [row] = await db.query("SELECT NULL AS __proto__");
  assert.deepEqual(Object.entries(row), [["__proto__", null]]);
});

Deno.test("an error has SQLite's code, and one that ends the transaction is not overlooked", async () => {
  await using proxy = await startSingle();
  const db = await proxy.open();
  await db.execute("CREATE TABLE t (id UNIQUE)");
  await db.begin();
  await assert.rejects(db.execute("INSERT OR ROLLBACK INTO t VALUES (1), (1)"), {
    code: "SQLITE_CONSTRAINT_UNIQUE",
    errno: 2067,
    message: "UNIQUE constraint failed: t.id",
  });
  await assert.rejects(db.execute("INSERT INTO t VALUES (2)"), { code: "ROLLED_BACK" });
});

Deno.test("a write that is given up does not commit when it ends after all", async () => {
  await using proxy = await startSqlite();
  const db = await proxy.open();
  await db.execute("CREATE TABLE t (id)");
  await db.execute(`CREATE TABLE u AS ${numbers(180)} SELECT i FROM n`);
  // Nothing can stop what a view does.
  await db.execute("CREATE VIEW v AS SELECT sum(a.i + b.i + c.i) FROM u a, u b, u c");
  const controller = new AbortController();
  const sql = "INSERT INTO t SELECT * FROM v";
  const slow = db.execute(sql, [], { signal: controller.signal });
  using direct = new DatabaseSync(proxy.file);
  await eventually(() => assert.throws(() => direct.exec("BEGIN IMMEDIATE; COMMIT")) ?? true);
  controller.abort();
  await assert.rejects(slow, { name: "AbortError" });
  assert.deepEqual(await ids(db), []);
});

Deno.test("a wait for a lock has a limit", async () => {
  await using proxy = await startSqlite({ sqlite: { mode: "single", busyTimeout: 30 } });
  await (await proxy.open()).execute("BEGIN IMMEDIATE");
  const write = (await proxy.open()).execute("CREATE TABLE t (id)");
  await assert.rejects(write, { code: "SQLITE_BUSY", message: /"busyTimeout"/ });
});

Deno.test("a batch of large rows ends early", async () => {
  await using proxy = await startSingle();
  const cursor = await (await proxy.open()).cursor(`${numbers(5)} SELECT zeroblob(6e5) FROM n`);
  assert.deepEqual((await Array.fromAsync(cursor.batches())).map((b) => b.length), [2, 2, 1]);
});

Deno.test("sqliteDriver() refuses a file that is missing or no database, and leaves it", async () => {
  using folder = tempFolder();
  const connect = (file) => sqliteDriver(file).connect({ readOnly: false, queryTimeout: 1 });
  await assert.rejects(connect(`${folder.path}/typo.db`), /no such file, and option "create"/);
  const file = folder.write("notes.txt", "These are notes, not tables. ".repeat(9));
  await assert.rejects(connect(file), /notes.txt": file is not a database/);
  assert.equal([...Deno.readDirSync(folder.path)].length, 1);
  assert.throws(() => sqliteDriver(":memory:"), /must be a file/);
  await assert.rejects(connect(folder.path), /it is a folder/);
  const lost = sqliteDriver(`${folder.path}/no/app.db`, { create: true });
  await assert.rejects(lost.connect({ readOnly: false, queryTimeout: 1 }), /no such folder/);
});

Deno.test("a file is in WAL mode only while it is served, unless the option says otherwise", async () => {
  using folder = tempFolder();
  const cases = [[undefined, "wal", "delete"], [true, "wal", "wal"], [false, "delete", "delete"]];
  for (const [wal, during, after] of cases) {
    const file = `${folder.path}/${wal}.db`;
    const pragma = (name) => {
      using db = new DatabaseSync(file);
      return Object.values(db.prepare(`PRAGMA ${name}`).get() ?? {})[0];
    };
    pragma("user_version = 7");
    const lines = [];
    const driver = sqliteDriver(file, { wal, mode: "single", log: (line) => lines.push(line) });
    await (await driver.connect({ readOnly: false, queryTimeout: Infinity })).close();
    assert.equal(pragma("journal_mode"), during);
    await driver.close();
    assert.deepEqual([pragma("journal_mode"), pragma("user_version")], [after, 7]);
    assert.match(lines.join("\n"), wal === undefined ? /^".*" is in WAL mode while .*$/ : /^$/);
  }
});

Deno.test("a file that another program is writing can be served, and is left to it in WAL mode", async () => {
  using folder = tempFolder();
  const file = `${folder.path}/app.db`;
  using other = new DatabaseSync(file);
  other.exec("CREATE TABLE t (a)");
  const lines = [];
  const drivers = [0, 1].map(() =>
    sqliteDriver(file, { mode: "single", log: (line) => lines.push(line) })
  );
  for (const driver of drivers) {
    await (await driver.connect({ readOnly: false, queryTimeout: Infinity })).close();
    other.exec("SAVEPOINT s; INSERT INTO t VALUES (1)");
  }
  for (const driver of drivers) await driver.close();
  other.exec("COMMIT");
  assert.match(lines[1], /stays in WAL mode: database is locked/);
});

Deno.test("a column's affinity does not change the values of a compound query", async () => {
  await using proxy = await startSingle();
  const db = await proxy.open();
  await db.execute("CREATE TABLE t (r REAL, i INTEGER, s TEXT)");
  await db.execute("INSERT INTO t VALUES (0.5, 9007199254740993, '007')");
  const values = { r: 0.5, i: 9007199254740993n, s: "007" };
  for (const first of "ris") {
    for (const second of "ris") {
      const { rows } = await db.execute(`SELECT ${first} FROM t UNION ALL SELECT ${second} FROM t`);
      assert.deepEqual(rows.flat(), [values[first], values[second]]);
    }
  }
});

Deno.test("a join that would take for ever is stopped, and writes with joins still work", async () => {
  await using proxy = await startSingle({ queryTimeout: 1000, maxStatementSize: 200 });
  const db = await proxy.open();
  await db.execute("CREATE TABLE t (id INTEGER PRIMARY KEY, n)");
  await db.execute(`${numbers(20_000)} INSERT INTO t SELECT i, 0 FROM n`);
  const slow = "SELECT count(*) FROM t a, t b WHERE hex(a.id * b.id) || zeroblob(9) = ''";
  await assert.rejects(db.query(slow), { code: "TIMEOUT" });
  const writes = [
    "INSERT INTO t SELECT a.id, 1 FROM t a JOIN t b ON a.id = b.id * 9999 ON CONFLICT DO UPDATE SET n = 1, id = id",
    "UPDATE t SET n = 2 FROM (SELECT 1 AS x), (SELECT 2 AS y) WHERE id IN (x, y) RETURNING id, n",
  ];
  for (const sql of writes) assert.equal((await db.execute(sql)).changes, 2);
  await assert.rejects(db.query(`SELECT '${"x".repeat(200)}'`), /"maxStatementSize"/);
});
