import assert from "node:assert/strict";
import {
  decodeCall,
  DecodeError,
  decodeResponse,
  encodeCall,
  encodeFault,
  encodeResponse,
  Fault,
  typed,
} from "../../rpc/xmlrpc.ts";
import { seeded } from "../random.ts";
import { randomValue } from "./_values.ts";

const text = (bytes) => new TextDecoder().decode(bytes);
const latin1 = (text) => Uint8Array.from(text, (char) => char.charCodeAt(0));
const reply = (value) =>
  `<methodResponse><params><param><value>${value}</value></param></params></methodResponse>`;
const read = (value, options) => decodeResponse(reply(value), options);
const write = (value, options) =>
  /<value>(.*)<\/value>/s.exec(text(encodeResponse(value, options)))[1];
const DATE = new Date("2031-02-03T04:05:06Z");
const date = (text) => `<dateTime.iso8601>${text}</dateTime.iso8601>`;
const EX = 'xmlns:ex="http://ws.apache.org/xmlrpc/namespaces/extensions"';

Deno.test("every dialect of a value is read, alone and inside containers", () => {
  for (
    const [xml, expected] of [
      ["", ""],
      ["<string/>", ""],
      [" 07 ", " 07 "],
      ["\n<int>7</int>\n", 7],
      ["<int> +007 </int>", 7],
      ["<i4>-0</i4>", 0],
      ["<int>4294967296</int>", 2 ** 32],
      ["<i8>9007199254740993</i8>", 2n ** 53n + 1n],
      [`<ex:i8 ${EX}>5</ex:i8>`, 5],
      ["<ex:nil/>", null],
      ["<nil></nil>", null],
      ["<ex:i1>3</ex:i1>", 3],
      ["<ex:bigdecimal>0.10</ex:bigdecimal>", "0.10"],
      ["<boolean>0</boolean>", false],
      ["<boolean>true</boolean>", true],
      ["<double>1.5E-7</double>", 1.5e-7],
      ["<double>nan</double>", NaN],
      ["<double>-Infinity</double>", -Infinity],
      ["<base64/>", new Uint8Array()],
      ["<base64>YW\nJj\n</base64>", latin1("abc")],
      ["<array/>", []],
      ["<array><data/></array>", []],
      ["<struct/>", {}],
      ["<struct><member><value>v</value><name>k</name></member></struct>", { k: "v" }],
      ["<string><![CDATA[a<b]]><!-- c -->&#13;&#x263a;</string>", "a<b\r☺"],
      ["<string>a\r\nb</string>", "a\nb"],
      ...[
        "20310203T04:05:06",
        "20310203T040506",
        "20310203T04:05:06Z",
        "2031-02-03T05:05:06+0100",
        "20310203T040506.000+0000",
      ]
        .map((spelling) => [date(spelling), DATE]),
      [date("00000000T00:00:00"), typed("dateTime.iso8601", "00000000T00:00:00")],
    ]
  ) {
    assert.deepEqual(read(xml), expected, xml);
    assert.deepEqual(read(`<array><data><value>${xml}</value></data></array>`), [expected], xml);
    assert.deepEqual(
      read(`<struct><member><name>k</name><value>${xml}</value></member></struct>`),
      { k: expected },
      xml,
    );
  }
});

Deno.test("values are written in the form that most peers accept, or as the options ask", () => {
  for (
    const [value, expected, options] of [
      ["", "<string></string>"],
      ["a\r\nb]]>", "<string>a&#13;\nb]]&gt;</string>"],
      [-(2 ** 31), "<int>-2147483648</int>"],
      [2 ** 31, "<i8>2147483648</i8>"],
      [5n, "<i8>5</i8>"],
      [2 ** 31, "<double>2147483648.0</double>", { i8: false }],
      [5n, `<ex:i8 ${EX}>5</ex:i8>`, { i8: "ex" }],
      [1e21, "<double>1000000000000000000000.0</double>"],
      [-1.5e-7, "<double>-0.00000015</double>"],
      [typed("double", 3), "<double>3.0</double>"],
      [typed("string", 7), "<string>7</string>"],
      [null, "<nil/>", { nil: true }],
      [null, `<ex:nil ${EX}/>`, { nil: "ex" }],
      [DATE, date("20310203T04:05:06")],
      [DATE, date("20310203T040506Z"), { dateFormat: "basic", dateOffset: true }],
      [DATE, date("2031-02-02T23:05:06-05:00"), {
        dateFormat: "extended",
        dateOffset: true,
        timeZone: "America/New_York",
      }],
      [{ gone: undefined }, "<struct></struct>"],
      [typed("point", { x: "<", y: ["1", "2"] }), "<point><x>&lt;</x><y>1</y><y>2</y></point>"],
    ]
  ) assert.equal(write(value, options), expected);
});

Deno.test("a date with no zone is read in the zone that is asked for", () => {
  const inBerlin = (text) => read(date(text), { timeZone: "Europe/Berlin" }).toISOString();
  assert.equal(inBerlin("20310203T05:05:06"), "2031-02-03T04:05:06.000Z");
  assert.equal(inBerlin("20310330T03:00:00"), "2031-03-30T01:00:00.000Z");
  assert.deepEqual(read(date("20310203T09:35:06"), { timeZone: "+05:30" }), DATE);
  assert.throws(() => read("", { timeZone: "Mars" }), /"timeZone" must be/);
});

Deno.test("a value with no form is refused with its path", () => {
  const cycle = { list: [] };
  cycle.list.push(cycle);
  for (
    const [value, path, reason] of [
      [cycle, ".list[0]", /contains itself/],
      [{ log: ["a\x1B[1m"] }, ".log[0]", /U\+001B/],
      ["\uD800".padEnd(500), "", /U\+D800/],
      [{ "a b": NaN }, '["a b"]', /NaN/],
      [[null], "[0]", /"nil"/],
      [2n ** 63n, "", /does not fit/],
      [typed("int", 2 ** 31), "", /does not fit/],
      [typed("a><b", ""), "", /name/],
      [new Date(NaN), "", /valid/],
      [new URL("a:b"), "", /URL.*"classes"/],
      [() => {}, "", /function/],
    ]
  ) {
    assert.throws(() => encodeCall("m", [1, value]), {
      name: "EncodeError",
      path: `params[1]${path}`,
      message: reason,
    });
  }
});

Deno.test("a message that is not XML-RPC is refused with its cause and place", () => {
  for (
    const [xml, reason] of [
      ["<int>1.5</int>", /"1.5" is not a valid "<int>"/],
      ["<int></int>", /not a valid/],
      [date("20310230T00:00:00"), /not a valid/],
      ["<base64>*</base64>", /not a valid/],
      ["<foo>1</foo>", /"foo" is unknown/],
      ["x<int>1</int>", /the text "x"/],
      ["<int>1</int><int>2</int>", /Expected "<\/value>"/],
      ["<string>\x01</string>", /U\+0001/],
      [
        "<struct/><member><name>a</name><value><int>1</int></value></member>",
        /Expected "<\/value>"/,
      ],
      ["<array><data/><value><int>1</int></value></array>", /Expected "<\/array>"/],
    ]
  ) {
    for (const value of [xml, `<array><data><value>${xml}</value></data></array>`]) {
      assert.throws(() => read(value), { name: "DecodeError", message: reason });
      assert.throws(() => read(value), /line 1, column \d+/);
    }
  }
});

Deno.test("a DOCTYPE is refused before its subset is read", () => {
  for (const prolog of ["", '<?xml version="1.0"?>\n<!-- c --> ']) {
    assert.throws(() => decodeCall(`${prolog}<!DOCTYPE a [ <!broken`), /cannot have a DOCTYPE/);
  }
});

Deno.test("depth is limited, and costs no stack", () => {
  let deep = [];
  for (let i = 0; i < 20_000; i++) deep = [deep];
  assert.throws(() => encodeResponse(deep), /"maxDepth"/);
  const bytes = encodeResponse(deep, { maxDepth: Infinity });
  assert.throws(() => decodeResponse(bytes), /"maxDepth"/);
  assert.equal(decodeResponse(bytes, { maxDepth: Infinity }).length, 1);
});

Deno.test("registered types and classes work in both directions", () => {
  const options = {
    classes: [[URL, (url) => typed("url", url.href)]],
    types: { url: (text) => new URL(text), int: BigInt, wrapped: (xml) => decodeResponse(xml) },
  };
  const value = [new URL("a:b&c"), 1, typed("wrapped", reply("inner")), "after"];
  assert.deepEqual(decodeResponse(encodeResponse(value, options), options), [
    value[0],
    1n,
    "inner",
    "after",
  ]);
  const point = typed("point", { x: "1", y: ["2", { z: "" }] });
  assert.deepEqual(decodeResponse(encodeResponse(point), { unknownTypes: "keep" }), point);
});

Deno.test("other encodings are written and read", () => {
  const bytes = encodeCall("m", ["я😀"], { encoding: "KOI8-R" });
  assert.match(new TextDecoder("koi8-r").decode(bytes), /encoding="KOI8-R".*я&#128512;/s);
  for (const encoding of ["KOI8-R", "UTF-16", "ISO-8859-1", "windows-1251"]) {
    assert.deepEqual(decodeCall(encodeCall("m", ["é я😀"], { encoding })).params, ["é я😀"]);
  }
});

Deno.test("replies that bend XML are read", () => {
  assert.equal(decodeResponse(latin1(`\n<?xml version="1.0"?>${reply("a")}`)), "a");
  assert.equal(
    decodeResponse(latin1(`<?xml version="1.0" encoding="us-ascii"?>${reply("\xc3\xa9")}`)),
    "é",
  );
  const stray = latin1(reply("caf\xe9 \xc3\xa9"));
  assert.equal(decodeResponse(stray), "café é");
  assert.throws(() => decodeResponse(stray, { strayBytes: "refuse" }), /0xE9/);
  assert.equal(
    decodeResponse(latin1(reply("\x1b[1m")), { controlCharacters: "replace" }),
    "\uFFFD[1m",
  );
  assert.equal(decodeResponse("<methodResponse><params/></methodResponse>"), undefined);
  assert.deepEqual(read("a</value></param><param><value>b"), ["a", "b"]);
});

Deno.test("a fault keeps its code and text", () => {
  for (const code of [0, "Denied"]) {
    assert.throws(() => decodeResponse(encodeFault(new Fault(code, "No\x00"))), {
      name: "Fault",
      code,
      message: "No\uFFFD",
    });
  }
  assert.deepEqual(decodeResponse(encodeResponse({ fault: 1 })), { fault: 1 });
});

Deno.test("random values survive the trip, however the markup is spaced", () => {
  for (let seed = 0; seed < 250; seed++) {
    const params = [randomValue(seeded(seed))];
    const xml = text(encodeCall("m", params, { nil: true }));
    for (
      const spelling of [
        xml,
        xml.replace(/<\/(value|name|member)>/g, "$&\n"),
        xml.replace(/<\/[\w.]+/g, "$& "),
      ]
    ) {
      assert.deepEqual(
        decodeCall(new TextEncoder().encode(spelling)).params,
        params,
        `seed ${seed}`,
      );
    }
  }
});

Deno.test("a damaged message gives the same outcome with and without the shortcuts", () => {
  const outcome = (bytes, options) => {
    try {
      return decodeCall(bytes, options);
    } catch (error) {
      assert.ok(error instanceof DecodeError, error);
      return error.message;
    }
  };
  const { below, pick } = seeded(1);
  for (const params of [[[{ a: 1, é: "é", c: 1.5, d: [true, DATE] }, 2, "x"]], [1, "é😀 x", 0.5]]) {
    const whole = encodeCall("m", params);
    for (let round = 0; round < 1500; round++) {
      const bytes = whole.slice(0, round < whole.length ? round : undefined);
      if (round >= whole.length) {
        bytes[below(bytes.length)] = pick([...latin1("<>/&]\r 1\0\f\xff")]);
      }
      assert.deepEqual(outcome(bytes), outcome(bytes, { types: {} }), text(bytes));
    }
  }
});

Deno.test("encodeFault() refuses what is no fault", () => {
  assert.throws(() => encodeFault(3, "Denied"), /pass "new Fault\(code, message\)"/);
});
