import assert from "node:assert/strict";
import { DOMParser, parse, parseFragment } from "../../xml/parse.ts";
import { errorOf, rootOf, textOf, utf8, warningsOf } from "./_support.ts";

for (
  const [input, code, line, column] of [
    ["<p/><q/>", "second-root-element", 1, 5],
    ["<p>salt & oil</p>", "invalid-reference", 1, 9],
    ["<p><q>1</r></p>", "tag-mismatch", 1, 8],
    ["<p><q>1</q>", "unclosed-element", 1, 12],
    ["", "no-root-element", 1, 1],
    ["<p a='1'\n  a='2'/>", "duplicate-attribute", 2, 3],
    ["<p a='1'b='2'/>", "unexpected-character", 1, 9],
    ["<p a='<'/>", "less-than-in-attribute", 1, 7],
    ["<p a='1", "unexpected-end", 1, 8],
    ["<p>\r\n😀é\x01</p>", "invalid-character", 2, 3],
    ["<p>\r\r\uFFFF</p>", "invalid-character", 3, 1],
    ["<p>\uD800</p>", "invalid-character", 1, 4],
    ["<p>&#xD800;</p>", "invalid-character", 1, 4],
    ["<p>&#4294967361;</p>", "invalid-character", 1, 4],
    ["<p>]]></p>", "cdata-end-in-text", 1, 4],
    ["<p><!-- a -- b --></p>", "hyphens-in-comment", 1, 11],
    ["\n<?xml version='1.0'?><p/>", "misplaced-declaration", 2, 1],
    ["<?xml version='2.0'?><p/>", "invalid-declaration", 1, 16],
    ["<p>&nbsp;</p>", "undeclared-entity", 1, 4],
    ["<1p/>", "unexpected-character", 1, 2],
    ["<a×/>", "unexpected-character", 1, 3],
    ["<u:p/>", "undeclared-prefix", 1, 2],
    ["<p><q xmlns:u='urn:u'/><u:r/></p>", "undeclared-prefix", 1, 25],
    ["<a:b:c xmlns:a='urn:a'/>", "invalid-qname", 1, 2],
    ["<p xmlns:a=''/>", "invalid-namespace-declaration", 1, 4],
    ["<p xmlns:a='u:u' xmlns:b='u:u' a:x='' b:x=''/>", "duplicate-attribute", 1, 39],
  ]
) {
  Deno.test(`parse() refuses ${JSON.stringify(input)} as ${code}`, () => {
    const error = errorOf(input);
    assert.deepEqual([error.code, error.line, error.column], [code, line, column]);
  });
}

Deno.test("parse() decodes each reference exactly once", () => {
  const text = textOf("<p>&#0065;&#x00e9;&#x1F600; &amp;#66; <![CDATA[&lt;]]></p>");
  assert.equal(text, "Aé😀 &#66; &lt;");
});

Deno.test("parse() normalizes only the line ends of the document's version", () => {
  const body = "<p>a\r\nb\rc&#13;d\u2028e\u0085f\r\u0085g</p>";
  assert.equal(textOf(body), "a\nb\nc\rd\u2028e\u0085f\n\u0085g");
  assert.equal(textOf(`<?xml version="1.1"?>${body}`), "a\nb\nc\rd\ne\nf\ng");
});

Deno.test("parse() turns literal breaks in an attribute into spaces, but not references", () => {
  const root = rootOf(`<p a="1&#10;2&#9;3" b="1\r\n2\t3" c='"&apos;'/>`);
  assert.deepEqual([...root.attributes].map(({ value }) => value), ["1\n2\t3", "1 2 3", `"'`]);
});

Deno.test("parse() allows control characters in XML 1.1 only as references", () => {
  assert.equal(textOf(`<?xml version="1.1"?><p>&#1;&#x80;</p>`), "\x01\x80");
  assert.equal(errorOf(`<?xml version="1.1"?><p>\x80</p>`).code, "invalid-character");
  assert.equal(errorOf(`<p>&#1;</p>`).code, "invalid-character");
});

Deno.test("parse() gives one spelling the namespace that is in scope each time", () => {
  const doc = parse(`<a xmlns="urn:1"><a xmlns="urn:2"><a xmlns=""/></a><a a="1"/></a>`);
  const elements = [...doc.getElementsByTagName("a")];
  assert.deepEqual(elements.map((a) => a.namespaceURI), ["urn:1", "urn:2", null, "urn:1"]);
  assert.equal(elements[3].attributes[0].namespaceURI, null);
});

Deno.test("parse() tells apart names that differ only in their middle", () => {
  const names = Array.from({ length: 50 }, (_, i) => `same${String(i).padStart(3, "0")}name`);
  const body = names.map((name) => `<${name}></${name}>`).join("");
  const found = [...rootOf(`<r>${body}${body}</r>`).children].map(({ tagName }) => tagName);
  assert.deepEqual(found, [...names, ...names]);
});

Deno.test("parse() reads values right across blocks of mixed scripts", () => {
  const values = Array.from(
    { length: 9000 },
    (_, i) => ["é", "漢", "😀", "x"][i % 4].repeat(i % 9),
  );
  const root = rootOf(`<r>${values.map((value) => `<v>${value}</v>`).join("")}</r>`);
  assert.deepEqual([...root.children].map((v) => v.textContent), values);
});

Deno.test("parse() owns its bytes", () => {
  const bytes = utf8("<p a='b'>text</p>");
  const root = rootOf(bytes);
  bytes.fill(0x20);
  assert.deepEqual([root.getAttribute("a"), root.textContent], ["b", "text"]);
});

Deno.test("namespaces can be reported or switched off", () => {
  const [warning] = warningsOf("<u:p/>", { namespaces: "report" });
  assert.deepEqual([warning.domain, warning.level], ["namespace", "error"]);
  const root = rootOf("<a:b:c xmlns='urn:x'/>", { namespaces: "off" });
  assert.deepEqual([root.localName, root.namespaceURI], ["a:b:c", null]);
});

Deno.test("cleanNamespaces drops only declarations that change nothing", () => {
  const input = `<a xmlns:x="urn:x"><b xmlns:x="urn:x" c="d" xmlns:y="urn:x"/></a>`;
  const names = (options) => rootOf(input, options).firstChild.getAttributeNames();
  assert.deepEqual(names({ cleanNamespaces: true }), ["c", "xmlns:y"]);
  assert.deepEqual(names(), ["xmlns:x", "c", "xmlns:y"]);
});

Deno.test("mergeCdata joins CDATA with the text around it", () => {
  const { childNodes } = rootOf("<t><![CDATA[]]>x<![CDATA[<y>]]>z</t>", { mergeCdata: true });
  assert.deepEqual([...childNodes].map((node) => [node.nodeType, node.data]), [[3, "x<y>z"]]);
});

Deno.test("dropBlanks drops layout and keeps content", () => {
  const input = `<r>\n <s> </s>\n <p>a<b/> <b/></p>\n <q xml:space="preserve"> <b/></q>\n</r>`;
  const texts = [...rootOf(input, { dropBlanks: true }).childNodes].map((n) => n.textContent);
  assert.deepEqual(texts, [" ", "a ", " "]);
});

Deno.test("pedantic warns of what is legal but doubtful", () => {
  const input = `<!DOCTYPE p [<!ENTITY e "1"><!ENTITY e "2">]><p xmlns="p" xml:lang="en_GB"/>`;
  assert.deepEqual(warningsOf(input), []);
  assert.deepEqual(
    warningsOf(input, { pedantic: true }).map(({ code }) => code),
    ["duplicate-declaration", "relative-namespace", "invalid-xml-lang"],
  );
});

Deno.test("an error has its place, path and forerunner, and prints with a caret", () => {
  const error = errorOf(`<r>\n<e/><e xml:space="no">\n\té </x></e></r>`, { url: "feed.xml" });
  assert.ok(error instanceof SyntaxError);
  assert.deepEqual(
    [error.domain, error.level, error.file, error.path, error.nodeName, error.previous.code],
    ["parser", "fatal", "feed.xml", "/r/e[2]", "e", "invalid-xml-space"],
  );
  assert.deepEqual(error.details, { name: "x", expected: "e", openedAt: 2 });
  const reason = `End tag "</x>" does not match "<e>" opened at line 2`;
  assert.equal(error.message, `${reason} (feed.xml, line 3, column 4)`);
  assert.equal(String(error), `feed.xml:3: parser error : ${reason}\n\té </x></e></r>\n\t  ^`);
  assert.equal(JSON.parse(JSON.stringify(error)).previous.level, "warning");
});

Deno.test("an error on a long line shows the part around it, without control characters", () => {
  const error = errorOf(`<r>${"x".repeat(70_000)}\x1b[2J${"y".repeat(500)}</r>`);
  assert.equal(error.column, 70_004);
  const [, line, caret] = String(error).split("\n");
  assert.equal(line.length, 80);
  assert.equal(line[caret.length - 1], "\uFFFD");
});

Deno.test("wrong arguments are TypeErrors that say what would work", () => {
  assert.throws(() => parse(new Blob(["<a/>"])), /parseAsync/);
  assert.throws(() => parse("<a/>", { loadDtd: true }), /resolver/);
  assert.throws(() => parse("<a/>", { encoding: "latin1" }), /pass the bytes/);
  assert.throws(() => parse("<a/>", { namespaces: false }), /"off"/);
  assert.throws(() => parse("<a/>", { maxDepth: NaN }), /maxDepth/);
});

Deno.test("parseFragment() uses the namespaces and entities of its context", () => {
  const doc = parse(`<!DOCTYPE r [<!ENTITY e "E">]><r xmlns="urn:r" xmlns:x="urn:x"><k>t</k></r>`);
  const fragment = parseFragment("a&e;<b/><x:c/>", { context: doc.findOne("//text()") });
  assert.equal(fragment.ownerDocument, doc);
  assert.deepEqual(
    [...fragment.childNodes].map((node) => node.data ?? node.namespaceURI),
    ["aE", "urn:r", "urn:x"],
  );
});

Deno.test("parseFragment() takes any balanced content and nothing else", () => {
  assert.equal(parseFragment("").childNodes.length, 0);
  assert.equal(parseFragment(" <a/><a/>").childNodes.length, 3);
  assert.throws(() => parseFragment("<a/></a>"), { code: "tag-mismatch", column: 5 });
  assert.throws(() => parseFragment("<a>"), { code: "unclosed-element" });
});

Deno.test("DOMParser takes XML types and its constructor's options", () => {
  const parser = new DOMParser({ mergeCdata: true });
  const doc = parser.parseFromString("<a><![CDATA[b]]></a>", "text/xml");
  assert.deepEqual([doc.contentType, doc.documentElement.firstChild.nodeName], [
    "text/xml",
    "#text",
  ]);
  assert.throws(() => parser.parseFromString("<a/>", "text/plain"), TypeError);
});
