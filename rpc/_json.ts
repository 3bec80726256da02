// The values of RPC as JSON, for JSON-RPC and the command line.

import { DecodeError, EncodeError } from "./_errors.ts";
import { messageOf, pathStep } from "./_text.ts";
import { Typed } from "./_typed.ts";
import { exactInteger, isRecord, toBase64 } from "./_values.ts";

/** Making a bigint takes more than linear time. */
const MOST_DIGITS = 4300;

/** Whether brackets nest deeper than a limit. It is checked first, since a reviver recurses. */
function nestsOver(text: string, limit: number): boolean {
  let depth = 0;
  let inString = false;
  for (let at = 0; at < text.length && depth <= limit; at++) {
    const char = text[at];
    if (char === '"') inString = !inString;
    else if (inString) at += char === "\\" ? 1 : 0;
    else if (char === "[" || char === "{") depth++;
    else if (char === "]" || char === "}") depth--;
  }
  return depth > limit;
}

/** Turns a number and the text that spelled it into a value. */
export type NumberReader = (value: number, source: string) => unknown;

/** Keeps the digits of an integer beyond 2^53, as a bigint. */
export const exactNumber: NumberReader = (value, source) => {
  const digits = /^-?(\d{16,})$/.exec(source)?.[1];
  if (digits === undefined) return value;
  if (digits.length <= MOST_DIGITS) return exactInteger(source);
  throw new RangeError(`An integer has ${digits.length} digits: at most ${MOST_DIGITS} are read`);
};

/** Reads JSON, or throws a {@linkcode DecodeError}. */
export function parseJson(text: string, maxDepth: number, readNumber?: NumberReader): unknown {
  if (text.length > maxDepth && nestsOver(text, maxDepth)) {
    throw new DecodeError('Values nest too deep: option "maxDepth" raises this limit');
  }
  const read = readNumber ?? (/\d{16}/.test(text) ? exactNumber : undefined);
  const revive = (_key: string, value: unknown, context?: { source?: string }): unknown =>
    typeof value === "number" && context?.source ? read!(value, context.source) : value;
  try {
    return JSON.parse(text, read && revive);
  } catch (cause) {
    throw new DecodeError(messageOf(cause), { cause });
  }
}

/** How JSON is written. */
export interface JsonOptions {
  /** How deep values may nest. */
  maxDepth: number;
  /** How many spaces indent a level. */
  indent?: number;
  /** Whether NaN and the infinities are written as strings, in place of being refused. */
  spellNonFinite?: boolean;
}

/**
 * Writes JSON, with a bigint as its digits, bytes as base64, a Date in ISO 8601, a Map as an object
 * and a Set as an array. It throws an {@linkcode EncodeError} for what JSON would silently drop.
 */
export function stringifyJson(root: unknown, name: string, options: JsonOptions): string {
  const open: { holder: unknown; source: unknown; key: string }[] = [];
  function replace(this: Record<string, unknown>, key: string, given: unknown): unknown {
    while (open.length > 0 && open[open.length - 1].holder !== this) open.pop();
    const refuse = (reason: string): never => {
      const keys = [...open.map((level) => level.key), key].slice(1);
      const steps = keys.map((key, i) => pathStep(Array.isArray(open[i].holder) ? +key : key));
      throw new EncodeError(name + steps.join(""), reason);
    };
    // `given` has been through `toJSON`, which spells out a Buffer and hides an invalid Date.
    const own = this[key] instanceof Typed ? this[key].value : this[key];
    const source = own instanceof Uint8Array || own instanceof Date || given instanceof Typed
      ? own
      : given;
    const holder = jsonForm(source, options, refuse);
    if (typeof holder !== "object" || typeof source !== "object" || holder === null) return holder;
    if (open.some((level) => level.source === source)) refuse("the value contains itself");
    if (open.length >= options.maxDepth) refuse(`values nest over ${options.maxDepth} deep`);
    open.push({ holder, source, key });
    return holder;
  }
  return JSON.stringify(root, replace, options.indent) ?? "null";
}

function jsonForm(value: unknown, options: JsonOptions, refuse: (why: string) => never): unknown {
  if (typeof value === "number" && !Number.isFinite(value)) {
    return options.spellNonFinite ? `${value}` : refuse(`JSON has no form for ${value}`);
  }
  if (typeof value === "bigint") {
    const { rawJSON } = JSON as { rawJSON?: (text: string) => unknown };
    return rawJSON?.(`${value}`) ?? `${value}`;
  }
  if (typeof value === "function" || typeof value === "symbol") {
    refuse(`JSON has no form for a ${typeof value}`);
  }
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value) || isRecord(value)) return value;
  if (value instanceof Date) return value.toJSON() ?? refuse("the date is invalid");
  if (value instanceof Uint8Array) return toBase64(value);
  if (value instanceof ArrayBuffer) return toBase64(new Uint8Array(value));
  if (value instanceof Set) return [...value];
  if (value instanceof Map && [...value.keys()].every((key) => typeof key === "string")) {
    return Object.fromEntries(value);
  }
  refuse(`an instance of ${value.constructor?.name || "a class"} needs a "toJSON" method`);
}
