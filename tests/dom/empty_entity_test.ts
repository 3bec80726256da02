import assert from "node:assert/strict";
import { canonicalize } from "../../dom/c14n.ts";
import { toData } from "../../dom/data.ts";
import { serialize } from "../../dom/serialize.ts";
import { mapResolver } from "../../xml/map_resolver.ts";
import { parse } from "../../xml/parse.ts";

const TEXT = `<!DOCTYPE r [<!ENTITY e SYSTEM "e.xml">]><r>a&e;b</r>`;
const read = (files) => parse(TEXT, { resolver: mapResolver(files), expandEntities: false });

const WRITERS = [
  [(doc) => serialize(doc, { doctype: false, declaration: false }), "<r>ab</r>\n"],
  [(doc) => (doc.doctype.remove(), serialize(doc, { preserve: true })), "<r>ab</r>"],
  [canonicalize, "<r>ab</r>"],
  [toData, { r: "ab" }],
];

Deno.test("an empty external entity is written as nothing, and an unread one is refused", () => {
  for (const [write, expected] of WRITERS) {
    assert.deepEqual(write(read({ "e.xml": "" })), expected);
    assert.throws(() => write(read({})), { code: "undeclared-entity" });
  }
});

Deno.test("a new or imported reference to an empty external entity counts as read", () => {
  const doc = read({ "e.xml": "" });
  doc.documentElement.append(doc.createEntityReference("e"));
  assert.equal(canonicalize(doc), "<r>ab</r>");
  assert.equal(canonicalize(parse("<o/>").importNode(doc.documentElement, true)), "<r>ab</r>");
});
