import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { denoArguments, folderWith, lint, run } from "./run.ts";

const HEAD = '<?xml version="1.0"?>\n';
const FEED = '<feed xmlns="urn:f"><e id="1"/></feed>';
const on = (input, ...flags) => lint([...flags, "-"], { input });
const quiet = (out) => ({ code: 0, out, errors: "" });

Deno.test("--format opens up only elements without text, and needs only -R", async () => {
  assert.deepEqual(
    await on("<r><p>see<b>é</b></p><s> </s><k><v/></k></r>", "-format"),
    quiet(`${HEAD}<r>\n  <p>see<b>&#xE9;</b></p>\n  <s> </s>\n  <k>\n    <v/>\n  </k>\n</r>\n`),
  );
});

Deno.test("XMLLINT_INDENT sets the indentation", async () => {
  const options = { input: "<r><a/></r>", permissions: ["-E"], env: { XMLLINT_INDENT: "\t" } };
  assert.deepEqual(await lint(["--format", "-"], options), quiet(`${HEAD}<r>\n\t<a/>\n</r>\n`));
});

Deno.test("exit codes tell an empty result from a bad expression", async () => {
  const empty = await on(FEED, "--xpath", "//e");
  assert.deepEqual([empty.code, empty.out], [11, ""]);
  assert.match(empty.errors, /XPath set is empty\n.*--default-ns urn:f/);
  assert.doesNotMatch((await on(FEED, "--xpath", "//e[@no]")).errors, /--default-ns/);
  assert.equal((await on(FEED, "--xpath", "//e[")).code, 10);
});

Deno.test("--ns and --default-ns reach elements in a default namespace", async () => {
  assert.deepEqual(await on(FEED, "--ns", "f=urn:f", "--xpath", "count(//f:e[@id])"), quiet("1\n"));
  assert.deepEqual(await on(FEED, "--default-ns=urn:f", "--xpath", "//e/@id"), quiet(' id="1"\n'));
});

Deno.test("--xpath takes adjacent text and CDATA as one node", async () => {
  const input = "<t>x<![CDATA[<y>]]>z</t>";
  assert.deepEqual(await on(input, "--xpath", "/t/text()"), quiet("x<![CDATA[<y>]]>z\n"));
});

Deno.test("a namespace error is reported, and fails only with --strict-namespace", async () => {
  const { code, errors } = await on("<u:p/>", "--noout");
  assert.equal(code, 0);
  assert.match(errors, /^-:1: namespace error : /);
  assert.equal((await on("<u:p/>", "--noout", "--strict-namespace")).code, 1);
});

Deno.test("every file gets its turn, whatever is wrong with the others", async () => {
  const zipped = gzipSync(`<z>${"<a/>".repeat(100_000)}</z>`);
  const files = { bad: "<p>\n<q></p>", empty: "", zipped, cut: zipped.subarray(0, 60) };
  using folder = folderWith(files);
  const args = ["--xpath", "count(//a)", "bad", "empty", "missing", "cut", ".", "zipped"];
  const { code, out, errors } = await lint(args, { cwd: folder.path });
  assert.deepEqual([code, out], [1, "100000\n"]);
  assert.match(errors, /^bad:2: parser error : .*\n<q><\/p>\n +\^\nempty:1: parser error/);
  assert.match(errors, /\nmissing: I\/O error : .*\ncut: I\/O error : .*gzip.*\n\.: I\/O error/);
});

Deno.test("--output replaces its file only once the new one is whole", async () => {
  const unwritable = `<r>${"<a/>".repeat(50_000)}<é/></r>`;
  using folder = folderWith({ "a.xml": "<r><a/></r>", "b.xml": unwritable });
  const options = { cwd: folder.path, permissions: ["-RW"] };
  Deno.chmodSync(`${folder.path}/a.xml`, 0o640);
  Deno.symlinkSync("a.xml", `${folder.path}/link`);
  assert.deepEqual(await lint(["--format", "-o", "link", "a.xml"], options), quiet(""));
  assert.equal(Deno.readTextFileSync(`${folder.path}/a.xml`), `${HEAD}<r>\n  <a/>\n</r>\n`);
  assert.equal(Deno.statSync(`${folder.path}/a.xml`).mode & 0o777, 0o640);
  const { code, errors } = await lint(["--encode", "ascii", "-o", "b.xml", "b.xml"], options);
  assert.equal(code, 6);
  assert.match(errors, /U\+00E9 in the name "é".*\(\/r\/é\)/);
  assert.ok(Deno.readTextFileSync(`${folder.path}/b.xml`) === unwritable);
  assert.equal([...Deno.readDirSync(folder.path)].length, 3);
});

Deno.test("an error at the edge of a chunk shows its whole line", async () => {
  const line = "<u:a>x</b> and the rest of the line</r>";
  const { errors } = await on(`<r>${"\n".repeat(2 ** 18 - 16)}${line}\n`, "--noout");
  assert.deepEqual(errors.match(/^<.*/gm), [line, line]);
});

Deno.test("the names of the standard streams and of /dev/null need no permission", async () => {
  using folder = folderWith({ a: "<r/>" });
  for (const name of ["-", "/dev/stdin", "/dev/fd/0"]) {
    const options = { cwd: folder.path, input: "<!ELEMENT r EMPTY>" };
    assert.deepEqual(await lint(["--noout", "--dtdvalid", name, "a"], options), quiet(""));
  }
  assert.deepEqual(await lint(["-o", "/dev/null", "/dev/fd/0"], { input: "<r/>" }), quiet(""));
  const errors = `${HEAD}<r/>\n`;
  assert.deepEqual(await on("<r/>", "-o", "/dev/stderr"), { code: 0, out: "", errors });
});

Deno.test("a file packed with xz is told from one in a wrong encoding", async () => {
  const { errors } = await on(Uint8Array.of(0xfd, 0x37, 0x7a, 0x58, 0x5a, 0), "--noout");
  assert.match(errors, /pipe it through xzcat/);
});

Deno.test("a missing permission names the flag to add", async () => {
  using folder = folderWith({ "a.xml": "<r/>" });
  const cwd = folder.path;
  assert.match((await lint(["a.xml"], { cwd, permissions: [] })).errors, /run it with -R/);
  const { code, errors } = await lint(["-o", "b.xml", "a.xml"], { cwd });
  assert.equal(code, 6);
  assert.match(errors, /run it with -W/);
});

Deno.test("only a URL on the command line is fetched, and not with --nonet", async () => {
  const paths = [];
  await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, ({ url }) => {
    paths.push(new URL(url).pathname);
    return new Response('<!DOCTYPE r SYSTEM "r.dtd"><r>1</r>');
  });
  const host = `127.0.0.1:${server.addr.port}`;
  const args = ["--loaddtd", "--xpath", "number(/r)", `http://${host}/r.xml`];
  const permissions = [`--allow-net=${host}`];
  assert.equal((await lint(args, { permissions })).out, "1\n");
  assert.equal((await lint(["--nonet", ...args], { permissions })).code, 1);
  assert.deepEqual(paths, ["/r.xml"]);
});

Deno.test("a limit's error names the flag that raises it", async () => {
  const deep = "<a>".repeat(10_001) + "</a>".repeat(10_001);
  assert.match((await on(deep, "--noout")).errors, /--huge raises/);
  assert.deepEqual(await on(deep, "--noout", "--huge"), quiet(""));
  const grown = `<!DOCTYPE r [<!ENTITY e "${"x".repeat(20_000)}">]><r>${"&e;".repeat(600)}</r>`;
  assert.match((await on(grown, "--noout")).errors, /--max-ampl N raises/);
  assert.deepEqual(await on(grown, "--noout", "--max-ampl", "1000"), quiet(""));
});

Deno.test("a closed pipe ends the command quietly", async () => {
  using folder = folderWith({ "a.xml": `<r>${"<a/>".repeat(500_000)}</r>` });
  for (const arg of [`${folder.path}/a.xml`, "--help"]) {
    const args = [...denoArguments("xmllint.ts"), arg];
    const child = new Deno.Command(Deno.execPath(), { args, stdout: "piped", stderr: "piped" })
      .spawn();
    await child.stdout.cancel();
    assert.equal(await new Response(child.stderr).text(), "");
    assert.equal((await child.status).code, 0);
  }
});

Deno.test("a bad command line exits with 1, and an idle flag is pointed out", async () => {
  for (const args of [[], ["--bogus", "-"], ["-", "--xpath"], ["--ns", "x", "-"]]) {
    const { code, out, errors } = await lint(args);
    assert.deepEqual([code, out], [1, ""]);
    assert.match(errors, /Usage: xmllint/);
  }
  assert.match((await on("<r/>", "--noout", "-o", "x")).errors, /--output has no effect/);
});

Deno.test("tagwire lint is the same command, and has the package's version", async () => {
  const tagwire = (...args) => run(Deno.execPath(), [...denoArguments("mod.ts"), ...args]);
  const { version } = JSON.parse(
    Deno.readTextFileSync(new URL("../../deno.json", import.meta.url)),
  );
  assert.equal(
    (await tagwire("lint", "--version")).errors,
    `xmllint: using tagwire version ${version}\n`,
  );
  assert.match((await tagwire("lint", "--help")).out, /--xpath EXPR/);
  assert.equal((await tagwire("constructor")).code, 1);
});
