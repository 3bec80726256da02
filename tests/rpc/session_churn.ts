// Makes many calls with callbacks, and prints the heap after each tenth and the tables at the end.
// It needs --v8-flags=--expose-gc. Half of the callbacks, an object and a stream in each tenth are
// left to the collector.
import assert from "node:assert/strict";
import { connect } from "../../rpc/client.ts";
import { listen } from "../../rpc/listen.ts";
import { remoteClass, RpcServer } from "../../rpc/server.ts";
import { eventually } from "../runtimes/_process.ts";

const IN_FLIGHT = 100;
const calls = Number(Deno.args[0]);
let disposed = 0;

class Thing {
  [Symbol.dispose] = () => disposed++;
}

const server = new RpcServer({
  classes: { Thing: remoteClass(Thing, {}) },
  methods: {
    async apply(callback, n) {
      using _held = n % 2 === 0 ? callback : null;
      return await callback(n);
    },
    async *endless() {
      while (true) yield 0;
    },
  },
});
await using listener = await listen(server, "tcp://127.0.0.1:0");
await using api = await connect(listener.url);
const tables = () => [api, server.connections[0].session].map((side) => side.references.length);

async function tenth() {
  await api.create("Thing");
  await (await api.remote.endless()).getReader().read();
  await Promise.all(Array.from({ length: IN_FLIGHT }, async () => {
    for (let n = 0; n < calls / 10 / IN_FLIGHT; n++) {
      assert.equal(await api.remote.apply((n) => n + 1, n), n + 1);
    }
  }));
}

const heaps = [];
for (let round = 0; round < 10; round++) {
  await tenth();
  await eventually(() => (globalThis.gc(), tables().every((size) => size === 0)), tables);
  globalThis.gc();
  heaps.push(Deno.memoryUsage().heapUsed);
}
console.log(JSON.stringify({ heaps, tables: tables(), disposed }));
