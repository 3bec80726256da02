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

import { printError } from "./_io.ts";
import { readArguments, type Settings, UsageError } from "./lint/_flags.ts";
import { ClosedPipe, EXIT, Job } from "./lint/_job.ts";
import { runStages } from "./lint/_pipeline.ts";

/** As in xmllint, every file gets its turn, and the last failure gives the exit code. */
async function lint(settings: Settings): Promise<number> {
  let exitCode: number = EXIT.success;
  try {
    for (const file of settings.files) {
      const job = new Job(file, settings);
      await runStages(job);
      exitCode = job.exitCode || exitCode;
    }
  } catch (error) {
    if (!(error instanceof ClosedPipe)) throw error;
  }
  return exitCode;
}

/** Runs the command with the given arguments, and gives its exit code. */
export async function main(args: readonly string[]): Promise<number> {
  try {
    const settings = readArguments(args, printError);
    if (settings.help) {
      console.log((await import("./lint/_help.ts")).helpText());
      return EXIT.success;
    }
    if (settings.version) {
      printError(`xmllint: using tagwire version ${(await import("./_version.ts")).VERSION}`);
    } else if (settings.files.length === 0) {
      throw new UsageError("No file to read: name one, or - for standard input");
    }
    return await lint(settings);
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    printError(`${error.message}\nUsage: xmllint [FLAG...] FILE...; --help lists the flags`);
    return EXIT.failure;
  }
}

if (import.meta.main) Deno.exitCode = await main(Deno.args);
