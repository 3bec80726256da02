// What is fuzzed. `run` gets a case's bytes, and may throw only what `expects` allows.
import assert from "node:assert/strict";
import { canonicalize } from "../../dom/c14n.ts";
import { fromData, toData } from "../../dom/data.ts";
import { serialize } from "../../dom/serialize.ts";
import { compileXPath } from "../../dom/xpath.ts";
import { catalogResolver } from "../../xml/catalog.ts";
import { compileDtd, doctypeValidator } from "../../xml/dtd.ts";
import { parseHtml } from "../../xml/html.ts";
import { mapResolver } from "../../xml/map_resolver.ts";
import { parse, XmlError } from "../../xml/parse.ts";
import { Pattern } from "../../xml/regex/_pattern.ts";
import { PatternError } from "../../xml/regex/_syntax.ts";
import { compileRelaxNg } from "../../xml/relaxng.ts";
import { SaxParser } from "../../xml/sax.ts";
import { streamElements } from "../../xml/stream.ts";
import { findXPointer } from "../../xml/xinclude.ts";
import { compileXsd } from "../../xml/xsd.ts";
import { RPC_TARGETS } from "./_rpc_targets.ts";
import { FILES, ORDER, RNC, RNG, XSD } from "./_schema_seeds.ts";
import * as seeds from "./_xml_seeds.ts";

const text = (bytes) => new TextDecoder().decode(bytes);
const isXmlError = (error) => error instanceof XmlError;
const namespaces = { p: "urn:p", s: "urn:shop" };
const shop = parse(seeds.XML[0]);
const book = seeds.XML[1].slice(seeds.XML[1].indexOf("<book>"));
const order = parse(ORDER);
const resolver = mapResolver(FILES);
const documents = [...seeds.XML, seeds.XML_1_1];
const validators = [compileXsd(XSD[0]), compileRelaxNg(RNG[0])];

function succeeds(work) {
  try {
    work();
    return true;
  } catch (error) {
    if (isXmlError(error)) return false;
    throw error;
  }
}

const XML_TARGETS = {
  xml: {
    seeds: documents,
    run(bytes) {
      const pushed = succeeds(() => {
        const parser = new SaxParser({});
        for (let at = 0; at < bytes.length; at += 61) parser.write(bytes.subarray(at, at + 61));
        parser.end();
      });
      assert.equal(succeeds(() => parse(bytes)), pushed);
      const doc = parse(bytes);
      doctypeValidator().validate(doc);
      const written = serialize(doc);
      assert.ok(succeeds(() => parse(written)), written);
      canonicalize(doc);
    },
  },
  recover: {
    seeds: documents,
    run(bytes) {
      const written = serialize(parse(bytes, { recover: true }));
      assert.ok(succeeds(() => parse(written)), written);
    },
    expects: (error) => isXmlError(error) && error.code === "limit-exceeded",
  },
  dtd: {
    seeds: seeds.DTD,
    run(bytes) {
      const rest = "<!ELEMENT b EMPTY>";
      const resolver = mapResolver({ "a.dtd": bytes, "rest.dtd": rest, "part.xml": "<b/>" });
      compileDtd(bytes, { resolver }).validate(parse(book.replace(/&\w+;/g, "")));
      doctypeValidator().validate(parse(`<!DOCTYPE book SYSTEM "a.dtd">${book}`, { resolver }));
    },
  },
  html: {
    seeds: seeds.HTML,
    run(bytes) {
      const doc = parseHtml(bytes);
      serialize(doc);
      const written = serialize(doc, { method: "xhtml" });
      assert.ok(succeeds(() => parse(written, { huge: true })), written);
    },
  },
  xpath: {
    seeds: seeds.XPATH,
    run: (bytes) =>
      compileXPath(text(bytes), { namespaces }).evaluate(shop, { variables: { n: 2 } }),
  },
  pointers: {
    seeds: [...seeds.XPOINTERS, ...seeds.STREAM_PATTERNS],
    async run(bytes) {
      if (succeeds(() => findXPointer(shop, text(bytes)))) return;
      await Array.fromAsync(streamElements(seeds.XML[0], text(bytes), { namespaces }));
    },
  },
  selectors: {
    seeds: seeds.SELECTORS,
    run: (bytes) => shop.querySelectorAll(text(bytes)),
    expects: (error) => error instanceof DOMException,
  },
  regex: {
    seeds: seeds.PATTERNS,
    run(bytes) {
      const pattern = new Pattern(text(bytes));
      for (const sample of ["", "abbA.x1", "xyzé😀", "ab".repeat(60)]) pattern.test(sample);
    },
    expects: (error) => error instanceof PatternError || isXmlError(error),
  },
  xsd: {
    seeds: XSD,
    run: (bytes) => compileXsd(bytes, { url: "self.xsd", resolver }).validate(order),
  },
  rng: { seeds: RNG, run: (bytes) => compileRelaxNg(bytes, { resolver }).validate(order) },
  rnc: {
    seeds: RNC,
    run: (bytes) => compileRelaxNg(bytes, { resolver, syntax: "compact" }).validate(order),
  },
  instances: {
    seeds: [ORDER],
    async run(bytes) {
      const doc = parse(bytes);
      for (const validator of validators) {
        const streamed = await Array.fromAsync(validator.validateStream(bytes));
        assert.equal(validator.validate(doc).length, streamed.length);
      }
      fromData(toData(doc, { ordered: true }), { ordered: true });
    },
  },
  catalogs: {
    seeds: seeds.CATALOGS,
    run(bytes) {
      const catalog = catalogResolver("c", () => bytes);
      for (const publicId of ["-//A//EN", "-//D//EN"]) catalog.lookUp({ publicId });
      for (const id of ["urn:b", "urn:r/a", "urn:d", "a/x", "urn:publicid:-:A:EN"]) {
        catalog.lookUp({ systemId: id });
        catalog.lookUp({ uri: id });
      }
    },
  },
};

export const TARGETS = {
  ...Object.fromEntries(
    Object.entries(XML_TARGETS).map(([name, target]) => [name, { expects: isXmlError, ...target }]),
  ),
  ...RPC_TARGETS,
};
