// Sessions' transports and CBOR against programs that know nothing of tagwire.
import assert from "node:assert/strict";
import { once } from "node:events";
import { decodeCbor } from "../../rpc/cbor/_decode.ts";
import { encodeCbor } from "../../rpc/cbor/_encode.ts";
import { listen } from "../../rpc/listen.ts";
import { Fault, RpcServer } from "../../rpc/server.ts";
import { dial } from "../../rpc/transport/_dial.ts";
import { debianFiles, npmPeer } from "../peers/load.ts";
import { seeded } from "../random.ts";
import { randomValue } from "../rpc/_cbor_examples.ts";
import { authority } from "../rpc/_certificates.ts";
import { watch } from "../rpc/_channels.ts";
import { runProcess, tempFolder } from "../runtimes/_process.ts";

const server = new RpcServer({
  log() {},
  methods: {
    subtract: (a, b) => a - b,
    echo: (value) => value,
    refuse() {
      throw new Fault(7, "No");
    },
  },
});

async function python(code, ...args) {
  debianFiles("python3-cbor2");
  const { stdout, stderr } = await runProcess(["/usr/bin/python3", "-c", code, ...args]);
  assert.equal(stderr, "");
  return stdout;
}

Deno.test("jayson calls over TCP and TLS", async () => {
  const { Client } = await npmPeer("jayson");
  const { ca, issue } = await authority();
  for (const scheme of ["tcp", "tls"]) {
    await using listener = await listen(server, `${scheme}://:0`, await issue());
    const client = Client[scheme]({ host: "127.0.0.1", port: +new URL(listener.url).port, ca });
    const ask = (...args) =>
      new Promise((resolve, reject) =>
        client.request(...args, (error, reply) => error ? reject(error) : resolve(reply))
      );
    assert.equal((await ask("subtract", [42, 23])).result, 19);
    assert.deepEqual((await ask("echo", { name: "é😀\n" })).result, { name: "é😀\n" });
    assert.deepEqual((await ask("refuse", [])).error, { code: 7, message: "No" });
    const batch = [client.request("subtract", [2, 1]), client.request("nope", [])];
    assert.deepEqual((await ask(batch)).map((r) => r.result ?? r.error.code), [1, -32601]);
  }
});

Deno.test("rpc-websockets calls over WebSocket", async () => {
  const { Client } = await npmPeer("rpc-websockets");
  for (const scheme of ["ws", "http"]) {
    await using listener = await listen(server, `${scheme}://:0`);
    const client = new Client(listener.url.replace("http", "ws"), { reconnect: false });
    await new Promise((resolve, reject) => client.on("open", resolve).on("error", reject));
    const long = "я".repeat(100_000);
    const calls = [client.call("subtract", [42, 23]), client.call("echo", [long])];
    assert.deepEqual(await Promise.all(calls), [19, long]);
    await assert.rejects(client.call("refuse", []), { code: 7 });
    client.close();
  }
});

Deno.test("our WebSocket client and the server of ws exchange fragments, pings and a close", async () => {
  const { WebSocketServer } = await npmPeer("ws");
  const theirs = new WebSocketServer({ host: "127.0.0.1", port: 0 });
  await once(theirs, "listening");
  const [[socket], channel] = await Promise.all([
    once(theirs, "connection"),
    dial(`ws://127.0.0.1:${theirs.address().port}`),
  ]);
  const { take, closed } = watch(channel);
  socket.send("a", { fin: false });
  socket.ping("?");
  socket.send("é");
  assert.equal(String((await once(socket, "pong"))[0]), "?");
  assert.deepEqual(await take(), ["aé"]);
  for (const text of ["a", "é".repeat(63), "é".repeat(40_000)]) {
    channel.send(text);
    assert.equal(String((await once(socket, "message"))[0]), text);
  }
  channel.close();
  assert.deepEqual([(await once(socket, "close"))[0], await closed], [1000, undefined]);
  theirs.close();
});

const RAW_CLIENT = String.raw`
import cbor2, json, socket, ssl, struct, sys, zlib
plain = socket.create_connection(("127.0.0.1", int(sys.argv[1])))
def over_lines(sock, method, params):
    sock.sendall(json.dumps(dict(jsonrpc="2.0", id=1, method=method, params=params)).encode() + b"\n")
    return json.loads(sock.makefile("rb").readline())["result"]
if sys.argv[2] == "plain":
    sys.exit(print(over_lines(plain, "subtract", [42, 23])))

over_lines(plain, "rpc.startTls", [])
sock = ssl.create_default_context(cadata=sys.argv[2]).wrap_socket(plain, server_hostname="localhost")
over_lines(sock, "rpc.hello", dict(protocol=1, encoding="cbor", compress=True))
body = b"\x03" + zlib.compress(cbor2.dumps(dict(jsonrpc="2.0", id=2, method="echo", params=[bytes(5000)])))
sock.sendall(struct.pack(">I", len(body)) + body)
reader = sock.makefile("rb")
body = reader.read(struct.unpack(">I", reader.read(4))[0])
print(body[0], cbor2.loads(zlib.decompress(body[1:]))["result"] == bytes(5000))
`;

Deno.test("a raw Python socket calls in lines, and then in TLS with deflated CBOR", async () => {
  const { ca, issue } = await authority();
  await using listener = await listen(server, "tcp://:0", await issue());
  const { port } = new URL(listener.url);
  assert.equal(await python(RAW_CLIENT, port, "plain"), "19\n");
  assert.equal(await python(RAW_CLIENT, port, ca), "3 True\n");
});

const REWRITE = `
import cbor2, sys
values = cbor2.loads(open(sys.argv[1], "rb").read())
assert [type(value).__name__ for value in values[0]] == ["bytes", "datetime", "int", "set", "float"]
for options in [{}, dict(datetime_as_timestamp=True)]:
    print(cbor2.dumps(values, **options).hex())
`;

Deno.test("values go to Python's cbor2 and come back the same", async () => {
  using folder = tempFolder();
  const values = [
    [new Uint8Array(1), new Date(1500), -(2n ** 70n), new Set([1]), 0.5],
    ...Array.from({ length: 1000 }, (_, seed) => randomValue(seeded(seed))),
  ];
  Deno.writeFileSync(`${folder.path}/values`, encodeCbor(values));
  const lines = (await python(REWRITE, `${folder.path}/values`)).trim().split("\n");
  assert.equal(lines.length, 2);
  for (const hex of lines) assert.deepEqual(decodeCbor(Uint8Array.fromHex(hex)), values);
});
