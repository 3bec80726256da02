import type { Timer } from "../_options.ts";

const MOST_IDLE = 8;
const LONGEST_IDLE = 30_000;

/** Keeps a few things that are slow to make, such as threads, for a while after their use. */
export class IdlePool<Item> {
  readonly #discard: (item: Item) => unknown;
  readonly #idle: { item: Item; timer: Timer }[] = [];
  #isClosed = false;

  constructor(discard: (item: Item) => unknown) {
    this.#discard = discard;
  }

  /** The one that was used last, if there is any. */
  take(): Item | undefined {
    const entry = this.#idle.pop();
    clearTimeout(entry?.timer);
    return entry?.item;
  }

  async put(item: Item): Promise<void> {
    if (this.#isClosed || this.#idle.length >= MOST_IDLE) return void await this.#discard(item);
    const timer = setTimeout(() => this.#discard(this.#idle.shift()!.item), LONGEST_IDLE);
    this.#idle.push({ item, timer });
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    while (this.#idle.length > 0) await this.#discard(this.take()!);
  }
}
