import assert from "node:assert/strict";
import { compileDtd, doctypeValidator } from "../../xml/dtd.ts";
import { mapResolver } from "../../xml/map_resolver.ts";
import { parse, parseAsync } from "../../xml/parse.ts";
import { findXPointer, listLinks, markerOf, xinclude, xincludeAsync } from "../../xml/xinclude.ts";
import { latin1, resolverOf, utf8 } from "./_support.ts";

const XI = `xmlns:xi="http://www.w3.org/2001/XInclude"`;
const wrap = (content) => `<r ${XI}>${content}</r>`;

function expand(content, files, options) {
  const doc = parse(wrap(content), { url: "d/main.xml" });
  xinclude(doc, { resolver: mapResolver(files), ...options });
  return [...doc.documentElement.childNodes].join("");
}

Deno.test("included elements keep their base, language and namespaces", () => {
  const files = {
    "d/s/a.xml": `<a ${XI} xmlns:t="urn:t" xml:lang="fi"><xi:include href="../../b.xml"/></a>`,
    "b.xml": `<b type="t:x"/>`,
  };
  assert.equal(
    expand(`<xi:include href="s/a.xml" xpointer="element(/1/1)"/>`, files),
    `<b type="t:x" xml:base="../b.xml" xml:lang="" xmlns:t="urn:t"/>`,
  );
  const plain = { fixBase: false, fixLanguage: false };
  assert.equal(expand(`<xi:include href="../b.xml"/>`, files, plain), `<b type="t:x"/>`);
});

Deno.test("included text stays text, however it was saved", () => {
  const include = (content, more = "") =>
    expand(`<xi:include href="t" parse="text" ${more}/>`, { t: content });
  assert.equal(include("<é>&"), "&lt;é&gt;&amp;");
  assert.equal(include(utf8("\uFEFFé")), "é");
  assert.equal(include(latin1("\xFF\xFE\xE9\0")), "é");
  assert.equal(include(latin1("é"), `encoding="ISO-8859-1"`), "é");
  assert.equal(include(new Uint8Array(0)), "");
  assert.throws(() => include(latin1("é")), { code: "invalid-bytes" });
  assert.throws(() => include("\x1B"), { code: "invalid-character" });
});

Deno.test("a failed include names its place and changes nothing", () => {
  const doc = parse(wrap(`<xi:include href="a"/>\n <xi:include href="gone"/>`), { url: "m.xml" });
  const before = String(doc);
  assert.throws(() => xinclude(doc, { resolver: mapResolver({ a: "<a/>" }) }), {
    message: /Cannot load "gone".*no fallback/,
    file: "m.xml",
    line: 2,
    column: 2,
  });
  assert.equal(String(doc), before);
  assert.throws(() => xinclude(doc), /no "resolver"/);
});

Deno.test("a fallback makes up for a missing resource, but not for a broken one", () => {
  const include = `<xi:include href="a"><xi:fallback>no <b/></xi:fallback></xi:include>`;
  assert.equal(expand(include, {}), "no <b/>");
  assert.throws(() => expand(include, { a: "<a>" }), { code: "unclosed-element" });
});

Deno.test("loops, endless chains and runaway growth are refused", () => {
  const start = `<xi:include href="0"/>`;
  assert.throws(
    () => expand(start, { "d/0": wrap(`<xi:include href="1"/>`), "d/1": wrap(start) }),
    {
      code: "include-loop",
      message: /"d\/0" includes "d\/1" includes "d\/0"/,
    },
  );
  const endless = () => wrap(`<xi:include href="x/0"/>`);
  assert.throws(() => expand(start, {}, { resolver: endless }), /nest over 40 deep/);
  const levels = Array.from(
    { length: 9 },
    (_, i) => wrap(`<xi:include href="${i + 1}"/>`.repeat(10)),
  );
  assert.throws(() => expand(start, { ...levels, 9: "<a/>" }), /maxAmplification/);
  const local = levels.map((_, i) =>
    `<p xml:id="p${i}">${`<xi:include xpointer="p${i + 1}"/>`.repeat(10)}</p>`
  );
  assert.throws(() => expand(`${local.join("")}<p xml:id="p9"/>`, {}), /maxAmplification/);
});

Deno.test("a resource is read once, and the request carries what the include accepts", () => {
  const resolver = resolverOf({ "d/a": "<a/>" });
  expand(`<xi:include href="a" accept="text/xml" accept-language="fi"/>`.repeat(3), {}, {
    resolver,
  });
  assert.deepEqual(
    resolver.requests.map(({ kind, accept, acceptLanguage }) => [kind, accept, acceptLanguage]),
    [["xinclude", "text/xml", "fi"]],
  );
});

Deno.test("markers show where content came from, and nothing else sees them", () => {
  const doc = parse(`<r>a<include xmlns="http://www.w3.org/2001/XInclude" href="b"/></r>`);
  const options = { resolver: mapResolver({ b: "<b/>" }), fixBase: false, markers: true };
  assert.equal(xinclude(doc, options), 1);
  const marks = [...doc.documentElement.childNodes].map(markerOf);
  assert.deepEqual(marks.map((mark) => mark?.edge), [undefined, "start", undefined, "end"]);
  assert.equal(marks[1].include.getAttribute("href"), "b");
  assert.equal(String(doc.documentElement), "<r>a<b/></r>");
  assert.equal(doc.find("/r/node()").length, 2);
});

Deno.test("included IDs are found, and unparsed entities come along", () => {
  const doc = parse(`<!DOCTYPE r [<!ELEMENT r ANY><!ELEMENT v EMPTY>
    <!ATTLIST r xmlns:xi CDATA #IMPLIED><!ATTLIST v id ID #IMPLIED src ENTITY #IMPLIED>]>
    ${wrap(`<xi:include href="s/v.xml"/>`)}`);
  const resolver = mapResolver({
    "s/v.xml": `<!DOCTYPE v [<!NOTATION png SYSTEM "png"><!ENTITY pic SYSTEM "p.png" NDATA png>
      <!ATTLIST v src ENTITY #IMPLIED>]><v id="x" src="pic"/>`,
  });
  xinclude(doc, { resolver, fixBase: false });
  assert.equal(doc.getElementById("x").nodeName, "v");
  assert.match(String(doc), /<!ENTITY pic SYSTEM "s\/p.png" NDATA png>/);
  assert.deepEqual(doctypeValidator().validate(parse(String(doc))), []);
});

Deno.test("parse() includes before it validates, sync or async", async () => {
  const text = `<include xmlns="http://www.w3.org/2001/XInclude" href="a"/>`;
  const validator = compileDtd("<!ELEMENT a (#PCDATA)><!ATTLIST a xml:base CDATA #IMPLIED>");
  const resolver = mapResolver({ a: "<a>in</a>" });
  assert.equal(parse(text, { resolver, xinclude, validator }).findValue("/a"), "in");
  const slow = { resolver: (request) => Promise.resolve(resolver(request)), validator };
  assert.equal(
    (await parseAsync(text, { ...slow, xinclude: xincludeAsync })).findValue("/a"),
    "in",
  );
  assert.throws(() => parse(text, { ...slow, xinclude }), /xincludeAsync/);
  assert.throws(() => parse(text, { ...slow, xinclude: xincludeAsync }), /parseAsync/);
});

Deno.test("xincludeAsync() stops when its signal aborts, fallback or not", async () => {
  const doc = parse(wrap(`<xi:include href="a"><xi:fallback/></xi:include>`));
  const controller = new AbortController();
  const resolver = () => new Promise(() => controller.abort());
  await assert.rejects(xincludeAsync(doc, { resolver, signal: controller.signal }), {
    name: "AbortError",
  });
  assert.ok(doc.exists("//xi:include"));
});

Deno.test("findXPointer() binds prefixes, unescapes, and takes the first part that selects", () => {
  const doc = parse(`<a xmlns="urn:a"><b n=")"/><b/></a>`);
  const count = (pointer) => findXPointer(doc, pointer).length;
  assert.equal(count("xmlns(p=urn:a) other(x) element(/2) xpointer(//p:b) element(/1)"), 2);
  assert.equal(count(`xpointer(//*[@n="^)"])`), 1);
  assert.equal(count("nobody"), 0);
  assert.throws(() => count("xpointer(//a"), { code: "xpointer-syntax" });
  assert.throws(() => count("xpointer(string-range(/, 'a'))"), /string-range/);
});

Deno.test("listLinks() gives simple links and the parts of extended ones", () => {
  const doc = parse(
    `<a xmlns:l="http://www.w3.org/1999/xlink"><b l:href="#top"/><c l:type="none" l:href="x"/>
      <d l:type="extended" xml:base="s/"><e l:type="locator" l:href="e.xml#p" l:label="e"/>
      <f l:type="arc" l:from="e" l:to="e"/></d></a>`,
    { url: "d/a.xml" },
  );
  assert.deepEqual(
    listLinks(doc).map(({ element, type, url, to }) => [element.nodeName, type, url, to]),
    [
      ["b", "simple", "d/a.xml#top", null],
      ["d", "extended", null, null],
      ["e", "locator", "d/s/e.xml#p", null],
      ["f", "arc", null, "e"],
    ],
  );
});
