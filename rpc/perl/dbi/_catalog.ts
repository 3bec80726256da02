// What DBI's `table_info` and `type_info_all` tell of a database.

import { guessText, textOf } from "../_values.ts";
import type { DbiDatabase } from "./_database.ts";
import { SQL_VARCHAR, TYPES } from "./_types.ts";
import { fetchedValue } from "./_values.ts";

const TABLE_COLUMNS = ["TABLE_CAT", "TABLE_SCHEM", "TABLE_NAME", "TABLE_TYPE", "REMARKS"];

/** The arguments from `$catalog` to `$table`, which are patterns of LIKE. */
function patternsOf(args: unknown[]): string[] {
  return [0, 1, 2].map((at) => guessText(args[at]) || "%");
}

const SQLITE_TABLES = `SELECT NULL, 'main', name,
  CASE WHEN name LIKE 'sqlite\\_%' ESCAPE '\\' THEN 'SYSTEM TABLE' ELSE upper(type) END, NULL
  FROM sqlite_master WHERE type IN ('table', 'view') AND ? IS NOT NULL
  AND 'main' LIKE ? ESCAPE '\\' AND name LIKE ? ESCAPE '\\' ORDER BY 4, 3`;

const STANDARD_TABLES = `SELECT table_catalog, table_schema, table_name,
  CASE WHEN table_schema IN ('information_schema', 'pg_catalog') THEN 'SYSTEM ' ELSE '' END
  || replace(table_type, 'BASE ', ''), NULL FROM information_schema.tables
  WHERE table_catalog LIKE $1 AND table_schema LIKE $2 AND table_name LIKE $3 ORDER BY 4, 2, 3`;

/** The number of columns, their names and types, and then the rows. */
export async function tableInfo(database: DbiDatabase, args: unknown[]): Promise<unknown[]> {
  const sql = database.product === "SQLite" ? SQLITE_TABLES : STANDARD_TABLES;
  const types = textOf(args[3]).toUpperCase().match(/\w[\w ]*/g)?.map((type) => type.trim());
  const rows = (await database.query(sql, patternsOf(args)))
    .filter((row) => types?.includes(textOf(row[3])) ?? true)
    .map((row) => row.map((value) => fetchedValue(value, database.strings)));
  return [TABLE_COLUMNS.length, TABLE_COLUMNS, TABLE_COLUMNS.map(() => SQL_VARCHAR), ...rows];
}

/** The types that both SQLite and PostgreSQL know by these names, and each one's own for bytes. */
export function typeInfo({ product }: DbiDatabase): unknown[] {
  const foreign = ["TINYINT", "BINARY", "LONGVARBINARY", product === "SQLite" ? "BYTEA" : "BLOB"];
  const rows = TYPES.filter(([, , name]) => !foreign.includes(name)).map(([code, kind, name]) => {
    const mark = kind === "text" || kind === "other" ? "'" : null;
    return [name, code, mark, mark, 1];
  });
  return [
    { TYPE_NAME: 0, DATA_TYPE: 1, LITERAL_PREFIX: 2, LITERAL_SUFFIX: 3, NULLABLE: 4 },
    ...rows,
  ];
}
