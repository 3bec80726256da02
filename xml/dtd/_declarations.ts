// The four markup declarations, each read from after its keyword and space to before its `>`.

import { collapseSpaces } from "../../dom/_chars.ts";
import type {
  AttributeDeclaration,
  AttributeType,
  Declaration,
  DeclarationBase,
} from "../../dom/_declarations.ts";
import { invalidQName } from "../tokenizer/_attributes.ts";
import { refuseColon } from "../tokenizer/_markup.ts";
import { readContentSpec } from "./_content_spec.ts";
import type { DtdCursor } from "./_cursor.ts";
import { readDefaultValue, readEntityValue, readExternalId } from "./_literals.ts";

/** Where a declaration starts. */
export interface Origin extends Omit<DeclarationBase, "name"> {
  readonly base: string | null;
}

/** Reads the name of an element or attribute. */
export function readQName({ input }: DtdCursor, what: string): string {
  const start = input.at;
  const name = input.name(what);
  if (!name.qualifiedName && input.context.namespaces) invalidQName(input, name, start);
  return name.text;
}

function readNcName({ input }: DtdCursor, what: string): string {
  const start = input.at;
  const name = input.name(`the name of the ${what}`);
  refuseColon(input, name, `The name of the ${what}`, start);
  return name.text;
}

/** XML 1.0 §3.2. */
function readElement(cursor: DtdCursor, { external, place }: Origin): Declaration[] {
  const name = readQName(cursor, "an element name");
  cursor.space("after the element name");
  return [{ kind: "element", name, content: readContentSpec(cursor), external, place }];
}

/** XML 1.0 §3.3. */
function readAttributeList(cursor: DtdCursor, { external, place }: Origin): Declaration[] {
  const element = readQName(cursor, "an element name");
  const declarations: AttributeDeclaration[] = [];
  while (cursor.skipSpace() && !cursor.input.has(">")) {
    const name = readQName(cursor, 'an attribute name or ">"');
    cursor.space("after the attribute name");
    const type = readAttributeType(cursor);
    const values = type === "NOTATION" || type === "enumeration" ? readChoices(cursor, type) : [];
    cursor.space("after the attribute type");
    const mode = cursor.keyword("#REQUIRED", "#IMPLIED", "#FIXED");
    if (mode === "#FIXED") cursor.space('after "#FIXED"');
    const given = mode === null || mode === "#FIXED" ? readDefaultValue(cursor) : null;
    const value = given && (type === "CDATA" ? given.value : collapseSpaces(given.value));
    const definition = { name, type, values, mode, value, literal: given && given.literal };
    declarations.push({ kind: "attribute", element, ...definition, external, place });
  }
  return declarations;
}

function readAttributeType(cursor: DtdCursor): AttributeType {
  if (cursor.input.has("(")) return "enumeration";
  return cursor.keyword("CDATA", "IDREFS", "IDREF", "ID", "ENTITIES", "ENTITY") ??
    cursor.keyword("NMTOKENS", "NMTOKEN", "NOTATION") ??
    cursor.input.expected('an attribute type such as "CDATA"');
}

function readChoices(cursor: DtdCursor, type: "NOTATION" | "enumeration"): string[] {
  if (type === "NOTATION") cursor.space('after "NOTATION"');
  cursor.input.expect("(", "to start the list of choices");
  const values: string[] = [];
  do {
    cursor.skipSpace();
    const { input } = cursor;
    values.push(type === "NOTATION" ? input.name("a notation name").text : input.nameToken());
    cursor.skipSpace();
  } while (cursor.input.take("|"));
  cursor.input.expect(")", 'or "|" in the list of choices');
  return values;
}

/** XML 1.0 §4.2. */
function readEntity(cursor: DtdCursor, origin: Origin): Declaration[] {
  const parameter = cursor.input.take("%");
  if (parameter) cursor.space('after "%"');
  const name = readNcName(cursor, "entity");
  cursor.space("after the name of the entity");
  const id = readExternalId(cursor);
  const text = id === null ? readEntityValue(cursor) : { value: null, literal: null };
  let notation = null;
  if (id !== null && !parameter && cursor.skipSpace() && cursor.input.take("NDATA")) {
    cursor.space('after "NDATA"');
    notation = cursor.input.name("a notation name").text;
  }
  const { publicId = null, systemId = null } = id ?? {};
  if (systemId?.includes("#")) {
    const reason = `The system identifier "${systemId}" cannot have a fragment`;
    cursor.input.warn("fragment-in-system-id", reason, cursor.input.at, { level: "error" });
  }
  return [{ kind: "entity", name, parameter, ...text, publicId, systemId, notation, ...origin }];
}

/** XML 1.0 §4.7. */
function readNotation(cursor: DtdCursor, { external, place }: Origin): Declaration[] {
  const name = readNcName(cursor, "notation");
  cursor.space("after the name of the notation");
  const id = readExternalId(cursor, true) ?? cursor.input.expected('"SYSTEM" or "PUBLIC"');
  return [{ kind: "notation", name, ...id, external, place }];
}

/** How each declaration begins, and what reads the rest. */
export const DECLARATIONS: readonly (readonly [
  opener: string,
  read: (cursor: DtdCursor, origin: Origin) => Declaration[],
])[] = [
  ["<!ELEMENT", readElement],
  ["<!ATTLIST", readAttributeList],
  ["<!ENTITY", readEntity],
  ["<!NOTATION", readNotation],
];
