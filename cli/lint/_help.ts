import { type Flag, FLAGS } from "./_flags.ts";

const INTRODUCTION = `Usage: xmllint [FLAG...] FILE...
       tagwire lint [FLAG...] FILE...

Checks that XML is well-formed, and writes it back or queries it.
A FILE may be gzip, a URL, or - for standard input. Flags take one dash or two.`;

const ENDING = `Examples:
  xmllint --noout *.xml
  xmllint --format --output tidy.xml feed.xml.gz
  xmllint --ns a=http://www.w3.org/2005/Atom --xpath '//a:title/text()' feed.xml

Exit codes: 0 success, 1 bad input or usage, 6 cannot write, 10 bad XPath, 11 no match.
Deno's permissions: -R to read, -W for --output, -E for XMLLINT_INDENT, -N for a URL.`;

function describe({ name, alias, value, help }: Flag): string {
  const usage = `${alias ? `-${alias}, ` : ""}--${name} ${value ?? ""}`;
  return `  ${usage.padEnd(21)}${help}`;
}

/** The text of `--help`. */
export function helpText(): string {
  const groups = Object.entries(FLAGS)
    .map(([heading, flags]) => [`${heading}:`, ...flags.map(describe)].join("\n"));
  return [INTRODUCTION, ...groups, ENDING].join("\n\n");
}
