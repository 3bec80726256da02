// What Perl's values have that JavaScript's lack: packages, references to scalars, and lists.

const packages = /* @__PURE__ */ new WeakMap<object, string>();
const lists = /* @__PURE__ */ new WeakSet<object>();

/** A reference to a scalar, Perl's `\$x`. */
export class ScalarRef {
  /** What it refers to. */
  value: unknown;

  /** Makes a reference to a value. */
  constructor(value: unknown) {
    this.value = value;
  }

  /** Where there are no such references, the value goes alone. */
  toJSON(): unknown {
    return this.value;
  }
}

/** Makes a plain object, an array or a {@linkcode ScalarRef} arrive in Perl as of a package. */
export function bless<Value extends object>(value: Value, packageName: string): Value {
  if (typeof packageName !== "string" || packageName === "") {
    throw new TypeError("Cannot bless a value: the package needs a name");
  }
  packages.set(value, packageName);
  return value;
}

/** The package that a value was blessed into, here or by the peer, or null. */
export function blessed(value: unknown): string | null {
  return packages.get(value as object) ?? null;
}

/** Makes a result that Perl receives as a list. Any other protocol sends it as an array. */
export function list<Item>(items: Iterable<Item>): Item[] {
  const array = [...items];
  lists.add(array);
  return array;
}

/** The list that a Perl method returned, whether it had no value, one or several. */
export function asList(result: unknown): unknown[] {
  if (result === undefined) return [];
  return lists.has(result as object) ? result as unknown[] : [result];
}

/** A returned list as one result. {@linkcode asList} undoes this. */
export function fromList(values: unknown[]): unknown {
  return values.length > 1 ? list(values) : values[0];
}

/** Whether Perl takes a value for true. */
export function isTrue(value: unknown): boolean {
  return Boolean(value) && value !== "0";
}

/** A scalar where a protocol has a name or a message. Anything else gives the empty string. */
export function textOf(value: unknown): string {
  if (value instanceof Uint8Array) return fromLatin1(value);
  return typeof value === "object" || value === undefined ? "" : String(value);
}

/** The text whose code points are these bytes. `TextDecoder` has only windows-1252. */
export function fromLatin1(bytes: Uint8Array): string {
  const PIECE = 1 << 13;
  let text = "";
  for (let at = 0; at < bytes.length; at += PIECE) {
    const piece = bytes.length > PIECE ? bytes.subarray(at, at + PIECE) : bytes;
    text += String.fromCharCode.apply(null, piece as unknown as number[]);
  }
  return text;
}

/** The bytes of a text that has no character above U+00FF. */
export function toLatin1(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

let decoder: TextDecoder | undefined;

/** The text that bytes spell in UTF-8, or undefined if they spell none. */
export function fromUtf8(bytes: Uint8Array): string | undefined {
  try {
    return (decoder ??= new TextDecoder("utf-8", { fatal: true, ignoreBOM: true })).decode(bytes);
  } catch {
    return undefined;
  }
}

/** Whether a text is all ASCII, and so the same in every encoding that Perl has. */
export function isAscii(text: string): boolean {
  return !/[^\0-\x7f]/.test(text);
}

/** A string as text, reading bytes as UTF-8 if they are that, and else as Latin-1. */
export function guessText(value: unknown): string {
  return (value instanceof Uint8Array ? fromUtf8(value) : undefined) ?? textOf(value);
}
