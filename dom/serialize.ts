/**
 * Writes nodes as XML: to a string, to bytes or to a stream. What is written parses back to the same
 * tree, or is refused with an `XmlError` that names the node.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { serialize } from "@tagwire/tagwire/dom/serialize";
 * import { parse } from "@tagwire/tagwire/xml/parse";
 *
 * const doc = parse("<list><item>tea</item></list>");
 * assert.equal(
 *   serialize(doc, { format: true, declaration: false }),
 *   "<list>\n  <item>tea</item>\n</list>\n",
 * );
 * ```
 *
 * @module
 */

import { isNode, rowOf, treeOf } from "./_handles.ts";
import { ATTRIBUTE, DOCUMENT, NAMESPACE_NODE } from "./_rows.ts";
import type { Tree } from "./_tree.ts";
import type { Node } from "./node/_node.ts";
import { htmlWriterFor } from "./serialize/_html.ts";
import { htmlAsXml } from "./serialize/_html_as_xml.ts";
import { HtmlWriter } from "./serialize/_html_writer.ts";
import { Leases } from "./serialize/_leases.ts";
import type { SerializeOptions, SerializeStreamOptions } from "./serialize/_options.ts";
import { textOf, type Writer, writeString } from "./serialize/_string.ts";
import { checkChoice, styleOf } from "./serialize/_style.ts";
import { TreeWriter } from "./serialize/_writer.ts";
import { PreservingWriter } from "./serialize/preserve/_writer.ts";

export type { SerializeOptions, SerializeStreamOptions };

function locate(node: Node): [Tree, number] {
  if (!isNode(node)) throw new TypeError("Cannot serialize the value: it is not a tagwire node");
  if (node.nodeType === NAMESPACE_NODE) {
    throw new TypeError("Cannot serialize a namespace node: serialize its element");
  }
  return [treeOf(node), rowOf(node)];
}

/** The writer that the options ask for, at the start of a row. */
function writerFor(
  tree: Tree,
  row: number,
  options: SerializeOptions,
  target: "string" | "bytes",
): Writer {
  checkChoice("preserve", options.preserve, [true, false]);
  return htmlWriterFor(tree, row, options, target) ??
    (options.preserve
      ? new PreservingWriter(tree, row, options, target)
      : new TreeWriter(tree, styleOf(tree, row, options, target)).start(row));
}

/**
 * Writes a node as a string, with the namespace declarations that it needs.
 *
 * Strings are saved and sent as UTF-8, so a document that was read in another encoding declares
 * UTF-8 here. {@linkcode serializeToBytes} keeps its encoding.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { serialize } from "@tagwire/tagwire/dom/serialize";
 * import { parse } from "@tagwire/tagwire/xml/parse";
 *
 * const doc = parse(`<m:r xmlns:m="urn:m"><m:k/></m:r>`);
 * assert.equal(serialize(doc.documentElement!.firstChild!), `<m:k xmlns:m="urn:m"/>`);
 * ```
 */
export function serialize(node: Node, options: SerializeOptions = {}): string {
  return textOf(writerFor(...locate(node), options, "string"));
}

/**
 * Writes a node as bytes. A document keeps the encoding that it declares, unless told otherwise.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { serializeToBytes } from "@tagwire/tagwire/dom/serialize";
 * import { parse } from "@tagwire/tagwire/xml/parse";
 *
 * const bytes = serializeToBytes(parse("<p>é€</p>"), { encoding: "ISO-8859-1" });
 * assert.equal(
 *   String.fromCharCode(...bytes),
 *   `<?xml version="1.0" encoding="ISO-8859-1"?>\n<p>\xE9&#8364;</p>\n`,
 * );
 * ```
 */
export function serializeToBytes(
  node: Node,
  options: SerializeOptions = {},
): Uint8Array<ArrayBuffer> {
  if ((options as SerializeStreamOptions).gzip) {
    throw new TypeError('Cannot compress without waiting: use "serializeToStream" for gzip');
  }
  const [tree, row] = locate(node);
  const writer = writerFor(tree, row, options, "bytes");
  if (tree.kind(row) === DOCUMENT) writer.output.reserve(tree.info.source.length + 1024);
  writer.fill(Infinity);
  const bytes = writer.take();
  // Shrinking the buffer in place saves a copy, where the runtime can do it.
  return bytes.buffer.transfer
    ? new Uint8Array(bytes.buffer.transfer(bytes.length))
    : bytes.slice();
}

/**
 * Writes a node as a stream of bytes, no faster than it is read. Adding, moving, renaming or
 * removing nodes in its document, or in its detached subtree, before the stream ends makes it fail.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { serializeToStream } from "@tagwire/tagwire/dom/serialize";
 * import { parse, parseAsync } from "@tagwire/tagwire/xml/parse";
 *
 * const stream = serializeToStream(parse("<p>tea</p>"), { gzip: true });
 * assert.equal((await parseAsync(stream)).documentElement!.textContent, "tea");
 * ```
 */
export function serializeToStream(
  node: Node,
  options: SerializeStreamOptions = {},
): ReadableStream<Uint8Array<ArrayBuffer>> {
  const [tree, row] = locate(node);
  const writer = writerFor(tree, row, options, "bytes");
  const leases = new Leases();
  leases.add(tree, row);
  if (writer instanceof HtmlWriter) writer.onTemplate = leases.add.bind(leases);
  const stream = new ReadableStream<Uint8Array<ArrayBuffer>>({
    pull(controller): void {
      let done = true;
      try {
        leases.check();
        done = writer.fill();
      } finally {
        if (done) leases.release();
      }
      const chunk = writer.take();
      if (chunk.length > 0) controller.enqueue(chunk.slice());
      if (done) controller.close();
    },
    cancel: (): void => leases.release(),
  }, { highWaterMark: 0 });
  return options.gzip ? stream.pipeThrough(new CompressionStream("gzip")) : stream;
}

/**
 * The web's `XMLSerializer`. Unlike a browser's, it refuses a tree that would not parse back.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { XMLSerializer } from "@tagwire/tagwire/dom/serialize";
 * import { parse } from "@tagwire/tagwire/xml/parse";
 *
 * assert.equal(new XMLSerializer().serializeToString(parse("<p>tea</p>")), "<p>tea</p>");
 * ```
 */
export class XMLSerializer {
  /** Writes a node with no added line ends, and no XML declaration unless it is XML 1.1. */
  serializeToString(node: Node): string {
    let [tree, row] = locate(node);
    if (tree.kind(row) === ATTRIBUTE) return "";
    if (tree.info.html) ({ tree, root: row } = htmlAsXml(tree, row));
    const declaration = tree.kind(row) === DOCUMENT && tree.info.version === "1.1";
    const style = styleOf(tree, row, { declaration }, "string");
    return writeString(tree, row, { ...style, prolog: style.prolog.trimEnd(), separator: "" });
  }
}
