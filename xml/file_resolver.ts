/**
 * A resolver for local files. It is the one XML module that touches the file system.
 *
 * @module
 */

import { existsSync, readFileSync, realpathSync, statSync } from "node:fs";
import { isAbsolute, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { hasScheme } from "../dom/_url.ts";
import type { Resolver } from "./_resolver.ts";

function pathOf(location: string | URL): string {
  const text = location.toString();
  return resolve(/^file:/i.test(text) ? fileURLToPath(text) : text);
}

function isInside(folder: string, path: string): boolean {
  const route = relative(folder, path);
  return route !== ".." && !route.startsWith(`..${sep}`) && !isAbsolute(route);
}

/** A system identifier is a URI, but people write both `a b.dtd` and `a%20b.dtd`. */
function unescapePath(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}

/**
 * Makes a resolver that reads files inside the given folders and their subfolders. A file that is
 * missing, or that `..` or a symbolic link puts outside them, is an error. Other kinds of URL are
 * left unread.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { fileResolver } from "@tagwire/tagwire/xml/file-resolver";
 * import { parse } from "@tagwire/tagwire/xml/parse";
 *
 * const folder = Deno.makeTempDirSync();
 * Deno.writeTextFileSync(`${folder}/name.txt`, "Ada");
 * const doc = parse(`<!DOCTYPE p [<!ENTITY name SYSTEM "name.txt">]><p>&name;</p>`, {
 *   url: `${folder}/letter.xml`,
 *   resolver: fileResolver([folder]),
 * });
 * assert.equal(doc.documentElement!.textContent, "Ada");
 * Deno.removeSync(folder, { recursive: true });
 * ```
 *
 * @param folders Paths or `file:` URLs.
 */
export function fileResolver(folders: string | URL | readonly (string | URL)[]): Resolver {
  const roots = [folders].flat().map(pathOf);
  if (roots.length === 0) throw new TypeError("A file resolver needs at least one folder");
  // Looked up only when needed, since each look-up needs permission to read.
  const holdsReally = (root: string, path: string): boolean =>
    isInside(root, path) || (existsSync(root) && isInside(realpathSync(root), path));
  const outside = (): Error => new Error(`it is outside the allowed folders: ${roots.join(", ")}`);
  return ({ url }) => {
    if (hasScheme(url) && !/^file:/i.test(url)) return null;
    const spellings = [url, hasScheme(url) ? url : unescapePath(url)].map(pathOf);
    const allowed = spellings.filter((path) => roots.some((root) => holdsReally(root, path)));
    const found = allowed.find((path) => statSync(path, { throwIfNoEntry: false }) !== undefined);
    if (found === undefined) {
      throw allowed.length < spellings.length ? outside() : new Error("there is no such file");
    }
    const path = realpathSync(found);
    if (!roots.some((root) => holdsReally(root, path))) throw outside();
    if (!statSync(path).isFile()) throw new Error("it is not a regular file");
    return readFileSync(path);
  };
}
