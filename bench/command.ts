// The whole command, start-up included: against xmllint on large inputs, and on a small one against
// a script that does nothing. The figures of --schema and --relaxng are with their validators,
// and those of --stream with the streams.
import { debianFiles } from "../tests/peers/load.ts";
import { compareCommands, repoPath, report, withBigFile } from "./_harness.ts";

const deno = (...args) => [Deno.execPath(), "run", "-R", ...args];
const ours = (...args) => deno(repoPath("cli/xmllint.ts"), ...args);
const JOBS = [["--noout"], ["--xpath", 'count(//*[@name="flags"])'], ["--format"]];

/** Reports the speed against xmllint's, and gives the peak memory of both. */
async function race(job, args, { atLeast = 1.5, rounds = 3 } = {}) {
  const { tagwire, xmllint } = await compareCommands(
    { tagwire: ours("--nonet", ...args), xmllint: ["xmllint", "--nonet", ...args] },
    { rounds },
  );
  const note = `${tagwire.ms.toFixed(0)} and ${xmllint.ms.toFixed(0)} ms`;
  report(`${job}, against xmllint`, xmllint.ms / tagwire.ms, { atLeast, note });
  return [tagwire.megabytes, xmllint.megabytes];
}

function reportMemory(job, [megabytes, bound], atMost) {
  const note = `${megabytes.toFixed(0)} and ${bound.toFixed(0)} MB`;
  report(job, megabytes / bound, { atMost, note });
}

const PARTS = {
  async start() {
    const script = Deno.makeTempFileSync({ suffix: ".ts" });
    try {
      for (const flags of JOBS) {
        const { tagwire, empty } = await compareCommands(
          { tagwire: ours(...flags, repoPath("samples/library.xml")), empty: deno(script) },
          { rounds: 21, sameOutput: false },
        );
        report(`${flags[0]} on 1 kB, in times an empty script`, tagwire.ms / empty.ms, {
          atMost: 1.5,
          note: `${tagwire.ms.toFixed(0)} and ${empty.ms.toFixed(0)} ms`,
        });
      }
    } finally {
      Deno.removeSync(script);
    }
  },
  big: () =>
    withBigFile(async (path) => {
      for (const flags of JOBS) {
        const peaks = await race(`${flags[0]} on the big file`, [...flags, path]);
        reportMemory("its share of xmllint's peak memory", peaks, 0.6);
      }
      await race("--c14n on the big file", ["--c14n", path]);
    }),
  async many() {
    const all = debianFiles("unicode-cldr-core").filter((path) => path.endsWith(".xml"));
    await race("--noout on all of CLDR", ["--noout", ...all]);
    const main = all.filter((path) => path.includes("/main/"));
    await race("--valid on CLDR's main/", ["--noout", "--valid", ...main]);
  },
};

for (const name of Deno.args.length > 0 ? Deno.args : Object.keys(PARTS)) await PARTS[name]();
