// Both ends of a channel on each transport, and ways to watch them.
import { serveHttp as serveWithDeno } from "../../rpc/listen/_deno.ts";
import { serveHttp as serveWithNode } from "../../rpc/listen/_node.ts";
import { channelOf, dial } from "../../rpc/transport/_dial.ts";
import { socketChannel } from "../../rpc/transport/_socket_carrier.ts";
import { upgradeWebSocket } from "../../rpc/transport/_upgrade.ts";
import { listenSocket } from "../../rpc/transport/_net.ts";
import { tempFolder } from "../runtimes/_process.ts";
import { authority } from "./_certificates.ts";

export const LOOPBACK = { hostname: "127.0.0.1", port: 0 };

/** Starts a channel, and keeps what happens on it. */
export function watch(channel, hooks = {}) {
  const closed = Promise.withResolvers();
  const messages = [];
  let wake = () => {};
  let isClosed = false;
  channel.start({
    ...hooks,
    message: (message) => (messages.push(message), hooks.message?.(message), wake()),
    close: (error) => (isClosed = true, closed.resolve(error), wake()),
  });
  async function take(count = 1) {
    while (messages.length < count) {
      if (isClosed) throw new Error("It closed first", { cause: await closed.promise });
      await new Promise((resolve) => wake = resolve);
    }
    return messages.splice(0, count);
  }
  return { messages, take, closed: closed.promise };
}

function pair(client, server, cleanUp = () => {}) {
  const dispose = async () => (client.abort(), server.abort(), await cleanUp());
  return { client, server, [Symbol.asyncDispose]: dispose };
}

/** Listens, and connects with `open(port)`. */
export async function socketPair(open, options, address = LOOPBACK, cleanUp = () => {}) {
  const { promise, resolve } = Promise.withResolvers();
  const listener = await listenSocket(address, resolve, options);
  const client = await open(listener.port);
  return pair(client, socketChannel(await promise), () => listener.close().then(cleanUp));
}

async function webSocketPair(serve, open) {
  const { promise, resolve } = Promise.withResolvers();
  const binding = await serve(LOOPBACK, (request, env) => {
    const { response, channel } = upgradeWebSocket(request, env, false);
    resolve(channel);
    return Promise.resolve(response);
  });
  return pair(await open(`ws://127.0.0.1:${binding.port}/`), await promise, binding.drain);
}

/** Those whose server can stop a peer from sending. */
export const HOLDING_PAIRS = {
  "TCP": () => socketPair((port) => dial(`tcp://127.0.0.1:${port}`), { native: true }),
  "TCP of node:net": () => socketPair((port) => dial(`tcp://127.0.0.1:${port}`, { tls: {} })),
  async "TLS"() {
    const { ca, issue } = await authority();
    const open = (port) => dial(`tls://127.0.0.1:${port}`, { tls: { ca } });
    return await socketPair(open, { secure: true, tls: await issue() });
  },
  "a Unix socket"() {
    const folder = tempFolder();
    const path = `${folder.path}/s`;
    return socketPair(() => dial(`unix://${path}`), {}, { path }, folder[Symbol.dispose]);
  },
  "streams"() {
    const [up, down] = [new TransformStream(), new TransformStream()];
    return pair(
      channelOf({ readable: down.readable, writable: up.writable }),
      channelOf({ readable: up.readable, writable: down.writable }),
    );
  },
  "a Deno.Conn": () =>
    socketPair(async (port) => channelOf(await Deno.connect({ ...LOOPBACK, port }))),
  "a WebSocket": () => webSocketPair(serveWithNode, dial),
  "a WebSocket from Deno's own": () =>
    webSocketPair(serveWithNode, (url) => channelOf(new WebSocket(url))),
};

export const PAIRS = {
  ...HOLDING_PAIRS,
  "a WebSocket to Deno's own": () => webSocketPair(serveWithDeno, dial),
  "a MessagePort"() {
    const { port1, port2 } = new MessageChannel();
    return pair(channelOf(port1), channelOf(port2));
  },
};

/** A channel whose peer sends the given chunks and then ends, or with `open` does not. */
export function fed(chunks, { open = false } = {}) {
  const readable = new ReadableStream({
    start(controller) {
      for (const chunk of chunks) {
        controller.enqueue(
          typeof chunk === "string" ? new TextEncoder().encode(chunk) : chunk.slice(),
        );
      }
      if (!open) controller.close();
    },
  });
  const writes = [];
  const writable = new WritableStream({ write: (bytes) => void writes.push(bytes) });
  return { readable, writable, writes };
}
