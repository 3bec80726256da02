// From rows to the ordered form.

import type { Dtd } from "../_declarations.ts";
import { XmlError } from "../_error.ts";
import {
  CDATA,
  COMMENT,
  DOCUMENT,
  DOCUMENT_TYPE,
  ELEMENT,
  ENTITY_REFERENCE,
  KEEPS_REFERENCES,
  NO_NODE,
  PROCESSING_INSTRUCTION,
  TEXT,
} from "../_rows.ts";
import type { Tree } from "../_tree.ts";
import { subsetMarkup } from "../serialize/_doctype.ts";
import { placed } from "../serialize/_writer.ts";
import { checkValueExpandable } from "../serialize/_markup.ts";
import { NamespaceFixer } from "../serialize/_namespaces.ts";
import { checkOrdered } from "./_keys.ts";
import type { DataOptions, OrderedDocument, OrderedElement, OrderedNode } from "./_types.ts";

type Item = OrderedNode | OrderedDocument | { children: OrderedNode[] };

function doctypeItem(dtd: Dtd): OrderedNode {
  const { name, publicId, systemId } = dtd;
  const internalSubset = dtd.internalSubset ?? (subsetMarkup(dtd, { literal: String }) || null);
  return {
    doctype: name,
    ...publicId !== null && { publicId },
    ...systemId !== null && { systemId },
    ...internalSubset !== null && { internalSubset },
  };
}

/** An element has the namespace declarations that it would be written with. */
function elementItem(tree: Tree, row: number, scope: NamespaceFixer): OrderedElement {
  const { name, attributes } = scope.enter(row);
  for (let at = tree.firstAttribute(row); at !== NO_NODE; at = tree.nextSibling(at)) {
    if (tree.has(at, KEEPS_REFERENCES)) checkValueExpandable(tree, at);
  }
  const entries = attributes.map(({ name, value }) => [
    name,
    typeof value === "string" ? value : tree.value(value),
  ]);
  return { name, attributes: Object.fromEntries(entries), children: [] };
}

function itemOf(tree: Tree, row: number, scope: NamespaceFixer): Item {
  switch (tree.kind(row)) {
    case ELEMENT:
      return elementItem(tree, row, scope);
    case TEXT:
      return tree.value(row);
    case CDATA:
      return { cdata: tree.value(row) };
    case COMMENT:
      return { comment: tree.value(row) };
    case PROCESSING_INSTRUCTION:
      return { instruction: tree.name(row).qualified, data: tree.value(row) };
    case ENTITY_REFERENCE:
      return { entity: tree.name(row).qualified, children: [] };
    case DOCUMENT_TYPE:
      return doctypeItem(tree.doctypes.get(row)!);
    case DOCUMENT: {
      const { version, encoding, standalone } = tree.info;
      return {
        version,
        ...encoding !== null && { encoding },
        ...standalone !== null && { standalone },
        children: [],
      };
    }
  }
  return { children: [] };
}

/** A row in the ordered form. */
export function orderedData(tree: Tree, root: number, options: DataOptions): Item {
  checkOrdered(options);
  const scope = new NamespaceFixer(tree, tree.info.version === "1.1");
  const lists: Item[][] = [[]];
  let row = root;
  try {
    for (;;) {
      const item = itemOf(tree, row, scope);
      lists.at(-1)!.push(item);
      if (tree.firstChild(row) !== NO_NODE) {
        lists.push((item as OrderedElement).children);
        row = tree.firstChild(row);
        continue;
      }
      for (;; row = tree.parent(row), lists.pop()) {
        if (row === root) return lists[0][0];
        if (tree.kind(row) === ELEMENT) scope.leave();
        if (tree.nextSibling(row) !== NO_NODE) break;
      }
      row = tree.nextSibling(row);
    }
  } catch (error) {
    throw error instanceof XmlError ? placed(error, tree, row) : error;
  }
}
