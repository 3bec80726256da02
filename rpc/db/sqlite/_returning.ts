// Takes a RETURNING clause apart, so that each of its values can be passed through a function.

import { rewrite, type Token } from "../_tokens.ts";

/** One item of the clause. */
export interface ReturningTerm {
  readonly text: string;
  /** If it ends in what may be an alias: that name, and the expression before it. */
  readonly alias: { readonly name: string; readonly of: string } | null;
}

/** A statement as the text up to its first term, and the terms. */
export interface Returning {
  readonly head: string;
  readonly terms: readonly ReturningTerm[];
}

/** The name that a token spells, or null if it is punctuation or a number. */
function nameOf({ text }: Token): string | null {
  const [mark] = text;
  if (mark === "[") return text.slice(1, -1);
  if ("'\"`".includes(mark)) return text.slice(1, -1).replaceAll(mark + mark, mark);
  return /[a-z_\x80-\uffff]/i.test(mark) ? text : null;
}

function termOf(sql: string, tokens: readonly Token[]): ReturningTerm {
  const text = rewrite(sql, tokens, []);
  const name = nameOf(tokens.at(-1)!);
  const before = tokens.slice(0, tokens.at(-2)?.word === "AS" ? -2 : -1);
  if (name === null || before.length === 0 || tokens.at(-2)!.text === ".") {
    return { text, alias: null };
  }
  return { text, alias: { name, of: rewrite(sql, before, []) } };
}

/** The clause of a statement, or null if it has none, or one that SQLite will refuse. */
export function returningOf(sql: string, tokens: readonly Token[]): Returning | null {
  const at = tokens.findIndex(({ word, depth }) => depth === 0 && word === "RETURNING");
  if (at < 0) return null;
  const groups: Token[][] = [[]];
  for (const token of tokens.slice(at + 1)) {
    if (token.depth === 0 && token.text === ",") groups.push([]);
    else groups.at(-1)!.push(token);
  }
  if (groups.some((group) => group.length === 0)) return null;
  return { head: sql.slice(0, tokens[at].end), terms: groups.map((group) => termOf(sql, group)) };
}
