// Installs the package as its users do, into an empty folder, and runs the main job.
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { runProcess, tempFolder } from "./_process.ts";
import { bundle, SCRIPT_RUNTIMES, startChromium, startWorker } from "./_runtimes.ts";

const ROOT = new URL("../..", import.meta.url);
const SAMPLE = fileURLToPath(new URL("samples/library.xml", ROOT));
const QUERY = "//book[@year < 1850]/*[1]/text()";
const ANSWER = "Pride and Prejudice";

async function output(command, options) {
  const { code, stdout, stderr } = await runProcess(command, options);
  assert.equal(code, 0, stderr);
  return stdout.trim();
}

Deno.test("the packed tarball runs on Node and Bun, and bundles for workerd and Chromium", async (t) => {
  using folder = tempFolder();
  const cwd = folder.path;
  const tarball = `${cwd}/tagwire.tgz`;
  await output([Deno.execPath(), "pack", "--allow-dirty", "--output", tarball], { cwd: ROOT });
  folder.write("package.json", `{ "type": "module" }`);
  await output(["npm", "install", "--offline", "--no-audit", "--no-fund", tarball], { cwd });
  folder.write(
    "job.js",
    `import { parseAsync } from "@tagwire/tagwire";
    export const job = async (input) => (await parseAsync(input)).findValue("${QUERY}");`,
  );
  const sample = Deno.readTextFileSync(SAMPLE);

  for (const [runtime, command] of Object.entries(SCRIPT_RUNTIMES)) {
    await t.step(runtime, async () => {
      const main = folder.write(
        "main.js",
        `import { readFileSync } from "node:fs";
        import { job } from "./job.js";
        import { connect, RpcServer } from "@tagwire/tagwire";
        import { listen } from "@tagwire/tagwire/rpc/listen";
        const listener = await listen(new RpcServer({ methods: { job } }), "tcp://:0");
        const api = await connect(listener.url);
        console.log(await api.remote.job(readFileSync(process.argv[2])));
        await listener.close();`,
      );
      const env = { DO_NOT_TRACK: "1" };
      assert.equal(await output([...command(), main, SAMPLE], { cwd, env }), ANSWER);
    });
  }

  await t.step("workerd", async () => {
    const entry = folder.write(
      "worker.js",
      `import { job } from "./job.js";
      export default { fetch: async (request) => new Response(await job(request.body)) };`,
    );
    await using worker = await startWorker(await bundle(`file://${entry}`));
    assert.equal(await (await fetch(worker.url, { method: "POST", body: sample })).text(), ANSWER);
  });

  await t.step("Chromium", async () => {
    const url = `data:text/javascript,${encodeURIComponent(await bundle(`file://${cwd}/job.js`))}`;
    await using browser = await startChromium();
    const page = await browser.newPage();
    const run = async ([url, sample]) => (await import(url)).job(new Blob([sample]));
    assert.equal(await page.evaluate(`(${run})(${JSON.stringify([url, sample])})`), ANSWER);
  });
});

Deno.test("a clone runs on Deno, and installs as the commands tagwire and xmllint", async () => {
  using folder = tempFolder();
  const cwd = folder.path;
  const deno = Deno.execPath();
  await output(["git", "clone", "--quiet", "--depth=1", ROOT.href, "clone"], { cwd });
  const job = ["--xpath", QUERY, SAMPLE];
  assert.equal(await output([deno, "run", "-R", "clone/cli/xmllint.ts", ...job], { cwd }), ANSWER);

  const install = [deno, "install", "--global", "--root", cwd, "-A", "--name"];
  await output([...install, "tagwire", "clone/cli/mod.ts"], { cwd });
  await output([...install, "xmllint", "clone/cli/xmllint.ts"], { cwd });
  const env = { PATH: `${cwd}/bin:${deno.replace(/\/[^/]+$/, "")}:${Deno.env.get("PATH")}` };
  assert.equal(await output([`${cwd}/bin/xmllint`, ...job], { env }), ANSWER);
  assert.equal(await output([`${cwd}/bin/tagwire`, "lint", ...job], { env }), ANSWER);
  const { library } = JSON.parse(await output([`${cwd}/bin/tagwire`, "json", SAMPLE], { env }));
  assert.equal(library.book.length, 4);
});
