// What every way of reading a document has in common.
import assert from "node:assert/strict";
import { Readable } from "node:stream";
import { inspect } from "node:util";
import { Document } from "../../dom/node.ts";
import { doctypeValidator } from "../../xml/dtd.ts";
import { mapResolver } from "../../xml/map_resolver.ts";
import { DOMParser, parse, parseAsync, parseFragment } from "../../xml/parse.ts";
import { XmlReader } from "../../xml/reader.ts";
import { DocumentBuilder, parseSax, PushParser, saxEvents } from "../../xml/sax.ts";
import { streamElements } from "../../xml/stream.ts";
import { xinclude } from "../../xml/xinclude.ts";

const PARSERS = [
  parse,
  parseAsync,
  (text, options) => new DOMParser(options).parseFromString(text),
  (text, options) => new PushParser(options).end(text),
  (text, options) => new PushParser(options).endAsync(text),
];

Deno.test("all that builds a document validates it and processes XInclude", async () => {
  const invalid = "<!DOCTYPE a [<!ELEMENT a EMPTY>]><a>text</a>";
  const including = `<a><include xmlns="http://www.w3.org/2001/XInclude" href="b.xml"/></a>`;
  const resolver = mapResolver({ "b.xml": "<b/>" });
  for (const read of PARSERS) {
    const refuses = (options, error) =>
      assert.rejects(async () => await read(invalid, options), error);
    await refuses({ validator: doctypeValidator() }, { code: "unexpected-content" });
    await refuses({ validator: true }, /"validator" must be a Validator/);
    await refuses({ xinclude: true }, /"xinclude" must be the function/);
    assert.ok((await read(including, { xinclude, resolver })).exists("/a/b"));
  }
});

Deno.test("all that builds no document refuses a validator and XInclude", () => {
  for (const options of [{ validator: doctypeValidator() }, { xinclude }]) {
    const error = new RegExp(`"${Object.keys(options)}" needs a tree`);
    assert.throws(() => parseFragment("<a/>", options), error);
    assert.throws(() => parseSax("<a/>", {}, options), error);
    assert.throws(() => saxEvents("<a/>", options), error);
    assert.throws(() => new XmlReader("<a/>", options), error);
    assert.throws(() => streamElements("<a/>", "a", options), error);
  }
});

Deno.test("markup can be set in every document that was read from XML", async () => {
  const text = `<a xmlns="urn:a" xmlns:p="urn:p"><old/></a>`;
  const builder = new DocumentBuilder();
  parseSax(text, builder);
  const documents = [...await Promise.all(PARSERS.map((read) => read(text))), builder.document];
  const items = await Array.fromAsync(streamElements(text, "/*"));
  for (const root of [...documents.map((document) => document.documentElement), ...items]) {
    root.innerXML = "<b/>&lt;<p:c/>";
    assert.deepEqual([...root.children].map((child) => child.namespaceURI), ["urn:a", "urn:p"]);
    assert.equal(root.textContent, "<");
  }
});

Deno.test("set markup sees the DTD's entities, and a fault in it changes nothing", () => {
  const root = parse(`<!DOCTYPE a [<!ENTITY e "<i/>">]><a><b/><c/></a>`).documentElement;
  root.firstChild.outerXML = "&e;x";
  root.lastChild.innerHTML = "<D/>";
  root.insertAdjacentHTML("beforeend", "<E/>");
  assert.throws(() => root.innerXML = "<b/></a><a>", { name: "XmlError" });
  assert.throws(() => root.outerXML = "<z/>", { name: "NoModificationAllowedError" });
  assert.equal(root.outerXML, "<a><i/>x<c><D/></c><E/></a>");
  assert.match(inspect(root.children), /<i>.*<c>.*<E>/s);
  root.innerXML = null;
  assert.equal(root.firstChild, null);
  assert.throws(() => new Document().createElement("a").innerXML = "", /use "parseFragment"/);
});

Deno.test("a Request is read in its charset, and only once", async () => {
  const request = new Request("http://localhost/", {
    method: "POST",
    headers: { "content-type": "text/xml; charset=ISO-8859-1" },
    body: Uint8Array.from("<a>é</a>", (char) => char.charCodeAt(0)),
  });
  const document = await parseAsync(request);
  assert.deepEqual([document.findValue("a"), document.documentURI], ["é", null]);
  await assert.rejects(parseAsync(request), /has been read already/);
});

Deno.test("an async iterable is read on demand, and is closed when the loop is left", async () => {
  assert.equal((await parseAsync(Readable.from(["<a>", "b</a>"]))).findValue("a"), "b");
  const closed = Promise.withResolvers();
  let chunks = 0;
  async function* endless() {
    try {
      for (yield "<list>";; chunks++) yield `<item>${"x".repeat(1000)}</item>`;
    } finally {
      closed.resolve();
    }
  }
  for await (const _ of streamElements(endless(), "item")) break;
  await closed.promise;
  assert.ok(chunks < 5);
});

Deno.test('the default namespace "*" matches elements in any, and attributes in none', async () => {
  const text = `<a xmlns="urn:a" xmlns:p="urn:p"><b p:k=""/><p:b k=""/><b xmlns=""/><c/></a>`;
  const options = { defaultNamespace: "*" };
  assert.equal(parse(text).findValue("concat(count(/a/b), count(//b/@k))", options), "31");
  assert.equal((await Array.fromAsync(streamElements(text, "/a/b", options))).length, 3);
});
