// Runs every benchmark in this folder, or those named as arguments. With --write it also puts their
// figures in docs/performance.md, and draws the chart again.
import { denoScript } from "./_harness.ts";
import { publish } from "./_publish.ts";

const all = [...Deno.readDirSync(import.meta.dirname)]
  .map(({ name }) => /^(?!_|mod\.)(.+)\.ts$/.exec(name)?.[1])
  .filter(Boolean)
  .sort();
const names = Deno.args.filter((arg) => arg !== "--write");
const unknown = names.find((name) => !all.includes(name));
if (unknown) throw new Error(`There is no benchmark "${unknown}": choose from ${all.join(", ")}`);

for (const name of names.length > 0 ? names : all) {
  console.log(`\n# ${name}`);
  const [program, ...args] = denoScript(`bench/${name}.ts`);
  const child = new Deno.Command(program, { args, stdout: "piped" }).spawn();
  let rows = "";
  for await (const bytes of child.stdout) {
    Deno.stdout.writeSync(bytes);
    rows += new TextDecoder().decode(bytes);
  }
  if (!(await child.status).success) Deno.exitCode = 1;
  else if (Deno.args.includes("--write")) publish(name, rows);
}
