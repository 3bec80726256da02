// Turns values into what JSON or CBOR can hold. All else becomes a marker: an object with a "$".

import { EncodeError, Fault } from "../_errors.ts";
import { pathStep } from "../_text.ts";
import { Typed } from "../_typed.ts";
import { setMember, toBase64 } from "../_values.ts";
import { DEEPEST } from "../cbor/_format.ts";

/** What stands for a value that the encoding lacks. */
export type Marker = { readonly $: string } & Record<string, unknown>;

/** What packing needs of a session. */
export interface PackContext {
  readonly maxDepth: number;
  /** Whether the encoding has bytes, bigint, undefined and every number. */
  readonly binary: boolean;
  /**
   * The marker of a value that travels by reference, or undefined if it does not. It adds to `held`
   * each id that must be released if the message is not sent.
   */
  refer(value: object, held: number[]): Marker | undefined;
}

/** Why a value has no form. Its path is added on the way out, so that success pays nothing for it. */
export class Unpackable {
  readonly reason: string;
  readonly steps: (string | number)[] = [];

  constructor(reason: string) {
    this.reason = reason;
  }
}

/** A value that has been packed already, to be part of a larger one. */
export class Packed {
  readonly form: unknown;

  constructor(form: unknown) {
    this.form = form;
  }
}

const LONGEST_PATH = 12;

/** Packs a value, sharing what needs no change. It throws an `EncodeError` that starts at `name`. */
export function pack(value: unknown, name: string, context: PackContext, held: number[]): unknown {
  try {
    return formOf(value, context, held, 0);
  } catch (error) {
    if (!(error instanceof Unpackable)) throw error;
    const steps = error.steps.reverse().slice(0, LONGEST_PATH).map(pathStep).join("");
    const more = error.steps.length > LONGEST_PATH ? "…" : "";
    throw new EncodeError(name + steps + more, error.reason);
  }
}

function formOf(value: unknown, context: PackContext, held: number[], depth: number): unknown {
  switch (typeof value) {
    case "string":
    case "boolean":
      return value;
    case "number":
      if (value === 0 ? 1 / value > 0 : Number.isFinite(value)) return value;
      return { $: "number", value: value === 0 ? "-0" : `${value}` };
    case "object":
      return value === null ? null : objectForm(value, context, held, depth);
    case "undefined":
      return context.binary ? value : { $: "undefined" };
    case "bigint":
      return context.binary ? value : { $: "bigint", value: hexOf(value) };
    case "function":
      return context.refer(value, held);
    default:
      throw new Unpackable("a symbol cannot be sent");
  }
}

/** Decimal digits take more than linear time to read and write. */
function hexOf(value: bigint): string {
  return value < 0n ? `-0x${(-value).toString(16)}` : `0x${value.toString(16)}`;
}

function objectForm(value: object, context: PackContext, held: number[], depth: number): unknown {
  if (depth > context.maxDepth) {
    throw new Unpackable(
      `the value contains itself, or nests over ${context.maxDepth} deep: ` +
        `option "maxDepth" of both sides raises this up to ${DEEPEST}`,
    );
  }
  if (Array.isArray(value)) return listForm(value, context, held, depth + 1);
  const prototype = Object.getPrototypeOf(value);
  if ((prototype === Object.prototype || prototype === null) && !(Symbol.asyncIterator in value)) {
    const record = recordForm(value as Record<string, unknown>, context, held, depth + 1);
    return Object.hasOwn(record, "$") ? { $: "record", value: record } : record;
  }
  return context.refer(value, held) ?? instanceForm(value, context, held, depth);
}

function listForm(list: unknown[], context: PackContext, held: number[], depth: number): unknown[] {
  let result = list;
  let at = 0;
  try {
    for (; at < list.length; at++) {
      const item = list[at];
      const form = formOf(item, context, held, depth);
      if (form === item) continue;
      if (result === list) result = Array.from(list);
      result[at] = form;
    }
  } catch (error) {
    if (error instanceof Unpackable) error.steps.push(at);
    throw error;
  }
  return result;
}

function recordForm(
  record: Record<string, unknown>,
  context: PackContext,
  held: number[],
  depth: number,
): Record<string, unknown> {
  let result = record;
  let key = "";
  try {
    for (key of Object.keys(record)) {
      const member = record[key];
      const form = formOf(member, context, held, depth);
      if (form === member) continue;
      if (result === record) result = { ...record };
      setMember(result, key, form);
    }
  } catch (error) {
    if (error instanceof Unpackable) error.steps.push(key);
    throw error;
  }
  return result;
}

function instanceForm(value: object, context: PackContext, held: number[], depth: number): unknown {
  const list = (items: unknown[]): unknown[] => listForm(items, context, held, depth + 1);
  if (value instanceof Uint8Array || value instanceof ArrayBuffer) {
    const bytes = value instanceof Uint8Array ? value : new Uint8Array(value);
    return context.binary ? bytes : { $: "bytes", value: toBase64(bytes) };
  }
  if (value instanceof Date) return { $: "date", value: value.toJSON() };
  if (value instanceof Map) return { $: "map", value: list([...value].flat()) };
  if (value instanceof Set) return { $: "set", value: list([...value]) };
  if (value instanceof Error) {
    return { $: "error", value: recordForm(membersOf(value), context, held, depth + 1) };
  }
  if (value instanceof Packed) return value.form;
  if (value instanceof Typed) return formOf(value.value, context, held, depth + 1);
  if ("toJSON" in value && typeof value.toJSON === "function") {
    return formOf(value.toJSON(), context, held, depth + 1);
  }
  if (value instanceof Promise) throw new Unpackable("a promise must be awaited first");
  const name = value.constructor?.name || "a class";
  throw new Unpackable(`an instance of ${name} must be listed in "classes" or have "toJSON"`);
}

/** What travels of an error. Its stack never does, nor the cause of a fault. */
export function membersOf(error: Error): Record<string, unknown> {
  const members: Record<string, unknown> = { name: `${error.name}`, message: `${error.message}` };
  if ("code" in error && error.code !== undefined) members.code = error.code;
  if (error instanceof Fault) members.data = error.data;
  else if ("cause" in error) members.cause = error.cause;
  if (error instanceof AggregateError) members.errors = error.errors;
  return members;
}
