// The stage of --xinclude.

import { DOCUMENT_ROW } from "../../dom/_rows.ts";
import { runAsync } from "../../xml/validation/_loading.ts";
import { includeRows } from "../../xml/xinclude/_processor.ts";
import type { Job } from "./_job.ts";
import { parseOptions } from "./_read.ts";
import { documentResolver } from "./_resources.ts";

/** Replaces the includes of the job's document. If one fails, all stay. */
export async function include(job: Job): Promise<void> {
  const { noBaseFixup, noIncludeMarkers, product } = job.settings;
  const resolver = job.run.once(documentResolver);
  const options = {
    ...await parseOptions(job),
    resolver,
    loadDtd: true,
    fixBase: noBaseFixup ? false : "folders",
    fixLanguage: false,
  } as const;
  // Only a dump shows markers.
  const marked = !noIncludeMarkers && product === "debug";
  const replacements = await runAsync(
    includeRows(job.tree, DOCUMENT_ROW, options, marked),
    resolver,
  );
  for (const { markers } of replacements) {
    if (markers !== null) job.markers.set(markers[0], "START").set(markers[1], "END");
  }
}
