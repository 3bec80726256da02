// The XPointer Framework, with the element(), xmlns(), xpointer() and xpath1() schemes.

import { isNcName, isQName } from "../../dom/_chars.ts";
import { XmlError } from "../../dom/_error.ts";
import { elementById } from "../../dom/_ids.ts";
import { DOCUMENT_ROW, ELEMENT, ENTITY_REFERENCE, NO_NODE } from "../../dom/_rows.ts";
import type { Tree } from "../../dom/_tree.ts";
import { evaluateRows, type RowSet } from "../../dom/xpath/_rows_api.ts";
import { isUnread } from "../validation/_tree_walk.ts";

/** The nodes that a pointer selects, as XPath gives them. */
export type Selection = Pick<RowSet, "rows"> & Partial<RowSet>;

interface Part {
  readonly scheme: string;
  readonly data: string;
}

function refuse(pointer: string, code: string, why: string, cause?: unknown): never {
  const init = { code, domain: "XInclude", details: { pointer }, cause } as const;
  throw new XmlError(`XPointer "${pointer}" ${why}`, init);
}

/** XPointer Framework §3.1. */
function partsOf(pointer: string): Part[] {
  // A shorthand means what it does in element().
  if (isNcName(pointer)) return [{ scheme: "element", data: pointer }];
  const malformed = (why: string): never =>
    refuse(pointer, "xpointer-syntax", `is malformed: ${why}`);
  const parts: Part[] = [];
  let at = 0;
  do {
    const open = pointer.indexOf("(", at);
    const scheme = pointer.slice(at, open).trimStart();
    if (open < 0 || !isQName(scheme)) malformed("expected a name, or a scheme and its data");
    let data = "";
    at = open + 1;
    for (let depth = 1;; at++) {
      if (at >= pointer.length) malformed(`"${scheme}(" is not closed`);
      if (pointer[at] === "(") depth++;
      else if (pointer[at] === ")" && --depth === 0) break;
      else if (pointer[at] === "^" && !/[()^]/.test(pointer[++at] ?? "")) {
        malformed('"^" must be followed by "(", ")" or "^"');
      }
      data += pointer[at];
    }
    parts.push({ scheme, data });
  } while (pointer.slice(++at).trim() !== "");
  return parts;
}

/** The data of element(): an ID or "", and the positions below it. */
function parseChildSequence(data: string): { id: string; steps: number[] } | null {
  const [id, ...steps] = data.split("/");
  const sound = (id === "" ? steps.length > 0 : isNcName(id)) &&
    steps.every((step) => /^[1-9]\d*$/.test(step));
  return sound ? { id, steps: steps.map(Number) } : null;
}

function childElement(tree: Tree, parent: number, position: number): number {
  let row = tree.firstChild(parent);
  while (row !== NO_NODE && (tree.kind(row) !== ELEMENT || --position > 0)) {
    const inside = tree.kind(row) === ENTITY_REFERENCE;
    row = inside ? tree.following(row, parent) : tree.after(row, parent);
  }
  return row;
}

function selectElement(tree: Tree, data: string): Selection {
  const sequence = parseChildSequence(data);
  if (sequence === null) return { rows: [] };
  const start = sequence.id === "" ? DOCUMENT_ROW : elementById(tree, sequence.id);
  const row = sequence.steps.reduce((row, step) => row && childElement(tree, row, step), start);
  return { rows: row === NO_NODE ? [] : [row] };
}

/** XInclude 1.0 §4.2: XPath cannot tell what is in an entity that was not read. */
function refuseUnreadEntities(tree: Tree, pointer: string): void {
  for (
    let row = DOCUMENT_ROW;
    tree.hasSplitText && row !== NO_NODE;
    row = tree.following(row, DOCUMENT_ROW)
  ) {
    if (tree.kind(row) !== ENTITY_REFERENCE || !isUnread(tree, row)) continue;
    refuse(pointer, "not-loaded", `needs entity "${tree.name(row).qualified}", which was not read`);
  }
}

/**
 * The nodes of the first part of a pointer that selects any. Parts of other schemes are passed over.
 *
 * @throws {XmlError} If the pointer is malformed, or if no part selects and one has faulty XPath.
 */
export function select(tree: Tree, pointer: string): Selection {
  const namespaces = new Map<string, string>();
  let fault: XmlError | null = null;
  for (const { scheme, data } of partsOf(pointer)) {
    let found: Selection | number | string | boolean = false;
    if (scheme === "element") found = selectElement(tree, data);
    else if (scheme === "xmlns") {
      const [, prefix, namespace] = /^([^\s=]+)\s*=\s*(.*)$/s.exec(data) ?? [];
      if (prefix !== undefined && prefix !== "xmlns") namespaces.set(prefix, namespace);
    } else if (scheme === "xpointer" || scheme === "xpath1") {
      refuseUnreadEntities(tree, pointer);
      try {
        found = evaluateRows(tree, DOCUMENT_ROW, data, {
          namespaces: Object.fromEntries(namespaces),
        });
      } catch (error) {
        if (!(error instanceof XmlError)) throw error;
        fault ??= error;
      }
    }
    if (typeof found === "object" && found.rows.length > 0) return found;
  }
  if (fault !== null) refuse(pointer, "xpointer-syntax", `fails: ${fault.reason}`, fault);
  return { rows: [] };
}
