// What has to be known of a statement's text before PostgreSQL sees it.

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

const LINE_COMMENT = /--[^\n\r]*/y;
const DOLLAR_QUOTE = /\$([a-z_\x80-\uffff][\w\x80-\uffff]*)?\$/iy;
const PARAMETER = /\$\d+/y;

function endOfNested(sql: string, start: number): number {
  let at = start;
  for (let depth = 0; at === start || (depth > 0 && at < sql.length);) {
    const step = sql.startsWith("/*", at) ? 1 : sql.startsWith("*/", at) ? -1 : 0;
    depth += step;
    at += step === 0 ? 1 : 2;
  }
  return at;
}

function endOfEscaped(sql: string, start: number): number {
  for (let at = start + 2; at < sql.length; at++) {
    if (sql[at] === "\\" || sql.startsWith("''", at)) at++;
    else if (sql[at] === "'") return at + 1;
  }
  return sql.length;
}

const POSTGRES: Dialect = {
  comment: (sql, start) =>
    sql.startsWith("/*", start) ? endOfNested(sql, start) : endOfMatch(LINE_COMMENT, sql, start),
  special(sql, start): number {
    if (sql[start] === "'" || sql[start] === '"') return endOfQuoted(sql, start);
    if (sql[start + 1] === "'" && /e/i.test(sql[start])) return endOfEscaped(sql, start);
    const end = endOfMatch(DOLLAR_QUOTE, sql, start);
    return end < 0 ? endOfMatch(PARAMETER, sql, start) : endOfNext(sql.slice(start, end), sql, end);
  },
};

/** What a value can follow, so that a `?` after it is a parameter and not an operator of jsonb. */
const BEFORE_VALUE = new RegExp(
  "^([-+*/%^=<>~|&,([:]|SELECT|DISTINCT|WHERE|HAVING|ON|AND|OR|NOT|CASE|WHEN|THEN|ELSE|BETWEEN|" +
    "I?LIKE|TO|ESCAPE|BY|LIMIT|OFFSET|FIRST|NEXT|FROM|FOR|IN|ZONE|RETURNING)$",
);

/** DBI's clients write parameters as `?`. */
function numberParameters(tokens: readonly Token[]): Edit[] {
  if (tokens.some(({ text }) => /^\$\d/.test(text))) return [];
  const edits: Edit[] = [];
  let wantsValue = false;
  for (const { word, start, end } of tokens) {
    if (word === "?" && wantsValue) edits.push({ start, end, text: ` $${edits.length + 1} ` });
    wantsValue = word === "?" ? !wantsValue : BEFORE_VALUE.test(word);
  }
  return edits;
}

const QUERIES = /^(SELECT|VALUES|TABLE|WITH)$/;
/** A query with one of these writes or locks, so no cursor that outlives a transaction can run it. */
const WRITES = /^(INSERT|UPDATE|DELETE|MERGE|INTO|SHARE)$/;
const CONTROL = /^(BEGIN|START|COMMIT|END|ROLLBACK|ABORT|SAVEPOINT|RELEASE)$/;

/**
 * The built-in functions that a read-only transaction does not stop: they change settings, run SQL
 * from a string, write large objects or end others' work. `U&` would spell their names with escapes.
 */
const LOOPHOLES = new RegExp(
  "set_config|query_to_xml|\\bts_(stat|rewrite)\\b|dblink|\\blo_(creat|from|put|unlink|trunc|open|" +
    'import|export)|pg_(terminate|cancel)_backend|pg_notify|pg_logical_emit|pg_advisory|\\bu&"',
  "i",
);

/** A statement as it is sent. */
export interface Analysis {
  readonly text: string;
  /** A query can be read by a cursor, and `control` begins or ends a transaction or a savepoint. */
  readonly kind: "query" | "control" | "other";
  readonly commits: boolean;
}

/** Reads one statement, and refuses what the server would not refuse by itself. */
export function analyze(sql: string, readOnly: boolean): Analysis {
  const tokens = tokensOf(sql, POSTGRES);
  const verb = tokens.find(({ text }) => text !== "(")?.word;
  if (verb === undefined) throw proxyError("BAD_STATEMENT", "The statement is empty");
  if (verb === "COPY" || verb === "LOAD") throw proxyError("NOT_ALLOWED", `${verb} is not allowed`);
  const has = (pattern: RegExp): boolean => tokens.some(({ word }) => pattern.test(word));
  const isQuery = QUERIES.test(verb) && !has(WRITES);
  const kind = isQuery ? "query" : CONTROL.test(verb) ? "control" : "other";
  if (readOnly) {
    const reads = kind === "control"
      ? !has(/^(WRITE|PREPARED)$/)
      : QUERIES.test(verb) || verb === "SHOW" || (verb === "EXPLAIN" && !has(/^(CREATE|INTO)$/));
    const culprit = reads ? LOOPHOLES.exec(sql)?.[0] : `This ${verb.slice(0, 20)}`;
    if (culprit) throw proxyError("READ_ONLY", `${culprit} is not allowed with read-only access`);
  }
  const text = rewrite(sql, tokens, numberParameters(tokens));
  return { text, kind, commits: verb === "COMMIT" || verb === "END" };
}
