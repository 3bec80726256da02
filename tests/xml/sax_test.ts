import assert from "node:assert/strict";
import { parse } from "../../xml/parse.ts";
import {
  DocumentBuilder,
  emitEvents,
  handleEvent,
  parseSax,
  parseSaxAsync,
  PushParser,
  saxEvents,
  saxFilter,
  SaxParser,
  SaxStream,
} from "../../xml/sax.ts";
import { seeded } from "../random.ts";
import { damaged, endless, randomDocument, split, transcript } from "./_streaming.ts";
import { errorOf, utf8 } from "./_support.ts";

const EXTERNAL = '<!DOCTYPE a [<!ENTITY e SYSTEM "e.xml">]><a>&e;</a>';

Deno.test("every event comes in order, with its position", () => {
  const xml = `<?xml version="1.0"?>
<!DOCTYPE a [<!ELEMENT a ANY><!ATTLIST a d CDATA "1">
<!ENTITY e "x"><!ENTITY e "y"><!NOTATION n SYSTEM "n">]>
<a xmlns="urn:a">é&e;<![CDATA[c]]><!--m--><?p d?></a>`;
  const events = transcript([xml]);
  assert.deepEqual(events.map(({ type, line, column }) => `${type} ${line}:${column}`), [
    "startDocument 1:1",
    "xmlDeclaration 1:1",
    "doctype 2:1",
    "elementDecl 2:14",
    "attributeDecl 2:30",
    "entityDecl 3:1",
    "notationDecl 3:31",
    "startNamespace 4:1",
    "startElement 4:1",
    "text 4:18",
    "startEntity 4:19",
    "text 4:19",
    "endEntity 4:19",
    "cdata 4:22",
    "comment 4:35",
    "processingInstruction 4:43",
    "endElement 4:50",
    "endNamespace 4:50",
    "endDocument 4:54",
  ]);
  assert.equal(events[8].namespaceURI, "urn:a");
  assert.deepEqual(events[8].attributes[1], {
    name: "d",
    localName: "d",
    prefix: null,
    namespaceURI: null,
    value: "1",
    specified: false,
  });
});

Deno.test("a handler with only text() also gets CDATA", () => {
  let text = "";
  parseSax("<a>x<![CDATA[<y>]]></a>", { text: (more) => text += more });
  assert.equal(text, "x<y>");
});

Deno.test("expandEntities: false reports references in place of their content", () => {
  const events = transcript(['<!DOCTYPE a [<!ENTITY e "<b/>">]><a>&e;</a>'], {
    expandEntities: false,
  });
  assert.deepEqual(events.slice(3, -1).map(({ type }) => type), [
    "startElement",
    "entityReference",
    "endElement",
  ]);
});

Deno.test("any chunks give the same events, positions and errors, and parse() agrees", () => {
  for (let seed = 0; seed < 80; seed++) {
    const random = seeded(seed);
    const sound = randomDocument(random);
    const text = seed % 2 ? sound : damaged(random, sound);
    const input = seed % 3 ? utf8(text) : text;
    const whole = transcript([input]);
    const most = random.pick([1, 7, 400]);
    assert.deepEqual(transcript(split(input, () => 1 + random.below(most))), whole, `seed ${seed}`);
    if (whole.at(-1).code) assert.equal(whole.at(-1).message, errorOf(input).message);
  }
});

Deno.test("a long text comes in pieces that join up", () => {
  const unit = "é😀\r\n&amp;]]";
  const pieces = transcript(split(utf8(`<a>${unit.repeat(30_000)}</a>`), () => 4099)).filter((
    { type },
  ) => type === "text");
  assert.ok(pieces.length > 3);
  assert.ok(pieces.map(({ text }) => text).join("") === "é😀\n&]]".repeat(30_000));
});

Deno.test("names keep their meaning when ever-new ones come", () => {
  const items = Array.from(
    { length: 12_000 },
    (_, i) => `<n${i}:e xmlns:n${i}="urn:${i}"><p:k/></n${i}:e>`,
  );
  const seen = [];
  const parser = new SaxParser({ startElement: ({ namespaceURI }) => seen.push(namespaceURI) });
  parser.write(`<p:r xmlns:p="urn:p" xmlns:q="urn:p">${items.join("")}`);
  assert.deepEqual(seen, ["urn:p", ...items.flatMap((_, i) => [`urn:${i}`, "urn:p"])]);
  assert.throws(() => parser.write('<e p:a="" q:a=""/>'), { code: "duplicate-attribute" });
});

Deno.test("a tree's events and a text's events rebuild the tree", async () => {
  for (let seed = 0; seed < 20; seed++) {
    const text = randomDocument(seeded(seed));
    const builders = [1, 2, 3].map(() => new DocumentBuilder());
    parseSax(text, builders[0]);
    emitEvents(parse(text), builders[1]);
    for await (const event of saxEvents(text)) handleEvent(event, builders[2]);
    for (const { document } of builders) assert.equal(`${document}`, `${parse(text)}`);
  }
});

Deno.test("filters chain", () => {
  const builder = new DocumentBuilder();
  const upper = saxFilter(builder, { text: (text) => builder.text(text.toUpperCase()) });
  parseSax("<a>x<!--c--><b>y</b></a>", saxFilter(upper, { comment() {} }));
  assert.equal(`${builder.document.documentElement}`, "<a>X<b>Y</b></a>");
});

Deno.test("a push parser stays failed, and takes nothing after its end", () => {
  const parser = new SaxParser({});
  assert.throws(() => parser.write("<a></b>"), { code: "tag-mismatch" });
  assert.throws(() => parser.end(), { code: "tag-mismatch" });
  const pushed = new PushParser();
  pushed.write("<a>t");
  assert.equal(pushed.end("</a>").documentElement.textContent, "t");
  assert.throws(() => pushed.write(" "), /it has ended/);
  assert.throws(() => new PushParser().end(), { code: "no-root-element" });
  assert.throws(() => new SaxParser({}, { recover: true }), /"recover" needs a tree/);
});

Deno.test("resolvers may be sync or async", async () => {
  const seen = [];
  const handler = { text: (text) => seen.push(text) };
  const resolver = () => Promise.resolve("later");
  parseSax(EXTERNAL, handler, { resolver: () => "now" });
  await parseSaxAsync(EXTERNAL, handler, { resolver });
  await new SaxParser(handler, { resolver }).endAsync(EXTERNAL);
  assert.deepEqual(seen, ["now", "later", "later"]);
  assert.equal(
    (await new PushParser({ resolver }).endAsync(EXTERNAL)).documentElement.textContent,
    "later",
  );
  assert.throws(() => parseSax(EXTERNAL, handler, { resolver }), /Cannot wait/);
});

Deno.test("SaxStream reads no faster than it is read, and cancels its source", async () => {
  const source = endless("<a>", "<b/>");
  const reader = source.stream.pipeThrough(new SaxStream()).getReader();
  for (let count = 0; count < 10; count++) await reader.read();
  await new Promise((resolve) => setTimeout(resolve, 5));
  assert.ok(source.pulled < 12);
  await reader.cancel();
  await new Promise((resolve) => setTimeout(resolve, 5));
  assert.ok(source.cancelled);
});

Deno.test("SaxStream gives the events before a fault, then the fault", async () => {
  const types = [];
  await assert.rejects(async () => {
    for await (const { type } of ReadableStream.from(["<a>t</b>"]).pipeThrough(new SaxStream())) {
      types.push(type);
    }
  }, { code: "tag-mismatch" });
  assert.deepEqual(types, ["startDocument", "startElement", "text"]);
});

Deno.test("a signal stops parseSaxAsync() and cancels the input", async () => {
  const source = endless("<a>", "<b/>");
  const controller = new AbortController();
  const handler = { endElement: () => controller.abort() };
  await assert.rejects(parseSaxAsync(source.stream, handler, { signal: controller.signal }), {
    name: "AbortError",
  });
  assert.ok(source.cancelled);
});
