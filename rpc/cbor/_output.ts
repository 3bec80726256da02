import { FLOAT_16, FLOAT_32, FLOAT_64, IN_1, IN_2, IN_4, IN_8, TEXT } from "./_format.ts";

const FIRST_SIZE = 1 << 14;
const LONGEST_HEAD = 9;
/** Up to this length, a loop writes ASCII sooner than a call of the encoder does. */
const SHORT_TEXT = 64;
const HALF_NAN = 0x7e00;
const HALF_INFINITY = 0x7c00;

let encoder: TextEncoder | undefined;
/** A buffer that no output is using. A hook that encodes while it is out gets a new one. */
let spare: { bytes: Uint8Array; view: DataView } | undefined;

/** The 16 bits of a value that a single holds exactly, or -1 if a half does not. */
function halfOf(value: number, single: number): number {
  const sign = single >>> 16 & 0x8000;
  const size = Math.abs(value);
  if (size === Infinity) return sign | HALF_INFINITY;
  if (size < 2 ** -14) return Number.isInteger(size * 2 ** 24) ? sign | size * 2 ** 24 : -1;
  if (size >= 2 ** 16 || single & 0x1fff) return -1;
  return sign | ((single >>> 23 & 0xff) - 127 + 15) << 10 | single >>> 13 & 0x3ff;
}

function headSize(argument: number): number {
  return argument < IN_1 ? 1 : argument < 2 ** 8 ? 2 : argument < 2 ** 16 ? 3 : 5;
}

/** Writes the parts of CBOR's items, each in its shortest form (§4.1). */
export class Output {
  #bytes: Uint8Array;
  #view: DataView;
  #at = 0;

  constructor() {
    this.#bytes = spare?.bytes ?? new Uint8Array(FIRST_SIZE);
    this.#view = spare?.view ?? new DataView(this.#bytes.buffer);
    spare = undefined;
  }

  #reserve(length: number): void {
    if (this.#at + length <= this.#bytes.length) return;
    const grown = new Uint8Array(2 * this.#at + length + FIRST_SIZE);
    grown.set(this.#bytes.subarray(0, this.#at));
    this.#bytes = grown;
    this.#view = new DataView(grown.buffer);
  }

  byte(byte: number): void {
    this.#reserve(1);
    this.#bytes[this.#at++] = byte;
  }

  bytes(bytes: Uint8Array): void {
    this.#reserve(bytes.length);
    this.#bytes.set(bytes, this.#at);
    this.#at += bytes.length;
  }

  head(major: number, argument: number | bigint): void {
    this.#reserve(LONGEST_HEAD);
    const at = this.#at;
    if (argument >= 2 ** 32) {
      this.#bytes[at] = major | IN_8;
      this.#view.setBigUint64(at + 1, BigInt(argument));
      this.#at += LONGEST_HEAD;
      return;
    }
    const value = Number(argument);
    const size = headSize(value);
    this.#bytes[at] = major | (size === 1 ? value : size === 2 ? IN_1 : size === 3 ? IN_2 : IN_4);
    for (let i = 1; i < size; i++) this.#bytes[at + i] = value >>> 8 * (size - 1 - i);
    this.#at += size;
  }

  float(value: number): void {
    this.#reserve(LONGEST_HEAD);
    const view = this.#view;
    const at = this.#at + 1;
    if (Math.fround(value) !== value && !Number.isNaN(value)) {
      view.setFloat64(at, value);
      return this.#endFloat(FLOAT_64, 8);
    }
    view.setFloat32(at, value);
    const half = Number.isNaN(value) ? HALF_NAN : halfOf(value, view.getUint32(at));
    if (half < 0) return this.#endFloat(FLOAT_32, 4);
    view.setUint16(at, half);
    this.#endFloat(FLOAT_16, 2);
  }

  #endFloat(first: number, size: number): void {
    this.#bytes[this.#at] = first;
    this.#at += 1 + size;
  }

  /** Writes a text string. It gives false for one that UTF-8 cannot hold. */
  text(text: string): boolean {
    const { length } = text;
    this.#reserve(2 * LONGEST_HEAD + 3 * length);
    const bytes = this.#bytes;
    const guess = this.#at + headSize(length);
    let written = 0;
    if (length <= SHORT_TEXT) {
      for (let unit; written < length && (unit = text.charCodeAt(written)) < 0x80; written++) {
        bytes[guess + written] = unit;
      }
    }
    if (written < length) {
      ({ written } = (encoder ??= new TextEncoder()).encodeInto(text, bytes.subarray(guess)));
      if (written > length && /\p{Cs}/u.test(text)) return false;
      const start = this.#at + headSize(written);
      if (start !== guess) bytes.copyWithin(start, guess, guess + written);
    }
    this.head(TEXT, written);
    this.#at += written;
    return true;
  }

  /** All that was written. The output must not be used again. */
  finish(): Uint8Array {
    if (this.#bytes.length === FIRST_SIZE) spare = { bytes: this.#bytes, view: this.#view };
    return this.#bytes.slice(0, this.#at);
  }
}
