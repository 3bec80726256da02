// --pretty 2: line breaks go inside the tags, where they change no content.

import { DOCUMENT_ROW, ELEMENT, NO_NODE, PROCESSING_INSTRUCTION } from "../../dom/_rows.ts";
import type { Tree } from "../../dom/_tree.ts";
import type { Style } from "../../dom/serialize/_style.ts";
import { CHUNK_SIZE, TreeWriter } from "../../dom/serialize/_writer.ts";
import type { Producer } from "../_replace_file.ts";
import { attributesOf, isDeclaration } from "./_rows.ts";

/** Deeper levels are indented no further, so that output stays in proportion to the tree. */
const MOST_LEVELS = 260;

/** The document, with each attribute and each tag's end on a line of its own. */
export function spreadMarkup(tree: Tree, style: Style, indent: string): Producer {
  const line = (level: number): string => `\n${indent.repeat(Math.min(level, MOST_LEVELS))}`;
  const writer = new TreeWriter(tree, { ...style, prolog: "" });
  const { output } = writer;
  const nameOf = (row: number): string =>
    style.escapers.markup.literal(tree.name(row).qualified, "a name");

  function startTag(row: number, depth: number): void {
    output.text(`<${nameOf(row)}`);
    const declares = (at: number): number => Number(isDeclaration(tree, at));
    for (const attribute of attributesOf(tree, row).sort((a, b) => declares(b) - declares(a))) {
      output.text(line(depth + 2));
      writer.start(attribute).fill(Infinity);
    }
    if (tree.firstChild(row) !== NO_NODE) return output.text(`${line(depth + 1)}>`);
    const closesItself = style.emptyTagEnd?.(row) !== null;
    output.text(line(depth) + (closesItself ? "/>" : `></${nameOf(row)}>`));
  }

  function leaf(row: number, depth: number): void {
    if (tree.kind(row) !== PROCESSING_INSTRUCTION) return void writer.start(row).fill(Infinity);
    const data = style.escapers.literal(tree.value(row), "a processing instruction");
    output.text(`<?${nameOf(row)}${line(depth)}${data}?>`);
  }

  return (write) => {
    output.text(style.prolog);
    for (let row = tree.firstChild(DOCUMENT_ROW), depth = 0; row !== NO_NODE;) {
      if (output.length > CHUNK_SIZE) write(writer.take());
      if (tree.kind(row) !== ELEMENT) leaf(row, depth);
      else {
        startTag(row, depth);
        if (tree.firstChild(row) !== NO_NODE) {
          row = tree.firstChild(row);
          depth++;
          continue;
        }
      }
      while (depth > 0 && tree.nextSibling(row) === NO_NODE) {
        row = tree.parent(row);
        output.text(`</${nameOf(row)}${line(--depth)}>`);
      }
      if (depth === 0) output.text("\n");
      row = tree.nextSibling(row);
    }
    write(writer.take());
  };
}
