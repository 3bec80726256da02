import assert from "node:assert/strict";
import { serializeToBytes } from "../../dom/serialize.ts";
import { parse } from "../../xml/parse.ts";
import { xmlconfCases } from "./_xmlconf.ts";

const READINGS = {
  "as usual": {},
  "with references kept": { expandEntities: false },
  "with recover and nothing external": { resolver: undefined, recover: true },
  "with blanks, CDATA and repeated namespaces dropped": {
    dropBlanks: true,
    mergeCdata: true,
    cleanNamespaces: true,
    defaultAttributes: false,
  },
};

const cases = [...xmlconfCases("1.0"), ...xmlconfCases("1.1")];

const ADDED = /\s+added=["']1["']/;

/** One character a byte. Without its zeros, UTF-16 shows its ASCII. */
const shown = (bytes) => new TextDecoder("latin1").decode(bytes).replaceAll("\0", "");

for (const [how, reading] of Object.entries(READINGS)) {
  Deno.test(`preserve gives back each well-formed xmlconf document but for edits, read ${how}`, () => {
    const faults = [];
    const wellFormed = cases.filter(({ type }) => type !== "not-wf");
    for (const { bytes, options, file } of wellFormed) {
      const doc = parse(bytes, { ...options, ...reading });
      if (serializeToBytes(doc, { preserve: true }).toHex() !== bytes.toHex()) faults.push(file);
      doc.documentElement.setAttribute("added", "1");
      const edited = shown(serializeToBytes(doc, { preserve: true }));
      if (!ADDED.test(edited) || edited.replace(ADDED, "") !== shown(bytes)) {
        faults.push(`${file}, edited`);
      }
    }
    assert.deepEqual(faults, []);
    assert.ok(wellFormed.length > 1000, `only ${wellFormed.length} documents`);
  });
}

Deno.test("preserve writes each recovered xmlconf document as well-formed XML of the same tree", () => {
  const faults = [];
  const broken = cases.filter(({ type }) => type === "not-wf");
  for (const { bytes, options, file } of broken) {
    const { namespaces } = options;
    const doc = parse(bytes, { ...options, recover: true });
    const reread = (how) => parse(serializeToBytes(doc, how), { namespaces }).documentElement;
    try {
      if (!reread({ preserve: true }).isEqualNode(reread({}))) faults.push(file);
    } catch (error) {
      faults.push(`${file}: ${error.message}`);
    }
  }
  assert.deepEqual(faults, []);
  assert.ok(broken.length > 1000, `only ${broken.length} documents`);
});
