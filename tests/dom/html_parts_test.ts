import assert from "node:assert/strict";
import { serialize } from "../../dom/serialize.ts";
import { DOMParser, parseHtml } from "../../xml/html.ts";
import { parse } from "../../xml/parse.ts";

Deno.test("toString() leaves preserve and the HTML methods of XML nodes to serialize()", () => {
  const root = parse("<p  a='1'><br/></p>").documentElement;
  for (const options of [{ preserve: true }, { method: "html" }, { method: "xhtml" }]) {
    assert.throws(() => root.toString(options), /TypeError: .*use "serialize" from/);
    assert.notEqual(serialize(root, options), root.toString());
  }
  assert.throws(() => root.toString({ method: "json" }), /Option "method" must be/);
  assert.equal(root.toString({ method: "xml", preserve: false }), `<p a="1"><br/></p>`);
});

Deno.test("an HTML document and its copy bring their writers and form states", () => {
  const original = parseHtml("<p><input type=radio checked>");
  for (const doc of [original, original.cloneNode(true)]) {
    const input = doc.querySelector(":checked");
    assert.equal(`${input}`, `<input type="radio" checked="">`);
    assert.equal(input.outerHTML, `${input}`);
    assert.match(input.toString({ method: "xhtml" }), / \/>$/);
  }
});

Deno.test("form states in XML are those of HTML's controls", () => {
  const text = `<p xmlns="http://www.w3.org/1999/xhtml"><input disabled=""/></p>`;
  const doc = new DOMParser().parseFromString(text, "application/xhtml+xml");
  assert.equal(doc.querySelector(":disabled").localName, "input");
  assert.equal(parse(text).querySelector(":disabled").localName, "input");
  assert.equal(parse(`<input disabled=""/>`).querySelector(":disabled"), null);
});
