// CBOR as Event::RPC has it: text without Perl's UTF-8 flag is a byte string, and an object is tag 26.

import { DecodeError } from "../../_errors.ts";
import { isRecord, setMember } from "../../_values.ts";
import { decodeCbor } from "../../cbor/_decode.ts";
import { encodeCbor } from "../../cbor/_encode.ts";
import { Simple, Tagged } from "../../cbor/_tagged.ts";
import { ScalarRef, textOf } from "../_values.ts";
import {
  checkDepth,
  type Container,
  depthLimit,
  type Format,
  type FormatOptions,
  freeze,
  readByteString,
  readUnmarkedString,
  thaw,
  ValueWriter,
} from "./_format.ts";

const PERL_OBJECT = 26;
const INDIRECTION = 22098;
const SELF_DESCRIBED = 55799;
/** An object takes a tag and three arrays, so CBOR nests this much deeper than its values do. */
const LEVELS_PER_VALUE = 4;

/** Gives what the codec has read the meaning that it has in Perl. */
function interpret(item: unknown, depth: number, options: FormatOptions): unknown {
  if (item instanceof Uint8Array) return readByteString(item, options);
  if (typeof item !== "object" || item === null || item instanceof Date) return item ?? null;
  checkDepth(depth, options);
  const inner = (part: unknown): unknown => interpret(part, depth + 1, options);
  if (Array.isArray(item)) return item.map(inner);
  if (item instanceof Map || isRecord(item)) {
    const record = {};
    for (const [key, value] of item instanceof Map ? item : Object.entries(item)) {
      // The codec writes every key as text, and Perl gives it back as such.
      const name = typeof key === "string" ? readUnmarkedString(key, options) : inner(key);
      if (typeof name === "object" && !(name instanceof Uint8Array)) {
        throw new DecodeError("A hash key is not a string");
      }
      setMember(record, textOf(name), inner(value));
    }
    return record;
  }
  if (!(item instanceof Tagged)) {
    throw new DecodeError(`Perl has no ${item instanceof Simple ? "such simple value" : "sets"}`);
  }
  if (item.tag === INDIRECTION) return new ScalarRef(inner(item.value));
  if (item.tag === SELF_DESCRIBED) return interpret(item.value, depth, options);
  if (item.tag !== PERL_OBJECT || !Array.isArray(item.value)) {
    throw new DecodeError(`Only data is read, not an item with tag ${item.tag}`);
  }
  return thaw(item.value[0], inner(item.value[1]), options);
}

/** Makes what the codec is to write. */
class CborWriter extends ValueWriter {
  /** The form of the value that was written last. */
  form: unknown;

  protected scalar(value: null | boolean | number | bigint): void {
    // The codec's form of a bigint would load Math::BigInt. Perl takes the digits for an integer.
    if (typeof value !== "bigint") this.form = value;
    else this.form = Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  }

  protected text(value: string): void {
    this.form = this.wellFormed(value);
  }

  protected bytes(value: Uint8Array): void {
    this.form = value;
  }

  protected container(value: Container, packageName: string | null): void {
    const formOf = (key: string | number, part: unknown): unknown => {
      this.member(key, part);
      return this.form;
    };
    if (packageName !== null) {
      this.form = new Tagged(PERL_OBJECT, [packageName, formOf(packageName, freeze(value))]);
    } else if (value instanceof ScalarRef) {
      this.form = new Tagged(INDIRECTION, formOf("value", value.value));
    } else if (Array.isArray(value)) this.form = Array.from(value, (item, at) => formOf(at, item));
    else {
      const record = {};
      for (const key of Object.keys(value)) {
        setMember(record, this.keyOf(key), formOf(key, value[key]));
      }
      this.form = record;
    }
  }
}

/** Event::RPC's format `CBOR`. */
export const PERL_CBOR: Format = {
  encode(message, name, options): Uint8Array {
    const writer = new CborWriter(name, options);
    writer.write(message);
    return encodeCbor(writer.form, { name, maxDepth: LEVELS_PER_VALUE * depthLimit(options) });
  },
  decode(bytes, options): unknown {
    const maxDepth = LEVELS_PER_VALUE * depthLimit(options);
    return interpret(decodeCbor(bytes, { maxDepth }), 0, options);
  },
};
