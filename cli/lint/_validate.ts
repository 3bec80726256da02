// The validators that the flags ask for, and their verdicts in xmllint's words.

import { XmlError } from "../../dom/_error.ts";
import { DOCUMENT_ROW } from "../../dom/_rows.ts";
import type { Tokenizer } from "../../xml/tokenizer/_tokenizer.ts";
import type { CheckerFactory } from "../../xml/validation/_checker.ts";
import {
  load,
  type Loaded,
  type Loading,
  requestFor,
  runAsync,
} from "../../xml/validation/_loading.ts";
import { StreamWalk } from "../../xml/validation/_stream_walk.ts";
import { checkTree } from "../../xml/validation/_tree_walk.ts";
import { EXIT, type Job, type Run } from "./_job.ts";
import { loadPart } from "./_parts.ts";
import { strictResolver } from "./_resources.ts";

/** One validation of each document. */
export interface Check {
  readonly factory: CheckerFactory;
  /** The line that sums it up, if xmllint has one. */
  verdict(file: string, valid: boolean): string | null;
  /** The code for an invalid document, if not the usual one. */
  readonly exitCode?: number;
}

/** The checks of a run, and the exit code that those which could not be made call for. */
export interface Checks {
  readonly checks: Check[];
  exitCode: number;
}

/** Makes a checker from the main file of a schema. */
export type Compiler = (source: Loaded, run: Run) => Loading<CheckerFactory>;

async function compile(
  run: Run,
  compiler: Compiler,
  request: ReturnType<typeof requestFor>,
  failure: string,
): Promise<CheckerFactory | null> {
  function* work(): Loading<CheckerFactory> {
    return yield* compiler(yield* load(request), run);
  }
  try {
    return await runAsync(work(), strictResolver(run));
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    run.report(error, request.url);
    run.sink.say(failure);
    return null;
  }
}

/** The check against a document's own DTD. */
export async function doctypeCheck(): Promise<Check> {
  return {
    factory: (await loadPart("dtd")).checkDoctype,
    verdict: (file, valid) => valid ? null : `Document ${file} does not validate`,
  };
}

/** The check against a DTD that has a location or a public identifier, or null after an error. */
export async function dtdCheck(run: Run, name: string, isPublic = false): Promise<Check | null> {
  const request = { ...requestFor("dtd", name, null), publicId: isPublic ? name : null };
  const { compileDtd } = await loadPart("dtd");
  const factory = await compile(run, compileDtd, request, `Could not parse DTD ${name}`);
  return factory && {
    factory,
    verdict: (file, valid) => valid ? null : `Document ${file} does not validate against ${name}`,
  };
}

/** The check against a schema, or null after an error. */
export async function schemaCheck(
  run: Run,
  language: "relaxng" | "xsd",
  url: string,
): Promise<Check | null> {
  const { compileSchema } = await loadPart(language);
  const failure = `${language === "xsd" ? "WXS" : "Relax-NG"} schema ${url} failed to compile`;
  const factory = await compile(run, compileSchema, requestFor("schema", url, null), failure);
  const success = (file: string): string | null => run.settings.quiet ? null : `${file} validates`;
  return factory && {
    factory,
    verdict: (file, valid) => valid ? success(file) : `${file} fails to validate`,
  };
}

/** Compiles what the flags name, but for `--valid`. Call it through `Run.once`. */
export async function compileChecks(run: Run): Promise<Checks> {
  const { dtd, dtdPublicId, postValid, relaxNg, schema, timing } = run.settings;
  const start = Date.now();
  const result: Checks = { checks: [], exitCode: EXIT.success };
  const add = (check: Check | null, exitCode: number): void => {
    if (check === null) result.exitCode = exitCode;
    else result.checks.push(check);
  };
  const given = dtd ?? dtdPublicId;
  if (given !== null) add(await dtdCheck(run, given, dtd === null), EXIT.dtd);
  else if (postValid) add(await doctypeCheck(), EXIT.dtd);
  if (relaxNg !== null) add(await schemaCheck(run, "relaxng", relaxNg), EXIT.schema);
  if (schema !== null) add(await schemaCheck(run, "xsd", schema), EXIT.schema);
  if (timing) run.sink.say(`Compiling the schemas took ${Date.now() - start} ms`);
  return result;
}

/** Prints a check's verdict, and sets the exit code. */
export function conclude(job: Job, check: Check, valid: boolean): void {
  const verdict = check.verdict(job.file, valid);
  if (verdict !== null) job.say(verdict);
  if (!valid) job.exitCode = check.exitCode ?? EXIT.invalid;
}

/** Prints the errors that a check finds in the job's tree, and tells whether it is valid. */
export function passes(job: Job, { factory }: Check): boolean {
  const errors = checkTree(factory, job.tree, DOCUMENT_ROW);
  for (const error of errors) job.report(error);
  return errors.every(({ level }) => level === "warning");
}

/** The check of `--valid`. Without `--stream` it has no verdict, and an exit code of its own. */
async function asReadCheck({ settings }: Run): Promise<Check> {
  const check = await doctypeCheck();
  return settings.stream ? check : { ...check, verdict: () => null, exitCode: EXIT.invalidAsRead };
}

/** The stage of `--valid`. */
export async function validateAsRead(job: Job): Promise<void> {
  const check = await asReadCheck(job.run);
  conclude(job, check, passes(job, check));
}

/** The stage of the other validating flags. */
export async function validateTree(job: Job): Promise<void> {
  for (const check of (await job.run.once(compileChecks)).checks) {
    conclude(job, check, passes(job, check));
  }
}

/** Sets each check of the run, and that of `--valid`, to follow a tokenizer. */
export async function streamChecks(
  { run, settings }: Job,
  tokenizer: Tokenizer,
): Promise<{ check: Check; walk: StreamWalk }[]> {
  const { checks } = await run.once(compileChecks);
  const own = settings.valid && !settings.postValid ? [await asReadCheck(run)] : [];
  return [...own, ...checks].map((check) => ({
    check,
    walk: new StreamWalk(check.factory, tokenizer),
  }));
}
