import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { basename } from "node:path";
import { serialize, serializeToBytes } from "../../dom/serialize.ts";
import { parse } from "../../xml/parse.ts";
import { benchmarkFiles } from "../peers/load.ts";

for (const path of benchmarkFiles()) {
  Deno.test(`preserve gives back ${basename(path)}, and one new value changes one line`, () => {
    const bytes = Deno.readFileSync(path);
    const doc = parse(bytes);
    assert.ok(Buffer.from(bytes).equals(serializeToBytes(doc, { preserve: true })));

    const attributes = doc.find("//@*").filter(({ specified }) => specified);
    const attribute = attributes[attributes.length >> 1];
    const { name, value } = attribute;
    attribute.value = "edited";
    const before = new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes).split("\n");
    const after = serialize(doc, { preserve: true }).split("\n");
    const changed = [...before.keys()].filter((line) => before[line] !== after[line]);
    assert.equal(after.length, before.length);
    assert.equal(changed.length, 1);
    assert.equal(
      after[changed[0]].replace(`${name}="edited"`, `${name}="${value}"`),
      before[changed[0]],
    );
  });
}
