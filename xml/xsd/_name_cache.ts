import type { Name, NameTable } from "../../dom/_names.ts";

/** Finds the schema's object for each of a document's names, so that the rest compares by identity. */
export class NameCache {
  readonly #table: NameTable;
  readonly #found: (Name | null | undefined)[] = [];

  constructor(table: NameTable) {
    this.#table = table;
  }

  /** It is null if the schema never speaks of the name. */
  find(name: Name): Name | null {
    const found = this.#found[name.id];
    if (found !== undefined) return found;
    return this.#found[name.id] = this.#table.find(name.namespace, name.local) ?? null;
  }
}
