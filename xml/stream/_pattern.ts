import { defaultNamespaceOf, XML_NAMESPACE, XMLNS_NAMESPACE } from "../../dom/_names.ts";
import { type Expr, type NodeTest, parseXPath, xpathError } from "../../dom/xpath/_syntax.ts";
import type { SaxAttribute } from "../sax/_handler.ts";
import { compilePredicate, type PatternContext, type Predicate } from "./_predicates.ts";

/** What the names in a pattern stand for. */
export interface PatternOptions {
  /** Namespaces by prefix. Any other prefix means what it does at the root element. */
  namespaces?: Readonly<Record<string, string>>;
  /** The namespace of element names that have no prefix. XPath itself puts them in none. */
  defaultNamespace?: string | null;
}

interface Step {
  /** Whether it applies at any depth below the step before. */
  readonly deep: boolean;
  readonly test: (namespace: string | null, local: string) => boolean;
  readonly predicates: readonly Predicate[];
  next: Step | null;
}

/** What the children of one open element are tried against. */
interface Level {
  readonly steps: Step[];
  /** How many of them have reached each predicate. */
  positions: Map<Predicate, number> | null;
}

/**
 * Tells at each start tag whether an XPath pattern selects the element. It is for one document.
 * A path that does not begin with `/` or `.` matches at any depth, as in XSLT.
 */
export class Pattern implements PatternContext {
  readonly #source: string;
  readonly #defaultNamespace: string | null;
  readonly #prefixes: Map<string, string>;
  /** The prefixes that the root element must declare, and where the pattern has them. */
  readonly #unbound = new Map<string, number>();
  readonly #levels: Level[];
  #depth = 0;

  constructor(source: string, options: PatternOptions = {}) {
    const { namespaces = {} } = options;
    if (typeof source !== "string") {
      throw new TypeError("Cannot match: the pattern must be a string");
    }
    this.#source = source;
    this.#prefixes = new Map([["xml", XML_NAMESPACE], ...Object.entries(namespaces)]);
    this.#defaultNamespace = defaultNamespaceOf(options) || null;
    const expr = parseXPath(source);
    const paths = expr.type === "union" ? expr.operands : [expr];
    this.#levels = [{ steps: paths.map((path) => this.#path(path)), positions: null }];
  }

  refuse(at: number, what: string): never {
    const cause = `${what} cannot be streamed; select the elements, and then query each`;
    throw xpathError(this.#source, at, "xpath-not-streamable", cause);
  }

  nameTest(test: NodeTest, at: number, ofAttribute: boolean): Step["test"] {
    if (test.type !== "name") this.refuse(at, `${test.type}()`);
    const { prefix, local: wanted } = test;
    const prefixes = this.#prefixes;
    if (prefix !== null) {
      if (!prefixes.has(prefix)) this.#unbound.set(prefix, test.at);
      return (namespace, local) =>
        (wanted === "*" || local === wanted) && namespace === prefixes.get(prefix);
    }
    if (wanted === "*") return () => true;
    const expected = ofAttribute ? null : this.#defaultNamespace;
    return (namespace, local) => local === wanted && (namespace === expected || expected === "*");
  }

  #path(expr: Expr): Step {
    if (expr.type !== "path" || typeof expr.from !== "string") {
      this.refuse(expr.at, "an expression that is not a path");
    }
    const steps: Step[] = [];
    let deep = expr.from === "context" && expr.steps[0].axis !== "self";
    for (const { axis, test, predicates } of expr.steps) {
      const passes = test.type === "node" && predicates.length === 0;
      if (passes && (axis === "self" || axis === "descendant-or-self")) {
        deep ||= axis !== "self";
        continue;
      }
      const at = test.type === "name" ? test.at : expr.at;
      if (axis !== "child" && axis !== "descendant") this.refuse(at, `the ${axis} axis`);
      if (axis === "descendant" && predicates.length > 0) {
        this.refuse(at, 'a predicate after "descendant::", unlike one after "//",');
      }
      const step = {
        deep: deep || axis === "descendant",
        test: this.nameTest(test, at, false),
        predicates: predicates.map((predicate) => compilePredicate(predicate, this)),
        next: null,
      };
      if (steps.length > 0) steps.at(-1)!.next = step;
      steps.push(step);
      deep = false;
    }
    if (steps.length === 0 || deep) this.refuse(expr.at, "a path that does not end in elements");
    return steps[0];
  }

  #bindPrefixes(attributes: readonly SaxAttribute[]): void {
    for (const [prefix, at] of this.#unbound) {
      const declaration = attributes.find(({ name, namespaceURI }) =>
        namespaceURI === XMLNS_NAMESPACE && name === `xmlns:${prefix}`
      );
      if (declaration === undefined) {
        const cause =
          `the root element does not declare prefix "${prefix}": give it in "namespaces"`;
        throw xpathError(this.#source, at, "xpath-undeclared-prefix", cause);
      }
      this.#prefixes.set(prefix, declaration.value);
    }
    this.#unbound.clear();
  }

  /** Takes a start tag, and tells whether its element is selected. */
  enter(
    namespace: string | null,
    local: string,
    attributes: () => readonly SaxAttribute[],
  ): boolean {
    if (this.#depth === 0) this.#bindPrefixes(attributes());
    const level = this.#levels[this.#depth++];
    const below = this.#levels[this.#depth] ??= { steps: [], positions: null };
    const { steps } = below;
    while (steps.length > 0) steps.pop();
    below.positions = null;
    let selected = false;
    for (const step of level.steps) {
      if (step.deep && !steps.includes(step)) steps.push(step);
      if (!step.test(namespace, local)) continue;
      if (step.predicates.length > 0 && !passes(step, level, attributes())) continue;
      if (step.next === null) selected = true;
      else if (!steps.includes(step.next)) steps.push(step.next);
    }
    return selected;
  }

  /** Takes an end tag. */
  leave(): void {
    this.#depth--;
  }
}

function passes(step: Step, level: Level, attributes: readonly SaxAttribute[]): boolean {
  const positions = level.positions ??= new Map();
  return step.predicates.every((predicate) => {
    const position = (positions.get(predicate) ?? 0) + 1;
    positions.set(predicate, position);
    return predicate(attributes, position);
  });
}
