import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readConfig } from "../../cli/dbproxy/_config.ts";
import { readLine, withFlags } from "../../cli/dbproxy/_flags.ts";
import { folderWith } from "./run.ts";

/** Every name of version 1. Each later release must read this as it stands, and to the same effect. */
const VERSION_1 = `{
  "$schema": "any", "version": 1,
  // Comments and trailing commas are allowed.
  "listen": ["tcp://:7000", { "url": "tls://:7001", "cert": "c.pem", "key": "/k.pem",
    "passphrase": "é // /*", "ca": "ca" }, { "url": "plrpc://:7002", "perl": { "cipher": "des:00" } }],
  "databases": {
    "a": { "driver": "sqlite", "file": "a.db", "create": true, "readOnly": false, "wal": true,
      "busyTimeout": 1 },
    "b": { "driver": "postgres", "package": "npm:pg@8", "url": "u", "readOnlyUrl": "r",
      "readOnly": true, "allowSuperuser": false },
  },
  "users": { "ann": "entry" }, "rules": [{ "user": "ann" }], "cors": "*",
  "limits": { "queryTimeout": "unlimited", "transactionTimeout": 1, "maxDatabaseConnections": 1,
    "maxStatelessCalls": 1, "maxCursors": 1, "maxStatementSize": 1,
    "maxResultSize": 1, "drainTimeout": 1,
    "maxRequestSize": 1, "maxMessageSize": 1, "maxCallsInFlight": 1, "maxConnections": 1,
    "maxUnsent": 1, "maxLoginFailures": 1, "loginLockout": 1, "loginTimeout": 1,
    "requestTimeout": 1, "keepAlive": 1 },
  "mode": "single", "debug": true, /* either */ "log": { "facility": "local0", "socket": "log" },
  "pidFile": "../pid", "user": "db", "group": 5,
}
`;

async function load(content) {
  using folder = folderWith({ "c.json": content });
  const config = await readConfig(`${folder.path}/c.json`);
  const text = JSON.stringify(config, (_, value) => value === Infinity ? "∞" : value);
  return JSON.parse(text.replaceAll(folder.path, "HERE"));
}

Deno.test("a config of version 1 is read, with paths from its own folder", async () => {
  const { listen, databases, users, limits, log, group } = await load(VERSION_1);
  assert.deepEqual(listen.slice(0, 2), [{ url: "tcp://:7000" }, {
    url: "tls://:7001",
    cert: "HERE/c.pem",
    key: "/k.pem",
    passphrase: "é // /*",
    ca: ["HERE/ca"],
  }]);
  assert.deepEqual(
    [databases.a.file, databases.b.package, users, limits.queryTimeout, log.socket, group],
    ["HERE/a.db", "npm:pg@8", { ann: ["entry"] }, "∞", "HERE/log", 5],
  );
});

Deno.test("a config as Windows saves it is the same config", async () => {
  const clean = await load(VERSION_1);
  const wide = () => Buffer.from(`\ufeff${VERSION_1}`, "utf16le");
  const forms = [`\ufeff${VERSION_1.replaceAll("\n", "\r\n")}`, wide(), wide().swap16()];
  for (const form of forms) assert.deepEqual(await load(form), clean);
  await assert.rejects(load(Buffer.from(VERSION_1, "latin1")), /Line 5 is not valid UTF-8/);
});

Deno.test("a flaw in a config is an error that names its place", async () => {
  const flaws = [
    ["", /Line 1, column 1: expected a value, not the end/],
    ['{ "rules": [],\n  "rules": [{}] }', /Line 2, column 3: "rules" is given twice/],
    ['{ "debug": true\n "mode": "single" }', /Line 2, column 2: expected "," or "}"/],
    ['{ "pidFile": "C:\\data" }', /column 14: this string has a bad escape/],
    ["{ “debug”: true }", /straight double quotes/],
    ["[".repeat(1e5), /nest over 32/],
    ["[]", /The config must be an object/],
    ['{ "version": 2, "new": 1 }', /version 2, which needs a later tagwire/],
    ['{ "rule": [] }', /no option "rule": it takes .*rules/],
    ['{ "rules": null }', /rules must be a list/],
    ['{ "rules": [] }', /would let nobody in/],
    ['{ "listen": 8000 }', /listen must be a URL such as/],
    ['{ "chroot": "/var/empty" }', /no chroot/],
    ['{ "mode": "fork" }', /mode must be one of "threads", "single"/],
    ['{ "log": { "facility": "demon" } }', /log.facility must be one of/],
    ['{ "limits": { "queryTimeout": "5s" } }', /limits.queryTimeout must be a number/],
    ['{ "databases": { "a b": { "driver": "sqlite" } } }', /databases\["a b"\].file must be/],
    ['{ "listen": [{ "url": "tcp://:1", "port": 1 }] }', /listen\[0\] has no option "port"/],
  ];
  for (const [text, message] of flaws) await assert.rejects(load(text), message);
});

Deno.test("flags override a config, and keep a listener's keys", () => {
  const perl = { cipher: "des:00" };
  const config = { listen: [{ url: "plrpc://h:1?compression=gzip", perl }], log: { file: "/log" } };
  const apply = (...args) => withFlags(config, readLine(["a.db", ...args]));
  const moved = apply("--localaddr", "::1", "--localport=9").listen[0];
  assert.deepEqual([moved.url, moved.perl], ["plrpc://[::1]:9?compression=gzip", perl]);
  const listeners = apply("-l", "plrpc://:2", "-l", "tcp://:3").listen;
  assert.deepEqual(listeners.map(({ perl }) => perl), [perl, undefined]);
  assert.deepEqual(apply().log, { file: "/log" });
  assert.deepEqual(apply("--logfile=STDERR").log, {});
  assert.deepEqual(apply("--facility=mail").log, { facility: "mail" });
  assert.throws(() => apply("-l", "tcp://:1", "-l", "tcp://:2", "-p", "3"), /need one listener/);
  assert.throws(() => apply("-p", "http"), /number up to 65535/);
  assert.throws(() => apply("x/a.sqlite"), /Two databases have the name "a"/);
  assert.throws(() => apply("config.json"), /use --config config.json/);
});
