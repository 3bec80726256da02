import { debianFile } from "./load.ts";

const PAGES = {
  "python3.11-doc": "library/stdtypes library/re reference/datamodel html/search",
  "postgresql-doc-15": "app-psql functions-info sql-select html/index",
  "sqlite3-doc": "sqlite3/windowfunctions sqlite3/lang_expr sqlite3/fts5 sqlite3/index",
  "git-doc": "git-config user-manual git-log git-rebase",
  "debian-reference-en": "ch01.en ch09.en pr01.en index.en",
};

/** The paths of twenty real pages from five generators, with the largest of each package first. */
export function htmlPages() {
  return Object.entries(PAGES).flatMap(([name, pages]) =>
    pages.split(" ").map((page) => debianFile(name, `/${page}.html`))
  );
}
