import assert from "node:assert/strict";
import { parse, parseAsync, XmlError } from "../../xml/parse.ts";
import { parseSax } from "../../xml/sax.ts";
import { XmlWriter } from "../../xml/writer.ts";
import { seeded } from "../random.ts";
import { randomDocument } from "./_streaming.ts";

const bare = (options) => new XmlWriter({ declaration: false, ...options });

Deno.test("the writer declares namespaces where they are needed", () => {
  const writer = bare().startElementNS("urn:a", "a").attributeNS("urn:b", "k", 1)
    .startElementNS("urn:b", "ns1:b").endElement().startElementNS(null, "c").end();
  assert.equal(
    `${writer}`,
    '<a xmlns="urn:a" xmlns:ns1="urn:b" ns1:k="1"><ns1:b/><c xmlns=""/></a>',
  );
});

Deno.test("indentation leaves text and xml:space alone", () => {
  const writer = bare({ indent: 1 }).comment("c").startElement("a")
    .startElement("p").text("x").element("b").endElement("p")
    .startElement("q", { "xml:space": "preserve", none: null }).element("b", 0).end();
  assert.equal(
    `${writer}`,
    '<!--c-->\n<a>\n <p>x<b/></p>\n <q xml:space="preserve"><b>0</b></q>\n</a>\n',
  );
});

Deno.test("a refused call names its cause and writes nothing", () => {
  const writer = bare().startElement("a");
  const refused = (call, code) => assert.throws(call, { code });
  refused(() => writer.element("b c"), "invalid-name");
  refused(() => writer.element("x:b"), "undeclared-prefix");
  refused(() => writer.text("\0"), "invalid-char");
  refused(() => writer.comment("--"), "invalid-comment");
  refused(() => writer.entityReference("e"), "undeclared-entity");
  refused(() => writer.endElement("b"), "tag-mismatch");
  refused(() => writer.attribute("k", "v"), "misplaced-node");
  refused(
    () => writer.element("b", { "xmlns:x": "u", "xmlns:y": "u", "x:k": 1, "y:k": 2 }),
    "duplicate-attribute",
  );
  assert.throws(() => `${writer}`, /has not ended/);
  refused(() => writer.endElement().startElement("b"), "second-root-element");
  assert.equal(`${writer}`, "<a></a>");
  refused(() => bare().doctype("a", { internalSubset: "]><a/><!--" }), "invalid-doctype");
});

Deno.test("whatever is called, the output parses", () => {
  const NAMES = [
    "a",
    "b",
    "p:a",
    "q:a",
    "ns1:a",
    "xmlns",
    "xmlns:p",
    "xmlns:q",
    "xml:a",
    "xml",
    "1",
    "a:b:c",
  ];
  const TEXTS = [
    "",
    "urn:1",
    "urn:2",
    "]]",
    ">",
    "]]>",
    "-",
    "?>",
    "\r",
    '<&"',
    "\uD800",
    "http://www.w3.org/XML/1998/namespace",
  ];
  let written = 0;
  for (let seed = 0; seed < 400; seed++) {
    const { pick } = seeded(seed);
    const writer = new XmlWriter({ indent: pick([undefined, 2]), version: pick(["1.0", "1.1"]) });
    const calls = [
      () => writer.startElement(pick(NAMES)),
      () => writer.startElementNS(pick(TEXTS), pick(NAMES)),
      () => writer.attribute(pick(NAMES), pick(TEXTS)),
      () => writer.attributeNS(pick(TEXTS), pick(NAMES), pick(TEXTS)),
      () => writer.element(pick(NAMES), { [pick(NAMES)]: pick(TEXTS) }, pick(TEXTS)),
      () => writer[pick(["text", "cdata", "comment"])](pick(TEXTS)),
      () => writer.processingInstruction(pick(NAMES), pick(TEXTS)),
      () => writer.doctype(pick(NAMES), { internalSubset: `<!ENTITY a "${pick(TEXTS)}">` }),
      () => writer.entityReference(pick(NAMES)),
      () => writer.endElement(),
    ];
    let text = null;
    for (
      const call of [
        ...Array.from({ length: 25 }, () => pick(calls)),
        () => text = `${writer.end()}`,
      ]
    ) {
      try {
        call();
      } catch (error) {
        assert.ok(error instanceof XmlError, error.stack);
      }
    }
    if (text !== null) written += parse(text).childNodes.length > 0;
  }
  assert.ok(written > 200, `${written}`);
});

Deno.test("events and nodes are written so that they read back the same", () => {
  for (let seed = 0; seed < 20; seed++) {
    const text = randomDocument(seeded(seed));
    const writer = new XmlWriter();
    parseSax(text, writer.handler);
    for (const written of [writer, new XmlWriter().node(parse(text))]) {
      assert.ok(parse(`${written}`).documentElement.isEqualNode(parse(text).documentElement));
    }
  }
});

Deno.test("bytes are in the encoding that is declared", async () => {
  for (const encoding of ["ISO-8859-1", "UTF-16", "Shift_JIS"]) {
    const { readable, writable } = new TransformStream();
    const read = parseAsync(readable);
    await new XmlWriter({ to: writable, encoding }).element("a", "é日😀").close();
    assert.equal((await read).documentElement.textContent, "é日😀");
  }
});

Deno.test("ready waits for the destination, and its failure is thrown", async () => {
  const taken = Promise.withResolvers();
  const writer = new XmlWriter({ to: new WritableStream({ write: () => taken.promise }) });
  const ready = writer.startElement("a").text("x".repeat(100_000)).ready;
  assert.equal(
    await Promise.race([ready, new Promise((resolve) => setTimeout(resolve, 5, "waits"))]),
    "waits",
  );
  taken.reject(new Error("Disk full"));
  await assert.rejects(ready, /Disk full/);
  await assert.rejects(writer.close(), /Disk full/);
});

Deno.test("a writer that is left unfinished aborts its destination", async () => {
  let aborted = false;
  {
    await using writer = new XmlWriter({
      to: new WritableStream({ abort: () => void (aborted = true) }),
    });
    writer.startElement("a");
  }
  assert.ok(aborted);
});
