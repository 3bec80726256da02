// Where lists get their items from. Nearly all lists are short, so they keep no state of their own.

import { nodeAt, ROW, TREE } from "../_handles.ts";
import { NO_NODE } from "../_rows.ts";
import { Cursor } from "./_cursor.ts";
import type { Node } from "./_node.ts";

export const TOO_LONG = -1;
const SHORT_LIST = 24;

/** The items of a list that belongs to `owner`. */
export interface ListSource {
  /** How many there are, or `TOO_LONG`. */
  length(owner: Node): number;
  /** The item at an index that is not negative; undefined if the list is too long. */
  item(owner: Node, index: number): Node | null | undefined;
  /** Makes the source that takes over from this one when the list is too long. */
  longer?(owner: Node): ListSource;
}

export function fixedSource(items: readonly Node[]): ListSource {
  return { length: () => items.length, item: (_owner, index) => items[index] ?? null };
}

/** Walks from the start each time. */
class ShortList implements ListSource {
  readonly #ofAttributes: boolean;

  constructor(ofAttributes: boolean) {
    this.#ofAttributes = ofAttributes;
  }

  length(owner: Node): number {
    const { nexts, extras, firstChildren } = owner[TREE];
    let length = 0;
    let row = (this.#ofAttributes ? extras : firstChildren)[owner[ROW]];
    for (; row !== NO_NODE; row = nexts[row]) if (++length > SHORT_LIST) return TOO_LONG;
    return length;
  }

  item(owner: Node, index: number): Node | null | undefined {
    if (index > SHORT_LIST) return undefined;
    const tree = owner[TREE];
    let row = (this.#ofAttributes ? tree.extras : tree.firstChildren)[owner[ROW]];
    for (; index > 0 && row !== NO_NODE; index--) row = tree.nextSibling(row);
    return row === NO_NODE ? null : nodeAt(tree, row);
  }

  longer(owner: Node): ListSource {
    const scope = this.#ofAttributes ? "attributes" : "children";
    return new Cursor(owner, { scope, accepts: null, readsValues: false });
  }
}

export const CHILDREN: ListSource = /* @__PURE__ */ new ShortList(false);
export const ATTRIBUTES: ListSource = /* @__PURE__ */ new ShortList(true);
