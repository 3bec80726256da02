import assert from "node:assert/strict";
import { inspect } from "node:util";
import { gzipSync } from "node:zlib";
import { XmlRpcClient } from "../../rpc/client.ts";
import { decodeCall, encodeResponse } from "../../rpc/xmlrpc.ts";
import { freePort, tempFolder } from "../runtimes/_process.ts";

const ok = (value, headers) => new Response(encodeResponse(value), { headers });

function serve(handler) {
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, handler);
  return Object.assign(server, { url: `http://127.0.0.1:${server.addr.port}/` });
}

/** Calls `answer` with each whole call that comes, and sends what it gives, or closes for null. */
function serveRaw(address, answer) {
  const listener = Deno.listen(address);
  const talk = async (socket) => {
    let text = "";
    for await (const chunk of socket.readable.pipeThrough(new TextDecoderStream())) {
      if (!(text += chunk).includes("</methodCall>")) continue;
      const reply = answer(text);
      text = "";
      if (reply === null) break;
      await socket.write(new TextEncoder().encode(reply));
      if (!reply.startsWith("HTTP")) break;
    }
  };
  (async () => {
    for await (const socket of listener) talk(socket).catch(() => {});
  })();
  return listener;
}

const ONE = new TextDecoder().decode(encodeResponse(1));

Deno.test("a proxy calls dotted names, and sends nothing when it is probed", async () => {
  const calls = [];
  const fetch = (_url, { body }) => (calls.push(decodeCall(body)), ok(1));
  const proxy = await new XmlRpcClient("http://localhost/", { fetch }).proxy();
  assert.equal(JSON.stringify(proxy), "{}");
  assert.equal(`${await proxy.a}`, "[remote a]");
  assert.equal(await proxy.a.name.call(2), 1);
  assert.deepEqual(calls, [{ method: "a.name.call", params: [2] }]);
});

Deno.test("failures are told apart, and none shows the password", async () => {
  const replies = {
    "/403": (request) =>
      new Response(
        `<html><style>a{}</style><title>No</title>${request.headers.get("authorization")} hunter2`,
        { status: 403, headers: { "content-type": "text/html" } },
      ),
    "/page": () => new Response("<!doctype html><html><h1>Log in</h1>"),
    "/cut": () => new Response(ONE.slice(0, -30)),
    "/bomb": () =>
      new Response(gzipSync(new Uint8Array(1e7)), { headers: { "content-encoding": "gzip" } }),
    "/slow": () =>
      new Response(new ReadableStream({ start: (body) => body.enqueue(Uint8Array.of(60)) })),
  };
  await using server = serve((request) => replies[new URL(request.url).pathname](request));
  for (
    const [url, expected, timeout] of [
      [`${server.url}403`, {
        name: "TransportError",
        status: 403,
        contentType: "text/html",
        excerpt: "No Basic *** ***",
      }],
      [`${server.url}page`, { name: "TransportError", status: 200, excerpt: "Log in" }],
      [`${server.url}cut`, { name: "DecodeError", message: /line 2/ }],
      [`${server.url}bomb`, { name: "TransportError", message: /"maxResponseSize"/ }],
      [`${server.url}slow`, { name: "TimeoutError" }, 100],
      [`http://127.0.0.1:${freePort()}/?key=hunter2`, {
        name: "TransportError",
        status: null,
        message: /refused/,
      }],
    ]
  ) {
    const client = new XmlRpcClient(url.replace("//", "//u:hunter2@"), {
      timeout,
      maxResponseSize: 1e5,
    });
    const call = client.call("m");
    await assert.rejects(call, expected);
    assert.doesNotMatch(inspect(await call.catch((error) => error), { depth: 9 }), /hunter2/);
  }
  assert.throws(
    () => new XmlRpcClient("http://u:hun/ter2@["),
    (error) => !/ter2/.test(inspect(error)),
  );
});

Deno.test("a signal gives a call up with its reason", async () => {
  const controller = new AbortController();
  const fetch = () => (controller.abort("enough"), new Promise(() => {}));
  const call = new XmlRpcClient("http://localhost/", { fetch }).request("m", [], {
    signal: controller.signal,
  });
  assert.equal(await call.catch((reason) => reason), "enough");
});

Deno.test("a call whose kept connection closes is sent again only if asked", async () => {
  for (const retries of [0, 1]) {
    let count = 0;
    const reply = `HTTP/1.1 200 OK\r\nContent-Length: ${ONE.length}\r\n\r\n${ONE}`;
    using listener = serveRaw(
      { hostname: "127.0.0.1", port: 0 },
      () => ++count === 2 ? null : reply,
    );
    const client = new XmlRpcClient(`http://127.0.0.1:${listener.addr.port}`, { retries });
    await client.call("m");
    assert.equal(await client.call("m").catch(({ name }) => name), retries ? 1 : "TransportError");
    assert.equal(count, 2 + retries);
  }
});

Deno.test("a redirect never makes a GET, and no other origin gets credentials", async () => {
  const seen = ({ method, headers }) =>
    ok([method, headers.has("authorization"), headers.has("x-key"), headers.has("cookie")]);
  await using other = serve(seen);
  await using home = serve((request) => {
    const { status, to } = Object.fromEntries(new URL(request.url).searchParams);
    const headers = { "location": to, "set-cookie": "a=1" };
    return status ? new Response(null, { status: Number(status), headers }) : seen(request);
  });
  const client = new XmlRpcClient(home.url, {
    user: "u",
    headers: { "x-key": "k" },
    cookies: true,
  });
  const via = (status, to, redirects) =>
    client.request("m", [], { url: `${home.url}?status=${status}&to=${to}`, redirects });
  assert.deepEqual(await via(307, "/"), ["POST", true, true, true]);
  await assert.rejects(via(302, "/"), { status: 302, message: /cannot follow/ });
  await assert.rejects(via(308, other.url), /"redirects"/);
  using folder = tempFolder();
  await assert.rejects(via(307, `unix://${folder.path}/s`, "any"), /cannot follow/);
  assert.deepEqual(await via(308, other.url, "any"), ["POST", false, false, false]);
  assert.deepEqual(await client.request("m", [], { url: other.url }), [
    "POST",
    false,
    false,
    false,
  ]);
});

Deno.test("cookies are kept by path until they expire", async () => {
  const lines = ["a=1", "b=2; Path=/else", "c=3; Path=/", "a=; Max-Age=0"];
  const fetch = (_url, { headers }) =>
    ok(headers.get("cookie") ?? "", { "set-cookie": lines.shift() ?? "" });
  const client = new XmlRpcClient("http://localhost/rpc", { fetch, cookies: true });
  for (const expected of ["", "a=1", "a=1", "a=1; c=3", "c=3"]) {
    assert.equal(await client.call("m"), expected);
  }
});

Deno.test("the codec, the user agent and one call's encoding can be chosen", async () => {
  const fetch = (_url, { headers }) =>
    new Response(`${headers.get("user-agent")} ${headers.get("content-type")}`);
  const codec = { decodeResponse: (bytes) => new TextDecoder().decode(bytes) };
  const client = new XmlRpcClient("http://localhost/", { fetch, codec, userAgent: "me/1" });
  assert.equal(
    await client.request("m", [], { encoding: "koi8-r" }),
    "me/1 text/xml; charset=koi8-r",
  );
});

Deno.test("SCGI works over TCP and over a socket", async () => {
  using folder = tempFolder();
  for (
    const address of [{ hostname: "127.0.0.1", port: 0 }, {
      transport: "unix",
      path: `${folder.path}/s`,
    }]
  ) {
    const requests = [];
    const whole =
      `Status: 200 OK\r\nContent-Type: text/xml\r\nContent-Length: ${ONE.length}\r\n\r\n${ONE}`;
    using listener = serveRaw(
      address,
      (text) => [whole, whole.slice(0, -9), null][requests.push(text) - 1],
    );
    const client = new XmlRpcClient(`scgi://${address.path ?? `127.0.0.1:${listener.addr.port}`}`);
    assert.equal(await client.call("d.name", "é"), 1);
    const [, length, head, body] = /^(\d+):(.*\0),(.*)$/s.exec(requests[0]);
    assert.equal(head.length, Number(length));
    assert.deepEqual(head.split("\0", 4), ["CONTENT_LENGTH", `${body.length + 1}`, "SCGI", "1"]);
    await assert.rejects(client.call("m"), { name: "TransportError", message: /ended after/ });
    await assert.rejects(client.call("m"), { name: "TransportError", message: /closed before/ });
  }
});

Deno.test("multicall() refuses calls that are not arrays, and sends nothing", async () => {
  const client = new XmlRpcClient("http://localhost/", { fetch: () => assert.fail("sent") });
  await assert.rejects(
    client.multicall([{ methodName: "a", params: [] }]),
    /\[method, \.\.\.params\]/,
  );
});
