import { XmlError } from "../_error.ts";
import { pathOf } from "../_path.ts";
import {
  DOCUMENT,
  DOCUMENT_FRAGMENT,
  DOCUMENT_TYPE,
  ELEMENT,
  ENTITY_REFERENCE,
  NO_NODE,
  TEXT,
} from "../_rows.ts";
import type { Tree } from "../_tree.ts";
import { checkExpandable } from "./_markup.ts";
import { Output, Snippet } from "./_output.ts";
import { type Place, RowWriter } from "./_row_writer.ts";
import type { Style } from "./_style.ts";

const LINE_FEED = 0x0a;
const SLASH = 0x2f;
const GREATER_THAN = 0x3e;

/** A chunk ends with the first node that takes it past this many bytes. */
export const CHUNK_SIZE = 1 << 16;

/** Walks a subtree and writes it, a chunk at a time. */
export class TreeWriter {
  /** The UTF-8 that has been written and not yet taken. */
  readonly output: Output = new Output();
  readonly #tree: Tree;
  readonly #style: Style;
  readonly #rows: RowWriter;
  /** A line break and the indentation of each level. */
  readonly #lineStarts: Snippet[] = [];
  #root = NO_NODE;
  readonly #place: Place = { row: NO_NODE, leaving: false, depth: 0 };
  /** How many open elements, from the outermost, have their children on lines of their own. */
  #laidOut = 0;
  /** The outermost open element whose text gets no line breaks around it. */
  #spared = NO_NODE;

  constructor(tree: Tree, style: Style) {
    this.#tree = tree;
    this.#style = style;
    this.#rows = new RowWriter(tree, style, this.output);
    if (style.encoder.marked) this.output.text("\uFEFF");
  }

  /** Begins a subtree, after the one before it is done. */
  start(root: number): this {
    this.#root = this.#place.row = root;
    this.#place.leaving = false;
    this.output.text(this.#style.prolog);
    return this;
  }

  /** Writes until the subtree is done or the output holds a chunk, and tells whether it is done. */
  fill(size: number = CHUNK_SIZE): boolean {
    const tree = this.#tree;
    try {
      this.#walk(size);
    } catch (error) {
      throw error instanceof XmlError ? placed(error, tree, this.#place.row) : error;
    }
    return this.#place.row === NO_NODE;
  }

  /** Takes the output, in the style's encoding. It is valid until the next write. */
  take(): Uint8Array<ArrayBuffer> {
    return this.output.takeIn(this.#style.encoder);
  }

  /** Takes the output as a string. */
  takeText(): string {
    return this.output.takeText();
  }

  #walk(size: number): void {
    const { output } = this;
    const place = this.#place;
    const { copiesRuns } = this.#rows;
    const { kinds, nexts, parents, firstChildren } = this.#tree;
    while (place.row !== NO_NODE && output.length < size) {
      if (copiesRuns && place.depth > 0) this.#rows.copyRuns(place, size);
      const { row } = place;
      const kind = kinds[row];
      if (place.leaving) {
        if (kind === ELEMENT) this.#endElement(row);
      } else if (kind === TEXT) this.#text(row);
      else if (kind === ELEMENT ? this.#startElement(row) : this.#other(row)) {
        place.row = firstChildren[row];
        continue;
      }
      if (row === this.#root) place.row = NO_NODE;
      else {
        if (place.depth === 0) this.#afterTopLevel(row);
        place.leaving = nexts[row] === NO_NODE;
        place.row = nexts[row] || parents[row];
      }
    }
  }

  /** Whether the innermost open element has its children on lines of their own. */
  get #onLines(): boolean {
    return this.#laidOut === this.#place.depth && this.#place.depth > 0;
  }

  #startLine(depth: number): void {
    const { indent, maxLevel } = this.#style.layout!;
    const level = Math.min(depth, maxLevel);
    this.output.snippet(this.#lineStarts[level] ??= new Snippet(`\n${indent.repeat(level)}`));
  }

  #text(row: number): void {
    if (this.#onLines) return;
    const breaks = this.#style.layout?.sparesText !== undefined && this.#spared === NO_NODE;
    if (breaks) this.output.byte(LINE_FEED);
    this.#rows.text(row);
    if (breaks) this.output.byte(LINE_FEED);
  }

  /** Writes a start tag or an empty element, and tells whether children follow. */
  #startElement(row: number): boolean {
    const { output } = this;
    const { layout, emptyTagEnd } = this.#style;
    if (this.#onLines) this.#startLine(this.#place.depth);
    this.#rows.startTag(row);
    if (this.#tree.firstChildren[row] !== NO_NODE) {
      output.byte(GREATER_THAN);
      if (layout !== null) {
        if (this.#laidOut === this.#place.depth && layout.opens(row)) this.#laidOut++;
        else if (this.#spared === NO_NODE && layout.sparesText?.(row)) this.#spared = row;
      }
      this.#place.depth++;
      return true;
    }
    if (emptyTagEnd === null) {
      output.byte(SLASH);
      output.byte(GREATER_THAN);
      this.#rows.endElement(row, false);
    } else {
      const end = emptyTagEnd(row);
      output.text(end ?? ">");
      this.#rows.endElement(row, end === null);
    }
    return false;
  }

  #endElement(row: number): void {
    if (this.#onLines) this.#startLine(--this.#laidOut);
    if (this.#spared === row) this.#spared = NO_NODE;
    this.#place.depth--;
    this.#rows.endElement(row, true);
  }

  /** Writes a row that is neither element nor text, and tells whether children follow. */
  #other(row: number): boolean {
    const tree = this.#tree;
    const kind = tree.kind(row);
    const hasChildren = tree.firstChild(row) !== NO_NODE;
    if (kind === DOCUMENT || kind === DOCUMENT_FRAGMENT) return hasChildren;
    if (this.#onLines) this.#startLine(this.#place.depth);
    if (kind === ENTITY_REFERENCE) {
      const name = tree.name(row).qualified;
      if (!this.#style.keepsReference(name) || this.#style.resolves?.(row) === false) {
        checkExpandable(tree, row);
        return hasChildren;
      }
      this.output.text(this.#rows.reference(name));
    } else if (!this.#omits(row)) this.#rows.leaf(row);
    return false;
  }

  #omits(row: number): boolean {
    return this.#style.doctype === null && this.#tree.kind(row) === DOCUMENT_TYPE;
  }

  #afterTopLevel(row: number): void {
    const inDocument = this.#tree.kind(this.#tree.parent(row)) === DOCUMENT;
    if (inDocument && !this.#omits(row)) this.output.text(this.#style.separator);
  }
}

/** A refusal with the path of the node at fault. */
export function placed({ reason, code, domain }: XmlError, tree: Tree, row: number): XmlError {
  const nodeName = tree.name(row).qualified || null;
  return new XmlError(reason, { code, domain, path: pathOf(tree, row), nodeName });
}
