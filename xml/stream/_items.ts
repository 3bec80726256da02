import { nodeAt } from "../../dom/_handles.ts";
import { NameTable, XMLNS_NAMESPACE } from "../../dom/_names.ts";
import { ATTRIBUTE, DOCUMENT_ROW, EDITED, ELEMENT, NO_NODE, STORED } from "../../dom/_rows.ts";
import { Source } from "../../dom/_source.ts";
import { DocumentInfo, Tree } from "../../dom/_tree.ts";
import type { Element } from "../../dom/node.ts";
import { parsedDocument } from "../_document.ts";
import type { ParseOptions } from "../_options.ts";
import { RowBuilder } from "../_row_builder.ts";
import { detached } from "../tokenizer/_detached.ts";
import { PADDING } from "../tokenizer/_scanner.ts";
import { Token, type Tokenizer } from "../tokenizer/_tokenizer.ts";
import type { Supply } from "./_supply.ts";

const ITEM_ROW = DOCUMENT_ROW + 1;

type Position = ReturnType<Source["position"]>;

/** A copy of part of an input, which gives lines and columns as they were in the whole. */
class Excerpt extends Source {
  readonly #origin: Position;

  constructor(whole: Source, start: number, end: number) {
    const length = end - start;
    super(whole.bytes.slice(start, end + PADDING).fill(0, length), length, whole.file);
    this.xml11 = whole.xml11;
    this.#origin = whole.position(start);
  }

  override position(offset: number): Position {
    const { line, column } = super.position(offset);
    const origin = this.#origin;
    return { line: origin.line + line - 1, column: line > 1 ? column : origin.column + column - 1 };
  }
}

/**
 * Builds single elements from a stream's tokens. Each is made in a tree that is used again, and then
 * copied into a document that shares no memory with the input or with any other.
 */
export class ItemBuilder {
  /** Whether an element has begun and not ended. */
  building = false;
  readonly #supply: Supply;
  readonly #tokenizer: Tokenizer;
  readonly #rows: RowBuilder;
  #depth = 0;
  /** The declarations that the element inherits. */
  #inherited: [prefix: string, namespace: string][] = [];
  /** `keepFrom` as last seen. When it moves, the spans of the rows must follow. */
  #keptFrom = 0;

  constructor(supply: Supply, options: ParseOptions) {
    this.#supply = supply;
    this.#tokenizer = supply.tokenizer;
    const { context, feed } = this.#tokenizer;
    const tree = Tree.withDocument(new DocumentInfo(context.lexicon.names, feed.input.source));
    this.#rows = new RowBuilder(this.#tokenizer, tree, options);
  }

  /** Takes a start tag outside any element that is being built. */
  pass(): void {
    this.#rows.blanks?.enter();
  }

  /** Begins an element at the current start tag. */
  begin(): void {
    const tokenizer = this.#tokenizer;
    const { tag, context: { lexicon } } = tokenizer;
    // The tree's rows are all new, so it can follow the tokenizer to a new table of names.
    Object.assign(this.#rows.tree.info, { names: lexicon.names });
    this.building = true;
    this.#supply.forgets = false;
    this.#depth = tokenizer.depth;
    this.#rows.resumeIn(DOCUMENT_ROW);
    this.#rows.add(Token.StartTag);
    this.#keptFrom = tokenizer.keepFrom = this.#rows.tree.starts[ITEM_ROW];
    const scope = lexicon.inScope();
    for (let i = 0; tag.needsCare && i < tag.count; i++) {
      const { declares } = tag.attributes[i].lexeme;
      if (declares !== null) scope.delete(declares.prefix);
    }
    this.#inherited = [...scope];
  }

  /** The row of the innermost open element, by which `finish` can give it. */
  get openRow(): number {
    return this.#rows.parent;
  }

  /** Takes a token of the element, and tells whether it was the last. */
  add(token: Token): boolean {
    const { keepFrom, depth } = this.#tokenizer;
    if (keepFrom !== this.#keptFrom) {
      const { starts, ends, size } = this.#rows.tree;
      for (let row = ITEM_ROW; row < size; row++) {
        starts[row] += keepFrom - this.#keptFrom;
        ends[row] += keepFrom - this.#keptFrom;
      }
      this.#keptFrom = keepFrom;
    }
    this.#rows.add(token);
    return depth < this.#depth;
  }

  /** Gives the element that has ended, and after it those of the `inner` rows. */
  finish(inner: readonly number[] = []): Element[] {
    const tree = this.#copy();
    this.#inherit(tree);
    this.#clear();
    parsedDocument(tree);
    return [ITEM_ROW, ...inner].map((row) => nodeAt(tree, row) as Element);
  }

  #copy(): Tree {
    const { declaration, feed: { decoder } } = this.#tokenizer;
    const from = this.#rows.tree;
    const { size } = from;
    const origin = from.starts[ITEM_ROW];
    const source = new Excerpt(from.info.source, origin, from.ends[ITEM_ROW]);
    const info = new DocumentInfo(new NameTable(), source);
    info.url = source.file;
    info.version = declaration?.version ?? info.version;
    info.inputEncoding = decoder.encoding;
    const tree = Tree.withDocument(info, size + this.#inherited.length);
    tree.size = size;
    tree.hasSplitText = from.hasSplitText;
    tree.firstChildren[DOCUMENT_ROW] = ITEM_ROW;
    for (let row = ITEM_ROW; row < size; row++) {
      const { id, namespace, qualified } = from.name(row);
      if (id !== 0) tree.nameIds[row] = info.names.intern(namespace, qualified).id;
      tree.kinds[row] = from.kinds[row];
      tree.flags[row] = from.flags[row] & ~STORED;
      tree.parents[row] = from.parents[row];
      tree.nexts[row] = from.nexts[row];
      tree.previouses[row] = from.previouses[row];
      tree.firstChildren[row] = from.firstChildren[row];
      tree.starts[row] = from.starts[row] - origin;
      tree.ends[row] = from.ends[row] - origin;
      if (from.kinds[row] === ELEMENT) tree.extras[row] = from.extras[row];
      if (from.has(row, STORED)) tree.store(row, detached(from.value(row)));
    }
    for (const [row, url] of from.entityUrls) tree.entityUrls.set(row, url);
    return tree;
  }

  #inherit(tree: Tree): void {
    const first = tree.firstAttribute(ITEM_ROW);
    for (const [prefix, namespace] of this.#inherited) {
      const name = tree.info.names.intern(XMLNS_NAMESPACE, prefix ? `xmlns:${prefix}` : "xmlns");
      const row = tree.create(ATTRIBUTE, name.id);
      tree.store(row, namespace);
      tree.link(ITEM_ROW, row, first);
      tree.flags[ITEM_ROW] |= EDITED;
    }
    // The document's own text is not there to be written back.
    tree.flags[DOCUMENT_ROW] |= EDITED;
  }

  /** Makes the rows as fresh as the row builder expects them. */
  #clear(): void {
    const { tree } = this.#rows;
    for (let row = ITEM_ROW; row < tree.size; row++) {
      if (tree.has(row, STORED)) tree.free(row);
      tree.nexts[row] = tree.firstChildren[row] = tree.extras[row] = NO_NODE;
    }
    tree.firstChildren[DOCUMENT_ROW] = NO_NODE;
    tree.size = ITEM_ROW;
    tree.hasSplitText = false;
    if (tree.entityUrls.size > 0) tree.entityUrls.clear();
    this.building = false;
    this.#supply.forgets = true;
    this.#tokenizer.keepFrom = Infinity;
    this.#tokenizer.forgetNames();
  }
}
