// What the threads of a pool share.

import type { XmlErrorInit } from "../../dom/_error.ts";
import type { Run } from "./_job.ts";

/** The indexes of the shared counters: the next file to claim, and the next to print. */
export const NEXT = 0;
export const PRINTED = 1;

/** How many files a thread may be ahead of the output, which bounds what waits in memory. */
export const LEAD = 64;

/** What a worker is started with. */
export interface Task {
  readonly args: readonly string[];
  readonly counters: Int32Array;
}

type Event = string | { bytes: Uint8Array; markup: boolean } | (XmlErrorInit & { reason: string });

/** All that came of one file. */
export interface Outcome {
  readonly index: number;
  readonly events: readonly Event[];
  readonly exitCode: number;
}

/** Does some work, and keeps what it prints. */
export async function record(
  run: Run,
  index: number,
  work: () => Promise<number>,
): Promise<Outcome> {
  const { sink } = run;
  const events: Event[] = [];
  run.sink = {
    print: (bytes, markup) => events.push({ bytes: bytes.slice(), markup }),
    report: (error) => events.push({ ...error, previous: null }),
    say: (line) => events.push(line),
  };
  try {
    return { index, events, exitCode: await work() };
  } finally {
    run.sink = sink;
  }
}
