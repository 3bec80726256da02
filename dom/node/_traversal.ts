// DOM §6.

import { treeOf } from "../_handles.ts";
import { checkNode, fail } from "./_checks.ts";
import type { Node } from "./_node.ts";

/** Judges a node, with one of the `NodeFilter.FILTER_` constants. */
export type NodeFilter = ((node: Node) => number) | { acceptNode(node: Node): number };

const ACCEPT = 1;
const REJECT = 2;
const SKIP = 3;

/** The verdicts of a filter, and the bits that choose which types of node it is shown. */
export const NodeFilter = {
  FILTER_ACCEPT: 1,
  FILTER_REJECT: 2,
  FILTER_SKIP: 3,
  SHOW_ALL: 0xffffffff,
  SHOW_ELEMENT: 0x1,
  SHOW_ATTRIBUTE: 0x2,
  SHOW_TEXT: 0x4,
  SHOW_CDATA_SECTION: 0x8,
  SHOW_ENTITY_REFERENCE: 0x10,
  SHOW_ENTITY: 0x20,
  SHOW_PROCESSING_INSTRUCTION: 0x40,
  SHOW_COMMENT: 0x80,
  SHOW_DOCUMENT: 0x100,
  SHOW_DOCUMENT_TYPE: 0x200,
  SHOW_DOCUMENT_FRAGMENT: 0x400,
  SHOW_NOTATION: 0x800,
} as const;

/** The first node within `root` that follows a node and its descendants. */
function after(node: Node | null, root: Node): Node | null {
  for (; node !== null && node !== root; node = node.parentNode) {
    if (node.nextSibling !== null) return node.nextSibling;
  }
  return null;
}

function before(node: Node, root: Node): Node | null {
  if (node === root) return null;
  let previous = node.previousSibling;
  while (previous?.lastChild) previous = previous.lastChild;
  return previous ?? node.parentNode;
}

/**
 * What a {@linkcode NodeIterator} and a {@linkcode TreeWalker} have in common.
 *
 * @ignore
 */
export abstract class Traverser {
  /** The node whose subtree is visited. */
  readonly root: Node;
  /** A sum of the `NodeFilter.SHOW_` constants. */
  readonly whatToShow: number;
  /** What judges the nodes that are shown. */
  readonly filter: NodeFilter | null;
  #judging = false;

  /** @internal */
  constructor(root: Node, whatToShow: number, filter: NodeFilter | null) {
    checkNode(root);
    this.root = root;
    this.whatToShow = whatToShow >>> 0;
    this.filter = filter;
  }

  /** The verdict on a node. */
  protected judge(node: Node): number {
    if (this.#judging) fail("InvalidStateError", "A filter cannot move its own traversal");
    const { filter } = this;
    if (!(this.whatToShow >>> (node.nodeType - 1) & 1)) return SKIP;
    if (filter === null) return ACCEPT;
    this.#judging = true;
    try {
      return Number(typeof filter === "function" ? filter(node) : filter.acceptNode(node));
    } finally {
      this.#judging = false;
    }
  }
}

/**
 * Steps through a subtree in document order, and keeps its place when nodes are removed. It has the
 * `root`, `whatToShow` and `filter` that it was made with.
 */
export class NodeIterator extends Traverser {
  #reference: Node = this.root;
  #beforeReference = true;
  #registry: unknown;

  readonly #stepOff = (removed: Node): void => {
    if (!removed.contains(this.#reference) || removed.contains(this.root)) return;
    const next = this.#beforeReference ? after(removed, this.root) : null;
    this.#beforeReference = next !== null;
    this.#reference = next ?? before(removed, this.root)!;
  };

  /** The node that the iterator stands next to. */
  get referenceNode(): Node {
    return this.#reference;
  }

  /** Whether it stands before that node. */
  get pointerBeforeReferenceNode(): boolean {
    return this.#beforeReference;
  }

  /** Moves past the next accepted node, and gives it. */
  nextNode(): Node | null {
    return this.#traverse(true);
  }

  /** Moves back past the previous accepted node, and gives it. */
  previousNode(): Node | null {
    return this.#traverse(false);
  }

  /** Does nothing, as the DOM standard says. */
  detach(): void {}

  /** Asks to be told of removals in the document that the root is in now. */
  #register(): void {
    const iterators = treeOf(this.root).info.iterators ??= new Set();
    if (this.#registry === iterators) return;
    this.#registry = iterators.add(new WeakRef(this.#stepOff));
    if (!Number.isInteger(Math.log2(iterators.size))) return;
    for (const reference of iterators) if (!reference.deref()) iterators.delete(reference);
  }

  #traverse(forwards: boolean): Node | null {
    this.#register();
    const step = (node: Node): Node | null =>
      forwards ? node.firstChild ?? after(node, this.root) : before(node, this.root);
    let node = this.#beforeReference === forwards ? this.#reference : step(this.#reference);
    while (node !== null && this.judge(node) !== ACCEPT) node = step(node);
    if (node === null) return null;
    this.#beforeReference = !forwards;
    return this.#reference = node;
  }
}

const FORWARDS = ["firstChild", "nextSibling"] as const;
const BACKWARDS = ["lastChild", "previousSibling"] as const;
type Direction = typeof FORWARDS | typeof BACKWARDS;

/**
 * Moves about in the accepted nodes of a subtree. A move that finds none gives null. It has the
 * `root`, `whatToShow` and `filter` that it was made with.
 */
export class TreeWalker extends Traverser {
  /** The node that the walker is at. */
  currentNode: Node = this.root;

  /** Moves to the nearest accepted ancestor. */
  parentNode(): Node | null {
    for (let node: Node | null = this.currentNode; node !== null && node !== this.root;) {
      node = node.parentNode;
      if (node !== null && this.judge(node) === ACCEPT) return this.currentNode = node;
    }
    return null;
  }

  /** Moves to the first accepted child. */
  firstChild(): Node | null {
    return this.#child(FORWARDS);
  }

  /** Moves to the last accepted child. */
  lastChild(): Node | null {
    return this.#child(BACKWARDS);
  }

  /** Moves to the next accepted sibling. */
  nextSibling(): Node | null {
    return this.#sibling(FORWARDS);
  }

  /** Moves to the previous accepted sibling. */
  previousSibling(): Node | null {
    return this.#sibling(BACKWARDS);
  }

  /** Moves to the next accepted node in document order. */
  nextNode(): Node | null {
    let node: Node | null = this.currentNode;
    for (let verdict = ACCEPT;;) {
      node = (verdict === REJECT ? null : node.firstChild) ?? after(node, this.root);
      if (node === null) return null;
      verdict = this.judge(node);
      if (verdict === ACCEPT) return this.currentNode = node;
    }
  }

  /** Moves to the previous accepted node in document order. */
  previousNode(): Node | null {
    for (let node = this.currentNode; node !== this.root;) {
      const sibling = node.previousSibling;
      const previous = sibling ?? node.parentNode;
      if (previous === null) break;
      let verdict = this.judge(node = previous);
      while (sibling !== null && verdict !== REJECT && node.lastChild !== null) {
        verdict = this.judge(node = node.lastChild);
      }
      if (verdict === ACCEPT) return this.currentNode = node;
    }
    return null;
  }

  #child([down, along]: Direction): Node | null {
    for (let node: Node | null = this.currentNode[down]; node !== null;) {
      const verdict = this.judge(node);
      if (verdict === ACCEPT) return this.currentNode = node;
      if (verdict === SKIP && node[down] !== null) {
        node = node[down];
        continue;
      }
      while (node[along] === null) {
        node = node.parentNode;
        if (node === null || node === this.root || node === this.currentNode) return null;
      }
      node = node[along];
    }
    return null;
  }

  #sibling([down, along]: Direction): Node | null {
    for (let node: Node | null = this.currentNode; node !== this.root;) {
      for (let next: Node | null = node[along]; next !== null;) {
        const verdict = this.judge(node = next);
        if (verdict === ACCEPT) return this.currentNode = node;
        next = (verdict === REJECT ? null : node[down]) ?? node[along];
      }
      node = node.parentNode;
      if (node === null || node === this.root || this.judge(node) === ACCEPT) break;
    }
    return null;
  }
}
