import assert from "node:assert/strict";
import { fileResolver } from "../../xml/file_resolver.ts";
import { parse, XmlError } from "../../xml/parse.ts";
import { findXPointer, xinclude } from "../../xml/xinclude.ts";
import { sharedPath } from "../peers/load.ts";

/** XInclude §4.5.5 lets a base be absolute or relative, and two examples have the former. */
const asRelative = (base) => base.replace(/^http:\/\/www.example.(org|com)\//, "");

/** The infoset below a node as text: adjacent text joined, attributes sorted, no declarations. */
function infoset(node) {
  const content = [...node.childNodes].map(infoset).join("");
  if (node.nodeType === node.ELEMENT_NODE) {
    const attributes = [...node.attributes].filter(({ name }) => !/^xmlns(:|$)/.test(name))
      .map(({ name, value }) => ` ${name}="${name === "xml:base" ? asRelative(value) : value}"`)
      .sort();
    return `<{${node.namespaceURI ?? ""}}${node.nodeName}${attributes.join("")}>${content}</>`;
  }
  if (node.nodeName === "#text" || node.nodeName === "#cdata-section") return node.data;
  if (node.nodeType === node.DOCUMENT_NODE || node.nodeType === node.DOCUMENT_TYPE_NODE) {
    return content;
  }
  return `<${node.nodeName} ${node.nodeValue}>`;
}

const EXCEPTIONS = [
  // Its text is in EBCDIC, and XML 1.0 §4.3.3 asks only for UTF-8 and UTF-16.
  "harold-79",
  // Its result has a line feed that the included file lacks (XInclude §4.3).
  "spec11-c2",
  // It points to an attribute that its DTD does not declare as an ID (XPointer Framework §3.2).
  "spec11-c4",
];

/** Where the specification's examples say that their documents are. */
const EXAMPLE_URLS = {
  "spec11-c1": "http://www.example.org/document.xml",
  "spec11-c4": "http://www.example.com/JoeSmithQuote.xml",
};

Deno.test("the W3C XInclude 1.0 cases give their result or fail", () => {
  const folder = Deno.realPathSync(sharedPath("suites/xinclude"));
  const files = fileResolver(folder);
  // The cases on unexpanded entity references count on a parser that leaves this one unread.
  const resolver = (request) => {
    const url = request.url.replace(
      /^http:\/\/www.example.(org|com)/,
      `${folder}/tests/spec11/test`,
    );
    return url.endsWith("/004.ent") ? null : files({ ...request, url });
  };
  const read = (file, url = `${folder}/${file}`) =>
    parse(Deno.readFileSync(`${folder}/${file}`), { url, resolver });
  const cases = Deno.readTextFileSync(`${folder}/cases.jsonl`).trim().split("\n").map(JSON.parse)
    .filter(({ skip, features }) => !skip && !features.includes("xinclude11"));
  const wrong = [];
  for (const { id, file, type, outputs } of cases) {
    let result;
    try {
      const doc = read(file, EXAMPLE_URLS[id]);
      xinclude(doc, { resolver });
      result = infoset(doc);
    } catch (error) {
      if (!(error instanceof XmlError)) throw error;
      if (type !== "error") wrong.push({ id, file, error: error.message });
      continue;
    }
    const expected = type === "error" ? [] : outputs.map((output) => infoset(read(output)));
    if (!expected.includes(result)) wrong.push({ id, file, result, expected });
  }
  assert.deepEqual(wrong.map(({ id }) => id), EXCEPTIONS, JSON.stringify(wrong, null, 2));
  assert.equal(cases.length, 175);
});

Deno.test("libxml2's XPointer cases select the nodes that it does", () => {
  const folder = sharedPath("suites/xpath/libxml2");
  let count = 0;
  for (const { name } of Deno.readDirSync(`${folder}/result/xptr`)) {
    const doc = parse(Deno.readFileSync(`${folder}/test/docs/${/^(chapters|vid)/.exec(name)[0]}`));
    const dumps = Deno.readTextFileSync(`${folder}/result/xptr/${name}`).split("Expression: ");
    for (const dump of dumps.slice(1)) {
      const [pointer] = dump.split("\n");
      const expected = [...dump.matchAll(/^\d+ +ELEMENT (\S+)|content=(.*)/gm)]
        .map(([, element, value]) => element ?? value);
      const found = findXPointer(doc, pointer)
        .flatMap((node) => [node.nodeName, ...[...node.attributes].map(({ value }) => value)]);
      assert.deepEqual(found, expected, pointer);
      count++;
    }
  }
  assert.equal(count, 22);
});
