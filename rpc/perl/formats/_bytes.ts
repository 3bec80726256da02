// Big-endian fields, read and written.

import { DecodeError } from "../../_errors.ts";

/** Reads a message from its start, and never past its end. */
export class ByteReader {
  readonly #bytes: Uint8Array;
  readonly view: DataView;
  at = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** Passes over a field, and gives its offset in `view`. */
  skip(length: number): number {
    this.expect(length);
    return (this.at += length) - length;
  }

  /** Throws unless so many bytes are left, as they must be for so many items. */
  expect(length: number): number {
    if (length > this.#bytes.length - this.at) this.fail("The message ends too soon");
    return length;
  }

  byte(): number {
    return this.#bytes[this.skip(1)];
  }

  word(): number {
    return this.view.getUint32(this.skip(4));
  }

  take(length: number): Uint8Array {
    return this.#bytes.subarray(this.skip(length), this.at);
  }

  finish(): void {
    if (this.at < this.#bytes.length) this.fail("The message goes on after its value");
  }

  fail(reason: string): never {
    throw new DecodeError(`${reason}, at byte ${this.at}`);
  }
}

/** A message as it is written. */
export class ByteWriter {
  #bytes = new Uint8Array(256);
  #length = 0;

  byte(value: number): void {
    const at = this.#reserve(1);
    this.#bytes[at] = value;
  }

  word(value: number): void {
    for (let shift = 24; shift >= 0; shift -= 8) this.byte(value >>> shift);
  }

  bytes(value: Uint8Array): void {
    const at = this.#reserve(value.length);
    this.#bytes.set(value, at);
  }

  finish(): Uint8Array {
    return this.#bytes.subarray(0, this.#length);
  }

  #reserve(length: number): number {
    const at = this.#length;
    this.#length += length;
    if (this.#length > this.#bytes.length) {
      const larger = new Uint8Array(Math.max(this.#length, 2 * at));
      larger.set(this.#bytes);
      this.#bytes = larger;
    }
    return at;
  }
}
