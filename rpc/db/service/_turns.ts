import { abortError } from "../_error.ts";

/** Lets a few jobs run at once, and the others wait in the order in which they came. */
export class Turns {
  readonly #waiting = new Set<() => void>();
  #free: number;

  constructor(count: number) {
    this.#free = count;
  }

  async run<T>(work: () => Promise<T>, signal: AbortSignal): Promise<T> {
    if (this.#free > 0) this.#free--;
    else await this.#wait(signal);
    try {
      return await work();
    } finally {
      const [next] = this.#waiting;
      if (this.#waiting.delete(next)) next();
      else this.#free++;
    }
  }

  #wait(signal: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      if (signal.aborted) return reject(abortError(signal));
      const go = (): void => (signal.removeEventListener("abort", leave), resolve());
      const leave = (): void => (this.#waiting.delete(go), reject(abortError(signal)));
      signal.addEventListener("abort", leave);
      this.#waiting.add(go);
    });
  }
}
