import assert from "node:assert/strict";
import { fromData, toData } from "../../dom/data.ts";
import { serialize } from "../../dom/serialize.ts";
import { parse } from "../../xml/parse.ts";
import { seeded } from "../random.ts";

const dataOf = (xml, options) => toData(parse(xml), options);
const xmlOf = (data, options) => serialize(fromData(data, options).documentElement);
const ORDERED = { ordered: true };

Deno.test("toData() leaves values as they are written", () => {
  const xml = "<r><a>007</a><b>2.10</b><c>1E3</c><d>9007199254740993</d></r>";
  const expected = { r: { a: "007", b: "2.10", c: "1E3", d: "9007199254740993" } };
  assert.deepEqual(dataOf(xml), expected);
  assert.deepEqual(dataOf(xml, { convert: true }), expected);
});

Deno.test("toData() keeps the order of mixed content", () => {
  const xml = "<p>a<i>1</i>b<u>2</u><i>3</i></p>";
  const compact = { p: { "#content": ["a", { i: "1" }, "b", { u: "2" }, { i: "3" }] } };
  assert.deepEqual(dataOf(xml), compact);
  assert.equal(xmlOf(compact), xml);
  const { children } = dataOf(xml, ORDERED).children[0];
  assert.deepEqual(children.map((child) => child.name ?? child), ["a", "i", "b", "u", "i"]);
  assert.deepEqual(dataOf(xml, { mixed: "joined" }).p, { "#text": "ab", i: ["1", "3"], u: "2" });
});

Deno.test("toData() keys attributes, text and repeated children, and drops layout", () => {
  const xml = `<r k="1">\n <a x="2"> t </a>\n <b/><!--c--><b>x<![CDATA[<]]>&amp;</b>\n</r>`;
  assert.deepEqual(dataOf(xml).r, { "@k": "1", a: { "@x": "2", "#text": " t " }, b: ["", "x<&"] });
  assert.deepEqual(
    dataOf(xml, { attributePrefix: "", textKey: "_", trim: true }).r,
    { k: "1", a: { x: "2", _: "t" }, b: ["", "x<&"] },
  );
});

Deno.test("lists gives none, one and two items the same shape", () => {
  for (const count of [0, 1, 2]) {
    const xml = `<order>${"<line>x</line>".repeat(count)}</order>`;
    for (const name of ["order/line", "/order/line"]) {
      assert.deepEqual(dataOf(xml, { lists: [name] }), { order: { line: Array(count).fill("x") } });
    }
  }
  const xml = "<r><a><a>1</a></a><b/></r>";
  assert.deepEqual(dataOf(xml, { lists: ["a"] }).r, { a: [{ a: ["1"] }], b: "" });
  assert.deepEqual(dataOf(xml, { lists: true }).r, { a: [{ a: ["1"] }], b: [""] });
  assert.deepEqual(dataOf(xml, { lists: (path) => path === "/r/a/a" }).r.a, { a: ["1"] });
  assert.throws(() => dataOf(xml, { lists: ["//a"] }), /"lists" takes names or paths/);
});

Deno.test("convert makes the values that lose nothing, or asks a function", () => {
  const xml = `<r n="-2.5"><a>12</a><a>true</a><a/><a>-0</a><a>NaN</a><a> 1</a></r>`;
  const a = [12, true, "", "-0", "NaN", " 1"];
  assert.deepEqual(dataOf(xml, { convert: true }).r, { "@n": -2.5, a });
  const convert = (text, path) => `${path}=${text}`;
  assert.deepEqual(dataOf(`<r n="1"><a>2</a></r>`, { convert }).r, {
    "@n": "/r/@n=1",
    a: "/r/a=2",
  });
});

Deno.test("localNames drops prefixes, and loses no value whose names then clash", () => {
  const xml = `<p:r xmlns:p="urn:p" p:k="1" k="2"><p:a>3</p:a><a>4</a></p:r>`;
  assert.deepEqual(dataOf(xml, { localNames: true }), { r: { "@k": ["1", "2"], a: ["3", "4"] } });
});

Deno.test("names such as __proto__ are ordinary keys, both ways", () => {
  const xml = `<r><__proto__><x>1</x></__proto__><constructor>2</constructor></r>`;
  const data = dataOf(xml);
  assert.equal(JSON.stringify(data), `{"r":{"__proto__":{"x":"1"},"constructor":"2"}}`);
  assert.equal(Object.getPrototypeOf(data.r), Object.prototype);
  assert.equal(xmlOf(data), xml);
});

Deno.test("toData() reads through references, and refuses one whose text was not read", () => {
  const xml = `<!DOCTYPE r [<!ENTITY e "<a>1</a>">]><r>&e;&e;</r>`;
  assert.deepEqual(toData(parse(xml, { expandEntities: false })), { r: { a: ["1", "1"] } });
  const unread = `<!DOCTYPE r SYSTEM "r.dtd"><r>&e;</r>`;
  assert.throws(() => dataOf(unread), { code: "undeclared-entity" });
});

Deno.test("fromData() writes simple values as text, and namespaces as declared", () => {
  const data = { "@a": '"<', b: [1, 2n, false, null, new Date(0)], c: undefined, "p:d": "</r>" };
  assert.equal(
    xmlOf(data, { root: "r", namespaces: { p: "urn:p" } }),
    `<r a="&quot;&lt;"><b>1</b><b>2</b><b>false</b><b/><b>1970-01-01T00:00:00.000Z</b>` +
      `<p:d xmlns:p="urn:p">&lt;/r&gt;</p:d></r>`,
  );
});

Deno.test("fromData() refuses what has no XML form, and says where", () => {
  const loop = {};
  loop.again = loop;
  const refusals = [
    [{ a: 1, b: 2 }, /one root element/],
    [{ r: { a: { "x y": 1 } } }, /at \/r\/a: "x y" is not an XML name/],
    [{ r: { "p:a": 1 } }, /needs an attribute "xmlns:p"/],
    [{ r: { a: [[1]] } }, /items have no name/],
    [{ r: { "@a": {} } }, /"a" holds a value of type Object/],
    [{ r: { a: NaN } }, /"a" holds NaN/],
    [{ r: new Map() }, /type Map/],
    [loop, /contains itself/],
  ];
  for (const [data, message] of refusals) assert.throws(() => fromData(data), message);
  assert.throws(() => fromData({ name: "r", text: "x" }, ORDERED), /has no key "text"/);
  assert.throws(() => dataOf("<r/>", { ordered: true, trim: true }), /"trim" is for the compact/);
});

Deno.test("the ordered form brings any document back through JSON", () => {
  const prolog = `<?xml version="1.0" encoding="UTF-8" standalone="no"?>\n<?p d?>\n` +
    `<!DOCTYPE a SYSTEM "a.dtd" [\n<!ENTITY e "x<b/>">\n]>\n`;
  const leaves = ["t", " ", "&lt;", "&e;", "&unread;", "<![CDATA[<]]>", "<!--c-->", "<?p d?>"];
  for (let seed = 0; seed < 200; seed++) {
    const { below, pick, chance } = seeded(seed);
    const element = (depth) => {
      const name = pick(["a", "p:b", "__proto__"]);
      const attributes = ["z", "p:k", "__proto__", "xmlns"].filter(() => chance(0.3))
        .map((key) => ` ${key}="urn:${pick(["a", "&#10;"])}"`).join("");
      const child = () => depth < 3 && chance(0.4) ? element(depth + 1) : pick(leaves);
      const content = Array.from({ length: below(5) }, child).join("");
      return `<${name}${depth === 0 ? ' xmlns:p="urn:p"' : ""}${attributes}>${content}</${name}>`;
    };
    const doc = parse(prolog + element(0), { expandEntities: false });
    const copy = fromData(JSON.parse(JSON.stringify(toData(doc, ORDERED))), ORDERED);
    assert.equal(serialize(copy), serialize(doc), `seed ${seed}`);
  }
});

Deno.test("a deep document goes to data and back with no recursion", () => {
  const xml = `${"<a>".repeat(20_000)}x${"</a>".repeat(20_000)}`;
  const doc = parse(xml, { huge: true });
  for (const options of [{}, ORDERED]) assert.equal(xmlOf(toData(doc, options), options), xml);
});
