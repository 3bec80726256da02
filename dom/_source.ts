import type { Place } from "./_error.ts";
import { HAS_BREAKS, HAS_LINE_ENDS, HAS_REFERENCES, NEEDS_DECODING } from "./_rows.ts";

const TAB = 0x09;
const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const SPACE = 0x20;
const HASH = 0x23;
const NINE = 0x39;
const LOWER_X = 0x78;

const BLOCK_BITS = 13;
const CACHED_BLOCKS = 64;
const GROUP_BITS = 3;
const GROUP_SIZE = 1 << GROUP_BITS;
const MARK_BITS = 12;
const EXCERPT_WIDTH = 80;
const LONGEST_INDENTATION = 100;

const EACH_BYTE = 0x01010101;
const LOW_BITS = 0x7f7f7f7f;
const LINE_FEEDS = 0x0a0a0a0a;
const ABOVE_LINE_ENDS = 0x0e0e0e0e;
const CARRIAGE_RETURNS = 0x0d0d0d0d;

/** The entities that need no declaration (XML 1.0 §4.6). */
export function predefinedEntity(name: string): string | undefined {
  switch (name) {
    case "lt":
      return "<";
    case "gt":
      return ">";
    case "amp":
      return "&";
    case "quot":
      return '"';
    case "apos":
      return "'";
  }
}

/** XML 1.0 and 1.1 §2.11. */
export function normalizeLineEnds(text: string, xml11: boolean): string {
  return text.replace(xml11 ? /\r[\n\x85]?|[\x85\u2028]/g : /\r\n?/g, "\n");
}

/** The number of a character reference, from after its `#`. */
function numberIn(text: string, at: number, end: number): number {
  const radix = text.charCodeAt(at) === LOWER_X ? 16 : 10;
  let number = 0;
  for (at += radix === 16 ? 1 : 0; at < end; at++) {
    const code = text.charCodeAt(at);
    // A digit's low four bits are its value, and a letter's are nine less.
    number = number * radix + (code & 0xf) + (code > NINE ? 9 : 0);
  }
  return number;
}

/** Replaces character references and predefined entities, which the tokenizer has checked. */
function replaceReferences(text: string): string {
  let result = "";
  let from = 0;
  for (let at = text.indexOf("&"); at >= 0; at = text.indexOf("&", from)) {
    const end = text.indexOf(";", at);
    result += text.slice(from, at);
    result += text.charCodeAt(at + 1) === HASH
      ? String.fromCodePoint(numberIn(text, at + "&#".length, end))
      : predefinedEntity(text.slice(at + 1, end));
    from = end + 1;
  }
  return result + text.slice(from);
}

/** A line break and some spaces, or tabs, by their length. */
const spaced: (string | undefined)[] = /* @__PURE__ */ new Array(LONGEST_INDENTATION + 1);
const tabbed: (string | undefined)[] = /* @__PURE__ */ new Array(LONGEST_INDENTATION + 1);

/** A shared string for a span that is a line break and indentation, as most text nodes are. */
export function indentationAt(bytes: Uint8Array, start: number, end: number): string | undefined {
  const length = end - start;
  if (length < 2 || length > LONGEST_INDENTATION || bytes[start] !== LINE_FEED) return undefined;
  const filler = bytes[end - 1];
  if (filler !== SPACE && filler !== TAB) return undefined;
  for (let at = start + 1; at < end; at++) if (bytes[at] !== filler) return undefined;
  return (filler === SPACE ? spaced : tabbed)[length] ??= decodeUtf8(bytes, start, end);
}

let decoder: TextDecoder | undefined;

/** Decodes UTF-8 to a string that shares memory with no other. */
export function decodeUtf8(bytes: Uint8Array, start: number, end: number): string {
  return (decoder ??= new TextDecoder("utf-8", { ignoreBOM: true })).decode(
    bytes.subarray(start, end),
  );
}

function isContinuation(byte: number): boolean {
  return (byte & 0xc0) === 0x80;
}

/** How many UTF-16 code units start at a byte, two bits for each value of its high four bits. */
const UNITS_BY_NIBBLE = 0b10_01_01_01_00_00_00_00_01_01_01_01_01_01_01_01 | 0;

function unitsAt(byte: number): number {
  return (UNITS_BY_NIBBLE >>> ((byte >> 4) << 1)) & 3;
}

function endsLine(bytes: Uint8Array, at: number): boolean {
  return bytes[at] === LINE_FEED || (bytes[at] === CARRIAGE_RETURN && bytes[at + 1] !== LINE_FEED);
}

/** 1 in each byte of a word that is 0, and 0 in the others. */
function zeroBytes(word: number): number {
  return ~(((word & LOW_BITS) + LOW_BITS) | word | LOW_BITS) >>> 7;
}

/** A stream's every line is counted before it is discarded, so this takes four bytes at a time. */
function countLineEnds(bytes: Uint8Array, view: DataView, at: number, end: number): number {
  let count = 0;
  for (const last = end - 4; at < last; at += 4) {
    const word = view.getInt32(at, true);
    // Most words have no byte as low as a line end.
    if (((word - ABOVE_LINE_ENDS) & ~word & ~LOW_BITS) === 0) continue;
    let ends = zeroBytes(word ^ LINE_FEEDS);
    const returns = zeroBytes(word ^ CARRIAGE_RETURNS);
    if (returns !== 0) ends |= returns & ~zeroBytes(view.getInt32(at + 1, true) ^ LINE_FEEDS);
    count += Math.imul(ends, EACH_BYTE) >>> 24;
  }
  for (; at < end; at++) if (endsLine(bytes, at)) count++;
  return count;
}

/** One decoded stretch of a source. */
class Block {
  index = -1;
  /** The block that last missed here. Only a second miss pays for decoding it whole. */
  wanted = -1;
  end = 0;
  text = "";
  ascii = true;
  /** The UTF-16 offset of each group of bytes, unless the block is ASCII. */
  offsets: Uint16Array | null = null;
}

interface Mark {
  offset: number;
  line: number;
  column: number;
}

/** UTF-8 text, and the way from spans of its bytes to strings, lines and columns. */
export class Source {
  /** The text is the first `length` of these. The tokenizer replaces the array as it grows. */
  bytes: Uint8Array;
  length: number;
  /** The file name or URL that errors give. */
  file: string | null;
  /** Whether XML 1.1's line ends apply. */
  xml11 = false;
  #blocks: (Block | undefined)[] = [];
  #marks: Mark[] = [{ offset: 0, line: 1, column: 1 }];
  #latest: Mark = this.#marks[0];
  #view: DataView | null = null;
  #viewed: Uint8Array | null = null;

  constructor(bytes: Uint8Array, length: number, file: string | null) {
    this.bytes = bytes;
    this.length = length;
    this.file = file;
  }

  /** The characters of a span, as written. The result may keep 8 kB of text around it alive. */
  slice(start: number, end: number): string {
    return indentationAt(this.bytes, start, end) ?? this.#characters(start, end);
  }

  #characters(start: number, end: number): string {
    const index = start >> BLOCK_BITS;
    const block = this.#blocks[index & (CACHED_BLOCKS - 1)] ??= new Block();
    if (block.index !== index || end > block.end) {
      if (end > (index + 1) << BLOCK_BITS) return decodeUtf8(this.bytes, start, end);
      if (block.wanted !== index && index > 0) {
        block.wanted = index;
        return decodeUtf8(this.bytes, start, end);
      }
      this.#load(block, index);
    }
    const base = index << BLOCK_BITS;
    return block.ascii
      ? block.text.substring(start - base, end - base)
      : block.text.substring(this.#unit(block, base, start), this.#unit(block, base, end));
  }

  /** The value of a span: its characters, with what the row flags name decoded. */
  value(start: number, end: number, flags: number): string {
    let text = this.slice(start, end);
    if ((flags & NEEDS_DECODING) === 0) return text;
    if (flags & HAS_LINE_ENDS) text = normalizeLineEnds(text, this.xml11);
    // XML 1.0 §3.3.3: a line break written as a character reference survives normalization.
    if (flags & HAS_BREAKS) text = text.replace(/[\t\n\r]/g, " ");
    return flags & HAS_REFERENCES ? replaceReferences(text) : text;
  }

  #load(block: Block, index: number): void {
    const bytes = this.bytes;
    const base = index << BLOCK_BITS;
    const end = Math.min(base + (1 << BLOCK_BITS), this.length);
    let start = base;
    while (start < end && isContinuation(bytes[start])) start++;
    block.index = index;
    block.end = end;
    block.text = decodeUtf8(bytes, start, end);
    block.ascii = block.text.length === end - base;
    if (block.ascii) return;
    const offsets = block.offsets ??= new Uint16Array((1 << (BLOCK_BITS - GROUP_BITS)) + 2);
    const view = new DataView(bytes.buffer, bytes.byteOffset);
    let units = 0;
    let group = 0;
    for (let at = base; at + GROUP_SIZE <= end; at += GROUP_SIZE) {
      offsets[group++] = units;
      if (((view.getInt32(at, true) | view.getInt32(at + 4, true)) & 0x80808080) === 0) {
        units += GROUP_SIZE;
      } else for (let i = 0; i < GROUP_SIZE; i++) units += unitsAt(bytes[at + i]);
    }
    offsets[group] = units;
  }

  #unit(block: Block, base: number, offset: number): number {
    let units = block.offsets![(offset - base) >> GROUP_BITS];
    for (let at = offset & -GROUP_SIZE; at < offset; at++) units += unitsAt(this.bytes[at]);
    return units;
  }

  /** The line and column of an offset. Asking in source order reads each byte once. */
  position(offset: number): { readonly line: number; readonly column: number } {
    const marks = this.#marks;
    const wanted = offset >> MARK_BITS;
    while (marks.length <= wanted) {
      marks.push(this.#advance(marks[marks.length - 1], marks.length << MARK_BITS));
    }
    return this.#advance(marks[wanted], offset);
  }

  /** Counts from a mark, or from the latest position if that is nearer. */
  #advance(mark: Mark, offset: number): Mark {
    const { bytes } = this;
    if (bytes !== this.#viewed) {
      this.#view = new DataView((this.#viewed = bytes).buffer, bytes.byteOffset);
    }
    const latest = this.#latest;
    const from = latest.offset <= offset && latest.offset > mark.offset ? latest : mark;
    const lines = countLineEnds(bytes, this.#view!, from.offset, offset);
    let column = lines > 0 ? 1 : from.column;
    for (let at = offset - 1; at >= from.offset && !endsLine(bytes, at); at--) {
      if (!isContinuation(bytes[at])) column++;
    }
    return this.#latest = { offset, line: from.line + lines, column };
  }

  /** All that an error says of an offset. */
  place(offset: number): Place {
    const bytes = this.bytes;
    const inLine = (at: number): boolean =>
      bytes[at] !== LINE_FEED && bytes[at] !== CARRIAGE_RETURN;
    let start = offset;
    let before = 0;
    while (start > 0 && before < EXCERPT_WIDTH - 20 && inLine(start - 1)) {
      if (!isContinuation(bytes[--start]) || offset - start > 4 * (before + 1)) before++;
    }
    let end = offset;
    while (end < this.length && end - start < 4 * EXCERPT_WIDTH && inLine(end)) end++;
    const excerpt = [...decodeUtf8(bytes, start, end)].slice(0, EXCERPT_WIDTH).join("");
    const { line, column } = this.position(offset);
    return { file: this.file, line, column, excerpt, excerptColumn: before + 1 };
  }

  /** Forgets the first `count` bytes. Offsets move down; lines and columns stay. */
  discard(count: number): void {
    const { line, column } = this.position(count);
    this.#marks = [this.#latest = { offset: 0, line, column }];
    for (const block of this.#blocks) if (block) block.index = block.wanted = -1;
    this.bytes.copyWithin(0, count, this.length);
    this.length -= count;
  }
}
