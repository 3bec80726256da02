// Every figure is a ratio to a peer in the same run, with each side in a process of its own.
import assert from "node:assert/strict";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { benchmarkFiles } from "../tests/peers/load.ts";

/** The sides take turns this many times, so that a slow spell of the machine hits them alike. */
const ROUNDS = Number(Deno.env.get("BENCH_ROUNDS") ?? 3);

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export function geometricMean(values) {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

/** The path of a file of the repository. */
export function repoPath(relative) {
  return fileURLToPath(new URL(`../${relative}`, import.meta.url));
}

/**
 * In a side's own process: warms `work` up, times it, and prints the median milliseconds with
 * `check` of its last result, which must be equal on all sides.
 */
export async function timeSide(work, check = (result) => result) {
  let result;
  const repeatFor = async (milliseconds) => {
    const times = [];
    for (
      const end = performance.now() + milliseconds;
      performance.now() < end || times.length < 5;
    ) {
      const start = performance.now();
      result = work();
      if (result instanceof Promise) result = await result;
      times.push(performance.now() - start);
    }
    return times;
  };
  await repeatFor(400);
  const ms = median(await repeatFor(600));
  console.log(JSON.stringify({ ms, check: await check(result) }));
}

/**
 * How many times as long `large` takes as `small`. They take turns in this process, and `small` runs
 * ten times a turn, so that the machine's spells and the collector's work fall on both alike.
 */
export async function growthOf(small, large) {
  const time = async (work, count) => {
    const start = performance.now();
    for (let left = count; left > 0; left--) await work();
    return (performance.now() - start) / count;
  };
  const ratios = [];
  for (const end = performance.now() + 2000; performance.now() < end || ratios.length < 6;) {
    const one = await time(small, 10);
    ratios.push(await time(large, 1) / one);
  }
  return median(ratios.slice(1));
}

/** The command that runs a script of the repository with all permissions. */
export function denoScript(relative, ...args) {
  return [Deno.execPath(), "run", "-A", repoPath(relative), ...args];
}

function run([program, ...args], options = {}) {
  const output = new Deno.Command(program, { args, ...options }).outputSync();
  const errors = new TextDecoder().decode(output.stderr);
  if (!output.success) throw new Error(`"${[program, ...args].join(" ")}" failed:\n${errors}`);
  return output;
}

async function takeTurns(commands, rounds, measure) {
  const samples = new Map(Object.keys(commands).map((side) => [side, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [side, list] of samples) list.push(await measure(commands[side]));
  }
  const [[ours, [expected]]] = samples;
  return Object.fromEntries([...samples].map(([side, list]) => {
    assert.deepEqual(list[0].check, expected.check, `${side} and ${ours} got different results`);
    const middle = (key) => median(list.map((sample) => sample[key]));
    return [side, { ms: middle("ms"), megabytes: middle("megabytes") }];
  }));
}

/** Runs `{ side: command }`, where each prints as `timeSide` does. Gives `{ side: { ms } }`. */
export function compareSides(commands) {
  const measure = (command) => JSON.parse(new TextDecoder().decode(run(command).stdout));
  return takeTurns(commands, ROUNDS, measure);
}

/**
 * Times whole commands, whose standard output must be equal unless `sameOutput` is false.
 * Gives `{ side: { ms, megabytes } }`, the latter being peak resident memory.
 */
export async function compareCommands(commands, { rounds = ROUNDS + 2, sameOutput = true } = {}) {
  const folder = Deno.makeTempDirSync();
  const script = 'out=$1; shift; exec /usr/bin/time -f %M -o "$out/peak" "$@" > "$out/stdout"';
  try {
    return await takeTurns(commands, rounds, async (command) => {
      Deno.writeTextFileSync(`${folder}/stdout`, "");
      const start = performance.now();
      run(["sh", "-c", script, "sh", folder, ...command]);
      const ms = performance.now() - start;
      const digest = await crypto.subtle.digest("SHA-1", Deno.readFileSync(`${folder}/stdout`));
      const megabytes = Number(Deno.readTextFileSync(`${folder}/peak`)) / 1024;
      return { ms, megabytes, check: sameOutput && new Uint8Array(digest).toHex() };
    });
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}

/** Prints one figure as a row of a table, with a bound that it should be `atLeast` or `atMost`. */
export function report(job, figure, { atLeast, atMost, note = "", unit = "×" } = {}) {
  const bound = atLeast ? `≥ ${atLeast}` : atMost ? `≤ ${atMost}` : "";
  const missed = figure < atLeast || figure > atMost ? " **missed**" : "";
  const shown = figure.toFixed(figure < 10 ? 2 : figure < 100 ? 1 : 0) + unit;
  console.log(
    `| ${job.padEnd(62)} | ${shown.padStart(8)} | ${(bound + missed).padEnd(5)} | ${note} |`,
  );
}

/**
 * Compares on each benchmark file, and reports against each peer the geometric mean and the worst
 * file. `commandOf(side, path)` runs a side; ours is "tagwire". `targets` is `{ peer: atLeast }`.
 */
export async function compareOnFiles(job, targets, commandOf, paths = benchmarkFiles()) {
  const sides = ["tagwire", ...Object.keys(targets)];
  const results = [];
  for (const path of paths) {
    const times = await compareSides(
      Object.fromEntries(sides.map((side) => [side, commandOf(side, path)])),
    );
    results.push({
      file: basename(path),
      times,
      rate: Deno.statSync(path).size / times.tagwire.ms,
    });
  }
  const rate = (geometricMean(results.map(({ rate }) => rate)) / 1000).toFixed(0);
  for (const [peer, atLeast] of Object.entries(targets)) {
    const ratios = results.map(({ times }) => times[peer].ms / times.tagwire.ms);
    const worst = Math.min(...ratios);
    const note = `worst ${worst.toFixed(2)}× on ${
      results[ratios.indexOf(worst)].file
    }; ${rate} MB/s`;
    report(`${job}, against ${peer}`, geometricMean(ratios), { atLeast, note });
  }
}

/** Calls `use` with the path of a file that has `copies` of Gio's root element under one root. */
export async function withBigFile(use, copies = 10) {
  const text = Deno.readTextFileSync(benchmarkFiles()[0]);
  const element = text.slice(text.indexOf("<repository"));
  const path = Deno.makeTempFileSync({ suffix: ".xml" });
  try {
    for (const part of ["<all>\n", ...Array(copies).fill(element), "</all>\n"]) {
      Deno.writeTextFileSync(path, part, { append: true });
    }
    return await use(path);
  } finally {
    Deno.removeSync(path);
  }
}
