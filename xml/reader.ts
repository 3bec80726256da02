/**
 * Pull readers: move through a document node by node, skip what is not wanted, and expand what is.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { XmlReader } from "@tagwire/tagwire/xml/reader";
 *
 * const reader = new XmlReader(`<list><old><item/></old><item id="1">tea</item></list>`);
 * const items = [];
 * while (reader.nextElement()) {
 *   if (reader.name === "old") reader.skip();
 *   else if (reader.name === "item") items.push([reader.getAttribute("id"), reader.readText()]);
 * }
 * assert.deepEqual(items, [["1", "tea"]]);
 * ```
 *
 * @module
 */

import { isNode } from "../dom/_handles.ts";
import type { Element, Node } from "../dom/node.ts";
import { serialize } from "../dom/serialize.ts";
import type { AsyncInput } from "./_input.ts";
import { type ReadOptions, refuseTreeOptions } from "./_options.ts";
import { Cursor, type Task } from "./reader/_cursor.ts";
import { ReaderPosition } from "./reader/_position.ts";
import { AsyncSupply, type StreamOptions, Supply } from "./stream/_supply.ts";

export type { ReaderNodeType } from "./reader/_cursor.ts";
export type { ReaderPosition };

function outerXml(node: Node): string {
  return serialize(node, { declaration: false });
}

function innerXml(element: Element): string {
  return Array.from(element.childNodes, outerXml).join("");
}

/** Reads a string, bytes or an existing tree. Iterating over it calls `read`. */
export class XmlReader extends ReaderPosition {
  readonly #cursor: Cursor;
  readonly #supply: Supply | null;

  /** Makes a reader that stands before the first node. Bytes are read in place, as it goes. */
  constructor(input: string | Uint8Array | Node, options: ReadOptions = {}) {
    refuseTreeOptions(options, "recover", "dropBlanks", "mergeCdata");
    const supply = isNode(input) ? null : new Supply(options);
    if (!isNode(input)) supply!.offer(input, true);
    const source = supply === null ? { node: input as Node } : { supply };
    const cursor = new Cursor(source, options.expandEntities !== false);
    super(cursor);
    this.#cursor = cursor;
    this.#supply = supply;
  }

  #run<T>(task: Task<T>): T {
    for (;;) {
      const next = task.next();
      if (next.done) return next.value;
      this.#supply!.answerSync(next.value);
    }
  }

  /** Moves to the next node, and tells whether there is one. */
  read(): boolean {
    return this.#run(this.#cursor.read());
  }

  /** Moves to the next start tag: any, one with a name, or one with a local name and namespace. */
  nextElement(name?: string, namespace?: string | null): boolean {
    return this.#run(this.#cursor.nextElement(name, namespace));
  }

  /** Moves from a start tag to its end tag. At any other node it stays. */
  skip(): void {
    this.#run(this.#cursor.skip());
  }

  /** The element at a start tag, whole. The reader does not move: `read` enters it, `skip` passes it. */
  expand(): Element {
    return this.#run(this.#cursor.expand());
  }

  /** The markup of the element at a start tag, with the namespaces that it needs. */
  readOuterXml(): string {
    return outerXml(this.expand());
  }

  /** The markup of the content of the element at a start tag. */
  readInnerXml(): string {
    return innerXml(this.expand());
  }

  /** All the text in the element at a start tag. */
  readText(): string {
    return this.expand().textContent!;
  }

  /** Gives the reader itself at each node. */
  *[Symbol.iterator](): Generator<this, void, undefined> {
    while (this.read()) yield this;
  }
}

/**
 * Reads a stream, no faster than it is asked to. It has the members of {@linkcode XmlReader}, and
 * its moves must be awaited one by one.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { AsyncXmlReader } from "@tagwire/tagwire/xml/reader";
 *
 * await using reader = new AsyncXmlReader(new Response("<a><b>tea</b><c/></a>"));
 * await reader.nextElement("b");
 * assert.equal(await reader.readOuterXml(), "<b>tea</b>");
 * ```
 */
export class AsyncXmlReader extends ReaderPosition {
  readonly #cursor: Cursor;
  readonly #supply: AsyncSupply;
  #busy = false;
  #stopped: { error: unknown } | null = null;

  /** Makes a reader that stands before the first node. */
  constructor(input: AsyncInput, options: StreamOptions = {}) {
    refuseTreeOptions(options, "dropBlanks", "mergeCdata");
    const supply = new AsyncSupply(input, options);
    const cursor = new Cursor({ supply }, options.expandEntities !== false);
    super(cursor);
    this.#cursor = cursor;
    this.#supply = supply;
  }

  async #run<T>(task: Task<T>): Promise<T> {
    if (this.#busy) throw new TypeError("Cannot move the reader: await its last move first");
    if (this.#stopped !== null) throw this.#stopped.error;
    this.#busy = true;
    try {
      this.#supply.signal?.throwIfAborted();
      for (;;) {
        const next = task.next();
        if (next.done) {
          if (next.value === false) this.#supply.close();
          return next.value;
        }
        await this.#supply.answer(next.value);
        if (this.#stopped !== null) throw (this.#stopped as { error: unknown }).error;
      }
    } catch (error) {
      this.#stopped ??= { error };
      this.#supply.close(error);
      throw error;
    } finally {
      this.#busy = false;
    }
  }

  /** Moves to the next node, and tells whether there is one. */
  read(): Promise<boolean> {
    return this.#run(this.#cursor.read());
  }

  /** Moves to the next start tag: any, one with a name, or one with a local name and namespace. */
  nextElement(name?: string, namespace?: string | null): Promise<boolean> {
    return this.#run(this.#cursor.nextElement(name, namespace));
  }

  /** Moves from a start tag to its end tag. At any other node it stays. */
  skip(): Promise<void> {
    return this.#run(this.#cursor.skip());
  }

  /** The element at a start tag, whole. The reader does not move: `read` enters it, `skip` passes it. */
  async expand(): Promise<Element> {
    return await this.#run(this.#cursor.expand());
  }

  /** The markup of the element at a start tag, with the namespaces that it needs. */
  async readOuterXml(): Promise<string> {
    return outerXml(await this.expand());
  }

  /** The markup of the content of the element at a start tag. */
  async readInnerXml(): Promise<string> {
    return innerXml(await this.expand());
  }

  /** All the text in the element at a start tag. */
  async readText(): Promise<string> {
    return (await this.expand()).textContent!;
  }

  /** Cancels what is unread. */
  close(): void {
    this.#stopped ??= { error: new TypeError("Cannot move the reader: it is closed") };
    this.#supply.close();
  }

  /** Closes the reader. */
  [Symbol.dispose](): void {
    this.close();
  }

  /** Gives the reader itself at each node. Leaving the loop closes it. */
  async *[Symbol.asyncIterator](): AsyncGenerator<this, void, undefined> {
    try {
      while (await this.read()) yield this;
    } finally {
      this.close();
    }
  }
}
