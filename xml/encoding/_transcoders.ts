import { isSingleByte, singleByteTable, UNMAPPED } from "../../dom/_encodings.ts";

/**
 * Stands in the UTF-8 for input that has no character. It is never valid UTF-8, so the tokenizer
 * stops at it, and the error has the line and column of the bad bytes.
 */
const BAD_BYTE = 0xc0;

/** Turns chunks into UTF-8. A character may be split between chunks. */
export type Transcoder = (chunk: Uint8Array, last: boolean) => Uint8Array;

function put(output: Uint8Array, at: number, code: number): number {
  if (code < 0x80) output[at++] = code;
  else if (code > 0x10ffff || (code & 0xfff800) === 0xd800) output[at++] = BAD_BYTE;
  else {
    if (code < 0x800) output[at++] = 0xc0 | code >> 6;
    else {
      if (code < 0x10000) output[at++] = 0xe0 | code >> 12;
      else {
        output[at++] = 0xf0 | code >> 18;
        output[at++] = 0x80 | (code >> 12 & 0x3f);
      }
      output[at++] = 0x80 | (code >> 6 & 0x3f);
    }
    output[at++] = 0x80 | (code & 0x3f);
  }
  return at;
}

/** Joins two arrays, without a copy if the first is empty. */
export function join(first: Uint8Array, second: Uint8Array): Uint8Array {
  if (first.length === 0) return second;
  const both = new Uint8Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}

function singleByte(encoding: string): Transcoder {
  const table = singleByteTable(encoding);
  return (chunk) => {
    const output = new Uint8Array(chunk.length * 3);
    let length = 0;
    for (let at = 0; at < chunk.length; at++) {
      const code = table[chunk[at]];
      if (code === UNMAPPED) output[length++] = BAD_BYTE;
      else length = put(output, length, code);
    }
    return output.subarray(0, length);
  };
}

function wide(width: 2 | 4, littleEndian: boolean): Transcoder {
  let rest: Uint8Array = new Uint8Array(0);
  return (chunk, last) => {
    const input = join(rest, chunk);
    const view = new DataView(input.buffer, input.byteOffset, input.length);
    const output = new Uint8Array(Math.ceil(input.length * 1.5) + 1);
    let length = 0;
    let at = 0;
    for (; at + width <= input.length; at += width) {
      let code = width === 2 ? view.getUint16(at, littleEndian) : view.getUint32(at, littleEndian);
      if (width === 2 && (code & 0xfc00) === 0xd800) {
        if (at + 4 > input.length) break;
        const low = view.getUint16(at + 2, littleEndian);
        if ((low & 0xfc00) === 0xdc00) {
          code = 0x10000 + ((code & 0x3ff) << 10) + (low & 0x3ff);
          at += 2;
        }
      }
      length = put(output, length, code);
    }
    rest = new Uint8Array(input.subarray(at));
    if (last && rest.length > 0) output[length++] = BAD_BYTE;
    return output.subarray(0, length);
  };
}

/** Encodes a text with {@linkcode BAD_BYTE} for each character that `bad` matches. */
function encodeMarking(text: string, bad: RegExp): Uint8Array {
  const encoder = new TextEncoder();
  const output = new Uint8Array(text.length * 3 + 1);
  let length = 0;
  for (const part of text.split(bad)) {
    length += encoder.encodeInto(part, output.subarray(length)).written;
    output[length++] = BAD_BYTE;
  }
  return output.subarray(0, length - 1);
}

/** Encodes a string as UTF-8. A lone surrogate is marked, where TextEncoder would replace it. */
export function encodeString(text: string): Uint8Array {
  return text.isWellFormed() ? new TextEncoder().encode(text) : encodeMarking(text, /\p{Cs}/u);
}

function multiByte(encoding: string): Transcoder {
  const decoder = new TextDecoder(encoding);
  // GB 18030 can spell U+FFFD itself, so there a second decoder tells that from bad bytes.
  const strict = encoding.startsWith("gb") ? new TextDecoder(encoding, { fatal: true }) : null;
  return (chunk, last) => {
    const text = decoder.decode(chunk, { stream: !last });
    try {
      if (strict !== null) return encodeString(strict.decode(chunk, { stream: !last }));
    } catch {
      // The lenient text shows where.
    }
    return encodeMarking(text, /\uFFFD/);
  };
}

/** Makes the transcoder for a canonical encoding name that states its byte order. */
export function transcoder(encoding: string): Transcoder {
  if (encoding === "utf-8") return (chunk) => chunk;
  if (encoding.startsWith("utf-")) {
    return wide(encoding.startsWith("utf-16") ? 2 : 4, encoding.endsWith("le"));
  }
  return isSingleByte(encoding) ? singleByte(encoding) : multiByte(encoding);
}
