import assert from "node:assert/strict";
import { parse, parseAsync, recoveredErrors } from "../../xml/parse.ts";
import { PushParser } from "../../xml/sax.ts";
import { seeded } from "../random.ts";
import { damaged, randomDocument, split } from "./_streaming.ts";
import { latin1, utf8 } from "./_support.ts";

const recover = (input, options) => parse(input, { ...options, recover: true });
const markupOf = (doc) =>
  Array.from(doc.childNodes, (node) => node.nodeType === 10 ? "" : `${node}`).join("");

const CASES = [
  ["a bare ampersand", "<a>R & D &x y &lt;</a>", "<a>R &amp; D &amp;x y &lt;</a>", 2],
  ["an ampersand in a value", '<a h="?x=1&y=2"/>', '<a h="?x=1&amp;y=2"/>', 1],
  ["an undeclared entity", "<a>x&nbsp;y</a>", "<a>x&amp;nbsp;y</a>", 1],
  ["a bare <", "<a>1 < 2</a>", "<a>1 &lt; 2</a>", 1],
  ["a < in a value", '<a t="1<2">x</a>', '<a t="1&lt;2">x</a>', 1],
  ["an unclosed tag", "<a><b>x</a>", "<a><b>x</b></a>", 1],
  ["crossed tags", "<a><b><i>x</b></i>y</a>", "<a><b><i>x</i></b>y</a>", 2],
  ["an end tag in the wrong case", "<a><b>x</B>y</a>", "<a><b>x</b>y</a>", 1],
  ["unquoted and bare attributes", "<a x=1 y z=b/c/>", '<a x="1" y="" z="b/c"/>', 3],
  ["a missing quote", '<a><b x="1>t</b><c y="2"/></a>', '<a><b x="1">t</b><c y="2"/></a>', 1],
  ["a repeated attribute", '<a x="1" x="2"/>', '<a x="1" x_2="2"/>', 1],
  ["an undeclared prefix", "<p:a/>", '<p:a xmlns:p="urn:undeclared:p"/>', 1],
  ["a cut in text", "<a><b>x", "<a><b>x</b></a>", 2],
  ["a cut in a tag", '<a><b x="1', '<a><b x="1"/></a>', 4],
  ["a cut in CDATA", "<a><![CDATA[x<", "<a><![CDATA[x<]]></a>", 2],
  ["Latin-1 bytes", latin1("<a t='\xE9'>caf\xE9 \x80</a>"), '<a t="é">café €</a>', 3],
  ["a control character", "<a>x\x01y</a>", "<a>x\uFFFDy</a>", 1],
  ["hyphens in a comment", "<a><!--x--y--></a>", "<a><!--x- -y--></a>", 1],
  ["junk around the root", "Notice: x\n<a/>bye", "<!--Notice: x--><a/><!--bye-->", 2],
  ["a second root", '<a xmlns:p="u">x</a>y<p:b/>', '<a xmlns:p="u">xy<p:b/></a>', 1],
  ["no root", "plain", "<recovered>plain</recovered>", 1],
  [
    "space before the declaration",
    latin1('\n<?xml version="1.0" encoding="windows-1251"?><a>\xE4</a>'),
    "<a>д</a>",
    1,
  ],
  ["a broken DTD", '<!DOCTYPE a [<!ENTITY e "x"><!OOPS>]><a>&e;</a>', "<a>x</a>", 1],
  ["a broken entity", '<!DOCTYPE a [<!ENTITY e "<b>x">]><a>&e;y</a>', "<a><b>x</b>y</a>", 1],
];

for (const [name, input, expected, count] of CASES) {
  Deno.test(`recover mends ${name}`, () => {
    const warnings = [];
    const doc = recover(input, { onWarning: (warning) => warnings.push(warning) });
    assert.equal(markupOf(doc), expected);
    assert.equal(warnings.length, count, warnings.join("\n"));
    assert.deepEqual(recoveredErrors(doc), warnings);
  });
}

Deno.test("errors and nodes have their places in the broken input", () => {
  const doc = recover(latin1("<a>\n\xE9 & <b x=1/>\n<c/></a>"));
  assert.deepEqual(recoveredErrors(doc).map(({ code, line, column }) => [code, line, column]), [
    ["invalid-bytes", 2, 1],
    ["invalid-reference", 2, 3],
    ["unexpected-character", 2, 10],
  ]);
  assert.deepEqual(doc.find("/a/*").map(({ line, column }) => [line, column]), [[2, 5], [3, 1]]);
});

Deno.test("every error is kept, however many", () => {
  assert.equal(recoveredErrors(recover(`<a>${"& ".repeat(500)}</a>`)).at(499).column, 1002);
});

Deno.test("limits stay fatal", async () => {
  assert.throws(() => recover("<a x=1><b><c>", { maxDepth: 2 }), { code: "limit-exceeded" });
  assert.throws(() => recover("<a x=1 y=2 z=3>", { maxAttributes: 2 }), { code: "limit-exceeded" });
  await assert.rejects(parseAsync("<a>& too long", { recover: true, maxSize: 8 }), {
    code: "limit-exceeded",
  });
});

Deno.test("damaged input gives a well-formed tree, the same for any chunks", () => {
  for (let seed = 0; seed < Number(Deno.env.get("TAGWIRE_SEEDS") ?? 400); seed++) {
    const random = seeded(seed);
    const text = damaged(random, randomDocument(random, random.pick([5, 40])));
    const bytes = utf8(text);
    if (random.chance(0.2)) bytes[random.below(bytes.length)] = random.below(256);
    const options = { recover: true, expandEntities: random.chance(0.7) };
    const outcome = (doc) => [`${doc}`, recoveredErrors(doc).map(String)];
    try {
      const [markup, errors] = outcome(parse(bytes, options));
      parse(markup);
      if (errors.length === 0) {
        assert.equal(markup, `${parse(bytes, { ...options, recover: false })}`);
      }
      const parser = new PushParser(options);
      for (const chunk of split(bytes, () => 1 + random.below(20))) parser.write(chunk);
      assert.deepEqual(outcome(parser.end()), [markup, errors]);
    } catch (cause) {
      throw new Error(`Seed ${seed}: ${JSON.stringify(text)}`, { cause });
    }
  }
});

Deno.test("no word is lost: it is in the tree or in an error", () => {
  const PARTS = [
    ..."<>&\"'/= ?",
    "<a ",
    "</a>",
    "</b ",
    "<b>",
    "<!--",
    "-->",
    "<![CDATA[",
    "<?p ",
    "<?xml ",
    "<!DOCTYPE ",
  ];
  for (let seed = 0; seed < 1000; seed++) {
    const { pick } = seeded(seed);
    const words = Array.from({ length: 8 }, (_, i) => `${i}word`);
    const text = words.map((word) => pick(PARTS) + pick(PARTS) + word).join("");
    const doc = recover(text);
    parse(`${doc}`);
    const kept = doc +
      recoveredErrors(doc).map(({ reason, details }) => reason + details.text).join();
    for (const word of words) assert.ok(kept.includes(word), `${word} of ${text}`);
  }
});

Deno.test("a default that breaks a namespace rule is not written back", () => {
  for (const [name, value] of [["p:x", "1"], ["xmlns:xml", "urn:u"], ["xmlns:p", ""]]) {
    const list = `<!ATTLIST b ${name} CDATA "${value}">`;
    for (const subset of [list, `<!ENTITY % m '${list}'>%m;`, `${list} junk`]) {
      for (const body of ["<b/>", "&e;"]) {
        const doc = recover(`<!DOCTYPE a [<!ENTITY e "<b/>">${subset}]><a>${body}</a>`);
        assert.equal(markupOf(parse(`${doc}`)), "<a><b/></a>");
        assert.equal(recoveredErrors(doc).at(-1).details.text, `${name}="${value}"`);
      }
    }
  }
});
