// What nodes themselves can write. It must not import the HTML or the preserving writer, which
// would then be in every bundle that has a node.

import type { Tree } from "../_tree.ts";
import type { SerializeOptions } from "./_options.ts";
import { checkChoice, type Style, styleOf } from "./_style.ts";
import { TreeWriter } from "./_writer.ts";

/** A piece with any character beyond ASCII is slow to decode, so pieces are small. */
const PIECE_SIZE = 1 << 14;

/** Gives its output a chunk at a time. */
export type Writer = Pick<TreeWriter, "output" | "fill" | "take" | "takeText">;

/** All that a writer has to give, as a string. */
export function textOf(writer: Writer): string {
  let text = "";
  while (!writer.fill(PIECE_SIZE)) text += writer.takeText();
  return text + writer.takeText();
}

/** Writes a row and all below it as a string, in a style. */
export function writeString(tree: Tree, row: number, style: Style): string {
  return textOf(new TreeWriter(tree, style).start(row));
}

/** What `node.toString` gives. */
export function rowToString(tree: Tree, row: number, options: SerializeOptions = {}): string {
  const { method = "xml", preserve } = options;
  checkChoice("preserve", preserve, [true, false]);
  if (tree.info.html) return tree.info.htmlOutput!.serialize(tree, row, options);
  checkChoice("method", method, ["xml", "html", "xhtml"]);
  if (preserve || method !== "xml") {
    const option = preserve ? 'option "preserve"' : `method "${method}"`;
    throw new TypeError(
      `Cannot write XML with ${option} in "toString": use "serialize" from "dom/serialize"`,
    );
  }
  return writeString(tree, row, styleOf(tree, row, options, "string"));
}
