import assert from "node:assert/strict";
import { serialize, serializeToBytes } from "../../dom/serialize.ts";
import { encoderFor } from "../../dom/serialize/_encoders.ts";
import { parse, XmlError } from "../../xml/parse.ts";
import { seeded } from "../random.ts";

const SEEDS = Number(Deno.env.get("PRESERVE_SEEDS") ?? 600);
const XMLNS = "http://www.w3.org/2000/xmlns/";
const SUBSET = `<!DOCTYPE a [ <!ENTITY none ''><!ENTITY word "w&#233;"> <!ENTITY space " ">
  <!ENTITY tag "x<b k='1'/> <p:c/>y"><!ENTITY lone "<b>&word;</b>"><!ENTITY close "]]">
  <!ATTLIST b d CDATA 'given' t NMTOKENS #IMPLIED><!ELEMENT c (b*)> ]>`;
const ENCODINGS = ["UTF-8", "UTF-8", "UTF-16", "KOI8-R", "Shift_JIS", "ISO-2022-JP", "GB18030"];
const NEW_TEXT = [..."ab <>&\"'\t\n\r]é€д😀\x85", "]]", "]]>", "&amp;", "\n  "];

/** A document that is spelled in all the ways that a plain writer would not. */
function randomSource({ below, pick, chance }) {
  const some = (most, make) => Array.from({ length: below(most + 1) }, make).join("");
  const hasDtd = chance(0.5);
  const encoding = pick(ENCODINGS);
  const declares = encoding !== "UTF-8" || chance(0.5);
  const version = declares && chance(0.3) ? "1.1" : "1.0";
  const spaces = [" ", " ", "  ", "\n", "\r\n  ", "\t", "\r"];
  const space = () => pick(spaces);
  const maybe = () => chance(0.2) ? space() : "";
  const words = ["x", "д", ";", "]", "&gt;", "&#10;", "&#x41;", "&amp;", "&quot;", "&#32;"];
  if (hasDtd) words.push("&none;", "&word;", "&space;");
  const word = () => chance(0.3) ? space() : pick(words);
  const attribute = (name, value = some(3, word) + pick(["", ">"])) => {
    const quote = pick(`"'`);
    return `${space()}${name}${maybe()}=${maybe()}${quote}${value}${quote}`;
  };
  const misc = () => pick(["<!-- д\r\n-->", "<!---->", "<?p?>", `<?p${space()}d ?>`]);
  const element = (depth) => {
    const name = pick(["a", "b", "c", "p:a"]);
    const attributes = ["k", "d", "t", "p:k"].filter(() => chance(0.25)).map((n) => attribute(n));
    const add = (...args) => attributes.splice(below(3), 0, attribute(...args));
    if (depth === 0 || chance(0.2)) add("xmlns:p", pick(["urn:a", "urn:b"]));
    if (chance(0.15)) add("xmlns", pick(["urn:a", ""]));
    if (chance(0.05)) add("xml:space", pick(["preserve", "default"]));
    const start = `<${name}${attributes.join("")}${maybe()}`;
    if (depth > 2 || (depth > 0 && chance(0.25))) return `${start}/>`;
    const child = () => element(depth + 1);
    const kinds = [child, child, child, space, space, misc];
    if (chance(0.5)) {
      kinds.push(word, word, () => "x>", () => `<![CDATA[${pick(["", "<&", " ", "]"])}]]>`);
      if (hasDtd) kinds.push(() => pick(["&tag;", "&lone;", "&close;", "&none;"]));
    }
    return `${start}>${some(6, () => pick(kinds)())}</${name}${maybe()}>`;
  };
  const declaration = !declares
    ? ""
    : `<?xml${attribute("version", version)}${attribute("encoding", encoding)}${maybe()}?>`;
  if (version === "1.1" && /^(UTF|GB)/.test(encoding)) spaces.push("\x85", "\u2028");
  const around = () => some(2, () => chance(0.6) ? space() : misc());
  const mark = encoding === "UTF-16" || (encoding === "UTF-8" && chance(0.2)) ? "\uFEFF" : "";
  const text = mark + declaration + around() + (hasDtd ? SUBSET : "") + element(0) + around();
  return { text, encode: encoderFor(encoding).encode };
}

function randomReading({ chance }) {
  return {
    expandEntities: chance(0.7),
    defaultAttributes: chance(0.8),
    dropBlanks: chance(0.25),
    mergeCdata: chance(0.25),
    cleanNamespaces: chance(0.2),
  };
}

function descendants(node) {
  return [...node.childNodes].flatMap((child) => [child, ...descendants(child)]);
}

function editAtRandom(doc, { below, pick, chance }) {
  const nodes = descendants(doc);
  const node = pick(nodes);
  const element = pick(nodes.filter(({ nodeType }) => nodeType === 1));
  const text = () => Array.from({ length: below(4) }, () => pick(NEW_TEXT)).join("");
  const name = () =>
    pick([[null, "b"], [null, "k"], [null, "t"], ["urn:a", "p:k"], ["urn:c", "c"]]);
  const attribute = pick([...element.attributes]);
  const put = (child) => element.insertBefore(child, pick([...element.childNodes, null]));
  const edit = pick([
    () => element.setAttributeNS(...name(), text()),
    () => element.setAttributeNS(XMLNS, pick(["xmlns", "xmlns:p"]), pick(["urn:a", "urn:b"])),
    () =>
      attribute && (attribute.value = pick([attribute.value + text(), text() + attribute.value])),
    () => attribute && element.removeAttributeNode(attribute),
    () => attribute && node.setAttributeNodeNS?.(element.removeAttributeNode(attribute)),
    () => doc.renameNode(chance(0.3) && attribute || element, ...name()),
    () => node.replaceData?.(below(node.length + 1), below(3), node.nodeType < 5 ? text() : "z"),
    () => node.splitText?.(below(node.length + 1)),
    () => node !== doc.documentElement && node.parentNode.removeChild(node),
    () => node !== doc.documentElement && put(node),
    () => put(node.cloneNode(chance(0.7))),
    () => put(doc.createElementNS(...name())),
    () => put(doc.createTextNode(text())),
    () => element.textContent = text(),
    () => doc.insertBefore(doc.createComment("new"), pick([...doc.childNodes, null])),
    () => doc.normalize(),
    () =>
      pick([
        () => doc.xmlEncoding = pick([...ENCODINGS, null]),
        () => doc.xmlVersion = pick(["1.0", "1.1"]),
        () => doc.xmlStandalone = chance(0.5),
        () => doc.doctype?.remove(),
      ])(),
  ]);
  try {
    edit();
  } catch (error) {
    if (!(error instanceof DOMException)) throw error;
  }
}

/** What a node means: all but declarations, attribute order, and how its text is divided. */
function meaning(node) {
  const children = [];
  for (const child of node.childNodes) {
    if (child.nodeType !== 3 && child.nodeType !== 4) children.push(meaning(child));
    else if (typeof children.at(-1) === "string") children[children.length - 1] += child.data;
    else if (child.data !== "") children.push(child.data);
  }
  const attributes = [...node.attributes ?? []].filter(({ namespaceURI }) => namespaceURI !== XMLNS)
    .map((item) => `${item.namespaceURI} ${item.localName}=${item.value}`).sort();
  return [node.namespaceURI, node.localName ?? node.nodeName, node.nodeValue, attributes, children];
}

/** Takes out the white space that `dropBlanks` may have dropped, and `preserve` gives back. */
function withoutBlanks(item) {
  if (typeof item === "string") return item.replace(/\s/g, "");
  return [...item.slice(0, -1), item.at(-1).map(withoutBlanks).filter((child) => child !== "")];
}

function assertSameAsPlain(doc, reading, label) {
  let plain;
  try {
    plain = parse(serializeToBytes(doc));
  } catch (error) {
    if (error instanceof XmlError) return 0;
    throw error;
  }
  const read = reading.dropBlanks ? (copy) => withoutBlanks(meaning(copy)) : meaning;
  let written;
  try {
    written = serializeToBytes(doc, { preserve: true });
    assert.deepEqual(read(parse(written)), read(plain));
  } catch (cause) {
    const shown = written && new TextDecoder().decode(written);
    throw new Error(`${label} ${JSON.stringify([reading, shown])}: ${cause.message}`, { cause });
  }
  return 1;
}

Deno.test("preserve gives back any document that was not edited, however it was read", () => {
  for (let seed = 0; seed < SEEDS; seed++) {
    const random = seeded(seed);
    const { text, encode } = randomSource(random);
    const reading = randomReading(random);
    const bytes = encode(text);
    const written = serializeToBytes(parse(bytes, reading), { preserve: true });
    assert.equal(written.toHex(), bytes.toHex(), `seed ${seed}`);
  }
});

Deno.test("random edits written with preserve parse to the same tree as when written plainly", () => {
  let compared = 0;
  for (let seed = 0; seed < SEEDS; seed++) {
    const random = seeded(seed);
    const { text, encode } = randomSource(random);
    const reading = randomReading(random);
    const doc = parse(encode(text), reading);
    for (let count = 1 + random.below(5); count > 0; count--) editAtRandom(doc, random);
    compared += assertSameAsPlain(doc, reading, `seed ${seed} ${JSON.stringify(text)}`);
  }
  assert.ok(compared > 0.9 * SEEDS, `only ${compared} could be written plainly`);
});

Deno.test("a plain writer's copies of the source equal what it writes node by node", () => {
  for (let seed = 0; seed < SEEDS; seed++) {
    const random = seeded(seed);
    const { text } = randomSource(random);
    const reading = { ...randomReading(random), expandEntities: true };
    // Text that was written once is mostly in the form that can be copied.
    const doc = parse(random.chance(0.5) ? text : serialize(parse(text)), reading);
    for (let count = random.below(3); count > 0; count--) editAtRandom(doc, random);
    const root = doc.documentElement;
    // A node from another document has no source.
    const other = parse(`<?xml version="${doc.xmlVersion}"?><r/>`);
    assert.equal(serialize(root), serialize(other.importNode(root, true)), `seed ${seed}`);
  }
});

Deno.test("preserve copies nothing ill-formed from a damaged document that was recovered", () => {
  let compared = 0;
  for (let seed = 0; seed < SEEDS; seed++) {
    const random = seeded(seed);
    const { below, pick } = random;
    let { text, encode } = randomSource(random);
    for (let count = 1 + below(3); count > 0; count--) {
      const at = below(text.length);
      const damage = pick(["", "", ..."<>&\"'=/\x01", "</x>", "]]>", "--", "&no;", "<q:z>", " k"]);
      text = text.slice(0, at) + damage + text.slice(at + below(3));
    }
    const reading = { ...randomReading(random), recover: true };
    const doc = parse(encode(text), reading);
    for (let count = below(3); count > 0; count--) editAtRandom(doc, random);
    compared += assertSameAsPlain(doc, reading, `seed ${seed} ${JSON.stringify(text)}`);
  }
  assert.ok(compared > 0.8 * SEEDS, `only ${compared} could be written plainly`);
});
