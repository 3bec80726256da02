import { EncodeError } from "../_errors.ts";
import { pathStep } from "../_text.ts";
import { isRecord, USUAL_DEPTH } from "../_values.ts";
import {
  ARRAY,
  BYTES,
  DEEPEST,
  FALSE,
  MAP,
  NEGATIVE,
  NULL,
  SIMPLE,
  TAG,
  Tag,
  TRUE,
  UNDEFINED,
  UNSIGNED,
} from "./_format.ts";
import { Output } from "./_output.ts";
import { Simple, Tagged } from "./_tagged.ts";

/** How CBOR is written. */
export interface CborEncodeOptions {
  /** How deep values may nest. The default is 100. */
  maxDepth?: number;
  /** What an error's path starts with. The default is `"value"`. */
  name?: string;
  /**
   * Is asked about each function, symbol and instance of a class that the codec has no form for. It
   * gives what to write in its place, often a `Tagged`, or undefined to refuse. Its throws pass.
   */
  replace?: (value: unknown) => unknown;
}

function bytesOfBigint(value: bigint): Uint8Array {
  const digits = value === 0n ? "" : value.toString(16);
  const even = digits.length % 2 === 0 ? digits : `0${digits}`;
  return new Uint8Array(even.length / 2).map((_, i) => parseInt(even.slice(2 * i, 2 * i + 2), 16));
}

class Encoder {
  readonly output = new Output();
  readonly #options: CborEncodeOptions;
  readonly #maxDepth: number;
  /** The containers that are open, and the key that is being written in each. */
  readonly #open: unknown[] = [];
  readonly #keys: (string | number | null)[] = [];

  constructor(options: CborEncodeOptions) {
    this.#options = options;
    this.#maxDepth = Math.min(options.maxDepth ?? USUAL_DEPTH, DEEPEST);
  }

  #refuse(reason: string, depth: number): never {
    const steps = this.#keys.slice(0, depth).map((key) => key === null ? "" : pathStep(key));
    throw new EncodeError((this.#options.name ?? "value") + steps.join(""), reason);
  }

  /** Opens a container. A cycle is looked for only once it has run into the limit. */
  #enter(container: unknown, depth: number): void {
    this.#open[depth] = container;
    this.#keys[depth] = null;
    if (depth < this.#maxDepth) return;
    const again = this.#open.findIndex((open, i) => this.#open.indexOf(open) < i);
    if (again >= 0) this.#refuse("the value contains itself", again);
    this.#refuse(
      `values nest over ${depth} deep: option "maxDepth" raises this up to ${DEEPEST}`,
      depth,
    );
  }

  write(value: unknown, depth: number): void {
    const { output } = this;
    if (typeof value === "string") {
      if (!output.text(value)) this.#refuse("the string has half of a surrogate pair", depth);
    } else if (typeof value === "number") {
      if (!Number.isSafeInteger(value) || Object.is(value, -0)) output.float(value);
      else if (value >= 0) output.head(UNSIGNED, value);
      else output.head(NEGATIVE, -1 - value);
    } else if (typeof value === "boolean") output.byte(value ? TRUE : FALSE);
    else if (value === null) output.byte(NULL);
    else if (value === undefined) output.byte(UNDEFINED);
    else if (Array.isArray(value)) this.#array(value, value, depth);
    else if (isRecord(value)) this.#record(value, depth);
    else this.#other(value, depth);
  }

  #array(source: unknown, items: readonly unknown[], depth: number): void {
    this.#enter(source, depth);
    const { length } = items;
    this.output.head(ARRAY, length);
    for (let i = 0; i < length; i++) {
      this.#keys[depth] = i;
      this.write(items[i], depth + 1);
    }
  }

  #record(record: Record<string, unknown>, depth: number): void {
    this.#enter(record, depth);
    const keys = Object.keys(record);
    this.output.head(MAP, keys.length);
    for (const key of keys) {
      this.#keys[depth] = key;
      this.write(key, depth + 1);
      this.write(record[key], depth + 1);
    }
  }

  #map(map: Map<unknown, unknown>, depth: number): void {
    this.#enter(map, depth);
    this.output.head(TAG, Tag.Map);
    this.output.head(MAP, map.size);
    [...map].forEach(([key, value], i) => {
      this.#keys[depth] = typeof key === "string" ? key : i;
      this.write(key, depth + 1);
      this.write(value, depth + 1);
    });
  }

  #date(date: Date, depth: number): void {
    const time = date.getTime();
    if (Number.isNaN(time)) this.#refuse("the date is invalid", depth);
    // Some 140,000 years off, seconds in a double no longer tell milliseconds apart.
    const exact = Math.round(time / 1000 * 1000) === time;
    this.output.head(TAG, exact ? Tag.DateSeconds : Tag.DateText);
    this.write(exact ? time / 1000 : date.toISOString(), depth);
  }

  #other(value: unknown, depth: number): void {
    const { output } = this;
    if (value instanceof Uint8Array) {
      output.head(BYTES, value.length);
      output.bytes(value);
    } else if (value instanceof ArrayBuffer) this.#other(new Uint8Array(value), depth);
    else if (typeof value === "bigint") {
      output.head(TAG, value < 0n ? Tag.NegativeBignum : Tag.Bignum);
      this.#other(bytesOfBigint(value < 0n ? -1n - value : value), depth);
    } else if (value instanceof Date) this.#date(value, depth);
    else if (value instanceof Map) this.#map(value, depth);
    else if (value instanceof Set) {
      output.head(TAG, Tag.Set);
      this.#array(value, [...value], depth);
    } else if (value instanceof Tagged) {
      this.#enter(value, depth);
      output.head(TAG, value.tag);
      this.write(value.value, depth + 1);
    } else if (value instanceof Simple) output.head(SIMPLE, value.value);
    else this.#replace(value, depth);
  }

  #replace(value: unknown, depth: number): void {
    const replacement = this.#options.replace?.(value);
    if (replacement !== undefined && replacement !== value) return this.write(replacement, depth);
    const what = typeof value === "object"
      ? `an instance of ${value!.constructor?.name || "a class"}`
      : `a ${typeof value}`;
    this.#refuse(`CBOR has no form for ${what}`, depth);
  }
}

/**
 * Writes CBOR: undefined, null, booleans, numbers, strings, arrays, plain objects, `Uint8Array` and
 * `ArrayBuffer`, bigint (tags 2 and 3 always, so that it comes back a bigint), Date (tag 1), Set (tag
 * 258), Map (tag 259), `Tagged` and `Simple`. Anything else is an `EncodeError` with its path.
 */
export function encodeCbor(value: unknown, options: CborEncodeOptions = {}): Uint8Array {
  const encoder = new Encoder(options);
  encoder.write(value, 0);
  return encoder.output.finish();
}
