// Bytes to document, with all checks on. Each side counts the elements of what it built.
import { npmPeer } from "../tests/peers/load.ts";
import { compareOnFiles, denoScript, repoPath, timeSide } from "./_harness.ts";

const SIDES = {
  async tagwire(bytes) {
    const { parse } = await import("../xml/parse.ts");
    await timeSide(() => parse(bytes), (doc) => Number(doc.findValue("count(//*)")));
  },
  async "libxml2-wasm"(bytes) {
    const { XmlDocument } = await npmPeer("libxml2-wasm");
    let last;
    await timeSide(() => {
      last?.dispose();
      return last = XmlDocument.fromBuffer(bytes);
    }, (doc) => doc.eval("count(//*)"));
  },
  async txml(bytes) {
    const txml = await npmPeer("txml");
    const count = (nodes) =>
      nodes.filter(({ tagName }) => tagName && !tagName.startsWith("?"))
        .reduce((sum, { children }) => sum + 1 + count(children), 0);
    // Without an empty list, txml takes some element names for HTML's empty ones.
    const options = { selfClosingTags: [] };
    await timeSide(() => txml.parse(new TextDecoder().decode(bytes), options), count);
  },
};

if (Deno.args.length > 0) await SIDES[Deno.args[0]](Deno.readFileSync(Deno.args[1]));
else {
  await compareOnFiles(
    "bytes to document",
    { "XML::LibXML": 3, "libxml2-wasm": 3, txml: 3 },
    (side, path) =>
      side in SIDES
        ? denoScript("bench/parse.ts", side, path)
        : ["perl", repoPath("bench/_parse.pl"), path],
  );
}
