import assert from "node:assert/strict";
import { decodeCbor, decodeCborPrefix } from "../../rpc/cbor/_decode.ts";
import { encodeCbor } from "../../rpc/cbor/_encode.ts";
import { Tagged } from "../../rpc/cbor/_tagged.ts";
import { DecodeError } from "../../rpc/client.ts";
import { seeded } from "../random.ts";
import { BOTH_WAYS, CUT_SHORT, MALFORMED, randomValue, READ_ONLY } from "./_cbor_examples.ts";

const read = (hex, options) => decodeCbor(Uint8Array.fromHex(hex), options);
const again = (value) => decodeCbor(encodeCbor(value));

Deno.test("CBOR reads and writes the examples of RFC 8949", () => {
  assert.equal(BOTH_WAYS.length + READ_ONLY.length, 81);
  for (const [hex, value] of [...BOTH_WAYS, ...READ_ONLY]) {
    assert.deepEqual(read(hex), value, hex);
    assert.deepEqual(again(value), value, hex);
  }
  for (const [hex, value] of BOTH_WAYS) assert.equal(encodeCbor(value).toHex(), hex);
});

Deno.test("CBOR refuses all that RFC 8949 lists as not well-formed", () => {
  for (const hex of [...CUT_SHORT, ...MALFORMED]) {
    assert.throws(() => read(hex), { name: "DecodeError", message: /at byte \d/ }, hex);
  }
  for (const hex of MALFORMED.filter((hex) => hex !== "a1ff")) {
    assert.throws(() => decodeCborPrefix(Uint8Array.fromHex(hex)), DecodeError, hex);
  }
  assert.equal(decodeCborPrefix(Uint8Array.fromHex("9bffffffffffffffff00")), null);
  assert.deepEqual(decodeCborPrefix(Uint8Array.fromHex("8101ff")), { value: [1], length: 2 });
});

Deno.test("CBOR refuses what is well-formed but not valid", () => {
  const cases = {
    "0000": /at byte 1: more follows/,
    "8262c328": /at byte 2: .*UTF-8/,
    "a2616101616102": /"a" is repeated/,
    "a201010102": /repeated/,
    "c06161": /tag 0/,
    "c1f97e00": /tag 1/,
    "c201": /tag 2/,
    "d9010201": /array/,
    "d9010380": /map/,
  };
  for (const [hex, message] of Object.entries(cases)) assert.throws(() => read(hex), message);
});

Deno.test("CBOR brings every value back with its type", () => {
  const edges = [0n, -1n, 255n, 2 ** 53 - 1, 1 - 2 ** 53, 2 ** 53, 2 ** 32, new Date(8.64e15 - 1)];
  const long = [
    "é".repeat(40_000),
    new Uint8Array(70_000).fill(7),
    new Map([["a", new Set([NaN])]]),
  ];
  for (const value of [...edges, ...long]) assert.deepEqual(again(value), value);
  assert.equal(read("3b001fffffffffffff"), -(2n ** 53n));
  for (let seed = 0; seed < 500; seed++) {
    const value = randomValue(seeded(seed));
    assert.deepEqual(again(value), value, `seed ${seed}`);
  }
  for (let bits = 0; bits < 0x7c00; bits++) {
    const hex = `f9${bits.toString(16).padStart(4, "0")}`;
    if (!Number.isInteger(read(hex))) assert.equal(encodeCbor(read(hex)).toHex(), hex);
  }
});

Deno.test("damaged CBOR gives a value or a DecodeError", () => {
  for (let seed = 0; seed < 700; seed++) {
    const random = seeded(seed);
    const bytes = encodeCbor(randomValue(random));
    assert.equal(decodeCborPrefix(bytes.subarray(0, random.below(bytes.length))), null);
    bytes[random.below(Math.min(bytes.length, 20))] = random.below(256);
    try {
      decodeCbor(bytes);
    } catch (error) {
      assert.ok(error instanceof DecodeError, `seed ${seed}: ${error}`);
    }
  }
});

Deno.test("CBOR builds only data, which shares nothing with the message", () => {
  const record = again(JSON.parse('{"__proto__":{"admin":true},"constructor":1}'));
  assert.deepEqual(Object.keys(record), ["__proto__", "constructor"]);
  assert.equal(record.admin, undefined);
  const message = encodeCbor(new Uint8Array([1]));
  const value = decodeCbor(message);
  message.fill(0);
  assert.deepEqual(value, new Uint8Array([1]));
});

Deno.test("CBOR limits depth alike both ways, whatever nests", () => {
  for (const opener of ["81", "9f", "a100", "c2", "c6", "d9d9f7", "d9010281"]) {
    const deep = `${opener.repeat(100_000)}00`;
    assert.throws(() => read(deep), /"maxDepth"/);
    assert.throws(() => read(deep, { maxDepth: Infinity }), DecodeError);
  }
  const two = [new Set([1n])];
  assert.deepEqual(decodeCbor(encodeCbor(two, { maxDepth: 2 }), { maxDepth: 2 }), two);
  assert.throws(() => encodeCbor([two], { maxDepth: 2 }), /"maxDepth"/);
  assert.throws(() => decodeCbor(encodeCbor([two]), { maxDepth: 2 }), /"maxDepth"/);
});

Deno.test("CBOR names the value that it cannot write, unless a hook stands in for it", () => {
  const loop = { a: [] };
  loop.a.push(loop);
  assert.throws(() => encodeCbor(loop), { path: "value.a[0]", message: /contains itself/ });
  assert.throws(() => encodeCbor({ a: [1, /x/] }, { name: "p" }), { path: "p.a[1]" });
  assert.throws(() => encodeCbor([new Date(NaN)]), { path: "value[0]" });
  assert.throws(() => encodeCbor("\ud800"), /surrogate/);
  const replace = (value) => new Tagged(2 ** 40, encodeCbor(value.name));
  const revive = (tag, content) => [tag, decodeCbor(content)];
  const bytes = encodeCbor(["a", Math.max], { replace });
  assert.deepEqual(decodeCbor(bytes, { revive }), ["a", [2 ** 40, "max"]]);
});
