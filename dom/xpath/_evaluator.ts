// The interface that browsers have: `document.evaluate` and its kin (DOM Standard §8).

import { treeOf } from "../_handles.ts";
import type { Node } from "../node/_node.ts";
import { firstNodeOf, type Goal, nodesOf, programOf, runAt } from "./_nodes.ts";
import type { Environment } from "./_rows_api.ts";
import { toBoolean, toNumber, toText, typeOf, type Value } from "./_values.ts";

/** Gives the namespace of a prefix: a function, or an object such as a node. */
export type XPathNSResolver =
  | ((prefix: string) => string | null | undefined)
  | {
    /** The namespace of a prefix. */
    lookupNamespaceURI(prefix: string): string | null | undefined;
  };

/** What `document.createExpression` gives. */
export interface DomXPathExpression {
  /** Like `document.evaluate`. */
  evaluate(contextNode: Node, type?: number, result?: XPathResult | null): XPathResult;
}

const ANY = 0;
const NUMBER = 1;
const STRING = 2;
const BOOLEAN = 3;
const UNORDERED_ITERATOR = 4;
const ORDERED_ITERATOR = 5;
const UNORDERED_SNAPSHOT = 6;
const ORDERED_SNAPSHOT = 7;
const ANY_NODE = 8;
const FIRST_NODE = 9;

const NATURAL_TYPES = {
  "number": NUMBER,
  "string": STRING,
  "boolean": BOOLEAN,
  "node-set": UNORDERED_ITERATOR,
} as const;

/**
 * What `document.evaluate` gives. Nodes always come in document order.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { XPathResult } from "@tagwire/tagwire/dom/xpath";
 * import { parse } from "@tagwire/tagwire/xml/parse";
 *
 * const document = parse("<list><item/><item/></list>");
 * const result = document.evaluate("count(//item)", document, null, XPathResult.NUMBER_TYPE);
 * assert.equal(result.numberValue, 2);
 * ```
 */
export class XPathResult {
  /** Asks for whichever type the expression has. */
  static readonly ANY_TYPE = 0;
  /** Asks for {@linkcode XPathResult.numberValue}. */
  static readonly NUMBER_TYPE = 1;
  /** Asks for {@linkcode XPathResult.stringValue}. */
  static readonly STRING_TYPE = 2;
  /** Asks for {@linkcode XPathResult.booleanValue}. */
  static readonly BOOLEAN_TYPE = 3;
  /** Asks for {@linkcode XPathResult.iterateNext}. */
  static readonly UNORDERED_NODE_ITERATOR_TYPE = 4;
  /** Asks for {@linkcode XPathResult.iterateNext}. */
  static readonly ORDERED_NODE_ITERATOR_TYPE = 5;
  /** Asks for {@linkcode XPathResult.snapshotItem}. */
  static readonly UNORDERED_NODE_SNAPSHOT_TYPE = 6;
  /** Asks for {@linkcode XPathResult.snapshotItem}. */
  static readonly ORDERED_NODE_SNAPSHOT_TYPE = 7;
  /** Asks for {@linkcode XPathResult.singleNodeValue}. */
  static readonly ANY_UNORDERED_NODE_TYPE = 8;
  /** Asks for {@linkcode XPathResult.singleNodeValue}. */
  static readonly FIRST_ORDERED_NODE_TYPE = 9;

  /** Which of the types this is. It is never `ANY_TYPE`. */
  readonly resultType: number;
  readonly #content: unknown;
  readonly #hasChanged: () => boolean;
  #next = 0;

  /** @internal */
  constructor(type: number, content: unknown, hasChanged: () => boolean) {
    this.resultType = type;
    this.#content = content;
    this.#hasChanged = hasChanged;
  }

  #read(member: string, ...types: number[]): unknown {
    if (types.includes(this.resultType)) return this.#content;
    const wanted = types.join(" or ");
    throw new TypeError(`"${member}" needs a result of type ${wanted}, not ${this.resultType}`);
  }

  /** The number. */
  get numberValue(): number {
    return this.#read("numberValue", NUMBER) as number;
  }

  /** The string. */
  get stringValue(): string {
    return this.#read("stringValue", STRING) as string;
  }

  /** The boolean. */
  get booleanValue(): boolean {
    return this.#read("booleanValue", BOOLEAN) as boolean;
  }

  /** The first node, if any. */
  get singleNodeValue(): Node | null {
    return this.#read("singleNodeValue", ANY_NODE, FIRST_NODE) as Node | null;
  }

  /** How many nodes a snapshot has. */
  get snapshotLength(): number {
    return (this.#read("snapshotLength", UNORDERED_SNAPSHOT, ORDERED_SNAPSHOT) as Node[]).length;
  }

  /** A node of a snapshot, from 0. */
  snapshotItem(index: number): Node | null {
    const nodes = this.#read("snapshotItem", UNORDERED_SNAPSHOT, ORDERED_SNAPSHOT) as Node[];
    return nodes[index >>> 0] ?? null;
  }

  /** Whether this is an iterator, and nodes have been added, removed or renamed since it was made. */
  get invalidIteratorState(): boolean {
    const type = this.resultType;
    return (type === UNORDERED_ITERATOR || type === ORDERED_ITERATOR) && this.#hasChanged();
  }

  /** The next node of an iterator, or null after the last. */
  iterateNext(): Node | null {
    const nodes = this.#read("iterateNext", UNORDERED_ITERATOR, ORDERED_ITERATOR) as Node[];
    if (!this.#hasChanged()) return nodes[this.#next++] ?? null;
    const message = "The document has changed since it was queried: ask for a snapshot to edit it";
    throw new DOMException(message, "InvalidStateError");
  }
}

function goalOf(type: number): Goal {
  if (!Number.isInteger(type) || type < ANY || type > FIRST_NODE) {
    throw new DOMException(`There is no XPath result type ${type}`, "NotSupportedError");
  }
  if (type === BOOLEAN) return "exists";
  return type === NUMBER || type === STRING || type >= ANY_NODE ? "first" : "value";
}

function contentOf(value: Value, type: number): number | string | boolean | Node | Node[] | null {
  if (type === NUMBER) return toNumber(value);
  if (type === STRING) return toText(value);
  if (type === BOOLEAN) return toBoolean(value);
  if (typeof value === "object") return type >= ANY_NODE ? firstNodeOf(value) : nodesOf(value);
  throw new TypeError(`Cannot give nodes: the XPath expression gives a ${typeOf(value)}`);
}

/** Compiles an expression whose prefixes `resolver` alone binds. */
export function createExpression(
  expression: string,
  resolver: XPathNSResolver | null = null,
): DomXPathExpression {
  const program = programOf(expression);
  const namespaces = new Map<string, string | null | undefined>();
  for (const prefix of program.prefixes.keys()) {
    const isFunction = typeof resolver === "function";
    namespaces.set(prefix, isFunction ? resolver(prefix) : resolver?.lookupNamespaceURI(prefix));
  }
  const environment: Environment = {
    namespace: (prefix) => namespaces.get(prefix),
    inScope: false,
  };
  return {
    evaluate(contextNode: Node, wanted: number = ANY): XPathResult {
      const value = runAt(contextNode, program, goalOf(wanted ?? ANY), environment);
      const type = wanted || NATURAL_TYPES[typeOf(value)];
      const tree = treeOf(contextNode);
      const { version } = tree;
      return new XPathResult(type, contentOf(value, type), () => tree.version !== version);
    },
  };
}
