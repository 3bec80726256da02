/**
 * Takes the elements that a path selects out of a document of any size, one at a time.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { streamElements } from "@tagwire/tagwire/xml/stream";
 *
 * const response = new Response("<feed><entry><title>Tea</title></entry><entry/></feed>");
 * const titles = [];
 * for await (const entry of streamElements(response, "/feed/entry")) {
 *   titles.push(entry.findValue("title"));
 * }
 * assert.deepEqual(titles, ["Tea", ""]);
 * ```
 *
 * @module
 */

import type { Element } from "../dom/node.ts";
import type { AsyncInput } from "./_input.ts";
import { type AsyncParseOptions, type ReadOptions, refuseTreeOptions } from "./_options.ts";
import { attributesOf } from "./sax/_attributes.ts";
import type { SaxAttribute } from "./sax/_handler.ts";
import { ItemBuilder } from "./stream/_items.ts";
import { Pattern } from "./stream/_pattern.ts";
import { AsyncSupply, results } from "./stream/_supply.ts";
import { Token, type Tokenizer } from "./tokenizer/_tokenizer.ts";

/** The options of {@linkcode streamElements}. */
export interface StreamElementsOptions extends Omit<AsyncParseOptions, "namespaces" | "recover"> {
  /**
   * The pattern's namespaces by prefix; any other prefix means what it does at the root element.
   * Or, as for `parse`, how namespace errors are treated.
   */
  namespaces?: Readonly<Record<string, string>> | ReadOptions["namespaces"];
  /** The namespace of the pattern's element names that have no prefix, or `"*"` for any. */
  defaultNamespace?: string | null;
}

/** Reads on until an item is whole or the tokenizer needs something, and gives that token. */
function selector(
  tokenizer: Tokenizer,
  pattern: Pattern,
  items: ItemBuilder,
  ready: Element[],
): () => Token {
  const attributes = (): SaxAttribute[] => attributesOf(tokenizer);
  const inner: number[] = [];
  return () => {
    for (;;) {
      const token = tokenizer.next();
      if (token >= Token.NeedInput) return token;
      const selected = token === Token.StartTag &&
        pattern.enter(tokenizer.name.namespace, tokenizer.name.local, attributes);
      if (token === Token.EndTag) pattern.leave();
      if (!items.building) {
        if (selected) items.begin();
        else if (token === Token.StartTag) items.pass();
      } else if (items.add(token)) {
        for (const element of items.finish(inner.splice(0))) ready.push(element);
        return token;
      } else if (selected) inner.push(items.openRow);
    }
  };
}

/**
 * Iterates over the elements that a pattern selects, and reads no faster than they are taken.
 * Leaving the loop cancels the input.
 *
 * The pattern is an XPath made of `/`, `//`, `|`, names, `*`, and predicates on attributes and
 * position. One that does not begin with `/` or `.` matches at any depth.
 *
 * Each item is the root of a small document of its own, with the namespaces that were in scope and
 * its original lines. A match inside another comes after it, and is still its descendant.
 *
 * @throws {XmlError} At once if the pattern cannot be streamed. From the loop if the input is not
 * well-formed, after the items that precede the fault.
 */
export function streamElements(
  source: AsyncInput,
  pattern: string,
  options: StreamElementsOptions = {},
): AsyncGenerator<Element, void, undefined> {
  const { namespaces, defaultNamespace } = options;
  const prefixes = typeof namespaces === "object" ? namespaces : undefined;
  const reading = {
    ...options,
    namespaces: typeof namespaces === "object" ? undefined : namespaces,
  };
  refuseTreeOptions(reading, "recover");
  const compiled = new Pattern(pattern, { namespaces: prefixes, defaultNamespace });
  return results<Element>((ready) => {
    const supply = new AsyncSupply(source, reading);
    const items = new ItemBuilder(supply, reading);
    return { supply, step: selector(supply.tokenizer, compiled, items, ready) };
  });
}
