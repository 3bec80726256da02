import { isBlank } from "../_chars.ts";
import { ROW, TREE } from "../_handles.ts";
import { NO_NAME } from "../_names.ts";
import { CDATA, COMMENT, NO_NODE, TEXT } from "../_rows.ts";
import type { Tree } from "../_tree.ts";
import { checkWritable, fail } from "./_checks.ts";
import { ChildNode } from "./_child.ts";
import { createNode } from "./_mutation.ts";
import { addRow, unownedTree } from "./_unowned.ts";

/** Text, a CDATA section, a comment or a processing instruction. Offsets count UTF-16 units. */
export abstract class CharacterData extends ChildNode {
  /** The characters. */
  get data(): string {
    return this[TREE].value(this[ROW]);
  }
  set data(data: string | null) {
    const text = data === null ? "" : `${data}`;
    checkWritable(this[TREE], this[ROW]);
    this[TREE].setValue(this[ROW], text);
  }

  /** The same as `data`. */
  override get nodeValue(): string {
    return this[TREE].value(this[ROW]);
  }
  override set nodeValue(data: string | null) {
    this.data = data ?? "";
  }

  /** The length of the data. */
  get length(): number {
    return this.data.length;
  }

  /** Up to `count` units from an offset. */
  substringData(offset: number, count: number): string {
    const { data } = this;
    const start = offset >>> 0;
    if (start > data.length) {
      fail("IndexSizeError", `The offset ${offset} is outside data of length ${data.length}`);
    }
    return data.slice(start, start + (count >>> 0));
  }

  /** Adds to the end of the data. */
  appendData(data: string): void {
    this.data += `${data}`;
  }

  /** Adds to the data at an offset. */
  insertData(offset: number, data: string): void {
    this.replaceData(offset, 0, data);
  }

  /** Removes up to `count` units from an offset. */
  deleteData(offset: number, count: number): void {
    this.replaceData(offset, count, "");
  }

  /** Replaces up to `count` units from an offset. */
  replaceData(offset: number, count: number, data: string): void {
    const start = offset >>> 0;
    const end = start + this.substringData(offset, count).length;
    const old = this.data;
    this.data = `${old.slice(0, start)}${data}${old.slice(end)}`;
  }

  /** Removes the first occurrence of a string, or all of them. */
  deleteDataString(search: string, all = false): void {
    this.replaceDataString(search, "", all);
  }

  /** Replaces the first occurrence of a string, or all of them. `$` has no special meaning. */
  replaceDataString(search: string, replacement: string, all = false): void {
    this.data = this.data[all ? "replaceAll" : "replace"](search, () => replacement);
  }

  /** Replaces what a pattern matches, as `String.prototype.replace` does. */
  replaceDataRegExp(
    pattern: RegExp,
    replacement: string | ((match: string, ...groups: string[]) => string),
  ): void {
    this.data = this.data.replace(pattern, replacement as string);
  }
}

/**
 * A run of text.
 *
 * @example Usage
 * ```ts
 * import assert from "node:assert/strict";
 * import { Text } from "@tagwire/tagwire/dom/node";
 *
 * const text = new Text("2024-05");
 * text.replaceDataRegExp(/(\d+)-(\d+)/, "$2/$1");
 * assert.equal(text.data, "05/2024");
 * ```
 */
export class Text extends CharacterData {
  /** Makes text that can be inserted into any document. */
  constructor(data?: string);
  /** @internal */
  constructor(tree: Tree, row: number);
  constructor(from: string | Tree = "", row: number = NO_NODE) {
    super(row === NO_NODE ? unownedTree() : from as Tree, row);
    if (row === NO_NODE) addRow(this, this.nodeType, `${from}`);
  }

  /** `Node.TEXT_NODE`. */
  override get nodeType(): number {
    return TEXT;
  }

  /** `"#text"`. */
  override get nodeName(): string {
    return "#text";
  }

  /** Whether the data is white space alone. */
  get isBlank(): boolean {
    return isBlank(this.data);
  }

  /** The data of this node and of the text and CDATA that adjoin it. */
  get wholeText(): string {
    const tree = this[TREE];
    const isText = (row: number): boolean => tree.kind(row) === TEXT || tree.kind(row) === CDATA;
    let row = this[ROW];
    while (isText(tree.previousSibling(row))) row = tree.previousSibling(row);
    let text = "";
    for (; isText(row); row = tree.nextSibling(row)) text += tree.value(row);
    return text;
  }

  /** Moves the data from an offset on into a new next sibling, and gives that. */
  splitText(offset: number): this {
    const tail = this.substringData(offset, this.length);
    this.deleteData(offset, tail.length);
    const rest = createNode<this>(this, this.nodeType, NO_NAME, tail);
    this.after(rest);
    return rest;
  }
}

/** Text that is written as `<![CDATA[…]]>`. */
export class CDATASection extends Text {
  /** Always `Node.CDATA_SECTION_NODE`. */
  override get nodeType(): number {
    return CDATA;
  }

  /** Always `"#cdata-section"`. */
  override get nodeName(): string {
    return "#cdata-section";
  }
}

/** A comment. */
export class Comment extends CharacterData {
  /** Makes a comment that can be inserted into any document. */
  constructor(data?: string);
  /** @internal */
  constructor(tree: Tree, row: number);
  constructor(from: string | Tree = "", row: number = NO_NODE) {
    super(row === NO_NODE ? unownedTree() : from as Tree, row);
    if (row === NO_NODE) addRow(this, COMMENT, `${from}`);
  }

  /** Always `Node.COMMENT_NODE`. */
  override get nodeType(): number {
    return COMMENT;
  }

  /** Always `"#comment"`. */
  override get nodeName(): string {
    return "#comment";
  }
}
