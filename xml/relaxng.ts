/**
 * Validates documents against a RELAX NG schema, in the XML syntax or the compact one.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { parse } from "@tagwire/tagwire/xml/parse";
 * import { compileRelaxNg } from "@tagwire/tagwire/xml/relaxng";
 *
 * const schema = compileRelaxNg(`element list { element item { xsd:int }+ }`);
 * assert.deepEqual(schema.validate(parse("<list><item>1</item></list>")), []);
 *
 * const [error] = schema.validate(parse("<list><iten/></list>"));
 * assert.equal(error.reason, `Element "iten" is not allowed here: expected "item"`);
 * ```
 *
 * @module
 */

import { isNode, rowOf, treeOf } from "../dom/_handles.ts";
import { DOCUMENT, ELEMENT } from "../dom/_rows.ts";
import type { Document, Element } from "../dom/node.ts";
import type { ReadOptions } from "./_options.ts";
import { loadRelaxNg } from "./relaxng/_compile.ts";
import { type Loading, runAsync, runSync } from "./validation/_loading.ts";
import type { Validator } from "./validation/_validator.ts";

export type { ValidateStreamOptions, Validator } from "./validation/_validator.ts";

/** The options of {@linkcode compileRelaxNg}. The resolver reads the files that a schema names. */
export interface RelaxNgOptions
  extends Pick<ReadOptions, "url" | "encoding" | "charset" | "resolver" | "onWarning"> {
  /**
   * The syntax of the text. Without this, and for every further file, a URL that ends in `.rng` or
   * `.rnc` decides, or else whether the text starts with `<`.
   */
  syntax?: "xml" | "compact";
  /**
   * Whether attributes of type `ID` must be unique, and those of type `IDREF` or `IDREFS` must
   * name one. The default is true.
   */
  checkIds?: boolean;
}

/** The options of {@linkcode compileRelaxNgAsync}. */
export interface AsyncRelaxNgOptions extends RelaxNgOptions {
  /** Stops loading. */
  signal?: AbortSignal;
}

function* compile(
  source: string | Uint8Array | Document | Element,
  options: RelaxNgOptions,
): Loading<Validator> {
  const { syntax } = options;
  if (syntax !== undefined && syntax !== "xml" && syntax !== "compact") {
    throw new RangeError(`Option "syntax" must be "xml" or "compact", not "${String(syntax)}"`);
  }
  if (typeof source === "string" || source instanceof Uint8Array) {
    return yield* loadRelaxNg(source, options);
  }
  if (!isNode(source) || (source.nodeType !== DOCUMENT && source.nodeType !== ELEMENT)) {
    throw new TypeError(
      "Cannot compile the schema: pass a string, Uint8Array, Document or Element",
    );
  }
  if (syntax === "compact") {
    throw new TypeError("Cannot read a node as the compact syntax: pass the text");
  }
  return yield* loadRelaxNg({ tree: treeOf(source), row: rowOf(source) }, options);
}

/**
 * Compiles a schema once, to validate any number of documents.
 *
 * @example A schema of two files
 * ```ts
 * import assert from "node:assert/strict";
 * import { mapResolver } from "@tagwire/tagwire/xml/map-resolver";
 * import { parse } from "@tagwire/tagwire/xml/parse";
 * import { compileRelaxNg } from "@tagwire/tagwire/xml/relaxng";
 *
 * const resolver = mapResolver({ "price.rnc": "element price { xsd:decimal }" });
 * const schema = compileRelaxNg(`element dish { external "price.rnc" }`, { resolver });
 * assert.deepEqual(schema.validate(parse("<dish><price>4.50</price></dish>")), []);
 * ```
 *
 * @throws {XmlError} If the schema is not correct, or a part of it cannot be loaded.
 */
export function compileRelaxNg(
  source: string | Uint8Array | Document | Element,
  options: RelaxNgOptions = {},
): Validator {
  return runSync(compile(source, options), options.resolver, "compileRelaxNgAsync");
}

/** Like {@linkcode compileRelaxNg}, with a resolver that may wait. */
export function compileRelaxNgAsync(
  source: string | Uint8Array | Document | Element,
  options: AsyncRelaxNgOptions = {},
): Promise<Validator> {
  return runAsync(compile(source, options), options.resolver, options.signal);
}
