/** How many sources are remembered. Past that, the one that failed longest ago is forgotten. */
const MOST_SOURCES = 100_000;

interface Source {
  failures: number;
  /** When its failures are forgotten. */
  until: number;
  checking: number;
  readonly waiting: (() => void)[];
}

/** Limits failed logins by their source. Guesses that are made at once count like any others. */
export class Throttle {
  readonly #limit: number;
  readonly #period: number;
  readonly #sources = new Map<string, Source>();

  constructor(limit: number, period: number) {
    this.#limit = limit;
    this.#period = period;
  }

  /** Runs a check, or gives null if the source has failed too often. */
  async attempt<T>(
    key: string,
    check: () => Promise<T>,
    isFailure: (outcome: T) => boolean,
  ): Promise<T | null> {
    const source = this.#sources.get(key) ?? { failures: 0, until: 0, checking: 0, waiting: [] };
    this.#sources.set(key, source);
    if (Date.now() >= source.until) source.failures = 0;
    if (source.failures >= this.#limit) return null;
    if (source.failures + source.checking < this.#limit) source.checking++;
    else {
      await new Promise<void>((resolve) => source.waiting.push(resolve));
      if (source.failures >= this.#limit) return this.#leave(key, source), null;
    }
    try {
      const outcome = await check();
      if (isFailure(outcome)) this.#count(key, source);
      return outcome;
    } finally {
      this.#leave(key, source);
    }
  }

  #count(key: string, source: Source): void {
    source.failures++;
    source.until = Date.now() + this.#period;
    this.#sources.delete(key);
    this.#sources.set(key, source);
    if (this.#sources.size > MOST_SOURCES) this.#sources.delete(this.#sources.keys().next().value!);
  }

  /** Hands an attempt's place to the next, which once the limit is met only learns of that. */
  #leave(key: string, source: Source): void {
    source.checking--;
    const isShut = source.failures >= this.#limit;
    if (source.waiting.length > 0 && (isShut || source.failures + source.checking < this.#limit)) {
      source.checking++;
      source.waiting.shift()!();
    } else if (source.checking === 0 && source.failures === 0) this.#sources.delete(key);
  }
}
