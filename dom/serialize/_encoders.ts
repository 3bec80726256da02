// From text to bytes, in every encoding that is read.

import { findEncoding, isSingleByte, singleByteTable, UNMAPPED } from "../_encodings.ts";
import { refuse, type Repertoire } from "./_escape.ts";

/** Writes one encoding. */
export interface Encoder {
  /** The canonical name. */
  readonly name: string;
  /** Its characters, or null if it has them all. */
  readonly repertoire: Repertoire | null;
  /** Whether the output begins with a byte order mark. */
  readonly marked: boolean;
  /** Encodes a text that is all in the repertoire. Results can be joined. */
  encode(text: string): Uint8Array<ArrayBuffer>;
}

/** The bytes of each character beyond ASCII, as one big-endian number. */
type Table = Map<number, number>;

const ESCAPE = 0x1b;
const TO_ASCII = [ESCAPE, 0x28, 0x42];
const TO_JIS_X_0208 = [ESCAPE, 0x24, 0x42];

function isEucPair(bytes: number): boolean {
  return bytes >> 8 >= 0xa1 && (bytes & 0xff) >= 0xa1;
}

/**
 * TextDecoder reads each of these labels as a vendor's superset. These are the codes of the standard
 * itself, which strict readers keep to.
 */
const STANDARD_CODES: readonly (readonly [RegExp, (bytes: number) => boolean])[] = [
  [/^(shift.jis|sjis)$/, (bytes) => bytes >> 8 !== 0x87 && bytes < 0xeb00 && bytes !== 0x80],
  [/^euc-jp$/, (bytes) => bytes >> 8 !== 0xad && (bytes < 0xf500 || bytes > 0xffff)],
  [/^iso-2022-jp$/, (bytes) => bytes >> 8 !== 0x2d && bytes < 0x7500],
  [/^euc-kr$/, isEucPair],
  [/^gb.?2312/, isEucPair],
  [/^big5$/, (bytes) => bytes >= 0xa140 && bytes < 0xf9d6 && (bytes < 0xc6a1 || bytes >= 0xc940)],
];

function* range(first: number, last: number): Generator<number> {
  for (let value = first; value <= last; value++) yield value;
}

/** Every sequence of bytes that may be a character in a multi-byte encoding. */
function* sequences(name: string): Generator<number[]> {
  if (name === "iso-2022-jp") {
    for (const lead of range(0x21, 0x7e)) for (const last of range(0x21, 0x7e)) yield [lead, last];
    return;
  }
  // Big5's rows below 0xA1 are an extension that repeats some characters, so they come last.
  const leads = name === "big5" ? [...range(0xa1, 0xfe), ...range(0x81, 0xa0)] : range(0x81, 0xfe);
  for (const lead of leads) for (const last of range(0x40, 0xfe)) yield [lead, last];
  for (const byte of range(0x80, 0xff)) yield [byte];
  if (name === "euc-jp") {
    for (const row of range(0xa1, 0xfe)) for (const at of range(0xa1, 0xfe)) yield [0x8f, row, at];
  }
  if (name === "gb18030") { for (const index of range(0, 39419)) yield fourBytes(index); }
}

/** GB 18030's four-byte code with an index. */
function fourBytes(index: number): number[] {
  const digit = (unit: number, base: number): number => Math.floor(index / unit) % base;
  return [
    0x81 + digit(12600, 126),
    0x30 + digit(1260, 10),
    0x81 + digit(10, 126),
    0x30 + digit(1, 10),
  ];
}

function packed(bytes: number[]): number {
  return bytes.reduce((sum, byte) => sum * 256 + byte);
}

/** Finds an encoding's table by decoding all that it could hold. */
function invert(name: string): Table {
  const table: Table = new Map();
  const add = (code: number, bytes: number): void => {
    if (code >= 0x80 && code !== UNMAPPED && !table.has(code)) table.set(code, bytes);
  };
  if (isSingleByte(name)) {
    singleByteTable(name).forEach(add);
    return table;
  }
  const decoder = new TextDecoder(name);
  const shift = name === "iso-2022-jp" ? TO_JIS_X_0208 : [];
  for (const bytes of sequences(name)) {
    const text = decoder.decode(Uint8Array.of(...shift, ...bytes));
    const code = text.codePointAt(0) ?? UNMAPPED;
    if (text.length === (code > 0xffff ? 2 : 1)) add(code, packed(bytes));
  }
  return table;
}

function tableEncoder(name: string, label: string): Encoder {
  let table: Table | undefined;
  const bytesOf = (code: number): number | undefined =>
    name === "gb18030" && code > 0xffff
      ? packed(fourBytes(189000 + code - 0x10000))
      : (table ??= invert(name)).get(code);
  const isStandard = STANDARD_CODES.find(([pattern]) => pattern.test(label))?.[1];
  const has = (code: number): boolean => code < 0x80 || bytesOf(code) !== undefined;
  const isPortable = (code: number): boolean =>
    code < 0x80 || (has(code) && (isStandard?.(bytesOf(code)!) ?? true));
  const shifts = name === "iso-2022-jp";

  function encode(text: string): Uint8Array<ArrayBuffer> {
    const out = new Uint8Array(text.length * (isSingleByte(name) ? 1 : 5) + 2 * TO_ASCII.length);
    let length = 0;
    let shifted = false;
    const shift = (): void => {
      shifted = !shifted;
      for (const byte of shifted ? TO_JIS_X_0208 : TO_ASCII) out[length++] = byte;
    };
    for (let at = 0; at < text.length; at++) {
      const code = text.codePointAt(at)!;
      if (code > 0xffff) at++;
      if (shifts && shifted !== code >= 0x80) shift();
      const bytes = code < 0x80 ? code : bytesOf(code)!;
      if (bytes > 0xffffff) out[length++] = bytes >>> 24;
      if (bytes > 0xffff) out[length++] = bytes >>> 16;
      if (bytes > 0xff) out[length++] = bytes >>> 8;
      out[length++] = bytes;
    }
    if (shifted) shift();
    return out.slice(0, length);
  }

  const repertoire = { label: label.toUpperCase(), has, isPortable };
  return { name, repertoire, marked: false, encode };
}

function encodeWide(text: string, width: number, littleEndian: boolean): Uint8Array<ArrayBuffer> {
  const view = new DataView(new ArrayBuffer(text.length * width));
  let length = 0;
  for (let at = 0; at < text.length; at++, length += width) {
    if (width === 2) view.setUint16(length, text.charCodeAt(at), littleEndian);
    else {
      const code = text.codePointAt(at)!;
      if (code > 0xffff) at++;
      view.setUint32(length, code, littleEndian);
    }
  }
  return new Uint8Array(view.buffer, 0, length);
}

function unicodeEncoder(name: string): Encoder {
  const width = name.startsWith("utf-16") ? 2 : 4;
  const encode = name === "utf-8"
    ? (text: string) => new TextEncoder().encode(text)
    : (text: string) => encodeWide(text, width, !name.endsWith("be"));
  // XML 1.0 §4.3.3 requires the mark in UTF-16, and RFC 2781 §3.3 forbids it if the label has an order.
  return { name, repertoire: null, marked: name === "utf-16" || name === "utf-32", encode };
}

let encoders: Map<string, Encoder> | undefined;

/** The encoder for a label. An unknown one is refused. */
export function encoderFor(label: string): Encoder {
  const key = label.toLowerCase();
  let encoder = (encoders ??= new Map()).get(key);
  if (encoder !== undefined) return encoder;
  // XML 1.0 §4.3.3, EncName: the label goes into the declaration.
  const name = /^[a-z][\w.-]*$/.test(key) ? findEncoding(key) : null;
  if (name === null) {
    refuse("unsupported-encoding", `Cannot write the unknown encoding "${label}": try "UTF-8"`);
  }
  encoder = name.startsWith("utf-") ? unicodeEncoder(name) : tableEncoder(name, key);
  encoders.set(key, encoder);
  return encoder;
}

/**
 * Encodes a whole XML text, with a character reference for each character that the encoding lacks.
 * Such characters must stand only in content and attribute values.
 */
export function encodeXml(text: string, label: string): Uint8Array<ArrayBuffer> {
  const { repertoire, marked, encode } = encoderFor(label);
  if (repertoire === null) return encode(marked ? `\uFEFF${text}` : text);
  return encode(text.replace(/\P{ASCII}/gu, (char) => {
    const code = char.codePointAt(0)!;
    return repertoire.isPortable(code) ? char : `&#${code};`;
  }));
}
