// Every flag against Debian's xmllint: the same standard output and exit code, or a row in the
// table of differences.
import assert from "node:assert/strict";
import { folderWith, lint, run } from "../cli/run.ts";
import { debianFile } from "../peers/load.ts";
import { DOCUMENTS, FILES, PAGES } from "./_xmllint_files.ts";

const XMLLINT = debianFile("libxml2-utils", "bin/xmllint");
const ALL = Object.keys(DOCUMENTS).join(" ");
const HTML = `--html ${Object.keys(PAGES).join(" ")}`;
const CATALOG = { env: { XML_CATALOG_FILES: "catalog.xml" } };
const shell = (...lines) => ({ input: lines.map((line) => `${line}\n`).join("") });

/** Each is the exit code, the arguments, and the variables or standard input. */
// deno-fmt-ignore
const SAME = [
  ...[
    "", "--format", "-noblanks -nocdata -nsclean", "--noent --loaddtd", "--dtdattr", "--dropdtd",
    "--encode UTF-8", "--encode UTF-16", "--encode ascii", "--encode KOI8-R", "--encode EUC-JP",
    "--pretty 1", "--c14n", "--c14n11", "--exc-c14n", "--push --huge --pedantic --nowarning",
    "--pushsmall --timing --load-trace", "--memory --pretty 0 --version", "--stream --pattern //e",
    "--testIO --chkregister --nocompact --oldxml10 --sax1", "--walker --pattern /r/e",
    "--htmlout --nowrap --debugent --maxmem 100000000", "--auto --recover",
  ].map((flags) => [0, `${flags} ${ALL}`]),
  [0, "--pretty 2 --copy plain.xml latin1.xml deep.xml shop.xml"],
  [0, "--debug simple.xml latin1.xml deep.xml"],
  [0, "--stream --debug shop.xml latin1.xml"],
  [0, "--walker --debug shop.xml latin1.xml"],
  [0, "--sax simple.xml"],
  [0, "--sax --sax1 simple.xml"],
  [0, "--repeat --compress bare.xml"],
  [0, `--noout ${ALL}`],
  [1, "--noout --valid broken.xml"],
  [4, "--noout --valid bad.xml good.xml"],
  [0, "--noenc mislabelled.xml"],
  [0, "--recover broken.xml cut.xml"],
  [0, "- zipped.xml.gz unbound.xml", { input: "<piped/>" }],
  [0, "--format bare.xml", { env: { XMLLINT_INDENT: "\t" } }],
  [1, "broken.xml gone.xml bare.xml"],
  [1, "--stream broken.xml"],
  [1, "--oldxml10 v11.xml"],
  [6, "--output gone/out.xml bare.xml"],
  [7, "--stream --pattern [ bare.xml"],
  [10, "--xpath //item[ bare.xml"],

  [0, "--valid --insert good.xml"],
  [4, "--valid bad.xml good.xml"],
  [3, "--valid --stream bad.xml"],
  [3, "--postvalid good.xml bad.xml"],
  [0, "--dtdvalid list.dtd bare.xml"],
  [3, "--dtdvalid list.dtd bad.xml"],
  [2, "--dtdvalid bad.dtd bare.xml"],
  ...["--schema list.xsd", "--relaxng list.rng"].flatMap((flags) => [
    [0, `${flags} --quiet good.xml`], [3, `${flags} bad.xml good.xml`], [3, `${flags} --stream bad.xml`],
  ]),
  [5, "--schema bare.xml good.xml"],
  [5, "--relaxng gone.rng --noout good.xml"],

  [0, "--dtdattr --path gone:lib far.xml"],
  [0, "--dtdattr public.xml", CATALOG],
  [0, "--dtdattr --nocatalogs public.xml"],
  [2, "--dtdvalidfpi unknown bare.xml", CATALOG],
  [0, ["--dtdvalidfpi", "-//T//DTD List//EN", "bare.xml"], CATALOG],
  [0, "--dtdattr --catalogs public.xml", { env: { SGML_CATALOG_FILES: "catalog.sgml" } }],
  ...["--xinclude", "--xinclude --debug", "--noxincludenode --debug", "--nofixup-base-uris"]
    .map((flags) => [0, `${flags} whole.xml`]),
  [1, "--xinclude torn.xml"],

  ...["", "--xmlout", "--format --nodefdtd", "--encode latin1", "--debug", "--xpath //p|//script|//input|//@title"]
    .map((flags) => [0, `${flags} ${HTML}`]),
  [0, "--html spaced.html"],

  [0, "--shell shop.xml", shell(
    "ls", "du", "dir", "cd shop/", "ls", "pwd", "du b", "ls b", "ls //@id", "ls b/text()", "ls 1",
    "ls namespace::*", "dir", "dir b/text()", "cat", "cat b", "cat @name", "cat /", "cd b", "cd b[2]",
    "base", "cd @id", "pwd", "cd ../text()", "cd /comment()", "cd", "base", "grep tea", "bogus", "",
    "whereis //b|//@*|//comment()", "xpath //b|/|//@name", "xpath 1 div 3", "xpath 'é'", "xpath 1=1",
    "xpath [", "setrootns", "xpath //p:q", "setns d=urn:d", "cat //d:k", "setns d=", "cat //d:k",
    "cd //b[1]", "set <p:n>x</p:n>y", "set <bad", "setbase a/", "base", "cd /", "cat", "bye", "ls",
  )],
  [0, "--shell --format --encode latin1 shop.xml", shell("cat", "cat shop", "cat //*")],
  [0, "--shell bare.xml", shell("cd list", "cat")],
  [0, "--schema - good.xml", { input: FILES["list.xsd"] }],
  [0, "--shell bad.xml", shell("validate", "validate list.dtd", "relaxng list.rng", "load gone", "load bare.xml", "cat", "quit")],
  [0, "--shell --html tight.html", shell("cat //p", "cd //ul", "ls", "cat", "pwd", "exit")],
];

const UNREAD = '<!DOCTYPE r [<!ENTITY e SYSTEM "gone">]><r>&e;</r>';
const NOTATIONS = [..."qwertyuiopasdfgh"].map((name) => `<!NOTATION ${name}`);
/** `<r/>`, packed with xz. */
const XZ = Uint8Array.fromBase64(
  "/Td6WFoAAAFpIt42AgAhARYAAAB0L+WjAQADPHIvPgD9AbEfAAEYBGvp8KWQQpkNAQAAAAABWVo=",
);

/** The rows about how the two work inside, where nothing that a script sees differs. */
const INSIDES = ["`--sax1`", "`--testIO`", "`--chkregister`", "`--nocompact`"];

/** Each is the start of its row in the table, the arguments, and what our command gives. */
// deno-fmt-ignore
const DIFFERENT = [
  ["an empty XPath result", "--xpath //none bare.xml", 11, /^$/],
  ["text next to CDATA", "--xpath count(//text()) -", 0, /^1\n$/, { input: "<t>x<![CDATA[y]]></t>" }],
  ["a prefix in XPath", "--xpath count(//p:q) shop.xml", 0, /^1\n$/],
  ["a number in XPath", "--xpath string(12345678901) bare.xml", 0, /^12345678901\n$/],
  ["a number in XPath", "--xpath string(0.1+0.2) bare.xml", 0, /^0.30000000000000004\n$/],
  ["a number in XPath", "--xpath 1e3 bare.xml", 10, /^$/],
  ["`position()`", "--xpath position()+last() bare.xml", 0, /^2\n$/],
  ["a reference to an entity", "--noent -", 0, /<r>&e;</, { input: UNREAD }],
  ["a reference to an entity", "--c14n -", 6, /^$/, { input: UNREAD }],
  ["an encoding that browsers", "--encode cp437 bare.xml", 6, /^$/],
  ["a file packed with xz", "-", 1, /^$/, { input: XZ }],
  ["`%` in the name", "b%61re.xml", 1, /^$/],
  ["a NUL after", "-", 1, /^$/, { input: "<r/>\0" }],
  ["nesting", "--noout -", 0, /^$/, { input: "<a>".repeat(300) + "</a>".repeat(300) }],
  ["`<`, `&` or a line break", "-", 0, /"&(lt|#60);"/, { input: '<!DOCTYPE r [<!ATTLIST r a CDATA "&lt;">]><r/>' }],
  ["notations", "-", 0, new RegExp(NOTATIONS.join(" .*"), "s"), { input: `<!DOCTYPE r [${NOTATIONS.map((start) => `${start} SYSTEM "s">`).join("")}]><r/>` }],
  ["a validator's verdict", "--noout --schema decimal.xsd -", 0, /^$/, { input: `<r>0.${"1".repeat(30)}</r>` }],
  ["`--recover`", "--recover -", 0, /<recovered>text</, { input: "text" }],
  ["`--pretty` with another", "--pretty 3 bare.xml", 1, /^$/],
  ["a name that the encoding lacks", "--encode ascii -", 6, /^$/, { input: "<é/>" }],
  ["such a character in CDATA", "--encode ascii -", 0, /a]]>&#233;</, { input: "<r><![CDATA[aé]]></r>" }],
  ["`&` in a namespace", "--noent -", 0, /"a:&#38;"/, { input: '<r xmlns="a:&amp;"/>' }],
  ["XML 1.1", "-", 0, /<r>&#x1;</, { input: '<?xml version="1.1"?><r>&#1;</r>' }],
  ["`--recover`", "--recover -", 0, /R &amp; D/, { input: "<r>R & D</r>" }],
  ["the tree of `--html`", "--html soup.html", 0, /<head>.*<tbody>/s],
  ["HTML that declares no", "--html --xpath string-length(//p) unlabelled.html", 0, /^1\n$/],
  ["a letter beyond ASCII", "--html script.html", 0, /<script>"[^&]+"</],
  ["`--html` with `--c14n`", "--html --c14n tight.html", 0, /^<!DOCTYPE/],
  ["`--html --xmlout --c14n`", "--html --xmlout --c14n tight.html", 0, /^<html xmlns=/],
  ["`--pretty 2` on XHTML", "--pretty 2 xhtml.xml", 0, /<br\n +\/><p\n +><\/p>/],
  ["`--stream` with", "--stream --dtdvalid list.dtd bad.xml", 3, /^$/],
  ["a failure with", "--memory gone.xml", 1, /^$/],
  ["a failure with", "--push --valid --noout bad.xml", 4, /^$/],
  ["`--sax`", "--sax shop.xml", 0, /characters\(Tea Co, 6\)/],
  ["`--debug`", "--debug shop.xml", 0, /content=Tea Co\n {2}COMMENT/],
  ["`--nocatalogs`", "--dtdattr --nocatalogs public.xml", 0, /<item\/>/, CATALOG],
  ["`--maxmem`", "--maxmem 100 shop.xml", 9, /^$/],
  ["`--copy`", "--copy dtd.xml", 0, /\(a\? \| b \| c\)/],
  ["`--oldxml10`", "--oldxml10 --noout -", 0, /^$/, { input: "<\u{10000}/>" }],
  ["`--schematron`", "--schematron gone bare.xml", 1, /^$/],
  ["`--help`", "--help", 0, /^Usage: xmllint/],
  ["the shell's `help`", "--shell bare.xml", 0, /\tsetrootns .*ALLOCATED : [1-9]/s, shell("help", "free")],
  ["the shell's `grep`", "--shell shop.xml", 0, /\/shop\/b\[2\] : C--/, shell("grep raw")],
  ["the shell's `set`", "--shell bare.xml", 0, /<list>/, shell("set text", "cat")],
];

/** Each is the arguments that write the file `out`, and the standard input. */
const WRITTEN = [
  ["--format -o out shop.xml"],
  ["--encode UTF-16 --output out shop.xml"],
  ["--shell shop.xml", shell("cd //b[1]", "set new", "save out")],
  ["--shell shop.xml", shell("cd //b[1]", "write out")],
];

/** Each is the start of its row, the arguments that write `out`, and what ours starts with. */
const WRITTEN_DIFFERENTLY = [
  ["`--compress`", "--compress -o out bare.xml", /^[^<]‹/],
  ["the shell's `save`", "--shell --format bare.xml", /^<\?xml.*\n<list>\n/, shell("save out")],
];

const TABLE = Deno.readTextFileSync(new URL("../../docs/xmllint.md", import.meta.url))
  .split("## Differences")[1];

const split = (args) => typeof args === "string" ? args.trim().split(" ") : args;

/** Our result and then xmllint's. */
async function both(args, options) {
  const all = ["--nonet", ...split(args)];
  const results = [lint(all, { permissions: ["-RWE"], ...options }), run(XMLLINT, all, options)];
  return (await Promise.all(results)).map(({ code, out }) => ({ args, code, out }));
}

/** Two at a time, since each is mostly the start of a process. */
async function each(cases, check) {
  const queue = cases.values();
  const work = async () => {
    for (const item of queue) await check(item);
  };
  const failed = (await Promise.allSettled([work(), work()])).find(({ reason }) => reason);
  if (failed) throw failed.reason;
}

Deno.test("each flag gives xmllint's output and exit code", async () => {
  using folder = folderWith(FILES);
  await each(SAME, async ([code, args, options]) => {
    const [ours, theirs] = await both(args, { cwd: folder.path, ...options });
    assert.deepEqual(ours, theirs);
    assert.deepEqual([args, ours.code], [args, code]);
  });
});

/** The file `out` as we write it, and then as xmllint does. */
function writtenByBoth(args, options) {
  return Promise.all([lint, (...rest) => run(XMLLINT, ...rest)].map(async (command) => {
    using folder = folderWith(FILES);
    const setting = { cwd: folder.path, permissions: ["-RW"], ...options };
    await command(["--nonet", ...split(args)], setting);
    return new TextDecoder("latin1").decode(Deno.readFileSync(`${folder.path}/out`));
  }));
}

Deno.test("files are written as xmllint writes them, but for the known differences", async () => {
  await each(WRITTEN, async ([args, options]) => {
    const [ours, theirs] = await writtenByBoth(args, options);
    assert.equal(ours, theirs);
  });
  await each(WRITTEN_DIFFERENTLY, async ([, args, start, options]) => {
    const [ours, theirs] = await writtenByBoth(args, options);
    assert.match(ours, start);
    assert.doesNotMatch(theirs, start);
  });
});

const FETCHING_ROW = "a URL that a document names";

Deno.test(`only xmllint fetches ${FETCHING_ROW} unasked`, async () => {
  const address = { hostname: "127.0.0.1", port: 0, onListen() {} };
  await using server = Deno.serve(address, () => new Response('<!ATTLIST r a CDATA "1">'));
  const host = `127.0.0.1:${server.addr.port}`;
  const args = ["--nocatalogs", "--dtdattr", "--xpath", "count(/r/@a)", "-"];
  const options = {
    input: `<!DOCTYPE r SYSTEM "http://${host}/r.dtd"><r/>`,
    env: { no_proxy: "*" },
    permissions: ["-R", `--allow-net=${host}`],
  };
  assert.equal((await lint(args, options)).out, "0\n");
  assert.equal((await run(XMLLINT, args, options)).out, "1\n");
});

Deno.test("the table of differences and the cases name the same rows", () => {
  const rows = TABLE.match(/(?<=^\| )[^|]+/gm).slice(2);
  const tested = [...DIFFERENT, ...WRITTEN_DIFFERENTLY].map(([row]) => row)
    .concat(INSIDES, FETCHING_ROW);
  assert.deepEqual(rows.filter((row) => !tested.some((start) => row.startsWith(start))), []);
  assert.deepEqual(tested.filter((start) => !rows.some((row) => row.startsWith(start))), []);
});

Deno.test("each known difference is real", async () => {
  using folder = folderWith(FILES);
  await each(DIFFERENT, async ([, args, code, out, options]) => {
    const [ours, theirs] = await both(args, { cwd: folder.path, ...options });
    assert.deepEqual([args, ours.code], [args, code]);
    assert.match(ours.out, out);
    assert.notDeepEqual(ours, theirs);
  });
});

Deno.test("the cases cover every flag and shell command that xmllint has", async () => {
  const cases = [...SAME, ...DIFFERENT].map(([, args]) => args).concat(
    WRITTEN.map(([args]) => args),
  );
  const used = new Set(cases.flatMap(split).map((word) => word.replace(/^--?/, "--")));
  const { out, errors } = await run(XMLLINT, ["--nonet", "--help"]);
  const flags = (out + errors).match(/(?<=^\t)--[\w-]+/gm);
  assert.ok(flags.length > 60);
  assert.deepEqual(flags.filter((flag) => flag !== "--nonet" && !used.has(flag)), []);

  const typed = [...SAME, ...DIFFERENT, ...WRITTEN].map((item) => item.at(-1).input ?? "").join(
    "\n",
  );
  using folder = folderWith({ "a.xml": "<a/>" });
  const help = await run(XMLLINT, ["--nonet", "--shell", `${folder.path}/a.xml`], shell("help"));
  const commands = help.out.match(/(?<=\t)\w+/g);
  assert.ok(commands.length > 20);
  assert.deepEqual(commands.filter((name) => !new RegExp(`^${name}\\b`, "m").test(typed)), []);
});
