// What the command has beyond xmllint, and what xmllint cannot be the judge of.
import assert from "node:assert/strict";
import { gunzipSync, gzipSync } from "node:zlib";
import { readArguments } from "../../cli/lint/_flags.ts";
import { Run } from "../../cli/lint/_job.ts";
import { lintFile } from "../../cli/lint/_pipeline.ts";
import { lintInParallel } from "../../cli/lint/_pool.ts";
import { latin1 } from "../xml/_support.ts";
import { denoArguments, folderWith, lint, run } from "./run.ts";

const HEAD = '<?xml version="1.0"?>\n';
const on = (input, ...flags) => lint([...flags, "-"], { input });
const quiet = (out) => ({ code: 0, out, errors: "" });
const loopback = (handler) =>
  Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, handler);

Deno.test("--check names the first line that formatting changes, and --write makes it pass", async () => {
  const tidy = `${HEAD}<r>\n  <a/>\n</r>\n`;
  const files = { tidy, messy: `${HEAD}<r><a/></r>`, zipped: gzipSync("<r><a/></r>"), bad: "<r>" };
  using folder = folderWith(files);
  const options = { cwd: folder.path, permissions: ["-RW"] };
  const read = (name) => Deno.readFileSync(`${folder.path}/${name}`);
  Deno.chmodSync(`${folder.path}/messy`, 0o750);
  Deno.utimeSync(`${folder.path}/tidy`, 1, 1);
  const { code, out, errors } = await lint(["--check", "messy", "tidy"], options);
  assert.deepEqual([code, out], [1, ""]);
  assert.match(errors, /^messy:2: [^\n]*not formatted[^\n]*\n$/);

  assert.equal((await lint(["--write", ...Object.keys(files)], options)).code, 1);
  const texts = [read("messy"), gunzipSync(read("zipped")), read("bad")];
  assert.deepEqual(texts.map((bytes) => new TextDecoder().decode(bytes)), [tidy, tidy, "<r>"]);
  assert.equal(Deno.statSync(`${folder.path}/messy`).mode & 0o777, 0o750);
  assert.equal(Deno.statSync(`${folder.path}/tidy`).mtime.getTime(), 1000);
  assert.deepEqual(await lint(["--check", "messy", "zipped"], options), quiet(""));
});

Deno.test("--write keeps a file's encoding, byte order mark, line ends and letters", async () => {
  const utf8 = (text) => new TextEncoder().encode(text);
  const wide = (width, littleEndian) => (text) =>
    Uint8Array.from([...`\uFEFF${text}`].flatMap((char) => {
      const code = char.charCodeAt(0);
      const unit = [code & 0xff, code >> 8, 0, 0].slice(0, width);
      return littleEndian ? unit : unit.reverse();
    }));
  const declaring = (name) => `<?xml version="1.0" encoding="${name}"?>\n`;
  // Half of U+010A is the byte of a line feed.
  const forms = [
    [HEAD, "\u010A", utf8],
    [HEAD, "&#xE9;", utf8],
    [HEAD, "e", (text) => utf8(`\uFEFF${text}`)],
    [HEAD, "\u010A", wide(2, true)],
    [declaring("UTF-16"), "\u010A", wide(2, false)],
    [declaring("UTF-32"), "\u010A", wide(4, false)],
    [declaring("ISO-8859-1"), "é", latin1],
  ].flatMap(([head, letter, encode]) =>
    ["\n", "\r\n"].map((end) =>
      [`<r><a>${letter}\n</a></r>`, `<r>\n  <a>${letter}\n</a>\n</r>\n`]
        .map((body) => encode((head + body).replaceAll("\n", end)))
    )
  );
  using folder = folderWith({ ...forms.map(([messy]) => messy) });
  const options = { cwd: folder.path, permissions: ["-RW"] };
  const names = Object.keys(forms);
  assert.deepEqual(await lint(["--write", ...names], options), quiet(""));
  for (const name of names) {
    assert.deepEqual(Deno.readFileSync(`${folder.path}/${name}`), forms[name][1], `File ${name}`);
  }
  assert.deepEqual(await lint(["--check", ...names], options), quiet(""));
  await lint(["--write", "--encode", "ascii", "6"], options);
  assert.match(Deno.readTextFileSync(`${folder.path}/6`), /^<\?xml.*"ascii".*&#266;/s);
});

Deno.test("--html --write settles after one run", async () => {
  using folder = folderWith({ a: "<title>é</title><div><p>a<p>b</div>\n</body>\n</html>\n" });
  const options = { cwd: folder.path, permissions: ["-RW"] };
  assert.equal((await lint(["--html", "--write", "a"], options)).code, 0);
  assert.equal((await lint(["--html", "--check", "a"], options)).code, 0);
});

Deno.test("--compress writes gzip", async () => {
  using folder = folderWith({ a: "<r/>" });
  await lint(["--compress", "-o", "b", "a"], { cwd: folder.path, permissions: ["-RW"] });
  assert.equal(String(gunzipSync(Deno.readFileSync(`${folder.path}/b`))), `${HEAD}<r/>\n`);
});

Deno.test("--error-format gives a JSON object or an annotation for each error", async () => {
  const name = "a,b\n::c.xml";
  using folder = folderWith({ [name]: "<r>\n<a></r>" });
  const as = (format) => lint(["--noout", "--error-format", format, name], { cwd: folder.path });
  const { level, file, line, column, code } = JSON.parse((await as("json")).errors);
  assert.deepEqual([level, file, line, column, code], ["fatal", name, 2, 4, "tag-mismatch"]);
  assert.match(
    (await as("github")).errors,
    /^::error file=a%2Cb%0A%3A%3Ac.xml,line=2,col=4,title=tag-mismatch::End tag [^\n]*\n$/,
  );
});

Deno.test("--htmlout keeps a document's markup as text", async () => {
  const { errors } = await on("<script></b>", "--htmlout");
  assert.match(errors, /^<!DOCTYPE html>.*<pre>\n&lt;script&gt;.*<\/html>\n$/s);
});

Deno.test("--css and --xpath0 print each match", async () => {
  const page = "<nav><a href=x>1</a><a>2</a><template><a href=y>3</a></template></nav>";
  assert.deepEqual(
    await on(page, "--html", "--css", "nav a[href]"),
    quiet('<a href="x">1</a>\n<a href="y">3</a>\n'),
  );
  assert.equal((await on("<r/>", "--css", "a")).code, 11);
  assert.equal((await on("<r/>", "--css", "a[")).code, 10);
  assert.deepEqual(await on("<r>a\nb<i/>c</r>", "--xpath0", "//text()"), quiet("a\nb\0c\0"));
});

Deno.test("ordinary HTML is read without complaint, and plain XPath finds its elements", async () => {
  const page = "<!DOCTYPE html><meta charset=utf-8><NAV><P>é &lt;5&nbsp;kg<br>ok</NAV>";
  assert.deepEqual(
    await on(page, "--html", "--xpath", "string(//nav/p)"),
    quiet("Ã© <5Â\xA0kgok\n"),
  );
});

Deno.test("--html --xmlout is well-formed, whatever the page holds", async () => {
  const { out } = await on(
    `<p a"b=1 @x=<>\x01<!-- a--b --><style>]]></style>`,
    "--html",
    "--xmlout",
  );
  assert.deepEqual(await on(out, "--xpath", "concat(count(//@*), //style)"), quiet("2]]>\n"));
});

Deno.test("--relaxng reads the compact syntax, and every error is told", async () => {
  using folder = folderWith({
    "a.rnc": "element r { element n { xsd:int }* }",
    a: "<r><n>x</n>\n<z/></r>",
  });
  for (const flags of [[], ["--stream"]]) {
    const args = [...flags, "--noout", "--relaxng", "a.rnc", "a"];
    const { code, errors } = await lint(args, { cwd: folder.path });
    assert.equal(code, 3);
    assert.match(errors, /^a:1: .*"x".*\na:2: .*\na fails to validate\n$/s);
  }
});

Deno.test("files that share a DTD are each told of its faults", async () => {
  const a = '<!DOCTYPE r SYSTEM "d"><r/>';
  using folder = folderWith({ a, d: '<!ELEMENT r EMPTY><!ENTITY a:b "">' });
  const { errors } = await lint(["--noout", "--valid", "a", "a"], { cwd: folder.path });
  assert.equal(errors.match(/namespace error/g).length, 2);
});

Deno.test("a URL that a document names is fetched with --net, and the message says so", async () => {
  await using server = loopback(() => new Response('<!ATTLIST r a CDATA "1">'));
  const host = `127.0.0.1:${server.addr.port}`;
  const input = `<!DOCTYPE r SYSTEM "http://${host}/r.dtd"><r/>`;
  const options = { input, permissions: ["-R", `--allow-net=${host}`] };
  const args = ["--nocatalogs", "--dtdattr", "--xpath", "count(/r/@a)", "-"];
  assert.deepEqual(await lint(["--net", ...args], options), quiet("1\n"));
  assert.match((await lint(args, options)).errors, /only with --net/);
  assert.equal((await lint(["--net", "--nonet", ...args], options)).out, "0\n");
  assert.match((await lint(["--net", ...args], { input })).errors, /run it with -N/);
});

Deno.test("XML_DEBUG_CATALOG and --load-trace tell what is looked up and loaded", async () => {
  using folder = folderWith({
    a: '<!DOCTYPE r PUBLIC "-//T//R" "gone"><r/>',
    d: "",
    c: '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog"><public publicId="-//T//R" uri="d"/></catalog>',
  });
  const env = { XML_CATALOG_FILES: "c", XML_DEBUG_CATALOG: "1" };
  const options = { cwd: folder.path, env, permissions: ["-RE"] };
  const { errors } = await lint(["--noout", "--loaddtd", "--load-trace", "a"], options);
  assert.match(errors, /^Loaded URL="a".*-\/\/T\/\/R.*\nLoaded URL="d" ID="-\/\/T\/\/R"\n$/s);
});

Deno.test("a mistyped flag suggests the right one", async () => {
  assert.match((await lint(["--fromat"])).errors, /did you mean --format\?/);
  assert.match((await lint(["--relax-ng"])).errors, /did you mean --relaxng\?/);
  assert.doesNotMatch((await lint(["--zzzzzz"])).errors, /did you mean/);
});

Deno.test("threads give what one thread gives, in the order of the arguments", async () => {
  const content = (n) =>
    n % 7 === 0 ? `<r n="${n}">` : `<r n="${n}">${"<a/>".repeat(n % 5 * 3000)}</r>`;
  using folder = folderWith(
    Object.fromEntries(Array.from({ length: 150 }, (_, n) => [n, content(n)])),
  );
  const files = Array.from({ length: 150 }, (_, n) => `${folder.path}/${n}`);
  const args = ["--xpath", "concat(/r/@n, ' ', count(//a))", ...files];
  const transcript = async (work) => {
    const lines = [];
    const note = (line) => lines.push(String(line));
    const sink = {
      print: (bytes) => note(new TextDecoder().decode(bytes)),
      report: note,
      say: note,
    };
    const code = await work(new Run(readArguments(args).settings, sink));
    return { code, lines };
  };
  const alone = await transcript(async (run) => {
    let code = 0;
    for (const file of files) code = await lintFile(run, file) || code;
    return code;
  });
  assert.deepEqual([alone.code, alone.lines.length], [1, 150]);
  assert.deepEqual(await transcript((run) => lintInParallel(run, args, 0, 2)), alone);
});

Deno.test("a closed pipe ends a thread that is waiting for the output", async () => {
  using folder = folderWith({ a: "<r/>" });
  const module = (name) => JSON.stringify(import.meta.resolve(`../../cli/lint/${name}`));
  // The first line is held up until the worker is as far ahead as it may be.
  const script = `
    import { readArguments } from ${module("_flags.ts")};
    import { ClosedPipe, Run } from ${module("_job.ts")};
    import { lintInParallel } from ${module("_pool.ts")};
    import { LEAD, NEXT } from ${module("_recording.ts")};
    let counters;
    const { postMessage } = Worker.prototype;
    Worker.prototype.postMessage = function (task) {
      postMessage.call(this, { counters } = task);
    };
    function print() {
      const nap = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
      do nap(); while (Atomics.load(counters, NEXT) <= LEAD);
      nap();
      throw new ClosedPipe();
    }
    const args = Array(4 * LEAD).fill("a");
    await lintInParallel(new Run(readArguments(args).settings, { print }), args, 0, 1)
      .catch((error) => console.log(error instanceof ClosedPipe ? "closed" : error));`;
  const { code, stdout } = await new Deno.Command(Deno.execPath(), {
    args: ["eval", script],
    cwd: folder.path,
    signal: AbortSignal.timeout(60_000),
  }).output();
  assert.deepEqual([code, new TextDecoder().decode(stdout)], [0, "closed\n"]);
});

Deno.test("a DTD that comes from a pipe serves all of many files", async () => {
  using folder = folderWith({ a: `<r>${"<a/>".repeat(40_000)}</r>` });
  const script = `"$@" <(echo '<!ELEMENT r (a*)><!ELEMENT a EMPTY>') ${"a ".repeat(150)}`;
  const command = [Deno.execPath(), ...denoArguments("xmllint.ts"), "--noout", "--dtdvalid"];
  const result = await run("bash", ["-c", script, "bash", ...command], { cwd: folder.path });
  assert.deepEqual(result, quiet(""));
});

Deno.test("a worker checks the files that it claims against the schema", async () => {
  using folder = folderWith({ "s.rnc": "element r { empty }", good: "<r/>", bad: "<x/>" });
  const args = [
    "--noout",
    "--relaxng",
    ...["s.rnc", "good", "bad"].map((n) => `${folder.path}/${n}`),
  ];
  const worker = new Worker(import.meta.resolve("../../cli/lint/_worker.ts"), { type: "module" });
  const codes = [];
  await new Promise((resolve) => {
    worker.onmessage = ({ data }) => codes.push(data.exitCode) === 2 && resolve();
    worker.postMessage({ args, counters: new Int32Array(new SharedArrayBuffer(8)) });
  }).finally(() => worker.terminate());
  assert.deepEqual(codes, [0, 3]);
});

Deno.test("the shell tells when a default namespace is why nothing matched", async () => {
  using folder = folderWith({ a: '<r xmlns="urn:r"><a/></r>' });
  const input = "cat //a\ncat //b\n";
  const { errors } = await lint(["--shell", "a"], { cwd: folder.path, input });
  assert.match(errors, /^[^\n]*type setns p=urn:r[^\n]*\n$/);
});

Deno.test("the shell gives the paths of very many siblings", async () => {
  using folder = folderWith({ a: `<r>${"<a/>t".repeat(50_000)}</r>` });
  const { out } = await lint(["--shell", "a"], { cwd: folder.path, input: "whereis //text()\r\n" });
  assert.ok(out.endsWith("\n/r/text()[50000]\n/ > "));
});

Deno.test("the command finds its parts when it is loaded from a URL", async () => {
  await using server = loopback(({ url }) => {
    const { pathname } = new URL(url);
    const headers = { "content-type": "application/typescript" };
    return new Response(Deno.readFileSync(new URL(`../..${pathname}`, import.meta.url)), {
      headers,
    });
  });
  const host = `127.0.0.1:${server.addr.port}`;
  using folder = folderWith({ "data/b": "<r/>" });
  const hosted = (...args) =>
    run(
      Deno.execPath(),
      ["run", "-q", `--allow-import=${host}`, "--allow-read=data", ...args],
      { cwd: folder.path, env: { DENO_DIR: `${folder.path}/cache`, NO_PROXY: "127.0.0.1" } },
    );
  assert.deepEqual(
    await hosted(`http://${host}/cli/xmllint.ts`, "--c14n", "data/b"),
    quiet("<r></r>"),
  );
});

Deno.test("without leave to read its own folder, the command says which to add", async () => {
  const { code, errors } = await lint(["--c14n", "-"], { input: "<r/>", permissions: [] });
  assert.equal(code, 1);
  assert.match(errors, /run it with -R, or add .* to --allow-read/);
  const plain = { input: "<!DOCTYPE r><r/>", permissions: [] };
  assert.deepEqual(await lint(["--xpath", "/r", "-"], plain), quiet("<r/>\n"));
});
