// A file's run: read, transform, output, check. A stage's code loads only if the flags need it.

import { Job, type Run } from "./_job.ts";
import { loadPart } from "./_parts.ts";
import { checkDocument } from "./_read.ts";
import type { Settings } from "./_settings.ts";

type Step = (job: Job) => void | Promise<void>;

/** What `--timing` calls a stage, whether the flags want it, and its code. */
type Stage = readonly [label: string, wanted: boolean, load: () => Step | Promise<Step>];

function dropDtd({ tree }: Job): void {
  for (const row of tree.doctypes.keys()) tree.detach(row);
}

/** In the order in which they run, which is xmllint's, since the last failure gives the code. */
function stagesOf(s: Settings): readonly Stage[] {
  if (s.streams || (s.onlyChecks && s.valid)) {
    return [["Parsing", true, async () => (await loadPart("stream")).streamDocument]];
  }
  if (s.onlyChecks) return [["Parsing", true, () => checkDocument]];
  const { product } = s;
  // deno-fmt-ignore
  return [
    ["Parsing", true, async () => s.html ? (await loadPart("html")).readHtml : (await import("./_build.ts")).readDocument],
    ["Validating", s.valid && !s.html, async () => (await loadPart("validate")).validateAsRead],
    ["Dropping the DTD", s.dropDtd, () => dropDtd],
    ["XInclude processing", s.xinclude, async () => (await loadPart("include")).include],
    ["Copying", s.copy, async () => (await loadPart("self_tests")).copyTree],
    ["Storing values", s.noCompact, async () => (await loadPart("self_tests")).storeValues],
    ["Checking links", s.checkLinks, async () => (await loadPart("self_tests")).checkLinks],
    ["Listing insertions", s.insert, async () => (await loadPart("dtd")).listInsertions],
    ["The shell", product === "shell", async () => (await loadPart("shell")).runShell],
    ["Querying", product === "xpath", async () => (await import("./_query.ts")).printQuery],
    ["Querying", product === "css", async () => (await loadPart("css")).printSelected],
    ["Walking", product === "walker" || product === "stream", async () => (await loadPart("walker")).walk],
    ["Dumping", product === "debug", async () => (await loadPart("debug")).dumpDocument],
    ["Formatting", product === "check" || product === "write", async () => (await loadPart("reformat")).reformat],
    ["Saving", product === "c14n", async () => (await loadPart("canonical")).printCanonical],
    ["Saving", product === "document", async () => (await import("./_save.ts")).saveDocument],
    ["Validating", s.validates, async () => (await loadPart("validate")).validateTree],
    ["Dumping entities", s.debugEntities, async () => (await loadPart("debug")).dumpEntities],
  ];
}

async function loadSteps({ settings }: Run): Promise<[label: string, step: Step][]> {
  const steps: [string, Step][] = [];
  for (const [label, wanted, load] of stagesOf(settings)) {
    if (wanted) steps.push([label, await load()]);
  }
  return steps;
}

async function runStages(job: Job): Promise<void> {
  const { timing, repeat } = job.settings;
  for (const [label, step] of await job.run.once(loadSteps)) {
    const start = Date.now();
    try {
      await step(job);
    } catch (error) {
      job.fail(error);
      // As in xmllint, only a file that cannot be read is given up.
      if (job.tree === undefined) return;
    }
    if (timing && repeat === 1) job.say(`${label} took ${Date.now() - start} ms`);
  }
}

/** Does all that the flags ask for with one file, and gives the exit code. */
export async function lintFile(run: Run, file: string, content?: Uint8Array): Promise<number> {
  const { timing, repeat } = run.settings;
  const start = Date.now();
  let exitCode = 0;
  for (let round = 0; round < repeat; round++) {
    const job = new Job(file, run, content);
    await runStages(job);
    exitCode = job.exitCode || exitCode;
  }
  if (timing && repeat > 1) run.sink.say(`${repeat} iterations took ${Date.now() - start} ms`);
  return exitCode;
}

/** Compiles the schemas and the pattern, and gives the exit code that a fault in them calls for. */
export async function prepare(run: Run): Promise<number> {
  const { validates, pattern } = run.settings;
  let exitCode = 0;
  if (validates) ({ exitCode } = await run.once((await loadPart("validate")).compileChecks));
  if (pattern === null) return exitCode;
  return (await loadPart("reader_trace")).checkPattern(run) || exitCode;
}
