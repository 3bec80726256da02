/**
 * XML as events: to a handler, from pushed chunks, as a stream, and to and from a tree. Memory does
 * not grow with the input, and no string that is handed out keeps any of the input alive.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { parseSax } from "@tagwire/tagwire/xml/sax";
 *
 * const seen: string[] = [];
 * parseSax("<list>\n<item/></list>", {
 *   startElement: ({ name }, { line }) => seen.push(`${name} at ${line}`),
 * });
 * assert.deepEqual(seen, ["list at 1", "item at 2"]);
 * ```
 *
 * @module
 */

import type { Node } from "../dom/node.ts";
import type { AsyncInput } from "./_input.ts";
import { type ReadOptions, refuseTreeOptions } from "./_options.ts";
import { collector, type SaxEvent } from "./sax/_events.ts";
import type { SaxHandler } from "./sax/_handler.ts";
import { SaxParser } from "./sax/_push.ts";
import { TokenEvents } from "./sax/_token_events.ts";
import { TreeEvents } from "./sax/_tree_events.ts";
import { AsyncSupply, results, type StreamOptions } from "./stream/_supply.ts";

export type { AttributeType, ContentSpec, Particle } from "../dom/_declarations.ts";
export { DocumentBuilder } from "./sax/_document_builder.ts";
export { handleEvent, type SaxEvent, saxFilter } from "./sax/_events.ts";
export type {
  SaxAttribute,
  SaxAttributeDecl,
  SaxDeclaration,
  SaxDoctype,
  SaxElement,
  SaxElementDecl,
  SaxEntityDecl,
  SaxHandler,
  SaxInstruction,
  SaxName,
  SaxNamespace,
  SaxNotationDecl,
  SaxPosition,
} from "./sax/_handler.ts";
export { PushParser, SaxParser } from "./sax/_push.ts";
export type { StreamOptions };

/** How many tokens are read ahead of the consumer of events. Entities can make many from little. */
const BATCH = 256;

/**
 * Reads a document and calls a handler. To stop early, throw from the handler.
 *
 * @throws {XmlError} If the input is not well-formed or passes a limit.
 */
export function parseSax(
  input: string | Uint8Array,
  handler: SaxHandler,
  options: ReadOptions = {},
): void {
  new SaxParser(handler, options).end(input);
}

/**
 * Reads a document as it arrives and calls a handler, which is not waited for: to wait between
 * events use {@linkcode saxEvents}. Gzip is detected. On an error the input is cancelled.
 */
export async function parseSaxAsync(
  input: AsyncInput,
  handler: SaxHandler,
  options: StreamOptions = {},
): Promise<void> {
  refuseTreeOptions(options, "dropBlanks", "mergeCdata");
  const supply = new AsyncSupply(input, options);
  let events: TokenEvents | undefined;
  await supply.drive(() => (events ??= new TokenEvents(supply.tokenizer, handler)).run());
}

/**
 * Iterates over the events of a document, and reads no faster than they are taken. Leaving the loop
 * cancels the input.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { saxEvents } from "@tagwire/tagwire/xml/sax";
 *
 * let text = "";
 * for await (const event of saxEvents(new Response("<p>tea <b>and</b> cake</p>"))) {
 *   if (event.type === "text") text += event.text;
 * }
 * assert.equal(text, "tea and cake");
 * ```
 */
export function saxEvents(
  input: AsyncInput,
  options: StreamOptions = {},
): AsyncGenerator<SaxEvent, void, undefined> {
  refuseTreeOptions(options, "recover", "dropBlanks", "mergeCdata");
  return results<SaxEvent>((ready) => {
    const supply = new AsyncSupply(input, options);
    const events = new TokenEvents(supply.tokenizer, collector((event) => ready.push(event)));
    return { supply, step: () => events.run(BATCH) };
  });
}

/**
 * A transform stream from bytes or strings to events.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { SaxStream } from "@tagwire/tagwire/xml/sax";
 *
 * const events = await Array.fromAsync(new Response("<a/>").body!.pipeThrough(new SaxStream()));
 * assert.deepEqual(
 *   events.map(({ type }) => type),
 *   ["startDocument", "startElement", "endElement", "endDocument"],
 * );
 * ```
 */
export class SaxStream implements TransformStream<string | Uint8Array, SaxEvent> {
  /** Takes the XML. */
  readonly writable: WritableStream<string | Uint8Array>;
  /** Gives the events. Those before a fault come before its error. */
  readonly readable: ReadableStream<SaxEvent>;

  /** Makes a stream for one document. */
  constructor(options: StreamOptions = {}) {
    // A plain TransformStream would queue all events of a chunk at once, and lose them on an error.
    const pipe = new TransformStream<string | Uint8Array, Uint8Array>();
    const cancelled = new AbortController();
    const signal = AbortSignal.any([cancelled.signal, ...options.signal ? [options.signal] : []]);
    const events = saxEvents(pipe.readable, { ...options, signal });
    this.writable = pipe.writable;
    this.readable = new ReadableStream({
      async pull(controller): Promise<void> {
        const next = await events.next();
        if (next.done) controller.close();
        else controller.enqueue(next.value);
      },
      async cancel(reason): Promise<void> {
        cancelled.abort(reason);
        if (!pipe.readable.locked) await pipe.readable.cancel(reason);
      },
    }, { highWaterMark: 0 });
  }
}

/**
 * Calls a handler with the events of a node and all below it. Only a document has `startDocument`
 * and `endDocument`.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { parse } from "@tagwire/tagwire/xml/parse";
 * import { emitEvents } from "@tagwire/tagwire/xml/sax";
 *
 * const names: string[] = [];
 * emitEvents(parse("<a><b/></a>"), { endElement: ({ name }) => names.push(name) });
 * assert.deepEqual(names, ["b", "a"]);
 * ```
 */
export function emitEvents(node: Node, handler: SaxHandler): void {
  const events = new TreeEvents(node, handler, true);
  while (events.step());
}
