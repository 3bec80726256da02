// XML Schema validation: the command, small messages, and how time and memory grow.
import assert from "node:assert/strict";
import { debianFile, npmPeer } from "../tests/peers/load.ts";
import {
  compareCommands,
  compareSides,
  denoScript,
  growthOf,
  report,
  timeSide,
} from "./_harness.ts";
import { docbookDocument, ordersDocument, ordersXsd, withOrders } from "./_orders.ts";

const encode = (text) => new TextEncoder().encode(text);
const ordersOf = (size) => [...ordersDocument(size)].join("");

/** Each side gives a function that parses bytes and says whether they are valid. */
const SIDES = {
  async tagwire(xsd) {
    const { parse } = await import("../xml/parse.ts");
    const schema = (await import("../xml/xsd.ts")).compileXsd(xsd);
    return (bytes) => schema.validate(parse(bytes)).length === 0;
  },
  async "libxml2-wasm"(xsd) {
    const { XmlDocument, XmlValidateError, XsdValidator } = await npmPeer("libxml2-wasm");
    const schema = XsdValidator.fromDoc(XmlDocument.fromString(xsd));
    return (bytes) => {
      const doc = XmlDocument.fromBuffer(bytes);
      try {
        schema.validate(doc);
        return true;
      } catch (error) {
        if (error instanceof XmlValidateError) return false;
        throw error;
      } finally {
        doc.dispose();
      }
    };
  },
};

async function runSide(side, size) {
  const isValid = await SIDES[side](ordersXsd());
  const text = ordersOf(Number(size));
  const bytes = encode(text);
  await timeSide(() => isValid(bytes), (valid) => {
    assert.ok(valid && !isValid(encode(text.replace("<quantity>", "<quantity>-"))));
    return valid;
  });
}

const side = (...args) => denoScript("bench/xsd.ts", ...args.map(String));
const lint = (...args) => denoScript("cli/xmllint.ts", "--nonet", "--noout", ...args);

async function compareWithXmllint(job, args, atLeast) {
  const { tagwire, xmllint } = await compareCommands({
    tagwire: lint(...args),
    xmllint: ["xmllint", "--nonet", "--noout", ...args],
  });
  const note = `${tagwire.ms.toFixed(0)} ms and ${xmllint.ms.toFixed(0)} ms`;
  report(`${job}, against xmllint`, xmllint.ms / tagwire.ms, { atLeast, note });
}

async function compareLibraries() {
  const small = await compareSides({
    tagwire: side("tagwire", 5000),
    peer: side("libxml2-wasm", 5000),
  });
  report("5 kB parsed and checked by XSD, against libxml2-wasm", small.peer.ms / small.tagwire.ms, {
    atLeast: 1.5,
    note: `${(small.tagwire.ms * 1000).toFixed(0)} µs`,
  });
  const isValid = await SIDES.tagwire(ordersXsd({ keys: true }));
  const [one, ten] = [3e6, 30e6].map((size) => encode(ordersOf(size)));
  const growth = await growthOf(() => assert.ok(isValid(one)), () => assert.ok(isValid(ten)));
  report("ten times the document, with identity constraints", growth, { atMost: 12 });
}

async function compareTheCommands(large, folder) {
  const write = (
    name,
    text,
  ) => (Deno.writeTextFileSync(`${folder}/${name}`, text), `${folder}/${name}`);
  const plain = write("plain.xsd", ordersXsd());
  await compareWithXmllint("--schema, 30 MB", ["--schema", plain, large], 1.5);
  await compareWithXmllint("--schema, 30 MB with keys", [
    "--schema",
    write("keys.xsd", ordersXsd({ keys: true })),
    large,
  ], 1.5);
  const docbook = debianFile("docbook5-xml", "/5.0/docbook.xsd");
  await compareWithXmllint("--schema, DocBook", [
    "--schema",
    docbook,
    write("book.xml", docbookDocument(1000)),
  ]);
  const stream = (path) => lint("--stream", "--schema", plain, path);
  const { one, five } = await withOrders(
    (larger) => compareCommands({ one: stream(large), five: stream(larger) }, { rounds: 1 }),
    150e6,
  );
  report("--stream --schema, memory for five times the document", five.megabytes / one.megabytes, {
    atMost: 1.2,
    note: `${one.megabytes.toFixed(0)} MB and ${five.megabytes.toFixed(0)} MB`,
  });
}

if (Deno.args.length > 0) await runSide(...Deno.args);
else {
  await compareLibraries();
  await withOrders(compareTheCommands);
}
