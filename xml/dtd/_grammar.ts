import type {
  AttributeDeclaration,
  Dtd,
  ElementDeclaration,
  Particle,
} from "../../dom/_declarations.ts";
import type { XmlError } from "../../dom/_error.ts";
import { ambiguityOf } from "./_ambiguity.ts";
import { Model, type State, UNDECLARED } from "./_model.ts";
import { faultsOf } from "./_soundness.ts";

/** All that a DTD says of one element name. */
export class ElementRule {
  /** Its number within the grammar. */
  readonly id: number;
  readonly name: string;
  readonly declaration: ElementDeclaration | null;
  /** An undeclared element may hold anything, since one error says enough of it. */
  readonly content: ElementDeclaration["content"]["type"];
  /** Where its children start from; null if any may come. */
  readonly start: State | null;
  /** The warning that its content model is not deterministic. */
  readonly ambiguity: XmlError | null;
  readonly attributes: ReadonlyMap<string, AttributeDeclaration>;
  readonly required: readonly AttributeDeclaration[];
  readonly defaulted: readonly AttributeDeclaration[];
  /** Those of `defaulted` whose value names something in the document. */
  readonly referring: readonly AttributeDeclaration[];

  constructor(dtd: Dtd, name: string, id: number) {
    this.id = id;
    this.name = name;
    this.declaration = dtd.element(name) ?? null;
    this.content = this.declaration?.content.type ?? "any";
    const particle = this.declaration && particleOf(this.declaration);
    this.start = particle && new Model(particle).start;
    this.ambiguity = this.declaration && ambiguityOf(this.declaration);
    this.attributes = dtd.attributesOf(name) ?? new Map();
    const all = [...this.attributes.values()];
    this.required = all.filter(({ mode }) => mode === "#REQUIRED");
    this.defaulted = all.filter(({ value }) => value !== null);
    this.referring = this.defaulted.filter(({ type }) => /^(IDREF|ENTIT)/.test(type));
  }
}

function particleOf({ content }: ElementDeclaration): Particle | null {
  if (content.type === "children") return content.model;
  if (content.type === "any") return null;
  const names = content.type === "mixed" ? content.names : [];
  const items = names.map((name) => ({ type: "name", name, occurs: "" } as const));
  return { type: "choice", items, occurs: "*" };
}

/** A DTD made ready for validating. Each element's rule is compiled when it is first met. */
export class Grammar {
  readonly dtd: Dtd;
  /** What is wrong with the DTD itself. */
  readonly faults: readonly XmlError[];
  /** How many declarations the DTD had, which tells whether it has since gained some. */
  readonly size: number;
  readonly #rules = new Map<string, ElementRule>();

  constructor(dtd: Dtd) {
    this.dtd = dtd;
    this.faults = faultsOf(dtd);
    this.size = dtd.declarations.length;
  }

  rule(name: string): ElementRule {
    let rule = this.#rules.get(name);
    if (rule !== undefined) return rule;
    // A grammar outlives documents, so it keeps no name that only they have.
    if (this.dtd.element(name) === undefined) return new ElementRule(this.dtd, name, UNDECLARED);
    this.#rules.set(name, rule = new ElementRule(this.dtd, name, this.#rules.size + 1));
    return rule;
  }

  /** The names of the declared elements. */
  elementNames(): string[] {
    return [...this.dtd.elements.keys(), ...this.dtd.external?.elements.keys() ?? []];
  }
}

let grammars: WeakMap<Dtd, Grammar> | undefined;

/** The grammar of a DTD. Documents that share an external subset and add nothing share one. */
export function grammarOf(dtd: Dtd): Grammar {
  if (dtd.external !== null && dtd.isBare()) dtd = dtd.external;
  let grammar = (grammars ??= new WeakMap()).get(dtd);
  if (grammar?.size !== dtd.declarations.length) grammars.set(dtd, grammar = new Grammar(dtd));
  return grammar;
}
