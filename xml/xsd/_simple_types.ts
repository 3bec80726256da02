// Builds simple type definitions, XML Schema part 1 §3.14, and finds types by name.

import { builtinType } from "../datatypes/_builtins.ts";
import { FacetError, listOf, restrict, unionOf } from "../datatypes/_derive.ts";
import type { SimpleType } from "../datatypes/_simple_type.ts";
import { collapse, tokensOf } from "../datatypes/_white_space.ts";
import type { Assembly } from "./_assembly.ts";
import { findBuiltin, isComplex, type Method, showType, type Type } from "./_components.ts";
import type { SchemaNode } from "./_schema_node.ts";

/** How many members a union may have, with those of the unions in it. */
const MAX_MEMBERS = 1000;

/** The type of a `simpleType` or `complexType`. */
export function typeAt(assembly: Assembly, node: SchemaNode): Type {
  // The schema for schemas defines the built-in types too, in ways that no other schema may.
  const builtin = node.isTopLevel &&
    findBuiltin(assembly.anyType, assembly.definitions.nameOf(node));
  return builtin ||
    (node.tag === "simpleType" ? simpleTypeAt(assembly, node) : assembly.complexType(node));
}

/** The type that a node refers to. */
export function typeNamed(assembly: Assembly, node: SchemaNode, qualified: string): Type {
  return findBuiltin(assembly.anyType, assembly.definitions.resolve(node, qualified)) ??
    typeAt(assembly, assembly.definitions.find("type", node, qualified));
}

function simpleTypeNamed(assembly: Assembly, node: SchemaNode, qualified: string): SimpleType {
  const type = typeNamed(assembly, node, qualified);
  return isComplex(type)
    ? node.fail("invalid-type", `Type "${qualified}" is complex: expected a simple type`)
    : type;
}

/** The simple type that a node names in an attribute, or holds. */
export function simpleTypeOf(
  assembly: Assembly,
  node: SchemaNode,
  attribute: string,
): SimpleType | null {
  const name = node.get(attribute);
  const child = node.child("simpleType");
  if (name === undefined) return child ? simpleTypeAt(assembly, child) : null;
  if (child) {
    node.fail(
      "conflicting-definition",
      `This "${node.tag}" cannot have both "${attribute}" and a "simpleType"`,
    );
  }
  return simpleTypeNamed(assembly, node, name);
}

export function refuseIfFinal(
  assembly: Assembly,
  node: SchemaNode,
  base: Type,
  method: Method,
): void {
  if (assembly.finals.get(base)?.includes(method)) {
    node.fail(
      "final-type",
      `Cannot derive by ${method} from ${showType(base)}, whose "final" forbids it`,
    );
  }
}

/** Part 2 §3.2.19: only an enumeration of notations can be the type of anything. */
export function refuseBareNotation(node: SchemaNode, type: Type): void {
  if (!isComplex(type) && type.primitive?.name === "NOTATION" && type.facets.enumeration === null) {
    node.fail("invalid-type", 'Type "xs:NOTATION" can only be used through an enumeration');
  }
}

export function simpleTypeAt(assembly: Assembly, node: SchemaNode): SimpleType {
  return assembly.once(node, () => {
    const [child] = node.children;
    const build = child.tag === "list"
      ? buildList
      : child.tag === "union"
      ? buildUnion
      : buildRestriction;
    const type = build(assembly, child, node.get("name") ?? null);
    // An anonymous type could not opt out of `finalDefault`, and serves only its own parent.
    if (node.isTopLevel) assembly.finals.set(type, node.methods("final"));
    return type;
  });
}

function requiredType(assembly: Assembly, node: SchemaNode, attribute: string): SimpleType {
  return simpleTypeOf(assembly, node, attribute) ??
    node.fail(
      "missing-attribute",
      `This "${node.tag}" needs the attribute "${attribute}" or a "simpleType"`,
    );
}

function buildRestriction(assembly: Assembly, node: SchemaNode, name: string | null): SimpleType {
  const base = requiredType(assembly, node, "base");
  if (base.base === null) {
    node.fail(
      "invalid-type",
      'Cannot restrict "xs:anySimpleType": start from a type such as "xs:string"',
    );
  }
  refuseIfFinal(assembly, node, base, "restriction");
  return applyFacets(assembly, node, base, name);
}

/** Restricts a type by the facets among a node's children. */
export function applyFacets(
  assembly: Assembly,
  node: SchemaNode,
  base: SimpleType,
  name: string | null,
): SimpleType {
  const facets = node.children.filter((child) => child.has("value"));
  const specs = facets.map((facet) => ({
    name: facet.tag,
    value: facet.get("value")!,
    fixed: facet.flag("fixed"),
    context: facet,
    surrogateBlocks: true,
  }));
  let type: SimpleType;
  try {
    type = restrict(base, specs, name);
  } catch (error) {
    if (!(error instanceof FacetError)) throw error;
    return (error.spec.context as SchemaNode).fail("invalid-facet", error.message);
  }
  for (const { name, value, context } of base.primitive?.name === "NOTATION" ? specs : []) {
    if (name === "enumeration") assembly.definitions.find("notation", context, collapse(value));
  }
  return type;
}

/** A type, and if it is a union all the types in it. */
function alternativesOf(type: SimpleType): SimpleType[] {
  const types = [type];
  for (const { memberTypes } of types) types.push(...memberTypes ?? []);
  return types;
}

function buildList(assembly: Assembly, node: SchemaNode, name: string | null): SimpleType {
  const item = requiredType(assembly, node, "itemType");
  if (alternativesOf(item).some((type) => type.itemType !== null || type.base === null)) {
    node.fail("invalid-type", `Cannot make a list of ${showType(item)}: the items must be atomic`);
  }
  refuseIfFinal(assembly, node, item, "list");
  return listOf(item, builtinType("anySimpleType")!, name);
}

function buildUnion(assembly: Assembly, node: SchemaNode, name: string | null): SimpleType {
  const members = [
    ...tokensOf(node.get("memberTypes") ?? "").map((member) =>
      simpleTypeNamed(assembly, node, member)
    ),
    ...node.children.map((child) => simpleTypeAt(assembly, child)),
  ];
  if (members.length === 0) {
    node.fail("missing-attribute", 'This "union" needs "memberTypes" or a "simpleType"');
  }
  let count = 0;
  for (const member of members) {
    refuseIfFinal(assembly, node, member, "union");
    count += alternativesOf(member).length;
    if (count > MAX_MEMBERS) {
      node.fail("schema-limit", `The union has more than ${MAX_MEMBERS} members`);
    }
  }
  return unionOf(members, builtinType("anySimpleType")!, name);
}
