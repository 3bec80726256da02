// Speed and peak memory on 600 MB, and what is kept alive by the items and strings that are kept.
import assert from "node:assert/strict";
import { compareCommands, denoScript, report, withBigFile } from "./_harness.ts";

const MOST_MEGABYTES = 150;

/** About `megabytes` of items, each with a name, a prefix and a namespace of its own. */
function* everNew(megabytes) {
  yield "<r>";
  for (let n = 0, size = 0; size < megabytes * 1e6;) {
    let chunk = "";
    for (; chunk.length < 60_000; n++) {
      chunk += `<p${n}:e xmlns:p${n}="urn:example:${n}">${"text ".repeat(40)}</p${n}:e>`;
    }
    size += chunk.length;
    yield chunk;
  }
  yield "</r>";
}

/** The bytes in use per value, when `read` keeps one in a hundred. */
async function keptBytes(read) {
  const used = () => {
    for (let round = 0; round < 3; round++) globalThis.gc();
    const { heapUsed, external } = Deno.memoryUsage();
    return heapUsed + external;
  };
  const kept = [];
  let count = 0;
  await read(ReadableStream.from(everNew(60)), (value) => count++ % 100 === 0 && kept.push(value));
  await new Promise((resolve) => setTimeout(resolve, 50));
  const before = used();
  const { length } = kept.splice(0);
  return Math.round((before - used()) / length);
}

const JOBS = {
  async elements(path) {
    const { streamElements } = await import("../xml/stream.ts");
    const options = { defaultNamespace: "http://www.gtk.org/introspection/core/1.0" };
    let named = 0;
    for await (const item of streamElements(Deno.openSync(path).readable, "//method", options)) {
      if (item.getAttribute("name")) named++;
    }
    assert.ok(named > 1000);
  },
  async names(megabytes) {
    const { streamElements } = await import("../xml/stream.ts");
    for await (const item of streamElements(ReadableStream.from(everNew(megabytes)), "/r/*")) {
      assert.equal(item.localName, "e");
    }
  },
  async kept() {
    const { streamElements } = await import("../xml/stream.ts");
    const { parseSaxAsync } = await import("../xml/sax.ts");
    const string = await keptBytes((input, text) => parseSaxAsync(input, { text }));
    const item = await keptBytes(async (input, keep) => {
      for await (const item of streamElements(input, "/r/*")) keep(item);
    });
    report("kept alive by a SAX text of 200 bytes", string, { unit: " bytes" });
    report("kept alive by a streamed element of 260 bytes", item, { unit: " bytes" });
  },
};

function measure(path, megabytes) {
  const ours = (...args) => denoScript("bench/stream.ts", ...args);
  return compareCommands({
    check: denoScript("cli/xmllint.ts", "--stream", "--noout", path),
    elements: ours("elements", path),
    names: ours("names", `${megabytes}`),
    xmllint: ["xmllint", "--nonet", "--stream", "--noout", path],
  }, { rounds: 1 });
}

if (Deno.args.length > 0) await JOBS[Deno.args[0]](Deno.args[1]);
else {
  const small = await withBigFile((path) => measure(path, 60));
  const large = await withBigFile((path) => measure(path, 200), 100);
  report("streaming check of 600 MB, against xmllint --stream", large.xmllint.ms / large.check.ms, {
    atLeast: 0.8,
  });
  const titles = {
    check: "streaming check of 600 MB",
    elements: "streamElements on 600 MB",
    names: "200 MB of ever-new names",
  };
  for (const [job, title] of Object.entries(titles)) {
    const { megabytes, ms } = large[job];
    const note = `${megabytes.toFixed(0)} MB, ${(ms / 1000).toFixed(1)} s`;
    report(`${title}, memory against 150 MB`, megabytes / MOST_MEGABYTES, { atMost: 1, note });
    report(`${title}, memory against that on 60 MB`, megabytes / small[job].megabytes, {
      atMost: 1.2,
    });
  }
  const [program, run, ...args] = denoScript("bench/stream.ts", "kept");
  const command = new Deno.Command(program, { args: [run, "--v8-flags=--expose-gc", ...args] });
  assert.ok((await command.spawn().status).success);
}
