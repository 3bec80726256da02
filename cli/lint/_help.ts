import { type Flag, FLAGS } from "./_flags.ts";

const INTRODUCTION = `Usage: xmllint [FLAG...] FILE...    (or: tagwire lint)
Checks XML or HTML, and validates, queries or rewrites it.
A FILE may be gzip, a URL, or - for standard input. Flags take one dash or two.`;

const ENDING = `Examples:
  xmllint --noout --schema invoice.xsd *.xml
  xmllint --write feed.xml
  xmllint --ns a=http://www.w3.org/2005/Atom --xpath '//a:title/text()' feed.xml
  xmllint --html --css 'nav a[href]' page.html

Exit codes: 1 bad input or usage, 2 bad DTD, 3 and 4 invalid, 5 bad schema,
  6 cannot write, 7 bad pattern, 9 over --maxmem, 10 bad query, 11 no match.
Deno's permissions: -R to read, -W to write, -E for variables, -N for URLs.`;

const USAGE_WIDTH = 20;
const COLUMN_WIDTH = 49;

function describe([usage, help]: Flag): string {
  return `--${usage}`.padEnd(USAGE_WIDTH) + help;
}

function inColumns(flags: readonly Flag[], columns: number): string[] {
  const height = Math.ceil(flags.length / columns);
  return flags.slice(0, height).map((flag, index) => {
    const beside = flags[index + height];
    return ` ${beside ? describe(flag).padEnd(COLUMN_WIDTH) + describe(beside) : describe(flag)}`;
  });
}

/** The text of `--help`, for a screen of some width. */
export function helpText(width: number): string {
  const columns = width >= 2 * COLUMN_WIDTH ? 2 : 1;
  const groups = Object.entries(FLAGS)
    .flatMap(([heading, flags]) => [`${heading}:`, ...inColumns(flags, columns)]);
  return [INTRODUCTION, groups.join("\n"), ENDING].join("\n\n");
}

/** How many characters must be added, dropped, changed or swapped. */
function distance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = rows[i] = [i];
    for (let j = 1; j <= b.length; j++) {
      const changed = rows[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]);
      const swaps = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const swapped = swaps ? rows[i - 2][j - 2] + 1 : Infinity;
      row[j] = Math.min(changed, swapped, rows[i - 1][j] + 1, row[j - 1] + 1);
    }
  }
  return rows[a.length][b.length];
}

/** The one of some names that was likely meant, if any is near. */
export function nearest(written: string, names: readonly string[]): string | undefined {
  const plain = (name: string): string => name.toLowerCase().replace(/[-_]/g, "").slice(0, 40);
  const word = plain(written);
  const costs = names.map(plain).map((name) => {
    const extended = word.length > 2 && (name.startsWith(word) || word.startsWith(name));
    return Math.min(distance(word, name), extended ? 1.5 : Infinity);
  });
  const least = Math.min(...costs);
  return least <= Math.min(2, word.length / 2) ? names[costs.indexOf(least)] : undefined;
}

/** What to add to the message about a flag that does not exist. */
export function adviceOn(flag: string): string {
  if (flag === "schematron") return ": Schematron is not supported";
  const meant = nearest(flag, Object.values(FLAGS).flat().map(([usage]) => usage.split(" ")[0]));
  return meant === undefined ? "" : `: did you mean --${meant}?`;
}
