const EMPTY = /* @__PURE__ */ new Uint8Array(0);

/**
 * Bytes that have come and are not yet read, in one piece. It grows only as they come, and never
 * writes over what it has given out.
 */
export class Inbox {
  /** Holds the unread bytes, from `start` to `end`. */
  bytes: Uint8Array = EMPTY;
  start = 0;
  end = 0;

  get length(): number {
    return this.end - this.start;
  }

  /** Adds bytes, which become the inbox's own. */
  add(chunk: Uint8Array): void {
    const { length } = this;
    if (length === 0) {
      // A plain view, since the methods of a Buffer are slower and its `slice` makes no copy.
      this.bytes = new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.length);
      this.start = 0;
      this.end = chunk.length;
      return;
    }
    if (this.end + chunk.length > this.bytes.length) {
      const grown = new Uint8Array(2 * length + chunk.length);
      grown.set(this.bytes.subarray(this.start, this.end));
      this.bytes = grown;
      this.start = 0;
      this.end = length;
    }
    this.bytes.set(chunk, this.end);
    this.end += chunk.length;
  }

  /** Passes over `skip` bytes, and gives the `length` that follow. */
  take(skip: number, length: number): Uint8Array {
    const from = this.start + skip;
    const taken = this.bytes.subarray(from, this.start = from + length);
    if (this.start === this.end) {
      this.bytes = EMPTY;
      this.start = this.end = 0;
    }
    return taken;
  }

  /** The unsigned big-endian integer at an offset into the unread bytes. */
  integerAt(offset: number, size: number): number {
    let value = 0;
    for (let i = 0; i < size; i++) value = value * 256 + this.bytes[this.start + offset + i];
    return value;
  }
}
