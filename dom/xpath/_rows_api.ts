// XPath on rows. Nothing here, or below, loads the node classes.

import { defaultNamespaceOf, XML_NAMESPACE } from "../_names.ts";
import { DOCUMENT, ELEMENT, NO_NODE } from "../_rows.ts";
import type { Tree } from "../_tree.ts";
import { Program } from "./_compile.ts";
import { type NamespaceNode, nodeOfRow, rowsOfNode, View } from "./_model.ts";
import { type QName, spell, xpathError } from "./_syntax.ts";
import type { Value } from "./_values.ts";

export { Program };

export type BoundFunction = (args: Value[]) => Value;

/** What the names in an expression stand for. Each lookup gives nothing for an unknown name. */
export interface Environment {
  namespace(prefix: string): string | null | undefined;
  /** Whether a prefix that `namespace` does not know means what it does at the context node. */
  readonly inScope: boolean;
  readonly defaultNamespace?: string | null;
  variable?(name: QName, bindings: Bindings): Value | undefined;
  function?(name: QName, bindings: Bindings): BoundFunction | undefined;
}

/** One evaluation: the values of the program's names, and the trees that it has met. */
export class Bindings {
  readonly namespaces: Map<string, string> = new Map();
  readonly defaultNamespace: string | null;
  readonly variables: Value[] = [];
  readonly functions: BoundFunction[] = [];
  /** The first is that of the context node. */
  readonly views: View[];
  readonly #environment: Environment;
  readonly #row: number;

  /** Binds every name now, so that a missing one is an error whatever the document holds. */
  constructor(program: Program, tree: Tree, row: number, environment: Environment) {
    this.views = [new View(tree, this)];
    this.defaultNamespace = environment.defaultNamespace || null;
    this.#environment = environment;
    this.#row = row;
    const missing = (name: QName, code: string, cause: string): never => {
      throw xpathError(program.source, name.at, code, cause);
    };
    for (const [prefix, name] of program.prefixes) {
      const namespace = this.namespaceOf(prefix) ??
        missing(name, "xpath-undefined-prefix", `the prefix "${prefix}" is bound to no namespace`);
      this.namespaces.set(prefix, namespace);
    }
    for (const name of program.variables) {
      this.variables.push(
        environment.variable?.(name, this) ??
          missing(name, "xpath-undefined-variable", `the variable $${spell(name)} has no value`),
      );
    }
    for (const name of program.functions) {
      this.functions.push(
        environment.function?.(name, this) ??
          missing(name, "xpath-unknown-function", `XPath 1.0 has no function ${spell(name)}()`),
      );
    }
  }

  namespaceOf(prefix: string): string | undefined {
    if (prefix === "xml") return XML_NAMESPACE;
    const given = this.#environment.namespace(prefix);
    if (given || !this.#environment.inScope) return given || undefined;
    const [view] = this.views;
    const { tree } = view;
    let row = this.#row;
    if (tree.kinds[row] === DOCUMENT) {
      row = tree.firstChild(row);
      while (row !== NO_NODE && tree.kinds[row] !== ELEMENT) row = tree.nextSibling(row);
    }
    return view.inScope(row).get(prefix);
  }

  viewOf(tree: Tree): View {
    let view = this.views.find((view) => view.tree === tree);
    if (view === undefined) this.views.push(view = new View(tree, this));
    return view;
  }
}

/** The value of a record's own property. */
export function own<T>(
  record: Readonly<Record<string, T>> | undefined,
  key: string,
): T | undefined {
  return record !== undefined && Object.hasOwn(record, key) ? record[key] : undefined;
}

export interface RowOptions {
  /** Other prefixes mean what they do at the context row, or at the root element of a document. */
  namespaces?: Readonly<Record<string, string>>;
  /** The namespace of element names that have no prefix. */
  defaultNamespace?: string | null;
  variables?: Readonly<Record<string, string | number | boolean>>;
}

/** A node-set of one tree. */
export interface RowSet {
  /** In document order. A negative number is no row, but a namespace node. */
  readonly rows: readonly number[];
  /** The element, prefix and URI that a negative number stands for. */
  namespaceNode(row: number): NamespaceNode;
  /** The text and CDATA rows of a text node, which may be several. Of any other row, just itself. */
  pieces(row: number): number[];
  stringValue(row: number): string;
}

/** Evaluates an expression with a row as the context node. A fault in it is an `XmlError`. */
export function evaluateRows(
  tree: Tree,
  row: number,
  expression: string | Program,
  options: RowOptions = {},
): number | string | boolean | RowSet {
  const program = typeof expression === "string" ? new Program(expression) : expression;
  const [view] = new Bindings(program, tree, row, {
    namespace: (prefix) => own(options.namespaces, prefix),
    inScope: true,
    defaultNamespace: defaultNamespaceOf(options),
    variable: (name) => own(options.variables, spell(name)),
  }).views;
  const value = program.value(view, nodeOfRow(tree, row), 1, 1);
  if (typeof value !== "object") return value;
  return {
    rows: value.parts[0]?.nodes ?? [],
    namespaceNode: (row) => view.namespaceNode(row),
    pieces: (row) => rowsOfNode(tree, row),
    stringValue: (row) => view.stringValue(row),
  };
}
