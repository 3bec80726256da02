// The DOM of HTML documents, and writing them.
import assert from "node:assert/strict";
import {
  serialize,
  serializeToBytes,
  serializeToStream,
  XMLSerializer,
} from "../../dom/serialize.ts";
import { parseHtml } from "../../xml/html.ts";
import { parse } from "../../xml/parse.ts";
import { seeded } from "../random.ts";
import { dump } from "../xml/_html_dump.ts";
import { soup } from "../xml/_html_soup.ts";

const XHTML = "http://www.w3.org/1999/xhtml";

Deno.test("the names of HTML elements and attributes ignore case, and those of SVG do not", () => {
  const doc = parseHtml("<P Title=a><o:p></o:p><svg viewbox=1><clippath/></svg>");
  const [p, office, svg, clip] = doc.body.querySelectorAll("*");
  assert.deepEqual([p.tagName, p.nodeName, p.localName, clip.tagName], ["P", "P", "p", "clipPath"]);
  assert.deepEqual([office.prefix, doc.importNode(office).localName], [null, "o:p"]);
  assert.equal(parse("<a/>").importNode(office).localName, "o:p");
  assert.deepEqual([p.getAttribute("TITLE"), svg.getAttribute("viewbox")], ["a", null]);
  assert.equal(doc.getElementsByTagName("P").length, 1);
  const made = doc.createElement("DIV");
  made.setAttribute("@Click", "go");
  assert.deepEqual([made.namespaceURI, made.outerHTML], [XHTML, '<div @click="go"></div>']);
  assert.throws(() => made.setAttribute("a b", ""), { name: "InvalidCharacterError" });
  assert.throws(() => doc.createElement("a>"), { name: "InvalidCharacterError" });
});

Deno.test("an HTML document has a head, body, title, mode and base", () => {
  const doc = parseHtml("<title> a\n b </title><base href=../x/>", {
    url: "https://example.com/a/b",
  });
  assert.deepEqual([doc.head.tagName, doc.body.tagName, doc.title], ["HEAD", "BODY", "a b"]);
  assert.deepEqual([doc.compatMode, doc.body.baseURI], ["BackCompat", "https://example.com/x/"]);
  const bare = parseHtml("<!DOCTYPE html>");
  bare.title = "<a>";
  assert.deepEqual([bare.compatMode, bare.head.innerHTML], [
    "CSS1Compat",
    "<title>&lt;a&gt;</title>",
  ]);
  assert.equal(parse("<html><body/></html>").body, null);
});

Deno.test("getElementById() follows the id attributes of HTML", () => {
  const doc = parseHtml("<p id=a><p id><template><i id=b></template>");
  const [first, second] = doc.querySelectorAll("p");
  assert.deepEqual(["a", "", "b"].map((id) => doc.getElementById(id)?.nodePath), [
    "/html/body/p[1]",
    undefined,
    undefined,
  ]);
  second.id = "c";
  first.innerHTML = "<b id=d>";
  assert.equal(doc.getElementById("c"), second);
  assert.equal(doc.findOne("id('d')"), first.firstChild);
});

Deno.test("XPath names need no prefix for HTML elements, and one for SVG", () => {
  const doc = parseHtml("<a href=x></a><svg><a/></svg><o:p></o:p>");
  assert.deepEqual([doc.find("//A").length, doc.findValue("//a/@HREF")], [1, "x"]);
  assert.equal(doc.find("//s:a", { namespaces: { s: "http://www.w3.org/2000/svg" } }).length, 1);
  for (const node of doc.find("//*")) assert.equal(doc.findOne(node.nodePath), node);
});

Deno.test("a template's content is apart from the tree, and is copied and moved with it", () => {
  const doc = parseHtml("<template><td>a<template>b</template></template>");
  const template = doc.querySelector("template");
  assert.deepEqual([template.firstChild, doc.querySelector("td"), doc.body.content], [
    null,
    null,
    null,
  ]);
  const early = template.cloneNode(true);
  template.content.firstChild.firstChild.data = "c";
  const late = template.cloneNode(true);
  const { content } = template;
  content.append("d");
  for (let i = 0; i < 5000; i++) doc.createElement("p");
  parseHtml("").body.append(template);
  assert.equal(template.content, content);
  assert.deepEqual([early, late, template, template.cloneNode()].map((t) => t.innerHTML), [
    "<td>a<template>b</template></td>",
    "<td>c<template>b</template></td>",
    "<td>c<template>b</template></td>d",
    "",
  ]);
  assert.throws(() => content.append(template.parentNode), { name: "HierarchyRequestError" });
});

Deno.test("innerHTML is parsed in context, and is XML in an XML document", () => {
  const table = parseHtml("<table>").querySelector("table");
  table.innerHTML = "<td title='<\"'>&nbsp;<br>";
  assert.equal(table.innerHTML, '<tbody><tr><td title="&lt;&quot;">&nbsp;<br></td></tr></tbody>');
  const root = parse("<a><b/></a>").documentElement;
  assert.equal(root.innerHTML, "<b/>");
  assert.throws(() => root.innerHTML = "<br>", { code: "unclosed-element" });
});

Deno.test("outerHTML and insertAdjacentHTML() parse in the context of the parent", () => {
  const doc = parseHtml("<table><tr><td>b</table>");
  const row = doc.querySelector("tr");
  row.insertAdjacentHTML("afterbegin", "<td>a");
  row.insertAdjacentHTML("afterend", "<td>d");
  row.lastChild.outerHTML = "<th>b<th>c";
  assert.equal(
    row.parentNode.innerHTML,
    "<tr><td>a</td><th>b</th><th>c</th></tr><tr><td>d</td></tr>",
  );
  const refusal = { name: "NoModificationAllowedError" };
  assert.throws(() => doc.documentElement.outerHTML = "", refusal);
  assert.throws(() => doc.createElement("p").insertAdjacentHTML("beforebegin", ""), refusal);
  assert.throws(() => row.insertAdjacentHTML("inside", ""), { name: "SyntaxError" });
  assert.throws(() => parse("<a><b/></a>").querySelector("b").outerHTML = "<br>", /not closed/);
});

Deno.test("rename() and appendElement() ignore the case of HTML names", () => {
  const { body } = parseHtml("<p id=a>");
  body.firstChild.rename("DIV");
  body.firstChild.appendElement("BR");
  assert.equal(body.querySelector("div#a").outerHTML, '<div id="a"><br></div>');
});

Deno.test("classList edits the words of the class attribute", () => {
  const [p, bare] = parseHtml("<p class=' a  b a'><p>").querySelectorAll("p");
  const { classList } = p;
  assert.deepEqual([[...classList], classList.length, classList.item(2)], [["a", "b"], 2, null]);
  classList.add("c", "a");
  classList.remove("b");
  assert.deepEqual([classList.toggle("d"), classList.toggle("a", true)], [true, true]);
  assert.deepEqual([classList.replace("a", "d"), classList.replace("x", "y")], [true, false]);
  assert.equal(p.className, "d c");
  assert.throws(() => classList.add("e", "f g"), { name: "InvalidCharacterError" });
  assert.equal(classList.contains("e"), false);
  bare.classList.remove("a");
  assert.equal(bare.outerHTML, "<p></p>");
});

Deno.test("serialize() writes an HTML document as HTML that reads back the same", async () => {
  const html =
    '<!DOCTYPE html PUBLIC "-//W3C//DTD HTML 3.2//EN"><html><head><script>a<b&&c</script>' +
    '</head><body><pre>\n\na&#13;</pre><input a=""><svg><style>&lt;</style></svg><!--c--></body></html>';
  const doc = parseHtml(html);
  assert.equal(serialize(doc), html);
  assert.equal(await new Response(serializeToStream(doc)).text(), html);
  assert.match(serialize(doc, { doctype: false }), /^<html>/);
  assert.equal(serialize(parse("<p><br/><b/></p>"), { method: "html" }), "<p><br><b></b></p>");
});

Deno.test("serialize() refuses text that would become markup in HTML", () => {
  const doc = parseHtml("");
  const holding = (name, text) => Object.assign(doc.createElement(name), { textContent: text });
  for (
    const node of [
      holding("script", "</SCRIPT>"),
      holding("script", "<!--<script>"),
      holding("style", "</style "),
    ]
  ) {
    assert.throws(() => serialize(node), { code: "invalid-raw-text" });
  }
  assert.throws(() => serialize(doc.createComment("--><b>")), { code: "invalid-comment" });
  assert.match(serialize(holding("script", "<!--<script></script>-->")), /--><\/script>$/);
  assert.throws(() => serialize(doc, { declaration: true }), /"declaration"/);
  assert.throws(() => serialize(doc, { method: "sgml" }), /"method"/);
});

Deno.test("written HTML declares the encoding that it is in", () => {
  const meta = '<meta http-equiv="Content-Type" content="text/html; charset=koi8-r">';
  for (const head of [meta, "<meta charset=koi8-r>", ""]) {
    for (const encoding of [undefined, "ISO-8859-1", "Shift_JIS", "UTF-16"]) {
      const bytes = serializeToBytes(parseHtml(`${head}é€日😀`), { encoding });
      assert.equal(parseHtml(bytes).body.textContent, "é€日😀");
    }
  }
  assert.match(serialize(parseHtml(meta)), /charset=UTF-8"/);
  assert.throws(() => serializeToBytes(parseHtml("<script>日</script>"), { encoding: "latin1" }), {
    code: "unencodable-char",
  });
});

Deno.test("format puts only blocks on lines of their own", () => {
  const doc = parseHtml("<!DOCTYPE html><ul> <li><b>a</b><i>b</i></ul><pre><p></pre>");
  assert.equal(
    serialize(doc, { format: true }),
    `<!DOCTYPE html>
<html>
  <head></head>
  <body>
    <ul>
      <li><b>a</b><i>b</i></li>
    </ul>
    <pre><p></p></pre>
  </body>
</html>`,
  );
  assert.match(
    serialize(doc, { format: true, method: "xhtml" }),
    /\n {6}<li><b>a<\/b><i>b<\/i><\/li>\n/,
  );
});

Deno.test("XHTML is well-formed whatever the HTML held", () => {
  const p = parseHtml("<p xmlns=x @a='<' xml:lang=en><br><i></i><!--a--b--><template>\f</template>")
    .querySelector("p");
  assert.equal(
    serialize(p, { method: "xhtml" }),
    `<p xmlns="${XHTML}" U000040a="&lt;" xml:lang="en"><br /><i></i><!--a- -b--><template> </template></p>`,
  );
  assert.equal(new XMLSerializer().serializeToString(p), p.outerXML);
  const random = seeded(3);
  for (let round = 0; round < 300; round++) {
    const doc = parseHtml(soup(random, 25).replace(/template|o:p/g, "span"));
    const copy = parse(serialize(doc, { method: "xhtml" }));
    assert.equal(dump(copy).replace(/^.*xmlns.*\n?/gm, "").trim(), dump(doc).trim());
  }
});

Deno.test("XHTML leaves out a doctype whose name XML with namespaces forbids", () => {
  const doctypeOf = (name) =>
    parse(serialize(parseHtml(`<!DOCTYPE ${name}>`), { method: "xhtml" })).doctype?.name;
  assert.deepEqual(["a:b", "a:", ":a", "a:b:c", "1"].map(doctypeOf), ["a:b", ...Array(4).fill()]);
});
