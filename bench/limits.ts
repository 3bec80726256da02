// How long it takes to refuse hostile documents, under a 256 MB heap.
import { repoPath } from "./_harness.ts";

const args = ["run", "--v8-flags=--max-old-space-size=256", repoPath("tests/xml/_hostile.ts")];
const { stdout } = await new Deno.Command(Deno.execPath(), { args, stderr: "inherit" }).output();
for (const line of new TextDecoder().decode(stdout).trim().split("\n")) {
  const { name, code, ms } = JSON.parse(line);
  console.log(`${name.padEnd(58)} ${ms.toFixed(0).padStart(6)} ms  ${code}`);
}
