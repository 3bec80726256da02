// What a session does, whatever carries it. Each is given a session with session_service.ts.
import assert from "node:assert/strict";
import { Fault, FaultCode, TimeoutError, twinOf } from "../../rpc/client.ts";
import { remoteClass } from "../../rpc/server.ts";
import { eventually } from "../runtimes/_process.ts";

class Greeter {
  greet() {
    return "hello";
  }
}

export const CLIENT_OPTIONS = {
  application: "tests",
  version: "1.9",
  methods: { double: (n) => 2 * n },
  classes: { Greeter: remoteClass(Greeter, { methods: ["greet"] }) },
  log: () => {},
};

export const VALUES = [
  [undefined, null, true, 0, -0, 1.5, NaN, Infinity, -Infinity, 2 ** 53, 1e300],
  ["", "é😀\n\r\u2028\0", "x".repeat(100_000)],
  [0n, -1n, 2n ** 64n, -(2n ** 200n)],
  [new Uint8Array(0), new Uint8Array([0, 10, 255]), new Date(0), new Date(-8.64e15)],
  new Map([[1n, new Set([NaN])], [{ a: [1] }, undefined], [[1, [2]], [3]]]),
  { a: undefined, "": [[]], $: "date", value: { $: { $: 1 } } },
  JSON.parse('{"__proto__": {"polluted": 1}, "constructor": 2}'),
];

/** Waits until the service has noted exactly these events. */
async function expectEvents(api, expected) {
  const seen = [];
  await eventually(async () => seen.push(...await api.remote.events()) >= expected.length);
  assert.deepEqual(seen, expected);
}

export const BEHAVIOURS = {
  async "methods are called by name and through a proxy"(api) {
    assert.equal(await api.call("math.add", 2, 3), 5);
    assert.equal(await api.remote.math.add(2, 3), 5);
    await assert.rejects(api.call("toString"), { code: FaultCode.MethodNotFound });
    api.notify("note", "unanswered");
    await expectEvents(api, ["unanswered"]);
    assert.deepEqual(
      await api.call("system.multicall", [{ methodName: "nested" }, {
        methodName: "fault",
        params: [4],
      }]),
      [[new Map([[1n, new Set([NaN])]])], { faultCode: 4, faultString: "It went wrong" }],
    );
  },

  async "values survive"(api) {
    for (const value of [...VALUES, undefined]) {
      assert.deepEqual(await api.remote.echo(value), value);
    }
    assert.ok(Number.isNaN((await api.remote.echo(new Date(NaN))).getTime()));
    assert.equal({}.polluted, undefined);
  },

  async "errors and built-in types arrive whole"(api) {
    const error = await api.remote.fail().catch((error) => error);
    assert.ok(error instanceof RangeError);
    assert.deepEqual([error.message, error.cause, error.code], ["Too far", 1, "E1"]);
    assert.deepEqual(await api.remote.nested(), new Map([[1n, new Set([NaN])]]));
    const odd = Object.assign(new Error("outer", { cause: new TypeError("inner") }), {
      name: "Odd",
    });
    const back = await api.remote.echo(new AggregateError([odd], "all"));
    assert.deepEqual([back.errors[0].name, back.errors[0].cause], ["Odd", new TypeError("inner")]);
    for (const code of [4, "E4"]) {
      const fault = await api.remote.fault(code, 5n).catch((error) => error);
      assert.ok(fault instanceof Fault);
      assert.deepEqual([fault.code, fault.data, fault.cause], [code, 5n, undefined]);
    }
  },

  async "a value with no form fails its own call and holds nothing"(api) {
    const cycle = { callback() {} };
    cycle.self = cycle;
    await assert.rejects(api.remote.echo(cycle), /params\[0\]\.self\.self.*contains itself/);
    await assert.rejects(api.remote.echo([new WeakMap()]), /params\[0\]\[0\]: .* of WeakMap/);
    await assert.rejects(api.remote.unsendable(), /result\.items\[1\]: a symbol/);
    await assert.rejects(api.remote.echo(new Uint8Array(9 << 20)), /"maxMessageSize"/);
  },

  async "calls are answered in any order"(api) {
    const first = api.remote.wait("order");
    const sums = await Promise.all(
      Array.from({ length: 200 }, (_, i) => api.remote.math.add(i, 1)),
    );
    assert.deepEqual(sums, Array.from({ length: 200 }, (_, i) => i + 1));
    assert.deepEqual(api.pending, [{ method: "wait", params: ["order"], result: first }]);
    await api.remote.open("order", "last");
    assert.equal(await first, "last");
  },

  async "the server calls the client's methods and classes"(api) {
    assert.equal(await api.remote.askBack("double", 21), 42);
    assert.equal(await api.remote.createBack("Greeter"), "hello");
  },

  async "a time-out and a signal reach the handler, and a late result is released"(api) {
    await assert.rejects(api.request("hang", [], { timeout: 5 }), TimeoutError);
    await expectEvents(api, ["TimeoutError"]);
    const controller = new AbortController();
    const call = api.proxy({ signal: controller.signal }).hang();
    controller.abort(new Error("No longer wanted"));
    await assert.rejects(call, /No longer wanted/);
    await expectEvents(api, ["AbortError"]);
    await assert.rejects(api.request("note", ["sent"], controller), /No longer wanted/);
    using counter = await api.create("Counter", 3);
    await assert.rejects(api.bind(counter, { timeout: 5 }).slowValue("bound"), TimeoutError);
    await api.remote.open("bound");
    counter[Symbol.dispose]();
    await expectEvents(api, ["disposed 3"]);
  },

  async "a call can give a status"(api) {
    assert.deepEqual(await api.tryCall("echo", 1), { ok: true, value: 1 });
    const { ok, error } = await api.tryCall("fault", 9);
    assert.deepEqual([ok, error.code], [false, 9]);
  },

  async "wait() waits for some calls or all"(api) {
    const [a, b] = [api.remote.wait("a"), api.remote.wait("b")];
    assert.equal(await api.wait({ timeout: 5 }), false);
    const one = api.wait({ count: 1 });
    api.notify("open", "b");
    assert.deepEqual([await one, await api.wait({ calls: [b] })], [true, true]);
    assert.deepEqual(api.pending.map((call) => call.result), [a]);
    api.notify("open", "a");
    assert.deepEqual([await api.wait(), api.pending], [true, []]);
  },

  async "no session, proxy or stub is thenable"(api) {
    using counter = await api.create("Counter");
    for (const value of [api, api.remote, api.remote.math, api.classes.Counter, counter]) {
      assert.equal(await (async () => await value)(), value);
    }
    assert.equal(JSON.stringify([api.remote, counter]), "[{},{}]");
    assert.deepEqual(api.pending, []);
    counter[Symbol.dispose]();
    await expectEvents(api, ["disposed 0"]);
  },

  async "objects are created, called, passed back and released"(api) {
    const counter = await api.create("Counter", 5);
    {
      using held = counter;
      using other = await api.classes.Counter.from("10");
      assert.equal(await held.add(2), held);
      assert.deepEqual([await held.value(), await held.caller()], [7, "Counter.caller"]);
      assert.equal(await api.remote.total(held, other), 17);
      assert.deepEqual(api.references.map((r) => [r.owner, r.className]), [
        ["remote", "Counter"],
        ["remote", "Counter"],
      ]);
    }
    // Only what a caller created is disposed of.
    await expectEvents(api, ["disposed 7"]);
    await assert.rejects(counter.value(), { code: FaultCode.UnknownReference });
    await assert.rejects(api.remote.total(counter), /has been released/);
  },

  async "nothing inherited or unlisted is reachable"(api) {
    using counter = await api.remote.shared();
    const [{ id }] = api.references;
    assert.equal(counter.secret, undefined);
    const missing = { code: FaultCode.MethodNotFound };
    for (const name of ["secret", "count", "constructor", "__proto__", "valueOf", "from"]) {
      await assert.rejects(api.call("rpc.invoke", id, name), missing);
    }
    for (const name of ["hidden", "call", "prototype", "add"]) {
      await assert.rejects(api.call("rpc.static", "Counter", name), missing);
    }
    for (const name of ["Object", "__proto__"]) await assert.rejects(api.create(name), missing);
    await assert.rejects(api.call("rpc.apply", id), { code: FaultCode.UnknownReference });
  },

  async "a singleton is made once"(api) {
    using first = await api.create("Registry");
    using second = await api.classes.Registry.new();
    assert.deepEqual([await first.add("a"), await second.add("b")], [1, 2]);
  },

  async "a release that crosses a message or a running call is safe"(api) {
    const first = await api.remote.shared();
    const again = api.remote.shared();
    first[Symbol.dispose]();
    api.notify("echo");
    using second = await again;
    assert.equal(await second.value(), 1000);

    const counter = await api.create("Counter", 4);
    const running = counter.slowValue("crossing");
    counter[Symbol.dispose]();
    await api.remote.open("crossing");
    assert.equal(await running, 4);
    await expectEvents(api, ["disposed 4"]);
  },

  async "a local class delegates to its twin"(api) {
    class Tally extends twinOf("Counter", ["add", "value"]) {
      async twice() {
        return 2 * await this.value();
      }
    }
    {
      using tally = new Tally(api, 1);
      assert.equal(await tally.add(2), tally);
      assert.deepEqual([await tally.twice(), await api.remote.total(tally)], [6, 3]);
      assert.equal(tally.slowValue, undefined);
    }
    await expectEvents(api, ["disposed 3"]);
  },

  async "functions travel both ways and keep their identity"(api) {
    assert.equal(await api.remote.apply((a, b) => api.remote.math.add(a, b), 1, 2), 3);
    await assert.rejects(api.remote.apply(() => JSON.parse("{")), SyntaxError);
    using addTen = await api.remote.adder(10);
    assert.equal(await addTen(5), 15);
    const listener = (event) => `heard ${event}`;
    assert.deepEqual([await api.remote.on(listener), await api.remote.on(listener)], [1, 1]);
    assert.deepEqual(await api.remote.emit("x"), ["heard x"]);
    assert.equal(await api.remote.echo(listener), listener);
    assert.equal(await api.wait({ references: true, timeout: 5 }), false);
    assert.equal(await api.remote.off(listener, 4), true);
    assert.equal(await api.wait({ references: true }), true);
  },

  async "streams flow both ways"(api) {
    assert.deepEqual(await Array.fromAsync(await api.remote.count(300)), [...Array(300).keys()]);
    const bytes = await new Response(await api.remote.bytes(300_000)).bytes();
    assert.ok(bytes.length === 300_000 && bytes.every((byte) => byte === 7));
    assert.deepEqual(await api.remote.collect(ReadableStream.from(VALUES)), VALUES);
    const got = [];
    await assert.rejects(async () => {
      for await (const item of await api.remote.count(3, "Broken")) got.push(item);
    }, new TypeError("Broken"));
    assert.deepEqual(got, [0, 1, 2]);
    await expectEvents(api, ["stopped", "stopped"]);
  },

  async "a stream's source waits for its reader, and stops when that leaves"(api) {
    const reader = (await api.remote.count(Infinity)).getReader();
    for (let i = 0; i < 200; i++) assert.equal((await reader.read()).value, i);
    for (let i = 0; i < 5; i++) assert.ok(await api.remote.produced() <= 200 + 64);
    await reader.cancel();
    await expectEvents(api, ["stopped"]);
  },

  async "each side reads the other's versions"(api) {
    const { version } = JSON.parse(
      Deno.readTextFileSync(new URL("../../deno.json", import.meta.url)),
    );
    const side = { protocol: 1, software: `tagwire/${version}`, application: "tests" };
    assert.deepEqual(api.peer, { ...side, version: "1.10" });
    assert.deepEqual(api.local, { ...side, version: "1.9" });
    assert.deepEqual(await api.remote.about(), api.local);
  },
};
