import { isNcName } from "./_chars.ts";
import { ignoresCase } from "./_html.ts";
import type { Name } from "./_names.ts";
import {
  ATTRIBUTE,
  CDATA,
  COMMENT,
  DOCUMENT,
  ELEMENT,
  ENTITY_REFERENCE,
  NO_NODE,
  PROCESSING_INSTRUCTION,
  TEXT,
} from "./_rows.ts";
import type { Tree } from "./_tree.ts";

/** The node test of an XML element. No name test selects one in a default namespace. */
export function elementTest(name: Name): string {
  return name.namespace !== null && name.prefix === null ? "*" : name.qualified;
}

/** The node test that selects a row, or null if XPath has no such node. */
export function nodeTest(tree: Tree, row: number): string | null {
  const name = tree.name(row);
  switch (tree.kind(row)) {
    case ELEMENT:
      if (ignoresCase(tree, row)) return isNcName(name.qualified) ? name.qualified : "*";
      return elementTest(name);
    case TEXT:
    case CDATA:
      return "text()";
    case COMMENT:
      return "comment()";
    case PROCESSING_INSTRUCTION:
      return `processing-instruction('${name.qualified}')`;
    default:
      return null;
  }
}

/** The parent as XPath sees it, which is through entity references. */
export function parentOf(tree: Tree, row: number): number {
  do row = tree.parent(row); while (tree.kind(row) === ENTITY_REFERENCE);
  return row;
}

function step(tree: Tree, row: number): string | null {
  if (tree.kind(row) === ATTRIBUTE) return `@${tree.name(row).qualified}`;
  const test = nodeTest(tree, row);
  const parent = parentOf(tree, row);
  if (test === null || parent === NO_NODE) return test;
  let count = 0;
  let index = 0;
  let inText = false;
  for (let child = tree.firstChild(parent); child !== NO_NODE && (index === 0 || count < 2);) {
    if (tree.kind(child) === ENTITY_REFERENCE) {
      child = tree.following(child, parent);
      continue;
    }
    const matches = test === "*" ? tree.kind(child) === ELEMENT : nodeTest(tree, child) === test;
    if (matches && !inText) count++;
    inText = matches && test === "text()";
    if (child === row) index = count;
    child = tree.after(child, parent);
  }
  return count > 1 ? `${test}[${index}]` : test;
}

/** An XPath expression that selects a row, in the form that libxml2 gives. */
export function pathOf(tree: Tree, row: number): string {
  const steps: string[] = [];
  for (; row !== NO_NODE && tree.kind(row) !== DOCUMENT; row = tree.parent(row)) {
    const text = step(tree, row);
    if (text !== null) steps.push(text);
  }
  return `/${steps.reverse().join("/")}`;
}
