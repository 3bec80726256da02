// For the modules that read a vocabulary of their own from rows: catalogs, XInclude and XLink.

import type { XmlErrorInit } from "../dom/_error.ts";
import { pathOf } from "../dom/_path.ts";
import { NO_NODE } from "../dom/_rows.ts";
import type { Tree } from "../dom/_tree.ts";
import { findAttribute } from "../dom/node/_attributes.ts";

/** The value of the attribute that has this qualified name, or null. */
export function attributeOf(tree: Tree, element: number, qualified: string): string | null {
  const row = findAttribute(tree, element, qualified);
  return row === NO_NODE ? null : tree.value(row);
}

/** All that an error says of where an element is. */
export function placeOf(tree: Tree, row: number): Partial<XmlErrorInit> {
  const start = tree.markupStart(row);
  const place = start < 0 ? { file: tree.info.url } : tree.info.source.place(start);
  return { ...place, path: pathOf(tree, row), nodeName: tree.name(row).qualified };
}
