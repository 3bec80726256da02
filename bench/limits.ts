// How long it takes to refuse hostile documents, under a 256 MB heap.
import { repoPath, report } from "./_harness.ts";

const args = ["run", "--v8-flags=--max-old-space-size=256", repoPath("tests/xml/_hostile.ts")];
const { stdout } = await new Deno.Command(Deno.execPath(), { args, stderr: "inherit" }).output();
for (const line of new TextDecoder().decode(stdout).trim().split("\n")) {
  const { name, code, ms } = JSON.parse(line);
  report(`refusing ${name}`, ms, { unit: " ms", note: code });
}
