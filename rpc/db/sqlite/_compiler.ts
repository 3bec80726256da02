import type * as Sqlite from "node:sqlite";
import type { Column, SqlValue } from "../_connection.ts";
import type { EngineStatement } from "./_engine.ts";
import type { Returning } from "./_returning.ts";

/** A statement that is ready to run. */
export interface Plan {
  readonly statement: Sqlite.StatementSync;
  /** The columns of the statement as it was written. */
  readonly columns: readonly Column[];
}

/** Prepares the statements of one connection. */
export interface Compiler {
  /** Prepares a statement, or throws. */
  compile(statement: EngineStatement): Plan;
  /** The name of the function through which a plan passes its values. */
  readonly keeper: string;
  /** Puts the whole texts into the rows that have been read since the last call. */
  restore(rows: SqlValue[][]): void;
}

/**
 * Deno's `node:sqlite` cuts a result's text at its first NUL, but passes all of it to a function. So
 * such text is handed to one, and a token stands for it in the row. This function is sent to threads
 * as text, so it uses nothing outside it.
 */
export function createCompiler(db: Sqlite.DatabaseSync): Compiler {
  const prefix = crypto.randomUUID();
  const texts = new Map<SqlValue, string>();
  const keeper = `keep_${prefix}`;
  db.function(keeper, { useBigIntArguments: true }, (value) => {
    if (typeof value !== "string" || !value.includes("\0")) return value;
    const token = prefix + texts.size;
    texts.set(token, value);
    return token;
  });
  // Numbers sort before text, and are passed over with no call of a function.
  const exact = (column: string): string =>
    `CASE WHEN +${column} >= '' AND instr(${column}, char(0)) AND typeof(${column}) = 'text' ` +
    `THEN "${keeper}"(${column}) ELSE ${column} END`;

  /** A write cannot be a subquery, so its terms go to the function one by one. */
  function exactReturning({ head, terms }: Returning, columns: readonly Column[]): string {
    const stars = terms.filter(({ text }) => text === "*").length;
    const starWidth = (columns.length - terms.length) / stars + 1;
    const values: string[] = [];
    for (const { text, alias } of terms) {
      if (text === "*") {
        const table = columns.slice(values.length, values.length + starWidth);
        values.push(...table.map(({ name }) => `"${name.replaceAll('"', '""')}"`));
      } else values.push(alias?.name === columns[values.length].name ? alias.of : text);
    }
    return `${head} ${values.map((value) => `"${keeper}"(${value})`)}`;
  }

  function compile({ text, runnable, kind, unionEnd, returning }: EngineStatement): Plan {
    const written = db.prepare(text);
    if (written.sourceSQL.length < text.length) {
      const message = "A call can have only one statement";
      throw Object.assign(new Error(message), { refusal: "BAD_STATEMENT" });
    }
    const columns = written.columns().map(({ name, type }) => ({ name, type }));
    let sql = runnable;
    if (kind === "query") {
      if (unionEnd !== null) {
        // As a subquery, a union would make its integers floats if its first term is REAL. An empty
        // term of unknown types takes that affinity away.
        const term = ` UNION ALL SELECT ${columns.map(() => "random()")} WHERE 0`;
        sql = sql.slice(0, unionEnd) + term + sql.slice(unionEnd);
      }
      // OFFSET keeps the query from being merged into the outer one, which would repeat its work.
      const names = columns.map((_, at) => `c${at}`);
      sql = `WITH "${prefix}"(${names}) AS (SELECT * FROM (${sql}) LIMIT -1 OFFSET 0) ` +
        `SELECT ${names.map(exact)} FROM "${prefix}"`;
    } else if (returning !== null) sql = exactReturning(returning, columns);
    const statement = sql === text ? written : db.prepare(sql);
    statement.setReadBigInts(true);
    (statement as unknown as { setReturnArrays(on: boolean): void }).setReturnArrays(true);
    return { statement, columns };
  }

  function restore(rows: SqlValue[][]): void {
    if (texts.size === 0) return;
    for (const row of rows) row.forEach((value, at) => row[at] = texts.get(value) ?? value);
    texts.clear();
  }

  return { compile, keeper, restore };
}
