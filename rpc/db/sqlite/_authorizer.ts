import type * as Sqlite from "node:sqlite";

/** Gives why SQL may not do something, or null if it may. The arguments are SQLite's authorizer's. */
type Policy = (action: number, first: string | null, second: string | null) => string | null;

/**
 * What keeps SQL within its own database. `isVacuuming` tells whether a VACUUM is running, which
 * attaches a nameless file. This function is sent to threads as text, so it uses nothing outside it.
 */
export function createPolicy({ constants }: typeof Sqlite, isVacuuming: () => boolean): Policy {
  const codes = constants as unknown as Record<string, number>;
  // The others choose files, weaken durability, or act on other connections.
  const pragmasWithValues = new Set([
    ...["table_info", "table_xinfo", "table_list", "index_info", "index_xinfo", "index_list"],
    ...["foreign_key_list", "foreign_key_check", "integrity_check", "quick_check"],
    ...["user_version", "application_id", "optimize", "incremental_vacuum", "wal_checkpoint"],
    ...["foreign_keys", "defer_foreign_keys", "recursive_triggers", "legacy_alter_table"],
    "case_sensitive_like",
  ]);
  return (action, first, second) => {
    if (action === codes.SQLITE_ATTACH && !(first === "" && isVacuuming())) {
      return "ATTACH and VACUUM INTO are not allowed, since they reach other files";
    }
    if (action === codes.SQLITE_FUNCTION && /^(load_extension|fts3_tokenizer)$/i.test(second!)) {
      return `The function ${second} is not allowed`;
    }
    if (action !== codes.SQLITE_PRAGMA) return null;
    const name = first!.toLowerCase();
    if (name === "database_list") return "PRAGMA database_list is not allowed";
    return second === null || pragmasWithValues.has(name) ? null : "This PRAGMA cannot be set";
  };
}
