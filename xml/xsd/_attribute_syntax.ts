// The types that the schema for schemas gives to its attributes.

import { builtinType } from "../datatypes/_builtins.ts";
import { tokensOf } from "../datatypes/_white_space.ts";
import { oneOf, quote } from "../validation/_checker.ts";
import type { SchemaNode } from "./_schema_node.ts";

/** Says what was expected in place of a value, or null if it will do. */
type Syntax = (value: string, node: SchemaNode) => string | null;

function typed(name: string): Syntax {
  return (value, node) => builtinType(name)!.check(value, node)?.expected ?? null;
}

function words(...allowed: string[]): Syntax {
  return (value) => allowed.includes(value) ? null : oneOf(allowed.map(quote));
}

function methods(...allowed: string[]): Syntax {
  return (value) =>
    value === "#all" || tokensOf(value).every((token) => allowed.includes(token))
      ? null
      : `"#all", or a list of ${oneOf(allowed.map(quote))}`;
}

function namespaces(value: string, node: SchemaNode): string | null {
  const isItem = (token: string): boolean =>
    token === "##local" || token === "##targetNamespace" || typed("anyURI")(token, node) === null;
  if (value === "##any" || value === "##other" || tokensOf(value).every(isItem)) return null;
  return '"##any", "##other", or a list of namespaces, "##targetNamespace" and "##local"';
}

/** A row is the attributes, each alone or after its element's tag, and their syntax. */
function createTable(): Map<string, Syntax> {
  const rows: [string, Syntax][] = [
    ["id name", typed("NCName")],
    ["ref type base itemType refer substitutionGroup", typed("QName")],
    [
      "memberTypes",
      (value, node) =>
        tokensOf(value).map((name) => typed("QName")(name, node)).find(Boolean) ?? null,
    ],
    ["abstract mixed nillable fixed", typed("boolean")],
    ["targetNamespace schemaLocation source system import/namespace", typed("anyURI")],
    ["xml:lang", typed("language")],
    ["minOccurs", typed("nonNegativeInteger")],
    [
      "maxOccurs",
      (value, node) =>
        value === "unbounded" || !typed("nonNegativeInteger")(value, node)
          ? null
          : 'a whole number from 0, or "unbounded"',
    ],
    ["form attributeFormDefault elementFormDefault", words("qualified", "unqualified")],
    ["use", words("optional", "required", "prohibited")],
    ["processContents", words("strict", "lax", "skip")],
    ["namespace", namespaces],
    ["block final", methods("extension", "restriction")],
    ["blockDefault element/block", methods("extension", "restriction", "substitution")],
    ["finalDefault", methods("extension", "restriction", "list", "union")],
    ["simpleType/final", methods("restriction", "list", "union")],
  ];
  return new Map(rows.flatMap(([keys, syntax]) => keys.split(" ").map((key) => [key, syntax])));
}

let table: Map<string, Syntax> | undefined;

/** Whether an attribute holds a value of one of the schema's own types, to be kept as written. */
export function isLiteral(tag: string, attribute: string): boolean {
  return attribute === "value" || attribute === "default" ||
    (attribute === "fixed" && (tag === "element" || tag === "attribute"));
}

/** Refuses a value that an attribute cannot have. Its white space is collapsed already. */
export function checkAttributeValue(node: SchemaNode, attribute: string, value: string): void {
  table ??= createTable();
  const expected = (table.get(`${node.tag}/${attribute}`) ?? table.get(attribute))?.(value, node);
  if (!expected) return;
  const reason = `Attribute "${attribute}" of "${node.tag}" cannot be ${
    quote(value)
  }: expected ${expected}`;
  node.fail("invalid-value", reason, { details: { name: attribute, value, expected } });
}
