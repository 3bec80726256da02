import assert from "node:assert/strict";
import { parse } from "../../xml/parse.ts";
import { compileRelaxNg } from "../../xml/relaxng.ts";
import { seeded } from "../random.ts";

function reasons(schema, text, options) {
  return compileRelaxNg(schema, options).validate(parse(text)).map(({ reason }) => reason);
}

function places(errors) {
  return errors.map(({ code, line, column, path }) => [code, line, column, path]);
}

Deno.test("a misspelt attribute inside an interleave is named, with the right one", () => {
  const schema = compileRelaxNg(
    "element r { element a { element b { attribute size {text} } }* & element c {empty}? }",
  );
  const errors = schema.validate(parse(`<r>\n<a>\n<b sise="1"/>\n</a>\n</r>`));
  assert.deepEqual(places(errors), [
    ["undeclared-attribute", 3, 4, "/r/a/b/@sise"],
    ["missing-attribute", 3, 1, "/r/a/b"],
  ]);
  assert.equal(errors[0].reason, `Attribute "sise" is not allowed on element "b": expected "size"`);
  assert.deepEqual(errors[0].details, { name: "sise", element: "b", expected: `"size"` });
});

Deno.test("validation goes on after a wrong element, in a tree and in a stream", async () => {
  const schema = compileRelaxNg("element r { element n { xsd:int }+ }");
  const text = `<r><n>a</n><z/>${"\n".repeat(70_000)}<n>b</n></r>`;
  const errors = schema.validate(parse(text));
  assert.deepEqual(places(errors), [
    ["invalid-value", 1, 4, "/r/n[1]"],
    ["unexpected-element", 1, 12, "/r/z"],
    ["invalid-value", 70_001, 1, "/r/n[2]"],
  ]);
  const streamed = await Array.fromAsync(
    schema.validateStream(ReadableStream.from(text.match(/[^]{1,99}/g))),
  );
  assert.deepEqual(streamed.map(({ message }) => message), errors.map(({ message }) => message));
});

Deno.test("one mistake in a sequence makes one error", () => {
  const schema = "element r { element a {empty}, element b {empty}, element c {empty} }";
  const cases = {
    "<aa/><b/><c/>": `Element "aa" is not allowed here: expected "a"`,
    "<a/><b/><cc/>": `Element "cc" is not allowed here: expected "c"`,
    "<a/><a/><b/><c/>": `Element "a" is not allowed here: expected "b"`,
    "<b/><c/>": `Element "b" is not allowed yet: expected "a"`,
    "<b/><a/><c/>": `Element "b" is not allowed yet: expected "a"`,
    "<c/><a/><b/><c/>": `Element "c" is not allowed yet: expected "a"`,
    "<a/><b/>": `Element "r" ends too soon: expected "c"`,
    "<a/><b/><c/><c/>": `Element "c" is not allowed here: expected the end of "r"`,
    "<a/>x<!---->y<b/><c/>": `Text "x" is not allowed in "r": expected "b"`,
  };
  for (const [content, reason] of Object.entries(cases)) {
    assert.deepEqual(reasons(schema, `<r>${content}</r>`), [reason]);
  }
});

Deno.test("the content of misplaced and unknown elements is checked where it can be", () => {
  const schema = "element r { element list { element n { xsd:int }* }? }";
  assert.deepEqual(reasons(schema, `<r><n>x</n><lost any="1">text<b/><n>y</n></lost></r>`), [
    `Element "n" is not allowed here: expected "list" or the end of "r"`,
    `Element "n" is "x": expected a value of type xs:int`,
    `Element "lost" is not allowed here: expected "list" or the end of "r"`,
    `Element "n" is "y": expected a value of type xs:int`,
  ]);
  assert.deepEqual(reasons("element n { xsd:int }", "<n>1<b/>x</n>"), [
    `Element "b" is not allowed here: expected a value of type xs:int`,
  ]);
});

Deno.test("an error in a namespace says which namespaces they are", () => {
  const schema = `default namespace = "urn:a" element r { element b { empty } }`;
  assert.deepEqual(reasons(schema, "<r><b/></r>"), [
    `Element "r" in no namespace is not allowed as the root: expected "{urn:a}r"`,
  ]);
  assert.deepEqual(reasons(schema, `<p:r xmlns:p="urn:a"/>`), [
    `Element "p:r" ends too soon: expected "p:b"`,
  ]);
  assert.deepEqual(reasons("element r { element b { empty } }", `<r><b xmlns="urn:a"/></r>`), [
    `Element "b" in namespace "urn:a" is not allowed here: expected "b" in no namespace`,
  ]);
});

Deno.test("a long list of names starts with the likely one and keeps the end of the parent", () => {
  const names = [...Array.from({ length: 40 }, (_, n) => `other${n}`), "title"];
  const [reason] = reasons(
    `element r { element ${names.join("|")} { empty }* }`,
    "<r><titel/></r>",
  );
  assert.match(reason, /expected "title", "other0", .* 31 more elements or the end of "r"$/);
});

Deno.test("a wrong value is told what would do", () => {
  const cases = [
    [`"on" | "off" | xsd:int`, "1x", `a value of type xs:int, "on" or "off"`],
    [`xsd:int { maxInclusive = "5" }`, "6", "a value of at most 5"],
    [`xsd:token { pattern = "a.*" pattern = ".*b" }`, "ac", `a match of the pattern ".*b"`],
    [`xsd:int - ("1" | "2")`, "2", `a value of type xs:int other than "1" or "2"`],
    [
      `list { xsd:int+ }`,
      "1 x",
      `a value of type xs:int or the end of the list in place of the item "x"`,
    ],
    [`list { "a", "b" }`, "a", `a further item that is "b"`],
  ];
  for (const [pattern, value, expected] of cases) {
    const schema = `element r { attribute a { ${pattern} }, (${pattern}) }`;
    assert.deepEqual(reasons(schema, `<r a="${value}">${value}</r>`), [
      `Attribute "a" of element "r" is "${value}": expected ${expected}`,
      `Element "r" is "${value}": expected ${expected}`,
    ]);
  }
});

Deno.test("each missing attribute is named, or else the choice", () => {
  const lacks = (names) => `Element "r" lacks a required attribute: expected ${names}`;
  const [a, b, c] = ["a", "b", "c"].map((name) => `attribute ${name} { text }`);
  assert.deepEqual(reasons(`element r { ${a}, ${b}?, ${c} }`, "<r/>"), [
    lacks(`"a"`),
    lacks(`"c"`),
  ]);
  assert.deepEqual(reasons(`element r { ${a} | ${b} }`, "<r/>"), [lacks(`"a" or "b"`)]);
  assert.deepEqual(reasons(`element r { (${a} | ${b}), ${c} }`, "<r/>"), [
    lacks(`"a" or "b"`),
    lacks(`"c"`),
  ]);
});

Deno.test("an element's content decides which of its patterns it is", () => {
  const schema = `element r { (element v { xsd:int }, element i { empty })
    | (element v { attribute unit { "kg" }?, text }, element t { empty }) }`;
  assert.deepEqual(reasons(schema, "<r><v>1</v><i/></r>"), []);
  assert.deepEqual(reasons(schema, "<r><v>1</v><t/></r>"), []);
  for (const first of ["<v>x</v>", `<v unit="kg">1</v>`]) {
    assert.deepEqual(reasons(schema, `<r>${first}<i/></r>`), [
      `Element "i" is not allowed here: expected "t"`,
    ]);
  }
});

Deno.test("a value is read whole across comments, CDATA and entities", () => {
  const schema = compileRelaxNg(`element r { xsd:int "1234" }`);
  const text = `<!DOCTYPE r [<!ENTITY e "3">]><r> 01<!--x--><![CDATA[2]]>&e;&#52; </r>`;
  assert.deepEqual(schema.validate(parse(text)), []);
  assert.deepEqual(schema.validate(parse(text, { expandEntities: false })), []);
});

Deno.test("an entity that was not loaded is an error", () => {
  const text = `<!DOCTYPE r [<!ENTITY e SYSTEM "e.xml">]><r>&e;</r>`;
  assert.deepEqual(reasons("element r { text }", text), [
    `Cannot validate what entity "e" stands for: it was not loaded`,
  ]);
});

Deno.test("IDs are unique and references name one, unless checkIds is false", () => {
  for (const prefix of ["xsd", "dtd"]) {
    const schema = `datatypes dtd = "http://relaxng.org/ns/compatibility/datatypes/1.0"
      element r { element a { attribute id { ${prefix}:ID }?, attribute to { ${prefix}:IDREFS }? }* }`;
    const text = `<r><a to="x y"/>\n<a id="x"/><a id=" x "/></r>`;
    assert.deepEqual(reasons(schema, text), [
      `ID "x" is already used at line 2`,
      `No element has the ID "y"`,
    ]);
    assert.deepEqual(reasons(schema, text, { checkIds: false }), []);
  }
});

Deno.test("a reference may name what is only perhaps an ID", () => {
  const schema = `element r { attribute to { xsd:IDREF },
    element a { attribute id { xsd:ID | "#" } }* }`;
  assert.deepEqual(reasons(schema, `<r to="x"><a id="x"/><a id="#"/><a id="#"/></r>`), []);
  assert.deepEqual(reasons(schema, `<r to="y"><a id="x"/></r>`), [`No element has the ID "y"`]);
  assert.deepEqual(reasons(schema, `<r to="x"><aa id="x"/></r>`), [
    `Element "aa" is not allowed here: expected "a" or the end of "r"`,
  ]);
});

Deno.test("an element is validated as a root, with the prefixes and IDs around it", () => {
  const schema = compileRelaxNg(`namespace n = "urn:n"
    element a { attribute to { xsd:IDREF }, xsd:QName "n:x" }`);
  const doc = parse(`<r xmlns:p="urn:n"><a to="far">p:x</a><a to="far">x</a></r>`);
  assert.deepEqual(doc.find("//a").map((a) => schema.validate(a).length), [0, 1]);
});

Deno.test("a document may be 200,000 elements deep", async () => {
  const schema = compileRelaxNg("start = a a = element a { a? }");
  const text = "<a>".repeat(200_000) + "</a>".repeat(200_000);
  assert.deepEqual(schema.validate(parse(text, { huge: true })), []);
  assert.deepEqual(await Array.fromAsync(schema.validateStream(text, { huge: true })), []);
});

Deno.test("verdicts stay right when an interleave has more states than are remembered", () => {
  const names = Array.from({ length: 40 }, (_, n) => `f${n}`);
  const fields = names.map((name) => `element ${name} { empty }`).join(" & ");
  const { below } = seeded(1);
  const records = Array.from({ length: 600 }, (_, n) => {
    const tags = [];
    for (const name of names.slice(n % 100 === 99 ? 1 : 0)) {
      tags.splice(below(tags.length + 1), 0, `<${name}/>`);
    }
    return `<r>${tags.join("")}</r>`;
  });
  assert.deepEqual(
    reasons(`element all { element r { ${fields} }+ }`, `<all>${records.join("")}</all>`),
    Array(6).fill(`Element "r" ends too soon: expected "f0"`),
  );
});

Deno.test("one schema validates several streams at once", async () => {
  const schema = compileRelaxNg("element r { element n { xsd:int }* }");
  const count = async (text) =>
    (await Array.fromAsync(schema.validateStream(ReadableStream.from([...text])))).length;
  const texts = ["<r><n>12</n><n>3</n></r>", "<r><n>1x</n><z/></r>"];
  assert.deepEqual(await Promise.all(texts.map(count)), [0, 2]);
});
