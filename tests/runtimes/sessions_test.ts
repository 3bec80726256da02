import assert from "node:assert/strict";
import { listen } from "../../rpc/listen.ts";
import { authority } from "../rpc/_certificates.ts";
import { eventually, tempFolder } from "./_process.ts";
import { bundle, runScript, SCRIPT_RUNTIMES, startChromium, startWorker } from "./_runtimes.ts";
import { connect, ENCODINGS, exercise, EXPECTED, RpcServer, service } from "./_session_service.ts";

const here = (path) => new URL(path, import.meta.url);

for (const runtime of Object.keys(SCRIPT_RUNTIMES)) {
  Deno.test(`sessions run over every transport in ${runtime}, and let it exit`, async () => {
    using folder = tempFolder();
    const { ca, issue } = await authority();
    const stranger = await (await authority("Other")).issue();
    const settings = JSON.stringify({ folder: folder.path, ca, own: await issue(), stranger });
    const ran = await runScript(runtime, await bundle(here("_session_script.ts")), settings);
    const lines = "tcp ws http unix tls wss starttls child port worker".split(" ")
      .map((name) => `${name}: ${EXPECTED}\n`.repeat(ENCODINGS.length));
    assert.deepEqual([ran.stdout, ran.stderr, ran.code], [lines.join(""), "", 0]);
  });
}

Deno.test("a bundle that lacks includeSockets() says so, for every URL that needs it", async () => {
  const calls = `for (const url of ["tcp://127.0.0.1:1", "plrpc://127.0.0.1:1"]) {
      await connect(url).catch((error) => console.log(error.message));
    }
    await new XmlRpcClient("unix:///none").call("a").catch((error) => console.log(error.message));`;
  const { stdout } = await runScript("Node", await bundle(here("../../rpc/client.ts")) + calls);
  assert.equal(stdout.match(/must call includeSockets/g).length, 3, stdout);
});

Deno.test("workerd serves and uses callbacks and objects over WebSocket", async () => {
  const code = await bundle(here("_session_worker.ts"), { minify: true });
  assert.equal(code.match(/"node:\w+|Deno\.\w+/g), null);
  await using worker = await startWorker(code);
  await using home = await listen(new RpcServer(service), "ws://:0");
  const url = worker.url.replace("http", "ws");
  await using api = await connect(url);
  for (const options of ENCODINGS) {
    assert.equal(await exercise(url, options), EXPECTED, worker.output());
    assert.equal(await api.call("exercise", home.url, options), EXPECTED, worker.output());
  }
  const leaver = await connect(url);
  await leaver.create("Counter", 0);
  await leaver.close();
  await eventually(async () => await api.call("alive") === 0);
});

Deno.test("Chromium uses callbacks and objects over WebSocket and in a worker", async () => {
  const code = await bundle(here("_session_service.ts"));
  const files = { "/worker": `${code}\nnew RpcServer(service).accept(self);`, "/": code };
  const headers = { "content-type": "text/javascript; charset=utf-8" };
  await using site = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    ({ url }) => new Response(files[new URL(url).pathname], { headers }),
  );
  const origin = `http://127.0.0.1:${site.addr.port}`;
  const server = new RpcServer({ ...service, cors: origin });
  await using framed = await listen(server, "ws://:0");
  await using native = await listen(server, "http://:0");
  await using closed = await listen(new RpcServer(service), "ws://:0");
  await using browser = await startChromium();
  const page = await browser.newPage();
  await page.goto(origin);
  const inPage = (target, options = {}) =>
    page.evaluate(
      `import("/").then(({ exercise }) => exercise(${target}, ${JSON.stringify(options)}))
      .catch((error) => error.name + ": " + error.message)`,
    );
  const targets = [`"${framed.url}"`, `"${native.url.replace("http", "ws")}"`];
  for (const target of [...targets, 'new Worker("/worker", { type: "module" })']) {
    for (const options of ENCODINGS) assert.equal(await inPage(target, options), EXPECTED, target);
  }
  assert.match(await inPage(`"${closed.url}"`), /^TransportError: Cannot connect/);

  await page.evaluate(`import("/").then(({ connect }) => connect("${framed.url}"))
    .then(async (api) => void (window.kept = await api.create("Counter", 0)))`);
  assert.equal(service.methods.alive(), 1);
  await page.close();
  await eventually(() => service.methods.alive() === 0 && server.connections.length === 0);
});
