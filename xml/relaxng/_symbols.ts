import { allTerms, type NameClass } from "./_name_class.ts";
import { ANY_NAME } from "./_patterns.ts";

/** The bit that a symbol has in a pattern's name filter. */
export function filterOf(symbol: number): number {
  return 1 << symbol % 30;
}

/** Numbers names. Those that a schema cannot tell apart share a number, so there are few. */
export class Symbols {
  /** The null local name stands for the rest of its namespace. All other names are symbol 0. */
  readonly #namespaces = new Map<string, Map<string | null, number>>();
  #count = 1;

  /** Takes in the names that a class mentions, and gives its name filter. */
  add(names: NameClass): number {
    let filter = 0;
    for (const { namespace, local } of allTerms(names)) {
      if (local === null) filter = ANY_NAME;
      if (namespace === null) continue;
      let locals = this.#namespaces.get(namespace);
      if (locals === undefined) this.#namespaces.set(namespace, locals = new Map());
      if (!locals.has(local)) locals.set(local, this.#count++);
      filter |= filterOf(locals.get(local)!);
    }
    return filter;
  }

  find(namespace: string, local: string): number {
    const locals = this.#namespaces.get(namespace);
    return locals?.get(local) ?? locals?.get(null) ?? 0;
  }
}
