// The stage of --walker, and of --stream with a flag that needs a tree.

import { rowOf } from "../../dom/_handles.ts";
import { PathFinder } from "../../dom/_path_finder.ts";
import { documentOf } from "../../dom/node/_factory.ts";
import { TreeEvents } from "../../xml/sax/_tree_events.ts";
import { type Job, Printer } from "./_job.ts";
import { readerTrace } from "./_reader_trace.ts";

/** Visits each node of the job's tree, and prints what `--debug` and `--pattern` ask for. */
export function walk(job: Job): void {
  const out = new Printer((text) => job.print(text));
  const paths = new PathFinder(job.tree);
  const handler = readerTrace(job, out, () => paths.pathOfNamed(rowOf(events.node)));
  const events: TreeEvents = new TreeEvents(documentOf(job.tree), handler, false);
  while (events.step());
  out.flush();
}
