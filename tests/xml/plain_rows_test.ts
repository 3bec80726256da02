import assert from "node:assert/strict";
import { build } from "../../xml/_build.ts";
import { XmlError } from "../../xml/parse.ts";
import { asBinary, mutated } from "../fuzz/_mutate.ts";
import { XML } from "../fuzz/_xml_seeds.ts";

const COLUMNS = "kinds flags nameIds parents nexts previouses firstChildren extras starts ends";

// Only a name that has come before is read as plain, so these say everything three times.
const ITEM = `<i a="1" p:b='&lt;2' q:c="é\n">t&#65;\r\n<e/><p:e a="" xml:space="preserve">]x</p:e>
<i xmlns:p="urn:q"> <p:e p:b="" q:c=""/> <e xml:space="preserve"> <e/> </e>\r\n \r\nx</i><![CDATA[c]]>&n;u<e  a="x" /></i>`;
const withItems = (prolog) => `${prolog}<r xmlns:p="urn:p" xmlns:q="urn:q">${ITEM.repeat(3)}</r>`;
const SEEDS = [
  withItems("").replaceAll("&n;", ""),
  withItems(`<?xml version="1.1"?><!DOCTYPE r [<!ENTITY n "<e/>"><!ATTLIST e a NMTOKEN " d ">]>`),
  XML[0],
].map(asBinary);

/** Every column, with the rows that must still be fresh, or else the error. */
function outcome(bytes, options) {
  try {
    const { tree } = build(bytes, options);
    return COLUMNS.split(" ").map((name) => tree[name].join());
  } catch (error) {
    if (error instanceof XmlError) return `${error.path} ${error}`;
    throw error;
  }
}

Deno.test("plain content gives the rows or the error that the tokenizer alone does", () => {
  const settings = [{}, { namespaces: "report" }, { namespaces: "off" }, { maxDepth: 4 }, {
    dropBlanks: true,
  }];
  let trees = 0;
  for (let number = 0; number < Number(Deno.env.get("PLAIN_CASES") ?? 2000); number++) {
    const bytes = mutated(SEEDS, number);
    const options = settings[number % settings.length];
    // A pedantic parse leaves every token to the tokenizer, and differs only in its warnings.
    const expected = outcome(bytes, { ...options, pedantic: true });
    assert.deepEqual(outcome(bytes, options), expected, `case ${number}`);
    if (Array.isArray(expected)) trees++;
  }
  assert.ok(trees > 300, `${trees} cases were well-formed`);
});
