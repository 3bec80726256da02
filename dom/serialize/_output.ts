import { decodeUtf8 } from "../_source.ts";
import type { Encoder } from "./_encoders.ts";

const EACH_BYTE = 0x01010101;
const HIGH_BITS = 0x80808080 | 0;
const GREATER_THANS = 0x3e3e3e3e;
/** Words are written whole, so a write may pass its end by this much. */
const SLACK = 16;
const SHORT_TEXT = 32;
/** Up to this many bytes, a loop costs less than a call to the runtime. */
const SHORT_RUN = 192;

let encoder: TextEncoder | undefined;
let scratch: DataView | undefined;

/**
 * A short text that is written often. Its UTF-8 is held as doubles, to be copied eight bytes at a
 * time. None is a NaN, whose bits could change: that takes a byte 0x7F or 0xFF after one of 0xF0 up.
 */
export class Snippet {
  readonly length: number;
  readonly first: number;
  readonly second: number;
  readonly rest: number[] = [];

  constructor(text: string) {
    const size = 3 * text.length + SLACK;
    if (scratch === undefined || scratch.byteLength < size) {
      scratch = new DataView(new ArrayBuffer(Math.max(size, 256)));
    }
    const bytes = new Uint8Array(scratch.buffer, 0, size).fill(0);
    this.length = (encoder ??= new TextEncoder()).encodeInto(text, bytes).written;
    this.first = scratch.getFloat64(0, true);
    this.second = scratch.getFloat64(8, true);
    for (let at = 16; at < this.length; at += 8) this.rest.push(scratch.getFloat64(at, true));
  }
}

/** Whether a span holds `>`. It reads up to three bytes past the end. */
export function hasGreaterThan(source: DataView, start: number, end: number): boolean {
  let found = 0;
  let at = start;
  for (; at + 4 <= end; at = (at + 4) | 0) {
    // Taking 1 from each byte sets a high bit that was clear only if some byte is zero.
    const difference = source.getInt32(at, true) ^ GREATER_THANS;
    found |= (difference - EACH_BYTE) & ~difference;
  }
  const last = (source.getInt32(at, true) & ~(-1 << ((end - at) << 3))) ^ GREATER_THANS;
  return ((found | ((last - EACH_BYTE) & ~last)) & HIGH_BITS) !== 0;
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

  /** Like `take`, in an encoding. */
  takeIn(encoder: Encoder): Uint8Array<ArrayBuffer> {
    return encoder.name === "utf-8" ? this.take() : encoder.encode(this.takeText());
  }

  /** Like `take`, as a string. */
  takeText(): string {
    const bytes = this.take();
    return decodeUtf8(bytes, 0, bytes.length);
  }

  /** Makes room for `count` more bytes. */
  reserve(count: number): void {
    if (this.length + count > this.#room) this.#grow(count);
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

  snippet(snippet: Snippet): void {
    const { length } = snippet;
    const at = this.length;
    if (at + length > this.#room) this.#grow(length);
    const view = this.#view;
    view.setFloat64(at, snippet.first, true);
    view.setFloat64(at + 8, snippet.second, true);
    for (let i = 16; i < length; i += 8) view.setFloat64(at + i, snippet.rest[(i >> 3) - 2], true);
    this.length = at + length;
  }

  text(text: string): void {
    this.reserve(3 * text.length);
    const bytes = this.#bytes;
    if (text.length <= SHORT_TEXT) {
      let all = 0;
      for (let i = 0; i < text.length; i++) all |= bytes[this.length + i] = text.charCodeAt(i);
      if (all < 0x80) return void (this.length += text.length);
    }
    encoder ??= new TextEncoder();
    this.length += encoder.encodeInto(text, bytes.subarray(this.length)).written;
  }

  bytes(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.#bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** Copies a span of `bytes`, which `source` views. It reads up to seven bytes past the end. */
  run(bytes: Uint8Array, source: DataView, start: number, end: number): void {
    let to = this.length;
    const count = end - start;
    if (to + count > this.#room) this.#grow(count);
    this.length = to + count;
    if (count > SHORT_RUN) return this.#bytes.set(bytes.subarray(start, end), to);
    const view = this.#view;
    for (let at = start; at < end; at = (at + 8) | 0, to = (to + 8) | 0) {
      view.setInt32(to, source.getInt32(at, true), true);
      view.setInt32(to + 4, source.getInt32(at + 4, true), true);
    }
  }

  /**
   * Copies a span and gives true, unless it holds `>`, or a byte beyond ASCII when `asciiOnly`. It
   * reads up to three bytes past the end.
   */
  span(source: DataView, start: number, end: number, asciiOnly: boolean): boolean {
    let to = this.length;
    const after = (to + end - start) | 0;
    if (after > this.#room) this.#grow(end - start);
    const view = this.#view;
    let found = 0;
    let all = 0;
    for (let at = start; at < end; at = (at + 4) | 0, to = (to + 4) | 0) {
      // The mask clears what is past the end, with no branch for the processor to guess.
      const left = (end - at) | 0;
      const word = source.getInt32(at, true) & (~(-1 << (left << 3)) | ((3 - left) >> 31));
      view.setInt32(to, word, true);
      // Taking 1 from each byte sets a high bit that was clear only if some byte is zero.
      const difference = word ^ GREATER_THANS;
      found |= (difference - EACH_BYTE) & ~difference;
      all |= word;
    }
    if (((asciiOnly ? found | all : found) & HIGH_BITS) !== 0) return false;
    this.length = after;
    return true;
  }
}
