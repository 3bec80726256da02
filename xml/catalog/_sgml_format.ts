// Reads an SGML catalog (OASIS Technical Resolution 9401).

import { XmlError } from "../../dom/_error.ts";
import { type CatalogFile, type Entry, type Locator, normalize } from "./_entries.ts";

/** How many parameters each keyword takes. */
function arityOf(keyword: string): number {
  if (/^(BASE|CATALOG|OVERRIDE|SGMLDECL|DOCUMENT)$/.test(keyword)) return 1;
  return /^(PUBLIC|SYSTEM|DELEGATE|ENTITY|DOCTYPE|LINKTYPE|NOTATION|DTDDECL)$/.test(keyword)
    ? 2
    : 0;
}

/**
 * Reads the entries that map identifiers. The others, such as DOCTYPE, are for declarations with no
 * system identifier, which XML does not have. Unknown keywords are passed over, as TR 9401 asks.
 */
export function readSgmlCatalog(
  text: string,
  url: string,
  overrides: boolean,
  locate: Locator,
  warn: (warning: XmlError) => void,
): CatalogFile {
  const tokens = [...text.matchAll(/--.*?(?:--|$)|"([^"]*)"|'([^']*)'|([^\s"']+)|["'].*/gs)]
    .filter(([token]) => !token.startsWith("--"));
  const file: CatalogFile = { entries: [], next: [] };
  let base = url;
  const add = (space: Entry["space"], rule: Entry["rule"], [key, target]: string[]): void => {
    const mapping = { key: normalize(space, key), target: locate(target, base) };
    file.entries.push({ space, rule, ...mapping, overrides });
  };
  const complain = ({ 0: keyword, index }: RegExpExecArray, fault: string): void => {
    const line = text.slice(0, index).split("\n").length;
    const init = { code: "invalid-catalog", domain: "catalog", level: "warning" } as const;
    warn(new XmlError(`Catalog entry ${keyword} ${fault}`, { ...init, file: url, line }));
  };
  for (let at = 0; at < tokens.length;) {
    const token = tokens[at++];
    const keyword = token[3]?.toUpperCase() ?? "";
    const count = arityOf(keyword);
    if (keyword === "ENTITY" && tokens[at]?.[0] === "%") at++;
    const values = tokens.slice(at, at += count).map((token) => token[1] ?? token[2] ?? token[3]);
    if (values.filter((value) => value !== undefined).length < count) {
      complain(token, "is cut short");
    } else if (values.some((value) => value.includes("\uFFFD"))) {
      complain(token, "has bytes that are not UTF-8: save the file as UTF-8");
    } else if (keyword === "PUBLIC") add("public", "exact", values);
    else if (keyword === "SYSTEM") add("system", "exact", values);
    else if (keyword === "DELEGATE") add("public", "delegate", values);
    else if (keyword === "CATALOG") file.next.push(locate(values[0], base));
    else if (keyword === "BASE") base = locate(values[0], base);
    else if (keyword === "OVERRIDE") overrides = values[0].toUpperCase() === "YES";
  }
  return file;
}
