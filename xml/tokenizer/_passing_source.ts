import { Source } from "../../dom/_source.ts";

const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const EACH_BYTE = 0x01010101;
const LOW_BITS = 0x7f7f7f7f;
const LINE_FEEDS = LINE_FEED * EACH_BYTE;
const CARRIAGE_RETURNS = CARRIAGE_RETURN * EACH_BYTE;

/** 1 in each byte of a word that is 0, and 0 in the others. */
function zeroBytes(word: number): number {
  return ~(((word & LOW_BITS) + LOW_BITS) | word | LOW_BITS) >>> 7;
}

/**
 * The text of a stream. Every line must be counted before it is discarded, so counting forwards is
 * done four bytes at a time.
 */
export class PassingSource extends Source {
  #offset = 0;
  #reached = { line: 1, column: 1 };
  #view: DataView | null = null;
  #viewed: Uint8Array | null = null;

  override position(offset: number): { readonly line: number; readonly column: number } {
    const from = this.#offset;
    if (offset <= from) return offset === from ? this.#reached : super.position(offset);
    const { bytes } = this;
    const lines = this.#countLineEnds(from, offset);
    let column = lines > 0 ? 1 : this.#reached.column;
    for (let at = offset - 1; at >= from && !endsLine(bytes, at); at--) {
      if ((bytes[at] & 0xc0) !== 0x80) column++;
    }
    this.#offset = offset;
    return this.#reached = { line: this.#reached.line + lines, column };
  }

  #countLineEnds(at: number, end: number): number {
    const { bytes } = this;
    if (bytes !== this.#viewed) this.#view = new DataView((this.#viewed = bytes).buffer);
    const view = this.#view!;
    let count = 0;
    for (; at + 4 <= end; at += 4) {
      const word = view.getInt32(at, true);
      let ends = zeroBytes(word ^ LINE_FEEDS);
      const returns = zeroBytes(word ^ CARRIAGE_RETURNS);
      if (returns !== 0) ends |= returns & ~zeroBytes(view.getInt32(at + 1, true) ^ LINE_FEEDS);
      count += Math.imul(ends, EACH_BYTE) >>> 24;
    }
    for (; at < end; at++) if (endsLine(bytes, at)) count++;
    return count;
  }

  override discard(count: number): void {
    super.discard(count);
    this.#offset -= count;
  }
}

function endsLine(bytes: Uint8Array, at: number): boolean {
  return bytes[at] === LINE_FEED || (bytes[at] === CARRIAGE_RETURN && bytes[at + 1] !== LINE_FEED);
}
