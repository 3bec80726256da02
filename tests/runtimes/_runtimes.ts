// Bundles a module, and runs it in workerd, Bun, Node or Chromium.
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { npmPeer } from "../peers/load.ts";
import { eventually, freePort, runProcess, startProcess, tempFolder } from "./_process.ts";

/** The path of the program in one of the npm packages of tests/peers. */
function npmProgram(...candidates) {
  const paths = candidates.map((path) =>
    fileURLToPath(new URL(`../peers/node_modules/${path}`, import.meta.url))
  );
  const found = paths.find(existsSync);
  if (!found) throw new Error(`"${candidates[0]}" is missing: run "npm install" in tests/peers`);
  return found;
}

/** Bundles a module, given by its URL, to JavaScript. Imports of `node:` stay imports. */
export async function bundle(entry, { minify = false } = {}) {
  const { build } = await npmPeer("esbuild");
  const { outputFiles } = await build({
    entryPoints: [fileURLToPath(entry)],
    bundle: true,
    format: "esm",
    target: "es2022",
    external: ["node:*"],
    write: false,
    minify,
  });
  return outputFiles[0].text;
}

/** The command of each runtime that runs a script. */
export const SCRIPT_RUNTIMES = {
  Node: () => ["node"],
  // The package's install script moves the program from the first place to the second.
  Bun:
    () => [npmProgram(`@oven/bun-${process.platform}-${process.arch}/bin/bun`, "bun/bin/bun.exe")],
};

/** Runs bundled code to its end in Node or Bun. Gives `{ code, stdout, stderr }`. */
export async function runScript(runtime, code, ...args) {
  using folder = tempFolder();
  const command = [...SCRIPT_RUNTIMES[runtime](), folder.write("main.mjs", code), ...args];
  return await runProcess(command, { env: { DO_NOT_TRACK: "1" } });
}

/** Serves a bundled Worker, with no Node compatibility. It can reach only this machine. */
export async function startWorker(code) {
  const folder = tempFolder();
  const port = freePort();
  folder.write("worker.js", code);
  const config = `using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (
  services = [
    (name = "main", worker = (modules = [(name = "worker.js", esModule = embed "worker.js")], compatibilityDate = "2025-01-01")),
    (name = "internet", network = (allow = ["local"])),
  ],
  sockets = [(name = "http", address = "127.0.0.1:${port}", http = (), service = "main")],
);`;
  const { default: program } = await npmPeer("workerd");
  const workerd = startProcess([program, "serve", folder.write("config.capnp", config)]);
  const stop = async () => {
    await workerd[Symbol.asyncDispose]();
    folder[Symbol.dispose]();
  };
  const accepts = async () => ((await Deno.connect({ hostname: "127.0.0.1", port })).close(), true);
  await eventually(accepts, workerd.output).catch((error) =>
    stop().then(() => Promise.reject(error))
  );
  return { url: `http://127.0.0.1:${port}/`, output: workerd.output, [Symbol.asyncDispose]: stop };
}

/** Starts headless Chromium, found on the PATH or at CHROMIUM, as a Playwright browser. */
export async function startChromium() {
  const { chromium } = await npmPeer("playwright-core");
  const onPath = Deno.env.get("PATH").split(":").map((folder) => `${folder}/chromium`);
  const executablePath = Deno.env.get("CHROMIUM") ?? onPath.find(existsSync);
  if (!executablePath) throw new Error('The Debian package "chromium" is missing');
  const args = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
  ];
  return await chromium.launch({ executablePath, args });
}
