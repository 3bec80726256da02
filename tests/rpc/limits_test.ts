// The defaults and the fixed limits of docs/limits.md. Each option is tested beside its feature.
import assert from "node:assert/strict";
import { createServer } from "node:net";
import { createServer as createTlsServer } from "node:tls";
import { connect, XmlRpcClient } from "../../rpc/client.ts";
import { textsOf } from "../../rpc/db/postgres/_values.ts";
import { listen } from "../../rpc/listen.ts";
import { Attributes } from "../../rpc/perl/dbi/_attributes.ts";
import { hashPassword, RpcServer } from "../../rpc/server.ts";
import { Throttle } from "../../rpc/server/_throttle.ts";
import { dial } from "../../rpc/transport/_dial.ts";
import { bindServer } from "../../rpc/transport/_net.ts";
import { serverOptions } from "../../rpc/transport/_tls.ts";
import { decodeResponse, encodeResponse } from "../../rpc/xmlrpc.ts";
import { eventually } from "../runtimes/_process.ts";
import { hasten } from "../timers.ts";
import { authority } from "./_certificates.ts";
import { watch } from "./_channels.ts";
import { numbers, startSqlite } from "./_db.ts";
import { dialTcp, lines, sessionWith, streamsTo } from "./session_peers.ts";

const methods = {
  echo: (value) => value,
  count: (...params) => params.length,
  type: (v) => typeof v,
};
const serverWith = (options) => new RpcServer({ methods, log() {}, ...options });
const nest = (depth) => Array.from({ length: depth }).reduce((inner) => [inner], 1);
const clientOf = (fetch, options) => new XmlRpcClient("http://localhost/", { fetch, ...options });
const clientFor = (server) => clientOf((url, init) => server.fetch(new Request(url, init)));

function post(server, body) {
  const headers = { "content-type": "application/json" };
  return server.fetch(new Request("http://localhost/", { method: "POST", headers, body }));
}

/** Listens, and answers whatever comes with `reply`. It never closes a connection by itself. */
async function answering(reply) {
  const sockets = [];
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    sockets.push(socket.on("error", () => {}).once("data", () => socket.write(reply)));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const close = () => {
    for (const socket of sockets) socket.destroy();
    return new Promise((resolve) => server.close(resolve));
  };
  return { host: `127.0.0.1:${server.address().port}`, [Symbol.asyncDispose]: close };
}

Deno.test("XML-RPC values nest 100 deep", () => {
  assert.deepEqual(decodeResponse(encodeResponse(nest(100))), nest(100));
  assert.throws(() => encodeResponse(nest(101)), { name: "EncodeError", message: /"maxDepth"/ });
  const bytes = encodeResponse(nest(101), { maxDepth: 101 });
  assert.throws(() => decodeResponse(bytes), { name: "DecodeError", message: /"maxDepth"/ });
});

Deno.test("an integer is exact up to 4,300 digits", async () => {
  const xml = (digits) =>
    `<methodResponse><params><param><value><i8>${"9".repeat(digits)}</i8></value></param></params>
    </methodResponse>`;
  assert.equal(decodeResponse(xml(4300)), 10n ** 4300n - 1n);
  assert.throws(() => decodeResponse(xml(4301)), { name: "DecodeError" });
  const answer = async (digits) => {
    const call = `{"jsonrpc":"2.0","id":1,"method":"type","params":[${"9".repeat(digits)}]}`;
    return await (await post(serverWith(), call)).json();
  };
  assert.equal((await answer(4300)).result, "bigint");
  assert.match((await answer(4301)).error.message, /4301 digits: at most 4300/);
});

Deno.test("a call has 10,000 parameters, and a multicall 1,000 calls", async () => {
  const client = clientFor(serverWith());
  assert.equal(await client.request("count", Array(10_000).fill(1)), 10_000);
  await assert.rejects(client.request("count", Array(10_001).fill(1)), { code: -32602 });
  assert.equal((await client.multicall(Array(1000).fill(["count"]))).length, 1000);
  await assert.rejects(client.multicall(Array(1001).fill(["count"])), /"maxMulticall"/);
});

Deno.test("a request has 8 MiB and 30 seconds", async () => {
  const call = (size) => `{"jsonrpc":"2.0","id":1,"method":"count"}`.padEnd(size);
  assert.equal((await (await post(serverWith(), call(8 << 20))).json()).result, 0);
  const large = await post(serverWith(), call((8 << 20) + 1));
  assert.equal(large.status, 413);
  assert.match((await large.json()).error.message, /"maxRequestSize"/);
  using _ = hasten(30_000);
  const late = await post(serverWith(), new ReadableStream());
  assert.equal(late.status, 408);
  assert.match(await late.text(), /within 30000 ms/);
});

Deno.test("a client allows a reply 64 MiB, 60 seconds and 5 redirects", async () => {
  const piece = new Uint8Array(1 << 20);
  const endless = () => new Response(new ReadableStream({ pull: (c) => c.enqueue(piece) }));
  await assert.rejects(clientOf(endless).call("m"), /over 67108864 bytes.*"maxResponseSize"/);

  const after = (hops) =>
    clientOf(() =>
      hops-- > 0
        ? new Response(null, { status: 307, headers: { location: "/" } })
        : new Response(encodeResponse(1))
    ).call("m");
  assert.equal(await after(5), 1);
  await assert.rejects(after(6), { name: "TransportError", message: /too many/ });

  using _ = hasten(60_000);
  await assert.rejects(clientOf(() => new Promise(() => {})).call("m"), {
    name: "TimeoutError",
    message: /within 60000 ms/,
  });
});

Deno.test("a client keeps the last 50 cookies of an origin", async () => {
  const pairs = Array.from({ length: 51 }, (_, n) => `c${n}=1`);
  const headers = pairs.map((pair) => ["set-cookie", pair]);
  const fetch = (_url, init) =>
    new Response(encodeResponse(init.headers.get("cookie") ?? ""), { headers });
  const client = clientOf(fetch, { cookies: true });
  await client.call("m");
  assert.deepEqual((await client.call("m")).split("; "), pairs.slice(1));
});

Deno.test("the headers of an SCGI or WebSocket reply have 64 KiB", async () => {
  const body = new TextDecoder().decode(encodeResponse(1));
  const reply = (size) =>
    `${
      `HTTP/1.1 200 OK\r\nContent-Length: ${body.length}\r\nX: `.padEnd(size, "x")
    }\r\n\r\n${body}`;
  await using inside = await answering(reply(65_000));
  await using past = await answering(reply(65_537));
  assert.equal(await new XmlRpcClient(`scgi://${inside.host}`).call("m"), 1);
  await assert.rejects(new XmlRpcClient(`scgi://${past.host}`).call("m"), /65536 bytes/);
  await assert.rejects(connect(`ws://${inside.host}`), /200/);
  await assert.rejects(connect(`ws://${past.host}`), /65536 bytes/);
});

for (const encoding of ["json", "cbor"]) {
  Deno.test(`values in a ${encoding} session nest 100 deep, and never past 1,000`, async () => {
    for (const [maxDepth, inside, past] of [[undefined, 100, 101], [Infinity, 990, 100_000]]) {
      await using server = serverWith({ maxDepth });
      await using api = await sessionWith(server, { maxDepth, encoding });
      const echoed = await api.call("echo", nest(inside));
      assert.equal(JSON.stringify(echoed), JSON.stringify(nest(inside)));
      const refusal = { name: "EncodeError", message: /"maxDepth"/ };
      await assert.rejects(api.call("echo", nest(past)), refusal);
    }
  });
}

Deno.test("a server with no limit on depth refuses what its stack cannot hold", async () => {
  await using server = serverWith({ maxDepth: Infinity });
  await using peer = lines(streamsTo(server));
  await peer.ask("rpc.hello", { protocol: 1 });
  const params = "[".repeat(100_000) + "]".repeat(100_000);
  await peer.write(`{"jsonrpc":"2.0","id":9,"method":"count","params":${params}}`);
  assert.match((await peer.read()).error.message, /"maxDepth" raises this up to 1000/);
});

Deno.test("Perl values never nest much past 500", async () => {
  const options = { maxDepth: Infinity };
  await using listener = await listen(serverWith(options), "plrpc://127.0.0.1:0");
  await using api = await connect(listener.url, options);
  assert.equal(JSON.stringify(await api.call("echo", nest(500))), JSON.stringify(nest(500)));
  await assert.rejects(api.call("echo", nest(505)), /"maxDepth"/);
});

Deno.test("connecting may take 30 seconds, and logging in 10", async () => {
  await using silent = await answering("");
  {
    using _ = hasten(30_000);
    await assert.rejects(connect(`tcp://${silent.host}`), /30000 ms: option "connectTimeout"/);
  }
  {
    using _ = hasten(10_000);
    await using server = serverWith({ authenticate: () => true });
    await using peer = lines(streamsTo(server));
    assert.match((await peer.read()).error.message, /10000 ms: option "loginTimeout"/);
  }
});

Deno.test("closing waits 5 seconds for a child, and then ends it", async () => {
  const args = ["eval", "setInterval(() => {}, 1000); console.log(Deno.pid)"];
  const channel = await dial({ command: Deno.execPath(), args });
  const { take, closed } = watch(channel);
  const [pid] = await take(1);
  using timers = hasten(5000);
  channel.close();
  await closed;
  assert.equal(timers.count, 1);
  await eventually(() => {
    try {
      Deno.kill(Number(pid), 0);
    } catch {
      return true;
    }
  });
});

Deno.test("a TLS handshake may take 10 seconds, and a late one is dropped", async () => {
  const options = await serverOptions(await (await authority()).issue());
  assert.equal(options.handshakeTimeout, 10_000);
  const hasty = createTlsServer({ ...options, handshakeTimeout: 1 });
  const listener = await bindServer(hasty, { host: "127.0.0.1", port: 0 });
  using socket = await dialTcp(`tcp://127.0.0.1:${listener.port}`);
  assert.equal(await socket.read(new Uint8Array(1)), null);
  await listener.close();
});

Deno.test("failed logins are remembered for 100,000 addresses", async () => {
  const throttle = new Throttle(1, Infinity);
  const fail = (key) => throttle.attempt(key, () => "tried", () => true);
  for (let n = 0; n < 100_000; n++) await fail(`${n}`);
  assert.equal(await fail("0"), null);
  await fail("one more");
  assert.deepEqual([await fail("1"), await fail("0")], [null, "tried"]);
});

Deno.test("a password is hashed at most 999,999,999 times", async () => {
  await assert.rejects(hashPassword("p", { iterations: 1e9 }), /from 1 to 999999999/);
});

Deno.test("SQLite takes 32,766 parameters, and PostgreSQL 65,535", async () => {
  await using proxy = await startSqlite({ sqlite: { mode: "single" } });
  const db = await proxy.open();
  const select = (last) => db.execute(`SELECT ?${last}`, Array(last).fill(7));
  assert.deepEqual((await select(32_766)).rows, [[7]]);
  await assert.rejects(select(32_767), { name: "DatabaseError", message: /32766/ });
  assert.equal(textsOf(Array(65_535).fill(null)).length, 65_535);
  assert.throws(() => textsOf(Array(65_536).fill(null)), { code: "BAD_PARAMETERS" });
});

Deno.test("a batch has at most 100,000 rows, and the rest follow", async () => {
  await using proxy = await startSqlite({ sqlite: { mode: "single" } });
  const db = await proxy.open();
  const cursor = await db.cursor(`${numbers(100_001)} SELECT NULL FROM n`, [], { batchSize: 1e9 });
  const sizes = (await Array.fromAsync(cursor.batches())).map((batch) => batch.length);
  assert.ok(Math.max(...sizes) <= 100_000);
  assert.equal(sizes.reduce((a, b) => a + b), 100_001);
});

Deno.test("a database client takes a larger row than a session's 8 MiB", async () => {
  await using proxy = await startSqlite({ sqlite: { mode: "single" } });
  const select = async (options) => (await proxy.open(options)).execute("SELECT zeroblob(9000000)");
  assert.equal((await select()).rows[0][0].length, 9_000_000);
  await assert.rejects(select({ maxMessageSize: 8 << 20 }), /"maxMessageSize"/);
});

Deno.test("a DBI handle keeps 100 private attributes of 1,000 characters", () => {
  const attributes = new Attributes();
  for (let n = 0; n < 100; n++) attributes.set(`private_${n}`, n);
  assert.throws(() => attributes.set("private_100", 1), { code: "NOT_ALLOWED" });
  attributes.set("private_0", "x".repeat(991));
  assert.throws(() => attributes.set("private_0", "x".repeat(992)), { code: "LIMIT" });
});
