// Canonical tags and text. Values that need no change are copied from the source.

import { KEEPS_REFERENCES, NEEDS_DECODING, NO_NODE, STORED } from "../_rows.ts";
import type { Tree } from "../_tree.ts";
import { Escaper, IN_TEXT } from "../serialize/_escape.ts";
import { checkedName, checkValueExpandable } from "../serialize/_markup.ts";
import { type Output, Snippet } from "../serialize/_output.ts";
import { type CanonicalPlanner, sortKey } from "./_axes.ts";

const QUOTE = 0x22;
const GREATER_THAN = 0x3e;
/** Up to this many attributes are sorted by insertion. */
const FEW_ATTRIBUTES = 24;

/** §2.3. */
const IN_VALUE = {
  "&": "&amp;",
  "<": "&lt;",
  '"': "&quot;",
  "\t": "&#x9;",
  "\n": "&#xA;",
  "\r": "&#xD;",
};

/** A name's markup, which holds while the planner's epoch is the one noted. */
interface Spelling {
  epoch: number;
  /** `<name`, or for an attribute ` name="`. */
  readonly start: Snippet;
  /** `</name>`, once needed. */
  end: Snippet | null;
  readonly key: string;
}

/** Writes the tags and values of rows. */
export class TagWriter {
  readonly #tree: Tree;
  readonly #planner: CanonicalPlanner;
  readonly #out: Output;
  readonly #source: DataView;
  /** Spans that end past this are not copied. */
  readonly #copyLimit: number;
  readonly #inText = new Escaper(IN_TEXT);
  readonly #inValue = new Escaper(IN_VALUE);
  readonly #elements: (Spelling | undefined)[] = [];
  readonly #attributes: (Spelling | undefined)[] = [];
  /** The attributes of the current tag, in order. */
  readonly #sorted = new Int32Array(FEW_ATTRIBUTES);
  /** The open elements whose tags were planned, and their end tags. */
  readonly #plannedRows: number[] = [];
  readonly #plannedEnds: string[] = [];
  #lastPlanned = NO_NODE;

  constructor(tree: Tree, planner: CanonicalPlanner, out: Output) {
    const { bytes, xml11 } = tree.info.source;
    this.#tree = tree;
    this.#planner = planner;
    this.#out = out;
    this.#source = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#copyLimit = xml11 || tree.info.html ? -1 : bytes.length - 8;
  }

  /** Writes the start tag of an element that is in the output with its parent and attributes. */
  startTag(row: number): void {
    const out = this.#out;
    const { nameIds, nexts, extras } = this.#tree;
    const { epoch } = this.#planner;
    const attributes = this.#attributes;
    const sorted = this.#sorted;
    let element = this.#elements[nameIds[row]];
    if (element === undefined || element.epoch !== epoch) element = this.#settle(row, false);
    if (element === undefined) return this.plannedTag(row, true);
    let count = 0;
    for (let attribute = extras[row]; attribute !== NO_NODE; attribute = nexts[attribute]) {
      let spelling = attributes[nameIds[attribute]];
      if (spelling === undefined || spelling.epoch !== epoch) {
        spelling = this.#settle(attribute, true);
      }
      if (spelling === undefined || count === FEW_ATTRIBUTES) return this.plannedTag(row, true);
      let at = count++;
      for (; at > 0 && attributes[nameIds[sorted[at - 1]]]!.key > spelling.key; at--) {
        sorted[at] = sorted[at - 1];
      }
      sorted[at] = attribute;
    }
    out.snippet(element.start);
    for (let at = 0; at < count; at++) {
      out.snippet(attributes[nameIds[sorted[at]]]!.start);
      this.#value(sorted[at], true);
      out.byte(QUOTE);
    }
    out.byte(GREATER_THAN);
  }

  /** Writes any start tag. Unless `tagged`, that is only its namespaces and attributes. */
  plannedTag(row: number, tagged: boolean): void {
    const { name, attributes } = this.#planner.enter(row);
    this.#plannedRows.push(this.#lastPlanned);
    this.#plannedEnds.push(tagged ? `</${name}>` : "");
    this.#lastPlanned = row;
    if (tagged) this.#out.text(`<${checkedName(name)}`);
    for (const { name, value } of attributes) this.attribute(name, value);
    if (tagged) this.#out.byte(GREATER_THAN);
  }

  endTag(row: number): void {
    if (row === this.#lastPlanned) {
      this.#lastPlanned = this.#plannedRows.pop()!;
      this.#planner.leave();
      return this.#out.text(this.#plannedEnds.pop()!);
    }
    const spelling = this.#elements[this.#tree.nameIds[row]]!;
    this.#out.snippet(spelling.end ??= new Snippet(`</${this.#tree.name(row).qualified}>`));
  }

  /** Writes an attribute, whose value is a text or that of a row. */
  attribute(name: string, value: string | number): void {
    this.#out.text(` ${checkedName(name)}="`);
    if (typeof value === "string") this.#out.text(this.#inValue.escape(value));
    else this.#value(value, true);
    this.#out.byte(QUOTE);
  }

  text(row: number): void {
    this.#value(row, false);
  }

  cdata(row: number): void {
    this.#out.text(this.#inText.escape(this.#tree.value(row)));
  }

  #settle(row: number, ofAttribute: boolean): Spelling | undefined {
    const name = this.#tree.name(row);
    if (!this.#planner.isSettled(name, ofAttribute)) return undefined;
    const spellings = ofAttribute ? this.#attributes : this.#elements;
    let spelling = spellings[name.id];
    if (spelling === undefined) {
      const text = checkedName(name.qualified);
      const start = new Snippet(ofAttribute ? ` ${text}="` : `<${text}`);
      const key = sortKey(name.namespace ?? "", name.local);
      spelling = spellings[name.id] = { epoch: 0, start, end: null, key };
    }
    spelling.epoch = this.#planner.epoch;
    return spelling;
  }

  #value(row: number, quoted: boolean): void {
    const { flags, starts, ends } = this.#tree;
    const copied = (flags[row] & (NEEDS_DECODING | STORED)) === 0 && ends[row] <= this.#copyLimit &&
      // A value that was in single quotes may hold double ones.
      (!quoted || this.#source.getUint8(ends[row]) === QUOTE) &&
      this.#out.span(this.#source, starts[row], ends[row], false);
    if (copied) return;
    if (flags[row] & KEEPS_REFERENCES) checkValueExpandable(this.#tree, row);
    this.#out.text((quoted ? this.#inValue : this.#inText).escape(this.#tree.value(row)));
  }
}
