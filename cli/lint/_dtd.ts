// DTDs: the checkers, and the stage of --insert.

import { dtdOf } from "../../dom/_ids.ts";
import { NO_NODE } from "../../dom/_rows.ts";
import { rootElementOf } from "../../xml/_row_builder.ts";
import { DtdChecker, lacksExternalSubset } from "../../xml/dtd/_checker.ts";
import { readDtd } from "../../xml/dtd/_compile.ts";
import { insertableAt } from "../../xml/dtd/_insertion.ts";
import type { CheckerFactory } from "../../xml/validation/_checker.ts";
import type { Loaded, Loading } from "../../xml/validation/_loading.ts";
import type { Job, Run } from "./_job.ts";

/** Checks a document against its own DTD. */
export const checkDoctype: CheckerFactory = (cursor) => new DtdChecker(cursor, null);

/** Compiles a DTD that stands alone. */
export function* compileDtd({ content, url, charset }: Loaded, run: Run): Loading<CheckerFactory> {
  const options = { ...run.settings.parse, url, charset, recover: false };
  const dtd = yield* readDtd(content, { ...options, onWarning: (warning) => run.report(warning) });
  return (cursor) => new DtdChecker(cursor, dtd);
}

/** Lists the elements that may be added at the end of the root. */
export function listInsertions(job: Job): void {
  const { tree } = job;
  const dtd = dtdOf(tree);
  const root = rootElementOf(tree);
  if (dtd === null || lacksExternalSubset(dtd)) {
    return job.say("could not get valid list of elements: no DTD is loaded");
  }
  const names = insertableAt(dtd, tree, root, NO_NODE);
  if (names.length === 0) return job.say("No element can be inserted under root");
  job.say([`${names.length} element types can be inserted under root:`, ...names].join("\n"));
}
