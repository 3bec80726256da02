/**
 * Canonical XML 1.0 and 1.1, and Exclusive XML Canonicalization: one spelling for documents that
 * mean the same, to compare, hash or sign.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { canonicalize } from "@tagwire/tagwire/dom/c14n";
 * import { parse } from "@tagwire/tagwire/xml/parse";
 *
 * assert.equal(canonicalize(parse("<a  z='1' b='&#50;'/>")), `<a b="2" z="1"></a>`);
 * ```
 *
 * @module
 */

import { isNode, rowOf, treeOf } from "./_handles.ts";
import { NAMESPACE_NODE } from "./_rows.ts";
import { type CanonicalizeOptions, methodOf } from "./c14n/_options.ts";
import { Subset } from "./c14n/_subset.ts";
import { CanonicalWriter } from "./c14n/_writer.ts";
import type { Node } from "./node/_node.ts";
import { findNodes } from "./xpath/_nodes.ts";

export type { CanonicalizeOptions };

function subsetOf(node: Node, { subset, namespaces }: CanonicalizeOptions): Subset | null {
  if (namespaces !== undefined && typeof subset !== "string") {
    throw new TypeError('Option "namespaces" needs an XPath expression in "subset"');
  }
  if (subset === undefined) return null;
  const nodes = typeof subset === "string" ? findNodes(node, subset, { namespaces }) : [...subset];
  const tree = treeOf(node);
  const result = new Subset(tree, rowOf(node));
  for (const member of nodes) {
    if (!isNode(member) || treeOf(member) !== tree || !result.reaches(rowOf(member))) {
      throw new TypeError('Option "subset" must hold only nodes of the same tree as the node');
    }
    if (member.nodeType !== NAMESPACE_NODE) result.add(rowOf(member));
    else result.addNamespace(rowOf(member), member.prefix ?? "");
  }
  return result;
}

/**
 * Gives the canonical form of a node and all below it, in the context of its ancestors. Its UTF-8,
 * as `TextEncoder` makes it, is what a signature covers.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { canonicalize } from "@tagwire/tagwire/dom/c14n";
 * import { parse } from "@tagwire/tagwire/xml/parse";
 *
 * const body = parse(`<mail xmlns:x="urn:x" xml:lang="fi"><body/></mail>`).findOne("//body")!;
 * assert.equal(canonicalize(body), `<body xmlns:x="urn:x" xml:lang="fi"></body>`);
 * assert.equal(canonicalize(body, { algorithm: "exclusive" }), "<body></body>");
 * ```
 *
 * @throws {XmlError} If a namespace is a relative URI, or the text of an entity was not read.
 */
export function canonicalize(node: Node, options: CanonicalizeOptions = {}): string {
  if (!isNode(node)) throw new TypeError("Cannot canonicalize the value: it is not a tagwire node");
  if (node.nodeType === NAMESPACE_NODE && options.subset === undefined) {
    options = { ...options, subset: [node] };
  }
  const method = methodOf(options);
  const subset = subsetOf(node, options);
  const writer = new CanonicalWriter(treeOf(node), subset?.root ?? rowOf(node), method, subset);
  let text = "";
  while (!writer.fill()) text += writer.takeText();
  return text + writer.takeText();
}
