/**
 * OASIS XML catalogs and SGML catalogs, which map public identifiers and URLs to local copies.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { catalogResolver } from "@tagwire/tagwire/xml/catalog";
 * import { mapResolver } from "@tagwire/tagwire/xml/map-resolver";
 * import { parse } from "@tagwire/tagwire/xml/parse";
 *
 * const files = mapResolver({
 *   "dtds/catalog": `PUBLIC "-//Acme//DTD Note//EN" "note.dtd"`,
 *   "dtds/note.dtd": `<!ENTITY firm "Acme">`,
 * });
 * const doc = parse(
 *   `<!DOCTYPE note PUBLIC "-//Acme//DTD Note//EN" "http://example.com/n.dtd"><note>&firm;</note>`,
 *   { resolver: catalogResolver("dtds/catalog", files) },
 * );
 * assert.equal(doc.documentElement!.textContent, "Acme");
 * ```
 *
 * @module
 */

import type { Resolver, Resource, ResourceRequest } from "./_resolver.ts";
import { Catalog, type CatalogOptions, type CatalogQuery } from "./catalog/_catalog.ts";
import { asLoaded, type Loading, runAsync, runEither, runSync } from "./validation/_loading.ts";

export type { CatalogOptions, CatalogQuery } from "./catalog/_catalog.ts";

/** A resolver that can also be asked where its catalogs lead. */
export interface CatalogResolver extends Resolver {
  /** The URL or path that the catalogs give, or null. Nothing is read but the catalogs. */
  lookUp(query: CatalogQuery): string | null;
  /** Like `lookUp`, for catalogs that are read through a resolver that may wait. */
  lookUpAsync(query: CatalogQuery, options?: { signal?: AbortSignal }): Promise<string | null>;
}

/** The look-ups for a request, in order. Catalogs in the wild mix up `system` and `uri` entries. */
function queriesFor({ kind, url, systemId, publicId }: ResourceRequest): CatalogQuery[] {
  const spellings = [...new Set([systemId, url])];
  const asEntity = spellings.map((id, i) => ({ systemId: id, publicId: i ? null : publicId }));
  const asUri = spellings.map((uri) => ({ uri }));
  return kind === "schema" || kind === "xinclude"
    ? [...asUri, ...asEntity]
    : [...asEntity, ...asUri];
}

function* resolve(catalog: Catalog, request: ResourceRequest): Loading<Resource | null> {
  let mapped: string | null = null;
  for (const query of queriesFor(request)) mapped ??= yield* catalog.lookUp(query);
  const answer = yield mapped === null ? request : { ...request, url: mapped };
  if (!(answer instanceof Error)) {
    return answer === null ? null : asLoaded(answer, mapped ?? request.url);
  }
  if (mapped === null) throw answer;
  throw new Error(`a catalog maps it to "${mapped}", but ${answer.message}`, { cause: answer });
}

/**
 * Makes a resolver that looks each request up in some catalogs, XML or SGML, and passes it on to
 * `resolver`: with the URL that they give, or else unchanged. It waits only if `resolver` does.
 *
 * @param catalogs The paths or URLs of the catalog files, in order. Each is read at most once.
 * @param resolver Reads the catalog files and all that they lead to.
 */
export function catalogResolver(
  catalogs: string | URL | readonly (string | URL)[],
  resolver: Resolver,
  options: CatalogOptions = {},
): CatalogResolver {
  if (typeof resolver !== "function") {
    throw new TypeError(
      "A catalog needs a resolver to read its files with, such as a fileResolver",
    );
  }
  const catalog = new Catalog([catalogs].flat().map(String), options);
  const answer: Resolver = (request) =>
    runEither(resolve(catalog, request), resolver, request.signal);
  return Object.assign(answer, {
    lookUp: (query: CatalogQuery) => runSync(catalog.lookUp(query), resolver, "lookUpAsync"),
    lookUpAsync: (query: CatalogQuery, { signal }: { signal?: AbortSignal } = {}) =>
      runAsync(catalog.lookUp(query), resolver, signal),
  });
}
