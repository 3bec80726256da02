import type { SaxHandler } from "../sax/_handler.ts";
import type { XmlWriter } from "../writer.ts";

/** A handler that writes the events it is given. */
export function writingHandler(writer: XmlWriter): SaxHandler {
  return {
    doctype: ({ name, ...identifiers }) => writer.doctype(name, identifiers),
    startElement({ name, namespaceURI, attributes }): void {
      writer.startElementNS(namespaceURI, name);
      for (const { name, namespaceURI, value } of attributes) {
        writer.attributeNS(namespaceURI, name, value);
      }
    },
    endElement: () => writer.endElement(),
    text: (text) => writer.text(text),
    cdata: (text) => writer.cdata(text),
    comment: (text) => writer.comment(text),
    processingInstruction: ({ target, data }) => writer.processingInstruction(target, data),
    entityReference: (name) => writer.entityReference(name),
  };
}
