// Attribute defaults that a recovered element did without.

import type { AttributeDeclaration, Dtd } from "../../dom/_declarations.ts";

/** The defaults of an element that Namespaces in XML can make a fault of. */
export function namespacedDefaults(dtd: Dtd | null, element: string): AttributeDeclaration[] {
  return [...dtd?.attributesOf(element)?.values() ?? []]
    .filter(({ name, value }) => value !== null && /^xmlns$|:/.test(name));
}

/** Takes those defaults out of an internal subset, or the written document would fail by them. */
export function withdrawDefaults(dtd: Dtd, elements: ReadonlySet<string>): void {
  const withdrawn = new Set([...elements].flatMap((element) => namespacedDefaults(dtd, element)));
  dtd.declarations.forEach((item, index) => {
    if (item.kind !== "attribute" || !withdrawn.has(item)) return;
    const implied = { ...item, mode: "#IMPLIED", value: null, literal: null } as const;
    dtd.attributes.get(item.element)!.set(item.name, dtd.declarations[index] = implied);
    // The source still has the default, so it must not be written back.
    dtd.internalSubset = null;
  });
}
