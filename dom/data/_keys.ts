// The keys of plain objects, and the options that choose them.

import type { DataOptions } from "./_types.ts";

/** The key of mixed content, in order. */
export const CONTENT_KEY = "#content";

export type Fields = Record<string, unknown>;

/** Sets an own property, even one called `__proto__`. */
export function define(fields: Fields, key: string, value: unknown): void {
  Object.defineProperty(fields, key, {
    value,
    enumerable: true,
    writable: true,
    configurable: true,
  });
}

/** The keys of the compact form. */
export function keysOf(options: DataOptions): { attributePrefix: string; textKey: string } {
  const { attributePrefix = "@", textKey = "#text" } = options;
  if (textKey === CONTENT_KEY) {
    throw new TypeError(`Option "textKey" cannot be "${CONTENT_KEY}", which holds mixed content`);
  }
  return { attributePrefix, textKey };
}

/** Refuses the options that only the compact form has. */
export function checkOrdered(options: DataOptions): void {
  const names = ["attributePrefix", "textKey", "lists", "convert", "trim", "localNames", "mixed"];
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || value === false || ![...names, "root"].includes(name)) continue;
    throw new TypeError(`Option "${name}" is for the compact form, and cannot go with "ordered"`);
  }
}
