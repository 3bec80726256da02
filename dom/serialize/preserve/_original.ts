// The bytes of a legacy multi-byte encoding as they came. Encoding the text anew would not give
// them back, since some characters have two codes and ISO-2022-JP can shift in several ways.

import { decodeUtf8, type Source } from "../../_source.ts";
import type { Output } from "../_output.ts";

const ESCAPE = 0x1b;
const ESCAPE_LENGTH = 3;
const OPEN_PARENTHESIS = 0x28;
/** The last byte of the escape sequences for ASCII and for JIS X 0201 Roman. */
const ASCII = 0x42;
const ROMAN = 0x4a;

/** Whether a byte is one of those that no such encoding uses inside a character. */
function isDelimiter(byte: number): boolean {
  return byte < 0x30 || (byte > 0x39 && byte < 0x40);
}

/**
 * Finds spans of the source in the original. The nth delimiter of one is the nth of the other, and
 * each end of a span that is copied has one beside it, or else a line end of XML 1.1.
 */
export class Original {
  readonly #bytes: Uint8Array;
  readonly #source: Source;
  readonly #encoding: string;
  readonly #shifts: boolean;
  /** The offset of each delimiter in the source and in the original. */
  readonly #inSource: Int32Array;
  readonly #inOriginal: Int32Array;
  /** The character set in force at each delimiter. */
  readonly #sets: Uint8Array;
  /** The set that the output is in, and the one that an escape which is held back would shift to. */
  #set = ASCII;
  #held: number | null = null;

  /** Gives null if the source is not simply these bytes, decoded. */
  static of(chunks: readonly Uint8Array[], source: Source, encoding: string): Original | null {
    const bytes = new Uint8Array(chunks.reduce((sum, { length }) => sum + length, 0));
    chunks.reduce((at, chunk) => (bytes.set(chunk, at), at + chunk.length), 0);
    try {
      const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
      if (text !== decodeUtf8(source.bytes, 0, source.length)) return null;
    } catch {
      return null;
    }
    return new Original(bytes, source, encoding);
  }

  private constructor(bytes: Uint8Array, source: Source, encoding: string) {
    const shifts = encoding === "iso-2022-jp";
    const text = source.bytes.subarray(0, source.length);
    const count = text.reduce((sum, byte) => sum + Number(isDelimiter(byte)), 0);
    this.#bytes = bytes;
    this.#source = source;
    this.#encoding = encoding;
    this.#shifts = shifts;
    this.#inSource = new Int32Array(count);
    this.#inOriginal = new Int32Array(count);
    this.#sets = new Uint8Array(count);
    for (let at = 0, index = 0; at < text.length; at++) {
      if (isDelimiter(text[at])) this.#inSource[index++] = at;
    }
    for (let at = 0, index = 0, set = ASCII; at < bytes.length; at++) {
      if (shifts && bytes[at] === ESCAPE) {
        set = bytes[at + 1] === OPEN_PARENTHESIS ? bytes[at + 2] : 0;
        at += ESCAPE_LENGTH - 1;
      } else if ((set === ASCII || set === ROMAN) && isDelimiter(bytes[at])) {
        this.#sets[index] = set;
        this.#inOriginal[index++] = at;
      }
    }
  }

  /** The offset in the original for one in the source, and the character set there. */
  #locate(offset: number): [at: number, set: number] {
    if (offset === 0) return [0, ASCII];
    if (offset === this.#source.length) return [this.#bytes.length, ASCII];
    const inSource = this.#inSource;
    let low = 0;
    for (let high = inSource.length - 1; low < high;) {
      const middle = (low + high + 1) >> 1;
      if (inSource[middle] <= offset) low = middle;
      else high = middle - 1;
    }
    let at = this.#inOriginal[low];
    let left = offset - inSource[low];
    if (left <= 1) return [at + left, this.#sets[low]];
    for (const decoder = new TextDecoder(this.#encoding); left > 0; at++) {
      const char = decoder.decode(this.#bytes.subarray(at, at + 1), { stream: true });
      left -= new TextEncoder().encode(char).length;
    }
    return [at, this.#sets[low]];
  }

  /** Writes a span of the source in its own bytes. */
  copy(start: number, end: number, out: Output): void {
    const [from, set] = this.#locate(start);
    this.write(this.#bytes.subarray(from, this.#locate(end)[0]), out, set);
  }

  /** Writes bytes that begin in a character set. Two escapes in a row are an error, so one waits. */
  write(bytes: Uint8Array, out: Output, set: number = ASCII): void {
    if (!this.#shifts || bytes.length === 0) return out.bytes(bytes);
    if (bytes[0] !== ESCAPE && (this.#held !== null || this.#set !== set)) this.#shift(set, out);
    const last = bytes.lastIndexOf(ESCAPE);
    const holds = last >= 0 && last === bytes.length - ESCAPE_LENGTH;
    if (last >= 0) this.#set = bytes[last + 2];
    this.#held = holds ? this.#set : null;
    out.bytes(holds ? bytes.subarray(0, last) : bytes);
  }

  /** Ends the output. */
  end(out: Output): void {
    if (this.#held !== null) this.#shift(this.#held, out);
    this.#held = null;
  }

  #shift(set: number, out: Output): void {
    out.bytes(Uint8Array.of(ESCAPE, OPEN_PARENTHESIS, this.#set = set));
  }
}
