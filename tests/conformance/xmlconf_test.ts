import assert from "node:assert/strict";
import * as Row from "../../dom/_rows.ts";
import { XmlError } from "../../dom/_error.ts";
import { build, buildAsync } from "../../xml/_build.ts";
import { xmlconfCases } from "./_xmlconf.ts";

const ESCAPES = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };
const byName = ([a], [b]) => a < b ? -1 : 1;

function notationsOf(dtd) {
  const notations = [...new Map([...dtd.external?.notations ?? [], ...dtd.notations])].sort(byName);
  if (notations.length === 0) return "";
  const lines = notations.map(([name, { publicId, systemId }]) => {
    const first = publicId === null ? "SYSTEM" : `PUBLIC '${publicId.trim().replace(/\s+/g, " ")}'`;
    return `<!NOTATION ${name} ${first}${systemId === null ? "" : ` '${systemId}'`}>\n`;
  });
  return `<!DOCTYPE ${dtd.name} [\n${lines.join("")}]>\n`;
}

/** The suite's "second canonical form", which is not the W3C's canonical XML. */
function canonical(tree) {
  const xml11 = tree.info.version === "1.1";
  const special = xml11 ? /[&<>"\p{Cc}]/gu : /[&<>"\t\n\r]/g;
  const escape = (text) => text.replace(special, (c) => ESCAPES[c] ?? `&#${c.charCodeAt(0)};`);
  const list = (row) => row === Row.NO_NODE ? [] : [row, ...list(tree.nextSibling(row))];
  const content = (row) => list(tree.firstChild(row)).map(write).join("");
  function write(row) {
    const name = tree.name(row).qualified;
    switch (tree.kind(row)) {
      case Row.ELEMENT: {
        const attributes = list(tree.firstAttribute(row))
          .map((row) => [tree.name(row).qualified, tree.value(row)]).sort(byName)
          .map(([name, value]) => ` ${name}="${escape(value)}"`);
        return `<${name}${attributes.join("")}>${content(row)}</${name}>`;
      }
      case Row.TEXT:
      case Row.CDATA:
        return escape(tree.value(row));
      case Row.PROCESSING_INSTRUCTION:
        return `<?${name} ${tree.value(row)}?>`;
      case Row.DOCUMENT_TYPE: {
        const dtd = tree.doctypes.get(row);
        return [...dtd.declarations, ...dtd.external?.declarations ?? []]
          .filter(({ kind }) => kind === "instruction")
          .map(({ target, data }) => `<?${target} ${data}?>`).join("") + notationsOf(dtd);
      }
      default:
        return content(row);
    }
  }
  return (xml11 ? '<?xml version="1.1"?>' : "") + content(Row.DOCUMENT_ROW);
}

async function outcome(parse) {
  try {
    return canonical(await parse());
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    return { refused: String(error) };
  }
}

for (const [profile, total] of [["1.0", 1974], ["1.1", 266]]) {
  Deno.test(`xmlconf ${profile}: every verdict and output is right`, async () => {
    const cases = xmlconfCases(profile);
    const wrong = [];
    for (const { id, type, bytes, options, expected } of cases) {
      const result = await outcome(() => build(bytes, options).tree);
      const right = type === "not-wf" ? result.refused : !result.refused;
      if (!right || (expected && result !== expected)) wrong.push({ id, type, result, expected });
    }
    assert.deepEqual(wrong, []);
    assert.equal(cases.length, total);
    const outputs = cases.filter(({ expected }) => expected).length;
    console.log(`xmlconf ${profile}: ${total} verdicts, ${outputs} outputs`);
  });

  Deno.test(`xmlconf ${profile}: a byte at a time gives the same tree or error`, async () => {
    for (const { id, bytes, options } of xmlconfCases(profile)) {
      const step = bytes.length > 20_000 ? 61 : 1;
      const chunks = Array.from(
        { length: Math.ceil(bytes.length / step) },
        (_, i) => bytes.subarray(i * step, (i + 1) * step),
      );
      assert.deepEqual(
        await outcome(() => buildAsync(ReadableStream.from(chunks), options)),
        await outcome(() => build(bytes, options).tree),
        id,
      );
    }
  });
}
