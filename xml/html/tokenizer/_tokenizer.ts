// HTML §13.2.5: tokenization. The whole input is at hand, so each of the standard's groups of
// states is a function that reads one token.

import { STORED } from "../../../dom/_rows.ts";
import {
  AMPERSAND,
  BANG,
  GREATER_THAN,
  isLetter,
  LESS_THAN,
  QUESTION_MARK,
  RIGHT_BRACKET,
  SLASH,
  spells,
  spellsAnyCase,
} from "../_ascii.ts";
import type { Input } from "../_input.ts";
import { readBogusComment, readComment } from "./_comment.ts";
import { readDoctype } from "./_doctype.ts";
import { rawTextEnd, scriptEnd } from "./_raw_text.ts";
import { readTag } from "./_tag.ts";
import { Kind, Token } from "./_token.ts";
import { flagsAt, Syntax } from "./_value.ts";

/** The states that the tokenizer can be in between tokens. */
export const State = { Data: 0, Rcdata: 1, RawText: 2, Script: 3, PlainText: 4, Cdata: 5 } as const;
export type State = typeof State[keyof typeof State];

/** Splits an input into tokens. */
export class Tokenizer {
  readonly token: Token;
  /** Tree construction sets this, and it goes back to `Data` after one run of text. */
  state: State = State.Data;
  /** The name of the end tag that ends raw text. */
  endTagName = "";
  /** Whether the adjusted current node is in SVG or MathML, where CDATA sections exist. */
  inForeignContent = false;
  readonly #input: Input;

  constructor(input: Input) {
    this.#input = input;
    this.token = new Token(input);
  }

  /** Reads the next token into `token`. */
  next(): void {
    const { token } = this;
    do {
      token.start = token.end;
      if (this.state === State.Data) this.#data(token.start);
      else this.#rawText(token.start);
    } while (token.kind === Kind.Text && token.value.isEmpty);
  }

  #data(start: number): void {
    const { token } = this;
    const { bytes, length } = this.#input;
    let flags = 0;
    let at = start;
    for (; at < length; at++) {
      const byte = bytes[at];
      if (byte > LESS_THAN) continue;
      if (byte <= AMPERSAND) flags |= flagsAt(bytes, at, Syntax.Data);
      else if (byte === LESS_THAN) {
        if (isLetter(bytes[at + 1]) || this.#opensMarkup(at)) break;
        flags |= STORED;
      }
    }
    if (at > start) {
      token.kind = Kind.Text;
      token.value.set(start, token.end = at, flags, Syntax.Data);
    } else if (at < length) this.#markup(at + 1);
    else token.kind = Kind.End;
  }

  /** Whether a "<" with no letter after it starts a token. If not, it is an error. */
  #opensMarkup(at: number): boolean {
    const { bytes, length, errors } = this.#input;
    const next = bytes[++at];
    if (next === BANG || next === QUESTION_MARK) return true;
    if (next === SLASH && ++at < length && bytes[at] !== GREATER_THAN) return true;
    if (at === length) errors?.add("eof-before-tag-name", at);
    else if (next === SLASH) errors?.add("missing-end-tag-name", at);
    else errors?.add("invalid-first-character-of-tag-name", at);
    return false;
  }

  /** Reads what follows a "<". */
  #markup(at: number): void {
    const input = this.#input;
    const byte = input.bytes[at];
    if (isLetter(byte)) readTag(input, this.token, Kind.StartTag, at);
    else if (byte === BANG) this.#declaration(at + 1);
    else if (byte === QUESTION_MARK) {
      input.errors?.add("unexpected-question-mark-instead-of-tag-name", at);
      readBogusComment(input, this.token, at);
    } else if (isLetter(input.bytes[at + 1])) readTag(input, this.token, Kind.EndTag, at + 1);
    else {
      input.errors?.add("invalid-first-character-of-tag-name", at + 1);
      readBogusComment(input, this.token, at + 1);
    }
  }

  /** Reads what follows a "<!". */
  #declaration(at: number): void {
    const input = this.#input;
    const { bytes, errors } = input;
    if (spells(bytes, at, "--")) return readComment(input, this.token, at + "--".length);
    if (spellsAnyCase(bytes, at, "doctype")) {
      return readDoctype(input, this.token, at + "doctype".length);
    }
    if (!spells(bytes, at, "[CDATA[")) errors?.add("incorrectly-opened-comment", at);
    else if (this.inForeignContent) return this.#cdata(at + "[CDATA[".length);
    else errors?.add("cdata-in-html-content", at + "[CDATA".length);
    readBogusComment(input, this.token, at);
  }

  #cdata(start: number): void {
    const { token } = this;
    const { bytes, length, errors } = this.#input;
    let end = bytes.indexOf(RIGHT_BRACKET, start);
    while (end >= 0 && !spells(bytes, end, "]]>")) end = bytes.indexOf(RIGHT_BRACKET, end + 1);
    if (end < 0) errors?.add("eof-in-cdata", length);
    token.kind = Kind.Text;
    token.value.read(start, end < 0 ? length : end, Syntax.Cdata);
    token.end = Math.min(token.value.end + "]]>".length, length);
  }

  #rawText(start: number): void {
    const { token, state, endTagName } = this;
    const input = this.#input;
    this.state = State.Data;
    if (state === State.Cdata) return this.#cdata(start);
    if (state === State.PlainText) token.end = input.length;
    else token.end = (state === State.Script ? scriptEnd : rawTextEnd)(input, start, endTagName);
    token.kind = Kind.Text;
    token.value.read(start, token.end, state === State.Rcdata ? Syntax.Rcdata : Syntax.Raw);
  }
}
