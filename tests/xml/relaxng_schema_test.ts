import assert from "node:assert/strict";
import { mapResolver } from "../../xml/map_resolver.ts";
import { parse } from "../../xml/parse.ts";
import { compileRelaxNg, compileRelaxNgAsync } from "../../xml/relaxng.ts";

const RNG = `xmlns="http://relaxng.org/ns/structure/1.0"`;
const XML = `<element name="é" ${RNG}><empty/></element>`;
const COMPACT = "# é\nelement é { empty }\n";

function assertTakes(schema, good = "<é/>", bad = "<e/>") {
  assert.deepEqual(schema.validate(parse(good)), []);
  assert.notDeepEqual(schema.validate(parse(bad)), []);
}

Deno.test("the syntax is chosen by option, then by URL, then by content", () => {
  for (const text of [XML, `\n ${XML}`, COMPACT]) assertTakes(compileRelaxNg(text));
  assertTakes(compileRelaxNg(COMPACT, { url: "a.rng", syntax: "compact" }));
  assert.throws(() => compileRelaxNg(COMPACT, { url: "a.rng" }), { domain: "parser" });
  assert.throws(() => compileRelaxNg(XML, { url: "a.RNC?v=1" }), { code: "schema-syntax" });
  assert.throws(() => compileRelaxNg(XML, { syntax: "rnc" }), RangeError);
});

Deno.test("a schema is read however it was saved", () => {
  for (
    const text of [XML, COMPACT, COMPACT.replaceAll("\n", "\r\n"), COMPACT.replaceAll("\n", "\r")]
  ) {
    const utf16 = Buffer.from(`\uFEFF${text}`, "utf16le");
    const forms = [
      `\uFEFF${text}`,
      Buffer.from(`\uFEFF${text}`),
      utf16,
      Buffer.from(utf16).swap16(),
    ];
    for (const form of forms) assertTakes(compileRelaxNg(form));
  }
  const latin1 = Buffer.from(COMPACT, "latin1");
  assert.throws(() => compileRelaxNg(latin1), { code: "invalid-bytes", line: 1, column: 3 });
  assertTakes(compileRelaxNg(latin1, { encoding: "ISO-8859-1" }));
});

Deno.test("a schema may be a document or an element of one", () => {
  assertTakes(compileRelaxNg(parse(`<!-- first -->${XML}`)));
  assertTakes(compileRelaxNg(parse(`<wrap>${XML}</wrap>`).documentElement.firstChild));
  assert.throws(() => compileRelaxNg(5), TypeError);
});

const FILES = {
  "lib/base.rng": `<grammar ${RNG}><start><element name="r"><ref name="body"/></element></start>
    <define name="body"><notAllowed/></define></grammar>`,
  "lib/item.rnc": `element item { external "../type.rnc" }`,
  "type.rnc": "xsd:int",
};
const MAIN = `default namespace = "urn:a"
  include "lib/base.rng" { body = external "lib/item.rnc" }`;
const item = (value) => `<r xmlns="urn:a"><item>${value}</item></r>`;

Deno.test("files of both syntaxes refer to each other, and inherit the namespace", async () => {
  const resolver = mapResolver(FILES);
  assertTakes(compileRelaxNg(MAIN, { resolver }), item(1), item("x"));
  const late = { resolver: (request) => Promise.resolve(resolver(request)) };
  assertTakes(await compileRelaxNgAsync(MAIN, late), item(1), item("x"));
  assert.throws(() => compileRelaxNg(MAIN, late), /compileRelaxNgAsync/);
  const signal = AbortSignal.abort();
  await assert.rejects(compileRelaxNgAsync(MAIN, { ...late, signal }), { name: "AbortError" });
});

Deno.test("a missing file is named where it is referred to", () => {
  assert.throws(() => compileRelaxNg(MAIN), { code: "not-loaded", line: 2, column: 3 });
  const { "type.rnc": _, ...rest } = FILES;
  assert.throws(() => compileRelaxNg(MAIN, { url: "main.rnc", resolver: mapResolver(rest) }), {
    file: "lib/item.rnc",
    details: { url: "type.rnc" },
  });
});

Deno.test("an incorrect schema is refused with the cause and the place", () => {
  const a = "element a { empty }";
  const cases = [
    ["start = element r {\n  nope }", 2, 3, /"nope" is not defined/],
    [`start = x\nx = ${a}\nx = ${a}`, 3, 1, /defined twice without "combine", first at line 2/],
    ["start = x\nx = x?", 2, 5, /"x" refers to itself/],
    [`element r { ${a},\n text | empty }`, 2, 7, /"," and "\|" cannot be mixed/],
    [`start = ${a}\ntext = empty`, 2, 1, /keyword "text": a name is \\text/],
    ["element \\x{72} { \\x{20}; }", 1, 24, /";" is not allowed/],
    ["element\u00A0r { empty }", 1, 8, /U\+00A0 is not allowed/],
    ["element p:r { empty }", 1, 9, /Prefix "p" is not declared/],
    ["element r { xsd:integr }", 1, 13, /no datatype "integr"/],
    [`element r { xsd:int {\n length = "1" } }`, 2, 2, /"length" does not apply/],
    [`element r { xsd:int "x" }`, 1, 13, /"x" is not of its type/],
    [`element r {\n ${a} & ${a} }`, 2, 2, /interleave allow element "a"/],
    ["element r {\n attribute a { text }, attribute * { text }+ }", 2, 2, /attribute "a" twice/],
    [`element r { xsd:int, ${a} }`, 1, 13, /other content beside/],
    [`<element name="r" ${RNG}>\n<txt/></element>`, 2, 1, /"txt" is not allowed here/],
    [`<element\n nme="r" ${RNG}/>`, 2, 2, /"nme" is not allowed on "element": expected "name"/],
    [`<grammar/>`, 1, 1, /not in the namespace of RELAX NG/],
    ["", 1, 1, /no "start"/],
  ];
  for (const [text, line, column, reason] of cases) {
    const expected = { domain: "schema", file: "s", line, column, reason };
    assert.throws(() => compileRelaxNg(text, { url: "s" }), expected, text);
  }
});

const repeat = (count, make) => Array.from({ length: count }, (_, n) => make(n));

Deno.test("long sequences, choices and chains of elements compile", () => {
  const elements = repeat(5000, (n) => `element e${n} { empty }`);
  const all = `<r>${repeat(5000, (n) => `<e${n}/>`).join("")}</r>`;
  for (const sign of [",", "&", "|"]) {
    assertTakes(compileRelaxNg(`element r { (${elements.join(sign)})+ }`), all, "<r/>");
  }
  const chain = repeat(5000, (n) => `e${n} = element e${n} { e${n + 1}? }`).join("\n");
  assertTakes(compileRelaxNg(`start = e0 e5000 = empty ${chain}`), "<e0><e1/></e0>");
});

Deno.test("definitions that double at each step cost no more than their text", () => {
  const doubling = repeat(60, (n) => `d${n} = d${n + 1}, d${n + 1}`).join("\n");
  const schema = compileRelaxNg(`start = element r { d0 } d60 = element a { empty }? ${doubling}`);
  assertTakes(schema, "<r><a/><a/></r>", "<r><b/></r>");
});

Deno.test("a schema past the limits is refused", () => {
  const deep = [
    `element r { ${"(".repeat(9000)}empty${")".repeat(9000)} }`,
    `[ ${"a [".repeat(9000)} ] empty`,
    `<group ${RNG}>${"<group>".repeat(9000)}${"</group>".repeat(9001)}`,
    `start = d0 d9000 = empty ${repeat(9000, (n) => `d${n} = d${n + 1}`).join(" ")}`,
  ];
  for (const text of deep) assert.throws(() => compileRelaxNg(text), { code: "schema-too-deep" });
  const endless = ({ url }) => `external "x${url}"`;
  assert.throws(() => compileRelaxNg(`external "x"`, { resolver: endless }), {
    code: "schema-too-deep",
  });
  const doubling = ({ url }) => url.length > 40 ? "" : `include "x${url}" include "x${url}"`;
  assert.throws(() => compileRelaxNg(`include "x"`, { resolver: doubling }), {
    code: "schema-too-large",
  });
});
