import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createPrivateKey } from "node:crypto";
import { request } from "node:http";
import { connect, XmlRpcClient } from "../../rpc/client.ts";
import { listen } from "../../rpc/listen.ts";
import { RpcServer, withContext } from "../../rpc/server.ts";
import { dial } from "../../rpc/transport/_dial.ts";
import { eventually, runProcess, tempFolder } from "../runtimes/_process.ts";
import { authority } from "./_certificates.ts";
import { socketPair, watch } from "./_channels.ts";
import { dialTcp } from "./session_peers.ts";

const ours = await authority("Ours");
const theirs = await authority("Theirs");
const { ca } = ours;
const own = await ours.issue();

/** A server that knows callers by their certificates. */
function whoServer() {
  return new RpcServer({
    log() {},
    authenticate: ({ certificate }) => certificate?.subject.CN ?? "nobody",
    methods: { who: withContext(({ user, address, secure }) => [user, address, secure]) },
  });
}

async function who(url, options) {
  await using api = await connect(url, options);
  return await api.call("who");
}

for (const [scheme, startTls] of [["tls", false], ["wss", false], ["tcp", true]]) {
  const ask = (listener, tls) => who(listener.url, { tls, startTls });

  Deno.test(`${scheme}:// checks the server's authority, name and dates`, async () => {
    const serve = (certificate) => listen(whoServer(), `${scheme}://:0`, certificate);
    await using good = await serve(own);
    await using misnamed = await serve(await ours.issue("other.test"));
    await using expired = await serve(await ours.issue("localhost", -1));
    const stranger = ["nobody", "127.0.0.1", true];
    assert.deepEqual(await ask(good, { ca }), stranger);
    assert.deepEqual(await ask(misnamed, { ca, serverName: "other.test" }), stranger);
    assert.deepEqual(await ask(expired, { insecure: true }), stranger);
    const refused = { name: "TransportError", message: /certificate|cert's|altnames/i };
    await assert.rejects(ask(good), refused);
    await assert.rejects(ask(good, { ca: theirs.ca }), refused);
    await assert.rejects(ask(good, { ca, serverName: "other.test" }), refused);
    await assert.rejects(ask(misnamed, { ca }), refused);
    await assert.rejects(ask(expired, { ca }), refused);
  });

  Deno.test(`${scheme}:// can require a client's certificate`, async () => {
    await using listener = await listen(whoServer(), `${scheme}://:0`, { ...own, ca });
    for (const shown of [{}, await theirs.issue("fred"), await ours.issue("fred", -1)]) {
      await assert.rejects(ask(listener, { ca, ...shown }), { name: "TransportError" });
    }
    assert.equal((await ask(listener, { ca, ...await ours.issue("fred") }))[0], "fred");
  });
}

Deno.test("a client with no options for TLS can start it amid calls, on the runtime's authorities", async () => {
  using folder = tempFolder();
  const methods = { big: () => "x".repeat(1e5), secure: withContext(({ secure }) => secure) };
  await using listener = await listen(new RpcServer({ methods }), "tcp://:0", own);
  const code = `import { connect } from "${import.meta.resolve("../../rpc/client.ts")}";
    for (const compress of [false, true]) {
      await using api = await connect("${listener.url}", { compress });
      const calls = [api.call("big"), api.call("secure"), api.startTls(), api.call("secure")];
      const [big, before, , after] = await Promise.all(calls);
      console.log([big.length, before, after, api.secure].join());
    }`;
  const command = [Deno.execPath(), "eval", "--cert", folder.write("ca.pem", ca), code];
  const { stdout, stderr } = await runProcess(command);
  assert.equal(stdout, "100000,false,true,true\n".repeat(2), stderr);
});

Deno.test("a listener that requires certificates serves nobody in plain text", async () => {
  await using listener = await listen(whoServer(), "tcp://:0", { ...own, ca });
  await assert.rejects(who(listener.url), /TLS/);
});

Deno.test("authorities can be a file or a folder, as any editor saves them", async () => {
  using folder = tempFolder();
  const saved = (text) => `\ufeffA comment\n${text}`.replaceAll("\n", "\r\n").trimEnd();
  const file = folder.write("3f2a91c0.0", saved(theirs.ca + ca));
  const notes = folder.write("README", "Not a certificate");
  Deno.mkdirSync(`${folder.path}/old`);
  const options = { cert: saved(own.cert), key: saved(own.key) };
  await using listener = await listen(whoServer(), "tls://:0", options);
  const utf16 = `${folder.path}/old/utf16.pem`;
  Deno.writeFileSync(utf16, Buffer.from(saved(ca), "utf16le"));
  for (const ca of [file, folder.path, [theirs.ca, file], utf16, ours.ca.replaceAll("\n", "\r")]) {
    assert.equal((await who(listener.url, { tls: { ca } }))[2], true);
  }
  await assert.rejects(
    who(listener.url, { tls: { ca: notes } }),
    /no PEM certificate in ".*README"/,
  );
  await assert.rejects(who(listener.url, { tls: { ca: `${file}x` } }), /Cannot read ".*0x"/);
  await assert.rejects(who(listener.url, { tls: { ca: [] } }), /at least one/);
  await assert.rejects(who(listener.url, { tls: { cA: file } }), /no option "cA"/);
});

Deno.test("a key may be encrypted, and one that cannot work is refused at the start", async () => {
  const how = { type: "pkcs8", format: "pem", cipher: "aes-256-cbc", passphrase: "open" };
  const locked = { cert: own.cert, key: createPrivateKey(own.key).export(how) };
  await using listener = await listen(whoServer(), "https://:0", { ...locked, passphrase: "open" });
  assert.equal((await who(listener.url.replace("http", "ws"), { tls: { ca } }))[2], true);
  const cases = [
    ["tls", locked, /"passphrase"/],
    ["tls", { ...own, key: (await ours.issue()).key }, /do not match/],
    ["tls", { ...own, cert: "server.pem" }, /"cert" must be text in PEM/],
    ["wss", {}, /needs the options/],
    ["tcp", { ca }, /needs the options/],
    ["ws", own, /has no use for/],
    ["tls", { ...own, CA: ca }, /no option "CA"/],
  ];
  for (const [scheme, options, message] of cases) {
    await assert.rejects(listen(whoServer(), `${scheme}://:0`, options), message);
  }
});

Deno.test("plain text that follows the request to start TLS is never delivered", async () => {
  await using pair = await socketPair((port) => dial(`tcp://127.0.0.1:${port}`), { tls: own });
  const server = watch(pair.server, { message: () => pair.server.startTls().catch(() => {}) });
  pair.client.send("start");
  pair.client.send("smuggled");
  assert.match((await server.closed).message, /Plain text/);
  assert.deepEqual(server.messages, ["start"]);
});

Deno.test("a host's name is dialled, and a signal does nothing once the connection is made", async () => {
  await using listener = await listen(whoServer(), "tcp://:0");
  const controller = new AbortController();
  const channel = await dial(listener.url.replace("127.0.0.1", "localhost"), controller);
  controller.abort();
  const { take, closed } = watch(channel);
  channel.send('{"jsonrpc":"2.0","id":1,"method":"who"}');
  assert.deepEqual(JSON.parse((await take())[0]).result, ["nobody", "127.0.0.1", false]);
  channel.close();
  await closed;
});

Deno.test("closing a listener drains its own sessions, and cuts them off after the time allowed", async () => {
  using folder = tempFolder();
  for (const address of ["tcp://:0", "ws://:0", "http://:0", `unix://${folder.path}/s`]) {
    for (const drainTimeout of [undefined, 20]) {
      const [started, released] = [Promise.withResolvers(), Promise.withResolvers()];
      const methods = { slow: () => (started.resolve(), released.promise), ping: () => "pong" };
      const server = new RpcServer({ methods, log() {} });
      await using other = await listen(server, "tcp://:0");
      await using bystander = await connect(other.url);
      const listener = await listen(server, address, { drainTimeout });
      const url = listener.url.replace("http", "ws");
      await using api = await connect(url);
      const outcome = api.tryCall("slow");
      await started.promise;
      const closing = listener.close();
      if (!drainTimeout) setTimeout(released.resolve, 20, "late");
      assert.equal(await closing, !drainTimeout, address);
      assert.equal((await outcome).value, drainTimeout ? undefined : "late", address);
      await api.closed;
      await assert.rejects(connect(url), /Cannot connect/);
      assert.equal(await bystander.call("ping"), "pong");
    }
  }
});

function exchange(url, headers, body) {
  return new Promise((resolve, reject) => {
    const options = { method: body ? "POST" : "GET", headers, agent: false };
    request(url.replace("ws", "http"), options, (reply) => resolve(reply.resume().statusCode))
      .on(
        "upgrade",
        (reply, socket) => (socket.destroy(), resolve(reply.headers["sec-websocket-accept"])),
      )
      .on("error", reject).end(body);
  });
}

for (const scheme of ["ws", "http"]) {
  Deno.test(`${scheme}:// checks an upgrade's path, origin, key and version`, async () => {
    await using listener = await listen(new RpcServer({ log() {} }), `${scheme}://:0/rpc`);
    const { url } = listener;
    const good = {
      "connection": "keep-alive, Upgrade",
      "upgrade": "WebSocket",
      "sec-websocket-key": "dGhlIHNhbXBsZSBub25jZQ==",
      "sec-websocket-version": "13",
    };
    assert.equal(await exchange(url, good), "s3pPLMBiTxaQ9kYGzzhZRbK+xOo=");
    assert.equal(await exchange(url, { ...good, "origin": "https://a.example" }), 403);
    assert.equal(await exchange(url, { ...good, "sec-websocket-key": "short" }), 400);
    assert.equal(await exchange(url, { ...good, "sec-websocket-version": "8" }), 426);
    await assert.rejects(connect(`${url.replace("http", "ws")}x`), { status: 404 });
  });
}

/** Sends a request as it is written, and gives the status of the reply. */
async function rawRequest(url, lines, body = "") {
  using socket = await dialTcp(url);
  const head = [...lines, "host: localhost", `content-length: ${body.length}`].join("\r\n");
  await socket.write(new TextEncoder().encode(`${head}\r\n\r\n${body}`));
  const reply = new Uint8Array(100);
  return Number(
    new TextDecoder().decode(reply.subarray(0, await socket.read(reply))).split(" ")[1],
  );
}

const UPGRADE = [
  "connection: upgrade",
  "upgrade: websocket",
  "sec-websocket-key: dGhlIHNhbXBsZSBub25jZQ==",
  "sec-websocket-version: 13",
];

for (const scheme of ["ws", "http"]) {
  Deno.test(`${scheme}:// does not take a caller's word that it has TLS`, async () => {
    const strict = new RpcServer({ rules: [{ tls: true }], log() {} });
    await using listener = await listen(strict, `${scheme}://:0`);
    const call = "<methodCall><methodName>system.listMethods</methodName></methodCall>";
    for (const target of ["/", "https://localhost/"]) {
      assert.equal(await rawRequest(listener.url, [`POST ${target} HTTP/1.1`], call), 403);
    }
    using socket = await dialTcp(listener.url);
    const head = ["GET https://localhost/ HTTP/1.1", "host: localhost", ...UPGRADE].join("\r\n");
    await socket.write(new TextEncoder().encode(`${head}\r\n\r\n`));
    await eventually(() => strict.connections.length === 1);
    assert.equal(strict.connections[0].secure, false);
  });
}

Deno.test("ws:// does not take a path that starts with // for a host", async () => {
  await using listener = await listen(new RpcServer({ log() {} }), "ws://:0");
  const from = (origin, path) =>
    rawRequest(listener.url, [`GET ${path} HTTP/1.1`, `origin: ${origin}`, ...UPGRADE]);
  assert.equal(await from("http://localhost:81", "//localhost:81/"), 403);
  assert.equal(await from("http://localhost", "//localhost:81/"), 101);
});

Deno.test("ws:// answers a call that offers an upgrade to HTTP/2", async () => {
  await using listener = await listen(new RpcServer(), "ws://:0");
  const call = "<methodCall><methodName>system.listMethods</methodName></methodCall>";
  assert.equal(await exchange(listener.url, { connection: "Upgrade", upgrade: "h2c" }, call), 200);
});

Deno.test("one Unix socket serves XML-RPC, sessions and a caller that only writes and waits", async () => {
  using folder = tempFolder();
  const path = `${folder.path}/s`;
  const methods = { late: () => new Promise((resolve) => setTimeout(resolve, 10, 7)) };
  await using listener = await listen(new RpcServer({ methods }), `unix://${path}`);
  using _silent = await Deno.connect({ transport: "unix", path });
  assert.equal(await new XmlRpcClient(listener.url).call("late"), 7);
  await using api = await connect(listener.url);
  assert.equal(await api.call("late"), 7);
  const raw = await Deno.connect({ transport: "unix", path });
  await raw.write(new TextEncoder().encode('{"jsonrpc":"2.0","id":1,"method":"late"}'));
  await raw.closeWrite();
  assert.equal((await new Response(raw.readable).json()).result, 7);
  assert.equal(await listener.close(), true);
});
