// DOM §4.2.3: the algorithms that insert and remove children.

import { handleAt, isNode, nodeAt, rowOf, treeOf } from "../_handles.ts";
import { moveSubtree, unite } from "../_move.ts";
import { NO_NAME } from "../_names.ts";
import {
  ATTRIBUTE,
  CDATA,
  COMMENT,
  DOCUMENT,
  DOCUMENT_FRAGMENT,
  DOCUMENT_TYPE,
  ELEMENT,
  ENTITY_REFERENCE,
  NO_NODE,
  PROCESSING_INSTRUCTION,
  TEXT,
} from "../_rows.ts";
import { tidy } from "../_sweep.ts";
import type { Tree } from "../_tree.ts";
import { checkNode, checkWritable, fail, isReadOnly } from "./_checks.ts";
import type { Node } from "./_node.ts";
import { holdsThroughTemplate } from "./_template.ts";

const PARENTS = 1 << ELEMENT | 1 << DOCUMENT | 1 << DOCUMENT_FRAGMENT | 1 << ENTITY_REFERENCE;
const ANYWHERE = 1 << ELEMENT | 1 << COMMENT | 1 << PROCESSING_INSTRUCTION | 1 << DOCUMENT_FRAGMENT;
const IN_DOCUMENT = ANYWHERE | 1 << DOCUMENT_TYPE;
const IN_ELEMENT = ANYWHERE | 1 << TEXT | 1 << CDATA | 1 << ENTITY_REFERENCE;

/** Adds a detached row that has a value. */
export function createLeaf(tree: Tree, kind: number, value: string, nameId = NO_NAME): number {
  const row = tree.create(kind, nameId);
  tree.setValue(row, value);
  return row;
}

/** Makes a detached node in the document of `owner`, with a value if one is given. */
export function createNode<T extends Node>(
  owner: Node,
  kind: number,
  nameId: number,
  value?: string,
): T {
  const tree = tidy(owner);
  const row = value === undefined
    ? tree.create(kind, nameId)
    : createLeaf(tree, kind, value, nameId);
  return nodeAt(tree, row) as T;
}

function refuse(parent: Node, node: Node, reason: string): never {
  fail(
    "HierarchyRequestError",
    `Cannot insert "${node.nodeName}" into "${parent.nodeName}": ${reason}`,
  );
}

function checkKind(parent: Node, node: Node): void {
  const allowed = parent.nodeType === DOCUMENT ? IN_DOCUMENT : IN_ELEMENT;
  if (!(allowed >> node.nodeType & 1)) refuse(parent, node, "a node of its type cannot go there");
}

/** A document has at most one document type, followed by at most one element. */
function checkDocument(document: Node, node: Node, child: Node | null, replacing: boolean): void {
  const added = node.nodeType === DOCUMENT_FRAGMENT ? [...node.childNodes] : [node];
  for (const item of added) checkKind(document, item);
  const isMajor = ({ nodeType }: Node): boolean =>
    nodeType === ELEMENT || nodeType === DOCUMENT_TYPE;
  if (!added.some(isMajor)) return;
  const result = [...document.childNodes, null].flatMap((item) => {
    const stays = item === null || (replacing && item === child) ? [] : [item];
    return item === child ? [...added, ...stays] : stays;
  }).filter(isMajor);
  const inOrder = result[0].nodeType === DOCUMENT_TYPE && result[1]?.nodeType === ELEMENT;
  if (result.length > (inOrder ? 2 : 1)) {
    refuse(document, node, "a document holds at most one document type and then one element");
  }
}

export function checkChild(parent: Node, child: Node): void {
  checkNode(child);
  if (child.parentNode !== parent) {
    fail("NotFoundError", `The node "${child.nodeName}" is not a child of "${parent.nodeName}"`);
  }
}

function checkRemovable(node: Node): void {
  const tree = treeOf(node);
  checkWritable(tree, tree.parent(rowOf(node)));
}

/** "Ensure pre-insert validity", and its variant for replacing `child`. */
function checkInsertion(parent: Node, node: Node, child: Node | null, replacing: boolean): void {
  checkNode(node);
  const tree = treeOf(parent);
  if (!(PARENTS >> parent.nodeType & 1)) refuse(parent, node, "that node takes no children");
  checkWritable(tree, rowOf(parent));
  const holds = treeOf(node) === tree && tree.contains(rowOf(node), rowOf(parent));
  if (holds || holdsThroughTemplate(node, parent)) refuse(parent, node, "it would contain itself");
  if (child !== null) checkChild(parent, child);
  checkKind(parent, node);
  if (parent.nodeType === DOCUMENT) checkDocument(parent, node, child, replacing);
  checkRemovable(node);
}

/** Takes a row from its parent or element, if it has one, without checks. */
function unlink(tree: Tree, row: number): void {
  const { iterators } = tree.info;
  if (iterators?.size && tree.parent(row) !== NO_NODE && tree.kind(row) !== ATTRIBUTE) {
    for (const reference of iterators) {
      const stepOff = reference.deref();
      if (stepOff === undefined) iterators.delete(reference);
      else stepOff(nodeAt(tree, row));
    }
  }
  tree.detach(row);
}

/** Takes a node from its parent or element, if it has one. */
export function remove(node: Node): void {
  checkRemovable(node);
  unlink(treeOf(node), rowOf(node));
}

/** Makes a node the child or attribute of another, without checks. */
export function place(parent: Node, node: Node, next: Node | null): void {
  unlink(treeOf(node), rowOf(node));
  if (treeOf(node) !== treeOf(parent)) {
    unite(treeOf(parent), rowOf(parent), treeOf(node), rowOf(node));
  }
  treeOf(parent).insert(rowOf(parent), rowOf(node), next === null ? NO_NODE : rowOf(next));
  tidy(parent);
}

function placeAll(parent: Node, node: Node, next: Node | null): void {
  if (node.nodeType !== DOCUMENT_FRAGMENT) return place(parent, node, next);
  for (let child; (child = node.firstChild) !== null;) place(parent, child, next);
}

export function insert(parent: Node, node: Node, next: Node | null): void {
  checkInsertion(parent, node, next, false);
  placeAll(parent, node, next === node ? node.nextSibling : next);
}

export function replace(parent: Node, node: Node, child: Node): void {
  checkNode(child);
  checkInsertion(parent, node, child, true);
  const next = child.nextSibling === node ? node.nextSibling : child.nextSibling;
  unlink(treeOf(node), rowOf(node));
  unlink(treeOf(child), rowOf(child));
  placeAll(parent, node, next);
}

function removeChildren(tree: Tree, row: number): void {
  while (tree.firstChild(row) !== NO_NODE) unlink(tree, tree.firstChild(row));
}

export function replaceAll(parent: Node, node: Node): void {
  checkInsertion(parent, node, null, false);
  unlink(treeOf(node), rowOf(node));
  removeChildren(treeOf(parent), rowOf(parent));
  placeAll(parent, node, null);
}

export function replaceWithText(parent: Node, text: string): void {
  const tree = tidy(parent);
  const row = rowOf(parent);
  checkWritable(tree, row);
  const first = tree.firstChild(row);
  const loneText = tree.kind(first) === TEXT && tree.nextSibling(first) === NO_NODE;
  // Nobody can tell a text node that has no object yet from a new one.
  if (text !== "" && loneText && !handleAt(tree, first)) return tree.setValue(first, text);
  removeChildren(tree, row);
  if (text !== "") tree.insert(row, createLeaf(tree, TEXT, text));
}

/** "Convert nodes into a node": strings become text, and several nodes a fragment. */
export function gather(owner: Node, items: readonly (Node | string)[]): Node {
  const nodes = items.map((item) =>
    isNode(item) ? item : createNode(owner, TEXT, NO_NAME, `${item}`)
  );
  if (nodes.length === 1) return nodes[0];
  const fragment = createNode(owner, DOCUMENT_FRAGMENT, NO_NAME);
  for (const node of nodes) insert(fragment, node, null);
  return fragment;
}

/** Detaches a node and makes it belong to `document`. */
export function adopt(document: Node, node: Node): void {
  remove(node);
  if (treeOf(node).info !== treeOf(document).info) {
    moveSubtree(treeOf(node), rowOf(node), tidy(document));
  }
}

/** Joins adjacent text nodes below a row and drops empty ones. Entity references stay whole. */
export function normalize(tree: Tree, root: number): void {
  if (isReadOnly(tree, root)) return;
  for (let row = tree.firstChild(root), next; row !== NO_NODE; row = next) {
    if (tree.kind(row) !== TEXT) {
      next = tree.kind(row) === ELEMENT ? tree.following(row, root) : tree.after(row, root);
      continue;
    }
    const own = tree.value(row);
    let text = own;
    while (own !== "" && tree.kind(next = tree.nextSibling(row)) === TEXT) {
      text += tree.value(next);
      unlink(tree, next);
    }
    next = tree.after(row, root);
    if (own === "") unlink(tree, row);
    else if (text.length > own.length) tree.setValue(row, text);
  }
}
