// Whether mutated documents are well-formed, by us and by xmllint. VERDICT_CASES sets how many.
import assert from "node:assert/strict";
import { parse, XmlError } from "../../xml/parse.ts";
import { asBinary, mutated } from "../fuzz/_mutate.ts";
import { XML } from "../fuzz/_xml_seeds.ts";
import { runProcess, tempFolder } from "../runtimes/_process.ts";

const CASES = Number(Deno.env.get("VERDICT_CASES") ?? 4000);
const BATCH = 2000;

/** Where the two disagree, the clause of XML 1.0 that decides. Each decides for us. */
const SETTLED = [
  {
    clause:
      "§4.1: once the internal subset refers to a parameter entity, an undeclared entity is only invalid",
    fits: ({ text, theirs }) => /%[^\s;]+;/.test(text) && /not defined|not found/.test(theirs),
  },
  {
    clause: "§4.2.2: a fragment in a system identifier is an error, but not a fatal one",
    fits: ({ theirs }) => /Fragment not allowed/.test(theirs),
  },
  {
    clause: "§3.1: no attribute comes twice, even a namespace declaration that is itself wrong",
    fits: ({ ours }) => ours?.code === "duplicate-attribute" && /^xmlns/.test(ours.details.name),
  },
  {
    clause: '§2.8: the internal subset comes before the ">" of the DOCTYPE',
    fits: ({ ours }) => /<!DOCTYPE [^[]*>\[/.test(ours?.excerpt),
  },
];

function errorOf(bytes) {
  try {
    parse(bytes, { namespaces: "report", huge: true });
    return null;
  } catch (error) {
    if (error instanceof XmlError) return error;
    throw error;
  }
}

const xmllint = (cwd, names) =>
  runProcess(["xmllint", "--nonet", "--huge", "--noout", ...names], { cwd });

Deno.test("verdicts on mutated XML are xmllint's, or the spec decides for ours", async () => {
  using folder = tempFolder();
  const seeds = XML.map(asBinary);
  const unsettled = [];
  let wellFormed = 0;
  for (let first = 0; first < CASES; first += BATCH) {
    const cases = Array.from({ length: BATCH }, (_, i) => {
      const bytes = mutated(seeds, first + i);
      Deno.writeFileSync(`${folder.path}/${i}.xml`, bytes);
      return { number: first + i, name: `${i}.xml`, bytes, ours: errorOf(bytes) };
    });
    const { stderr } = await xmllint(folder.path, cases.map(({ name }) => name));
    const refused = new Set(stderr.match(/^\d+\.xml(?=:\d+: parser error)/gm));
    for (const { number, name, bytes, ours } of cases) {
      if (ours === null) wellFormed++;
      if (refused.has(name) === (ours !== null)) continue;
      // Not every message changes xmllint's exit code, which is its verdict.
      const { code, stderr } = await xmllint(folder.path, [name]);
      if ((code !== 0) === (ours !== null)) continue;
      const disagreement = {
        text: new TextDecoder().decode(bytes),
        ours,
        theirs: code ? stderr : "",
      };
      if (SETTLED.some(({ fits }) => fits(disagreement))) continue;
      unsettled.push(`case ${number}: ${ours ?? stderr.slice(0, 300)}`);
    }
  }
  assert.deepEqual(unsettled, []);
  assert.ok(wellFormed > CASES / 10 && wellFormed < CASES * 0.9, `${wellFormed} are well-formed`);
});
