// What has to be known of a statement's text before SQLite sees it.

import { quote } from "../../_text.ts";
import type { SqlValue, SqlValues } from "../_connection.ts";
import { proxyError } from "../_error.ts";
import {
  type Dialect,
  type Edit,
  endOfMatch,
  endOfNext,
  endOfQuoted,
  rewrite,
  type Token,
  tokensOf,
} from "../_tokens.ts";
import type { EngineStatement, StoredValue } from "./_engine.ts";
import { returningOf } from "./_returning.ts";
import { stopChecks } from "./_stopping.ts";

const PARAMETER = /\?\d*|[:@$][\w$\x80-\uffff]+/y;
const MOST_PARAMETERS = 32_766;

const SQLITE: Dialect = {
  comment(sql, start): number {
    if (sql.startsWith("--", start)) return endOfNext("\n", sql, start);
    return sql.startsWith("/*", start) ? endOfNext("*/", sql, start + 2) : -1;
  },
  special(sql, start): number {
    if (sql[start] === "[") return endOfNext("]", sql, start);
    return "'\"`".includes(sql[start])
      ? endOfQuoted(sql, start)
      : endOfMatch(PARAMETER, sql, start);
  },
};

const KINDS: Readonly<Record<string, EngineStatement["kind"]>> = {
  SELECT: "query",
  VALUES: "query",
  INSERT: "insert",
  REPLACE: "insert",
  UPDATE: "change",
  DELETE: "change",
  CREATE: "schema",
  DROP: "schema",
  ALTER: "schema",
  VACUUM: "vacuum",
};

/** A statement, and the name of each of its parameters that has one. */
export interface Analysis extends EngineStatement {
  readonly names: readonly (string | undefined)[];
}

function kindOf(tokens: readonly Token[]): EngineStatement["kind"] {
  const verb = tokens[0].word !== "WITH"
    ? tokens[0]
    : tokens.find((token, at) =>
      token.depth === 0 && tokens[at - 1]?.text === ")" && Object.hasOwn(KINDS, token.word)
    );
  return KINDS[verb?.word ?? ""] ?? "other";
}

/** Numbers the parameters as SQLite does, but for `$1`, which means what `?1` does. */
function numberParameters(tokens: readonly Token[], names: (string | undefined)[]): Edit[] {
  const numbers = new Map<string, number>();
  return tokens.filter(({ text }) => /^(\?|[:@$].)/.test(text)).map(({ text, start, end }) => {
    const isNumbered = /^[?$]\d+$/.test(text);
    const number = isNumbered ? Number(text.slice(1)) : numbers.get(text) ?? names.length + 1;
    if (number < 1 || number > MOST_PARAMETERS) {
      throw proxyError("BAD_STATEMENT", `Parameters are numbered from 1 to ${MOST_PARAMETERS}`);
    }
    names.length = Math.max(names.length, number);
    if (!isNumbered && text !== "?") {
      numbers.set(text, number);
      names[number - 1] = text;
    }
    return { start, end, text: `?${number} ` };
  });
}

/** The tokens of a query before its ORDER BY and LIMIT, if it is a union. */
function termsOfUnion(tokens: readonly Token[]): readonly Token[] | null {
  const find = (pattern: RegExp): number =>
    tokens.findIndex(({ word, depth }) => depth === 0 && pattern.test(word));
  const [union, end] = [find(/^UNION$/), find(/^(ORDER|LIMIT)$/)];
  return union < 0 ? null : end > union ? tokens.slice(0, end) : tokens;
}

/** Reads one statement. */
export function analyze(sql: string): Analysis {
  const tokens = tokensOf(sql, SQLITE);
  if (tokens.length === 0) throw proxyError("BAD_STATEMENT", "The statement is empty");
  const kind = kindOf(tokens);
  const names: (string | undefined)[] = [];
  let edits = numberParameters(tokens, names);
  // The text of a view or a trigger is stored, and must stay as it was written.
  const runsNow = kind !== "schema" || tokens.slice(1, 3).some(({ word }) => word === "TABLE");
  if (runsNow && kind !== "other") edits = edits.concat(stopChecks(tokens));
  const terms = kind === "query" ? termsOfUnion(tokens) : null;
  const unionEnd = terms &&
    rewrite(sql, terms, edits.filter(({ start }) => start <= terms.at(-1)!.end)).length;
  const [text, runnable] = [rewrite(sql, tokens, []), rewrite(sql, tokens, edits)];
  const returns = (kind === "insert" || kind === "change") && /returning/i.test(text);
  const returning = returns ? returningOf(runnable, tokensOf(runnable, SQLITE)) : null;
  return { kind, names, text, runnable, unionEnd, returning };
}

function storedValue(value: SqlValue, at: number): StoredValue {
  if (typeof value === "boolean") return BigInt(value);
  if (typeof value === "bigint" && BigInt.asIntN(64, value) !== value) {
    throw proxyError("BAD_PARAMETERS", `Parameter ${at + 1} does not fit in 64 bits`);
  }
  if (typeof value !== "number") return value;
  if (Number.isNaN(value)) {
    throw proxyError("BAD_PARAMETERS", `Parameter ${at + 1} is NaN, which SQLite cannot hold`);
  }
  return Number.isSafeInteger(value) && !Object.is(value, -0) ? BigInt(value) : value;
}

function inOrder(names: Analysis["names"], params: Readonly<Record<string, SqlValue>>): SqlValue[] {
  const unused = new Set(Object.keys(params));
  const values = Array.from(names, (name, at) => {
    const key = name && [name, name.slice(1)].find((key) => Object.hasOwn(params, key));
    if (key === undefined) {
      const problem = name ? `${quote(name)} has no value` : `${at + 1} has no name: pass a list`;
      throw proxyError("BAD_PARAMETERS", `Parameter ${problem}`);
    }
    unused.delete(key);
    return params[key];
  });
  const [extra] = unused;
  if (extra === undefined) return values;
  throw proxyError("BAD_PARAMETERS", `The statement has no parameter ${quote(extra)}`);
}

/** The values to bind, by position. SQLite itself would take a missing one for NULL. */
export function valuesFor({ names }: Analysis, params: SqlValues): StoredValue[] {
  const values = Array.isArray(params)
    ? params
    : inOrder(names, params as Record<string, SqlValue>);
  if (values.length === names.length) return values.map(storedValue);
  const message = `The number of parameters must be ${names.length}, not ${values.length}`;
  throw proxyError("BAD_PARAMETERS", message);
}
