import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { npmPeer } from "../peers/load.ts";
import { runScript } from "./_runtimes.ts";

const ROOT = fileURLToPath(new URL("../../", import.meta.url));

// What `:checked` and its kin mean is part of selectors, since XHTML is XML.
const HTML = /^xml\/html|^dom\/serialize\/_html/;
const SCHEMAS = /^xml\/(xsd|relaxng|datatypes|regex|validation)/;
const SOCKETS = /^rpc\/(transport|session|perl|db|listen|socket)/;
const DOM = /^dom\/(node|xpath|selectors|_tree)/;
const PRESERVE = /^dom\/serialize\/preserve/;

/** A few constants of a dropped file can stay, as bundlers do not work out `1 << KIND`. */
const LEFTOVER_BYTES = 100;

/** Bundles a program. Gives its code, and the files that have a part in it. */
async function bundled(contents) {
  const { build } = await npmPeer("esbuild");
  const { outputFiles: [{ text }], metafile } = await build({
    stdin: { contents, resolveDir: ROOT },
    absWorkingDir: ROOT,
    bundle: true,
    format: "esm",
    target: "es2022",
    external: ["node:*"],
    minify: true,
    metafile: true,
    write: false,
  });
  const [{ inputs, imports }] = Object.values(metafile.outputs);
  assert.deepEqual(imports, []);
  const files = Object.keys(inputs).filter((file) => inputs[file].bytesInOutput > LEFTOVER_BYTES);
  return { code: text, files };
}

function test(name, fn) {
  // The bundler keeps a process of its own.
  Deno.test({ name, fn, sanitizeOps: false, sanitizeResources: false });
}

const BUNDLES = [
  ["parse", "xml/parse.ts", "dom/xpath/_compile.ts", { HTML, SCHEMAS, SOCKETS, PRESERVE }],
  ["XmlRpcClient", "rpc/client.ts", "rpc/xmlrpc/_reader.ts", { HTML, SCHEMAS, SOCKETS, DOM }],
  ["parseSax", "xml/sax.ts", "xml/dtd/_reader.ts", { HTML, SCHEMAS, SOCKETS, DOM }],
];

for (const [name, entry, needed, unwanted] of BUNDLES) {
  for (const from of [entry, "mod.ts"]) {
    test(`${name} from ${from} brings none of ${Object.keys(unwanted).join(", ")}`, async () => {
      const { files } = await bundled(`export { ${name} } from "./${from}";`);
      assert.ok(files.includes(needed));
      const patterns = Object.values(unwanted);
      assert.deepEqual(files.filter((file) => patterns.some((kind) => kind.test(file))), []);
    });
  }
}

test("one small class from mod.ts makes a small bundle", async () => {
  const { code } = await bundled(`export { Fault } from "./mod.ts";`);
  assert.ok(code.length < 6000, `${code.length} bytes`);
});

test("the node classes are set up in a bundle as they are outside one", async () => {
  const { code } = await bundled(`import { parse, Text } from "./mod.ts";
    const text = new Text("t");
    const root = parse("<a xmlns:p='urn:p'><b/></a>").documentElement;
    root.append(text);
    const namespace = root.findOne("namespace::p");
    console.log(root.childNodes[1].data, root.TEXT_NODE, namespace.findValue("name(..)"), root);`);
  const { stdout, stderr } = await runScript("Node", code);
  assert.match(stdout, /^t 3 a \S+ <a>\n$/, stderr);
});
