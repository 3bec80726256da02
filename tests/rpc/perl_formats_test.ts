import assert from "node:assert/strict";
import { DecodeError, EncodeError } from "../../rpc/client.ts";
import { asList, bless, blessed, crypt, list, ScalarRef } from "../../rpc/perl.ts";
import { createCipher } from "../../rpc/perl/_ciphers.ts";
import { fromList, toLatin1 } from "../../rpc/perl/_values.ts";
import { NEGOTIATION } from "../../rpc/perl/event_rpc/_negotiation.ts";
import { PERL_CBOR } from "../../rpc/perl/formats/_cbor.ts";
import { PERL_JSON } from "../../rpc/perl/formats/_json.ts";
import { STORABLE } from "../../rpc/perl/formats/_storable.ts";
import { seeded } from "../random.ts";
import { HOST_KEY, mutated, PLAIN } from "./_perl.ts";

const FORMATS = { Storable: STORABLE, JSON: PERL_JSON, CBOR: PERL_CBOR };
const hex = (digits) => Uint8Array.fromHex(digits.replaceAll(" ", ""));
const trip = (format, value, writing = PLAIN, reading = writing) =>
  format.decode(format.encode(value, "value", writing), reading);

const SAMPLE = {
  numbers: [0, 127, -128, 128, -129, 2 ** 31 - 1, -(2 ** 31)],
  texts: ["", "7", "café", "☺😀", '\0\xff"\\', "x".repeat(300), "\ufeffa"],
  "clé ☺": [null, [[]], {}],
  point: bless({ x: 1 }, "Geo::Point"),
  pair: bless([1, 2], "Pair"),
  id: bless(new ScalarRef("id"), "Id"),
};

for (const [name, format] of Object.entries(FORMATS)) {
  Deno.test(`${name} carries values and their packages`, () => {
    const copy = trip(format, SAMPLE);
    assert.deepEqual(copy, SAMPLE);
    assert.deepEqual([copy.point, copy.pair, copy.id, copy].map(blessed), [
      "Geo::Point",
      "Pair",
      "Id",
      null,
    ]);
    const others = [new Date(0), new Set([1]), new Map([["a", 1]]), undefined, {
      toJSON: () => 5,
      __proto__: {},
    }];
    assert.deepEqual(trip(format, others), ["1970-01-01T00:00:00.000Z", [1], { a: 1 }, null, 5]);
  });

  Deno.test(`${name} reads and writes byte strings as the option says`, () => {
    const [utf8, bytes] = ["utf8", "bytes"].map((byteStrings) => ({ ...PLAIN, byteStrings }));
    assert.deepEqual(trip(format, { é: "☺" }, utf8), { é: "☺" });
    assert.deepEqual(trip(format, { é: "é" }, utf8, PLAIN), { "Ã©": "Ã©" });
    assert.deepEqual(trip(format, [hex("ff00")], utf8), [hex("ff00")]);
    assert.deepEqual(trip(format, [hex("c3a9"), hex("41")], bytes), [hex("c3a9"), "A"]);
  });

  Deno.test(`${name} keeps a key such as __proto__ as data`, () => {
    const copy = trip(format, JSON.parse('{"__proto__": {"admin": 1}, "constructor": 2}'));
    assert.deepEqual([Object.keys(copy), copy.admin], [["__proto__", "constructor"], undefined]);
  });

  Deno.test(`${name} names the place of a value that it cannot write`, () => {
    for (const value of [() => {}, Symbol(), /a/, new Date(NaN), "\ud800"]) {
      assert.throws(() => format.encode({ a: [value] }, "reply", PLAIN), (error) => {
        return error instanceof EncodeError && error.path === "reply.a[0]";
      });
    }
  });

  Deno.test(`${name} refuses values that nest too deep, whatever the option`, () => {
    const nest = (depth) => Array.from({ length: depth }).reduce((inner) => [inner], 1);
    assert.deepEqual(trip(format, nest(100)), nest(100));
    assert.throws(() => format.encode(nest(110), "value", PLAIN), /"maxDepth"/);
    assert.throws(() => trip(format, nest(110), { ...PLAIN, maxDepth: 200 }, PLAIN), /"maxDepth"/);
    const [start, level] = { Storable: ["050b", "04"], JSON: ["", "5b"], CBOR: ["", "81"] }[name];
    const unlimited = { ...PLAIN, maxDepth: Infinity };
    assert.throws(() => format.decode(hex(start + level.repeat(1e5)), unlimited), DecodeError);
  });
}

Deno.test("mutated messages give each decoder a value or a DecodeError", () => {
  const shared = [1];
  const seeds = [
    ...Object.values(FORMATS).map((
      format,
    ) => [format, { ...SAMPLE, texts: ["café", "☺"], more: [shared, shared, 1.5, true] }]),
    [NEGOTIATION, { ok: 1, msg: "CBOR,JSON", cmd: "neg_format_set" }],
  ];
  for (const [format, value] of seeds) {
    const valid = format.encode(value, "value", PLAIN);
    const random = seeded(8);
    let refused = 0;
    for (let round = 0; round < 2500; round++) {
      const bytes = mutated(valid, random);
      try {
        format.decode(bytes, { ...PLAIN, byteStrings: random.pick(["latin1", "utf8", "bytes"]) });
      } catch (error) {
        if (!(error instanceof DecodeError)) assert.fail(`${bytes.toHex()}: ${error.stack}`);
        refused++;
      }
    }
    assert.ok(refused > 1000 && refused < 2500, `${refused} were refused`);
  }
  assert.deepEqual(Object.keys(Object.prototype), []);
});

Deno.test("a length that promises more than has come is refused", () => {
  for (const tag of ["01", "18", "02", "03", "1900", "1180"]) {
    assert.throws(() => STORABLE.decode(hex(`050b${tag}ffffffff 05`), PLAIN), /ends too soon/);
  }
  for (const tag of ["5a", "7a", "9a", "ba"]) {
    assert.throws(() => PERL_CBOR.decode(hex(`${tag}ffffffff 00`), PLAIN), DecodeError);
  }
});

Deno.test("Storable keeps shared and circular references", () => {
  const shared = [1];
  assert.deepEqual(
    STORABLE.encode([shared, shared], "value", PLAIN),
    hex("050b 02 00000002 04 02 00000001 0881 04 00 00000002"),
  );
  const ring = { shared: [shared, shared] };
  ring.self = ring;
  const copy = trip(STORABLE, ring);
  assert.ok(copy.self === copy && copy.shared[0] === copy.shared[1]);
  assert.throws(() => PERL_JSON.encode(ring, "value", PLAIN), /contains itself/);
});

Deno.test("Storable refuses back-references that multiply a message", () => {
  const bomb = Array.from({ length: 40 }).reduce((half) => [half, half], ["x"]);
  assert.throws(() => trip(STORABLE, bomb), /Back-references repeat over 16 MiB/);
});

Deno.test("Storable builds data only", () => {
  const items = {
    "1a": "code",
    "13": "hook",
    "0c": "tied hash",
    "20": "regular expression",
    "06": "type 6",
  };
  for (const [tag, words] of Object.entries(items)) {
    assert.throws(
      () => STORABLE.decode(hex(`050b 02 00000001 04 ${tag} 0a0131`), PLAIN),
      RegExp(words),
    );
  }
  const object = trip(STORABLE, bless({}, "Function"));
  assert.equal(Object.getPrototypeOf(object), Object.prototype);
  assert.throws(() => STORABLE.decode(hex("040b 0431323334"), PLAIN), /network order/);
});

Deno.test("Storable has floats and wide integers as strings, and booleans as 1 and 0", () => {
  assert.deepEqual(
    trip(STORABLE, [1.5, 2 ** 31, 2n ** 64n, 5n, -Infinity, NaN, true, false]),
    ["1.5", "2147483648", "18446744073709551616", 5, "-Inf", "NaN", 1, 0],
  );
  assert.deepEqual(STORABLE.decode(hex("050c 02 00000002 22 23"), PLAIN), [true, false]);
});

Deno.test("Event::RPC's JSON is Latin-1, with tags, inf and 64-bit integers", () => {
  const text = '["caf\xe9\x80", "\\u263a", inf, -inf, 18446744073709551615, ("A")[["ARRAY",[1]]]]';
  const values = PERL_JSON.decode(toLatin1(text), PLAIN);
  assert.deepEqual(values, ["café\x80", "☺", Infinity, -Infinity, 2n ** 64n - 1n, [1]]);
  assert.equal(blessed(values[5]), "A");
  assert.throws(() => PERL_JSON.decode(toLatin1('{"a" 1}'), PLAIN), /lacks ':', at byte 5/);
});

Deno.test("Event::RPC's CBOR has byte strings for keys, and no unknown tags", () => {
  assert.deepEqual(PERL_CBOR.decode(hex("a1 426f6b 44636166e9"), PLAIN), { ok: "café" });
  assert.throws(() => PERL_CBOR.decode(hex("d823 6161"), PLAIN), /not an item with tag 35/);
});

Deno.test("a peer's words cannot break out of a field of the negotiation", () => {
  const message = trip(NEGOTIATION, { ok: 0, msg: "a/3/b\n", cmd: "" });
  assert.deepEqual(message, { ok: "", msg: "a 3 b ", cmd: "" });
});

Deno.test("asList() gives back a returned list of any length", () => {
  for (const values of [[], [null], [[1, 2]], [1, 2]]) {
    assert.deepEqual(asList(fromList(values)), values);
  }
  assert.deepEqual(asList(list([1])), [1]);
});

Deno.test("the ciphers agree with Perl's Crypt modules", () => {
  const plain = hex("00112233445566778899aabbccddeeff");
  for (
    const [name, key, expected] of [
      ["des", HOST_KEY, "cadb6782ee2b4823edd076666f6ae130"],
      ["3des", `${HOST_KEY}fedcba987654321089abcdef01234567`, "41153ed6ac30654b715e4d2472ae73ef"],
      ["aes", `${HOST_KEY}fedcba9876543210`, "71a55bfc8650e37183984cf11d111c32"],
    ]
  ) {
    assert.equal(createCipher(name, key).encrypt(plain).toHex(), expected);
    assert.equal(createCipher(name, hex(key)).decrypt(hex(expected)).toHex(), plain.toHex());
  }
  assert.throws(() => createCipher("aes", HOST_KEY), /16 or 24 or 32 bytes, not 8/);
  assert.throws(() => createCipher("des", "password"), /hexadecimal/);
  assert.throws(() => createCipher("rot13", HOST_KEY), /one of aes, des, 3des/);
});

Deno.test("crypt() agrees with crypt(3), and refuses a salt that would hide the password", () => {
  assert.deepEqual(
    [["fred", "secret"], ["admin", "password123"], ["ab", "x"], ["j.doe", ""]].map((pair) =>
      crypt(...pair)
    ),
    ["frrkUcE9qDkFs", "advwtv/9yU5yQ", "abiQ6Ep3EYTHc", "j.24MVTIjUJrg"],
  );
  for (const user of ["a", "a-b", "_x"]) assert.throws(() => crypt(user, "secret"), RangeError);
});
