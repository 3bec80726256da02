import { DecodeError } from "../_errors.ts";
import { FLOAT_16, FLOAT_32, IN_1, IN_8 } from "./_format.ts";

/** Up to this length, a loop reads ASCII sooner than a call of the decoder does. */
const SHORT_TEXT = 12;

let decoder: TextDecoder | undefined;
let floats: DataView | undefined;

/** The bytes stop before the item does. */
export class CutShort extends DecodeError {}

/** RFC 8949 appendix D. */
function halfFloat(bits: number): number {
  const exponent = bits >> 10 & 0x1f;
  const fraction = bits & 0x3ff;
  const sign = bits >> 15 ? -1 : 1;
  if (exponent === 0x1f) return fraction === 0 ? sign * Infinity : NaN;
  return sign * (exponent === 0 ? fraction * 2 ** -24 : (fraction + 0x400) * 2 ** (exponent - 25));
}

/** Reads the parts of CBOR's items, and never past the end. */
export class Input {
  at = 0;
  readonly #bytes: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  /** Throws for the byte that was read last. */
  fail(reason: string): never {
    throw new DecodeError(`Cannot read CBOR at byte ${this.at - 1}: ${reason}`);
  }

  #need(length: number | bigint): void {
    if (length <= this.#bytes.length - this.at) return;
    throw new CutShort(`Cannot read CBOR at byte ${this.#bytes.length}: it ends inside an item`);
  }

  byte(): number {
    this.#need(1);
    return this.#bytes[this.at++];
  }

  /** Passes over the next byte if it is this one, and tells whether it was. */
  skip(byte: number): boolean {
    this.#need(1);
    if (this.#bytes[this.at] !== byte) return false;
    this.at++;
    return true;
  }

  #integer(size: number): number {
    this.#need(size);
    let value = 0;
    while (size-- > 0) value = value * 256 + this.#bytes[this.at++];
    return value;
  }

  /** The argument that the low bits of a first byte give or announce (§3). */
  argument(info: number): number | bigint {
    if (info < IN_1) return info;
    if (info < IN_8) return this.#integer(1 << info - IN_1);
    if (info > IN_8) this.fail(`no item starts with 0x${this.#bytes[this.at - 1].toString(16)}`);
    const high = this.#integer(4);
    const low = this.#integer(4);
    return high < 2 ** 21 ? high * 2 ** 32 + low : BigInt(high) << 32n | BigInt(low);
  }

  /** An argument that counts bytes or items, of which there cannot be more than bytes are left. */
  count(info: number): number {
    const count = this.argument(info);
    this.#need(count);
    return count as number;
  }

  float(first: number): number {
    if (first === FLOAT_16) return halfFloat(this.#integer(2));
    floats ??= new DataView(new ArrayBuffer(8));
    floats.setUint32(0, this.#integer(4));
    if (first === FLOAT_32) return floats.getFloat32(0);
    floats.setUint32(4, this.#integer(4));
    return floats.getFloat64(0);
  }

  /** A copy of as many bytes as `count` gave. */
  bytes(length: number): Uint8Array {
    return new Uint8Array(this.#bytes.subarray(this.at, this.at += length));
  }

  /** The text of as many bytes as `count` gave. */
  text(length: number): string {
    const bytes = this.#bytes;
    const start = this.at;
    const end = this.at += length;
    if (length <= SHORT_TEXT) {
      let text = "";
      let at = start;
      while (at < end && bytes[at] < 0x80) text += String.fromCharCode(bytes[at++]);
      if (at === end) return text;
    }
    decoder ??= new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
    try {
      return decoder.decode(bytes.subarray(start, end));
    } catch {
      this.at = start + 1;
      this.fail("the text is not valid UTF-8");
    }
  }
}
