import assert from "node:assert/strict";
import config from "../../deno.json" with { type: "json" };
import { VERSION } from "../../rpc/_version.ts";

Deno.test("the version that the code tells is that of deno.json", () => {
  assert.equal(VERSION, config.version);
});
