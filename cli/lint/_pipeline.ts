// A file's run: read, transform, check, output. A stage's code loads only if the flags need it.

import { XmlError } from "../../dom/_error.ts";
import { printError } from "../_io.ts";
import type { Settings } from "./_flags.ts";
import type { Job } from "./_job.ts";
import { readDocument } from "./_read.ts";

type Step = (job: Job) => void | Promise<void>;

interface Stage {
  /** What `--timing` calls it. */
  readonly label: string;
  wanted(settings: Settings): boolean;
  load(): Step | Promise<Step>;
}

function dropDtd({ tree }: Job): void {
  for (const row of tree.doctypes.keys()) tree.detach(row);
}

/** In the order in which they run. */
const STAGES: readonly Stage[] = [
  { label: "Parsing", wanted: () => true, load: () => readDocument },
  { label: "Dropping the DTD", wanted: (settings) => settings.dropDtd, load: () => dropDtd },
  {
    label: "Querying",
    wanted: ({ xpath }) => xpath !== null,
    load: async () => (await import("./_query.ts")).printQuery,
  },
  {
    label: "Saving",
    wanted: ({ xpath, noOutput }) => xpath === null && !noOutput,
    load: async () => (await import("./_save.ts")).saveDocument,
  },
];

/** Runs the wanted stages on a file, up to the first that throws an `XmlError`. */
export async function runStages(job: Job): Promise<void> {
  const { settings } = job;
  try {
    for (const { label, wanted, load } of STAGES) {
      if (!wanted(settings)) continue;
      const step = await load();
      const start = Date.now();
      await step(job);
      if (settings.timing) printError(`${label} took ${Date.now() - start} ms`);
    }
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    job.fail(error);
  }
}
