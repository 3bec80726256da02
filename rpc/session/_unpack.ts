// Turns what `_pack.ts` made back into values. It builds only data and built-in errors.

import { DecodeError, Fault } from "../_errors.ts";
import { quote } from "../_text.ts";
import { fromBase64, isRecord, setMember } from "../_values.ts";
import { DEEPEST } from "../cbor/_format.ts";

type Members = Record<string, unknown>;

/** What unpacking needs of a session. */
export interface UnpackContext {
  readonly maxDepth: number;
  /** The value of a marker of a reference, or undefined if it is none. It may throw a fault. */
  resolve(marker: Members, arrivals: Disposable[]): unknown;
}

const NUMBERS = ["NaN", "Infinity", "-Infinity", "-0"];

/** The markers that hold text. Each gives undefined for text that is not its own. */
const SCALARS: Readonly<Record<string, (text: string) => unknown>> = {
  number: (text) => NUMBERS.includes(text) ? Number(text) : undefined,
  bigint: (text) => {
    if (!/^-?0x[\da-f]+$/.test(text)) return undefined;
    return text[0] === "-" ? -BigInt(text.slice(1)) : BigInt(text);
  },
  bytes: fromBase64,
  date: (text) => Number.isNaN(Date.parse(text)) ? undefined : new Date(text),
};

const ERRORS = [EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError];

function errorOf(members: Members): Error {
  const { code, data, errors } = members;
  const name = typeof members.name === "string" ? members.name : "Error";
  const message = typeof members.message === "string" ? members.message : "";
  const options = "cause" in members ? { cause: members.cause } : undefined;
  const isFault = "data" in members && (typeof code === "number" || typeof code === "string");
  const error: Error = isFault
    ? new Fault(code, message, { data })
    : Array.isArray(errors)
    ? new AggregateError(errors, message, options)
    : new (ERRORS.find((type) => type.name === name) ?? Error)(message, options);
  if (error.name !== name) error.name = name;
  return code === undefined ? error : Object.assign(error, { code });
}

/** Reads the values of one message. */
export class Unpacker {
  /** What undoes each reference that has come, for a message that is not used after all. */
  readonly arrivals: Disposable[] = [];
  readonly #context: UnpackContext;
  #failure: unknown = null;

  constructor(context: UnpackContext) {
    this.#context = context;
  }

  /**
   * Unpacks a value in place. It reads on after a flaw, since the sender has counted every reference
   * in it, and then releases those and throws a `DecodeError` or a fault.
   */
  unpack(form: unknown): unknown {
    const value = this.#value(form, 0);
    if (this.#failure === null) return value;
    this.discard();
    throw this.#failure;
  }

  /** Releases the references that have come. */
  discard(): void {
    for (const arrival of this.arrivals.splice(0)) arrival[Symbol.dispose]();
  }

  #value(form: unknown, depth: number): unknown {
    if (typeof form !== "object" || form === null || form instanceof Uint8Array) return form;
    const isList = Array.isArray(form);
    if (!isList && Object.hasOwn(form, "$")) return this.#marked(form as Members, depth);
    if (isList) return this.#list(form, depth);
    return isRecord(form) ? this.#record(form, depth) : form;
  }

  #list(list: unknown[], depth: number): unknown[] {
    if (depth > this.#context.maxDepth) return this.#tooDeep(), [];
    for (let at = 0; at < list.length; at++) {
      if (typeof list[at] === "object") list[at] = this.#value(list[at], depth + 1);
    }
    return list;
  }

  #record(record: Members, depth: number): Members {
    if (depth > this.#context.maxDepth) return this.#tooDeep(), {};
    for (const key of Object.keys(record)) {
      const form = record[key];
      if (typeof form !== "object") continue;
      const value = this.#value(form, depth + 1);
      if (value !== form) setMember(record, key, value);
    }
    return record;
  }

  #marked(marker: Members, depth: number): unknown {
    const { $: kind, value } = marker;
    if (kind === "undefined") return undefined;
    if (kind === "date" && value === null) return new Date(NaN);
    if (kind === "record" && isRecord(value)) return this.#record(value, depth);
    if (kind === "error" && isRecord(value)) return errorOf(this.#record(value, depth));
    if (kind === "set" && Array.isArray(value)) return new Set(this.#list(value, depth));
    if (kind === "map" && Array.isArray(value) && value.length % 2 === 0) {
      const flat = this.#list(value, depth);
      const map = new Map();
      for (let at = 0; at < flat.length; at += 2) map.set(flat[at], flat[at + 1]);
      return map;
    }
    if (typeof kind !== "string") return this.#flaw('The "$" of a marker must be a string');
    try {
      const isScalar = typeof value === "string" && Object.hasOwn(SCALARS, kind);
      return (isScalar ? SCALARS[kind](value) : this.#context.resolve(marker, this.arrivals)) ??
        this.#flaw(`The marker ${quote(kind)} is unknown or malformed`);
    } catch (error) {
      this.#failure ??= error;
    }
  }

  #tooDeep(): void {
    this.#flaw(`Values nest too deep: option "maxDepth" raises this up to ${DEEPEST}`);
  }

  #flaw(message: string): undefined {
    this.#failure ??= new DecodeError(message);
  }
}
