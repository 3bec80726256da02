import assert from "node:assert/strict";
import { XmlRpcClient } from "../../rpc/client.ts";
import { listen } from "../../rpc/listen.ts";
import { method, RpcServer } from "../../rpc/server.ts";
import { npmPeer } from "../peers/load.ts";
import { EVERY_TYPE } from "../rpc/_values.ts";
import { freePort, startProcess, tempFolder } from "./_process.ts";
import { bundle, runScript, SCRIPT_RUNTIMES, startChromium, startWorker } from "./_runtimes.ts";
import service from "./_service.ts";

const here = (path) => new URL(path, import.meta.url);

/** Checks the service of _service.ts at a URL. */
async function check(url) {
  await using home = await listen(service, "http://:0");
  const client = new XmlRpcClient(url, { nil: true });
  const value = [EVERY_TYPE, null, 2n ** 62n, "я".repeat(1e5)];
  assert.deepEqual(
    await client.request("echo", [value], { encoding: "ISO-8859-1", gzip: true }),
    value,
  );
  assert.deepEqual(await client.call("relay", home.url, value), value);
  assert.equal(await client.call("find", "<a><b>1</b><b>é</b></a>", "//b[2]"), "é");
  await assert.rejects(client.call("nope"), { code: -32601 });
  const body = '{"jsonrpc":"2.0","id":1,"method":"echo","params":[2]}';
  const response = await fetch(url, {
    method: "POST",
    body,
    headers: { "content-type": "application/json" },
  });
  assert.equal((await response.json()).result, 2);
  return "checked";
}

Deno.test("the parser, XPath, the client and the server run in workerd", async () => {
  await using worker = await startWorker(await bundle(here("_service.ts")));
  await check(worker.url);
});

for (const runtime of Object.keys(SCRIPT_RUNTIMES)) {
  Deno.test(`the parser, XPath, the client and the server run in ${runtime}`, async () => {
    using folder = tempFolder();
    await using tester = await listen(new RpcServer({ methods: { check } }), "http://:0");
    const script = await bundle(here("_script.ts"));
    const { stdout, stderr } = await runScript(
      runtime,
      script,
      tester.url,
      `unix://${folder.path}/s`,
    );
    assert.equal(stdout, "socket\nchecked\n", stderr);
  });
}

Deno.test("the server mounts in deno serve --parallel", async () => {
  const port = freePort();
  const flags = ["--parallel", "--host=127.0.0.1", `--port=${port}`];
  await using deno = startProcess([
    Deno.execPath(),
    "serve",
    "-A",
    ...flags,
    here("_service.ts").href,
  ]);
  await deno.waitFor(/Listening/);
  await check(`http://127.0.0.1:${port}/`);
});

Deno.test("the server mounts in Hono", async () => {
  const { Hono } = await npmPeer("hono");
  const app = new Hono().mount("/rpc", service.fetch);
  await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, app.fetch);
  await check(`http://127.0.0.1:${server.addr.port}/rpc`);
});

Deno.test("the client's bundle has no tree and no socket code", async () => {
  const code = await bundle(here("../../rpc/client.ts"));
  assert.match(code, /methodCall/);
  assert.doesNotMatch(code, /"node:|Deno\.|CONTENT_LENGTH|appendChild/);
});

Deno.test("in Chromium the page calls methods, and another origin needs CORS", async () => {
  let calls = 0;
  const help = "Adds two integers. <script>This stays text.</script>";
  const add = method((a, b) => (calls++, a + b), { help, signatures: [["int", "int", "int"]] });
  const methods = { math: { add }, echo: (value) => value };
  await using own = await listen(new RpcServer({ methods, page: true }), "http://:0");
  await using browser = await startChromium();
  const page = await browser.newPage();
  await page.goto(own.url);
  const tryCall = async (name, params) => {
    const form = page.locator(`form[data-method="${name}"]`);
    if (!await form.isVisible()) await page.getByText(name, { exact: true }).click();
    await form.locator("textarea").fill(params);
    await form.locator("button").click();
    return await form.locator("output:not(:empty)").textContent();
  };
  assert.equal(await tryCall("math.add", "[2, 3]"), "5");
  assert.match(await tryCall("math.add", '["2"]'), /^Fault -32602/);
  assert.equal(await tryCall("echo", "[9007199254740993]"), "9007199254740993");
  assert.ok(await page.getByText(help).isVisible());

  const client = await bundle(here("../../rpc/client.ts"));
  const headers = { "content-type": "text/javascript" };
  await using site = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    () => new Response(client, { headers }),
  );
  const origin = `http://127.0.0.1:${site.addr.port}`;
  await using open = await listen(new RpcServer({ methods, cors: origin }), "http://:0");
  await page.goto(origin);
  const callFromPage = (url, type) =>
    page.evaluate(`import("/").then(({ XmlRpcClient }) =>
      new XmlRpcClient("${url}", { headers: { "content-type": "${type}" } }).call("math.add", 1, 2)
    ).catch((error) => error.name)`);
  assert.equal(await callFromPage(own.url, "text/plain"), "TransportError");
  assert.equal(calls, 1);
  assert.equal(await callFromPage(open.url, "text/xml"), 3);
});
