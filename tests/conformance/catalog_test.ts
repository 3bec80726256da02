import assert from "node:assert/strict";
import { catalogResolver } from "../../xml/catalog.ts";
import { fileResolver } from "../../xml/file_resolver.ts";
import { sharedPath } from "../peers/load.ts";

Deno.test("libxml2's catalog queries all get their answers", () => {
  const folder = Deno.realPathSync(sharedPath("suites/catalog"));
  const cases = Deno.readTextFileSync(`${folder}/cases.jsonl`).trim().split("\n").map(JSON.parse);
  for (const { id, catalog, publicId, systemId, expected } of cases) {
    const resolver = catalogResolver(`${folder}/${catalog}`, fileResolver(folder));
    const absolute = /^(\/|\w+:)/.test(expected) ? expected : `${folder}/${expected}`;
    assert.equal(resolver.lookUp({ publicId, systemId }), absolute, id);
  }
  assert.equal(cases.length, 24);
});
