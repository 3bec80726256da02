import assert from "node:assert/strict";
import {
  serialize,
  serializeToBytes,
  serializeToStream,
  XMLSerializer,
} from "../../dom/serialize.ts";
import { encodeXml } from "../../dom/serialize/_encoders.ts";
import { parse, parseAsync } from "../../xml/parse.ts";

const XMLNS = "http://www.w3.org/2000/xmlns/";
const root = (xml, options) => parse(xml, options).documentElement;
const formatted = (xml, options) => serialize(root(xml), { format: true, ...options });
const latin1 = (bytes) => String.fromCharCode(...bytes);
const refused = (code, path) => ({ name: "XmlError", domain: "output", code, ...path && { path } });

Deno.test("serialize() keeps white space that a parser would normalize", () => {
  const element = root('<p a="1&#10;2&#9;3" b="1\n2">x&#13;y</p>');
  assert.equal(serialize(element), '<p a="1&#10;2&#9;3" b="1 2">x&#xD;y</p>');
});

Deno.test("serialize() escapes a character at every place of a value", () => {
  for (let at = 0; at < 20; at++) {
    const [before, after] = ["x".repeat(at), "y".repeat(19 - at)];
    assert.equal(
      serialize(root(`<p a='${before}"${after}' b="${before}>">${before}>${after}</p>`)),
      `<p a="${before}&quot;${after}" b="${before}&gt;">${before}&gt;${after}</p>`,
    );
  }
});

Deno.test("serialize() declares the namespaces that a node needs", () => {
  const doc = parse('<m:r xmlns:m="urn:m"><m:k/></m:r>');
  const r = doc.documentElement;
  assert.equal(serialize(r.firstChild.cloneNode()), '<m:k xmlns:m="urn:m"/>');
  r.appendChild(doc.createElementNS("urn:m", "n"));
  assert.equal(serialize(r), '<m:r xmlns:m="urn:m"><m:k/><n xmlns="urn:m"/></m:r>');
  r.lastChild.appendChild(doc.createElement("bare")).setAttributeNS("urn:other", "a", "1");
  assert.equal(
    serialize(r.lastChild),
    '<n xmlns="urn:m"><bare xmlns="" xmlns:ns1="urn:other" ns1:a="1"/></n>',
  );
});

Deno.test("serialize() finds another prefix when an element declares its own otherwise", () => {
  const element = parse("<r/>").createElementNS("urn:a", "p:e");
  element.setAttributeNS(XMLNS, "xmlns:p", "urn:b");
  assert.equal(serialize(element), '<ns1:e xmlns:ns1="urn:a" xmlns:p="urn:b"/>');
});

Deno.test("serialize() writes names that ignore namespaces as they are", () => {
  const xml = '<a:b:c xmlns="urn:d" u:x="1"><e/></a:b:c>';
  assert.equal(serialize(root(xml, { namespaces: "off" })), xml);
  const element = root("<r/>");
  element.setAttribute("x:a", "1");
  assert.throws(() => serialize(element), refused("undeclared-prefix", "/r"));
  element.setAttribute("xmlns:x", "urn:x");
  assert.equal(serialize(element), '<r x:a="1" xmlns:x="urn:x"/>');
});

Deno.test("format opens up element content and nothing else", () => {
  assert.equal(
    formatted("<r><p>see<b>this</b></p><s> </s><k><v/></k></r>"),
    "<r>\n  <p>see<b>this</b></p>\n  <s> </s>\n  <k>\n    <v/>\n  </k>\n</r>",
  );
  for (
    const xml of [
      "<p><b>a</b> <i>b</i></p>",
      "<p>t<q><b/></q></p>",
      '<p xml:space="preserve"><q>\n<b/></q></p>',
      "<p><![CDATA[ ]]><b/></p>",
    ]
  ) assert.equal(formatted(xml), xml);
  const inner = root('<r xml:space="preserve"><q><b/></q></r>').firstChild;
  assert.equal(serialize(inner, { format: true }), "<q><b/></q>");
});

Deno.test("format replaces the old layout", () => {
  const tidy = "<r>\n\t<a>\n\t\t<!--c-->\n\t</a>\n</r>";
  assert.equal(formatted("<r>\n      <a> <!--c--> </a></r>", { indent: "\t" }), tidy);
  assert.equal(formatted(tidy, { indent: "\t" }), tidy);
  assert.equal(formatted("<r><a>t</a></r>", { format: "text-lines" }), "<r>\n  <a>\nt\n</a>\n</r>");
  assert.throws(() => formatted("<r/>", { indent: "--" }), /"indent" must be white space/);
});

Deno.test("options leave out the declaration and the DTD, and expand empty tags", () => {
  const doc = parse('<!DOCTYPE r [<!ENTITY e "<b/>"><!ENTITY t "x">]><r a="&t;">&e;</r>', {
    expandEntities: false,
  });
  assert.equal(
    serialize(doc),
    '<?xml version="1.0"?>\n<!DOCTYPE r [\n<!ENTITY e "<b/>">\n<!ENTITY t "x">\n]>\n<r a="&t;">&e;</r>\n',
  );
  assert.equal(
    serialize(doc, { declaration: false, doctype: false, emptyTags: "expanded" }),
    '<r a="x"><b></b></r>\n',
  );
});

Deno.test("a reference to an entity that was never read is kept, or refused without its DTD", () => {
  const xml = '<!DOCTYPE r [<!ENTITY % more SYSTEM "more.ent">%more;]>\n<r>&e;</r>\n';
  assert.equal(serialize(parse(xml), { declaration: false }), xml);
  assert.throws(() => serialize(parse(xml), { doctype: false }), refused("undeclared-entity"));
});

Deno.test("what would not parse back is refused, with the node's path", () => {
  for (
    const [make, code, path] of [
      [(doc) => doc.createTextNode("a\x1B"), "invalid-char", "/r/text()"],
      [(doc) => doc.createTextNode("\uD800"), "invalid-char", "/r/text()"],
      [(doc) => doc.createComment("a--b"), "invalid-comment", "/r/comment()"],
      [(doc) => doc.createComment("a-"), "invalid-comment", "/r/comment()"],
      [(doc) => doc.createComment("a\r"), "invalid-char", "/r/comment()"],
      [(doc) => doc.createComment("€"), "unencodable-char", "/r/comment()"],
      [(doc) => doc.createElement("д"), "unencodable-char", "/r/д"],
      [
        (doc) => Object.assign(doc.createProcessingInstruction("p", ""), { data: "?>" }),
        "invalid-instruction",
        "/r/processing-instruction('p')",
      ],
    ]
  ) {
    const doc = parse("<r/>");
    doc.documentElement.appendChild(make(doc));
    assert.throws(() => serializeToBytes(doc, { encoding: "latin1" }), refused(code, path));
  }
  const doc = parse("<r/>");
  assert.throws(() => serialize(doc, { encoding: 'x"y' }), refused("unsupported-encoding"));
  doc.removeChild(doc.documentElement);
  assert.throws(() => serialize(doc), refused("invalid-root"));
});

Deno.test("a CDATA section is split around what it cannot hold", () => {
  const element = root("<r><![CDATA[x]]></r>");
  element.firstChild.data = "€a]]>b\r";
  assert.equal(
    serialize(element, { encoding: "ascii", declaration: false }),
    "<r>&#8364;<![CDATA[a]]]]><![CDATA[>b]]>&#xD;</r>",
  );
});

Deno.test("XML 1.1 gets references for its control characters and line ends", () => {
  const xml = '<?xml version="1.1"?>\n<r a="&#x85;">&#x1;&#x7F;&#x2028;</r>\n';
  assert.equal(serialize(parse(xml)), xml);
  assert.throws(() => serialize(parse(xml), { declaration: false }), refused("invalid-char"));
});

Deno.test("a string's declaration is true when it is saved as UTF-8", () => {
  const xml = '<?xml version="1.0" encoding="ISO-8859-1"?>\n<p>\xE9</p>\n';
  const doc = parse(Uint8Array.from(xml, (char) => char.charCodeAt(0)));
  assert.equal(latin1(serializeToBytes(doc)), xml);
  assert.equal(serialize(doc), xml.replace("ISO-8859-1", "UTF-8"));
  assert.equal(serialize(doc, { encoding: "ISO-8859-1" }), xml.replace("é", "&#233;"));
  assert.throws(() => serialize(doc, { encoding: "UTF-16" }), /serializeToBytes/);
});

Deno.test("encodeXml() writes an encoding's own bytes, and references for the rest", () => {
  for (
    const [label, text, bytes] of [
      ["windows-1251", "дé", "\xE4&#233;"],
      ["Shift_JIS", "あｱ①", "\x82\xA0\xB1&#9312;"],
      ["EUC-KR", "가똠", "\xB0\xA1&#46624;"],
      ["ISO-2022-JP", "aあb", 'a\x1B$B$"\x1B(Bb'],
      ["GB18030", "中😀", "\xD6\xD0\x94\x39\xFC\x36"],
      ["UTF-16", "é", "\xFF\xFE\xE9\0"],
      ["UTF-32BE", "😀", "\0\x01\xF6\0"],
    ]
  ) assert.equal(latin1(encodeXml(text, label)), bytes, label);
});

Deno.test("a stream writes only as it is read, and fails if the tree changes", async () => {
  const doc = parse(`<r>${"<item>text</item>".repeat(30_000)}</r>`);
  const whole = await new Response(serializeToStream(doc)).bytes();
  assert.deepEqual(whole, serializeToBytes(doc));
  assert.equal(serialize(await parseAsync(serializeToStream(doc, { gzip: true }))), serialize(doc));
  const reader = serializeToStream(doc).getReader();
  assert.ok((await reader.read()).value.length < whole.length / 4);
  doc.documentElement.removeChild(doc.documentElement.lastChild);
  await assert.rejects(reader.read(), refused("tree-changed"));
});

Deno.test("a deep document is written with no recursion", () => {
  const xml = `${"<a>".repeat(200_000)}x${"</a>".repeat(200_000)}`;
  assert.ok(serialize(root(xml, { huge: true })) === xml);
});

Deno.test("XMLSerializer adds no declaration and no line ends", () => {
  const xml = "<!DOCTYPE r><!--c--><r/>";
  assert.equal(new XMLSerializer().serializeToString(parse(xml)), xml);
  assert.throws(() => new XMLSerializer().serializeToString({}), TypeError);
});

Deno.test("serialize() takes indent alone as a wish to format", () => {
  const element = root("<r><a/></r>");
  assert.equal(serialize(element, { indent: 1 }), "<r>\n <a/>\n</r>");
  assert.throws(() => serialize(element, { indent: 1, format: false }), /"indent" cannot go with/);
});

Deno.test("serialize() expands a reference whose names would change their namespace", () => {
  const doc = parse('<!DOCTYPE r [<!ENTITY e "<b/>">]><r>&e;</r>', { expandEntities: false });
  assert.match(serialize(doc), /<r>&e;<\/r>/);
  doc.renameNode(doc.documentElement, "urn:r", "r");
  assert.match(serialize(doc), /<r xmlns="urn:r"><b xmlns=""\/><\/r>/);
});

Deno.test("serializeToStream() goes on while other nodes are made, edited and swept", async () => {
  const xml = `<r>${"<a>some text</a>".repeat(10_000)}</r>`;
  for (const detached of [false, true]) {
    const doc = parse(xml);
    const node = detached ? doc.documentElement.cloneNode(true) : doc.documentElement;
    const chunks = [];
    for await (const chunk of serializeToStream(node)) {
      if (chunks.push(chunk) > 1) continue;
      for (let i = 0; i < 50_000; i++) doc.createElement("x").setAttribute("k", "v");
    }
    assert.ok(chunks.length > 1);
    assert.equal(await new Blob(chunks).text(), xml);
  }
});

Deno.test("serializeToStream() fails if its detached node is put somewhere", async () => {
  const moves = [
    (node, doc) => doc.documentElement.append(node),
    (n) => parse("<o/>").adoptNode(n),
  ];
  for (const move of moves) {
    const doc = parse("<r/>");
    const node = doc.createElement("a");
    const [first, second] = [serializeToStream(node), serializeToStream(node)];
    await first.cancel();
    move(node, doc);
    await assert.rejects(second.getReader().read(), refused("tree-changed"));
  }
});
