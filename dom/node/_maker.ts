import type { NodeMaker } from "../_handles.ts";
import {
  ATTRIBUTE,
  CDATA,
  COMMENT,
  DOCUMENT_FRAGMENT,
  DOCUMENT_TYPE,
  ELEMENT,
  ENTITY_REFERENCE,
  PROCESSING_INSTRUCTION,
  TEXT,
} from "../_rows.ts";
import { Attr } from "./_attr.ts";
import { CDATASection, Comment, Text } from "./_character_data.ts";
import { XPathNamespace } from "./_dependent.ts";
import { DocumentType } from "./_doctype.ts";
import { Element } from "./_element.ts";
import { EntityReference } from "./_entity_reference.ts";
import { DocumentFragment } from "./_fragment.ts";
import { ProcessingInstruction } from "./_instruction.ts";

/** Makes the node objects of an XML document. */
export const XML_NODES: NodeMaker = {
  node(tree, row) {
    switch (tree.kind(row)) {
      case ELEMENT:
        return new Element(tree, row);
      case TEXT:
        return new Text(tree, row);
      case ATTRIBUTE:
        return new Attr(tree, row);
      case COMMENT:
        return new Comment(tree, row);
      case CDATA:
        return new CDATASection(tree, row);
      case PROCESSING_INSTRUCTION:
        return new ProcessingInstruction(tree, row);
      case ENTITY_REFERENCE:
        return new EntityReference(tree, row);
      case DOCUMENT_TYPE:
        return new DocumentType(tree, row);
      case DOCUMENT_FRAGMENT:
        return new DocumentFragment(tree, row);
    }
    throw new RangeError(`Row ${row} holds no node`);
  },
  namespaceNode: (element, prefix, uri) => new XPathNamespace(element as Element, prefix, uri),
};
