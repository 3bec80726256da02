// Real schemas and random ones, against the verdicts of jing and xmllint.
import assert from "node:assert/strict";
import { docbookDocument } from "../../bench/_orders.ts";
import { serialize } from "../../dom/serialize.ts";
import { parse, XmlError } from "../../xml/parse.ts";
import { compileRelaxNg } from "../../xml/relaxng.ts";
import { debianFile } from "../peers/load.ts";
import { seeded } from "../random.ts";

function run(program, args) {
  const { stdout, stderr } = new Deno.Command(program, { args }).outputSync();
  return new TextDecoder().decode(stdout) + new TextDecoder().decode(stderr);
}

function jing(schema, paths, { checkIds = true } = {}) {
  const flags = [...schema.endsWith(".rnc") ? ["-c"] : [], ...checkIds ? [] : ["-i"]];
  const output = run(debianFile("jing", "/bin/jing"), [...flags, schema, ...paths]);
  assert.ok(!output.includes(`${schema}:`), output);
  return output;
}

/** Calls `use` with the paths of files that hold the texts. */
function withFiles(texts, use, ending = "xml") {
  const folder = Deno.makeTempDirSync();
  try {
    const paths = texts.map((_, n) => `${folder}/${n}.${ending}`);
    paths.forEach((path, n) => Deno.writeTextFileSync(path, texts[n]));
    return use(paths);
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}

/** Copies of a document, each with one random change. */
function mutants(text, count) {
  const { pick } = seeded(7);
  const changes = [
    (element) => element.remove(),
    (element) => element.after(element.cloneNode(true)),
    (element) => element.parentNode.prepend(element),
    (element) => element.append("words"),
    (element, other) => element.append(other.cloneNode(true)),
    (element, other) => element.replaceWith(other.cloneNode(true)),
    (element) => element.find("@*").forEach((attribute) => attribute.value = "1 x"),
    (element) => element.find("@*").forEach((attribute) => element.removeAttributeNode(attribute)),
  ];
  return Array.from({ length: count }, () => {
    const doc = parse(text);
    const elements = doc.find("/*//*");
    pick(changes)(pick(elements), pick(elements));
    return serialize(doc);
  });
}

const PAGE = `<page xmlns="http://projectmallard.org/1.0/" id="tea" type="topic">
<info><link type="guide" xref="index"/><revision date="2020-02-29" status="final"/>
<credit type="author"><name>The cook</name></credit><desc>How to make tea</desc></info>
<title>Tea</title><p>Press <gui style="button">Boil</gui>, then <em>wait</em>.</p>
<steps><item><p>Warm the pot.</p></item><item><code mime="text/plain">pour</code></item></steps>
<section id="times"><title>Times</title><table frame="top bottom" rules="rows">
<tr><td colspan="2"><p>Green</p></td></tr></table></section></page>`;

const REAL = [
  ["docbook5-xml", "/5.0/docbook", docbookDocument(2), ["<title>Steps</title>", "<titel/>"]],
  // Jing compiles this one only with its checks of IDs off.
  ["mallard-rng", "/mallard-1.0", PAGE, ["2020-02-29", "2021-02-29"], { checkIds: false }],
];

for (const [name, stem, valid, damage, options] of REAL) {
  const texts = [valid, valid.replace(...damage)];
  for (const ending of [".rng", ".rnc"]) {
    Deno.test(`${stem.split("/").at(-1)}${ending} gives the verdicts of its peers`, () => {
      const url = debianFile(name, stem + ending);
      const schema = compileRelaxNg(Deno.readFileSync(url), { url, ...options });
      const all = [...texts, ...mutants(valid, 150)];
      const counts = all.map((text) => schema.validate(parse(text)).length);
      assert.deepEqual(counts.slice(0, 2), [0, 1]);
      withFiles(all, (paths) => {
        const output = jing(url, paths, options);
        paths.forEach((path, n) =>
          assert.equal(counts[n] > 0, output.includes(`${path}:`), all[n])
        );
        if (ending === ".rnc") return;
        const lines = run("xmllint", ["--nonet", "--noout", "--relaxng", url, paths[0], paths[1]]);
        assert.ok(lines.includes(`${paths[0]} validates`), lines);
        assert.ok(lines.includes(`${paths[1]} fails to validate`), lines);
      });
    });
  }
}

function randomPattern(random, depth) {
  const { pick, chance } = random;
  const inner = () => randomPattern(random, depth - 1);
  const value = () =>
    pick(["text", "xsd:int", `"1"`, `"x" | "y"`, "string", "empty", "list { xsd:int* }"]);
  if (depth === 0 || chance(0.15)) {
    const element = () => `element ${pick(["a", "b", "a | b", "* - a"])} { ${value()} }`;
    const attribute = () => `attribute ${pick(["p", "q", "p | q", "* - p"])} { ${value()} }`;
    return `(${pick([element, element, element, attribute, value, () => "notAllowed?"])()})`;
  }
  return pick([
    () => `(${inner()} ${pick([",", "|", "|", "&"])} ${inner()})`,
    () => `(${inner()} ${pick([",", "|"])} ${inner()})`,
    () => `(${inner()}${pick(["?", "*", "+"])})`,
    () => `element ${pick(["a", "b"])} { ${inner()} }`,
  ])();
}

function randomElement(random, name, depth) {
  const { below, pick, chance } = random;
  const value = () => pick(["1", "x", " ", "", "1 2"]);
  const attributes = ["p", "q"].filter(() => chance(0.15)).map((name) => ` ${name}="${value()}"`);
  const child = () =>
    depth > 0 && chance(0.8) ? randomElement(random, pick(["a", "b"]), depth - 1) : value();
  const content = Array.from({ length: below(depth + 2) }, child);
  return `<${name}${attributes.join("")}>${content.join("")}</${name}>`;
}

Deno.test("random schemas and documents get the verdicts of jing", () => {
  const random = seeded(1);
  const correct = [];
  while (correct.length < 300) {
    const text = `element r${correct.length} { ${randomPattern(random, 3)} }`;
    try {
      correct.push({ text, schema: compileRelaxNg(text) });
    } catch (error) {
      if (!(error instanceof XmlError)) throw error;
    }
  }
  // Jing runs once, so the schemas are the choices of one, and each has a root of its own.
  const cases = correct.flatMap(({ text, schema }, n) => {
    const tried = Array.from({ length: 60 }, () => randomElement(random, `r${n}`, random.below(3)))
      .map((xml) => ({ xml, text, valid: schema.validate(parse(xml)).length === 0 }));
    return [true, false].flatMap((kind) =>
      tried.filter(({ valid }) => valid === kind).slice(0, 10)
    );
  });
  assert.ok(cases.filter(({ valid }) => valid).length > 1000);
  const lines = (output) => new Set([...output.matchAll(/:(\d+):\d+: error/g)].map((m) => +m[1]));
  const schema = `element all { (${correct.map(({ text }) => text).join("\n| ")})* }`;
  const document = `<all>${cases.map(({ xml }) => xml).join("\n")}</all>`;
  const faulty = withFiles(
    [document],
    ([path]) => withFiles([schema], ([url]) => lines(jing(url, [path])), "rnc"),
  );
  cases.forEach(({ xml, text, valid }, n) => assert.equal(valid, !faulty.has(n + 1), text + xml));
});
