// DBD::Proxy's requests, and the database client's own over the same protocol.
import assert from "node:assert/strict";
import { connect } from "../../rpc/client.ts";
import { connectDatabase } from "../../rpc/db.ts";
import { asList } from "../../rpc/perl.ts";
import { quoteValue } from "../../rpc/perl/dbi/_values.ts";
import { eventually } from "../runtimes/_process.ts";
import { HOST_KEY, USER_KEY } from "./_perl.ts";
import { serveDbi } from "./_perl_dbi.ts";

const DB = "DBI::ProxyServer::db=HASH(0x0)";
const SERIES = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ?) ";

/** Sends what DBD::Proxy sends. */
async function dbdProxy(url, options) {
  const api = await connect(url, {
    application: "app",
    perl: { byteStrings: "bytes" },
    ...options,
  });
  const on = (handle) => async (...args) => asList(await api.call("CallMethod", handle, ...args));
  const dbh = on(DB);
  const run = async (sql, ...params) => on((await dbh("prepare", sql, null, params, 1))[0]);
  const all = async (sql, ...params) => await (await run(sql, ...params))("fetch", 20);
  return { api, dbh, run, all, [Symbol.asyncDispose]: () => api.close() };
}

Deno.test("the database client speaks DBI::ProxyServer's protocol", async () => {
  await using proxy = await serveDbi();
  await using db = await connectDatabase(proxy.url, { database: "app" });
  await db.execute(
    "CREATE TABLE t (id INTEGER PRIMARY KEY, big INTEGER, x REAL, name TEXT, data BLOB)",
  );
  const row = {
    id: 1,
    big: 2n ** 63n - 1n,
    x: 0.1 + 0.2,
    name: "café ☺",
    data: Uint8Array.of(65, 0),
  };
  const { changes, lastInsertId } = await db.execute(
    "INSERT INTO t VALUES (?, ?, ?, ?, ?)",
    Object.values(row),
  );
  assert.deepEqual([changes, lastInsertId, await db.query("SELECT * FROM t")], [1, 1, [row]]);
  await assert.rejects(db.execute("INSERT INTO t (id) VALUES (1)"), {
    name: "DatabaseError",
    errno: 19,
    sqlState: /^23/,
    message: /^UNIQUE constraint failed: t.id$/,
  });
  await assert.rejects(db.query("SELECT :a", { a: 1 }), { code: "BAD_PARAMETERS" });
  for (const x of [1e21, -1.25e-7, 1e-300, 2 ** 60, Infinity]) {
    await db.execute("UPDATE t SET x = ?", [x]);
    assert.deepEqual(await db.query("SELECT x FROM t"), [{ x }]);
  }
  const statement = await db.prepare("SELECT name FROM t WHERE id = ?");
  assert.deepEqual([statement.parameterCount, statement.columns], [1, [{
    name: "name",
    type: "TEXT",
  }]]);

  await assert.rejects(
    db.transaction(async (tx) => {
      await tx.execute("DELETE FROM t");
      throw new Error("undo");
    }),
    /undo/,
  );
  await db.transaction((tx) => tx.execute("UPDATE t SET x = 2"));
  assert.deepEqual(await db.query("SELECT x FROM t"), [{ x: 2 }]);
  let sum = 0;
  for await (const { i } of await db.cursor(`${SERIES}SELECT i FROM n`, [2500])) sum += i;
  assert.equal(sum, 2500 * 2501 / 2);
  await assert.rejects(connectDatabase(proxy.url, { compress: true }), /no option "compress"/);
});

Deno.test("a time-out ends the database client's connection, and with it the transaction", async () => {
  await using proxy = await serveDbi();
  await using db = await connectDatabase(proxy.url);
  await db.execute("CREATE TABLE t (a)");
  await db.execute("BEGIN");
  await db.execute("INSERT INTO t VALUES (1)");
  const endless = db.query(`${SERIES}SELECT count(*) FROM n`, [1e12], {
    signal: AbortSignal.timeout(100),
  });
  await assert.rejects(endless, { code: "CANCELLED" });
  await assert.rejects(db.query("SELECT 1"), { code: "CLOSED" });
  await using other = await connectDatabase(proxy.url);
  await other.execute("INSERT INTO t VALUES (2)");
  assert.deepEqual(await other.query("SELECT a FROM t"), [{ a: 2 }]);
});

Deno.test("a DSN can only be a configured name", async () => {
  await using proxy = await serveDbi();
  for (const database of ["app", "dbi:SQLite:dbname=app", "dbi:Pg:app"]) {
    await (await connectDatabase(proxy.url, { database })).close();
  }
  for (
    const database of ["other", `dbi:SQLite:dbname=${proxy.file}`, "dbi:SQLite:dbname=:memory:"]
  ) {
    await assert.rejects(connectDatabase(proxy.url, { database }), /the databases are "app"/);
  }
});

Deno.test("AutoCommit works as in DBI, and a client that leaves is rolled back", async () => {
  await using proxy = await serveDbi();
  await using client = await dbdProxy(proxy.url);
  await using watcher = await dbdProxy(proxy.url);
  const { dbh, run } = client;
  const count = async () => (await watcher.all("SELECT count(*) FROM t"))[0][0];
  await run("CREATE TABLE t (a)");
  await dbh("STORE", "AutoCommit", 0);
  await dbh("STORE", "BegunWork", 1);
  await run("INSERT INTO t VALUES (1)");
  assert.equal(await count(), 0);
  await dbh("commit");
  assert.deepEqual([await count(), await dbh("FETCH", "AutoCommit")], [1, [1]]);

  await dbh("STORE", "AutoCommit", 0);
  await run("INSERT INTO t VALUES (2)");
  await dbh("STORE", "AutoCommit", 1);
  assert.equal(await count(), 2);

  await dbh("STORE", "AutoCommit", 0);
  await run("INSERT INTO t VALUES (3)");
  await client.api.close();
  await watcher.run("INSERT INTO t VALUES (4)");
  assert.deepEqual(await watcher.all("SELECT a FROM t"), [[1], [2], [4]]);
});

Deno.test("a transaction that timed out cannot be continued or committed in part", async () => {
  await using proxy = await serveDbi({ transactionTimeout: 30 });
  await using client = await dbdProxy(proxy.url);
  await using other = await dbdProxy(proxy.url);
  await client.run("CREATE TABLE t (a)");
  await client.dbh("STORE", "AutoCommit", 0);
  await client.run("INSERT INTO t VALUES (1)");
  await eventually(() => other.run("INSERT INTO t VALUES (2)"));
  await assert.rejects(client.run("INSERT INTO t VALUES (3)"), /state=40000/);
  await assert.rejects(client.dbh("commit"), /state=40000/);
  await client.dbh("rollback");
  assert.deepEqual(await other.all("SELECT a FROM t"), [[2]]);
});

Deno.test("a batch is short only at the end, and fetching goes on after a commit", async () => {
  await using proxy = await serveDbi();
  await using client = await dbdProxy(proxy.url, { maxMessageSize: Infinity });
  await client.dbh("STORE", "AutoCommit", 0);
  const sth = await client.run(`${SERIES}SELECT i, zeroblob(5000) FROM n`, 1000);
  assert.equal((await sth("fetch", 450)).length, 450);
  await client.dbh("commit");
  assert.equal((await sth("fetch", 450)).length, 450);
  assert.deepEqual([(await sth("fetch", 450)).at(-1)[0], await sth("fetch", 450)], [1000, []]);

  const huge = await client.run(`${SERIES}SELECT zeroblob(1000000) FROM n`, 1e6);
  await assert.rejects(huge("fetch", 1e6), /lower RowCacheSize/);
  await huge("finish");
  assert.deepEqual(await client.all("SELECT 1"), [[1]]);
});

Deno.test("SQLite's text is bytes to a script until it sets sqlite_unicode", async () => {
  await using proxy = await serveDbi();
  await using client = await dbdProxy(proxy.url);
  const utf8 = new TextEncoder().encode("é");
  const sql = "SELECT ?1, typeof(?1), length(?1)";
  assert.deepEqual(await client.all(sql, utf8), [[utf8, "text", 1]]);
  assert.deepEqual(await client.all(sql, [utf8, { TYPE: 30 }]), [[utf8, "blob", 2]]);
  assert.deepEqual(await client.all(sql, Uint8Array.of(0xe9)), [[Uint8Array.of(0xe9), "blob", 1]]);
  assert.deepEqual(await client.all(sql, ["9007199254740993", 4]), [[
    "9007199254740993",
    "integer",
    16,
  ]]);
  await client.dbh("STORE", "sqlite_unicode", 1);
  assert.deepEqual(await client.all(sql, Uint8Array.of(0xe9)), [["é", "text", 1]]);
});

Deno.test("quote() gives a literal that is only ever a value", () => {
  const quoted = (value, type, product = "SQLite") => quoteValue(value, type, product);
  assert.deepEqual(
    [
      quoted(null),
      quoted("it's"),
      quoted("1 OR 1", 4),
      quoted("-1", 4),
      quoted("A", 30),
      quoted("\\'", 12, "PostgreSQL"),
    ],
    ["NULL", "'it''s'", "'1 OR 1'", " -1", "X'41'", " E'\\\\'''"],
  );
  assert.throws(() => quoted("a\0b"), /NUL/);
});

Deno.test("with named statements, no method of DBD::Proxy reaches the database otherwise", async () => {
  await using proxy = await serveDbi({ rules: [{ statements: { twice: "SELECT 2 * ?" } }] });
  await using client = await dbdProxy(proxy.url);
  assert.deepEqual(await client.all(" twice and other words", 4), [[8]]);
  await assert.rejects(client.run("SELECT 1"), /Unknown SQL query: "SELECT"/);
  await assert.rejects(client.dbh("prepare", "SELECT 1", null, null, 2), /Unknown SQL query/);
  await assert.rejects(client.dbh("table_info"), /Unknown SQL query/);
  for (
    const method of ["do", "selectall_arrayref", "func", "sqlite_backup_to_file", "constructor"]
  ) {
    await assert.rejects(client.dbh(method, "SELECT 1"), /Not permitted for method/);
  }
  await assert.rejects(client.dbh("STORE", "Statement", "SELECT 1"), /cannot be set/);
  for (
    const request of [["NewHandle", "DBI", "connect"], ["db.query", { sql: "SELECT 1" }], [
      "CallMethod",
      "DBI",
      "connect",
    ]]
  ) {
    await assert.rejects(client.api.call(...request), /Not permitted|No such object/);
  }
});

Deno.test("each rule refuses DBD::Proxy as it does any client", async () => {
  const rules = [{ user: "reader", readOnly: true }, { user: "spy", encrypted: true }, {
    user: "keyed",
    encrypted: true,
  }, { user: "limited" }];
  const authenticate = ({ password }) => password === "pässword";
  const serverRules = [{ user: "limited", methods: ["db.open", "db.describe"] }, {}];
  const userCipher = `aes:${HOST_KEY}${USER_KEY}`;
  await using proxy = await serveDbi({ rules }, { authenticate, rules: serverRules }, {
    perl: { userCiphers: { keyed: userCipher } },
  });
  const open = (user, options) =>
    connectDatabase(proxy.url, { user, password: "pässword", ...options });
  await assert.rejects(open("reader", { password: "wrong" }), { code: "ACCESS_DENIED" });
  await assert.rejects(open("nobody"), /not allowed/);
  await assert.rejects(open("limited"), /not allowed/);
  await assert.rejects(open("spy"), /needs encryption/);
  await using reader = await open("reader");
  await assert.rejects(reader.execute("CREATE TABLE t (a)"), { sqlState: "25006" });
  await assert.rejects(reader.execute(`ATTACH '${proxy.file}2' AS other`), {
    name: "DatabaseError",
  });

  await using keyed = await open("keyed", { perl: { userCipher } });
  assert.deepEqual(await keyed.query("SELECT 1 AS a"), [{ a: 1 }]);
  await using keyless = await dbdProxy(proxy.url, { user: "keyed", password: "pässword" });
  await assert.rejects(keyless.run("SELECT 1"), /must call "Version" first/);
  await keyless.api.call("Version");
  await assert.rejects(keyless.run("SELECT 1"), /"cipher"/);
});
