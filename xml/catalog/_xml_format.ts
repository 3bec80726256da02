// Reads an OASIS XML catalog (XML Catalogs 1.1 §6.5).

import { XmlError } from "../../dom/_error.ts";
import { DOCUMENT_ROW, ELEMENT, NO_NODE } from "../../dom/_rows.ts";
import type { Tree } from "../../dom/_tree.ts";
import { attributeOf, placeOf } from "../_elements.ts";
import { type CatalogFile, type Entry, type Locator, normalize } from "./_entries.ts";

const CATALOG_NAMESPACE = "urn:oasis:names:tc:entity:xmlns:xml:catalog";

/** Each entry's element, its meaning, and the attributes that hold its key and its target. */
const ENTRY_TYPES: readonly (readonly [string, Entry["space"], Entry["rule"], string, string])[] = [
  ["public", "public", "exact", "publicId", "uri"],
  ["delegatePublic", "public", "delegate", "publicIdStartString", "catalog"],
  ["system", "system", "exact", "systemId", "uri"],
  ["rewriteSystem", "system", "rewrite", "systemIdStartString", "rewritePrefix"],
  ["systemSuffix", "system", "suffix", "systemIdSuffix", "uri"],
  ["delegateSystem", "system", "delegate", "systemIdStartString", "catalog"],
  ["uri", "uri", "exact", "name", "uri"],
  ["rewriteURI", "uri", "rewrite", "uriStartString", "rewritePrefix"],
  ["uriSuffix", "uri", "suffix", "uriSuffix", "uri"],
  ["delegateURI", "uri", "delegate", "uriStartString", "catalog"],
];

/** What an entry inherits from the elements around it. */
interface Scope {
  readonly base: string | null;
  readonly overrides: boolean;
}

function scopeAt(tree: Tree, row: number, outer: Scope, locate: Locator): Scope {
  const base = attributeOf(tree, row, "xml:base");
  const prefer = attributeOf(tree, row, "prefer");
  return {
    base: base === null ? outer.base : locate(base, outer.base),
    overrides: prefer === null ? outer.overrides : prefer === "public",
  };
}

/** Reads the entries. One that lacks an attribute is left out, with a warning. */
export function readXmlCatalog(
  tree: Tree,
  overrides: boolean,
  locate: Locator,
  warn: (warning: XmlError) => void,
): CatalogFile {
  const file: CatalogFile = { entries: [], next: [] };
  const scopes = new Map<number, Scope>([[DOCUMENT_ROW, { base: tree.info.url, overrides }]]);
  const complain = (row: number, reason: string): void => {
    const init = { code: "invalid-catalog", domain: "catalog", level: "warning" } as const;
    warn(new XmlError(reason, { ...init, ...placeOf(tree, row) }));
  };
  const required = (row: number, name: string): string | null => {
    const value = attributeOf(tree, row, name);
    if (value === null) complain(row, `Catalog entry "${tree.name(row).local}" lacks "${name}"`);
    return value;
  };
  for (let row = DOCUMENT_ROW; (row = tree.following(row, DOCUMENT_ROW)) !== NO_NODE;) {
    const outer = scopes.get(tree.parent(row));
    if (outer === undefined || tree.kind(row) !== ELEMENT) continue;
    const { namespace, local } = tree.name(row);
    if (
      tree.parent(row) === DOCUMENT_ROW && (namespace !== CATALOG_NAMESPACE || local !== "catalog")
    ) {
      complain(row, `The root of a catalog must be "catalog" in namespace "${CATALOG_NAMESPACE}"`);
      break;
    }
    if (namespace !== CATALOG_NAMESPACE) continue;
    const scope = scopeAt(tree, row, outer, locate);
    const type = ENTRY_TYPES.find(([name]) => name === local);
    if (type !== undefined) {
      const [, space, rule, keyName, targetName] = type;
      const [key, target] = [required(row, keyName), required(row, targetName)];
      if (key === null || target === null) continue;
      const mapping = { key: normalize(space, key), target: locate(target, scope.base) };
      file.entries.push({ space, rule, ...mapping, overrides: scope.overrides });
    } else if (local === "nextCatalog") {
      const next = required(row, "catalog");
      if (next !== null) file.next.push(locate(next, scope.base));
    } else if (local === "catalog" || local === "group") scopes.set(row, scope);
    else complain(row, `A catalog has no entry of type "${local}"`);
  }
  return file;
}
