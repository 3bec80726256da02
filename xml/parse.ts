/**
 * Reads XML 1.0 and 1.1, with namespaces, into a DOM.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { parse } from "@tagwire/tagwire/xml/parse";
 *
 * const doc = parse(`<list><item id="1">Tea &amp; cake</item></list>`);
 * assert.equal(doc.findValue("//item[@id=1]"), "Tea & cake");
 * ```
 *
 * @module
 */

import type { XmlError } from "../dom/_error.ts";
import { treeOf } from "../dom/_handles.ts";
import type { Document, DocumentFragment, Node } from "../dom/node.ts";
import { build, buildAsync } from "./_build.ts";
import { type DocumentSteps, essenceOf, finish, finishAsync, readFragment } from "./_document.ts";
import type { AsyncInput } from "./_input.ts";
import { type AsyncParseOptions, type ParseOptions, refuseTreeOptions } from "./_options.ts";
import { repairsOf } from "./recover/_log.ts";

export { XmlError } from "../dom/_error.ts";
export type { Place, XmlErrorDomain, XmlErrorInit, XmlErrorLevel } from "../dom/_error.ts";
export type { DocumentSteps } from "./_document.ts";
export type { AsyncInput } from "./_input.ts";
export type { AsyncParseOptions, ParseOptions, ReadOptions } from "./_options.ts";
export type { Resolver, Resource, ResourceRequest } from "./_resolver.ts";
export type { ValidateStreamOptions, Validator } from "./validation/_validator.ts";

/**
 * Parses a document. Bytes are decoded as their byte order mark or declaration says, and copied.
 *
 * @throws {XmlError} If the input is not well-formed, passes a limit, or fails the `validator`.
 */
export function parse(
  input: string | Uint8Array,
  options: ParseOptions & DocumentSteps = {},
): Document {
  return finish(build(input, options).tree, options);
}

/**
 * Parses a document as it arrives. Gzip is detected, and the resolver may be async. A Response
 * gives its URL and charset; its status is not looked at. On an error the input is cancelled.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { parseAsync } from "@tagwire/tagwire/xml/parse";
 *
 * const doc = await parseAsync(new Response("<feed><entry/></feed>"));
 * assert.equal(doc.documentElement!.nodeName, "feed");
 * ```
 */
export async function parseAsync(
  input: AsyncInput,
  options: AsyncParseOptions & DocumentSteps = {},
): Promise<Document> {
  return await finishAsync(await buildAsync(input, options), options);
}

/**
 * The faults that `recover` repaired in a document, in order. There are none if it was well-formed.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { parse, recoveredErrors } from "@tagwire/tagwire/xml/parse";
 *
 * const doc = parse("<a>R & D", { recover: true });
 * assert.deepEqual(
 *   recoveredErrors(doc).map(({ code }) => code),
 *   ["invalid-reference", "unclosed-element"],
 * );
 * ```
 */
export function recoveredErrors(document: Document): XmlError[] {
  return repairsOf(treeOf(document).info);
}

/** The options of {@linkcode parseFragment}. */
export interface FragmentOptions extends ParseOptions {
  /** The node whose namespaces, entities and XML version apply. Its document owns the result. */
  context?: Node;
}

/**
 * Parses what could be the content of an element: any number of elements, text and so on.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { parse, parseFragment } from "@tagwire/tagwire/xml/parse";
 *
 * const root = parse(`<list xmlns:x="urn:x"/>`).documentElement!;
 * root.append(parseFragment("<x:a/>and<x:b/>", { context: root }));
 * assert.equal(root.lastElementChild!.namespaceURI, "urn:x");
 * ```
 */
export function parseFragment(
  input: string | Uint8Array,
  options: FragmentOptions = {},
): DocumentFragment {
  refuseTreeOptions(options);
  return readFragment(input, options.context, options);
}

/**
 * The web's `DOMParser`. Where a browser gives a document with a `parsererror` element, this
 * throws an {@linkcode XmlError}, so that a fault cannot pass for data.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { DOMParser } from "@tagwire/tagwire/xml/parse";
 *
 * const doc = new DOMParser().parseFromString("<svg/>", "image/svg+xml");
 * assert.equal(doc.contentType, "image/svg+xml");
 * ```
 */
export class DOMParser {
  readonly #options: ParseOptions & DocumentSteps;

  /** Makes a parser that uses these options for every document. */
  constructor(options: ParseOptions & DocumentSteps = {}) {
    this.#options = options;
  }

  /**
   * Parses a text whose media type is `text/xml`, `application/xml` or any that ends in `+xml`. The
   * text is already decoded, so a parameter such as `charset` means nothing.
   */
  parseFromString(text: string, type: string = "application/xml"): Document {
    const essence = essenceOf(type);
    if (essence === "text/html") {
      throw new TypeError(
        'Cannot parse HTML with this DOMParser: import it from "@tagwire/tagwire/xml/html"',
      );
    }
    if (!/^((text|application)\/xml|[\w.-]+\/[\w.+-]+\+xml)$/.test(essence)) {
      throw new TypeError(`Cannot parse type "${type}": use an XML type such as "application/xml"`);
    }
    const { tree } = build(text, this.#options);
    tree.info.contentType = essence;
    return finish(tree, this.#options);
  }
}
