// What --debug and --pattern print with --stream or --walker: the nodes that a reader stops at.

import { isBlank } from "../../dom/_chars.ts";
import { XmlError } from "../../dom/_error.ts";
import type { SaxElement, SaxHandler } from "../../xml/sax/_handler.ts";
import { TokenEvents } from "../../xml/sax/_token_events.ts";
import { Pattern } from "../../xml/stream/_pattern.ts";
import type { Tokenizer } from "../../xml/tokenizer/_tokenizer.ts";
import { EXIT, type Job, type Printer, type Run } from "./_job.ts";
import type { Listener } from "./_stream.ts";

/** The numbers that libxml2's reader gives to kinds of node. */
const TYPE = {
  start: 1,
  text: 3,
  cdata: 4,
  entity: 5,
  pi: 7,
  comment: 8,
  dtd: 10,
  blank: 14,
  end: 15,
};

function patternOf({ settings }: Run): Pattern | null {
  const { pattern, namespaces, defaultNamespace } = settings;
  if (pattern === null) return null;
  return new Pattern(pattern, { namespaces: Object.fromEntries(namespaces), defaultNamespace });
}

/** Compiles the pattern once to report a fault, after which files are read without it. */
export function checkPattern(run: Run): number {
  try {
    patternOf(run);
    return EXIT.success;
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    run.report(error);
    run.sink.say(`Pattern ${run.settings.pattern} failed to compile`);
    run.settings.pattern = null;
    return EXIT.pattern;
  }
}

/** The paths of a stream's elements. They have no `[1]`, since later siblings are not yet known. */
class StreamPaths {
  readonly #steps: string[] = [];
  readonly #counts = [new Map<string, number>()];

  enter({ name, prefix, namespaceURI }: SaxElement): void {
    const counts = this.#counts.at(-1)!;
    const test = namespaceURI !== null && prefix === null ? "*" : name;
    for (const key of new Set(["*", test])) counts.set(key, (counts.get(key) ?? 0) + 1);
    this.#steps.push(counts.get(test) === 1 ? test : `${test}[${counts.get(test)}]`);
    this.#counts.push(new Map());
  }

  leave(): void {
    this.#steps.pop();
    this.#counts.pop();
  }

  toString(): string {
    return `/${this.#steps.join("/")}`;
  }
}

/** The handler that prints the trace. `pathOf` gives the current element's path in a tree. */
export function readerTrace(job: Job, out: Printer, pathOf?: () => string): SaxHandler {
  const { debug, parse } = job.settings;
  const pattern = patternOf(job.run);
  const paths = pattern !== null && pathOf === undefined ? new StreamPaths() : null;
  let depth = 0;
  let isEmpty = false;
  let text = "";
  const endText = (): void => {
    if (text !== "") {
      out.line(`${depth} ${isBlank(text) ? TYPE.blank : TYPE.text} #text 0 1 ${text}`);
    }
    text = "";
  };
  const node = (type: number, name: string, value: string | null = null, empty = false): void => {
    if (!debug) return;
    endText();
    const shown = value === null ? "0" : value === "" && type === TYPE.pi ? "1" : `1 ${value}`;
    out.line(`${depth} ${type} ${name} ${Number(empty)} ${shown}`);
  };
  return {
    startElement(element): void {
      node(TYPE.start, element.name, null, isEmpty = element.selfClosing);
      depth++;
      paths?.enter(element);
      if (pattern?.enter(element.namespaceURI, element.localName, () => element.attributes)) {
        out.line(`Node ${pathOf?.() ?? paths} matches pattern ${job.settings.pattern}`);
      }
    },
    endElement({ name }): void {
      endText();
      depth--;
      if (!isEmpty) node(TYPE.end, name);
      isEmpty = false;
      paths?.leave();
      pattern?.leave();
    },
    text: debug ? (piece) => void (text += piece) : undefined,
    cdata: parse.mergeCdata ? undefined : (data) => node(TYPE.cdata, "#cdata-section", data),
    comment: (data) => node(TYPE.comment, "#comment", data),
    processingInstruction: ({ target, data }) => node(TYPE.pi, target, data),
    entityReference: (name) => node(TYPE.entity, name),
    doctype: ({ name }) => node(TYPE.dtd, name),
  };
}

/** Prints the trace of a tokenizer. */
export function traceTokens(job: Job, tokenizer: Tokenizer, out: Printer): Listener {
  const events = new TokenEvents(tokenizer, readerTrace(job, out));
  return { take: (token) => events.emit(token) };
}
