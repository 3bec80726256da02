// Valid inputs that use as much of each grammar as they can.

export const XML = [
  `<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<!-- note --><?style href="a.css"?>
<shop xmlns="urn:shop" xmlns:p="urn:p" xml:lang="en" id='s'>
  <item p:n="1" xml:id="i1" note="a&amp;b&#10;&#x1F600;">Tea &lt;hot&gt; é 日本</item>
  <p:item xmlns:p="urn:q" xml:space="preserve"> <![CDATA[<raw> ]] ]]><b/><?pi data?></p:item >
  <item xmlns="" n = "2"><!----></item>
</shop>
`,
  `<!DOCTYPE book [
<!ELEMENT book (title, (p | note)*, index?)+>
<!ELEMENT title (#PCDATA)> <!ELEMENT p (#PCDATA | b)*> <!ELEMENT note ANY> <!ELEMENT b EMPTY>
<!NOTATION gif PUBLIC "-//GIF//EN">
<!ENTITY logo SYSTEM "logo.gif" NDATA gif>
<!ENTITY name "Ac&#109;e"> <!ENTITY sign "<b/>&name;">
<!ENTITY % more '<!ATTLIST b k NMTOKENS " a  b ">'> %more;
<!ATTLIST p id ID #IMPLIED to IDREFS #IMPLIED size (s | l) "s" v CDATA #FIXED "1">
<!ATTLIST note art ENTITY #REQUIRED type NOTATION (gif) #IMPLIED>
<?pi x?><!-- c -->
]>
<book><title>&name;</title><p id="a" to="a" size="l">By &sign;.</p><note art="logo"/></book>`,
  `<a b="1" c='2'><d>text</d><e/>&#65;&quot;<f g="h">i</f></a>`,
];

export const XML_1_1 = `<?xml version="1.1"?><a xmlns:p="urn:p"><b xmlns:p="">&#1;\u0085</b></a>`;

export const DTD = [
  `<?xml encoding="UTF-8"?>
<!ENTITY % inline "#PCDATA | b"> <!ENTITY % on "INCLUDE"> <!ENTITY % id "id ID #IMPLIED">
<!ENTITY % rest SYSTEM "rest.dtd"> <!ENTITY part PUBLIC "-//Part//EN" "part.xml">
<![%on;[ <!ELEMENT p (%inline;)*> <![IGNORE[ <![ junk ]]> ]]> ]]>
<!ELEMENT book (title, (p | note)*, index?)+> <!ENTITY name "%on;&#38;amp;">
<!ATTLIST p %id; to IDREFS #IMPLIED size (s | l) "s"> %rest;
`,
  XML[1].slice(XML[1].indexOf("[") + 1, XML[1].indexOf("]>")),
];

export const HTML = [
  `<!DOCTYPE html PUBLIC "-//W3C//DTD HTML 4.01//EN"><html lang=en><head><meta charset="utf-8">
<title>a &amp b</title><style>p{}</style><script><!--<script></script>--></script><noscript><link>
</noscript></head><body class='x'><p>A<b>b<i>c</b>d</i>&notin;&#x80;<br/><a href="?a&copy=1"><div><a>
<ul><li>1<li>2</ul><dl><dt>t<dd>d</dl><h1><h2></h1><form><input type=hidden><button></form><pre>
x</pre><textarea>
<</textarea><ruby><rb><rt></ruby><!-- c --!><?pi x><nobr><nobr><object></object><plaintext>`,
  `<table>x<caption><b></caption><colgroup><col><tbody><tr><td><select><optgroup><option selected>1
<button><selectedcontent></button></select><th><template><tr><td></template></table><svg viewbox="0">
<foreignObject><p></p></foreignObject><![CDATA[x]]><a xlink:href="y"/><title></svg><math><mi><mglyph>
</mi><annotation-xml encoding="text/html"><div></math><iframe></iframe><xmp></xmp></body></html>`,
  `<meta http-equiv="content-type" content="text/html; charset=koi8-r"><frameset><frame><noframes>
</noframes></frameset>`,
];

export const XPATH = [
  `//item[@p:n = 1 or position() < last()]/following-sibling::*[2]/ancestor-or-self::node()`,
  `count(//@* | //text() | //comment() | /processing-instruction("style")) div -2.5 mod 3 * .5`,
  `concat(substring("abc", 1.5, $n), translate(normalize-space(.), 'a', "b"), name(/*/namespace::*))`,
  `(id("i1")/.. | //p:*)[not(lang("en")) and boolean(preceding::*/@n != descendant::b)][1]/self::*`,
  `sum(//@n) >= round(string-length(local-name(.))) + floor(number(substring-after(/, "T")))`,
];

export const SELECTORS = [
  `shop > item:nth-child(2n + 1 of [n]):not(.a, #b) ~ *|item + b, |item[note^="a" i]:empty`,
  `:is(item, :where(b:only-child)):has(> b, + [n~='2']):nth-last-of-type(-n+3):lang(en)`,
  `:root [xml\\:id|=i1]:first-child /* c */ \\31 a:checked:link, :scope [*|n$="1"][a*=b]::before`,
];

export const PATTERNS = [
  String.raw`(a|b{2,5}|[^c-f\d]+)*\p{Lu}?\.[\i-[:]]\c{0,}`,
  String.raw`[a-z-[aeiou]]{3}(\P{IsBasicLatin}|\s\w|.){1,40}(\\|\n|é)?()`,
  String.raw`((a*)*|(ab?){1,9}){2,7}[+\-]\D`,
];

export const XPOINTERS = [
  `xmlns(s=urn:shop) element(i1/1) other(^(a^)) xpointer(//s:item[1]/@*) xpath1(/*)`,
  `element(/1/2)`,
  `i1`,
];

export const STREAM_PATTERNS = [
  `/s:shop//s:*[@p:n > 0 and not(@x)][1] | item[contains(@n, "2") or position() = 2]/b`,
];

export const CATALOGS = [
  `<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog" prefer="system">
<group xml:base="file:///dtd/" prefer="public"><public publicId="-//A//EN" uri="a.dtd"/></group>
<system systemId="urn:b" uri="b.dtd"/><uri name="urn:c" uri="c.xsd"/>
<rewriteSystem systemIdStartString="urn:r" rewritePrefix="local/"/>
<rewriteURI uriStartString="urn:r" rewritePrefix="../"/><uriSuffix uriSuffix="/x" uri="x"/>
<systemSuffix systemIdSuffix="/x" uri="x"/><delegatePublic publicIdStartString="-//D" catalog="c"/>
<delegateSystem systemIdStartString="urn:d" catalog="c"/><nextCatalog catalog="c"/>
</catalog>`,
  `-- comment -- OVERRIDE YES BASE "file:///dtd/"
PUBLIC "-//A//EN" a.dtd
SYSTEM 'urn:b' "b.dtd"
DELEGATE "-//D" c
CATALOG "c"
DOCTYPE a a.dtd`,
];
