import assert from "node:assert/strict";
import { parse, parseAsync } from "../../xml/parse.ts";
import { errorOf, latin1, resolverOf, rootOf, textOf, warningsOf } from "./_support.ts";

const SIGNED =
  `<!DOCTYPE p [<!-- it's <odd> ] --><!ELEMENT br EMPTY><!ENTITY sig "<b>Co</b> &lt;x">]><p>&sig;</p>`;

Deno.test("an internal entity's markup becomes real nodes", () => {
  const [b, text] = rootOf(SIGNED).childNodes;
  assert.deepEqual([b.tagName, b.textContent, text.data], ["b", "Co", " <x"]);
});

Deno.test("expandEntities: false keeps the reference, with its content below it", () => {
  const root = rootOf(SIGNED, { expandEntities: false });
  assert.deepEqual([root.firstChild.nodeType, root.firstChild.nodeName], [5, "sig"]);
  assert.equal(root.textContent, "Co <x");
});

Deno.test("text on both sides of an entity is one node", () => {
  const { childNodes } = rootOf(`<!DOCTYPE p [<!ENTITY e "b&#13;">]><p>a&e;c&e;</p>`);
  assert.deepEqual([...childNodes].map(({ data }) => data), ["ab\rcb\r"]);
});

Deno.test("the DTD gives defaults, types and IDs", () => {
  const input = `<!DOCTYPE p [<!ENTITY s " 1\t2 ">
    <!ATTLIST p id ID #IMPLIED t NMTOKENS #IMPLIED d CDATA "&s;" xmlns CDATA "urn:p">]>
    <p id=" k " t="&s;"><q xml:id=" m"/></p>`;
  const doc = parse(input);
  const root = doc.getElementById("k");
  assert.deepEqual([root.getAttribute("t"), root.getAttribute("d")], ["1 2", " 1 2 "]);
  assert.equal(root.getAttributeNode("d").specified, false);
  assert.equal(doc.getElementById("m").tagName, "q");
  const bare = rootOf(input, { defaultAttributes: false });
  assert.deepEqual([bare.hasAttribute("d"), bare.namespaceURI], [false, "urn:p"]);
});

const BOOK = `<!DOCTYPE book PUBLIC " -//A//B\n C//EN" "dtd/book.dtd"><book>&one;</book>`;
const FILES = {
  "docs/dtd/book.dtd": `<!ENTITY % on SYSTEM "on.ent"><!ENTITY % more SYSTEM "../more/all.ent">
    <![%on;[ %more; ]]><![IGNORE[ <![ nonsense ]]> ]]>`,
  "docs/dtd/on.ent": "INCLUDE",
  "docs/more/all.ent": `<!ENTITY one SYSTEM "one.xml">`,
  "docs/more/one.xml": latin1(`<?xml encoding="latin1"?><ch>caf\xE9\r\n</ch>`),
};

Deno.test("external parts load through the resolver, each relative to its own file", async () => {
  const resolver = resolverOf(FILES);
  const root = rootOf(BOOK, { url: "docs/book.xml", resolver });
  assert.equal(root.textContent, "café\n");
  assert.equal(root.firstChild.baseURI, "docs/more/one.xml");
  assert.deepEqual(resolver.requests.map(({ url }) => url), Object.keys(FILES));
  assert.deepEqual(
    resolver.requests.map(({ kind }) => kind),
    ["dtd", "parameter-entity", "parameter-entity", "entity"],
  );
  assert.equal(resolver.requests[0].publicId, "-//A//B C//EN");
  const later = { url: "docs/book.xml", resolver: (request) => Promise.resolve(resolver(request)) };
  assert.equal((await parseAsync(BOOK, later)).findValue("/book/ch"), "café\n");
  assert.throws(() => parse(BOOK, later), /parseAsync/);
});

Deno.test("loadDtd: false leaves the external subset unread", () => {
  const resolver = resolverOf(FILES);
  parse(BOOK, { url: "docs/book.xml", resolver, loadDtd: false });
  assert.deepEqual(resolver.requests, []);
});

Deno.test("a reference that cannot be read stays in the tree, with a warning", () => {
  const input = `<!DOCTYPE p SYSTEM "p.dtd" [<!ENTITY x SYSTEM "x.txt">]><p a="1&y;">&x;&y;</p>`;
  assert.equal(rootOf(input).toString(), `<p a="1&y;">&x;&y;</p>`);
  assert.deepEqual(
    warningsOf(input).map(({ code }) => code),
    ["undeclared-entity", "not-loaded", "undeclared-entity"],
  );
});

Deno.test("declarations after an unread parameter entity do not count", () => {
  const rest = `<!DOCTYPE p [<!ENTITY % x SYSTEM "x">%x;<!ATTLIST p a CDATA "1">]><p/>`;
  assert.equal(rootOf(rest).getAttribute("a"), null);
  assert.equal(rootOf(`<?xml version="1.0" standalone="yes"?>${rest}`).getAttribute("a"), "1");
});

Deno.test("a resolver's exception is a fatal error at the reference", () => {
  const cause = new Error("the disk is on fire");
  const resolver = () => {
    throw cause;
  };
  const error = errorOf(`<!DOCTYPE p [<!ENTITY x SYSTEM "x.txt">]>\n<p>&x;</p>`, { resolver });
  assert.deepEqual([error.code, error.line, error.column], ["load-failed", 2, 4]);
  assert.equal(error.cause, cause);
});

Deno.test("an error is placed in its external file, or at the reference to an internal entity", () => {
  const resolver = resolverOf({ "x.xml": "\n\n<a></b>" });
  const outer = errorOf(`<!DOCTYPE p [<!ENTITY x SYSTEM "x.xml">]><p>&x;</p>`, { resolver });
  assert.deepEqual([outer.file, outer.line, outer.column], ["x.xml", 3, 4]);
  const inner = errorOf(`<!DOCTYPE p [<!ENTITY x "<a>">]>\n<p>&x;</a></p>`);
  assert.deepEqual([inner.code, inner.line, inner.column], ["unclosed-element", 2, 4]);
  assert.match(inner.reason, /in entity "x"/);
});

Deno.test("an entity that refers to itself is refused, but only if it is used", () => {
  const dtd = `<!DOCTYPE p [<!ENTITY a "&b;"><!ENTITY b "&a;">]>`;
  assert.equal(errorOf(`${dtd}<p>&a;</p>`).code, "entity-loop");
  assert.equal(errorOf(`${dtd}<p q="&a;"/>`).code, "entity-loop");
  assert.equal(textOf(`${dtd}<p>fine</p>`), "fine");
});
