// A dozen varied XPath queries on each benchmark file, against libxml2-wasm.
import assert from "node:assert/strict";
import { basename } from "node:path";
import { benchmarkFiles, npmPeer } from "../tests/peers/load.ts";
import { denoScript, geometricMean, median, report } from "./_harness.ts";

/** For each file: its namespace, a record element, a child of that, and an attribute and value. */
const VOCABULARIES = {
  "Gio-2.0.gir": ["http://www.gtk.org/introspection/core/1.0", "method", "doc", "name", "close"],
  "gl.xml": [null, "command", "param", "name", "glFlush"],
  "freedesktop.org.xml": [
    "http://www.freedesktop.org/standards/shared-mime-info",
    "mime-type",
    "glob",
    "type",
    "image/png",
  ],
  "ru.xml": [null, "unit", "unitPattern", "type", "length-meter"],
};

function queriesFor(path) {
  const [namespace, recordName, childName, key, value] = VOCABULARIES[basename(path)];
  const [record, child] = [recordName, childName].map((name) => namespace ? `n:${name}` : name);
  return {
    namespaces: namespace ? { n: namespace } : {},
    queries: [
      `//${record}`,
      "count(//*)",
      `//${record}[@${key} = '${value}']`,
      `//${record}/${child}[1]`,
      `count(//${record}[count(${child}) > 1])`,
      `count(//*[starts-with(@${key}, '${value.slice(0, 2)}')])`,
      "count(//text()[contains(., 'the')])",
      `count(//${child}/ancestor::*)`,
      `//${record}[last()]/preceding-sibling::*[1]`,
      `count(//${record}[not(${child})] | //${child}[@*])`,
      `count(/*/*/*[local-name() != '${childName}']/@*)`,
      `count(//${child}[string-length(normalize-space()) > 20])`,
    ],
  };
}

/** Each gives a function that compiles a query, and a way to read a node's text. */
const SIDES = {
  async tagwire(bytes, namespaces) {
    const { parse } = await import("../xml/parse.ts");
    const { compileXPath } = await import("../dom/xpath.ts");
    // libxml2 adds no default attributes unless asked.
    const document = parse(bytes, { defaultAttributes: false });
    const compile = (query) => {
      const compiled = compileXPath(query, { namespaces });
      return () => compiled.evaluate(document);
    };
    return { compile, textOf: (node) => node.textContent };
  },
  async "libxml2-wasm"(bytes, namespaces) {
    const { XmlDocument, XmlXPath } = await npmPeer("libxml2-wasm");
    const document = XmlDocument.fromBuffer(bytes);
    const compile = (query) => {
      const compiled = XmlXPath.compile(query, namespaces);
      return () => document.eval(compiled);
    };
    return { compile, textOf: (node) => node.content };
  },
};

/** Runs the queries in turn, so that none has the compiler to itself, and prints each one's time. */
async function runSide(side, path) {
  const { namespaces, queries } = queriesFor(path);
  const { compile, textOf } = await SIDES[side](Deno.readFileSync(path), namespaces);
  const runs = queries.map(compile);
  const repeatFor = (milliseconds) => {
    const times = runs.map(() => []);
    const end = performance.now() + milliseconds;
    while (performance.now() < end || times[0].length < 3) {
      runs.forEach((run, i) => {
        const start = performance.now();
        run();
        times[i].push(performance.now() - start);
      });
    }
    return times.map(median);
  };
  repeatFor(400);
  const times = repeatFor(600);
  const results = runs.map((run) => run()).map((v) => Array.isArray(v) ? v.map(textOf) : v);
  console.log(JSON.stringify({ times, results }));
}

function measure(side, path) {
  const [program, ...args] = denoScript("bench/xpath.ts", side, path);
  const { stdout } = new Deno.Command(program, { args, stderr: "inherit" }).outputSync();
  return JSON.parse(new TextDecoder().decode(stdout));
}

function compare() {
  const sum = (values) => values.reduce((a, b) => a + b);
  const least = (rows) => rows.reduce((a, b) => b.ratio < a.ratio ? b : a);
  const files = [];
  const singles = [];
  for (const path of benchmarkFiles()) {
    const file = basename(path);
    const [ours, theirs] = Object.keys(SIDES).map((side) => measure(side, path));
    queriesFor(path).queries.forEach((query, i) => {
      assert.deepEqual(ours.results[i], theirs.results[i], `${query} differs on ${file}`);
      singles.push({ file, query, ms: ours.times[i], ratio: theirs.times[i] / ours.times[i] });
    });
    files.push({ file, ratio: sum(theirs.times) / sum(ours.times) });
  }
  if (Deno.env.has("BENCH_VERBOSE")) console.table(singles);
  const mean = (rows) => geometricMean(rows.map(({ ratio }) => ratio));
  const [worstFile, worst] = [least(files), least(singles)];
  report("a dozen XPath queries, against libxml2-wasm", mean(files), {
    atLeast: 2,
    note: `worst ${worstFile.ratio.toFixed(2)}× on ${worstFile.file}`,
  });
  report("the same, with each query weighing alike", mean(singles), { atLeast: 2 });
  report("the worst query", worst.ratio, { note: `\`${worst.query}\` on ${worst.file}` });
}

if (Deno.args.length > 0) await runSide(...Deno.args);
else compare();
