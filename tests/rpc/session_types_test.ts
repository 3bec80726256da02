import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { runProcess } from "../runtimes/_process.ts";

Deno.test("a service's type gives the types of its methods, classes and callbacks", async () => {
  const file = fileURLToPath(new URL("./session_types.ts", import.meta.url));
  const { code, stderr } = await runProcess([Deno.execPath(), "check", file]);
  assert.equal(code, 0, stderr);
});
