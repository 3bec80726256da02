// The events that come alike from text and from a tree.

import type { Declaration, Dtd } from "../../dom/_declarations.ts";
import { XMLNS_NAMESPACE } from "../../dom/_names.ts";
import { subsetMarkup } from "../../dom/serialize/_doctype.ts";
import type { SaxAttribute, SaxHandler, SaxNamespace, SaxPosition } from "./_handler.ts";

/** The namespace declarations among some attributes. */
export function namespacesIn(attributes: readonly SaxAttribute[]): SaxNamespace[] {
  return attributes.filter(({ namespaceURI }) => namespaceURI === XMLNS_NAMESPACE)
    .map(({ prefix, localName, value }) => ({
      prefix: prefix && localName,
      namespaceURI: value || null,
    }));
}

/** Emits a document type and then its declarations. */
export function emitDoctype(dtd: Dtd, handler: SaxHandler, at: SaxPosition): void {
  const { name, publicId, systemId } = dtd;
  const internalSubset = dtd.internalSubset ??
    (subsetMarkup(dtd, { literal: (text) => text }) || null);
  handler.doctype?.({ name, publicId, systemId, internalSubset }, at);
  const seen = new Set<string>();
  for (const declaration of [...dtd.declarations, ...dtd.external?.declarations ?? []]) {
    if (declaration.kind === "comment" || declaration.kind === "instruction") continue;
    const scope = "element" in declaration
      ? declaration.element
      : "parameter" in declaration && declaration.parameter;
    const key = `${declaration.kind} ${scope} ${declaration.name}`;
    if (seen.has(key)) continue;
    seen.add(key);
    const { line = 0, column = 0 } = declaration.place();
    emitDeclaration(declaration, handler, { line, column });
  }
}

function emitDeclaration(declaration: Declaration, handler: SaxHandler, at: SaxPosition): void {
  if (declaration.kind === "element") {
    handler.elementDecl?.({ name: declaration.name, content: declaration.content }, at);
  } else if (declaration.kind === "attribute") {
    const { element, name, type, values, mode, value } = declaration;
    handler.attributeDecl?.({ element, name, dataType: type, values, mode, value }, at);
  } else if (declaration.kind === "entity") {
    const { name, parameter, value, publicId, systemId, notation } = declaration;
    handler.entityDecl?.({ name, parameter, value, publicId, systemId, notation }, at);
  } else if (declaration.kind === "notation") {
    const { name, publicId, systemId } = declaration;
    handler.notationDecl?.({ name, publicId, systemId }, at);
  }
}
