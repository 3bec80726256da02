// The two processes of each side of bench/session.ts: `SIDE` serves, and `SIDE URL` calls. For
// each line `IN_FLIGHT MILLISECONDS` that the caller reads, it prints its calls a second.
import assert from "node:assert/strict";
import { once } from "node:events";
import process from "node:process";
import { createInterface } from "node:readline";
import { connect } from "../rpc/client.ts";
import { listen } from "../rpc/listen.ts";
import { RpcServer } from "../rpc/server.ts";
import { npmPeer } from "../tests/peers/load.ts";

const methods = { add: (a, b) => a + b };

async function serveWs(accept) {
  const { WebSocketServer } = await npmPeer("ws");
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0 }).on("connection", accept);
  await once(server, "listening");
  return `ws://127.0.0.1:${server.address().port}`;
}

async function dialWs(url) {
  const socket = new (await npmPeer("ws")).WebSocket(url);
  await once(socket, "open");
  return socket;
}

const tagwireAt = (url) => ({
  serve: async () => (await listen(new RpcServer({ methods }), url)).url,
  async dial(target) {
    const api = await connect(target);
    return (a, b) => api.remote.add(a, b);
  },
});

async function birpcOn(socket, functions) {
  return (await npmPeer("birpc")).createBirpc(functions, {
    post: (text) => socket.send(text),
    on: (receive) => socket.on("message", receive),
    serialize: JSON.stringify,
    deserialize: (data) => JSON.parse(data),
  });
}

/** No library: the same JSON, a table of promises, and no checks. */
const bareOn = (serveLinks, dialLink) => ({
  serve: () =>
    serveLinks((link) =>
      link.listen((text) => {
        const { id, params } = JSON.parse(text);
        link.send(JSON.stringify({ jsonrpc: "2.0", id, result: methods.add(...params) }));
      })
    ),
  async dial(url) {
    const link = await dialLink(url);
    const pending = new Map();
    let id = 0;
    link.listen((text) => {
      const { id, result } = JSON.parse(text);
      pending.get(id)(result);
      pending.delete(id);
    });
    return (...params) =>
      new Promise((resolve) => {
        pending.set(++id, resolve);
        link.send(JSON.stringify({ jsonrpc: "2.0", id, method: "add", params }));
      });
  },
});

const wsLink = (socket) => ({
  send: (text) => socket.send(text),
  listen: (receive) => socket.on("message", receive),
});

/** On the same kind of socket as ours. The lines of one tick share a write, as ours do. */
function tcpLink(conn) {
  const [encoder, decoder] = [new TextEncoder(), new TextDecoder()];
  let unsent = "";
  async function flush() {
    const bytes = encoder.encode(unsent);
    unsent = "";
    assert.equal(await conn.write(bytes), bytes.length);
  }
  conn.setNoDelay(true);
  return {
    send(text) {
      if (unsent === "") Promise.resolve().then(flush);
      unsent += `${text}\n`;
    },
    async listen(receive) {
      const buffer = new Uint8Array(1 << 16);
      let rest = "";
      for (let length; (length = await conn.read(buffer)) !== null;) {
        const lines = (rest + decoder.decode(buffer.subarray(0, length))).split("\n");
        rest = lines.pop();
        lines.forEach((line) => receive(line));
      }
    },
  };
}

const SIDES = {
  "tagwire-ws": tagwireAt("ws://127.0.0.1:0"),
  "tagwire-tcp": tagwireAt("tcp://127.0.0.1:0"),
  "tagwire-on-ws": {
    serve() {
      const server = new RpcServer({ methods });
      return serveWs((socket) => server.accept(socket));
    },
    dial: async (url) => tagwireAt(url).dial(await dialWs(url)),
  },
  "birpc": {
    serve: () => serveWs((socket) => void birpcOn(socket, methods)),
    async dial(url) {
      const rpc = await birpcOn(await dialWs(url), {});
      return (a, b) => rpc.add(a, b);
    },
  },
  "capnweb": {
    async serve() {
      const { newWebSocketRpcSession, RpcTarget } = await npmPeer("capnweb");
      class Api extends RpcTarget {
        add(a, b) {
          return a + b;
        }
      }
      return serveWs((socket) => newWebSocketRpcSession(socket, new Api()));
    },
    async dial(url) {
      const api = (await npmPeer("capnweb")).newWebSocketRpcSession(await dialWs(url));
      return (a, b) => api.add(a, b);
    },
  },
  "bare-ws": bareOn(
    (accept) => serveWs((socket) => accept(wsLink(socket))),
    async (url) => wsLink(await dialWs(url)),
  ),
  "bare-tcp": bareOn(
    (accept) => {
      const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
      listener.accept().then((conn) => accept(tcpLink(conn)));
      return `tcp://127.0.0.1:${listener.addr.port}`;
    },
    async (url) => tcpLink(await Deno.connect({ hostname: "127.0.0.1", port: +new URL(url).port })),
  ),
};

/** Calls a second with so many in flight. Every answer is checked. */
async function rateOf(add, inFlight, milliseconds) {
  const start = performance.now();
  let calls = 0;
  let isOver = false;
  setTimeout(() => isOver = true, milliseconds);
  await Promise.all(Array.from({ length: inFlight }, async () => {
    for (let n = 0; !isOver; n++, calls++) {
      if (await add(n, 1) !== n + 1) assert.fail("A wrong sum");
    }
  }));
  return calls / (performance.now() - start) * 1000;
}

const [side, url] = Deno.args;
if (url === undefined) console.log(await SIDES[side].serve());
else {
  const add = await SIDES[side].dial(url);
  // By count, so that a slow side or a busy machine does not leave the code less compiled.
  for (let n = 0; n < 100; n++) await Promise.all(Array.from({ length: 100 }, () => add(n, 1)));
  for (let n = 0; n < 3000; n++) await add(n, 1);
  for await (const line of createInterface({ input: process.stdin })) {
    console.log(`${await rateOf(add, ...line.split(" ").map(Number))}`);
  }
  Deno.exit();
}
