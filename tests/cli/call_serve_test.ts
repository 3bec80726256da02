import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { XmlRpcClient } from "../../rpc/client.ts";
import { freePort, runProcess, startProcess, tempFolder } from "../runtimes/_process.ts";

const TAGWIRE = [
  Deno.execPath(),
  "run",
  "-A",
  fileURLToPath(new URL("../../cli/mod.ts", import.meta.url)),
];
const call = (...args) => runProcess([...TAGWIRE, "call", ...args]);

const SERVICE = `setInterval(() => {}, 1000);
export default { methods: {
  echo: (...params) => params,
  slow: () => (console.log("started"), new Promise((resolve) => setTimeout(resolve, 400, "late"))),
} };`;

Deno.test("tagwire call and tagwire serve work together", async (test) => {
  using folder = tempFolder();
  const socket = `unix://${folder.path}/s`;
  const module = folder.write("service.js", SERVICE);
  await using server = startProcess([
    ...TAGWIRE,
    "serve",
    module,
    "--listen",
    "http://127.0.0.1:0",
    "-l",
    socket,
  ]);
  const [, url] = await server.waitFor(/Listening on (http\S+)\nListening on unix/);

  await test.step("arguments are JSON or else strings, and the result is JSON", async () => {
    const args = [
      "-5",
      "007",
      "3.0",
      "null",
      "9007199254740993",
      '[{"$base64":"AQI="}]',
      '{"$date":"20310203T04:05:06"}',
    ];
    const { stdout, stderr } = await call(url, "echo", ...args, "--verbose", "-u", "u:hunter2");
    assert.equal(
      stdout.replace(/\s/g, ""),
      '[-5,"007",3,null,9007199254740993,["AQI="],"2031-02-03T04:05:06.000Z"]',
    );
    assert.match(
      stderr,
      /^> authorization: \*\*\*$.*<double>3\.0<.*<base64>.*^< 200.*<methodResponse>/ms,
    );
  });
  await test.step("with no method it lists them", async () => {
    assert.deepEqual(JSON.parse((await call(socket)).stdout).slice(0, 2), ["echo", "slow"]);
  });
  await test.step("each kind of failure has its exit code", async () => {
    const runs = await Promise.all([
      call(url, "nope"),
      call(url, "--nope"),
      call(`http://127.0.0.1:${freePort()}`, "m"),
    ]);
    assert.deepEqual(runs.map(({ code, stdout }) => [code, stdout]), [[1, ""], [2, ""], [3, ""]]);
    assert.equal(runs[0].stderr, 'Fault -32601: There is no method "nope"\n');
  });
  await test.step("a GET shows the page", async () => {
    assert.match(await (await fetch(url)).text(), /data-method="echo"/);
  });
  await test.step("SIGTERM finishes the calls in flight", async () => {
    const pending = new XmlRpcClient(url).call("slow");
    await server.waitFor(/started/);
    server.kill("SIGTERM");
    assert.equal(await pending, "late");
    assert.equal((await server.status).code, 0);
  });
});

Deno.test("tagwire serve says why a module is not a service", async () => {
  using folder = tempFolder();
  const { code, stderr } = await runProcess([
    ...TAGWIRE,
    "serve",
    folder.write("a.js", "export {}"),
  ]);
  assert.equal(code, 1);
  assert.match(stderr, /default export/);
});
