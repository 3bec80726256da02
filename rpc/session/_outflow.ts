/** What a stream that is sent needs of its session. */
export interface OutflowPort {
  /** Sends an item, or throws if it has no form. */
  push(id: number, item: unknown): void;
  /** Says that there are no more items. */
  end(id: number, ending: { error?: unknown }): void;
  /** A promise of the time when there is room to send more, or null if there is now. */
  room(): Promise<void> | null;
  /** Logs an error that the reader is no longer there to hear of. */
  report(error: unknown): void;
  /** Is told once that a stream is over. */
  finished(): void;
}

/** A source that never waits would hold up every other connection for as long as it has credit. */
const MOST_CREDIT = 1024;

/** A stream's reader is used directly, since it can cancel a read that is waiting. */
function iteratorOf(source: ReadableStream | AsyncIterable<unknown>): AsyncIterator<unknown> {
  if (!(source instanceof ReadableStream)) return source[Symbol.asyncIterator]();
  const reader = source.getReader();
  return {
    next: () => reader.read() as Promise<IteratorResult<unknown>>,
    return: async () => (await reader.cancel(), { done: true, value: undefined }),
  };
}

/** The sending end of a stream. It takes an item from its source only when one has been asked for. */
export class Outflow {
  id = 0;
  /** Runs if the reader leaves before the end. */
  onCancel: ((reason: unknown) => void) | undefined;
  readonly #source: ReadableStream | AsyncIterable<unknown>;
  readonly #port: OutflowPort;
  #iterator: AsyncIterator<unknown> | undefined;
  #credit = 0;
  #isPumping = false;
  #isOver = false;

  constructor(source: ReadableStream | AsyncIterable<unknown>, port: OutflowPort) {
    this.#source = source;
    this.#port = port;
  }

  /** Lets so many more items go. */
  pull(count: number): void {
    this.#credit = Math.min(this.#credit + count, MOST_CREDIT);
    if (!this.#isPumping && !this.#isOver) this.#pump();
  }

  /** Stops the source, for a reader that has left. */
  cancel(reason: unknown): void {
    if (this.#isOver) return;
    this.#isOver = true;
    this.onCancel?.(reason);
    this.#stopSource(reason);
    this.#port.finished();
  }

  async #pump(): Promise<void> {
    this.#isPumping = true;
    let isSourceAlive = false;
    try {
      this.#iterator ??= iteratorOf(this.#source);
      for (; this.#credit > 0 && !this.#isOver; this.#credit--) {
        isSourceAlive = false;
        const { done, value } = await this.#iterator.next();
        if (done) return this.#end({});
        isSourceAlive = true;
        if (!this.#isOver) this.#port.push(this.id, value);
        const room = this.#port.room();
        if (room !== null) await room;
      }
    } catch (error) {
      if (isSourceAlive && !this.#isOver) this.#stopSource(error);
      this.#end({ error });
    } finally {
      this.#isPumping = false;
    }
  }

  #end(ending: { error?: unknown }): void {
    if (this.#isOver) return;
    this.#isOver = true;
    this.#port.end(this.id, ending);
    this.#port.finished();
  }

  async #stopSource(reason: unknown): Promise<void> {
    try {
      await (this.#iterator ??= iteratorOf(this.#source)).return?.();
    } catch (error) {
      if (error !== reason) this.#port.report(error);
    }
  }
}
