// What goes over the wire, as a peer that is not ours sees it.
import assert from "node:assert/strict";
import { connect, FaultCode, TimeoutError, TransportError } from "../../rpc/client.ts";
import { listen } from "../../rpc/listen.ts";
import { RpcServer } from "../../rpc/server.ts";
import { eventually } from "../runtimes/_process.ts";
import { dialTcp, greeted, lines, sessionWith, streamsTo } from "./session_peers.ts";
import { makeService } from "./session_service.ts";

const call = (method, params, id) => JSON.stringify({ jsonrpc: "2.0", method, params, id });
const result = (result, id) => ({ jsonrpc: "2.0", result, id });
const error = (code, id) => ({ jsonrpc: "2.0", error: { code }, id });
const INVALID = error(-32600, null);

/** §7 of JSON-RPC 2.0. The texts of errors are not fixed by it, so only codes are compared. */
const EXAMPLES = [
  [call("subtract", [42, 23], 1), result(19, 1)],
  [call("subtract", [23, 42], 2), result(-19, 2)],
  [call("subtract", { subtrahend: 23, minuend: 42 }, 3), result(19, 3)],
  [call("subtract", { minuend: 42, subtrahend: 23 }, 4), result(19, 4)],
  [call("update", [1, 2, 3, 4, 5])],
  [call("foobar")],
  [call("foobar", undefined, "1"), error(-32601, "1")],
  ['{"jsonrpc": "2.0", "method": "foobar, "params": "bar", "baz]', error(-32700, null)],
  ['{"jsonrpc": "2.0", "method": 1, "params": "bar"}', INVALID],
  [`[${call("sum", [1, 2, 4], "1")}, {"jsonrpc": "2.0", "method"]`, error(-32700, null)],
  ["[]", INVALID],
  ["[1]", [INVALID]],
  ["[1,2,3]", [INVALID, INVALID, INVALID]],
  [
    `[${[
      call("sum", [1, 2, 4], "1"),
      call("notify_hello", [7]),
      call("subtract", [42, 23], "2"),
      '{"foo": "boo"}',
      call("foo.get", { name: "myself" }, "5"),
      call("get_data", undefined, "9"),
    ]}]`,
    [result(7, "1"), result(19, "2"), INVALID, error(-32601, "5"), result(["hello", 5], "9")],
  ],
  [`[${call("notify_sum", [1, 2, 4])}, ${call("notify_hello", [7])}]`],
];

function withoutMessages(answer) {
  if (Array.isArray(answer)) return answer.map(withoutMessages);
  if (answer.error === undefined) return answer;
  assert.equal(typeof answer.error.message, "string");
  return { ...answer, error: { code: answer.error.code } };
}

Deno.test("the examples of JSON-RPC 2.0 get their answers, on a socket and over HTTP", async () => {
  const notified = [];
  const note = (...params) => void notified.push(params);
  const server = new RpcServer({
    methods: {
      subtract: (a, b) => b === undefined ? a.minuend - a.subtrahend : a - b,
      sum: (...terms) => terms.reduce((a, b) => a + b),
      get_data: () => ["hello", 5],
      update: note,
      notify_hello: note,
      notify_sum: note,
    },
  });
  await using listener = await listen(server, "tcp://127.0.0.1:0");
  await using peer = lines(await dialTcp(listener.url));
  for (const [request, expected] of EXAMPLES) {
    await peer.write(request);
    if (expected) assert.deepEqual(withoutMessages(await peer.read()), expected, request);
    else assert.deepEqual(await peer.ask("sum", [8]), result(8, 1));
    const headers = { "content-type": "application/json" };
    const init = { method: "POST", headers, body: request };
    const text = await (await server.fetch(new Request("http://localhost/", init))).text();
    assert.deepEqual(text ? withoutMessages(JSON.parse(text)) : undefined, expected, request);
  }
  assert.equal(notified.length, 2 * 4);
});

Deno.test("a plain client gets plain JSON, and its answers after it has stopped sending", async () => {
  const late = () => new Promise((resolve) => setTimeout(resolve, 10, new Date(0)));
  const server = new RpcServer({ methods: { late, echo: (value) => value } });
  await using listener = await listen(server, "tcp://127.0.0.1:0");
  const socket = await dialTcp(listener.url);
  const marker = { $: "function", id: 1 };
  await socket.write(
    new TextEncoder().encode(`${call("late", [], 1)}\r\n${call("echo", [marker], 2)}`),
  );
  await socket.closeWrite();
  const answers = (await new Response(socket.readable).text()).trim().split("\n");
  assert.deepEqual(answers.map((line) => JSON.parse(line)).sort((a, b) => a.id - b.id), [
    result("1970-01-01T00:00:00.000Z", 1),
    result(marker, 2),
  ]);
});

Deno.test("the exchange in docs/session_protocol.md is what the server does", async () => {
  const page = Deno.readTextFileSync(new URL("../../docs/session_protocol.md", import.meta.url));
  const steps = [...page.matchAll(/^(-->|<--) (.*)$/gm)];
  assert.ok(steps.length > 10);
  await using server = new RpcServer(makeService());
  await using peer = await greeted(streamsTo(server));
  for (const [, arrow, text] of steps) {
    if (arrow === "-->") await peer.write(text);
    else assert.deepEqual(await peer.read(), JSON.parse(text));
  }
});

Deno.test("a flawed call fails alone, and the references in it are released", async () => {
  await using server = new RpcServer({ ...makeService(), maxDepth: 5 });
  await using peer = await greeted(streamsTo(server));
  const flaws = [
    [{ $: "class", value: "Object" }, /"class" is unknown/],
    [{ $: "constructor", value: "x" }, /"constructor" is unknown/],
    [{ $: "bigint", value: "1e9" }, /malformed/],
    [{ $: "bytes", value: "*" }, /malformed/],
    [{ $: "date", value: "soon" }, /malformed/],
    [{ $: "map", value: [1] }, /malformed/],
    [{ $: "function", id: "1" }, /malformed/],
    [{ $: 1 }, /must be a string/],
    [{ $: "yours", id: 1 }, /Reference 1 has been released, or was not given/],
    [[[[[[[[1]]]]]]], /"maxDepth"/],
  ];
  for (const [flaw, message] of flaws) {
    const { error } = await peer.ask("echo", [flaw, { $: "function", id: 7 }]);
    assert.match(error.message, message);
    assert.deepEqual(await peer.read(), { jsonrpc: "2.0", method: "rpc.release", params: [7, 1] });
  }
  assert.equal((await peer.ask("rpc.invoke", [])).error.code, FaultCode.InvalidParams);
  await peer.write("[]");
  assert.equal((await peer.read()).error.code, FaultCode.InvalidRequest);
  assert.equal((await peer.ask("echo", [1])).result, 1);
  await peer.write("{");
  assert.equal((await peer.read()).error.code, FaultCode.ParseError);
  assert.equal(await peer.read(), undefined);
});

Deno.test("no mangled message harms the server or leaves anything behind", async () => {
  let seed = 7;
  const pick = (list) => list[(seed = (seed * 48271) % 0x7fffffff) % list.length];
  const kinds = ["function", "object", "stream", "yours", "error", "map", "set", "record", "this"];
  const value = (depth) =>
    pick([
      () => pick([0, 1, 2, -1, 1.5, 1e99, null, true, "Counter", "add", "from", "__proto__", ""]),
      () => pick([1, 2, 3]),
      () => ({ $: pick(kinds), id: pick([1, 2, 3]), class: "Counter" }),
      () => depth > 2 ? {} : { $: pick(kinds), value: value(depth + 1) },
      () => depth > 2 ? [] : [value(depth + 1), value(depth + 1)],
      () => depth > 2 ? {} : { [pick(["then", "toJSON", "toString", "name", "code"])]: value(3) },
    ])();
  const methods = "create static invoke apply release cancel pull push end ping hello startTls"
    .split(" ").map((name) => `rpc.${name}`).concat("echo", "apply", "collect", "shared", "count");
  await using server = new RpcServer(makeService());
  for (let round = 0; round < 60; round++) {
    await using peer = await greeted(streamsTo(server));
    const reading = (async () => {
      for (let got; (got = await peer.read()) !== undefined;) if (got.id === "last") return got;
    })();
    for (let i = 0; i < 40; i++) {
      const id = pick([undefined, 1, 2, 3, null]);
      const params = [value(0), value(0), value(0)].slice(pick([0, 0, 1, 3]));
      const request = { id, method: pick(methods), params };
      const message = pick([request, request, request, {
        id,
        [pick(["result", "error"])]: value(0),
      }]);
      await peer.write(message).catch(() => {});
    }
    await peer.write({ id: "last", method: "echo", params: [round] }).catch(() => {});
    // The server hangs up on a peer that pushes what it did not ask for.
    assert.equal((await reading)?.result ?? round, round);
  }
  await eventually(() => server.connections.length === 0);
  await using api = await sessionWith(server);
  assert.equal(await api.remote.math.add(1, 2), 3);
});

Deno.test("a stream gives no more than 1,024 items for one pull, however large", async () => {
  await using server = new RpcServer(makeService());
  await using peer = await greeted(streamsTo(server));
  const { id } = (await peer.ask("count", [1e9])).result;
  await peer.write({ method: "rpc.pull", params: [id, 1e9] });
  for (let n = 0; n < 1024; n++) assert.deepEqual((await peer.read()).params, [id, n]);
  assert.equal((await peer.ask("produced")).result, 1024);
});

Deno.test("a hello that is flawed or late is refused", async () => {
  await using server = new RpcServer(makeService());
  await using peer = lines(streamsTo(server));
  for (const params of [{ protocol: 0 }, { protocol: 1, encoding: "xml" }, { user: 1 }]) {
    assert.equal((await peer.ask("rpc.hello", params)).error.code, FaultCode.InvalidRequest);
  }
  assert.match((await peer.ask("rpc.startTls")).error.message, /needs TCP and a certificate/);
  assert.equal((await peer.ask("echo", [1])).result, 1);
  assert.match((await peer.ask("rpc.hello", { protocol: 1 })).error.message, /the first call/);
});

Deno.test("connect() says what is wrong with a server that is not ours", async () => {
  const against = async (answer, expected, options) => {
    const [up, down] = [new TransformStream(), new TransformStream()];
    await using server = lines({ readable: up.readable, writable: down.writable });
    const connecting = connect({ readable: down.readable, writable: up.writable }, options);
    const rejected = assert.rejects(connecting, expected);
    const { id } = await server.read() ?? {};
    if (answer) await server.write(typeof answer === "string" ? answer : { id, ...answer });
    await rejected;
  };
  await against({ error: { code: -32601, message: "" } }, /speaks JSON-RPC, but has no sessions/);
  await against({ result: { protocol: 2 } }, /protocol 2, not 1/);
  await against("220 mail ready", TransportError);
  await against(null, TimeoutError, { connectTimeout: 20 });
  await assert.rejects(connect("tcp://127.0.0.1:1", { pasword: "" }), /no option "pasword"/);
});
