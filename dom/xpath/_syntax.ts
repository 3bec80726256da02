// The grammar of XPath 1.0: from text to a syntax tree, which knows nothing of documents.

import { isSpace, NCNAME_PATTERN } from "../_chars.ts";
import { XmlError } from "../_error.ts";

const AXIS_NAMES = [
  "ancestor",
  "ancestor-or-self",
  "attribute",
  "child",
  "descendant",
  "descendant-or-self",
  "following",
  "following-sibling",
  "namespace",
  "parent",
  "preceding",
  "preceding-sibling",
  "self",
] as const;
const NODE_TYPES = ["node", "text", "comment", "processing-instruction"] as const;

export type AxisName = typeof AXIS_NAMES[number];
export type Comparison = "=" | "!=" | "<" | "<=" | ">" | ">=";
export type Arithmetic = "+" | "-" | "*" | "div" | "mod";

/** A name as written. `at` is its offset in the expression, here and in every other node. */
export interface QName {
  readonly prefix: string | null;
  readonly local: string;
  readonly at: number;
}

/** In a name test, `local` may be `*`. Only a processing instruction test has a target. */
export type NodeTest =
  | { readonly type: "name" } & QName
  | { readonly type: typeof NODE_TYPES[number]; readonly target?: string };

/** A step with its abbreviations spelled out. */
export interface Step {
  readonly axis: AxisName;
  readonly test: NodeTest;
  readonly predicates: readonly Expr[];
}

export type Expr =
  & { readonly at: number }
  & (
    | { readonly type: "literal"; readonly value: string | number }
    | { readonly type: "variable"; readonly name: QName }
    | { readonly type: "call"; readonly name: QName; readonly args: readonly Expr[] }
    | { readonly type: "or" | "and" | "union"; readonly operands: readonly Expr[] }
    | { readonly type: "compare"; readonly operator: Comparison; left: Expr; right: Expr }
    | { readonly type: "arithmetic"; readonly operator: Arithmetic; left: Expr; right: Expr }
    | { readonly type: "negate"; readonly operand: Expr }
    | { readonly type: "filter"; readonly primary: Expr; readonly predicates: readonly Expr[] }
    | { readonly type: "path"; readonly from: "root" | "context" | Expr; steps: readonly Step[] }
  );

/** How high a syntax tree may be, since all that reads one recurses. */
const MAX_DEPTH = 256;
const EXCERPT_WIDTH = 80;

/** The binary operators, from the loosest to the tightest. */
const LEVELS: readonly (readonly string[])[] = [
  ["or"],
  ["and"],
  ["=", "!="],
  ["<=", "<", ">=", ">"],
  ["+", "-"],
  ["*", "div", "mod"],
];
const FIRST_COMPARISON_LEVEL = 2;
const FIRST_ARITHMETIC_LEVEL = 4;

const ANY_NODE: NodeTest = { type: "node" };
const ANY_DEPTH: Step = { axis: "descendant-or-self", test: ANY_NODE, predicates: [] };

/** A name with its prefix. */
export function spell({ prefix, local }: QName): string {
  return prefix === null ? local : `${prefix}:${local}`;
}

/** The error for a fault at an offset of an expression. */
export function xpathError(source: string, at: number, code: string, cause: string): XmlError {
  const before = [...source.slice(0, at)];
  const shown = before.slice(20 - EXCERPT_WIDTH);
  const rest = [...source.slice(at, at + 2 * EXCERPT_WIDTH)].slice(0, EXCERPT_WIDTH - shown.length);
  const excerpt = [...shown, ...rest].join("").replace(/[\r\n]/g, " ");
  const quoted = excerpt.length < source.length ? `near "${excerpt}"` : `"${excerpt}"`;
  return new XmlError(`Cannot evaluate XPath ${quoted}: ${cause}`, {
    code,
    domain: "XPath",
    column: before.length + 1,
    excerpt,
    excerptColumn: shown.length + 1,
    details: { expression: source },
  });
}

const NUMBER = /\d+(?:\.\d*)?|\.\d+/y;
const ASCII_NAME = /[A-Za-z_][\w.-]*/y;
let anyName: RegExp | undefined;

class Parser {
  readonly #source: string;
  /** Between tokens, this is past any white space. */
  #at = 0;
  #depth = 0;
  /** The greatest depth within the operand being read, which each operator after it adds to. */
  #deepest = 0;

  constructor(source: string) {
    this.#source = source;
  }

  parse(): Expr {
    this.#advance(0);
    const expr = this.#binary(0);
    if (this.#at < this.#source.length) throw this.#expected("an operator or the end");
    return expr;
  }

  #error(cause: string, at: number = this.#at): XmlError {
    return xpathError(this.#source, at, "xpath-syntax", cause);
  }

  #expected(what: string): XmlError {
    if (this.#at === this.#source.length) return this.#error(`expected ${what} at the end`);
    const found = this.#nameAt(this.#at) ||
      String.fromCodePoint(this.#source.codePointAt(this.#at)!);
    return this.#error(`expected ${what}, not "${found}"`);
  }

  #reach(depth: number): void {
    this.#deepest = Math.max(this.#deepest, depth);
    if (depth <= MAX_DEPTH) return;
    const cause = `brackets and operators nest more than ${MAX_DEPTH} deep`;
    throw xpathError(this.#source, this.#at, "xpath-too-deep", cause);
  }

  #advance(length: number): void {
    this.#at += length;
    while (isSpace(this.#source.charCodeAt(this.#at))) this.#at++;
  }

  #sees(token: string): boolean {
    return this.#source.startsWith(token, this.#at);
  }

  #takes(token: string): boolean {
    if (!this.#sees(token)) return false;
    this.#advance(token.length);
    return true;
  }

  #expect(token: string): void {
    if (!this.#takes(token)) throw this.#expected(`"${token}"`);
  }

  #match(pattern: RegExp, at: number): string {
    pattern.lastIndex = at;
    return pattern.exec(this.#source)?.[0] ?? "";
  }

  /** The NCName at an offset, or "". The full pattern is slow to compile, and seldom needed. */
  #nameAt(at: number): string {
    const ascii = this.#match(ASCII_NAME, at);
    if (!(this.#source.charCodeAt(at + ascii.length) > 0x7f)) return ascii;
    return this.#match(anyName ??= new RegExp(NCNAME_PATTERN, "uy"), at);
  }

  /** Reads a QName, or with `wildcards` any name test. */
  #name(wildcards: boolean): QName | null {
    const at = this.#at;
    const partAt = (at: number): string =>
      wildcards && this.#source[at] === "*" ? "*" : this.#nameAt(at);
    const first = partAt(at);
    if (first === "") return null;
    const prefixed = first !== "*" && this.#source[at + first.length] === ":";
    const local = prefixed ? partAt(at + first.length + 1) : "";
    const name = local === "" ? { prefix: null, local: first, at } : { prefix: first, local, at };
    this.#advance(spell(name).length);
    return name;
  }

  #operator(level: number): string | undefined {
    const word = this.#nameAt(this.#at);
    return LEVELS[level].find((token) => (word === "" || word === token) && this.#takes(token));
  }

  #binary(level: number): Expr {
    if (level === LEVELS.length) return this.#unary();
    const at = this.#at;
    const outer = this.#deepest;
    this.#deepest = this.#depth;
    let left = this.#binary(level + 1);
    if (level < FIRST_COMPARISON_LEVEL) {
      const operands = [left];
      while (this.#operator(level)) operands.push(this.#binary(level + 1));
      if (operands.length > 1) left = { type: level === 0 ? "or" : "and", operands, at };
    } else {
      for (let operator; (operator = this.#operator(level));) {
        this.#reach(this.#deepest + 1);
        const right = this.#binary(level + 1);
        left = level < FIRST_ARITHMETIC_LEVEL
          ? { type: "compare", operator: operator as Comparison, left, right, at }
          : { type: "arithmetic", operator: operator as Arithmetic, left, right, at };
      }
    }
    this.#deepest = Math.max(outer, this.#deepest);
    return left;
  }

  #nested(): Expr {
    this.#reach(++this.#depth);
    const expr = this.#binary(0);
    this.#depth--;
    return expr;
  }

  #unary(): Expr {
    const at = this.#at;
    let signs = 0;
    while (this.#takes("-")) signs++;
    const operands = [this.#path()];
    while (this.#takes("|")) operands.push(this.#path());
    const operand: Expr = operands.length > 1 ? { type: "union", operands, at } : operands[0];
    if (signs === 0) return operand;
    const negated: Expr = { type: "negate", operand, at };
    return signs % 2 === 1 ? negated : { type: "negate", operand: negated, at };
  }

  #path(): Expr {
    const at = this.#at;
    if (this.#sees("/")) {
      const isStep = (): boolean =>
        this.#nameAt(this.#at) !== "" || /[*@.]/.test(this.#source.charAt(this.#at));
      const steps = this.#takes("//") ? [ANY_DEPTH] : (this.#advance(1), []);
      if (steps.length > 0 || isStep()) steps.push(this.#step("a step"));
      return { type: "path", from: "root", steps: steps.length ? this.#steps(steps) : [], at };
    }
    const primary = this.#primary();
    if (primary === null) {
      const steps = this.#steps([this.#step("an expression")]);
      return { type: "path", from: "context", steps, at };
    }
    const predicates = this.#predicates();
    const from: Expr = predicates.length ? { type: "filter", primary, predicates, at } : primary;
    return this.#sees("/") ? { type: "path", from, steps: this.#steps([]), at } : from;
  }

  #steps(steps: Step[]): Step[] {
    for (;;) {
      if (this.#takes("//")) steps.push(ANY_DEPTH);
      else if (!this.#takes("/")) return steps;
      steps.push(this.#step("a step"));
    }
  }

  #step(wanted: string): Step {
    if (this.#takes("..")) return { axis: "parent", test: ANY_NODE, predicates: [] };
    if (this.#takes(".")) return { axis: "self", test: ANY_NODE, predicates: [] };
    let axis: AxisName = this.#takes("@") ? "attribute" : "child";
    let name = this.#name(true);
    if (name === null) throw this.#expected(axis === "child" ? wanted : "an attribute name");
    if (axis === "child" && this.#takes("::")) {
      const written = spell(name);
      const known = AXIS_NAMES.find((axis) => axis === written);
      if (known === undefined) throw this.#error(`there is no axis "${written}"`, name.at);
      axis = known;
      name = this.#name(true);
      if (name === null) throw this.#expected("a name or a node test");
    }
    return { axis, test: this.#nodeTest(name), predicates: this.#predicates() };
  }

  #nodeTest(name: QName): NodeTest {
    if (!this.#takes("(")) return { type: "name", ...name };
    const type = NODE_TYPES.find((type) => type === spell(name));
    if (type === undefined) {
      const cause = `"${spell(name)}()" is no node test, and a step cannot be a function call`;
      throw this.#error(cause, name.at);
    }
    const target = type === "processing-instruction" ? this.#string() : undefined;
    this.#expect(")");
    return { type, target };
  }

  #predicates(): Expr[] {
    const predicates = [];
    while (this.#takes("[")) {
      predicates.push(this.#nested());
      this.#expect("]");
    }
    return predicates;
  }

  #string(): string | undefined {
    const at = this.#at;
    const quote = this.#source[at];
    if (quote !== '"' && quote !== "'") return undefined;
    const end = this.#source.indexOf(quote, at + 1);
    if (end < 0) throw this.#error(`the string has no closing ${quote}`);
    this.#advance(end + 1 - at);
    return this.#source.slice(at + 1, end);
  }

  /** Reads a primary expression, unless a location path begins here. */
  #primary(): Expr | null {
    const at = this.#at;
    const text = this.#string();
    if (text !== undefined) return { type: "literal", value: text, at };
    const digits = this.#match(NUMBER, at);
    if (digits !== "") {
      this.#advance(digits.length);
      return { type: "literal", value: Number(digits), at };
    }
    if (this.#takes("(")) {
      const expr = this.#nested();
      this.#expect(")");
      return expr;
    }
    if (this.#sees("$")) {
      this.#at++;
      const name = this.#name(false);
      if (name === null) throw this.#expected("the name of a variable");
      return { type: "variable", name: { ...name, at }, at };
    }
    const name = this.#name(false);
    if (name === null || NODE_TYPES.some((type) => type === spell(name)) || !this.#takes("(")) {
      this.#at = at;
      return null;
    }
    const args = [];
    if (!this.#sees(")")) {
      do args.push(this.#nested()); while (this.#takes(","));
    }
    this.#expect(")");
    return { type: "call", name, args, at };
  }
}

/** Reads an expression, or throws an `XmlError` that points at the fault. */
export function parseXPath(source: string): Expr {
  if (typeof source === "string") return new Parser(source).parse();
  throw new TypeError(`An XPath expression must be a string, not ${String(source)}`);
}
