import assert from "node:assert/strict";
import { connectDatabase } from "../../rpc/db.ts";
import { DatabaseService } from "../../rpc/db/service.ts";
import { sqliteDriver } from "../../rpc/db/sqlite.ts";
import { listen } from "../../rpc/listen.ts";
import { eventually, tempFolder } from "../runtimes/_process.ts";
import { authority } from "./_certificates.ts";
import { startProxy, startSqlite } from "./_db.ts";

function startTwo(rules) {
  const stack = new AsyncDisposableStack();
  const { path } = stack.use(tempFolder());
  const driver = (name) => sqliteDriver(`${path}/${name}.db`, { create: true, mode: "single" });
  return startProxy({ databases: { app: driver("app"), pay: driver("pay") }, rules }, stack);
}

/** What a client gets for a write, which must be the same in a session and over HTTP. */
async function verdict(proxy, options) {
  const attempt = async (open) => await (await open(options)).execute("PRAGMA user_version = 1");
  const [session, http] = [
    await attempt(proxy.open).then(() => "ok", (error) => error.code),
    await attempt(proxy.http).then(() => "ok", (error) => error.code),
  ];
  assert.equal(http, session);
  return session;
}

const CASES = [
  ["a denied address", [{ address: "127.0.0.0/8", allow: false }, {}], "ACCESS_DENIED"],
  ["an address that no rule fits", [{ address: ["10.0.0.0/8", "192.168.*"] }], "ACCESS_DENIED"],
  ["a denied user", [{ user: "a*", allow: false }, {}], "ACCESS_DENIED"],
  ["a user that no rule fits", [{ user: "bob" }], "ACCESS_DENIED"],
  ["a user at the wrong address", [{ user: "ann", address: "::1" }], "ACCESS_DENIED"],
  ["anybody, if the list is empty", [], "ACCESS_DENIED"],
  ["a denied database", [{ database: "app", allow: false }, {}], "UNKNOWN_DATABASE"],
  ["a database that no rule fits", [{ database: "pay" }], "UNKNOWN_DATABASE"],
  ["plain text", [{ user: "ann", encrypted: true }, {}], "ENCRYPTION_REQUIRED"],
  ["a write", [{ database: "pay" }, { user: "ann", readOnly: true }, {}], "SQLITE_READONLY"],
  ["a statement with no name", [{ user: "ann", statements: {} }, {}], "UNKNOWN_STATEMENT"],
];

for (const [what, rules, code] of CASES) {
  Deno.test(`the rules refuse ${what}`, async () => {
    await using proxy = await startTwo(rules);
    assert.equal(await verdict(proxy, { user: "ann", database: "app" }), code);
  });
}

Deno.test("the first rule that fits decides, and a client learns only of its own databases", async () => {
  await using proxy = await startTwo([
    { user: "ann", address: "127.0.0.1" },
    { user: "bob", database: "app" },
    { allow: false },
  ]);
  assert.equal(await verdict(proxy, { user: "ann", database: "pay" }), "ok");
  assert.equal(await verdict(proxy, { user: "bob" }), "ok");
  assert.equal(await verdict(proxy, {}), "ACCESS_DENIED");
  await assert.rejects(proxy.open({ user: "ann" }), /A name is needed: .* "app", "pay"$/);
  for (const database of ["pay", "app.db", "/tmp/app.db", "dbi:SQLite:app", "__proto__"]) {
    await assert.rejects(proxy.open({ user: "bob", database }), /the databases are "app"$/);
  }
});

Deno.test("TLS meets a rule that asks for encryption", async () => {
  await using proxy = await startSqlite({ rules: [{ encrypted: true }] });
  const { ca, issue } = await authority();
  const { url } = proxy.stack.use(await listen(proxy.server, "tls://:0", await issue()));
  const db = await proxy.open({ tls: { ca } }, url);
  assert.deepEqual(await db.query("SELECT 1 AS n"), [{ n: 1 }]);
});

Deno.test("connections have a limit, and one that closes makes room", async () => {
  await using proxy = await startSqlite({ maxDatabaseConnections: 1 });
  const first = await proxy.open();
  await assert.rejects(proxy.open(), { sqlState: "53300", message: /"maxDatabaseConnections"/ });
  await first.close();
  await eventually(proxy.open);
});

Deno.test("a database that cannot be opened does not show its path to a client", async () => {
  await using proxy = await startSqlite({ sqlite: { create: false } });
  await assert.rejects(proxy.open(), { message: 'Cannot open database "app"' });
  await assert.rejects(proxy.service.check(), /app\.db": there is no such file/);
});

Deno.test("a plain JSON-RPC request can run a statement, and nothing that needs a session", async () => {
  await using proxy = await startSqlite();
  const post = async (method, params) => {
    const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
    const headers = { "content-type": "application/json" };
    return await (await fetch(proxy.url, { method: "POST", headers, body })).json();
  };
  const { result } = await post("db.query", { sql: "SELECT ?, x'41'", params: ["a"] });
  assert.deepEqual(result.rows, [["a", { $: "bytes", value: "QQ==" }]]);
  assert.equal((await post("db.begin", {})).error.data.code, "NEEDS_SESSION");
  assert.match(
    (await post("db.query", { sql: "SELECT 1", readOnly: false })).error.message,
    /readOnly/,
  );
});

Deno.test("a rule or an option that cannot be honoured is an error", async () => {
  const databases = { app: sqliteDriver("unused.db") };
  const wrong = [
    [{ readonly: true }, /rules\[0\]: It has no option "readonly"/],
    [{ readOnly: "yes" }, /"readOnly" must be/],
    [{ address: "admin.example.com" }, /Address "admin.example.com" must be/],
    [{ database: "ap" }, /no database "ap"/],
    [{ user: [] }, /at least one/],
    [{ allow: false, readOnly: true }, /"readOnly" has no use/],
    [{ statements: { "a b": "SELECT 1" } }, /one word/],
  ];
  for (const [rule, message] of wrong) {
    assert.throws(() => new DatabaseService({ databases, rules: [rule] }), message);
  }
  const hidden = [
    [{}, { address: "10.0.0.1", allow: false }],
    [{ user: ["ann", "bob"] }, { user: "bob", database: "app", readOnly: true }],
  ];
  for (const rules of hidden) {
    const message = /rules\[1\] would never apply, since rules\[0\]/;
    assert.throws(() => new DatabaseService({ databases, rules }), message);
    new DatabaseService({ databases, rules: rules.toReversed() });
  }
  await assert.rejects(connectDatabase("http://127.0.0.1:1", { tls: {} }), /no option "tls"/);
  await assert.rejects(connectDatabase("ws://127.0.0.1:1", { headers: {} }), /no option "headers"/);
});
