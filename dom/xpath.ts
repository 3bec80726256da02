/**
 * XPath 1.0. Every node has `find`, `findOne`, `findValue` and `exists`; this module adds
 * expressions that are compiled once, and the result class of `document.evaluate`.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { compileXPath } from "@tagwire/tagwire/dom/xpath";
 * import { parse } from "@tagwire/tagwire/xml/parse";
 *
 * const order = parse(`<order><line price="4"/><line price="7.5"/></order>`);
 * assert.equal(compileXPath("sum(//line/@price)").evaluate(order), 11.5);
 * ```
 *
 * @module
 */

import { CompiledXPath, type XPathExpression, type XPathOptions } from "./xpath/_nodes.ts";

export { XmlError } from "./_error.ts";
export { type DomXPathExpression, type XPathNSResolver, XPathResult } from "./xpath/_evaluator.ts";
export type {
  XPathExpression,
  XPathFunction,
  XPathInput,
  XPathOptions,
  XPathValue,
} from "./xpath/_nodes.ts";

/**
 * Reads an expression once, to evaluate or to pass to `find` and its kin. A fault in its syntax
 * is an {@linkcode XmlError} now; prefixes, variables and functions are looked up at each use, in
 * the options of that use and then in these.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { compileXPath } from "@tagwire/tagwire/dom/xpath";
 * import { parse } from "@tagwire/tagwire/xml/parse";
 *
 * const byId = compileXPath("//f:entry[@id = $id]", { namespaces: { f: "urn:feed" } });
 * const feed = parse(`<feed xmlns="urn:feed"><entry id="7">Hello</entry></feed>`);
 * assert.equal(feed.findValue(byId, { variables: { id: 7 } }), "Hello");
 * ```
 */
export function compileXPath(expression: string, options?: XPathOptions): XPathExpression {
  return new CompiledXPath(expression, options);
}
