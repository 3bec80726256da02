import type * as Sqlite from "node:sqlite";
import type { Column, SqlValue } from "../_connection.ts";
import type { EngineStatement } from "./_engine.ts";

/** A statement that is ready to run. */
export interface Plan {
  readonly statement: Sqlite.StatementSync;
  /** The columns of the statement as it was written. */
  readonly columns: readonly Column[];
  /** The columns of a table that are added once more to a RETURNING clause, in their exact form. */
  readonly added: readonly string[];
}

/** Prepares the statements of one connection. */
export interface Compiler {
  /** Prepares a statement, or throws. */
  compile(statement: EngineStatement): Plan;
  /** The columns that a statement has now. */
  columnsOf(statement: Sqlite.StatementSync): Column[];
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
  db.function(`keep_${prefix}`, (text) => {
    const token = prefix + texts.size;
    texts.set(token, text as string);
    return token;
  });
  // Numbers sort before text, and are passed over with no call of a function.
  const exact = (column: string): string =>
    `CASE WHEN +${column} >= '' AND instr(${column}, char(0)) AND typeof(${column}) = 'text' ` +
    `THEN "keep_${prefix}"(${column}) ELSE ${column} END`;
  const columnsOf = (statement: Sqlite.StatementSync): Column[] =>
    statement.columns().map(({ name, type }) => ({ name, type }));

  function compile({ text, runnable, kind, unionEnd }: EngineStatement): Plan {
    const written = db.prepare(text);
    if (written.sourceSQL.length < text.length) {
      const message = "A call can have only one statement";
      throw Object.assign(new Error(message), { refusal: "BAD_STATEMENT" });
    }
    const columns = columnsOf(written);
    let added: string[] = [];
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
    } else if (kind === "insert" || kind === "change") {
      added = written.columns().flatMap(({ column, table }) =>
        column !== null && text.toLowerCase().includes(table!.toLowerCase()) ? [column] : []
      );
      sql += added.map((name) => `, ${exact(`"${name.replaceAll('"', '""')}"`)}`).join("");
    }
    const statement = sql === text ? written : db.prepare(sql);
    statement.setReadBigInts(true);
    (statement as unknown as { setReturnArrays(on: boolean): void }).setReturnArrays(true);
    return { statement, columns, added };
  }

  function restore(rows: SqlValue[][]): void {
    if (texts.size === 0) return;
    for (const row of rows) row.forEach((value, at) => row[at] = texts.get(value) ?? value);
    texts.clear();
  }

  return { compile, columnsOf, restore };
}
