// A document type declaration, laid out as libxml2 does it.

import { collapseSpaces, isBlank } from "../_chars.ts";
import type {
  AttributeDeclaration,
  ContentSpec,
  Declaration,
  Dtd,
  EntityDeclaration,
  Particle,
} from "../_declarations.ts";
import { normalizeLineEnds } from "../_source.ts";
import { type EscapeOptions, Escaper, IN_LITERAL, refuse } from "./_escape.ts";
import { commentMarkup, instructionMarkup, type Literal, valueWithReferences } from "./_markup.ts";

const IN_DEFAULT = { "&": "&#38;", "<": "&lt;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;" };
const IN_ENTITY_VALUE = { "%": "&#37;", "&": "&#38;", "\r": "&#13;" };

/** What writing a DTD needs to know. */
export interface DoctypeOptions extends EscapeOptions {
  /** Checks the data of comments and processing instructions. */
  literal: Literal;
  /** Whether attribute defaults are written with their entities expanded. */
  expandsDefaults?: boolean;
}

/** Puts a text in the quotes that it does not hold. If it has both, `quote` stands for `"`. */
function quoted(text: string, quote: string): string {
  if (!text.includes('"')) return `"${text}"`;
  return text.includes("'") ? `"${text.replaceAll('"', quote)}"` : `'${text}'`;
}

/** XML 1.0 §4.2.2. */
function externalId(publicId: string | null, systemId: string | null): string {
  if (publicId !== null && /[^-a-zA-Z0-9 \r\n'()+,./:=?;!*#@$_%]/.test(publicId)) {
    refuse("invalid-doctype", `Cannot write the public identifier "${publicId}": XML forbids it`);
  }
  if (systemId?.includes('"') && systemId.includes("'")) {
    refuse("invalid-doctype", "Cannot write a system identifier that holds both kinds of quote");
  }
  const system = systemId === null ? "" : ` ${quoted(systemId, "")}`;
  return publicId !== null ? ` PUBLIC "${publicId}"${system}` : system && ` SYSTEM${system}`;
}

function isOptional({ occurs }: Particle): boolean {
  return occurs === "?" || occurs === "*";
}

/** A choice whose items `from` on are not optional, down through each last item; or itself. */
function withRequiredItems(particle: Particle, from = 0): Particle {
  if (particle.type !== "choice") return particle;
  const items = particle.items.map((item, i): Particle =>
    i >= from && isOptional(item) ? { ...item, occurs: "" } : item
  );
  items.push(withRequiredItems(items.pop()!));
  return items.every((item, i) => item === particle.items[i]) ? particle : { ...particle, items };
}

/** An equivalent model with no group of one, and no optional item in a repeated choice. */
function simplified(particle: Particle): Particle {
  if (particle.type === "name") return particle;
  const { occurs } = particle;
  const items = particle.items.map(simplified);
  const inner: Particle = items.length === 1 ? items[0] : { ...particle, items, occurs: "" };
  if (occurs === "") return inner;
  if (occurs === "?") return { ...inner, occurs: "*+".includes(inner.occurs || "?") ? "*" : "?" };
  // Under "+", libxml2 looks only at the last two items.
  const required = withRequiredItems(inner, occurs === "+" ? items.length - 2 : 0);
  return { ...required, occurs: isOptional(inner) || required !== inner ? "*" : occurs };
}

function particleText(particle: Particle, parent: Particle | null): string {
  const { type, occurs } = particle;
  const text = type === "name"
    ? particle.name
    : particle.items.map((item) => particleText(item, particle))
      .join(type === "choice" ? " | " : " , ");
  const bare = parent !== null && (type === "name" || (type === parent.type && occurs === ""));
  return bare ? text + occurs : `(${text})${occurs}`;
}

function contentText(content: ContentSpec): string {
  if (content.type === "children") return particleText(simplified(content.model), null);
  if (content.type !== "mixed") return content.type.toUpperCase();
  return `(${["#PCDATA", ...content.names].join(" | ")})${content.repeated ? "*" : ""}`;
}

function attributeText(declaration: AttributeDeclaration, options: DoctypeOptions): string {
  const { element, name, type, values, mode, value, literal } = declaration;
  const parts = [element, name];
  if (type !== "enumeration") parts.push(type);
  if (values.length > 0) parts.push(`(${values.join(" | ")})`);
  if (mode !== null) parts.push(mode);
  if (value !== null) {
    const escaper = new Escaper(IN_DEFAULT, options);
    const text = literal === null || options.expandsDefaults
      ? escaper.escape(value)
      : valueWithReferences(literal, escaper, (entity) => `&${entity};`);
    parts.push(quoted(type === "CDATA" ? text : collapseSpaces(text), "&quot;"));
  }
  return parts.join(" ");
}

function entityText(declaration: EntityDeclaration, options: DoctypeOptions): string {
  const { name, parameter, value, literal, publicId, systemId, notation } = declaration;
  const start = parameter ? `% ${name}` : name;
  if (value === null) {
    return start + externalId(publicId, systemId) + (notation === null ? "" : ` NDATA ${notation}`);
  }
  // XML 1.0 §2.8: in the internal subset, no value refers to a parameter entity.
  const text = literal === null || literal.includes("%")
    ? new Escaper(IN_ENTITY_VALUE, options).escape(value)
    : new Escaper(IN_LITERAL, options).escape(normalizeLineEnds(literal, options.xml11 ?? false));
  return `${start} ${quoted(text, "&#34;")}`;
}

function declarationMarkup(item: Declaration, options: DoctypeOptions): string {
  switch (item.kind) {
    case "comment":
      return commentMarkup(item.data, options.literal);
    case "instruction":
      return instructionMarkup(item.target, item.data, options.literal);
    case "element":
      return `<!ELEMENT ${item.name} ${contentText(item.content)}>\n`;
    case "attribute":
      return `<!ATTLIST ${attributeText(item, options)}>\n`;
    case "entity":
      return `<!ENTITY ${entityText(item, options)}>\n`;
    case "notation":
      return `<!NOTATION ${item.name}${externalId(item.publicId, item.systemId)} >\n`;
  }
}

/** An internal subset, from the first declaration of each name. Notations come first. */
export function subsetMarkup(dtd: Dtd, options: DoctypeOptions): string {
  const seen = new Set<string>();
  const items = dtd.declarations.filter((item) => {
    if (!("name" in item)) return true;
    const owner = item.kind === "attribute" ? item.element : "parameter" in item && item.parameter;
    const key = `${item.kind} ${owner} ${item.name}`;
    return !seen.has(key) && seen.add(key);
  });
  const notations = items.filter(({ kind }) => kind === "notation");
  const others = items.filter(({ kind }) => kind !== "notation");
  const markup = [...notations, ...others].map((item) => declarationMarkup(item, options));
  return markup.length === 0 ? "" : `\n${markup.join("")}`;
}

/** Whether the internal subset refers to a parameter entity, which its declarations do not show. */
export function usesParameterEntities({ internalSubset }: Dtd): boolean {
  const parts = internalSubset?.match(/<!--.*?-->|<\?.*?\?>|"[^"]*"|'[^']*'|%(?=\S)/gs);
  return parts?.includes("%") ?? false;
}

/** The parts of an internal subset (XML 1.0 §2.8). The group is the name of a general entity. */
const SUBSET_PART =
  /[ \t\r\n]+|%[^\s<>;]+;|<!--.*?-->|<\?.*?\?>|<!(?:ENTITY\s+([^\s%<>"']+)\s|(?=[AEN]))[^"'<>]*(?:(?:"[^"]*"|'[^']*')[^"'<>]*)*>/gsy;

/**
 * The general entities of an internal subset that was given as text and never parsed, or null for
 * any other. A text that is not a row of declarations is refused.
 */
export function unparsedSubsetEntities({ internalSubset, declarations }: Dtd): Set<string> | null {
  if (declarations.length > 0 || isBlank(internalSubset ?? "")) return null;
  const parts = [...internalSubset!.matchAll(SUBSET_PART)];
  if (parts.reduce((length, [text]) => length + text.length, 0) < internalSubset!.length) {
    refuse("invalid-doctype", "Cannot write the internal subset: it holds more than declarations");
  }
  return new Set(parts.map(([, name]) => name));
}

/** A document type declaration around the text of its internal subset. */
export function doctypeMarkup(dtd: Dtd, subset: string, options: EscapeOptions): string {
  // A public identifier cannot stand alone here.
  const id = externalId(dtd.publicId, dtd.systemId ?? (dtd.publicId === null ? null : ""));
  const markup = `<!DOCTYPE ${dtd.name}${id}${subset === "" ? "" : ` [${subset}]`}>`;
  return new Escaper(IN_LITERAL, options).literal(markup, "the document type declaration");
}
