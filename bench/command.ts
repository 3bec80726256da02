// The whole command, start-up included: against xmllint on a big file, and on a small one against
// a script that does nothing.
import { compareCommands, repoPath, report, withBigFile } from "./_harness.ts";

const deno = (...args) => [Deno.execPath(), "run", "-R", ...args];
const ours = (...args) => deno(repoPath("cli/xmllint.ts"), ...args);
const JOBS = [["--noout"], ["--xpath", 'count(//*[@name="flags"])'], ["--format"]];

await withBigFile(async (path) => {
  for (const flags of JOBS) {
    const { tagwire, xmllint } = await compareCommands({
      tagwire: ours(...flags, path),
      xmllint: ["xmllint", "--nonet", ...flags, path],
    });
    const both = (key, unit) => `${tagwire[key].toFixed(0)} and ${xmllint[key].toFixed(0)} ${unit}`;
    report(`${flags[0]} on the big file, against xmllint`, xmllint.ms / tagwire.ms, {
      atLeast: 1.5,
      note: both("ms", "ms"),
    });
    report("  its share of xmllint's peak memory", tagwire.megabytes / xmllint.megabytes, {
      atMost: 0.6,
      note: both("megabytes", "MB"),
    });
  }
});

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
