import assert from "node:assert/strict";
import { canonicalize } from "../../dom/c14n.ts";
import { serialize } from "../../dom/serialize.ts";
import { parse } from "../../xml/parse.ts";

const EXCLUSIVE = { algorithm: "exclusive" };

Deno.test("canonicalize() gives one spelling of tags, references, CDATA and line ends", () => {
  const doc = parse(
    `<?xml version="1.0"?><!DOCTYPE r [<!ATTLIST r d CDATA "1"><!ENTITY e "é">]><?p?><!--c-->` +
      `<r  z='"&#9;>' b:a="" a:b="" xmlns:a="urn:z" xmlns:b="urn:y">&e;&#13;\r\n<![CDATA[>]]><e/></r>`,
  );
  const root = `<r xmlns:a="urn:z" xmlns:b="urn:y" d="1" z="&quot;&#x9;>" b:a="" a:b="">` +
    "é&#xD;\n&gt;<e></e></r>";
  assert.equal(canonicalize(doc), `<?p?>\n${root}`);
  assert.equal(canonicalize(doc, { comments: true }), `<?p?>\n<!--c-->\n${root}`);
  const algorithm = "http://www.w3.org/2006/12/xml-c14n11#WithComments";
  assert.equal(canonicalize(doc, { algorithm }), `<?p?>\n<!--c-->\n${root}`);
});

Deno.test("canonicalize() sorts names by code point, not by UTF-16 unit", () => {
  const doc = parse(`<r \u{10000}="" \uFB00=""/>`);
  assert.equal(canonicalize(doc), `<r \uFB00="" \u{10000}=""></r>`);
});

Deno.test("a subtree inherits what its algorithm says", () => {
  const b = parse(
    `<r xmlns="urn:d" xmlns:p="urn:p" xmlns:q="urn:q" xml:id="i" xml:base="http://h/x/">` +
      `<p:b xml:base="y"/></r>`,
  ).documentElement.firstChild;
  const all = `xmlns="urn:d" xmlns:p="urn:p" xmlns:q="urn:q"`;
  const forms = [
    [{}, `${all} xml:base="y" xml:id="i"`],
    [{ algorithm: "1.1" }, `${all} xml:base="http://h/x/y"`],
    [EXCLUSIVE, `xmlns:p="urn:p" xml:base="y"`],
    [{ ...EXCLUSIVE, inclusivePrefixes: "#default q" }, `${all} xml:base="y"`],
  ];
  for (const [options, attributes] of forms) {
    assert.equal(canonicalize(b, options), `<p:b ${attributes}></p:b>`);
  }
});

Deno.test("subset writes only the nodes of an expression or a list", () => {
  const doc = parse(`<r k="1"><a xmlns="urn:a" k="2">x</a>y</r>`);
  const namespaces = { n: "urn:a" };
  assert.equal(canonicalize(doc, { subset: "//n:a | //text()", namespaces }), "<a>x</a>y");
  assert.equal(canonicalize(doc, { subset: doc.find("/r | /r/@k") }), `<r k="1"></r>`);
});

Deno.test("a tree that was built has the canonical form of its written text", () => {
  const doc = parse(`<r xmlns="urn:r"/>`);
  const child = doc.documentElement.appendChild(doc.createElementNS("urn:p", "p:a"));
  child.setAttributeNS("urn:q", "q:k", "1");
  child.append(doc.createElementNS(null, "b"), "x", "y");
  for (const options of [{}, EXCLUSIVE]) {
    assert.equal(canonicalize(doc, options), canonicalize(parse(serialize(doc)), options));
  }
});

Deno.test("canonicalize() refuses what has no canonical form, and options that clash", () => {
  const refusal = { name: "XmlError", domain: "output" };
  assert.throws(() => canonicalize(parse(`<r xmlns="relative"/>`)), refusal);
  assert.throws(() => canonicalize(parse(`<!DOCTYPE r SYSTEM "r.dtd"><r>&e;</r>`)), refusal);
  const doc = parse("<r/>");
  assert.throws(() => canonicalize(doc, { algorithm: "2.0" }), /"algorithm" must be/);
  assert.throws(() => canonicalize(doc, { inclusivePrefixes: "p" }), /needs the algorithm/);
  assert.throws(() => canonicalize(doc, { subset: [parse("<o/>")] }), /the same tree/);
});

Deno.test("a deep document is canonicalized with no recursion", () => {
  const xml = `${"<a>".repeat(50_000)}${"</a>".repeat(50_000)}`;
  assert.equal(canonicalize(parse(xml, { huge: true })), xml);
});
