// Runs cases of one target, and shows which it is at, so that a hang can be told from outside.
import { asBinary, mutated } from "./_mutate.ts";
import { TARGETS } from "./_targets.ts";

/** A stack overflow must not pass for one of our errors by being wrapped in it. */
const overflowed = (error) => /call stack/i.test(`${error.message} ${error.cause?.message}`);

self.onmessage = async ({ data: { name, first, count, seconds, progress } }) => {
  const { seeds, run, expects } = TARGETS[name];
  const binary = seeds.map(asBinary);
  const faults = new Map();
  const outcome = { cases: 0, accepted: 0, slowest: { number: first, milliseconds: 0 } };
  const end = performance.now() + seconds * 1000;
  for (let number = first; number < first + count && performance.now() < end; number++) {
    Atomics.store(progress, 0, number);
    const bytes = mutated(binary, number);
    const start = performance.now();
    try {
      await run(bytes);
      outcome.accepted++;
    } catch (error) {
      const where = `${error?.name} ${error?.stack?.match(/\n +at .*/)}`;
      if ((!expects(error) || overflowed(error)) && !faults.has(where)) {
        faults.set(where, `case ${number}: ${String(error?.stack ?? error).slice(0, 1500)}`);
      }
    }
    const milliseconds = performance.now() - start;
    if (milliseconds > outcome.slowest.milliseconds) outcome.slowest = { number, milliseconds };
    outcome.cases++;
  }
  self.postMessage({ ...outcome, faults: [...faults.values()] });
};
