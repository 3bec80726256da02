import {
  ATTRIBUTE,
  CDATA,
  COMMENT,
  DOCUMENT_ROW,
  DOCUMENT_TYPE,
  ELEMENT,
  ENTITY_REFERENCE,
  FROM_ENTITY,
  NO_NODE,
  PARSED,
  PROCESSING_INSTRUCTION,
  STORED,
  TEXT,
  WAS_READ,
} from "../dom/_rows.ts";
import type { Tree } from "../dom/_tree.ts";
import { BlankFilter } from "./_blanks.ts";
import { rowsPerByte } from "./_density.ts";
import type { ParseOptions } from "./_options.ts";
import type { Tokenizer } from "./tokenizer/_tokenizer.ts";
import { Token } from "./tokenizer/_tokens.ts";

/** The document element of a tree that has one. */
export function rootElementOf(tree: Tree): number {
  let row = tree.firstChild(DOCUMENT_ROW);
  while (tree.kind(row) !== ELEMENT) row = tree.nextSibling(row);
  return row;
}

/** Turns tokens into the rows of a tree, whose spans point into the tokenizer's own buffer. */
export class RowBuilder {
  readonly tokenizer: Tokenizer;
  readonly tree: Tree;
  readonly blanks: BlankFilter | null;
  /** Whether the content has referred to a declared entity. */
  hasEntities = false;
  /** Whether white space was dropped from such an entity. */
  droppedFromEntities = false;
  readonly #options: ParseOptions;
  readonly #expectedSize: number;
  #parent = DOCUMENT_ROW;
  /** The last child of `#parent`. */
  #last = NO_NODE;
  /** How many entities and patches are open. */
  #inEntities = 0;
  /** The span of the reference to the outermost of them. */
  #referenceStart = 0;
  #referenceEnd = 0;

  /** `size` is the length of the input if known, which saves growing. */
  constructor(tokenizer: Tokenizer, tree: Tree, options: ParseOptions, size = 0) {
    this.tokenizer = tokenizer;
    this.tree = tree;
    this.blanks = options.dropBlanks ? new BlankFilter(tokenizer, tree) : null;
    this.#options = options;
    this.#expectedSize = size;
  }

  /** The row that takes the next child. */
  get parent(): number {
    return this.#parent;
  }

  /** Goes on at the end of a row's children, from wherever the tokenizer is. */
  resumeIn(parent: number): void {
    this.#parent = parent;
    this.#last = this.tree.lastChild(parent);
    this.#inEntities = 0;
    for (let { input } = this.tokenizer; input.parent !== null; input = input.parent) {
      this.#inEntities++;
      this.#referenceStart = input.referenceStart;
      this.#referenceEnd = input.parent.at;
    }
  }

  /** Adds what the current token stands for. */
  add(token: Token): void {
    if (token === Token.Text) this.#text();
    else if (token === Token.StartTag) this.#startElement();
    else if (token === Token.EndTag) this.#close();
    else this.#other(token);
  }

  /** Makes room for more rows, and for as many again as the rest of the input seems to need. */
  #grow(count: number): void {
    const { at, source, complete } = this.tokenizer.feed.input;
    const rest = Math.max(this.#expectedSize, source.length) - at;
    const sampled = rowsPerByte(source.bytes, at, source.length);
    // Spare rows that are never touched cost little, so a guess from part of the input is generous.
    const margin = complete ? 1.125 : 1.5;
    this.tree.reserve(count + Math.ceil(rest * sampled * margin));
  }

  /** Adds a last child. The rows are fresh, so links to nothing need no writing. */
  #append(kind: number, nameId: number, start: number, end: number, flags: number): number {
    const { tree } = this;
    if (tree.size === tree.kinds.length) this.#grow(1);
    const row = tree.size++;
    const last = this.#last;
    tree.kinds[row] = kind;
    tree.nameIds[row] = nameId;
    tree.parents[row] = this.#parent;
    tree.starts[row] = start;
    tree.ends[row] = end;
    tree.flags[row] = flags | PARSED;
    if (last === NO_NODE) tree.firstChildren[this.#parent] = row;
    else tree.nexts[last] = row;
    tree.previouses[row] = last;
    tree.previouses[tree.firstChildren[this.#parent]] = row;
    this.#last = row;
    if (this.#inEntities > 0) this.#placeInEntity(row);
    return row;
  }

  #placeInEntity(row: number): void {
    const { tree, tokenizer: { input, depth } } = this;
    tree.starts[row] = this.#referenceStart;
    tree.ends[row] = this.#referenceEnd;
    tree.flags[row] = (tree.flags[row] & ~STORED) | FROM_ENTITY;
    const { source, parent, elementDepth } = input.file;
    const top = tree.kinds[row] !== ATTRIBUTE &&
      depth - (tree.kinds[row] === ELEMENT ? 1 : 0) === elementDepth;
    if (parent !== null && top && source.file !== null) tree.entityUrls.set(row, source.file);
  }

  #open(row: number): void {
    this.#parent = row;
    this.#last = NO_NODE;
  }

  #close(): void {
    const { tree } = this;
    const row = this.#last = this.#parent;
    if (this.#inEntities === 0) tree.ends[row] = this.tokenizer.input.at;
    this.#parent = tree.parents[row];
  }

  #startElement(): void {
    const { tree, tokenizer } = this;
    const { attributes, count } = tokenizer.tag;
    if (tree.size + count >= tree.kinds.length) this.#grow(count + 1);
    const element = this.#append(ELEMENT, tokenizer.name.id, tokenizer.start, 0, 0);
    this.#open(element);
    this.blanks?.enter();
    if (count === 0) return;
    const first = element + 1;
    const last = element + count;
    tree.size = last + 1;
    tree.extras[element] = first;
    for (let row = first; row <= last; row++) {
      const attribute = attributes[row - first];
      tree.kinds[row] = ATTRIBUTE;
      tree.nameIds[row] = attribute.name.id;
      tree.parents[row] = element;
      tree.starts[row] = attribute.start;
      tree.ends[row] = attribute.end;
      tree.flags[row] = (attribute.flags & ~STORED) | PARSED;
      tree.nexts[row] = row < last ? row + 1 : NO_NODE;
      tree.previouses[row] = row > first ? row - 1 : last;
      if (this.#inEntities > 0) this.#placeInEntity(row);
      if (attribute.flags & STORED || this.#inEntities > 0) {
        tree.store(row, attribute.value(tokenizer.input.source));
      }
    }
  }

  #leaf(kind: number, nameId: number): void {
    const { valueStart, valueEnd, valueFlags } = this.tokenizer;
    const row = this.#append(kind, nameId, valueStart, valueEnd, valueFlags);
    if (this.#inEntities > 0) this.tree.store(row, this.tokenizer.value());
  }

  #text(): void {
    if (this.blanks?.drops(this.#parent)) {
      this.droppedFromEntities ||= this.#inEntities > 0;
      return;
    }
    const previous = this.tree.kinds[this.#last];
    if (previous === TEXT) return this.#extendText();
    if (previous === CDATA) this.tree.hasSplitText = true;
    this.#leaf(TEXT, 0);
  }

  /** Adds the current token's value to the last child, whose span grows over its markup. */
  #extendText(): void {
    const { tree, tokenizer } = this;
    const row = this.#last;
    tree.store(row, tree.value(row) + tokenizer.value());
    tree.ends[row] = this.#inEntities > 0 ? this.#referenceEnd : tokenizer.input.at;
    if (this.#inEntities > 0) tree.flags[row] |= FROM_ENTITY;
  }

  #cdata(): void {
    const { tree, tokenizer } = this;
    const previous = tree.kinds[this.#last];
    const empty = tokenizer.valueStart === tokenizer.valueEnd;
    if (!this.#options.mergeCdata) {
      if (previous === TEXT || previous === CDATA || empty) tree.hasSplitText = true;
      this.#leaf(CDATA, 0);
    } else if (previous === TEXT) this.#extendText();
    else if (!empty) {
      tree.store(this.#append(TEXT, 0, tokenizer.start, tokenizer.input.at, 0), tokenizer.value());
    }
  }

  #reference(start: number, end: number, flags: number): number {
    this.tree.hasSplitText = true;
    return this.#append(ENTITY_REFERENCE, this.tokenizer.name.id, start, end, flags);
  }

  #other(token: Token): void {
    const { tree, tokenizer } = this;
    const { input, start, context } = tokenizer;
    const keepsReferences = this.#options.expandEntities === false;
    switch (token) {
      case Token.Cdata:
        return this.#cdata();
      case Token.Comment:
        return this.#leaf(COMMENT, 0);
      case Token.Instruction:
        return this.#leaf(PROCESSING_INSTRUCTION, tokenizer.name.id);
      case Token.SkippedEntity:
        this.#reference(start, input.at, 0);
        break;
      case Token.EntityStart:
      case Token.PatchStart:
        if (this.#inEntities === 0) {
          this.#referenceStart = input.referenceStart;
          this.#referenceEnd = input.parent!.at;
        }
        if (keepsReferences && token === Token.EntityStart) {
          this.#open(this.#reference(this.#referenceStart, this.#referenceEnd, WAS_READ));
        }
        this.#inEntities++;
        break;
      case Token.EntityEnd:
        if (keepsReferences) this.#close();
        this.hasEntities = true;
        this.#inEntities--;
        break;
      case Token.PatchEnd:
        this.#inEntities--;
        break;
      case Token.Reopen:
        return this.resumeIn(rootElementOf(tree));
      case Token.Doctype: {
        const name = tree.info.names.intern(null, context.dtd!.name);
        tree.doctypes.set(this.#append(DOCUMENT_TYPE, name.id, start, input.at, 0), context.dtd!);
        break;
      }
      case Token.Declaration:
        Object.assign(tree.info, tokenizer.declaration);
    }
  }
}
