import assert from "node:assert/strict";
import { parse, XmlError } from "../../xml/parse.ts";
import { compileXsd } from "../../xml/xsd.ts";
import { sharedPath } from "../peers/load.ts";

/** The cases whose verdict differs from the suite's, by their file, and why. */
const MISSES = {
  "msData/annotations/annotF001.xsd":
    'It wants xml:lang="" refused, which XML 1.0 §2.12 and the schema of the xml: namespace allow.',
  "msData/attribute/attP031.xml":
    "It wants a prohibited attribute accepted, though part 1 §3.2.2 makes no attribute use of it.",
  "msData/datatypes/Facets/anyURI/anyURI_b006.xsd":
    'It wants "//" or a backslash refused: RFC 2396 allows an empty authority, and XLink escapes "\\".',
  "msData/regex/invalid.c.xml":
    "It wants \\c to match U+0346, which is no name character in the edition of XML that part 2 cites.",
};

const root = sharedPath("suites/xsd/");
const read = (url) => ({ url, content: Deno.readFileSync(url) });
const resolver = ({ url }) => url.startsWith(root) ? read(url) : null;

/** What some work gives, or null if it refuses its input. */
function unlessRefused(work) {
  try {
    return work();
  } catch (error) {
    if (error instanceof XmlError) return null;
    throw error;
  }
}

Deno.test("XML Schema passes the W3C suite, and a stream gives the errors of a tree", async () => {
  const cases = Deno.readTextFileSync(`${root}cases.jsonl`).trim().split("\n").map((line) =>
    JSON.parse(line)
  );
  assert.equal(cases.length, 10_858);
  const misses = [];
  let compiled = {};
  for (const { schemas, instance, expected } of cases) {
    if (compiled.key !== schemas.join()) {
      const sources = schemas.map((file) => read(root + file));
      compiled = {
        key: schemas.join(),
        schema: unlessRefused(() => compileXsd(sources, { resolver, locationHints: true })),
      };
    }
    const { schema } = compiled;
    let verdict = schema ? "valid" : instance ? "schema refused" : "invalid";
    if (schema && instance) {
      const { url, content } = read(root + instance);
      const doc = unlessRefused(() => parse(content, { url }));
      const errors = doc && unlessRefused(() => schema.validate(doc));
      if (errors?.length !== 0) verdict = "invalid";
      // A stream follows only the hints on its root element.
      if (errors && !doc.exists("/*//*/@*[contains(name(), 'chemaLocation')]")) {
        const streamed = await Array.fromAsync(schema.validateStream(content, { url }));
        const gist = (list) => list.map(({ code, line }) => `${code} ${line}`);
        assert.deepEqual(gist(streamed), gist(errors), instance);
      }
    }
    if (verdict !== expected) misses.push(instance ?? schemas.join());
  }
  assert.deepEqual(misses, Object.keys(MISSES));
});
