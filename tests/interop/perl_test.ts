// Debian's Event::RPC and pRPC, as client and as server.
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { connect, TransportError } from "../../rpc/client.ts";
import { asList, bless, blessed, crypt, ScalarRef, setCipher } from "../../rpc/perl.ts";
import { hashPassword } from "../../rpc/server.ts";
import { authority } from "../rpc/_certificates.ts";
import { HOST_KEY, servePerl, USER_KEY } from "../rpc/_perl.ts";
import { eventually, runProcess, startProcess, tempFolder } from "../runtimes/_process.ts";

const script = (name) => fileURLToPath(new URL(`./perl/${name}.pl`, import.meta.url));

async function perlServer(scheme, name, ...args) {
  const child = startProcess(["perl", script(name), ...args]);
  const [, port] = await child.waitFor(/port (\d+)\n/);
  return Object.assign(child, { url: `${scheme}://127.0.0.1:${port}` });
}

const eventRpcServer = (options) =>
  perlServer("event-rpc", "event_rpc_server", JSON.stringify(options));

async function assertPasses(name, ...args) {
  const { code, stdout, stderr } = await runProcess(["perl", script(name), ...args]);
  assert.equal(code, 0, stdout + stderr);
  assert.match(stdout, /^1\.\.\d\d$/m);
}

const HASH = crypt("fred", "secret");
const FRED = { auth_user: "fred", auth_pass: "secret" };
const authenticate = ({ user, password }) => user === "fred" && password === HASH;
const MODULES = { CBOR: "CBOR", JSON: "JSON", STOR: "Storable" };

for (const [name, format] of Object.entries(MODULES)) {
  Deno.test(`Event::RPC's client calls the server in ${name}`, async () => {
    await using listener = await servePerl("event-rpc", { authenticate }, {
      perl: { formats: [name] },
    });
    await assertPasses(
      "event_rpc_client",
      JSON.stringify({ port: listener.port, format, ...FRED }),
    );
    await eventually(() => listener.seen.alive === 0);
  });

  Deno.test(`the client calls Event::RPC's server in ${name}`, async () => {
    await using server = await eventRpcServer({
      auth_required: 1,
      auth_passwd_href: { fred: HASH },
    });
    const perl = { formats: [name] };
    await assert.rejects(connect(server.url, { perl }), /Authorization required/);
    await assert.rejects(
      connect(server.url, { perl, user: "fred", password: "secret" }),
      /Illegal credentials/,
    );
    await using api = await connect(server.url, { perl, user: "fred", password: HASH });
    assert.deepEqual([api.peer.software, api.peer.protocol], ["Event::RPC/1.10", 1]);

    using counter = await api.create("Counter", 5);
    assert.equal(await counter.add(2), 7);
    const values = [1, -200, 70000, "007", "", null, "café", "☺😀", "\0\xff", [1, [2]], {
      "☺": "v",
    }];
    assert.deepEqual(await counter.echo(...values), values);
    assert.deepEqual((await counter.echo(1.5, 2 ** 40, 2n ** 53n + 1n)).map(String), [
      "1.5",
      "1099511627776",
      "9007199254740993",
    ]);
    assert.deepEqual(await counter.lengths("café", "☺😀", new Uint8Array([0, 255, 128])), [
      4,
      2,
      3,
    ]);
    assert.deepEqual([asList(await counter.nothing()), asList(await counter.none())], [[], [null]]);
    const point = await counter.echo(await counter.point());
    assert.deepEqual([point, blessed(point)], [{ x: 1 }, "Point"]);
    assert.equal((await counter.big(300_000)).length, 300_000);
    await assert.rejects(counter.fail(), { name: "Fault", message: "boom" });
    await assert.rejects(api.create("Counter", "x"), { message: "bad start" });
    await assert.rejects(api.call("add"), /has only classes/);

    const held = [
      await counter.clone(),
      ...await counter.many(),
      (await counter.named()).a,
      await api.classes.Counter.starting_at_ten(),
    ];
    assert.deepEqual(await Promise.all(held.map((stub) => stub.add(1))), [8, 2, 3, 4, 11]);
    assert.equal(await counter.peek(held[1]), 2);
    {
      using same = await counter.self();
      assert.deepEqual([same === counter, await counter.alive()], [true, 6]);
    }
    for (const stub of held) stub[Symbol.dispose]();
    assert.equal(await counter.alive(), 1);
    const singles = [await api.classes.Single.instance(), await api.classes.Single.instance()];
    assert.deepEqual([await singles[0].visit(), await singles[1].visit()], [1, 2]);
  });
}

Deno.test("Event::RPC's client works with its defaults, with class_map, and without negotiation", async () => {
  await using usual = await servePerl("event-rpc");
  await assertPasses("event_rpc_client", JSON.stringify({ port: usual.port, format: "CBOR" }));
  const legacy = { legacy: 1, format: "Storable" };
  const refused = await runProcess([
    "perl",
    script("event_rpc_client"),
    JSON.stringify({ port: usual.port, ...legacy }),
  ]);
  assert.notEqual(refused.code, 0);
  assert.match(usual.seen.log.at(-1).fault.message, /Storable is refused/);

  const objectMethods = ["clone", "self", "many", "named", "none"].map((name) => `Counter.${name}`);
  await using mapped = await servePerl("event-rpc", {}, {
    perl: { objectMethods, formats: ["JSON", "STOR"] },
  });
  const mapping = { classes: ["Counter"], class_map: { Counter: "Far::Counter" } };
  await assertPasses(
    "event_rpc_client",
    JSON.stringify({ port: mapped.port, format: "JSON", ...mapping }),
  );
  await assertPasses("event_rpc_client", JSON.stringify({ port: mapped.port, ...legacy }));
});

Deno.test("Event::RPC speaks TLS both ways", async () => {
  const { ca, issue } = await authority();
  const { cert, key } = await issue();
  using folder = tempFolder();
  await using listener = await servePerl(
    "event-rpc",
    { users: { fred: await hashPassword(HASH) } },
    { cert, key },
  );
  const client = {
    port: listener.port,
    format: "CBOR",
    ssl: 1,
    ssl_ca_file: folder.write("ca.pem", ca),
    ...FRED,
  };
  await assertPasses("event_rpc_client", JSON.stringify(client));
  const refused = await runProcess([
    "perl",
    script("event_rpc_client"),
    JSON.stringify({ ...client, auth_pass: "wrong" }),
  ]);
  assert.match(refused.stderr, /^Illegal credentials/);

  const files = {
    ssl_cert_file: folder.write("cert.pem", cert),
    ssl_key_file: folder.write("key.pem", key),
  };
  await using server = await eventRpcServer({ ssl: 1, ...files });
  await using api = await connect(server.url, { tls: { ca }, classMap: { Tally: "Counter" } });
  assert.deepEqual([api.secure, await (await api.create("Tally", 1)).add(1)], [true, 2]);
  await assert.rejects(
    connect(server.url, { tls: { ca: (await authority("Other")).ca } }),
    TransportError,
  );
});

Deno.test("the client heeds the packet limit of Event::RPC's server", async () => {
  await using server = await eventRpcServer({ max_packet_size: 1000 });
  await using api = await connect(server.url);
  const counter = await api.create("Counter", 0);
  await assert.rejects(counter.big(2000), {
    name: "Fault",
    message: /exceeds limit of 1000 bytes/,
  });
  assert.equal(await counter.add(1), 1);
  await assert.rejects(counter.echo("x".repeat(2000)), /Incoming message size exceeds limit/);
  await assert.rejects(counter.add(1), TransportError);
});

const CIPHERS = [
  [],
  ["Crypt::DES", "des", HOST_KEY, USER_KEY],
  [
    "Crypt::DES_EDE3",
    "3des",
    `${HOST_KEY}${USER_KEY}89abcdef01234567`,
    `${USER_KEY}${HOST_KEY}0011223344556677`,
  ],
  ["Crypt::Rijndael", "aes", HOST_KEY + USER_KEY, USER_KEY + HOST_KEY + USER_KEY + HOST_KEY],
];

for (const row of CIPHERS) {
  const [module, name, hostKey, userKey] = row;
  const [cipher, userCipher] = [hostKey, userKey].map((key) => key && `${name}:${key}`);

  Deno.test(`pRPC's client calls the server with ${module ?? "no cipher"}`, async () => {
    const service = {
      application: "Calc",
      version: "1.0",
      authenticate: ({ password }) => password === "secret",
    };
    await using listener = await servePerl("prpc", service, {
      perl: { cipher, userCiphers: userCipher && { fred: userCipher } },
    });
    await assertPasses("prpc_client", `${listener.port}`, ...row);
  });

  Deno.test(`the client calls pRPC's server with ${module ?? "no cipher"}`, async () => {
    await using server = await perlServer(
      "prpc",
      "prpc_server",
      ...(module ? [module, hostKey, userKey] : []),
    );
    const options = {
      application: "Calc",
      version: "1.0",
      user: "fred",
      perl: { cipher, userCipher },
    };
    await assert.rejects(connect(server.url, options), {
      message: "Refused by server: Go away, fred",
    });
    await using api = await connect(server.url, { ...options, password: "secret" });
    assert.equal(await api.remote.multiply(3, 4), 12);
    const values = [
      -200,
      "",
      null,
      "café",
      "☺",
      { "☺": new ScalarRef("ref") },
      bless([1], "Pair"),
      "x".repeat(70_000),
    ];
    const echoed = await api.call("echo", ...values);
    assert.deepEqual([echoed, blessed(echoed[6])], [values, "Pair"]);
    await assert.rejects(api.call("refuse"), { name: "Fault", message: "no" });
    {
      using counter = await api.create("Counter", 5);
      assert.deepEqual([await counter.add(2), await api.call("held")], [7, 1]);
      await assert.rejects(counter.fail(), { message: "Error while executing method: boom" });
    }
    assert.equal(await api.call("held"), 0);
    for (const key of module ? [null, hostKey] : []) {
      await api.call("rekey", key);
      setCipher(api, key && `${name}:${key}`);
      assert.equal(await api.call("multiply", 5, 6), 30);
    }
  });
}
