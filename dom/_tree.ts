import { isSpace } from "./_chars.ts";
import type { Dtd } from "./_declarations.ts";
import type { Location, NodeMaker } from "./_handles.ts";
import type { HtmlOutput } from "./_html.ts";
import { type Name, NameTable } from "./_names.ts";
import {
  ATTRIBUTE,
  CDATA,
  COMMENT,
  DEFAULTED,
  DOCUMENT,
  DOCUMENT_TYPE,
  EDITED,
  ELEMENT,
  FREE,
  FROM_ENTITY,
  IS_ID,
  KEEPS_REFERENCES,
  NEEDS_DECODING,
  NO_NODE,
  PARSED,
  PROCESSING_INSTRUCTION,
  STORED,
  TEXT,
  UNDELIMITED,
} from "./_rows.ts";
import { Source } from "./_source.ts";
import type { Element } from "./node/_element.ts";
import type { Node } from "./node/_node.ts";

const WIDE_COLUMNS = 8;
const BYTES_PER_ROW = WIDE_COLUMNS * 4 + 2 + 1;

let treesMade = 0;

/** Something derived from a tree that keeps up with edits, where starting again would cost more. */
export interface Watcher {
  /**
   * Is told of a row just after it came (1) or just before it goes (-1), with the tree's version
   * already raised by one. Returns whether it wants to be told again.
   */
  follow(tree: Tree, row: number, change: 1 | -1): boolean;
}

/** A claim on the rows below a topmost row, by the streams that are writing them. */
export interface Lease {
  holders: number;
  /** Whether their links or names have changed since. */
  broken: boolean;
}

/** What belongs to a document as a whole. All trees that hold its nodes share it. */
export class DocumentInfo {
  readonly names: NameTable;
  /** The text that spans point into, as UTF-8 and without a byte order mark. */
  readonly source: Source;
  url: string | null = null;
  version = "1.0";
  /** The encoding as the XML declaration spells it. */
  encoding: string | null = null;
  standalone: boolean | null = null;
  /** The encoding that the bytes were read in; null for a string or a new document. */
  inputEncoding: string | null = null;
  byteOrderMark = false;
  /** Whether the input was gzip. */
  compressed = false;
  contentType = "application/xml";
  /** Whether it is an HTML document, whose spans need not be fit for XML. */
  html = false;
  /** Whether an HTML document is in quirks mode. */
  quirks = false;
  /** Whether an HTML document was parsed as if scripts ran. */
  scripting = false;
  // The next three are given by the parser, so that the DOM need not load their code.
  htmlOutput: HtmlOutput | null = null;
  /** Parses the content of an element. */
  parseHtml: ((html: string, context: Element) => Node) | null = null;
  /** The same for XML. */
  parseXml: ((xml: string, context: Element) => Node) | null = null;
  /** The external subset of a document that has no document type to hold it. */
  externalSubset: Dtd | null = null;
  /** The document's node object, once there is one. */
  document: Node | null = null;
  maker: NodeMaker | null = null;
  /** The node iterators, which must step off a node before it is removed. */
  iterators: Set<WeakRef<(removed: Node) => void>> | null = null;
  /** While this is above 0, some code holds row numbers, and no sweep may move them. */
  holds = 0;

  constructor(
    names: NameTable = new NameTable(),
    source: Source = new Source(new Uint8Array(0), 0, null),
  ) {
    this.names = names;
    this.source = source;
  }
}

/**
 * The store: a node is a row number, and typed arrays hold its fields.
 *
 * The columns are open to the few loops that need them, and are replaced when the tree grows.
 * Nothing here checks the rules of the DOM or of XML.
 */
export class Tree {
  readonly info: DocumentInfo;
  /** Tells trees apart without keeping them alive. */
  readonly serial: number = ++treesMade;
  /** One more than the highest row ever used. */
  size = 1;
  /** How many rows below `size` are free. */
  freeRows = 0;
  /** Counts the changes to links and names, so that what is derived from them can tell its age. */
  version = 0;
  /** Counts the changes to values. */
  valueVersion = 0;
  /** How many rows the last sweep kept. */
  keptRows = 0;
  /** The size of the largest subtree that has moved in since. */
  largestArrival = 0;
  /**
   * True while the rows under the document are exactly 1 to `size - 1`, in document order, with an
   * element's attributes right after it.
   */
  inRowOrder = true;
  /** Whether a text or CDATA row may be empty or next to another, or an entity reference exists. */
  hasSplitText = false;

  kinds!: Uint8Array;
  flags!: Uint16Array;
  nameIds!: Int32Array;
  /** An attribute's parent is its element. */
  parents!: Int32Array;
  /** The next sibling; of an attribute, the next attribute. */
  nexts!: Int32Array;
  /** The reverse of `nexts`, but the first of a list leads to its last. */
  previouses!: Int32Array;
  firstChildren!: Int32Array;
  /** An element's first attribute, or the slot of a `STORED` value. */
  extras!: Int32Array;
  /**
   * The span of an element, entity reference or document type is its whole markup. That of any
   * other row is its value, without quotes or delimiters.
   */
  starts!: Int32Array;
  ends!: Int32Array;

  /** The DTD of each document type row. */
  readonly doctypes: Map<number, Dtd> = new Map();
  /** The URL of the external entity that a row is at the top of. */
  readonly entityUrls: Map<number, string> = new Map();
  /**
   * The content of each HTML template: the node object of a fragment, or until that is asked for a
   * fragment row in a tree that never changes, which copies of the template share.
   */
  readonly contents: Map<number, Location> = new Map();

  /** The node objects made so far, in pages of rows. */
  readonly handles: ((Node | undefined)[] | undefined)[] = [];

  readonly watchers: Watcher[] = [];
  /** The rows that may have brought new IDs, or null if no index of IDs is being kept. */
  idChanges: number[] | null = null;

  /** The lease of each topmost row that has one. No sweep moves such a row. */
  leases: Map<number, Lease> | null = null;

  readonly #values: string[] = [];
  readonly #freeSlots: number[] = [];
  #firstFree = NO_NODE;

  /** Makes a tree with no rows. */
  constructor(info: DocumentInfo, capacity = 16) {
    this.info = info;
    this.#allocate(capacity);
  }

  /** Makes a tree that holds only a document node, at `DOCUMENT_ROW`. */
  static withDocument(info: DocumentInfo = new DocumentInfo(), capacity?: number): Tree {
    const tree = new Tree(info, capacity);
    tree.kinds[tree.size++] = DOCUMENT;
    return tree;
  }

  #allocate(capacity: number): void {
    const buffer = new ArrayBuffer(capacity * BYTES_PER_ROW);
    const moved = <T extends Int32Array | Uint16Array | Uint8Array>(column: T, old?: T): T => {
      if (old !== undefined) column.set(old.subarray(0, this.size));
      return column;
    };
    const wide = (index: number): Int32Array =>
      new Int32Array(buffer, index * capacity * 4, capacity);
    this.nameIds = moved(wide(0), this.nameIds);
    this.parents = moved(wide(1), this.parents);
    this.nexts = moved(wide(2), this.nexts);
    this.previouses = moved(wide(3), this.previouses);
    this.firstChildren = moved(wide(4), this.firstChildren);
    this.extras = moved(wide(5), this.extras);
    this.starts = moved(wide(6), this.starts);
    this.ends = moved(wide(7), this.ends);
    const narrow = WIDE_COLUMNS * capacity * 4;
    this.flags = moved<Uint16Array>(new Uint16Array(buffer, narrow, capacity), this.flags);
    this.kinds = moved<Uint8Array>(new Uint8Array(buffer, narrow + capacity * 2), this.kinds);
  }

  /** Makes room for `count` more rows. */
  reserve(count: number): void {
    if (this.size + count > this.kinds.length) {
      this.#allocate(Math.max(count, this.size) + this.size);
    }
  }

  /** The bytes of the columns and the side table. */
  get byteLength(): number {
    const stored = this.#values.reduce((sum, value) => sum + 8 + 2 * value.length, 0);
    return this.kinds.length * BYTES_PER_ROW + stored;
  }

  /** The DTD of the document type that is a child of this tree's document, if there is one. */
  get doctype(): Dtd | null {
    for (const [row, dtd] of this.doctypes) if (this.parents[row] !== NO_NODE) return dtd;
    return null;
  }

  kind(row: number): number {
    return this.kinds[row];
  }

  /** The name of an element, attribute, entity reference or document type; a PI's target. */
  name(row: number): Name {
    return this.info.names.all[this.nameIds[row]];
  }

  has(row: number, flag: number): boolean {
    return (this.flags[row] & flag) !== 0;
  }

  parent(row: number): number {
    return this.parents[row];
  }

  firstChild(row: number): number {
    return this.firstChildren[row];
  }

  lastChild(row: number): number {
    return this.previouses[this.firstChildren[row]];
  }

  nextSibling(row: number): number {
    return this.nexts[row];
  }

  previousSibling(row: number): number {
    const previous = this.previouses[row];
    return this.nexts[previous] === row ? previous : NO_NODE;
  }

  firstAttribute(row: number): number {
    return this.kinds[row] === ELEMENT ? this.extras[row] : NO_NODE;
  }

  /** The row after this one in a walk of `root`'s descendants, attributes aside. */
  following(row: number, root: number): number {
    return this.firstChildren[row] || this.after(row, root);
  }

  /** Like `following`, but past this row's own descendants. */
  after(row: number, root: number): number {
    for (; row !== root && row !== NO_NODE; row = this.parents[row]) {
      if (this.nexts[row] !== NO_NODE) return this.nexts[row];
    }
    return NO_NODE;
  }

  /** Like `following`, but each element's attributes come right after it. */
  followingWithAttributes(row: number, root: number): number {
    if (this.kinds[row] !== ATTRIBUTE) return this.firstAttribute(row) || this.following(row, root);
    if (row === root) return NO_NODE;
    return this.nexts[row] || this.following(this.parents[row], root);
  }

  /** The last row of a walk of this one and its descendants. */
  lastDescendant(row: number): number {
    while (this.firstChildren[row] !== NO_NODE) row = this.lastChild(row);
    return row;
  }

  /** Whether `row` is `ancestor` or a descendant. Costs the lesser of depth and subtree size. */
  contains(ancestor: number, row: number): boolean {
    for (let below = ancestor; below !== NO_NODE && row !== NO_NODE; row = this.parents[row]) {
      if (row === ancestor) return true;
      below = this.following(below, ancestor);
    }
    return false;
  }

  /** The value of an attribute, or the data of a text, CDATA, comment or PI row. */
  value(row: number): string {
    const flags = this.flags[row];
    if (flags & STORED) return this.#values[this.extras[row]];
    return this.info.source.value(this.starts[row], this.ends[row], flags);
  }

  /** The text and CDATA below a row, joined. */
  textBelow(root: number): string {
    let text = "";
    for (let row = this.firstChildren[root]; row !== NO_NODE; row = this.following(row, root)) {
      if (this.kinds[row] === TEXT || this.kinds[row] === CDATA) text += this.value(row);
    }
    return text;
  }

  /** The offset at which a row's markup begins, or -1 if it was not parsed. */
  markupStart(row: number): number {
    if (!this.has(row, PARSED)) return -1;
    let at = this.starts[row];
    if (this.has(row, FROM_ENTITY | DEFAULTED | UNDELIMITED)) return at;
    const bytes = this.info.source.bytes;
    switch (this.kinds[row]) {
      case COMMENT:
        return at - "<!--".length;
      case CDATA:
        return at - "<![CDATA[".length;
      case PROCESSING_INSTRUCTION:
        return bytes.lastIndexOf("<".charCodeAt(0), at - 1);
      case ATTRIBUTE:
        at = bytes.lastIndexOf("=".charCodeAt(0), at - 1);
        while (isSpace(bytes[at - 1])) at--;
        while (at > 0 && !isSpace(bytes[at - 1])) at--;
    }
    return at;
  }

  /** Adds a row that is linked to nothing. */
  create(kind: number, nameId: number): number {
    let row = this.#firstFree;
    if (row === NO_NODE) {
      this.reserve(1);
      row = this.size++;
    } else {
      this.#firstFree = this.nexts[row];
      this.nexts[row] = NO_NODE;
      this.freeRows--;
    }
    this.kinds[row] = kind;
    this.nameIds[row] = nameId;
    this.inRowOrder = false;
    return row;
  }

  /** Gives a row back for reuse. Nothing may link to it any more. */
  free(row: number): void {
    if (this.leases !== null) this.endLease(row);
    if (this.has(row, STORED)) {
      this.#values[this.extras[row]] = "";
      this.#freeSlots.push(this.extras[row]);
    }
    if (this.kinds[row] === DOCUMENT_TYPE) this.doctypes.delete(row);
    if (this.has(row, FROM_ENTITY)) this.entityUrls.delete(row);
    if (this.contents.size > 0) this.contents.delete(row);
    this.kinds[row] = FREE;
    this.flags[row] =
      this.nameIds[row] =
      this.starts[row] =
      this.ends[row] =
        0;
    this.parents[row] =
      this.previouses[row] =
      this.firstChildren[row] =
      this.extras[row] =
        NO_NODE;
    this.nexts[row] = this.#firstFree;
    this.#firstFree = row;
    this.freeRows++;
    this.version++;
  }

  /** Puts a row's value in the side table. This alone is not an edit. */
  store(row: number, value: string): void {
    if (!this.has(row, STORED)) this.extras[row] = this.#freeSlots.pop() ?? this.#values.length;
    this.#values[this.extras[row]] = value;
    this.flags[row] = (this.flags[row] & ~NEEDS_DECODING) | STORED;
  }

  setValue(row: number, value: string): void {
    this.store(row, value);
    this.flags[row] &= ~(DEFAULTED | KEEPS_REFERENCES);
    if (value === "" && this.kinds[row] !== ATTRIBUTE) this.hasSplitText = true;
    if (this.has(row, IS_ID)) this.noteIds(row);
    this.valueVersion++;
    this.#markEdited(row);
  }

  setName(row: number, nameId: number): void {
    this.#announce(row, -1);
    this.nameIds[row] = nameId;
    this.#announce(row, 1);
    this.#markEdited(row);
  }

  /** Links a detached row into `parent`'s children or attributes, before `next` or at the end. */
  insert(parent: number, row: number, next: number = NO_NODE): void {
    this.link(parent, row, next);
    this.#relinked(parent, row);
    this.#announce(row, 1);
    this.noteIds(row);
  }

  /** Like `insert`, for putting new rows together. This alone is not an edit. */
  link(parent: number, row: number, next: number = NO_NODE): void {
    const heads = this.kinds[row] === ATTRIBUTE ? this.extras : this.firstChildren;
    const first = heads[parent];
    const previous = first === NO_NODE ? row : this.previouses[next || first];
    if (next === first) heads[parent] = row;
    else this.nexts[previous] = row;
    if (first !== NO_NODE) this.previouses[next || first] = row;
    this.previouses[row] = previous;
    this.nexts[row] = next;
    this.parents[row] = parent;
  }

  /** Unlinks a row from its parent, if it has one. */
  detach(row: number): void {
    const parent = this.parents[row];
    if (parent === NO_NODE) return;
    this.#announce(row, -1);
    const heads = this.kinds[row] === ATTRIBUTE ? this.extras : this.firstChildren;
    const next = this.nexts[row];
    const previous = this.previouses[row];
    if (heads[parent] === row) heads[parent] = next;
    else this.nexts[previous] = next;
    if (heads[parent] !== NO_NODE) this.previouses[next || heads[parent]] = previous;
    this.parents[row] = this.nexts[row] = this.previouses[row] = NO_NODE;
    this.#relinked(parent, row);
  }

  /** Records that a row, or one below it, may be an ID that was not there before. */
  noteIds(row: number): void {
    if (this.idChanges !== null && this.idChanges.push(row) > this.size) this.idChanges = null;
  }

  /** Breaks a row's lease, if it has one. */
  endLease(row: number): void {
    const lease = this.leases?.get(row);
    if (lease === undefined) return;
    lease.broken = true;
    this.leases!.delete(row);
    if (this.leases!.size === 0) this.leases = null;
  }

  #announce(row: number, change: 1 | -1): void {
    this.version++;
    for (let at = row; this.leases !== null && at !== NO_NODE; at = this.parents[at]) {
      this.endLease(at);
    }
    const { watchers } = this;
    for (let index = watchers.length - 1; index >= 0; index--) {
      if (!watchers[index].follow(this, row, change)) watchers.splice(index, 1);
    }
  }

  #relinked(parent: number, row: number): void {
    this.inRowOrder = false;
    if (this.kinds[row] !== ATTRIBUTE) this.hasSplitText = true;
    this.#markEdited(parent);
  }

  #markEdited(row: number): void {
    for (; row !== NO_NODE && !this.has(row, EDITED); row = this.parents[row]) {
      this.flags[row] |= EDITED;
    }
  }
}
