// Colours and progress, for a person who watches.

import type { XmlError } from "../../dom/_error.ts";
import { writeAll } from "../_io.ts";
import type { Sink } from "./_job.ts";
import type { Settings } from "./_settings.ts";

const BOLD = "1";
const RED = "1;31";
const YELLOW = "1;33";
const TAG = "34";
const ATTRIBUTE = "36";
const VALUE = "32";
const ASIDE = "90";
const CLEAR_LINE = "\r\x1b[K";

/** Progress shows after this many milliseconds without output, and then this often. */
const PATIENCE = 500;
const REFRESH = 100;

/** The longest unfinished markup that waits for the next chunk. */
const MOST_HELD = 1 << 20;

function paint(colour: string, text: string): string {
  return `\x1b[${colour}m${text}\x1b[0m`;
}

function paintError(error: XmlError): string {
  const colour = error.level === "warning" ? YELLOW : RED;
  const [head, excerpt, caret] = String(error).split("\n");
  const painted = head.replace(
    /^(.*?)(\S+ (?:error|warning)) : /,
    (_, place, kind) => `${paint(BOLD, place)}${paint(colour, kind)} : `,
  );
  return caret === undefined ? painted : `${painted}\n${excerpt}\n${paint(colour, caret)}`;
}

/** Colours markup that comes in chunks. A byte is a character here, so any encoding passes. */
class Highlighter {
  #held = "";

  paint(bytes: Uint8Array): Uint8Array {
    let text = this.#held;
    for (let at = 0; at < bytes.length; at += 4096) {
      text += String.fromCharCode(...bytes.subarray(at, at + 4096));
    }
    this.#held = "";
    const markup = /(<!--.*?-->|<\?.*?\?>)|<!\[CDATA\[.*?\]\]>|(<[^<>]*>)|(<[^<>]*$)/gs;
    const painted = text.replace(
      markup,
      (all, aside?: string, tag?: string, unfinished?: string) => {
        if (aside !== undefined) return paint(ASIDE, all);
        if (unfinished !== undefined && all.length < MOST_HELD && !all.endsWith("\n")) {
          this.#held = all;
          return "";
        }
        if (tag === undefined) return all;
        const inside = `$1\x1b[${ATTRIBUTE}m$2\x1b[${VALUE}m$3\x1b[${TAG}m`;
        return paint(TAG, tag.replace(/(\s)([^\s="]+=)("[^"]*")/g, inside));
      },
    );
    return Uint8Array.from(painted, (char) => char.charCodeAt(0));
  }

  /** What is still held. */
  rest(): Uint8Array {
    return Uint8Array.from(this.#held, (char) => char.charCodeAt(0));
  }
}

/** One line of standard error, which is wiped before anything else is written. */
class ProgressLine {
  readonly #positions: ReadonlyMap<string, number>;
  #due = performance.now() + PATIENCE;
  #shown = false;

  constructor(files: readonly string[]) {
    this.#positions = new Map(files.map((file, index) => [file, index + 1]));
  }

  show(file: string, done: number, size: number): void {
    if (performance.now() < this.#due) return;
    const positions = this.#positions;
    const count = positions.size > 1 ? `[${positions.get(file)}/${positions.size}] ` : "";
    const amount = size > 0 ? `${Math.floor(100 * done / size)}%` : `${Math.floor(done / 1e6)} MB`;
    const line = `${count}${amount} ${file.replace(/\p{Cc}/gu, "?")}`;
    // The terminal is told not to wrap, so that one line is all there is to wipe.
    writeAll(Deno.stderr, new TextEncoder().encode(`${CLEAR_LINE}\x1b[?7l${line}\x1b[?7h`));
    this.#shown = true;
    this.#due = performance.now() + REFRESH;
  }

  wipe(): void {
    if (this.#shown) writeAll(Deno.stderr, new TextEncoder().encode(CLEAR_LINE));
    this.#shown = false;
    this.#due = performance.now() + PATIENCE;
  }
}

/** Adds to a sink what suits those of the standard streams that are terminals. */
export function onTerminal(sink: Sink, { files, quiet, shell }: Settings): Sink {
  const watchesOutput = Deno.stdout.isTerminal();
  const watchesErrors = Deno.stderr.isTerminal();
  const highlighter = watchesOutput && !Deno.noColor ? new Highlighter() : null;
  const line = watchesErrors && !quiet && !shell ? new ProgressLine(files) : null;
  return {
    print(bytes, markup): void {
      if (watchesOutput) line?.wipe();
      sink.print(markup && highlighter ? highlighter.paint(bytes) : bytes, false);
    },
    report(error): void {
      line?.wipe();
      if (watchesErrors && !Deno.noColor) sink.say(paintError(error));
      else sink.report(error);
    },
    say(text): void {
      line?.wipe();
      sink.say(text);
    },
    progress: line?.show.bind(line),
    close(): void {
      line?.wipe();
      if (highlighter) sink.print(highlighter.rest(), false);
    },
  };
}
