/** What a stream that arrives needs of its session. */
export interface InflowPort {
  /** Lets the other side send so many more items. */
  pull(count: number): void;
  release(): void;
}

/** How far the sender may be ahead of the reader: in items, and if they are large in bytes. */
const MOST_ITEMS = 64;
const MOST_BYTES = 1 << 20;

/** The reading end of a stream. It asks for nothing before the first read. */
export class Inflow {
  readonly #port: InflowPort;
  #items: unknown[] = [];
  /** How many items have been asked for and have not come. */
  #credit = 0;
  #window = 1;
  #ending: { error?: unknown } | null = null;
  /** It is set only during a read, since it would keep a forgotten stream from being collected. */
  #reader: { controller: ReadableStreamDefaultController; done(): void } | null = null;

  constructor(port: InflowPort) {
    this.#port = port;
  }

  open(): ReadableStream<unknown> {
    return new ReadableStream({
      pull: (controller) =>
        new Promise((done) => {
          this.#reader = { controller, done };
          this.#serve();
        }),
      cancel: () => {
        this.#reader = null;
        this.#items = [];
        this.end({});
      },
    }, { highWaterMark: 0 });
  }

  /** Takes an item and the size of its message. It gives false for one that was not asked for. */
  push(item: unknown, size: number): boolean {
    if (this.#credit-- <= 0) return false;
    const fitting = Math.floor(MOST_BYTES / size);
    this.#window = Math.max(1, Math.min(MOST_ITEMS, fitting, 2 * this.#window));
    this.#items.push(item);
    this.#serve();
    return true;
  }

  /** Ends the stream, after the items that have come. */
  end(ending: { error?: unknown }): void {
    this.#ending ??= ending;
    this.#port.release();
    this.#serve();
  }

  #serve(): void {
    const reader = this.#reader;
    if (reader === null) return;
    const ending = this.#ending;
    if (this.#items.length > 0 || ending !== null) {
      this.#reader = null;
      if (this.#items.length > 0) reader.controller.enqueue(this.#items.shift());
      else if ("error" in ending!) reader.controller.error(ending.error);
      else reader.controller.close();
      reader.done();
    }
    const ahead = this.#credit + this.#items.length;
    if (this.#ending !== null || ahead > this.#window >> 1) return;
    this.#credit += this.#window - ahead;
    this.#port.pull(this.#window - ahead);
  }
}
