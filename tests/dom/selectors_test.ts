import assert from "node:assert/strict";
import { parseHtml } from "../../xml/html.ts";
import { parse } from "../../xml/parse.ts";
import { seeded } from "../random.ts";

const ids = (elements) => [...elements].map(({ id }) => id).join("");

const SAMPLE = `<r id="r" xmlns:x="urn:x" xml:lang="de-Latn-CH">
  <a id="1" class="p q" k="en-US"><b id="2"/><!-- --><B id="3" x:k="v"> </B><b id="4"><!-- --></b></a>
  <x:a id="5" k="En"><b id="6" xml:lang="fr"/></x:a>
</r>`;

Deno.test("each kind of selector finds its elements in XML", () => {
  const doc = parse(SAMPLE);
  const expected = {
    "a": "15",
    "|a": "1",
    "x|*": "5",
    "B": "3",
    "#\\34": "4",
    ".q.p": "1",
    ".P": "",
    "[k]": "15",
    "[*|k]": "135",
    "[x|k=v]": "3",
    "[k|=en]": "1",
    "[k=en i]": "5",
    "[k^=e]": "1",
    "[k$=US]": "1",
    "[k*=n]": "15",
    "[class~='p q']": "",
    "r b": "246",
    "r > b": "",
    "b + *": "3",
    "b ~ b": "4",
    "B, a": "135",
    ":root": "r",
    ":empty": "246",
    "b:only-child": "6",
    "b:nth-of-type(2)": "4",
    "a > :nth-last-child(odd)": "246",
    ":nth-child(2 of b)": "4",
    "[xml|lang]": "r6",
    "b:lang(de-CH)": "24",
    ":not(a, b, r)": "3",
    ":is(a, r) > :where(B)": "3",
    ":has(> B + b)": "1",
    ":has(~ a b)": "1",
    "a::before": "",
  };
  for (const [selector, found] of Object.entries(expected)) {
    assert.equal(
      ids(doc.querySelectorAll(selector, { namespaces: { x: "urn:x" } })),
      found,
      selector,
    );
  }
});

Deno.test("the empty prefix gives the default namespace of elements", () => {
  const found = (selector) =>
    ids(parse(SAMPLE).querySelectorAll(selector, { namespaces: { "": "urn:x" } }));
  assert.deepEqual(["a", "[k]", "*|a", "a > |b", "*|*:is([k])", "*|*:is([k] > [id])"].map(found), [
    "5",
    "5",
    "15",
    "6",
    "15",
    "6",
  ]);
});

Deno.test("form controls match by their markup", () => {
  const doc = parseHtml(`<input id=1 type=radio name=a checked><form id=f>
    <input id=2 type=radio name=a checked><input id=3 type=radio name=a checked required></form>
    <input id=4 type=radio name=a checked form=f>
    <fieldset id=5 disabled><legend><input id=6></legend><legend><input id=7>`);
  const found = (selector) => ids(doc.querySelectorAll(selector));
  assert.deepEqual([":checked", ":required", ":disabled"].map(found), ["14", "3", "57"]);
});

Deno.test(":target follows the fragment of the document's URL", () => {
  const doc = parseHtml("<p id=é><p id=%>", { url: new URL("https://example.com/#é") });
  assert.equal(doc.querySelector(":target").id, "é");
  doc.documentURI = "page#%";
  assert.equal(doc.querySelector(":target").id, "%");
});

Deno.test("queries look below their node, which is :scope, and match against the whole tree", () => {
  const a = parse(SAMPLE).querySelector("a");
  assert.equal(ids(a.querySelectorAll("r b")), "24");
  assert.equal(ids(a.parentNode.querySelectorAll(":scope > *")), "15");
  assert.equal(ids(a.querySelectorAll(":scope > *")), "234");
  assert.equal(a.querySelector("a"), null);
  assert.deepEqual([a.closest("a").id, a.closest("r").id, a.closest("b")], ["1", "r", null]);
  a.remove();
  assert.deepEqual([a.matches(":only-child"), a.matches("r a"), a.matches(":root")], [
    true,
    false,
    false,
  ]);
});

Deno.test("queries see edits, and the list that they give does not", () => {
  const doc = parse("<r><a id='1'/><a id='2'/></r>");
  const selector = "a:nth-child(2), [k], z";
  const before = doc.querySelectorAll(selector);
  doc.documentElement.prepend(doc.createElement("b"));
  assert.equal(ids(doc.querySelectorAll(selector)), "1");
  before[0].setAttribute("k", "");
  assert.equal(ids(doc.querySelectorAll(selector)), "12");
  assert.ok(doc.createElement("z").matches(selector));
  assert.equal(ids(before), "2");
});

Deno.test("selectors see through entity references", () => {
  const doc = parse(`<!DOCTYPE r [<!ENTITY e "<b id='2'/>">]><r><a/>&e;<c id="3"/></r>`, {
    expandEntities: false,
  });
  assert.equal(ids(doc.querySelectorAll("r > a + b, :nth-child(3)")), "23");
});

Deno.test("in HTML, names ignore case, and so do classes and IDs in quirks mode", () => {
  const html = "<input id=a class=B type=Text value=V>";
  const found = (doc) =>
    ["INPUT[TYPE=text]", "[value=v]", ".b", "#A", "#a"].map((s) => !!doc.querySelector(s));
  assert.deepEqual(found(parseHtml(`<!DOCTYPE html>${html}`)), [true, false, false, false, true]);
  assert.deepEqual(found(parseHtml(html)), [true, false, true, true, true]);
});

Deno.test("a bad selector is refused with its cause and column", () => {
  const doc = parse("<a/>");
  const faults = {
    "a >": /expected a selector, not the end \(column 4\)/,
    ":nope": /":nope" is unknown \(column 1\)/,
    "dc:title": /write "\|" for ":" \(column 3\)/,
    "a:contains(x)": /use XPath/,
    "x|a": /the prefix "x" is not in the option "namespaces"/,
    "#1": /cannot start with a digit/,
    "[a=1]": /expected a value in quotes/,
  };
  for (const [selector, message] of Object.entries(faults)) {
    assert.throws(() => doc.querySelector(selector), { name: "SyntaxError", message });
  }
  for (const selector of [":is(".repeat(10_000), "a ".repeat(10_000)]) {
    assert.throws(() => doc.querySelector(selector), { name: "NotSupportedError" });
  }
});

Deno.test("queries on very deep and very wide trees end", () => {
  const N = 50_000;
  const deep = parse("<a>".repeat(N) + "</a>".repeat(N), { huge: true });
  const wide = parse(`<r>${"<a/>".repeat(N)}</r>`);
  const count = (doc, selector) => doc.querySelectorAll(selector).length;
  assert.equal(count(deep, "r a a a a a, a:has(a a r), :lang(x)"), 0);
  assert.equal(count(wide, "r ~ a ~ a ~ a, a:has(~ r)"), 0);
  const finds = (a) => a.closest("r") ?? a.querySelector("r") ?? a.querySelector(":scope > r");
  assert.equal([...deep.querySelectorAll("a")].some(finds), false);
  const form = parseHtml(`<select>${"<div><option></option><button></button>".repeat(N / 2)}`, {
    huge: true,
  });
  assert.equal(count(form, ":disabled, :checked"), 1);
  assert.equal(count(wide, ":nth-last-of-type(2n)"), N / 2);
  assert.equal(
    [...wide.querySelectorAll("a")].filter((a) => a.matches(":nth-child(odd)")).length,
    N / 2,
  );
});

Deno.test("random selectors find what the same XPath finds, before and after edits", () => {
  const { below, pick } = seeded(4);
  const name = () => pick(["a", "b", "*"]);
  const tree = (depth) => {
    const tag = pick(["a", "b"]);
    return `<${tag}>t${
      Array.from({ length: depth && below(5) }, () => tree(depth - 1)).join("")
    }</${tag}>`;
  };
  const AXES = {
    " ": "descendant::",
    ">": "",
    "~": "following-sibling::",
    "+": "following-sibling::*[1]/self::",
  };
  const path = (inHas) => {
    let [css, xpath] = ["", "."];
    for (let steps = 1 + below(3); steps > 0; steps--) {
      const [combinator, tag] = [css === "" && !inHas ? " " : pick(Object.keys(AXES)), name()];
      const [filter, predicate] = pick([
        () => ["", ""],
        () => [":nth-child(2n)", "[count(preceding-sibling::*) mod 2 = 1]"],
        () => [":not(:last-child)", "[following-sibling::*]"],
        () => inHas ? ["", ""] : path(true).map((text, i) => i ? `[${text}]` : `:has(${text})`),
      ])();
      css += `${combinator}${tag}${filter}`;
      xpath += `/${AXES[combinator]}${tag}${predicate}`;
    }
    return [css, xpath];
  };
  for (let round = 0; round < 300; round++) {
    const doc = parse(`<r>${tree(4)}${tree(3)}</r>`);
    if (round % 2) doc.documentElement.append(doc.documentElement.firstChild);
    const [css, xpath] = path(false);
    const paths = (nodes) => [...nodes].map((node) => node.nodePath);
    assert.deepEqual(paths(doc.querySelectorAll(css)), paths(doc.find(xpath)), css);
  }
});

Deno.test("a selector with very many bad arguments is refused", () => {
  const doc = parse("<a/>");
  assert.ok(doc.querySelector(`:is(a${",".repeat(256)})`));
  assert.throws(() => doc.querySelector(`:is(a${",".repeat(257)})`), { name: "NotSupportedError" });
});
