// The files on which the two commands are compared.
import { gzipSync } from "node:zlib";

const XS = 'xmlns:xs="http://www.w3.org/2001/XMLSchema"';
const XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"';
const LIST_DTD = "<!ELEMENT list (item*, end?)><!ELEMENT item (#PCDATA)><!ELEMENT end EMPTY>" +
  '<!ATTLIST item n CDATA "0">';

/** Well-formed documents that between them have every kind of markup. */
export const DOCUMENTS = {
  "plain.xml": `<?xml version='1.0' standalone='no'?><!-- é --><?pi?><?pi ?>
<r a='é">&#13;&#9;&#x41;&apos;' xmlns:b="urn:b"><e xmlns:b="urn:b" n="1">é😀>"'&#13;</e>
<c><![CDATA[<]]><![CDATA[]]><![CDATA[a]]></c><b></b> <!--é--></r><!--z-->`,
  "latin1.xml": Uint8Array.from(
    '<?xml version="1.0" encoding="iso-8859-1"?><r a="\xE9"><e n="2">\xE9&#x20AC;&#13;</e></r>',
    (char) => char.charCodeAt(0),
  ),
  "dtd.xml": `<!DOCTYPE r PUBLIC "p" 'r.dtd' [<!-- c --><?p d?>
<!ELEMENT r ( e , (b|c)* , (d,e), (f,(g)), ((h|i)|j)+, (k)? )><!ELEMENT e (#PCDATA|b)*>
<!ELEMENT b (#PCDATA)><!ELEMENT f (a?|b*|c)+><!ELEMENT g ((a*))+><!ELEMENT h EMPTY>
<!ATTLIST r x CDATA "é&#233;'&quot;" y (a|b) #FIXED 'a' x ID #REQUIRED xmlns:q CDATA "urn:q">
<!ENTITY e 'é"&#60;b/>'><!ENTITY e "again"><!ENTITY t "tt"><!ENTITY % pe "<!ENTITY in 'x'>">%pe;
<!ENTITY % more SYSTEM "more.ent">%more;<!ENTITY after "a"><!ENTITY text SYSTEM "text.ent">
<!ENTITY u SYSTEM "u" NDATA n><!NOTATION n SYSTEM "n">]>
<r a="&t;&#x41;"> <e n="3">&e;&text;</e> </r>`,
  "xhtml.xml": `<!DOCTYPE html PUBLIC "-//W3C//DTD XHTML 1.0 Strict//EN" "more.ent">
<html lang="en"><head><title>é</title></head><body><br/><p/><a name="n"/><input checked=""/></body></html>`,
  "deep.xml": `${"<a>".repeat(40)}<e n="4"/>${"</a>".repeat(40)}`,
  "shop.xml": `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE shop [<!ELEMENT shop ANY><!ATTLIST b kind (x|y) #IMPLIED><!ENTITY co "Tea Co">]>
<!--top-->
<shop xmlns:p="urn:p" name="é1">
  <b id="1">tea é &amp; cake<c/></b>
  <b id="2" xml:base="sub/"><![CDATA[<raw>]]></b>
  <p:q p:z="1">&co;</p:q><?pi data?><!--more tea-->
  <d xmlns="urn:d"><k>a text that is too long to be shown in full by a dump</k></d>
</shop>
`,
};

/** Pages of which a browser and libxml2 make the same tree. */
export const PAGES = {
  "tight.html": `<html><head><title>&eacute;</title></head><body><p class=a>&euro;&#10003;&nbsp;` +
    `<b>x</b><br><a href=" a b?&eacute;=1&amp;x=<>" title='"<>'>l</a></p><ul><li>1</li><li></li>` +
    `</ul><input checked value=""><script>a<b&&"c"</script><div><div></div><hr><pre>x</pre>` +
    `<!--c--></div><nav><p>a</p><p>b</p></nav></body></html>`,
  "header.html": `<!DOCTYPE html><html lang="fr"><head><meta http-equiv="Content-Type" ` +
    `content="text/html; charset=utf-8"><title>é</title></head><body><p>é&nbsp;€</p></body></html>`,
};

export const FILES = {
  ...DOCUMENTS,
  ...PAGES,
  "spaced.html": `<!DOCTYPE html>\n<html>\n<head>\n<meta charset="utf-8">\n<title>é</title>\n` +
    `</head>\n<body>\n<p>é&nbsp;€</p>\n</body>\n</html>\n`,
  "script.html": '<meta charset="utf-8"><script>"é"</script>',
  "unlabelled.html": "<p>é</p>",
  "simple.xml": `<!DOCTYPE r [<!ELEMENT r ANY><!ATTLIST e k (x|y) #IMPLIED><!ENTITY unused "u">]>
<r xmlns:p="urn:p" a="é1">\n <e n="12345">tea é &amp; cake<c/></e><p:e><![CDATA[<]]></p:e><?pi d?><!--c--></r>`,
  "soup.html": "<table><tr><td>1</table>",
  "r.dtd": '<!ATTLIST e z CDATA "z">',
  "more.ent": " ",
  "text.ent": "text",
  "zipped.xml.gz": gzipSync("<r><a/></r>"),
  "broken.xml": "<r><a>text</b></r>",
  "cut.xml": "<r><a>text</a><b>more",
  "unbound.xml": "<u:p/>",
  "mislabelled.xml": '<?xml version="1.0" encoding="ISO-8859-1"?><r>é</r>',
  "v11.xml": '<?xml version="1.1"?><r/>',

  "list.dtd": LIST_DTD,
  "bad.dtd": "<!ELEMENT list (",
  "good.xml": '<!DOCTYPE list SYSTEM "list.dtd">\n<list><item>1</item><item n="2">2</item></list>',
  "bad.xml": '<!DOCTYPE list SYSTEM "list.dtd">\n<list><item>x</item><other/></list>',
  "bare.xml": "<list><item>1</item></list>",
  "list.xsd": `<xs:schema ${XS}><xs:element name="list"><xs:complexType><xs:sequence>
<xs:element name="item" maxOccurs="9"><xs:complexType><xs:simpleContent><xs:extension base="xs:int">
<xs:attribute name="n"/></xs:extension></xs:simpleContent></xs:complexType></xs:element>
</xs:sequence></xs:complexType></xs:element></xs:schema>`,
  "decimal.xsd": `<xs:schema ${XS}><xs:element name="r" type="xs:decimal"/></xs:schema>`,
  "list.rng": `<element name="list" xmlns="http://relaxng.org/ns/structure/1.0"><oneOrMore>
<element name="item"><optional><attribute name="n"/></optional><text/></element></oneOrMore></element>`,

  "lib/far.dtd": LIST_DTD,
  "far.xml": '<!DOCTYPE list SYSTEM "far.dtd"><list><item/></list>',
  "public.xml": '<!DOCTYPE list PUBLIC "-//T//DTD List//EN" "gone.dtd"><list><item/></list>',
  "catalog.xml": `<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
<public publicId="-//T//DTD List//EN" uri="lib/far.dtd"/></catalog>`,
  "catalog.sgml": 'PUBLIC "-//T//DTD List//EN" "lib/far.dtd"\n',

  "lib/part.xml": '<part><x xml:id="x">é</x></part>',
  "whole.xml": `<w ${XI}><xi:include href="lib/part.xml"/><xi:include href="text.ent" parse="text"/>
<xi:include href="lib/part.xml" xpointer="x"/><xi:include href="gone"><xi:fallback><f/></xi:fallback></xi:include></w>`,
  "torn.xml": `<w ${XI}><xi:include href="gone"/></w>`,
};
