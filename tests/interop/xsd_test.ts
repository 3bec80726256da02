import assert from "node:assert/strict";
import { dirname } from "node:path";
import { docbookDocument, ordersDocument, ordersXsd } from "../../bench/_orders.ts";
import { catalogResolver } from "../../xml/catalog.ts";
import { fileResolver } from "../../xml/file_resolver.ts";
import { parse } from "../../xml/parse.ts";
import { compileXsd } from "../../xml/xsd.ts";
import { debianFile } from "../peers/load.ts";

/** Checks a valid document, and each way to break it, here and with xmllint. */
function compare(schemaPath, valid, breakages, locations = {}) {
  const folder = Deno.makeTempDirSync();
  try {
    const catalog = `${folder}/catalog.xml`;
    const entries = Object.entries(locations).map(([from, to]) =>
      `<system systemId="${from}" uri="${to}"/>`
    );
    Deno.writeTextFileSync(
      catalog,
      `<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">${entries.join("")}</catalog>`,
    );
    const files = fileResolver(
      [catalog, schemaPath, ...Object.values(locations)].map((path) => dirname(path)),
    );
    const schema = compileXsd(Deno.readFileSync(schemaPath), {
      url: schemaPath,
      resolver: catalogResolver(catalog, files),
    });
    for (const [from, to, code] of [["", "", undefined], ...breakages]) {
      const text = valid.replace(from, to);
      Deno.writeTextFileSync(`${folder}/doc.xml`, text);
      const peer = new Deno.Command("xmllint", {
        args: ["--nonet", "--noout", "--schema", schemaPath, `${folder}/doc.xml`],
        env: { XML_CATALOG_FILES: catalog },
      }).outputSync();
      const said = new TextDecoder().decode(peer.stderr);
      assert.equal(peer.code, code ? 3 : 0, `${to}: ${said}`);
      const [error] = schema.validate(parse(text));
      assert.equal(error?.code, code, error?.message);
      if (code) assert.match(said, new RegExp(`doc.xml:${error.line}:`));
    }
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}

Deno.test("DocBook 5 gives the verdicts and lines of xmllint", () => {
  compare(debianFile("docbook5-xml", "/5.0/docbook.xsd"), docbookDocument(3), [
    ["<note>", "<note><chapter/>", "unexpected-element"],
    [' cols="2"', "", "missing-attribute"],
    ['xml:id="s2"', 'xml:id="s2" revisionflag="new"', "invalid-attribute-value"],
    ["<command>", '<command colour="red">', "undeclared-attribute"],
  ]);
});

const SAML_RESPONSE =
  `<p:Response xmlns:p="urn:oasis:names:tc:SAML:2.0:protocol" xmlns="urn:oasis:names:tc:SAML:2.0:assertion" ID="r1" Version="2.0" IssueInstant="2024-05-01T09:30:00Z">
<Issuer>https://idp.example.org</Issuer>
<p:Status><p:StatusCode Value="urn:oasis:names:tc:SAML:2.0:status:Success"/></p:Status>
<Assertion ID="a1" Version="2.0" IssueInstant="2024-05-01T09:30:00.250Z">
  <Issuer>https://idp.example.org</Issuer>
  <Signature xmlns="http://www.w3.org/2000/09/xmldsig#">
    <SignedInfo>
      <CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/>
      <SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"/>
      <Reference URI="#a1">
        <DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/>
        <DigestValue>ZGlnZXN0</DigestValue>
      </Reference>
    </SignedInfo>
    <SignatureValue>c2lnbmF0
      dXJl</SignatureValue>
  </Signature>
  <Subject><NameID>user-17</NameID></Subject>
  <Conditions NotOnOrAfter="2024-05-01T09:35:00Z"/>
  <AttributeStatement xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
    <Attribute Name="level"><AttributeValue xsi:type="xs:int">3</AttributeValue></Attribute>
  </AttributeStatement>
</Assertion>
</p:Response>`;

Deno.test("SAML 2 gives the verdicts and lines of xmllint", () => {
  compare(debianFile("opensaml-schemas", "/saml-schema-protocol-2.0.xsd"), SAML_RESPONSE, [
    ['ID="a1"', 'ID="r1"', "duplicate-id"],
    ["09:35:00Z", "09:65:00Z", "invalid-attribute-value"],
    [">3<", ">high<", "invalid-value"],
    ["ZGlnZXN0", "ZGlnZXN", "invalid-value"],
    [/<p:Status>.*/, "", "unexpected-element"],
  ], {
    "http://www.w3.org/TR/2002/REC-xmldsig-core-20020212/xmldsig-core-schema.xsd": debianFile(
      "xmltooling-schemas",
      "/xmldsig-core-schema.xsd",
    ),
    "http://www.w3.org/TR/2002/REC-xmlenc-core-20021210/xenc-schema.xsd": debianFile(
      "xmltooling-schemas",
      "/xenc-schema.xsd",
    ),
  });
});

Deno.test("XHTML 1.0 Strict gives the verdicts and lines of xmllint", () => {
  const page = `<html xmlns="http://www.w3.org/1999/xhtml" xml:lang="en">
<head><title>Prices</title></head>
<body><h1 id="top">Prices</h1>
<table width="80%"><tr><td colspan="2"><img src="a.png" alt="A lamp"/></td></tr></table>
</body></html>`;
  compare(debianFile("python3-xmlschema", "/xhtml1-strict.xsd"), page, [
    [' alt="A lamp"', "", "missing-attribute"],
    ["80%", "wide", "invalid-attribute-value"],
    ['"en"', '"en_GB"', "invalid-attribute-value"],
    ["<title>Prices</title>", "", "missing-element"],
  ], { "http://www.w3.org/2001/xml.xsd": debianFile("xmltooling-schemas", "/xml.xsd") });
});

Deno.test("the schema for schemas compiles, and checks a schema", () => {
  const schema = compileXsd(
    Deno.readFileSync(debianFile("python3-xmlschema", "/XSD_1.0/XMLSchema.xsd")),
  );
  const codesOf = (text) => schema.validate(parse(text)).map(({ code }) => code);
  assert.deepEqual(codesOf(ordersXsd({ keys: true })), []);
  assert.deepEqual(codesOf(ordersXsd().replace('maxOccurs="50"', 'maxOccurs="many"')), [
    "invalid-attribute-value",
  ]);
});

Deno.test("identity constraints give the verdicts and lines of xmllint", () => {
  const folder = Deno.makeTempDirSync();
  try {
    Deno.writeTextFileSync(`${folder}/orders.xsd`, ordersXsd({ keys: true }));
    compare(`${folder}/orders.xsd`, [...ordersDocument(5000)].join(""), [
      ['number="2"', 'number="01"', "duplicate-key"],
      ['<item sku="AB', '<item sku="ZZ', "unknown-key"],
    ]);
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
});
