import assert from "node:assert/strict";
import { cacheDtds, compileDtd, compileDtdAsync, doctypeValidator } from "../../xml/dtd.ts";
import { mapResolver } from "../../xml/map_resolver.ts";
import { parse, parseAsync } from "../../xml/parse.ts";
import { seeded } from "../random.ts";
import { inChunks, resolverOf, utf8 } from "./_support.ts";

const own = doctypeValidator();
const BOOK = `<!ELEMENT book (title, chapter+, index?)>
<!ELEMENT title (#PCDATA)>
<!ELEMENT chapter (#PCDATA | ref)*>
<!ELEMENT index EMPTY>
<!ELEMENT ref EMPTY>
<!ATTLIST chapter id ID #IMPLIED state (draft | final) "draft">
<!ATTLIST ref to IDREF #REQUIRED>`;
const book = compileDtd(BOOK);

/** The errors of a tree, which must also be those of a stream in small pieces. */
async function errorsOf(validator, text, options) {
  const errors = validator.validate(parse(text, options));
  const stream = validator.validateStream(inChunks(utf8(text), () => 7), options);
  const brief = ({ message, path }) => [message, path?.replaceAll("[1]", "")];
  assert.deepEqual((await Array.fromAsync(stream)).map(brief), errors.map(brief));
  return errors;
}

const codesOf = async (...args) => (await errorsOf(...args)).map(({ code }) => code);

Deno.test("every error is reported with its place and what was expected", async () => {
  const errors = await errorsOf(
    book,
    `<book>
  <chapter id="a"><ref to="nowhere"/>${"padding ".repeat(200)}</chapter>
  <chapter id="a" state="done" n="2"><ref/></chapter>
  stray
</book>`,
  );
  assert.deepEqual(errors.map(({ code, line, column, path }) => [code, line, column, path]), [
    ["unexpected-element", 2, 3, "/book/chapter[1]"],
    ["duplicate-id", 3, 12, "/book/chapter[2]/@id"],
    ["invalid-attribute-value", 3, 19, "/book/chapter[2]/@state"],
    ["undeclared-attribute", 3, 32, "/book/chapter[2]/@n"],
    ["missing-attribute", 3, 38, "/book/chapter[2]/ref"],
    ["unexpected-content", 4, 3, "/book"],
    ["unknown-id", 2, 24, "/book/chapter[1]/ref/@to"],
  ]);
  assert.equal(errors[0].details.expected, '"title"');
  assert.equal(errors[1].reason, 'ID "a" is already used at line 2');
  assert.equal(errors[2].details.expected, '"draft" or "final"');
  assert.equal(errors[5].details.expected, '"chapter", "index" or the end tag');
});

Deno.test("one misspelt, missing or extra element is one error", async () => {
  assert.deepEqual(await codesOf(book, "<book><titel/><chapter/></book>"), ["undeclared-element"]);
  assert.deepEqual(await codesOf(book, "<book><title/></book>"), ["missing-element"]);
  assert.deepEqual(await codesOf(book, "<book><title/><title/><chapter/></book>"), [
    "unexpected-element",
  ]);
});

Deno.test("a document with no DTD, or one that was not loaded, is not valid", async () => {
  assert.deepEqual(await codesOf(own, "<a><b/></a>"), ["no-dtd"]);
  assert.deepEqual(await codesOf(own, `<!DOCTYPE a SYSTEM "a.dtd"><a><b/></a>`), ["not-loaded"]);
  const unread = `<!DOCTYPE a [<!ELEMENT a ANY><!ENTITY e SYSTEM "e">]><a>&e;</a>`;
  assert.deepEqual(await codesOf(own, unread), ["not-loaded"]);
});

Deno.test("validation sees edits, kept references and single elements", () => {
  const text = `<!DOCTYPE book [${BOOK}<!ENTITY t "<title/>">]>
    <book>&t;<chapter><ref to="b"/></chapter><chapter id="b"/></book>`;
  const doc = parse(text, { expandEntities: false });
  assert.deepEqual(own.validate(doc), []);
  assert.deepEqual(own.validate(doc.findOne("//chapter")), []);
  assert.deepEqual(compileDtd(doc.doctype).validate(parse("<index/>")), []);
  doc.findOne("//chapter").append(doc.createElement("index"));
  const [error] = own.validate(doc);
  assert.deepEqual([error.line, error.path], [0, "/book/chapter[1]/index"]);
});

Deno.test("content models agree with regular expressions, ambiguous ones too", () => {
  const random = seeded(4);
  const model = (depth) => {
    const items = Array.from(
      { length: 1 + random.below(3) },
      () =>
        (depth > 0 && random.chance(0.4) ? model(depth - 1) : random.pick("abc")) +
        random.pick(["", "", "?", "*", "+"]),
    );
    return `(${items.join(random.pick(",|"))})`;
  };
  for (let round = 0; round < 150; round++) {
    const spec = model(1) + random.pick(["", "*"]);
    const leaves = [..."abc"].map((name) => `<!ELEMENT ${name} EMPTY>`).join("");
    const validator = compileDtd(`<!ELEMENT r ${spec}>${leaves}`);
    const pattern = new RegExp(`^${spec.replaceAll(",", "")}$`);
    for (let i = 0; i < 12; i++) {
      const names = Array.from({ length: random.below(5) }, () => random.pick("abc"));
      const doc = parse(`<r>${names.map((name) => `<${name}/>`).join("")}</r>`);
      const valid = pattern.test(names.join(""));
      assert.equal(validator.validate(doc).length === 0, valid, `${spec} ${names}`);
      if (!valid) continue;
      const at = random.below(names.length + 1);
      const root = doc.documentElement;
      assert.deepEqual(
        validator.allowedElements(root, root.children[at] ?? null).sort(),
        [..."abc"].filter((name) => pattern.test(names.toSpliced(at, 0, name).join(""))),
      );
    }
  }
});

Deno.test("allowedElements() leads incomplete content towards validity", () => {
  const root = parse("<book><index/></book>").documentElement;
  assert.deepEqual(book.allowedElements(root, root.firstChild), ["title", "chapter"]);
  assert.deepEqual(book.allowedElements(root), []);
  assert.throws(() => book.allowedElements(root, root), TypeError);
});

Deno.test("an error on each of many siblings has its own path", () => {
  const doc = parse(`<chapter>${"<ref/>".repeat(20_000)}</chapter>`);
  const errors = book.validate(doc);
  assert.equal(errors.length, 20_000);
  assert.equal(errors.at(-1).path, "/chapter/ref[20000]");
});

Deno.test("a deep document needs no stack", async () => {
  const text = "<a>".repeat(9000) + "</a>".repeat(9000);
  assert.deepEqual(await codesOf(compileDtd("<!ELEMENT a (a?)>"), text), []);
});

Deno.test("compileDtd() loads parts through a resolver, and says which is missing", async () => {
  const main = `<!ENTITY % part SYSTEM "lib/part.ent">\n%part;`;
  const files = mapResolver({ "dtd/lib/part.ent": "<!ELEMENT a EMPTY>" });
  const options = { url: "dtd/main.dtd", resolver: (request) => Promise.resolve(files(request)) };
  assert.deepEqual((await compileDtdAsync(main, options)).validate(parse("<a/>")), []);
  assert.throws(() => compileDtd(main, options), /compileDtdAsync/);
  assert.throws(() => compileDtd(main), { code: "not-loaded", line: 2, message: /lib\/part.ent/ });
  assert.throws(() => compileDtd("\n<!ELEMENT a>", { url: "a.dtd" }), { file: "a.dtd", line: 2 });
});

Deno.test("a DTD file reads the same with a byte order mark, CR LF or UTF-16", () => {
  const text = "\uFEFF<!ELEMENT é\r\nEMPTY>\r\n";
  const utf16 = new Uint8Array(Uint16Array.from(text, (char) => char.charCodeAt(0)).buffer);
  for (const source of [text, utf8(text), utf16]) {
    assert.deepEqual(compileDtd(source).validate(parse("<é/>")), []);
  }
});

Deno.test("parse() with a validator reports every error and throws the first", async () => {
  const seen = [];
  const options = { validator: book, onWarning: ({ code }) => seen.push(code) };
  assert.throws(() => parse(`<book n=""/>`, options), { code: "undeclared-attribute" });
  assert.deepEqual(seen, ["undeclared-attribute", "missing-element"]);
  await assert.rejects(parseAsync("<book/>", { validator: book }), { domain: "validity" });
  assert.equal(parse("<index/>", { validator: book }).documentElement.nodeName, "index");
});

Deno.test("validateStream() yields errors before a fatal one, and cancels when left", async () => {
  const codes = [];
  await assert.rejects(async () => {
    for await (const { code } of book.validateStream("<book><index/></oops>")) codes.push(code);
  }, { code: "tag-mismatch" });
  assert.deepEqual(codes, ["unexpected-element"]);

  let cancelled = false;
  const endless = new ReadableStream({
    start: (controller) => controller.enqueue(utf8("<chapter>")),
    pull: (controller) => controller.enqueue(utf8("<ref/>")),
    cancel: () => void (cancelled = true),
  });
  for await (const _ of book.validateStream(endless)) break;
  assert.ok(cancelled);
});

Deno.test("cacheDtds() shares a subset only where nothing could change it", () => {
  const files = resolverOf({
    "a.dtd": `<!ENTITY % m "EMPTY"><!ELEMENT a %m;><!ATTLIST a n CDATA "1">`,
    "sub/a.dtd": "<!ELEMENT a (b)>",
  });
  const resolver = cacheDtds(files);
  const check = (subset, content, url) => {
    const doc = parse(`<!DOCTYPE a SYSTEM "a.dtd" ${subset}><a>${content}</a>`, { resolver, url });
    return [own.validate(doc).length, doc.findValue("/a/@n"), files.requests.length];
  };
  assert.deepEqual(check("", ""), [0, "1", 1]);
  assert.deepEqual(check("[<!-- -->]", "text"), [1, "1", 1]);
  assert.deepEqual(check(`[<!ENTITY % m "ANY">]`, "text"), [0, "1", 2]);
  assert.deepEqual(check("", "text"), [1, "1", 2]);
  assert.deepEqual(check("", "", "sub/doc.xml"), [1, "", 3]);
});

Deno.test("an external entity that is empty counts as read, and one that is missing does not", async () => {
  const text = `<!DOCTYPE r [<!ELEMENT r ANY><!ENTITY e SYSTEM "e.xml">]><r>&e;</r>`;
  for (const expandEntities of [true, false]) {
    const given = (files) => codesOf(own, text, { resolver: mapResolver(files), expandEntities });
    assert.deepEqual(await given({ "e.xml": "" }), []);
    assert.deepEqual(await given({ "e.xml": `<?xml encoding="UTF-8"?>` }), []);
    assert.deepEqual(await given({}), ["not-loaded"]);
  }
});

Deno.test("a model that is not deterministic is one warning, and the document stays valid", () => {
  const warnings = [];
  const validator = doctypeValidator({ onWarning: (warning) => warnings.push(warning) });
  const doc = parse(`<!DOCTYPE r [<!ELEMENT r (p*)><!ELEMENT a EMPTY><!ELEMENT unused (a?, a)>
    <!ELEMENT p ((a, r) | (a, a))>]><r><p><a/><a/></p><p><a/><r/></p></r>`);
  assert.deepEqual(validator.validate(doc), []);
  assert.deepEqual(warnings.map(({ code, level, line, details }) => [code, level, line, details]), [
    ["ambiguous-content", "warning", 2, { name: "a", element: "p" }],
  ]);
});

Deno.test("a model is called ambiguous just when its position automaton is", () => {
  const random = seeded(9);
  const link = (from, to) => from.forEach((leaf) => leaf.next.push(...to));
  const model = (depth, leaves) => {
    let part;
    if (depth === 0 || (depth < 3 && random.chance(0.5))) {
      const leaf = { name: random.pick("abcde"), next: [] };
      leaves.push(leaf);
      part = { text: leaf.name, first: [leaf], last: [leaf], empty: false };
    } else {
      const [a, b] = [model(depth - 1, leaves), model(depth - 1, leaves)];
      const isChoice = random.chance(0.4);
      if (!isChoice) link(a.last, b.first);
      part = {
        text: `(${a.text}${isChoice ? "|" : ","}${b.text})`,
        first: isChoice || a.empty ? [...a.first, ...b.first] : a.first,
        last: isChoice || b.empty ? [...a.last, ...b.last] : b.last,
        empty: isChoice ? a.empty || b.empty : a.empty && b.empty,
      };
    }
    const occurs = random.pick(["", "", "", "?", "*", "+"]);
    if (/[*+]/.test(occurs)) link(part.last, part.first);
    return { ...part, text: part.text + occurs, empty: part.empty || /[?*]/.test(occurs) };
  };
  for (let round = 0; round < 1000; round++) {
    const leaves = [];
    const { text, first } = model(3, leaves);
    const ambiguous = [first, ...leaves.map(({ next }) => next)].some((open) =>
      new Set(open).size > new Set(open.map(({ name }) => name)).size
    );
    let warned = false;
    compileDtd(`<!ELEMENT r ${text}>`, { onWarning: () => warned = true }).validate(parse("<r/>"));
    assert.equal(warned, ambiguous, text);
  }
});

Deno.test("compileDtd() reads a doctype again with a resolver, and leaves its document alone", async () => {
  const resolver = mapResolver({
    "sub/a.dtd": "<!ELEMENT a (b)>",
    "sub/b.ent": "<!ELEMENT b EMPTY>",
  });
  const text = `<!-- c --><!DOCTYPE a PUBLIC "-//a" "a.dtd" [<!ENTITY % b SYSTEM "b.ent">%b;]><a/>`;
  const doc = parse(text, { url: "sub/doc.xml" });
  const imported = parse("<o/>").importNode(doc.doctype);
  const validators = [
    compileDtd(doc.doctype, { resolver }),
    compileDtd(imported, { resolver, url: "sub/doc.xml" }),
    await compileDtdAsync(doc.doctype, { resolver: (asked) => Promise.resolve(resolver(asked)) }),
  ];
  for (const validator of validators) {
    assert.deepEqual(validator.validate(parse("<a><b/></a>")), []);
    assert.equal(validator.validate(parse("<a/>")).length, 1);
  }
  assert.equal(doc.externalSubset, null);
  for (const files of [{ "a.dtd": "" }, { "b.ent": "" }]) {
    const options = { resolver: mapResolver(files) };
    assert.throws(() => compileDtd(doc.doctype, options), { code: "not-loaded" });
  }
  assert.throws(() => compileDtd(doc.doctype, { pedantic: true }), /option "pedantic"/);
});
