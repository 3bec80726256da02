// What the columns of a row can hold.

/** The link that leads nowhere. It is 0 so that fresh memory needs no filling. */
export const NO_NODE = 0;
/** The row of the document node, in a tree that has one. */
export const DOCUMENT_ROW = 1;

// Kinds. They equal the DOM's node types.
/** A row that is not in use. */
export const FREE = 0;
export const ELEMENT = 1;
/** An attribute. Namespace declarations are attributes too, in the xmlns namespace. */
export const ATTRIBUTE = 2;
export const TEXT = 3;
export const CDATA = 4;
/** A reference that was kept or could not be read. Its children are what it stands for. */
export const ENTITY_REFERENCE = 5;
export const PROCESSING_INSTRUCTION = 7;
export const COMMENT = 8;
export const DOCUMENT = 9;
export const DOCUMENT_TYPE = 10;
export const DOCUMENT_FRAGMENT = 11;
/** The type of the nodes on the namespace axis of XPath, which have no row of their own. */
export const NAMESPACE_NODE = 13;

const KINDS_WITH_VALUE = 1 << ATTRIBUTE | 1 << TEXT | 1 << CDATA | 1 << COMMENT |
  1 << PROCESSING_INSTRUCTION;

/** Whether rows of this kind have a value. */
export function hasValue(kind: number): boolean {
  return (KINDS_WITH_VALUE >> kind & 1) === 1;
}

// Flags.
/** The span holds character references or predefined entities. */
export const HAS_REFERENCES = 1;
/** The span holds line ends other than a line feed. */
export const HAS_LINE_ENDS = 2;
/** The span is an attribute value with tabs or line ends, which mean spaces. */
export const HAS_BREAKS = 4;
/** With any of these, the value differs from the bytes of the span. */
export const NEEDS_DECODING = HAS_REFERENCES | HAS_LINE_ENDS | HAS_BREAKS;
/** The value is a string in the side table, whatever the span holds. */
export const STORED = 8;
/** An attribute that the DTD supplied. Its span is empty, at its element. */
export const DEFAULTED = 16;
/** An attribute of type ID. */
export const IS_ID = 32;
/** An attribute whose span holds entity references that are to be written back as they are. */
export const KEEPS_REFERENCES = 64;
/** All or part of the row comes from an entity, and its span takes in the outermost reference. */
export const FROM_ENTITY = 128;
/** The row has a span: it was parsed, not made through the DOM. */
export const PARSED = 256;
/** The row's name, value, attributes or descendants have changed since it was parsed. */
export const EDITED = 512;
/** The span starts where the markup does, as that of an HTML attribute with no value. */
export const UNDELIMITED = 1024;
/** An entity reference whose entity was read, so that with no children it stands for nothing. */
export const WAS_READ = 2048;
