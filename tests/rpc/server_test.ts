import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { XmlRpcClient } from "../../rpc/client.ts";
import { listen } from "../../rpc/listen.ts";
import { Fault, method, RpcServer, withContext } from "../../rpc/server.ts";
import { decodeResponse, encodeCall } from "../../rpc/xmlrpc.ts";
import { tempFolder } from "../runtimes/_process.ts";

const LIST = [];
const methods = {
  "math.add": method((a, b) => a + b, { help: "Adds <two>.", signatures: [["int", "int", "int"]] }),
  nested: {
    two: () => 2,
    four() {
      return this.two() * 2;
    },
  },
  echo: (value) => Promise.resolve(value),
  year: method((date) => date.getUTCFullYear(), { signatures: [["int", "dateTime.iso8601"]] }),
  push: (item) => (LIST.push(item), LIST),
  deny: () => new Fault(4, "Denied", { data: [1] }),
  crash: () => Promise.reject(new Error("secret")),
  nan: () => NaN,
  none: () => null,
  done() {},
  who: withContext((
    { user, address, protocol, signal },
  ) => [user, address, protocol, signal.aborted]),
};

function setUp(options) {
  const log = [];
  const server = new RpcServer({ methods, log: (entry) => log.push(entry), ...options });
  const fetch = (url, init) => server.fetch(new Request(url, init));
  const post = (body, headers) => fetch("http://localhost/", { method: "POST", body, headers });
  const json = async (body) => (await post(body, { "content-type": "application/json" })).text();
  return {
    server,
    log,
    post,
    json,
    client: new XmlRpcClient("http://localhost/", { fetch, nil: true }),
  };
}

Deno.test("only listed functions are methods", async () => {
  const { client } = setUp();
  assert.equal(await client.call("nested.four"), 4);
  for (const name of ["nested", "constructor", "__proto__", "echo.call", "nested.toString"]) {
    await assert.rejects(client.call(name), { code: -32601 });
  }
  assert.throws(() => new RpcServer({ methods: { map: new Map() } }), /Method "map" must be/);
  assert.throws(() => new RpcServer({ auth: () => false }), /no option "auth"/);
  const fallback = (name, params) => ({ name, params });
  assert.deepEqual(await setUp({ fallback }).client.call("x.y", 1), { name: "x.y", params: [1] });
});

Deno.test("only a fault's text reaches the caller, and the log has the rest", async () => {
  const { client, log } = setUp();
  await assert.rejects(client.call("deny"), { code: 4, message: "Denied" });
  await assert.rejects(client.call("crash"), { code: -32500, message: "The method failed" });
  await assert.rejects(client.call("nan"), { code: -32603, message: /result.*NaN/ });
  assert.deepEqual(log.map(({ method, error }) => [method, error?.name]), [["deny", undefined], [
    "crash",
    "Error",
  ], ["nan", "EncodeError"]]);
  await assert.rejects(setUp({ exposeErrors: true }).client.call("crash"), { message: "secret" });
});

Deno.test("nil goes only to a caller that sent one, unless the service says", async () => {
  const { client } = setUp();
  assert.deepEqual(await client.call("echo", [null]), [null]);
  assert.equal(await client.call("done"), true);
  await assert.rejects(client.call("none"), /"nil"/);
  assert.equal(await setUp({ xmlrpc: { nil: true } }).client.call("none"), null);
});

Deno.test("signatures are checked and can be asked for", async () => {
  const { client } = setUp();
  await assert.rejects(client.call("math.add", 1, "2"), {
    code: -32602,
    message: /takes \(int, int\), not \(int, string\)/,
  });
  assert.deepEqual(await client.methodSignature("math.add"), [["int", "int", "int"]]);
  assert.deepEqual(await client.methodSignature("echo"), []);
  assert.equal(await client.methodHelp("math.add"), "Adds <two>.");
  assert.ok((await client.listMethods()).includes("nested.two"));
  assert.equal((await client.call("system.getCapabilities")).faults_interop.specVersion, 20010516);
  await assert.rejects(setUp({ system: false }).client.listMethods(), { code: -32601 });
});

Deno.test("each call of a multicall stands alone", async () => {
  const { client } = setUp({ maxMulticall: 5 });
  const results = await client.multicall([["push", 1], ["nan"], ["system.multicall", []], [
    "push",
    2,
  ], ["crash"]]);
  assert.deepEqual(results.map((result) => result.code ?? result), [
    [1],
    -32603,
    -32600,
    [1, 2],
    -32500,
  ]);
  await assert.rejects(client.multicall(Array(6).fill(["done"])), /"maxMulticall"/);
});

Deno.test("a message that cannot be read gets its standard code", async () => {
  const { server } = setUp({ maxDepth: 1 });
  for (
    const [message, code] of [
      ["", -32700],
      ["<methodCall><methodName>a", -32700],
      ["<a/>", -32600],
      ["<methodCall/>", -32600],
      [encodeCall("echo", [[[]]]), -32600],
      ["<methodCall>\x01", -32702],
      [new TextEncoder().encode('<?xml version="1.0" encoding="x"?><a/>'), -32701],
    ]
  ) {
    const answer = await server.receive(message);
    assert.throws(() => decodeResponse(answer), { name: "Fault", code });
  }
});

Deno.test("the size limit holds after decompression", async () => {
  const { post, client } = setUp({ maxRequestSize: 5000 });
  assert.equal(await client.request("echo", ["a"], { gzip: true }), "a");
  assert.equal(
    (await post(gzipSync(new Uint8Array(1e6)), { "content-encoding": "gzip" })).status,
    413,
  );
  assert.equal((await post("a", { "content-encoding": "gzip" })).status, 400);
  assert.equal((await post("a", { "content-encoding": "compress" })).status, 415);
  assert.equal((await post(new Uint8Array(5001), { "content-length": "1" })).status, 413);
});

Deno.test("authenticate guards calls, the page and bytes alike", async () => {
  const authenticate = ({ password }) => password === "é:@" && "root";
  const { server } = setUp({ authenticate, page: true });
  await using listener = await listen(server, "http://:0");
  const client = new XmlRpcClient(listener.url.replace("//", "//u:%C3%A9%3A%40@"));
  assert.deepEqual(await client.call("who"), ["root", "127.0.0.1", "xml-rpc", false]);
  await assert.rejects(client.request("who", [], { password: "no" }), { status: 401 });
  assert.equal((await server.fetch(new Request(listener.url))).status, 401);
  const answer = await server.receive(encodeCall("done"));
  assert.throws(() => decodeResponse(answer), /credentials/);
  await assert.rejects(setUp({ authenticate: methods.crash }).client.call("done"), { status: 500 });
});

Deno.test("JSON-RPC is answered by content type", async () => {
  const { json } = setUp();
  const call = (method, params, id = 1) =>
    `{"jsonrpc":"2.0","method":"${method}","params":${params},"id":${id}}`;
  assert.equal(
    await json(call("echo", '{"a":9007199254740993}')),
    '{"jsonrpc":"2.0","result":{"a":9007199254740993},"id":1}',
  );
  const notification = '{"jsonrpc":"2.0","method":"done"}';
  assert.equal(await json(`[${notification}]`), "");
  const batch = [
    call("year", '["2031-02-03T00:00:00Z"]'),
    notification,
    1,
    call("nan", "[]"),
    call("deny", "[]"),
    call("done", "[]", null),
  ];
  const answers = JSON.parse(await json(`[${batch}]`));
  assert.deepEqual(answers.map(({ error, result }) => error?.code ?? result), [
    2031,
    -32600,
    -32603,
    4,
    null,
  ]);
  assert.deepEqual(answers[3].error.data, [1]);
  for (const [body, code] of [["{", -32700], ["[]", -32600], ["[".repeat(1e5), -32700]]) {
    assert.equal(JSON.parse(await json(body)).error.code, code);
  }
});

Deno.test("a page of another origin can call only with CORS", async () => {
  const { post, log } = setUp({ cors: "https://app.example" });
  const from = (origin) => post(encodeCall("done"), { origin });
  for (const origin of ["https://other.example", "http://localhost:81", "null"]) {
    assert.equal((await from(origin)).status, 403);
  }
  assert.ok(log.every(({ method }) => method === null));
  assert.equal((await from("http://localhost")).status, 200);
  assert.equal(
    (await from("https://app.example")).headers.get("access-control-allow-origin"),
    "https://app.example",
  );
});

async function raw(url, text, { end = false } = {}) {
  const socket = await Deno.connect({ hostname: "127.0.0.1", port: Number(new URL(url).port) });
  await socket.write(new TextEncoder().encode(`POST / HTTP/1.1\r\nConnection: close\r\n${text}`));
  if (end) await socket.closeWrite();
  let answer = "";
  for await (const piece of socket.readable.pipeThrough(new TextDecoderStream())) {
    if ((answer += piece).includes("</methodResponse>")) break;
  }
  return answer;
}

Deno.test("truncated, oversized and slow requests are answered while others are served", async () => {
  await using listener = await listen(setUp({ requestTimeout: 300 }).server, "http://:0");
  const { url } = listener;
  const slow = [
    raw(url, "Host: a\r\nContent-Length: 9\r\n\r\n<"),
    raw(url, "Host: a\r\nTransfer-Encoding: chunked\r\n\r\n1\r\n<\r\n"),
  ];
  assert.match(
    await raw(url, "Host: a\r\nContent-Length: 99999999\r\n\r\n"),
    /413.*maxRequestSize/s,
  );
  assert.match(
    await raw(url, "Host: a\r\nContent-Length: 9\r\n\r\n<", { end: true }),
    /400.*cut short/s,
  );
  assert.match(
    await raw(
      url,
      "Host: rebound.example\r\nOrigin: http://rebound.example\r\nContent-Length: 0\r\n\r\n",
    ),
    / 403 /,
  );
  assert.equal(await Promise.race([...slow, new XmlRpcClient(url).call("nested.two")]), 2);
  for (const answer of slow) assert.match(await answer, /408.*within 300 ms/s);
});

Deno.test("closing gives up a call that outlasts the drain, and its signal aborts", async () => {
  const [started, aborted] = [Promise.withResolvers(), Promise.withResolvers()];
  const hang = withContext(({ signal }) => {
    signal.onabort = () => aborted.resolve(true);
    started.resolve();
    return aborted.promise;
  });
  const listener = await listen(new RpcServer({ methods: { hang } }), "http://:0", {
    drainTimeout: 50,
  });
  const failed = assert.rejects(new XmlRpcClient(listener.url).call("hang"), {
    name: "TransportError",
  });
  await started.promise;
  assert.equal(await listener.close(), false);
  await Promise.all([failed, aborted.promise]);
});

Deno.test("a Unix socket is served, and a live one or another file is never replaced", async () => {
  using folder = tempFolder();
  const { server } = setUp();
  const url = `unix://${folder.path}/a b.sock`;
  {
    await using _listener = await listen(server, url);
    await assert.rejects(listen(server, url));
    assert.equal(await new XmlRpcClient(url).call("nested.two"), 2);
  }
  assert.deepEqual([...Deno.readDirSync(folder.path)], []);
  const file = folder.write("data", "kept");
  await assert.rejects(listen(server, `unix://${file}`));
  assert.equal(Deno.readTextFileSync(file), "kept");
});
