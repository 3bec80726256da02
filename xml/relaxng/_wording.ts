// How errors speak of the names in a schema.

import { type Name, XML_NAMESPACE } from "../../dom/_names.ts";
import { isAlike } from "../validation/_suggestions.ts";
import type { NameTerm } from "./_name_class.ts";
import { NOT_ALLOWED, type Pattern } from "./_patterns.ts";

type Noun = "element" | "attribute";

export function describeNamespace(namespace: string | null): string {
  return namespace ? `namespace "${namespace}"` : "no namespace";
}

/** A term by itself: `element "a"`, or `any attribute`. */
export function describeTerm(term: NameTerm, noun: Noun): string {
  return term.local === null ? spell(term, noun, null) : `${noun} ${spell(term, noun, null)}`;
}

/** A term as the author of a document with the name `near` would write it. */
function spell({ namespace, local, except }: NameTerm, noun: Noun, near: Name | null): string {
  if (local === null) {
    const any = `any ${noun}${namespace === null ? "" : ` in ${describeNamespace(namespace)}`}`;
    if (except.length === 0) return any;
    const others = except.map((term) =>
      term.local === null
        ? `those in ${describeNamespace(term.namespace)}`
        : spell(term, noun, near)
    );
    return `${any} (but not ${others.length > 3 ? "certain ones" : others.join(" or ")})`;
  }
  if (namespace === XML_NAMESPACE) return `"xml:${local}"`;
  if (
    near !== null && namespace === near.namespace && (near.prefix !== null || noun === "element")
  ) {
    return near.prefix === null ? `"${local}"` : `"${near.prefix}:${local}"`;
  }
  if (namespace !== "") return `"{${namespace}}${local}"`;
  return noun === "element" && near?.namespace ? `"${local}" in no namespace` : `"${local}"`;
}

/**
 * The names of some element or attribute patterns, in the order of the schema. Those that look
 * like a misspelt `found` come first, so that they survive when a long list is cut short.
 */
export function listNames(
  leaves: readonly Pattern[],
  noun: Noun,
  near: Name,
  found: string | null = null,
): string[] {
  const terms = leaves.filter(({ content }) => content!.kind !== NOT_ALLOWED)
    .flatMap(({ names }) => names);
  const alike = terms.filter(({ local }) =>
    found !== null && local !== null && isAlike(local, found)
  );
  return [...new Set([...alike, ...terms].map((term) => spell(term, noun, near)))];
}
