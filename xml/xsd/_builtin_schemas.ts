// The schemas that an import needs no file for.

import { XML_NAMESPACE } from "../../dom/_names.ts";
import { XSI_NAMESPACE } from "./_components.ts";

/** The attributes that XML, XML Base and xml:id define, for schemas that import their namespace. */
const XML_NAMESPACE_SCHEMA = `
<schema xmlns="http://www.w3.org/2001/XMLSchema"
    targetNamespace="http://www.w3.org/XML/1998/namespace">
  <attribute name="base" type="anyURI"/>
  <attribute name="id" type="ID"/>
  <attribute name="lang">
    <simpleType>
      <union memberTypes="language">
        <simpleType><restriction base="string"><enumeration value=""/></restriction></simpleType>
      </union>
    </simpleType>
  </attribute>
  <attribute name="space">
    <simpleType>
      <restriction base="NCName">
        <enumeration value="default"/>
        <enumeration value="preserve"/>
      </restriction>
    </simpleType>
  </attribute>
  <attributeGroup name="specialAttrs">
    <attribute ref="xml:base"/>
    <attribute ref="xml:id"/>
    <attribute ref="xml:lang"/>
    <attribute ref="xml:space"/>
  </attributeGroup>
</schema>`;

/** XML Schema part 1 §3.2.7. */
const XSI_NAMESPACE_SCHEMA = `
<schema xmlns="http://www.w3.org/2001/XMLSchema"
    targetNamespace="http://www.w3.org/2001/XMLSchema-instance">
  <attribute name="type" type="QName"/>
  <attribute name="nil" type="boolean"/>
  <attribute name="schemaLocation"><simpleType><list itemType="anyURI"/></simpleType></attribute>
  <attribute name="noNamespaceSchemaLocation" type="anyURI"/>
</schema>`;

/** The text of a namespace's schema, if that is built in. It is read with the namespace as URL. */
export function builtinSchema(namespace: string | null): string | null {
  if (namespace === XML_NAMESPACE) return XML_NAMESPACE_SCHEMA;
  return namespace === XSI_NAMESPACE ? XSI_NAMESPACE_SCHEMA : null;
}
