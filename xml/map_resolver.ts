/**
 * A resolver for files that are held in memory, as on edge runtimes.
 *
 * @module
 */

import { resolveUrl } from "../dom/_url.ts";
import type { Resolver } from "./_resolver.ts";

/** Texts or their bytes, by path, URL or public identifier. */
export type FileMap =
  | Readonly<Record<string, string | Uint8Array>>
  | ReadonlyMap<string, string | Uint8Array>;

/**
 * Makes a resolver that offers the given files and no others. A key matches the resolved URL, the
 * reference as written, or the public identifier, in that order.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { mapResolver } from "@tagwire/tagwire/xml/map-resolver";
 * import { parse } from "@tagwire/tagwire/xml/parse";
 *
 * const resolver = mapResolver({ "letter.dtd": `<!ENTITY name "Ada">` });
 * const doc = parse(`<!DOCTYPE p SYSTEM "letter.dtd"><p>&name;</p>`, { resolver });
 * assert.equal(doc.documentElement!.textContent, "Ada");
 * ```
 */
export function mapResolver(files: FileMap): Resolver {
  // Resolving takes the "./" and "../" out of a path.
  const plain = (path: string): string => resolveUrl(path, "");
  const entries = files instanceof Map ? [...files] : Object.entries(files);
  const byKey = new Map<string, string | Uint8Array>(
    entries.map(([key, content]) => [plain(key), content]),
  );
  return ({ url, systemId, publicId }) => {
    const key = [url, systemId].map(plain).find((key) => byKey.has(key));
    if (key !== undefined) return { content: byKey.get(key)!, url: key };
    return publicId === null ? null : byKey.get(plain(publicId)) ?? null;
  };
}
