// Time and peak memory at ten times the size, for every reader, validator and writer. The schema
// benchmarks add identity constraints and interleave.
import assert from "node:assert/strict";
import * as tagwire from "../mod.ts";
import { decodeCbor } from "../rpc/cbor/_decode.ts";
import { encodeCbor } from "../rpc/cbor/_encode.ts";
import { compareCommands, denoScript, growthOf, report } from "./_harness.ts";

const { parse } = tagwire;
const ITEMS = 20_000;
const DTD = `<!ELEMENT ul (li*)><!ELEMENT li (#PCDATA|b)*><!ELEMENT b (#PCDATA)>
  <!ATTLIST li id ID #REQUIRED>`;
const RNC = `element ul { element li { attribute id { xsd:ID }, mixed { element b { text }* } }* }`;
const XSD =
  `<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="ul"><complexType><sequence>
  <element name="li" maxOccurs="unbounded"><complexType mixed="true">
    <sequence><element name="b" type="string"/></sequence><attribute name="id" type="ID"/>
  </complexType></element></sequence></complexType></element></schema>`;

const records = (count) => Array.from({ length: count }, (_, n) => ({ id: n, name: `Item ${n}` }));
const listOf = (count, end = "</li>") =>
  new TextEncoder().encode(
    `<ul>${
      records(count).map(({ id, name }) => `<li id="i${id}">${name} &amp; <b>é</b>${end}\n`).join(
        "",
      )
    }</ul>`,
  );

/** A job is a function that makes its input from a count, and one that works on that. */
const onBytes = (work) => [listOf, work];
const onTree = (work) => [(count) => parse(listOf(count)), work];
const validating = (compile, source) => [
  (count) => [compile(source), parse(listOf(count))],
  ([validator, doc]) => assert.deepEqual(validator.validate(doc), []),
];

const JOBS = {
  parse: onBytes(parse),
  "parse, recovering": [
    (count) => listOf(count, "</i></li>"),
    (bytes) => parse(bytes, { recover: true }),
  ],
  parseHtml: onBytes(tagwire.parseHtml),
  parseSax: onBytes((bytes) => tagwire.parseSax(bytes, { text() {}, startElement() {} })),
  XmlReader: onBytes((bytes) => {
    for (const reader = new tagwire.XmlReader(bytes); reader.read();) reader.value;
  }),
  streamElements: onBytes(async (bytes) => {
    for await (const item of tagwire.streamElements(bytes, "li")) item.textContent;
  }),
  "DTD validation": validating(tagwire.compileDtd, DTD),
  "XML Schema validation": validating(tagwire.compileXsd, XSD),
  "RELAX NG validation": validating(tagwire.compileRelaxNg, RNC),
  serialize: onTree((doc) => tagwire.serializeToBytes(doc, { format: true })),
  "serialize, preserving": onTree((doc) => {
    doc.documentElement.lastElementChild.setAttribute("id", "last");
    tagwire.serializeToBytes(doc, { preserve: true });
  }),
  "serialize as HTML": [(count) => tagwire.parseHtml(listOf(count)), tagwire.serializeToBytes],
  canonicalize: onTree(tagwire.canonicalize),
  toData: onTree(tagwire.toData),
  fromData: [records, (li) => tagwire.fromData({ ul: { li } })],
  XmlWriter: [records, (items) => {
    const writer = new tagwire.XmlWriter().startElement("ul");
    for (const { id, name } of items) writer.element("li", { id }, name);
    writer.endElement().toString();
  }],
  "XML-RPC encoding": [records, tagwire.encodeResponse],
  "XML-RPC decoding": [(count) => tagwire.encodeResponse(records(count)), tagwire.decodeResponse],
  "CBOR encoding": [records, encodeCbor],
  "CBOR decoding": [(count) => encodeCbor(records(count)), decodeCbor],
};

if (Deno.args.length > 0) {
  const [make, work] = JOBS[Deno.args[0]];
  await work(make(Number(Deno.args[1])));
} else {
  for (const [job, [make, work]] of Object.entries(JOBS)) {
    const once = (count) => denoScript("bench/scaling.ts", job, `${count}`);
    const { one, ten } = await compareCommands({ one: once(ITEMS), ten: once(10 * ITEMS) }, {
      rounds: 1,
    });
    const [small, large] = [make(ITEMS), make(10 * ITEMS)];
    const note = `peak memory of the process ${(ten.megabytes / one.megabytes).toFixed(1)}×`;
    report(`${job}, time`, await growthOf(() => work(small), () => work(large)), {
      atMost: 12,
      note,
    });
  }
}
