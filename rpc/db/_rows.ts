import type { Batch, Outcome, RowSource, SqlValue } from "./_connection.ts";

/** About how many bytes a row takes in a message. */
export function sizeOf(row: readonly SqlValue[]): number {
  let size = 0;
  for (const value of row) {
    size += 8 + (typeof value === "string" || value instanceof Uint8Array ? value.length : 0);
  }
  return size;
}

/** A batch ends with the row that takes it past this many bytes. */
export const BATCH_SIZE = 1 << 20;

/** How many rows a batch has unless the client says otherwise, and how many it may have. */
export const USUAL_BATCH = 2000;
export const LARGEST_BATCH = 100_000;

/** Serves rows that have been read, and then those of a source, in batches of bounded size. */
export class BufferedRows implements RowSource {
  #rows: SqlValue[][];
  #at = 0;
  #source: RowSource | null;

  constructor(rows: SqlValue[][], source: RowSource | null) {
    this.#rows = rows;
    this.#source = source;
  }

  /** Takes from the rows that have been read. */
  take(count: number): Batch {
    const start = this.#at;
    const last = Math.min(start + count, this.#rows.length);
    for (let size = 0; this.#at < last && size < BATCH_SIZE;) {
      size += sizeOf(this.#rows[this.#at++]);
    }
    const done = this.#at === this.#rows.length && this.#source === null;
    return { rows: this.#rows.slice(start, this.#at), done };
  }

  async fetch(count: number, signal?: AbortSignal): Promise<Batch> {
    if (this.#at === this.#rows.length && this.#source !== null) {
      const { rows, done } = await this.#source.fetch(count, signal);
      this.#rows = rows;
      this.#at = 0;
      if (done) this.#source = null;
    }
    return this.take(count);
  }

  async close(): Promise<void> {
    await this.#source?.close();
  }
}

/** All the rows of a result. `check` sees each batch, and may throw to give the rest up. */
export async function readAll(
  outcome: Outcome,
  signal: AbortSignal | undefined,
  check?: (rows: readonly SqlValue[][]) => void,
): Promise<SqlValue[][]> {
  const { rows, rest } = outcome;
  try {
    check?.(rows);
    for (let done = rest === null; !done;) {
      const batch = await rest!.fetch(USUAL_BATCH, signal);
      check?.(batch.rows);
      for (const row of batch.rows) rows.push(row);
      done = batch.done;
    }
    return rows;
  } catch (error) {
    await rest?.close();
    throw error;
  }
}
