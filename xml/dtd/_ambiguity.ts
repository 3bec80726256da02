// Deterministic content models, XML 1.0 §3.2.1 and appendix E.

import type { ElementDeclaration, Particle } from "../../dom/_declarations.ts";
import { XmlError } from "../../dom/_error.ts";

type Leaf = Particle & { type: "name" };

function leavesOf(particle: Particle): Leaf[] {
  return particle.type === "name" ? [particle] : particle.items.flatMap(leavesOf);
}

/** Looks for two places in a model that are open to one element at the same time. */
class Search {
  /** The name of such an element, once one is found. */
  found: string | null = null;
  /** Only a name that stands in the model twice can be contested. */
  readonly #repeated = new Set<string>();
  readonly #starts = new Map<Particle, { leaves: Leaf[]; nullable: boolean }>();

  constructor(model: Particle) {
    const seen = new Set<string>();
    for (const { name } of leavesOf(model)) (seen.has(name) ? this.#repeated : seen).add(name);
    if (this.#repeated.size > 0) this.#visit(model, new Map());
  }

  /** The leaves that a particle can start with, and whether it can match nothing. */
  #startOf(particle: Particle): { leaves: Leaf[]; nullable: boolean } {
    let start = this.#starts.get(particle);
    if (start !== undefined) return start;
    if (particle.type === "name") {
      start = { leaves: this.#repeated.has(particle.name) ? [particle] : [], nullable: false };
    } else {
      const items = particle.items.map((item) => this.#startOf(item));
      const isChoice = particle.type === "choice";
      const needed = isChoice ? -1 : items.findIndex((item) => !item.nullable);
      start = {
        leaves: items.slice(0, needed + 1 || items.length).flatMap((item) => item.leaves),
        nullable: isChoice ? items.some((item) => item.nullable) : needed < 0,
      };
    }
    start.nullable ||= particle.occurs === "?" || particle.occurs === "*";
    this.#starts.set(particle, start);
    return start;
  }

  /** Adds a particle's first leaves to those that are `open`, and lists the names that are new. */
  #offer(particle: Particle, open: Map<string, Leaf>, added: string[]): void {
    for (const leaf of this.#startOf(particle).leaves) {
      const rival = open.get(leaf.name);
      if (rival === undefined) {
        open.set(leaf.name, leaf);
        added.push(leaf.name);
      } else if (rival !== leaf) this.found ??= leaf.name;
    }
  }

  /** `follow` has the leaves that can come after the particle, and is left as it was. */
  #visit(particle: Particle, follow: Map<string, Leaf>): void {
    const added: string[] = [];
    this.#offer(particle, new Map(), []);
    if (particle.occurs === "*" || particle.occurs === "+") this.#offer(particle, follow, added);
    if (particle.type === "choice") {
      for (const item of particle.items) this.#visit(item, follow);
    } else if (particle.type === "sequence") {
      let open = follow;
      for (const item of particle.items.toReversed()) {
        this.#visit(item, open);
        if (!this.#startOf(item).nullable) open = new Map();
        this.#offer(item, open, open === follow ? added : []);
      }
    }
    for (const name of added) follow.delete(name);
  }
}

/** The warning about a declaration whose model is not deterministic, or null. */
export function ambiguityOf({ name, content, place }: ElementDeclaration): XmlError | null {
  const child = content.type === "children" ? new Search(content.model).found : null;
  if (child === null) return null;
  const reason = `The content model of element "${name}" is not deterministic: ` +
    `"${child}" could match two places in it`;
  const init = { code: "ambiguous-content", domain: "validity", level: "warning" } as const;
  return new XmlError(reason, { ...init, details: { name: child, element: name }, ...place() });
}
