import assert from "node:assert/strict";
import { parse } from "../../xml/parse.ts";
import { AsyncXmlReader, XmlReader } from "../../xml/reader.ts";
import { seeded } from "../random.ts";
import { endless, randomDocument } from "./_streaming.ts";
import { inChunks, utf8 } from "./_support.ts";

/** What a reader shows on a walk that skips and expands at random. */
async function walk(reader, seed) {
  const random = seeded(seed);
  const seen = [];
  while (await reader.read()) {
    const { type, name, namespaceURI, value, depth, line } = reader;
    seen.push([
      type,
      name,
      namespaceURI,
      value,
      depth,
      reader.getAttribute("n"),
      type === "endElement" || line,
    ]);
    if (type !== "startElement" || depth === 0) continue;
    if (random.chance(0.3)) seen.push(await reader.readText());
    if (!random.chance(0.2)) continue;
    await reader.skip();
    assert.deepEqual([reader.type, reader.name, reader.depth], ["endElement", name, depth]);
  }
  return seen;
}

Deno.test("a text, a stream and a tree read alike, through skips and expansions", async () => {
  for (let seed = 0; seed < 30; seed++) {
    const text = randomDocument(seeded(seed));
    const expected = await walk(new XmlReader(parse(text)), seed);
    assert.deepEqual(await walk(new XmlReader(text), seed), expected, `seed ${seed}`);
    assert.deepEqual(
      await walk(new AsyncXmlReader(inChunks(utf8(text), () => 1 + seed)), seed),
      expected,
    );
  }
});

Deno.test("inner and outer XML carry their namespaces, and do not move the reader", () => {
  const reader = new XmlReader('<a xmlns:x="urn:x"><x:b x:k="v">t&lt;<x:c/></x:b></a>');
  assert.ok(reader.nextElement("b", "urn:x"));
  assert.equal(reader.readOuterXml(), '<x:b xmlns:x="urn:x" x:k="v">t&lt;<x:c/></x:b>');
  assert.equal(reader.readInnerXml(), 't&lt;<x:c xmlns:x="urn:x"/>');
  assert.equal(reader.getAttributeNS("urn:x", "k"), "v");
  assert.deepEqual([reader.read(), reader.value], [true, "t<"]);
  assert.throws(() => reader.expand(), /not at a start tag/);
  assert.deepEqual([reader.nextElement("none"), reader.read(), reader.type], [false, false, null]);
});

Deno.test("an expanded element may be moved away before the reader goes on", () => {
  const reader = new XmlReader("<a><b>1</b><b>2</b></a>");
  const root = parse("<r><z/></r>").documentElement;
  while (reader.nextElement("b")) root.prepend(reader.expand());
  assert.equal(`${root}`, "<r><b>2</b><b>1</b><z/></r>");
});

Deno.test("a fault in skipped content is still an error", () => {
  const reader = new XmlReader("<a><b></c></a>");
  reader.read();
  assert.throws(() => reader.skip(), { code: "tag-mismatch" });
  assert.throws(() => reader.read(), { code: "tag-mismatch" });
});

Deno.test("leaving the loop over an async reader cancels its input", async () => {
  const source = endless("<a>", "<b/>");
  const reader = new AsyncXmlReader(source.stream);
  for await (const { name } of reader) if (name === "b") break;
  assert.deepEqual([source.pulled, source.cancelled], [2, true]);
  await assert.rejects(reader.read(), /it is closed/);
});
