// The one behaviour suite, over every transport.
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { connect, TransportError } from "../../rpc/client.ts";
import { listen } from "../../rpc/listen.ts";
import { RpcServer } from "../../rpc/server.ts";
import { eventually, tempFolder } from "../runtimes/_process.ts";
import { BEHAVIOURS, CLIENT_OPTIONS } from "./session_behaviours.ts";
import { authority } from "./_certificates.ts";
import { makeService } from "./session_service.ts";

const SERVICE = new URL("./session_service.ts", import.meta.url);
const { ca, issue } = await authority();
const certificate = await issue();
const trust = { tls: { ca } };

const at = (url, listenOptions, options) => async (stack) => {
  const listener = stack.use(await listen(new RpcServer(makeService()), url, listenOptions));
  return [listener.url, options];
};

/** Each starts a server, and gives what `connect` needs to reach it. */
const TRANSPORTS = {
  "WebSocket": at("ws://127.0.0.1:0"),
  "WebSocket with TLS": at("wss://127.0.0.1:0", certificate, trust),
  "WebSocket of Deno.serve"(stack) {
    const options = { hostname: "127.0.0.1", port: 0, onListen() {} };
    const { addr } = stack.use(Deno.serve(options, new RpcServer(makeService()).fetch));
    return [new WebSocket(`ws://127.0.0.1:${addr.port}`)];
  },
  "TCP": at("tcp://127.0.0.1:0"),
  "TLS": at("tls://127.0.0.1:0", certificate, trust),
  "TCP that starts TLS": at("tcp://127.0.0.1:0", certificate, { ...trust, startTls: true }),
  "a Unix socket": (stack) => at(`unix://${stack.use(tempFolder()).path}/rpc.sock`)(stack),
  "a child process": () => [{
    command: Deno.execPath(),
    args: ["run", "-A", "--no-check", fileURLToPath(SERVICE)],
  }],
  "a MessagePort"() {
    const { port1, port2 } = new MessageChannel();
    new RpcServer(makeService()).accept(port1);
    return [port2];
  },
  "a worker": (stack) => [
    stack.adopt(new Worker(SERVICE, { type: "module" }), (worker) => worker.terminate()),
  ],
  "Web Streams"() {
    const [up, down] = [new TransformStream(), new TransformStream()];
    new RpcServer(makeService()).accept({ readable: up.readable, writable: down.writable });
    return [{ readable: down.readable, writable: up.writable }];
  },
};

const JSON_LINES = {};
const CBOR = { encoding: "cbor" };
const COMPRESSED = { encoding: "cbor", compress: true };
const RUNS = [
  ...Object.keys(TRANSPORTS).map((transport) => [transport, JSON_LINES]),
  ["TCP", CBOR],
  ["TCP", { compress: true }],
  ["TCP that starts TLS", COMPRESSED],
  ["WebSocket", COMPRESSED],
  ["WebSocket of Deno.serve", CBOR],
  ["a MessagePort", CBOR],
];

for (const [transport, framing] of RUNS) {
  const how = `${framing.encoding ?? "json"}${framing.compress ? ", compressed" : ""}`;
  Deno.test(`over ${transport} (${how})`, async (t) => {
    await using stack = new AsyncDisposableStack();
    const [target, options] = await TRANSPORTS[transport](stack);
    const errors = [];
    const onError = (error) => errors.push(error);
    await using api = await connect(target, { ...CLIENT_OPTIONS, ...options, ...framing, onError });
    assert.equal(api.secure, transport.includes("TLS"));

    for (const [name, behaviour] of Object.entries(BEHAVIOURS)) {
      await t.step(name, async () => {
        await api.remote.events();
        await behaviour(api);
        const left = async () => [api.pending, api.references, await api.remote.held()].flat();
        await eventually(async () => (await left()).length === 0, () => "References are left");
      });
    }

    await t.step("when the connection goes, pending and later calls reject", async () => {
      const counter = await api.create("Counter");
      const stream = await api.remote.count(Infinity);
      const pending = api.remote.wait("never");
      api.notify("leave");
      await assert.rejects(pending, TransportError);
      await assert.rejects(api.remote.echo(1), TransportError);
      await assert.rejects(counter.value(), TransportError);
      await assert.rejects(Array.fromAsync(stream), TransportError);
      assert.deepEqual(errors, [await api.closed]);
      assert.deepEqual([api.connected, api.pending, api.references], [false, [], []]);
    });
  });
}
