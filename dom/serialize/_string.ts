import type { Tree } from "../_tree.ts";
import { htmlWriterFor } from "./_html.ts";
import type { SerializeOptions } from "./_options.ts";
import { checkChoice, type Style, styleOf } from "./_style.ts";
import { TreeWriter } from "./_writer.ts";
import { PreservingWriter } from "./preserve/_writer.ts";

/** A piece with any character beyond ASCII is slow to decode, so pieces are small. */
const PIECE_SIZE = 1 << 14;

/** Gives its output a chunk at a time. */
export type Writer = Pick<TreeWriter, "output" | "fill" | "take" | "takeText">;

/** The writer that the options ask for, at the start of a row. */
export function writerFor(
  tree: Tree,
  row: number,
  options: SerializeOptions,
  target: "string" | "bytes",
): Writer {
  checkChoice("preserve", options.preserve, [true, false]);
  return htmlWriterFor(tree, row, options, target) ??
    (options.preserve
      ? new PreservingWriter(tree, row, options, target)
      : new TreeWriter(tree, styleOf(tree, row, options, target)).start(row));
}

function textOf(writer: Writer): string {
  let text = "";
  while (!writer.fill(PIECE_SIZE)) text += writer.takeText();
  return text + writer.takeText();
}

/** Writes a row and all below it as a string, in a style. */
export function writeString(tree: Tree, row: number, style: Style): string {
  return textOf(new TreeWriter(tree, style).start(row));
}

/** Writes a row and all below it as a string. */
export function serializeRow(tree: Tree, row: number, options: SerializeOptions = {}): string {
  return textOf(writerFor(tree, row, options, "string"));
}
