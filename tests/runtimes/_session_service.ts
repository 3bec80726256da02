// A service with callbacks and objects, and a use of it, for any runtime. It is a Worker too.
import { connect } from "../../rpc/client.ts";
import { remoteClass, RpcServer } from "../../rpc/server.ts";

let alive = 0;

class Counter {
  constructor(count) {
    this.count = count;
    alive++;
  }
  add(step) {
    return this.count += step;
  }
  [Symbol.dispose]() {
    alive--;
  }
}

export const service = {
  log() {},
  classes: { Counter: remoteClass(Counter, { methods: ["add"] }) },
  methods: {
    echo: (value) => value,
    alive: () => alive,
    twice: async (callback) => [await callback(1), await callback(2)],
    read: (counter) => counter.count,
    async *pieces(count) {
      while (count-- > 0) yield new Uint8Array(100_000);
    },
    exercise: (url, options) => exercise(url, options),
  },
};

/** What `exercise` gives. */
export const EXPECTED = "10,20 7 7 1 0 40000:5:1 400000";

export const ENCODINGS = [{}, { encoding: "cbor", compress: true }];

/** Uses callbacks, an object, values that JSON lacks and a stream. */
export async function exercise(target, options) {
  const api = await connect(target, options);
  const seen = [await api.remote.twice((n) => n * 10)];
  const counter = await api.create("Counter", 5);
  seen.push(await counter.add(2), await api.remote.read(counter), await api.remote.alive());
  counter[Symbol.dispose]();
  seen.push(await api.remote.alive());
  const [text, map] = await api.remote.echo(["я".repeat(40_000), new Map([[5n, new Date(1)]])]);
  seen.push([text.length, [...map.keys()], map.get(5n).getTime()].join(":"));
  let total = 0;
  for await (const piece of await api.remote.pieces(4)) total += piece.length;
  await api.close();
  return [...seen, total].join(" ");
}

export { connect, RpcServer };

export default { fetch: (request, env) => new RpcServer(service).fetch(request, env) };
