// HTML §13.2.6 and §13.4: the tree construction dispatcher, for documents and fragments.

import {
  asciiLower,
  attributeValue,
  HTML_NAMESPACE,
  htmlName,
  MATHML_NAMESPACE,
  SVG_NAMESPACE,
} from "../../dom/_html.ts";
import { copyChildren } from "../../dom/_move.ts";
import { NO_NAME } from "../../dom/_names.ts";
import { DOCUMENT_FRAGMENT, DOCUMENT_ROW, NO_NODE } from "../../dom/_rows.ts";
import { DocumentInfo, Tree } from "../../dom/_tree.ts";
import { rowsPerByte } from "../_density.ts";
import type { Input } from "./_input.ts";
import {
  afterAfterBody,
  afterAfterFrameset,
  afterBody,
  afterFrameset,
  inFrameset,
} from "./modes/_after_body.ts";
import { inBody, inTemplate } from "./modes/_body.ts";
import { inForeignElement, noteEncoding } from "./modes/_foreign.ts";
import {
  afterHead,
  beforeHead,
  beforeHtml,
  inHead,
  inHeadNoscript,
  initial,
  text,
} from "./modes/_head.ts";
import { inCaption, inCell, inColumnGroup, inRow, inTable, inTableBody } from "./modes/_table.ts";
import { Kind } from "./tokenizer/_token.ts";
import { State } from "./tokenizer/_tokenizer.ts";
import { OpenElement } from "./tree/_open_elements.ts";
import { type Mode, Parser, type Rules, type Settings } from "./tree/_parser.ts";
import { fillSelectedContent } from "./tree/_selected_content.ts";
import { FOREIGN, type Vocabulary } from "./tree/_tags.ts";

const MODES: Readonly<Record<Mode, Rules>> = {
  initial,
  beforeHtml,
  beforeHead,
  inHead,
  inHeadNoscript,
  afterHead,
  inBody,
  text,
  inTable,
  inCaption,
  inColumnGroup,
  inTableBody,
  inRow,
  inCell,
  inTemplate,
  afterBody,
  inFrameset,
  afterFrameset,
  afterAfterBody,
  afterAfterFrameset,
};

/** The element that a fragment is parsed as the content of. */
export interface Context {
  readonly name: string;
  readonly vocabulary: Vocabulary;
  /** The value of its `encoding` attribute. */
  readonly encoding?: string | null;
  readonly inForm?: boolean;
  readonly quirks?: boolean;
}

/** The context that an element of any document gives. One of no known vocabulary is as a body. */
export function contextAt(tree: Tree, element: number): Context {
  const { namespace, local } = tree.name(element);
  let form = element;
  while (form !== NO_NODE && htmlName(tree, form) !== "form") form = tree.parent(form);
  const foreign = namespace === SVG_NAMESPACE ? "svg" : namespace === MATHML_NAMESPACE && "math";
  return {
    name: foreign || namespace === HTML_NAMESPACE ? asciiLower(local) : "body",
    vocabulary: foreign || "html",
    encoding: attributeValue(tree, element, "encoding"),
    inForm: form !== NO_NODE,
    quirks: tree.info.quirks,
  };
}

function stateInside(name: string, scripting: boolean): State {
  if (name === "title" || name === "textarea") return State.Rcdata;
  if (name === "script") return State.Script;
  const raw = /^(style|xmp|iframe|noembed|noframes|plaintext)$/.test(name);
  return raw || (name === "noscript" && scripting) ? State.RawText : State.Data;
}

function enterContext(parser: Parser, context: Context): void {
  const tag = parser.tags.named(context.name, context.vocabulary);
  noteEncoding(parser.context = new OpenElement(NO_NODE, tag), context.encoding);
  parser.tree.info.quirks = context.quirks ?? false;
  parser.tokenizer.state = stateInside(tag.key, parser.scripting);
  parser.site.imply("html");
  if (tag.key === "template") parser.templateModes.push("inTemplate");
  if (context.inForm) parser.form = new OpenElement(NO_NODE, parser.tags.named("form"));
  parser.resetMode();
}

function run(parser: Parser): void {
  const { tokenizer, token, tags } = parser;
  for (let kind: Kind = Kind.Text; kind !== Kind.End;) {
    const foreign = tokenizer.inForeignContent = (parser.adjusted.traits & FOREIGN) !== 0;
    tokenizer.next();
    kind = token.kind;
    if (kind === Kind.StartTag || kind === Kind.EndTag) parser.tag = tags.of(token.name);
    if (parser.skipsLineFeed && kind === Kind.Text) token.value.dropLineFeed();
    parser.skipsLineFeed = false;
    if (foreign) inForeignElement(parser);
    else parser.mode(parser);
    if (kind === Kind.StartTag && token.selfClosing) {
      parser.error("non-void-html-element-start-tag-with-trailing-solidus", token.name.text);
    }
  }
  parser.open.popInside(-1);
  fillSelectedContent(parser.tree, parser.budget);
}

function isInRowOrder(tree: Tree): boolean {
  let row = DOCUMENT_ROW;
  while (tree.followingWithAttributes(row, DOCUMENT_ROW) === row + 1) row++;
  return row === tree.size - 1;
}

/** A parsed document or fragment. */
export interface Parsed {
  readonly tree: Tree;
  /** The document row, or the row of the fragment. */
  readonly root: number;
  /** The encoding that a `meta` element names. */
  readonly declaredEncoding: string | null;
}

/** Builds the tree of a document, or with `context` of a fragment. */
export function construct(input: Input, settings: Settings, context?: Context): Parsed {
  const info = new DocumentInfo(undefined, input.source);
  info.url = input.source.file;
  info.html = true;
  info.scripting = settings.scripting;
  info.contentType = "text/html";
  const rows = Math.ceil(1.25 * input.length * rowsPerByte(input.bytes, 0, input.length));
  const draft = Tree.withDocument(info, rows + 64);
  const parser = new Parser(input, draft, MODES, settings);
  if (context !== undefined) enterContext(parser, context);
  run(parser);
  const { declaredEncoding } = parser;
  if (context === undefined && isInRowOrder(draft)) {
    draft.inRowOrder = true;
    return { tree: draft, root: DOCUMENT_ROW, declaredEncoding };
  }
  // A copy is in row order, which queries are fastest on. What templates hold stays in the draft.
  const tree = Tree.withDocument(info, draft.size + 1);
  const root = context === undefined ? DOCUMENT_ROW : tree.create(DOCUMENT_FRAGMENT, NO_NAME);
  const top = context === undefined ? DOCUMENT_ROW : draft.firstChild(DOCUMENT_ROW);
  copyChildren(draft, top, tree, root);
  tree.inRowOrder = context === undefined;
  return { tree, root, declaredEncoding };
}
