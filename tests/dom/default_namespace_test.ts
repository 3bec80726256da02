import assert from "node:assert/strict";
import { canonicalize } from "../../dom/c14n.ts";
import { compileXPath } from "../../dom/xpath.ts";
import { parse } from "../../xml/parse.ts";
import { streamElements } from "../../xml/stream.ts";

const TEXT = `<a xmlns="urn:a"><b n="1"/><b xmlns="" n="2"/></a>`;
const namespaces = { "": "urn:a" };

Deno.test('the prefix "" sets the default namespace of XPath and of patterns', async () => {
  const doc = parse(TEXT);
  assert.equal(doc.findValue("//b/@n", { namespaces }), "1");
  assert.equal(canonicalize(doc, { subset: "/a", namespaces }), "<a></a>");
  const items = await Array.fromAsync(streamElements(TEXT, "//b", { namespaces }));
  assert.deepEqual(items.map((item) => item.getAttribute("n")), ["1"]);
});

Deno.test('defaultNamespace prevails over "", and a call over its compiled expression', () => {
  const doc = parse(TEXT);
  assert.equal(doc.findValue("//b/@n", { namespaces, defaultNamespace: null }), "2");
  assert.equal(doc.findValue(compileXPath("//b/@n", { namespaces })), "1");
  const compiled = compileXPath("//b/@n", { defaultNamespace: "urn:other" });
  assert.equal(doc.findValue(compiled, { namespaces }), "1");
});
