// The stage of --check and --write.

import { XmlError } from "../../dom/_error.ts";
import { hasScheme } from "../../dom/_url.ts";
import { EXIT, fileError, type Job } from "./_job.ts";
import { collect, documentMarkup, saveAs } from "./_save.ts";

const LINE_FEED = 0x0a;

/** The line on which two texts first differ, or 0 if they are equal. */
function firstChangedLine(before: Uint8Array, after: Uint8Array): number {
  let line = 1;
  let at = 0;
  for (; at < before.length && before[at] === after[at]; at++) if (before[at] === LINE_FEED) line++;
  return at === before.length && at === after.length ? 0 : line;
}

/** Formats the job's file in place, or only tells whether that would change it. */
export async function reformat(job: Job): Promise<void> {
  const { file, settings, tree } = job;
  const formatted = await collect(await documentMarkup(job)).bytes();
  const line = firstChangedLine(job.original!, formatted);
  if (!settings.write) {
    if (line === 0) return;
    const init = { code: "not-formatted", domain: "output", level: "error", line } as const;
    return job.fail(new XmlError("It is not formatted: --write does that", init), EXIT.failure);
  }
  if (file === "-" || file === "/dev/stdin" || job.content !== null || hasScheme(file)) {
    throw fileError("output", file, "--write needs the path of a file");
  }
  if (line === 0) return;
  if (job.exitCode !== EXIT.success) return job.warn("output", "kept", "It is left as it was");
  await saveAs(tree.info.url ?? file, (write) => write(formatted), tree.info.compressed);
}
