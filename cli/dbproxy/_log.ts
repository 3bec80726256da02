// The daemon's log: standard error, a file or syslog.

import { messageOf, printable, quote } from "../../rpc/_text.ts";
import { isRecord } from "../../rpc/_values.ts";
import type { LogEntry } from "../../rpc/server.ts";
import { causeOf, printError, requireAccess, writeAll } from "../_io.ts";
import type { Config } from "./_config.ts";
import { checkWritable } from "./_process.ts";
import { type Level, openSyslog } from "./_syslog.ts";

/** How many lines may wait for a syslog that has stopped reading. */
const MOST_WAITING = 10_000;

/** The codes by which a rule or a limit of the service refuses a client. */
const REFUSALS =
  /^(ACCESS_DENIED|ENCRYPTION_REQUIRED|UNKNOWN_\w+|NOT_ALLOWED|TIMEOUT|TOO_MANY\w+)$/;

function openFile(path: string): Deno.FsFile {
  requireAccess("write", path);
  return Deno.openSync(path, { append: true, create: true, mode: 0o640 });
}

const stamped = (level: Level, line: string): string =>
  `${new Date().toISOString()} ${level} ${line}`;

/** Writes lines. One that cannot be written goes to standard error. */
export class Log {
  /** Where the lines go, unless that is standard error. */
  readonly #place: string | null;
  readonly #debug: boolean;
  readonly #facility: string | null;
  #file: Deno.FsFile | null = null;
  #syslog: ReturnType<typeof openSyslog> | null = null;
  #sending: Promise<unknown> = Promise.resolve();
  #waiting = 0;

  constructor({ log: { file, facility, socket } = {}, debug = false }: Config) {
    const usesSyslog = (facility ?? socket) !== undefined;
    if (usesSyslog && file !== undefined) {
      throw new TypeError("The log goes to a file or to syslog, not to both");
    }
    this.#debug = debug;
    this.#facility = usesSyslog ? facility ?? "daemon" : null;
    this.#place = file ?? (usesSyslog ? socket ?? "/dev/log" : null);
  }

  /** Whether it is open, and goes to another place than standard error. */
  get isElsewhere(): boolean {
    return (this.#file ?? this.#syslog) !== null;
  }

  /** Opens the log and writes its first line, or throws. */
  async open(line: string): Promise<void> {
    if (this.#place === null) return;
    try {
      if (this.#facility === null) {
        this.#file = openFile(this.#place);
        return this.write("info", line);
      }
      this.#syslog = openSyslog(this.#facility, this.#place);
      await this.#syslog("info", line);
    } catch (cause) {
      this.#syslog = null;
      throw this.#failure(cause);
    }
  }

  /** Throws what `open` would, as far as that shows without writing a line. */
  check(): void {
    if (this.#place === null) return;
    try {
      if (this.#facility === null) checkWritable(this.#place);
      else openSyslog(this.#facility, this.#place);
    } catch (cause) {
      throw this.#failure(cause);
    }
  }

  write(level: Level, text: string): void {
    if (level === "debug" && !this.#debug) return;
    const line = printable(text);
    const fallBack = (): void => printError(stamped(level, line));
    if (this.#syslog !== null && this.#waiting < MOST_WAITING) {
      this.#waiting++;
      this.#sending = this.#sending.then(() => this.#syslog!(level, line)).catch(fallBack)
        .finally(() => this.#waiting--);
    } else if (this.#file === null) fallBack();
    else {
      try {
        writeAll(this.#file, new TextEncoder().encode(`${stamped(level, line)}\n`));
      } catch {
        fallBack();
      }
    }
  }

  /** Logs a call. A statement that fails is the client's business, and shows only when debugging. */
  call({ address, user, protocol, method, milliseconds, fault, error }: LogEntry): void {
    const code = isRecord(fault?.data) ? fault.data.code : fault?.code;
    const cause = error ?? fault?.cause;
    const isRefusal = method === null || REFUSALS.test(`${code}`);
    const level = cause !== undefined ? "error" : isRefusal ? "warning" : "debug";
    if (level === "debug" && !this.#debug) return;
    const who = `${address ?? "-"} ${user === null ? "-" : quote(user)}`;
    const what = `${protocol} ${method === null ? "-" : quote(method)} ${
      milliseconds.toFixed(1)
    }ms`;
    const outcome = fault === null ? "ok" : `${code} ${quote(fault.message)}`;
    this.write(level, `${who} ${what} ${outcome}${cause ? `: ${messageOf(cause)}` : ""}`);
  }

  /** Goes on in a new file of the same name, once the old one has been rotated away. */
  reopen(): void {
    if (this.#file === null) return;
    try {
      const file = openFile(this.#place!);
      this.#file.close();
      this.#file = file;
    } catch (error) {
      this.write("error", `Cannot reopen the log: ${causeOf(error)}`);
    }
  }

  /** Resolves when every line has been sent. */
  async flush(): Promise<void> {
    await this.#sending;
  }

  #failure(cause: unknown): Error {
    return new Error(`Cannot log to "${this.#place}": ${causeOf(cause)}`, { cause });
  }
}
