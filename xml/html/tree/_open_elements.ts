// HTML §13.2.4.2: the stack of open elements. Where the standard walks down the stack, each element
// here knows the answer from when it was pushed, so depth costs nothing.

import type { Tree } from "../../../dom/_tree.ts";
import { Kind, type Token } from "../tokenizer/_token.ts";
import type { Budget } from "./_budget.ts";
import {
  BOUNDS_SCOPE,
  FOREIGN,
  IMPLIED_END,
  INSIDE_ITEM,
  OPTIONAL_END,
  SPECIAL,
  type Tag,
  type Tags,
} from "./_tags.ts";

/** The index of an element that is not open. */
export const CLOSED = -1;
const RELINK_COST = 2;

/** An element that is or has been on the stack. */
export class OpenElement {
  readonly row: number;
  readonly tag: Tag;
  traits: number;
  /** Its place on the stack, where the root is 0. */
  index = CLOSED;
  /** The next open element of the same type, outwards. */
  outer: OpenElement | null = null;
  // The indexes of the nearest elements of some categories, from this one outwards.
  scopeBound = 0;
  special = 0;
  itemBound = 0;
  html = 0;
  needsEndTag = CLOSED;
  /** Whether it is in the list of active formatting elements. */
  listed = false;
  /** Its name and attributes, once that list has had to compare them. */
  signature: string | null = null;

  constructor(row: number, tag: Tag) {
    this.row = row;
    this.tag = tag;
    this.traits = tag.traits;
  }
}

export class OpenElements {
  readonly all: OpenElement[] = [];
  /** The current node. Before the root is pushed, it is the document. */
  current: OpenElement;
  readonly #document: OpenElement;
  readonly #tree: Tree;
  readonly #tags: Tags;
  readonly #token: Token;
  readonly #budget: Budget;

  constructor(tree: Tree, document: number, tags: Tags, token: Token, budget: Budget) {
    this.current = this.#document = new OpenElement(document, tags.named(""));
    this.#tree = tree;
    this.#tags = tags;
    this.#token = token;
    this.#budget = budget;
  }

  push(element: OpenElement): void {
    const { current } = this;
    const { traits, tag } = element;
    const index = element.index = this.all.length;
    element.scopeBound = traits & BOUNDS_SCOPE ? index : current.scopeBound;
    element.special = traits & SPECIAL ? index : current.special;
    element.itemBound = (traits & (SPECIAL | INSIDE_ITEM)) === SPECIAL ? index : current.itemBound;
    element.html = traits & FOREIGN ? current.html : index;
    element.needsEndTag = traits & OPTIONAL_END ? current.needsEndTag : index;
    element.outer = tag.innermost;
    this.all.push(this.current = tag.innermost = element);
  }

  #unlink(): OpenElement {
    const { all } = this;
    const element = all.pop()!;
    element.tag.innermost = element.outer;
    element.index = CLOSED;
    this.current = all.length > 0 ? all[all.length - 1] : this.#document;
    return element;
  }

  /** Closes the current node. Its span ends after its end tag, or else before the current token. */
  pop(): void {
    const { row, tag } = this.#unlink();
    const token = this.#token;
    const own = token.kind === Kind.EndTag && this.#tags.of(token.name).name === tag.name;
    this.#tree.ends[row] = Math.max(this.#tree.ends[row], own ? token.end : token.start);
  }

  /** Closes an open element and all that is inside it. */
  popThrough(element: OpenElement): void {
    while (element.index !== CLOSED) this.pop();
  }

  /** Closes all that is inside the element at an index. */
  popInside(index: number): void {
    while (this.all.length > index + 1) this.pop();
  }

  /** Generates implied end tags. */
  popImplied(except?: Tag): void {
    while (this.current.traits & IMPLIED_END && this.current.tag !== except) this.pop();
  }

  /** Puts other elements in the place of `count` from an index on. */
  splice(index: number, count: number, others: readonly OpenElement[] = []): void {
    this.#budget.spend(RELINK_COST * (this.all.length - index));
    const inner = this.all.slice(index + count);
    while (this.all.length > index + count) this.#unlink();
    this.popInside(index - 1);
    for (const element of others) this.push(element);
    for (const element of inner) this.push(element);
  }

  /** The innermost open HTML element with a name. */
  find(name: string): OpenElement | null {
    return this.#tags.named(name).innermost;
  }

  /** The innermost open HTML element with any of these names. */
  findAny(names: readonly string[]): OpenElement | null {
    let best: OpenElement | null = null;
    for (const name of names) {
      const element = this.find(name);
      if (element !== null && (best === null || element.index > best.index)) best = element;
    }
    return best;
  }

  /** The element if it is in scope, which `bound` may narrow further; else null. */
  inScope(element: OpenElement | null, bound: OpenElement | null = null): OpenElement | null {
    if (element === null || element.index < this.current.scopeBound) return null;
    return bound !== null && bound.index > element.index ? null : element;
  }

  /** The element if it is in table scope; else null. */
  inTableScope(element: OpenElement | null): OpenElement | null {
    if (element === null) return null;
    return element.index >= (this.findAny(["table", "template"])?.index ?? 0) ? element : null;
  }
}
