// The markup of single rows: tags, values and leaves.

import type { Name } from "../_names.ts";
import {
  ATTRIBUTE,
  CDATA,
  COMMENT,
  DEFAULTED,
  DOCUMENT_TYPE,
  EDITED,
  ELEMENT,
  FROM_ENTITY,
  HAS_REFERENCES,
  KEEPS_REFERENCES,
  NEEDS_DECODING,
  NO_NODE,
  PARSED,
  PROCESSING_INSTRUCTION,
  STORED,
  TEXT,
} from "../_rows.ts";
import type { Tree } from "../_tree.ts";
import type { Escaper } from "./_escape.ts";
import {
  cdataMarkup,
  checkedName,
  checkTextKnown,
  commentMarkup,
  instructionMarkup,
  valueWithReferences,
} from "./_markup.ts";
import { declaredPrefix } from "./_namespaces.ts";
import { hasGreaterThan, type Output, Snippet } from "./_output.ts";
import type { Style } from "./_style.ts";

const SPACE = 0x20;
const QUOTE = 0x22;
const HASH = 0x23;
const AMPERSAND = 0x26;
const SLASH = 0x2f;
const GREATER_THAN = 0x3e;
const QUESTION_MARK = 0x3f;
const LOWER_P = 0x70;
const LOWER_Q = 0x71;

/** A row with any of these but `PARSED` differs from its span. */
const NOT_AS_PARSED = PARSED | EDITED | STORED | DEFAULTED | FROM_ENTITY | KEEPS_REFERENCES;

/** How far a walk has come. */
export interface Place {
  /** The row to write next, or to end if `leaving`. */
  row: number;
  leaving: boolean;
  /** How many elements are open. */
  depth: number;
}

/** Whether all references in a span are `&lt;`, `&gt;`, `&amp;` or, in an attribute, `&quot;`. */
function hasUsualReferences(tree: Tree, row: number): boolean {
  if ((tree.flags[row] & NEEDS_DECODING) !== HAS_REFERENCES) return false;
  const span = tree.info.source.bytes.subarray(tree.starts[row], tree.ends[row]);
  for (let at = span.indexOf(AMPERSAND); at >= 0; at = span.indexOf(AMPERSAND, at + 1)) {
    if (span[at + 1] === HASH || span[at + 2] === LOWER_P) return false;
    if (span[at + 1] === LOWER_Q && tree.kinds[row] === TEXT) return false;
  }
  return true;
}

/** A name's markup, which holds while the planner's epoch is the one noted. */
interface Spelling {
  epoch: number;
  /** `<name`, or for an attribute ` name="`. */
  readonly start: Snippet;
  /** `</name>`, once needed. */
  end: Snippet | null;
}

/** Writes rows one at a time. Values that need no change are copied from the source. */
export class RowWriter {
  /** Whether `copyRuns` can be used. */
  readonly copiesRuns: boolean;
  readonly #tree: Tree;
  readonly #style: Style;
  readonly #out: Output;
  readonly #source: DataView;
  /** Spans that end past this are not copied. */
  readonly #copyLimit: number;
  readonly #elements: (Spelling | undefined)[] = [];
  readonly #attributes: (Spelling | undefined)[] = [];
  /** The open elements whose tags were planned, and the names that they got. */
  readonly #plannedRows: number[] = [];
  readonly #plannedNames: string[] = [];
  #lastPlanned = NO_NODE;

  constructor(tree: Tree, style: Style, out: Output) {
    const { bytes, length, xml11 } = tree.info.source;
    this.#tree = tree;
    this.#style = style;
    this.#out = out;
    this.#source = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#copyLimit = xml11 || tree.info.html || style.escapers.text.xml11 ? -1 : bytes.length - 4;
    const { layout, emptyTagEnd, escapers: { text, attribute } } = style;
    this.copiesRuns = length + 4 <= this.#copyLimit && layout === null && emptyTagEnd === null &&
      text.repertoire === null && attribute.repertoire === null;
  }

  /** Writes a start tag up to its `>` or `/>`. */
  startTag(row: number): void {
    const out = this.#out;
    const { nameIds, nexts, extras } = this.#tree;
    const { planner: { epoch }, escapers } = this.#style;
    const start = out.length;
    let spelling = this.#elements[nameIds[row]];
    if (spelling === undefined || spelling.epoch !== epoch) spelling = this.#settle(row, false);
    if (spelling === undefined) return this.#plannedTag(row);
    out.snippet(spelling.start);
    for (let attribute = extras[row]; attribute !== NO_NODE; attribute = nexts[attribute]) {
      spelling = this.#attributes[nameIds[attribute]];
      if (spelling === undefined || spelling.epoch !== epoch) {
        spelling = this.#settle(attribute, true);
      }
      if (spelling === undefined) {
        out.length = start;
        return this.#plannedTag(row);
      }
      out.snippet(spelling.start);
      this.#value(attribute, escapers.attribute, true);
      out.byte(QUOTE);
    }
  }

  /**
   * Writes elements and text from a place inside the root on, for as long as they are as they were
   * parsed and need no plan, or until the output has `size` bytes. Source that is already in the
   * form of the output is copied in whole runs.
   */
  copyRuns(place: Place, size: number): void {
    const out = this.#out;
    const source = this.#source;
    const { kinds, flags, nameIds, parents, nexts, firstChildren, extras, starts, ends } =
      this.#tree;
    const { bytes } = this.#tree.info.source;
    const { planner: { epoch }, escapers } = this.#style;
    const elements = this.#elements;
    const attributes = this.#attributes;
    let { row, leaving, depth } = place;
    // The run that is yet to be copied.
    let from = 0;
    let to = 0;
    rows: while (out.length + to - from < size) {
      if ((flags[row] & NOT_AS_PARSED) !== PARSED) break;
      if (kinds[row] === TEXT) {
        if (hasGreaterThan(source, starts[row], ends[row])) break;
        if (flags[row] & NEEDS_DECODING && !hasUsualReferences(this.#tree, row)) break;
        if (starts[row] !== to) {
          out.run(bytes, source, from, to);
          from = starts[row];
        }
        to = ends[row];
      } else if (kinds[row] !== ELEMENT) break;
      else if (leaving) {
        if (depth === 1 || row === this.#lastPlanned) break;
        const length = elements[nameIds[row]]!.start.length + "/>".length;
        // Nothing else can lie between, since no end tag is shorter.
        if (ends[row] - to !== length) break;
        to += length;
        depth--;
      } else {
        const spelling = elements[nameIds[row]];
        if (spelling === undefined || spelling.epoch !== epoch) break;
        for (let at = extras[row]; at !== NO_NODE; at = nexts[at]) {
          const name = attributes[nameIds[at]];
          if (name === undefined || name.epoch !== epoch) break rows;
          if ((flags[at] & NOT_AS_PARSED) !== PARSED) break rows;
        }
        if (starts[row] !== to) {
          out.run(bytes, source, from, to);
          from = starts[row];
        }
        to = starts[row] + spelling.start.length;
        for (let at = extras[row]; at !== NO_NODE; at = nexts[at]) {
          const name = attributes[nameIds[at]]!.start;
          const copied = bytes[ends[at]] === QUOTE &&
            !hasGreaterThan(source, starts[at], ends[at]) &&
            ((flags[at] & NEEDS_DECODING) === 0 || hasUsualReferences(this.#tree, at));
          if (!copied || starts[at] - to !== name.length || bytes[to] !== SPACE) {
            out.run(bytes, source, from, to);
            out.snippet(name);
            from = copied ? starts[at] : ends[at] + 1;
            if (!copied) out.text(`${this.escaped(at, escapers.attribute)}"`);
          }
          to = ends[at] + 1;
        }
        const empty = firstChildren[row] === NO_NODE;
        if (bytes[to] === (empty ? SLASH : GREATER_THAN)) to += empty ? "/>".length : ">".length;
        else {
          out.run(bytes, source, from, to);
          out.text(empty ? "/>" : ">");
          from = to;
        }
        if (!empty) {
          row = firstChildren[row];
          depth++;
          continue;
        }
      }
      leaving = nexts[row] === NO_NODE;
      row = leaving ? parents[row] : nexts[row];
    }
    out.run(bytes, source, from, to);
    place.row = row;
    place.leaving = leaving;
    place.depth = depth;
  }

  /** Ends an element, with an end tag if `tagged`. */
  endElement(row: number, tagged: boolean): void {
    if (row === this.#lastPlanned) {
      const name = this.#plannedNames.pop();
      this.#lastPlanned = this.#plannedRows.pop()!;
      this.#style.planner.leave();
      if (tagged) this.#out.text(`</${name}>`);
    } else if (tagged) {
      const spelling = this.#elements[this.#tree.nameIds[row]]!;
      this.#out.snippet(spelling.end ??= new Snippet(`</${this.#tree.name(row).qualified}>`));
    }
  }

  text(row: number): void {
    this.#value(row, this.#style.escapers.text, false);
  }

  /** Writes a CDATA section, comment, processing instruction, document type or lone attribute. */
  leaf(row: number): void {
    const tree = this.#tree;
    const { escapers, doctype } = this.#style;
    switch (tree.kind(row)) {
      case CDATA:
        return this.#out.text(cdataMarkup(tree.value(row), escapers.markup));
      case COMMENT:
        return this.#out.text(commentMarkup(tree.value(row), escapers.literal));
      case PROCESSING_INSTRUCTION: {
        const target = this.#checked(tree.name(row).qualified);
        const markup = instructionMarkup(
          target,
          tree.value(row),
          escapers.literal,
          this.#spaced(row),
        );
        return this.#out.text(markup);
      }
      case DOCUMENT_TYPE:
        return this.#out.text(doctype!(tree.doctypes.get(row)!));
      case ATTRIBUTE:
        return this.#attribute(tree.name(row).qualified, row);
    }
  }

  /** The markup of a reference to an entity. */
  reference(name: string): string {
    return `&${this.#checked(name)};`;
  }

  /** Whether a processing instruction was read with white space after its target. */
  #spaced(row: number): boolean {
    const { flags, starts, info: { source: { bytes } } } = this.#tree;
    return (flags[row] & (PARSED | STORED)) === PARSED && bytes[starts[row]] === QUESTION_MARK &&
      bytes[starts[row] - 1] <= 0x20;
  }

  #checked(name: string): string {
    return this.#style.escapers.markup.literal(checkedName(name), `the name "${name}"`);
  }

  /** The spelling of a row's name, unless its tag needs a plan. */
  #settle(row: number, ofAttribute: boolean): Spelling | undefined {
    const name: Name = this.#tree.name(row);
    const { planner } = this.#style;
    // Such a name may be the twin of one in a namespace, which only a plan finds out.
    const plain = ofAttribute && name.namespace === null && name.qualified.includes(":");
    if (plain || !planner.isSettled(name, ofAttribute)) return undefined;
    const spellings = ofAttribute ? this.#attributes : this.#elements;
    let spelling = spellings[name.id];
    if (spelling === undefined) {
      const text = this.#checked(name.qualified);
      const start = new Snippet(ofAttribute ? ` ${text}="` : `<${text}`);
      spelling = spellings[name.id] = { epoch: 0, start, end: null };
    }
    spelling.epoch = planner.epoch;
    return spelling;
  }

  #plannedTag(row: number): void {
    const { name, attributes } = this.#style.planner.enter(row);
    this.#plannedRows.push(this.#lastPlanned);
    this.#plannedNames.push(name);
    this.#lastPlanned = row;
    this.#out.text(`<${this.#checked(name)}`);
    for (const { name, value } of attributes) {
      this.#out.text(" ");
      this.#attribute(name, value);
    }
  }

  #attribute(name: string, value: number | string): void {
    const { attribute, namespace } = this.#style.escapers;
    this.#out.text(`${this.#checked(name)}="`);
    if (typeof value === "string") this.#out.text(namespace.escape(value));
    else {
      const declares = declaredPrefix(this.#tree.name(value)) !== null;
      this.#value(value, declares ? namespace : attribute, true);
    }
    this.#out.byte(QUOTE);
  }

  #value(row: number, escaper: Escaper, quoted: boolean): void {
    const { flags, starts, ends } = this.#tree;
    const copied = (flags[row] & (NEEDS_DECODING | STORED)) === 0 && ends[row] <= this.#copyLimit &&
      // A value that was in single quotes may hold double ones.
      (!quoted || this.#source.getUint8(ends[row]) === QUOTE) &&
      this.#out.span(this.#source, starts[row], ends[row], escaper.repertoire !== null);
    if (!copied) this.#out.text(this.escaped(row, escaper));
  }

  /** A value with its references kept, where it has any and they can be. */
  escaped(row: number, escaper: Escaper): string {
    const tree = this.#tree;
    if (tree.has(row, KEEPS_REFERENCES)) {
      const source = tree.info.source.slice(tree.starts[row], tree.ends[row]);
      let keeps = true;
      const markup = valueWithReferences(source, escaper, (name) => {
        keeps &&= this.#style.keepsReference(name);
        if (!keeps) checkTextKnown(tree, name);
        return this.reference(name);
      });
      if (keeps) return markup;
    }
    return escaper.escape(tree.value(row));
  }
}
