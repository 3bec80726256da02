// The size of bundles, minified and gzipped.
import { gzipSync } from "node:zlib";
import { tempFolder } from "../tests/runtimes/_process.ts";
import { bundle } from "../tests/runtimes/_runtimes.ts";
import { repoPath, report } from "./_harness.ts";

const BUNDLES = [
  ["the XML-RPC client", { "rpc/client.ts": "XmlRpcClient" }, 20],
  ["parse, with the DOM and XPath", { "xml/parse.ts": "parse" }, 45],
  ["streamElements", { "xml/stream.ts": "streamElements" }],
  ["parseSax", { "xml/sax.ts": "parseSax" }],
  ["parseHtml", { "xml/html.ts": "parseHtml" }],
  ["parse and compileXsd", { "xml/parse.ts": "parse", "xml/xsd.ts": "compileXsd" }],
  ["parse and compileRelaxNg", { "xml/parse.ts": "parse", "xml/relaxng.ts": "compileRelaxNg" }],
  ["connect", { "rpc/client.ts": "connect" }],
  ["RpcServer", { "rpc/server.ts": "RpcServer" }],
];

using folder = tempFolder();
for (const [what, names, atMost] of BUNDLES) {
  const exports = Object.entries(names).map(([path, name]) =>
    `export { ${name} } from "${repoPath(path)}";`
  );
  const entry = folder.write("entry.js", exports.join("\n"));
  const code = new TextEncoder().encode(await bundle(`file://${entry}`, { minify: true }));
  const note = `${(code.length / 1000).toFixed(0)} kB minified`;
  report(`${what}, gzipped`, gzipSync(code, { level: 9 }).length / 1000, {
    atMost,
    note,
    unit: " kB",
  });
}
