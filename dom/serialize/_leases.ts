// A stream holds row numbers between reads, while the user's code runs.

import { rootOf } from "../_order.ts";
import type { Lease, Tree } from "../_tree.ts";
import { refuse } from "./_escape.ts";

/** Keeps the rows that one stream writes in their places, and tells if they are edited. */
export class Leases {
  readonly #held = new Map<Lease, [tree: Tree, top: number]>();

  /** Takes in a row, and all that is linked to it. */
  add(tree: Tree, row: number): void {
    const top = rootOf(tree, row);
    const lease = (tree.leases ??= new Map()).get(top) ?? { holders: 0, broken: false };
    if (this.#held.has(lease)) return;
    lease.holders++;
    tree.leases.set(top, lease);
    this.#held.set(lease, [tree, top]);
  }

  /** Refuses to go on if nodes were added, moved, renamed or removed there. */
  check(): void {
    for (const { broken } of this.#held.keys()) {
      if (!broken) continue;
      refuse("tree-changed", "Cannot go on writing: the document has changed since it began");
    }
  }

  release(): void {
    for (const [lease, [tree, top]] of this.#held) {
      if (--lease.holders === 0 && !lease.broken) tree.endLease(top);
    }
    this.#held.clear();
  }
}
