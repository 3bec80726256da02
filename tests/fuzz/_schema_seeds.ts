// Valid schemas that use as much of each language as they can, and a document for all of them.

export const ORDER =
  `<order xmlns="urn:o" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" id="o1">
<item sku="AB-1" xsi:type="gift"><count>2</count><when>2024-02-29T10:00:00.5+01:00</when>
<tags>1.5 P1Y2M none</tags><note>Hi <b/></note></item>
<special sku="CD-2"><count xsi:nil="true"/></special>
<ref to="AB-1"/><x:any xmlns:x="urn:x"/>
</order>`;

const OPEN = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns="urn:o" xmlns:o="urn:o"
 targetNamespace="urn:o" elementFormDefault="qualified">`;

export const XSD = [
  `${OPEN}
<xs:import namespace="http://www.w3.org/XML/1998/namespace"/>
<xs:element name="order"><xs:complexType><xs:sequence>
<xs:element ref="item" maxOccurs="100"/>
<xs:choice minOccurs="0" maxOccurs="unbounded"><xs:group ref="refs"/><xs:any namespace="##other" processContents="lax"/></xs:choice>
</xs:sequence><xs:attribute name="id" type="xs:ID" use="required"/></xs:complexType>
<xs:key name="k"><xs:selector xpath=".//o:item | o:special"/><xs:field xpath="@sku"/></xs:key>
<xs:keyref name="r" refer="k"><xs:selector xpath="o:ref"/><xs:field xpath="@to"/></xs:keyref>
</xs:element>
<xs:element name="item" type="item" final="extension"/>
<xs:element name="special" type="small" substitutionGroup="item" abstract="false"/>
<xs:group name="refs"><xs:sequence><xs:element name="ref"><xs:complexType><xs:attribute name="to" type="sku"/></xs:complexType></xs:element></xs:sequence></xs:group>
<xs:attributeGroup name="common"><xs:attribute name="sku" type="sku"/><xs:attribute ref="xml:lang" default="en"/><xs:anyAttribute namespace="urn:x ##local"/></xs:attributeGroup>
<xs:complexType name="item"><xs:sequence><xs:element name="count" type="count" nillable="true"/><xs:element name="when" type="xs:dateTime" minOccurs="0"/></xs:sequence><xs:attributeGroup ref="common"/></xs:complexType>
<xs:complexType name="small"><xs:complexContent><xs:restriction base="item"><xs:sequence><xs:element name="count" type="count" nillable="true"/></xs:sequence></xs:restriction></xs:complexContent></xs:complexType>
<xs:complexType name="gift"><xs:complexContent><xs:extension base="item"><xs:sequence><xs:element name="tags" type="tags"/><xs:element name="note" type="note"/></xs:sequence></xs:extension></xs:complexContent></xs:complexType>
<xs:complexType name="note" mixed="true"><xs:all><xs:element name="b" type="xs:string" fixed="b"/></xs:all></xs:complexType>
<xs:complexType name="count"><xs:simpleContent><xs:extension base="few"/></xs:simpleContent></xs:complexType>
<xs:simpleType name="few"><xs:restriction base="xs:int"><xs:minInclusive value="1"/><xs:maxExclusive value="10"/><xs:totalDigits value="2"/></xs:restriction></xs:simpleType>
<xs:simpleType name="sku"><xs:restriction base="xs:token"><xs:pattern value="[A-Z]{2}-\\d+"/><xs:maxLength value="9"/><xs:whiteSpace value="collapse"/></xs:restriction></xs:simpleType>
<xs:simpleType name="tags"><xs:list><xs:simpleType><xs:union memberTypes="xs:decimal xs:duration xs:gMonthDay xs:base64Binary"><xs:simpleType><xs:restriction base="xs:QName"><xs:enumeration value="none"/></xs:restriction></xs:simpleType></xs:union></xs:simpleType></xs:list></xs:simpleType>
<xs:notation name="gif" public="image/gif"/>
</xs:schema>`,
  `${OPEN}
<xs:annotation><xs:documentation>More</xs:documentation></xs:annotation>
<xs:include schemaLocation="self.xsd"/>
<xs:redefine schemaLocation="order.xsd">
<xs:simpleType name="few"><xs:restriction base="few"><xs:maxInclusive value="5"/></xs:restriction></xs:simpleType>
<xs:group name="refs"><xs:sequence><xs:group ref="refs"/><xs:element name="x" minOccurs="0"/></xs:sequence></xs:group>
</xs:redefine>
</xs:schema>`,
];

const GRAMMAR = `<grammar xmlns="http://relaxng.org/ns/structure/1.0" ns="urn:o"
 datatypeLibrary="http://www.w3.org/2001/XMLSchema-datatypes">`;

export const RNG = [
  `${GRAMMAR}
<start><element name="order"><attribute name="id"><data type="ID"/></attribute>
<interleave><oneOrMore><ref name="item"/></oneOrMore><zeroOrMore><ref name="other"/></zeroOrMore></interleave></element></start>
<define name="item"><element><choice><name>item</name><name>special</name></choice>
<zeroOrMore><attribute><anyName/><text/></attribute></zeroOrMore>
<element name="count"><choice><data type="int"><param name="minInclusive">1</param><except><value type="int">7</value></except></data><oneOrMore><attribute><anyName/></attribute></oneOrMore><notAllowed/></choice></element>
<optional><group><element name="when"><data type="dateTime"/></element>
<element name="tags"><list><data type="decimal"/><data type="duration"/><value>none</value></list></element>
<element name="note"><mixed><element name="b"><empty/></element></mixed></element></group></optional></element></define>
<div><define name="other" combine="choice"><element><anyName><except><nsName/></except></anyName><empty/></element></define></div>
<define name="other"><grammar><start><element name="ref"><parentRef name="to"/></element></start></grammar></define>
<define name="to"><attribute name="to"/></define>
</grammar>`,
  `${GRAMMAR}<include href="order.rng"><define name="to"><externalRef href="to.rnc"/></define></include></grammar>`,
];

export const RNC = [
  `default namespace o = "urn:o" namespace a = "urn:a"
datatypes d = "http://www.w3.org/2001/XMLSchema-datatypes"
## The root
[ a:note = "n" a:more [ "text" ] ]
start = element order { attribute id { xsd:ID }, (item+ & \\other*) }
item = element item | special {
  attribute * { text }*, # comment
  element count { (d:int { minInclusive = "1" pattern = '\\d' ~ """+""" } - "7") | attribute * { string }+ | notAllowed },
  (element when { xsd:dateTime }, element tags { list { xsd:decimal, xsd:duration, token "\\x{6E}one" } },
   element note { mixed { element b { empty } } })? >> a:after [ ]
}
div { other |= element * - o:* { empty } }
other |= grammar { start = element ref { parent to } }
to = attribute to { text }`,
  `default namespace = "urn:o" namespace p = inherit
include "order.rng" inherit = p { to = external "to.rnc" }`,
];

export const FILES = {
  "order.xsd": XSD[0],
  "order.rng": RNG[0],
  "to.rnc": "attribute to { text }",
};
