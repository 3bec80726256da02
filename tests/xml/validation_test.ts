import assert from "node:assert/strict";
import { parse } from "../../xml/parse.ts";
import { CheckingValidator } from "../../xml/validation/_validator.ts";

const IDLE = { startElement() {}, text() {}, endElement() {}, markup() {}, end() {} };

Deno.test("a checker sees an element's namespaces at its end, on trees and streams", async () => {
  const validator = new CheckingValidator((cursor) => ({
    ...IDLE,
    endElement: () => cursor.report("seen", `${cursor.namespaceOf("p")} ${cursor.namespaceOf("")}`),
  }));
  const text = `<a xmlns:p="1"><b xmlns:p="2" xmlns="3"><c xmlns=""/></b><d/></a>`;
  const streamed = await Array.fromAsync(validator.validateStream(text));
  for (const errors of [validator.validate(parse(text)), streamed]) {
    assert.deepEqual(errors.map(({ reason }) => reason), ["2 null", "2 3", "1 null", "1 null"]);
  }
});

Deno.test("an error's path selects its element", () => {
  const validator = new CheckingValidator((cursor) => ({
    ...IDLE,
    startElement: () => cursor.report("seen", ""),
  }));
  const doc = parse(`<a xmlns:p="1"><b/><c xmlns="2"><d/></c><b/><p:b/><e xmlns="2"/></a>`);
  const selected = validator.validate(doc).map(({ path }) => doc.find(path));
  assert.deepEqual(selected.map(({ length }) => length), Array(7).fill(1));
  assert.ok(doc.find("//*").every((element, i) => element === selected[i][0]));
});

Deno.test("a checker can add defaults to a tree", () => {
  const doc = parse(`<a xmlns:p="urn:p"/>`);
  new CheckingValidator((cursor) => ({
    ...IDLE,
    startElement() {
      for (const namespace of [null, "urn:p", "urn:q"]) cursor.addAttribute(namespace, "n", "1");
    },
    endElement: () => cursor.addText("text"),
  })).validate(doc);
  assert.equal(
    String(doc.documentElement),
    `<a xmlns:p="urn:p" n="1" p:n="1" xmlns:ns1="urn:q" ns1:n="1">text</a>`,
  );
});

Deno.test("an error on every level of a deep document has its whole path", async () => {
  const validator = new CheckingValidator((cursor) => ({
    ...IDLE,
    startElement: () => cursor.report("seen", "Seen"),
  }));
  const text = `${"<a>".repeat(9000)}<b/><b/>${"</a>".repeat(9000)}`;
  const streamed = await Array.fromAsync(validator.validateStream(text));
  for (const errors of [validator.validate(parse(text)), streamed]) {
    assert.equal(errors.length, 9002);
    assert.equal(errors[2].path, "/a/a/a");
    assert.equal(errors.at(-1).path, `${"/a".repeat(9000)}/b[2]`);
  }
});
