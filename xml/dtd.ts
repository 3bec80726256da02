/**
 * Validates documents against a DTD: their own, or one that is compiled once.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { doctypeValidator } from "@tagwire/tagwire/xml/dtd";
 * import { parse } from "@tagwire/tagwire/xml/parse";
 *
 * const doc = parse(`<!DOCTYPE list [<!ELEMENT list (item+)><!ELEMENT item EMPTY>]><list/>`);
 * const [error] = doctypeValidator().validate(doc);
 * assert.equal(error.reason, `Element "list" ends too soon: expected "item"`);
 * ```
 *
 * @module
 */

import type { Dtd } from "../dom/_declarations.ts";
import { isNode, rowOf, treeOf } from "../dom/_handles.ts";
import { dtdOf } from "../dom/_ids.ts";
import { DOCUMENT_TYPE, ELEMENT, NO_NODE } from "../dom/_rows.ts";
import type { DocumentType, Element, Node } from "../dom/node.ts";
import type { ReadOptions } from "./_options.ts";
import { DtdChecker, lacksExternalSubset } from "./dtd/_checker.ts";
import { readDtd, rereadDoctype } from "./dtd/_compile.ts";
import { insertableAt } from "./dtd/_insertion.ts";
import { type Loading, runAsync, runSync } from "./validation/_loading.ts";
import { CheckingValidator, type Validator } from "./validation/_validator.ts";

export { cacheDtds } from "./dtd/_subset_cache.ts";
export type { ValidateStreamOptions, Validator } from "./validation/_validator.ts";

/** A validator that can also say what its DTD allows. */
export interface DtdValidator extends Validator {
  /**
   * The names of the elements that `parent.insertBefore(element, before)` may insert, in the order
   * of the content model. Valid content stays valid with any of them. Content that is not valid
   * yet can still be completed by further insertions.
   */
  allowedElements(parent: Element, before?: Node | null): string[];
}

/** The options of {@linkcode compileDtd}. The resolver reads external parameter entities. */
export type DtdOptions = Pick<
  ReadOptions,
  | "url"
  | "charset"
  | "resolver"
  | "namespaces"
  | "pedantic"
  | "onWarning"
  | "huge"
  | "maxNameLength"
  | "maxAmplification"
>;

/** The options of {@linkcode compileDtdAsync}. */
export interface AsyncDtdOptions extends DtdOptions {
  /** Stops loading. */
  signal?: AbortSignal;
}

class CheckingDtdValidator extends CheckingValidator implements DtdValidator {
  readonly #dtd: Dtd | null;

  constructor(dtd: Dtd | null, { onWarning = () => {} }: DtdOptions) {
    super((cursor) => new DtdChecker(cursor, dtd, onWarning));
    this.#dtd = dtd;
  }

  allowedElements(parent: Element, before: Node | null = null): string[] {
    if (
      !isNode(parent) || parent.nodeType !== ELEMENT || (before && before.parentNode !== parent)
    ) {
      throw new TypeError("Cannot list the allowed elements: pass an Element, and a child of it");
    }
    const dtd = this.#dtd ?? dtdOf(treeOf(parent));
    if (dtd === null || lacksExternalSubset(dtd)) {
      throw new TypeError("Cannot list the allowed elements: the document's DTD is not loaded");
    }
    return insertableAt(dtd, treeOf(parent), rowOf(parent), before ? rowOf(before) : NO_NODE);
  }
}

/**
 * Makes a validator that checks each document against the DTD that its DOCTYPE gives. An external
 * subset is read when the document is, through that call's `resolver`. `onWarning` is told of each
 * content model that a document uses and that is not deterministic.
 */
export function doctypeValidator(options: Pick<DtdOptions, "onWarning"> = {}): DtdValidator {
  return new CheckingDtdValidator(null, options);
}

function* compile(
  source: string | Uint8Array | DocumentType,
  options: DtdOptions,
): Loading<DtdValidator> {
  if (typeof source === "string" || source instanceof Uint8Array) {
    return new CheckingDtdValidator(yield* readDtd(source, options), options);
  }
  if (!isNode(source) || source.nodeType !== DOCUMENT_TYPE) {
    throw new TypeError("Cannot compile the DTD: pass a string, Uint8Array or DocumentType");
  }
  const [tree, row] = [treeOf(source), rowOf(source)];
  if (options.resolver) {
    return new CheckingDtdValidator(yield* rereadDoctype(tree, row, options), options);
  }
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || ["resolver", "onWarning", "signal"].includes(name)) continue;
    throw new TypeError(
      `Cannot use option "${name}" on a DocumentType, which is read again only with a "resolver"`,
    );
  }
  return new CheckingDtdValidator(tree.doctypes.get(row)!, options);
}

/**
 * Compiles the text of a `.dtd` file, or a document's `doctype`, to check documents against in
 * place of their own DTD. Any declared element may be the root. A `doctype` is taken as it was read,
 * or with a `resolver` is read again under these options, with all that it refers to.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { compileDtd } from "@tagwire/tagwire/xml/dtd";
 * import { parse } from "@tagwire/tagwire/xml/parse";
 *
 * const dtd = compileDtd("<!ELEMENT list (item*)><!ELEMENT item (#PCDATA)>");
 * assert.deepEqual(dtd.validate(parse("<list><item>Tea</item></list>")), []);
 * ```
 *
 * @throws {XmlError} If the DTD is not well-formed, or a part of it cannot be loaded.
 */
export function compileDtd(
  source: string | Uint8Array | DocumentType,
  options: DtdOptions = {},
): DtdValidator {
  return runSync(compile(source, options), options.resolver, "compileDtdAsync");
}

/** Like {@linkcode compileDtd}, with a resolver that may wait. */
export function compileDtdAsync(
  source: string | Uint8Array | DocumentType,
  options: AsyncDtdOptions = {},
): Promise<DtdValidator> {
  return runAsync(compile(source, options), options.resolver, options.signal);
}
