// The four types of XPath 1.0, their conversions (§4) and their comparisons (§3.4).

import type { View } from "./_model.ts";
import type { Comparison } from "./_syntax.ts";

export type Value = number | string | boolean | NodeSet;
export type ValueType = "number" | "string" | "boolean" | "node-set";

/** A compiled expression. Its arguments are the context. */
export type Run<T> = (view: View, node: number, position: number, size: number) => T;
export type NodeFilter = (view: View, node: number) => boolean;

/** The nodes that a set has in one tree: at least one, in document order. */
export interface Part {
  readonly view: View;
  readonly nodes: readonly number[];
}

/** A set of nodes. It never changes, so what a comparison works out about it is kept. */
export class NodeSet {
  /** One for each tree, in the order of `Bindings.views`. Only outside values bring a second. */
  readonly parts: readonly Part[];
  #strings: Set<string> | undefined;
  #numbers: Set<number> | undefined;
  #range: readonly [number, number] | undefined;

  constructor(parts: readonly Part[]) {
    this.parts = parts;
  }

  /** The set of nodes that are in document order already. */
  static of(view: View, nodes: readonly number[]): NodeSet {
    return new NodeSet(nodes.length === 0 ? [] : [{ view, nodes }]);
  }

  /** The set of all the nodes of some parts, in whatever order they come. */
  static union(parts: readonly Part[]): NodeSet {
    if (parts.length === 0) return new NodeSet(parts);
    const merged = [];
    for (const view of parts[0].view.bindings.views) {
      const all = [];
      for (const part of parts) if (part.view === view) { for (const n of part.nodes) all.push(n); }
      if (all.length > 0) merged.push({ view, nodes: view.sort(all) });
    }
    return new NodeSet(merged);
  }

  get size(): number {
    let size = 0;
    for (const { nodes } of this.parts) size += nodes.length;
    return size;
  }

  /** Replaces the nodes of each tree by others of that tree, in document order. */
  transform(change: (view: View, nodes: readonly number[]) => readonly number[]): NodeSet {
    const parts = this.parts.map(({ view, nodes }) => ({ view, nodes: change(view, nodes) }));
    return new NodeSet(parts.filter(({ nodes }) => nodes.length > 0));
  }

  some(test: NodeFilter): boolean {
    return this.parts.some(({ view, nodes }) => nodes.some((node) => test(view, node)));
  }

  /** The distinct string-values. */
  get strings(): ReadonlySet<string> {
    if (this.#strings !== undefined) return this.#strings;
    const strings = this.#strings = new Set();
    for (const { view, nodes } of this.parts) {
      for (const node of nodes) strings.add(view.stringValue(node));
    }
    return strings;
  }

  /** The distinct values as numbers. */
  get numbers(): ReadonlySet<number> {
    return this.#numbers ??= new Set(Array.from(this.strings, parseNumber));
  }

  /** The least and the greatest of the values that are numbers, or twice NaN. */
  get range(): readonly [number, number] {
    if (this.#range !== undefined) return this.#range;
    let least = NaN;
    let greatest = NaN;
    for (const number of this.numbers) {
      if (number < least || Number.isNaN(least)) least = number;
      if (number > greatest || Number.isNaN(greatest)) greatest = number;
    }
    return this.#range = [least, greatest];
  }
}

export function typeOf(value: Value): ValueType {
  return typeof value === "object" ? "node-set" : typeof value as ValueType;
}

/** §4.4: there is no plus sign, exponent or other base. */
export function parseNumber(text: string): number {
  return /^[ \t\r\n]*-?(?:\d+(?:\.\d*)?|\.\d+)[ \t\r\n]*$/.test(text) ? Number(text) : NaN;
}

/** §4.2: the digits that tell the number from every other, and never an exponent. */
export function formatNumber(number: number): string {
  const text = String(number);
  const mark = text.indexOf("e");
  if (mark < 0) return text;
  const sign = number < 0 ? "-" : "";
  const digits = text.slice(sign.length, mark).replace(".", "");
  const exponent = Number(text.slice(mark + 1));
  if (exponent > 0) return sign + digits.padEnd(exponent + 1, "0");
  return `${sign}0.${"0".repeat(-exponent - 1)}${digits}`;
}

export function toText(value: Value): string {
  if (typeof value === "string") return value;
  if (typeof value !== "object") {
    return typeof value === "number" ? formatNumber(value) : `${value}`;
  }
  const { parts } = value;
  return parts.length === 0 ? "" : parts[0].view.stringValue(parts[0].nodes[0]);
}

export function toNumber(value: Value): number {
  if (typeof value === "number") return value;
  return typeof value === "boolean" ? Number(value) : parseNumber(toText(value));
}

export function toBoolean(value: Value): boolean {
  return typeof value === "object" ? value.parts.length > 0 : Boolean(value);
}

/** The operator that gives the same answer with its operands swapped. */
export const MIRRORED: Readonly<Record<Comparison, Comparison>> = {
  "=": "=",
  "!=": "!=",
  "<": ">",
  "<=": ">=",
  ">": "<",
  ">=": "<=",
};

export function compareNumbers(operator: Comparison, a: number, b: number): boolean {
  switch (operator) {
    case "=":
      return a === b;
    case "!=":
      return a !== b;
    case "<":
      return a < b;
    case "<=":
      return a <= b;
    case ">":
      return a > b;
    case ">=":
      return a >= b;
  }
}

/** Compares the string-value of one node with a string or a number. */
export function compareNode(
  operator: Comparison,
  view: View,
  node: number,
  other: string | number,
): boolean {
  if (typeof other === "string") {
    if (operator === "=") return view.hasText(node, other);
    if (operator === "!=") return !view.hasText(node, other);
  }
  return compareNumbers(operator, parseNumber(view.stringValue(node)), toNumber(other));
}

/** Takes no longer than the smaller side, once the larger has been seen. */
function compareSet(operator: Comparison, set: NodeSet, other: NodeSet | string | number): boolean {
  if (set.parts.length === 0) return false;
  if (operator !== "=" && operator !== "!=") {
    const end = operator[0] === "<" ? 0 : 1;
    const bound = typeof other === "object" ? other.range[1 - end] : toNumber(other);
    return compareNumbers(operator, set.range[end], bound);
  }
  if (typeof other === "object") {
    const [small, large] = other.size <= set.size ? [other, set] : [set, other];
    return small.some((view, node) => compareSet(operator, large, view.stringValue(node)));
  }
  const [{ view, nodes }] = set.parts;
  if (set.size === 1) return compareNode(operator, view, nodes[0], other);
  const values: ReadonlySet<unknown> = typeof other === "string" ? set.strings : set.numbers;
  const found = values.has(other) && !Number.isNaN(other);
  return operator === "=" ? found : !found || values.size > 1;
}

export function compareValues(operator: Comparison, a: Value, b: Value): boolean {
  if (typeof a === "object") {
    if (typeof b !== "boolean") return compareSet(operator, a, b);
    a = toBoolean(a);
  }
  if (typeof b === "object") return compareValues(MIRRORED[operator], b, a);
  if (operator === "=" || operator === "!=") {
    if (typeof a === typeof b) return (a === b) === (operator === "=");
    if (typeof a === "boolean" || typeof b === "boolean") {
      return (toBoolean(a) === toBoolean(b)) === (operator === "=");
    }
  }
  return compareNumbers(operator, toNumber(a), toNumber(b));
}
