import type { AttributeType, ContentSpec } from "../../dom/_declarations.ts";

/** Where an event's markup begins. The parser reuses the object: read it during the call. */
export interface SaxPosition {
  /** The line, from 1; 0 if there is none. Inside an internal entity, that of the reference. */
  readonly line: number;
  /** The column in code points, from 1; 0 if there is none. */
  readonly column: number;
}

/** The name of an element or attribute. */
export interface SaxName {
  /** The name as written, with its prefix. */
  readonly name: string;
  /** The name without its prefix. */
  readonly localName: string;
  /** The prefix, if it has one. */
  readonly prefix: string | null;
  /** The namespace, if it is in one. */
  readonly namespaceURI: string | null;
}

/** An attribute. Namespace declarations are attributes too, as in the DOM. */
export interface SaxAttribute extends SaxName {
  /** The normalized value. */
  readonly value: string;
  /** False if the value is a default from the DTD. */
  readonly specified: boolean;
}

/** A start tag. */
export interface SaxElement extends SaxName {
  /** The attributes, in the order of the tag. */
  readonly attributes: readonly SaxAttribute[];
  /** Whether it was written `<a/>`. An `endElement` follows all the same. */
  readonly selfClosing: boolean;
}

/** A namespace declaration. */
export interface SaxNamespace {
  /** The prefix; null for the default namespace. */
  readonly prefix: string | null;
  /** The namespace; null if the declaration takes it away. */
  readonly namespaceURI: string | null;
}

/** The XML declaration. */
export interface SaxDeclaration {
  /** The XML version. */
  readonly version: string;
  /** The encoding, as spelled. */
  readonly encoding: string | null;
  /** What `standalone` says, if it is there. */
  readonly standalone: boolean | null;
}

/** The document type declaration. */
export interface SaxDoctype {
  /** The name of the root element. */
  readonly name: string;
  /** The public identifier. */
  readonly publicId: string | null;
  /** The system identifier. */
  readonly systemId: string | null;
  /** The text between the brackets. */
  readonly internalSubset: string | null;
}

/** A processing instruction. */
export interface SaxInstruction {
  /** Its target. */
  readonly target: string;
  /** What follows the target. */
  readonly data: string;
}

/** An element type declaration. */
export interface SaxElementDecl {
  /** The element. */
  readonly name: string;
  /** What it may hold. */
  readonly content: ContentSpec;
}

/** The declaration of one attribute. */
export interface SaxAttributeDecl {
  /** The element that has it. */
  readonly element: string;
  /** The attribute. */
  readonly name: string;
  /** Its type. */
  readonly dataType: AttributeType;
  /** The choices of a `NOTATION` type or an enumeration. */
  readonly values: readonly string[];
  /** The keyword before the default, if any. */
  readonly mode: "#REQUIRED" | "#IMPLIED" | "#FIXED" | null;
  /** The default, normalized. */
  readonly value: string | null;
}

/** A notation declaration. */
export interface SaxNotationDecl {
  /** What it declares. */
  readonly name: string;
  /** The public identifier. */
  readonly publicId: string | null;
  /** The system identifier, as written. */
  readonly systemId: string | null;
}

/** An entity declaration. */
export interface SaxEntityDecl extends SaxNotationDecl {
  /** Whether it is a parameter entity. */
  readonly parameter: boolean;
  /** The replacement text of an internal entity. */
  readonly value: string | null;
  /** The notation of an unparsed entity. */
  readonly notation: string | null;
}

/** Receives events. Every method is optional, and all but the position may be kept. */
export interface SaxHandler {
  /** The first event. */
  startDocument?(at: SaxPosition): void;
  /** The last event. It comes only if the whole input is well-formed. */
  endDocument?(at: SaxPosition): void;
  /** The XML declaration. */
  xmlDeclaration?(declaration: SaxDeclaration, at: SaxPosition): void;
  /** The document type. The declarations that count, of both subsets, follow it. */
  doctype?(doctype: SaxDoctype, at: SaxPosition): void;
  /** `<!ELEMENT …>`. */
  elementDecl?(declaration: SaxElementDecl, at: SaxPosition): void;
  /** One attribute of an `<!ATTLIST …>`. */
  attributeDecl?(declaration: SaxAttributeDecl, at: SaxPosition): void;
  /** `<!ENTITY …>`. */
  entityDecl?(declaration: SaxEntityDecl, at: SaxPosition): void;
  /** `<!NOTATION …>`. */
  notationDecl?(declaration: SaxNotationDecl, at: SaxPosition): void;
  /** Comes before the `startElement` of the element that has the declaration. */
  startNamespace?(namespace: SaxNamespace, at: SaxPosition): void;
  /** Comes after that element's `endElement`. */
  endNamespace?(namespace: SaxNamespace, at: SaxPosition): void;
  /** A start tag or an empty-element tag. */
  startElement?(element: SaxElement, at: SaxPosition): void;
  /** The end of an element. */
  endElement?(element: SaxName, at: SaxPosition): void;
  /** Text. It is split only at the DTD's entities and where it is longer than 64 kB. */
  text?(text: string, at: SaxPosition): void;
  /** A CDATA section. A handler without this method gets it as `text`. */
  cdata?(text: string, at: SaxPosition): void;
  /** A comment outside the DTD. */
  comment?(text: string, at: SaxPosition): void;
  /** A processing instruction outside the DTD. */
  processingInstruction?(instruction: SaxInstruction, at: SaxPosition): void;
  /** The events of an entity's content follow. */
  startEntity?(name: string, at: SaxPosition): void;
  /** The end of an entity's content. */
  endEntity?(name: string, at: SaxPosition): void;
  /** A reference that is not expanded: its entity was not read, or `expandEntities` is false. */
  entityReference?(name: string, at: SaxPosition): void;
}
