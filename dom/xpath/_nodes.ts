// XPath on node objects: the options, compiled expressions, and what `find` and its kin call.

import { isNode, namespaceNodeAt, nodeAt, rowOf, treeOf } from "../_handles.ts";
import { defaultNamespaceOf } from "../_names.ts";
import { NAMESPACE_NODE, NO_NODE } from "../_rows.ts";
import { withRowsHeld } from "../_sweep.ts";
import type { Node } from "../node/_node.ts";
import { nodeOfRow, type View } from "./_model.ts";
import { Bindings, type BoundFunction, type Environment, own, Program } from "./_rows_api.ts";
import { type QName, spell, xpathError } from "./_syntax.ts";
import { NodeSet, type Run, toText, typeOf, type Value } from "./_values.ts";

/** The value of an expression. A node-set is an array in document order. */
export type XPathValue = string | number | boolean | Node[];

/** What a variable may hold and a function may return. Nodes may be of any document. */
export type XPathInput = string | number | boolean | Node | Iterable<Node>;

/**
 * A function for expressions to call. It gets each argument as an {@linkcode XPathValue}, and must
 * not change the nodes being queried.
 */
export type XPathFunction = {
  /** As a method, so that a function may declare the types that it expects. */
  call(...args: XPathValue[]): XPathInput;
}["call"];

/** What the names in an expression stand for. */
export interface XPathOptions {
  /**
   * Namespaces by prefix. Any other prefix means what it does at the context node, or for a
   * document at its root element. That of `""` is the `defaultNamespace`, unless that is given.
   */
  namespaces?: Readonly<Record<string, string>>;
  /** The namespace of element names that have no prefix, or `"*"` for any. XPath says none. */
  defaultNamespace?: string | null;
  /** Variables by name. A name with a prefix may be given as `p:name` or `{namespace}name`. */
  variables?: Readonly<Record<string, XPathInput>>;
  /** More functions, named as variables are. They do not replace those of XPath. */
  functions?: Readonly<Record<string, XPathFunction>>;
}

/** An expression that has been read once, to use on any node of any document. */
export interface XPathExpression {
  /** The expression as written. */
  readonly source: string;
  /** Gives the value, of whichever type. `options` add to those it was compiled with. */
  evaluate(node: Node, options?: XPathOptions): XPathValue;
}

/** What to work out: see the members of `Program`. */
export type Goal = "value" | "first" | "exists";

const CACHED_PROGRAMS = 256;
const LONGEST_CACHED = 2000;
const NO_OPTIONS: XPathOptions = {};

let programs: Map<string, Program> | undefined;

/** Compiles an expression, unless it is among the latest. */
export function programOf(source: string): Program {
  let program = (programs ??= new Map()).get(source);
  if (program !== undefined) return program;
  program = new Program(source);
  if (source.length <= LONGEST_CACHED) programs.set(source, program);
  if (programs.size > CACHED_PROGRAMS) programs.delete(programs.keys().next().value!);
  return program;
}

function numberOf(view: View, node: Node): number {
  if (node.nodeType !== NAMESPACE_NODE) return nodeOfRow(view.tree, rowOf(node));
  let found = view.firstNamespaceNode(rowOf(node));
  while (found !== NO_NODE && view.namespaceNode(found).prefix !== (node.prefix ?? "")) {
    found = view.nextNamespaceNode(found);
  }
  if (found !== NO_NODE) return found;
  throw new DOMException("The namespace node is no longer in scope", "InvalidStateError");
}

function objectOf(view: View, node: number): Node {
  if (node > 0) return nodeAt(view.tree, node);
  const { element, prefix, uri } = view.namespaceNode(node);
  return namespaceNodeAt(view.tree, element, prefix, uri);
}

export function nodesOf({ parts }: NodeSet): Node[] {
  const objects = [];
  for (const { view, nodes } of parts) for (const node of nodes) objects.push(objectOf(view, node));
  return objects;
}

export function firstNodeOf({ parts }: NodeSet): Node | null {
  return parts.length === 0 ? null : objectOf(parts[0].view, parts[0].nodes[0]);
}

function exported(value: Value): XPathValue {
  return typeof value === "object" ? nodesOf(value) : value;
}

/** Makes a value from a user's, or gives nothing if XPath has no such type. */
function imported(input: unknown, bindings: Bindings): Value | undefined {
  if (typeof input === "string" || typeof input === "number" || typeof input === "boolean") {
    return input;
  }
  if (typeof input !== "object" || input === null) return undefined;
  const nodes = isNode(input) || !(Symbol.iterator in input) ? [input] : [...input as unknown[]];
  if (!nodes.every(isNode)) return undefined;
  return NodeSet.union(nodes.map((node) => {
    const view = bindings.viewOf(treeOf(node));
    return { view, nodes: [numberOf(view, node)] };
  }));
}

/** Calls a user's function, which may make new nodes while the evaluation holds row numbers. */
function callOut(call: XPathFunction, args: readonly Value[], bindings: Bindings): XPathInput {
  const views = [...bindings.views];
  const nameCounts = views.map(({ tree }) => tree.info.names.all.length);
  for (const { tree } of views) tree.info.holds++;
  try {
    return call(...args.map(exported));
  } finally {
    views.forEach((view, i) => {
      view.tree.info.holds--;
      // A step may already have looked in vain for one of the new names.
      if (view.tree.info.names.all.length !== nameCounts[i]) view.slots = [];
    });
  }
}

/** The options of one call, in front of those that its expression was compiled with. */
class OptionsEnvironment implements Environment {
  readonly inScope = true;
  readonly defaultNamespace: string | null | undefined;
  readonly #source: string;
  readonly #given: XPathOptions;
  readonly #compiled: XPathOptions;

  constructor(source: string, given: XPathOptions, compiled: XPathOptions) {
    const namespace = defaultNamespaceOf(given);
    this.defaultNamespace = namespace === undefined ? defaultNamespaceOf(compiled) : namespace;
    this.#source = source;
    this.#given = given;
    this.#compiled = compiled;
  }

  namespace(prefix: string): string | undefined {
    return own(this.#given.namespaces, prefix) ?? own(this.#compiled.namespaces, prefix);
  }

  variable(name: QName, bindings: Bindings): Value | undefined {
    const input = lookUp(this.#given.variables, name, bindings) ??
      lookUp(this.#compiled.variables, name, bindings);
    if (input === undefined) return undefined;
    return imported(input, bindings) ?? this.#refuse(name, `$${spell(name)} must be`);
  }

  function(name: QName, bindings: Bindings): BoundFunction | undefined {
    const call = lookUp(this.#given.functions, name, bindings) ??
      lookUp(this.#compiled.functions, name, bindings);
    if (typeof call !== "function") return undefined;
    return (args) =>
      imported(callOut(call, args, bindings), bindings) ??
        this.#refuse(name, `${spell(name)}() must return`);
  }

  #refuse(name: QName, subject: string): never {
    const cause = `${subject} a string, a number, a boolean, a node or a list of nodes`;
    throw xpathError(this.#source, name.at, "xpath-type", cause);
  }
}

function lookUp<T>(
  record: Readonly<Record<string, T>> | undefined,
  name: QName,
  bindings: Bindings,
): T | undefined {
  const found = own(record, spell(name));
  if (found !== undefined || record === undefined || name.prefix === null) return found;
  const namespace = bindings.namespaceOf(name.prefix);
  return namespace === undefined ? undefined : own(record, `{${namespace}}${name.local}`);
}

function checkContext(node: Node): void {
  if (!isNode(node)) throw new TypeError("The context of an XPath expression must be a node");
}

/** Runs a program with a node as the context. */
export function runAt(node: Node, program: Program, goal: Goal, environment: Environment): Value {
  checkContext(node);
  const view = new Bindings(program, treeOf(node), rowOf(node), environment).views[0];
  const run: Run<Value> = program[goal];
  return run(view, numberOf(view, node), 1, 1);
}

export class CompiledXPath implements XPathExpression {
  readonly source: string;
  readonly #program: Program;
  readonly #options: XPathOptions;

  constructor(source: string, options: XPathOptions = NO_OPTIONS) {
    this.source = source;
    this.#program = programOf(source);
    this.#options = options;
  }

  evaluate(node: Node, options?: XPathOptions): XPathValue {
    checkContext(node);
    return withRowsHeld(node, () => exported(this.run(node, "value", options)));
  }

  run(node: Node, goal: Goal, options: XPathOptions = NO_OPTIONS): Value {
    const environment = new OptionsEnvironment(this.source, options, this.#options);
    return runAt(node, this.#program, goal, environment);
  }

  toString(): string {
    return this.source;
  }
}

type XPath = string | XPathExpression;

function compiled(xpath: XPath): CompiledXPath {
  return xpath instanceof CompiledXPath ? xpath : new CompiledXPath(xpath as string);
}

function select(node: Node, xpath: XPath, goal: Goal, options?: XPathOptions): NodeSet {
  const expression = compiled(xpath);
  const value = expression.run(node, goal, options);
  if (typeof value === "object") return value;
  const cause = `it gives a ${typeOf(value)}, not nodes: use "findValue" for that`;
  throw xpathError(expression.source, 0, "xpath-type", cause);
}

/** The nodes that an expression selects, in document order. */
export function findNodes(node: Node, xpath: XPath, options?: XPathOptions): Node[] {
  return nodesOf(select(node, xpath, "value", options));
}

/** The first node that an expression selects. */
export function findOne(node: Node, xpath: XPath, options?: XPathOptions): Node | null {
  return firstNodeOf(select(node, xpath, "first", options));
}

/** The value of an expression, as XPath's `string()` gives it. */
export function findValue(node: Node, xpath: XPath, options?: XPathOptions): string {
  return toText(compiled(xpath).run(node, "first", options));
}

/** The value of an expression, as XPath's `boolean()` gives it. */
export function exists(node: Node, xpath: XPath, options?: XPathOptions): boolean {
  return compiled(xpath).run(node, "exists", options) as boolean;
}
