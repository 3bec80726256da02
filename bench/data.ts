// From bytes to plain objects, against fast-xml-parser set to give the same.
import { npmPeer } from "../tests/peers/load.ts";
import { compareOnFiles, denoScript, timeSide } from "./_harness.ts";

const SIDES = {
  async tagwire() {
    const { parse } = await import("../xml/parse.ts");
    const { toData } = await import("../dom/data.ts");
    const options = { trim: true, mixed: "joined" };
    return (bytes) => toData(parse(bytes, { defaultAttributes: false }), options);
  },
  async "fast-xml-parser"() {
    const { XMLParser } = await npmPeer("fast-xml-parser");
    const parser = new XMLParser({
      ignoreAttributes: false,
      attributeNamePrefix: "@",
      parseTagValue: false,
      ignoreDeclaration: true,
      ignorePiTags: true,
    });
    return (bytes) => parser.parse(new TextDecoder().decode(bytes));
  },
};

/**
 * A digest of every key and value. The sides differ in the order of keys, and in the white space
 * where they join mixed text.
 */
async function digest(data) {
  const text = JSON.stringify(data, (_, value) => {
    if (typeof value === "string") return value.replace(/\s/g, "");
    if (Array.isArray(value)) return value;
    return Object.fromEntries(Object.entries(value).sort(([a], [b]) => a < b ? -1 : 1));
  });
  return new Uint8Array(await crypto.subtle.digest("SHA-1", new TextEncoder().encode(text)))
    .toHex();
}

if (Deno.args.length > 0) {
  const [side, path] = Deno.args;
  const convert = await SIDES[side]();
  // fast-xml-parser refuses elements called "constructor", which Gio has. Both sides get another name.
  const text = Deno.readTextFileSync(path).replace(/(<\/?)constructor\b/g, "$1constructs");
  const bytes = new TextEncoder().encode(text);
  await timeSide(() => convert(bytes), digest);
} else {
  const command = (side, path) => denoScript("bench/data.ts", side, path);
  await compareOnFiles("toData from bytes", { "fast-xml-parser": 4 }, command);
}
