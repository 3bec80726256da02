// Keeps what an included element inherited where it came from (XInclude 1.0 §4.5).

import type { Dtd, EntityDeclaration, NotationDeclaration } from "../../dom/_declarations.ts";
import { XML_NAMESPACE, XMLNS_NAMESPACE } from "../../dom/_names.ts";
import { ATTRIBUTE, NO_NODE } from "../../dom/_rows.ts";
import type { Tree } from "../../dom/_tree.ts";
import { resolveUrl } from "../../dom/_url.ts";
import { findAttribute } from "../../dom/node/_attributes.ts";
import { baseOf, declarationsOf, lookupNamespace } from "../../dom/node/_scope.ts";
import { attributeOf } from "../_elements.ts";
import { XINCLUDE_NAMESPACE } from "./_directive.ts";

/** A row and its tree. */
export interface Site {
  readonly tree: Tree;
  readonly row: number;
}

function setAttribute({ tree, row }: Site, namespace: string, name: string, value: string): void {
  const existing = findAttribute(tree, row, name);
  if (existing !== NO_NODE) return tree.setValue(existing, value);
  const attribute = tree.create(ATTRIBUTE, tree.info.names.intern(namespace, name).id);
  tree.store(attribute, value);
  tree.insert(row, attribute);
}

/** A reference that leads from `base` to `url`: a relative one, if there is one. */
function relativeTo(base: string | null, url: string): string {
  if (base === null) return url;
  const folders = base.split("/").slice(0, -1);
  const segments = url.split("/");
  let shared = 0;
  while (shared < segments.length - 1 && folders[shared] === segments[shared]) shared++;
  const reference = "../".repeat(folders.length - shared) + segments.slice(shared).join("/");
  return resolveUrl(reference, base) === url ? reference : url;
}

/** §4.5.5. With `inFolder` false, a base that differs only in its file name is left out. */
export function fixBase(source: Site, copy: Site, parent: Site, inFolder: boolean): void {
  const base = baseOf(source.tree, source.row);
  const around = baseOf(parent.tree, parent.row);
  if (base === null) return;
  const reference = relativeTo(around, base);
  const needed = base !== around && (inFolder || reference.includes("/"));
  if (needed || findAttribute(copy.tree, copy.row, "xml:base") !== NO_NODE) {
    setAttribute(copy, XML_NAMESPACE, "xml:base", reference);
  }
}

function languageOf({ tree, row }: Site): string {
  for (; row !== NO_NODE; row = tree.parent(row)) {
    const language = attributeOf(tree, row, "xml:lang");
    if (language !== null) return language;
  }
  return "";
}

/** §4.5.6. */
export function fixLanguage(source: Site, copy: Site, parent: Site): void {
  const language = languageOf(source);
  if (language.toLowerCase() === languageOf(parent).toLowerCase()) return;
  setAttribute(copy, XML_NAMESPACE, "xml:lang", language);
}

/** §4.5.4. Values may use any prefix that was in scope, so the copy declares those too. */
export function fixNamespaces({ tree, row }: Site, copy: Site, parent: Site): void {
  const seen = new Set(declarationsOf(tree, row).keys());
  while ((row = tree.parent(row)) !== NO_NODE) {
    for (const [prefix, namespace] of declarationsOf(tree, row)) {
      if (seen.size === seen.add(prefix).size || namespace === "") continue;
      if (namespace === XINCLUDE_NAMESPACE) continue;
      // The root element that an include gives way to takes its declarations with it.
      const inherits = parent.tree.parent(parent.row) !== NO_NODE;
      if (inherits && lookupNamespace(parent.tree, parent.row, prefix) === namespace) continue;
      setAttribute(copy, XMLNS_NAMESPACE, prefix === null ? "xmlns" : `xmlns:${prefix}`, namespace);
    }
  }
}

/** A declaration that an attribute's value can name. */
export type Named = EntityDeclaration | NotationDeclaration;

export function findNamed(dtd: Dtd | null, kind: Named["kind"], name: string): Named | undefined {
  if (kind === "entity") return dtd?.entity(name);
  return dtd?.notations.get(name) ?? dtd?.external?.notations.get(name);
}

/** §4.5.1 and §4.5.2: the unparsed entities and notations that an attribute refers to. */
export function namedBy(tree: Tree, attribute: number, dtd: Dtd): Named[] {
  const element = tree.name(tree.parent(attribute)).qualified;
  const name = tree.name(attribute).qualified;
  const { type } = dtd.attributes.get(element)?.get(name) ??
    dtd.external?.attributes.get(element)?.get(name) ?? {};
  if (type !== "ENTITY" && type !== "ENTITIES" && type !== "NOTATION") return [];
  return tree.value(attribute).split(" ").flatMap((value) => {
    const entity = type === "NOTATION" ? undefined : dtd.entity(value);
    const notation = type === "NOTATION" ? value : entity?.notation;
    return notation ? [entity, findNamed(dtd, "notation", notation)] : [];
  }).filter((named) => named !== undefined);
}

/** Whether two declarations of one name stand for the same thing. */
export function isSame(a: Named, b: Named): boolean {
  if (a.publicId !== b.publicId) return false;
  if (a.kind !== "entity" || b.kind !== "entity") return a.systemId === b.systemId;
  const urlOf = ({ systemId, base }: EntityDeclaration): string => resolveUrl(systemId!, base);
  return a.notation === b.notation && (a.systemId === b.systemId || urlOf(a) === urlOf(b));
}

/** Adds a declaration to the internal subset of a document, if it has a document type. */
export function declare(tree: Tree, named: Named): void {
  const base = tree.info.url;
  for (const [row, dtd] of tree.doctypes) {
    if (tree.parent(row) === NO_NODE) continue;
    if (named.kind === "entity") {
      const systemId = relativeTo(base, resolveUrl(named.systemId!, named.base));
      dtd.entities.set(named.name, named = { ...named, systemId, base, external: false });
    } else dtd.notations.set(named.name, named = { ...named, external: false });
    dtd.declarations.push(named);
    // The source no longer shows all of the subset, so it must not be written back.
    dtd.internalSubset = null;
    tree.setName(row, tree.name(row).id);
  }
}
