import type { Tree } from "../_tree.ts";
import { htmlWriterFor } from "./_html.ts";
import type { SerializeOptions } from "./_options.ts";
import { type Style, styleOf } from "./_style.ts";
import { TreeWriter } from "./_writer.ts";

function textOf(writer: Pick<TreeWriter, "fill" | "takeText">): string {
  let text = "";
  while (!writer.fill()) text += writer.takeText();
  return text + writer.takeText();
}

/** Writes a row and all below it as a string, in a style. */
export function writeString(tree: Tree, row: number, style: Style): string {
  return textOf(new TreeWriter(tree, style).start(row));
}

/** Writes a row and all below it as a string. */
export function serializeRow(tree: Tree, row: number, options: SerializeOptions = {}): string {
  const html = htmlWriterFor(tree, row, options, "string");
  return html ? textOf(html) : writeString(tree, row, styleOf(tree, row, options, "string"));
}
