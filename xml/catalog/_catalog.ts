// Looks identifiers up in a list of catalog files (XML Catalogs 1.1 §7).

import { XmlError } from "../../dom/_error.ts";
import { decodeUtf8 } from "../../dom/_source.ts";
import { InputDecoder } from "../encoding/_decoder.ts";
import { load, type Loading, parseTree, requestFor } from "../validation/_loading.ts";
import {
  type CatalogFile,
  type Entry,
  locatorFor,
  normalize,
  type Space,
  unwrapUrn,
} from "./_entries.ts";
import { readSgmlCatalog } from "./_sgml_format.ts";
import { readXmlCatalog } from "./_xml_format.ts";

/** The options of {@linkcode catalogResolver}. */
export interface CatalogOptions {
  /**
   * Whether a public identifier's entry applies to a reference that also has a system identifier,
   * where a catalog does not say. The default is `"public"`: it does.
   */
  prefer?: "public" | "system";
  /** Is told of catalog files and entries that cannot be read. These are passed over. */
  onWarning?: (warning: XmlError) => void;
  /** Is told, in words, of each step of each look-up. */
  onTrace?: (step: string) => void;
}

/** What to look up: the two halves of an external identifier, or else a URI. */
export interface CatalogQuery {
  /** The public identifier. */
  publicId?: string | null;
  /** The system identifier. */
  systemId?: string | null;
  /** Any other reference, such as a schema's location. It is tried last. */
  uri?: string | null;
}

/** Normalized identifiers, in the order in which a file is searched for them. */
type Keys = readonly (readonly [Space, string])[];

/** A circle of catalogs can give a file a new name each time round, through a link to a folder. */
const LONGEST_CHAIN = 20;

/** The entries whose key matches, the longest key first. */
function matching(entries: readonly Entry[], rule: Entry["rule"], identifier: string): Entry[] {
  const matches = (key: string): boolean =>
    rule === "exact"
      ? key === identifier
      : rule === "suffix"
      ? identifier.endsWith(key)
      : identifier.startsWith(key);
  return entries.filter((entry) => entry.rule === rule && matches(entry.key))
    .sort((a, b) => b.key.length - a.key.length);
}

/** What one file maps an identifier to, or else the catalogs that it hands it on to. */
function consult(entries: readonly Entry[], identifier: string): string | string[] {
  const [exact] = matching(entries, "exact", identifier);
  if (exact !== undefined) return exact.target;
  const [rewrite] = matching(entries, "rewrite", identifier);
  if (rewrite !== undefined) return rewrite.target + identifier.slice(rewrite.key.length);
  return matching(entries, "suffix", identifier)[0]?.target ??
    matching(entries, "delegate", identifier).map(({ target }) => target);
}

/** A list of catalog files, each read when a look-up first gets to it. */
export class Catalog {
  readonly #urls: readonly string[];
  readonly #options: CatalogOptions;
  readonly #files = new Map<string, CatalogFile>();
  readonly #failed = new Set<string>();

  constructor(urls: readonly string[], options: CatalogOptions) {
    const { prefer = "public" } = options;
    if (prefer !== "public" && prefer !== "system") {
      throw new TypeError(`Option "prefer" must be "public" or "system"`);
    }
    this.#urls = urls;
    this.#options = options;
  }

  /** The URL that the catalogs give, or null. */
  *lookUp({ publicId = null, systemId = null, uri = null }: CatalogQuery): Loading<string | null> {
    const wrapped = systemId === null ? null : unwrapUrn(systemId);
    const name = publicId === null ? wrapped : unwrapUrn(publicId) ?? normalize("public", publicId);
    const keys: [Space, string][] = [];
    if (systemId !== null && wrapped === null) keys.push(["system", normalize("system", systemId)]);
    if (name !== null) keys.push(["public", name]);
    const found = keys.length > 0 ? yield* this.#search(keys) : null;
    if (found !== null || uri === null) return found;
    const urn = unwrapUrn(uri);
    return yield* this.#search([urn === null ? ["uri", normalize("uri", uri)] : ["public", urn]]);
  }

  *#search(keys: Keys): Loading<string | null> {
    const trace = this.#options.onTrace;
    trace?.(`Looking up ${keys.map(([space, key]) => `${space} "${key}"`).join(" and ")}`);
    const atDepth = (urls: readonly string[], depth: number): [string, number][] =>
      urls.map((url) => [url, depth]);
    let queue = atDepth(this.#urls, 1);
    // Catalogs may name each other in a circle.
    const seen = new Set<string>();
    files: while (queue.length > 0) {
      const [url, depth] = queue.shift()!;
      if (seen.size === seen.add(`${keys.length} ${url}`).size) continue;
      if (depth > LONGEST_CHAIN) {
        const reason = `Catalogs lead to each other more than ${LONGEST_CHAIN} deep`;
        throw new XmlError(reason, { code: "limit-exceeded", domain: "catalog", file: url });
      }
      const { entries, next } = this.#files.get(url) ?? (yield* this.#read(url));
      for (const [space, key] of keys) {
        const applies = (entry: Entry): boolean =>
          entry.space === space && (space !== "public" || entry.overrides || keys.length === 1);
        const result = consult(entries.filter(applies), key);
        if (typeof result === "string") {
          trace?.(`Found "${result}" in "${url}"`);
          return result;
        }
        if (result.length === 0) continue;
        // Delegation is final, and it is for this identifier alone.
        trace?.(`"${url}" delegates to "${[...new Set(result)].join('", "')}"`);
        queue = atDepth(result, depth + 1);
        keys = [[space, key]];
        continue files;
      }
      queue = [...atDepth(next, depth + 1), ...queue];
    }
    trace?.("Found nothing");
    return null;
  }

  /** §8: a file that cannot be had counts as empty. It is tried again for the next look-up. */
  *#read(url: string): Loading<CatalogFile> {
    const { onTrace, onWarning = (): void => {}, prefer } = this.#options;
    onTrace?.(`Reading catalog "${url}"`);
    try {
      const loaded = yield* load(requestFor("catalog", url, null));
      const { content, charset } = loaded;
      const utf8 = new InputDecoder({ charset }, loaded.url).decode(content, true);
      const text = decodeUtf8(utf8, 0, utf8.length);
      const overrides = prefer !== "system";
      const locate = locatorFor(loaded.url, utf8.length);
      const file = /^\s*</.test(text)
        ? readXmlCatalog(
          yield* parseTree(content, { url: loaded.url, charset }),
          overrides,
          locate,
          onWarning,
        )
        : readSgmlCatalog(text, loaded.url, overrides, locate, onWarning);
      this.#files.set(url, file);
      return file;
    } catch (cause) {
      if (!(cause instanceof XmlError)) throw cause;
      if (this.#failed.size < this.#failed.add(url).size) {
        const init = { ...cause, level: "warning", cause } as const;
        onWarning(new XmlError(`The catalog is ignored: ${cause.reason}`, init));
      }
      return { entries: [], next: [] };
    }
  }
}
