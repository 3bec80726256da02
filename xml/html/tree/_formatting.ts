// HTML §13.2.4.3: the list of active formatting elements.

import { NO_NODE } from "../../../dom/_rows.ts";
import type { Tree } from "../../../dom/_tree.ts";
import type { Budget } from "./_budget.ts";
import { CLOSED, type OpenElement } from "./_open_elements.ts";
import type { Tag } from "./_tags.ts";

/** The "Noah's Ark" clause: so many equal elements may follow the last marker. */
const MOST_ALIKE = 3;

export class FormattingList {
  /** Null is a marker. */
  readonly #entries: (OpenElement | null)[] = [];
  /** How many entries have each signature. */
  readonly #counts = new Map<string, number>();
  readonly #tree: Tree;
  readonly #budget: Budget;

  constructor(tree: Tree, budget: Budget) {
    this.#tree = tree;
    this.#budget = budget;
  }

  pushMarker(): void {
    this.#entries.push(null);
  }

  clearToMarker(): void {
    for (let entry; (entry = this.#entries.pop());) this.#count(entry, -1);
  }

  push(element: OpenElement): void {
    this.#entries.push(element);
    this.#count(element, 1);
    if (element.tag.listed > MOST_ALIKE) this.#dropEarliestAlike(element);
  }

  #count(element: OpenElement, change: 1 | -1): void {
    element.listed = change > 0;
    element.tag.listed += change;
    if (element.signature !== null) this.#countSignature(element.signature, change);
  }

  #countSignature(signature: string, change: number): void {
    this.#counts.set(signature, (this.#counts.get(signature) ?? 0) + change);
  }

  #signatureOf({ row, tag }: OpenElement): string {
    const tree = this.#tree;
    const parts = [];
    for (let at = tree.firstAttribute(row); at !== NO_NODE; at = tree.nextSibling(at)) {
      parts.push(`${tree.nameIds[at]}=${tree.value(at)}`);
    }
    return [tag.key, ...parts.sort()].join("\0");
  }

  #dropEarliestAlike(element: OpenElement): void {
    const entries = this.#entries;
    // The entries that have no signature yet are always the last ones.
    for (let at = entries.length - 1; entries[at]?.signature === null; at--) {
      this.#countSignature(entries[at]!.signature = this.#signatureOf(entries[at]!), 1);
    }
    if (this.#counts.get(element.signature!)! <= MOST_ALIKE) return;
    let alike = 0;
    const earliest = this.#findLast((entry) =>
      entry.signature === element.signature && ++alike > MOST_ALIKE
    );
    if (earliest !== null) this.remove(earliest);
  }

  #findLast(test: (entry: OpenElement) => boolean): OpenElement | null {
    const entries = this.#entries;
    let at = entries.length - 1;
    while (at >= 0 && entries[at] !== null && !test(entries[at]!)) at--;
    this.#budget.spend(entries.length - at);
    return at < 0 ? null : entries[at];
  }

  /** The last element of a type after the last marker. */
  find(tag: Tag): OpenElement | null {
    return tag.listed === 0 ? null : this.#findLast((entry) => entry.tag === tag);
  }

  #indexOf(element: OpenElement): number {
    const index = this.#entries.lastIndexOf(element);
    this.#budget.spend(this.#entries.length - index);
    return index;
  }

  remove(element: OpenElement): void {
    if (!element.listed) return;
    if (this.#entries.at(-1) === element) this.#entries.pop();
    else this.#entries.splice(this.#indexOf(element), 1);
    this.#count(element, -1);
  }

  #replaceAt(index: number, copy: OpenElement): void {
    const old = this.#entries[index]!;
    old.listed = false;
    copy.listed = true;
    copy.signature = old.signature;
    this.#entries[index] = copy;
  }

  /** Puts a copy in the place of an element. */
  replace(element: OpenElement, copy: OpenElement): void {
    this.#replaceAt(this.#indexOf(element), copy);
  }

  /** Moves an element to just after another. */
  moveAfter(element: OpenElement, other: OpenElement): void {
    this.#entries.splice(this.#indexOf(element), 1);
    this.#entries.splice(this.#indexOf(other) + 1, 0, element);
    // Keeps the entries that have no signature last.
    if (other.signature === null && element.signature !== null) {
      this.#countSignature(element.signature, -1);
      element.signature = null;
    } else if (other.signature !== null && element.signature === null) {
      this.#countSignature(element.signature = this.#signatureOf(element), 1);
    }
  }

  /** Opens anew the elements that something else has closed. `reopen` inserts a copy of one. */
  reconstruct(site: { reopen(element: OpenElement): OpenElement }): void {
    const entries = this.#entries;
    let at = entries.length;
    while (at > 0 && entries[at - 1]?.index === CLOSED) at--;
    for (; at < entries.length; at++) this.#replaceAt(at, site.reopen(entries[at]!));
  }
}
