import type { Batch, Column, Outcome, RowSource, SqlValue } from "../_connection.ts";

/** Turns the rows of a batch into what the caller is given. */
export type Shape<Row> = (rows: SqlValue[][]) => Row[];

/** The rows of a result, to be read once. One batch is fetched ahead of the reader. */
export interface Cursor<Row> extends AsyncIterable<Row>, AsyncDisposable {
  /** The columns of the rows. */
  readonly columns: readonly Column[];
  /** The rows a batch at a time, which is faster than one by one. */
  batches(): AsyncIterableIterator<Row[]>;
  /** Gives up the rest. Leaving a `for await` does that too. */
  close(): Promise<void>;
}

/** A cursor on an outcome. */
export class RemoteCursor<Row> implements Cursor<Row> {
  readonly columns: readonly Column[];
  readonly #shape: Shape<Row>;
  readonly #fetch: (source: RowSource) => Promise<Batch>;
  #source: RowSource | null;
  #first: SqlValue[][] | null;

  constructor(outcome: Outcome, shape: Shape<Row>, count: number, signal?: AbortSignal) {
    this.columns = outcome.columns;
    this.#shape = shape;
    this.#fetch = (source) => source.fetch(count, signal);
    this.#source = outcome.rest;
    this.#first = outcome.rows;
  }

  async *batches(): AsyncIterableIterator<Row[]> {
    let rows = this.#first;
    if (rows === null) throw new TypeError("A cursor can be read only once, and not after closing");
    this.#first = null;
    try {
      while (true) {
        const next = this.#source && this.#fetch(this.#source);
        // Its failure is thrown below, if the reader gets that far.
        next?.catch(() => {});
        if (rows.length > 0) yield this.#shape(rows);
        if (next === null || this.#source === null) return;
        const batch: Batch = await next;
        rows = batch.rows;
        if (batch.done) this.#source = null;
      }
    } finally {
      await this.close();
    }
  }

  /** It is no generator, which would take several turns of the event loop for each row. */
  [Symbol.asyncIterator](): AsyncIterator<Row> {
    const batches = this.batches();
    let rows: Row[] = [];
    let at = 0;
    let refill: Promise<boolean> | null = null;
    const next = (): Promise<IteratorResult<Row>> => {
      if (refill === null && at < rows.length) {
        return Promise.resolve({ done: false, value: rows[at++] });
      }
      refill ??= batches.next().then(({ done = false, value = [] }) => {
        [rows, at, refill] = [value, 0, null];
        return done;
      });
      return refill.then((done) => done ? { done, value: undefined } : next());
    };
    const stop = async (): Promise<IteratorResult<Row>> => {
      rows = [];
      await batches.return!();
      await this.close();
      return { done: true, value: undefined };
    };
    return { next, return: stop };
  }

  async close(): Promise<void> {
    const source = this.#source;
    this.#source = this.#first = null;
    await source?.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
