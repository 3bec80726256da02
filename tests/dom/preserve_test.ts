import assert from "node:assert/strict";
import { serialize, serializeToBytes, serializeToStream } from "../../dom/serialize.ts";
import { parseHtml } from "../../xml/html.ts";
import { parse, parseAsync } from "../../xml/parse.ts";
import { inChunks, latin1, utf8 } from "../xml/_support.ts";

const PRESERVE = { preserve: true };

/** What `preserve` writes after `edit` has been given the root element and the document. */
function edited(xml, edit, options) {
  const doc = parse(xml, options);
  edit(doc.documentElement, doc);
  return serialize(doc, PRESERVE);
}

const CONFIG = `\uFEFF<?xml version='1.0'  ?>\r\n<!DOCTYPE c [ <!ENTITY e "x<i/>"> ]>\r\n\r\n` +
  `<c  a = 'it&apos;s'\r\n    port="80" >&e;&#65;<![CDATA[<]]><b></b ><b /><?p  d?></c>\r\n<!--x-->`;

Deno.test("preserve gives back a document that was not edited, or a copy of it", () => {
  const doc = parse(CONFIG);
  assert.equal(serialize(doc, PRESERVE), CONFIG);
  assert.equal(serialize(doc.cloneNode(true), PRESERVE), CONFIG);
  assert.deepEqual(serializeToBytes(parse(utf8(CONFIG)), PRESERVE), utf8(CONFIG));
});

Deno.test("preserve changes only what was edited", () => {
  const edits = [
    [(c) => c.setAttribute("port", "8080"), '"80"', '"8080"'],
    [(c) => c.setAttribute("a", `it's "so" <`), "it&apos;s", 'it&apos;s "so" &lt;'],
    [(c) => c.removeAttribute("a"), "  a = 'it&apos;s'", ""],
    [(c) => c.setAttribute("n", "1"), '"80"', '"80"\r\n    n="1"'],
    [(c) => c.lastElementChild.append("1\n2"), "<b />", "<b>1\r\n2</b>"],
    [(c) => c.lastElementChild.remove(), "<b />", ""],
    [(c, doc) => doc.renameNode(c.children[1], null, "z"), "<b></b >", "<z></z >"],
    [(c) => c.append(c.children[1]), /(<b><\/b >)(.*d\?>)/, "$2$1"],
    [(c) => c.firstElementChild.setAttribute("k", "v"), "&e;", 'x<i k="v"/>'],
    [(_, doc) => doc.xmlStandalone = false, "'1.0'", "'1.0' standalone='no'"],
  ];
  for (const [edit, before, after] of edits) {
    assert.equal(edited(CONFIG, edit), CONFIG.replace(before, after));
  }
});

Deno.test("preserve keeps the spelling of the ends of a text that was edited in the middle", () => {
  const xml = "<p>caf&#xE9; &amp; tea\r\n&#x263A;</p>";
  const edit = ({ firstChild: text }) => text.data = text.data.replace("tea", "<cake>");
  assert.equal(edited(xml, edit), xml.replace("tea", "&lt;cake&gt;"));
});

Deno.test("preserve lets no seam make new markup or swallow a line end", () => {
  const dropChild = (p) => p.firstElementChild.remove();
  assert.equal(edited("<p>]]<b/>></p>", dropChild), "<p>]]&gt;</p>");
  assert.equal(edited("<p>\r<b/>\n</p>", dropChild), "<p>\r\n\n</p>");
});

Deno.test("preserve declares the namespaces that a moved or lone element needs", () => {
  const xml = "<r><a xmlns:p='urn:p'><p:b  k='1' /></a></r>";
  const alone = "<p:b  k='1' xmlns:p='urn:p' />";
  assert.equal(serialize(parse(xml).documentElement.firstChild.firstChild, PRESERVE), alone);
  assert.equal(
    edited(xml, (r) => r.append(r.firstChild.firstChild)),
    `<r><a xmlns:p='urn:p'></a>${alone}</r>`,
  );
});

Deno.test("preserve writes out references and defaults once the DTD is gone", () => {
  const xml = `<!DOCTYPE r [<!ENTITY e "x"><!ATTLIST r d CDATA "1">]><r a='&e;'>&e;&#65;</r>`;
  assert.equal(edited(xml, (_, doc) => doc.doctype.remove()), "<r a='x' d='1'>x&#65;</r>");
});

Deno.test("preserve gives back dropped blanks, and indents a new element like its siblings", () => {
  const add = (r, doc) => r.append(doc.createElement("b"));
  assert.equal(edited("<r>\n\t<a/>\n</r>", add, { dropBlanks: true }), "<r>\n\t<a/>\n\t<b/>\n</r>");
});

Deno.test("preserve reads the line ends of XML 1.1 in a tag as white space", () => {
  const xml = `<?xml version="1.1"?>\x85<r\x85a='1'\u2028b\x85='2'\x85></r\u2028>\x85`;
  assert.equal(edited(xml, (r) => r.setAttribute("b", "3")), xml.replace("2", "3"));
});

Deno.test("preserve writes the repairs of a recovered document, and keeps the rest", () => {
  const xml = "<r  a='1'><b k=2>x & y</no><c  /></r>";
  assert.equal(
    edited(xml, () => {}, { recover: true }),
    `<r  a='1'><b k="2">x &amp; y<c  /></b></r>`,
  );
});

Deno.test("preserve keeps every byte of each single-byte encoding", () => {
  const labels = ["KOI8-R", "KOI8-U", "IBM866", "macintosh", "x-mac-cyrillic", "windows-874"];
  for (const part of [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 13, 14, 15, 16]) {
    labels.push(`ISO-8859-${part}`);
  }
  for (let page = 1250; page <= 1258; page++) labels.push(`windows-${page}`);
  for (const label of labels) {
    const decoder = new TextDecoder(label);
    const text = Array.from({ length: 128 }, (_, i) => String.fromCharCode(0x80 + i))
      .filter((char) => decoder.decode(latin1(char)) !== "\uFFFD").join("");
    const bytes = latin1(`<?xml version="1.0" encoding="${label}"?><r>${text}</r>`);
    assert.deepEqual(serializeToBytes(parse(bytes), PRESERVE), bytes, label);
  }
});

Deno.test("preserve keeps the byte order and mark of UTF-16 and UTF-32", () => {
  const xml = (label) => `<?xml version="1.0" encoding="${label}"?><r>é</r>`;
  for (const [label, padding] of [["UTF-16", "\0"], ["UTF-32", "\0\0\0"]]) {
    const little = "\xFF\xFE" + padding.slice(1) + xml(label).replace(/./g, `$&${padding}`);
    const big = padding.slice(1) + "\xFE\xFF" + xml(label).replace(/./g, `${padding}$&`);
    for (const bytes of [little, big, big.slice(padding.length + 1)].map(latin1)) {
      assert.deepEqual(serializeToBytes(parse(bytes), PRESERVE), bytes);
    }
  }
});

Deno.test("preserve keeps the code that was used where an encoding has two", async () => {
  const texts = {
    "Shift_JIS": "\x81\xE0\x87\x90",
    "Big5": "\xA2\xCC\xA4\x51",
    "GB18030": "\x80\xA2\xE3",
    "ISO-2022-JP": '\x1B$@$"\x1B(Ja\x1B$B$"\x1B(B',
  };
  for (const [label, text] of Object.entries(texts)) {
    const xml = (value) =>
      latin1(`<?xml version="1.0" encoding="${label}"?><r a="${text}" b="${value}">${text}</r>`);
    const doc = await parseAsync(inChunks(xml("1"), () => 3));
    doc.documentElement.setAttribute("b", "2");
    assert.deepEqual(serializeToBytes(doc, PRESERVE), xml("2"), label);
  }
});

Deno.test("preserve uses references for what the encoding lacks, and follows xmlEncoding", () => {
  const xml = (label, text) => `<?xml version='1.0' encoding='${label}'?><r >é${text}</r>`;
  const doc = parse(latin1(xml("ISO-8859-1", "")));
  doc.documentElement.append("€");
  assert.deepEqual(serializeToBytes(doc, PRESERVE), latin1(xml("ISO-8859-1", "&#8364;")));
  assert.throws(() => serialize(doc, PRESERVE), /ISO-8859-1 in a string: use "serializeToBytes"/);
  doc.xmlEncoding = "UTF-8";
  assert.equal(serialize(doc, PRESERVE), xml("UTF-8", "€"));
});

Deno.test("preserve streams a large document in chunks", async () => {
  const xml = `<r>${"<a  k='é' >x</a>\r\n".repeat(10_000)}</r>`;
  const chunks = await Array.fromAsync(serializeToStream(parse(xml), PRESERVE));
  assert.ok(chunks.length > 2);
  assert.equal(await new Blob(chunks).text(), xml);
});

Deno.test("preserve writes a very deep document", () => {
  const xml = `${"<a >".repeat(50_000)}x${"</a >".repeat(50_000)}`;
  assert.equal(edited(xml, () => {}, { huge: true }), xml);
});

Deno.test("preserve refuses the options that say how to write, HTML, and ill-formed edits", () => {
  const doc = parse("<r><!--c--></r>");
  const options = { format: true, indent: 1, encoding: "UTF-8", declaration: true, doctype: false };
  for (const [name, value] of Object.entries({ ...options, emptyTags: "expanded" })) {
    const message = new RegExp(`"${name}" cannot go with "preserve"`);
    assert.throws(() => serialize(doc, { preserve: true, [name]: value }), message);
  }
  assert.throws(() => serialize(parseHtml("<p>"), PRESERVE), /"preserve" cannot be true in HTML/);
  doc.documentElement.firstChild.data = "--";
  assert.throws(() => serialize(doc, PRESERVE), { code: "invalid-comment", path: "/r/comment()" });
});
