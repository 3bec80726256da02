// Trees, markup and selector results beside Chromium's. Pages reach it as data, and run no scripts.
import assert from "node:assert/strict";
import { fileURLToPath, pathToFileURL } from "node:url";
import { DOMParser, parseHtml } from "../../xml/html.ts";
import { htmlPages } from "../peers/html_pages.ts";
import { seeded } from "../random.ts";
import { tempFolder } from "../runtimes/_process.ts";
import { bundle, startChromium } from "../runtimes/_runtimes.ts";
import { dump } from "../xml/_html_dump.ts";
import { soup } from "../xml/_html_soup.ts";

const SELECTORS =
  `* | A | div p | div > p | h2 + p | h2 ~ p | ul li > a[href] | body > * > * | p, li, td
  | [id] | [ID] | a[href^="#"] | a[href$='.html'] | a[href*=sql i] | [class~=literal] | [lang|=en]
  | [type="TEXT/CSS"] | [align=LEFT] | .section .pre | .LITERAL | #content | div.sect1 > div
  | :root | :empty | li:first-child | li:last-child | :only-child | p:first-of-type | td:last-of-type
  | code:only-of-type | tr:nth-child(odd) | :nth-child(3n + 2) | li:nth-last-child(-n+2)
  | p:nth-of-type(2) | dd:nth-last-of-type(even) | :nth-child(2 of p, pre) | :link | :any-link
  | :visited | :enabled | :disabled | :checked | p:lang(en) | p::first-line | :scope > *
  | div:not(.section, [id]) | a:not(p > a) | :is(h1, h2, h3) :where(a, code) | :is(p, :nonsense) > a
  | div:has(> pre) | li:has(a code) | dt:has(+ dd > p) | p:has(~ table, ~ ul) | :not(:has(*))
  | svg path | svg[viewBox] | svg > :not(text) | *|p | [*|href] | \\64 iv`.split(/\s+\| /);

const XPATHS = ["//p", "//DIV/p[1]", "//a/@HREF", "//li[a]", "//svg", "//*[@id]", "//td//text()"];

/** Markup on which Chromium departs from the standard's rules, as docs/html.md lists. */
const CHROMIUM_DIFFERS = /&#32;$|<template.*<(form|title)|<svg.*<\/foreignObject/s;

/** All that is compared of a page. It uses only the web's DOM, so that it runs on both sides. */
function observe(doc, dump, selectors, xpaths) {
  const all = [...doc.querySelectorAll("*")];
  const places = new Map(all.map((element, index) => [element, index]));
  const sample = all.filter((_, index) => index % 97 === 0);
  const list = (elements) => [...elements].map((element) => places.get(element)).join();
  const facts = {
    tree: dump(doc),
    markup: doc.documentElement.outerHTML,
    document: [doc.title, doc.compatMode, doc.body.tagName, doc.head.childNodes.length].join(),
    ids: list(sample.map(({ id }) => doc.getElementById(id))),
  };
  for (const selector of selectors) {
    facts[selector] = [
      doc.querySelectorAll(selector),
      [doc.querySelector(selector)],
      sample.filter((element) => element.matches(selector)),
      sample.map((element) => element.closest(selector)),
      sample.map((element) => element.querySelector(selector)),
    ].map(list).join(";");
  }
  for (const xpath of xpaths) {
    facts[xpath] = `${doc.evaluate(`count(${xpath})`, doc, null, 1, null).numberValue}`;
  }
  return facts;
}

/** Runs a function, which can call `dump` and `observe`, in the browser. */
async function inBrowser(page, work, argument) {
  const call = `JSON.stringify(await (${work})(${JSON.stringify(argument)}))`;
  return JSON.parse(await page.evaluate(`(async () => { ${dump}; ${observe}; return ${call} })()`));
}

function assertSame(actual, expected, what) {
  if (actual === expected) return;
  let at = 0;
  while (actual[at] === expected[at]) at++;
  const around = (text) => text.slice(Math.max(0, at - 200), at + 200);
  assert.fail(`${what}\ntagwire:\n${around(actual)}\nChromium:\n${around(expected)}`);
}

Deno.test("HTML and selectors agree with Chromium", async (t) => {
  const browser = await startChromium();
  try {
    const page = await browser.newPage();
    await page.route("**/*", (route) => route.abort());

    await t.step("on twenty real pages, read from their bytes", async () => {
      const paths = htmlPages();
      assert.equal(new Set(paths).size, 20);
      for (const path of paths) {
        const bytes = Deno.readFileSync(path);
        const theirs = inBrowser(page, async ([base64, selectors, xpaths]) => {
          const blob = new Blob([Uint8Array.fromBase64(base64)], { type: "text/html" });
          const request = Object.assign(new XMLHttpRequest(), { responseType: "document" });
          request.open("GET", URL.createObjectURL(blob));
          await new Promise((done) => (request.onloadend = done, request.send()));
          return observe(request.response, dump, selectors, xpaths);
        }, [bytes.toBase64(), SELECTORS, XPATHS]);
        const ours = observe(parseHtml(bytes), dump, SELECTORS, XPATHS);
        for (const [key, expected] of Object.entries(await theirs)) {
          assertSame(ours[key], expected, `${path}: ${key}`);
        }
      }
    });

    await t.step("on random misnested markup, and past the limit on depth", async () => {
      const random = seeded(1);
      const texts = Array.from({ length: 3000 }, () => soup(random, 1 + random.below(30)))
        .filter((text) => !CHROMIUM_DIFFERS.test(text));
      texts.push("<div>a".repeat(600) + "<br><!--c-->" + "</div>b".repeat(300), "<b>a".repeat(600));
      const trees = await inBrowser(
        page,
        (texts) => texts.map((text) => dump(new DOMParser().parseFromString(text, "text/html"))),
        texts,
      );
      texts.forEach((text, i) => assertSame(dump(parseHtml(text)), trees[i], JSON.stringify(text)));
    });

    await t.step("on markup that is put into a document", async () => {
      const random = seeded(5);
      const contexts = "div p table tbody tr td select svg textarea pre button".split(" ");
      const edits = Array.from({ length: 1000 }, () => [
        random.pick(contexts),
        random.pick(["innerHTML", "outerHTML", "beforebegin", "afterbegin", "afterend"]),
        soup(random, 1 + random.below(10)),
      ]).filter(([context, , text]) =>
        !CHROMIUM_DIFFERS.test(text) && !(context === "select" && text.includes("<input"))
      );
      const run = (DOMParser, edits) =>
        edits.map(([context, how, text]) => {
          const html =
            "<div><p></p><svg></svg><table><td><select></select><textarea></textarea><pre><button>";
          const doc = new DOMParser().parseFromString(html, "text/html");
          const element = doc.querySelector(context);
          if (how.endsWith("HTML")) element[how] = text;
          else element.insertAdjacentHTML(how, text);
          doc.normalize();
          return dump(doc);
        });
      const trees = await inBrowser(page, `(edits) => (${run})(DOMParser, edits)`, edits);
      run(DOMParser, edits).forEach((tree, i) =>
        assertSame(tree, trees[i], JSON.stringify(edits[i]))
      );
    });

    await t.step("on which selectors are valid, and on forms", async () => {
      const html = `<!DOCTYPE html><p lang=de-CH class="é a:b" id=1><a href>x</a><o:p></o:p>
        <fieldset disabled><legend><input></legend><input type=CHECKBOX checked></fieldset>
        <select><optgroup disabled><option>a</optgroup><option>b<option>c</select>
        <select multiple><option selected><option selected></select><svg><a xlink:href=x /></svg>
        <input type=radio name=a checked><form id=f><input type=radio name=a checked required>
        <input type=radio name=a checked><input type=radio checked></form><textarea></textarea>
        <input type=hidden required><input type=range required><input type=submit>`;
      const selectors = String.raw`:enabled ¦ :disabled ¦ :checked ¦ :required ¦ :optional
        ¦ :link ¦ :lang(de) ¦ .é ¦ .a\:b
        ¦ #\31 ¦ #1 ¦ p ¦ o\:p ¦ o|p ¦ |p ¦ [id=1] ¦ [id="1" ¦ [id='1' I] ¦ [id^=""] ¦ p/**/>/**/a
        ¦ p, ¦ ,p ¦ > p ¦ p > ¦ p >> a ¦ p..a ¦ p: ¦ :nope ¦ :not() ¦ :is() ¦ :not(:nope) ¦ :has()
        ¦ :has(:has(a)) ¦ :is(:has(a), [x=1]) ¦ :NOT(P) ¦ :not(p ¦ p) ¦ ::before a ¦ :not(::before)
        ¦ :nth-child(+ 2) ¦ :nth-child(2 n) ¦ :nth-child( -N+ 3 ) ¦ :nth-child(2n-1) ¦ :nth-child(n-1)
        ¦ :nth-child(0) ¦ :nth-child(1.5) ¦ :nth-child() ¦ :nth-of-type(1 of p) ¦ p* ¦ [*] ¦ []
        ¦ :first-child() ¦ :not (p) ¦ p[id]a ¦ ¦ -- ¦ - ¦ :has(> :is(p a))`.split("¦").map((s) =>
        s.trim()
      );
      const run = (doc, selectors) =>
        selectors.map((selector) => {
          try {
            return `${selector}: ${[...doc.querySelectorAll(selector)].map((e) => e.outerHTML)}`;
          } catch (error) {
            return `${selector}: ${error.name}`;
          }
        });
      const work =
        `([html, all]) => (${run})(new DOMParser().parseFromString(html, "text/html"), all)`;
      assert.deepEqual(
        run(parseHtml(html), selectors),
        await inBrowser(page, work, [html, selectors]),
      );
    });
  } finally {
    await browser.close();
  }
});

Deno.test("a bundle has the HTML parser only if the program uses it", async () => {
  using folder = tempFolder();
  const carriesParser = async (name, module) => {
    const path = JSON.stringify(fileURLToPath(new URL(`../../${module}`, import.meta.url)));
    const entry = folder.write("main.js", `export { ${name} } from ${path};`);
    return /CounterClockwiseContourIntegral|afterAfterFrameset/.test(
      await bundle(pathToFileURL(entry)),
    );
  };
  assert.equal(await carriesParser("parse", "mod.ts"), false);
  assert.equal(await carriesParser("DOMParser", "xml/parse.ts"), false);
  assert.equal(await carriesParser("DOMParser", "mod.ts"), true);
});
