/**
 * Makes each timer of exactly `delay` milliseconds run at once, and counts them, until it is
 * disposed. It shows that a default time-out is in force without the wait.
 */
export function hasten(delay) {
  const real = globalThis.setTimeout;
  const timers = { count: 0, [Symbol.dispose]: () => void (globalThis.setTimeout = real) };
  globalThis.setTimeout = (run, given, ...args) => {
    if (given === delay) timers.count++;
    return real(run, given === delay ? 1 : given, ...args);
  };
  return timers;
}
