import { stringifyJson } from "../../rpc/_json.ts";
import { isRecord } from "../../rpc/_values.ts";

/** A value of a session as one that JSON can show. */
export function showable(value: unknown, open: readonly unknown[] = []): unknown {
  if (typeof value === "function") return "[function]";
  if (typeof value !== "object" || value === null) return value ?? null;
  if (value instanceof Date || value instanceof Uint8Array) return value;
  if (open.includes(value)) return "[cycle]";
  const inner = (item: unknown): unknown => showable(item, [...open, value]);
  if (value instanceof Error) return { name: value.name, message: value.message };
  if (Array.isArray(value) || value instanceof Set) return [...value].map(inner);
  if (!(value instanceof Map || isRecord(value))) {
    return "value" in value && !(Symbol.dispose in value) ? inner(value.value) : "[reference]";
  }
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  const pairs = entries.map((entry) => entry.map(inner));
  return entries.every(([key]) => typeof key === "string") ? Object.fromEntries(pairs) : pairs;
}

/** A value as JSON that is safe on a terminal. */
export function jsonOf(value: unknown, indent?: number): string {
  const json = stringifyJson(value, "result", { maxDepth: Infinity, indent, spellNonFinite: true });
  // JSON leaves raw the control characters from DEL on, which some terminals act on.
  return json.replace(/[\x7f-\x9f]/g, (char) => `\\u00${char.charCodeAt(0).toString(16)}`);
}
