import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { canonicalize } from "../../dom/c14n.ts";
import { fileResolver } from "../../xml/file_resolver.ts";
import { parse } from "../../xml/parse.ts";
import { sharedPath } from "../peers/load.ts";

const MODES = [
  ["without-comments", 20, {}],
  ["with-comments", 7, { comments: true }],
  ["1-1-without-comments", 28, { algorithm: "1.1" }],
  ["exc-without-comments", 21, { algorithm: "exclusive" }],
];
/** These have no result file, since their canonical form is empty. */
const EMPTY = ["merlin-c14n-two-15", "merlin-c14n-two-16", "merlin-c14n-two-25"];

for (const [mode, count, method] of MODES) {
  Deno.test(`canonicalize() gives the ${count} results of ${mode}`, () => {
    const suite = sharedPath("suites/c14n");
    const folder = `${suite}/test/${mode}`;
    const names = [...Deno.readDirSync(folder)]
      .flatMap(({ name }) => name.endsWith(".xml") ? [name.slice(0, -".xml".length)] : []);
    assert.equal(names.length, count);
    for (const name of names) {
      const path = `${folder}/${name}`;
      const options = { ...method };
      if (existsSync(`${path}.xpath`)) {
        const holder = parse(Deno.readFileSync(`${path}.xpath`)).documentElement;
        options.subset = holder.textContent;
        options.namespaces = Object.fromEntries(
          [...holder.attributes].filter(({ prefix }) => prefix === "xmlns")
            .map(({ localName, value }) => [localName, value]),
        );
      }
      if (existsSync(`${path}.ns`)) {
        options.inclusivePrefixes = Deno.readTextFileSync(`${path}.ns`).replaceAll(",", " ");
      }
      const expected = EMPTY.includes(name)
        ? ""
        : Deno.readTextFileSync(`${suite}/result/${mode}/${name}`);
      for (const expandEntities of [true, false]) {
        const read = { url: `${path}.xml`, resolver: fileResolver([folder]), expandEntities };
        const doc = parse(Deno.readFileSync(`${path}.xml`), read);
        assert.equal(canonicalize(doc, options), expected, name);
      }
    }
  });
}
