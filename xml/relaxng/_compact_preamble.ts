// The parts of the compact syntax that make no patterns: declarations and annotations.

import { XML_NAMESPACE } from "../../dom/_names.ts";
import type { Lexer, Token } from "./_compact_lexer.ts";
import {
  checkLibrary,
  declaresNamespace,
  MAX_NESTING,
  nestingError,
  RELAXNG_NAMESPACE,
  XSD_LIBRARY,
} from "./_syntax.ts";

/** The prefixes that the start of a file declares. */
export class Declarations {
  readonly #lexer: Lexer;
  readonly #inherited: string;
  /** The default namespace has the prefix "". Null stands for "inherit". */
  readonly #namespaces = new Map<string, string | null>();
  readonly #libraries = new Map<string, string>();

  /** Reads the declarations. */
  constructor(lexer: Lexer, inherited: string) {
    this.#lexer = lexer;
    this.#inherited = inherited;
    for (;;) {
      const { at } = lexer.peek();
      if (lexer.accept("namespace")) this.#readNamespace([lexer.name()], at);
      else if (lexer.accept("default")) {
        lexer.expect("namespace");
        this.#readNamespace(lexer.sees("=") ? [""] : ["", lexer.name()], at);
      } else if (lexer.accept("datatypes")) this.#readLibrary(lexer.name(), at);
      else break;
    }
    this.#namespaces.set("xml", XML_NAMESPACE);
    this.#libraries.set("xsd", XSD_LIBRARY);
  }

  #readNamespace(prefixes: string[], at: number): void {
    const lexer = this.#lexer;
    lexer.expect("=");
    const namespace = lexer.accept("inherit") ? null : lexer.literal();
    for (const prefix of prefixes) {
      if (prefix === "xmlns") lexer.fail('Prefix "xmlns" cannot be declared', at);
      if (prefix !== "" && (prefix === "xml") !== (namespace === XML_NAMESPACE)) {
        lexer.fail(`Prefix "xml" and "${XML_NAMESPACE}" can be bound only to each other`, at);
      }
      if (this.#namespaces.has(prefix)) {
        const subject = prefix === "" ? "The default namespace" : `Prefix "${prefix}"`;
        lexer.fail(`${subject} is declared twice`, at);
      }
      this.#namespaces.set(prefix, namespace);
    }
  }

  #readLibrary(prefix: string, at: number): void {
    const lexer = this.#lexer;
    lexer.expect("=");
    const library = checkLibrary({ file: lexer, at }, lexer.literal());
    if (prefix === "xsd" && library !== XSD_LIBRARY) {
      lexer.fail(`Datatypes prefix "xsd" can be bound only to "${XSD_LIBRARY}"`, at);
    }
    if (this.#libraries.has(prefix)) {
      lexer.fail(`Datatypes prefix "${prefix}" is declared twice`, at);
    }
    this.#libraries.set(prefix, library);
  }

  /** What a prefix, or "" for the default, means. It is undefined if it is not declared. */
  find(prefix: string): string | undefined {
    if (prefix !== "" && !this.#namespaces.has(prefix)) return undefined;
    return this.#namespaces.get(prefix) ?? this.#inherited;
  }

  namespace(prefix: string, at: number): string {
    return this.find(prefix) ?? this.#lexer.fail(`Prefix "${prefix}" is not declared`, at);
  }

  /** Whether a prefix is declared as "inherit". */
  inherits(prefix: string): boolean {
    return this.#namespaces.get(prefix) === null;
  }

  library(prefix: string, at: number): string {
    return this.#libraries.get(prefix) ??
      this.#lexer.fail(`Datatypes prefix "${prefix}" is not declared`, at);
  }
}

function isName({ kind }: Token): boolean {
  return kind === "name" || kind === "quoted" || kind === "prefixed";
}

/** Checks annotations and passes over them. */
export class Annotations {
  readonly #lexer: Lexer;
  readonly #declarations: Declarations;

  constructor(lexer: Lexer, declarations: Declarations) {
    this.#lexer = lexer;
    this.#declarations = declarations;
  }

  /** Passes what comes before a construct, and tells whether it has elements. */
  leading(): boolean {
    const lexer = this.#lexer;
    const start = lexer.index;
    while (lexer.peek().kind === "documentation") lexer.index++;
    let hasElements = lexer.index > start;
    if (lexer.accept("[")) {
      this.#attributes(true);
      for (; isName(lexer.peek()); hasElements = true) this.element();
      lexer.expect("]");
    }
    return hasElements;
  }

  /** Passes what comes after a construct, and tells whether there was any. */
  following(): boolean {
    const start = this.#lexer.index;
    while (this.#lexer.accept(">>")) this.element();
    return this.#lexer.index > start;
  }

  /** Whether an annotation element is next. */
  seesElement(): boolean {
    return isName(this.#lexer.peek()) && this.#lexer.sees("[", 1);
  }

  element(depth = 0): void {
    const lexer = this.#lexer;
    const { at } = lexer.peek();
    if (depth > MAX_NESTING) throw nestingError({ file: lexer, at });
    if (this.#name().namespace === RELAXNG_NAMESPACE && depth === 0) {
      lexer.fail("An annotation cannot be in the namespace of RELAX NG", at);
    }
    lexer.expect("[");
    this.#attributes(false);
    while (!lexer.accept("]")) {
      if (lexer.peek().kind === "literal") lexer.literal();
      else if (isName(lexer.peek())) this.element(depth + 1);
      else lexer.unexpected('an element, a string or "]"');
    }
  }

  /** `foreign` attributes would stand on an element of RELAX NG. */
  #attributes(foreign: boolean): void {
    const lexer = this.#lexer;
    const seen = new Set<string>();
    while (isName(lexer.peek()) && lexer.sees("=", 1)) {
      const { text, at } = lexer.peek();
      const { namespace, local } = this.#name();
      const key = `${local} ${namespace}`;
      const refuse = (why: string): never => lexer.fail(`Annotation "${text}" ${why}`, at);
      if (foreign && (namespace === "" || namespace === RELAXNG_NAMESPACE)) {
        refuse("needs a namespace other than that of RELAX NG");
      }
      if (declaresNamespace(namespace, local)) refuse("would be a namespace declaration");
      if (seen.has(key)) refuse("is repeated");
      seen.add(key);
      lexer.expect("=");
      lexer.literal();
    }
  }

  #name(): { namespace: string; local: string } {
    const lexer = this.#lexer;
    if (lexer.peek().kind !== "prefixed") return { namespace: "", local: lexer.name() };
    const { text, at } = lexer.next();
    const [prefix, local] = text.split(":");
    if (this.#declarations.inherits(prefix)) {
      lexer.fail(`Annotation "${text}" cannot have a prefix that is bound to "inherit"`, at);
    }
    return { namespace: this.#declarations.namespace(prefix, at), local };
  }
}
