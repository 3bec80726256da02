import { nodeTest } from "../../../dom/_path.ts";
import { ATTRIBUTE, DOCUMENT_ROW, ELEMENT, ENTITY_REFERENCE, NO_NODE } from "../../../dom/_rows.ts";
import type { Tree } from "../../../dom/_tree.ts";

/** The step that leads to each child of a row, as XPath sees them. */
function stepsBelow(tree: Tree, parent: number): Map<number, string> {
  const places: [row: number, test: string, position: number][] = [];
  const counts = new Map<string, number>();
  let previous = null;
  for (let row = tree.firstChild(parent); row !== NO_NODE;) {
    if (tree.kind(row) === ENTITY_REFERENCE) {
      row = tree.following(row, parent);
      continue;
    }
    const test = nodeTest(tree, row);
    if (test !== null) {
      const raised = tree.kind(row) === ELEMENT ? new Set([test, "*"]) : [test];
      const continues = test === "text()" && previous === test;
      for (const key of continues ? [] : raised) counts.set(key, (counts.get(key) ?? 0) + 1);
      places.push([row, test, counts.get(test)!]);
    }
    previous = test;
    row = tree.after(row, parent);
  }
  return new Map(
    places.map((
      [row, test, position],
    ) => [row, counts.get(test)! > 1 ? `${test}[${position}]` : test]),
  );
}

/** Gives what `pathOf` does for any row, but counts each list of siblings only once. */
export function pathsIn(tree: Tree): (row: number) => string {
  const lists = new Map<number, Map<number, string>>();
  return (row) => {
    let path = "";
    for (let parent; row !== DOCUMENT_ROW; row = parent) {
      for (parent = tree.parent(row); tree.kind(parent) === ENTITY_REFERENCE;) {
        parent = tree.parent(parent);
      }
      if (!lists.has(parent)) lists.set(parent, stepsBelow(tree, parent));
      const step = tree.kind(row) === ATTRIBUTE
        ? `@${tree.name(row).qualified}`
        : lists.get(parent)!.get(row);
      if (step !== undefined) path = `/${step}${path}`;
    }
    return path || "/";
  };
}
