// A data-heavy document, as a shop would export it, and its schema.
import { seeded } from "../tests/random.ts";

export const ORDERS_NAMESPACE = "urn:example:orders";

const PRODUCTS = 200;
const NAMES = ["Ada", "Björn", "Chen", "Dara", "Émile", "Farah", "Gus", "Hana", "Ivo", "Jo"];
const WORDS = ["red", "steel", "lamp", "cable", "oak", "table", "small", "filter", "blue", "pump"];
const STATUSES = ["open", "paid", "shipped", "returned"];

const CONSTRAINTS = `
    <xs:key name="sku"><xs:selector xpath="o:product"/><xs:field xpath="@sku"/></xs:key>
    <xs:key name="number"><xs:selector xpath="o:order"/><xs:field xpath="@number"/></xs:key>
    <xs:keyref name="ordered" refer="o:sku">
      <xs:selector xpath="o:order/o:item"/><xs:field xpath="@sku"/>
    </xs:keyref>`;

/** The schema. With `keys`, order numbers must be unique and each item must be a product. */
export function ordersXsd({ keys = false } = {}) {
  const restriction = (name, base, facets) =>
    `<xs:simpleType name="${name}"><xs:restriction base="xs:${base}">${facets}</xs:restriction></xs:simpleType>`;
  const values = (list) => list.map((value) => `<xs:enumeration value="${value}"/>`).join("");
  return `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:o="${ORDERS_NAMESPACE}"
    targetNamespace="${ORDERS_NAMESPACE}" elementFormDefault="qualified">
  <xs:element name="orders">
    <xs:complexType><xs:sequence>
      <xs:element name="product" type="o:Product" minOccurs="0" maxOccurs="unbounded"/>
      <xs:element name="order" type="o:Order" maxOccurs="unbounded"/>
    </xs:sequence></xs:complexType>${keys ? CONSTRAINTS : ""}
  </xs:element>
  <xs:complexType name="Product"><xs:simpleContent><xs:extension base="xs:string">
    <xs:attribute name="sku" type="o:Sku" use="required"/>
  </xs:extension></xs:simpleContent></xs:complexType>
  <xs:complexType name="Order">
    <xs:sequence>
      <xs:element name="placed" type="xs:dateTime"/>
      <xs:element name="customer" type="o:Customer"/>
      <xs:element name="item" type="o:Item" maxOccurs="50"/>
      <xs:element name="note" type="xs:string" minOccurs="0"/>
    </xs:sequence>
    <xs:attribute name="number" type="xs:positiveInteger" use="required"/>
    <xs:attribute name="status" type="o:Status" use="required"/>
    <xs:attribute name="gift" type="xs:boolean"/>
  </xs:complexType>
  <xs:complexType name="Customer"><xs:sequence>
    <xs:element name="name" type="o:Line"/>
    <xs:element name="email" type="o:Email"/>
    <xs:element name="street" type="o:Line"/>
    <xs:element name="postcode" type="o:Postcode"/>
  </xs:sequence></xs:complexType>
  <xs:complexType name="Item">
    <xs:sequence>
      <xs:element name="quantity" type="xs:unsignedShort"/>
      <xs:element name="price" type="o:Money"/>
      <xs:element name="due" type="xs:date" minOccurs="0"/>
    </xs:sequence>
    <xs:attribute name="sku" type="o:Sku" use="required"/>
  </xs:complexType>
  ${restriction("Sku", "token", `<xs:pattern value="[A-Z]{2}-\\d{4}"/>`)}
  ${restriction("Email", "string", `<xs:pattern value="[^@\\s]+@[^@\\s]+\\.[a-z]{2,}"/>`)}
  ${restriction("Postcode", "string", `<xs:pattern value="\\d{5}"/>`)}
  ${restriction("Line", "string", `<xs:minLength value="1"/><xs:maxLength value="70"/>`)}
  ${restriction("Status", "token", values(STATUSES))}
  ${restriction("Money", "decimal", `<xs:minInclusive value="0"/><xs:fractionDigits value="2"/>`)}
</xs:schema>
`;
}

/** Yields a valid document of about `size` characters, in pieces. It is the same every time. */
export function* ordersDocument(size) {
  const { below, pick, chance } = seeded(1);
  const digits = (value, count) => String(value).padStart(count, "0");
  const date = () => `${2020 + below(6)}-${digits(1 + below(12), 2)}-${digits(1 + below(28), 2)}`;
  const words = (count) => Array.from({ length: count }, () => pick(WORDS)).join(" ");
  const skus = Array.from(
    { length: Math.min(PRODUCTS, Math.ceil(size / 1000)) },
    (_, n) => `AB-${digits(n, 4)}`,
  );
  const item = () =>
    `    <item sku="${pick(skus)}">
      <quantity>${1 + below(40)}</quantity>
      <price>${below(900)}.${digits(below(100), 2)}</price>${
      chance(0.5) ? `\n      <due>${date()}</due>` : ""
    }
    </item>\n`;
  const order = (number) =>
    `  <order number="${number}" status="${pick(STATUSES)}"${chance(0.2) ? ' gift="true"' : ""}>
    <placed>${date()}T${digits(below(24), 2)}:${digits(below(60), 2)}:00Z</placed>
    <customer>
      <name>${pick(NAMES)} ${pick(NAMES)}</name>
      <email>${pick(WORDS)}${below(1000)}@example.org</email>
      <street>${1 + below(200)} ${words(2)} road</street>
      <postcode>${digits(below(100_000), 5)}</postcode>
    </customer>
${Array.from({ length: 1 + below(5) }, item).join("")}${
      chance(0.3) ? `    <note>${words(6)}</note>\n` : ""
    }  </order>\n`;

  let piece = `<?xml version="1.0" encoding="UTF-8"?>\n<orders xmlns="${ORDERS_NAMESPACE}">\n` +
    skus.map((sku) => `  <product sku="${sku}">${words(3)}</product>\n`).join("");
  for (let number = 1, written = 0; written + piece.length < size; number++) {
    piece += order(number);
    if (piece.length < 1 << 20) continue;
    yield piece;
    written += piece.length;
    piece = "";
  }
  yield `${piece}</orders>\n`;
}

/** Calls `use` with the path of a document of about `size` bytes, and a folder to put schemas in. */
export async function withOrders(use, size = 30e6) {
  const folder = Deno.makeTempDirSync();
  try {
    const path = `${folder}/orders.xml`;
    for (const piece of ordersDocument(size)) Deno.writeTextFileSync(path, piece, { append: true });
    return await use(path, folder);
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}

/** A DocBook 5 book of about 1 kB a section. */
export function docbookDocument(sections) {
  const section = (_, n) =>
    `<section xml:id="s${n}"><title>Step ${n}</title>
<para>Open the <filename>settings</filename> file, and see <xref linkend="s${n >> 1}"/> for what
<emphasis role="strong">each</emphasis> line means, or <link xlink:href="https://example.org/${n}">the site</link>.</para>
<itemizedlist><listitem><para>Run <command>make</command> with <option>-j</option>.</para></listitem>
<listitem><para>Check the <literal>status</literal> column.</para></listitem></itemizedlist>
<programlisting language="sh">make install</programlisting>
<note><para>This takes a while.</para></note>
<informaltable><tgroup cols="2"><tbody><row><entry>size</entry><entry>${n}</entry></row></tbody></tgroup></informaltable>
</section>\n`;
  return `<book xmlns="http://docbook.org/ns/docbook" xmlns:xlink="http://www.w3.org/1999/xlink" version="5.0">
<title>Manual</title><chapter><title>Steps</title>
${Array.from({ length: sections }, section).join("")}</chapter></book>\n`;
}
