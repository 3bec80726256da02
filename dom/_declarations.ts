import type { Place, XmlError } from "./_error.ts";

/** What every markup declaration has. */
export interface DeclarationBase {
  /** What it declares. */
  readonly name: string;
  /** Whether it is in the external subset or a parameter entity (XML 1.0 §2.9). */
  readonly external: boolean;
  /** Finds where it stands, for errors. */
  readonly place: () => Place;
}

/** A part of a content model (XML 1.0 §3.2.1). Groups nest at most 256 deep. */
export type Particle =
  & { readonly occurs: "" | "?" | "*" | "+" }
  & (
    | { readonly type: "name"; readonly name: string }
    | { readonly type: "sequence" | "choice"; readonly items: readonly Particle[] }
  );

/** What an element may hold. `repeated` tells `(#PCDATA)*` from `(#PCDATA)`. */
export type ContentSpec =
  | { readonly type: "empty" | "any" }
  | { readonly type: "mixed"; readonly names: readonly string[]; readonly repeated: boolean }
  | { readonly type: "children"; readonly model: Particle };

/** `<!ELEMENT …>`. */
export interface ElementDeclaration extends DeclarationBase {
  /** The kind of declaration. */
  readonly kind: "element";
  /** What the element may hold. */
  readonly content: ContentSpec;
}

/** The type of an attribute (XML 1.0 §3.3.1). */
export type AttributeType =
  | "CDATA"
  | "ID"
  | "IDREF"
  | "IDREFS"
  | "ENTITY"
  | "ENTITIES"
  | "NMTOKEN"
  | "NMTOKENS"
  | "NOTATION"
  | "enumeration";

/** One attribute of an `<!ATTLIST …>`. */
export interface AttributeDeclaration extends DeclarationBase {
  /** The kind of declaration. */
  readonly kind: "attribute";
  /** The element that has it. */
  readonly element: string;
  /** Its type. */
  readonly type: AttributeType;
  /** The choices of a `NOTATION` type or an enumeration. */
  readonly values: readonly string[];
  /** The keyword before the default, if any. */
  readonly mode: "#REQUIRED" | "#IMPLIED" | "#FIXED" | null;
  /** The default, normalized. */
  readonly value: string | null;
  /** The default as written between its quotes. */
  readonly literal: string | null;
}

/** `<!ENTITY …>`. */
export interface EntityDeclaration extends DeclarationBase {
  /** The kind of declaration. */
  readonly kind: "entity";
  /** Whether it is a parameter entity. */
  readonly parameter: boolean;
  /** The replacement text of an internal entity (XML 1.0 §4.5). */
  readonly value: string | null;
  /** The value as written between its quotes. */
  readonly literal: string | null;
  /** The public identifier. */
  readonly publicId: string | null;
  /** The system identifier, as written. */
  readonly systemId: string | null;
  /** The notation of an unparsed entity. */
  readonly notation: string | null;
  /** The URL that the system identifier is relative to. */
  readonly base: string | null;
}

/** `<!NOTATION …>`. */
export interface NotationDeclaration extends DeclarationBase {
  /** The kind of declaration. */
  readonly kind: "notation";
  /** The public identifier. */
  readonly publicId: string | null;
  /** The system identifier. */
  readonly systemId: string | null;
}

/** Anything that a DTD subset lists. */
export type Declaration =
  | ElementDeclaration
  | AttributeDeclaration
  | EntityDeclaration
  | NotationDeclaration
  | { readonly kind: "comment"; readonly data: string }
  | { readonly kind: "instruction"; readonly target: string; readonly data: string };

/** One subset of a DTD. A document's internal subset leads to its external one. */
export class Dtd {
  name: string;
  publicId: string | null;
  systemId: string | null;
  /** The text between the brackets of the document type declaration. */
  internalSubset: string | null = null;
  /** Whether it was read with namespaces, which keep colons out of IDs and the like. */
  namespaces = true;
  /** The external subset, if it was read. Documents may share it, so it must not be changed. */
  external: Dtd | null = null;
  /** All that this subset holds, in order, with parameter entities expanded. Repeats are here too. */
  readonly declarations: Declaration[] = [];
  // The declarations that count: the first of each name.
  readonly elements: Map<string, ElementDeclaration> = new Map();
  readonly attributes: Map<string, Map<string, AttributeDeclaration>> = new Map();
  readonly entities: Map<string, EntityDeclaration> = new Map();
  readonly parameterEntities: Map<string, EntityDeclaration> = new Map();
  readonly notations: Map<string, NotationDeclaration> = new Map();
  /** Broken validity constraints that show only in the DTD's text, kept for a validator. */
  readonly validityErrors: XmlError[] = [];

  constructor(name: string, publicId: string | null, systemId: string | null) {
    this.name = name;
    this.publicId = publicId;
    this.systemId = systemId;
  }

  /** Whether this subset holds nothing that bears on the meaning of the external one. */
  isBare(): boolean {
    return this.validityErrors.length === 0 &&
      this.declarations.every(({ kind }) => kind === "comment" || kind === "instruction");
  }

  /** Finds a general entity in either subset. */
  entity(name: string): EntityDeclaration | undefined {
    return this.entities.get(name) ?? this.external?.entities.get(name);
  }

  /** Finds an element's declaration in either subset. */
  element(name: string): ElementDeclaration | undefined {
    return this.elements.get(name) ?? this.external?.elements.get(name);
  }

  /** Finds the attributes that either subset declares for an element. */
  attributesOf(element: string): ReadonlyMap<string, AttributeDeclaration> | undefined {
    const own = this.attributes.get(element);
    const external = this.external?.attributes.get(element);
    if (own === undefined || external === undefined) return own ?? external;
    return new Map([...own, ...[...external].filter(([name]) => !own.has(name))]);
  }
}
