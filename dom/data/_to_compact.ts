// From rows to the compact form.

import { isBlank, isSpace } from "../_chars.ts";
import { XmlError } from "../_error.ts";
import {
  ATTRIBUTE,
  CDATA,
  DOCUMENT,
  DOCUMENT_FRAGMENT,
  ELEMENT,
  ENTITY_REFERENCE,
  KEEPS_REFERENCES,
  NEEDS_DECODING,
  NO_NODE,
  STORED,
  TEXT,
} from "../_rows.ts";
import type { Tree } from "../_tree.ts";
import { placed } from "../serialize/_writer.ts";
import { checkExpandable, checkValueExpandable } from "../serialize/_markup.ts";
import { nextSibling } from "../xpath/_model.ts";
import { CONTENT_KEY, define, type Fields, keysOf } from "./_keys.ts";
import { type Slot, SlotFinder } from "./_slots.ts";
import type { ToDataOptions } from "./_types.ts";

/** An element whose children are being read. */
interface Frame {
  slot: Slot;
  fields: Fields;
  /** The child to read next. */
  next: number;
  /** Its mixed content so far, if that is kept in order. */
  content: unknown[] | null;
}

/** The boolean or number that is written as a text, or else the text. */
function exactValue(text: string): string | number | boolean {
  if (text === "true" || text === "false") return text === "true";
  const number = Number(text);
  return Math.abs(number) <= Number.MAX_SAFE_INTEGER && String(number) === text ? number : text;
}

function trimmed(text: string): string {
  let start = 0;
  let end = text.length;
  while (isSpace(text.charCodeAt(start))) start++;
  while (end > start && isSpace(text.charCodeAt(end - 1))) end--;
  return text.slice(start, end);
}

class CompactReader {
  readonly #tree: Tree;
  readonly #slots: SlotFinder;
  readonly #textKey: string;
  readonly #trims: boolean;
  readonly #joins: boolean;
  readonly #convert: ((text: string, path: string) => unknown) | null;
  readonly #open: Frame[] = [];

  constructor(tree: Tree, options: ToDataOptions) {
    const { convert, mixed = "ordered" } = options;
    if (mixed !== "ordered" && mixed !== "joined") {
      const given = JSON.stringify(mixed);
      throw new TypeError(`Option "mixed" must be "ordered" or "joined", not ${given}`);
    }
    this.#tree = tree;
    this.#slots = new SlotFinder(options);
    this.#textKey = keysOf(options).textKey;
    this.#trims = options.trim ?? false;
    this.#joins = mixed === "joined";
    this.#convert = convert === true ? exactValue : convert || null;
  }

  read(root: number): unknown {
    const tree = this.#tree;
    const slots = this.#slots;
    const open = this.#open;
    const kind = tree.kind(root);
    if (kind !== ELEMENT && kind !== DOCUMENT && kind !== DOCUMENT_FRAGMENT) {
      const { qualified } = tree.name(root);
      if (qualified === "") return this.#text(tree.value(root), slots.top);
      throw new TypeError(`Cannot convert "${qualified}": only the ordered form has such a node`);
    }
    const top = kind === ELEMENT ? slots.element(slots.top, tree.name(root)) : slots.top;
    const result = this.#begin(root, top);
    while (open.length > 0) {
      const frame = open[open.length - 1];
      const { fields, content } = frame;
      let row = frame.next;
      for (; row !== NO_NODE && tree.kinds[row] !== ELEMENT; row = nextSibling(tree, row)) {
        if (content !== null) this.#addText(content, row);
      }
      if (row === NO_NODE) {
        this.#end(open.pop()!);
        continue;
      }
      frame.next = nextSibling(tree, row);
      const slot = slots.element(frame.slot, tree.name(row));
      const value = this.#begin(row, slot);
      if (content === null) slot.add(fields, value);
      else content.push({ [slot.key]: value });
    }
    return result;
  }

  /** The value of an element. One that has elements in it is left open, to be filled. */
  #begin(row: number, slot: Slot): unknown {
    const tree = this.#tree;
    const { kinds, nexts } = tree;
    let fields: Fields | null = null;
    for (let at = tree.firstAttribute(row); at !== NO_NODE; at = nexts[at]) {
      const key = this.#slots.attribute(slot, tree.name(at));
      if (tree.flags[at] & KEEPS_REFERENCES) this.#checkRead(at);
      key?.add(fields ??= {}, this.#converted(tree.value(at), key));
    }
    const first = tree.firstChildren[row];
    let hasElements = false;
    let hasText = false;
    for (let child = first; child !== NO_NODE; child = nextSibling(tree, child)) {
      const kind = kinds[child];
      if (kind === ELEMENT) hasElements = true;
      else if (kind === TEXT) hasText ||= !this.#isBlank(child);
      else if (kind === CDATA) hasText = true;
      else if (kind === ENTITY_REFERENCE) this.#checkRead(child);
    }
    if (!hasElements && slot.promised.length === 0) {
      const text = first === NO_NODE ? "" : this.#ownText(first);
      if (fields === null) return this.#text(text, slot);
      if (hasText || (text !== "" && !this.#trims)) this.#addOwnText(fields, text, slot);
      return fields;
    }
    fields ??= {};
    const content = hasText && hasElements && !this.#joins ? [] : null;
    if (content !== null) fields[CONTENT_KEY] = content;
    else if (hasText) this.#addOwnText(fields, this.#ownText(first), slot);
    this.#open.push({ slot, fields, next: first, content });
    return fields;
  }

  #end({ slot, fields, content }: Frame): void {
    if (content !== null) return;
    for (const key of slot.promised) if (!Object.hasOwn(fields, key)) define(fields, key, []);
  }

  #isBlank(row: number): boolean {
    const { flags, starts, ends, info: { source: { bytes } } } = this.#tree;
    if (flags[row] & (STORED | NEEDS_DECODING)) return isBlank(this.#tree.value(row));
    for (let at = starts[row], end = ends[row]; at < end; at++) if (bytes[at] > 0x20) return false;
    return true;
  }

  /** Refuses a reference whose text would be missing from the data. */
  #checkRead(row: number): void {
    const tree = this.#tree;
    try {
      if (tree.kind(row) === ATTRIBUTE) checkValueExpandable(tree, row);
      else checkExpandable(tree, row);
    } catch (error) {
      throw error instanceof XmlError ? placed(error, tree, row) : error;
    }
  }

  /** The text and CDATA from a row on, among its siblings. */
  #ownText(row: number): string {
    const tree = this.#tree;
    let text = "";
    for (; row !== NO_NODE; row = nextSibling(tree, row)) {
      if (tree.kinds[row] === TEXT || tree.kinds[row] === CDATA) text += tree.value(row);
    }
    return text;
  }

  #addOwnText(fields: Fields, text: string, slot: Slot): void {
    slot.child(this.#textKey).add(fields, this.#text(text, slot));
  }

  #addText(content: unknown[], row: number): void {
    const tree = this.#tree;
    if (tree.kinds[row] !== TEXT && tree.kinds[row] !== CDATA) return;
    const before = typeof content.at(-1) === "string" ? content.pop() : "";
    content.push(before + tree.value(row));
  }

  #text(text: string, slot: Slot): unknown {
    return this.#converted(this.#trims ? trimmed(text) : text, slot);
  }

  #converted(text: string, slot: Slot): unknown {
    const convert = this.#convert;
    return convert === null ? text : convert(text, slot.path);
  }
}

/** A row in the compact form. */
export function compactData(tree: Tree, row: number, options: ToDataOptions): unknown {
  // The caller's functions may make nodes, and no sweep may then move the rows.
  tree.info.holds++;
  try {
    return new CompactReader(tree, options).read(row);
  } finally {
    tree.info.holds--;
  }
}
