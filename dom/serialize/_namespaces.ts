// Namespace fix-up: the declarations and prefixes that make each name mean what it does in the tree.

import { isQName } from "../_chars.ts";
import type { Dtd } from "../_declarations.ts";
import { type Name, XML_NAMESPACE, XMLNS_NAMESPACE } from "../_names.ts";
import { ELEMENT, NO_NODE, PARSED } from "../_rows.ts";
import type { Tree } from "../_tree.ts";
import { refuse } from "./_escape.ts";

/** A start tag as it is to be written. */
export interface TagPlan {
  name: string;
  /** Each attribute's name, and its row or else the namespace that it declares. */
  attributes: { name: string; value: number | string }[];
}

/** Decides how start tags spell their names. */
export interface TagPlanner {
  /** Changes whenever an answer of `isSettled` may have. It is never 0. */
  readonly epoch: number;
  /** Whether a name can be written as it is, with no plan. */
  isSettled(name: Name, ofAttribute: boolean): boolean;
  /** Plans a tag that has a name that is not settled. */
  enter(row: number): TagPlan;
  /** Ends the element that was entered last. */
  leave(): void;
}

/** The prefix that an attribute declares, which is empty for the default namespace; else null. */
export function declaredPrefix({ qualified }: Pick<Name, "qualified">): string | null {
  if (qualified === "xmlns") return "";
  return qualified.startsWith("xmlns:") ? qualified.slice("xmlns:".length) : null;
}

interface Binding {
  readonly prefix: string;
  /** Empty for none. */
  readonly namespace: string;
  /** Whether an attribute in no namespace made it, as `setAttribute("xmlns", …)` does. */
  readonly plain: boolean;
  readonly depth: number;
  readonly hidden: Binding | undefined;
}

/**
 * Tracks the namespaces that the output has declared, and adds those that are missing.
 *
 * A name in no namespace that has a colon, or is `xmlns`, comes from a program or a parse that
 * ignores namespaces. It is written as it is.
 */
export class NamespaceFixer implements TagPlanner {
  epoch = 1;
  readonly #tree: Tree;
  readonly #xml11: boolean;
  readonly #inScope = new Map<string, Binding | undefined>();
  readonly #bindings: Binding[] = [];
  /** The prefix that was last bound to each namespace. It may have been hidden since. */
  readonly #lastPrefixes = new Map<string, string>();
  #depth = 0;
  #invented = 0;

  constructor(tree: Tree, xml11: boolean) {
    this.#tree = tree;
    this.#xml11 = xml11;
  }

  /** What a prefix means in the output here. Empty is nothing, and as a prefix the default. */
  namespaceOf(prefix: string): string {
    return prefix === "xml" ? XML_NAMESPACE : this.#inScope.get(prefix)?.namespace ?? "";
  }

  /** Every prefix that has been declared so far. Some may be out of scope again. */
  prefixes(): string[] {
    return [...this.#inScope.keys()];
  }

  #bind(prefix: string, namespace: string, plain: boolean): void {
    const hidden = this.#inScope.get(prefix);
    const binding = { prefix, namespace, plain, depth: this.#depth, hidden };
    this.#inScope.set(prefix, binding);
    this.#bindings.push(binding);
    if (prefix !== "") this.#lastPrefixes.set(namespace, prefix);
    this.epoch++;
  }

  isSettled(name: Name, ofAttribute: boolean): boolean {
    const { prefix, namespace, qualified } = name;
    if (ofAttribute && declaredPrefix(name) !== null) return false;
    if (namespace !== null) {
      return (prefix !== null || !ofAttribute) && this.namespaceOf(prefix ?? "") === namespace;
    }
    const colon = qualified.indexOf(":");
    if (colon >= 0) return isQName(qualified) && this.namespaceOf(qualified.slice(0, colon)) !== "";
    return ofAttribute || this.namespaceOf("") === "" || this.#inScope.get("")!.plain;
  }

  enter(row: number): TagPlan {
    const tree = this.#tree;
    const own = tree.name(row);
    const added: TagPlan["attributes"] = [];
    const attributes: TagPlan["attributes"] = [];
    const others: { name: string; value: number }[] = [];
    this.#depth++;
    for (let at = tree.firstAttribute(row); at !== NO_NODE; at = tree.nextSibling(at)) {
      const entry = { name: tree.name(at).qualified, value: at };
      const prefix = declaredPrefix(tree.name(at));
      if (prefix === null) others.push(entry);
      else if (!this.#declare(prefix, at, own)) continue;
      attributes.push(entry);
    }
    // A prefix that a name of this tag relies on cannot be bound anew for another.
    const taken = new Set<string>();
    const name = this.#spell(row, false, taken, added);
    for (const entry of others) entry.name = this.#spell(entry.value, true, taken, added);
    if (others.length > 1) this.#refuseTwins(others);
    return { name, attributes: added.concat(attributes) };
  }

  leave(): void {
    while (this.#bindings.at(-1)?.depth === this.#depth) {
      const { prefix, hidden } = this.#bindings.pop()!;
      this.#inScope.set(prefix, hidden);
      this.epoch++;
    }
    this.#depth--;
  }

  /** Whether all names in a subtree, written here as they are under a DTD, would mean what they do. */
  resolves(top: number, dtd: Dtd | null): boolean {
    const tree = this.#tree;
    let resolves = true;
    for (let row = top;;) {
      if (tree.kind(row) === ELEMENT) {
        const plan = this.enter(row);
        let count = 0;
        for (let at = tree.firstAttribute(row); at !== NO_NODE; at = tree.nextSibling(at)) count++;
        for (const { name, value } of plan.attributes) {
          if (typeof value === "string") {
            resolves &&= dtd?.attributesOf(plan.name)?.get(name)?.value === value;
          } else if (name === tree.name(value).qualified) count--;
        }
        resolves &&= count === 0 && plan.name === tree.name(row).qualified;
      }
      if (tree.firstChild(row) !== NO_NODE) {
        row = tree.firstChild(row);
        continue;
      }
      for (;; row = tree.parent(row)) {
        if (tree.kind(row) === ELEMENT) this.leave();
        if (row === top) return resolves;
        if (tree.nextSibling(row) !== NO_NODE) break;
      }
      row = tree.nextSibling(row);
    }
  }

  /** Binds what an attribute declares, and tells whether the attribute is to be written. */
  #declare(prefix: string, row: number, element: Name): boolean {
    const tree = this.#tree;
    const namespace = tree.value(row);
    const plain = tree.name(row).namespace === null;
    if (this.#inScope.get(prefix)?.depth === this.#depth) {
      if (this.namespaceOf(prefix) === namespace) return false;
      refuse("duplicate-attribute", `Cannot write "${tree.name(row).qualified}" with two values`);
    }
    // The element's own namespace wins over a default namespace that contradicts it.
    const unprefixed = !element.qualified.includes(":") && element.namespace !== XML_NAMESPACE;
    const contradicts = prefix === "" && unprefixed && namespace !== (element.namespace ?? "");
    if (contradicts && !(plain && element.namespace === null)) return false;
    // Namespaces in XML §3.
    const forbidden = prefix === "xmlns" || namespace === XMLNS_NAMESPACE ||
      (prefix === "xml") !== (namespace === XML_NAMESPACE) ||
      (prefix !== "" && namespace === "" && !this.#xml11);
    if (forbidden && !(plain && tree.has(row, PARSED))) {
      const reason = `Cannot write ${tree.name(row).qualified}="${namespace}": XML forbids it`;
      refuse("invalid-namespace-declaration", reason);
    }
    this.#bind(prefix, namespace, plain);
    return true;
  }

  /** The name to write for a row. A declaration that it needs goes into `added`. */
  #spell(
    row: number,
    ofAttribute: boolean,
    taken: Set<string>,
    added: TagPlan["attributes"],
  ): string {
    const name = this.#tree.name(row);
    const { qualified, local } = name;
    const namespace = name.namespace ?? "";
    let prefix = name.prefix ?? "";
    if (!this.isSettled(name, ofAttribute)) {
      if (namespace === "" && qualified.includes(":")) {
        if (this.#tree.has(row, PARSED)) return qualified;
        const reason = `Cannot write "${qualified}": it has a colon, but no namespace is declared`;
        refuse("undeclared-prefix", `${reason} for its prefix`);
      }
      if (namespace === XMLNS_NAMESPACE) {
        refuse("reserved-prefix", `Cannot write "${qualified}" in the namespace "${namespace}"`);
      }
      const free = (prefix !== "" || !ofAttribute) && !taken.has(prefix) && prefix !== "xml" &&
        this.#inScope.get(prefix)?.depth !== this.#depth;
      if (namespace === XML_NAMESPACE) prefix = "xml";
      else if (!free) prefix = this.#prefixFor(namespace);
      if (this.namespaceOf(prefix) !== namespace) {
        this.#bind(prefix, namespace, false);
        added.push({ name: prefix === "" ? "xmlns" : `xmlns:${prefix}`, value: namespace });
      }
    }
    taken.add(prefix);
    return prefix === "" ? local : `${prefix}:${local}`;
  }

  /** A prefix that means a namespace here, or else one that means nothing. */
  #prefixFor(namespace: string): string {
    let prefix = this.#lastPrefixes.get(namespace);
    if (prefix !== undefined && this.namespaceOf(prefix) === namespace) return prefix;
    do prefix = `ns${++this.#invented}`; while (this.#inScope.get(prefix) !== undefined);
    return prefix;
  }

  /** Namespaces in XML §6.3. */
  #refuseTwins(attributes: { name: string; value: number }[]): void {
    const seen = new Set<string>();
    for (const { name } of attributes) {
      const colon = name.indexOf(":");
      const namespace = colon < 0 ? "" : this.namespaceOf(name.slice(0, colon));
      const key = namespace === "" ? name : `${name.slice(colon + 1)} ${namespace}`;
      if (seen.has(key)) refuse("duplicate-attribute", `Cannot write attribute "${name}" twice`);
      seen.add(key);
    }
  }
}
