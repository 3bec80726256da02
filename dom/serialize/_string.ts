import type { Tree } from "../_tree.ts";
import type { SerializeOptions } from "./_options.ts";
import { type Style, styleOf } from "./_style.ts";
import { TreeWriter } from "./_writer.ts";

/** Writes a row and all below it as a string, in a style. */
export function writeString(tree: Tree, row: number, style: Style): string {
  const writer = new TreeWriter(tree, style).start(row);
  let text = "";
  while (!writer.fill()) text += writer.takeText();
  return text + writer.takeText();
}

/** Writes a row and all below it as a string. */
export function serializeRow(tree: Tree, row: number, options: SerializeOptions = {}): string {
  return writeString(tree, row, styleOf(tree, row, options, "string"));
}
