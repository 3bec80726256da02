// From the syntax of a schema to its patterns (RELAX NG §4.12 to §4.21).

import { describeFault, type SimpleType } from "../datatypes/_simple_type.ts";
import { quote } from "../validation/_checker.ts";
import { datatypeOf } from "./_datatypes.ts";
import { describeRule, Grammar, type Rule } from "./_grammar.ts";
import { allTerms } from "./_name_class.ts";
import {
  ATTRIBUTE,
  DATA,
  ELEMENT,
  GROUP,
  INTERLEAVE,
  LIST,
  type Pattern,
  Patterns,
  VALUE,
} from "./_patterns.ts";
import { Symbols } from "./_symbols.ts";
import {
  declaresNamespace,
  MAX_NESTING,
  nestingError,
  type Origin,
  schemaError,
  START,
  type Syntax,
} from "./_syntax.ts";

/** A simplified schema. */
export interface Schema {
  readonly start: Pattern;
  readonly patterns: Patterns;
  readonly symbols: Symbols;
}

/** Simplifies a schema whose files are loaded. `origins` has where each pattern first stands. */
export function simplify(root: Syntax): { schema: Schema; origins: Map<Pattern, Origin> } {
  const simplifier = new Simplifier();
  const start = simplifier.run(root);
  const { patterns, symbols, origins } = simplifier;
  return { schema: { start, patterns, symbols }, origins };
}

class Simplifier {
  readonly patterns = new Patterns();
  readonly symbols = new Symbols();
  readonly origins = new Map<Pattern, Origin>();
  /** The content of an element waits its turn, so that only a true loop meets an open rule. */
  readonly #waiting: { element: Pattern; content: Syntax; grammar: Grammar | null }[] = [];
  readonly #grammars: Grammar[] = [];
  /** Stands for {@linkcode Grammar.externals} outside all grammars. */
  readonly #externals = new Map<Syntax, Pattern>();
  #isReachable = true;
  #depth = 0;

  run(root: Syntax): Pattern {
    const start = this.#pattern(root, null);
    this.#fillElements();
    // A definition that nothing uses must be sound too, but may be a loop (§4.19).
    this.#isReachable = false;
    for (const grammar of this.#grammars) {
      for (const rule of grammar.rules.values()) this.#rule(rule, root);
      this.#fillElements();
    }
    return start;
  }

  #fillElements(): void {
    for (const { element, content, grammar } of this.#waiting) {
      element.content = this.#pattern(content, grammar);
    }
    this.#waiting.length = 0;
  }

  #pattern(syntax: Syntax, grammar: Grammar | null): Pattern {
    if (++this.#depth > MAX_NESTING) throw nestingError(syntax);
    const pattern = this.#make(syntax, grammar);
    if (pattern.height > MAX_NESTING) throw nestingError(syntax);
    if (!this.origins.has(pattern)) this.origins.set(pattern, syntax);
    this.#depth--;
    return pattern;
  }

  #make(syntax: Syntax, grammar: Grammar | null): Pattern {
    const { patterns } = this;
    switch (syntax.kind) {
      case "ref":
        return this.#reference(syntax, grammar);
      case "parentRef":
        return this.#reference(syntax, grammar?.parent ?? null);
      case "element":
      case "attribute":
        return this.#named(syntax, grammar);
      case "choice":
        return this.#choice(syntax.items.map((item) => this.#pattern(item, grammar)));
      case "group":
      case "interleave": {
        const items = syntax.items.map((item) => this.#pattern(item, grammar));
        return patterns.join(syntax.kind === "group" ? GROUP : INTERLEAVE, items);
      }
      case "optional":
        return patterns.optional(this.#pattern(syntax.content, grammar));
      case "zeroOrMore":
        return patterns.optional(patterns.oneOrMore(this.#pattern(syntax.content, grammar)));
      case "oneOrMore":
        return patterns.oneOrMore(this.#pattern(syntax.content, grammar));
      case "mixed":
        return patterns.pair(INTERLEAVE, this.#pattern(syntax.content, grammar), patterns.text);
      case "list":
        return this.#holding(LIST, this.#pattern(syntax.content, grammar));
      case "empty":
      case "text":
      case "notAllowed":
        return patterns[syntax.kind];
      case "value":
        return this.#value(syntax);
      case "data": {
        const data = patterns.leaf(DATA);
        data.type = datatypeOf(syntax, syntax.parameters);
        const except = syntax.except && this.#pattern(syntax.except, grammar);
        if (except !== patterns.notAllowed) data.content = except;
        return data;
      }
      case "externalRef": {
        const known = grammar?.externals ?? this.#externals;
        const target = syntax.target!;
        if (!known.has(target)) known.set(target, this.#pattern(target, grammar));
        return known.get(target)!;
      }
      case "grammar": {
        const inner = new Grammar(syntax, syntax.components, grammar);
        this.#grammars.push(inner);
        return this.#rule(inner.rules.get(START)!, syntax);
      }
    }
  }

  #holding(kind: number, content: Pattern): Pattern {
    if (content === this.patterns.notAllowed) return content;
    const pattern = this.patterns.leaf(kind);
    pattern.content = content;
    return pattern;
  }

  #named(syntax: Syntax & { kind: "element" | "attribute" }, grammar: Grammar | null): Pattern {
    const { kind, names, content } = syntax;
    let pattern: Pattern;
    if (kind === "element") {
      pattern = this.patterns.leaf(ELEMENT);
      this.#waiting.push({ element: pattern, content, grammar });
    } else {
      if (allTerms(names).some(({ namespace, local }) => declaresNamespace(namespace, local))) {
        const reason = "An attribute pattern cannot name a namespace declaration";
        throw schemaError(syntax, "invalid-name-class", reason);
      }
      pattern = this.#holding(ATTRIBUTE, this.#pattern(content, grammar));
      if (pattern.kind !== ATTRIBUTE) return pattern;
    }
    pattern.names = names;
    pattern.filter = this.symbols.add(names);
    return pattern;
  }

  #value(syntax: Syntax & { kind: "value" }): Pattern {
    const { text } = syntax;
    const type = datatypeOf(syntax);
    const fault = type.check(text, syntax);
    if (fault !== null) {
      const reason = `Value ${quote(text)} is not of its type: ${describeFault(fault)}`;
      throw schemaError(syntax, "invalid-value", reason, { value: text });
    }
    return this.#enumeration(type, new Map([[type.keyOf(text, syntax), text]]));
  }

  #enumeration(type: SimpleType, values: ReadonlyMap<string, string>): Pattern {
    const pattern = this.patterns.leaf(VALUE);
    pattern.type = type;
    pattern.values = values;
    return pattern;
  }

  /** The values of one type become one pattern, which takes one look-up however many they are. */
  #choice(items: Pattern[]): Pattern {
    if (!items.some(({ kind }) => kind === VALUE)) return this.patterns.choice(items);
    const merged = items.filter(({ kind }) => kind !== VALUE);
    const values = items.filter(({ kind }) => kind === VALUE);
    for (const [type, alike] of Map.groupBy(values, ({ type }) => type!)) {
      merged.push(this.#enumeration(type, new Map(alike.flatMap(({ values }) => [...values!]))));
    }
    return this.patterns.choice(merged);
  }

  #reference(syntax: Syntax & { name: string }, grammar: Grammar | null): Pattern {
    const { name, kind } = syntax;
    const rule = grammar?.rules.get(name);
    if (rule !== undefined) return this.#rule(rule, syntax);
    const where = kind === "parentRef" ? " in a parent grammar" : "";
    const reason = `${describeRule(name)} is not defined${where}`;
    throw schemaError(syntax, "undefined-pattern", reason, { name });
  }

  #rule(rule: Rule, reference: Origin): Pattern {
    const { name, definitions, grammar } = rule;
    if (rule.pattern === "open") {
      if (!this.#isReachable) return this.patterns.notAllowed;
      const reason = `${describeRule(name)} refers to itself with no element between`;
      throw schemaError(reference, "recursive-pattern", reason, { name });
    }
    if (rule.pattern !== null) return rule.pattern;
    rule.pattern = "open";
    const items = definitions.map(({ content }) => this.#pattern(content, grammar));
    return rule.pattern = rule.combine === "choice"
      ? this.#choice(items)
      : this.patterns.join(INTERLEAVE, items);
  }
}
