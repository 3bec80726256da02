import { EncodeError } from "../_errors.ts";
import { limitOf } from "../_options.ts";
import { pathStep } from "../_text.ts";
import { Typed } from "../_typed.ts";
import { isRecord, USUAL_DEPTH } from "../_values.ts";
import type { ClassEncoder, EncodeOptions } from "./_options.ts";
import { Markup, MEMBER_END, NAME_END } from "./_markup.ts";
import { Fragment, type Output, Refusal } from "./_output.ts";
import { ScalarWriter } from "./_scalar_writer.ts";

const ARRAY_START = /* @__PURE__ */ new Markup("<value><array><data>");
const ARRAY_END = /* @__PURE__ */ new Markup("</data></array></value>");
const STRUCT_START = /* @__PURE__ */ new Markup("<value><struct>");
const STRUCT_END = /* @__PURE__ */ new Markup("</struct></value>");
const MEMBER_AND_NAME = /* @__PURE__ */ new Markup("<member><name>");

/** A cycle is looked for at every depth that is a multiple of this, and at the limit. */
const CYCLE_CHECK = 16;

/** An array or struct that is being written. */
interface Container {
  /** The object as the caller gave it. */
  readonly source: object;
  /** The names of a struct's members; null for an array. */
  readonly names: readonly string[] | null;
  readonly values: ArrayLike<unknown>;
  /** Which of them is being written. */
  index: number;
}

/** Writes `<value>` elements. */
export class ValueWriter {
  readonly #output: Output;
  readonly #scalars: ScalarWriter;
  readonly #classes: readonly ClassEncoder[] | undefined;
  readonly #maxDepth: number;
  readonly #open: Container[] = [];

  constructor(output: Output, options: EncodeOptions) {
    this.#output = output;
    this.#scalars = new ScalarWriter(output, options);
    this.#classes = options.classes;
    this.#maxDepth = limitOf("maxDepth", options.maxDepth, USUAL_DEPTH);
  }

  /** Writes a value, whose path in errors starts with `name`. */
  write(value: unknown, name: string): void {
    const open = this.#open;
    try {
      this.#start(value);
      while (open.length > 0) {
        const container = open[open.length - 1];
        if (container.names === null) this.#items(container);
        else this.#members(container, container.names);
      }
    } catch (thrown) {
      if (!(thrown instanceof Refusal)) throw thrown;
      const steps = open.map(({ names, index }) => pathStep(names?.[index] ?? index));
      throw new EncodeError(name + steps.join(""), thrown.reason);
    }
  }

  // The next two go on until a child is itself a container, or else close their own.

  #items(array: Container): void {
    const { values } = array;
    while (++array.index < values.length) if (this.#start(values[array.index])) return;
    this.#output.markup(ARRAY_END);
    this.#open.pop();
  }

  #members(struct: Container, names: readonly string[]): void {
    const output = this.#output;
    if (struct.index >= 0) output.markup(MEMBER_END);
    while (++struct.index < names.length) {
      const value = struct.values[struct.index];
      if (value === undefined) continue;
      output.markup(MEMBER_AND_NAME);
      output.text(names[struct.index]);
      output.markup(NAME_END);
      if (this.#start(value)) return;
      output.markup(MEMBER_END);
    }
    output.markup(STRUCT_END);
    this.#open.pop();
  }

  /** Writes a scalar, or opens a container and gives true. */
  #start(value: unknown): boolean {
    if (typeof value === "object" && value !== null) return this.#object(value);
    this.#scalars.primitive(value);
    return false;
  }

  #object(source: object): boolean {
    const encode = this.#classes?.find(([type]) => source instanceof type)?.[1];
    const value = encode === undefined ? source : encode(source as never);
    const scalars = this.#scalars;
    if (Array.isArray(value)) return this.#enter(source, null, value);
    if (isRecord(value)) return this.#enter(source, Object.keys(value), Object.values(value));
    if (typeof value !== "object" || value === null) scalars.primitive(value);
    else if (value instanceof Date) scalars.date(value);
    else if (value instanceof Uint8Array) scalars.bytes(value);
    else if (value instanceof ArrayBuffer) scalars.bytes(new Uint8Array(value));
    else if (value instanceof Typed) scalars.typed(value, this.#maxDepth);
    else if (value instanceof Fragment) this.#output.fragment(value);
    else return this.#instance(source, value);
    return false;
  }

  #instance(source: object, value: object): boolean {
    if (value instanceof Set) return this.#enter(source, null, [...value]);
    if (value instanceof Map) {
      const names = [...value.keys()];
      if (names.some((name) => typeof name !== "string")) {
        throw new Refusal("the keys of a Map must be strings");
      }
      return this.#enter(source, names, [...value.values()]);
    }
    // Any other class may keep its state where `Object.keys` does not see it.
    const name = value.constructor?.name || "a class";
    throw new Refusal(`an instance of ${name} needs an entry in the option "classes"`);
  }

  #enter(source: object, names: string[] | null, values: ArrayLike<unknown>): true {
    const depth = this.#open.length + 1;
    if (depth % CYCLE_CHECK === 0 || depth > this.#maxDepth) this.#checkDepth(source);
    this.#open.push({ source, names, values, index: -1 });
    this.#output.markup(names === null ? ARRAY_START : STRUCT_START);
    return true;
  }

  #checkDepth(source: object): void {
    const open = this.#open;
    const seen = new Set<object>();
    const repeat = [...open, { source }].findIndex((each) =>
      seen.size === seen.add(each.source).size
    );
    if (repeat >= 0) {
      open.length = repeat;
      throw new Refusal("the value contains itself");
    }
    if (open.length < this.#maxDepth) return;
    throw new Refusal(
      `values nest over ${this.#maxDepth} deep: option "maxDepth" raises this limit`,
    );
  }
}
