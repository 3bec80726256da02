// HTML bytes to tree. Each side counts the elements of what it built.
import { htmlPages } from "../tests/peers/html_pages.ts";
import { bundle } from "../tests/runtimes/_runtimes.ts";
import { compareOnFiles, denoScript, timeSide } from "./_harness.ts";

const SIDES = {
  async tagwire(bytes) {
    const { parseHtml } = await import("../xml/html.ts");
    await timeSide(() => parseHtml(bytes), (doc) => doc.querySelectorAll("*").length);
  },
  async parse5(bytes) {
    // It is an ES module with dependencies of its own, which only a bundler resolves from here.
    const code = await bundle(
      new URL("../tests/peers/node_modules/parse5/dist/index.js", import.meta.url),
    );
    const { parse } = await import(`data:text/javascript,${encodeURIComponent(code)}`);
    const count = ({ tagName, childNodes = [] }) =>
      childNodes.reduce((sum, child) => sum + count(child), tagName ? 1 : 0);
    const options = { scriptingEnabled: false };
    await timeSide(() => parse(new TextDecoder().decode(bytes), options), count);
  },
};

if (Deno.args.length > 0) await SIDES[Deno.args[0]](Deno.readFileSync(Deno.args[1]));
else {
  await compareOnFiles(
    "HTML bytes to tree",
    { parse5: 2 },
    (side, path) => denoScript("bench/html.ts", side, path),
    htmlPages().filter((_, index) => index % 4 === 0),
  );
}
