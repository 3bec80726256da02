/**
 * Validation against XML Schema 1.0.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { parse } from "@tagwire/tagwire/xml/parse";
 * import { compileXsd } from "@tagwire/tagwire/xml/xsd";
 *
 * const schema = compileXsd(`
 *   <xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
 *     <xs:element name="price" type="xs:decimal"/>
 *   </xs:schema>`);
 * assert.deepEqual(schema.validate(parse("<price>9.50</price>")), []);
 * assert.equal(schema.validate(parse("<price>9,50</price>"))[0].code, "invalid-value");
 * ```
 *
 * @module
 */

import { isNode, rowOf, treeOf } from "../dom/_handles.ts";
import { DOCUMENT, ELEMENT } from "../dom/_rows.ts";
import type { Document, Element } from "../dom/node.ts";
import type { Resource } from "./_resolver.ts";
import { asLoaded, type Loading, runAsync, runSync } from "./validation/_loading.ts";
import type { Validator } from "./validation/_validator.ts";
import { loadXsd, type XsdOptions } from "./xsd/_validator.ts";

export type { ValidateStreamOptions, Validator } from "./validation/_validator.ts";
export type { XsdOptions } from "./xsd/_validator.ts";

/**
 * A schema document: its text or bytes, those with their own `url`, a parsed document, or a
 * `schema` element within one, as in WSDL.
 */
export type XsdSource = Resource | Document | Element;

/** The options of {@linkcode compileXsdAsync}. */
export interface AsyncXsdOptions extends XsdOptions {
  /** Stops loading. */
  signal?: AbortSignal;
}

function isResource(value: unknown): value is Resource {
  const content = (value as { content?: unknown } | null)?.content ?? value;
  return typeof content === "string" || content instanceof Uint8Array;
}

function compile(
  source: XsdSource | readonly XsdSource[],
  options: XsdOptions,
): Loading<Validator> {
  const sources = [source].flat().map((item) => {
    if (isResource(item)) return asLoaded(item, options.url?.toString() ?? "");
    if (isNode(item) && (item.nodeType === DOCUMENT || item.nodeType === ELEMENT)) {
      return { tree: treeOf(item), row: rowOf(item) };
    }
    throw new TypeError(
      "Cannot compile the schema: pass a string, Uint8Array, Document or Element",
    );
  });
  return loadXsd(sources, options);
}

/**
 * Compiles a schema from one document or several. An invalid schema throws an `XmlError` with its
 * file and line. Other files are read only through the `resolver`.
 *
 * @example A schema in two files
 * ```ts
 * import assert from "node:assert/strict";
 * import { mapResolver } from "@tagwire/tagwire/xml/map-resolver";
 * import { parse } from "@tagwire/tagwire/xml/parse";
 * import { compileXsd } from "@tagwire/tagwire/xml/xsd";
 *
 * const wrap = (body: string) => `<schema xmlns="http://www.w3.org/2001/XMLSchema">${body}</schema>`;
 * const resolver = mapResolver({ "count.xsd": wrap(`<element name="count" type="int"/>`) });
 * const schema = compileXsd(wrap(`<include schemaLocation="count.xsd"/>`), { resolver });
 * assert.deepEqual(schema.validate(parse("<count>3</count>")), []);
 * ```
 */
export function compileXsd(
  source: XsdSource | readonly XsdSource[],
  options: XsdOptions = {},
): Validator {
  return runSync(compile(source, options), options.resolver, "compileXsdAsync");
}

/**
 * Like {@linkcode compileXsd}, with a resolver that may wait.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { parse } from "@tagwire/tagwire/xml/parse";
 * import { compileXsdAsync } from "@tagwire/tagwire/xml/xsd";
 *
 * const wrap = (body: string) => `<schema xmlns="http://www.w3.org/2001/XMLSchema">${body}</schema>`;
 * const schema = await compileXsdAsync(wrap(`<include schemaLocation="count.xsd"/>`), {
 *   resolver: () => Promise.resolve(wrap(`<element name="count" type="int"/>`)),
 * });
 * assert.deepEqual(schema.validate(parse("<count>3</count>")), []);
 * ```
 */
export async function compileXsdAsync(
  source: XsdSource | readonly XsdSource[],
  options: AsyncXsdOptions = {},
): Promise<Validator> {
  return await runAsync(compile(source, options), options.resolver, options.signal);
}
