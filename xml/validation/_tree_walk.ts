import { isBlank } from "../../dom/_chars.ts";
import type { XmlError } from "../../dom/_error.ts";
import { dtdOf } from "../../dom/_ids.ts";
import { XML_NAMESPACE, XMLNS_NAMESPACE } from "../../dom/_names.ts";
import { PathFinder } from "../../dom/_path_finder.ts";
import {
  ATTRIBUTE,
  CDATA,
  COMMENT,
  DEFAULTED,
  DOCUMENT,
  DOCUMENT_TYPE,
  EDITED,
  ELEMENT,
  ENTITY_REFERENCE,
  FROM_ENTITY,
  HAS_REFERENCES,
  NEEDS_DECODING,
  NO_NODE,
  PARSED,
  PROCESSING_INSTRUCTION,
  STORED,
  TEXT,
  WAS_READ,
} from "../../dom/_rows.ts";
import type { Tree } from "../../dom/_tree.ts";
import {
  type Checker,
  type CheckerFactory,
  Cursor,
  type Location,
  type Mark,
  type SpanTest,
  type Walk,
} from "./_checker.ts";
import { isAsciiToken, isBlankSpan, placeOfText, spellsOneOf } from "./_spans.ts";

const STRETCH = 64;

/** Checks a document, or an element as if it were the root of one. */
export function checkTree(factory: CheckerFactory, tree: Tree, root: number): XmlError[] {
  const walk = new TreeWalk(tree, root);
  walk.run(factory(walk.cursor));
  return walk.cursor.errors;
}

/** Whether an entity reference stands for text that is not known. */
export function isUnread(tree: Tree, row: number): boolean {
  return tree.firstChild(row) === NO_NODE && !tree.has(row, WAS_READ) &&
    dtdOf(tree)?.entity(tree.name(row).qualified)?.value == null;
}

/** Feeds a checker from rows. A mark is a row. */
class TreeWalk implements Walk {
  readonly cursor: Cursor;
  readonly #tree: Tree;
  readonly #root: number;
  readonly #paths: PathFinder;
  readonly #attributes: number[] = [];
  #row: number;
  #hasElements = false;

  constructor(tree: Tree, root: number) {
    this.#tree = tree;
    this.#row = this.#root = root;
    this.#paths = new PathFinder(tree);
    const cursor = this.cursor = new Cursor(this, tree.info.names);
    cursor.dtd = dtdOf(tree);
    cursor.standalone = tree.info.standalone === true;
    cursor.wholeDocument = tree.kind(root) === DOCUMENT;
  }

  run(checker: Checker): void {
    for (let row = this.#root; row !== NO_NODE;) row = this.#walk(checker, row);
    if (!this.#hasElements) {
      this.cursor.report("no-root-element", "The document has no root element");
    }
    checker.end();
  }

  /** Visits a stretch of rows, and gives the next. V8 optimizes many short loops better than one long. */
  #walk(checker: Checker, row: number): number {
    const { cursor } = this;
    const tree = this.#tree;
    const root = this.#root;
    for (let left = STRETCH; left > 0 && row !== NO_NODE; left--) {
      const kind = tree.kind(this.#row = row);
      if (kind === ELEMENT) {
        this.#hasElements = true;
        this.#readTag(row);
        checker.startElement();
      } else if (kind === TEXT || kind === CDATA) {
        cursor.isCdata = kind === CDATA;
        // An empty text node is not in the document that the tree would be written as.
        if (kind === CDATA || !tree.has(row, STORED) || tree.value(row) !== "") checker.text();
      } else this.#markup(checker, kind);

      let next = tree.firstChild(row);
      for (; next === NO_NODE; row = tree.parent(row)) {
        if (tree.kind(row) === ELEMENT) {
          cursor.name = tree.name(this.#row = row);
          checker.endElement();
          cursor.depth--;
        }
        if (row === root) break;
        next = tree.nextSibling(row);
      }
      row = next;
    }
    return row;
  }

  #readTag(element: number): void {
    const { cursor } = this;
    const tree = this.#tree;
    let count = 0;
    for (let row = tree.firstAttribute(element); row !== NO_NODE; row = tree.nextSibling(row)) {
      this.#attributes[count] = row;
      cursor.attributeNames[count++] = tree.name(row);
    }
    cursor.attributeCount = count;
    cursor.name = tree.name(element);
    cursor.depth++;
  }

  #markup(checker: Checker, kind: number): void {
    const { cursor } = this;
    cursor.name = this.#tree.name(this.#row);
    if (kind === ENTITY_REFERENCE) {
      cursor.isSkipped = isUnread(this.#tree, this.#row);
    } else if (kind !== COMMENT && kind !== PROCESSING_INSTRUCTION && kind !== DOCUMENT_TYPE) {
      return;
    }
    checker.markup(kind);
  }

  attributeValue(index: number): string {
    return this.#tree.value(this.#attributes[index]);
  }

  isSurelyOneOf(index: number, values: readonly string[]): boolean {
    const { info, flags, starts, ends } = this.#tree;
    const row = this.#attributes[index];
    return (flags[row] & (STORED | NEEDS_DECODING)) === 0 &&
      spellsOneOf(info.source.bytes, starts[row], ends[row], values);
  }

  isSurelyToken(index: number): boolean {
    const { info, flags, starts, ends } = this.#tree;
    const row = this.#attributes[index];
    return (flags[row] & STORED) === 0 && isAsciiToken(info.source, starts[row], ends[row]);
  }

  attributePasses(index: number, test: SpanTest): boolean {
    return this.#passes(this.#attributes[index], test);
  }

  lastTextPasses(test: SpanTest): boolean {
    const tree = this.#tree;
    const row = this.#row;
    return tree.nextSibling(row) === NO_NODE && tree.kind(tree.parent(row)) === ELEMENT &&
      this.#passes(row, test);
  }

  #passes(row: number, test: SpanTest): boolean {
    const { info, flags, starts, ends } = this.#tree;
    return (flags[row] & (STORED | NEEDS_DECODING)) === 0 &&
      test.accepts(info.source.bytes, starts[row], ends[row]);
  }

  attributeFlags(index: number): number {
    return this.#tree.flags[this.#attributes[index]];
  }

  attributeAsWritten(index: number): string | null {
    const row = this.#attributes[index];
    return this.#tree.has(row, DEFAULTED | FROM_ENTITY) ? null : this.#span(row);
  }

  #span(row: number): string | null {
    const tree = this.#tree;
    if (!tree.has(row, PARSED) || tree.has(row, EDITED)) return null;
    return tree.info.source.slice(tree.starts[row], tree.ends[row]);
  }

  text(): string {
    return this.#tree.value(this.#row);
  }

  isBlank(): boolean {
    const tree = this.#tree;
    const row = this.#row;
    if (tree.has(row, STORED)) return isBlank(tree.value(row));
    return isBlankSpan(tree.info.source, tree.starts[row], tree.ends[row], tree.flags[row]);
  }

  asWritten(): string | null {
    const tree = this.#tree;
    const row = this.#row;
    const known = tree.kind(row) === ELEMENT
      ? tree.firstChild(row) === NO_NODE && !tree.has(row, FROM_ENTITY)
      : tree.has(row, HAS_REFERENCES | STORED);
    return known ? this.#span(row) : null;
  }

  namespaceOf(prefix: string): string | null {
    if (prefix === "xml") return XML_NAMESPACE;
    const tree = this.#tree;
    const declaration = prefix === "" ? "xmlns" : `xmlns:${prefix}`;
    for (let element = this.#row; element !== NO_NODE; element = tree.parent(element)) {
      if (tree.kind(element) !== ELEMENT) continue;
      // An element that was made through the DOM may lack the declaration that its name implies.
      if ((tree.name(element).prefix ?? "") === prefix) return tree.name(element).namespace;
      for (let row = tree.firstAttribute(element); row !== NO_NODE; row = tree.nextSibling(row)) {
        const name = tree.name(row);
        if (name.qualified === declaration) return tree.value(row) || null;
        if (name.prefix === prefix) return name.namespace;
      }
    }
    return null;
  }

  addAttribute(namespace: string | null, local: string, value: string): void {
    const qualified = namespace === null ? local : `${this.#prefixFor(namespace)}:${local}`;
    this.#append(ATTRIBUTE, this.cursor.names.intern(namespace, qualified).id, value);
  }

  /** A prefix that has a namespace at the current element. It is declared if there is none. */
  #prefixFor(namespace: string): string {
    if (namespace === XML_NAMESPACE) return "xml";
    const tree = this.#tree;
    for (let element = this.#row; element !== NO_NODE; element = tree.parent(element)) {
      for (let row = tree.firstAttribute(element); row !== NO_NODE; row = tree.nextSibling(row)) {
        const { prefix, local } = tree.name(row);
        if (prefix === "xmlns" && this.namespaceOf(local) === namespace) return local;
      }
    }
    let number = 1;
    while (this.namespaceOf(`ns${number}`) !== null) number++;
    const name = this.cursor.names.intern(XMLNS_NAMESPACE, `xmlns:ns${number}`);
    this.#append(ATTRIBUTE, name.id, namespace);
    return name.local;
  }

  addText(value: string): void {
    if (value !== "") this.#append(TEXT, 0, value);
  }

  #append(kind: number, nameId: number, value: string): void {
    const row = this.#tree.create(kind, nameId);
    this.#tree.store(row, value);
    this.#tree.insert(this.#row, row);
  }

  mark(attribute: number): Mark {
    return attribute < 0 ? this.#row : this.#attributes[attribute];
  }

  locate(mark: Mark): Location {
    const tree = this.#tree;
    let row = mark as number;
    const path = this.#paths.pathOfNamed(row);
    let start = tree.markupStart(row);
    if (start >= 0 && tree.kind(row) === TEXT) {
      start = placeOfText(tree.info.source, start, tree.ends[row]);
    }
    while (row !== NO_NODE && tree.kind(row) !== ELEMENT && tree.kind(row) !== ATTRIBUTE) {
      row = tree.parent(row);
    }
    const place = start < 0 ? { file: tree.info.url } : tree.info.source.place(start);
    return { ...place, path, nodeName: row === NO_NODE ? null : tree.name(row).qualified };
  }
}
