// What both syntaxes are read into. Prefixes, inherited attributes, annotations and divisions are
// gone by then (RELAX NG §4.1 to §4.4 and §4.8 to §4.12).

import { XmlError, type XmlErrorInit } from "../../dom/_error.ts";
import { XMLNS_NAMESPACE } from "../../dom/_names.ts";
import { allTerms, isWildcard, type NameClass, type NameTerm } from "./_name_class.ts";

export const RELAXNG_NAMESPACE = "http://relaxng.org/ns/structure/1.0";
export const XSD_LIBRARY = "http://www.w3.org/2001/XMLSchema-datatypes";

/** How deep patterns may nest, counting those that references bring in. */
export const MAX_NESTING = 500;

/** The name under which a grammar keeps its start. No definition can have it. */
export const START = "";

/** One file of a schema. */
export interface SchemaFile {
  /** What an error says of a position in it. */
  locate(at: number): Partial<XmlErrorInit>;
}

/** Where a construct was written. */
export interface Origin {
  readonly file: SchemaFile;
  readonly at: number;
}

/** A mention of another file. */
export interface Reference extends Origin {
  readonly href: string;
  readonly base: string | null;
  /** The namespace that the file inherits. */
  readonly namespace: string;
  /** What the file holds, once it is loaded. */
  target: Syntax | null;
}

/** A datatype, by its library's URI and its name. */
export interface TypeName extends Origin {
  readonly library: string;
  readonly type: string;
}

export interface Parameter extends Origin {
  readonly name: string;
  readonly value: string;
}

/** What a prefix, or "" for the default, means where a value stands. */
export type NamespaceOf = (prefix: string) => string | null;

/** A pattern as written. */
export type Syntax =
  & Origin
  & (
    | { kind: "element" | "attribute"; names: NameClass; content: Syntax }
    | { kind: "group" | "interleave" | "choice"; items: Syntax[] }
    | { kind: "optional" | "zeroOrMore" | "oneOrMore" | "list" | "mixed"; content: Syntax }
    | { kind: "ref" | "parentRef"; name: string }
    | { kind: "empty" | "text" | "notAllowed" }
    | { kind: "value"; text: string; namespaceOf: NamespaceOf } & TypeName
    | { kind: "data"; parameters: Parameter[]; except: Syntax | null } & TypeName
    | { kind: "externalRef" } & Reference
    | { kind: "grammar"; components: Component[] }
  );

export interface Definition extends Origin {
  readonly kind: "define";
  readonly name: string;
  readonly combine: "choice" | "interleave" | null;
  readonly content: Syntax;
}

export interface Include extends Reference {
  readonly kind: "include";
  overrides: Component[];
}

export type Component = Definition | Include;

/** What a reader makes of a file. */
export interface Parsed {
  readonly pattern: Syntax;
  readonly references: readonly Reference[];
}

/** The error that refuses a schema. */
export function schemaError(
  { file, at }: Origin,
  code: string,
  reason: string,
  details?: XmlErrorInit["details"],
): XmlError {
  return new XmlError(reason, { ...file.locate(at), code, domain: "schema", details });
}

/** The error for patterns that nest beyond {@linkcode MAX_NESTING}. */
export function nestingError(origin: Origin): XmlError {
  return schemaError(origin, "schema-too-deep", `The schema nests more than ${MAX_NESTING} deep`);
}

/** RELAX NG cites the second edition of XML 1.0, in which no name starts with a combining mark. */
export function startsWithMark(name: string): boolean {
  return name.charCodeAt(0) >= 0x80 && /^\p{M}/u.test(name);
}

/** §3: a datatype library is empty, or an absolute URI with no fragment. */
export function checkLibrary(origin: Origin, uri: string): string {
  if (uri === "" || /^[a-z][a-z0-9+.-]*:(?:[^%#]|%[0-9a-f]{2})+$/i.test(uri)) return uri;
  const reason = `Datatype library "${uri}" must be an absolute URI with no fragment`;
  throw schemaError(origin, "invalid-uri", reason, { value: uri });
}

/** The class of one name. */
export function singleName(namespace: string, local: string): NameClass {
  return [{ namespace, local, except: [] }];
}

/** The names of a namespace, or with null all names, but for some (§4.16). */
export function wildcard(origin: Origin, namespace: string | null, except: NameClass): NameClass {
  const isAsWide = (term: NameTerm): boolean =>
    namespace === null ? term.namespace === null : isWildcard(term);
  if (allTerms(except).some(isAsWide)) {
    const reason = namespace === null
      ? '"anyName" cannot be an exception to "anyName"'
      : 'Only single names can be exceptions to "nsName"';
    throw schemaError(origin, "invalid-name-class", reason);
  }
  return [{ namespace, local: null, except }];
}

/** §4.16: whether an attribute of this name would be a namespace declaration. */
export function declaresNamespace(namespace: string | null, local: string | null): boolean {
  // The specification spells this namespace without its final slash.
  return namespace === "http://www.w3.org/2000/xmlns" || namespace === XMLNS_NAMESPACE ||
    (namespace === "" && local === "xmlns");
}
