// The core function library (XPath 1.0 §4).

import { elementById } from "../_ids.ts";
import type { Name } from "../_names.ts";
import { rootOf } from "../_order.ts";
import { ATTRIBUTE, ELEMENT, NO_NODE, PROCESSING_INSTRUCTION } from "../_rows.ts";
import { Chain, type View } from "./_model.ts";
import { NodeSet, parseNumber, type Run, toText, type Value, type ValueType } from "./_values.ts";

// What of the context a value depends on, beside the root of the tree.
export const USES_NODE = 1;
export const USES_PARENT = 2;
export const USES_POSITION = 4;
export const USES_SIZE = 8;

/** What a function wants of an argument. `"first"` and `"count"` are of a node-set. */
export type Parameter = ValueType | "any" | "first" | "count";

export interface CoreFunction {
  readonly returns: ValueType;
  readonly parameters: readonly Parameter[];
  /** What may become of the last parameter: left out, left to mean `.`, or repeated. */
  readonly last?: "optional" | "context" | "repeated";
  readonly uses?: number;
  /** Makes the call from its converted arguments, and an index of `View.slots` for its own use. */
  readonly make: (args: readonly Run<never>[], slot: number) => Run<Value>;
}

/** A function of its arguments alone. */
function pure(
  returns: ValueType,
  parameters: readonly Parameter[],
  body: (a: never, b: never, c: never) => Value,
  last?: CoreFunction["last"],
): CoreFunction {
  const make = ([a, b, c]: readonly Run<never>[]): Run<Value> => (view, node, position, size) =>
    body(
      a?.(view, node, position, size),
      b?.(view, node, position, size),
      c?.(view, node, position, size),
    );
  return { returns, parameters, last, make };
}

/** A function that is no more than the conversion of its argument. */
function conversion(returns: ValueType, parameter: Parameter, last?: "context"): CoreFunction {
  return { returns, parameters: [parameter], last, make: ([converted]) => converted };
}

function ofName(part: (name: Omit<Name, "id">) => string): CoreFunction {
  return pure("string", ["first"], ({ parts }: NodeSet) => {
    if (parts.length === 0) return "";
    const { view, nodes: [node] } = parts[0];
    if (node < 0) {
      const local = view.namespaceNode(node).prefix;
      return part({ qualified: local, local, prefix: null, namespace: null });
    }
    const kind = view.tree.kinds[node];
    const isNamed = kind === ELEMENT || kind === ATTRIBUTE || kind === PROCESSING_INSTRUCTION;
    return isNamed ? part(view.tree.name(node)) : "";
  }, "context");
}

const SURROGATE = /[\ud800-\udbff]/;

function stringLength(text: string): number {
  if (!SURROGATE.test(text)) return text.length;
  let length = 0;
  for (const _ of text) length++;
  return length;
}

function substring(text: string, start: number, length?: number): string {
  const first = Math.round(start);
  const from = Math.max(first, 1) - 1;
  const to = length === undefined ? Infinity : first + Math.round(length) - 1;
  if (!(from < to)) return "";
  return SURROGATE.test(text) ? [...text].slice(from, to).join("") : text.slice(from, to);
}

function substringBefore(text: string, mark: string): string {
  return text.slice(0, Math.max(text.indexOf(mark), 0));
}

function substringAfter(text: string, mark: string): string {
  const at = text.indexOf(mark);
  return at < 0 ? "" : text.slice(at + mark.length);
}

function normalizeSpace(text: string): string {
  const spaced = text.replace(/[ \t\r\n]{2,}|[\t\r\n]/g, " ");
  return spaced.slice(spaced.startsWith(" ") ? 1 : 0, spaced.endsWith(" ") ? -1 : undefined);
}

function translate([text, from, to]: readonly Run<string>[]): Run<string> {
  let latest = { from: "", to: "", table: new Map<string, string>() };
  return (view, node, position, size) => {
    const input = text(view, node, position, size);
    const old = from(view, node, position, size);
    const fresh = to(view, node, position, size);
    if (old !== latest.from || fresh !== latest.to) {
      const replacements = [...fresh];
      // Of two entries for one character, the first counts.
      const entries = [...old].map((char, i) => [char, replacements[i] ?? ""] as const).reverse();
      latest = { from: old, to: fresh, table: new Map(entries) };
    }
    let result = "";
    for (const char of input) result += latest.table.get(char) ?? char;
    return result;
  };
}

function concat(args: readonly Run<string>[]): Run<string> {
  return (view, node, position, size) => {
    let text = "";
    for (const arg of args) text += arg(view, node, position, size);
    return text;
  };
}

function sum({ parts }: NodeSet): number {
  let total = 0;
  for (const { view, nodes } of parts) {
    for (const node of nodes) total += parseNumber(view.stringValue(node));
  }
  return total;
}

function id([argument]: readonly Run<Value>[]): Run<NodeSet> {
  return (view, node, position, size) => {
    const value = argument(view, node, position, size);
    const { tree } = view;
    const root = rootOf(tree, view.rowOf(node));
    const rows = [];
    for (const text of typeof value === "object" ? value.strings : [toText(value)]) {
      for (const token of text.match(/[^ \t\r\n]+/g) ?? []) {
        const row = elementById(tree, token);
        if (row !== NO_NODE && rootOf(tree, row) === root) rows.push(row);
      }
    }
    return NodeSet.of(view, view.sort(rows));
  };
}

function languageAttribute({ tree }: View, element: number): number {
  let row = tree.firstAttribute(element);
  while (row !== NO_NODE && tree.name(row).qualified !== "xml:lang") row = tree.nexts[row];
  return row;
}

function lang([argument]: readonly Run<string>[], slot: number): Run<boolean> {
  const open = (view: View): Chain =>
    new Chain(
      view,
      (_, row) => view.parent(row),
      { accepts: (row) => languageAttribute(view, row) !== NO_NODE },
    );
  return (view, node, position, size) => {
    const element = ((view.slots[slot] ??= open(view)) as Chain).seek(view.rowOf(node));
    if (element === NO_NODE) return false;
    const language = view.tree.value(languageAttribute(view, element)).toLowerCase();
    const wanted = argument(view, node, position, size).toLowerCase();
    return language.startsWith(wanted) && (language[wanted.length] ?? "-") === "-";
  };
}

const getPosition: Run<number> = (_view, _node, position) => position;
const getSize: Run<number> = (_view, _node, _position, size) => size;

function not([operand]: readonly Run<boolean>[]): Run<boolean> {
  return (view, node, position, size) => !operand(view, node, position, size);
}

function library(): Record<string, CoreFunction> {
  const two = ["string", "string"] as const;
  return {
    "last": { returns: "number", parameters: [], uses: USES_SIZE, make: () => getSize },
    "position": { returns: "number", parameters: [], uses: USES_POSITION, make: () => getPosition },
    "count": conversion("number", "count"),
    "id": { returns: "node-set", parameters: ["any"], make: id },
    "local-name": ofName((name) => name.local),
    "namespace-uri": ofName((name) => name.namespace ?? ""),
    "name": ofName((name) => name.qualified),

    "string": conversion("string", "string", "context"),
    "concat": { returns: "string", parameters: two, last: "repeated", make: concat },
    "starts-with": pure("boolean", two, (text: string, part: string) => text.startsWith(part)),
    "contains": pure("boolean", two, (text: string, part: string) => text.includes(part)),
    "substring-before": pure("string", two, substringBefore),
    "substring-after": pure("string", two, substringAfter),
    "substring": pure("string", ["string", "number", "number"], substring, "optional"),
    "string-length": pure("number", ["string"], stringLength, "context"),
    "normalize-space": pure("string", ["string"], normalizeSpace, "context"),
    "translate": { returns: "string", parameters: [...two, "string"], make: translate },

    "boolean": conversion("boolean", "boolean"),
    "not": { returns: "boolean", parameters: ["boolean"], make: not },
    "true": pure("boolean", [], () => true),
    "false": pure("boolean", [], () => false),
    "lang": { returns: "boolean", parameters: ["string"], uses: USES_NODE, make: lang },

    "number": conversion("number", "number", "context"),
    "sum": pure("number", ["node-set"], sum),
    "floor": pure("number", ["number"], Math.floor),
    "ceiling": pure("number", ["number"], Math.ceil),
    "round": pure("number", ["number"], Math.round),
  };
}

let functions: Map<string, CoreFunction> | undefined;

export function coreFunction(name: string): CoreFunction | undefined {
  return (functions ??= new Map(Object.entries(library()))).get(name);
}
