import assert from "node:assert/strict";
import { pbkdf2Sync } from "node:crypto";
import { connect, Fault, FaultCode, XmlRpcClient } from "../../rpc/client.ts";
import { listen } from "../../rpc/listen.ts";
import { hashPassword, remoteClass, RpcServer, withContext } from "../../rpc/server.ts";
import { eventually } from "../runtimes/_process.ts";
import { authority } from "./_certificates.ts";
import { dialTcp, lines, sessionWith, streamsTo } from "./session_peers.ts";
import { makeService } from "./session_service.ts";

const quickHash = (password) => hashPassword(password, { iterations: 10 });
const users = { fred: await quickHash("café"), root: [await quickHash("a"), await quickHash("b")] };
const FRED = { user: "fred", password: "café" };
const ROOT = { user: "root", password: "b" };
const FORBIDDEN = { code: FaultCode.Forbidden };
const whoami = withContext((call) => call.user);

/** Calls over JSON-RPC and HTTP as if from an address, with no network. Gives the status too. */
async function post(server, method, { address, user, password, scheme = "http", params } = {}) {
  const headers = { "content-type": "application/json" };
  if (user) {
    headers.authorization = `Basic ${new TextEncoder().encode(`${user}:${password}`).toBase64()}`;
  }
  const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
  const request = new Request(`${scheme}://localhost/`, { method: "POST", headers, body });
  const response = await server.fetch(request, { remoteAddr: { hostname: address } });
  return { status: response.status, ...await response.json() };
}

Deno.test("hashPassword() gives a salted PBKDF2 hash", async () => {
  const [entry, other] = [await hashPassword("secret"), await quickHash("secret")];
  const [scheme, iterations, salt, hash] = entry.split(":");
  assert.deepEqual([scheme, iterations], ["pbkdf2-sha256", "100000"]);
  const expected = pbkdf2Sync("secret", Uint8Array.fromBase64(salt), 100_000, 32, "sha256");
  assert.equal(hash, expected.toString("base64"));
  assert.notEqual(other.split(":")[2], salt);
  assert.throws(() => new RpcServer({ users: { fred: "secret" } }), (error) => {
    return /tagwire passwd/.test(error.message) && !error.message.includes("secret");
  });
});

Deno.test("stored passwords guard sessions, plain sockets and HTTP", async () => {
  const server = new RpcServer({ methods: { whoami }, users, maxLoginFailures: Infinity });
  await using listener = await listen(server, "tcp://127.0.0.1:0");
  const right = [FRED, FRED, { ...FRED, password: "cafe\u0301" }, ROOT, { ...ROOT, password: "a" }];
  for (const login of right) {
    await using api = await connect(listener.url, login);
    assert.equal(await api.remote.whoami(), login.user);
    assert.equal((await post(server, "whoami", login)).result, login.user);
  }
  const strangers = ["nobody", "__proto__"].map((user) => ({ ...FRED, user }));
  const wrong = ["", "b", users.fred].map((password) => ({ ...FRED, password }));
  for (const login of [{}, ...strangers, ...wrong]) {
    await assert.rejects(connect(listener.url, login), /missing or wrong/);
    assert.equal((await post(server, "whoami", login)).status, 401);
  }
  const traced = [];
  const trace = (_direction, message) => traced.push(JSON.stringify(message));
  await using api = await connect(listener.url.replace("//", "//fred:caf%C3%A9@"), { trace });
  assert.equal(await api.remote.whoami(), "fred");
  assert.ok(/fred/.test(traced[0]) && !/caf/.test(traced[0]));

  await using plain = lines(await dialTcp(listener.url));
  assert.match((await plain.ask("whoami")).error.message, /missing or wrong/);
  assert.equal((await plain.ask("rpc.hello", FRED)).result.protocol, 1);
  assert.equal((await plain.ask("whoami")).result, "fred");
});

Deno.test("authenticate is asked about the users that are not stored", async () => {
  const authenticate = ({ password, version }) => password === "token" && `guest ${version}`;
  await using server = new RpcServer({ methods: { whoami }, users, authenticate });
  await using api = await sessionWith(server, { password: "token", version: "2" });
  assert.equal(await api.remote.whoami(), "guest 2");
  await assert.rejects(sessionWith(server, { user: "fred", password: "token" }), /wrong/);
});

Deno.test("the application must be the server's, in no later version", async () => {
  await using server = new RpcServer({ application: "shop", version: "1.10" });
  for (const version of ["1.9", "1.10", "1.10.0", "0.99"]) {
    await (await sessionWith(server, { application: "shop", version })).close();
  }
  for (const version of ["1.11", "1.10.1", "2"]) {
    await assert.rejects(sessionWith(server, { version }), /This is version "1.10"/);
  }
  await assert.rejects(sessionWith(server, { application: "bank" }), /"shop", not "bank"/);
});

Deno.test("failed logins lock their address out, even if they come at once", async () => {
  let checks = 0;
  const authenticate = ({ password }) => Promise.resolve((checks++, password === "right"));
  const server = new RpcServer({ methods: { whoami }, authenticate, maxLoginFailures: 3 });
  const statuses = async (count, address, password) => {
    const attempt = () => post(server, "whoami", { address, user: "u", password });
    return (await Promise.all(Array.from({ length: count }, attempt))).map(({ status }) => status);
  };
  assert.deepEqual(await statuses(20, "2001:db8::1", "right"), Array(20).fill(200));
  checks = 0;
  assert.deepEqual(await statuses(8, "2001:db8::1", "wrong"), [
    401,
    401,
    401,
    ...Array(5).fill(429),
  ]);
  assert.deepEqual([await statuses(1, "2001:db8::2", "right"), checks], [[429], 3]);
  assert.deepEqual(await statuses(1, "2001:db8:1::1", "right"), [200]);
  for (let i = 0; i < 5; i++) await post(server, "whoami", { address: "192.0.2.1" });
  assert.deepEqual(await statuses(1, "192.0.2.1", "right"), [200]);

  await using brief = new RpcServer({ users, maxLoginFailures: 1, loginLockout: 30 });
  await assert.rejects(sessionWith(brief, { ...FRED, password: "x" }), /wrong/);
  await (await eventually(() => sessionWith(brief, FRED))).close();
});

Deno.test("a connection has limited time and room to log in", async () => {
  await using hasty = new RpcServer({ users, loginTimeout: 10 });
  await using idle = lines(streamsTo(hasty));
  assert.match((await idle.read()).error.message, /"loginTimeout"/);
  assert.equal(await idle.read(), undefined);

  await using server = new RpcServer({ users, methods: { size: (text) => text.length } });
  await using eager = lines(streamsTo(server));
  assert.equal(await eager.ask("size", ["x".repeat(100_000)]), undefined);
  await using api = await sessionWith(server, FRED);
  assert.equal(await api.remote.size("x".repeat(100_000)), 100_000);
});

Deno.test("an address fits by CIDR block, pattern or RegExp", async () => {
  const cases = [
    ["192.0.2.7", ["192.0.2.7", "::ffff:192.0.2.7", "::ffff:c000:207"], ["192.0.2.70", undefined]],
    ["192.0.2.128/25", ["192.0.2.128", "192.0.2.255"], ["192.0.2.127", "::c000:280"]],
    ["0.0.0.0/0", ["203.0.113.1"], ["2001:db8::1"]],
    ["2001:db8::/33", ["2001:DB8:7fff::1", "2001:db8::1%eth0"], ["2001:db8:8000::", "192.0.2.1"]],
    ["192.0.*.1", ["192.0.2.1", "::ffff:192.0.2.1"], ["192.0.2.11", "192.0.1"]],
    [/^198\.51\./g, ["198.51.100.1", "198.51.100.2"], ["192.0.2.198"]],
  ];
  for (const [pattern, inside, outside] of cases) {
    const server = new RpcServer({ methods: { whoami }, rules: [{ address: pattern }] });
    for (const address of [...inside, ...outside]) {
      const { status } = await post(server, "whoami", { address });
      assert.equal(status, inside.includes(address) ? 200 : 403, `${address} in ${pattern}`);
    }
  }
});

Deno.test("a rule or a class that is miswritten is an error at the start", () => {
  for (const address of ["example.com", "10.0.0.0/33", "10.0.0", "10.0.0.256", "", "010.0.0.1"]) {
    assert.throws(() => new RpcServer({ rules: [{ address }] }), /must be like/);
  }
  assert.throws(() => new RpcServer({ rules: [{ users: ["a"] }] }), /no option "users"/);
  assert.throws(() => new RpcServer({ rules: [{ allow: "no" }] }), /true or false/);
  assert.throws(() => new RpcServer({ rules: [{ allow: false, methods: ["a"] }] }), /everything/);
  assert.throws(() => new RpcServer({ classes: { Map } }), /remoteClass\(Map/);
  for (const options of [{ methods: ["constructor"] }, { statics: ["nope"] }]) {
    assert.throws(
      () => new RpcServer({ classes: { M: remoteClass(Map, options) } }),
      /cannot list/,
    );
  }
});

Deno.test("the first rule that fits says which methods and classes are allowed", async () => {
  const rules = [
    { address: "192.0.2.0/24", allow: false },
    { user: "root" },
    { user: "f*", methods: ["math.*", "shared", "system.*"], classes: ["Counter.value"] },
    { user: "fred" },
  ];
  const server = new RpcServer({ ...makeService(), users, rules });
  await using listener = await listen(server, "http://127.0.0.1:0");
  await using root = await connect(listener.url.replace("http", "ws"), ROOT);
  await using fred = await connect(listener.url.replace("http", "ws"), FRED);
  assert.equal(await (await root.create("Registry")).add("a"), 1);
  assert.deepEqual(Object.keys(fred.classes), ["Counter"]);
  const counter = await fred.remote.shared();
  assert.equal(await counter.value(), 1000);
  await assert.rejects(counter.add(1), FORBIDDEN);
  await assert.rejects(fred.create("Counter"), FORBIDDEN);
  await assert.rejects(fred.classes.Counter.from("1"), FORBIDDEN);

  const xml = new XmlRpcClient(listener.url, FRED);
  for (const client of [fred, xml]) {
    assert.equal(await client.call("math.add", 1, 2), 3);
    await assert.rejects(client.call("echo", 1), FORBIDDEN);
    await assert.rejects(client.call("absent"), FORBIDDEN);
    await assert.rejects(client.call("system.methodHelp", "echo"), /no method/);
    const names = await client.call("system.listMethods");
    assert.deepEqual(names.filter((name) => !name.startsWith("system.")), ["math.add", "shared"]);
  }
  assert.equal((await xml.multicall([["echo", 1]]))[0].code, FaultCode.Forbidden);
  assert.equal((await post(server, "echo", { ...ROOT, address: "192.0.2.1" })).status, 403);
});

Deno.test("a name that nothing has checked chooses no rule", async () => {
  const server = new RpcServer({ methods: { whoami }, rules: [{ user: "root" }] });
  await assert.rejects(sessionWith(server, ROOT), /without a login/);
  assert.equal((await post(server, "whoami", ROOT)).status, 403);
});

Deno.test("an address that no rule lets in is refused as it connects", async () => {
  const server = new RpcServer({ rules: [{ address: "127.0.0.0/8", allow: false }, {}] });
  await using tcp = await listen(server, "tcp://127.0.0.1:0");
  await using ws = await listen(server, "ws://127.0.0.1:0");
  await assert.rejects(connect(tcp.url), /from this address is not allowed/);
  await assert.rejects(connect(ws.url), /403/);
});

Deno.test("a rule can require TLS", async () => {
  const { ca, issue } = await authority();
  const certificate = await issue();
  const tls = { ca };
  const rules = [{ user: "root", tls: true }, {}];
  const server = new RpcServer({ methods: { whoami }, users, rules });
  await using tcp = await listen(server, "tcp://127.0.0.1:0", certificate);
  await using wss = await listen(server, "wss://127.0.0.1:0", certificate);
  await assert.rejects(connect(tcp.url, ROOT), /needs TLS/);
  await assert.rejects(connect(tcp.url, { ...ROOT, password: "wrong" }), /needs TLS/);
  await (await connect(tcp.url, FRED)).close();
  await (await connect(tcp.url, { ...ROOT, tls, startTls: true })).close();
  await (await connect(wss.url, { ...ROOT, tls })).close();
  assert.equal((await post(server, "whoami", ROOT)).status, 403);
  assert.equal((await post(server, "whoami", { ...ROOT, scheme: "https" })).result, "root");
});

Deno.test("authenticate sees a client's certificate", async () => {
  const { ca, issue } = await authority();
  const [ours, theirs] = [await issue(), await issue("fred")];
  const authenticate = ({ certificate }) => certificate.subject.CN;
  const server = new RpcServer({ methods: { whoami }, authenticate });
  for (const scheme of ["tls", "wss"]) {
    await using listener = await listen(server, `${scheme}://:0`, { ...ours, ca });
    await using api = await connect(listener.url, { tls: { ...theirs, ca } });
    assert.equal(await api.remote.whoami(), "fred");
  }
});

Deno.test("hooks see each call in every protocol, and can refuse it or its response", async () => {
  const seen = [];
  await using server = new RpcServer({
    ...makeService(),
    async beforeCall(call, params) {
      await seen.push(`${call.protocol} ${call.method}(${params})`);
      if (params[0] === "early") throw new Fault(1, "Refused");
    },
    afterCall(_call, { ok, value, error }) {
      seen.push(ok ? typeof value : error.message);
      if (value === "late" || value?.count === 13) throw new Fault(2, "Withheld");
    },
  });
  await using api = await sessionWith(server);
  const fetch = (url, init) => server.fetch(new Request(url, init));
  const xml = new XmlRpcClient("http://localhost/", { fetch });
  for (const [protocol, client] of [["session", api], ["xml-rpc", xml]]) {
    await assert.rejects(client.call("note", "early"), { code: 1 });
    await assert.rejects(client.call("echo", "late"), { code: 2 });
    assert.deepEqual(seen.splice(0), [
      `${protocol} note(early)`,
      "Refused",
      `${protocol} echo(late)`,
      "string",
    ]);
  }
  assert.equal((await post(server, "echo", { params: ["late"] })).error.code, 2);
  await (await api.create("Counter", 1)).value();
  assert.deepEqual(seen.slice(2), [
    "session Counter.new(1)",
    "object",
    "session Counter.value()",
    "number",
  ]);
  await assert.rejects(api.create("Counter", 13), { code: 2 });
  assert.deepEqual(await api.remote.events(), ["disposed 13"]);
});

Deno.test("connections can be listed, greeted, refused and closed", async () => {
  const seen = [];
  const server = new RpcServer({
    users,
    methods: { mark: withContext((call) => call.connection.state.get("mark")) },
    onConnect(connection) {
      if (connection.user === "root") throw new Fault(7, "Not today");
      connection.state.set("mark", connection.id);
      connection.session.notify("welcome", connection.user);
    },
    onDisconnect: (connection) => seen.push(`${connection.user} left`),
  });
  await using listener = await listen(server, "tcp://127.0.0.1:0");
  const methods = { welcome: (name) => void seen.push(`${name} came`) };
  await using api = await connect(listener.url, { ...FRED, application: "app", methods });
  const [connection] = server.connections;
  const { address, user, application, protocol, secure } = connection;
  assert.deepEqual([address, user, application, protocol, secure], [
    "127.0.0.1",
    "fred",
    "app",
    "session",
    false,
  ]);
  assert.equal(await api.remote.mark(), connection.id);
  await assert.rejects(connect(listener.url, ROOT), { code: 7 });
  assert.equal(await connection.close(), true);
  await eventually(() => server.connections.length === 0);
  assert.deepEqual(seen, ["fred came", "fred left"]);
});

Deno.test("a reference is valid only on the connection that received it", async () => {
  await using server = new RpcServer(makeService());
  await using owner = await sessionWith(server);
  await using other = await sessionWith(server);
  using counter = await owner.create("Counter", 5);
  const [{ id }] = owner.references;
  await assert.rejects(other.call("rpc.invoke", id, "value"), { code: FaultCode.UnknownReference });
  await assert.rejects(other.remote.total(counter), /only on the connection that received it/);
  other.notify("rpc.release", id, 1);
  await other.remote.echo();
  assert.equal(await counter.value(), 5);
});

Deno.test("a session shows no more of an error than HTTP does", async () => {
  const logged = [];
  const log = ({ error }) => error && logged.push(error.message);
  await using server = new RpcServer({ ...makeService(), exposeErrors: false, log });
  await using api = await sessionWith(server);
  const hidden = { name: "Fault", message: "The method failed", data: undefined };
  await assert.rejects(api.remote.fail(), hidden);
  await assert.rejects(Array.fromAsync(await api.remote.count(1, "Broken")), hidden);
  assert.deepEqual(logged, ["Too far", "Broken"]);
});

Deno.test("a WebSocket upgrade checks Origin, and lends a stranger no cookie", async () => {
  const authenticate = ({ request }) => request.headers.get("cookie") ?? "nobody";
  const userFor = async (cors, origin) => {
    const server = new RpcServer({ methods: { whoami }, authenticate, cors });
    await using listener = await listen(server, "http://127.0.0.1:0");
    const headers = { origin: origin ?? new URL(listener.url).origin, cookie: "fred" };
    await using api = await connect(new WebSocket(listener.url, { headers }));
    return await api.remote.whoami();
  };
  assert.equal(await userFor(undefined), "fred");
  assert.equal(await userFor("https://a.example", "https://a.example"), "fred");
  assert.equal(await userFor("*", "https://b.example"), "nobody");
  await assert.rejects(userFor("https://a.example", "https://b.example"), /403/);
  await assert.rejects(userFor(undefined, "null"), /403/);
});
