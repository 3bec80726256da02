import { XmlError } from "../../dom/_error.ts";
import type { DocumentInfo } from "../../dom/_tree.ts";
import type { Context } from "../tokenizer/_context.ts";
import type { Failure, Scanner } from "../tokenizer/_scanner.ts";

/** An error, or the way to make one that nobody has asked for yet. */
type Entry = XmlError | (() => XmlError);

let logs: WeakMap<DocumentInfo, Entry[]> | undefined;

/** The faults that were repaired when a document was read. */
export function repairsOf(info: DocumentInfo): XmlError[] {
  const entries = logs?.get(info) ?? [];
  return entries.map((entry, i) => entry instanceof XmlError ? entry : entries[i] = entry());
}

/** Reports the faults of one document, in the order of its text, and keeps them. */
export class FaultLog {
  readonly #context: Context;
  readonly #entries: Entry[] = [];
  /** Faults of the document's text that were found ahead of the tokenizer. */
  readonly #ahead: { at: number; make: () => XmlError }[] = [];
  #passed = 0;
  /** How many faults `fault` and `failure` have been told of. */
  count = 0;

  constructor(context: Context, info: DocumentInfo) {
    this.#context = context;
    (logs ??= new WeakMap()).set(info, this.#entries);
  }

  add(make: () => XmlError): void {
    this.#entries.push(this.#context.report(make) ?? make);
  }

  /** Holds a fault back until `reach` passes its offset. */
  addAhead(at: number, make: () => XmlError): void {
    this.#ahead.push({ at, make });
  }

  reach(offset: number): void {
    while (this.#ahead[this.#passed]?.at <= offset) this.add(this.#ahead[this.#passed++].make);
  }

  /** Reports a fault. `text` is what it made the tree leave out. */
  fault(input: Scanner, at: number, code: string, reason: string, text?: string): void {
    const details = text === undefined ? undefined : { text };
    this.#found(input, at, () => input.error(code, reason, at, { level: "error", details }));
  }

  /** Reports the tokenizer's own error. `text` is what it made the tree leave out. */
  failure({ input, at, toError }: Failure, text?: string): void {
    const extras = text === undefined ? {} : { details: { text } };
    this.#found(input, at, () => toError({ level: "error", ...extras }));
  }

  #found(input: Scanner, at: number, make: () => XmlError): void {
    for (; input.parent !== null; input = input.parent) at = input.referenceStart;
    this.reach(at);
    this.count++;
    this.add(make);
  }
}
