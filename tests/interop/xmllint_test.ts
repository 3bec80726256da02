// Standard output and exit codes, against Debian's xmllint.
import assert from "node:assert/strict";
import { folderWith, lint, run } from "../cli/run.ts";
import { benchmarkFiles, debianFile, debianFiles } from "../peers/load.ts";
import { seeded } from "../random.ts";

async function assertSame(flags, files, cwd) {
  const args = ["--nonet", ...flags, ...files];
  const [ours, theirs] = await Promise.all([
    lint(args, { cwd }),
    run(debianFile("libxml2-utils", "bin/xmllint"), args, { cwd }),
  ]);
  let at = 0;
  while (at < ours.out.length && ours.out[at] === theirs.out[at]) at++;
  const near = ({ out, code }) => ({ code, text: out.slice(Math.max(0, at - 100), at + 100) });
  assert.deepEqual({ flags, ...near(ours) }, { flags, ...near(theirs) });
  assert.ok(ours.out.length > 0, ours.errors);
}

Deno.test("plain and formatted output equal xmllint's on real files", async () => {
  const packaged = ["iso-codes", "khronos-api"].flatMap(debianFiles);
  const files = new Set([...packaged.filter((path) => path.endsWith(".xml")), ...benchmarkFiles()]);
  assert.ok(files.size > 10);
  for (const flags of [[], ["--format"]]) await assertSame(flags, [...files]);
});

const FILES = {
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
};
const EXTERNAL = { "r.dtd": '<!ATTLIST e z CDATA "z">', "more.ent": " ", "text.ent": "text" };

Deno.test("each flag gives xmllint's output", async () => {
  using folder = folderWith({ ...FILES, ...EXTERNAL });
  for (
    const flags of [
      "--nonet",
      "--format",
      "--noblanks --nocdata --nsclean",
      "--noent --loaddtd",
      "--dtdattr",
      "--dropdtd",
      ...["UTF-8", "UTF-16", "ascii", "KOI8-R", "EUC-JP"].map((label) => `--encode ${label}`),
    ]
  ) await assertSame(flags.split(" "), Object.keys(FILES), folder.path);
});

Deno.test("--xpath prints nodes and numbers as xmllint does", async () => {
  using folder = folderWith(FILES);
  const numbers = [
    "1 div 3",
    "1234567",
    "1234565",
    "100000",
    "0.00001",
    "-0",
    "0 div 0",
    "999999.5",
  ];
  for (
    const query of ["/", "//e|//@n|//@a|//e/text()|//comment()", "string(//e)", "1=1", ...numbers]
  ) {
    await assertSame(["--xpath", query], ["plain.xml", "latin1.xml"], folder.path);
  }
});

Deno.test("--format drops the blanks that xmllint drops, in random content", async () => {
  const PIECES = [" ", "\n", "\n  ", "\r\n", "\r\n ", "t", "é", "&amp;", "<b/>", "<!--c-->", "&e;"];
  const files = Object.fromEntries(Array.from({ length: 400 }, (_, seed) => {
    const { below, pick, chance } = seeded(seed);
    const content = (depth) =>
      Array.from(
        { length: below(6) },
        () => depth < 3 && chance(0.3) ? `<a>${content(depth + 1)}</a>` : pick(PIECES),
      ).join("");
    return [`${seed}.xml`, `<!DOCTYPE r [<!ENTITY e "x é">]><r n="${seed}">${content(0)}</r>`];
  }));
  using folder = folderWith(files);
  await assertSame(["--format"], Object.keys(files), folder.path);
});
