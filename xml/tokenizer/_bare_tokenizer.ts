import type { Name } from "../../dom/_names.ts";
import type { ParseOptions, ReadOptions } from "../_options.ts";
import type { DtdReader } from "../dtd/_reader.ts";
import { resolveTag } from "./_attributes.ts";
import { Context, SUSPENDED } from "./_context.ts";
import { readDeclaration, type XmlDeclaration } from "./_declaration.ts";
import { Entities } from "./_entities.ts";
import { Feed } from "./_feed.ts";
import { type Lexeme, Lexicon } from "./_lexicon.ts";
import {
  passReference,
  readCdata,
  readComment,
  readInstruction,
  readReference,
} from "./_markup.ts";
import { Failure, type Scanner, stopsAt } from "./_scanner.ts";
import { StartTag } from "./_start_tag.ts";
import {
  type OpenElement,
  type Region,
  type Repairer,
  Token,
  type TokenizerSetup,
} from "./_tokens.ts";

const EXCLAMATION_MARK = 0x21;
const AMPERSAND = 0x26;
const SLASH = 0x2f;
const LESS_THAN = 0x3c;
const GREATER_THAN = 0x3e;
const QUESTION_MARK = 0x3f;
export const IN_TEXT: Uint8Array = /* @__PURE__ */ stopsAt("<&]");

/** When streaming, text of this many bytes is handed on without waiting for its end. */
const TEXT_PIECE = 1 << 16;
/** How many bytes after an error make its excerpt whole. */
const EXCERPT_BYTES = 320;
/** Past the first errors, a path longer than this is not worth its memory. */
const LONGEST_PATH = 64;

// Where the tokenizer is.
const CONTENT = 0;
const SELF_CLOSING = 1;
const START = 2;
const PROLOG = 3;
const DOCTYPE = 4;
const EPILOG = 5;
const STARVED = 6;
const FAILED = 7;
const REGIONS: readonly Region[] = [
  "content",
  "content",
  "declaration",
  "prolog",
  "doctype",
  "epilog",
];

/**
 * Checks that bytes are well-formed XML and reports their tokens as spans. It does no I/O: when it
 * needs more input or an external entity, it says so and can be called again.
 */
export class BareTokenizer {
  readonly context: Context;
  readonly entities: Entities;
  readonly feed: Feed;
  /** The text being read, which the spans point into. */
  input: Scanner;
  /** Where the token's markup starts. It ends at `input.at`. */
  start = 0;
  /** The span and row flags of the token's value. */
  valueStart = 0;
  valueEnd = 0;
  valueFlags = 0;
  name!: Name;
  readonly tag: StartTag = new StartTag();
  declaration: XmlDeclaration | null = null;
  /** How many elements are open. */
  depth = 0;
  /** The open elements are the first `depth` of these. */
  readonly open: OpenElement[] = [];
  /** The name in the last tag, from which the next is guessed. */
  previous: Lexeme | null = null;
  afterEndTag = false;
  /** An offset of the document from which on `write` discards nothing. It moves with the text. */
  keepFrom = Infinity;
  /** With one, nothing is read until all input has come, and only limits are fatal. */
  repairer: Repairer | null = null;
  /** What reads a DOCTYPE. While it is null, one gives `NeedResource` with no request. */
  DtdReader: typeof DtdReader | null = null;

  readonly #retain: boolean;
  readonly #fragment: boolean;
  readonly #dropsBlanks: boolean;
  #phase = START;
  /** The phase to go back to when the unfinished token may go on. */
  #starvedIn = START;
  #dtdReader: DtdReader | null = null;
  #failure: { failure: Failure; length: number } | null = null;

  constructor(options: ReadOptions, { retain = false, fragment, lexicon }: TokenizerSetup = {}) {
    const context = this.context = new Context(options, lexicon ?? new Lexicon());
    this.entities = new Entities(context);
    this.feed = new Feed(context);
    this.input = this.feed.input;
    this.#retain = retain;
    this.#dropsBlanks = (options as ParseOptions).dropBlanks === true;
    this.#fragment = fragment !== undefined;
    context.locateWith((exact) => this.locate(exact));
    context.lexicon.unbind(0);
    if (fragment === undefined) return;
    context.dtd = fragment.dtd;
    this.entities.mayBeIncomplete = fragment.dtd?.systemId != null;
    context.xml11 = this.input.source.xml11 = fragment.xml11;
    for (const [prefix, namespace] of context.namespaces ? fragment.namespaces : []) {
      context.lexicon.bind(context.lexicon.binding(prefix), namespace || null);
    }
  }

  /** Adds a chunk of input, which is copied. `last` says that no more will come. */
  write(chunk: Uint8Array | string, last: boolean): void {
    const { input } = this;
    const idle = input.parent === null && this.#dtdReader === null && this.#phase !== FAILED;
    // What stays before the place is for excerpts, and keeps a CR together with its LF.
    const count = Math.min(input.at - EXCERPT_BYTES, this.keepFrom);
    if (!this.#retain && idle && count > input.source.length - count) {
      let first = this.depth;
      while (first > 0 && this.open[first - 1].line === 0) first--;
      for (const open of this.open.slice(first, this.depth)) {
        if (open.start < count) open.line = input.lineAt(open.start);
        else open.start -= count;
      }
      this.entities.bytesRead += count;
      this.keepFrom -= count;
      this.feed.discard(count);
    }
    this.feed.write(chunk, last);
  }

  /**
   * Starts a new table of names if there are very many, so that ever-new names do not fill memory.
   * Call it between tokens, and only if nothing relies on the ids or identity of earlier names.
   */
  forgetNames(): void {
    const { lexicon } = this.context;
    if (!lexicon.crowded) return;
    this.open.length = this.depth;
    this.previous = null;
    lexicon.forget(this.open.map(({ lexeme }) => lexeme));
  }

  /** Whether the next token is content, inside an element of the document's own text. */
  get inContent(): boolean {
    return this.#phase === CONTENT && this.input.parent === null && this.depth > 0;
  }

  /** The value of the current text, CDATA, comment or PI. */
  value(): string {
    return this.input.source.value(this.valueStart, this.valueEnd, this.valueFlags);
  }

  /** The path and name of the open element, without positions among siblings. */
  locate(exact = true): { path: string | null; nodeName: string | null } {
    if (!exact && this.depth > LONGEST_PATH) {
      return { path: null, nodeName: this.open[this.depth - 1].lexeme.text };
    }
    const names = this.open.slice(0, this.depth).map(({ lexeme }) => lexeme.text);
    return {
      path: names.length > 0 ? `/${names.join("/")}` : null,
      nodeName: names.at(-1) ?? null,
    };
  }

  /** Reads the next token. It throws an `XmlError` if the input is not well-formed. */
  next(): Token {
    try {
      if (this.#phase === CONTENT) return this.#content();
      if (this.#phase !== SELF_CLOSING) return this.#outsideContent();
      this.start = this.input.at;
      this.#phase = CONTENT;
      return this.#close(this.open[this.depth - 1]);
    } catch (thrown) {
      return this.#interrupted(thrown);
    }
  }

  #interrupted(thrown: unknown): Token {
    if (thrown instanceof Failure) {
      if (this.repairer !== null && thrown.code !== "limit-exceeded") return this.#recover(thrown);
      this.#failure = { failure: thrown, length: this.feed.input.source.length };
      this.#phase = FAILED;
      return this.#failed();
    }
    if (thrown !== SUSPENDED) throw thrown;
    if (this.#phase === DOCTYPE) this.#dtdReader!.rewind();
    else this.input.at = this.start;
    if (this.entities.request !== null) return Token.NeedResource;
    const { feed, context } = this;
    if (feed.overflowed) {
      try {
        const what = `The input needs more than ${context.limits.maxSize} bytes held at once`;
        feed.input.exceeded(what, "maxSize", feed.input.source.length);
      } catch (failure) {
        return this.#interrupted(failure);
      }
    }
    feed.starve();
    this.#starvedIn = this.#phase;
    this.#phase = STARVED;
    return Token.NeedInput;
  }

  #recover(failure: Failure): Token {
    const region = REGIONS[this.#phase];
    if (region === "declaration" || region === "doctype") {
      this.#phase = this.#fragment ? CONTENT : PROLOG;
      this.#dtdReader = null;
    }
    let token;
    try {
      token = this.repairer!.repair(failure, region);
    } catch (thrown) {
      throw thrown instanceof Failure ? thrown.toError() : thrown;
    }
    if (token === Token.Reopen) {
      this.depth = 1;
      this.#phase = CONTENT;
    }
    return token ?? this.next();
  }

  #endOfPatch(): Token {
    this.input = this.input.parent!;
    return Token.PatchEnd;
  }

  /** Throws the fatal error. For a tree it first waits for the rest of the line, to show it. */
  #failed(): Token {
    const { failure, length } = this.#failure!;
    const { input, overflowed } = this.feed;
    const waits = this.#retain && !input.complete && !overflowed;
    if (waits && input.source.length < length + EXCERPT_BYTES) return Token.NeedInput;
    throw failure.toError();
  }

  #outsideContent(): Token {
    if (this.#phase === FAILED) return this.#failed();
    if (this.#phase === STARVED) {
      if (!this.feed.mayGoOn()) return Token.NeedInput;
      this.#phase = this.#starvedIn;
    }
    if (this.#phase === START && this.#declaration()) return Token.Declaration;
    if (this.#phase === DOCTYPE) return this.#doctype();
    return this.#phase === CONTENT ? this.#content() : this.#misc();
  }

  #declaration(): boolean {
    const { input, context, repairer } = this;
    if (repairer !== null && !input.complete) throw SUSPENDED;
    repairer?.prepare();
    const declaration = this.declaration = readDeclaration(input, "document");
    this.#phase = this.#fragment ? CONTENT : PROLOG;
    if (declaration === null) return false;
    context.xml11 = input.source.xml11 = declaration.version === "1.1";
    context.standalone = declaration.standalone;
    return true;
  }

  /** XML 1.0 §2.8: what comes before and after the root element. */
  #misc(): Token {
    const input: Scanner = this.input;
    this.start = input.at;
    input.skipSpace();
    const start = this.start = input.at;
    const prolog = this.#phase === PROLOG;
    if (input.endsAt(start)) {
      if (input.isPatch) return this.#endOfPatch();
      if (prolog) input.fail("no-root-element", "The document has no root element");
      return Token.End;
    }
    if (input.has("<?") || input.has("<!--")) return this.#otherMarkup();
    if (!prolog) {
      const second = input.has("<") && input.nameAt(start + 1) !== null;
      if (second) input.fail("second-root-element", "A document has only one root element");
      input.expected("nothing after the root element");
    }
    if (this.context.dtd === null && input.has("<!DOCTYPE")) {
      if (this.DtdReader === null) return Token.NeedResource;
      this.#dtdReader = new this.DtdReader(input, this.entities, this.#retain);
      this.#phase = DOCTYPE;
      return this.#doctype();
    }
    if (!input.has("<")) input.expected('"<" to start the root element');
    if (input.has("<!")) input.expected("the root element, a comment or one DOCTYPE", start + 1);
    return this.#startTag();
  }

  #doctype(): Token {
    this.#dtdReader!.readDoctype();
    this.#dtdReader = null;
    this.#phase = PROLOG;
    return Token.Doctype;
  }

  /** XML 1.0 §3.1, "content". */
  #content(): Token {
    const { bytes, at } = this.input;
    this.start = at;
    if (bytes[at] !== LESS_THAN) return this.#text();
    const second = bytes[at + 1];
    if (second === SLASH) return this.#endTag();
    if (second === EXCLAMATION_MARK || second === QUESTION_MARK) return this.#otherMarkup();
    return this.#startTag();
  }

  #startTag(): Token {
    const { input, tag, depth, start } = this;
    const previous = this.previous;
    const likely = previous && (this.afterEndTag ? previous.nextSibling : previous.firstChild);
    tag.read(input, likely);
    if (tag.lexeme !== likely && previous !== null) {
      if (this.afterEndTag) previous.nextSibling = tag.lexeme;
      else previous.firstChild = tag.lexeme;
    }
    this.previous = tag.lexeme;
    this.afterEndTag = false;
    const bindings = this.context.lexicon.shadowed.length;
    const name = this.name = resolveTag(input, tag, start, this.entities);
    if (depth < this.open.length) {
      const open = this.open[depth];
      open.lexeme = tag.lexeme;
      open.name = name;
      open.start = start;
      open.line = 0;
      open.bindings = bindings;
    } else {
      const limit = this.context.limits.maxDepth;
      if (depth >= limit) input.exceeded(`Elements nest over ${limit} deep`, "maxDepth", start);
      this.open.push({ lexeme: tag.lexeme, name, start, line: 0, bindings });
    }
    this.depth = depth + 1;
    if (input.parent !== null) this.open[depth].line = input.lineAt(start);
    this.#phase = tag.selfClosing ? SELF_CLOSING : CONTENT;
    return Token.StartTag;
  }

  #endTag(): Token {
    const { input, depth } = this;
    if (depth > input.elementDepth) {
      const open = this.open[depth - 1];
      const nameStart = input.at + "</".length;
      const end = nameStart + open.lexeme.length;
      if (
        end < input.source.length && input.bytes[end] === GREATER_THAN &&
        open.lexeme.isAt(input.view, nameStart)
      ) {
        input.at = end + 1;
        return this.#close(open);
      }
    }
    return this.#unusualEndTag();
  }

  #unusualEndTag(): Token {
    const input: Scanner = this.input;
    input.at += "</".length;
    const { text: name } = input.name('a name after "</"');
    if (this.depth <= input.elementDepth) {
      const reason = `End tag "</${name}>" has no start tag`;
      input.fail("tag-mismatch", reason, this.start, { details: { name } });
    }
    const open = this.open[this.depth - 1];
    if (open.lexeme.text !== name) {
      const details = { name, expected: open.lexeme.text, openedAt: this.#lineOf(open) };
      const reason = `End tag "</${name}>" does not match "<${details.expected}>" ` +
        `opened at line ${details.openedAt}`;
      input.fail("tag-mismatch", reason, this.start, { details });
    }
    input.skipSpace();
    input.expect(">", `to end "</${name}>"`);
    return this.#close(open);
  }

  #lineOf(open: OpenElement): number {
    return open.line || this.input.lineAt(open.start);
  }

  #close(open: OpenElement): Token {
    const { lexicon } = this.context;
    if (lexicon.shadowed.length > open.bindings) lexicon.unbind(open.bindings);
    this.name = open.name;
    this.previous = open.lexeme;
    this.afterEndTag = true;
    if (--this.depth === 0 && !this.#fragment) this.#phase = EPILOG;
    return Token.EndTag;
  }

  #text(): Token {
    const { input, start } = this;
    input.flags = 0;
    let at = start;
    try {
      while (input.bytes[at = input.run(at, IN_TEXT)] !== LESS_THAN) {
        const next = this.#passStop(at);
        if (next === at) break;
        at = next;
      }
    } catch (thrown) {
      at = Math.max(at, input.reached);
      if (thrown !== SUSPENDED || this.#retain || at - start < TEXT_PIECE) throw thrown;
    }
    if (at === start) return input.bytes[at] === AMPERSAND ? this.#entity() : this.#endOfText();
    // Whether white space is layout depends on the byte after the "<".
    if (this.#dropsBlanks && input.bytes[at] === LESS_THAN) input.endsAt(at + 1);
    this.valueStart = start;
    this.valueEnd = input.at = at;
    this.valueFlags = input.flags;
    return Token.Text;
  }

  /** Gives the offset after a `]` or a reference that is part of text, or `at` if the text ends. */
  #passStop(at: number): number {
    const { input } = this;
    if (input.bytes[at] === AMPERSAND) return passReference(input, at) ? input.at : at;
    if (input.has("]]>", at)) {
      input.fail("cdata-end-in-text", 'In text "]]>" must be written "]]&gt;"', at);
    }
    return input.endsAt(at) ? at : at + 1;
  }

  #entity(): Token {
    const { input, start, entities } = this;
    const { text } = readReference(input, start) as Lexeme;
    const entity = entities.find(input, text, start);
    const inner = entity && entities.open(input, entity, start);
    this.name = this.context.lexicon.names.intern(null, text);
    if (inner === null) return Token.SkippedEntity;
    inner.elementDepth = this.depth;
    this.input = inner;
    this.start = inner.at;
    return Token.EntityStart;
  }

  #endOfText(): Token {
    const input: Scanner = this.input;
    if (input.isPatch) return this.#endOfPatch();
    if (this.depth > input.elementDepth) {
      const open = this.open[this.depth - 1];
      const details = { name: open.lexeme.text, openedAt: this.#lineOf(open) };
      const reason = `Element "<${details.name}>" opened at line ${details.openedAt} is not closed`;
      input.fail("unclosed-element", reason, input.at, { details });
    }
    if (input.parent === null) return Token.End;
    this.name = this.context.lexicon.names.intern(null, input.entity!.name);
    this.start = input.referenceStart;
    this.input = input.parent;
    return Token.EntityEnd;
  }

  #otherMarkup(): Token {
    const input: Scanner = this.input;
    if (input.take("<?")) {
      this.name = this.context.lexicon.names.intern(null, readInstruction(input, this).text);
      return Token.Instruction;
    }
    if (input.take("<!--")) {
      readComment(input, this);
      return Token.Comment;
    }
    if (!input.take("<![CDATA[")) input.expected('"--" or "[CDATA[" after "<!"', input.at + 2);
    readCdata(input, this);
    return Token.Cdata;
  }
}
