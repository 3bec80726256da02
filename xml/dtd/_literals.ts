// The quoted parts of a DTD (XML 1.0 §2.3).

import { HAS_LINE_ENDS, KEEPS_REFERENCES } from "../../dom/_rows.ts";
import { openQuote, readReference } from "../tokenizer/_markup.ts";
import { type Scanner, stopsAt } from "../tokenizer/_scanner.ts";
import { Attribute, expandValue, scanValue } from "../tokenizer/_start_tag.ts";
import type { DtdCursor } from "./_cursor.ts";

const IN_LITERAL = /* @__PURE__ */ stopsAt("\"'");
const IN_QUOTED_VALUE = /* @__PURE__ */ stopsAt('&%"');
const IN_APOSTROPHE_VALUE = /* @__PURE__ */ stopsAt("&%'");

/** A value, and its text as written. */
export interface Literal {
  value: string;
  literal: string;
}

/** The text of a span, with its line ends normalized unless they are data. */
export function asWritten(input: Scanner, start: number, end: number): string {
  return input.source.value(start, end, input.decoder === null ? 0 : HAS_LINE_ENDS);
}

function readLiteral(input: Scanner, what: string): string {
  const quote = openQuote(input, what);
  const start = input.at;
  while (!input.has(quote, input.at = input.run(input.at, IN_LITERAL))) {
    if (input.endsAt(input.at)) input.expected(`the closing quote of ${what}`);
    input.at++;
  }
  return asWritten(input, start, input.at++);
}

/** XML 1.0 §4.2.2, "ExternalID", or with `publicAlone` also §4.7, "PublicID". */
export function readExternalId(
  cursor: DtdCursor,
  publicAlone = false,
): { publicId: string | null; systemId: string | null } | null {
  const keyword = cursor.keyword("SYSTEM", "PUBLIC");
  if (keyword === null) return null;
  cursor.space(`after "${keyword}"`);
  let publicId = null;
  if (keyword === "PUBLIC") {
    const start = cursor.input.at;
    publicId = readLiteral(cursor.input, "a public identifier");
    const bad = /[^-\w \r\n'()+,./:=?;!*#@$%]/u.exec(publicId);
    if (bad !== null) {
      cursor.input.fail("invalid-public-id", `A public identifier cannot hold "${bad[0]}"`, start);
    }
    const spaced = cursor.skipSpace();
    if (publicAlone && cursor.input.has(">")) return { publicId, systemId: null };
    if (!spaced) cursor.input.expected("a space and a system identifier");
  }
  return { publicId, systemId: readLiteral(cursor.input, "a system identifier") };
}

/** XML 1.0 §4.5: reads "EntityValue" and builds the replacement text. */
export function readEntityValue(cursor: DtdCursor): Literal {
  const { input } = cursor;
  const quote = openQuote(input, "an entity value, or else an external identifier,");
  const start = input.at;
  const value = replacementText(cursor, input, quote);
  return { value, literal: asWritten(input, start, input.at++) };
}

/** Reads up to the closing quote, or with none to the end of an included entity (§4.4.5). */
function replacementText(cursor: DtdCursor, input: Scanner, quote: string | null): string {
  for (let text = "";;) {
    const from = input.at;
    input.flags = 0;
    const at = input.at = input.run(from, quote === "'" ? IN_APOSTROPHE_VALUE : IN_QUOTED_VALUE);
    text += input.source.value(from, at, input.flags);
    if (quote === null ? input.endsAt(at) : input.has(quote)) return text;
    if (input.endsAt(at)) input.expected("the closing quote of the entity value");
    if (input.has("%")) {
      if (input.nameAt(at + 1) !== null) cursor.refuseInInternalSubset(input);
      const inner = cursor.openReference(input);
      if (inner !== null) text += replacementText(cursor, inner, null);
    } else if (input.has("&")) {
      const target = readReference(input, at);
      text += typeof target === "number" ? String.fromCodePoint(target) : `&${target.text};`;
    } else text += input.source.slice(at, ++input.at);
  }
}

/** Reads the "AttValue" of a default, and normalizes it as CDATA. */
export function readDefaultValue(cursor: DtdCursor): Literal {
  const { input, entities } = cursor;
  const { undeclared } = entities;
  const attribute = new Attribute();
  input.at = scanValue(input, input.at, attribute);
  if (attribute.flags & KEEPS_REFERENCES) expandValue(input, attribute, entities);
  if (entities.undeclared > undeclared) {
    const reason = "A default value uses an entity that is not declared before it";
    cursor.invalid("undeclared-entity", reason, input, attribute.start);
  }
  const literal = asWritten(input, attribute.start, attribute.end);
  return { value: attribute.value(input.source), literal };
}
