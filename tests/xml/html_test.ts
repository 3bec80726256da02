import assert from "node:assert/strict";
import { DOMParser as RootParser } from "../../mod.ts";
import { DOMParser, parseHtml, parseHtmlAsync, parseHtmlFragment } from "../../xml/html.ts";
import { DOMParser as XmlParser } from "../../xml/parse.ts";
import { seeded } from "../random.ts";
import { dump } from "./_html_dump.ts";
import { soup } from "./_html_soup.ts";

const utf8 = (text) => new TextEncoder().encode(text);
const latin1 = (text) => Uint8Array.from(text, (char) => char.charCodeAt(0));
const bodyOf = (input, options) => parseHtml(input, options).body.innerHTML;
const textOf = (input, options) => parseHtml(input, options).body.textContent;

function errorsOf(input, options) {
  const errors = [];
  parseHtml(input, { ...options, onWarning: (error) => errors.push(error) });
  return errors;
}

Deno.test("parseHtml() reads ordinary HTML, and plain XPath finds its elements", () => {
  const bytes = utf8("<!DOCTYPE html><meta charset=utf-8><NAV><P>é <5&nbsp;kg<br>ok</NAV>");
  assert.equal(parseHtml(bytes).findValue("string(//nav/p)"), "é <5\u00A0kgok");
  assert.deepEqual(errorsOf(bytes).map(({ code }) => code), [
    "invalid-first-character-of-tag-name",
  ]);
});

Deno.test("parseHtml() mends misnested markup as browsers do, and keeps document order", () => {
  assert.equal(bodyOf("<b>1<p>2</b>3"), "<b>1</b><p><b>2</b>3</p>");
  const doc = parseHtml("<table><td>a</td><i>b</i></table>");
  assert.deepEqual(doc.find("//td | //i").map((node) => node.textContent), ["b", "a"]);
  assert.equal(
    bodyOf("<a href=?a&copy=1 A=1 a=2>&copy=&#x80;"),
    '<a href="?a&amp;copy=1" a="1">©=€</a>',
  );
});

Deno.test("parseHtml() reads noscript as text only with scripting", () => {
  const html = "<body><noscript><p>a</p></noscript>";
  assert.equal(parseHtml(html).querySelectorAll("p").length, 1);
  assert.equal(textOf(html, { scripting: true }), "<p>a</p>");
  assert.equal(bodyOf(html, { scripting: true }), "<noscript><p>a</p></noscript>");
});

Deno.test("parseHtml() gives the same tree whatever the line ends and byte order mark", () => {
  const html =
    "<!DOCTYPE html>\n<pre title='a\nb'>\n\nx&eacute;\n</pre><!--\n--><textarea>\né</textarea>\n";
  const wide = (text) => new Uint8Array(Uint16Array.from(text, (c) => c.charCodeAt(0)).buffer);
  for (const end of ["\n", "\r\n", "\r"]) {
    const text = html.replaceAll("\n", end);
    for (
      const input of [
        text,
        `\uFEFF${text}`,
        utf8(text),
        utf8(`\uFEFF${text}`),
        wide(`\uFEFF${text}`),
        latin1(text),
      ]
    ) {
      assert.equal(dump(parseHtml(input)), dump(parseHtml(html)));
    }
  }
});

Deno.test("parseHtml() takes the mark, then the options, then meta, then a guess", () => {
  const page = "<meta charset=koi8-r>\xC3\xA9";
  assert.equal(textOf(latin1(`\xEF\xBB\xBF${page}`), { encoding: "latin1" }), "é");
  assert.equal(textOf(latin1(page), { encoding: "latin1", charset: "utf-8" }), "Ã©");
  assert.equal(textOf(latin1(page), { charset: "utf-8" }), "é");
  assert.equal(textOf(latin1(page), { charset: "nonsense" }), "ц╘");
  assert.equal(textOf(latin1(`<!--${"x".repeat(5000)}-->${page}`)), "ц╘");
  assert.equal(textOf(latin1('<?xml version="1.0" encoding="koi8-r"?>\xC3\xA9')), "ц╘");
  assert.equal(textOf(latin1("\xC3\xA9")), "é");
  assert.equal(textOf(latin1("\xE9\x80")), "é€");
  assert.equal(textOf(utf8("é€").subarray(0, -1)), "é\uFFFD");
  assert.equal(textOf(latin1(`${"\xC3\xA9".repeat(9)}\xA9`)), `${"é".repeat(9)}\uFFFD`);
  assert.equal(textOf(latin1("caf\xE9")), "café");
  assert.equal(textOf(latin1("\xC9\xBB \xE9.")), "É» é.");
  assert.equal(parseHtml(latin1("<meta charset=sjis>")).characterSet, "Shift_JIS");
  assert.throws(() => parseHtml(utf8(""), { encoding: "nonsense" }), { code: "unknown-encoding" });
});

Deno.test("parseHtml() replaces bad bytes, says so, and keeps a string's lone surrogates", () => {
  const bytes = latin1("<!DOCTYPE html><meta charset=utf-8>\na\xFFb");
  assert.equal(textOf(bytes), "a\uFFFDb");
  assert.deepEqual(errorsOf(bytes).map((e) => [e.code, e.line, e.column]), [[
    "invalid-bytes",
    2,
    2,
  ]]);
  assert.equal(textOf("é\uD800<b>\uDFFF&amp;"), "é\uD800\uDFFF&");
});

Deno.test("parseHtml() reports errors once, in order, with their places", () => {
  const errors = errorsOf(
    latin1(`<p a a>\n<!--${"x".repeat(2000)}--><meta charset=koi8-r>\n</i><div>`),
    {
      url: "page.html",
    },
  );
  assert.deepEqual(errors.map(({ message }) => message), [
    'Expected "<!DOCTYPE html>" first (page.html, line 1, column 1)',
    'The attribute "a" is repeated, and only the first counts (page.html, line 1, column 7)',
    'The end tag "</i>" is not allowed here (page.html, line 3, column 1)',
    'The element "<div>" is still open (page.html, line 3, column 10)',
  ]);
});

Deno.test("HTML nodes know their lines and columns", () => {
  const input = parseHtml("<p>\n <input a=1 checked><?x>").querySelector("input");
  const places = [input, ...input.attributes, input.nextSibling].map((n) => [n.line, n.column]);
  assert.deepEqual(places, [[2, 2], [2, 9], [2, 13], [2, 21]]);
});

Deno.test("parseHtml() keeps its own copy of the bytes, and refuses what is no text", () => {
  const bytes = utf8("<p>tea");
  const doc = parseHtml(bytes);
  bytes.fill(0);
  assert.equal(doc.body.textContent, "tea");
  assert.throws(() => parseHtml(new Blob([])), /parseHtmlAsync/);
  assert.throws(() => parseHtml(latin1("\x1F\x8B")), { code: "compressed-input" });
});

Deno.test("parseHtmlAsync() reads streams in any pieces, gzip, and a Response's charset", async () => {
  const bytes = utf8("<p>é€");
  const pieces = ReadableStream.from([...bytes].map((byte) => Uint8Array.of(byte)));
  const gzip = new Blob([bytes]).stream().pipeThrough(new CompressionStream("gzip"));
  const headers = { "content-type": "text/html; charset=iso-8859-15" };
  const response = new Response(latin1("<meta charset=utf-8><p>\xE9\xA4"), { headers });
  for (const input of [pieces, gzip, response, ReadableStream.from(["<", "p>é€"])]) {
    assert.equal((await parseHtmlAsync(input)).body.innerHTML, "<p>é€</p>");
  }
});

Deno.test("parseHtmlAsync() cancels an input that is too long or is aborted", async () => {
  let cancelled = 0;
  const endless = () =>
    new ReadableStream({ pull: (c) => c.enqueue(utf8("<p>")), cancel: () => void cancelled++ });
  await assert.rejects(parseHtmlAsync(endless(), { maxSize: 100 }), /"maxSize"/);
  await assert.rejects(parseHtmlAsync(endless(), { signal: AbortSignal.abort() }), {
    name: "AbortError",
  });
  assert.equal(cancelled, 2);
});

Deno.test("parseHtmlFragment() reads in the context of an element or a name", () => {
  assert.equal(`${parseHtmlFragment("<td>a")}`, "<td>a</td>");
  assert.equal(`${parseHtmlFragment("<td>a", { context: "DIV" })}`, "a");
  assert.equal(`${parseHtmlFragment("<g/><g/>", { context: "svg" })}`, "<g></g><g></g>");
  const doc = parseHtml("<form><svg></svg>");
  const fragment = parseHtmlFragment("<clippath/>", { context: doc.querySelector("svg") });
  assert.equal(fragment.firstChild.tagName, "clipPath");
  assert.equal(fragment.ownerDocument, doc);
  assert.equal(`${parseHtmlFragment("<form>a", { context: doc.querySelector("form") })}`, "a");
  assert.throws(() => parseHtmlFragment("", { context: doc }), /"context"/);
});

Deno.test("DOMParser reads HTML, and the one for XML alone says where to get it", () => {
  assert.equal(RootParser, DOMParser);
  assert.equal(new DOMParser().parseFromString("a", "text/html").contentType, "text/html");
  assert.throws(() => new DOMParser().parseFromString("<a>", "text/xml"), { name: "XmlError" });
  assert.throws(() => new XmlParser().parseFromString("a", "text/html"), /xml\/html/);
});

Deno.test("elements past maxDepth become siblings, and no text is lost", () => {
  const depthOf = (doc) => doc.find("(//div)[last()]/ancestor::*").length;
  const html = "<div>a".repeat(2000);
  assert.equal(depthOf(parseHtml(html)), 512);
  assert.equal(textOf(html).length, 2000);
  assert.equal(depthOf(parseHtml(html, { maxDepth: 5 })), 5);
  assert.equal(depthOf(parseHtml(html, { huge: true })), 2001);
});

Deno.test("deep and misnested input is read and written with no overflow", () => {
  const N = 12_000;
  const many = (text) => text.repeat(N);
  const numbered = (make) => Array.from({ length: N }, (_, i) => make(i)).join("");
  for (
    const html of [
      `<p><button>${many("<div>")}${many("</li></h1></p>")}`,
      `<x><div>${many("<span>")}${many("</x>")}`,
      `${many("<div>")}${many("<li></li>")}`,
      `${numbered((i) => `<b id=${i}>`)}${many("<a></a>")}`,
      `<svg>${many("<g>")}${many("</x>")}`,
      `<p ${numbered((i) => `a${i} `)}>${numbered((i) => `<body b${i}>`)}`,
      many("<template>"),
      many("<table><td>"),
      many("<a><p>"),
      `<select>${many("<div><selectedcontent></selectedcontent>")}<option>`,
      `<table>${many("a<tr>")}`,
    ]
  ) {
    const doc = parseHtml(`${html}end`, { huge: true });
    assert.ok(doc.cloneNode(true).toString().includes("end"), html.slice(0, 30));
  }
});

Deno.test("markup whose mending would grow with its square is refused", () => {
  const fonts = Array.from({ length: 5000 }, (_, i) => `<font size=${i}>`).join("");
  const refusal = { code: "limit-exceeded", message: /"maxAmplification"/ };
  for (
    const html of [
      `<p>${fonts}${"<p>x".repeat(5000)}`,
      `<b>${"<div>".repeat(5000)}${"</b>".repeat(5000)}`,
      `<p><b title=${"x".repeat(5000)}>${"<p>x".repeat(5000)}`,
      `<select>${"<selectedcontent></selectedcontent>".repeat(1000)}<option><template>${fonts}`,
    ]
  ) {
    assert.throws(() => parseHtml(html, { maxAmplification: 1 }), refusal);
  }
});

Deno.test("any markup gives one tree from a string and from bytes, with or without errors", () => {
  const random = seeded(2);
  for (let round = 0; round < 500; round++) {
    const whole = soup(random, 25);
    const html = whole.slice(0, whole.length - random.below(5));
    const checked = parseHtml(utf8(html), { onWarning() {} });
    assert.equal(dump(checked), dump(parseHtml(html)), html);
    const all = [...checked.getElementsByTagName("*")];
    assert.ok(checked.find("//*").every((element, index) => element === all[index]), html);
  }
});
