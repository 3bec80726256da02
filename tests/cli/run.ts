import { dirname } from "node:path";
import { fileURLToPath } from "node:url";

/** The arguments that make Deno run a script of cli/. */
export function denoArguments(script, permissions = ["-R"]) {
  return ["run", ...permissions, fileURLToPath(new URL(`../../cli/${script}`, import.meta.url))];
}

/** Runs a program. Its output is given one character to a byte. */
export async function run(program, args, { input = "", cwd, env } = {}) {
  const streams = { stdin: "piped", stdout: "piped", stderr: "piped" };
  const child = new Deno.Command(program, { args, cwd, env, ...streams }).spawn();
  // A program that has no use for its input may close the pipe first.
  const fed = new Blob([input]).stream().pipeTo(child.stdin).catch(() => {});
  const [{ code, stdout, stderr }] = await Promise.all([child.output(), fed]);
  const out = new TextDecoder("latin1").decode(stdout);
  return { code, out, errors: new TextDecoder().decode(stderr) };
}

/** Runs our xmllint, by default with no permission but to read. */
export function lint(args, { permissions, ...options } = {}) {
  return run(Deno.execPath(), [...denoArguments("xmllint.ts", permissions), ...args], options);
}

/** A temporary folder that holds `{ name: content }`. */
export function folderWith(files) {
  const path = Deno.makeTempDirSync();
  for (const [name, content] of Object.entries(files)) {
    const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
    Deno.mkdirSync(dirname(`${path}/${name}`), { recursive: true });
    Deno.writeFileSync(`${path}/${name}`, bytes);
  }
  return { path, [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }) };
}
