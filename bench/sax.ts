// SAX from bytes, with namespaces. Each side reads every name, attribute and text.
import { npmPeer } from "../tests/peers/load.ts";
import { compareOnFiles, denoScript, timeSide } from "./_harness.ts";

const SIDES = {
  async tagwire(bytes) {
    const { parseSax } = await import("../xml/sax.ts");
    await timeSide(() => {
      let length = 0;
      parseSax(bytes, {
        startElement({ name, attributes }) {
          length += name.length;
          for (const { name, value } of attributes) length += name.length + value.length;
        },
        text: (text) => length += text.length,
      }, { defaultAttributes: false });
      return length;
    });
  },
  async saxes(bytes) {
    const { SaxesParser } = await npmPeer("saxes");
    await timeSide(() => {
      let length = 0;
      let depth = 0;
      const parser = new SaxesParser({ xmlns: true });
      parser.on("opentag", ({ name, attributes }) => {
        depth++;
        length += name.length;
        for (const key in attributes) length += key.length + attributes[key].value.length;
      });
      parser.on("closetag", () => depth--);
      parser.on("text", (text) => length += depth > 0 ? text.length : 0);
      parser.on("cdata", (text) => length += text.length);
      parser.write(new TextDecoder().decode(bytes)).close();
      return length;
    });
  },
};

if (Deno.args.length > 0) await SIDES[Deno.args[0]](Deno.readFileSync(Deno.args[1]));
else {await compareOnFiles("SAX", { saxes: 2.5 }, (side, path) =>
    denoScript("bench/sax.ts", side, path));}
