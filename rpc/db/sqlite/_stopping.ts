// `node:sqlite` cannot interrupt a statement. So what can make one far slower than a scan, recursion
// and joins, gets a condition that changes no result and fails once the statement is to stop.

import type { Edit, Token } from "../_tokens.ts";

/** True, unless `abs` overflows since it is time to stop. It asks about once in `rows`, a power of 2. */
const goOn = (rows: number): string =>
  `(random() & ${rows - 1} OR abs(-9223372036854775807 - tagwire_stop()))`;

/** What is known of an open parenthesis that holds a common table expression. */
interface TableExpression {
  readonly name: Token;
  operator: string;
  clause: string;
  isRecursive: boolean;
}

const bare = ({ word }: Token): string => word.replace(/^["`[]|["`\]]$/g, "");

/** Gives each recursive table one more term, which has no rows. */
function guardRecursion(tokens: readonly Token[]): Edit[] {
  const edits: Edit[] = [];
  const open: (TableExpression | null)[] = [];
  // At each depth: the token before the last parenthesis, and the name before the last `AS`.
  const owners: Token[] = [];
  const names: Token[] = [];
  tokens.forEach((token, at) => {
    const { word, depth, start } = token;
    const before = tokens[at - 1];
    const table = open.at(-1);
    if (word === "AS") names[depth] = before?.text === ")" ? owners[depth] : before;
    if (word === "(") {
      owners[depth] = before;
      const name = /^(AS|MATERIALIZED)$/.test(before?.word) ? names[depth] : undefined;
      open.push(name ? { name, operator: "", clause: "", isRecursive: false } : null);
    } else if (table && word === "UNION") {
      table.operator = tokens[at + 1]?.word === "ALL" ? "UNION ALL" : "UNION";
    } else if (table && /^(SELECT|FROM|WHERE)$/.test(word)) table.clause = word;
    else if (table?.operator && table.clause === "FROM" && bare(token) === bare(table.name)) {
      table.isRecursive ||= /^(FROM|JOIN|,)$/.test(before.word);
    } else if (table?.isRecursive && /^(ORDER|LIMIT|\))$/.test(word)) {
      const text = ` ${table.operator} SELECT * FROM ${table.name.text} WHERE NOT ${goOn(256)} `;
      edits.push({ start, end: start, text });
      table.isRecursive = false;
    }
    if (word === ")") open.pop();
  });
  return edits;
}

const AFTER_FROM = /^(WHERE|GROUP|HAVING|ORDER|LIMIT|UNION|EXCEPT|INTERSECT|RETURNING|;|\))$/;

function endsFrom(tokens: readonly Token[], at: number): boolean {
  const { word } = tokens[at];
  if (word === "WINDOW") return tokens[at + 2]?.word === "AS";
  return AFTER_FROM.test(word) || (word === "ON" && tokens[at + 1]?.word === "CONFLICT");
}

/** Adds to the WHERE of each join, which SQLite then tests for each row of the outermost table. */
function guardJoins(tokens: readonly Token[]): Edit[] {
  const edits: Edit[] = [];
  // For each open parenthesis and the statement: how many tables its FROM has had, or 0 outside one.
  const tables = [0];
  for (let at = 1; at <= tokens.length && tables.length > 0; at++) {
    const word = tokens[at]?.word;
    const last = tables.length - 1;
    if (word === undefined || endsFrom(tokens, at)) {
      const { end } = tokens[word === "WHERE" ? at : at - 1];
      const text = word === "WHERE" ? ` ${goOn(4)} AND ` : ` WHERE ${goOn(4)} `;
      if (tables[last] > 1) edits.push({ start: end, end, text });
      tables[last] = 0;
    } else if (word === "FROM" && tokens[at - 1].word !== "DISTINCT") tables[last] = 1;
    else if (tables[last] > 0 && (word === "JOIN" || word === ",")) tables[last]++;
    if (word === "(") tables.push(0);
    else if (word === ")") tables.pop();
  }
  return edits;
}

/** The edits that let a statement be stopped. */
export function stopChecks(tokens: readonly Token[]): Edit[] {
  return guardJoins(tokens).concat(guardRecursion(tokens));
}
