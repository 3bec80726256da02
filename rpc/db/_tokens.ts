// Splits SQL into words, so that nothing in a string, a quoted name or a comment is taken for one.

/** A piece of SQL other than white space or a comment. */
export interface Token {
  /** As it is written. */
  readonly text: string;
  /** The text in upper case, which is how a keyword is compared. */
  readonly word: string;
  readonly start: number;
  readonly end: number;
  /** How many parentheses are open around it. A parenthesis is outside itself. */
  readonly depth: number;
}

/** Gives where a token that starts at a place ends, or -1 if it is not of this kind. */
export type Scanner = (sql: string, start: number) => number;

/** How one database spells what the databases do not agree on. */
export interface Dialect {
  readonly comment: Scanner;
  /** Quoted text and parameters. */
  readonly special: Scanner;
}

/** Where a sticky pattern's match at a place ends, or -1. */
export function endOfMatch(pattern: RegExp, sql: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(sql) ? pattern.lastIndex : -1;
}

/** Where the next `closer` ends, or the text if there is none. */
export function endOfNext(closer: string, sql: string, from: number): number {
  const at = sql.indexOf(closer, from);
  return at < 0 ? sql.length : at + closer.length;
}

/** Where quoted text ends, in which a doubled quote stands for itself. */
export function endOfQuoted(sql: string, start: number): number {
  let end = start;
  while (sql[end] === sql[start]) end = endOfNext(sql[start], sql, end + 1);
  return end;
}

const SPACE = /[ \t\n\r\f]+/y;
const WORD = /\d+|[a-z_\x80-\uffff][\w$\x80-\uffff]*/iy;

/** The tokens of a statement, without the semicolons at its ends. */
export function tokensOf(sql: string, dialect: Dialect): Token[] {
  const tokens: Token[] = [];
  for (let start = 0, end = 0, depth = 0; start < sql.length; start = end) {
    end = Math.max(endOfMatch(SPACE, sql, start), dialect.comment(sql, start));
    if (end >= 0) continue;
    end = dialect.special(sql, start);
    if (end < 0) end = Math.max(endOfMatch(WORD, sql, start), start + 1);
    const text = sql.slice(start, end);
    if (text === ";" && tokens.length === 0) continue;
    if (text === ")") depth--;
    tokens.push({ text, word: text.toUpperCase(), start, end, depth });
    if (text === "(") depth++;
  }
  while (tokens.at(-1)?.text === ";") tokens.pop();
  return tokens;
}

/** Text to put in place of a span, which may be empty. */
export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** A statement from its first token to its last, with edits that do not overlap. */
export function rewrite(sql: string, tokens: readonly Token[], edits: readonly Edit[]): string {
  let result = "";
  let at = tokens[0].start;
  for (const { start, end, text } of edits.toSorted((a, b) => a.start - b.start)) {
    result += sql.slice(at, start) + text;
    at = end;
  }
  return result + sql.slice(at, tokens.at(-1)!.end);
}
