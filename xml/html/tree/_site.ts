// HTML §13.2.6.1: creating and inserting nodes.

import { Dtd } from "../../../dom/_declarations.ts";
import { ROW, TREE } from "../../../dom/_handles.ts";
import { copySubtree } from "../../../dom/_move.ts";
import { NO_NAME } from "../../../dom/_names.ts";
import {
  ATTRIBUTE,
  COMMENT,
  DOCUMENT_FRAGMENT,
  DOCUMENT_ROW,
  DOCUMENT_TYPE,
  ELEMENT,
  IS_ID,
  NO_NODE,
  PARSED,
  STORED,
  TEXT,
} from "../../../dom/_rows.ts";
import type { Tree } from "../../../dom/_tree.ts";
import type { Attribute, Token } from "../tokenizer/_token.ts";
import type { Value } from "../tokenizer/_value.ts";
import type { Word } from "../tokenizer/_words.ts";
import type { Budget } from "./_budget.ts";
import { foreignAttributeName } from "./_foreign_names.ts";
import { OpenElement, type OpenElements } from "./_open_elements.ts";
import { TABLE_FRAME, type Tag, type Tags, TEMPLATE, type Vocabulary } from "./_tags.ts";

/** Makes rows from the current token, and puts them where they belong. */
export class Site {
  /** Whether what cannot be in a table goes before it. */
  fosterParenting = false;
  readonly #tree: Tree;
  readonly #token: Token;
  readonly #tags: Tags;
  readonly #open: OpenElements;
  readonly #budget: Budget;
  readonly #maxDepth: number;
  readonly #idWord: Word;
  /** The name id that each word has as an attribute of an HTML element, or 0. */
  readonly #attributeIds: number[] = [];
  /** The attribute names of the elements that later tags have added to. */
  readonly #merged = new Map<number, Set<number>>();
  /** The appropriate place for inserting a node: in this row, before `#next`. */
  #parent = NO_NODE;
  #next = NO_NODE;

  constructor(
    parts: { tree: Tree; token: Token; tags: Tags; open: OpenElements; budget: Budget },
    maxDepth: number,
  ) {
    this.#tree = parts.tree;
    this.#token = parts.token;
    this.#tags = parts.tags;
    this.#open = parts.open;
    this.#budget = parts.budget;
    this.#maxDepth = maxDepth;
    this.#idWord = parts.token.words.named("id");
  }

  #inside({ row, traits }: OpenElement): number {
    return traits & TEMPLATE ? this.#tree.contents.get(row)![ROW] : row;
  }

  /** Finds the appropriate place, and tells whether that is with a foster parent. */
  #locate(target: OpenElement): boolean {
    this.#next = NO_NODE;
    if (!this.fosterParenting || !(target.traits & TABLE_FRAME)) {
      this.#parent = this.#inside(target);
      return false;
    }
    const holder = this.#open.findAny(["table", "template"]) ?? this.#open.all[0];
    if (holder.traits & TABLE_FRAME) this.#parent = this.#tree.parent(this.#next = holder.row);
    else this.#parent = this.#inside(holder);
    return true;
  }

  /** Adds an element or comment. Past the depth limit it follows the current node, as in Chromium. */
  #attach(row: number): void {
    const { current, all } = this.#open;
    if (!this.#locate(current) && all.length > this.#maxDepth) {
      this.#parent = this.#tree.parent(current.row);
    }
    this.#tree.link(this.#parent, row, this.#next);
  }

  /** Moves a row to the appropriate place, with `target` for the current node. */
  move(row: number, target: OpenElement): void {
    this.#tree.detach(row);
    this.#locate(target);
    this.#tree.link(this.#parent, row, this.#next);
  }

  #create(kind: number, nameId: number, start: number, end: number): number {
    const tree = this.#tree;
    const row = tree.create(kind, nameId);
    tree.starts[row] = start;
    tree.ends[row] = end;
    tree.flags[row] = PARSED;
    return row;
  }

  #createLeaf(kind: number, nameId: number, value: Value): number {
    const row = this.#create(kind, nameId, value.start, value.end);
    this.#tree.flags[row] |= value.flags & ~STORED;
    if (value.flags & STORED) this.#tree.store(row, value.stored);
    return row;
  }

  #attributeId({ index, text }: Word, vocabulary: Vocabulary): number {
    const { names } = this.#tree.info;
    if (vocabulary !== "html") return foreignAttributeName(names, text, vocabulary === "svg").id;
    while (this.#attributeIds.length <= index) this.#attributeIds.push(0);
    return this.#attributeIds[index] ||= names.intern(null, text).id;
  }

  #addAttribute(element: number, { name, value }: Attribute, vocabulary: Vocabulary): void {
    const row = this.#createLeaf(ATTRIBUTE, this.#attributeId(name, vocabulary), value);
    if (name === this.#idWord) this.#tree.flags[row] |= IS_ID;
    this.#tree.link(element, row);
  }

  /** Makes an element from the current start tag, in no parent. */
  #createElement(tag: Tag): number {
    const { start, end, attributes, attributeCount } = this.#token;
    const row = this.#create(ELEMENT, this.#tags.nameId(tag), start, end);
    for (let i = 0; i < attributeCount; i++) this.#addAttribute(row, attributes[i], tag.vocabulary);
    return row;
  }

  #push(element: OpenElement): OpenElement {
    this.#attach(element.row);
    this.#open.push(element);
    return element;
  }

  /** Inserts and opens an element for the current start tag. */
  open(tag: Tag): OpenElement {
    const tree = this.#tree;
    const row = this.#createElement(tag);
    if (tag.traits & TEMPLATE) {
      tree.contents.set(row, { [TREE]: tree, [ROW]: tree.create(DOCUMENT_FRAGMENT, NO_NAME) });
    }
    return this.#push(new OpenElement(row, tag));
  }

  /** Inserts an element that has no content for the current start tag, whose "/" is then fine. */
  insertVoid(tag: Tag): void {
    this.#attach(this.#createElement(tag));
    this.#token.selfClosing = false;
  }

  /** Inserts and opens an HTML element whose start tag was left out. */
  imply(name: string): OpenElement {
    const tag = this.#tags.named(name);
    const { start } = this.#token;
    const row = this.#create(ELEMENT, this.#tags.nameId(tag), start, start);
    return this.#push(new OpenElement(row, tag));
  }

  /** A new element with the same start tag, in no parent. */
  copy({ row, tag }: OpenElement): OpenElement {
    const tree = this.#tree;
    const size = tree.size;
    const copy = copySubtree(tree, row, tree, false);
    this.#budget.spendOnCopies(tree, size);
    return new OpenElement(copy, tag);
  }

  /** Inserts and opens a copy of an element. */
  reopen(element: OpenElement): OpenElement {
    return this.#push(this.copy(element));
  }

  /** Gives an element those attributes of the current start tag that it lacks. */
  mergeAttributes({ row }: OpenElement): void {
    const tree = this.#tree;
    let present = this.#merged.get(row);
    if (present === undefined) {
      this.#merged.set(row, present = new Set());
      for (let at = tree.firstAttribute(row); at !== NO_NODE; at = tree.nextSibling(at)) {
        present.add(tree.nameIds[at]);
      }
    }
    for (const attribute of this.#token.attributes.slice(0, this.#token.attributeCount)) {
      const id = this.#attributeId(attribute.name, "html");
      if (!present.has(id)) this.#addAttribute(row, attribute, "html");
      present.add(id);
    }
  }

  /** Inserts characters, which join any text just before them. */
  insertText(value: Value): void {
    if (value.isEmpty) return;
    const tree = this.#tree;
    this.#locate(this.#open.current);
    const last = this.#next === NO_NODE
      ? tree.lastChild(this.#parent)
      : tree.previousSibling(this.#next);
    if (tree.kind(last) !== TEXT) {
      return tree.link(this.#parent, this.#createLeaf(TEXT, NO_NAME, value), this.#next);
    }
    tree.store(last, tree.value(last) + value.text);
    tree.ends[last] = value.end;
  }

  /** Inserts the current comment, at the end of `parent` if that is given. */
  insertComment(parent: number = NO_NODE): void {
    const row = this.#createLeaf(COMMENT, NO_NAME, this.#token.value);
    if (parent === NO_NODE) this.#attach(row);
    else this.#tree.link(parent, row);
  }

  insertDoctype(): void {
    const tree = this.#tree;
    const { start, end, doctype } = this.#token;
    const dtd = new Dtd(doctype!.name ?? "", doctype!.publicId, doctype!.systemId);
    const row = this.#create(DOCUMENT_TYPE, tree.info.names.intern(null, dtd.name).id, start, end);
    tree.doctypes.set(row, dtd);
    tree.link(DOCUMENT_ROW, row);
  }
}
