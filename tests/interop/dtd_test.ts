// Real DTDs, found offline through Debian's catalogs, with xmllint's verdicts beside ours.
import assert from "node:assert/strict";
import { dirname } from "node:path";
import { catalogResolver } from "../../xml/catalog.ts";
import { cacheDtds, doctypeValidator } from "../../xml/dtd.ts";
import { fileResolver } from "../../xml/file_resolver.ts";
import { parse } from "../../xml/parse.ts";
import { debianFile, debianFiles } from "../peers/load.ts";

const validator = doctypeValidator();
const system = fileResolver(["/etc/xml", "/etc/sgml", "/usr/share", "/var/lib/sgml-base"]);

const DOCBOOK = `<!DOCTYPE article PUBLIC "-//OASIS//DTD DocBook XML V4.5//EN"
  "http://www.oasis-open.org/docbook/xml/4.5/docbookx.dtd">
<article><title>Caf&eacute;</title><section id="s"><title>One</title>
<para>See <xref linkend="s"/>.</para>
<informaltable><tgroup cols="1"><tbody><row><entry>1</entry></row></tbody></tgroup></informaltable>
</section></article>`;
const XHTML = `<!DOCTYPE html PUBLIC "-//W3C//DTD XHTML 1.0 Strict//EN"
  "http://www.w3.org/TR/xhtml1/DTD/xhtml1-strict.dtd">
<html xmlns="http://www.w3.org/1999/xhtml"><head><title>Caf&eacute;</title></head>
<body><p><img src="a.png" alt=""/><br/></p></body></html>`;

function xmllintAccepts(text) {
  const path = Deno.makeTempFileSync();
  try {
    Deno.writeTextFileSync(path, text);
    const args = ["--nonet", "--noout", "--valid", path];
    return new Deno.Command("xmllint", { args }).outputSync().success;
  } finally {
    Deno.removeSync(path);
  }
}

for (
  const [name, debianPackage, text, breaks] of [
    ["DocBook 4.5", "docbook-xml", DOCBOOK, [
      ['linkend="s"', 'linkend="t"', "unknown-id"],
      ["<title>One</title>", "", "unexpected-element"],
      [' cols="1"', "", "missing-attribute"],
    ]],
    ["XHTML 1.0", "w3c-sgml-lib", XHTML, [
      [' alt=""', "", "missing-attribute"],
      ["<body>", "<body>text", "unexpected-content"],
      ["<br/>", "<center/>", "undeclared-element"],
    ]],
  ]
) {
  Deno.test(`${name} gets xmllint's verdicts through the system catalog`, () => {
    debianFiles(debianPackage);
    const resolver = cacheDtds(catalogResolver("/etc/xml/catalog", system));
    const doc = parse(text, { resolver, validator });
    assert.equal(doc.findValue("//*[local-name()='title']"), "Café");
    assert.ok(xmllintAccepts(text));
    for (const [from, to, code] of breaks) {
      const broken = text.replace(from, to);
      const errors = validator.validate(parse(broken, { resolver }));
      assert.deepEqual(errors.map(({ code }) => code), [code]);
      assert.ok(!xmllintAccepts(broken));
    }
  });
}

Deno.test("DocBook 4.5 is found through the system's SGML catalog too", () => {
  const publicId = "-//OASIS//DTD DocBook XML V4.5//EN";
  assert.equal(
    Deno.realPathSync(catalogResolver("/etc/sgml/catalog", system).lookUp({ publicId })),
    debianFile("docbook-xml", "/dtd/4.5/docbookx.dtd"),
  );
});

Deno.test("every file of CLDR's main/ is valid", () => {
  const paths = debianFiles("unicode-cldr-core").filter((path) => /\/main\/.*\.xml$/.test(path));
  const resolver = cacheDtds(fileResolver(dirname(dirname(paths[0]))));
  for (const url of paths) {
    assert.deepEqual(validator.validate(parse(Deno.readFileSync(url), { url, resolver })), []);
  }
  assert.ok(paths.length > 700);
});
