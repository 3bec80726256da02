import assert from "node:assert/strict";
import { builtinType } from "../../xml/datatypes/_builtins.ts";
import { listOf, restrict, unionOf } from "../../xml/datatypes/_derive.ts";
import { seeded } from "../random.ts";

const context = {
  namespaceOf: (prefix) => prefix === "" ? null : { a: "urn:a", b: "urn:a" }[prefix] ?? null,
};
const specs = (facets) => Object.entries(facets).map(([name, value]) => ({ name, value }));
const derive = (base, facets) =>
  restrict(typeof base === "string" ? builtinType(base) : base, specs(facets));
const allows = (type, text) => type.check(text, context) === null;
const key = (name, text) => builtinType(name).keyOf(text, context);

Deno.test("the built-in types take their lexical forms and no others", () => {
  for (
    const [name, valid, invalid] of [
      ["decimal", [" +.5\n", "1."], ["", ".", "1e3", "1 0", "1\u00A0"]],
      ["anyURI", ["http://[::1]:80/a", "a?b[0]", "#[", "urn:a[b]"], [
        "a[b]",
        "http://[x/",
        "//[::1]a",
      ]],
      ["long", ["9223372036854775807"], ["9223372036854775808", "1.0"]],
      ["double", ["-INF", "1E-3"], ["+INF", "0x1", "Infinity"]],
      ["date", ["2000-02-29", "12345678900-01-01Z"], ["1900-02-29", "0000-01-01", "02000-01-01"]],
      ["dateTime", ["2000-01-01T24:00:00+14:00"], [
        "2000-01-01T24:00:01",
        "2000-01-01T10:00:00+14:01",
      ]],
      ["duration", ["-P1DT0.5S"], ["P", "P1DT", "P1S", "P-1D"]],
      ["base64Binary", ["", "QQ= =", "QUJD\nREVG"], ["QQ=", "QR==", "QQ==QQ=="]],
      ["QName", ["a:x"], ["c:x", "a:"]],
      ["NMTOKENS", [" a  b "], ["", "a ?"]],
    ]
  ) {
    const accepted = [...valid, ...invalid].filter((text) => allows(builtinType(name), text));
    assert.deepEqual(accepted, valid, name);
  }
});

Deno.test("decimals compare exactly at any length", () => {
  const { below, pick } = seeded(2);
  const digits = () => Array.from({ length: below(20) }, () => pick("0000019")).join("");
  const scaled = (text) =>
    BigInt(text.replace(/\.(\d*)/, (_, fraction) => fraction.padEnd(40, "0")));
  for (let round = 0; round < 3000; round++) {
    const a = `${pick(["", "-"])}0${digits()}.${digits()}`;
    const b = pick([`${a}${digits()}`, `${pick(["", "-"])}0${digits()}.${digits()}`]);
    assert.equal(
      allows(derive("decimal", { maxExclusive: b }), a),
      scaled(a) < scaled(b),
      `${a} < ${b}`,
    );
    assert.equal(
      allows(derive("decimal", { maxExclusive: a }), b),
      scaled(b) < scaled(a),
      `${b} < ${a}`,
    );
    assert.equal(key("decimal", a) === key("decimal", b), scaled(a) === scaled(b), `${a} = ${b}`);
  }
});

Deno.test("a time in any zone is the moment that Date makes of it", () => {
  const { below, pick } = seeded(3);
  for (let round = 0; round < 2000; round++) {
    const local = new Date(
      Date.UTC(1500 + below(1000), below(12), pick([1, 28, 29, 31]), below(24)),
    );
    const text = local.toISOString().replace(
      "Z",
      `${pick("+-")}${pick(["00:30", "09:00", "14:00"])}`,
    );
    assert.equal(key("dateTime", text), key("dateTime", new Date(text).toISOString()), text);
  }
});

Deno.test("values with no order between them meet no bound", () => {
  const noon = derive("dateTime", { maxInclusive: "2000-01-02T12:00:00Z" });
  assert.deepEqual(["01T21:59:59", "01T22:00:00"].map((end) => allows(noon, `2000-01-${end}`)), [
    true,
    false,
  ]);
  assert.deepEqual(
    ["P27D", "P30D"].map((text) => allows(derive("duration", { maxInclusive: "P1M" }), text)),
    [true, false],
  );
  assert.ok(!allows(derive("double", { minInclusive: "-INF" }), "NaN"));
});

Deno.test("keys are equal just when values are", () => {
  assert.equal(key("int", "+01"), key("decimal", "1.0"));
  assert.equal(key("QName", "a:x"), key("QName", "b:x"));
  assert.equal(key("duration", "PT36H"), key("duration", "P1DT12H"));
  assert.equal(
    key("dateTime", "99999999-12-31T24:00:00"),
    key("dateTime", "100000000-01-01T00:00:00"),
  );
  assert.notEqual(key("int", "1"), key("string", "1"));
  assert.notEqual(key("float", "1"), key("double", "1"));
});

Deno.test("facets count characters, bytes, items and digits", () => {
  const list = listOf(unionOf([builtinType("int"), builtinType("date")], null), null);
  for (
    const [base, facets, yes, no] of [
      ["string", { length: "1" }, "😀", "ab"],
      ["hexBinary", { maxLength: "1" }, "0f", "0f0f"],
      [list, { minLength: "2" }, "1 2000-01-01", "1"],
      [list, { enumeration: "1 2" }, " 01\n2", "2 1"],
      ["decimal", { totalDigits: "3" }, "-0012.300", "0.0001"],
      ["decimal", { fractionDigits: "1" }, "100.10", "1.01"],
      ["token", { pattern: "a b" }, " a \n b", "ab"],
    ]
  ) {
    assert.deepEqual(
      [yes, no].map((text) => allows(derive(base, facets), text)),
      [true, false],
      yes,
    );
  }
});

Deno.test("a facet that cannot restrict its base is refused", () => {
  assert.throws(() => derive("int", { length: "1" }), /"length" does not apply to type "xs:int"/);
  assert.throws(() => derive("boolean", { enumeration: "1" }), /"enumeration" does not apply/);
  assert.throws(() => derive("byte", { maxInclusive: "200" }), /at most 127/);
  assert.throws(() => derive("int", { fractionDigits: "1" }), /is fixed at 0/);
  assert.throws(() => derive("int", { minInclusive: "2", maxExclusive: "2" }), /cannot stand with/);
  assert.throws(() => derive("token", { whiteSpace: "preserve" }), /cannot change/);
});

Deno.test("a shortcut takes the usual values of its type, and no text that the type refuses", () => {
  const random = seeded(6);
  const takes = (type, text) => {
    const bytes = new TextEncoder().encode(`>${text}<`);
    return type.shortcut.accepts(bytes, 1, bytes.length - 1);
  };
  for (
    const [base, facets, ...usual] of [
      [
        "decimal",
        { minExclusive: "-1.5", maxInclusive: "20", fractionDigits: "1" },
        "20.0",
        "-1.4",
      ],
      ["decimal", { maxInclusive: "0.99999999999999999999", totalDigits: "21" }, "0.9", "0"],
      ["decimal", { totalDigits: "3", pattern: ".*5" }, "1.25", "-125"],
      ["unsignedByte", {}, "255", "0"],
      ["long", { enumeration: "012" }, "12"],
      ["double", {}, "-1.5E+10"],
      ["boolean", {}, "true", "0"],
      ["date", {}, "2023-02-28", "2024-04-30Z", "2024-12-31+13:59"],
      ["dateTime", {}, "2023-01-29T23:59:59.5-05:00"],
      ["time", {}, "20:00:00Z"],
      ["string", { length: "3" }, "a b", "é😀a"],
      ["normalizedString", { pattern: "[^ ]+" }, "ab"],
      ["token", { minLength: "3" }, "a b", "abc"],
      ["token", { pattern: "a[ \t]{2}b|a b" }, "a b"],
      ["NCName", { maxLength: "3" }, "a-1"],
      ["Name", {}, "a:b"],
      ["NMTOKEN", {}, "1"],
      ["language", {}, "en-GB"],
      ["anyURI", {}, "https://a.b/c?d=1", "a.png"],
    ]
  ) {
    const type = derive(base, facets);
    for (const text of usual) assert.ok(takes(type, text), `${base} ${text}`);
    for (let round = 0; round < 1500; round++) {
      const chars = [...random.pick(usual)];
      for (let edits = 1 + random.below(2); edits > 0; edits--) {
        const added = random.chance(0.8) ? [random.pick([..."00112345699 \t.-+:Zaé"])] : [];
        chars.splice(random.below(chars.length + 1), random.below(2), ...added);
      }
      const text = chars.join("");
      assert.ok(!takes(type, text) || allows(type, text), `${base} ${JSON.stringify(text)}`);
    }
  }
});
