// What a peer that is broken or hostile can do to either end.
import assert from "node:assert/strict";
import { deflateSync } from "node:zlib";
import { connect, DecodeError, Fault, TimeoutError, TransportError } from "../../rpc/client.ts";
import { createCipher } from "../../rpc/perl/_ciphers.ts";
import { FrameSocket } from "../../rpc/perl/_frames.ts";
import { fromLatin1, toLatin1 } from "../../rpc/perl/_values.ts";
import { NEGOTIATION } from "../../rpc/perl/event_rpc/_negotiation.ts";
import { PERL_JSON } from "../../rpc/perl/formats/_json.ts";
import { STORABLE } from "../../rpc/perl/formats/_storable.ts";
import { seeded } from "../random.ts";
import { eventually } from "../runtimes/_process.ts";
import { framed, HOST_KEY, mutated, PLAIN, rawClient, rawServer, servePerl } from "./_perl.ts";

const frameOf = (format, message) => framed(format.encode(message, "message", PLAIN));
const join = (frames) => Uint8Array.from(frames.flatMap((frame) => [...frame]));
const SET_JSON = frameOf(NEGOTIATION, { cmd: "neg_format_set", msg: "JSON" });
const LOGIN = ["Calc", "1.0", "fred", ""];

async function eventRpcClient(port) {
  const frames = await rawClient(port);
  await frames.write(SET_JSON);
  await frames.read();
  const send = async (text) => {
    await frames.write(framed(toLatin1(text)));
    return PERL_JSON.decode((await frames.read()).subarray(4), PLAIN);
  };
  return { ...frames, send, ask: (message) => send(JSON.stringify(message)) };
}

Deno.test("an oid is of no use on another connection", async () => {
  await using listener = await servePerl("event-rpc");
  using owner = await eventRpcClient(listener.port);
  using other = await eventRpcClient(listener.port);
  const { oid } = await owner.ask({ cmd: "new", method: "Counter::new", params: [1] });
  const add = { cmd: "exec", oid, method: "add", params: [1] };
  assert.match((await other.ask(add)).msg, /^Illegal access to unknown object/);
  assert.deepEqual(await other.ask({ cmd: "client_destroy", oid }), { ok: 1 });
  assert.deepEqual(await owner.ask(add), { ok: 1, rc: [2] });
  const stolen =
    `{"cmd":"new","method":"Counter::new","params":[("Counter")[["SCALAR","${oid}"]]]}`;
  assert.match((await other.send(stolen)).msg, /unknown object/);
});

Deno.test("Event::RPC answers only version and auth before the login, and outlives a bad body", async () => {
  await using listener = await servePerl("event-rpc", {
    authenticate: ({ password }) => password === "right",
  });
  using client = await eventRpcClient(listener.port);
  assert.equal((await client.ask({ cmd: "version" })).version, "1.10");
  for (const cmd of ["class_info_all", "classes_list", "new", "exec", "neg_format_set"]) {
    assert.deepEqual(await client.ask({ cmd }), { ok: 0, msg: "Authorization required" });
  }
  assert.deepEqual(await client.ask({ cmd: "auth", user: "nobody" }), {
    ok: 0,
    msg: "Illegal credentials",
  });
  assert.match((await client.send("{")).msg, /^Unexpected error on incoming RPC call/);
  assert.equal((await client.ask({ cmd: "auth", user: "fred", pass: "right" })).ok, 1);
  assert.equal((await client.ask({ cmd: "classes_list" })).ok, 1);
});

Deno.test("requests may come a byte at a time, or all at once", async () => {
  await using listener = await servePerl("plrpc");
  const bytes = join(
    [LOGIN, ["add", 1, 2], ["add", 3, 4]].map((message) => frameOf(STORABLE, message)),
  );
  for (const size of [1, 7, bytes.length]) {
    using client = await rawClient(listener.port);
    for (let at = 0; at < bytes.length; at += size) {
      await client.write(bytes.subarray(at, at + size));
    }
    for (const reply of [[1, "Welcome!"], [3], [7]]) {
      assert.deepEqual(await client.read(), frameOf(STORABLE, reply));
    }
  }
});

Deno.test("PlRPC refuses a request that has code in it, and goes on", async () => {
  await using listener = await servePerl("plrpc");
  using client = await rawClient(listener.port);
  await client.write(
    join([
      frameOf(STORABLE, LOGIN),
      framed(Uint8Array.fromHex("050b0200000001041a0a0131")),
      frameOf(STORABLE, ["add", 1, 2]),
    ]),
  );
  await client.read();
  assert.match(fromLatin1(await client.read()), /Only data is read, not code/);
  assert.deepEqual(await client.read(), frameOf(STORABLE, [3]));
});

for (const scheme of ["event-rpc", "plrpc", "prpc"]) {
  Deno.test(`${scheme}:// gives a stranger little room and little time`, async () => {
    await using listener = await servePerl(scheme);
    using greedy = await rawClient(listener.port);
    await greedy.write(framed([], 100_000));
    assert.match(fromLatin1(await greedy.read()), /exceeds limit of 65536 bytes/);
    assert.equal(await greedy.read(), null);

    await using hasty = await servePerl(scheme, { loginTimeout: 20 });
    using idle = await rawClient(hasty.port);
    assert.equal(await idle.read(), null);
    assert.match(hasty.seen.log[0].fault.message, /"loginTimeout"/);
  });

  Deno.test(`${scheme}:// gives up on a server that says nothing`, async () => {
    await using server = rawServer(scheme, async (frames) => {
      while (await frames.read() !== null);
    });
    await assert.rejects(connect(server.url, { connectTimeout: 1000 }), TimeoutError);
  });
}

Deno.test("a header allocates nothing, and a socket is paused while nobody reads it", async () => {
  const socket = {
    start: (receiver) => socket.receiver = receiver,
    pause: () => socket.paused = true,
  };
  const frames = new FrameSocket(socket);
  const Native = Uint8Array;
  const sizes = [];
  const [header, piece] = [framed([], 2 ** 32 - 1), new Uint8Array(1000)];
  globalThis.Uint8Array = new Proxy(Native, {
    construct: (_, [size]) => (sizes.push(size), new Native(size)),
  });
  try {
    const reading = frames.read({ bytes: Infinity, option: null });
    for (const bytes of [header, piece, piece, piece]) await socket.receiver.data(bytes);
    socket.receiver.close();
    assert.equal(await reading, null);
  } finally {
    globalThis.Uint8Array = Native;
  }
  assert.ok(sizes.length > 0 && Math.max(...sizes) < 6100, `${sizes}`);
  assert.ok(!socket.paused);
  new FrameSocket(socket);
  socket.receiver.data(new Uint8Array(1 << 17));
  assert.ok(socket.paused);
});

Deno.test("a client that does not read its replies is not answered further", async () => {
  let calls = 0;
  const big = () => (calls++, new Uint8Array(1 << 20));
  await using listener = await servePerl("plrpc", { methods: { big } });
  using client = await rawClient(listener.port);
  await client.write(
    join([LOGIN, ...Array(200).fill(["big"])].map((message) => frameOf(STORABLE, message))),
  );
  await eventually(() => calls > 0);
  await new Promise((resolve) => setTimeout(resolve, 200));
  const stalled = calls;
  assert.ok(stalled < 100, `${stalled} calls ran`);
  for (let count = 0; count <= stalled + 1; count++) assert.ok(await client.read());
});

const cipher = createCipher("des", HOST_KEY);

function sealed(message) {
  const body = deflateSync(STORABLE.encode(message, "message", PLAIN));
  const blocks = new Uint8Array(Math.ceil(body.length / 8) * 8);
  blocks.set(body);
  return framed(cipher.encrypt(blocks), body.length);
}

const OID = "Counter=HASH(0x1)";
const PLRPC_CALLS = [LOGIN, ["NewHandle", "Counter", "new", 5], ["CallMethod", OID, "echo", [1, {
  a: "é",
}]]];
const stored = (message) => frameOf(STORABLE, message);
const json = (message) => frameOf(PERL_JSON, message);
const EXCHANGES = [
  ["plrpc", {}, PLRPC_CALLS.map(stored), [[1, "Welcome!"], [OID], [1, { a: "é" }]].map(stored)],
  [
    "plrpc",
    { cipher, compression: "gzip" },
    PLRPC_CALLS.map(sealed),
    [[1, "Welcome!"], [OID], [1]].map(sealed),
  ],
  [
    "prpc",
    {},
    [LOGIN, ["NewHandle", "Counter", 5], ["CallMethod", 1, "add", 2]].map(stored),
    [[1, "Welcome"], [1, 1], [1, 7]].map(stored),
  ],
  ["event-rpc", {}, [
    SET_JSON,
    json({ cmd: "new", method: "Counter::new", params: [5] }),
    json({ cmd: "exec", oid: OID, method: "echo", params: [[1]] }),
  ], [
    frameOf(NEGOTIATION, { ok: 1, msg: "JSON" }),
    frameOf(NEGOTIATION, { ok: 1 }),
    json({ ok: 1, version: "1.10", protocol: "1.00" }),
    json({ ok: 1, class_info_all: { Counter: { new: "_constructor", echo: "_object" } } }),
    json({ ok: 1, oid: OID }),
    json({ ok: 1, rc: [[OID]] }),
  ]],
];

for (const [scheme, perl, requests, replies] of EXCHANGES) {
  const title = `${scheme}://${perl.cipher ? " with gzip and DES" : ""}`;

  Deno.test(`${title} outlives mutated requests, and keeps nothing of them`, async () => {
    await using listener = await servePerl(scheme, {}, { perl });
    const random = seeded(1);
    for (let round = 0; round < 100; round++) {
      using client = await rawClient(listener.port);
      await client.write(mutated(join(requests), random));
      await client.end();
      while (await client.read(perl.cipher?.blockSize) !== null);
    }
    await eventually(() => listener.server.connections.length === 0 && listener.seen.alive === 0);
    const { log } = listener.seen;
    assert.deepEqual(log.filter(({ error }) => error !== undefined), []);
    assert.ok(log.some(({ fault }) => fault === null) && log.some(({ fault }) => fault !== null));
  });

  Deno.test(`${title} gives only its own errors for mutated replies`, async () => {
    const random = seeded(2);
    const outcomes = new Set();
    for (let round = 0; round < 60; round++) {
      await using server = rawServer(scheme, async (frames) => {
        await frames.write(round === 0 ? join(replies) : mutated(join(replies), random));
        await frames.end();
        while (await frames.read(perl.cipher?.blockSize) !== null);
      });
      try {
        await using api = await connect(server.url, { perl });
        await (await api.create("Counter", 5)).echo?.(1);
        outcomes.add("passed");
      } catch (error) {
        assert.ok(
          [Fault, DecodeError, TransportError].some((type) => error instanceof type),
          error.stack,
        );
        outcomes.add("failed");
      }
    }
    assert.equal(outcomes.size, 2);
  });
}
