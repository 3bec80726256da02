// From a syntax tree to closures.

import { rootOf } from "../_order.ts";
import { NO_NODE } from "../_rows.ts";
import {
  coreFunction,
  type Parameter,
  USES_NODE,
  USES_PARENT,
  USES_POSITION,
  USES_SIZE,
} from "./_functions.ts";
import { join } from "./_joins.ts";
import type { View } from "./_model.ts";
import { Path } from "./_paths.ts";
import { filterSet, overlap, type Predicate, type Window, windowOf } from "./_predicates.ts";
import { type Slots, Step } from "./_steps.ts";
import {
  type Arithmetic,
  type Comparison,
  type Expr,
  parseXPath,
  type QName,
  spell,
  xpathError,
} from "./_syntax.ts";
import {
  compareNode,
  compareNumbers,
  compareValues,
  MIRRORED,
  type NodeFilter,
  NodeSet,
  type Run,
  toBoolean,
  toNumber,
  toText,
  typeOf,
  type Value,
  type ValueType,
} from "./_values.ts";

type ExprOf<T extends Expr["type"]> = Expr & { type: T };

/** A compiled expression. The optional members are quicker ways to part of a node-set. */
export interface Compiled {
  readonly type: ValueType | "any";
  /** The `USES_` flags. With none, the value is the same throughout one tree. */
  readonly uses: number;
  readonly at: number;
  readonly run: Run<Value>;
  /** Gives a set that starts with the same node. */
  readonly first?: Run<NodeSet>;
  /** Makes a test of whether there is a node, or one that passes `wanted`. */
  readonly some?: (wanted?: NodeFilter) => Run<boolean>;
  /** Set for a location path. */
  readonly location?: { readonly path: Path; readonly absolute: boolean };
  /** Set for a condition on position alone. */
  readonly window?: Run<Window | null>;
  /** Set for `and`. */
  readonly conditions?: readonly Compiled[];
}

/** How many steps, of paths within predicates within paths, may be followed by recursion. */
const MAX_RECURSIVE_STEPS = 200;

const ARITHMETIC: Readonly<Record<Arithmetic, (a: number, b: number) => number>> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "div": (a, b) => a / b,
  "mod": (a, b) => a % b,
};

function usesOf(operands: readonly Compiled[]): number {
  return operands.reduce((uses, operand) => uses | operand.uses, 0);
}

function isCall(expr: Expr, name: string): boolean {
  return expr.type === "call" && spell(expr.name) === name;
}

function isFixed(expr: Expr): boolean {
  return expr.type === "literal" || expr.type === "variable";
}

function isPositional(uses: number): boolean {
  return (uses & (USES_POSITION | USES_SIZE)) !== 0;
}

/** `[position() = x]` is `[x]`. */
function onlyOf(expr: Expr): Predicate["only"] {
  const isExact = expr.type === "compare" && expr.operator === "=" && isCall(expr.left, "position");
  const index = isExact ? expr.right : expr;
  if (isCall(index, "last")) return "last";
  return index.type === "literal" && index.value === 1 ? "first" : undefined;
}

function chain<A, B>(run: Run<A>, convert: (value: A) => B): Run<B> {
  return (view, node, position, size) => convert(run(view, node, position, size));
}

function originOf(view: View, node: number, absolute: boolean): number {
  return absolute ? rootOf(view.tree, view.rowOf(node)) : node;
}

/** A compiled expression, and the names that an evaluation must bind for it. */
export class Program {
  readonly source: string;
  /** The first use of each prefix in a name test. */
  readonly prefixes: Map<string, QName> = new Map();
  /** In the order of `Bindings.variables`. */
  readonly variables: QName[] = [];
  /** In the order of `Bindings.functions`. */
  readonly functions: QName[] = [];
  /** The value. */
  readonly value: Run<Value>;
  readonly #top: Compiled;
  readonly #slots: Slots = { count: 0 };
  #exists: Run<boolean> | undefined;
  #inPredicates = 0;
  #openSteps = 0;

  constructor(source: string) {
    this.source = source;
    this.#top = this.#compile(parseXPath(source));
    this.value = this.#top.run;
  }

  /** The value, but of a node-set perhaps only the first node. */
  get first(): Run<Value> {
    return this.#top.first ?? this.value;
  }

  /** The value as a boolean. */
  get exists(): Run<boolean> {
    return this.#exists ??= this.#boolean(this.#top);
  }

  #compile(expr: Expr): Compiled {
    const compiled = this.#translate(expr);
    const { uses, run, first, some } = compiled;
    if (this.#inPredicates === 0 || isFixed(expr) || (uses & ~USES_PARENT) !== 0) return compiled;
    return {
      ...compiled,
      run: this.#remembered(run, uses),
      first: first && this.#remembered(first, uses),
      some: some && ((wanted) => this.#remembered(some(wanted), uses)),
      location: undefined,
    };
  }

  /** Works a value out once for each root, or for each parent if it depends on that. */
  #remembered<T>(run: Run<T>, uses: number): Run<T> {
    const slot = this.#slots.count++;
    return (view, node, position, size) => {
      const values = (view.slots[slot] ??= new Map()) as Map<number, T>;
      const key = (uses === USES_PARENT && view.parent(node)) || -originOf(view, node, true);
      let value = values.get(key);
      if (value === undefined) values.set(key, value = run(view, node, position, size));
      return value;
    };
  }

  #translate(expr: Expr): Compiled {
    const { at } = expr;
    switch (expr.type) {
      case "literal": {
        const { value } = expr;
        return { type: typeOf(value), uses: 0, at, run: () => value };
      }
      case "variable": {
        const known = this.variables.findIndex((name) => spell(name) === spell(expr.name));
        const index = known >= 0 ? known : this.variables.push(expr.name) - 1;
        return { type: "any", uses: 0, at, run: (view) => view.bindings.variables[index] };
      }
      case "negate": {
        const operand = this.#compile(expr.operand);
        const run = chain(this.#number(operand), (number) => -number);
        return { type: "number", uses: operand.uses, at, run };
      }
      case "arithmetic": {
        const operands = [this.#compile(expr.left), this.#compile(expr.right)];
        const [left, right] = operands.map((operand) => this.#number(operand));
        const apply = ARITHMETIC[expr.operator];
        const run: Run<number> = (view, node, position, size) =>
          apply(left(view, node, position, size), right(view, node, position, size));
        return { type: "number", uses: usesOf(operands), at, run };
      }
      case "or":
      case "and":
        return this.#logical(expr.type, expr.operands.map((operand) => this.#compile(operand)), at);
      case "compare":
        return isFixed(expr.left) || isCall(expr.right, "position")
          ? this.#compare(MIRRORED[expr.operator], expr.right, expr.left, at)
          : this.#compare(expr.operator, expr.left, expr.right, at);
      case "union":
        return this.#union(expr.operands.map((operand) => this.#compile(operand)), at);
      case "call":
        return this.#call(expr);
      case "filter":
        return this.#filter(expr);
      case "path":
        return this.#path(expr);
    }
  }

  #logical(operator: "or" | "and", operands: readonly Compiled[], at: number): Compiled {
    const run = until(operator === "or", operands.map((operand) => this.#boolean(operand)));
    const result = { type: "boolean", uses: usesOf(operands), at, run } as const;
    if (operator === "or") return result;
    const windows = operands.flatMap(({ window }) => window ?? []);
    return windows.length === operands.length
      ? { ...result, window: overlap(windows) }
      : { ...result, conditions: operands };
  }

  #boolean({ type, run, some }: Compiled): Run<boolean> {
    return type === "boolean" ? run as Run<boolean> : some?.() ?? chain(run, toBoolean);
  }

  #number(compiled: Compiled): Run<number> {
    const { type, run } = compiled;
    if (type === "number") return run as Run<number>;
    return chain(type === "node-set" ? this.#string(compiled) : run, toNumber);
  }

  #string({ type, run, first, location }: Compiled): Run<string> {
    if (type === "string") return run as Run<string>;
    if (location === undefined) return chain(first ?? run, toText);
    const { path, absolute } = location;
    return (view, node) => {
      const found = path.first(view, originOf(view, node, absolute));
      return found === NO_NODE ? "" : view.stringValue(found);
    };
  }

  #nodeSet({ type, run, at }: Compiled): Run<NodeSet> {
    if (type === "node-set") return run as Run<NodeSet>;
    const refuse = (type: ValueType): never => {
      throw xpathError(this.source, at, "xpath-type", `expected a node-set, not a ${type}`);
    };
    if (type !== "any") refuse(type);
    return chain(run, (value) => typeof value === "object" ? value : refuse(typeOf(value)));
  }

  #count(compiled: Compiled): Run<number> {
    if (compiled.location === undefined) return chain(this.#nodeSet(compiled), (set) => set.size);
    const { path, absolute } = compiled.location;
    return (view, node) => path.count(view, originOf(view, node, absolute));
  }

  #argument(compiled: Compiled, parameter: Parameter): Run<Value> {
    switch (parameter) {
      case "boolean":
        return this.#boolean(compiled);
      case "number":
        return this.#number(compiled);
      case "string":
        return this.#string(compiled);
      case "node-set":
        return this.#nodeSet(compiled);
      case "first":
        return compiled.first ?? this.#nodeSet(compiled);
      case "count":
        return this.#count(compiled);
      case "any":
        return compiled.run;
    }
  }

  #call({ name, args, at }: ExprOf<"call">): Compiled {
    const operands = args.map((arg) => this.#compile(arg));
    const core = coreFunction(spell(name));
    if (core === undefined) {
      const index = this.functions.push(name) - 1;
      const run: Run<Value> = (view, node, position, size) =>
        view.bindings.functions[index](operands.map(({ run }) => run(view, node, position, size)));
      return { type: "any", uses: USES_NODE | usesOf(operands), at, run };
    }
    const { parameters, last } = core;
    const most = last === "repeated" ? Infinity : parameters.length;
    const least = parameters.length - (last === "optional" || last === "context" ? 1 : 0);
    if (args.length < least || args.length > most) {
      const range = least === most ? least : `${least} or ${most === Infinity ? "more" : most}`;
      const cause = `${name.local}() takes ${range} argument${range === 1 ? "" : "s"}`;
      throw xpathError(this.source, at, "xpath-argument-count", `${cause}, not ${args.length}`);
    }
    if (last === "context" && args.length === 0) {
      operands.push(this.#path({ type: "path", from: "context", steps: [], at }));
    }
    const converted = operands.map((operand, i) =>
      this.#argument(operand, parameters[Math.min(i, parameters.length - 1)])
    );
    const run = core.make(converted as Run<never>[], this.#slots.count++);
    return { type: core.returns, uses: (core.uses ?? 0) | usesOf(operands), at, run };
  }

  #compare(operator: Comparison, leftExpr: Expr, rightExpr: Expr, at: number): Compiled {
    const operands = [this.#compile(leftExpr), this.#compile(rightExpr)];
    const [{ run: left, some }, { run: right }] = operands;
    const isOfPosition = isCall(leftExpr, "position") && (operands[1].uses & ~USES_SIZE) === 0;
    const window: Compiled["window"] = isOfPosition
      ? (view, node, _, size) => windowOf(operator, right(view, node, 0, size), size)
      : undefined;
    const result = { type: "boolean", uses: usesOf(operands), at, window } as const;
    if (operands.every(({ type }) => type === "number")) {
      const [a, b] = [left, right] as Run<number>[];
      const run: Run<boolean> = (view, node, position, size) =>
        compareNumbers(operator, a(view, node, position, size), b(view, node, position, size));
      return { ...result, run };
    }
    const general: Run<boolean> = (view, node, position, size) =>
      compareValues(operator, left(view, node, position, size), right(view, node, position, size));
    if (some === undefined || !isFixed(rightExpr)) {
      // In a predicate only relative paths have a location.
      const joined = (other: Run<Value>, { location }: Compiled): Run<boolean> | undefined =>
        location && join(other, location.path, this.#slots);
      const isJoin = operator === "=" && this.#inPredicates > 0;
      const run = isJoin ? joined(left, operands[1]) ?? joined(right, operands[0]) : undefined;
      return { ...result, run: run ?? general };
    }
    // Against a fixed string or number, the search ends at the first node that compares true.
    if (rightExpr.type === "literal") {
      const { value } = rightExpr;
      return { ...result, run: some((view, node) => compareNode(operator, view, node, value)) };
    }
    const search = some((view, node) =>
      compareNode(operator, view, node, right(view, node, 0, 0) as string | number)
    );
    const run: Run<boolean> = (view, node, position, size) => {
      const type = typeof right(view, node, 0, 0);
      return (type === "string" || type === "number" ? search : general)(
        view,
        node,
        position,
        size,
      );
    };
    return { ...result, run };
  }

  #union(operands: readonly Compiled[], at: number): Compiled {
    const merge = (runs: readonly Run<NodeSet>[]): Run<NodeSet> => (view, node, position, size) =>
      NodeSet.union(runs.flatMap((run) => run(view, node, position, size).parts));
    const runs = operands.map((operand) => this.#nodeSet(operand));
    const someOf = (i: number, wanted?: NodeFilter): Run<boolean> =>
      operands[i].some?.(wanted) ?? chain(runs[i], (set) => set.some(wanted ?? (() => true)));
    return {
      type: "node-set",
      uses: usesOf(operands),
      at,
      run: merge(runs),
      first: merge(operands.map(({ first }, i) => first ?? runs[i])),
      some: (wanted) => until(true, operands.map((_, i) => someOf(i, wanted))),
    };
  }

  /** One predicate, or two for `[position() < 3 and x]`, which is `[position() < 3][x]`. */
  #predicates(expr: Expr): Predicate[] {
    const calls = this.functions.length;
    this.#inPredicates++;
    const compiled = this.#compile(expr);
    this.#inPredicates--;
    const { conditions = [], at } = compiled;
    const counting = conditions.filter(({ window }) => window !== undefined);
    const others = conditions.filter(({ window }) => window === undefined);
    const parts = counting.length > 0 && !isPositional(usesOf(others))
      ? [this.#logical("and", counting, at), this.#logical("and", others, at)]
      : [compiled];
    const known = { callsOut: this.functions.length > calls, only: onlyOf(expr) };
    return parts.map((part) => ({ ...this.#predicate(part), ...known }));
  }

  #predicate(compiled: Compiled): Predicate {
    const { type, run, uses } = compiled;
    const ignoresSize = (uses & USES_SIZE) === 0;
    if (type !== "number" && type !== "any") {
      const { window } = compiled;
      const holds = this.#boolean(compiled);
      return { holds, positional: isPositional(uses), window, ignoresSize };
    }
    const holds: Run<boolean> = (view, node, position, size) => {
      const value = run(view, node, position, size);
      return typeof value === "number" ? value === position : toBoolean(value);
    };
    if ((uses & ~USES_SIZE) !== 0) return { holds, positional: true };
    const window: Run<Window | null> = (view, node, _, size) => {
      const value = run(view, node, 0, size);
      return typeof value === "number" ? windowOf("=", value, size) : null;
    };
    return { holds, positional: true, window, ignoresSize };
  }

  #filter({ primary, predicates: exprs, at }: ExprOf<"filter">): Compiled {
    let compiled = this.#compile(primary);
    const predicates = exprs.flatMap((expr) => this.#predicates(expr));
    const { uses, location } = compiled;
    if (location !== undefined && location.path.steps.length > 0) {
      const split = predicates.findIndex(({ positional }) => positional);
      const path = location.path.filtered(predicates.splice(0, split < 0 ? Infinity : split));
      compiled = locationPath(path, location.absolute, uses, at);
      if (predicates.length === 0) return compiled;
    }
    const source = this.#argument(
      compiled,
      predicates[0].only === "first" ? "first" : "node-set",
    );
    const run: Run<NodeSet> = (view, node, position, size) => {
      let set = source(view, node, position, size) as NodeSet;
      for (const predicate of predicates) set = filterSet(set, predicate);
      return set;
    };
    return { type: "node-set", uses, at, run };
  }

  #path({ from, steps: written, at }: ExprOf<"path">): Compiled {
    const start = typeof from === "string" ? null : this.#compile(from);
    this.#openSteps += written.length;
    const steps = written.map(({ axis, test, predicates }) => {
      if (test.type === "name" && test.prefix !== null && !this.prefixes.has(test.prefix)) {
        this.prefixes.set(test.prefix, test);
      }
      return new Step(
        axis,
        test,
        predicates.flatMap((expr) => this.#predicates(expr)),
        this.#slots,
      );
    });
    const path = new Path(steps, this.#openSteps <= MAX_RECURSIVE_STEPS);
    this.#openSteps -= written.length;
    if (start !== null) {
      const run = chain(
        this.#nodeSet(start),
        (set) => set.transform((view, nodes) => path.select(view, nodes)),
      );
      return { type: "node-set", uses: start.uses, at, run };
    }
    if (from === "root") return locationPath(path, true, 0, at);
    // Siblings share the value of `../x`, which is worth keeping if it takes a search.
    const isShared = path.steps[0]?.axisName === "parent" &&
      path.steps.some(({ axisName }) => axisName !== "parent" && axisName !== "attribute");
    return locationPath(path, false, isShared ? USES_PARENT : USES_NODE, at);
  }
}

/** Runs tests until one gives `decisive`, which is then the answer. */
function until(decisive: boolean, tests: readonly Run<boolean>[]): Run<boolean> {
  return (view, node, position, size) => {
    for (let i = 0; i < tests.length; i++) {
      if (tests[i](view, node, position, size) === decisive) return decisive;
    }
    return !decisive;
  };
}

function locationPath(path: Path, absolute: boolean, uses: number, at: number): Compiled {
  return {
    type: "node-set",
    uses,
    at,
    run: (view, node) => NodeSet.of(view, path.select(view, [originOf(view, node, absolute)])),
    first: (view, node) => {
      const found = path.first(view, originOf(view, node, absolute));
      return NodeSet.of(view, found === NO_NODE ? [] : [found]);
    },
    some: (wanted) => {
      const leads = path.leadsTo(wanted);
      return absolute ? (view, node) => leads(view, originOf(view, node, true)) : leads;
    },
    location: { path, absolute },
  };
}
