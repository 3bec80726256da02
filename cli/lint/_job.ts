import { XmlError } from "../../dom/_error.ts";
import type { Tree } from "../../dom/_tree.ts";
import { causeOf, printError, writeAll } from "../_io.ts";
import type { Settings } from "./_flags.ts";

/** The exit codes, which are xmllint's. */
export const EXIT = { success: 0, failure: 1, output: 6, xpath: 10, emptyResult: 11 } as const;

const EXIT_BY_DOMAIN: Readonly<Record<string, number>> = { output: EXIT.output, XPath: EXIT.xpath };

/** Ends the whole run quietly: whatever read standard output has gone. */
export class ClosedPipe extends Error {}

/** An error about a file as a whole. `domain` decides the exit code. */
export function fileError(
  domain: "I/O" | "output",
  file: string | null,
  cause: unknown,
): XmlError {
  const [verb, code] = domain === "I/O" ? ["read", "load-failed"] : ["write", "write-failed"];
  return new XmlError(`Cannot ${verb}: ${causeOf(cause)}`, { code, domain, file, cause });
}

/** Writes to standard output. */
export function print(bytes: Uint8Array): void {
  try {
    writeAll(Deno.stdout, bytes);
  } catch (error) {
    if (error instanceof Deno.errors.BrokenPipe) throw new ClosedPipe();
    throw fileError("output", "standard output", error);
  }
}

/** The library's advice names its options; the command's names its flags. */
function reasonOf({ reason, code, details, path, line }: XmlError): string {
  if (code !== "limit-exceeded") {
    return line === 0 && path !== null ? `${reason} (${path})` : reason;
  }
  const flag = details.option === "maxAmplification" ? "--max-ampl N" : "--huge";
  return reason.replace(/option "\w+"( or "huge")?/, flag);
}

/** The work on one file. */
export class Job {
  /** The file as the command line names it. */
  readonly file: string;
  readonly settings: Settings;
  /** The document, once it is read. */
  tree!: Tree;
  exitCode: number = EXIT.success;

  constructor(file: string, settings: Settings) {
    this.file = file;
    this.settings = settings;
  }

  /** Prints an error or warning, and leaves the exit code alone. */
  report(error: XmlError): void {
    const file = error.file ?? (error.domain === "XPath" ? null : this.file);
    printError(String(new XmlError(reasonOf(error), { ...error, file })));
  }

  /** Prints a warning about the file as a whole. */
  warn(domain: XmlError["domain"], code: string, reason: string): void {
    this.report(new XmlError(reason, { code, domain, level: "warning" }));
  }

  /** Prints the error that ends the job. */
  fail(error: XmlError): void {
    this.report(error);
    this.exitCode = EXIT_BY_DOMAIN[error.domain] ?? EXIT.failure;
  }
}
