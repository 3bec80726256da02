// A parsed document to a string and to bytes, against libxml2-wasm.
import { npmPeer } from "../tests/peers/load.ts";
import { compareOnFiles, denoScript, timeSide } from "./_harness.ts";

const SIDES = {
  async tagwire(bytes) {
    const { parse } = await import("../xml/parse.ts");
    const { serialize, serializeToBytes } = await import("../dom/serialize.ts");
    const doc = parse(bytes, { defaultAttributes: false });
    return { string: () => serialize(doc), bytes: () => serializeToBytes(doc) };
  },
  async "libxml2-wasm"(bytes) {
    const { XmlDocument } = await npmPeer("libxml2-wasm");
    const doc = XmlDocument.fromBuffer(bytes);
    const options = { format: false, encoding: "utf-8" };
    const toBytes = () => {
      const chunks = [];
      doc.save(
        { write: (chunk) => chunks.push(chunk.slice()) && chunk.length, close: () => true },
        options,
      );
      return chunks;
    };
    return { string: () => doc.toString(options), bytes: toBytes };
  },
};

/** Reading a character makes V8 join a string that was built in pieces, so that this is timed too. */
function joined(result) {
  if (typeof result === "string" && result.charCodeAt(result.length >> 1) === 0) {
    throw new Error("The output holds U+0000");
  }
  return result;
}

/** A digest of the root element's content. The sides order namespace declarations differently. */
async function digest(result) {
  const text = await new Blob([result].flat()).text();
  const body = text.slice(text.lastIndexOf("]>") + 1).replace(/^<\?.*?\?>| xmlns\S*?="[^"]*"/g, "");
  return new Uint8Array(await crypto.subtle.digest("SHA-1", new TextEncoder().encode(body)))
    .toHex();
}

if (Deno.args.length > 0) {
  const [side, form, path] = Deno.args;
  const work = (await SIDES[side](Deno.readFileSync(path)))[form];
  await timeSide(() => joined(work()), digest);
} else {
  for (const form of ["string", "bytes"]) {
    const command = (side, path) => denoScript("bench/serialize.ts", side, form, path);
    await compareOnFiles(`serialize to ${form}`, { "libxml2-wasm": 2 }, command);
  }
}
