// The service of the session tests. Run as a program or a worker, it serves its parent.
import { Fault, remoteClass, RpcServer, withContext } from "../../rpc/server.ts";

export function makeService() {
  const events = [];
  const listeners = new Set();
  const gates = new Map();
  const gate = (name) => gates.get(name) ?? gates.set(name, Promise.withResolvers()).get(name);
  let produced = 0;

  class Counter {
    constructor(start = 0) {
      this.count = start;
    }
    static from(text) {
      return new Counter(Number(text));
    }
    static hidden() {}
    add(amount) {
      this.count += amount;
      return this;
    }
    value() {
      return this.count;
    }
    async slowValue(name) {
      await gate(name).promise;
      return this.isDisposed ? "disposed" : this.count;
    }
    caller(call) {
      return call.method;
    }
    secret() {
      return "secret";
    }
    [Symbol.dispose]() {
      this.isDisposed = true;
      events.push(`disposed ${this.count}`);
    }
  }

  class Registry {
    names = [];
    add(name) {
      return this.names.push(name);
    }
  }

  const shared = new Counter(1000);
  return {
    application: "tests",
    version: "1.10",
    exposeErrors: true,
    log: () => {},
    classes: {
      Counter: remoteClass(Counter, {
        methods: ["add", "value", "slowValue"],
        withContext: ["caller"],
        statics: ["from"],
      }),
      Registry: remoteClass(Registry, { methods: ["add"], singleton: true }),
    },
    methods: {
      pid: () => Deno.pid,
      echo: (value) => value,
      math: { add: (a, b) => a + b },
      note: (event) => void events.push(event),
      events: () => events.splice(0),
      wait: (name) => gate(name).promise,
      open: (name, value) => gate(name).resolve(value),
      fault: (code, data) => new Fault(code, "It went wrong", { data, cause: "private" }),
      fail: () => {
        throw Object.assign(new RangeError("Too far", { cause: 1 }), { code: "E1" });
      },
      nested: () => new Map([[1n, new Set([NaN])]]),
      unsendable: () => ({ shared, items: [1, Symbol()] }),
      hang: withContext((call) =>
        new Promise((resolve) => {
          call.signal.addEventListener("abort", () => {
            events.push(call.signal.reason.name);
            resolve(new Counter(-1));
          });
        })
      ),
      held: withContext((call) => call.connection.session.references.map((r) => r.owner).sort()),
      about: withContext((call) => call.connection.session.peer),
      askBack: withContext((call, ...params) => call.connection.session.call(...params)),
      createBack: withContext(async (call, name) => {
        using object = await call.connection.session.create(name);
        return await object.greet();
      }),
      leave: withContext((call) => void call.connection.close({ timeout: 0 })),
      shared: () => shared,
      total: (...counters) => counters.reduce((sum, counter) => sum + counter.count, 0),
      async apply(callback, ...params) {
        using held = callback;
        return await held(...params);
      },
      adder: (a) => (b) => a + b,
      on: (listener) => listeners.add(listener).size,
      off(listener, arrivals) {
        for (let i = 0; i < arrivals; i++) listener[Symbol.dispose]();
        return listeners.delete(listener);
      },
      emit: (event) => Promise.all([...listeners].map((listener) => listener(event))),
      async *count(limit, failure) {
        produced = 0;
        try {
          while (produced < limit) yield produced++;
          if (failure) throw new TypeError(failure);
        } finally {
          events.push("stopped");
        }
      },
      produced: () => produced,
      bytes: (size) => new Blob([new Uint8Array(size).fill(7)]).stream(),
      collect: (stream) => Array.fromAsync(stream),
    },
  };
}

if (typeof WorkerGlobalScope !== "undefined") new RpcServer(makeService()).accept(self);
else if (import.meta.main) {
  const { listen } = await import("../../rpc/listen.ts");
  await listen(new RpcServer(makeService()), "stdio:");
}
