// HTML §13.3: writing a subtree as HTML.

import { XmlError } from "../_error.ts";
import { ROW, TREE } from "../_handles.ts";
import {
  ATTRIBUTE,
  CDATA,
  COMMENT,
  DOCUMENT_TYPE,
  ELEMENT,
  NO_NODE,
  PROCESSING_INSTRUCTION,
  TEXT,
} from "../_rows.ts";
import type { Tree } from "../_tree.ts";
import type { Encoder } from "./_encoders.ts";
import { holdsOnlyBlocks, isRawText, isVoid, writtenName } from "./_html_elements.ts";
import { HtmlMarkup, type Spelling } from "./_html_markup.ts";
import { Output } from "./_output.ts";
import type { Layout } from "./_style.ts";
import { CHUNK_SIZE, placed } from "./_writer.ts";

/** Every choice that writing HTML involves. */
export interface HtmlStyle extends Spelling {
  readonly encoder: Encoder;
  readonly layout: Layout | null;
  readonly doctype: boolean;
}

/** A list of children that is being written. */
interface Level {
  readonly tree: Tree;
  readonly markup: HtmlMarkup;
  next: number;
  /** What follows the last child. */
  readonly end: string;
  /** How far the children are indented, or -1 if they are not on lines of their own. */
  readonly depth: number;
}

/** Walks a subtree and writes it, a chunk at a time. */
export class HtmlWriter {
  /** The UTF-8 that has been written and not yet taken. */
  readonly output: Output = new Output();
  /** Is told of the content of each template, which is not linked to the rest. */
  onTemplate: ((tree: Tree, row: number) => void) | null = null;
  readonly #style: HtmlStyle;
  readonly #levels: Level[] = [];
  /** The trees that have been entered, which templates can make several. */
  readonly #trees = new Map<Tree, HtmlMarkup>();
  /** The row at which to stop: the sibling after the root. */
  #stop = NO_NODE;
  /** Nothing can follow the text of a `plaintext` element, not even end tags. */
  #inPlainText = false;

  constructor(style: HtmlStyle) {
    this.#style = style;
    if (style.encoder.marked) this.output.text("\uFEFF");
  }

  /** Begins a row and all below it. */
  start(tree: Tree, root: number): this {
    this.#stop = tree.nextSibling(root);
    this.#enter(tree, root, "", this.#style.layout === null ? -1 : 0);
    return this;
  }

  /** Begins the content of an element. */
  startInside(tree: Tree, element: number): this {
    this.#content(tree, element, "", -1);
    return this;
  }

  /** Writes until the subtree is done or the output holds a chunk, and tells whether it is done. */
  fill(size: number = CHUNK_SIZE): boolean {
    const levels = this.#levels;
    while (levels.length > 0 && this.output.length < size) {
      const level = levels[levels.length - 1];
      const { tree, next: row } = level;
      if (row === NO_NODE || (levels.length === 1 && row === this.#stop)) {
        if (!this.#inPlainText) this.output.text(level.end);
        levels.pop();
        continue;
      }
      level.next = tree.nextSibling(row);
      try {
        this.#write(level, row);
      } catch (error) {
        throw error instanceof XmlError ? placed(error, tree, row) : error;
      }
    }
    return levels.length === 0;
  }

  /** Takes the output, in the style's encoding. It is valid until the next write. */
  take(): Uint8Array<ArrayBuffer> {
    return this.output.takeIn(this.#style.encoder);
  }

  /** Takes the output as a string. */
  takeText(): string {
    return this.output.takeText();
  }

  #markupOf(tree: Tree): HtmlMarkup {
    if (!this.#trees.has(tree)) {
      this.#trees.set(tree, new HtmlMarkup(tree, this.#style));
    }
    return this.#trees.get(tree)!;
  }

  #enter(tree: Tree, next: number, end: string, depth: number): void {
    this.#levels.push({ tree, markup: this.#markupOf(tree), next, end, depth });
  }

  #lineStart(depth: number): string {
    const { indent, maxLevel } = this.#style.layout!;
    return `\n${indent.repeat(Math.min(depth, maxLevel))}`;
  }

  #content(tree: Tree, element: number, end: string, depth: number): void {
    const name = writtenName(tree, element);
    if (isVoid(name)) return;
    if (isRawText(name, tree.info.scripting)) {
      this.#inPlainText ||= name === "plaintext" && !this.#style.asBrowser;
      this.output.text(this.#markupOf(tree).rawText(element));
      return this.#enter(tree, NO_NODE, end, -1);
    }
    const content = tree.contents.get(element);
    if (content !== undefined) {
      this.onTemplate?.(content[TREE], content[ROW]);
      // Children that were given to the template itself follow, so that they are not lost.
      this.#enter(tree, this.#style.asBrowser ? NO_NODE : tree.firstChild(element), end, -1);
      this.#enter(content[TREE], content[TREE].firstChild(content[ROW]), "", -1);
    } else if (depth >= 0 && holdsOnlyBlocks(tree, element)) {
      this.#enter(tree, tree.firstChild(element), this.#lineStart(depth) + end, depth + 1);
    } else this.#enter(tree, tree.firstChild(element), end, -1);
  }

  #write({ tree, markup, depth }: Level, row: number): void {
    const { output } = this;
    const kind = tree.kind(row);
    if (depth > 0) {
      if (kind === TEXT) return;
      output.text(this.#lineStart(depth));
    }
    switch (kind) {
      case ELEMENT:
        output.text(markup.startTag(row));
        return this.#content(tree, row, `</${markup.tagName(row)}>`, depth);
      case TEXT:
      case CDATA:
        return output.text(markup.text(row));
      case COMMENT:
        return output.text(markup.comment(row));
      case PROCESSING_INSTRUCTION:
        return output.text(markup.instruction(row));
      case ATTRIBUTE:
        return output.text(markup.attribute(row));
      case DOCUMENT_TYPE:
        if (this.#style.doctype) output.text(markup.doctype(row) + (depth === 0 ? "\n" : ""));
        return;
      default:
        this.#enter(tree, tree.firstChild(row), "", depth === 0 ? 0 : -1);
    }
  }
}
