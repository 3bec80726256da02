export const XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace";
export const XMLNS_NAMESPACE = "http://www.w3.org/2000/xmlns/";

/** An interned name. Within one table, equal names are the same object. */
export interface Name {
  /** Its index in the table, which is what a row stores. */
  readonly id: number;
  /** The name as written, with its prefix. */
  readonly qualified: string;
  /** The prefix. A name in no namespace has none, even if it holds a colon. */
  readonly prefix: string | null;
  /** The name without its prefix. */
  readonly local: string;
  /** The namespace. */
  readonly namespace: string | null;
}

/** The name id of rows that have no name, such as text. */
export const NO_NAME = 0;

/** The names of one document. It only grows, so an id stays valid. */
export class NameTable {
  /** Every name, by id. */
  readonly all: Name[] = [{ id: NO_NAME, qualified: "", prefix: null, local: "", namespace: null }];
  readonly #byNamespace = new Map<string | null, Map<string, Name>>();

  /** Finds a name, if any node has ever had it. */
  find(namespace: string | null, qualified: string): Name | undefined {
    return this.#byNamespace.get(namespace)?.get(qualified);
  }

  /** Finds or adds a name. It is not checked. Unless `prefixed`, a colon is a plain character. */
  intern(namespace: string | null, qualified: string, prefixed = true): Name {
    let names = this.#byNamespace.get(namespace);
    if (names === undefined) this.#byNamespace.set(namespace, names = new Map());
    const key = prefixed || namespace === null || !qualified.includes(":")
      ? qualified
      : ` ${qualified}`;
    let name = names.get(key);
    if (name === undefined) {
      const colon = namespace === null || !prefixed ? -1 : qualified.indexOf(":");
      const prefix = colon > 0 ? qualified.slice(0, colon) : null;
      const local = colon > 0 ? qualified.slice(colon + 1) : qualified;
      name = { id: this.all.length, qualified, prefix, local, namespace };
      names.set(key, name);
      this.all.push(name);
    }
    return name;
  }
}

/** The namespace that the options of a query give to element names that have no prefix. */
export function defaultNamespaceOf(
  options: { namespaces?: Readonly<Record<string, string>>; defaultNamespace?: string | null },
): string | null | undefined {
  const { namespaces, defaultNamespace } = options;
  return defaultNamespace === undefined ? namespaces?.[""] : defaultNamespace;
}
