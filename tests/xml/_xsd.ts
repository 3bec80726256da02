import { parse } from "../../xml/parse.ts";
import { compileXsd } from "../../xml/xsd.ts";

export const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';

/** A schema document. Its elements need no prefix, and `t:` is "urn:t". */
export function schemaOf(body, attributes = "") {
  const prefixed = body.replace(/<(\/?)(?=\w)/g, "<$1xs:");
  return `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:t" ${attributes}>${prefixed}</xs:schema>`;
}

/** The declaration of `r`, with the content of its complex type. */
export function root(content, constraints = "") {
  return `<element name="r"><complexType>${content}</complexType>${constraints}</element>`;
}

/** Compiles a schema's body, and gives a function from a document to its errors. */
export function checkerOf(body, options) {
  const schema = compileXsd(schemaOf(body), options);
  return (xml) => schema.validate(parse(xml));
}

export const codes = (errors) => errors.map(({ code }) => code);
