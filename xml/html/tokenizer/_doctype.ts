// HTML §13.2.5.53 to §13.2.5.68: the doctype. It ends at the first ">", even one in quotes.

import { asciiLower } from "../../../dom/_html.ts";
import { GREATER_THAN, isQuote, isSpace, skipSpace, spellsAnyCase } from "../_ascii.ts";
import type { ErrorCode } from "../_errors.ts";
import type { Input } from "../_input.ts";
import { type Doctype, Kind, type Token } from "./_token.ts";
import { decode, Syntax } from "./_value.ts";

class DoctypeReader {
  readonly doctype: Doctype = { name: null, publicId: null, systemId: null, forceQuirks: false };
  /** The offset of the ">", or the end of the input. */
  readonly end: number;
  readonly #input: Input;
  #at: number;

  constructor(input: Input, at: number) {
    const end = input.bytes.indexOf(GREATER_THAN, at);
    this.end = end < 0 ? input.length : end;
    this.#input = input;
    this.#at = at;
  }

  read(): void {
    const { bytes, errors } = this.#input;
    const spaced = this.#skipSpace();
    if (this.#atEnd()) return this.#cutShort("missing-doctype-name");
    if (!spaced) errors?.add("missing-whitespace-before-doctype-name", this.#at);
    this.doctype.name = asciiLower(this.#readUntil(isSpace));
    this.#skipSpace();
    if (this.#atEnd()) return this.#cutShort(null);
    const kind = (["public", "system"] as const).find((k) => spellsAnyCase(bytes, this.#at, k));
    if (kind === undefined) return this.#giveUp("invalid-character-sequence-after-doctype-name");
    this.#at += kind.length;
    if (!this.#identifier(kind, `missing-whitespace-after-doctype-${kind}-keyword`)) return;
    if (kind === "public" && skipSpace(bytes, this.#at) < this.end) {
      const unspaced = "missing-whitespace-between-doctype-public-and-system-identifiers";
      if (!this.#identifier("system", unspaced)) return;
    }
    this.#skipSpace();
    if (this.#atEnd()) return this.#cutShort(null);
    errors?.add("unexpected-character-after-doctype-system-identifier", this.#at);
    this.#readUntil(() => false);
  }

  /** Reads a quoted identifier, and tells whether there was a whole one. */
  #identifier(kind: "public" | "system", unspaced: ErrorCode): boolean {
    const spaced = this.#skipSpace();
    const quote = this.#input.bytes[this.#at];
    if (this.#atEnd()) this.#cutShort(`missing-doctype-${kind}-identifier`);
    else if (!isQuote(quote)) this.#giveUp(`missing-quote-before-doctype-${kind}-identifier`);
    else {
      if (!spaced) this.#input.errors?.add(unspaced, this.#at);
      this.#at++;
      this.doctype[`${kind}Id`] = this.#readUntil((byte) => byte === quote);
      if (this.#atEnd()) this.#cutShort(`abrupt-doctype-${kind}-identifier`);
      else this.#at++;
    }
    return !this.doctype.forceQuirks;
  }

  #atEnd(): boolean {
    return this.#at === this.end;
  }

  #skipSpace(): boolean {
    const start = this.#at;
    return (this.#at = skipSpace(this.#input.bytes, start)) > start;
  }

  #readUntil(stops: (byte: number) => boolean): string {
    const start = this.#at;
    while (!this.#atEnd() && !stops(this.#input.bytes[this.#at])) this.#at++;
    return decode(this.#input, start, this.#at, Syntax.Raw);
  }

  /** At the end: `code` is the error if it is a ">". The end of the input is always one. */
  #cutShort(code: ErrorCode | null): void {
    if (this.end === this.#input.length) code = "eof-in-doctype";
    if (code !== null) this.#giveUp(code);
  }

  #giveUp(code: ErrorCode): void {
    this.#input.errors?.add(code, this.#at);
    this.doctype.forceQuirks = true;
    this.#readUntil(() => false);
  }
}

/** Reads a doctype from just after its "<!DOCTYPE". */
export function readDoctype(input: Input, token: Token, at: number): void {
  const reader = new DoctypeReader(input, at);
  reader.read();
  token.kind = Kind.Doctype;
  token.doctype = reader.doctype;
  token.end = Math.min(reader.end + 1, input.length);
}
