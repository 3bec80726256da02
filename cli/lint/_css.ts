// The stage of --css.

import { XmlError } from "../../dom/_error.ts";
import { DOCUMENT_ROW } from "../../dom/_rows.ts";
import { compileSelectors, selectRows } from "../../dom/selectors/_query.ts";
import { EXIT, type Job } from "./_job.ts";
import { printNodes } from "./_nodes.ts";

/** Prints the elements that the selector matches, as `--xpath` would. */
export async function printSelected(job: Job): Promise<void> {
  const { css, namespaces } = job.settings;
  let rows;
  try {
    const list = compileSelectors(css!, { namespaces: Object.fromEntries(namespaces) });
    rows = selectRows(job.tree, DOCUMENT_ROW, list);
  } catch (error) {
    if (!(error instanceof DOMException)) throw error;
    const init = { code: "invalid-selector", domain: "parser", file: "--css" } as const;
    return job.fail(new XmlError(error.message, init), EXIT.query);
  }
  if (rows.length > 0) return await printNodes(job, { rows });
  job.say("No element matches the selector");
  job.exitCode = EXIT.emptyResult;
}
