// The limits of docs/limits.md that belong to the commands.
import assert from "node:assert/strict";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { parseConfigJson } from "../../cli/dbproxy/_json.ts";
import { openSyslog } from "../../cli/dbproxy/_syslog.ts";
import { XmlRpcClient } from "../../rpc/client.ts";
import { encodeResponse } from "../../rpc/xmlrpc.ts";
import { startProcess } from "../runtimes/_process.ts";
import { denoArguments, folderWith, lint, run } from "./run.ts";

const nest = (depth, open, middle, close) => open.repeat(depth) + middle + close.repeat(depth);
const tagwire = (args, options) =>
  run(Deno.execPath(), [...denoArguments("mod.ts", ["-A"]), ...args], options);

function serve(handler) {
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, handler);
  return Object.assign(server, { url: `http://127.0.0.1:${server.addr.port}/` });
}

Deno.test("xmllint follows 10 redirects of an argument", async () => {
  await using server = serve(({ url }) => {
    const left = Number(new URL(url).pathname.slice(1));
    return new Response("<a/>", left ? { status: 302, headers: { location: left - 1 } } : {});
  });
  const urls = [`${server.url}10`, `${server.url}11`];
  const { out, errors } = await lint(urls, { permissions: ["-R", "-N"] });
  assert.equal(out, '<?xml version="1.0"?>\n<a/>\n');
  assert.match(errors, /\/11.*more than 10 times/);
});

Deno.test("xmllint names --max-ampl when includes grow too much", async () => {
  const includes = `<xi:include href="t" parse="text"/>`.repeat(101);
  using folder = folderWith({
    "a.xml": `<r xmlns:xi="http://www.w3.org/2001/XInclude">${includes}</r>`,
    "t": "x".repeat(100_000),
  });
  const expand = (...flags) =>
    lint(["--xinclude", "--noout", ...flags, "a.xml"], { cwd: folder.path });
  assert.match((await expand()).errors, /--max-ampl N raises/);
  assert.equal((await expand("--max-ampl", "200")).code, 0);
});

Deno.test("xmllint --net fetches at most 100 MB for a document", async () => {
  const piece = new Uint8Array(1 << 20);
  await using server = serve(() =>
    new Response(new ReadableStream({ pull: (stream) => stream.enqueue(piece) }))
  );
  const input = `<!DOCTYPE a SYSTEM "${server.url}"><a/>`;
  const { errors } = await lint(["--net", "--loaddtd", "-"], { input, permissions: ["-R", "-N"] });
  assert.match(errors, /over 100000000 bytes(?! \(option)/);
});

Deno.test("xmllint --maxmem refuses a document that needs more", async () => {
  const codeWith = async (bytes) =>
    (await lint(["--maxmem", bytes, "-"], { input: nest(100, "<a>", "", "</a>") })).code;
  assert.deepEqual([await codeWith("100"), await codeWith("1000000")], [9, 0]);
});

Deno.test("xmllint's indentation stops growing", async () => {
  const input = nest(300, "<a>", "", "</a>");
  for (
    const [flags, widest] of [[["--format"], 60], [["--debug"], 100], [["--pretty", "2"], 520]]
  ) {
    const { out } = await lint([...flags, "-"], { input });
    assert.equal(Math.max(...out.match(/^ */gm).map((spaces) => spaces.length)), widest);
  }
});

Deno.test("tagwire json reads JSON that nests 2,000 deep", async () => {
  const convert = (depth) =>
    tagwire(["json", "--to-xml"], { input: nest(depth, '{"a":', "1", "}") });
  assert.ok((await convert(2000)).out.includes(nest(2000, "<a>", "1", "</a>")));
  assert.match((await convert(2001)).errors, /nests over 2000 deep/);
});

Deno.test("tagwire call keeps to --max-size and --timeout", async () => {
  const reply = encodeResponse(1);
  await using server = serve(({ url }) =>
    new Response(url.endsWith("slow") ? new ReadableStream() : reply)
  );
  const call = (path, ...flags) => tagwire(["call", ...flags, server.url + path, "m"]);
  assert.equal((await call("", "--max-size", `${reply.length}`)).out, "1\n");
  assert.match((await call("", "--max-size", `${reply.length - 1}`)).errors, /--max-size raises/);
  assert.match((await call("slow", "--timeout", "0.05")).errors, /within 50 ms/);
});

Deno.test("tagwire serve gives calls up after --drain-timeout", async () => {
  using folder = folderWith({
    "service.ts":
      `export default { methods: { hang: () => new Promise(() => console.log("started")) } };`,
  });
  const flags = ["--listen", "http://127.0.0.1:0", "--drain-timeout", "0.05"];
  const args = [...denoArguments("mod.ts", ["-A"]), "serve", `${folder.path}/service.ts`, ...flags];
  await using server = startProcess([Deno.execPath(), ...args]);
  const [, url] = await server.waitFor(/Listening on (\S+)\n/);
  const refused = assert.rejects(new XmlRpcClient(url).call("hang"), { name: "TransportError" });
  await server.waitFor(/started/);
  server.kill("SIGTERM");
  await server.waitFor(/were given up/);
  assert.equal((await server.status).code, 1);
  await refused;
});

Deno.test("a config nests 32 deep", () => {
  assert.equal(parseConfigJson(nest(32, "[", "1", "]")).flat(32)[0], 1);
  assert.throws(() => parseConfigJson(nest(33, "[", "1", "]")), /nest over 32/);
});

Deno.test("a line for syslog is cut at 2,000 characters", async () => {
  await using udp = createSocket("udp4");
  await new Promise((resolve) => udp.bind(0, "127.0.0.1", resolve));
  const heard = once(udp, "message");
  await openSyslog("daemon", `udp://127.0.0.1:${udp.address().port}`)("info", "x".repeat(2001));
  assert.match(String((await heard)[0]), /: x{2000}$/);
});
