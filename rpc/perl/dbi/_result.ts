// Rows for DBD::Proxy, which takes a batch that is short for the last.

import type { Outcome, RowSource, SqlValue } from "../../db/_connection.ts";
import { proxyError } from "../../db/_error.ts";
import { sizeOf, USUAL_BATCH } from "../../db/_rows.ts";

/** How many rows are read at least, since DBD::Proxy asks for only 20 at a time. */
export const READ_AHEAD = 200;
/** About how many bytes of rows one connection may have waiting. */
const MOST_WAITING = 64 << 20;

/** The results of one connection. */
export interface Results {
  /** Those that have a cursor in the database. */
  readonly open: Set<Result>;
  /** The bytes of the rows that have been read and not fetched. */
  size: number;
}

/** The rows of one execution that the client has not fetched. */
export class Result {
  readonly #all: Results;
  #rows: SqlValue[][] = [];
  #at = 0;
  #rest: RowSource | null;

  constructor({ rows, rest }: Outcome, all: Results) {
    this.#all = all;
    this.#rest = rest;
    this.#add(rows);
    if (rest !== null) all.open.add(this);
  }

  /** Reads until so many rows are waiting, as far as there are any and there is room. */
  async readAhead(count: number): Promise<void> {
    while (this.#rest !== null && this.#waiting < count && this.#all.size < MOST_WAITING) {
      const wanted = Math.max(Math.min(count - this.#waiting, USUAL_BATCH), READ_AHEAD);
      const { rows, done } = await this.#rest.fetch(wanted).catch((error) => {
        this.#all.open.delete(this);
        throw error;
      });
      this.#add(rows);
      if (done) await this.#closeCursor();
    }
  }

  /** Gives `count` rows, and fewer only at the end. */
  async take(count: number): Promise<SqlValue[][]> {
    await this.readAhead(count);
    if (this.#rest !== null && this.#waiting < count) throw tooMany();
    const rows = this.#rows.slice(this.#at, this.#at + count);
    this.#at += rows.length;
    for (const row of rows) this.#all.size -= sizeOf(row);
    if (2 * this.#at >= this.#rows.length) {
      this.#rows = this.#rows.slice(this.#at);
      this.#at = 0;
    }
    return rows;
  }

  async close(): Promise<void> {
    await this.#closeCursor();
    await this.take(Infinity);
  }

  get #waiting(): number {
    return this.#rows.length - this.#at;
  }

  #add(rows: SqlValue[][]): void {
    for (const row of rows) {
      this.#rows.push(row);
      this.#all.size += sizeOf(row);
    }
  }

  async #closeCursor(): Promise<void> {
    const rest = this.#rest;
    this.#rest = null;
    this.#all.open.delete(this);
    await rest?.close();
  }
}

function tooMany(): Error {
  const message = `Over ${MOST_WAITING >> 20} MiB of rows are waiting: ` +
    "lower RowCacheSize, or finish other statements";
  return proxyError("LIMIT", message);
}

/** Throws unless there is room for another result. */
export function checkRoom({ size }: Results): void {
  if (size >= MOST_WAITING) throw tooMany();
}
