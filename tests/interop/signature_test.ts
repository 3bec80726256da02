// Signatures that xmlsec1 makes, verified with canonicalize() and Web Crypto.
import assert from "node:assert/strict";
import { canonicalize } from "../../dom/c14n.ts";
import { serialize } from "../../dom/serialize.ts";
import { parse } from "../../xml/parse.ts";
import { folderWith, run } from "../cli/run.ts";
import { debianFile } from "../peers/load.ts";
import { utf8 } from "../xml/_support.ts";

const DSIG = "http://www.w3.org/2000/09/xmldsig#";
const EXCLUSIVE = "http://www.w3.org/2001/10/xml-exc-c14n#";
const ALGORITHMS = [
  "http://www.w3.org/TR/2001/REC-xml-c14n-20010315",
  "http://www.w3.org/TR/2001/REC-xml-c14n-20010315#WithComments",
  "http://www.w3.org/2006/12/xml-c14n11",
  EXCLUSIVE,
  `${EXCLUSIVE}WithComments`,
];
const RSA = { name: "RSASSA-PKCS1-v1_5", hash: "SHA-256" };
const namespaces = { ds: DSIG, ec: EXCLUSIVE };

function template(algorithm) {
  const prefixes = algorithm.startsWith(EXCLUSIVE)
    ? `<ec:InclusiveNamespaces xmlns:ec="${EXCLUSIVE}" PrefixList="xs #default"/>`
    : "";
  return `<mail xmlns="urn:mail" xmlns:xs="urn:xs" xmlns:spare="urn:spare" xml:lang="fi"
  xml:id="all" xml:base="http://example.com/a/">
<o:order xmlns:o="urn:order" xml:id="order" xml:base="b" z="1&#10;2" o:type='xs:int'>
  <o:line>thé &amp; <![CDATA[<cake>]]>&#13;</o:line><!-- unsigned --><empty xmlns=""/><?p d?>
  <Signature xmlns="${DSIG}"><SignedInfo><!-- may be signed -->
    <CanonicalizationMethod Algorithm="${algorithm}">${prefixes}</CanonicalizationMethod>
    <SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"/>
    <Reference URI="#order"><Transforms>
      <Transform Algorithm="${DSIG}enveloped-signature"/>
      <Transform Algorithm="${algorithm}">${prefixes}</Transform>
    </Transforms>
    <DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><DigestValue/></Reference>
  </SignedInfo><SignatureValue/></Signature>
</o:order></mail>`;
}

/** Whether the signature and the digest of what it refers to are right. */
async function verify(xml, key) {
  const doc = parse(xml);
  const one = (path) => doc.findOne(path, { namespaces });
  const decoded = (path) => Uint8Array.fromBase64(one(path).textContent);
  const method = (path) => ({
    algorithm: one(path).getAttribute("Algorithm"),
    inclusivePrefixes: one(`${path}/ec:InclusiveNamespaces/@PrefixList`)?.value,
  });
  const info = utf8(canonicalize(one("//ds:SignedInfo"), method("//ds:CanonicalizationMethod")));
  const signature = await crypto.subtle.verify(RSA, key, decoded("//ds:SignatureValue"), info);
  const expected = decoded("//ds:DigestValue").toHex();
  const target = doc.getElementById(one("//ds:Reference").getAttribute("URI").slice(1));
  // XML Signature §4.4.3.3: a reference by ID leaves comments out, whatever the algorithm.
  const options = { ...method("//ds:Transform[2]"), comments: false };
  one("//ds:Signature").remove();
  const digest = await crypto.subtle.digest("SHA-256", utf8(canonicalize(target, options)));
  return { signature, digest: new Uint8Array(digest).toHex() === expected };
}

Deno.test("a signature by xmlsec1 verifies, until what it covers is changed", async (t) => {
  const xmlsec = debianFile("xmlsec1", "/bin/xmlsec1");
  const size = { modulusLength: 2048, publicExponent: Uint8Array.of(1, 0, 1) };
  const keys = await crypto.subtle.generateKey({ ...RSA, ...size }, true, ["sign", "verify"]);
  const secret = new Uint8Array(await crypto.subtle.exportKey("pkcs8", keys.privateKey));
  const lines = secret.toBase64().replace(/.{1,64}/g, "$&\n");
  const pem = `-----BEGIN PRIVATE KEY-----\n${lines}-----END PRIVATE KEY-----\n`;
  for (const algorithm of ALGORITHMS) {
    await t.step(algorithm, async () => {
      using folder = folderWith({ "key.pem": pem, "in.xml": template(algorithm) });
      const args = ["--sign", "--privkey-pem", "key.pem", "--output", "out.xml", "in.xml"];
      const { code, errors } = await run(xmlsec, args, { cwd: folder.path });
      assert.equal(code, 0, errors);
      const signed = Deno.readTextFileSync(`${folder.path}/out.xml`);
      const verdicts = [
        [signed, true, true],
        [serialize(parse(signed), { emptyTags: "expanded" }).replaceAll("\n", "\r\n"), true, true],
        [signed.replace("cake", "coke"), true, false],
        [signed.replace("may be", "was"), !algorithm.endsWith("WithComments"), true],
        [signed.replace("urn:xs", "urn:other"), false, false],
      ];
      for (const [xml, signature, digest] of verdicts) {
        assert.deepEqual(await verify(xml, keys.publicKey), { signature, digest });
      }
    });
  }
});
