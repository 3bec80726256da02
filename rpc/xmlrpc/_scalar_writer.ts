import { choiceOf } from "../_options.ts";
import { quote } from "../_text.ts";
import type { Typed } from "../_typed.ts";
import { isRecord, toBase64 } from "../_values.ts";
import { formatDate, type Zone, zoneOf } from "./_dates.ts";
import type { EncodeOptions } from "./_options.ts";
import { BASE64, DATE, DOUBLE, INT, Markup, type ScalarMarkup, STRING } from "./_markup.ts";
import { type Output, Refusal } from "./_output.ts";
import { scalarReader } from "./_scalars.ts";

const EXTENSIONS = "http://ws.apache.org/xmlrpc/namespaces/extensions";

/** How many bits each integer type has. */
const INTEGER_BITS: Readonly<Record<string, number>> = { i1: 8, i2: 16, i4: 32, int: 32, i8: 64 };

const TRUE = /* @__PURE__ */ new Markup("<value><boolean>1</boolean></value>");
const FALSE = /* @__PURE__ */ new Markup("<value><boolean>0</boolean></value>");

/** The shortest digits that read back as the number, with a point and, as the spec asks, no exponent. */
function formatDouble(value: number): string {
  if (!Number.isFinite(value)) throw new Refusal(`XML-RPC has no form for ${value}`);
  const size = Math.abs(value);
  if (size >= 1e-6 && size < 1e21) return Number.isInteger(value) ? `${value}.0` : `${value}`;
  const sign = value < 0 || Object.is(value, -0) ? "-" : "";
  if (size === 0) return `${sign}0.0`;
  const [digits, exponent] = size.toExponential().replace(".", "").split("e");
  return size < 1
    ? `${sign}0.${"0".repeat(-exponent - 1)}${digits}`
    : `${sign}${digits.padEnd(+exponent + 1, "0")}.0`;
}

function formatInteger(value: number | bigint, tag: string, bits: number): string {
  const whole = typeof value === "bigint" || Number.isInteger(value) ? BigInt(value) : null;
  if (whole !== null && BigInt.asIntN(bits, whole) === whole) return `${whole}`;
  throw new Refusal(`${value} does not fit in "<${tag}>"`);
}

/** What goes between the brackets of a start tag. */
function startTag(name: string): string {
  if (!/^(ex:)?[a-z_][\w.-]*$/i.test(name)) {
    throw new Refusal(`${quote(name)} is not an ASCII name with no prefix or with "ex:"`);
  }
  return name.startsWith("ex:") ? `${name} xmlns:ex="${EXTENSIONS}"` : name;
}

/** Writes each value that holds no others as a `<value>`, or throws a {@linkcode Refusal}. */
export class ScalarWriter {
  readonly #output: Output;
  readonly #options: EncodeOptions;
  readonly #zone: Zone;
  readonly #nil: boolean | "ex";
  readonly #i8: boolean | "ex";

  constructor(output: Output, options: EncodeOptions) {
    this.#output = output;
    this.#options = options;
    this.#zone = zoneOf(options.timeZone);
    this.#nil = choiceOf("nil", options.nil, [false, true, "ex"]);
    this.#i8 = choiceOf("i8", options.i8, [true, false, "ex"]);
    choiceOf("dateFormat", options.dateFormat, ["spec", "basic", "extended"]);
  }

  /** Writes anything but an object. */
  primitive(value: unknown): void {
    const output = this.#output;
    if (typeof value === "string") {
      output.markup(STRING.start);
      output.text(value);
      output.markup(STRING.end);
    } else if (typeof value === "number") this.#number(value);
    else if (typeof value === "boolean") output.markup(value ? TRUE : FALSE);
    else if (typeof value === "bigint") this.#long(value);
    else if (value !== null && value !== undefined) {
      throw new Refusal(`XML-RPC has no form for a ${typeof value}`);
    } else if (this.#nil) this.#element(this.#nil === "ex" ? "ex:nil" : "nil", null);
    else throw new Refusal(`${value} needs the option "nil", which not every peer accepts`);
  }

  date(date: Date): void {
    this.#plain(DATE, this.#dateText(date));
  }

  bytes(bytes: Uint8Array): void {
    this.#plain(BASE64, toBase64(bytes));
  }

  typed({ tag, value }: Typed, maxDepth: number): void {
    const local = tag.replace(/^ex:/, "");
    if (local === "struct" || local === "array") {
      throw new Refusal(`"<${tag}>" cannot be forced: pass an object or an array as it is`);
    }
    const read = scalarReader(local);
    if (read === undefined) return this.#custom(tag, value, maxDepth);
    const text = this.#textOf(value, local);
    if (read(text ?? "", this.#zone) === undefined) {
      throw new Refusal(`${quote(text ?? "")} is not a valid "<${tag}>"`);
    }
    this.#element(tag, text);
  }

  #number(value: number): void {
    if ((value | 0) === value && !Object.is(value, -0)) {
      this.#output.markup(INT.start);
      this.#output.integer(value);
      this.#output.markup(INT.end);
    } else if (this.#i8 && value !== 0 && Number.isSafeInteger(value)) this.#long(value);
    else this.#plain(DOUBLE, formatDouble(value));
  }

  #long(value: number | bigint): void {
    if (this.#i8) {
      const tag = this.#i8 === "ex" ? "ex:i8" : "i8";
      this.#element(tag, formatInteger(value, tag, INTEGER_BITS.i8));
    } else if (Number.isSafeInteger(Number(value))) this.#number(Number(value));
    else throw new Refusal(`${value} needs the option "i8" to stay exact`);
  }

  #dateText(date: Date): string {
    const text = formatDate(date, this.#zone, this.#options);
    if (text === undefined) throw new Refusal("a date must be valid, with a year from 0 to 9999");
    return text;
  }

  #textOf(value: unknown, tag: string): string | null {
    if (typeof value === "number" || typeof value === "bigint") {
      if (Object.hasOwn(INTEGER_BITS, tag)) return formatInteger(value, tag, INTEGER_BITS[tag]);
      if (tag !== "double" && tag !== "float") return `${value}`;
      return typeof value === "bigint" ? `${value}.0` : formatDouble(value);
    }
    if (typeof value === "string") return value;
    if (typeof value === "boolean") return value ? "1" : "0";
    if (value instanceof Date) return this.#dateText(value);
    if (value instanceof Uint8Array) return toBase64(value);
    if (value === null || value === undefined) return null;
    throw new Refusal(`this value cannot be the text of "<${tag}>"`);
  }

  #plain(tags: ScalarMarkup, text: string): void {
    this.#output.markup(tags.start);
    this.#output.raw(text);
    this.#output.markup(tags.end);
  }

  #element(tag: string, text: string | null): void {
    const output = this.#output;
    if (text === null) return output.raw(`<value><${startTag(tag)}/></value>`);
    output.raw(`<value><${startTag(tag)}>`);
    output.text(text);
    output.raw(`</${tag}></value>`);
  }

  #custom(tag: string, value: unknown, maxDepth: number): void {
    const output = this.#output;
    const pending: (string | [name: string, content: unknown, depth: number])[] = ["</value>"];
    output.raw("<value>");
    pending.push([tag, value, 0]);
    for (let next; (next = pending.pop()) !== undefined;) {
      if (typeof next === "string") {
        output.raw(next);
        continue;
      }
      const [name, content, depth] = next;
      if (depth > maxDepth) throw new Refusal(`"<${tag}>" nests over ${maxDepth} deep`);
      output.raw(`<${startTag(name)}>`);
      pending.push(`</${name}>`);
      if (!isRecord(content)) output.text(this.#textOf(content, name) ?? "");
      else {
        for (const [child, each] of Object.entries(content).reverse()) {
          for (const item of [each].flat().reverse()) pending.push([child, item, depth + 1]);
        }
      }
    }
  }
}
