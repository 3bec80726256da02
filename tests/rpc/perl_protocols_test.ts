import assert from "node:assert/strict";
import { connect, TimeoutError, TransportError, twinOf } from "../../rpc/client.ts";
import { listen } from "../../rpc/listen.ts";
import { setCipher } from "../../rpc/perl.ts";
import { RpcServer, withContext } from "../../rpc/server.ts";
import { eventually } from "../runtimes/_process.ts";
import { authority } from "./_certificates.ts";
import { HOST_KEY, servePerl, USER_KEY } from "./_perl.ts";

const authenticate = ({ user, password }) => user === "fred" && password === "secret";
const FRED = { user: "fred", password: "secret" };

for (const scheme of ["event-rpc", "plrpc", "prpc"]) {
  Deno.test(`${scheme}:// calls methods, in the order given`, async () => {
    await using listener = await servePerl(scheme);
    await using api = await connect(listener.url);
    assert.deepEqual(await Promise.all([1, 2, 3].map((n) => api.remote.add(n, 1))), [2, 3, 4]);
    assert.deepEqual(await api.call("echo", "☺", [null], { a: 1 }), ["☺", [null], { a: 1 }]);
    assert.equal(await api.call("nothing"), undefined);
    assert.deepEqual(await api.call("system.multicall", [{ methodName: "add", params: [1, 2] }]), [[
      3,
    ]]);
    await assert.rejects(api.call("fail"), { name: "Fault", message: /boom$/ });
    await assert.rejects(api.call("crash"), { message: /The method failed$/ });
    await assert.rejects(api.call("constructor"), { name: "Fault", message: /constructor/ });
    await assert.rejects(api.call("echo", () => {}), { name: "EncodeError" });
    assert.equal(listener.seen.log[0].protocol, scheme);
  });

  Deno.test(`${scheme}:// releases objects on request and on disconnect`, async () => {
    await using listener = await servePerl(scheme);
    const api = await connect(listener.url);
    const kept = await api.create("Counter", 5);
    const counter = await api.create("Counter", 5);
    assert.deepEqual([await counter.add(2), await api.bind(counter, { timeout: 9e4 }).add(1)], [
      7,
      8,
    ]);
    assert.equal(api.references.length, 2);
    counter[Symbol.dispose]();
    assert.equal(await kept.alive(), 1);
    await assert.rejects(counter.add(1), /has been released/);
    await assert.rejects(kept.spoiled(), /Cannot encode reply/);
    assert.equal(await kept.alive(), 1);
    await assert.rejects(api.create("Counter", "x"), /bad start/);
    await assert.rejects(api.create("Single"), /Illegal constructor access|Not permitted/);
    using twin = new (twinOf("Counter", ["add"]))(api, 1);
    assert.equal(await twin.add(1), 2);
    await api.close();
    await eventually(() => listener.seen.alive === 0 && listener.server.connections.length === 0);
    await assert.rejects(kept.add(1), TransportError);
  });

  Deno.test(`${scheme}:// checks the login, in TLS`, async () => {
    const { ca, issue } = await authority();
    await using listener = await servePerl(scheme, { authenticate }, await issue());
    await using api = await connect(listener.url.replace("//", "//fred:secret@"), { tls: { ca } });
    const [user, protocol, secure] = await api.call("whoami");
    assert.deepEqual([user, protocol, Boolean(secure), api.secure], ["fred", scheme, true, true]);
    for (const login of [{}, { user: "fred", password: "x" }, { user: "eve", password: "" }]) {
      await assert.rejects(
        connect(listener.url, { tls: { ca }, ...login }),
        /credentials|Authorization required/,
      );
    }
    await assert.rejects(connect(listener.url, { ...FRED, tls: {} }), TransportError);
    await assert.rejects(connect(listener.url, FRED), Error);
  });

  Deno.test(`${scheme}:// obeys the server's rules`, async () => {
    const rules = [{ user: "fred", methods: ["add"], classes: ["Counter.new", "Counter.add"] }];
    await using listener = await servePerl(scheme, { authenticate, rules });
    await using api = await connect(listener.url, FRED);
    using counter = await api.create("Counter", 1);
    assert.deepEqual([await api.call("add", 1, 1), await counter.add(1)], [2, 2]);
    await assert.rejects(api.call("multiply", 1, 1), /not allowed|Not permitted|Unknown command/);
    if (scheme === "event-rpc") {
      assert.deepEqual([counter.clone, Object.keys(api.classes)], [undefined, ["Counter"]]);
    } else await assert.rejects(counter.clone(), /Not permitted|Unknown method/);

    await using elsewhere = await servePerl(scheme, { rules: [{ address: "10.0.0.0/8" }] });
    await assert.rejects(connect(elsewhere.url), /this address is not allowed/);
    await using guarded = await servePerl(scheme, { rules: [{ tls: true }] });
    await assert.rejects(connect(guarded.url), /needs TLS/);
  });

  Deno.test(`${scheme}:// limits messages each way`, async () => {
    await using listener = await servePerl(scheme, { maxMessageSize: 2000 }, {
      perl: { maxReplySize: 1500 },
    });
    await using api = await connect(listener.url);
    const counter = await api.create("Counter", 0);
    await assert.rejects(counter.big(1600), /1500 bytes: option "maxReplySize"/);
    assert.equal((await counter.big(1400)).length, 1400);
    await assert.rejects(api.call("echo", "x".repeat(3000)), /2000 bytes: option "maxMessageSize"/);
    assert.ok(await api.closed instanceof TransportError);

    await using small = await connect(listener.url, { maxMessageSize: 1000 });
    await assert.rejects(
      (await small.create("Counter", 0)).big(1400),
      /1000 bytes: option "maxMessageSize"/,
    );
  });

  Deno.test(`${scheme}:// drops the answer to a call that was given up, and goes on`, async () => {
    const gate = Promise.withResolvers();
    let runs = 0;
    await using listener = await servePerl(scheme, {
      methods: { wait: () => gate.promise, count: () => ++runs },
    });
    await using api = await connect(listener.url);
    const calls = ["wait", "count"].map((name) => api.request(name, [], { timeout: 10 }));
    await Promise.all(calls.map((call) => assert.rejects(call, TimeoutError)));
    gate.resolve("late");
    assert.equal(await api.call("count"), 1);
  });

  Deno.test(`${scheme}:// answers the call in flight as it closes, and aborts one whose caller left`, async () => {
    const calls = [];
    const wait = withContext(({ signal }) =>
      new Promise((resolve) => calls.push({ signal, resolve }))
    );
    await using listener = await servePerl(scheme, { methods: { wait } });
    await using leaver = await connect(listener.url);
    const lost = assert.rejects(leaver.call("wait"), TransportError);
    await eventually(() => calls.length === 1);
    await Promise.all([leaver.close(), lost, eventually(() => calls[0].signal.aborted)]);

    await using api = await connect(listener.url);
    const answer = api.call("wait");
    await eventually(() => calls.length === 2);
    const closing = listener.close();
    setTimeout(calls[1].resolve, 20, "done");
    assert.deepEqual([await answer, await closing], ["done", true]);
    assert.ok(await api.closed instanceof TransportError);
  });

  Deno.test(`${scheme}:// reconnects if it is asked to`, async () => {
    await using listener = await servePerl(scheme);
    const { promise, resolve } = Promise.withResolvers();
    await using api = await connect(listener.url, {
      reconnect: { delay: 1 },
      onReconnect: resolve,
    });
    await listener.server.connections[0].close();
    await promise;
    assert.equal(await api.call("add", 1, 2), 3);
  });
}

for (const format of ["CBOR", "JSON", "STOR"]) {
  Deno.test(`Event::RPC passes objects anywhere in a value, in ${format}`, async () => {
    const perl = { formats: [format] };
    await using listener = await servePerl("event-rpc", {}, {
      perl: { ...perl, objectMethods: ["Counter.named"] },
    });
    await using api = await connect(listener.url, { perl });
    const counter = await api.classes.Counter.starting_at_ten();
    const [[first, second], { a }] = [await counter.many(), await counter.named()];
    assert.deepEqual([await counter.peek(second), await a.add(1), await counter.alive()], [
      2,
      4,
      4,
    ]);
    assert.equal((await counter.echo({ deep: [first] })).deep[0], first);
    for (const stub of [first, second, a]) stub[Symbol.dispose]();
    assert.equal(await counter.alive(), 2);
    await assert.rejects(counter.peek(a), /has been released/);
    await assert.rejects(api.classes.Counter.version(), /must give an instance/);
  });
}

Deno.test("Event::RPC speaks Storable only if both ends list it", async () => {
  await using usual = await servePerl("event-rpc");
  await assert.rejects(connect(`${usual.url}?formats=STOR`), /offers the formats "CBOR,JSON"/);
  await using old = await servePerl("event-rpc", {}, { perl: { formats: ["STOR"] } });
  await assert.rejects(connect(old.url), /offers the formats "STOR"/);
});

Deno.test("PlRPC calls class methods and other constructors, and checks application and version", async () => {
  await using listener = await servePerl("plrpc", { application: "Calc", version: "1.5" });
  await using api = await connect(listener.url, { application: "Calc", version: "1.0" });
  assert.equal(await (await api.call("NewHandle", "Counter", "starting_at_ten")).add(1), 11);
  assert.equal(await api.call("CallMethod", "Counter", "version"), "1.0");
  await assert.rejects(api.call("CallMethod", "Counter", "add", 1), /no method "add"/);
  await assert.rejects(connect(listener.url, { application: "Other" }), /This is "Calc"/);
  await assert.rejects(connect(listener.url, { version: "2.0" }), /version "1.5"/);

  const [one, two] = [
    await api.call("NewHandle", "Single", "instance"),
    await api.call("NewHandle", "Single", "instance"),
  ];
  one[Symbol.dispose]();
  assert.equal(await two.visit(), 1);
});

for (const scheme of ["plrpc", "prpc"]) {
  Deno.test(`${scheme}:// keeps a handle to its own connection`, async () => {
    await using listener = await servePerl(scheme);
    await using owner = await connect(listener.url);
    await using other = await connect(listener.url);
    const handle = await (await owner.create("Counter", 1)).clone();
    assert.equal(await owner.call("CallMethod", handle, "add", 1), 2);
    await assert.rejects(
      other.call("CallMethod", handle, "add", 1),
      /No such object|Illegal object handle/,
    );
    for (const name of ["hidden", "constructor", "__proto__"]) {
      await assert.rejects(owner.call("CallMethod", handle, name), /Not permitted|Unknown method/);
    }
  });

  Deno.test(`${scheme}:// has host keys and user keys, and changes keys`, async () => {
    const [cipher, userCipher, later] = [
      `des:${HOST_KEY}`,
      `aes:${USER_KEY}${HOST_KEY}`,
      `3des:${HOST_KEY}${USER_KEY}`,
    ];
    const hostCiphers = { "10.0.0.0/8": later, "127.0.0.0/8": cipher };
    await using listener = await servePerl(scheme, {}, {
      perl: { cipher: later, hostCiphers, userCiphers: { fred: userCipher } },
    });
    await using api = await connect(listener.url, { user: "fred", perl: { cipher, userCipher } });
    for (const key of [later, null, cipher]) {
      const counter = await api.create("Counter", 0);
      const changed = api.call("rekey", key);
      counter[Symbol.dispose]();
      await changed;
      setCipher(api, key);
      assert.equal(await api.call("add", 1, 2), 3);
    }
    await using keyless = await connect(listener.url, { user: "joe", perl: { cipher } });
    assert.equal(await keyless.call("add", 1, 2), 3);
    await assert.rejects(connect(listener.url, { perl: { cipher: later } }), /"cipher"/);
    await using forgetful = await connect(listener.url, { user: "fred", perl: { cipher } });
    await assert.rejects(forgetful.call("add", 1, 2000), /"cipher"/);
  });
}

Deno.test("PlRPC's limit holds after decompression too", async () => {
  await using listener = await servePerl("plrpc", { maxMessageSize: 50_000 }, {
    perl: { compression: "gzip" },
  });
  await using api = await connect(listener.url, { compress: true });
  assert.equal((await api.call("echo", "x".repeat(40_000))).length, 40_000);
  await assert.rejects(api.call("echo", "x".repeat(700_000)), /exceeds limit of 50000 bytes/);
  await assert.rejects(connect(listener.url), /"compression"/);
});

Deno.test("an option that a protocol cannot honour is an error", async () => {
  const server = new RpcServer();
  for (
    const [url, perl, message] of [
      ["prpc://:0", { compression: "gzip" }, /no option "compression"/],
      ["event-rpc://:0", { cipher: `des:${HOST_KEY}` }, /no option "cipher"/],
      ["event-rpc://:0", { formats: ["SERL"] }, /one of "CBOR", "JSON", "STOR"/],
      ["event-rpc://:0", { objectMethods: ["A.b"] }, /no class lists/],
      ["plrpc://:0", { userCiphers: { fred: undefined } }, /"userCiphers" must be a cipher/],
      ["plrpc://:0", { cipher: HOST_KEY }, /"cipher" must be a cipher/],
      [`plrpc://:0?cipher=des:${HOST_KEY}`, {}, /no option "cipher"/],
      ["plrpc://127.0.0.1", {}, /HOST:PORT/],
      ["tcp://:0", {}, /no use for the option "perl"/],
    ]
  ) await assert.rejects(listen(server, url, { perl }), message);

  await using listener = await servePerl("event-rpc");
  for (
    const options of [{ methods: {} }, { compress: true }, { application: "A" }, { keepAlive: 1 }]
  ) {
    await assert.rejects(connect(listener.url, options), /Cannot use option/);
  }
  await using api = await connect(listener.url);
  assert.throws(() => setCipher(api, null), /not one of PlRPC or pRPC/);
});
