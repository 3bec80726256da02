// Writes a parsed tree with all that was not edited copied from its source.

import { XmlError } from "../../_error.ts";
import { intactExpansion } from "../../_origin.ts";
import {
  DOCUMENT,
  DOCUMENT_FRAGMENT,
  DOCUMENT_TYPE,
  EDITED,
  ELEMENT,
  ENTITY_REFERENCE,
  FROM_ENTITY,
  NO_NODE,
  PARSED,
  STORED,
  TEXT,
} from "../../_rows.ts";
import { decodeUtf8 } from "../../_source.ts";
import type { Tree } from "../../_tree.ts";
import { ownSpace } from "../_layout.ts";
import { checkExpandable } from "../_markup.ts";
import type { SerializeOptions } from "../_options.ts";
import { Output } from "../_output.ts";
import { RowWriter } from "../_row_writer.ts";
import { CHUNK_SIZE, placed } from "../_writer.ts";
import { editedDeclaration } from "./_declaration.ts";
import { Edition } from "./_edition.ts";
import { type Gaps, gapsOf, markupEnd } from "./_gaps.ts";
import { Original } from "./_original.ts";
import { readTag } from "./_source_tag.ts";
import { Splicer } from "./_splicer.ts";
import { TagWriter } from "./_tags.ts";
import { ValueWriter } from "./_values.ts";

const LESS_THAN = 0x3c;

/** An element whose children are being written. */
interface Frame {
  readonly name: string;
  /** Where its end tag starts in the source, or -1, and where the name in that ends. */
  readonly endTag: number;
  readonly nameEnd: number;
  readonly renamed: boolean;
  readonly preservesSpace: boolean;
  readonly gaps: Gaps;
}

/** Walks a subtree and writes it, a chunk at a time. Spans that follow each other make one copy. */
export class PreservingWriter {
  readonly #tree: Tree;
  readonly #root: number;
  readonly #edition: Edition;
  readonly #out: Splicer;
  readonly #tags: TagWriter;
  readonly #values: ValueWriter;
  /** Makes the markup of leaves that cannot be copied. */
  readonly #leaves: RowWriter;
  readonly #leafOutput = new Output();
  readonly #open: Frame[] = [];
  /** The row to write next, or to end if `#leaving`. */
  #row: number;
  #leaving = false;
  /** Whether the output has a line that a new child of the document must not join. */
  #inLine = false;

  constructor(tree: Tree, root: number, options: SerializeOptions, target: "string" | "bytes") {
    const { source, inputEncoding } = tree.info;
    const edition = this.#edition = new Edition(tree, root, options, target);
    const chunks = edition.keepsBytes && target === "bytes" && edition.origin.original;
    const original = chunks ? Original.of(chunks, source, inputEncoding!) : null;
    const out = this.#out = new Splicer(source, edition.style.encoder, original);
    this.#tree = tree;
    this.#root = this.#row = root;
    this.#values = new ValueWriter(source, edition, out);
    this.#leaves = new RowWriter(tree, edition.style, this.#leafOutput);
    this.#tags = new TagWriter(tree, edition, out, this.#values, this.#leaves);
  }

  get output(): Output {
    return this.#out.output;
  }

  /** Writes until the subtree is done or the output holds a chunk, and tells whether it is done. */
  fill(size: number = CHUNK_SIZE): boolean {
    const tree = this.#tree;
    try {
      while (this.#row !== NO_NODE && this.#out.length < size) this.#step();
    } catch (error) {
      throw error instanceof XmlError ? placed(error, tree, this.#row) : error;
    }
    if (this.#row === NO_NODE) this.#out.end();
    return this.#row === NO_NODE;
  }

  /** Takes the output, in its encoding. It is valid until the next write. */
  take(): Uint8Array<ArrayBuffer> {
    return this.#out.take();
  }

  /** Takes the output as a string. */
  takeText(): string {
    return this.#out.takeText();
  }

  #step(): void {
    const tree = this.#tree;
    if (this.#leaving) this.#end(this.#row);
    else if (this.#begin(this.#row)) return void (this.#row = tree.firstChild(this.#row));
    const row = this.#row;
    this.#leaving = tree.nextSibling(row) === NO_NODE;
    this.#row = row === this.#root ? NO_NODE : tree.nextSibling(row) || tree.parent(row);
  }

  /** Writes a row or its start, and tells whether its children follow. */
  #begin(row: number): boolean {
    const tree = this.#tree;
    const kind = tree.kind(row);
    if (kind === DOCUMENT) this.#prolog();
    if (kind === DOCUMENT || kind === DOCUMENT_FRAGMENT) return tree.firstChild(row) !== NO_NODE;
    if (row !== this.#root) this.#gapBefore(row);
    if (tree.has(row, FROM_ENTITY) && this.#copyExpansion(row)) return false;
    if (kind === ELEMENT) return this.#startElement(row);
    if (kind === ENTITY_REFERENCE) return this.#reference(row);
    if (kind === TEXT) this.#text(row);
    else this.#leaf(row);
    return false;
  }

  #end(row: number): void {
    const { length } = this.#tree.info.source;
    const kind = this.#tree.kind(row);
    if (kind === ELEMENT) this.#endElement(row);
    else if (kind === DOCUMENT && length === 0) this.#out.text("\n");
    else if (kind === DOCUMENT) this.#spaceBefore(length);
  }

  #prolog(): void {
    const { declared, byteOrderMark } = this.#edition;
    const edited = editedDeclaration(this.#tree.info, declared);
    if (byteOrderMark) this.#out.text("\uFEFF");
    if (edited === null) this.#out.copy(0, declared.end);
    else this.#out.text(edited);
    this.#inLine = declared.end > 0;
  }

  /** Whether a row's span is its own markup. */
  #hasMarkup(row: number): boolean {
    return (this.#tree.flags[row] & (PARSED | FROM_ENTITY)) === PARSED;
  }

  /** Whether references to entities that hold markup can stand here. */
  get #takesReferences(): boolean {
    const { dtd, repaired } = this.#edition;
    return dtd !== null && !repaired && (this.#open.at(-1)?.gaps.references ?? true);
  }

  #spaceBefore(end: number): void {
    const start = this.#edition.spaceStart(end);
    if (this.#edition.fits(start, end)) this.#out.copy(start, end);
    else this.#out.text("\n");
  }

  #gapBefore(row: number): void {
    const tree = this.#tree;
    const parent = tree.parent(row);
    const start = tree.markupStart(row);
    if (tree.kind(parent) === DOCUMENT) {
      if (start > 0) this.#spaceBefore(start);
      else if (this.#inLine) this.#out.text("\n");
      this.#inLine = true;
      return;
    }
    const gaps = this.#open.at(-1)?.gaps;
    if (tree.has(parent, FROM_ENTITY)) return;
    if (tree.kind(parent) === ENTITY_REFERENCE) return;
    const previous = tree.previousSibling(row);
    const shared = tree.has(row, FROM_ENTITY) && tree.starts[previous] <= start &&
      start < tree.ends[previous];
    if (start >= 0 && !shared) this.#gap(start);
    else if (gaps?.indent) this.#gap(gaps.indent[1]);
  }

  #gap(end: number): void {
    const edition = this.#edition;
    const start = edition.gapStart(end);
    if (start === end || !edition.fits(start, end)) return;
    if (this.#open.at(-1)?.gaps.kept || edition.isVoid(start, end)) this.#out.copy(start, end);
  }

  /** Copies the references that a row and its next siblings came from, if they still stand for them. */
  #copyExpansion(first: number): boolean {
    const tree = this.#tree;
    const expansion = this.#takesReferences && intactExpansion(tree, this.#edition.origin, first);
    if (!expansion) return false;
    const { start, end, count } = expansion;
    if (!this.#edition.fits(start, end)) return false;
    let last = first;
    for (let left = count; this.#tags.resolves(last); last = tree.nextSibling(last)) {
      if (--left > 0) continue;
      this.#out.copyData(start, end);
      this.#row = last;
      return true;
    }
    return false;
  }

  #startElement(row: number): boolean {
    const tree = this.#tree;
    const edition = this.#edition;
    const { source } = tree.info;
    let tag = this.#hasMarkup(row) ? readTag(source, tree.starts[row]) : null;
    if (tag !== null && !edition.fits(tag.start, tag.end)) tag = null;
    const name = this.#tags.open(row, tag);
    const empty = tree.firstChild(row) === NO_NODE;
    if (empty && (tag?.selfClosing ?? true)) {
      if (tag === null) this.#out.text("/>");
      else this.#out.copy(tag.tail, tag.end);
      this.#tags.close();
      return false;
    }
    let endTag = -1;
    let nameEnd = -1;
    let renamed = false;
    if (tag === null || tag.selfClosing) this.#out.text(">");
    else {
      this.#out.copy(tag.tail, tag.end);
      // An end tag that recovery supplied has no span.
      if (tree.ends[row] > tag.end) {
        endTag = source.bytes.lastIndexOf(LESS_THAN, tree.ends[row] - 1);
      }
      nameEnd = endTag + "/".length + tag.nameEnd - tag.start;
      renamed = source.slice(tag.start + 1, tag.nameEnd) !== name;
    }
    const space = edition.origin.dropBlanks ? ownSpace(tree, row) : null;
    const preservesSpace = space === "preserve" ||
      (space !== "default" && (this.#open.at(-1)?.preservesSpace ?? false));
    const content: [number, number] | null = endTag < 0 || renamed ? null : [tag!.end, endTag];
    const gaps = gapsOf(tree, row, edition, content, preservesSpace);
    this.#open.push({ name, endTag, nameEnd, renamed, preservesSpace, gaps });
    if (empty) this.#endElement(row);
    return !empty;
  }

  #endElement(row: number): void {
    const { name, endTag, nameEnd, renamed } = this.#open.at(-1)!;
    const end = this.#tree.ends[row];
    if (endTag >= 0) this.#gap(endTag);
    this.#open.pop();
    this.#tags.close();
    if (endTag < 0 || !this.#edition.fits(endTag, end)) return this.#out.text(`</${name}>`);
    if (renamed) this.#out.text(`</${name}`);
    this.#out.copy(renamed ? nameEnd : endTag, end);
  }

  #text(row: number): void {
    const tree = this.#tree;
    const edition = this.#edition;
    const start = tree.starts[row];
    const end = tree.ends[row];
    // A stored value was put together from references, CDATA sections or repairs.
    const intact = !tree.has(row, EDITED) && tree.has(row, PARSED) &&
      (!tree.has(row, STORED) || this.#isWholeText(row));
    if (intact && edition.fits(start, end)) this.#out.copyData(start, end);
    else this.#values.write(tree.value(row), start, end, 0);
  }

  /** Whether the span of a stored text reads as that text, and as nothing more. */
  #isWholeText(row: number): boolean {
    const tree = this.#tree;
    const { origin, dtd, repaired } = this.#edition;
    if (repaired || (origin.hasEntities && dtd === null)) return false;
    const inReference = tree.kind(tree.parent(row)) === ENTITY_REFERENCE;
    return !tree.has(row, FROM_ENTITY) ||
      !(inReference || origin.keptReferences || origin.expansions.has(tree.starts[row]));
  }

  #reference(row: number): boolean {
    const tree = this.#tree;
    const { qualified } = tree.name(row);
    const hasChildren = tree.firstChild(row) !== NO_NODE;
    if (!this.#edition.style.keepsReference(qualified) || !this.#tags.resolves(row)) {
      checkExpandable(tree, row);
      return hasChildren;
    }
    const [start, end] = [tree.starts[row], tree.ends[row]];
    if (this.#hasMarkup(row) && this.#edition.fits(start, end)) this.#out.copy(start, end);
    else this.#out.text(this.#leaves.reference(qualified));
    return false;
  }

  /** Writes a CDATA section, comment, processing instruction, document type or lone attribute. */
  #leaf(row: number): void {
    const tree = this.#tree;
    const start = tree.markupStart(row);
    const end = markupEnd(tree, row);
    const intact = tree.kind(row) === DOCUMENT_TYPE
      ? this.#edition.dtd !== null || (row === this.#root && !this.#edition.repaired)
      : !tree.has(row, EDITED | STORED);
    if (intact && this.#hasMarkup(row) && this.#edition.fits(start, end)) {
      return this.#out.copy(start, end);
    }
    this.#leaves.leaf(row);
    const bytes = this.#leafOutput.take();
    this.#out.text(decodeUtf8(bytes, 0, bytes.length));
  }
}
