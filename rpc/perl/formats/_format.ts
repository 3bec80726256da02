// What the readers and writers of Storable, and of Event::RPC's JSON and CBOR, have in common.

import { DecodeError, EncodeError } from "../../_errors.ts";
import { pathStep } from "../../_text.ts";
import { Typed } from "../../_typed.ts";
import { isRecord, setMember } from "../../_values.ts";
import { bless, blessed, fromLatin1, fromUtf8, ScalarRef, textOf, toLatin1 } from "../_values.ts";

/** What a Perl string with no UTF-8 flag means, if it is not ASCII. */
export type ByteStrings = "latin1" | "utf8" | "bytes";

/** How values are read and written. */
export interface FormatOptions {
  readonly maxDepth: number;
  readonly byteStrings: ByteStrings;
  /** Gives what to write for an object that travels as a handle, or undefined for any other. */
  readonly replace?: (value: object) => unknown;
  /** Gives the object that a blessed scalar is the handle of, or undefined if it is none. */
  readonly revive?: (handle: unknown, packageName: string) => unknown;
}

/** Turns a message into bytes and back. */
export interface Format {
  /** Writes a message, or throws an `EncodeError` whose path starts with `name`. */
  encode(message: unknown, name: string, options: FormatOptions): Uint8Array;
  /** Reads a message, or throws a `DecodeError`. */
  decode(bytes: Uint8Array, options: FormatOptions): unknown;
}

/** Each level of a value takes stack, so no option raises the limit past this. */
const DEEPEST = 500;
/** A message wraps its values in a map, a list and a reference or two. */
const ENVELOPE = 2;

/** How deep a whole message may nest. */
export function depthLimit({ maxDepth }: FormatOptions): number {
  return Math.min(maxDepth, DEEPEST) + ENVELOPE;
}

/** Throws if a reader has gone too deep. */
export function checkDepth(depth: number, options: FormatOptions): void {
  if (depth < depthLimit(options)) return;
  throw new DecodeError(`Values nest too deep: option "maxDepth" raises this up to ${DEEPEST}`);
}

/** The value of a byte string. It shares no memory with the message. */
export function readByteString(
  bytes: Uint8Array,
  options: Pick<FormatOptions, "byteStrings">,
): string | Uint8Array {
  const { byteStrings } = options;
  if (byteStrings === "latin1" || bytes.every((byte) => byte < 0x80)) return fromLatin1(bytes);
  return (byteStrings === "utf8" ? fromUtf8(bytes) : undefined) ?? new Uint8Array(bytes);
}

/** The value of a string that does not show Perl's UTF-8 flag. Only a flagged one has wide characters. */
export function readUnmarkedString(text: string, options: FormatOptions): string | Uint8Array {
  if (options.byteStrings === "latin1" || /[^\0-\xff]/.test(text)) return text;
  return readByteString(toLatin1(text), options);
}

/** Packages that stand for JSON's booleans, as references to 1 or 0. */
const BOOLEANS = /^(JSON::(PP|XS)::Boolean|Types::Serialiser::Boolean|boolean)$/;

/** A value that came blessed. No code is looked up by the package's name. */
export function receiveBlessed(
  value: object,
  packageName: string,
  options: FormatOptions,
): unknown {
  if (packageName === "") throw new DecodeError("An object's package has no name");
  if (!(value instanceof ScalarRef)) return bless(value, packageName);
  if (BOOLEANS.test(packageName)) return value.value === 1;
  return options.revive?.(value.value, packageName) ?? bless(value, packageName);
}

/** Reads what Event::RPC makes of an object in JSON and CBOR: `[kind, content]`. */
export function thaw(packageName: unknown, frozen: unknown, options: FormatOptions): unknown {
  const [kind, content] = Array.isArray(frozen) ? frozen : [];
  const name = textOf(packageName);
  if (kind === "SCALAR") return receiveBlessed(new ScalarRef(content ?? null), name, options);
  if (kind === "ARRAY" && Array.isArray(content)) return receiveBlessed(content, name, options);
  if (kind !== "HASH" || !Array.isArray(content) || content.length % 2 === 1) {
    throw new DecodeError("An object must be a HASH, an ARRAY or a SCALAR with its content");
  }
  const record = {};
  for (let at = 0; at < content.length; at += 2) {
    setMember(record, textOf(content[at]), content[at + 1]);
  }
  return receiveBlessed(record, name, options);
}

/** A value that holds others. */
export type Container = unknown[] | Record<string, unknown> | ScalarRef;

/** The `[kind, content]` that {@linkcode thaw} reads. */
export function freeze(value: Container): [string, unknown] {
  if (value instanceof ScalarRef) return ["SCALAR", value.value];
  return Array.isArray(value) ? ["ARRAY", [...value]] : ["HASH", Object.entries(value).flat()];
}

/** Walks a value for a format, reducing it to what Perl has, and knows the path for errors. */
export abstract class ValueWriter {
  readonly #name: string;
  readonly #options: FormatOptions;
  readonly #path: (string | number)[] = [];

  constructor(name: string, options: FormatOptions) {
    this.#name = name;
    this.#options = options;
  }

  protected abstract scalar(value: null | boolean | number | bigint): void;
  protected abstract text(value: string): void;
  protected abstract bytes(value: Uint8Array): void;
  /** Writes a container, each part by `member`. `source` is the object that it stands for. */
  protected abstract container(value: Container, packageName: string | null, source: object): void;

  write(value: unknown): void {
    if (value instanceof Typed) value = value.value;
    if (typeof value === "object" && value !== null) {
      value = this.#options.replace?.(value) ?? value;
    }
    if (value === undefined || value === null) this.scalar(null);
    else if (typeof value === "string") this.#string(value);
    else if (typeof value === "object") this.#object(value);
    else if (typeof value === "function" || typeof value === "symbol") {
      this.refuse(`Perl's protocols have no form for a ${typeof value}`);
    } else this.scalar(value as boolean | number | bigint);
  }

  protected member(key: string | number, value: unknown): void {
    if (this.#path.push(key) > depthLimit(this.#options)) {
      this.#path.length = Math.min(this.#path.length, 6);
      this.refuse('the value contains itself or nests deeper than option "maxDepth" allows');
    }
    this.write(value);
    this.#path.pop();
  }

  protected refuse(reason: string): never {
    throw new EncodeError(this.#name + this.#path.map(pathStep).join(""), reason);
  }

  protected wellFormed(text: string): string {
    return text.isWellFormed() ? text : this.refuse("the text has half of a surrogate pair");
  }

  /** The UTF-8 of a text. */
  protected utf8(text: string): Uint8Array {
    return new TextEncoder().encode(this.wellFormed(text));
  }

  /** A hash key, as the characters that Perl is to see. */
  protected keyOf(key: string): string {
    return this.unflagged ? fromLatin1(this.utf8(key)) : this.wellFormed(key);
  }

  /** Whether text goes as UTF-8 with no flag. */
  protected get unflagged(): boolean {
    return this.#options.byteStrings === "utf8";
  }

  #string(value: string): void {
    if (this.unflagged) this.bytes(this.utf8(value));
    else this.text(value);
  }

  #object(value: object): void {
    const hold = (form: Container): void => this.container(form, blessed(value), value);
    if (Array.isArray(value) || value instanceof ScalarRef || isRecord(value)) hold(value);
    else if (value instanceof Uint8Array) this.bytes(value);
    else if (value instanceof ArrayBuffer) this.bytes(new Uint8Array(value));
    else if (value instanceof Date) this.text(value.toJSON() ?? this.refuse("the date is invalid"));
    else if (value instanceof Set) hold([...value]);
    else if (value instanceof Map && [...value.keys()].every((key) => typeof key === "string")) {
      hold(Object.fromEntries(value));
    } else if ("toJSON" in value && typeof value.toJSON === "function") {
      this.member("toJSON", value.toJSON());
    } else {
      this.refuse(`an instance of ${value.constructor?.name || "a class"} needs a "toJSON" method`);
    }
  }
}
