// The xml: attributes that an element takes over from ancestors that are left out (§2.4).

import { DOCUMENT, NO_NODE } from "../_rows.ts";
import type { Tree } from "../_tree.ts";

/** RFC 3986 appendix B. Each part keeps its delimiter, and the fragment is ignored. */
const URI_PARTS = /^([^:/?#]+:)?(\/\/[^/?#]*)?([^?#]*)(\?[^#]*)?/;

/** RFC 3986 §5.2.4, as Canonical XML 1.1 changes it: a relative path keeps its leading "../". */
function removeDotSegments(path: string): string {
  const absolute = path.startsWith("/");
  const kept: string[] = [];
  for (const segment of path.split("/")) {
    if (segment === "" || segment === ".") continue;
    if (segment !== "..") kept.push(segment);
    else if (kept.length > 0 && kept.at(-1) !== "..") kept.pop();
    else if (!absolute) kept.push(segment);
  }
  const isFolder = kept.length > 0 && /(^|\/)\.{0,2}$/.test(path);
  return (absolute ? "/" : "") + kept.join("/") + (isFolder ? "/" : "");
}

/** The "join-URI-References" function of Canonical XML 1.1 §2.4. The base may be relative. */
function joinUris(base: string, reference: string): string {
  const [, scheme, authority, path, query = ""] = URI_PARTS.exec(reference)!;
  const [, baseScheme = "", baseAuthority = "", basePath, baseQuery = ""] = URI_PARTS.exec(base)!;
  if (scheme !== undefined || authority !== undefined) {
    return (scheme ?? baseScheme) + (authority ?? "") + removeDotSegments(path) + query;
  }
  const start = baseScheme + baseAuthority;
  if (path === "") return start + basePath + (query || baseQuery);
  const folder = /(^|\/)\.\.$/.test(basePath) || (baseAuthority !== "" && basePath === "")
    ? `${basePath}/`
    : basePath.slice(0, basePath.lastIndexOf("/") + 1);
  return start + removeDotSegments(path.startsWith("/") ? path : folder + path) + query;
}

/**
 * The attributes to add to an element whose parent is left out, or to put in place of its own. A
 * null value takes one away.
 */
export function inheritedAttributes(
  tree: Tree,
  element: number,
  algorithm: "1.0" | "1.1",
  isWritten: (ancestor: number) => boolean,
): Map<string, string | null> {
  const inherited = new Map<string, string | null>();
  const seen = new Set<string>();
  const bases: string[] = [];
  let omitted = true;
  for (let row = element; row !== NO_NODE && tree.kind(row) !== DOCUMENT; row = tree.parent(row)) {
    omitted &&= row === element || !isWritten(row);
    for (let at = tree.firstAttribute(row); at !== NO_NODE; at = tree.nextSibling(at)) {
      const name = tree.name(at).qualified;
      if (algorithm === "1.1" && name === "xml:base" && omitted) bases.push(tree.value(at));
      const passes = algorithm === "1.0"
        ? name.startsWith("xml:")
        : name === "xml:lang" || name === "xml:space";
      if (passes && row !== element && !seen.has(name)) inherited.set(name, tree.value(at));
      seen.add(name);
    }
  }
  if (bases.length > 0) {
    inherited.set("xml:base", bases.reduce((joined, base) => joinUris(base, joined)) || null);
  }
  return inherited;
}
