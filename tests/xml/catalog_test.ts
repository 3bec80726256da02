import assert from "node:assert/strict";
import { catalogResolver } from "../../xml/catalog.ts";
import { mapResolver } from "../../xml/map_resolver.ts";
import { parse, parseAsync } from "../../xml/parse.ts";
import { latin1, resolverOf, utf8 } from "./_support.ts";

const xml = (entries) =>
  `<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">${entries}</catalog>`;
const catalogOf = (files, options) => catalogResolver("c/main", mapResolver(files), options);

Deno.test("an exact entry comes before the longest rewrite, and that before a suffix", () => {
  const { lookUp } = catalogOf({
    "c/main": xml(`<systemSuffix systemIdSuffix=".dtd" uri="any.dtd"/>
      <rewriteSystem systemIdStartString="x:/" rewritePrefix="short/"/>
      <group xml:base="/g/"><rewriteSystem systemIdStartString="x:/a/" rewritePrefix="long/"/></group>
      <system systemId="x:/a/é 1.dtd" uri="one.dtd"/>
      <uri name="x:/a/s.xsd" uri="s.xsd"/>`),
  });
  assert.equal(lookUp({ systemId: "x:/a/%C3%A9%201.dtd" }), "c/one.dtd");
  assert.equal(lookUp({ systemId: "x:/a/2.dtd" }), "/g/long/2.dtd");
  assert.equal(lookUp({ systemId: "y:/2.dtd" }), "c/any.dtd");
  assert.equal(lookUp({ uri: "x:/a/s.xsd" }), "c/s.xsd");
  assert.equal(lookUp({ uri: "x:/a/2.dtd" }), null);
});

Deno.test("prefer and OVERRIDE decide whether a public entry beats a system identifier", () => {
  const files = {
    "c/main": xml(`<public publicId="A" uri="a"/><nextCatalog catalog="next"/>
      <group prefer="system"><public publicId="B" uri="b"/></group>`),
    "c/next": "OVERRIDE NO PUBLIC 'C' c override yes PUBLIC D d",
  };
  const found = (options, systemId) =>
    [..."ABCD"].filter((publicId) => catalogOf(files, options).lookUp({ publicId, systemId }));
  assert.deepEqual(found({}, "s"), ["A", "D"]);
  assert.deepEqual(found({ prefer: "system" }, "s"), ["D"]);
  assert.deepEqual(found({ prefer: "system" }, null), [..."ABCD"]);
});

Deno.test("delegation is final, and circles end", () => {
  const { lookUp } = catalogOf({
    "c/main": xml(`<delegatePublic publicIdStartString="-//A" catalog="d"/>
      <nextCatalog catalog="main"/><nextCatalog catalog="next"/>`),
    "c/d": `DELEGATE "-//A" main PUBLIC "-//A1" one`,
    "c/next": `PUBLIC "-//A2" two PUBLIC "-//B" three`,
  });
  assert.deepEqual(["-//A1", "-//A2", "-//B"].map((publicId) => lookUp({ publicId })), [
    "c/one",
    null,
    "c/three",
  ]);
});

Deno.test("catalogs read the same with a byte order mark, CR LF or UTF-16", () => {
  const sgml = `-- it's a "comment" --\r\nSGMLDECL x\r\nBASE "/b/"\r\nPUBLIC "A" a--1\r\n`;
  for (const text of [sgml, `\r\n${xml(`<public publicId="A" uri="/b/a--1"/>`)}`]) {
    const marked = `\uFEFF${text}`;
    const utf16 = new Uint8Array(Uint16Array.from(marked, (char) => char.charCodeAt(0)).buffer);
    for (const content of [text, marked, utf8(marked), utf16]) {
      assert.equal(catalogOf({ "c/main": content }).lookUp({ publicId: "A" }), "/b/a--1");
    }
  }
});

Deno.test("what cannot be read is passed over, with one warning", () => {
  const warnings = [];
  const { lookUp } = catalogOf({
    "c/main": `CATALOG gone CATALOG broken CATALOG foreign CATALOG good PUBLIC "B`,
    "c/broken": "<catalog>",
    "c/foreign": "<catalog/>",
    "c/good": xml(`<public uri="x"/><public publicId="A" uri="a"/>`),
  }, { onWarning: ({ code, file }) => warnings.push([code, file]) });
  assert.equal(lookUp({ publicId: "A" }), "c/a");
  assert.equal(lookUp({ publicId: "A" }), "c/a");
  assert.deepEqual(warnings, [
    ["invalid-catalog", "c/main"],
    ["not-loaded", null],
    ["unclosed-element", "c/broken"],
    ["invalid-catalog", "c/foreign"],
    ["invalid-catalog", "c/good"],
  ]);
});

Deno.test("a mapped file's own references are relative to it, sync or async", async () => {
  const files = resolverOf({
    "c/main": `PUBLIC "P" "dtd/a.dtd"`,
    "c/dtd/a.dtd": `<!ENTITY % more SYSTEM "more.ent">%more;`,
    "c/dtd/more.ent": `<!ENTITY e "found">`,
  });
  const text = `<!DOCTYPE a PUBLIC "P" "urn:a"><a>&e;</a>`;
  const steps = [];
  const resolver = catalogResolver("c/main", files, { onTrace: (step) => steps.push(step) });
  assert.equal(parse(text, { resolver }).findValue("/a"), "found");
  assert.equal(files.requests.filter(({ kind }) => kind === "catalog").length, 1);
  assert.ok(steps.includes('Found "c/dtd/a.dtd" in "c/main"'));
  const slow = catalogResolver("c/main", (request) => Promise.resolve(files(request)));
  assert.throws(() => slow.lookUp({ publicId: "P" }), /lookUpAsync/);
  assert.equal((await parseAsync(text, { resolver: slow })).findValue("/a"), "found");
  assert.equal(await slow.lookUpAsync({ publicId: "P" }), "c/dtd/a.dtd");
});

Deno.test("a failure to read a mapped file names that file", () => {
  const resolver = catalogResolver("main", ({ kind }) => {
    if (kind === "catalog") return "SYSTEM a.dtd local.dtd";
    throw new Error("there is no such file");
  });
  assert.throws(() => parse(`<!DOCTYPE a SYSTEM "a.dtd"><a/>`, { resolver }), /"local.dtd", but/);
});

Deno.test("an SGML entry in a legacy encoding is refused, not garbled", () => {
  const lines = [];
  const files = { "c/main": latin1("-- é --\nPUBLIC A a\nPUBLIC B é") };
  const { lookUp } = catalogOf(files, { onWarning: ({ line }) => lines.push(line) });
  assert.deepEqual([lookUp({ publicId: "A" }), lookUp({ publicId: "B" }), lines], ["c/a", null, [
    3,
  ]]);
});

Deno.test("a look-up ends when a catalog names itself by ever new names", () => {
  const catalog = catalogResolver("c", () => `CATALOG "again/c"`);
  assert.throws(() => catalog.lookUp({ systemId: "a.dtd" }), { code: "limit-exceeded" });
});

Deno.test("a catalog whose entries repeat a huge base is ignored, with a warning", () => {
  const base = `${"b".repeat(10_000)}/`;
  const formats = [
    (count) => `BASE "${base}" ${"SYSTEM a b ".repeat(count)}`,
    (count) =>
      `<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog" xml:base="${base}">` +
      `${'<system systemId="a" uri="b"/>'.repeat(count)}</catalog>`,
  ];
  for (const format of formats) {
    const codes = [];
    const onWarning = ({ code }) => codes.push(code);
    const find = (count) =>
      catalogResolver("c", () => format(count), { onWarning }).lookUp({ systemId: "a" });
    assert.deepEqual([find(990), find(1010), codes], [`${base}b`, null, ["limit-exceeded"]]);
  }
});
