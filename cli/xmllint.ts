/**
 * A stand-in for libxml2's `xmllint`: the same flags, standard output and exit codes.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { main } from "@tagwire/tagwire/cli/xmllint";
 *
 * const path = Deno.makeTempFileSync();
 * Deno.writeTextFileSync(path, "<p>tea</p>");
 * assert.equal(await main(["--noout", path]), 0);
 * Deno.removeSync(path);
 * ```
 *
 * @module
 */

import { XmlError } from "../dom/_error.ts";
import { isGranted, isStandardInput, printError } from "./_io.ts";
import { readArguments, UnknownFlag } from "./lint/_flags.ts";
import { ClosedPipe, EXIT, Run, STANDARD_SINK } from "./lint/_job.ts";
import { canLoadParts, loadPart } from "./lint/_parts.ts";
import { lintFile, prepare } from "./lint/_pipeline.ts";
import { UsageError } from "./lint/_settings.ts";

/** The pace of a run is judged after this many milliseconds. */
const TRIAL_TIME = 30;
/** A thread takes so long to start and to warm up that it needs this much work to pay. */
const TIME_PER_THREAD = 200;
const MOST_THREADS = 8;

/** Whether a schema or a DTD may come from a pipe, which only one thread can read. */
function mayBePipe(location: string | null): boolean {
  if (location === null) return false;
  if (isStandardInput(location)) return true;
  try {
    return isGranted({ name: "read", path: location }) && !Deno.statSync(location).isFile;
  } catch (error) {
    return !(error instanceof Deno.errors.NotFound);
  }
}

/** How many threads may share the files of a run. */
function mostThreads({ settings }: Run): number {
  const { files, output, shell, sax, debug, pattern, repeat, write, dtd, schema, relaxNg } =
    settings;
  // These depend on the files before them, or may print more than memory holds.
  const inTurn = output !== null || shell || sax || debug || pattern !== null || repeat > 1 ||
    files.some(isStandardInput) || [dtd, schema, relaxNg].some(mayBePipe) ||
    (write && new Set(files).size < files.length);
  return inTurn || !canLoadParts() ? 1 : Math.min(MOST_THREADS, navigator.hardwareConcurrency);
}

/** How many more threads would pay, given how long the first files took. */
function helpersFor(run: Run, done: number, elapsed: number): number {
  const left = run.settings.files.length - done;
  const wanted = Math.min(left, Math.floor(elapsed / done * left / TIME_PER_THREAD));
  return elapsed < TRIAL_TIME || wanted < 2 ? 0 : Math.min(wanted, run.once(mostThreads)) - 1;
}

/** As in xmllint, every file gets its turn, and the last failure gives the exit code. */
async function lint(run: Run, args: readonly string[]): Promise<number> {
  const { files, auto } = run.settings;
  let exitCode = await prepare(run);
  try {
    const start = Date.now();
    for (let done = 0; done < files.length;) {
      exitCode = await lintFile(run, files[done++]) || exitCode;
      const helpers = helpersFor(run, done, Date.now() - start);
      if (helpers === 0) continue;
      const { lintInParallel } = await loadPart("pool");
      exitCode = await lintInParallel(run, args, done, helpers) || exitCode;
      break;
    }
    if (!auto) return exitCode;
    return await lintFile(run, "--auto", new TextEncoder().encode("<info>abc</info>")) || exitCode;
  } catch (error) {
    if (!(error instanceof ClosedPipe)) throw error;
    return exitCode;
  }
}

async function start(args: readonly string[]): Promise<number> {
  const { settings, idle } = readArguments(args);
  if (settings.help) {
    const width = Deno.stdout.isTerminal() ? Deno.consoleSize().columns : Infinity;
    const text = (await import("./lint/_help.ts")).helpText(width);
    STANDARD_SINK.print(new TextEncoder().encode(`${text}\n`), false);
    return EXIT.success;
  }
  if (settings.version) {
    printError(`xmllint: using tagwire version ${(await import("../rpc/_version.ts")).VERSION}`);
  } else if (settings.files.length === 0 && !settings.auto) {
    throw new UsageError("No file to read: name one, or - for standard input");
  }
  const run = new Run(settings, STANDARD_SINK);
  if (Deno.stdout.isTerminal() || Deno.stderr.isTerminal()) {
    run.sink = (await import("./lint/_terminal.ts")).onTerminal(run.sink, settings);
  }
  if (settings.errorFormat !== "text") {
    run.sink = (await import("./lint/_reports.ts")).formatted(run.sink, settings);
  }
  try {
    for (const line of settings.noWarnings ? [] : idle) run.sink.say(`warning: ${line}`);
    return await lint(run, args);
  } finally {
    run.sink.close?.();
  }
}

/** Runs the command with the given arguments, and gives its exit code. */
export async function main(args: readonly string[]): Promise<number> {
  try {
    return await start(args);
  } catch (error) {
    if (error instanceof ClosedPipe) return EXIT.success;
    if (error instanceof XmlError && error.domain === "output") {
      STANDARD_SINK.report(error);
      return EXIT.output;
    }
    if (!(error instanceof UsageError)) throw error;
    const advice = error instanceof UnknownFlag
      ? (await import("./lint/_help.ts")).adviceOn(error.flag)
      : "";
    printError(
      `${error.message}${advice}\nUsage: xmllint [FLAG...] FILE...; --help lists the flags`,
    );
    return EXIT.failure;
  }
}

if (import.meta.main) Deno.exitCode = await main(Deno.args);
