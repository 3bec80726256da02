// Which namespace declarations and attributes an element gets, and their order (§2.3 and §2.4).

import { type Name, XML_NAMESPACE } from "../_names.ts";
import { ENTITY_REFERENCE, NO_NODE } from "../_rows.ts";
import type { Tree } from "../_tree.ts";
import { refuse } from "../serialize/_escape.ts";
import {
  declaredPrefix,
  NamespaceFixer,
  type TagPlan,
  type TagPlanner,
} from "../serialize/_namespaces.ts";
import { inheritedAttributes } from "./_inherited.ts";
import type { Method } from "./_options.ts";
import type { Subset } from "./_subset.ts";

type Attribute = TagPlan["attributes"][number];

/** A text that `<` orders by code point, where UTF-16 would put U+10000 before U+E000. */
function inCodePointOrder(text: string): string {
  return text.replace(/[\ud800-\uffff]/g, (char) => {
    const unit = char.charCodeAt(0);
    return String.fromCharCode(unit < 0xe000 ? unit + 0x2000 : unit - 0x800);
  });
}

/** §2.2: attributes go by namespace, and then by local name. */
export function sortKey(namespace: string, local: string): string {
  return inCodePointOrder(`${namespace}\0${local}`);
}

function sorted(keyed: [string, Attribute][]): Attribute[] {
  return keyed.sort(([a], [b]) => a < b ? -1 : 1).map(([, attribute]) => attribute);
}

function prefixOf(name: string): string {
  return name.slice(0, Math.max(0, name.indexOf(":")));
}

/**
 * Plans canonical tags. The namespaces in scope are those that the serializer would declare, so a
 * tree that was built or edited has the canonical form of the text that it is saved as.
 */
export class CanonicalPlanner implements TagPlanner {
  epoch = 1;
  readonly #tree: Tree;
  readonly #root: number;
  readonly #method: Method;
  readonly #subset: Subset | null;
  readonly #scope: NamespaceFixer;
  /** What each prefix means to a reader of the output so far. */
  readonly #rendered = new Map<string, string>();
  /** For each open tag, the entries of `#rendered` that it replaced. */
  readonly #replaced: [string, string][][] = [];
  #scopeEpoch = 0;

  constructor(tree: Tree, root: number, method: Method, subset: Subset | null) {
    this.#tree = tree;
    this.#root = root;
    this.#method = method;
    this.#subset = subset;
    this.#scope = new NamespaceFixer(tree, false);
  }

  /** Takes in the namespaces of an ancestor of the root. The outermost comes first. */
  enterAncestor(row: number): void {
    this.#declared(this.#scope.enter(row));
  }

  isSettled(name: Name, ofAttribute: boolean): boolean {
    if (name.namespace === null && name.qualified.includes(":")) return false;
    if (!this.#scope.isSettled(name, ofAttribute)) return false;
    if (name.prefix === "xml" || (ofAttribute && name.prefix === null)) return true;
    const prefix = name.prefix ?? "";
    return (this.#rendered.get(prefix) ?? "") === this.#scope.namespaceOf(prefix);
  }

  enter(row: number): TagPlan {
    const plan = this.#scope.enter(row);
    const declared = this.#declared(plan);
    const attributes = plan.attributes.filter(({ name, value }) =>
      declaredPrefix({ qualified: name }) === null && (this.#subset?.has(value as number) ?? true)
    );
    const replaced: [string, string][] = [];
    const prefixes = this.#candidates(row, plan.name, attributes, declared);
    const declarations = this.#declarations(row, prefixes, replaced);
    this.#replaced.push(replaced);
    this.#noteChange(replaced);
    const keyed = this.#withInherited(row, attributes).map((attribute): [string, Attribute] => {
      const { name } = attribute;
      const prefix = prefixOf(name);
      const namespace = prefix && this.#scope.namespaceOf(prefix);
      return [sortKey(namespace, namespace ? name.slice(prefix.length + 1) : name), attribute];
    });
    return { name: plan.name, attributes: declarations.concat(sorted(keyed)) };
  }

  leave(): void {
    const replaced = this.#replaced.pop()!;
    for (const [prefix, namespace] of replaced) this.#rendered.set(prefix, namespace);
    this.#scope.leave();
    this.#noteChange(replaced);
  }

  #noteChange(replaced: readonly unknown[]): void {
    if (replaced.length > 0 || this.#scope.epoch !== this.#scopeEpoch) this.epoch++;
    this.#scopeEpoch = this.#scope.epoch;
  }

  /** Whether an element is part of the output. It is the root or below it. */
  #isWritten(row: number): boolean {
    return this.#subset?.has(row) ?? true;
  }

  /** The prefixes that a tag declares. §2.1: a relative namespace is an error. */
  #declared({ attributes }: TagPlan): string[] {
    const prefixes = [];
    for (const { name } of attributes) {
      const prefix = declaredPrefix({ qualified: name });
      if (prefix === null) continue;
      const namespace = this.#scope.namespaceOf(prefix);
      if (namespace !== "" && !/^[a-z][a-z0-9+.-]*:/i.test(namespace)) {
        const reason = `Cannot canonicalize ${name}="${namespace}": it is not an absolute URI`;
        refuse("relative-namespace", reason);
      }
      prefixes.push(prefix);
    }
    return prefixes;
  }

  /** The prefixes that a tag may have to declare. Exclusive XML Canonicalization §3 narrows them. */
  #candidates(row: number, name: string, attributes: Attribute[], declared: string[]): string[] {
    const { algorithm, inclusivePrefixes } = this.#method;
    const followsParent = this.#subset === null && this.#replaced.length > 0;
    const all = followsParent ? declared : this.#scope.prefixes();
    if (algorithm !== "exclusive") return all;
    const prefixes = all.filter((prefix) => inclusivePrefixes?.has(prefix));
    if (!this.#isWritten(row)) return prefixes;
    prefixes.push(prefixOf(name));
    for (const { name } of attributes) if (name.includes(":")) prefixes.push(prefixOf(name));
    return prefixes;
  }

  #declarations(row: number, prefixes: string[], replaced: [string, string][]): Attribute[] {
    const written = this.#isWritten(row);
    const keyed: [string, Attribute][] = [];
    for (const prefix of prefixes) {
      const selected = this.#subset?.hasNamespace(row, prefix) ?? true;
      const value = selected ? this.#scope.namespaceOf(prefix) : "";
      const before = this.#rendered.get(prefix) ?? "";
      if (value === before || value === XML_NAMESPACE) continue;
      if (value !== "" || (prefix === "" && written)) {
        const name = prefix === "" ? "xmlns" : `xmlns:${prefix}`;
        keyed.push([inCodePointOrder(prefix), { name, value }]);
      }
      if (!written) continue;
      replaced.push([prefix, before]);
      this.#rendered.set(prefix, value);
    }
    return sorted(keyed);
  }

  #withInherited(row: number, attributes: Attribute[]): Attribute[] {
    const tree = this.#tree;
    const { algorithm } = this.#method;
    if (algorithm === "exclusive" || !this.#isWritten(row)) return attributes;
    const isWritten = (ancestor: number): boolean => this.#subset?.has(ancestor) ?? false;
    let parent = tree.parent(row);
    while (tree.kind(parent) === ENTITY_REFERENCE) parent = tree.parent(parent);
    const orphan = this.#subset === null ? row === this.#root : !isWritten(parent);
    if (!orphan || parent === NO_NODE) return attributes;
    const inherited = inheritedAttributes(tree, row, algorithm, isWritten);
    const merged = attributes.filter(({ name }) => !inherited.has(name));
    for (const [name, value] of inherited) if (value !== null) merged.push({ name, value });
    return merged;
  }
}
