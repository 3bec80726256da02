// Output on real and random files, against Debian's xmllint.
import assert from "node:assert/strict";
import { folderWith, lint, run } from "../cli/run.ts";
import { benchmarkFiles, debianFile, debianFiles } from "../peers/load.ts";
import { seeded } from "../random.ts";
import { FILES } from "./_xmllint_files.ts";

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
