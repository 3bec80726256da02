// DOM §7.1, for the one attribute that has such a list here.

import { fail } from "./_checks.ts";
import type { Element } from "./_element.ts";

function checked(token: string): string {
  token = `${token}`;
  if (token === "") fail("SyntaxError", "A class name cannot be empty");
  if (/[\t\n\f\r ]/.test(token)) {
    fail("InvalidCharacterError", `A class name cannot hold white space, as "${token}" does`);
  }
  return token;
}

/** The words of an element's `class` attribute. It is live, and can be iterated. */
export class DOMTokenList {
  readonly #element: Element;

  /** @internal */
  constructor(element: Element) {
    this.#element = element;
  }

  #read(): Set<string> {
    return new Set(this.value.match(/[^\t\n\f\r ]+/g));
  }

  #write(tokens: Set<string>): void {
    if (tokens.size === 0 && !this.#element.hasAttributeNS(null, "class")) return;
    this.value = [...tokens].join(" ");
  }

  /** The value of the attribute. */
  get value(): string {
    return this.#element.className;
  }
  set value(value: string) {
    this.#element.className = value;
  }

  /** How many different words there are. */
  get length(): number {
    return this.#read().size;
  }

  /** The word at an index, or null. */
  item(index: number): string | null {
    return [...this][index] ?? null;
  }

  /** Whether a word is there. */
  contains(token: string): boolean {
    return this.#read().has(`${token}`);
  }

  /** Adds those of these words that are missing. */
  add(...tokens: string[]): void {
    this.#write(new Set([...this, ...tokens.map(checked)]));
  }

  /** Removes these words. */
  remove(...tokens: string[]): void {
    const left = this.#read();
    for (const token of tokens) left.delete(checked(token));
    this.#write(left);
  }

  /** Adds a word or removes it, as `force` says if given. Tells if it is there now. */
  toggle(token: string, force?: boolean): boolean {
    const present = this.contains(checked(token));
    const wanted = Boolean(force ?? !present);
    if (wanted !== present) this[wanted ? "add" : "remove"](token);
    return wanted;
  }

  /** Puts a word in the place of another, and tells whether that was there. */
  replace(token: string, newToken: string): boolean {
    const [from, to] = [token, newToken].map(checked);
    if (!this.contains(from)) return false;
    this.#write(new Set([...this].map((word) => word === from ? to : word)));
    return true;
  }

  /** Calls a function with each word. */
  forEach(visit: (token: string, index: number, list: DOMTokenList) => void): void {
    [...this].forEach((token, index) => visit(token, index, this));
  }

  /** The words, in order. */
  [Symbol.iterator](): IterableIterator<string> {
    return this.#read().values();
  }

  /** The same as {@linkcode DOMTokenList.value}. */
  toString(): string {
    return this.value;
  }
}
