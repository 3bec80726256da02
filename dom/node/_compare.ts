// DOM §4.4: equality and relative position.

import { rowOf, treeOf } from "../_handles.ts";
import { compareRows, rootOf } from "../_order.ts";
import { ATTRIBUTE, DOCUMENT_TYPE, hasValue, NO_NODE } from "../_rows.ts";
import type { Tree } from "../_tree.ts";
import type { Node } from "./_node.ts";

const DISCONNECTED = 1;
const PRECEDING = 2;
const FOLLOWING = 4;
const CONTAINS = 8;
const CONTAINED_BY = 16;
const IMPLEMENTATION_SPECIFIC = 32;

/** One string for each attribute that tells its local name, namespace and value, sorted. */
function attributeKeys(tree: Tree, element: number): string {
  const keys: string[] = [];
  for (let row = tree.firstAttribute(element); row !== NO_NODE; row = tree.nextSibling(row)) {
    const { local, namespace } = tree.name(row);
    keys.push(JSON.stringify([local, namespace, tree.value(row)]));
  }
  return keys.sort().join();
}

function equalAttributes(left: Tree, a: number, right: Tree, b: number): boolean {
  let x = left.firstAttribute(a);
  let y = right.firstAttribute(b);
  while (x !== NO_NODE && y !== NO_NODE && equalRows(left, x, right, y)) {
    x = left.nextSibling(x);
    y = right.nextSibling(y);
  }
  return (x === NO_NODE && y === NO_NODE) || attributeKeys(left, a) === attributeKeys(right, b);
}

function equalRows(left: Tree, a: number, right: Tree, b: number): boolean {
  const kind = left.kind(a);
  const x = left.name(a);
  const y = right.name(b);
  if (kind !== right.kind(b) || x.local !== y.local || x.namespace !== y.namespace) return false;
  if (kind !== ATTRIBUTE && x.prefix !== y.prefix) return false;
  if (hasValue(kind)) return left.value(a) === right.value(b);
  if (kind !== DOCUMENT_TYPE) return equalAttributes(left, a, right, b);
  const [one, other] = [left.doctypes.get(a)!, right.doctypes.get(b)!];
  return (one.publicId ?? "") === (other.publicId ?? "") &&
    (one.systemId ?? "") === (other.systemId ?? "");
}

export function equalSubtrees(left: Tree, leftRoot: number, right: Tree, root: number): boolean {
  for (let a = leftRoot, b = root; a !== NO_NODE;) {
    if (!equalRows(left, a, right, b)) return false;
    if (!left.firstChild(a) !== !right.firstChild(b)) return false;
    if (a !== leftRoot && !left.nextSibling(a) !== !right.nextSibling(b)) return false;
    a = left.following(a, leftRoot);
    b = right.following(b, root);
  }
  return true;
}

let ranks: WeakMap<Node, number> | undefined;
let ranked = 0;

/** An arbitrary order that lasts, as row numbers do not. */
function byRank(node: Node, other: Node): number {
  const [own, others] = [node, other].map((item) => {
    if (!(ranks ??= new WeakMap()).has(item)) ranks.set(item, ranked++);
    return ranks.get(item)!;
  });
  return IMPLEMENTATION_SPECIFIC | (others < own ? PRECEDING : FOLLOWING);
}

/** Where `other` stands, seen from `node`. */
export function positionOf(node: Node, other: Node): number {
  if (node === other) return 0;
  const tree = treeOf(node);
  const [a, b] = [rowOf(node), rowOf(other)];
  if (tree !== treeOf(other) || rootOf(tree, a) !== rootOf(tree, b)) {
    const topOf = (item: Node): Node =>
      ((item as { ownerElement?: Node | null }).ownerElement ?? item).getRootNode();
    return DISCONNECTED | byRank(topOf(node), topOf(other));
  }
  // A namespace, entity or notation node has the row of its owner, and comes right after it.
  const ownsRow = (item: Node): boolean => tree.kind(rowOf(item)) === item.nodeType;
  const holder = (row: number): number => tree.kind(row) === ATTRIBUTE ? tree.parent(row) : row;
  if (ownsRow(other) && tree.contains(b, holder(a))) return CONTAINS | PRECEDING;
  if (ownsRow(node) && tree.contains(a, holder(b))) return CONTAINED_BY | FOLLOWING;
  if (a === b) return byRank(node, other);
  const order = compareRows(tree, b, a) < 0 ? PRECEDING : FOLLOWING;
  return holder(a) === holder(b) ? order | IMPLEMENTATION_SPECIFIC : order;
}
