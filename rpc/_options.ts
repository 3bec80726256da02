// Checks of options, so that a wrong value is an error and not a default.

/** The longest delay that a timer takes. */
export const LONGEST_DELAY = 2 ** 31 - 1;

/** A limit's value. `Infinity` lifts it. */
export function limitOf(name: string, value: number | undefined, usual: number): number {
  if (value === undefined) return usual;
  if (typeof value === "number" && value > 0) return value;
  throw new RangeError(`Option "${name}" must be a number above 0, not ${String(value)}`);
}

/** The value of an option that has few. The first is the default. */
export function choiceOf<T>(name: string, value: T | undefined, choices: readonly T[]): T {
  if (value === undefined) return choices[0];
  if (choices.includes(value)) return value;
  const list = choices.map((choice) => JSON.stringify(choice)).join(", ");
  throw new TypeError(`Option "${name}" must be one of ${list}, not ${JSON.stringify(value)}`);
}

/** Throws for a name that is not known, since a misspelled option could leave a service open. */
export function checkNames(owner: string, options: object, known: readonly string[]): void {
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown === undefined) return;
  throw new TypeError(`${owner} has no option "${unknown}": it takes ${known.join(", ")}`);
}

/** What `clearTimeout` takes. */
export type Timer = ReturnType<typeof setTimeout> | undefined;

/** Runs a function after a delay, or never if that is longer than a timer can wait. */
export function startTimer(delay: number, run: () => void): Timer {
  return delay > LONGEST_DELAY ? undefined : setTimeout(run, delay);
}
