// Lets documents that name the same external subset share one reading of it.

import { Dtd, type EntityDeclaration } from "../../dom/_declarations.ts";
import { resolveUrl } from "../../dom/_url.ts";
import type { ParseOptions } from "../_options.ts";
import type { Resolver } from "../_resolver.ts";
import type { Context } from "../tokenizer/_context.ts";
import type { Entities } from "../tokenizer/_entities.ts";

/** How many subsets one cache holds. The one that came first gives way. */
const MOST_SUBSETS = 32;

/** A subset, and what reading it added to the counts that limit amplification. */
interface Entry {
  /** A DTD that has nothing but the subset. */
  readonly dtd: Dtd;
  readonly bytesRead: number;
  readonly expanded: number;
}

let caches: WeakMap<Resolver, Map<string, Entry>> | undefined;

/**
 * Makes a resolver with which an external DTD subset is read and compiled once, however many
 * documents name it. Later changes to its files go unseen. A document whose internal subset
 * declares anything reads the external one afresh, since it may change what that means.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { cacheDtds } from "@tagwire/tagwire/xml/dtd";
 * import { parse } from "@tagwire/tagwire/xml/parse";
 *
 * let reads = 0;
 * const resolver = cacheDtds(() => (reads++, "<!ELEMENT a EMPTY>"));
 * parse(`<!DOCTYPE a SYSTEM "a.dtd"><a/>`, { resolver });
 * parse(`<!DOCTYPE a SYSTEM "a.dtd"><a/>`, { resolver });
 * assert.equal(reads, 1);
 * ```
 */
export function cacheDtds(resolver: Resolver): Resolver {
  const caching: Resolver = (request) => resolver(request);
  (caches ??= new WeakMap()).set(caching, new Map());
  return caching;
}

/** The place in a cache of the subset that one document is about to read. */
export interface SubsetSlot {
  /** Gives the document the cached subset, and tells whether there was one. */
  reuse(): boolean;
  /** Caches the subset that has now been read. */
  fill(): void;
}

/** Whether reading a subset gave a warning or error, which each document must be told of. */
function wasTroubled({ validityErrors, declarations }: Dtd): boolean {
  return validityErrors.length > 0 ||
    declarations.some((item) => item.kind === "entity" && item.systemId?.includes("#"));
}

/** Finds the slot for a document's external subset, or null if it cannot be shared. */
export function slotFor(
  context: Context,
  entities: Entities,
  { publicId, systemId, base }: EntityDeclaration,
  retained: boolean,
): SubsetSlot | null {
  const { options, limits, namespaces, xml11, standalone } = context;
  const dtd = context.dtd!;
  const cache = caches?.get(options.resolver!);
  const { recover } = options as ParseOptions;
  if (cache === undefined || !dtd.isBare() || context.pedantic || recover) return null;
  const identifiers = [dtd.name, publicId, systemId, resolveUrl(systemId!, base)];
  const key = JSON.stringify([identifiers, limits, namespaces, xml11, standalone === true]);
  const { bytesRead, expanded } = entities;
  return {
    reuse(): boolean {
      const entry = cache.get(key);
      if (entry === undefined) return false;
      // With no tree to edit it through, all of it can be shared, and what is worked out from it.
      if (dtd.internalSubset === null && !retained) context.dtd = entry.dtd;
      else dtd.external = entry.dtd.external;
      entities.bytesRead += entry.bytesRead;
      entities.expanded += entry.expanded;
      return true;
    },
    fill(): void {
      if (wasTroubled(dtd.external!) || (options.namespaces === "report" && !context.untroubled)) {
        return;
      }
      if (cache.size === MOST_SUBSETS) cache.delete(cache.keys().next().value!);
      cache.set(key, {
        dtd: Object.assign(new Dtd(dtd.name, publicId, systemId), {
          external: dtd.external,
          namespaces,
        }),
        bytesRead: entities.bytesRead - bytesRead,
        expanded: entities.expanded - expanded,
      });
    },
  };
}
