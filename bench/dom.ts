// Parse from bytes, then read every name, attribute and text.
import { npmPeer } from "../tests/peers/load.ts";
import { compareOnFiles, denoScript, timeSide } from "./_harness.ts";

// The parsers differ on white space outside the root, line ends and DTD defaults, so the check
// takes element names alone. `characters` keeps the other reads from being optimized away.
const tally = () => ({ elements: 0, names: 0, characters: 0 });

function readDom(element, total) {
  total.elements++;
  total.names += element.nodeName.length;
  const { attributes } = element;
  for (let i = 0; i < attributes.length; i++) {
    const attribute = attributes.item(i);
    total.characters += attribute.name.length + attribute.value.length;
  }
  for (let child = element.firstChild; child !== null; child = child.nextSibling) {
    if (child.nodeType === 1) readDom(child, total);
    else if (child.nodeType !== 8) total.characters += child.nodeValue.length;
  }
  return total;
}

function readTxml(element, total) {
  total.elements++;
  total.names += element.tagName.length;
  const { attributes } = element;
  for (const name in attributes) total.characters += name.length + attributes[name].length;
  for (const child of element.children) {
    if (typeof child === "string") total.characters += child.length;
    else readTxml(child, total);
  }
  return total;
}

const SIDES = {
  async tagwire(bytes) {
    const { parse } = await import("../xml/parse.ts");
    return () => readDom(parse(bytes).documentElement, tally());
  },
  async txml(bytes) {
    const { parse } = await npmPeer("txml");
    const options = { keepWhitespace: true, decodeEntities: true, selfClosingTags: [] };
    const isRoot = (node) => /^[^?]/.test(node.tagName ?? "");
    return () => readTxml(parse(new TextDecoder().decode(bytes), options).find(isRoot), tally());
  },
  async "@xmldom/xmldom"(bytes) {
    const { DOMParser } = await npmPeer("@xmldom/xmldom");
    const parse = (text) => new DOMParser().parseFromString(text, "text/xml");
    return () => readDom(parse(new TextDecoder().decode(bytes)).documentElement, tally());
  },
};

const [side, path] = Deno.args;
if (side) {
  const check = ({ elements, names, characters }) => [elements, names, characters > 0];
  await timeSide(await SIDES[side](Deno.readFileSync(path)), check);
} else {
  await compareOnFiles(
    "parse and read all",
    { txml: 1, "@xmldom/xmldom": 5 },
    (side, path) => denoScript("bench/dom.ts", side, path),
  );
}
