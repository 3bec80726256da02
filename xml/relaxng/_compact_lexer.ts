// The tokens of the compact syntax (RELAX NG Compact Syntax, appendix A.2).

import { describeChar, isChar, NCNAME_PATTERN } from "../../dom/_chars.ts";
import type { Place } from "../../dom/_error.ts";
import { Source } from "../../dom/_source.ts";
import { quote } from "../validation/_checker.ts";
import { schemaError, type SchemaFile, startsWithMark } from "./_syntax.ts";

export interface Token {
  /** A "quoted" name has a backslash, a "prefixed" one a prefix, and a "wildcard" is `prefix:*`. */
  readonly kind:
    | "name"
    | "quoted"
    | "prefixed"
    | "wildcard"
    | "literal"
    | "documentation"
    | "sign"
    | "end";
  /** The name, the prefix of a wildcard, the value of a literal or the sign. */
  readonly text: string;
  readonly at: number;
}

// An escaped line end ends no literal, so until one is read it is a character that XML forbids.
const ESCAPED_LINE_FEED = "\x01";
const ESCAPED_RETURN = "\x02";

/** Reads a text token by token, with any look-ahead. */
export class Lexer implements SchemaFile {
  /** The index of the next token. Setting it back reads tokens again. */
  index = 0;
  readonly #tokens: Token[] = [];
  readonly #url: string | null;
  readonly #written: string;
  /** Where each escape ends once replaced, and by how much the text has shrunk up to there. */
  readonly #shifts: { end: number; shrunk: number }[] = [];

  constructor(text: string, url: string | null) {
    this.#url = url;
    this.#written = text.replace(/\r\n?/g, "\n");
    const bad = this.#written.search(/[^\t\n -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u);
    if (bad >= 0) {
      this.fail(`Character ${describeChar(this.#written.charCodeAt(bad))} is not allowed`, bad);
    }
    this.#scan(this.#replaceEscapes());
  }

  locate(at: number): Place {
    const offset = at + (this.#shifts.findLast(({ end }) => end <= at)?.shrunk ?? 0);
    return placeInText(this.#written, offset, this.#url);
  }

  fail(reason: string, at: number = this.peek().at): never {
    throw schemaError({ file: this, at }, "schema-syntax", reason);
  }

  /** Refuses the next token. */
  unexpected(expected: string): never {
    const { kind, text } = this.peek();
    let found = quote(kind === "wildcard" ? `${text}:*` : text);
    if (kind === "end") found = "the end of the schema";
    else if (kind === "literal") found = `the string ${found}`;
    else if (kind === "documentation") found = 'a "##" comment, which must come before its subject';
    this.fail(`Expected ${expected} but found ${found}`);
  }

  peek(ahead = 0): Token {
    return this.#tokens[Math.min(this.index + ahead, this.#tokens.length - 1)];
  }

  next(): Token {
    const token = this.peek();
    this.index++;
    return token;
  }

  /** Whether a sign or keyword is ahead. */
  sees(text: string, ahead = 0): boolean {
    const token = this.peek(ahead);
    return token.text === text && (token.kind === "sign" || token.kind === "name");
  }

  /** Passes a sign or keyword if it is next. */
  accept(text: string): boolean {
    if (!this.sees(text)) return false;
    this.index++;
    return true;
  }

  expect(text: string): void {
    if (!this.accept(text)) this.unexpected(`"${text}"`);
  }

  /** Reads strings joined by "~". */
  literal(): string {
    let text = "";
    do {
      if (this.peek().kind !== "literal") this.unexpected("a string in quotes");
      text += this.next().text;
    } while (this.accept("~"));
    return text;
  }

  /** Reads a name without a prefix, which may be a keyword. */
  name(): string {
    const { kind } = this.peek();
    return kind === "name" || kind === "quoted" ? this.next().text : this.unexpected("a name");
  }

  #replaceEscapes(): string {
    let shrunk = 0;
    const replace = (escape: string, digits: string | undefined, offset: number): string => {
      const at = offset - shrunk;
      if (digits === undefined) this.fail('An escape needs hexadecimal digits and then "}"', at);
      const code = parseInt(digits, 16);
      if (!isChar(code, false)) this.fail(`Escape ${escape} is not a character of XML`, at);
      const char = String.fromCodePoint(code);
      shrunk += escape.length - char.length;
      this.#shifts.push({ end: at + char.length, shrunk });
      return char === "\n" ? ESCAPED_LINE_FEED : char === "\r" ? ESCAPED_RETURN : char;
    };
    return this.#written.replace(/\\x+\{(?:([0-9a-fA-F]+)\})?/g, replace);
  }

  #scan(text: string): void {
    const token = new RegExp(
      `[ \\t\\n${ESCAPED_LINE_FEED}]*(?:(#[^\\n${ESCAPED_LINE_FEED}]*)|([|&]=|>>|[-=,&|?*+~(){}[\\]])|` +
        `(\\\\?${NCNAME_PATTERN}(?::(?:\\*|${NCNAME_PATTERN}))?)|([^]|$))`,
      "uy",
    );
    for (;;) {
      const { 1: comment, 2: sign, 3: name, 4: other } = token.exec(text)!;
      const at = token.lastIndex - (comment ?? sign ?? name ?? other).length;
      if (sign !== undefined) this.#tokens.push({ kind: "sign", text: sign, at });
      else if (name !== undefined) this.#tokens.push(this.#nameToken(name, at));
      else if (comment !== undefined) {
        if (comment[1] === "#") this.#tokens.push({ kind: "documentation", text: comment, at });
      } else if (other === '"' || other === "'") token.lastIndex = this.#scanLiteral(text, at);
      else if (other === "") return void this.#tokens.push({ kind: "end", text: "", at });
      else {
        const char = restoreLineEnds(other);
        const shown = /[!-~]/.test(char) ? quote(char) : describeChar(char.codePointAt(0)!);
        this.fail(`Character ${shown} is not allowed here`, at);
      }
    }
  }

  #nameToken(written: string, at: number): Token {
    const quoted = written[0] === "\\";
    const text = quoted ? written.slice(1) : written;
    const colon = text.indexOf(":");
    if (startsWithMark(text) || (colon >= 0 && (quoted || startsWithMark(text.slice(colon + 1))))) {
      this.fail(`${quote(written)} is not a name`, at);
    }
    if (colon < 0) return { kind: quoted ? "quoted" : "name", text, at };
    if (text.endsWith("*")) return { kind: "wildcard", text: text.slice(0, colon), at };
    return { kind: "prefixed", text, at };
  }

  /** Adds the literal that starts at an offset, and gives its end. */
  #scanLiteral(text: string, at: number): number {
    const triple = text[at].repeat(3);
    const delimiter = text.startsWith(triple, at) ? triple : text[at];
    const end = text.indexOf(delimiter, at + delimiter.length);
    const value = text.slice(at + delimiter.length, end);
    if (end < 0) this.fail("The string has no closing quote", at);
    if (delimiter !== triple && value.includes("\n")) {
      this.fail("The string does not end on its line: close it, or use three quotes", at);
    }
    this.#tokens.push({ kind: "literal", text: restoreLineEnds(value), at });
    return end + delimiter.length;
  }
}

function restoreLineEnds(text: string): string {
  return text.replaceAll(ESCAPED_LINE_FEED, "\n").replaceAll(ESCAPED_RETURN, "\r");
}

/** What an error says of an index into a text. */
export function placeInText(text: string, index: number, url: string | null): Place {
  const encoder = new TextEncoder();
  const bytes = encoder.encode(text);
  return new Source(bytes, bytes.length, url).place(encoder.encode(text.slice(0, index)).length);
}
