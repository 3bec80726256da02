// The examples of RFC 8949 appendix A, as [hex, value].
import { Simple, Tagged } from "../../rpc/cbor/_tagged.ts";

const bytes = (hex) => Uint8Array.fromHex(hex);
const TO_25 = Array.from({ length: 25 }, (_, i) => i + 1);
const TO_25_HEX = "0102030405060708090a0b0c0d0e0f101112131415161718181819";

/** Those that are also what the value is written as. */
export const BOTH_WAYS = [
  ["00", 0],
  ["01", 1],
  ["0a", 10],
  ["17", 23],
  ["1818", 24],
  ["1819", 25],
  ["1864", 100],
  ["1903e8", 1000],
  ["1a000f4240", 1000000],
  ["1b000000e8d4a51000", 1000000000000],
  ["c249010000000000000000", 18446744073709551616n],
  ["c349010000000000000000", -18446744073709551617n],
  ["20", -1],
  ["29", -10],
  ["3863", -100],
  ["3903e7", -1000],
  ["f98000", -0],
  ["fb3ff199999999999a", 1.1],
  ["f93e00", 1.5],
  ["fa7f7fffff", 3.4028234663852886e+38],
  ["fb7e37e43c8800759c", 1e300],
  ["f90001", 5.960464477539063e-8],
  ["f90400", 0.00006103515625],
  ["fbc010666666666666", -4.1],
  ["f97c00", Infinity],
  ["f97e00", NaN],
  ["f9fc00", -Infinity],
  ["f4", false],
  ["f5", true],
  ["f6", null],
  ["f7", undefined],
  ["f0", new Simple(16)],
  ["f8ff", new Simple(255)],
  ["c11a514b67b0", new Date(1363896240000)],
  ["c1fb41d452d9ec200000", new Date(1363896240500)],
  ["d74401020304", new Tagged(23, bytes("01020304"))],
  ["d818456449455446", new Tagged(24, bytes("6449455446"))],
  ["d82076687474703a2f2f7777772e6578616d706c652e636f6d", new Tagged(32, "http://www.example.com")],
  ["40", bytes("")],
  ["4401020304", bytes("01020304")],
  ["60", ""],
  ["6161", "a"],
  ["6449455446", "IETF"],
  ["62225c", '"\\'],
  ["62c3bc", "ü"],
  ["63e6b0b4", "水"],
  ["64f0908591", "\ud800\udd51"],
  ["80", []],
  ["83010203", [1, 2, 3]],
  ["8301820203820405", [1, [2, 3], [4, 5]]],
  [`9819${TO_25_HEX}`, TO_25],
  ["a0", {}],
  ["a26161016162820203", { a: 1, b: [2, 3] }],
  ["826161a161626163", ["a", { b: "c" }]],
  ["a56161614161626142616361436164614461656145", { a: "A", b: "B", c: "C", d: "D", e: "E" }],
];

/** Those whose value is written another way: a whole float, a bigint, a Map, or in pieces. */
export const READ_ONLY = [
  ["1bffffffffffffffff", 18446744073709551615n],
  ["3bffffffffffffffff", -18446744073709551616n],
  ["f90000", 0],
  ["f93c00", 1],
  ["f97bff", 65504],
  ["fa47c35000", 100000],
  ["f9c400", -4],
  ["fa7f800000", Infinity],
  ["fa7fc00000", NaN],
  ["faff800000", -Infinity],
  ["fb7ff0000000000000", Infinity],
  ["fb7ff8000000000000", NaN],
  ["fbfff0000000000000", -Infinity],
  ["c074323031332d30332d32315432303a30343a30305a", new Date("2013-03-21T20:04:00Z")],
  ["a201020304", new Map([[1, 2], [3, 4]])],
  ["5f42010243030405ff", bytes("0102030405")],
  ["7f657374726561646d696e67ff", "streaming"],
  ["9fff", []],
  ...["9f018202039f0405ffff", "9f01820203820405ff", "83018202039f0405ff", "83019f0203ff820405"]
    .map((hex) => [hex, [1, [2, 3], [4, 5]]]),
  [`9f${TO_25_HEX}ff`, TO_25],
  ["bf61610161629f0203ffff", { a: 1, b: [2, 3] }],
  ["826161bf61626163ff", ["a", { b: "c" }]],
  ["bf6346756ef563416d7421ff", { Fun: true, Amt: -2 }],
];

/** Appendix F.1: items that stop too soon. */
export const CUT_SHORT =
  `18 19 1a 1b 1901 1a0102 1b01020304050607 38 58 78 98 9a01ff00 b8 d8 f8 f900
  fa0000 fb000000 41 61 5affffffff00 5bffffffffffffffff010203 7affffffff00 7b7fffffffffffffff010203
  81 818181818181818181 8200 a1 a20102 a100 a2000000 c0 5f4100 7f6100 9f 9f0102 bf bf01020102 819f
  9f8000 9f9f9f9f9fffffffff 9f819f819f9fffffff`.split(/\s+/);

/** Appendix F.1: items that no more bytes could mend. */
export const MALFORMED =
  `1c 1d 1e 3c 3d 3e 5c 5d 5e 7c 7d 7e 9c 9d 9e bc bd be dc dd de fc fd fe f800
  f801 f818 f81f 5f00ff 5f21ff 5f6100ff 5f80ff 5fa0ff 5fc000ff 5fe0ff 7f4100ff 5f5f4100ffff
  7f7f6100ffff ff 81ff 8200ff a1ff a1ff00 a100ff a20000ff 9f81ff 9f829f819f9fffffffff bf00ff
  bf000000ff 1f 3f df`.split(/\s+/);

/** A value of any type that CBOR carries. */
export function randomValue(random, depth = 3) {
  const { below, pick } = random;
  const several = (make) => Array.from({ length: below(5) }, make);
  const text = () =>
    several(() => pick(["a", "é", "水", "😀", "\0", "\ufeff"]).repeat(pick([1, 7, 23, 90]))).join(
      "",
    );
  const inner = () => randomValue(random, depth - 1);
  const sign = pick([1, -1]);
  const leaves = [
    () => pick([null, undefined, true, false, NaN, -0, Infinity]),
    () => sign * (2 ** below(53) + pick([0, 1])) - below(2),
    () => sign * (1 + below(4096)) * 2 ** (below(60) - 40),
    () => sign * (1 + below(1e9)) / 7,
    () => BigInt(sign) * (2n ** BigInt(64 + below(100)) + 1n),
    () => new Date(below(2 ** 31) * 1000 + below(1000)),
    () => Uint8Array.from(several(() => below(256))),
    text,
  ];
  const containers = [
    () => several(inner),
    () => Object.fromEntries(several(() => [text(), inner()])),
    () => new Map(several(() => [pick([below(9), text()]), inner()])),
    () => new Set(several(() => pick([below(9), text()]))),
  ];
  return pick(depth > 0 && random.chance(0.6) ? containers : leaves)();
}
