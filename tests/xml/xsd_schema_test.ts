import assert from "node:assert/strict";
import { mapResolver } from "../../xml/map_resolver.ts";
import { parse } from "../../xml/parse.ts";
import { compileXsd, compileXsdAsync } from "../../xml/xsd.ts";
import { checkerOf, codes, root, schemaOf, XSI } from "./_xsd.ts";

const IN_T = 'targetNamespace="urn:t"';
const simple = (name, base, facets = "") =>
  `<simpleType name="${name}"><restriction base="${base}">${facets}</restriction></simpleType>`;
const importOf = (location) => `<import namespace="urn:t" schemaLocation="${location}"/>`;
const verdicts = (schema, ...documents) =>
  documents.map((xml) => codes(schema.validate(parse(xml))));

const MAIN = schemaOf(`${importOf("lib/t.xsd")}\n<element name="r" type="t:N"/>`);
const FILES = {
  "xsd/lib/t.xsd": schemaOf(`<include schemaLocation="n.xsd"/>`, IN_T),
  "xsd/lib/n.xsd": schemaOf(
    `<include schemaLocation="n.xsd"/>${simple("N", "M")}${simple("M", "xs:int")}`,
  ),
};

Deno.test("each location is relative to the file that names it, with either kind of resolver", async () => {
  const resolver = mapResolver(FILES);
  const url = "xsd/main.xsd";
  const waiting = { url, resolver: (request) => Promise.resolve(resolver(request)) };
  for (
    const schema of [compileXsd(MAIN, { url, resolver }), await compileXsdAsync(MAIN, waiting)]
  ) {
    assert.deepEqual(verdicts(schema, "<r>5</r>", "<r>x</r>"), [[], ["invalid-value"]]);
  }
  assert.throws(() => compileXsd(MAIN, waiting), /use "compileXsdAsync"/);
  await assert.rejects(compileXsdAsync(MAIN, { ...waiting, signal: AbortSignal.abort() }), {
    name: "AbortError",
  });
});

Deno.test("a missing file is a warning, and is named when a definition is missed", () => {
  const warnings = [];
  const resolver = mapResolver({ "xsd/lib/t.xsd": FILES["xsd/lib/t.xsd"] });
  assert.throws(
    () =>
      compileXsd(MAIN, {
        url: "xsd/main.xsd",
        resolver,
        onWarning: (warning) => warnings.push(warning),
      }),
    {
      code: "not-defined",
      file: "xsd/main.xsd",
      line: 2,
      message: /Cannot load "xsd\/lib\/n.xsd"/,
    },
  );
  assert.deepEqual(warnings.map(({ code, file, level }) => [code, file, level]), [[
    "not-loaded",
    "xsd/lib/t.xsd",
    "warning",
  ]]);
});

Deno.test("a missing file is named when an element is not declared", () => {
  const [error] = checkerOf(`<include schemaLocation="r.xsd"/>`)("<r/>");
  assert.match(error.reason, /is not declared.*Cannot load "r.xsd": no "resolver" offers it/);
});

Deno.test("a file may include the main one, even if that came with no URL", () => {
  const main = schemaOf(`<include schemaLocation="n.xsd"/><element name="r" type="N"/>`);
  const n = schemaOf(`<include schemaLocation="main.xsd"/>${simple("N", "xs:int")}`);
  const schema = compileXsd(main, { resolver: mapResolver({ "main.xsd": main, "n.xsd": n }) });
  assert.deepEqual(verdicts(schema, "<r>5</r>", "<r>x</r>"), [[], ["invalid-value"]]);
});

Deno.test("several imports of one namespace all load, even two copies of a file", () => {
  const [n, m] = [simple("N", "xs:int"), simple("M", "xs:date")].map((body) =>
    schemaOf(body, IN_T)
  );
  const resolver = mapResolver({ "n.xsd": n, "m.xsd": m, "copy.xsd": n });
  const check = checkerOf(
    `${["n.xsd", "m.xsd", "copy.xsd"].map(importOf).join("")}<element name="r" type="t:M"/>`,
    { resolver },
  );
  assert.deepEqual([check("<r>2000-01-01</r>"), codes(check("<r>5</r>"))], [[], ["invalid-value"]]);
});

Deno.test("an import with no location is met by another source, or by its namespace", () => {
  const main = schemaOf(`<import namespace="urn:t"/><element name="r" type="t:N"/>`);
  const other = schemaOf(simple("N", "xs:int"), IN_T);
  const embedded = parse(`<types>${main}${other}</types>`).find("/types/*");
  for (
    const schema of [
      compileXsd([main, other]),
      compileXsd(embedded),
      compileXsd(main, { resolver: mapResolver({ "urn:t": other }) }),
    ]
  ) {
    assert.deepEqual(verdicts(schema, "<r>5</r>", "<r>x</r>"), [[], ["invalid-value"]]);
  }
});

Deno.test("a redefinition holds in the redefined file too", () => {
  const resolver = mapResolver({
    "old.xsd": schemaOf(`${simple("N", "xs:int")}<element name="r" type="N"/>`),
  });
  const check = checkerOf(
    `<redefine schemaLocation="old.xsd">${
      simple("N", "N", '<maxInclusive value="3"/>')
    }</redefine>`,
    { resolver },
  );
  assert.deepEqual([check("<r>3</r>"), codes(check("<r>4</r>"))], [[], ["invalid-value"]]);
});

Deno.test("the xml: namespace needs no file", () => {
  const asked = [];
  const check = checkerOf(
    `<import namespace="http://www.w3.org/XML/1998/namespace" schemaLocation="http://www.w3.org/2001/xml.xsd"/>${
      root('<attribute ref="xml:lang"/>')
    }`,
    { resolver: (request) => (asked.push(request), null) },
  );
  assert.deepEqual([check('<r xml:lang="en"/>'), codes(check('<r xml:lang="e n"/>')), asked], [[], [
    "invalid-attribute-value",
  ], []]);
});

Deno.test("location hints are followed only on request, and never replace the schema's own", async () => {
  const resolver = mapResolver({ "in/r.xsd": schemaOf(`<element name="r" type="xs:int"/>`) });
  const xml = `<r ${XSI} xsi:noNamespaceSchemaLocation="r.xsd">5</r>`;
  const url = "in/doc.xml";
  const verdict = (source, locationHints) =>
    codes(compileXsd(source, { resolver, locationHints }).validate(parse(xml, { url })));
  assert.deepEqual(verdict([], false), ["undeclared-element"]);
  assert.deepEqual(verdict([], true), []);
  assert.deepEqual(verdict(schemaOf(`<element name="r" type="xs:date"/>`), true), [
    "invalid-value",
  ]);
  assert.deepEqual(
    await Array.fromAsync(
      compileXsd([], { resolver, locationHints: true }).validateStream(xml, { url }),
    ),
    [],
  );
});

Deno.test("an invalid schema is refused with its file, its line and the cause", () => {
  const base =
    `<complexType name="B"><sequence><element name="a" maxOccurs="2"/></sequence></complexType>`;
  const restricted = (body) =>
    `${base}<complexType name="D"><complexContent><restriction base="B">${body}</restriction></complexContent></complexType>`;
  for (
    const [body, reason] of [
      [`\n<element name="r" typ="xs:int"/>`, /Attribute "typ" is not allowed on this "element"/],
      [
        root(`<attribute name="a"/>\n<sequence/>`),
        /"sequence" is not allowed here in "complexType"/,
      ],
      [root(`\n<sequence minOccurs="many"/>`), /"minOccurs" of "sequence" cannot be "many"/],
      [`\n<element name="r" type="xs:integr"/>`, /integr" is not defined/],
      [`\n<element name="r" type="t:N"/>`, /neither targets nor imports/],
      [`\n<element name="r" type="int"/>`, /For the one in ".*XMLSchema", use a prefix/],
      [`<element name="r"/>\n<element name="r"/>`, /already defined at line 1/],
      [`\n${simple("A", "A")}`, /"A" is defined in terms of itself/],
      [simple("A", "xs:string", `\n<pattern value="[a"/>`), /"\]" is missing/],
      [`\n<element name="r" type="xs:int" default="x"/>`, /default value "x" is not valid/],
      [
        root(`<choice><element name="a"/>\n<any/></choice>`),
        /"a" could match both this particle and the one at line 1/,
      ],
      [
        root(`<sequence><element name="a"/>\n<element name="a" type="xs:int"/></sequence>`),
        /another type at line 1/,
      ],
      [
        restricted(`<sequence>\n<element name="a" maxOccurs="3"/></sequence>`),
        /occurs 1 to 3 times, where the base has 1 to 2/,
      ],
      [restricted(`\n<attribute name="x"/>`), /"x" cannot be added by a restriction/],
      [
        root("", `<key name="k">\n<selector xpath="a//b"/><field xpath="."/></key>`),
        /selector "a\/\/b" is not allowed/,
      ],
      [root(`<sequence>\n<assert test="a"/></sequence>`), /XML Schema 1\.1/],
    ]
  ) {
    assert.throws(() => compileXsd(schemaOf(body), { url: "s.xsd" }), {
      domain: "schema",
      file: "s.xsd",
      line: 2,
      reason,
    });
  }
  assert.throws(() => compileXsd("<html/>"), { code: "not-a-schema" });
  assert.throws(() => compileXsd(5), TypeError);
});

Deno.test("a schema past a limit is refused", () => {
  const chain = (count, link) => Array.from({ length: count }, (_, n) => link(n, n + 1)).join("");
  const reversed = (count, link) => chain(count, (n) => link(count - n - 1, count - n));
  const doubling = (n, next) =>
    `<group name="g${n}"><sequence>${`<group ref="g${next}"/>`.repeat(2)}</sequence></group>`;
  const union = (n, next) =>
    `<simpleType name="t${n}"><union memberTypes="t${next}"/></simpleType>`;
  for (
    const body of [
      root(`${"<sequence>".repeat(5000)}${"</sequence>".repeat(5000)}`),
      chain(5000, (n, next) => simple(`t${n}`, `t${next}`)),
      `${chain(40, doubling)}<group name="g40"><sequence/></group>`,
      simple("t5000", "xs:int") + reversed(5000, union),
    ]
  ) assert.throws(() => checkerOf(body), { code: "schema-limit" });
});

Deno.test("a schema may refer to the xsi: attributes, but not declare any", () => {
  const namespace = "http://www.w3.org/2001/XMLSchema-instance";
  const body = `<import namespace="${namespace}"/>` +
    root(`<attribute ref="xsi:noNamespaceSchemaLocation" use="required"/>`);
  assert.deepEqual(
    verdicts(
      compileXsd(schemaOf(body, XSI)),
      `<r ${XSI} xsi:noNamespaceSchemaLocation="a"/>`,
      "<r/>",
    ),
    [[], ["missing-attribute"]],
  );
  const own = schemaOf(`<attribute name="type"/>`, `targetNamespace="${namespace}"`);
  assert.throws(() => compileXsd(own), { code: "reserved-name" });
});

Deno.test("xml:base moves the locations below it", () => {
  const main = MAIN.replace("lib/t.xsd", "t.xsd").replace("<xs:import", `$& xml:base="lib/"`)
    .replace("<xs:schema", `$& xml:base="../xsd/"`);
  const schema = compileXsd(main, { url: "other/main.xsd", resolver: mapResolver(FILES) });
  assert.deepEqual(verdicts(schema, "<r>5</r>", "<r>x</r>"), [[], ["invalid-value"]]);
});

Deno.test("a restriction may narrow a head to an abstract member of its group", () => {
  const holding = (name) => `<sequence><element ref="${name}"/></sequence>`;
  const check = checkerOf(
    `<element name="shape" abstract="true"/>
    <element name="surface" abstract="true" substitutionGroup="shape"/>
    <element name="square" substitutionGroup="surface"/>
    <element name="line" substitutionGroup="shape"/>
    <complexType name="B">${holding("shape")}</complexType>` +
      root(
        `<complexContent><restriction base="B">${
          holding("surface")
        }</restriction></complexContent>`,
      ),
  );
  assert.deepEqual(check("<r><square/></r>"), []);
  assert.deepEqual(codes(check("<r><line/></r>")), ["unexpected-element"]);
});

Deno.test("finalDefault binds named types only", () => {
  const inner = `<simpleType><restriction base="xs:int"/></simpleType>`;
  const compile = (body) => compileXsd(schemaOf(body, 'finalDefault="#all"'));
  const schema = compile(
    `<element name="r"><simpleType><list>${inner}</list></simpleType></element>`,
  );
  assert.deepEqual(verdicts(schema, "<r>1 2</r>"), [[]]);
  assert.throws(() => compile(simple("A", "xs:int") + simple("B", "A")), { code: "final-type" });
});

Deno.test("a restriction may make an optional head in a choice required", () => {
  const choice = (occurs) => `<choice><element name="a"/><element ref="head" ${occurs}/></choice>`;
  const check = checkerOf(
    `<element name="head"/><element name="member" substitutionGroup="head"/>
    <complexType name="B">${choice('minOccurs="0"')}</complexType>` +
      root(`<complexContent><restriction base="B">${choice("")}</restriction></complexContent>`),
  );
  assert.deepEqual([check("<r><member/></r>"), codes(check("<r/>"))], [[], ["missing-element"]]);
});

Deno.test("a location may separate folders with backslashes", () => {
  const main = MAIN.replace("lib/t.xsd", "..\\xsd\\lib\\t.xsd");
  const schema = compileXsd(main, { url: "other/main.xsd", resolver: mapResolver(FILES) });
  assert.deepEqual(verdicts(schema, "<r>5</r>", "<r>x</r>"), [[], ["invalid-value"]]);
});
