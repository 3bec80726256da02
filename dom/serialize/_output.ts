const EACH_BYTE = 0x01010101;
const HIGH_BITS = 0x80808080 | 0;
const QUOTES = 0x22222222;
const GREATER_THANS = 0x3e3e3e3e;
/** Words are written whole, so a write may pass its end by this much. */
const SLACK = 8;
const SHORT_TEXT = 32;

let encoder: TextEncoder | undefined;

/** A short text that is written often, ready to be copied four bytes at a time. */
export class Snippet {
  readonly words: number[] = [];
  readonly length: number;

  constructor(text: string) {
    const bytes = /^[\0-\x7f]*$/.test(text) ? null : (encoder ??= new TextEncoder()).encode(text);
    this.length = (bytes ?? text).length;
    for (let at = 0; at < this.length; at++) {
      const byte = bytes === null ? text.charCodeAt(at) : bytes[at];
      this.words[at >> 2] |= byte << ((at & 3) << 3);
    }
  }
}

/** A growing buffer of UTF-8. */
export class Output {
  length = 0;
  #bytes = new Uint8Array(512);
  #view = new DataView(this.#bytes.buffer);
  #room = this.#bytes.length - SLACK;

  /** Empties the buffer, and gives what it held. That is valid until the next write. */
  take(): Uint8Array<ArrayBuffer> {
    const bytes = this.#bytes.subarray(0, this.length);
    this.length = 0;
    return bytes;
  }

  #grow(count: number): void {
    const bytes = new Uint8Array(Math.max(this.length + count + SLACK, 2 * this.#bytes.length));
    bytes.set(this.#bytes.subarray(0, this.length));
    this.#bytes = bytes;
    this.#view = new DataView(bytes.buffer);
    this.#room = bytes.length - SLACK;
  }

  byte(byte: number): void {
    if (this.length >= this.#room) this.#grow(1);
    this.#bytes[this.length++] = byte;
  }

  snippet({ words, length }: Snippet): void {
    if (this.length + length > this.#room) this.#grow(length);
    const view = this.#view;
    for (let i = 0, at = this.length; i < words.length; i++, at += 4) {
      view.setInt32(at, words[i], true);
    }
    this.length += length;
  }

  text(text: string): void {
    if (this.length + 3 * text.length > this.#room) this.#grow(3 * text.length);
    const bytes = this.#bytes;
    if (text.length <= SHORT_TEXT) {
      let all = 0;
      for (let i = 0; i < text.length; i++) all |= bytes[this.length + i] = text.charCodeAt(i);
      if (all < 0x80) return void (this.length += text.length);
    }
    encoder ??= new TextEncoder();
    this.length += encoder.encodeInto(text, bytes.subarray(this.length)).written;
  }

  /**
   * Copies a span and gives true, unless it holds `>`, or `"` when `quoted`, or a byte beyond ASCII
   * when `asciiOnly`.
   */
  span(source: DataView, start: number, end: number, quoted: boolean, asciiOnly: boolean): boolean {
    if (this.length + end - start > this.#room) this.#grow(end - start);
    const view = this.#view;
    const other = quoted ? QUOTES : GREATER_THANS;
    let to = this.length;
    let found = 0;
    let all = 0;
    for (let at = start; at < end; at += 4, to += 4) {
      let word = source.getInt32(at, true);
      if (end - at < 4) word &= (1 << ((end - at) << 3)) - 1;
      view.setInt32(to, word, true);
      // A byte of `a` or `b` is zero where it matches, and only then does subtracting set its high bit.
      const a = word ^ GREATER_THANS;
      const b = word ^ other;
      found |= ((a - EACH_BYTE) & ~a) | ((b - EACH_BYTE) & ~b);
      all |= word;
    }
    if (((asciiOnly ? found | all : found) & HIGH_BITS) !== 0) return false;
    this.length += end - start;
    return true;
  }
}
