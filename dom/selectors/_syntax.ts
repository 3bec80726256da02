// The grammar of Selectors Level 3, and from Level 4 the logical pseudo-classes, "of" and flags.

import { asciiLower } from "../_html.ts";
import { Scanner } from "./_scanner.ts";
import { isState, type StateName } from "./_states.ts";

/** Matching recurses over a selector, so its size is bounded. */
const MOST_COMPOUNDS = 256;
/** Each bad argument of `:is()` costs an exception. */
const MOST_DROPPED = 256;
const DEEPEST = 32;

/** A namespace; null is none, and undefined is any. */
export type NamespaceTest = string | null | undefined;

export type Operator = "=" | "~=" | "|=" | "^=" | "$=" | "*=";

export interface AttributeSelector {
  readonly type: "attribute";
  readonly namespace: NamespaceTest;
  readonly local: string;
  readonly operator: Operator | null;
  readonly value: string;
  /** How case counts: by a flag, as for a class or ID, or as the attribute's language says. */
  readonly casing: "i" | "s" | "quirks" | "default";
}

/** Matches the elements whose place among some of their siblings is `step * n + offset`. */
export interface NthSelector {
  readonly type: "nth";
  readonly step: number;
  readonly offset: number;
  readonly fromEnd: boolean;
  readonly among: "all" | "type" | SelectorList;
}

export type Simple =
  | { readonly type: "name"; readonly namespace: NamespaceTest; readonly local: string | null }
  | AttributeSelector
  | NthSelector
  | { readonly type: "is" | "not" | "has"; readonly list: SelectorList }
  | { readonly type: "lang"; readonly ranges: readonly string[] }
  | { readonly type: "state"; readonly name: StateName }
  | { readonly type: "scope" };

export type Combinator = " " | ">" | "+" | "~";

/** A compound selector and the combinator before it. */
export interface Step {
  readonly combinator: Combinator;
  readonly compound: readonly Simple[];
}

export type SelectorList = readonly (readonly Step[])[];

const NOTHING: Simple = { type: "is", list: [] };
const OLD_PSEUDO_ELEMENTS = /^(before|after|first-line|first-letter)$/;
const PSEUDO_ELEMENTS = /^(before|after|first-line|first-letter|marker|placeholder|selection)$/;

class SelectorParser {
  readonly #scanner: Scanner;
  readonly #namespaces: ReadonlyMap<string, string>;
  readonly #default: NamespaceTest;
  #depth = 0;
  /** How many compounds come before this one in the complex selectors that are open. */
  #compounds = 0;
  #dropped = 0;
  #inHas = false;
  #afterPseudoElement = false;

  constructor(text: string, namespaces: ReadonlyMap<string, string>) {
    this.#scanner = new Scanner(text);
    this.#namespaces = namespaces;
    this.#default = namespaces.get("") === "" ? null : namespaces.get("");
  }

  parse(): SelectorList {
    const list = this.#list("plain");
    if (this.#scanner.peek() !== "") this.#scanner.expected("a combinator or a comma");
    return list;
  }

  #list(kind: "plain" | "relative" | "forgiving"): SelectorList {
    const scanner: Scanner = this.#scanner;
    const list: Step[][] = [];
    const [depth, compounds, inHas] = [this.#depth, this.#compounds, this.#inHas];
    do {
      const start = scanner.at;
      try {
        list.push(this.#complex(kind === "relative"));
      } catch (error) {
        if (kind !== "forgiving" || (error as Error).name !== "SyntaxError") throw error;
        if (++this.#dropped > MOST_DROPPED) {
          this.#tooLarge(`has over ${MOST_DROPPED} bad arguments`);
        }
        scanner.at = start;
        scanner.skipArgument();
      }
      [this.#depth, this.#compounds, this.#inHas] = [depth, compounds, inHas];
      this.#afterPseudoElement = false;
    } while (scanner.take(","));
    return list;
  }

  #complex(relative: boolean): Step[] {
    const scanner: Scanner = this.#scanner;
    const steps: Step[] = [];
    for (;;) {
      const spaced = scanner.space();
      if (steps.length > 0 && ",)".includes(scanner.peek())) return this.#inDefault(steps);
      const sign = steps.length > 0 || relative ? scanner.match(/[>+~]/y)?.[0] : undefined;
      if (this.#afterPseudoElement) scanner.fail("nothing can follow a pseudo-element");
      if (steps.length > 0 && !spaced && !sign) scanner.expected("a combinator or a comma");
      if (++this.#compounds > MOST_COMPOUNDS) this.#tooLarge(`has over ${MOST_COMPOUNDS} parts`);
      scanner.space();
      steps.push({ combinator: (sign ?? " ") as Combinator, compound: this.#compound() });
    }
  }

  /** Selectors 4 §5.3: the default namespace holds for all compounds but an argument's subject. */
  #inDefault(steps: Step[]): Step[] {
    if (this.#default === undefined) return steps;
    const anyName: Simple = { type: "name", namespace: this.#default, local: null };
    return steps.map((step, index) =>
      step.compound[0].type === "name" || (this.#depth > 0 && index === steps.length - 1)
        ? step
        : { ...step, compound: [anyName, ...step.compound] }
    );
  }

  #tooLarge(how: string): never {
    this.#scanner.fail(`it ${how}, which is the most`, undefined, "NotSupportedError");
  }

  #compound(): Simple[] {
    const scanner: Scanner = this.#scanner;
    const name = this.#name(this.#default);
    const compound: Simple[] = name === null ? [] : [{ type: "name", ...name }];
    while (!this.#afterPseudoElement) {
      if (scanner.take("#")) compound.push(this.#shorthand("id", "="));
      else if (scanner.take(".")) compound.push(this.#shorthand("class", "~="));
      else if (scanner.take("[")) compound.push(this.#attribute());
      else if (scanner.take(":")) compound.push(...this.#pseudo());
      else break;
    }
    return compound.length > 0 ? compound : scanner.expected("a selector");
  }

  /** A name, or with a null `local` any name. `usual` is its namespace if it has no prefix. */
  #name(usual: NamespaceTest): { namespace: NamespaceTest; local: string | null } | null {
    const scanner: Scanner = this.#scanner;
    const start = scanner.at;
    const any = scanner.take("*");
    const first = any ? null : scanner.identifier();
    if (!scanner.match(/\|(?!=)/y)) return any || first ? { namespace: usual, local: first } : null;
    const namespace = any ? undefined : first && (this.#namespaces.get(first) ??
      scanner.fail(`the prefix "${first}" is not in the option "namespaces"`, start));
    const local = scanner.take("*") ? null : scanner.identifier() ?? scanner.expected("a name");
    return { namespace: namespace === "" ? null : namespace, local };
  }

  #shorthand(local: string, operator: Operator): Simple {
    const value = this.#scanner.identifier() ??
      this.#scanner.expected(`a name, which cannot start with a digit (or write [${local}="…"])`);
    return { type: "attribute", namespace: null, local, operator, value, casing: "quirks" };
  }

  #attribute(): Simple {
    const scanner: Scanner = this.#scanner;
    scanner.space();
    const name = this.#name(null);
    if (!name?.local) scanner.expected("the name of an attribute");
    scanner.space();
    const operator = (scanner.match(/[~|^$*]?=/y)?.[0] ?? null) as Operator | null;
    let value = "";
    let casing: AttributeSelector["casing"] = "default";
    if (operator !== null) {
      scanner.space();
      value = scanner.string() ?? scanner.identifier() ?? scanner.expected("a value in quotes");
      scanner.space();
      casing = scanner.match(/[is]/iy)?.[0].toLowerCase() as "i" | "s" | undefined ?? casing;
    }
    scanner.close("]");
    const { namespace, local } = name;
    return { type: "attribute", namespace, local, operator, value, casing };
  }

  #pseudo(): Simple[] {
    const scanner: Scanner = this.#scanner;
    const start = scanner.at - 1;
    const doubled = scanner.take(":");
    const name = asciiLower(scanner.identifier() ?? scanner.expected("a name"));
    const bare = !doubled && scanner.peek() !== "(";
    let simples: Simple[] | null = null;
    if ((doubled ? PSEUDO_ELEMENTS : OLD_PSEUDO_ELEMENTS).test(name)) {
      if (this.#depth > 0) scanner.fail("a pseudo-element cannot be an argument", start);
      this.#afterPseudoElement = true;
      simples = [NOTHING];
    } else if (!doubled) simples = scanner.take("(") ? this.#call(name) : plainPseudoClass(name);
    if (simples !== null) return simples;
    const advice = name === "contains"
      ? `: to match text, use XPath's "contains" in "find"`
      : bare && /\w/.test(scanner.text.charAt(start - 1))
      ? `: if it is part of a name with a prefix, write "|" for ":"`
      : "";
    scanner.fail(`"${scanner.text.slice(start, scanner.at)}" is unknown${advice}`, start);
  }

  #call(name: string): Simple[] | null {
    if (++this.#depth > DEEPEST) this.#tooLarge(`nests over ${DEEPEST} deep`);
    const simple = this.#arguments(name);
    if (simple === null) return null;
    this.#scanner.close(")");
    this.#depth--;
    return [simple];
  }

  #arguments(name: string): Simple | null {
    if (name === "is" || name === "where") return { type: "is", list: this.#list("forgiving") };
    if (name === "not") return { type: "not", list: this.#list("plain") };
    if (name === "lang") return { type: "lang", ranges: this.#languages() };
    if (name === "has") {
      if (this.#inHas) this.#scanner.fail('":has" cannot be inside ":has"');
      this.#inHas = true;
      const list = this.#list("relative");
      this.#inHas = false;
      return { type: "has", list };
    }
    const nth = /^nth-(last-)?(child|of-type)$/.exec(name);
    return nth && this.#nth(nth[1] !== undefined, nth[2] === "child" ? "all" : "type");
  }

  #languages(): string[] {
    const scanner: Scanner = this.#scanner;
    const ranges = [];
    do {
      scanner.space();
      ranges.push(scanner.identifier() ?? scanner.string() ?? scanner.expected("a language"));
      scanner.space();
    } while (scanner.take(","));
    return ranges;
  }

  /** CSS Syntax §6: An+B. */
  #nth(fromEnd: boolean, among: NthSelector["among"]): Simple {
    const scanner: Scanner = this.#scanner;
    scanner.space();
    const [, word, factor, sign, digits, alone] =
      scanner.match(/(?:(odd|even)|([+-]?\d*)n(?:\s*([+-])\s*(\d+))?|([+-]?\d+))(?![\w-])/iy) ??
        scanner.expected('a formula such as "2n+1"');
    const step = word ? 2 : alone ? 0 : Number(/\d/.test(factor) ? factor : `${factor}1`);
    const offset = word ? Number(/odd/i.test(word)) : Number(alone ?? (sign ? sign + digits : 0));
    scanner.space();
    if (among === "all" && scanner.match(/of(?![\w-])/iy)) among = this.#list("plain");
    return { type: "nth", step, offset, fromEnd, among };
  }
}

function plainPseudoClass(name: string): Simple[] | null {
  if (name === "scope") return [{ type: "scope" }];
  if (isState(name)) return [{ type: "state", name }];
  const [, end, kind] = /^(first|last|only)-(child|of-type)$/.exec(name) ?? [];
  if (end === undefined) return null;
  const among = kind === "child" ? "all" : "type";
  return (end === "only" ? [false, true] : [end === "last"])
    .map((fromEnd) => ({ type: "nth", step: 0, offset: 1, fromEnd, among }));
}

/** Parses a list of selectors, or throws a `DOMException` that names the fault and its column. */
export function parseSelectors(
  text: string,
  namespaces: ReadonlyMap<string, string>,
): SelectorList {
  return new SelectorParser(text, namespaces).parse();
}
