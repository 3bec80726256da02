import assert from "node:assert/strict";
import * as dom from "../../dom/node.ts";
import { memoryUsed, RawTree } from "../../dom/tree.ts";
import { parse } from "../../xml/parse.ts";

const { Comment, Document, DocumentFragment, DOMImplementation, Node, Text } = dom;
const root = (xml, options) => parse(xml, options).documentElement;
const names = (nodes) => Array.from(nodes, (node) => node.nodeName).join(" ");

function refuses(name, ...actions) {
  for (const action of actions) {
    assert.throws(action, (error) => error instanceof DOMException && error.name === name);
  }
}

Deno.test("each kind of node has its class, type, name and value", () => {
  const xml = `<!DOCTYPE a [<!ENTITY e "v">]><a k="1">t<![CDATA[c]]><!--m--><?p d?>&e;</a>`;
  const doc = parse(xml, { expandEntities: false });
  const a = doc.documentElement;
  const nodes = [doc, doc.doctype, a, a.attributes[0], ...a.childNodes];
  assert.deepEqual(nodes.map((n) => [n.constructor, n.nodeType, n.nodeName, n.nodeValue]), [
    [Document, Node.DOCUMENT_NODE, "#document", null],
    [dom.DocumentType, 10, "a", null],
    [dom.Element, a.ELEMENT_NODE, "a", null],
    [dom.Attr, 2, "k", "1"],
    [Text, 3, "#text", "t"],
    [dom.CDATASection, 4, "#cdata-section", "c"],
    [Comment, 8, "#comment", "m"],
    [dom.ProcessingInstruction, 7, "p", "d"],
    [dom.EntityReference, 5, "e", null],
  ]);
  assert.equal(a.textContent, "tcv");
  assert.equal(Deno.inspect(a.firstChild), `Text <#text> "t"`);
  assert.throws(() => new dom.Element(), TypeError);
});

Deno.test("constructed nodes can be used at once and inserted into any document", () => {
  const fragment = new DocumentFragment();
  const text = new Text("ab");
  fragment.append(text, new Comment("c"), "d");
  assert.equal(text.splitText(1).data, "b");
  const a = root("<a/>");
  a.append(fragment);
  assert.equal(a.outerXML, "<a>ab<!--c-->d</a>");
  assert.equal(a.innerXML, "ab<!--c-->d");
  assert.equal(a.firstChild, text);
  assert.equal(text.ownerDocument, a.ownerDocument);
});

Deno.test("a refused edit throws the standard exception and changes nothing", () => {
  const doc = parse(`<a k="1"><b/></a>`);
  const a = doc.documentElement;
  const b = a.firstChild;
  refuses(
    "HierarchyRequestError",
    () => b.appendChild(a),
    () => doc.appendChild(b),
    () => doc.append("text"),
    () => a.appendChild(a.attributes[0]),
    () => a.attributes[0].appendChild(b),
    () => doc.documentElement = doc.createDocumentFragment(),
  );
  refuses("NotFoundError", () => b.removeChild(a), () => a.attributes.removeNamedItem("x"));
  refuses("InvalidCharacterError", () => doc.createElement("1"), () => a.setAttribute("a b", ""));
  refuses("NamespaceError", () => doc.createElementNS(null, "p:a"), () => a.rename("p:a"));
  refuses("InUseAttributeError", () => b.setAttributeNode(a.attributes[0]));
  refuses("NotSupportedError", () => doc.importNode(doc), () => doc.xmlVersion = "2.0");
  refuses("IndexSizeError", () => new Text("a").splitText(2));
  refuses("SyntaxError", () => a.insertAdjacentText("inside", ""));
  assert.throws(() => a.appendChild("<c/>"), /Expected a tagwire node/);
  assert.equal(a.outerXML, `<a k="1"><b/></a>`);
});

Deno.test("blank siblings can be skipped, and nodes added after a child", () => {
  const a = root("<a> <b/><![CDATA[ ]]>\n<c/>\u00a0</a>");
  const [b, c] = a.children;
  assert.equal(names(a.nonBlankChildNodes), "b c #text");
  assert.equal(b.nextNonBlankSibling, c);
  assert.equal(c.previousNonBlankSibling, b);
  assert.equal(b.previousNonBlankSibling, null);
  a.insertAfter(b, c);
  a.insertAfter(a.ownerDocument.createElement("d"), null);
  assert.equal(names(a.children), "c b d");
});

Deno.test("rename() keeps the namespace unless told another", () => {
  const a = root(`<p:a xmlns:p="urn:p" xmlns:q="urn:q" x="1" y="2"><?pi d?></p:a>`);
  const state = () => [a.tagName, a.namespaceURI];
  a.rename("b");
  assert.deepEqual(state(), ["p:b", "urn:p"]);
  a.rename("q:c");
  assert.deepEqual(state(), ["q:c", "urn:q"]);
  a.ownerDocument.renameNode(a, null, "d");
  assert.deepEqual(state(), ["d", null]);
  a.getAttributeNode("y").rename("x");
  a.firstChild.rename("other");
  assert.equal(a.outerXML, `<d xmlns:p="urn:p" xmlns:q="urn:q" x="2"><?other d?></d>`);
});

Deno.test("namespaces can be listed, looked up and inherited by new children", () => {
  const a = root(`<a xmlns="urn:d" xmlns:p="urn:p"><b xmlns=""/></a>`);
  assert.deepEqual([...a.declaredNamespaces], [[null, "urn:d"], ["p", "urn:p"]]);
  assert.equal(a.firstChild.lookupNamespaceURI(null), null);
  assert.equal(a.firstChild.lookupPrefix("urn:p"), "p");
  assert.equal(a.appendElement("c").namespaceURI, "urn:d");
  assert.equal(a.appendElement("p:c").namespaceURI, "urn:p");
  assert.equal(a.appendElement("c", null).namespaceURI, null);
  a.setAttribute("xmlns:z", "urn:z");
  assert.equal(a.lookupPrefix("urn:z"), "z");
  const p = a.findOne("namespace::p");
  assert.deepEqual([p.nodeType, p.prefix, p.nodeValue, p.firstChild], [13, "p", "urn:p", null]);
  assert.equal(p.ownerElement, a);
  assert.ok(a.findOne(p.nodePath).isSameNode(p));
  refuses("NoModificationAllowedError", () => p.remove());
});

Deno.test("a node knows its path, line, column and base URI", () => {
  const doc = parse(`<a xml:base="x/">\n <b/><b\n  k="1"/></a>`, { url: "http://example.com/d/f" });
  const k = doc.findOne("//@k");
  assert.deepEqual([k.nodePath, k.line, k.column], ["/a/b[2]/@k", 3, 3]);
  k.ownerElement.baseURI = "../y/";
  assert.equal(k.baseURI, "http://example.com/d/y/");
  doc.documentURI = "http://example.org/";
  assert.equal(doc.documentElement.baseURI, "http://example.org/x/");
  assert.equal(doc.createElement("n").line, 0);
  assert.equal(doc.cloneNode(true).findOne("//@k").line, 3);
});

Deno.test("adoptNode() moves the very nodes, and importNode() copies them", () => {
  const from = parse(`<a xmlns:p="urn:p"><p:b k="&lt;é">t&amp;<c/></p:b></a>`);
  const to = parse("<z/>");
  const b = from.documentElement.firstChild;
  const [k, children] = [b.attributes[0], b.childNodes];
  const copy = to.importNode(b, true);
  assert.equal(b.parentNode, from.documentElement);
  to.documentElement.append(to.adoptNode(b));
  assert.ok(copy.isEqualNode(b));
  assert.equal(to.findOne("//@k"), k);
  assert.equal(names(children), "#text c");
  assert.equal(b.outerXML, `<p:b xmlns:p="urn:p" k="&lt;é">t&amp;<c/></p:b>`);
  assert.equal(from.documentElement.firstChild, null);
});

Deno.test("an entity reference can be moved and made, but its content is read-only", () => {
  const xml = `<!DOCTYPE a [<!ENTITY m "<b k='1'>x</b>"><!ENTITY t "1&#38;#60;2">]><a>&m;</a>`;
  const doc = parse(xml, { expandEntities: false });
  const a = doc.documentElement;
  for (const reference of [a.firstChild, doc.createEntityReference("m")]) {
    const b = reference.firstChild;
    refuses(
      "NoModificationAllowedError",
      () => b.remove(),
      () => a.append(b),
      () => reference.append("x"),
      () => b.setAttribute("k", "2"),
      () => b.attributes[0].value = "2",
      () => b.firstChild.data = "y",
      () => b.rename("c"),
    );
    b.cloneNode(true).firstChild.data = "a copy can be changed";
    a.append(reference);
  }
  a.append(doc.createEntityReference("t"), doc.createEntityReference("amp"));
  assert.equal(a.outerXML, "<a>&m;&m;&t;&amp;</a>");
  assert.equal(a.textContent, "xx1<2&");
});

Deno.test("a document type lists its entities and notations", () => {
  const subset = `<!NOTATION n SYSTEM "v"><!ENTITY e "x"><!ENTITY u SYSTEM "u.gif" NDATA n>`;
  const { doctype } = parse(`<!DOCTYPE a PUBLIC "p" "s" [${subset}]><a/>`);
  assert.deepEqual([doctype.publicId, doctype.systemId], ["p", "s"]);
  assert.equal(doctype.internalSubset, subset);
  assert.equal([...doctype.notations, ...doctype.entities].join(""), subset);
  assert.equal(doctype.entities.getNamedItem("u").notationName, "n");
  refuses("NoModificationAllowedError", () => doctype.entities.removeNamedItem("e"));
});

Deno.test("the declaration, the root and both subsets can be set and removed", () => {
  const doc = new Document({ version: "1.1", encoding: "UTF-8", standalone: false });
  doc.documentElement = root("<a/>");
  doc.createInternalSubset("a", null, "a.dtd");
  assert.equal(
    doc.toString().trim(),
    `<?xml version="1.1" encoding="UTF-8" standalone="no"?>\n<!DOCTYPE a SYSTEM "a.dtd">\n<a/>`,
  );
  const subset = parse(`<!DOCTYPE a [<!ENTITY e "x">]><a/>`).doctype;
  doc.externalSubset = subset;
  assert.equal(doc.externalSubset, subset);
  assert.equal(names(doc.doctype.entities), "e");
  doc.cloneNode(true).externalSubset = null;
  assert.equal(doc.externalSubset, subset);
  doc.doctype = doc.externalSubset = null;
  assert.deepEqual([doc.doctype, doc.externalSubset], [null, null]);
  const implementation = new DOMImplementation();
  const made = implementation.createDocument("urn:x", "r", implementation.createDocumentType("r"));
  assert.equal(made.doctype.nextSibling.namespaceURI, "urn:x");
});

Deno.test("text can be replaced by string and by pattern", () => {
  const text = new Text("a.b.c.d");
  text.deleteDataString(".");
  text.replaceDataString(".", "$&", true);
  assert.equal(text.data, "ab$&c$&d");
  text.replaceDataRegExp(/(\w)\$&/g, "[$1]");
  assert.equal(text.data, "a[b][c]d");
});

Deno.test("pseudo-attributes are read, and written so that any value comes back", () => {
  const doc = parse(`<?s href='a&amp;b' t = "&#x41;"?><?php echo 1; ?><a/>`);
  const [pi, php] = doc.childNodes;
  assert.deepEqual(pi.pseudoAttributes, { href: "a&b", t: "A" });
  pi.setPseudoAttribute("__proto__", `"?>&lt;`);
  pi.setPseudoAttribute("t", null);
  const again = parse(doc.toString()).firstChild;
  assert.deepEqual(Object.values(again.pseudoAttributes), ["a&b", `"?>&lt;`]);
  assert.equal(again.getPseudoAttribute("toString"), null);
  refuses("InvalidStateError", () => php.setPseudoAttribute("a", "1"));
});

Deno.test("getElementById() follows every kind of edit", () => {
  const doc = parse(`<!DOCTYPE a [<!ATTLIST b k ID #IMPLIED>]><a><b k="1"/><c id="2"/></a>`);
  const [b, c] = doc.documentElement.children;
  const finds = (id, element) => assert.equal(doc.getElementById(id), element);
  finds("1", b);
  finds("2", null);
  c.setIdAttribute("id", true);
  finds("2", c);
  b.setAttribute("k", "2");
  finds("1", null);
  finds("2", b);
  c.after(b);
  finds("2", c);
  c.remove();
  finds("2", b);
  b.prepend(c);
  b.rename("d");
  finds("2", c);
  c.setAttribute("xml:id", "3");
  assert.equal(doc.findOne("id('3')"), c);
  const guest = root(`<b k="4"/>`);
  c.append(guest);
  finds("4", guest);
  guest.removeAttribute("k");
  finds("4", null);
});

Deno.test("lists are live, keep their identity, and work with array methods", () => {
  const a = root(`<a x="1"><b class="p q"/><c/></a>`);
  const list = a.childNodes;
  const marked = a.getElementsByClassName("q p");
  assert.equal(a.childNodes, list);
  assert.equal(names(marked), "b");
  a.lastChild.className = "p q r";
  a.firstChild.className = "p";
  a.append("t");
  assert.equal(names(marked), "c");
  assert.equal(names(Array.prototype.slice.call(list, 1)), "c #text");
  assert.deepEqual([list[3], list[-1], list.item(3)], [undefined, undefined, null]);
  assert.deepEqual([...list.keys()], [0, 1, 2]);
  assert.throws(() => list[0] = a, TypeError);
});

Deno.test("RawTree reads rows, gives the DOM's own nodes, and refuses to be used stale", () => {
  const a = root(`<a k="v">t</a>`);
  const raw = new RawTree(a);
  const row = raw.rowOf(a);
  assert.equal(raw.value(raw.firstAttribute(row)), "v");
  assert.equal(raw.value(row), null);
  assert.equal(raw.nodeAt(raw.columns.firstChildren[row]), a.firstChild);
  assert.throws(() => raw.nodeAt(raw.size), RangeError);
  refuses("NotFoundError", () => raw.rowOf(new Text()));
  const before = memoryUsed(a);
  a.append("x".repeat(1000));
  refuses("InvalidStateError", () => raw.name(row));
  assert.equal(memoryUsed(a).rows, before.rows + 1);
  assert.ok(memoryUsed(a).total >= before.total + 1000);
});

Deno.test("an attribute stands after its element and before that element's children", () => {
  const a = root(`<a x="1" y="2"><b z="3"/></a>`);
  const [x, y, b, z] = a.find("//@* | b");
  const pairs = [[a, x], [x, a], [x, y], [x, b], [z, y], [a, z]];
  const positions = pairs.map(([node, other]) => node.compareDocumentPosition(other));
  assert.deepEqual(positions, [20, 10, 36, 4, 2, 20]);
  x.remove();
  assert.equal(x.compareDocumentPosition(a) + a.compareDocumentPosition(x), 35 + 37);
  assert.equal(a.contains(y), false);
});

Deno.test("isEqualNode() ignores the order of attributes and nothing else", () => {
  const a = root(`<a x="1" y="2"><b/><c/></a>`);
  assert.ok(a.isEqualNode(root(`<a y='2' x="&#49;"><b></b><c/></a>`)));
  for (
    const other of [
      `<a x="2" y="1"><b/><c/></a>`,
      `<a x="1"><b/><c/></a>`,
      `<a x="1" y="2"><b><c/></b></a>`,
      `<a x="1" y="2"><b/><c/> </a>`,
    ]
  ) assert.ok(!a.isEqualNode(root(other)) && !root(other).isEqualNode(a), other);
});

Deno.test("evaluate() resolves prefixes through a node", () => {
  const doc = parse(`<a xmlns:p="urn:p"><p:b/></a>`);
  const resolver = doc.createNSResolver(doc);
  assert.equal(doc.evaluate("count(//p:b)", doc, resolver).numberValue, 1);
  assert.equal(doc.createExpression("//p:b", resolver).evaluate(doc).iterateNext().tagName, "p:b");
});
