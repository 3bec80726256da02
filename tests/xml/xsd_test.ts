import assert from "node:assert/strict";
import { parse } from "../../xml/parse.ts";
import { compileXsd } from "../../xml/xsd.ts";
import { checkerOf, codes, root, schemaOf, XSI } from "./_xsd.ts";

const NUMBERS = root(
  `<sequence><element name="n" type="xs:int" maxOccurs="unbounded"/></sequence>`,
);

Deno.test("every error comes in one pass, with its place, its value and what was expected", async () => {
  const schema = compileXsd(schemaOf(NUMBERS));
  const xml = "<r><n>a</n><z/><n>b</n></r>";
  const errors = schema.validate(parse(xml));
  assert.deepEqual(errors.map(({ line, column, path, reason }) => [line, column, path, reason]), [
    [1, 4, "/r/n[1]", 'Element "n" cannot be "a": expected a value of type xs:int'],
    [1, 12, "/r/z", 'Element "z" is not allowed here: expected "n" or the end of "r"'],
    [1, 16, "/r/n[2]", 'Element "n" cannot be "b": expected a value of type xs:int'],
  ]);
  assert.deepEqual(errors[0].details, {
    name: "n",
    value: "a",
    facet: "type",
    expected: "a value of type xs:int",
  });
  const streamed = await Array.fromAsync(
    schema.validateStream(
      ReadableStream.from([...new TextEncoder().encode(xml)].map((byte) => Uint8Array.of(byte))),
    ),
  );
  assert.deepEqual(streamed.map(({ message }) => message), errors.map(({ message }) => message));
});

Deno.test("an error past line 65,535 has its line", () => {
  assert.equal(checkerOf(NUMBERS)(`<r>${"\n".repeat(70_000)}<z/></r>`)[0].line, 70_001);
});

Deno.test("long decimals are neither refused nor rounded", () => {
  const check = checkerOf(`<element name="r"><simpleType><restriction base="xs:decimal">
    <maxInclusive value="1"/></restriction></simpleType></element>`);
  assert.deepEqual(check("<r>0.123456789012345678901234567891</r>"), []);
  assert.equal(check("<r>1.00000000000000000001</r>")[0].details.expected, "a value of at most 1");
});

Deno.test("a value is whole across comments, CDATA and entities", () => {
  const check = checkerOf(`<element name="r" type="xs:int" fixed="1234"/>`);
  assert.deepEqual(
    check(`<!DOCTYPE r [<!ENTITY e "4">]><r>\r\n1<!-- -->2<![CDATA[3]]>&e;</r>`),
    [],
  );
  assert.equal(
    codes(check(`<!DOCTYPE r [<!ENTITY e SYSTEM "e">]><r>1234&e;</r>`))[0],
    "not-loaded",
  );
});

Deno.test("a wrong namespace is spelled out", () => {
  const schema = compileXsd(schemaOf(NUMBERS, 'targetNamespace="urn:t"'));
  const reasonOf = (xml) => schema.validate(parse(xml))[0].reason;
  assert.equal(
    reasonOf("<r/>"),
    'Element "r" in no namespace is not declared: expected "{urn:t}r"',
  );
  assert.equal(
    reasonOf('<r xmlns="urn:t"><n/></r>'),
    'Element "n" in "urn:t" is not allowed here: expected "{}n"',
  );
});

Deno.test("a misspelt attribute is named, and so is the one that is missing", () => {
  const errors = checkerOf(root(`<attribute name="size" use="required"/>`))(`<r sise="1"/>`);
  assert.deepEqual(errors.map(({ path, reason }) => [path, reason]), [
    ["/r/@sise", 'Attribute "sise" is not allowed on "r": expected "size"'],
    ["/r", 'Element "r" lacks the required attribute "size"'],
  ]);
});

Deno.test("an element is checked as a root, with the prefixes around it", () => {
  const schema = compileXsd(schemaOf(`<element name="q" type="xs:QName"/>`));
  const [good, bad] = parse(`<envelope xmlns:a="urn:a"><q>a:x</q><q>b:x</q></envelope>`).find(
    "//q",
  );
  assert.deepEqual([good, bad].map((element) => codes(schema.validate(element))), [[], [
    "invalid-value",
  ]]);
});

Deno.test("xsi:type and xsi:nil hold as far as the declaration lets them", () => {
  const check = checkerOf(
    `<element name="r" type="xs:decimal" nillable="true"/><element name="s" type="xs:decimal" block="restriction"/>`,
  );
  const verdict = (name, attribute, text) =>
    codes(
      check(
        `<${name} ${XSI} xmlns:xs="http://www.w3.org/2001/XMLSchema" xsi:${attribute}>${text}</${name}>`,
      ),
    );
  assert.deepEqual(verdict("r", 'type="xs:int"', "1"), []);
  assert.deepEqual(verdict("r", 'type="xs:int"', "1.5"), ["invalid-value"]);
  assert.deepEqual(verdict("r", 'type="xs:string"', "1"), ["invalid-type"]);
  assert.deepEqual(verdict("s", 'type="xs:int"', "1"), ["invalid-type"]);
  assert.deepEqual(verdict("r", 'nil="true"', ""), []);
  assert.deepEqual(verdict("r", 'nil="true"', "1"), ["unexpected-content"]);
  assert.deepEqual(verdict("s", 'nil="true"', ""), ["invalid-nil"]);
});

Deno.test("defaults are added only on request", () => {
  const xsd = schemaOf(
    root(
      `<sequence><element name="n" type="xs:int" default="7"/></sequence><attribute name="unit" type="xs:token" default=" kg "/>`,
    ),
  );
  for (
    const [applyDefaults, result] of [[false, "<r><n/></r>"], [true, '<r unit="kg"><n>7</n></r>']]
  ) {
    const doc = parse("<r><n/></r>");
    assert.deepEqual(compileXsd(xsd, { applyDefaults }).validate(doc), []);
    assert.equal(doc.documentElement.toString(), result);
  }
});

Deno.test("IDs are unique, and references find them in either direction", () => {
  const check = checkerOf(root(`<sequence><element ref="r" minOccurs="0" maxOccurs="9"/></sequence>
    <attribute name="id" type="xs:ID"/><attribute name="to" type="xs:IDREFS"/>`));
  assert.deepEqual(check(`<r id="a" to="b a"><r id=" b"/></r>`), []);
  assert.deepEqual(codes(check(`<r id="a" to="c"><r id="a"/></r>`)), [
    "duplicate-id",
    "unknown-id",
  ]);
});

Deno.test("keys compare by value, and a keyref is reported where it stands", () => {
  const check = checkerOf(root(
    `<choice maxOccurs="unbounded"><element name="k" type="xs:decimal"/><element name="i" type="xs:int"/><element name="s" type="xs:string"/></choice>`,
    `<key name="key"><selector xpath="k"/><field xpath="."/></key>
     <keyref name="ref" refer="key"><selector xpath="i|s"/><field xpath="."/></keyref>`,
  ));
  assert.deepEqual(check("<r><i>01</i><k>1.0</k><i>1</i></r>"), []);
  assert.deepEqual(
    check("<r><s>1</s><k>1</k><k>1.00</k></r>").map(({ path, reason }) => [path, reason]),
    [
      ["/r/k[2]", 'Element "k" repeats the value "1.00": the key "key" needs a different one'],
      ["/r/s", 'The keyref "ref" refers to "1": expected a value of the key "key"'],
    ],
  );
});

Deno.test("a keyref sees the keys of descendants, but for those that two of them share", () => {
  const group =
    `<element name="g" maxOccurs="9"><complexType><attribute name="a"/><attribute name="b"/></complexType>
    <key name="key"><selector xpath="."/><field xpath="@a"/><field xpath="@b"/></key></element>`;
  const check = checkerOf(root(
    `<sequence>${group}</sequence><attribute name="a"/><attribute name="b"/>`,
    `<keyref name="ref" refer="key"><selector xpath="."/><field xpath="@a"/><field xpath="@b"/></keyref>`,
  ));
  const verdict = (groups) => codes(check(`<r a="1" b="2">${groups}</r>`));
  assert.deepEqual(verdict(`<g a="1" b="1"/><g a="1" b="2"/>`), []);
  assert.deepEqual(verdict(`<g a="1" b="2"/><g a="1" b="2"/>`), ["unknown-key"]);
  assert.deepEqual(verdict(`<g a="1" b="2"/><g a="1"/>`), ["missing-field"]);
});

Deno.test("a deep document does not use the stack", () => {
  const schema = compileXsd(
    schemaOf(root(`<sequence><element ref="r" minOccurs="0"/></sequence>`)),
  );
  const doc = parse(`${"<r>".repeat(50_000)}x${"</r>".repeat(50_000)}`, { huge: true });
  assert.deepEqual(codes(schema.validate(doc)), ["unexpected-content"]);
});

Deno.test("a long list of names starts with the likely one and keeps the end of the parent", () => {
  const names = [...Array.from({ length: 30 }, (_, n) => `f${n}`), "quantity"];
  const declare = (kind) => names.map((name) => `<${kind} name="${name}"/>`).join("");
  const check = checkerOf(
    root(`<choice minOccurs="0">${declare("element")}</choice>${declare("attribute")}`),
  );
  const [attribute, element] = check(`<r Quantity="1"><quantty/></r>`);
  assert.match(attribute.details.expected, /^"quantity", "f0"/);
  assert.match(element.details.expected, /^"quantity", "f0".* 21 more elements or the end of "r"$/);
});

Deno.test("a value is judged whole, wherever a stream is cut and whatever follows its start", async () => {
  const schema = compileXsd(schemaOf(`<element name="r" type="xs:byte"/>`));
  for (const rest of ["0", "<!---->0", "&#48;", "<![CDATA[0]]>", "&e;"]) {
    for (const first of ["20", "&two;0", "<![CDATA[20]]>", "&twenty;"]) {
      const xml =
        `<!DOCTYPE r [<!ENTITY e "0"><!ENTITY two "2"><!ENTITY twenty "20">]><r>${first}${rest}</r>`;
      const tree = schema.validate(parse(xml, { expandEntities: false }));
      const stream = await Array.fromAsync(schema.validateStream(ReadableStream.from([...xml])));
      const whole = await Array.fromAsync(schema.validateStream(xml));
      for (const errors of [tree, stream, whole]) {
        assert.deepEqual(errors.map(({ details }) => details.value), ["200"], xml);
      }
    }
  }
});

Deno.test("a field takes the default of an attribute that is absent", () => {
  const check = checkerOf(root(
    `<sequence><element name="e" maxOccurs="9"><complexType>
      <attribute name="n" type="xs:int" default="1"/></complexType></element></sequence>`,
    `<key name="k"><selector xpath="e"/><field xpath="@n"/></key>`,
  ));
  assert.deepEqual(check(`<r><e n="2"/><e/></r>`), []);
  assert.deepEqual(codes(check(`<r><e n="01"/><e/></r>`)), ["duplicate-key"]);
});
