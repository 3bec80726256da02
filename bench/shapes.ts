// Work that suits tagwire's design least.
import { npmPeer } from "../tests/peers/load.ts";
import { seeded } from "../tests/random.ts";
import { tempFolder } from "../tests/runtimes/_process.ts";
import { compareSides, denoScript, repoPath, report, timeSide } from "./_harness.ts";

const { below, pick } = seeded(1);
const repeat = (count, make) => Array.from({ length: count }, (_, n) => make(n)).join("");
const paragraphs = (text) => `<doc>${repeat(6000, (n) => `<p n="${n}">${text()}</p>\n`)}</doc>`;
const cjk = () => String.fromCharCode(below(8) ? 0x4e00 + below(20_000) : pick([0x3002, 0xff0c]));
const words = () => repeat(40, () => pick(["tea ", "and ", "café ", "with ", "biscuits "]));
const REFERENCES = ["&lt;", "&gt;", "&amp;", "&quot;", "&#233;", "&#x4E2D;"];

const DOCUMENTS = {
  "CJK text": () => paragraphs(() => repeat(120, cjk)),
  "text full of references": () => paragraphs(() => repeat(50, () => `ab${pick(REFERENCES)}`)),
  "UTF-16": () =>
    new Uint8Array(Uint16Array.from(`\uFEFF${paragraphs(words)}`, (c) => c.charCodeAt(0)).buffer),
  "a message of 130 bytes": () =>
    `<?xml version="1.0"?><message from="ann@example.org" to="bo@example.org" type="chat"><body>See you at eight</body></message>`,
};

/** One call is too short for the clock if the input is tiny. */
const inBatches = (bytes, work) => () => {
  for (let count = bytes.length < 1000 ? 200 : 1; count > 1; count--) work();
  return work();
};

/** Each parses, and gives all the text, since tagwire decodes it only then. */
const READERS = {
  async tagwire(bytes) {
    const { parse } = await import("../xml/parse.ts");
    return () => parse(bytes).documentElement.textContent;
  },
  async "libxml2-wasm"(bytes) {
    const { XmlDocument } = await npmPeer("libxml2-wasm");
    return () => {
      const doc = XmlDocument.fromBuffer(bytes);
      const { content } = doc.root;
      doc.dispose();
      return content;
    };
  },
};

const DOCUMENT_MAKERS = {
  tagwire: async () => {
    const { Document } = await import("../dom/node.ts");
    return () => new Document();
  },
  slimdom: async () => {
    const { Document } = await npmPeer("slimdom");
    return () => new Document();
  },
  "@xmldom/xmldom": async () => {
    const { DOMImplementation } = await npmPeer("@xmldom/xmldom");
    return () => new DOMImplementation().createDocument(null, "");
  },
};

function build(doc) {
  const root = doc.appendChild(doc.createElement("all"));
  for (let group = 0; group < 1000; group++) {
    const list = root.appendChild(doc.createElement("list"));
    for (let n = 0; n < 20; n++) {
      const item = doc.createElement("item");
      item.setAttribute("n", `${n}`);
      item.appendChild(doc.createTextNode("text"));
      list.appendChild(item);
    }
  }
  return root;
}

function edit(root) {
  for (let list = root.firstChild; list !== null; list = list.nextSibling) {
    for (let n = 0; n < 20; n++) {
      const item = list.removeChild(list.lastChild);
      item.setAttribute("n", `${n}`);
      item.textContent = `text ${n}`;
      list.insertBefore(item, list.firstChild);
    }
  }
  return root;
}

const JOBS = {
  async read(side, path) {
    const bytes = Deno.readFileSync(path);
    await timeSide(inBatches(bytes, await READERS[side](bytes)), (text) => text.length);
  },
  async building(side) {
    const make = await DOCUMENT_MAKERS[side]();
    await timeSide(() => build(make()), (root) => root.textContent.length);
  },
  async editing(side) {
    const root = build((await DOCUMENT_MAKERS[side]())());
    await timeSide(() => edit(root), (root) => root.textContent.length);
  },
};

async function compare(what, peers, commandOf) {
  const sides = ["tagwire", ...peers].map((side) => [side, commandOf(side)]);
  const times = await compareSides(Object.fromEntries(sides));
  for (const peer of peers) report(`${what}, against ${peer}`, times[peer].ms / times.tagwire.ms);
}

if (Deno.args.length > 0) await JOBS[Deno.args[0]](...Deno.args.slice(1));
else {
  using folder = tempFolder();
  const path = `${folder.path}/shape.xml`;
  for (const [what, make] of Object.entries(DOCUMENTS)) {
    const content = make();
    Deno.writeFileSync(
      path,
      typeof content === "string" ? new TextEncoder().encode(content) : content,
    );
    await compare(
      `${what}: parse`,
      ["XML::LibXML"],
      (side) =>
        side === "tagwire"
          ? denoScript("bench/parse.ts", side, path)
          : ["perl", repoPath("bench/_parse.pl"), path],
    );
    await compare(
      `${what}: parse and read`,
      ["libxml2-wasm"],
      (side) => denoScript("bench/shapes.ts", "read", side, path),
    );
  }
  for (const job of ["building", "editing"]) {
    await compare(
      `${job} 20,000 elements`,
      ["slimdom", "@xmldom/xmldom"],
      (side) => denoScript("bench/shapes.ts", job, side),
    );
  }
}
