// The limits of docs/limits.md on queries, schemas and what a document brings in, at their bounds.
import assert from "node:assert/strict";
import { serialize } from "../../dom/serialize.ts";
import { limitsOf } from "../../xml/_options.ts";
import { catalogResolver } from "../../xml/catalog.ts";
import { compileDtd } from "../../xml/dtd.ts";
import { fetchResolver } from "../../xml/fetch_resolver.ts";
import { parseHtml } from "../../xml/html.ts";
import { parse } from "../../xml/parse.ts";
import { compileRelaxNg } from "../../xml/relaxng.ts";
import { xinclude } from "../../xml/xinclude.ts";
import { compileXsd } from "../../xml/xsd.ts";
import { hasten } from "../timers.ts";
import { errorOf, latin1, textOf } from "./_support.ts";
import { checkerOf, root, schemaOf } from "./_xsd.ts";

const nest = (depth, open, middle, close) => open.repeat(depth) + middle + close.repeat(depth);
const chain = (length, link) => Array.from({ length }, (_, n) => link(n, n + 1)).join("");
const deep = (depth) => parse(nest(depth, "<a>", "", "</a>"));
const accepts = (schema) => schema.validate(parse("<r/>")).length === 0;
const xsdAccepts = (body, xml = "<r/>") => checkerOf(body)(xml).length === 0;
const simple = (content) => `<element name="r"><simpleType>${content}</simpleType></element>`;
const matches = (pattern, text) =>
  xsdAccepts(
    simple(`<restriction base="xs:string"><pattern value="${pattern}"/></restriction>`),
    `<r>${text}</r>`,
  );

const including = (href) =>
  `<r xmlns:xi="http://www.w3.org/2001/XInclude"><xi:include href="${href}"/></r>`;

function includes(depth, options) {
  const doc = parse(including(1));
  const resolver = ({ url }) => url < depth ? including(Number(url) + 1) : "<a/>";
  xinclude(doc, { resolver, ...options });
  return doc.exists("//a");
}

const LIMIT = { code: "limit-exceeded" };
const XSD = { code: "schema-limit" };
const FACET = { code: "invalid-facet" };
const RELAX_NG = { code: "schema-too-deep" };
const SELECTOR = { name: "NotSupportedError" };

/** What is limited, its bound, the error past it, and a job of a size that gives true if it works. */
const BOUNDS = [
  ["nesting of entities with huge", 1000, { ...LIMIT, reason: /^(?!.*huge)/ }, (size) => {
    const entities = chain(size - 1, (n, next) => `<!ENTITY e${n} "&e${next};">`);
    const input = `<!DOCTYPE a [${entities}<!ENTITY e${size - 1} "x">]><a k="&e0;">&e0;</a>`;
    return textOf(input, { huge: true }) === "x";
  }],
  ["nesting of a DTD's groups", 256, LIMIT, (size) => {
    return accepts(compileDtd(`<!ELEMENT r ${nest(size, "(", "a?", ",b?)")}>`));
  }],
  ["nesting of XPath", 256, { code: "xpath-too-deep" }, (size) => {
    return deep(size).exists(nest(size, "a[", "1", "]"));
  }],
  ["a chain of selectors", 256, SELECTOR, (size) => {
    return deep(size).querySelectorAll("a ".repeat(size)).length === 1;
  }],
  ["nesting of selectors", 32, SELECTOR, (size) => {
    return deep(1).documentElement.matches(nest(size, ":is(", "a", ")"));
  }],
  ["nesting of an XML Schema's elements", 400, XSD, (size) => {
    return xsdAccepts(root(nest(size - 2, "<sequence>", "", "</sequence>")));
  }],
  ["a chain of XML Schema definitions", 400, XSD, (size) => {
    const type = (n, next) =>
      `<simpleType name="t${n}"><restriction base="${next < size ? `t${next}` : "xs:string"}"/>
      </simpleType>`;
    return xsdAccepts(`<element name="r" type="t0"/>${chain(size, type)}`);
  }],
  ["nesting of XML Schema groups", 400, XSD, (size) => {
    const group = (n, next) =>
      `<group name="g${next}"><sequence><group ref="g${n}"/></sequence></group>`;
    const first = `<group name="g0"><sequence><element name="a"/></sequence></group>`;
    const body = first + chain(size - 1, group) + root(`<group ref="g${size - 1}"/>`);
    return xsdAccepts(body, "<r><a/></r>");
  }],
  ["a chain of XML Schema files", 400, XSD, (size) => {
    const file = (n) =>
      schemaOf(n < size ? `<include schemaLocation="${n + 1}"/>` : `<element name="r"/>`);
    return accepts(compileXsd(file(1), { resolver: ({ url }) => file(Number(url)) }));
  }],
  ["the particles of a content model", 100_000, XSD, (size) => {
    const elements = (count) => `<element name="a"/>`.repeat(count);
    const content = `<group ref="g"/>`.repeat(99) + elements(size - 99_001);
    const group = (name, content) =>
      `<group name="${name}"><sequence>${content}</sequence></group>`;
    return xsdAccepts(`${group("g", elements(999))}${group("h", content)}<element name="r"/>`);
  }],
  ["the members of a union", 1000, XSD, (size) => {
    return xsdAccepts(simple(`<union memberTypes="${"xs:int ".repeat(size)}"/>`), "<r>1</r>");
  }],
  ["nesting of a pattern", 200, FACET, (size) => matches(nest(size, "(", "a", ")*"), "aa")],
  ["the length of a pattern", 1_000_000, FACET, (size) => matches(`a{1,${size}}`, "aa")],
  ["nesting of compact RELAX NG", 500, RELAX_NG, (size) => {
    return accepts(compileRelaxNg(`element r { ${nest(size - 1, "(", "empty", ")")} }`));
  }],
  ["nesting of RELAX NG in XML", 500, RELAX_NG, (size) => {
    const content = nest(size - 2, "<group>", "<empty/>", "</group>");
    const namespace = "http://relaxng.org/ns/structure/1.0";
    return accepts(compileRelaxNg(`<element name="r" xmlns="${namespace}">${content}</element>`));
  }],
  ["a chain of RELAX NG files", 100, RELAX_NG, (size) => {
    const resolver = ({ url }) =>
      url < size ? `external "${Number(url) + 1}"` : "element r { empty }";
    return accepts(compileRelaxNg(`external "1"`, { resolver }));
  }],
  ["a chain of catalogs", 20, LIMIT, (size) => {
    const read = ({ url }) => url < size ? `CATALOG "${Number(url) + 1}"` : `SYSTEM "a" "b"`;
    return catalogResolver("1", read).lookUp({ systemId: "a" }) === "b";
  }],
  ["nesting of includes", 40, { ...LIMIT, details: { option: "huge" } }, includes],
  ["nesting of includes with huge", 250, { ...LIMIT, reason: /^(?!.*huge)/ }, (size) => {
    return includes(size, { huge: true });
  }],
];

for (const [what, bound, error, works] of BOUNDS) {
  Deno.test(`the limit on ${what} is ${bound}`, () => {
    assert.equal(works(bound), true);
    assert.throws(() => works(bound + 1), error);
  });
}

Deno.test("maxAmplification limits includes, and huge does not lift it", () => {
  const expand = (options) => {
    const includes = `<xi:include href="t" parse="text"/>`.repeat(101);
    const doc = parse(`<r xmlns:xi="http://www.w3.org/2001/XInclude">${includes}</r>`);
    xinclude(doc, { resolver: () => "x".repeat(100_000), ...options });
    return doc.documentElement.textContent.length;
  };
  assert.throws(() => expand({ huge: true }), { details: { option: "maxAmplification" } });
  assert.equal(expand({ maxAmplification: 200 }), 10_100_000);
});

Deno.test("an encoding is looked for in the first 4096 bytes", () => {
  const input = (end) =>
    latin1(`${`<?xml version="1.0"`.padEnd(end - 21)}encoding="ISO-8859-1"?><a>\xC3\xA9</a>`);
  assert.equal(textOf(input(4096)), "Ã©");
  assert.equal(errorOf(input(4200)).code, "encoding-mismatch");
  assert.match(errorOf(input(4200)).reason, /must be declared in the first 4096 bytes/);
});

Deno.test("an error leads back to the first 100 before it", () => {
  let error = errorOf(`<r>${"<p:a/>".repeat(150)}</x>`, { namespaces: "report" });
  let count = 0;
  while ((error = error.previous)) count++;
  assert.equal(count, 100);
});

Deno.test("indentation stops growing at 100 levels", () => {
  const widths = serialize(deep(110), { indent: 1 }).split("\n").map((line) => line.indexOf("<"));
  assert.equal(Math.max(...widths), 100);
});

Deno.test("a document may have 1 GiB, and with huge nearly 2", () => {
  assert.equal(limitsOf({}).maxSize, 2 ** 30);
  assert.equal(limitsOf({ huge: true }).maxSize, 2 ** 31 - 2 ** 16);
});

Deno.test("HTML over 256 MiB is refused before it is read", () => {
  assert.throws(() => parseHtml(new Uint8Array(2 ** 28 + 1)), {
    details: { option: "maxSize" },
    message: /over 268435456 bytes/,
  });
  assert.equal(parseHtml("<p>12", { maxSize: 5 }).body.textContent, "12");
  assert.throws(() => parseHtml("<p>123", { maxSize: 5 }), LIMIT);
});

Deno.test("fetchResolver() allows 5 redirects, 10 MB and 10 seconds", async () => {
  const read = (path, fetch, options) =>
    fetchResolver({ hosts: ["localhost"], fetch, ...options })({ url: `http://localhost/${path}` });
  const numberIn = (url) => Number(url.pathname.slice(1));

  const hop = (url) =>
    new Response(
      "",
      numberIn(url) ? { status: 302, headers: { location: numberIn(url) - 1 } } : {},
    );
  assert.equal((await read(5, hop)).url, "http://localhost/0");
  await assert.rejects(read(6, hop), /more than 5 times/);

  const sized = (url) => new Response(new Uint8Array(numberIn(url)));
  assert.equal((await read(10_000_000, sized)).content.length, 10_000_000);
  await assert.rejects(read(10_000_001, sized), /"maxSize"/);
  await read(10_000_001, sized, { maxSize: Infinity });

  using _ = hasten(10_000);
  const silent = (_url, { signal }) =>
    new Promise((_, reject) => signal.onabort = () => reject(signal.reason));
  await assert.rejects(read(0, silent), /over 10000 ms \(option "timeout"\)/);
});
