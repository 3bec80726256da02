// The stage of --xpath.

import { XMLNS_NAMESPACE } from "../../dom/_names.ts";
import { DOCUMENT_ROW } from "../../dom/_rows.ts";
import { evaluateRows, type RowSet } from "../../dom/xpath/_rows_api.ts";
import { joinCdataSections } from "./_cdata.ts";
import { EXIT, type Job } from "./_job.ts";

type Result = number | string | boolean | RowSet;

const PRECISION = 6;
/** Each default namespace that is tried for a hint costs one more evaluation. */
const MOST_TRIALS = 4;

/** A number as C's `%g` prints it, which is how xmllint does. */
export function formatNumber(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? "-0" : "0";
  // JavaScript rounds an exact half up, and C to the even digit.
  const tie = /^(-?\d\.\d{4}[02468])50*(e.*)$/.exec(value.toExponential(100));
  const [digits, power] = (tie ? tie[1] + tie[2] : value.toExponential(PRECISION - 1)).split("e");
  const exponent = Number(power);
  if (exponent >= -4 && exponent < PRECISION) return String(Number(`${digits}e${power}`));
  return `${Number(digits)}e${power[0]}${power.slice(1).padStart(2, "0")}`;
}

function isNothing(result: Result): boolean {
  return typeof result === "object" ? result.rows.length === 0 : !result;
}

function evaluate({ tree, settings }: Job, defaultNamespace: string | null): Result {
  const namespaces = Object.fromEntries(settings.namespaces);
  return evaluateRows(tree, DOCUMENT_ROW, settings.xpath!, { namespaces, defaultNamespace });
}

/** Tells of a default namespace of the document in which the expression would find something. */
function hintAtNamespace(job: Job): void {
  const { tree, settings } = job;
  const words = new Set(settings.xpath!.split(/[^\p{L}\p{M}\p{N}_.:-]+|::/u));
  const candidates = new Set<string>();
  for (const { prefix, local, namespace } of tree.info.names.all) {
    if (prefix !== null || namespace === null || namespace === XMLNS_NAMESPACE) continue;
    if (namespace !== settings.defaultNamespace && words.has(local)) candidates.add(namespace);
  }
  const found = [...candidates].slice(0, MOST_TRIALS).find((uri) => !isNothing(evaluate(job, uri)));
  if (found === undefined) return;
  const uri = /^[\w:/.#%+=@,-]+$/.test(found) ? found : "URI";
  const reason = `The elements are in the default namespace "${found}": add --default-ns ${uri}, ` +
    `or --ns p=${uri} and write p:name`;
  job.warn("XPath", "default-namespace", reason);
}

/** Prints the result of the job's expression as xmllint does. */
export async function printQuery(job: Job): Promise<void> {
  joinCdataSections(job.tree);
  const result = evaluate(job, job.settings.defaultNamespace);
  if (typeof result !== "object") {
    const text = typeof result === "number" ? formatNumber(result) : String(result);
    job.print(text + job.settings.separator);
    if (Number.isSafeInteger(result) && Number(text) !== result) {
      job.warn("XPath", "rounded", `The number is ${result}: string(…) prints all its digits`);
    }
  } else if (result.rows.length > 0) await (await import("./_nodes.ts")).printNodes(job, result);
  else {
    job.say("XPath set is empty");
    job.exitCode = EXIT.emptyResult;
  }
  if (isNothing(result)) hintAtNamespace(job);
}
