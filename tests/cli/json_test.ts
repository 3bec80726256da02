import assert from "node:assert/strict";
import { latin1 } from "../xml/_support.ts";
import { denoArguments, folderWith, run } from "./run.ts";

const json = (args, options) =>
  run(Deno.execPath(), [...denoArguments("mod.ts"), "json", ...args], options);

Deno.test("tagwire json prints XML as JSON, as its flags say", async () => {
  const input = `<p:r xmlns:p="urn:p" n="007"><a> 1 </a></p:r>`;
  const plain = await json([], { input });
  assert.deepEqual(JSON.parse(plain.out), {
    "p:r": { "@xmlns:p": "urn:p", "@n": "007", a: " 1 " },
  });
  const flags = "-l a --convert --trim --local-names --minify --attribute-prefix _".split(" ");
  assert.equal((await json(flags, { input })).out, `{"r":{"_n":"007","a":[1]}}\n`);
});

Deno.test("tagwire json reads a JSON file as Windows saves it, and keeps its digits", async () => {
  const text = `{"@id": 9007199254740993,\r\n"price": [2.10, "<"]}`;
  using folder = folderWith({ "a.json": latin1(`\xFF\xFE${text.replace(/./gs, "$&\0")}`) });
  const { out } = await json(["--root", "r", `${folder.path}/a.json`]);
  assert.match(out, /<r id="9007199254740993"><price>2\.10<\/price><price>&lt;<\/price><\/r>\n$/);
});

Deno.test("tagwire json --ordered goes there and back", async () => {
  const xml = `<?xml version="1.0"?>\n<!--c-->\n<p z="1" a="2">a<i>1</i><![CDATA[b]]><?p d?></p>\n`;
  const there = await json(["--ordered"], { input: xml });
  assert.equal((await json(["--ordered", "-x"], { input: there.out })).out, xml);
});

Deno.test("tagwire json --max-ampl lets entities grow", async () => {
  const input = `<!DOCTYPE r [<!ENTITY e "${"x".repeat(20_000)}">]><r>${"&e;".repeat(600)}</r>`;
  assert.match((await json([], { input })).errors, /--max-ampl N raises/);
  assert.equal(JSON.parse((await json(["--max-ampl", "1000"], { input })).out).r.length, 12e6);
});

Deno.test("tagwire json names the cause of a failure, and prints nothing else", async () => {
  const failures = [
    [[], "<a>\n<b></a>", 1, /^-:2: /],
    [["-x"], `{"r": {"x y": 1}}`, 1, /at \/r: "x y" is not an XML name/],
    [["-x"], `{"r": }`, 1, /Cannot read the JSON/],
    [["/dev/stdin"], `{"r": 1}`, 1, /add --to-xml\n$/],
    [["-x"], `{"a": 1, "b": 2}`, 1, /or add --root NAME/],
    [["--list", "["], "<a/>", 1, /Flag "--list" takes/],
    [[], "<a>".repeat(10_001), 1, /--huge raises/],
    [["--lsit"], "", 2, /did you mean --list\?/],
    [["--max-ampl", "x"], "", 2, /takes a number/],
    [["--format"], "<a/>", 2, /"--format" is for input in JSON/],
  ];
  for (const [args, input, expected, message] of failures) {
    const { code, out, errors } = await json(args, { input });
    assert.deepEqual([code, out], [expected, ""]);
    assert.match(errors, message);
  }
});
