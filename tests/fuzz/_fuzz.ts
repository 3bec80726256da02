/** A case that takes this long is a hang, however slow the machine. */
const HANG = 60_000;

/**
 * Runs the cases of a target from number `first` on, until `count` are done or `seconds` are over.
 * Gives `{ cases, accepted, slowest, faults }`.
 */
export function fuzz(name, { first = 0, count = Infinity, seconds = Infinity }) {
  const progress = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(new URL("_worker.ts", import.meta.url), { type: "module" });
  const { promise, resolve, reject } = Promise.withResolvers();
  let seen = -1;
  const watch = setInterval(() => {
    const number = Atomics.load(progress, 0);
    if (number === seen) reject(new Error(`Case ${number} of "${name}" hangs`));
    seen = number;
  }, HANG);
  worker.onmessage = ({ data }) => resolve(data);
  worker.onerror = (event) => {
    event.preventDefault();
    reject(new Error(`Case ${progress[0]} of "${name}" ended the thread: ${event.message}`));
  };
  worker.postMessage({ name, first, count, seconds, progress });
  return promise.finally(() => {
    clearInterval(watch);
    worker.terminate();
  });
}
