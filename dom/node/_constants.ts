import { setUp } from "./_set_up.ts";

/**
 * The constants that the `Node` class and every node have.
 *
 * @ignore
 */
export class NodeConstants {
  /** The `nodeType` of an element. */
  static readonly ELEMENT_NODE = 1;
  /** The `nodeType` of an attribute. */
  static readonly ATTRIBUTE_NODE = 2;
  /** The `nodeType` of text. */
  static readonly TEXT_NODE = 3;
  /** The `nodeType` of a CDATA section. */
  static readonly CDATA_SECTION_NODE = 4;
  /** The `nodeType` of an entity reference. */
  static readonly ENTITY_REFERENCE_NODE = 5;
  /** The `nodeType` of a declared entity. */
  static readonly ENTITY_NODE = 6;
  /** The `nodeType` of a processing instruction. */
  static readonly PROCESSING_INSTRUCTION_NODE = 7;
  /** The `nodeType` of a comment. */
  static readonly COMMENT_NODE = 8;
  /** The `nodeType` of a document. */
  static readonly DOCUMENT_NODE = 9;
  /** The `nodeType` of a document type. */
  static readonly DOCUMENT_TYPE_NODE = 10;
  /** The `nodeType` of a fragment. */
  static readonly DOCUMENT_FRAGMENT_NODE = 11;
  /** The `nodeType` of a declared notation. */
  static readonly NOTATION_NODE = 12;
  /** The nodes have different roots. */
  static readonly DOCUMENT_POSITION_DISCONNECTED = 1;
  /** The other node comes first. */
  static readonly DOCUMENT_POSITION_PRECEDING = 2;
  /** The other node comes later. */
  static readonly DOCUMENT_POSITION_FOLLOWING = 4;
  /** The other node is an ancestor. */
  static readonly DOCUMENT_POSITION_CONTAINS = 8;
  /** The other node is a descendant. */
  static readonly DOCUMENT_POSITION_CONTAINED_BY = 16;
  /** The order is arbitrary. */
  static readonly DOCUMENT_POSITION_IMPLEMENTATION_SPECIFIC = 32;

  /** The `nodeType` of an element. */
  declare readonly ELEMENT_NODE: 1;
  /** The `nodeType` of an attribute. */
  declare readonly ATTRIBUTE_NODE: 2;
  /** The `nodeType` of text. */
  declare readonly TEXT_NODE: 3;
  /** The `nodeType` of a CDATA section. */
  declare readonly CDATA_SECTION_NODE: 4;
  /** The `nodeType` of an entity reference. */
  declare readonly ENTITY_REFERENCE_NODE: 5;
  /** The `nodeType` of a declared entity. */
  declare readonly ENTITY_NODE: 6;
  /** The `nodeType` of a processing instruction. */
  declare readonly PROCESSING_INSTRUCTION_NODE: 7;
  /** The `nodeType` of a comment. */
  declare readonly COMMENT_NODE: 8;
  /** The `nodeType` of a document. */
  declare readonly DOCUMENT_NODE: 9;
  /** The `nodeType` of a document type. */
  declare readonly DOCUMENT_TYPE_NODE: 10;
  /** The `nodeType` of a fragment. */
  declare readonly DOCUMENT_FRAGMENT_NODE: 11;
  /** The `nodeType` of a declared notation. */
  declare readonly NOTATION_NODE: 12;
  /** The nodes have different roots. */
  declare readonly DOCUMENT_POSITION_DISCONNECTED: 1;
  /** The other node comes first. */
  declare readonly DOCUMENT_POSITION_PRECEDING: 2;
  /** The other node comes later. */
  declare readonly DOCUMENT_POSITION_FOLLOWING: 4;
  /** The other node is an ancestor. */
  declare readonly DOCUMENT_POSITION_CONTAINS: 8;
  /** The other node is a descendant. */
  declare readonly DOCUMENT_POSITION_CONTAINED_BY: 16;
  /** The order is arbitrary. */
  declare readonly DOCUMENT_POSITION_IMPLEMENTATION_SPECIFIC: 32;

  /** @internal */
  static readonly isSetUp: true = /* @__PURE__ */ setUp(() => {
    for (const [name, value] of Object.entries(this)) {
      Object.defineProperty(this.prototype, name, { value });
    }
  });
}
