// deno task fuzz [--seconds 300] [--first 0] [TARGET...]    fuzzes each target for that long
// deno task fuzz --show NUMBER TARGET                       prints the input of one case
import { parseArgs } from "node:util";
import { fuzz } from "./_fuzz.ts";
import { asBinary, mutated } from "./_mutate.ts";
import { TARGETS } from "./_targets.ts";

const { values, positionals } = parseArgs({
  args: Deno.args,
  allowPositionals: true,
  options: {
    seconds: { type: "string", default: "300" },
    first: { type: "string", default: "0" },
    show: { type: "string" },
  },
});
const all = Object.keys(TARGETS);
const unknown = positionals.find((name) => !all.includes(name));
if (unknown) throw new Error(`There is no target "${unknown}": choose from ${all.join(", ")}`);

for (const name of positionals.length > 0 ? positionals : all) {
  if (values.show !== undefined) {
    const input = mutated(TARGETS[name].seeds.map(asBinary), Number(values.show));
    await new Blob([input]).stream().pipeTo(Deno.stdout.writable, { preventClose: true });
    continue;
  }
  const span = { first: Number(values.first), seconds: Number(values.seconds) };
  const { cases, accepted, slowest, faults } = await fuzz(name, span);
  console.log(
    `${name}: ${cases} cases, ${accepted} accepted, ${faults.length} faults; ` +
      `the slowest, case ${slowest.number}, took ${slowest.milliseconds.toFixed(0)} ms`,
  );
  for (const fault of faults) console.log(fault);
  if (faults.length > 0) Deno.exitCode = 1;
}
