/** One name, every name of a namespace, or every name. No namespace is `""`. */
export interface NameTerm {
  /** Null stands for any namespace. */
  readonly namespace: string | null;
  /** Null stands for any local name. */
  readonly local: string | null;
  readonly except: NameClass;
}

/** A set of names (§6.1), as the union of its terms. */
export type NameClass = readonly NameTerm[];

/** Whether a class has a name. A null part stands for one that no schema mentions. */
export function hasName(names: NameClass, namespace: string | null, local: string | null): boolean {
  for (const term of names) {
    if (term.local !== null && term.local !== local) continue;
    if (term.namespace !== null && term.namespace !== namespace) continue;
    if (!hasName(term.except, namespace, local)) return true;
  }
  return false;
}

/** The terms of a class, with those of its exceptions. */
export function allTerms(names: NameClass): NameClass {
  const hasExcept = names.some((term) => term.except.length > 0);
  return hasExcept ? names.flatMap((term) => [term, ...allTerms(term.except)]) : names;
}

export function isWildcard(term: NameTerm): boolean {
  return term.local === null;
}

/** A term that stands for a name in both classes, if there is such a name. */
export function findOverlap(first: NameClass, second: NameClass): NameTerm | undefined {
  const inBoth = ({ namespace, local }: NameTerm): boolean =>
    hasName(first, namespace, local) && hasName(second, namespace, local);
  // Names that no term tells apart behave alike, so the terms are all that need trying.
  return allTerms(first).find(inBoth) ?? allTerms(second).find(inBoth);
}
