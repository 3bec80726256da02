import assert from "node:assert/strict";
import { fuzz } from "./_fuzz.ts";
import { TARGETS } from "./_targets.ts";

for (const name of Object.keys(TARGETS)) {
  Deno.test(`mutated input to "${name}" gives a result or one of our errors`, async () => {
    const { cases, accepted, faults } = await fuzz(name, { count: 300 });
    assert.deepEqual(faults, []);
    assert.equal(cases, 300);
    assert.ok(accepted > 0, "no case got past the first check");
  });
}
