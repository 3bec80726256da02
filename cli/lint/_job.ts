// A run of the command, its work on one file, and where the two send what they have to say.

import { XmlError } from "../../dom/_error.ts";
import type { Tree } from "../../dom/_tree.ts";
import { hasScheme } from "../../dom/_url.ts";
import { causeOf, isStandardInput, printError, writeAll } from "../_io.ts";
import type { Settings } from "./_settings.ts";

/** The exit codes, which are xmllint's. */
export const EXIT = {
  success: 0,
  failure: 1,
  dtd: 2,
  invalid: 3,
  invalidAsRead: 4,
  schema: 5,
  output: 6,
  pattern: 7,
  links: 8,
  memory: 9,
  query: 10,
  emptyResult: 11,
} as const;

const EXIT_BY_DOMAIN: Readonly<Record<string, number>> = { output: EXIT.output, XPath: EXIT.query };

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

/** Takes all that the command prints. */
export interface Sink {
  /** For standard output. `markup` says that it is XML or HTML that a terminal may colour. */
  print(bytes: Uint8Array, markup: boolean): void;
  /** An error or warning, for standard error. */
  report(error: XmlError): void;
  /** Any other line for standard error. */
  say(line: string): void;
  /** Is told how far reading has got. `size` is 0 if it is not known. */
  progress?(file: string, done: number, size: number): void;
  /** The run is over. */
  close?(): void;
}

/** The standard streams, as a script sees them. */
export const STANDARD_SINK: Sink = {
  print(bytes): void {
    try {
      writeAll(Deno.stdout, bytes);
    } catch (error) {
      if (error instanceof Deno.errors.BrokenPipe) throw new ClosedPipe();
      throw fileError("output", "standard output", error);
    }
  },
  report: (error) => printError(String(error)),
  say: printError,
};

/** The library's advice names its options; the command's names its flags. */
function reasonOf({ reason, code, details, path, line }: XmlError): string {
  if (code !== "limit-exceeded") {
    // The size of what --net fetches is fixed.
    reason = reason.replace(' bytes (option "maxSize")', " bytes");
    return line === 0 && path !== null ? `${reason} (${path})` : reason;
  }
  const flag = details.option === "maxAmplification" ? "--max-ampl N" : "--huge";
  return reason.replace(/option "\w+"( or "huge")?/, flag);
}

/** An error as the commands word it. It is about `file` unless it names another. */
export function reworded(error: XmlError, file: string | null): XmlError {
  const reason = reasonOf(error);
  file = error.file ?? (error.domain === "XPath" ? null : file);
  const same = reason === error.reason && file === error.file;
  return same ? error : new XmlError(reason, { ...error, file });
}

/** What the files of one thread share. */
export class Run {
  readonly settings: Settings;
  sink: Sink;
  readonly #made = new Map<unknown, unknown>();

  constructor(settings: Settings, sink: Sink) {
    this.settings = settings;
    this.sink = sink;
  }

  /** What `make` gave when it was first called for this run. */
  once<T>(make: (run: Run) => T): T {
    if (!this.#made.has(make)) this.#made.set(make, make(this));
    return this.#made.get(make) as T;
  }

  /** Prints an error or warning. It is about `file` unless it names another. */
  report(error: XmlError, file: string | null = null): void {
    if (error.level === "warning" && this.settings.noWarnings) return;
    this.sink.report(reworded(error, file));
  }

  /** Prints a warning that has no line. */
  warn(domain: XmlError["domain"], code: string, reason: string, file: string | null): void {
    this.report(new XmlError(reason, { code, domain, level: "warning" }), file);
  }
}

/** The work on one file. */
export class Job {
  /** The file as the command line names it. */
  readonly file: string;
  readonly run: Run;
  readonly settings: Settings;
  /** What stands in for the file's content. */
  readonly content: Uint8Array | null;
  /** The document, once it is read. */
  tree!: Tree;
  /** The bytes that were read, after gzip, if a flag needs them. */
  original: Uint8Array | null = null;
  /** The rows that mark where XInclude's results start and end. */
  readonly markers: Map<number, "START" | "END"> = new Map();
  exitCode: number = EXIT.success;

  constructor(file: string, run: Run, content: Uint8Array | null = null) {
    this.file = file;
    this.run = run;
    this.settings = run.settings;
    this.content = content;
  }

  /** The file that the document can be saved back to, if it came from one. */
  get ownPath(): string | null {
    const path = this.tree.info.url ?? this.file;
    return isStandardInput(path) || this.content !== null || hasScheme(path) ? null : path;
  }

  /** Writes plain text to standard output. */
  print(text: string): void {
    this.run.sink.print(new TextEncoder().encode(text), false);
  }

  /** Writes a line to standard error. */
  say(line: string): void {
    this.run.sink.say(line);
  }

  /** Prints an error or warning, and leaves the exit code alone. */
  report(error: XmlError): void {
    this.run.report(error, this.file);
  }

  /** Prints a warning about the file as a whole. */
  warn(domain: XmlError["domain"], code: string, reason: string): void {
    this.run.warn(domain, code, reason, this.file);
  }

  /** Prints an `XmlError` and sets the exit code. Anything else is thrown again. */
  fail(error: unknown, exitCode?: number): void {
    if (!(error instanceof XmlError)) throw error;
    this.report(error);
    this.exitCode = exitCode ??
      (error.code === "over-maxmem" ? EXIT.memory : EXIT_BY_DOMAIN[error.domain] ?? EXIT.failure);
  }
}

/** Gathers many short pieces of standard output into few writes. */
export class Printer {
  readonly #write: (text: string) => void;
  #text = "";

  constructor(write: (text: string) => void) {
    this.#write = write;
  }

  line(text: string): void {
    this.#text += `${text}\n`;
    if (this.#text.length > 1 << 15) this.flush();
  }

  flush(): void {
    const text = this.#text;
    this.#text = "";
    if (text !== "") this.#write(text);
  }
}
