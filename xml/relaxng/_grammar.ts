// The definitions of a grammar, with its includes merged in (RELAX NG §4.7 and §4.17).

import type { Pattern } from "./_patterns.ts";
import {
  type Component,
  type Definition,
  type Include,
  type Origin,
  schemaError,
  START,
  type Syntax,
} from "./_syntax.ts";

/** All the definitions of one name. */
export interface Rule {
  readonly name: string;
  readonly grammar: Grammar;
  readonly definitions: Definition[];
  combine: Definition["combine"];
  /** Whether a definition has no "combine". Only one may. */
  hasPlain: boolean;
  /** Null until it is simplified, and "open" meanwhile. */
  pattern: Pattern | "open" | null;
}

/** How an error speaks of a rule. */
export function describeRule(name: string): string {
  return name === START ? "The start" : `Pattern "${name}"`;
}

/** The scope of references. */
export class Grammar {
  readonly parent: Grammar | null;
  readonly rules: Map<string, Rule> = new Map();
  /** What the files that this grammar refers to have been simplified to. */
  readonly externals: Map<Syntax, Pattern> = new Map();

  constructor(origin: Origin, components: readonly Component[], parent: Grammar | null) {
    this.parent = parent;
    for (const definition of definitionsOf(components)) this.#add(definition);
    if (!this.rules.has(START)) {
      throw schemaError(origin, "missing-start", 'The grammar has no "start"');
    }
  }

  #add(definition: Definition): void {
    const { name, combine } = definition;
    let rule = this.rules.get(name);
    if (rule === undefined) {
      rule = { name, grammar: this, definitions: [], combine, hasPlain: false, pattern: null };
      this.rules.set(name, rule);
    }
    if (combine === null && rule.hasPlain) {
      const { file, at } = rule.definitions.find(({ combine }) => combine === null)!;
      const first = file.locate(at);
      const place = [first.line && `line ${first.line}`, file !== definition.file && first.file];
      const reason = `${describeRule(name)} is defined twice without "combine"` +
        (first.line ? `, first at ${place.filter(Boolean).join(" of ")}` : "");
      throw schemaError(definition, "duplicate-definition", reason, { name });
    }
    if (combine !== null && (rule.combine ??= combine) !== combine) {
      const reason = `${describeRule(name)} is combined both by choice and by interleave`;
      throw schemaError(definition, "conflicting-combine", reason, { name });
    }
    rule.hasPlain ||= combine === null;
    rule.definitions.push(definition);
  }
}

function definitionsOf(components: readonly Component[]): Definition[] {
  return components.flatMap((part) => part.kind === "define" ? part : included(part));
}

function included(include: Include): Definition[] {
  const { target, href } = include;
  if (target?.kind !== "grammar") {
    const reason = `Cannot include "${href}", which is not a grammar: refer to it as an external`;
    throw schemaError(include, "not-a-grammar", reason, { url: href });
  }
  const definitions = definitionsOf(target.components);
  const overrides = definitionsOf(include.overrides);
  const names = new Set(definitions.map(({ name }) => name));
  const stray = overrides.find(({ name }) => !names.has(name));
  if (stray !== undefined) {
    const reason = `${describeRule(stray.name)} overrides nothing in "${href}"`;
    throw schemaError(stray, "nothing-to-override", reason, { name: stray.name, url: href });
  }
  for (const { name } of overrides) names.delete(name);
  return definitions.filter(({ name }) => names.has(name)).concat(overrides);
}
