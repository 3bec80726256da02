// Canonical XML from rows, a chunk at a time. Nothing here loads the node classes or XPath.

import { XmlError } from "../_error.ts";
import {
  ATTRIBUTE,
  CDATA,
  COMMENT,
  DOCUMENT,
  ELEMENT,
  ENTITY_REFERENCE,
  NO_NODE,
  PROCESSING_INSTRUCTION,
  TEXT,
} from "../_rows.ts";
import { decodeUtf8 } from "../_source.ts";
import type { Tree } from "../_tree.ts";
import { Escaper, IN_LITERAL } from "../serialize/_escape.ts";
import {
  checkedName,
  checkExpandable,
  commentMarkup,
  instructionMarkup,
} from "../serialize/_markup.ts";
import { Output } from "../serialize/_output.ts";
import { CHUNK_SIZE, placed } from "../serialize/_writer.ts";
import { CanonicalPlanner } from "./_axes.ts";
import type { Method } from "./_options.ts";
import type { Subset } from "./_subset.ts";
import { TagWriter } from "./_tags.ts";

/** Writes a subtree, or the part of it that is in a subset. The tree must not change meanwhile. */
export class CanonicalWriter {
  readonly #output = new Output();
  readonly #tree: Tree;
  readonly #root: number;
  readonly #comments: boolean;
  readonly #subset: Subset | null;
  readonly #tags: TagWriter;
  readonly #inLiteral = new Escaper(IN_LITERAL);
  /** The row to write next, or to end if `#leaving`. */
  #row: number;
  #leaving = false;
  #afterElement = false;

  constructor(tree: Tree, root: number, method: Method, subset: Subset | null = null) {
    const planner = new CanonicalPlanner(tree, root, method, subset);
    this.#tree = tree;
    this.#root = this.#row = root;
    this.#comments = method.comments;
    this.#subset = subset;
    this.#tags = new TagWriter(tree, planner, this.#output);
    const ancestors = [];
    for (let row = tree.parent(root); row !== NO_NODE; row = tree.parent(row)) {
      if (tree.kind(row) === ELEMENT) ancestors.push(row);
    }
    for (const row of ancestors.reverse()) {
      try {
        planner.enterAncestor(row);
      } catch (error) {
        throw error instanceof XmlError ? placed(error, tree, row) : error;
      }
    }
  }

  /** Writes until all is done or the output holds a chunk, and tells whether all is done. */
  fill(): boolean {
    try {
      this.#walk();
    } catch (error) {
      throw error instanceof XmlError ? placed(error, this.#tree, this.#row) : error;
    }
    return this.#row === NO_NODE;
  }

  /** Takes the output as UTF-8. It is valid until the next `fill`. */
  take(): Uint8Array<ArrayBuffer> {
    return this.#output.take();
  }

  /** Takes the output as a string. */
  takeText(): string {
    const bytes = this.take();
    return decodeUtf8(bytes, 0, bytes.length);
  }

  #walk(): void {
    const output = this.#output;
    const tags = this.#tags;
    const subset = this.#subset;
    const { kinds, nexts, parents, firstChildren } = this.#tree;
    while (this.#row !== NO_NODE && output.length < CHUNK_SIZE) {
      const row = this.#row;
      const kind = kinds[row];
      if (!this.#leaving) {
        if (kind === TEXT) {
          if (subset === null || subset.has(row)) tags.text(row);
        } else if (kind !== ELEMENT) this.#other(row);
        else if (subset === null && row !== this.#root) tags.startTag(row);
        else tags.plannedTag(row, subset?.has(row) ?? true);
        if (firstChildren[row] !== NO_NODE) {
          this.#row = firstChildren[row];
          continue;
        }
      }
      if (kind === ELEMENT) {
        tags.endTag(row);
        this.#afterElement = true;
      }
      this.#leaving = nexts[row] === NO_NODE;
      this.#row = row === this.#root ? NO_NODE : nexts[row] || parents[row];
    }
  }

  #other(row: number): void {
    const tree = this.#tree;
    const kind = tree.kind(row);
    const { qualified } = tree.name(row);
    if (kind === ENTITY_REFERENCE) {
      if (this.#subset?.has(tree.parent(row)) ?? true) checkExpandable(tree, row);
    }
    if (this.#subset?.has(row) === false) return;
    const literal = (text: string): string => this.#inLiteral.escape(text);
    if (kind === CDATA) this.#tags.cdata(row);
    else if (kind === ATTRIBUTE) this.#tags.attribute(qualified, row);
    else if (kind === PROCESSING_INSTRUCTION) {
      this.#aside(row, instructionMarkup(checkedName(qualified), tree.value(row), literal));
    } else if (kind === COMMENT && this.#comments) {
      this.#aside(row, commentMarkup(tree.value(row), literal));
    }
  }

  /** §2.3: outside the document element, a line feed stands on the side that faces it. */
  #aside(row: number, markup: string): void {
    const outside = row !== this.#root && this.#tree.kind(this.#tree.parent(row)) === DOCUMENT;
    this.#output.text(!outside ? markup : this.#afterElement ? `\n${markup}` : `${markup}\n`);
  }
}
