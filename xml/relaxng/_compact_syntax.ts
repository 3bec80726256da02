// The patterns and grammars of the compact syntax (RELAX NG Compact Syntax, appendix A.1).

import { Lexer, type Token } from "./_compact_lexer.ts";
import { Annotations, Declarations } from "./_compact_preamble.ts";
import type { NameClass } from "./_name_class.ts";
import {
  type Component,
  type Definition,
  type Include,
  MAX_NESTING,
  nestingError,
  type Parameter,
  type Parsed,
  type Reference,
  singleName,
  START,
  type Syntax,
  wildcard,
} from "./_syntax.ts";

const KEYWORD =
  /^(?:attribute|datatypes|default|div|element|empty|external|grammar|include|inherit|list|mixed|namespace|notAllowed|parent|start|string|text|token)$/;

const JOINERS = [
  { sign: ",", kind: "group" },
  { sign: "|", kind: "choice" },
  { sign: "&", kind: "interleave" },
] as const;
const REPEATERS = [
  { sign: "?", kind: "optional" },
  { sign: "*", kind: "zeroOrMore" },
  { sign: "+", kind: "oneOrMore" },
] as const;
const ASSIGNERS = [
  { sign: "=", combine: null },
  { sign: "|=", combine: "choice" },
  { sign: "&=", combine: "interleave" },
] as const;

function isIdentifier({ kind, text }: Token): boolean {
  return kind === "quoted" || (kind === "name" && !KEYWORD.test(text));
}

/** Reads a file that inherits `namespace`. */
export function readCompact(text: string, namespace: string, url: string | null): Parsed {
  const reader = new CompactReader(new Lexer(text, url), namespace, url);
  return { pattern: reader.topLevel(), references: reader.references };
}

class CompactReader {
  readonly references: Reference[] = [];
  readonly #lexer: Lexer;
  readonly #url: string | null;
  readonly #declarations: Declarations;
  readonly #annotations: Annotations;
  /** The latest pattern whose annotations would be its siblings in the XML syntax. */
  #withSiblings: Syntax | null = null;
  #depth = 0;

  constructor(lexer: Lexer, namespace: string, url: string | null) {
    this.#lexer = lexer;
    this.#url = url;
    this.#declarations = new Declarations(lexer, namespace);
    this.#annotations = new Annotations(lexer, this.#declarations);
  }

  topLevel(): Syntax {
    const lexer = this.#lexer;
    const { at } = lexer.peek();
    const pattern: Syntax = this.#seesGrammar()
      ? { file: lexer, at, kind: "grammar", components: this.#components(false) }
      : this.#pattern();
    if (lexer.peek().kind !== "end") lexer.unexpected("the end of the schema");
    if (pattern === this.#withSiblings) {
      lexer.fail("An annotation element cannot stand beside the outermost pattern", at);
    }
    return pattern;
  }

  #seesGrammar(): boolean {
    const lexer = this.#lexer;
    const start = lexer.index;
    this.#annotations.leading();
    const found = lexer.peek().kind === "end" || this.#annotations.seesElement() ||
      ["start", "div", "include"].some((keyword) => lexer.sees(keyword)) ||
      ASSIGNERS.some(({ sign }) => lexer.sees(sign, 1));
    lexer.index = start;
    return found;
  }

  /** Reads something between an opening and a closing sign. */
  #within<T>(open: string, close: string, read: () => T): T {
    const lexer = this.#lexer;
    if (++this.#depth > MAX_NESTING) throw nestingError({ file: lexer, at: lexer.peek().at });
    lexer.expect(open);
    const result = read();
    lexer.expect(close);
    this.#depth--;
    return result;
  }

  #body(): Syntax {
    return this.#within("{", "}", () => this.#pattern());
  }

  #block(inInclude: boolean): Component[] {
    return this.#within("{", "}", () => this.#components(inInclude));
  }

  #components(inInclude: boolean): Component[] {
    const lexer = this.#lexer;
    const components: (Component | Component[])[] = [];
    while (lexer.peek().kind !== "end" && !lexer.sees("}")) {
      const first = lexer.peek();
      if (this.#annotations.seesElement() && (first.kind === "prefixed" || isIdentifier(first))) {
        this.#annotations.element();
        continue;
      }
      this.#annotations.leading();
      if (lexer.sees("div") && lexer.sees("{", 1)) {
        lexer.next();
        components.push(this.#block(inInclude));
      } else if (!inInclude && lexer.sees("include")) components.push(this.#include());
      else components.push(this.#definition());
    }
    return components.flat();
  }

  #include(): Include {
    const reference = this.#reference(this.#lexer.next().at);
    const include: Include = { kind: "include", ...reference, overrides: [] };
    this.references.push(include);
    if (this.#lexer.sees("{")) include.overrides = this.#block(true);
    return include;
  }

  #reference(at: number): Reference {
    const lexer = this.#lexer;
    const href = lexer.literal();
    let prefix = "";
    if (lexer.accept("inherit")) {
      lexer.expect("=");
      prefix = lexer.name();
    }
    const namespace = this.#declarations.namespace(prefix, at);
    return { file: lexer, at, href, base: this.#url, namespace, target: null };
  }

  #definition(): Definition {
    const lexer = this.#lexer;
    const { at } = lexer.peek();
    const name = lexer.accept("start") ? START : this.#identifier("a definition");
    const { combine } = ASSIGNERS.find(({ sign }) => lexer.accept(sign)) ??
      lexer.unexpected('"=", "|=" or "&="');
    return { file: lexer, at, kind: "define", name, combine, content: this.#pattern() };
  }

  #identifier(expected: string): string {
    const lexer = this.#lexer;
    const token = lexer.peek();
    if (isIdentifier(token)) return lexer.next().text;
    if (token.kind !== "name") lexer.unexpected(expected);
    const { text } = token;
    return lexer.fail(`Expected ${expected} but found the keyword "${text}": a name is \\${text}`);
  }

  #pattern(): Syntax {
    const lexer = this.#lexer;
    const first = this.#particle(true);
    const joiner = this.#joiner();
    if (joiner === undefined) return first;
    const { sign, kind } = joiner;
    const items = [first];
    while (lexer.accept(sign)) items.push(this.#particle(false));
    if (this.#joiner() !== undefined) {
      lexer.fail(`"${sign}" and "${lexer.peek().text}" cannot be mixed without parentheses`);
    }
    return { file: lexer, at: first.at, kind, items };
  }

  #joiner(): typeof JOINERS[number] | undefined {
    return JOINERS.find(({ sign }) => this.#lexer.sees(sign));
  }

  #particle(isFirst: boolean): Syntax {
    const lexer = this.#lexer;
    const content = this.#annotatedPrimary();
    const isBare = content.kind === "data" && lexer.sees("-") && !lexer.sees(")", -1);
    const { at } = lexer.peek();
    if (isBare && lexer.accept("-")) content.except = this.#annotatedPrimary();
    if (this.#annotations.following()) this.#withSiblings = content;
    const repeater = REPEATERS.find(({ sign }) => lexer.accept(sign));
    if (isBare && (!isFirst || repeater !== undefined || this.#joiner() !== undefined)) {
      lexer.fail('A datatype with "-" needs parentheses to be joined or repeated', at);
    }
    if (repeater === undefined) return content;
    const repeated: Syntax = { file: lexer, at: content.at, kind: repeater.kind, content };
    if (this.#annotations.following()) this.#withSiblings = repeated;
    return repeated;
  }

  #annotatedPrimary(): Syntax {
    const hasElements = this.#annotations.leading();
    const pattern = this.#lexer.sees("(")
      ? this.#within("(", ")", () => this.#pattern())
      : this.#primary();
    if (hasElements && pattern.kind === "value") this.#withSiblings = pattern;
    return pattern;
  }

  #primary(): Syntax {
    const file = this.#lexer;
    const token = file.peek();
    const { at, text: kind } = token;
    if (token.kind === "literal") return this.#typed(at, "", "token");
    if (token.kind === "prefixed") {
      const [prefix, type] = file.next().text.split(":");
      return this.#typed(at, this.#declarations.library(prefix, at), type);
    }
    if (token.kind === "name") {
      file.next();
      switch (kind) {
        case "element":
        case "attribute":
          return { file, at, kind, names: this.#nameClass(kind), content: this.#body() };
        case "list":
        case "mixed":
          return { file, at, kind, content: this.#body() };
        case "empty":
        case "text":
        case "notAllowed":
          return { file, at, kind };
        case "string":
        case "token":
          return this.#typed(at, "", kind);
        case "parent":
          return { file, at, kind: "parentRef", name: this.#identifier("a name") };
        case "grammar":
          return { file, at, kind, components: this.#block(false) };
        case "external": {
          const external = { kind: "externalRef" as const, ...this.#reference(at) };
          this.references.push(external);
          return external;
        }
      }
      file.index--;
    }
    return { file, at, kind: "ref", name: this.#identifier("a pattern") };
  }

  /** Reads what follows the name of a datatype. */
  #typed(at: number, library: string, type: string): Syntax {
    const file = this.#lexer;
    if (file.peek().kind === "literal") {
      const namespaceOf = (prefix: string): string | null =>
        this.#declarations.find(prefix) || null;
      return { file, at, kind: "value", library, type, text: file.literal(), namespaceOf };
    }
    const parameters: Parameter[] = [];
    if (file.accept("{")) {
      while (!file.accept("}")) {
        this.#annotations.leading();
        const { at } = file.peek();
        const name = file.name();
        file.expect("=");
        parameters.push({ file, at, name, value: file.literal() });
      }
    }
    return { file, at, kind: "data", library, type, parameters, except: null };
  }

  #nameClass(owner: "element" | "attribute"): NameClass {
    const lexer = this.#lexer;
    const choices = [this.#simpleNameClass(owner)];
    if (lexer.sees("-") && (lexer.sees("*", -1) || lexer.peek(-1).kind === "wildcard")) {
      return this.#exceptNameClass(owner, choices[0][0].namespace);
    }
    for (this.#annotations.following(); lexer.accept("|"); this.#annotations.following()) {
      choices.push(this.#simpleNameClass(owner));
    }
    return choices.flat();
  }

  #exceptNameClass(owner: "element" | "attribute", namespace: string | null): NameClass {
    const lexer = this.#lexer;
    const { text: prefix, at } = lexer.peek(-1);
    const start = ++lexer.index;
    const except = this.#simpleNameClass(owner);
    // In the XML syntax, what stands inside "nsName" can inherit only from it.
    if (namespace !== null && !this.#declarations.inherits(prefix)) {
      for (let back = start - lexer.index; back < 0; back++) {
        const { kind, text } = lexer.peek(back);
        if (kind !== "prefixed" || !this.#declarations.inherits(text.split(":")[0])) continue;
        lexer.fail(`"${text}" cannot inherit its namespace in an exception to "${prefix}:*"`, at);
      }
    }
    this.#annotations.following();
    return wildcard({ file: lexer, at }, namespace, except);
  }

  #simpleNameClass(owner: "element" | "attribute"): NameClass {
    const lexer = this.#lexer;
    this.#annotations.leading();
    if (lexer.sees("(")) return this.#within("(", ")", () => this.#nameClass(owner));
    const { kind, text, at } = lexer.peek();
    if (lexer.accept("*")) return wildcard({ file: lexer, at }, null, []);
    if (kind !== "wildcard" && kind !== "prefixed") {
      const namespace = owner === "element" ? this.#declarations.namespace("", at) : "";
      return singleName(namespace, lexer.name());
    }
    lexer.next();
    const [prefix, local] = text.split(":");
    const namespace = this.#declarations.namespace(prefix, at);
    return kind === "prefixed"
      ? singleName(namespace, local)
      : wildcard({ file: lexer, at }, namespace, []);
  }
}
