// HTML §13.2.4: the state of tree construction, and the steps that several insertion modes share.

import { DOCUMENT_ROW } from "../../../dom/_rows.ts";
import type { Tree } from "../../../dom/_tree.ts";
import type { ErrorCode } from "../_errors.ts";
import type { Input } from "../_input.ts";
import { Kind, type Token } from "../tokenizer/_token.ts";
import { type State, Tokenizer } from "../tokenizer/_tokenizer.ts";
import { Budget } from "./_budget.ts";
import { FormattingList } from "./_formatting.ts";
import { CLOSED, type OpenElement, OpenElements } from "./_open_elements.ts";
import { Site } from "./_site.ts";
import { type Tag, Tags } from "./_tags.ts";

/** The insertion modes. Text comes in whole runs, so "in table text" is not needed. */
export type Mode =
  | "initial"
  | "beforeHtml"
  | "beforeHead"
  | "inHead"
  | "inHeadNoscript"
  | "afterHead"
  | "inBody"
  | "text"
  | "inTable"
  | "inCaption"
  | "inColumnGroup"
  | "inTableBody"
  | "inRow"
  | "inCell"
  | "inTemplate"
  | "afterBody"
  | "inFrameset"
  | "afterFrameset"
  | "afterAfterBody"
  | "afterAfterFrameset";

/** Handles the current token. */
export type Rules = (parser: Parser) => void;

export interface Settings {
  readonly scripting: boolean;
  readonly maxDepth: number;
  readonly maxAmplification: number;
}

/** The elements that decide the insertion mode when it is reset, and the mode that each gives. */
const MODE_INSIDE: Readonly<Record<string, Mode>> = {
  td: "inCell",
  th: "inCell",
  tr: "inRow",
  tbody: "inTableBody",
  thead: "inTableBody",
  tfoot: "inTableBody",
  caption: "inCaption",
  colgroup: "inColumnGroup",
  table: "inTable",
  template: "inTemplate",
  head: "inHead",
  body: "inBody",
  frameset: "inFrameset",
  html: "afterHead",
};

export class Parser {
  readonly input: Input;
  readonly tree: Tree;
  readonly tokenizer: Tokenizer;
  readonly token: Token;
  readonly tags: Tags;
  readonly budget: Budget;
  readonly open: OpenElements;
  readonly formatting: FormattingList;
  readonly site: Site;
  readonly scripting: boolean;
  /** The rules of each mode. They are given, since the modes refer to one another. */
  readonly modes: Readonly<Record<Mode, Rules>>;
  /** The rules of the current insertion mode. */
  mode: Rules;
  /** The mode to go back to after raw text. */
  originalMode: Rules;
  readonly templateModes: Mode[] = [];
  /** The HTML element that the current tag names. */
  tag: Tag;
  head: OpenElement | null = null;
  form: OpenElement | null = null;
  /** The context element of a fragment. */
  context: OpenElement | null = null;
  framesetOk = true;
  /** Whether a line feed that comes next is dropped. */
  skipsLineFeed = false;
  /** The encoding that the first `meta` element to name one names. */
  declaredEncoding: string | null = null;
  readonly #paragraph: Tag;
  readonly #button: Tag;

  constructor(input: Input, tree: Tree, modes: Readonly<Record<Mode, Rules>>, settings: Settings) {
    this.input = input;
    this.tree = tree;
    this.tokenizer = new Tokenizer(input);
    this.token = this.tokenizer.token;
    this.tags = new Tags(tree.info.names);
    this.budget = new Budget(input, this.token, settings.maxAmplification);
    this.open = new OpenElements(tree, DOCUMENT_ROW, this.tags, this.token, this.budget);
    this.formatting = new FormattingList(tree, this.budget);
    this.site = new Site(this, settings.maxDepth);
    this.scripting = settings.scripting;
    this.modes = modes;
    this.mode = this.originalMode = modes.initial;
    this.tag = this.#paragraph = this.tags.named("p");
    this.#button = this.tags.named("button");
  }

  /** The adjusted current node. */
  get adjusted(): OpenElement {
    return this.context !== null && this.open.all.length === 1 ? this.context : this.open.current;
  }

  get inTemplate(): boolean {
    return this.open.find("template") !== null;
  }

  switchTo(mode: Mode): void {
    this.mode = this.modes[mode];
  }

  /** Switches the mode, and handles the current token again. */
  reprocess(mode: Mode): void {
    this.switchTo(mode);
    this.mode(this);
  }

  /** Whether the current token is a start tag with one of these names. */
  starts(...names: string[]): boolean {
    return this.token.kind === Kind.StartTag && names.includes(this.tag.key);
  }

  /** Whether the current token is an end tag with one of these names. */
  ends(...names: string[]): boolean {
    return this.token.kind === Kind.EndTag && names.includes(this.tag.key);
  }

  /** Whether the current token is a start tag of a category. */
  startsAny(category: number): boolean {
    return this.token.kind === Kind.StartTag && (this.tag.traits & category) !== 0;
  }

  error(code: ErrorCode, subject?: string): void {
    this.input.errors?.add(code, this.token.start, subject);
  }

  /** Reports that the current token is out of place. */
  unexpected(): void {
    const { kind, value } = this.token;
    if (kind === Kind.StartTag) this.error("unexpected-start-tag", this.tag.name);
    else if (kind === Kind.EndTag) this.error("unexpected-end-tag", this.tag.name);
    else if (kind === Kind.Text) this.input.errors?.add("unexpected-text", value.start);
    else if (kind === Kind.Doctype) this.error("unexpected-doctype");
    else this.error("unclosed-element", this.open.current.tag.name);
  }

  /** Reports an open element, if there is one, whose end tag cannot be left out. */
  checkAllClosed(): void {
    const index = this.open.current.needsEndTag;
    if (index !== CLOSED) this.error("unclosed-element", this.open.all[index].tag.name);
  }

  /** Closes an element, and reports one inside it whose end tag is not implied. */
  close(element: OpenElement): void {
    const { open } = this;
    open.popImplied(element.tag);
    if (open.current !== element) this.error("unclosed-element", open.current.tag.name);
    open.popThrough(element);
  }

  /** Closes a `p` element in button scope, and tells whether there was one. */
  closeParagraph(): boolean {
    const paragraph = this.open.inScope(this.#paragraph.innermost, this.#button.innermost);
    if (paragraph !== null) this.close(paragraph);
    return paragraph !== null;
  }

  /** Reconstructs the active formatting elements. */
  reconstruct(): void {
    this.formatting.reconstruct(this.site);
  }

  /** §13.2.6.2: opens an element that holds only text. */
  openRawText(state: State): void {
    this.site.open(this.tag);
    this.tokenizer.state = state;
    this.tokenizer.endTagName = this.tag.name;
    this.originalMode = this.mode;
    this.switchTo("text");
  }

  /** §13.2.4.1: resets the insertion mode appropriately. */
  resetMode(): void {
    const deciding = this.open.findAny(Object.keys(MODE_INSIDE))!;
    const isContext = deciding.index === 0 && this.context !== null;
    const { key } = (isContext ? this.context! : deciding).tag;
    let mode = Object.hasOwn(MODE_INSIDE, key) ? MODE_INSIDE[key] : "inBody";
    if (mode === "inTemplate") mode = this.templateModes.at(-1)!;
    else if (mode === "afterHead" && this.head === null) mode = "beforeHead";
    else if (isContext && (mode === "inCell" || mode === "inHead")) mode = "inBody";
    this.switchTo(mode);
  }
}
