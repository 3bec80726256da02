import type { ContentSpec, Particle } from "../../dom/_declarations.ts";
import type { Scanner } from "../tokenizer/_scanner.ts";
import type { DtdCursor } from "./_cursor.ts";

/** It lets the code that walks a content model recurse. */
const DEEPEST_GROUP = 256;

/** XML 1.0 §3.2, "contentspec". */
export function readContentSpec(cursor: DtdCursor): ContentSpec {
  const keyword = cursor.keyword("EMPTY", "ANY", "(");
  if (keyword === null) cursor.input.expected('"EMPTY", "ANY" or "("');
  if (keyword !== "(") return { type: keyword === "ANY" ? "any" : "empty" };
  const opener = cursor.input;
  cursor.skipSpace();
  if (cursor.input.take("#PCDATA")) return readMixed(cursor, opener);
  return { type: "children", model: readGroup(cursor, opener, 1) };
}

function closeGroup(cursor: DtdCursor, opener: Scanner, alternative: string): void {
  if (!cursor.input.take(")")) cursor.input.expected(`${alternative} or ")" in the content model`);
  if (cursor.input !== opener) {
    cursor.invalid("improper-nesting", "A group must start and end in the same entity");
  }
}

function readMixed(cursor: DtdCursor, opener: Scanner): ContentSpec {
  const names: string[] = [];
  for (cursor.skipSpace(); cursor.input.take("|"); cursor.skipSpace()) {
    cursor.skipSpace();
    names.push(cursor.input.name("an element name").text);
  }
  closeGroup(cursor, opener, '"|"');
  const repeated = cursor.input.take("*");
  if (!repeated && names.length > 0) cursor.input.expected('"*" after mixed content with names');
  return { type: "mixed", names, repeated };
}

function readGroup(cursor: DtdCursor, opener: Scanner, depth: number): Particle {
  if (depth > DEEPEST_GROUP) {
    const reason = `Groups in a content model nest over ${DEEPEST_GROUP} deep, which is the most`;
    cursor.input.fail("limit-exceeded", reason);
  }
  const items: Particle[] = [];
  let separator: "," | "|" | null = null;
  do {
    cursor.skipSpace();
    if (cursor.input.take("(")) items.push(readGroup(cursor, cursor.input, depth + 1));
    else {
      const name = cursor.input.name('an element name or "("').text;
      items.push({ type: "name", name, occurs: readOccurrence(cursor) });
    }
    cursor.skipSpace();
  } while (
    separator === null ? separator = cursor.keyword(",", "|") : cursor.input.take(separator)
  );
  closeGroup(cursor, opener, separator === null ? '",", "|"' : `"${separator}"`);
  return { type: separator === "|" ? "choice" : "sequence", items, occurs: readOccurrence(cursor) };
}

function readOccurrence(cursor: DtdCursor): Particle["occurs"] {
  return cursor.keyword("?", "*", "+") ?? "";
}
