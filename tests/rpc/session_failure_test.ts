// Connections that end, stall, crowd and come back.
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { connect, FaultCode, TimeoutError, TransportError } from "../../rpc/client.ts";
import { listen } from "../../rpc/listen.ts";
import { remoteClass, RpcServer, withContext } from "../../rpc/server.ts";
import { eventually, runProcess } from "../runtimes/_process.ts";
import { authority } from "./_certificates.ts";
import { dialTcp, greeted, lines, sessionWith, streamsTo } from "./session_peers.ts";
import { makeService } from "./session_service.ts";

const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));

/** Two pairs of streams, which are both cut once `limit` bytes have passed in `direction`. */
function cuttable(direction, limit) {
  const controllers = {};
  const passed = { up: 0, down: 0 };
  let isCut = false;
  const [up, down] = ["up", "down"].map((way) => ({
    readable: new ReadableStream({ start: (controller) => void (controllers[way] = controller) }),
    writable: new WritableStream({
      write(bytes) {
        if (isCut) return;
        const room = way === direction ? limit - passed[way] : Infinity;
        passed[way] += bytes.length;
        if (room > 0) controllers[way].enqueue(bytes.slice(0, room));
        if (bytes.length >= room) cut(Object.values(controllers));
      },
      close: () => cut([controllers[way]]),
    }),
  }));
  function cut(ends) {
    isCut = true;
    // A connection may end or be reset.
    for (const end of ends) {
      Promise.try(() => limit % 2 ? end.close() : end.error()).catch(() => {});
    }
  }
  return {
    passed,
    server: { readable: up.readable, writable: down.writable },
    client: { readable: down.readable, writable: up.writable },
  };
}

/** Runs an exchange with objects, callbacks and streams, and checks that nothing is left of it. */
async function exchange(link, options) {
  let alive = 0;
  class Box {
    constructor() {
      alive++;
    }
    async *map(f) {
      alive++;
      try {
        for (const n of [1, 2]) yield await f(n);
      } finally {
        alive--;
      }
    }
    [Symbol.dispose] = () => alive--;
  }
  const classes = { Box: remoteClass(Box, { methods: ["map"] }) };
  const server = new RpcServer({ classes, log() {} });
  const connection = server.accept(link.server);
  let api;
  let outcome;
  try {
    api = await connect(link.client, options);
    using box = await api.create("Box");
    outcome = await Array.fromAsync(await box.map((n) => new Uint8Array([n])));
  } catch (error) {
    assert.ok(error instanceof TransportError, error);
  }
  await api?.close();
  await connection.closed;
  await eventually(() => alive === 0);
  assert.deepEqual([api?.pending ?? [], api?.references ?? []], [[], []]);
  assert.deepEqual([connection.session?.references ?? [], server.connections], [[], []]);
  assert.deepEqual(connection.session?.pending ?? [], []);
  return outcome;
}

for (const encoding of ["json", "cbor"]) {
  Deno.test(`a cut at any byte of ${encoding} leaves no hung call and no live reference`, async () => {
    const whole = cuttable("up", Infinity);
    assert.deepEqual(await exchange(whole, { encoding }), [Uint8Array.of(1), Uint8Array.of(2)]);
    for (const [direction, length] of Object.entries(whole.passed)) {
      assert.ok(length > 400);
      const cuts = Array.from(
        { length },
        (_, at) => exchange(cuttable(direction, at), { encoding }),
      );
      const failures = (await Promise.all(cuts)).filter((outcome) => outcome === undefined);
      assert.ok(failures.length > length * 0.8);
    }
  });
}

Deno.test("killing the child leaves no hung call and no live reference", async () => {
  const args = ["run", "-A", "--no-check", pathOf("./session_service.ts")];
  const lost = Promise.withResolvers();
  await using api = await connect({ command: Deno.execPath(), args }, { onError: lost.resolve });
  const counter = await api.create("Counter");
  await api.remote.on(() => {});
  const calls = [api.remote.wait("never"), counter.slowValue("never")];
  const settled = Promise.allSettled(calls);
  assert.equal(api.references.length, 2);
  Deno.kill(await api.remote.pid(), "SIGKILL");
  const error = await lost.promise;
  assert.ok(error instanceof TransportError);
  assert.deepEqual((await settled).map(({ reason }) => reason), [error, error]);
  assert.deepEqual([api.pending, api.references], [[], []]);
});

Deno.test("a child that closes its session and runs on says so", async () => {
  const code = `import { listen } from "${import.meta.resolve("../../rpc/listen.ts")}";
    import { RpcServer, withContext } from "${import.meta.resolve("../../rpc/server.ts")}";
    const methods = { leave: withContext(({ connection }) => void connection.close()) };
    await listen(new RpcServer({ methods, maxMessageSize: 1000 }), "stdio:");
    setTimeout(() => {}, 60_000);`;
  async function lastWords(open, message) {
    const options = { args: ["eval", code], stdin: "piped", stdout: "piped" };
    await using child = new Deno.Command(Deno.execPath(), options).spawn();
    await using peer = await open({ readable: child.stdout, writable: child.stdin });
    await peer.write(message);
    const { error, method, params } = await peer.read();
    return method ? `${method}: ${params}` : `${error.code}: ${error.message}`;
  }
  const large = { method: "leave", params: ["x".repeat(1000)] };
  const [left, plain, session] = await Promise.all([
    lastWords(lines, { method: "leave" }),
    lastWords(lines, large),
    lastWords(greeted, large),
  ]);
  assert.equal(left, "-32300: The server has closed the connection");
  assert.match(plain, /^-32300: .*"maxMessageSize"/);
  assert.match(session, /^rpc.close: .*"maxMessageSize"/);
});

Deno.test("closing rejects pending and later calls, and releases everything", async () => {
  const service = makeService();
  await using server = new RpcServer(service);
  const api = await sessionWith(server, { onError: assert.fail });
  await api.create("Counter", 8);
  const pending = assert.rejects(api.remote.hang(), /has been closed/);
  await api.remote.on(() => {});
  const [connection] = server.connections;
  await api.close();
  await Promise.all([pending, connection.closed]);
  await assert.rejects(api.remote.echo(), TransportError);
  assert.throws(() => api.notify("echo"), TransportError);
  assert.equal(await api.closed, null);
  assert.deepEqual(service.methods.events(), ["TransportError", "disposed 8"]);
  await assert.rejects(service.methods.emit("x"), TransportError);
});

Deno.test("the collector releases what is forgotten, and memory stays flat", async () => {
  const script = pathOf("./session_churn.ts");
  const command = [Deno.execPath(), "run", "-A", "--v8-flags=--expose-gc", script, "6000"];
  const { stdout, stderr } = await runProcess(command);
  assert.equal(stderr, "");
  const { heaps, tables, disposed } = JSON.parse(stdout);
  assert.deepEqual([tables, disposed], [[0, 0], 10]);
  // A call that left even its stub behind would cost over 100 bytes.
  assert.ok(heaps.at(-1) - heaps[4] < 3000 * 100, `${heaps}`);
});

Deno.test("a thousand connections are served at once", async () => {
  const COUNT = 1000;
  const everybody = Promise.withResolvers();
  let arrived = 0;
  async function meet(tell) {
    if (++arrived === COUNT) everybody.resolve(server.connections.length);
    return await tell(await everybody.promise);
  }
  const server = new RpcServer({ methods: { meet } });
  await using listener = await listen(server, "tcp://127.0.0.1:0");
  const sessions = [];
  while (sessions.length < COUNT) {
    sessions.push(...await Promise.all(Array.from({ length: 100 }, () => connect(listener.url))));
  }
  const answers = await Promise.all(sessions.map((api, i) => api.remote.meet((n) => n + i)));
  assert.deepEqual(answers, sessions.map((_, i) => COUNT + i));
  await Promise.all(sessions.map((api) => api.close()));
  await eventually(() => server.connections.length === 0);
});

Deno.test("keep-alive finds a dead peer on either side, and leaves a quiet one alone", async () => {
  const logged = [];
  await using server = new RpcServer({ keepAlive: 10, log: (entry) => logged.push(entry) });
  await using silent = await greeted(streamsTo(server));
  assert.equal((await silent.read()).method, "rpc.ping");
  assert.equal(await silent.read(), undefined);
  await eventually(() => /"keepAlive"/.test(logged[0].fault.message));

  await using other = new RpcServer(makeService());
  const { readable, writable } = streamsTo(other);
  let isDeaf = false;
  const filter = new TransformStream({
    transform: (bytes, out) => void (isDeaf || out.enqueue(bytes)),
  });
  let pongs = 0;
  const trace = (_direction, message) => pongs += message.method === "rpc.pong";
  const link = { readable: readable.pipeThrough(filter), writable };
  await using api = await connect(link, { keepAlive: 10, trace });
  await eventually(() => pongs >= 3);
  isDeaf = true;
  await assert.rejects(api.remote.echo(1), /has not answered for 10 ms/);
});

Deno.test("reconnecting never repeats a call, and sends those that waited", async () => {
  let runs = 0;
  const service = makeService();
  service.methods.once = withContext((call) => {
    runs++;
    call.connection.close({ timeout: 0 });
    return new Promise(() => {});
  });
  const listener = await listen(new RpcServer(service), "tcp://127.0.0.1:0");
  const told = [];
  await using api = await connect(listener.url, {
    reconnect: { delay: 2, attempts: 2 },
    onError: (error) => told.push(error.name),
    onReconnect: () => told.push("again"),
  });
  const counter = await api.create("Counter");
  await assert.rejects(api.remote.once(), TransportError);
  assert.equal(api.connected, false);
  const dropped = assert.rejects(api.request("note", ["sent"], { signal: AbortSignal.abort() }));
  assert.equal(await api.remote.echo("waited"), "waited");
  await dropped;
  assert.deepEqual([runs, told], [1, ["TransportError", "again"]]);
  assert.deepEqual(await api.remote.events(), ["disposed 0"]);
  using _sameId = await api.create("Counter");
  await assert.rejects(counter.value(), TransportError);
  await assert.rejects(api.remote.total(counter), /only on the connection that received it/);

  await listener.close();
  await assert.rejects(api.remote.echo(1), TransportError);
  assert.match((await api.closed).message, /^Cannot reconnect/);
  await assert.rejects(connect(new MessageChannel().port1, { reconnect: true }), /needs a URL/);
});

Deno.test("closing a session that is reconnecting rejects the calls that wait", async () => {
  await using server = new RpcServer(makeService());
  const api = await connect(() => streamsTo(server), { reconnect: { delay: 60_000 } });
  await server.connections[0].close();
  await eventually(() => !api.connected);
  await assert.rejects(api.request("echo", [], { timeout: 1 }), TimeoutError);
  const waiting = assert.rejects(api.remote.echo(1), /has been closed/);
  await api.close();
  await waiting;
  assert.equal(await api.closed, null);
});

Deno.test("shutdown finishes calls and streams in flight, and takes no more", async () => {
  for (const url of ["tcp://127.0.0.1:0", "ws://127.0.0.1:0", "http://127.0.0.1:0"]) {
    const service = makeService();
    const listener = await listen(new RpcServer(service), url);
    await using api = await connect(listener.url.replace("http", "ws"));
    const call = api.remote.wait("drain");
    const stream = await api.remote.count(100);
    const closing = listener.close();
    await eventually(async () => /is closing/.test((await api.tryCall("echo")).error));
    service.methods.open("drain", "done");
    assert.equal(await call, "done");
    assert.equal((await Array.fromAsync(stream)).length, 100);
    assert.equal(await closing, true);
    assert.ok(await api.closed instanceof TransportError);
  }
});

Deno.test("a call that outlasts the drain is cut off, and its signal aborts", async () => {
  const service = makeService();
  const server = new RpcServer(service);
  await using api = await sessionWith(server);
  const hanging = assert.rejects(api.remote.hang(), /The server has closed the connection/);
  await eventually(() => server.connections[0].calls === 1);
  assert.equal(await server.close({ timeout: 5 }), false);
  await hanging;
  assert.deepEqual(service.methods.events(), ["TransportError"]);
  assert.throws(() => streamsTo(server), /The server is closing/);
});

Deno.test("a peer that stops reading is not listened to", async () => {
  let answered = 0;
  const big = () => (answered++, "x".repeat(1 << 16));
  const server = new RpcServer({ methods: { big }, maxUnsent: 1 << 20 });
  await using listener = await listen(server, "tcp://127.0.0.1:0");
  await using peer = await greeted(await dialTcp(listener.url));
  const COUNT = 600;
  await peer.write(Array(COUNT).fill('{"jsonrpc":"2.0","id":1,"method":"big"}').join("\n"));
  let before;
  await eventually(() => answered > 0 && before === (before = answered));
  assert.ok(answered < COUNT / 2, `${answered} answers are waiting`);
  for (let i = 0; i < COUNT; i++) assert.equal((await peer.read()).result.length, 1 << 16);
});

Deno.test("a peer that leaves its callbacks unanswered is cut off", async () => {
  const service = makeService();
  await using server = new RpcServer({ ...service, maxUnsent: 100_000 });
  await using api = await sessionWith(server);
  await api.remote.on(() => new Promise(() => {}));
  const [{ session }] = server.connections;
  for (let i = 0; i < 1000; i++) service.methods.emit("x".repeat(1000)).catch(() => {});
  assert.match((await session.closed).message, /"maxUnsent"/);
  assert.deepEqual(session.pending, []);
});

Deno.test("calls in flight, references and connections are limited", async () => {
  const service = makeService();
  const limits = { maxCallsInFlight: 2, maxReferences: 2, maxConnections: 1 };
  const server = new RpcServer({ ...service, ...limits });
  await using listener = await listen(server, "tcp://127.0.0.1:0");
  await using api = await connect(listener.url);
  const limit = (option) => ({ code: FaultCode.LimitExceeded, message: new RegExp(option) });
  const running = [api.remote.wait("limit"), api.remote.wait("limit")];
  await assert.rejects(api.remote.echo(() => {}), limit("maxCallsInFlight"));
  service.methods.open("limit");
  await Promise.all(running);
  assert.equal(await api.wait({ references: true }), true);

  const three = [() => 1, () => 2, () => 3];
  await assert.rejects(api.remote.echo(three), limit("maxReferences"));
  assert.equal(await api.wait({ references: true }), true);
  const held = [await api.create("Counter"), await api.create("Counter")];
  await assert.rejects(api.create("Counter", 3), limit("maxReferences"));
  await assert.rejects(api.remote.count(1), limit("maxReferences"));
  assert.deepEqual([service.methods.events(), server.connections[0].calls], [["disposed 3"], 0]);
  held[0][Symbol.dispose]();
  await api.create("Counter");
  await assert.rejects(connect(listener.url), /"maxConnections"/);
});

Deno.test("a message past the limit ends only its own connection, however well it deflates", async () => {
  const logged = [];
  const log = ({ fault }) => fault && logged.push(fault.message);
  const server = new RpcServer({ ...makeService(), maxMessageSize: 10_000, log });
  await using listener = await listen(server, "tcp://127.0.0.1:0");
  await using api = await connect(listener.url, { maxMessageSize: 5000 });
  await assert.rejects(api.remote.echo("é".repeat(5000)), /params: .* over 10000 bytes/);
  await assert.rejects(api.remote.echo("x".repeat(6000)), /result: .* over 5000 bytes/);
  await using peer = await greeted(await dialTcp(listener.url));
  assert.equal(await peer.ask("echo", ["x".repeat(10_000)]), undefined);

  // A hello whose answer is changed on the way lets the client send more than the server takes.
  const socket = await dialTcp(listener.url);
  const transform = (bytes, out) => {
    const text = new TextDecoder().decode(bytes);
    out.enqueue(new TextEncoder().encode(text.replace(":10000,", ":null,")));
  };
  const readable = socket.readable.pipeThrough(new TransformStream({ transform }));
  await using misled = await connect({ readable, writable: socket.writable }, { compress: true });
  await assert.rejects(misled.remote.echo("x".repeat(1 << 20)), TransportError);
  await eventually(() => logged.filter((text) => /"maxMessageSize"/.test(text)).length === 3);
  assert.equal(await api.remote.echo(1), 1);
});

Deno.test("TLS starts in mid-session, amid other calls", async () => {
  const { ca, issue } = await authority();
  const certificate = await issue();
  const service = makeService();
  service.methods.secure = withContext((call) => call.secure);
  const server = new RpcServer(service);
  await using listener = await listen(server, "tcp://127.0.0.1:0", certificate);
  for (const framing of [{}, { encoding: "cbor", compress: true }]) {
    await using api = await connect(listener.url, { tls: { ca }, ...framing });
    const big = "x".repeat(50_000);
    const calls = [api.remote.secure(), api.remote.echo(big), api.startTls(), api.remote.secure()];
    assert.deepEqual(await Promise.all(calls), [false, big, undefined, true]);
    await assert.rejects(api.startTls(), /once/);
  }
  await using bare = await listen(server, "tcp://127.0.0.1:0");
  await assert.rejects(connect(bare.url, { startTls: true }), /Cannot start TLS/);
});

Deno.test("classMap chooses and renames classes", async () => {
  await using server = new RpcServer(makeService());
  await using api = await sessionWith(server, { classMap: { Tally: "Counter" } });
  assert.deepEqual(Object.keys(api.classes), ["Tally"]);
  assert.equal(await (await api.create("Tally", 2)).value(), 2);
  await assert.rejects(api.create("Counter"), /"classMap" has no class "Counter"/);
  await assert.rejects(sessionWith(server, { classMap: ["Nope"] }), /names "Nope"/);
});
