// The predicates that a start tag can decide: on its attributes and on its position.

import { XMLNS_NAMESPACE } from "../../dom/_names.ts";
import { type Comparison, type Expr, type NodeTest, spell } from "../../dom/xpath/_syntax.ts";
import type { SaxAttribute } from "../sax/_handler.ts";

/** An XPath value. A node-set is the values of its attributes. */
type Value = string | number | boolean | string[];
type Evaluate = (attributes: readonly SaxAttribute[], position: number) => Value;

/** Tells whether an element passes, given its position among those that passed so far. */
export type Predicate = (attributes: readonly SaxAttribute[], position: number) => boolean;

/** What compiling a predicate needs from the pattern around it. */
export interface PatternContext {
  nameTest(
    test: NodeTest,
    at: number,
    ofAttribute: boolean,
  ): (namespace: string | null, local: string) => boolean;
  refuse(at: number, what: string): never;
}

function text(value: Value): string {
  return Array.isArray(value) ? value[0] ?? "" : String(value);
}

function number(value: Value): number {
  if (typeof value === "number" || typeof value === "boolean") return Number(value);
  return /^[ \t\r\n]*-?(\d+(\.\d*)?|\.\d+)[ \t\r\n]*$/.test(text(value))
    ? Number(text(value))
    : NaN;
}

function truth(value: Value): boolean {
  return Array.isArray(value) ? value.length > 0 : Boolean(value);
}

/** XPath 1.0 §3.4. */
function compare(operator: Comparison, left: Value, right: Value): boolean {
  if (Array.isArray(left)) {
    if (typeof right === "boolean") return compare(operator, truth(left), right);
    return left.some((item) => compare(operator, item, right));
  }
  if (Array.isArray(right)) {
    if (typeof left === "boolean") return compare(operator, left, truth(right));
    return right.some((item) => compare(operator, left, item));
  }
  if (operator === "=" || operator === "!=") {
    const types = [typeof left, typeof right];
    const convert = types.includes("boolean") ? truth : types.includes("number") ? number : text;
    return (convert(left) === convert(right)) === (operator === "=");
  }
  const [a, b] = [number(left), number(right)];
  return operator === "<" ? a < b : operator === "<=" ? a <= b : operator === ">" ? a > b : a >= b;
}

const ARITHMETIC = {
  "+": (a: number, b: number): number => a + b,
  "-": (a: number, b: number): number => a - b,
  "*": (a: number, b: number): number => a * b,
  div: (a: number, b: number): number => a / b,
  mod: (a: number, b: number): number => a % b,
};

/** Each function takes as many arguments as it names. */
const FUNCTIONS: Readonly<Record<string, (...args: Value[]) => Value>> = {
  true: () => true,
  false: () => false,
  not: (value) => !truth(value),
  number,
  contains: (whole, part) => text(whole).includes(text(part)),
  "starts-with": (whole, part) => text(whole).startsWith(text(part)),
};

function compile(expr: Expr, context: PatternContext): Evaluate {
  switch (expr.type) {
    case "literal":
      return () => expr.value;
    case "and":
    case "or": {
      const operands = expr.operands.map((operand) => compile(operand, context));
      const method = expr.type === "and" ? "every" : "some";
      return (...tag) => operands[method]((operand) => truth(operand(...tag)));
    }
    case "compare":
    case "arithmetic": {
      const left = compile(expr.left, context);
      const right = compile(expr.right, context);
      return expr.type === "compare"
        ? (...tag) => compare(expr.operator, left(...tag), right(...tag))
        : (...tag) => ARITHMETIC[expr.operator](number(left(...tag)), number(right(...tag)));
    }
    case "negate": {
      const operand = compile(expr.operand, context);
      return (...tag) => -number(operand(...tag));
    }
    case "call": {
      const name = spell(expr.name);
      if (name === "position" && expr.args.length === 0) return (_, position) => position;
      if (!Object.hasOwn(FUNCTIONS, name) || FUNCTIONS[name].length !== expr.args.length) {
        context.refuse(expr.at, `this call of ${name}()`);
      }
      const args = expr.args.map((arg) => compile(arg, context));
      return (...tag) => FUNCTIONS[name](...args.map((arg) => arg(...tag)));
    }
    case "path": {
      const [step, ...others] = expr.steps;
      if (expr.from !== "context" || others.length > 0) break;
      if (step.axis !== "attribute" || step.predicates.length > 0) break;
      const test = context.nameTest(step.test, expr.at, true);
      return (attributes) =>
        attributes.filter(({ namespaceURI, localName }) =>
          namespaceURI !== XMLNS_NAMESPACE && test(namespaceURI, localName)
        ).map(({ value }) => value);
    }
  }
  return context.refuse(expr.at, "a predicate on more than attributes and position");
}

export function compilePredicate(expr: Expr, context: PatternContext): Predicate {
  const evaluate = compile(expr, context);
  return (attributes, position) => {
    const value = evaluate(attributes, position);
    return typeof value === "number" ? value === position : truth(value);
  };
}
