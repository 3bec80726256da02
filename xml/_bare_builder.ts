import { pathOf } from "../dom/_path.ts";
import { DOCUMENT_FRAGMENT, DOCUMENT_ROW } from "../dom/_rows.ts";
import { DocumentInfo, Tree } from "../dom/_tree.ts";
import type { Consumer } from "./_drivers.ts";
import type { ParseOptions } from "./_options.ts";
import { addPlainRows } from "./_plain_rows.ts";
import { RowBuilder } from "./_row_builder.ts";
import { BareTokenizer } from "./tokenizer/_bare_tokenizer.ts";
import { type FragmentContext, Token } from "./tokenizer/_tokens.ts";

/** Below this many bytes, guessing the number of rows is cheaper than estimating it. */
const SMALL_INPUT = 4096;

/** Builds the tree of a whole document or fragment, with a bare tokenizer and no recovery. */
export class BareBuilder implements Consumer {
  readonly tokenizer: BareTokenizer;
  readonly tree: Tree;
  /** The document row, or the row of the fragment. */
  readonly root: number;
  protected readonly rows: RowBuilder;

  /** `size` is the length of the input if known, which saves growing. */
  constructor(options: ParseOptions, size = 0, fragment?: FragmentContext) {
    const tokenizer = this.tokenizer = new BareTokenizer(options, { retain: true, fragment });
    const { context, feed } = tokenizer;
    const info = new DocumentInfo(context.lexicon.names, feed.input.source);
    info.url = feed.input.source.file;
    feed.reserve(size);
    const tree = this.tree = Tree.withDocument(info, size < SMALL_INPUT ? 16 + (size >> 3) : 16);
    this.root = fragment ? tree.create(DOCUMENT_FRAGMENT, 0) : DOCUMENT_ROW;
    const rows = this.rows = new RowBuilder(tokenizer, tree, options, size);
    rows.resumeIn(this.root);
    context.locateWith((exact) => {
      const open = tokenizer.locate(exact);
      return exact && open.path !== null ? { ...open, path: pathOf(tree, rows.parent) } : open;
    });
  }

  /** Builds until the tokenizer needs something or ends, and gives that token. */
  run(): Token {
    const { tokenizer, rows } = this;
    const plain = tokenizer.repairer === null &&
      !tokenizer.context.pedantic;
    let token;
    while ((token = tokenizer.next()) < Token.NeedInput) {
      rows.add(token);
      if (plain && tokenizer.inContent) rows.resumeIn(addPlainRows(rows));
    }
    const { encoding, byteOrderMark } = tokenizer.feed.decoder;
    this.tree.info.inputEncoding = encoding;
    this.tree.info.byteOrderMark = byteOrderMark;
    return token;
  }
}
