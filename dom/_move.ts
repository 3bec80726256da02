// Copies and moves subtrees, within a tree or from one to another.

import { Dtd } from "./_declarations.ts";
import { handleAt, type Location, ROW, setHandle, TREE } from "./_handles.ts";
import { isDeclaredId } from "./_ids.ts";
import {
  ATTRIBUTE,
  DOCUMENT_TYPE,
  EDITED,
  FROM_ENTITY,
  hasValue,
  IS_ID,
  NO_NODE,
  STORED,
  WAS_READ,
} from "./_rows.ts";
import { Tree } from "./_tree.ts";

/** Copies one row, as the last child or attribute of `parent` if there is one. */
function copyRow(from: Tree, row: number, to: Tree, parent: number, moving: boolean): number {
  const kind = from.kind(row);
  const name = from.name(row);
  const sameNames = from.info.names === to.info.names || name.qualified === "";
  const copy = to.create(
    kind,
    sameNames ? name.id : to.info.names.intern(name.namespace, name.qualified, !!name.prefix).id,
  );
  if (parent !== NO_NODE) to.link(parent, copy);
  if (from.info.source === to.info.source) {
    to.flags[copy] = from.flags[row] & ~STORED;
    to.starts[copy] = from.starts[row];
    to.ends[copy] = from.ends[row];
    if (from.has(row, STORED)) to.store(copy, from.value(row));
  } else {
    to.flags[copy] = from.flags[row] & (FROM_ENTITY | EDITED | WAS_READ);
    if (hasValue(kind)) to.store(copy, from.value(row));
    if (kind === ATTRIBUTE && isDeclaredId(to, copy)) to.flags[copy] |= IS_ID;
  }
  if (kind === DOCUMENT_TYPE) {
    const dtd = from.doctypes.get(row)!;
    to.doctypes.set(copy, moving ? dtd : Object.assign(new Dtd("", null, null), dtd));
  }
  const url = from.has(row, FROM_ENTITY) ? from.entityUrls.get(row) : undefined;
  if (url !== undefined) to.entityUrls.set(copy, url);
  const content = from.contents.size > 0 ? from.contents.get(row) : undefined;
  if (content !== undefined) to.contents.set(copy, moving ? content : unchanging(content));
  if (moving) rebind(from, row, to, copy);
  return copy;
}

/** The content of a template as it is now, in a place where no edit reaches it. */
function unchanging(content: Location): Location {
  const { [TREE]: from, [ROW]: row } = content;
  if (handleAt(from, row) === undefined) return content;
  const to = new Tree(from.info);
  return { [TREE]: to, [ROW]: copySubtree(from, row, to, true) };
}

function rebind(from: Tree, row: number, to: Tree, copy: number): void {
  const node = handleAt(from, row);
  if (node === undefined) return;
  setHandle(from, row, undefined);
  setHandle(to, copy, node);
  node[TREE] = to;
  node[ROW] = copy;
}

function copyWithAttributes(
  from: Tree,
  row: number,
  to: Tree,
  parent: number,
  moving: boolean,
): number {
  const copy = copyRow(from, row, to, parent, moving);
  for (let at = from.firstAttribute(row); at !== NO_NODE; at = from.nextSibling(at)) {
    copyRow(from, at, to, copy, moving);
  }
  return copy;
}

/** Copies all that is below `root` into `target`, which is new and has no children. */
export function copyChildren(
  from: Tree,
  root: number,
  to: Tree,
  target: number,
  moving = false,
): void {
  to.hasSplitText ||= from.hasSplitText;
  let parent = target;
  for (let row = from.firstChild(root); row !== NO_NODE;) {
    const copy = copyWithAttributes(from, row, to, parent, moving);
    if (from.firstChild(row) !== NO_NODE) {
      parent = copy;
      row = from.firstChild(row);
      continue;
    }
    while (from.nextSibling(row) === NO_NODE && from.parent(row) !== root) {
      row = from.parent(row);
      parent = to.parent(parent);
    }
    row = from.nextSibling(row);
  }
}

/** Copies a row with its attributes, and if `deep` its descendants. The copy is detached. */
export function copySubtree(from: Tree, root: number, to: Tree, deep: boolean): number {
  const copy = copyWithAttributes(from, root, to, NO_NODE, false);
  if (deep) copyChildren(from, root, to, copy);
  else to.contents.delete(copy);
  return copy;
}

/** Frees a detached row and all that is below it. None of them may have a node object. */
export function freeSubtree(tree: Tree, root: number): void {
  for (let row = root;;) {
    const below = tree.firstAttribute(row) || tree.firstChild(row);
    if (below !== NO_NODE) {
      row = below;
      continue;
    }
    const parent = tree.parent(row);
    const heads = tree.kind(row) === ATTRIBUTE ? tree.extras : tree.firstChildren;
    if (row !== root) heads[parent] = tree.nextSibling(row);
    tree.free(row);
    if (row === root) return;
    row = parent;
  }
}

/** Moves a detached subtree to another tree. Its node objects go with it. */
export function moveSubtree(from: Tree, root: number, to: Tree): number {
  const freeBefore = from.freeRows;
  const moved = copyWithAttributes(from, root, to, NO_NODE, true);
  copyChildren(from, root, to, moved, true);
  freeSubtree(from, root);
  to.largestArrival = Math.max(to.largestArrival, from.freeRows - freeBefore);
  return moved;
}

/** Whether a subtree has at most `limit` rows. */
function fits(tree: Tree, root: number, limit: number): boolean {
  for (let row = root; row !== NO_NODE; row = tree.followingWithAttributes(row, root)) {
    if (limit-- === 0) return false;
  }
  return true;
}

/**
 * Brings a detached subtree and the row that is to hold it into one tree. Within a document the
 * smaller side moves, so that building a large subtree takes no quadratic time in any order.
 */
export function unite(host: Tree, parent: number, guest: Tree, root: number): void {
  for (let limit = 16; host.info === guest.info && !fits(guest, root, limit); limit *= 4) {
    let top = parent;
    for (let steps = limit; steps > 0 && host.parent(top) !== NO_NODE; steps--) {
      top = host.parent(top);
    }
    if (host.parent(top) !== NO_NODE) continue;
    if (handleAt(host, top) === host.info.document) break;
    if (fits(host, top, limit)) return void moveSubtree(host, top, guest);
  }
  moveSubtree(guest, root, host);
}
