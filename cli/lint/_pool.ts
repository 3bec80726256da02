// Spreads files over worker threads. Each thread claims the next file, and this one prints what
// they all recorded in the order of the arguments.

import { XmlError } from "../../dom/_error.ts";
import type { Run, Sink } from "./_job.ts";
import { lintFile } from "./_pipeline.ts";
import { LEAD, NEXT, type Outcome, PRINTED, record, type Task } from "./_recording.ts";

function replay(sink: Sink, { events }: Outcome): void {
  for (const event of events) {
    if (typeof event === "string") sink.say(event);
    else if ("bytes" in event) sink.print(event.bytes, event.markup);
    else sink.report(new XmlError(event.reason, event));
  }
}

/** Lints the files from `first` on, with `helpers` more threads. Gives the last failure's code. */
export async function lintInParallel(
  run: Run,
  args: readonly string[],
  first: number,
  helpers: number,
): Promise<number> {
  const { settings: { files }, sink } = run;
  const counters = new Int32Array(new SharedArrayBuffer(8)).fill(first);
  const outcomes = new Map<number, Outcome>();
  let failure: Error | null = null;
  let wake = (): void => {};
  const workers = Array.from({ length: helpers }, () => {
    const worker = new Worker(new URL("_worker.ts", import.meta.url), { type: "module" });
    worker.onmessage = ({ data }: MessageEvent<Outcome>) => {
      outcomes.set(data.index, data);
      wake();
    };
    worker.onerror = (event) => {
      event.preventDefault();
      failure = new Error(`A worker thread failed: ${event.message}`);
      wake();
    };
    worker.postMessage({ args, counters } satisfies Task);
    return worker;
  });
  let exitCode = 0;
  try {
    for (let printed = first; printed < files.length;) {
      const outcome = outcomes.get(printed);
      if (outcome !== undefined) {
        replay(sink, outcome);
        sink.progress?.(files[printed], 1, 1);
        exitCode = outcome.exitCode || exitCode;
        outcomes.delete(printed);
        Atomics.store(counters, PRINTED, ++printed);
        Atomics.notify(counters, PRINTED);
      } else if (failure !== null) throw failure;
      else if (Atomics.load(counters, NEXT) >= Math.min(files.length, printed + LEAD / 2)) {
        await new Promise<void>((resolve) => wake = resolve);
      } else {
        const index = Atomics.add(counters, NEXT, 1);
        if (index >= files.length) continue;
        outcomes.set(index, await record(run, index, () => lintFile(run, files[index])));
      }
    }
  } finally {
    // Terminating does not end a thread that waits for the output, so it is told that all is over.
    for (const counter of [NEXT, PRINTED]) Atomics.store(counters, counter, files.length);
    Atomics.notify(counters, PRINTED);
    for (const worker of workers) worker.terminate();
  }
  return exitCode;
}
