// RELAX NG validation: the command, small messages, and how time and memory grow.
import assert from "node:assert/strict";
import { debianFile, npmPeer } from "../tests/peers/load.ts";
import { seeded } from "../tests/random.ts";
import {
  compareCommands,
  compareSides,
  denoScript,
  growthOf,
  report,
  timeSide,
} from "./_harness.ts";
import { docbookDocument, ORDERS_NAMESPACE, ordersDocument, withOrders } from "./_orders.ts";

// The peers read only the XML syntax.
const tag = (kind, name, ...items) =>
  `<${kind}${name ? ` name="${name}"` : ""}>${items.join("")}</${kind}>`;
const element = (name, ...items) => tag("element", name, ...items);
const attribute = (name, value) => tag("attribute", name, value);
const optional = (item) => tag("optional", "", item);
const data = (type, facets = {}) =>
  `<data type="${type}">${Object.entries(facets).map((f) => tag("param", ...f)).join("")}</data>`;
const grammar = (namespace, start) =>
  `<grammar xmlns="http://relaxng.org/ns/structure/1.0" ns="${namespace}"
    datatypeLibrary="http://www.w3.org/2001/XMLSchema-datatypes"><start>${start}</start></grammar>`;

/** The same rules as the XML Schema of the orders. */
function ordersSchema() {
  const sku = attribute("sku", data("token", { pattern: "[A-Z]{2}-\\d{4}" }));
  const line = data("string", { minLength: 1, maxLength: 70 });
  const statuses = ["open", "paid", "shipped", "returned"].map((text) => tag("value", "", text));
  const customer = element(
    "customer",
    element("name", line),
    element("email", data("string", { pattern: "[^@\\s]+@[^@\\s]+\\.[a-z]{2,}" })),
    element("street", line),
    element("postcode", data("string", { pattern: "\\d{5}" })),
  );
  const item = element(
    "item",
    sku,
    element("quantity", data("unsignedShort")),
    element("price", data("decimal", { minInclusive: 0, fractionDigits: 2 })),
    optional(element("due", data("date"))),
  );
  const order = element(
    "order",
    attribute("number", data("positiveInteger")),
    attribute("status", tag("choice", "", ...statuses)),
    optional(attribute("gift", data("boolean"))),
    element("placed", data("dateTime")),
    customer,
    tag("oneOrMore", "", item),
    optional(element("note", data("string"))),
  );
  const products = tag("zeroOrMore", "", element("product", sku, data("string")));
  return grammar(ORDERS_NAMESPACE, element("orders", products, tag("oneOrMore", "", order)));
}

/** Records whose fields come in any order. Forty fields make more states than can be remembered. */
function interleaveJob(size, count) {
  const fields = Array.from({ length: count }, (_, n) => n === 0 ? "quantity" : `f${n}`);
  const patterns = fields.map((name) => element(name, data("unsignedShort")));
  const record = element("record", tag("interleave", "", ...patterns));
  const { below } = seeded(1);
  let records = "";
  while (records.length < size) {
    const shuffled = [];
    for (const name of fields) shuffled.splice(below(shuffled.length + 1), 0, name);
    records += `<record>${shuffled.map((name) => tag(name, "", 7)).join("")}</record>\n`;
  }
  return [grammar("", element("all", tag("oneOrMore", "", record))), `<all>${records}</all>`];
}

/** Each side gives a function that parses bytes and says whether they are valid. */
const SIDES = {
  async tagwire(rng) {
    const { parse } = await import("../xml/parse.ts");
    const schema = (await import("../xml/relaxng.ts")).compileRelaxNg(rng);
    return (bytes) => schema.validate(parse(bytes)).length === 0;
  },
  async "libxml2-wasm"(rng) {
    const { RelaxNGValidator, XmlDocument, XmlValidateError } = await npmPeer("libxml2-wasm");
    const schema = RelaxNGValidator.fromDoc(XmlDocument.fromString(rng));
    return (bytes) => {
      const doc = XmlDocument.fromBuffer(bytes);
      try {
        schema.validate(doc);
        return true;
      } catch (error) {
        if (!(error instanceof XmlValidateError)) throw error;
        return false;
      } finally {
        doc.dispose();
      }
    };
  },
};

async function runSide(side, size) {
  const [schema, text] = [ordersSchema(), [...ordersDocument(Number(size))].join("")];
  const isValid = await SIDES[side](schema);
  const [good, bad] = [text, text.replace("<quantity>", "<quantity>-")]
    .map((text) => new TextEncoder().encode(text));
  await timeSide(() => isValid(good), (valid) => assert.ok(valid && !isValid(bad)));
}

async function compareLibraries() {
  const side = (...args) => denoScript("bench/relaxng.ts", ...args.map(String));
  const { tagwire, peer } = await compareSides({
    tagwire: side("tagwire", 5000),
    peer: side("libxml2-wasm", 5000),
  });
  const note = `${(tagwire.ms * 1000).toFixed(0)} µs`;
  report("5 kB parsed and checked by RELAX NG, against libxml2-wasm", peer.ms / tagwire.ms, {
    atLeast: 1.5,
    note,
  });
  for (const [fields, size] of [[8, 2e6], [40, 2e5]]) {
    const [[schema, small], [, large]] = [size, 10 * size].map((size) =>
      interleaveJob(size, fields)
    );
    const isValid = await SIDES.tagwire(schema);
    const [one, ten] = [small, large].map((text) => new TextEncoder().encode(text));
    const growth = await growthOf(() => assert.ok(isValid(one)), () => assert.ok(isValid(ten)));
    report(`ten times the document, with an interleave of ${fields}`, growth, { atMost: 12 });
  }
}

async function compareTheCommands(large, folder) {
  const flags = ["--nonet", "--noout", "--relaxng"];
  const ours = (...args) => denoScript("cli/xmllint.ts", ...flags, ...args);
  const [orders, book, page] = ["orders.rng", "book.xml", "page.xml"].map((n) => `${folder}/${n}`);
  Deno.writeTextFileSync(orders, ordersSchema());
  Deno.writeTextFileSync(book, docbookDocument(1000));
  Deno.writeTextFileSync(page, docbookDocument(5));
  const docbook = debianFile("docbook5-xml", "/5.0/docbook.rng");
  const jobs = [
    ["30 MB", [orders, large], 1.5],
    ["DocBook, 1,000 sections", [docbook, book]],
    ["DocBook, 5 sections", [docbook, page]],
  ];
  for (const [job, args, atLeast] of jobs) {
    const { tagwire, xmllint } = await compareCommands({
      tagwire: ours(...args),
      xmllint: ["xmllint", ...flags, ...args],
    }, { rounds: 3 });
    const note = `${tagwire.ms.toFixed(0)} ms and ${xmllint.ms.toFixed(0)} ms`;
    report(`--relaxng, ${job}, against xmllint`, xmllint.ms / tagwire.ms, { atLeast, note });
  }
  const { one, five } = await withOrders((larger) => {
    const commands = {
      one: ours(orders, "--stream", large),
      five: ours(orders, "--stream", larger),
    };
    return compareCommands(commands, { rounds: 1 });
  }, 150e6);
  report("--stream --relaxng, memory for five times the document", five.megabytes / one.megabytes, {
    atMost: 1.2,
    note: `${one.megabytes.toFixed(0)} MB and ${five.megabytes.toFixed(0)} MB`,
  });
}

if (Deno.args.length > 0) await runSide(...Deno.args);
else {
  await compareLibraries();
  await withOrders(compareTheCommands);
}
