// Exchanges recorded between real Perl clients and servers, played to each of our ends.
import assert from "node:assert/strict";
import { inflateSync } from "node:zlib";
import { connect, DecodeError } from "../../rpc/client.ts";
import { connectDatabase } from "../../rpc/db.ts";
import { asList, blessed, crypt, ScalarRef } from "../../rpc/perl.ts";
import { createCipher } from "../../rpc/perl/_ciphers.ts";
import { NEGOTIATION } from "../../rpc/perl/event_rpc/_negotiation.ts";
import { PERL_CBOR } from "../../rpc/perl/formats/_cbor.ts";
import { PERL_JSON } from "../../rpc/perl/formats/_json.ts";
import { STORABLE } from "../../rpc/perl/formats/_storable.ts";
import { sharedPath } from "../peers/load.ts";
import {
  framed,
  HOST_KEY,
  PLAIN,
  rawClient,
  rawServer,
  servePerl,
  USER_KEY,
} from "../rpc/_perl.ts";
import { serveDbi } from "../rpc/_perl_dbi.ts";

const linesOf = (name) =>
  Deno.readTextFileSync(sharedPath(`wire/captures/${name}.jsonl`)).trim().split("\n").map((line) =>
    JSON.parse(line)
  );

/** Pairs of a request's frame and its reply's. */
function exchangesOf(name) {
  const frames = linesOf(name).filter(({ hex }) => hex).map(({ hex }) => Uint8Array.fromHex(hex));
  return frames.flatMap((frame, at) => at % 2 === 0 ? [[frame, frames[at + 1]]] : []);
}

const BYTES = { ...PLAIN, byteStrings: "bytes" };
const read = (frame, options = PLAIN) => STORABLE.decode(frame.subarray(4), options);
const isHandle = (value) => typeof value === "string" && /^[\w:]+=HASH\(0x\w+\)$/.test(value);

/**
 * Plays a client's side to a server, with the server's own handles in place of the recorded ones.
 * It gives each request, with the recorded reply and ours.
 */
async function replay(name, port, options = PLAIN) {
  using client = await rawClient(port);
  const handles = new Map();
  const played = [];
  for (const [frame, recorded] of exchangesOf(name)) {
    const request = read(frame, options);
    const mapped = request.map((item) => handles.get(item) ?? item);
    const isSame = mapped.every((item, at) => item === request[at]);
    await client.write(isSame ? frame : framed(STORABLE.encode(mapped, "request", options)));
    const [theirs, ours] = [read(recorded, options), read(await client.read(), options)];
    if (Array.isArray(theirs) && Array.isArray(ours)) {
      theirs.forEach((item, at) => {
        if (!isHandle(item) || !isHandle(ours[at])) return;
        handles.set(item, ours[at]);
        ours[at] = item;
      });
    }
    played.push({ request, theirs, ours });
  }
  return played;
}

/** An error's text without Perl's place in its source, and without addresses. */
const gist = (reply) =>
  reply instanceof ScalarRef
    ? reply.value.replace(/ at \S+ line \d+\.\n$/, "").replace(/0x\w+/, "")
    : reply;

Deno.test("every Storable vector is read, or refused as more than data", () => {
  const outcomes = linesOf("storable_vectors").map(({ hex, perl }) => {
    try {
      return [perl, STORABLE.decode(Uint8Array.fromHex(hex), PLAIN)];
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      return [perl, "refused"];
    }
  });
  const refused = outcomes.filter(([, value]) => value === "refused").map(([perl]) => perl);
  assert.deepEqual(refused, ['[bless({},"Hk")]', "[v1.2]", "[qr/a/i]"]);
  const values = new Map(outcomes);
  assert.deepEqual(values.get('["","7","caf\\xe9"]'), ["", "7", "café"]);
  assert.deepEqual(values.get('{"\\x{263a}"=>1}'), { "☺": 1 });
  assert.deepEqual(values.get('do{my %h=(a=>1);lock_keys(%h,"a","b");\\%h}'), { a: 1 });
  assert.deepEqual(values.get("sub{\\@_}->(undef,undef,1)"), [null, null, 1]);
  assert.deepEqual(values.get("[JSON::PP::true]"), [true]);
  assert.deepEqual(values.get('[bless({},"A"),bless([],"B"),bless({},"A")]').map(blessed), [
    "A",
    "B",
    "A",
  ]);
});

Deno.test("each Event::RPC format reads the same calls alike", () => {
  const [json, ...others] = [["json", PERL_JSON], ["cbor", PERL_CBOR], ["stor", STORABLE]].map(
    ([name, format]) => {
      const frames = exchangesOf(`event_rpc_${name}`).flat().map((frame) => frame.subarray(4));
      assert.equal(NEGOTIATION.decode(frames[1]).msg, name.toUpperCase());
      const messages = frames.slice(4).map((body) => format.decode(body, PLAIN));
      const spell = (_, value) =>
        /number|bigint|string/.test(typeof value) ? `${value}`.replace(/0x\w+/, "") : value;
      return JSON.parse(JSON.stringify(messages, spell));
    },
  );
  assert.ok(json.length > 50);
  for (const messages of others) assert.deepEqual(messages, json);
});

Deno.test("the server answers a recorded PlRPC client as PlRPC did", async () => {
  await using listener = await servePerl("plrpc", { application: "CalcServer", version: "1.0" });
  const played = await replay("plrpc_plain", listener.port);
  assert.equal(played.length, 15);
  for (const { request, theirs, ours } of played) {
    // PlRPC copies an object that a method returns, and we give a handle.
    if (request[2] === "clone") assert.ok(isHandle(ours[0]));
    else assert.deepEqual(gist(ours), gist(theirs));
  }
});

Deno.test("the server answers a recorded pRPC client as pRPC did", async () => {
  await using listener = await servePerl("prpc", { application: "Calc", version: "1.0" });
  for (const { request, theirs, ours } of await replay("prpc_plain", listener.port)) {
    const isWordedByService = ["Calc", "refuse", "fail"].includes(request[0]);
    assert.deepEqual(isWordedByService ? ours[0] : ours, isWordedByService ? theirs[0] : theirs);
  }
});

for (const reason of ["application", "version", "user"]) {
  Deno.test(`a login is refused for its ${reason}, at both ends`, async () => {
    const service = {
      application: "CalcServer",
      version: "1.0",
      authenticate: ({ user }) => user === "joe",
    };
    await using listener = await servePerl("plrpc", service);
    const [{ ours, theirs }] = await replay(`plrpc_refused_${reason}`, listener.port);
    assert.deepEqual([ours[0], theirs[0]], [0, 0]);
    await using server = rawServer("plrpc", async (frames) => {
      await frames.read();
      await frames.write(exchangesOf(`plrpc_refused_${reason}`)[0][1]);
    });
    await assert.rejects(connect(server.url), { message: `Refused by server: ${theirs[1]}` });
  });
}

const des = createCipher("des", HOST_KEY);
const SEALED = {
  plrpc_des: { cipher: des },
  plrpc_3des: { cipher: createCipher("3des", `${HOST_KEY}${USER_KEY}89abcdef01234567`) },
  plrpc_aes: { cipher: createCipher("aes", HOST_KEY + USER_KEY) },
  plrpc_gzip: { compression: "gzip" },
  plrpc_gzip_des: { compression: "gzip", cipher: des },
  plrpc_des_host_and_user_key: { cipher: des, userCipher: createCipher("des", USER_KEY) },
};

for (const [name, perl] of Object.entries(SEALED)) {
  const { userCipher, ...shared } = perl;
  const blockSize = perl.cipher?.blockSize;
  /** A frame's exact bytes, but for what two deflaters may do differently. */
  const content = (frame) =>
    perl.compression
      ? inflateSync(perl.cipher?.decrypt(frame.subarray(4)) ?? frame.subarray(4))
      : frame;

  Deno.test(`both ends send the bytes of ${name}`, async () => {
    await using listener = await servePerl("plrpc", {}, {
      perl: { ...shared, userCiphers: userCipher && { joe: userCipher } },
    });
    using client = await rawClient(listener.port);
    for (const [request, reply] of exchangesOf(name)) {
      await client.write(request);
      assert.deepEqual(content(await client.read(blockSize)), content(reply));
    }

    await using server = rawServer("plrpc", async (frames) => {
      for (const [request, reply] of exchangesOf(name)) {
        assert.deepEqual(content(await frames.read(blockSize)), content(request));
        await frames.write(reply);
      }
    });
    await using api = await connect(server.url, {
      application: "CalcServer",
      version: "1.0",
      user: "joe",
      password: "pw",
      perl,
    });
    assert.equal(await api.call("add", 3, 4), 7);
  });
}

Deno.test("the client asks as a recorded PlRPC client did, and reads the answers", async () => {
  const exchanges = exchangesOf("plrpc_plain");
  await using server = rawServer("plrpc", async (frames) => {
    for (const [request, reply] of exchanges) {
      assert.deepEqual(read(await frames.read()), read(request));
      await frames.write(reply);
    }
  });
  await using api = await connect(server.url, {
    application: "CalcServer",
    version: "1.0",
    user: "joe",
    password: "pw",
  });
  const kept = [];
  for (
    const [request, reply] of exchanges.slice(1).map((pair) => pair.map((frame) => read(frame)))
  ) {
    const result = api.call(...request);
    if (reply instanceof ScalarRef) {
      await assert.rejects(result, {
        name: "Fault",
        message: reply.value.trimEnd(),
      });
    } else if (request[0] === "NewHandle") kept.push(await result);
    else assert.deepEqual(asList(await result), reply);
  }
  assert.deepEqual([kept.length, api.references[0].className], [1, "Counter"]);
});

Deno.test("the client falls back to Storable for a server that cannot negotiate, if it may", async () => {
  const [version, classes] = exchangesOf("event_rpc_legacy_storable").map(([, reply]) => reply);
  const complaint = framed(STORABLE.encode({ ok: 0, msg: "Unexpected error" }, "reply", PLAIN));
  const old = async (frames) => {
    for (const reply of [complaint, version, classes]) {
      if (await frames.read()) await frames.write(reply);
    }
  };
  await using server = rawServer("event-rpc", old);
  await using api = await connect(server.url, { perl: { formats: ["JSON", "STOR"] } });
  assert.deepEqual(Object.keys(api.classes).sort(), ["Counter", "Single"]);
  await using another = rawServer("event-rpc", old);
  await assert.rejects(connect(another.url), /offers the formats "STOR"/);
});

for (const name of ["auth_missing", "auth_wrong"]) {
  Deno.test(`the server refuses as in event_rpc_${name}`, async () => {
    const authenticate = ({ user, password }) =>
      user === "fred" && password === crypt("fred", "secret");
    await using listener = await servePerl("event-rpc", { authenticate }, {
      perl: { formats: ["JSON"] },
    });
    using client = await rawClient(listener.port);
    for (const [at, [request, reply]] of exchangesOf(`event_rpc_${name}`).entries()) {
      await client.write(request);
      const decode = (frame) => at < 2 ? frame : PERL_JSON.decode(frame.subarray(4), PLAIN);
      assert.deepEqual(decode(await client.read()), decode(reply));
    }
  });
}

/** Perl does not tell the number 1 from the string. */
const asPerl = (value) =>
  Array.isArray(value) ? value.map(asPerl) : typeof value === "number" ? `${value}` : value;
const errOf = ({ value }) => / \[err=(\d+),state=\w{5}\]/.exec(value)[1];

Deno.test("the proxy answers a recorded DBD::Proxy as DBI::ProxyServer did", async () => {
  await using proxy = await serveDbi({}, {}, {}, "dbi:SQLite:dbname=:memory:");
  const played = await replay("dbiproxy_sqlite", proxy.port, BYTES);
  assert.ok(played.length > 40);
  for (const { request, theirs, ours } of played) {
    if (request[0].startsWith("dbi:")) assert.deepEqual(ours.slice(0, 2), theirs);
    else if (request[0] === "Version") assert.match(ours[0], /^DBI::ProxyServer 0\.3005,/);
    // It fails in DBI::ProxyServer.
    else if (request[2] === "table_info") {
      assert.deepEqual(ours[3], [null, "main", "t", "TABLE", null]);
    } else if (theirs instanceof ScalarRef) assert.equal(errOf(ours), errOf(theirs));
    else assert.deepEqual(asPerl(ours), asPerl(theirs));
  }
});

Deno.test("the proxy runs named statements as DBI::ProxyServer did", async () => {
  const statements = {
    mk: "CREATE TABLE t (a, b)",
    ins: "INSERT INTO t VALUES (?, ?)",
    sel: "SELECT * FROM t",
  };
  await using proxy = await serveDbi(
    { rules: [{ statements }] },
    {},
    {},
    "dbi:SQLite:dbname=:memory:",
  );
  for (const { theirs, ours } of (await replay("dbiproxy_named_sql", proxy.port)).slice(2)) {
    if (theirs instanceof ScalarRef) assert.match(ours.value, /Unknown SQL query/);
    else assert.deepEqual(asPerl(ours), asPerl(theirs));
  }
});

Deno.test("the proxy reports the missing SQL of proxy_lazy_prepare=0, which DBI::ProxyServer hid", async () => {
  await using proxy = await serveDbi({}, {}, {}, "dbi:SQLite:dbname=:memory:");
  const played = await replay("dbiproxy_sqlite_eager_prepare", proxy.port);
  assert.match(
    played.find(({ request }) => request[2] === "prepare").ours.value,
    /proxy_lazy_prepare=0/,
  );
});

Deno.test("the database client reads the answers of a recorded DBI::ProxyServer", async () => {
  const exchanges = exchangesOf("dbiproxy_sqlite");
  const replyTo = (start, later = 0) =>
    exchanges[exchanges.findIndex(([frame]) => `${read(frame)[3]}`.startsWith(start)) + later][1];
  const [empty, done] = [[], [1]].map((reply) => framed(STORABLE.encode(reply, "reply", PLAIN)));
  const script = [
    ["0.2004", exchanges[0][1]],
    ["prepare", replyTo("SELECT id,name")],
    ["fetch", replyTo("SELECT id,name", 1)],
    ["DestroyHandle", empty],
    ["prepare", replyTo("UPDATE")],
    ["DestroyHandle", empty],
    ["prepare", replyTo("INSERT INTO t VALUES(1")],
    ["disconnect", done],
  ];
  await using server = rawServer("plrpc", async (frames) => {
    for (const [word, reply] of script) {
      assert.ok(read(await frames.read()).includes(word), word);
      await frames.write(reply);
    }
  });
  await using db = await connectDatabase(server.url, { database: "dbi:SQLite:dbname=:memory:" });
  assert.deepEqual(await db.query("SELECT id,name,x FROM t WHERE id>?", [0]), [{
    id: 1,
    name: "a",
    x: 1.5,
  }, { id: 2, name: null, x: 2 }]);
  assert.equal((await db.execute("UPDATE t SET x=?", [9])).changes, 3);
  await assert.rejects(db.execute("INSERT INTO t VALUES(1,1,1)"), {
    message: "DBD::SQLite::st execute failed: UNIQUE constraint failed: t.id",
    errno: 19,
    sqlState: "HY000",
  });
});
