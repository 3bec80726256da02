// Runs every benchmark in this folder, or those named as arguments.
import { denoScript } from "./_harness.ts";

const all = [...Deno.readDirSync(import.meta.dirname)]
  .map(({ name }) => /^(?!_|mod\.)(.+)\.ts$/.exec(name)?.[1])
  .filter(Boolean)
  .sort();
const unknown = Deno.args.find((name) => !all.includes(name));
if (unknown) throw new Error(`There is no benchmark "${unknown}": choose from ${all.join(", ")}`);

for (const name of Deno.args.length > 0 ? Deno.args : all) {
  console.log(`\n# ${name}`);
  const [program, ...args] = denoScript(`bench/${name}.ts`);
  const { success } = await new Deno.Command(program, { args }).spawn().status;
  if (!success) Deno.exitCode = 1;
}
