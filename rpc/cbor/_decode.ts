import { DecodeError } from "../_errors.ts";
import { quote } from "../_text.ts";
import { setMember, USUAL_DEPTH } from "../_values.ts";
import {
  ARRAY,
  BREAK,
  BYTES,
  DEEPEST,
  FALSE,
  FLOAT_16,
  FLOAT_32,
  FLOAT_64,
  IN_1,
  INDEFINITE,
  MAP,
  NEGATIVE,
  NULL,
  SIMPLE,
  TAG,
  Tag,
  TEXT,
  TRUE,
  UNDEFINED,
  UNSIGNED,
} from "./_format.ts";
import { CutShort, Input } from "./_input.ts";
import { Simple, Tagged } from "./_tagged.ts";

/** How CBOR is read. */
export interface CborDecodeOptions {
  /** How deep arrays, maps and tags may nest. The default is 100. */
  maxDepth?: number;
  /** Gives the value of a tag that the codec does not know, in place of a `Tagged`. Its throws pass. */
  revive?: (tag: number | bigint, content: unknown) => unknown;
}

const MAJOR = 0xe0;
/** RFC 3339, with the longer years that `toISOString` writes. */
const DATE_TIME = /^(\d{4}|[+-]\d{6})-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)$/;

function bigintOf(bytes: Uint8Array): bigint {
  // Shifting byte by byte would take quadratic time.
  const digits = new Uint8Array(2 * bytes.length);
  for (let i = 0; i < digits.length; i++) {
    digits[i] = "0123456789abcdef".charCodeAt(bytes[i >> 1] >> (i % 2 === 0 ? 4 : 0) & 0xf);
  }
  return BigInt(`0x0${new TextDecoder().decode(digits)}`);
}

function validDate(time: number): Date | undefined {
  const date = new Date(time);
  return Number.isNaN(date.getTime()) ? undefined : date;
}

/** The value of each known tag, or undefined if its content is of the wrong type. */
function meaningOf(tag: number | bigint): ((content: unknown) => unknown) | undefined {
  switch (tag) {
    case Tag.DateText:
      return (text) =>
        typeof text === "string" && DATE_TIME.test(text) ? validDate(Date.parse(text)) : undefined;
    case Tag.DateSeconds:
      return (time) => typeof time === "number" ? validDate(Math.round(time * 1000)) : undefined;
    case Tag.Bignum:
      return (bytes) => bytes instanceof Uint8Array ? bigintOf(bytes) : undefined;
    case Tag.NegativeBignum:
      return (bytes) => bytes instanceof Uint8Array ? -1n - bigintOf(bytes) : undefined;
  }
}

class Decoder {
  readonly #input: Input;
  readonly #revive: CborDecodeOptions["revive"];
  readonly #maxDepth: number;

  constructor(input: Input, options: CborDecodeOptions) {
    this.#input = input;
    this.#revive = options.revive;
    this.#maxDepth = Math.min(options.maxDepth ?? USUAL_DEPTH, DEEPEST);
  }

  read(depth: number): unknown {
    const input = this.#input;
    const first = input.byte();
    const info = first & ~MAJOR;
    switch (first & MAJOR) {
      case UNSIGNED:
        return input.argument(info);
      case NEGATIVE: {
        const n = input.argument(info);
        return typeof n === "number" && n < Number.MAX_SAFE_INTEGER ? -1 - n : -1n - BigInt(n);
      }
      case BYTES:
        return info === INDEFINITE ? this.#joinedBytes() : input.bytes(input.count(info));
      case TEXT:
        return info === INDEFINITE ? this.#joinedText() : input.text(input.count(info));
      case ARRAY:
        return this.#array(info, depth);
      case MAP:
        return this.#record(info, depth);
      case TAG:
        return this.#tagged(input.argument(info), depth);
      default:
        return this.#simple(first);
    }
  }

  /** How many items a container has, or Infinity if a break ends it. */
  #enter(info: number, depth: number): number {
    if (depth >= this.#maxDepth) {
      this.#input.fail(
        `values nest over ${depth} deep: option "maxDepth" raises this up to ${DEEPEST}`,
      );
    }
    return info === INDEFINITE ? Infinity : this.#input.count(info);
  }

  #hasMore(done: number, count: number): boolean {
    return count === Infinity ? !this.#input.skip(BREAK) : done < count;
  }

  #array(info: number, depth: number): unknown[] {
    const count = this.#enter(info, depth);
    const items = [];
    while (this.#hasMore(items.length, count)) items.push(this.read(depth + 1));
    return items;
  }

  #record(info: number, depth: number): Record<string, unknown> | Map<unknown, unknown> {
    const count = this.#enter(info, depth);
    const record = {};
    for (let done = 0; this.#hasMore(done, count); done++) {
      const key = this.read(depth + 1);
      if (typeof key !== "string") {
        const map = new Map<unknown, unknown>(Object.entries(record));
        return this.#fill(map.set(key, this.read(depth + 1)), count, depth);
      }
      if (Object.hasOwn(record, key)) this.#input.fail(`the key ${quote(key)} is repeated`);
      setMember(record, key, this.read(depth + 1));
    }
    return record;
  }

  #fill(map: Map<unknown, unknown>, count: number, depth: number): Map<unknown, unknown> {
    while (this.#hasMore(map.size, count)) {
      const key = this.read(depth + 1);
      if (map.has(key)) this.#input.fail("a key is repeated");
      map.set(key, this.read(depth + 1));
    }
    return map;
  }

  /** Reads the first byte of an item that must be of one major type, and gives its low bits. */
  #expect(major: number, rule: string): number {
    const first = this.#input.byte();
    if ((first & MAJOR) !== major) this.#input.fail(rule);
    return first & ~MAJOR;
  }

  #tagged(tag: number | bigint, depth: number): unknown {
    if (tag === Tag.Set) {
      return new Set(this.#array(this.#expect(ARRAY, "a set must be an array"), depth));
    }
    if (tag === Tag.Map) {
      const count = this.#enter(this.#expect(MAP, "tag 259 must be on a map"), depth);
      return this.#fill(new Map(), count, depth);
    }
    const meaning = meaningOf(tag);
    // A date or a bignum is a leaf, unless it hides more tags.
    if (meaning === undefined || depth > this.#maxDepth) this.#enter(0, depth);
    const content = this.read(depth + 1);
    if (meaning) return meaning(content) ?? this.#input.fail(`tag ${tag} has the wrong content`);
    if (tag === Tag.SelfDescribed) return content;
    return this.#revive ? this.#revive(tag, content) : new Tagged(tag, content);
  }

  /** Calls `take` with the length of each piece of a string that comes in pieces (§3.2.3). */
  #eachPiece(major: number, take: (length: number) => void): void {
    while (!this.#input.skip(BREAK)) {
      take(this.#input.count(this.#expect(major, "a string's pieces must be of its own type")));
    }
  }

  #joinedText(): string {
    let text = "";
    this.#eachPiece(TEXT, (length) => text += this.#input.text(length));
    return text;
  }

  #joinedBytes(): Uint8Array {
    const input = this.#input;
    const start = input.at;
    let total = 0;
    this.#eachPiece(BYTES, (length) => (total += length, input.at += length));
    const joined = new Uint8Array(total);
    input.at = start;
    total = 0;
    this.#eachPiece(BYTES, (length) => (joined.set(input.bytes(length), total), total += length));
    return joined;
  }

  #simple(first: number): unknown {
    const input = this.#input;
    if (first === FALSE || first === TRUE) return first === TRUE;
    if (first === NULL) return null;
    if (first === UNDEFINED) return undefined;
    if (first === FLOAT_16 || first === FLOAT_32 || first === FLOAT_64) return input.float(first);
    if (first < FALSE) return new Simple(first - SIMPLE);
    if (first !== (SIMPLE | IN_1)) input.fail(`no item starts with 0x${first.toString(16)}`);
    const value = input.byte();
    return value < 32 ? input.fail(`simple value ${value} must be in one byte`) : new Simple(value);
  }
}

/**
 * Reads exactly one item, or throws a `DecodeError` that names the byte. An integer beyond 2^53 is a
 * bigint, a byte string is a copy, and an untagged map is a plain object if all its keys are text,
 * else a Map.
 */
export function decodeCbor(bytes: Uint8Array, options: CborDecodeOptions = {}): unknown {
  const input = new Input(bytes);
  const value = new Decoder(input, options).read(0);
  if (input.at === bytes.length) return value;
  throw new DecodeError(`Cannot read CBOR at byte ${input.at}: more follows the item`);
}

/** Reads the first item of some bytes. It gives null if they stop before the item does. */
export function decodeCborPrefix(
  bytes: Uint8Array,
  options: CborDecodeOptions = {},
): { value: unknown; length: number } | null {
  const input = new Input(bytes);
  try {
    return { value: new Decoder(input, options).read(0), length: input.at };
  } catch (error) {
    if (error instanceof CutShort) return null;
    throw error;
  }
}
