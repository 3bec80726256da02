// Wildcards and their algebra, XML Schema part 1 §3.10.

import { oneOf } from "../validation/_checker.ts";
import { tokensOf } from "../datatypes/_white_space.ts";
import type { SchemaNode } from "./_schema_node.ts";

type Namespace = string | null;

export interface Wildcard {
  readonly kind: "wildcard";
  /** Whether it allows the namespaces that are not listed, or those that are. */
  readonly negated: boolean;
  readonly namespaces: readonly Namespace[];
  readonly process: "skip" | "lax" | "strict";
}

/** The wildcard of `anyType`. */
export const ANYTHING: Wildcard = {
  kind: "wildcard",
  negated: true,
  namespaces: [],
  process: "lax",
};

/** Reads `any` or `anyAttribute`. */
export function readWildcard(node: SchemaNode): Wildcard {
  const { targetNamespace } = node.document;
  const text = node.get("namespace") ?? "##any";
  const negated = text === "##any" || text === "##other";
  const listed = text === "##any"
    ? []
    : negated
    ? [targetNamespace, null]
    : tokensOf(text).map((token) =>
      token === "##local" ? null : token === "##targetNamespace" ? targetNamespace : token
    );
  const process = (node.get("processContents") ?? "strict") as Wildcard["process"];
  return { kind: "wildcard", negated, namespaces: [...new Set(listed)], process };
}

export function allows(wildcard: Wildcard, namespace: Namespace): boolean {
  return wildcard.namespaces.includes(namespace) !== wildcard.negated;
}

export function isSubset(sub: Wildcard, sup: Wildcard): boolean {
  if (!sub.negated) return sub.namespaces.every((namespace) => allows(sup, namespace));
  return sup.negated && !sup.namespaces.some((namespace) => allows(sub, namespace));
}

export function isWeaker(a: Wildcard, b: Wildcard): boolean {
  const order = ["skip", "lax", "strict"];
  return order.indexOf(a.process) < order.indexOf(b.process);
}

function combine(
  a: Wildcard,
  b: Wildcard,
  join: (inA: boolean, inB: boolean) => boolean,
): Wildcard {
  const negated = join(a.negated, b.negated);
  const namespaces = [...new Set([...a.namespaces, ...b.namespaces])]
    .filter((namespace) => join(allows(a, namespace), allows(b, namespace)) !== negated);
  return { kind: "wildcard", negated, namespaces, process: a.process };
}

/** It is processed as `a` is. */
export function unite(a: Wildcard, b: Wildcard): Wildcard {
  return combine(a, b, (inA, inB) => inA || inB);
}

/** It is processed as `a` is. */
export function intersect(a: Wildcard, b: Wildcard): Wildcard {
  return combine(a, b, (inA, inB) => inA && inB);
}

export function overlap(a: Wildcard, b: Wildcard): boolean {
  const { negated, namespaces } = intersect(a, b);
  return negated || namespaces.length > 0;
}

/** §3.10.6: a negation leaves out nothing, or else names in no namespace and at most one more. */
export function isExpressible({ negated, namespaces }: Wildcard): boolean {
  return !negated || namespaces.length === 0 ||
    (namespaces.includes(null) && namespaces.length <= 2);
}

export function showWildcard({ negated, namespaces }: Wildcard, noun: string): string {
  const show = (namespace: Namespace): string =>
    namespace === null ? "no namespace" : `"${namespace}"`;
  if (!negated) {
    return namespaces.length === 0 ? `no ${noun}` : `any ${noun} in ${oneOf(namespaces.map(show))}`;
  }
  if (namespaces.length === 0) return `any ${noun}`;
  const other = namespaces.find((namespace) => namespace !== null);
  return `any ${noun} in a namespace${other ? ` other than ${show(other)}` : ""}`;
}
