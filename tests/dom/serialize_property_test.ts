import assert from "node:assert/strict";
import { serialize, serializeToBytes } from "../../dom/serialize.ts";
import { parse } from "../../xml/parse.ts";
import { seeded } from "../random.ts";

const XMLNS = "http://www.w3.org/2000/xmlns/";
const PIECES = [
  ..."ab <>&\"'\t\n\r]-?é€дあ中😀\x85\u2028\x7F",
  "]]>",
  "&amp;",
  "a longer run of text",
];
const ENCODINGS = "UTF-8 UTF-16 UTF-16BE UTF-16LE UTF-32 US-ASCII ISO-8859-1 KOI8-R windows-1252 " +
  "Shift_JIS EUC-JP ISO-2022-JP EUC-KR GBK GB18030 Big5";

function randomDocument({ below, pick, chance }) {
  const doc = parse(`<?xml version="${pick(["1.0", "1.1"])}"?><r/>`);
  const text = () => Array.from({ length: 1 + below(6) }, () => pick(PIECES)).join("");
  const name = () => {
    const namespace = pick([null, "urn:a", "urn:b", "urn:c&d"]);
    const prefix = namespace === null ? "" : pick(["", "p:", "q:", "ns1:"]);
    return [namespace, prefix + pick(["x", "y", "a-name-of-more-than-sixteen-bytes"])];
  };
  const elements = [doc.documentElement];
  for (let count = below(25); count > 0; count--) {
    const parent = pick(elements);
    pick([
      () => elements.push(parent.appendChild(doc.createElementNS(...name()))),
      () => elements.push(parent.appendChild(doc.createElementNS(...name()))),
      () => parent.setAttributeNS(...name(), text()),
      () => parent.setAttributeNS(XMLNS, pick(["xmlns", "xmlns:p"]), pick(["urn:a", "urn:b"])),
      () => parent.appendChild(doc.createTextNode(text())),
      () => parent.appendChild(doc.createCDATASection("")).data = text(),
      () => parent.appendChild(doc.createComment(chance(0.5) ? "<&>" : "")),
      () => parent.appendChild(doc.createProcessingInstruction("p", pick(["", "a ?"]))),
    ])();
  }
  return doc;
}

/** What a node means: all but prefixes, declarations, and how its text is divided. */
function meaning(node) {
  const children = [];
  for (const child of node.childNodes) {
    if (child.nodeType !== 3 && child.nodeType !== 4) children.push(meaning(child));
    else if (typeof children.at(-1) === "string") children[children.length - 1] += child.data;
    else children.push(child.data);
  }
  const attributes = [...node.attributes ?? []].filter(({ namespaceURI }) =>
    namespaceURI !== XMLNS
  );
  const name = node.localName ?? node.nodeName;
  const value = node.nodeValue;
  const parts = attributes.map((item) => [item.namespaceURI, item.localName, item.value]);
  return [node.nodeType, node.namespaceURI, name, value, parts, children];
}

Deno.test("writing and then parsing gives the same tree, in every encoding", () => {
  for (let seed = 0; seed < 400; seed++) {
    const random = seeded(seed);
    const doc = randomDocument(random);
    const encoding = random.pick(ENCODINGS.split(" "));
    const emptyTags = random.pick(["self-closing", "expanded"]);
    const copy = parse(serializeToBytes(doc, { encoding, emptyTags }));
    assert.deepEqual(meaning(copy), meaning(doc), `seed ${seed}, ${encoding}`);
    assert.ok(parse(serialize(copy)).isEqualNode(copy), `seed ${seed}, written from its source`);
  }
});

Deno.test("formatting twice is the same as formatting once", () => {
  for (let seed = 0; seed < 200; seed++) {
    const once = serialize(randomDocument(seeded(seed)), { format: true });
    assert.equal(serialize(parse(once), { format: true }), once, `seed ${seed}`);
  }
});
