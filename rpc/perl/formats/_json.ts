// JSON as Event::RPC has it: Latin-1, with `("Package")[...]` for objects and a bare `inf`.

import { DecodeError } from "../../_errors.ts";
import { exactInteger, setMember } from "../../_values.ts";
import {
  checkDepth,
  type Container,
  type Format,
  type FormatOptions,
  freeze,
  readUnmarkedString,
  thaw,
  ValueWriter,
} from "./_format.ts";
import { fromLatin1, ScalarRef, textOf, toLatin1 } from "../_values.ts";

const SPACE = /[ \t\r\n]*/y;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?|-?inf|-?nan/iy;
const STRING_STOP = /["\\]/g;
const WORDS = [["true", true], ["false", false], ["null", null]] as const;

class JsonReader {
  readonly #text: string;
  readonly #options: FormatOptions;
  #at = 0;

  constructor(bytes: Uint8Array, options: FormatOptions) {
    this.#text = fromLatin1(bytes);
    this.#options = options;
  }

  read(): unknown {
    const value = this.#value(0);
    if (this.#peek() !== undefined) this.#fail("the end");
    return value;
  }

  #value(depth: number): unknown {
    const next = this.#peek();
    if (next === '"') return this.#string();
    if (next === "[") return this.#array(depth);
    if (next === "{") return this.#object(depth);
    if (next === "(") return this.#tagged(depth);
    for (const [word, value] of WORDS) if (this.#accept(word)) return value;
    const number = this.#match(NUMBER) ?? this.#fail("a value");
    if (/^-?\d{1,20}$/.test(number)) return exactInteger(number);
    return Number(number.replace(/inf/i, "Infinity"));
  }

  #array(depth: number): unknown[] {
    const array: unknown[] = [];
    this.#sequence("[", "]", depth, () => array.push(this.#value(depth + 1)));
    return array;
  }

  #object(depth: number): Record<string, unknown> {
    const record = {};
    this.#sequence("{", "}", depth, () => {
      const key = textOf(this.#string());
      this.#expect(":");
      setMember(record, key, this.#value(depth + 1));
    });
    return record;
  }

  #tagged(depth: number): unknown {
    this.#expect("(");
    const packageName = this.#string();
    this.#expect(")");
    return thaw(packageName, this.#array(depth)[0], this.#options);
  }

  #sequence(open: string, close: string, depth: number, readItem: () => unknown): void {
    checkDepth(depth, this.#options);
    this.#expect(open);
    if (this.#accept(close)) return;
    do readItem(); while (this.#accept(","));
    this.#expect(close);
  }

  #string(): string | Uint8Array {
    this.#expect('"');
    const start = this.#at - 1;
    let stop: string | null;
    while ((stop = this.#match(STRING_STOP)) === "\\") this.#at++;
    if (stop === null) this.#fail("the end of a string");
    let text: string;
    try {
      text = JSON.parse(this.#text.slice(start, this.#at));
    } catch {
      this.#at = start;
      this.#fail("a string with valid escapes");
    }
    return readUnmarkedString(text, this.#options);
  }

  #match(pattern: RegExp): string | null {
    pattern.lastIndex = this.#at;
    const found = pattern.exec(this.#text);
    if (found !== null) this.#at = pattern.lastIndex;
    return found?.[0] ?? null;
  }

  #peek(): string | undefined {
    if (this.#text[this.#at] <= " ") this.#match(SPACE);
    return this.#text[this.#at];
  }

  #accept(token: string): boolean {
    this.#peek();
    const found = this.#text.startsWith(token, this.#at);
    if (found) this.#at += token.length;
    return found;
  }

  #expect(token: string): void {
    if (!this.#accept(token)) this.#fail(`'${token}'`);
  }

  #fail(wanted: string): never {
    throw new DecodeError(`The JSON lacks ${wanted}, at byte ${this.#at}`);
  }
}

function literal(text: string): string {
  return JSON.stringify(text).replace(
    /[^\0-\xff]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

class JsonWriter extends ValueWriter {
  output = "";

  protected scalar(value: null | boolean | number | bigint): void {
    // JSON::XS writes `inf` but cannot read it. Perl takes the strings for numbers.
    if (typeof value !== "number" || Number.isFinite(value)) this.output += String(value);
    else this.output += `"${String(value).replace("Infinity", "Inf")}"`;
  }

  protected text(value: string): void {
    this.output += literal(this.wellFormed(value));
  }

  protected bytes(value: Uint8Array): void {
    this.output += literal(fromLatin1(value));
  }

  protected container(value: Container, packageName: string | null): void {
    if (packageName !== null) {
      this.output += `(${literal(packageName)})`;
      this.container([freeze(value)], null);
    } else if (value instanceof ScalarRef) {
      this.refuse("JSON has no form for a reference to a scalar, unless it is blessed");
    } else if (Array.isArray(value)) {
      this.output += "[";
      for (let at = 0; at < value.length; at++) {
        if (at > 0) this.output += ",";
        this.member(at, value[at]);
      }
      this.output += "]";
    } else {
      this.output += "{";
      Object.keys(value).forEach((key, at) => {
        if (at > 0) this.output += ",";
        this.output += `${literal(this.keyOf(key))}:`;
        this.member(key, value[key]);
      });
      this.output += "}";
    }
  }
}

/** Event::RPC's format `JSON`. */
export const PERL_JSON: Format = {
  encode(message, name, options): Uint8Array {
    const writer = new JsonWriter(name, options);
    writer.write(message);
    return toLatin1(writer.output);
  },
  decode: (bytes, options): unknown => new JsonReader(bytes, options).read(),
};
