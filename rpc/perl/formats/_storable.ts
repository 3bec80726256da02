// Storable's network order, data only: no item makes the reader load or run anything.

import { setMember } from "../../_values.ts";
import { ByteReader, ByteWriter } from "./_bytes.ts";
import {
  checkDepth,
  type Container,
  type Format,
  type FormatOptions,
  readByteString,
  receiveBlessed,
  ValueWriter,
} from "./_format.ts";
import { fromLatin1, fromUtf8, isAscii, ScalarRef, textOf, toLatin1 } from "../_values.ts";

/** Major version 2, and the bit for network order. */
export const STORABLE_MAGIC = 0x05;
const MINOR_VERSION = 11;

const BACK_REFERENCE = 0x00;
const LONG_BYTES = 0x01;
const ARRAY = 0x02;
const HASH = 0x03;
const REFERENCE = 0x04;
const UNDEF = 0x05;
const SMALL_INTEGER = 0x08;
const INTEGER = 0x09;
const BYTES = 0x0a;
const IMMORTAL_UNDEF = 0x0e;
const IMMORTAL_TRUE = 0x0f;
const IMMORTAL_FALSE = 0x10;
const BLESSED = 0x11;
const BLESSED_AGAIN = 0x12;
const OVERLOADED_REFERENCE = 0x14;
const TEXT = 0x17;
const LONG_TEXT = 0x18;
const FLAGGED_HASH = 0x19;
const WEAK_REFERENCE = 0x1b;
const WEAK_OVERLOADED_REFERENCE = 0x1c;
const UNDEF_ELEMENT = 0x1f;
const TRUE = 0x22;
const FALSE = 0x23;

const KEY_IS_UTF8 = 0x01;
const KEY_WAS_UTF8 = 0x02;
const KEY_IS_ITEM = 0x08;
const KEY_IS_PLACEHOLDER = 0x10;
const LONG_NUMBER = 0x80;

const REFUSED: Readonly<Record<number, string>> = {
  0x0b: "a tied array",
  0x0c: "a tied hash",
  0x0d: "a tied scalar",
  0x13: "an object with a STORABLE_freeze hook",
  0x1a: "code",
  0x1d: "a v-string",
  0x1e: "a v-string",
  0x20: "a regular expression",
};

/** How many bytes back-references may stand for, which whoever walks the value must pay for. */
const MOST_REPEATED = 16 << 20;

/** A scalar, an array or a hash, as Perl has them: a nested array is a scalar that refers to one. */
interface Item {
  value: unknown;
  isScalar: boolean;
  packageName: string | null;
  /** What every reference to a scalar is. */
  reference: ScalarRef | null;
  /** Its bytes, with those of all that it repeats. */
  weight: number;
}

class StorableReader {
  readonly #input: ByteReader;
  readonly #options: FormatOptions;
  readonly #items: Item[] = [];
  readonly #packages: string[] = [];
  #repeated = 0;

  constructor(bytes: Uint8Array, options: FormatOptions) {
    this.#input = new ByteReader(bytes);
    this.#options = options;
  }

  read(): unknown {
    if (this.#input.byte() !== STORABLE_MAGIC) {
      this.#input.fail("The message is not a Storable image in network order");
    }
    this.#input.byte();
    const root = this.#referTo(this.#item(0));
    this.#input.finish();
    return root;
  }

  #referTo(item: Item): unknown {
    const target = item.isScalar ? item.reference ??= new ScalarRef(item.value) : item.value;
    return item.packageName === null
      ? target
      : receiveBlessed(target as object, item.packageName, this.#options);
  }

  #item(depth: number): Item {
    const input = this.#input;
    const start = input.at + this.#repeated;
    let tag = input.byte();
    if (tag === BACK_REFERENCE) return this.#repeat();
    const packageName = tag === BLESSED || tag === BLESSED_AGAIN ? this.#package(tag) : null;
    if (packageName !== null) tag = input.byte();
    const item: Item = { value: null, isScalar: true, packageName, reference: null, weight: 0 };
    this.#items.push(item);
    if (tag === ARRAY) this.#array(item, depth);
    else if (tag === HASH || tag === FLAGGED_HASH) this.#hash(item, tag === FLAGGED_HASH, depth);
    else item.value = this.#scalar(tag, depth);
    if (item.reference !== null) item.reference.value = item.value;
    item.weight = input.at + this.#repeated - start;
    return item;
  }

  #repeat(): Item {
    const item = this.#items[this.#input.word()] ??
      this.#input.fail("A back-reference is to no item");
    this.#repeated += item.weight;
    if (this.#repeated > MOST_REPEATED) {
      this.#input.fail(`Back-references repeat over ${MOST_REPEATED >> 20} MiB`);
    }
    return item;
  }

  #package(tag: number): string {
    const input = this.#input;
    const first = input.byte();
    const number = first < LONG_NUMBER ? first : input.word();
    if (tag === BLESSED_AGAIN) return this.#packages[number] ?? input.fail("A package is unknown");
    const name = fromLatin1(input.take(number));
    this.#packages.push(name);
    return name;
  }

  /** A reference and what it refers to count as half a level each. */
  #element(depth: number): unknown {
    const item = this.#item(depth + 0.5);
    return item.isScalar ? item.value : this.#input.fail("An array or hash has no reference to it");
  }

  #array(item: Item, depth: number): void {
    checkDepth(depth, this.#options);
    const array: unknown[] = item.value = [];
    item.isScalar = false;
    const count = this.#input.expect(this.#input.word());
    while (array.length < count) array.push(this.#element(depth));
  }

  #hash(item: Item, flagged: boolean, depth: number): void {
    checkDepth(depth, this.#options);
    const input = this.#input;
    const record = item.value = {};
    item.isScalar = false;
    if (flagged) input.byte();
    for (let left = input.expect(input.word()); left > 0; left--) {
      const value = this.#element(depth);
      const flags = flagged ? input.byte() : 0;
      if (flags & KEY_IS_ITEM) input.fail("A hash key is not a string");
      const key = this.#key(input.take(input.word()), flags);
      if (!(flags & KEY_IS_PLACEHOLDER)) setMember(record, key, value);
    }
  }

  #key(bytes: Uint8Array, flags: number): string {
    if (flags & KEY_IS_UTF8) return this.#text(bytes);
    return flags & KEY_WAS_UTF8 ? fromLatin1(bytes) : textOf(readByteString(bytes, this.#options));
  }

  #text(bytes: Uint8Array): string {
    return fromUtf8(bytes) ?? this.#input.fail("A text is not valid UTF-8");
  }

  #scalar(tag: number, depth: number): unknown {
    const input = this.#input;
    switch (tag) {
      case BYTES:
      case LONG_BYTES:
        return readByteString(
          input.take(tag === BYTES ? input.byte() : input.word()),
          this.#options,
        );
      case TEXT:
      case LONG_TEXT:
        return this.#text(input.take(tag === TEXT ? input.byte() : input.word()));
      case SMALL_INTEGER:
        return input.byte() - 128;
      case INTEGER:
        return input.word() | 0;
      case UNDEF:
      case IMMORTAL_UNDEF:
      case UNDEF_ELEMENT:
        return null;
      case IMMORTAL_TRUE:
      case TRUE:
        return true;
      case IMMORTAL_FALSE:
      case FALSE:
        return false;
      case REFERENCE:
      case OVERLOADED_REFERENCE:
      case WEAK_REFERENCE:
      case WEAK_OVERLOADED_REFERENCE:
        checkDepth(depth, this.#options);
        return this.#referTo(this.#item(depth + 0.5));
    }
    return input.fail(`Only data is read, not ${REFUSED[tag] ?? `an item of type ${tag}`}`);
  }
}

/** A number as Perl reads one from a string. */
function spell(value: number | bigint): string {
  return String(value).replace("Infinity", "Inf");
}

class StorableWriter extends ValueWriter {
  readonly output: ByteWriter = new ByteWriter();
  /** The item numbers of the containers that have been written. */
  readonly #written = new Map<object, number>();
  #count = 0;

  protected scalar(value: null | boolean | number | bigint): void {
    const number = Number(value);
    if (value === null) this.#start(UNDEF);
    else if ((number | 0) !== number) this.text(spell(value as number | bigint));
    else if (number >= -128 && number < 128) {
      this.#start(SMALL_INTEGER);
      this.output.byte(number + 128);
    } else {
      this.#start(INTEGER);
      this.output.word(number);
    }
  }

  protected text(value: string): void {
    if (isAscii(value)) this.bytes(toLatin1(value));
    else this.#string(this.utf8(value), TEXT, LONG_TEXT);
  }

  protected bytes(value: Uint8Array): void {
    this.#string(value, BYTES, LONG_BYTES);
  }

  protected container(value: Container, packageName: string | null, source: object): void {
    const { output } = this;
    if (this.#count > 0) this.#start(REFERENCE);
    const number = this.#written.get(source);
    if (number !== undefined) {
      output.byte(BACK_REFERENCE);
      return output.word(number);
    }
    this.#written.set(source, this.#count);
    if (packageName !== null) this.#package(packageName);
    if (value instanceof ScalarRef) this.member("value", value.value);
    else if (Array.isArray(value)) {
      this.#start(ARRAY);
      output.word(value.length);
      for (let at = 0; at < value.length; at++) this.member(at, value[at]);
    } else this.#hash(value);
  }

  #hash(record: Record<string, unknown>): void {
    const { output } = this;
    const keys = Object.keys(record);
    const flagged = !this.unflagged && !keys.every(isAscii);
    this.#start(flagged ? FLAGGED_HASH : HASH);
    if (flagged) output.byte(0);
    output.word(keys.length);
    for (const key of keys) {
      this.member(key, record[key]);
      if (flagged) output.byte(isAscii(key) ? 0 : KEY_IS_UTF8);
      const bytes = this.utf8(key);
      output.word(bytes.length);
      output.bytes(bytes);
    }
  }

  #package(name: string): void {
    if (/[^\0-\xff]/.test(name)) this.refuse("Storable has no form for the package's name");
    this.output.byte(BLESSED);
    this.output.byte(Math.min(name.length, LONG_NUMBER));
    if (name.length >= LONG_NUMBER) this.output.word(name.length);
    this.output.bytes(toLatin1(name));
  }

  #string(bytes: Uint8Array, shortTag: number, longTag: number): void {
    const isShort = bytes.length < 256;
    this.#start(isShort ? shortTag : longTag);
    if (isShort) this.output.byte(bytes.length);
    else this.output.word(bytes.length);
    this.output.bytes(bytes);
  }

  #start(tag: number): void {
    this.#count++;
    this.output.byte(tag);
  }
}

/** The root of an image is a reference: an array, an object, or a `ScalarRef` to a scalar. */
export const STORABLE: Format = {
  encode(message, name, options): Uint8Array {
    const writer = new StorableWriter(name, options);
    writer.output.byte(STORABLE_MAGIC);
    writer.output.byte(MINOR_VERSION);
    writer.write(message);
    return writer.output.finish();
  },
  decode: (bytes, options): unknown => new StorableReader(bytes, options).read(),
};
