// The stage of --xpath.

import { XMLNS_NAMESPACE } from "../../dom/_names.ts";
import { DOCUMENT_ROW } from "../../dom/_rows.ts";
import { evaluateRows, type RowSet } from "../../dom/xpath/_rows_api.ts";
import { joinCdataSections } from "./_cdata.ts";
import { EXIT, type Job } from "./_job.ts";

/** What an expression gives. */
export type Result = number | string | boolean | RowSet;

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

/** An expression, its context node and its prefixes. */
interface Query {
  readonly expression: string;
  readonly row: number;
  readonly namespaces: ReadonlyMap<string, string>;
}

/** Evaluates a query in the job's tree. */
export function evaluate(
  { tree, settings }: Job,
  { expression, row, namespaces }: Query,
  defaultNamespace: string | null = settings.defaultNamespace,
): Result {
  const options = { namespaces: Object.fromEntries(namespaces), defaultNamespace };
  return evaluateRows(tree, row, expression, options);
}

/** After an empty result, tells of a default namespace in which the query would find something. */
export function hintAtNamespace(job: Job, query: Query, result: Result): void {
  if (!isNothing(result)) return;
  const { tree, settings } = job;
  const words = new Set(query.expression.split(/[^\p{L}\p{M}\p{N}_.:-]+|::/u));
  const candidates = new Set<string>();
  for (const { prefix, local, namespace } of tree.info.names.all) {
    if (prefix !== null || namespace === null || namespace === XMLNS_NAMESPACE) continue;
    if (namespace !== settings.defaultNamespace && words.has(local)) candidates.add(namespace);
  }
  const found = [...candidates].slice(0, MOST_TRIALS).find((uri) =>
    !isNothing(evaluate(job, query, uri))
  );
  if (found === undefined) return;
  const uri = /^[\w:/.#%+=@,-]+$/.test(found) ? found : "URI";
  const remedy = settings.shell ? "type setns" : `add --default-ns ${uri}, or --ns`;
  const reason =
    `The elements are in the default namespace "${found}": ${remedy} p=${uri} and write p:name`;
  job.warn("XPath", "default-namespace", reason);
}

/** Prints the result of the job's expression as xmllint does. */
export async function printQuery(job: Job): Promise<void> {
  joinCdataSections(job.tree);
  const { xpath, namespaces } = job.settings;
  const query = { expression: xpath!, row: DOCUMENT_ROW, namespaces };
  const result = evaluate(job, query);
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
  hintAtNamespace(job, query, result);
}
