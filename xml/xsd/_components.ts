// The components of XML Schema part 1 §2.2, as far as validation needs them.

import type { XmlError } from "../../dom/_error.ts";
import type { Name, NameTable } from "../../dom/_names.ts";
import { builtinType } from "../datatypes/_builtins.ts";
import type { SimpleType } from "../datatypes/_simple_type.ts";
import type { ContentModel } from "./_content_model.ts";
import type { SchemaNode } from "./_schema_node.ts";
import type { Path } from "./_selectors.ts";
import type { Wildcard } from "./_wildcards.ts";

export const XSD_NAMESPACE = "http://www.w3.org/2001/XMLSchema";
export const XSI_NAMESPACE = "http://www.w3.org/2001/XMLSchema-instance";

export type Method = "extension" | "restriction" | "substitution" | "list" | "union";

export type Type = SimpleType | ComplexType;

/** A default or fixed value. */
export interface ValueConstraint {
  readonly text: string;
  readonly fixed: boolean;
  /** Where it stands, which gives its prefixes their meaning. */
  readonly node: SchemaNode;
}

export interface AttributeDeclaration {
  readonly name: Name;
  readonly type: SimpleType;
  readonly value: ValueConstraint | null;
}

/** Its `value` is its own, or else that of the declaration. */
export interface AttributeUse extends AttributeDeclaration {
  readonly required: boolean;
  readonly node: SchemaNode;
}

export interface ElementDeclaration {
  readonly kind: "element";
  readonly name: Name;
  /** It is set late, since a type may hold the elements that have it. */
  type: Type;
  readonly nillable: boolean;
  readonly abstract: boolean;
  readonly block: readonly Method[];
  readonly final: readonly Method[];
  readonly value: ValueConstraint | null;
  readonly constraints: readonly IdentityConstraint[];
  /** The head of the substitution group that it joins. */
  readonly head: ElementDeclaration | null;
  /** The other elements that may stand in its place, with abstract ones: a restriction may name those. */
  substitutes: Map<Name, ElementDeclaration> | null;
  readonly node: SchemaNode;
}

export interface ModelGroup {
  readonly kind: "sequence" | "choice" | "all";
  readonly particles: readonly Particle[];
}

export type Leaf = ElementDeclaration | Wildcard;

export interface Particle {
  readonly min: number;
  readonly max: number;
  readonly term: Leaf | ModelGroup;
  /** It is null in `anyType`. */
  readonly node: SchemaNode | null;
}

/** The content type of §3.4.1. With neither a simple type nor a particle, it is empty. */
export interface Content {
  readonly simpleType: SimpleType | null;
  readonly particle: Particle | null;
  readonly mixed: boolean;
}

export interface ComplexType extends Content {
  readonly name: string | null;
  /** It is null in `anyType`. */
  readonly base: Type | null;
  readonly method: "extension" | "restriction";
  readonly abstract: boolean;
  readonly block: readonly Method[];
  readonly attributes: ReadonlyMap<Name, AttributeUse>;
  /** The attributes whose absence matters: they are required or have a value. */
  readonly expectedAttributes: readonly AttributeUse[];
  readonly attributeWildcard: Wildcard | null;
  /** The automaton of the particle. It is set once all substitution groups are known. */
  model: ContentModel | null;
}

export interface IdentityConstraint {
  readonly kind: "unique" | "key" | "keyref";
  readonly name: Name;
  /** The alternatives of the selector. */
  readonly selector: readonly Path[];
  readonly fields: readonly { readonly source: string; readonly paths: readonly Path[] }[];
  /** How far down the selector leads, and the fields to elements and to attributes. */
  readonly selectorReach: number;
  readonly elementReach: number;
  readonly attributeReach: number;
  /** What a keyref refers to. */
  readonly refer: IdentityConstraint | null;
}

/** A schema document that could not be read. That only matters once a definition is missed. */
export interface Unread {
  readonly namespace: string | null;
  readonly error: XmlError;
}

/** The top-level components. Their names have no prefix, and are all in `names`. */
export interface Schema {
  readonly names: NameTable;
  readonly anyType: ComplexType;
  readonly types: ReadonlyMap<Name, Type>;
  readonly elements: ReadonlyMap<Name, ElementDeclaration>;
  readonly attributes: ReadonlyMap<Name, AttributeDeclaration>;
  /** The target namespaces of its documents. */
  readonly namespaces: ReadonlySet<string | null>;
  readonly unread: readonly Unread[];
}

/** Sentences to end an error with, about the documents that a namespace lacks. */
export function explainUnread(unread: readonly Unread[], namespace: string | null): string {
  const entries = unread.filter((entry) => entry.namespace === namespace);
  return [...new Set(entries.map(({ error }) => `. ${error.reason}`))].join("");
}

export function findBuiltin(
  anyType: ComplexType,
  { namespace, local }: Pick<Name, "namespace" | "local">,
): Type | undefined {
  if (namespace !== XSD_NAMESPACE) return undefined;
  return local === "anyType" ? anyType : builtinType(local);
}

export function isComplex(type: Type): type is ComplexType {
  return "attributes" in type;
}

export function isGroup(term: Particle["term"]): term is ModelGroup {
  return term.kind !== "element" && term.kind !== "wildcard";
}

/** Quotes a name for an error. Its namespace is shown unless it is the one that goes without saying. */
export function showName(
  { namespace, local }: Pick<Name, "namespace" | "local">,
  usual: string | null = null,
): string {
  return namespace === usual ? `"${local}"` : `"{${namespace ?? ""}}${local}"`;
}

export function showType({ name }: Type): string {
  return name === null ? "an anonymous type" : `type "${name}"`;
}
