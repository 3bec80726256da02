// The main module of a pool's worker thread.

import { readArguments } from "./_flags.ts";
import { Run, STANDARD_SINK } from "./_job.ts";
import { lintFile, prepare } from "./_pipeline.ts";
import { LEAD, NEXT, type Outcome, PRINTED, record, type Task } from "./_recording.ts";

interface WorkerScope {
  onmessage: (event: MessageEvent<Task>) => void;
  postMessage(outcome: Outcome): void;
}

async function work(scope: WorkerScope, { args, counters }: Task): Promise<void> {
  const run = new Run(readArguments(args).settings, STANDARD_SINK);
  const { files } = run.settings;
  // The main thread has printed what this has to say, and takes all files if a schema has a fault.
  if ((await record(run, -1, () => prepare(run))).exitCode !== 0) return;
  for (let index: number; (index = Atomics.add(counters, NEXT, 1)) < files.length;) {
    for (let printed; index >= (printed = Atomics.load(counters, PRINTED)) + LEAD;) {
      Atomics.wait(counters, PRINTED, printed);
    }
    if (Atomics.load(counters, PRINTED) > index) return;
    scope.postMessage(await record(run, index, () => lintFile(run, files[index])));
  }
}

if ("WorkerGlobalScope" in globalThis) {
  const scope = globalThis as unknown as WorkerScope;
  scope.onmessage = ({ data }) => work(scope, data);
}
