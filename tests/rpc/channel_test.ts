import assert from "node:assert/strict";
import { setImmediate } from "node:timers";
import { deflateSync } from "node:zlib";
import { DenoSocket } from "../../rpc/transport/_deno_socket.ts";
import { channelOf, dial } from "../../rpc/transport/_dial.ts";
import { StreamSocket } from "../../rpc/transport/_stream_socket.ts";
import { framedWebSocket } from "../../rpc/transport/_websocket_framing.ts";
import { eventually, freePort } from "../runtimes/_process.ts";
import { fed, HOLDING_PAIRS, LOOPBACK, PAIRS, watch } from "./_channels.ts";

const hex = (digits) => Uint8Array.fromHex(digits.replaceAll(" ", ""));
const SIZES = [1, 62, 63, 125, 126, 1023, 1024, 32_768, 65_535, 90_000];
const TEXTS = SIZES.flatMap((size) => ["a".repeat(size), "é".repeat(size)]);
const BYTES = [0, ...SIZES].map((size) => new Uint8Array(size).fill(10));

for (const [name, open] of Object.entries(PAIRS)) {
  Deno.test(`on ${name}, messages come whole and in order as lines, frames or deflated`, async () => {
    for (const compress of [false, true]) {
      await using pair = await open();
      const { client, server } = pair;
      const echo = watch(server, {
        message(message) {
          server.send(message);
          if (message === "frames") server.useFrames({ compress });
        },
      });
      const message = (message) => message === "frames" && client.useFrames({ compress });
      const replies = watch(client, { message });
      const noise = crypto.getRandomValues(new Uint8Array(2000));
      for (const sent of [[...TEXTS, "frames"], [...BYTES, noise, ...TEXTS]]) {
        for (const message of sent) client.send(message);
        assert.deepEqual(await replies.take(sent.length), sent);
      }
      echo.messages.length = 0;
      for (const message of TEXTS) client.send(message);
      server.send = () => {};
      client.close();
      assert.deepEqual([await echo.closed, await replies.closed], [undefined, undefined]);
      assert.deepEqual(echo.messages, TEXTS);
    }
  });

  Deno.test(`on ${name}, one byte over the limit closes both ends`, async () => {
    await using pair = await open();
    pair.server.maxMessageSize = 100;
    const [server, client] = [watch(pair.server), watch(pair.client)];
    pair.client.send("é".repeat(50));
    pair.client.send(`${"é".repeat(50)}a`);
    assert.match((await server.closed).message, /over 100 bytes.*"maxMessageSize"/);
    assert.deepEqual(server.messages, ["é".repeat(50)]);
    await client.closed;
  });
}

for (const [name, open] of Object.entries(HOLDING_PAIRS)) {
  Deno.test(`on ${name}, a paused reader holds the sender back, who hears when it drains`, async () => {
    await using pair = await open();
    const drained = Promise.withResolvers();
    watch(pair.client, { drain: drained.resolve });
    const server = watch(pair.server);
    pair.server.maxMessageSize = 1 << 18;
    pair.server.pause();
    let count = 0;
    for (; pair.client.queued < 1 << 20; count++) {
      assert.ok(count < 400, "The reader took 100 MB while it was paused");
      pair.client.send("a".repeat(1 << 18));
      await new Promise((resolve) => setTimeout(resolve));
    }
    assert.equal(server.messages.length, 0);
    pair.server.resume();
    await server.take(count);
    await drained.promise;
    await eventually(() => pair.client.queued === 0);
  });
}

Deno.test("a peer that always has more to send does not keep the event loop from turning", async () => {
  const SIZE = 4 << 20;
  let left = SIZE;
  const conn = {
    remoteAddr: LOOPBACK,
    read: (room) => Promise.resolve(left > 0 ? (left -= room.length, room.length) : null),
    close() {},
  };
  const socket = new DenoSocket(conn);
  const leftAtTurn = new Promise((resolve) => setImmediate(() => resolve(left)));
  await new Promise((close) => socket.start({ data() {}, end: () => socket.abort(), close }));
  assert.ok(await leftAtTurn > SIZE / 2);
});

Deno.test("a stream that takes over the buffers of its chunks loses no later message", async () => {
  const { readable } = fed([], { open: true });
  const taken = [];
  const write = (bytes) => void taken.push(structuredClone(bytes, { transfer: [bytes.buffer] }));
  const channel = channelOf({ readable, writable: new WritableStream({ write }) });
  for (const [at, text] of ["1", "2"].entries()) {
    channel.send(text);
    await eventually(() => taken.length > at);
  }
  channel.abort();
  assert.deepEqual(taken, [hex("310a"), hex("320a")]);
});

Deno.test("a paused port fails before it holds more than four of the largest messages", async () => {
  await using pair = await PAIRS["a MessagePort"]();
  const server = watch(pair.server);
  pair.server.maxMessageSize = 1000;
  pair.server.pause();
  for (let i = 0; i < 5; i++) pair.client.send("a".repeat(1000));
  assert.match((await server.closed).message, /too fast/);
});

Deno.test("messages of one tick share a write", async () => {
  const streams = fed([], { open: true });
  const channel = channelOf(streams);
  const { closed } = watch(channel);
  channel.send("1");
  channel.send("2");
  channel.useFrames();
  channel.send("3");
  channel.send(hex("04"));
  channel.close();
  await closed;
  assert.deepEqual(streams.writes, [hex("310a 320a"), hex("00000002 0033 00000002 0104")]);
});

async function outcomeOf(channel) {
  const { messages, closed } = watch(channel);
  const error = await closed;
  return error ? [...messages, error.message] : messages;
}

function* splitsOf(bytes) {
  yield [...bytes].map((byte) => Uint8Array.of(byte));
  for (let at = 0; at <= bytes.length; at++) yield [bytes.slice(0, at), bytes.slice(at)];
}

Deno.test("lines may have a BOM, CRLF, blanks and no last end, and come in any pieces", async () => {
  for (const chunks of splitsOf(new TextEncoder().encode('\ufeff{"é":1}\r\n\r\n \n[2]\n{}'))) {
    assert.deepEqual(await outcomeOf(channelOf(fed(chunks))), ['{"é":1}', "[2]", "{}"]);
  }
});

Deno.test("what is not lines of JSON closes the channel, and says what it is", async () => {
  const cases = [
    ['POST / HTTP/1.1\r\n\r\n{"jsonrpc":"2.0","method":"m"}\n', /speaks HTTP/],
    ["HTTP/1.1 400 Bad Request\r\n", /speaks HTTP/],
    [hex("160301"), /speaks TLS/],
    [hex("150303"), /speaks TLS/],
    [hex("22ff220a"), /UTF-8/],
    ['{"a":{}', /middle of a message/],
  ];
  for (const [chunk, message] of cases) {
    assert.match((await outcomeOf(channelOf(fed([chunk]))))[0], message);
  }
});

Deno.test("a frame is refused by its header, its kind, or its size once inflated", async () => {
  const frame = (kind, content) => Uint8Array.of(0, 0, 0, content.length + 1, kind, ...content);
  const bomb = frame(3, deflateSync(new Uint8Array(100_001)));
  const cases = [
    [hex("ffffffff"), true, /"maxMessageSize"/],
    [bomb, true, /"maxMessageSize"/],
    [bomb, false, /not agreed on: 3/],
    [frame(4, []), true, /not agreed on: 4/],
    [hex("00000000"), true, /not agreed on: none/],
    [frame(2, [1, 2, 3]), true, /damaged/],
  ];
  for (const [bytes, compress, message] of cases) {
    const channel = channelOf(fed([bytes], { open: true }));
    channel.maxMessageSize = 100_000;
    channel.useFrames({ compress });
    assert.match((await outcomeOf(channel))[0], message);
  }
});

Deno.test("a WebSocket reads the frames of RFC 6455 §5.7 in any pieces, and answers a ping", async () => {
  const frames = hex("8105 48656c6c6f  0103 48656c  8902 6869  8002 6c6f  8802 03e8");
  for (const chunks of splitsOf(frames)) {
    const streams = fed(chunks);
    const channel = framedWebSocket(new StreamSocket(streams), "client");
    assert.deepEqual(await outcomeOf(channel), ["Hello", "Hello"]);
    assert.deepEqual(streams.writes.map((bytes) => bytes.toHex().slice(0, 4)), ["8a82", "8882"]);
  }
  const masked = fed([hex("8185 37fa213d 7f9f4d5158")]);
  const outcome = await outcomeOf(framedWebSocket(new StreamSocket(masked), "server"));
  assert.deepEqual(outcome, ["Hello", "The WebSocket's connection was lost"]);
});

Deno.test("a WebSocket refuses frames that break the rules", async () => {
  const cases = {
    "8181 00000000 61": /malformed/,
    "c100": /malformed/,
    "8300": /malformed/,
    "8000": /out of order/,
    "0100 8100": /out of order/,
    "0900": /malformed/,
    "897e": /malformed/,
    "8101 ff": /UTF-8/,
    "817f ffffffffffffffff": /"maxMessageSize"/,
    "0103 616161 0003": /"maxMessageSize"/,
    "8804 03f3 6e6f": /code 1011: "no"/,
  };
  for (const [digits, message] of Object.entries(cases)) {
    const channel = framedWebSocket(new StreamSocket(fed([hex(digits)], { open: true })), "client");
    channel.maxMessageSize = 5;
    assert.match((await outcomeOf(channel))[0], message, digits);
  }
});

const script = (code, more) => ({ command: Deno.execPath(), args: ["eval", code], ...more });

Deno.test("a child gets its folder and variables, and closing waits for it to exit", async () => {
  const code = `console.log(JSON.stringify([Deno.pid, Deno.cwd(), Deno.env.get("A")]));
    await Deno.stdin.readable.pipeTo(Deno.stdout.writable)`;
  const cwd = import.meta.dirname;
  const channel = await dial(script(code, { cwd, env: { A: "b" } }));
  const { take, closed } = watch(channel);
  for (const text of TEXTS) channel.send(text);
  const [first, ...rest] = await take(1 + TEXTS.length);
  const [pid, ...settings] = JSON.parse(first);
  assert.deepEqual([settings, rest], [[cwd, "b"], TEXTS]);
  channel.close();
  assert.equal(await closed, undefined);
  assert.throws(() => Deno.kill(pid, 0));
});

Deno.test("a child's last words come before the news of how it ended", async () => {
  const [last, news] = await outcomeOf(await dial(script("console.log(1); Deno.exit(3)")));
  assert.deepEqual([last, news.endsWith("exited with code 3")], ["1", true]);
  await assert.rejects(dial({ command: "/no/such/program" }), /Cannot start "\/no\/such\/program"/);
});

Deno.test("a worker that throws closes its channel, and leaves its parent running", async () => {
  const worker = new Worker("data:text/javascript,throw new Error('no')", { type: "module" });
  assert.match((await outcomeOf(channelOf(worker)))[0], /worker failed.*no/);
  worker.terminate();
});

Deno.test("dialling says what is wrong with a target, and shows no password", async () => {
  const place = `127.0.0.1:${freePort()}`;
  for (const scheme of ["tcp", "tls", "ws", "wss"]) {
    await assert.rejects(dial(`${scheme}://u:hunter2@${place}`), (error) => {
      assert.match(
        error.message,
        new RegExp(`^Cannot connect to ${place}: .*(ECONNREFUSED|refused)`),
      );
      return error.name === "TransportError" && !error.message.includes("hunter2");
    });
  }
  const wrong = ["tcp://u:hunter2@127.0.0.1", "tcp://127.0.0.1:1/a", "ftp://127.0.0.1", {}, null];
  for (const target of wrong) {
    await assert.rejects(dial(target), (e) => e instanceof TypeError && !/hunter2/.test(e.message));
  }
  await assert.rejects(dial(`ws://${place}`, { tls: {} }), /"tls" with ws:/);
});

Deno.test("a signal gives up dialling a server that says nothing", async () => {
  using silent = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  for (const scheme of ["tls", "ws"]) {
    const dialling = dial(`${scheme}://127.0.0.1:${silent.addr.port}`, {
      signal: AbortSignal.timeout(50),
    });
    await assert.rejects(dialling, { name: "TimeoutError" });
  }
});
