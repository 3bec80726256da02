import assert from "node:assert/strict";
import { createSocket } from "node:dgram";
import { existsSync } from "node:fs";
import { DatabaseSync } from "node:sqlite";
import { connectDatabase } from "../../rpc/db.ts";
import { hashPassword } from "../../rpc/server.ts";
import { authority } from "../rpc/_certificates.ts";
import { eventually, runProcess, startProcess, tempFolder } from "../runtimes/_process.ts";
import { dbproxy, startDaemon, survivesKill } from "./_dbproxy.ts";

const read = Deno.readTextFileSync;
const app = { driver: "sqlite", file: "app.db", create: true };

function createDatabase(file) {
  using db = new DatabaseSync(file);
  db.exec("CREATE TABLE t AS SELECT 1 AS n");
}

Deno.test("dbproxy serves a file with no config, under the narrowest permissions", async () => {
  using folder = tempFolder();
  const permissions = ["--no-prompt", `-R=${folder.path}`, `-W=${folder.path}`, "-N=127.0.0.1"];
  await using daemon = await startDaemon([`${folder.path}/app.db`, "-p", "0"], { permissions });
  assert.match(daemon.url, /^http:\/\/127\.0\.0\.1:/);
  await using db = await connectDatabase(daemon.url.replace("http", "ws"), { database: "app" });
  await db.execute("CREATE TABLE t AS SELECT 1 AS n");
  await db.begin();
  await db.execute("DELETE FROM t");
  assert.deepEqual(await (await connectDatabase(daemon.url)).query("SELECT * FROM t"), [{ n: 1 }]);
  daemon.kill("SIGTERM");
  assert.equal((await daemon.status).code, 0);
  assert.deepEqual([...Deno.readDirSync(folder.path)].map(({ name }) => name), ["app.db"]);
});

Deno.test("the permissions of the manual's systemd unit serve a database that exists", async () => {
  using folder = tempFolder();
  const manual = read(new URL("../../docs/database.md", import.meta.url));
  const permissions = /^ExecStart=\S+ run ([^]*?) \/opt\//m.exec(manual)[1]
    .replaceAll(/\/(etc|var\/lib)\/dbproxy/g, folder.path).replace("0.0.0.0:443", "127.0.0.1")
    .match(/--\S+/g);
  const { ca, issue } = await authority();
  const { cert, key } = await issue();
  folder.write("cert.pem", cert);
  folder.write("key.pem", key);
  createDatabase(`${folder.path}/app.db`);
  const config = {
    listen: { url: "https://127.0.0.1:0", cert: "cert.pem", key: "key.pem" },
    databases: { app },
    users: { web: await hashPassword("secret", { iterations: 1 }) },
  };
  const args = ["--config", folder.write("dbproxy.json", JSON.stringify(config))];
  await using daemon = await startDaemon(args, { permissions });
  await daemon.waitFor(/app.db" is in WAL mode while it is served/);
  const login = { user: "web", password: "secret", tls: { ca } };
  await using db = await connectDatabase(daemon.url.replace("http", "ws"), login);
  assert.deepEqual(await db.query("UPDATE t SET n = 2 RETURNING n"), [{ n: 2 }]);
  await assert.rejects(db.execute("VACUUM"), /VACUUM needs a proxy that Deno lets/);
});

Deno.test("--check makes no file and changes none", async () => {
  using folder = tempFolder();
  const old = `${folder.path}/old.db`;
  createDatabase(old);
  const before = Deno.readFileSync(old);
  const args = ["old.db", "new.db", "--check", "--log-file=log", "--pid-file=pid"];
  const { stdout, stderr } = await runProcess(dbproxy(args), { cwd: folder.path });
  assert.match(stdout, /^Ready to serve old, new/, stderr);
  assert.deepEqual([...Deno.readDirSync(folder.path)].map(({ name }) => name), ["old.db"]);
  assert.deepEqual(Deno.readFileSync(old), before);
});

Deno.test("kill -9 under writes loses no commit, and keeps no unfinished transaction", async () => {
  using folder = tempFolder();
  const args = [`${folder.path}/app.db`, "-l", "tcp://:0", `--pidfile=${folder.path}/pid`];
  await survivesKill(() => startDaemon(args));
});

Deno.test("a config sets up TLS, users, rules, the log and the pid file, and flags override it", async () => {
  using folder = tempFolder();
  const { ca, issue } = await authority();
  const { cert, key } = await issue();
  folder.write("cert.pem", cert);
  folder.write("key.pem", key);
  const config = {
    version: 1,
    listen: { url: "tls://127.0.0.1:1", cert: "cert.pem", key: "key.pem" },
    databases: { app },
    users: { web: await hashPassword("secret", { iterations: 1 }) },
    rules: [{ user: "web", encrypted: true, statements: { echo: "SELECT ? AS a" } }],
    log: { file: "unused.log" },
    pidFile: "pid",
  };
  const log = `${folder.path}/log`;
  const args = ["-c", folder.write("c.json", JSON.stringify(config)), "--localport=0", "--debug"];
  await using daemon = await startDaemon([...args, "--log-file", log, "--mode", "single"]);
  const login = (password) => connectDatabase(daemon.url, { user: "web", password, tls: { ca } });
  await assert.rejects(login("wrong"), /credentials/);
  await using db = await login("secret");
  assert.deepEqual(await db.query("echo", ["private"]), [{ a: "private" }]);
  await assert.rejects(db.query("SELECT\nforged"), { code: "UNKNOWN_STATEMENT" });

  const second = await runProcess(dbproxy(args));
  assert.match(second.stderr, /pid file .* still running/);
  Deno.renameSync(log, `${log}.1`);
  Deno.kill(Number(read(`${folder.path}/pid`)), "SIGHUP");
  await eventually(() => existsSync(log));
  daemon.kill("SIGINT");
  assert.deepEqual([(await daemon.status).code, second.code], [0, 1]);
  assert.match(read(`${log}.1`), /debug 127.0.0.1 "web" session "db.execute" [\d.]+ms ok\n/);
  assert.match(read(`${log}.1`), /warning .* UNKNOWN_STATEMENT .*forged/);
  assert.doesNotMatch(read(`${log}.1`), /secret|private|^forged/m);
  assert.match(read(log), /info Stopped\n$/);
  assert.ok(!existsSync(`${folder.path}/pid`) && !existsSync(`${folder.path}/unused.log`));
});

Deno.test("a config can be a module, and --read-only holds over its rules", async () => {
  using folder = tempFolder();
  const driver = new URL("../../rpc/db/sqlite.ts", import.meta.url);
  const file = folder.write(
    "config.ts",
    `import { sqliteDriver } from "${driver}";
    const app = sqliteDriver("${folder.path}/app.db", { create: true, mode: "single" });
    const authenticate = ({ password }: { password: string }) => password === "token" && "job";
    export default { listen: "tcp://:0", databases: { app }, authenticate, rules: [{ user: "job" }] };`,
  );
  await using daemon = await startDaemon(["--config", file, "--read-only"]);
  await using db = await connectDatabase(daemon.url, { user: "any", password: "token" });
  await assert.rejects(db.execute("CREATE TABLE t (a)"), { code: "SQLITE_READONLY" });
});

Deno.test("the log goes to syslog with its facility, over UDP and over a socket's file", async () => {
  using folder = tempFolder();
  const args = [`${folder.path}/app.db`, "-p", "0", "--mode=single", "--syslog-socket"];
  const udp = createSocket("udp4");
  let heard = "";
  udp.on("message", (message) => heard += `${message}\n`);
  await new Promise((resolve) => udp.bind(0, "127.0.0.1", resolve));
  try {
    const place = `udp://127.0.0.1:${udp.address().port}`;
    await using _daemon = await startDaemon([...args, place, "--facility", "local3"]);
    const line = /^<158>\w{3} [ \d]\d [\d:]{8} tagwire\[\d+\]: Listening on http/m;
    await eventually(() => line.test(heard), () => heard);
  } finally {
    await new Promise((resolve) => udp.close(resolve));
  }

  const path = `${folder.path}/syslog`;
  const script = `const socket = Deno.listenDatagram({ transport: "unixpacket", path: "${path}" });
    console.log("ready");
    for await (const [data] of socket) console.log(new TextDecoder().decode(data));`;
  await using syslog = startProcess([Deno.execPath(), "eval", "--unstable-net", script]);
  await syslog.waitFor(/ready/);
  await using _daemon = await startDaemon([...args, path], {
    permissions: ["-A", "--unstable-net"],
  });
  await syslog.waitFor(/^<30>.*: Listening on http/m);
});

Deno.test("dbproxy becomes the user before it opens a database, or does not start", async () => {
  using folder = tempFolder();
  Deno.chmodSync(folder.path, 0o777);
  const args = [`${folder.path}/app.db`, "-l", "tcp://:0", "--pid-file", `${folder.path}/pid`];
  if (Deno.uid() !== 0) {
    const { code, stderr } = await runProcess(dbproxy([...args, "--user", "root"]));
    return assert.deepEqual([code, /Cannot become user "root"/.test(stderr)], [1, true]);
  }
  const prefix = ["setpriv", "--groups", "0,5"];
  await using daemon = await startDaemon([...args, "--user", "nobody"], { prefix });
  await using db = await connectDatabase(daemon.url);
  await db.execute("CREATE TABLE t (a)");
  const tasks = `/proc/${read(`${folder.path}/pid`).trim()}/task`;
  for (const { name } of Deno.readDirSync(tasks)) {
    const ids = /Uid:(\t65534){4}\nGid:(\t65534){4}\n[^]*Groups:\s*\n/;
    assert.match(read(`${tasks}/${name}/status`), ids);
  }
  assert.equal(Deno.statSync(`${folder.path}/app.db`).uid, 65534);
  createDatabase(`${folder.path}/root.db`);
  const { stderr } = await runProcess(
    dbproxy([`${folder.path}/root.db`, "--check", "--user=nobody"]),
  );
  assert.match(stderr, /root.db": it or its folder cannot be written/);
});

Deno.test("dbproxy does not start with what it cannot honour, and says why", async () => {
  using folder = tempFolder();
  const config = (name, extra) => [
    "--config",
    folder.write(name, JSON.stringify({ listen: "tcp://:0", databases: { app }, ...extra })),
  ];
  const postgres = { driver: "postgres", package: "pg", url: "postgres://127.0.0.1:1" };
  const cases = [
    [["app.db", "--chroot=/var/empty"], 2, /no chroot/],
    [["app.db", "--check", "--address", "192.0.2.1"], 1, /Everybody who reaches 192.0.2.1/],
    [["app.db", "-p", "0", "--syslog-socket", "none"], 1, /Cannot log to .*--unstable-net/],
    [["app.db", "--check", "--log-file", "no/log"], 1, /Cannot log to .*No such file/],
    [["app.db", "--check", "--pid-file", "no/pid"], 1, /Cannot use the pid file .*No such file/],
    [config("p.json", { databases: { postgres } }), 1, /Cannot load "pg" .*"npm:pg@8"/],
    [config("a.json", { rules: [{ user: "ann", allow: false }, {}] }), 1, /"users" has no "ann"/],
    [config("b.json", { rules: [{ statements: { q: "SELEC" } }] }), 1, /Statement "q" on database/],
    [[...config("c.json", { listen: "tls://:1" }), "--check"], 1, /needs the options "cert"/],
  ];
  for (const [args, status, message] of cases) {
    const { code, stdout, stderr } = await runProcess(dbproxy(args), { cwd: folder.path });
    assert.match(stderr, message);
    assert.deepEqual([code, stdout], [status, ""]);
  }
});

Deno.test("a config opens a plrpc:// listener, whose key counts as encryption", async () => {
  using folder = tempFolder();
  const perl = { cipher: "aes:00112233445566778899aabbccddeeff" };
  const listen = [{ url: "plrpc://:0", perl }, "plrpc://:0"];
  const config = { listen, databases: { app }, rules: [{ encrypted: true }] };
  await using daemon = await startDaemon(["-c", folder.write("c.json", JSON.stringify(config))]);
  await using db = await connectDatabase(daemon.url, { database: "app", perl });
  assert.deepEqual(await db.query("SELECT ? AS a", ["x"]), [{ a: "x" }]);
  const [, plain] = await daemon.waitFor(/Listening on \S+\nListening on (\S+)\n/);
  await assert.rejects(connectDatabase(plain, { database: "app" }), /needs encryption/);
});
