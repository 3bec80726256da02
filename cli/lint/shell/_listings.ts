// The shell's commands that only show nodes.

import { PathFinder } from "../../../dom/_path_finder.ts";
import {
  CDATA,
  COMMENT,
  DOCUMENT_ROW,
  DOCUMENT_TYPE,
  ELEMENT,
  ENTITY_REFERENCE,
  PROCESSING_INSTRUCTION,
  TEXT,
} from "../../../dom/_rows.ts";
import type { Tree } from "../../../dom/_tree.ts";
import { abridged, Dumper, isCompact } from "../_dump.ts";
import type { Nodes } from "../_nodes.ts";
import { byteLength } from "../_pieces.ts";
import { formatNumber } from "../_query.ts";
import { attributesOf, childrenOf, isDeclaration, subtree } from "../_rows.ts";
import type { Session } from "./_session.ts";

function entry(marks: string, count: number, name = ""): string {
  return `${marks} ${String(count).padStart(8)} ${name}`;
}

function marksOf(attributes: boolean, namespaces: boolean): string {
  return (attributes ? "a" : "-") + (namespaces ? "n" : "-");
}

/** libxml2 keeps a short text in the two fields that the marks are about. */
function textEntry(tree: Tree, row: number): string {
  const value = tree.value(row);
  const inside = !tree.info.html && isCompact(tree, row) ? byteLength(value) : 0;
  return entry(`t${marksOf(inside > 0, inside > 8)}`, byteLength(value), abridged(value));
}

/** A node's line in `ls`: its kind, whether it has attributes and namespaces, its size and name. */
function entryOf(tree: Tree, row: number): string {
  const { qualified } = tree.name(row);
  switch (tree.kind(row)) {
    case ELEMENT: {
      const declares = attributesOf(tree, row).map((at) => isDeclaration(tree, at));
      const marks = marksOf(declares.includes(false), declares.includes(true));
      return entry(`-${marks}`, childrenOf(tree, row).length, qualified);
    }
    case DOCUMENT_TYPE: {
      const { declarations, entities, name } = tree.doctypes.get(row)!;
      const lists = declarations.some(({ kind }) => kind === "attribute");
      return entry(`?${marksOf(lists, entities.size > 0)}`, 1, name);
    }
    case ENTITY_REFERENCE:
      return entry("e--", 1, qualified);
    case PROCESSING_INSTRUCTION:
      return entry("p--", byteLength(tree.value(row)), qualified);
    case COMMENT:
      return entry("c--", byteLength(tree.value(row)));
    case CDATA:
      return entry("C--", byteLength(tree.value(row)));
    default:
      return textEntry(tree, row);
  }
}

function listing(tree: Tree, row: number): string[] {
  const children = childrenOf(tree, row);
  return (children.length > 0 ? children : [row]).map((child) => entryOf(tree, child));
}

function dump({ job }: Session, nodes: Nodes, row: number, depth: number): string[] {
  const lines: string[] = [];
  const dumper = new Dumper(job, { line: (text) => void lines.push(text) });
  if (row < 0) {
    const { prefix, uri } = nodes.namespaceNode!(row);
    dumper.namespace(prefix, uri, depth);
  } else for (const piece of nodes.pieces?.(row) ?? [row]) dumper.node(piece, depth);
  return lines;
}

function forEachNode(
  session: Session,
  path: string,
  lines: (row: number, nodes: Nodes) => Iterable<string>,
): void {
  const nodes = session.select(path);
  session.print(nodes?.rows.flatMap((row) => [...lines(row, nodes)]) ?? []);
}

/** Lists the children of each node. */
export function ls(session: Session, path: string): void {
  forEachNode(session, path, (row, nodes) => {
    if (row >= 0) return listing(session.job.tree, row);
    const { prefix, uri } = nodes.namespaceNode!(row);
    return [entry("n", 1, `${prefix || "default"} -> ${uri}`)];
  });
}

/** Dumps each node. */
export function dir(session: Session, path: string): void {
  forEachNode(session, path, (row, nodes) => dump(session, nodes, row, 0));
}

/** Outlines the elements below each node. */
export function du(session: Session, path: string): void {
  const { tree } = session.job;
  forEachNode(session, path, function* (top): Generator<string> {
    for (const [row, depth] of top < 0 ? [] : subtree(tree, top)) {
      if (row === DOCUMENT_ROW) yield "/";
      if (tree.kind(row) !== ELEMENT) continue;
      yield "  ".repeat(top === DOCUMENT_ROW ? depth - 1 : depth) + tree.name(row).qualified;
    }
  });
}

/** Prints the path of each node. */
export function whereis(session: Session, path: string): void {
  const paths = new PathFinder(session.job.tree);
  forEachNode(session, path, (row, nodes) => {
    if (row >= 0) return [paths.pathOf(row)];
    const { element, prefix } = nodes.namespaceNode!(row);
    return [`${paths.pathOf(element)}/namespace::${prefix || "*[not(name())]"}`];
  });
}

/** Lists each comment that holds a text, and the parent of each text that does. */
export function grep(session: Session, text: string): void {
  const { tree } = session.job;
  const paths = new PathFinder(tree);
  for (const [row] of subtree(tree, session.row)) {
    const kind = tree.kind(row);
    if (![COMMENT, TEXT, CDATA].includes(kind) || !tree.value(row).includes(text)) continue;
    const shown = kind === COMMENT ? row : tree.parent(row);
    session.print([`${paths.pathOf(shown)} : ${listing(tree, shown).join("\n")}`]);
  }
}

/** Prints the type and the value of an expression. */
export function xpath(session: Session, expression: string): void {
  if (expression === "") return session.job.say("xpath: expression required");
  let result;
  try {
    result = session.evaluate(expression);
  } catch (error) {
    session.print(["Object is empty (NULL)"]);
    throw error;
  }
  if (typeof result === "number") session.print([`Object is a number : ${formatNumber(result)}`]);
  else if (typeof result === "string") session.print([`Object is a string : ${abridged(result)}`]);
  else if (typeof result === "boolean") session.print([`Object is a Boolean : ${result}`]);
  else {
    const nodes = result.rows.map((row, index) =>
      index + 1 + (row === DOCUMENT_ROW ? "   /" : dump(session, result, row, 1).join("\n"))
    );
    session.print(["Object is a Node Set :", `Set contains ${nodes.length} nodes:`, ...nodes]);
  }
}
