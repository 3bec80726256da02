// Builds element declarations and identity constraints, XML Schema part 1 §3.3 and §3.11.

import type { Assembly } from "./_assembly.ts";
import {
  type ComplexType,
  type ElementDeclaration,
  type IdentityConstraint,
  showName,
  showType,
  type Type,
} from "./_components.ts";
import { spaceOf } from "./_definitions.ts";
import { isDerived, maySubstitute } from "./_derivation.ts";
import { isEmptiable } from "./_occurrence.ts";
import type { SchemaNode } from "./_schema_node.ts";
import { reachOf, readPaths } from "./_selectors.ts";
import { refuseBareNotation, typeAt, typeNamed } from "./_simple_types.ts";
import { checkValueConstraint, readValueConstraint, simpleContentOf } from "./_values.ts";

export function elementAt(assembly: Assembly, node: SchemaNode): ElementDeclaration {
  return assembly.once(node, () => {
    const { definitions } = assembly;
    const group = node.get("substitutionGroup");
    const element: ElementDeclaration = {
      kind: "element",
      name: definitions.nameOf(node),
      type: assembly.anyType,
      nillable: node.flag("nillable"),
      abstract: node.flag("abstract"),
      block: node.methods("block"),
      final: node.methods("final"),
      value: readValueConstraint(node),
      constraints: node.children.filter((child) => spaceOf(child) === "key").map((child) =>
        constraintAt(assembly, child)
      ),
      head: group ? elementAt(assembly, definitions.find("element", node, group)) : null,
      substitutes: null,
      node,
    };
    // The head is built by now, so it has its type first.
    assembly.typings.push(() => {
      element.type = ownType(assembly, node) ?? element.head?.type ?? assembly.anyType;
      checkElement(element);
    });
    return element;
  });
}

function ownType(assembly: Assembly, node: SchemaNode): Type | null {
  const name = node.get("type");
  const child = node.child("simpleType", "complexType");
  if (name === undefined) return child ? typeAt(assembly, child) : null;
  if (child) {
    node.fail(
      "conflicting-definition",
      `This "element" cannot have both "type" and a "${child.tag}"`,
    );
  }
  return typeNamed(assembly, node, name);
}

function checkElement({ name, type, value, head, node }: ElementDeclaration): void {
  refuseBareNotation(node, type);
  if (head !== null && !isDerived(type, head.type, head.final)) {
    const why = isDerived(type, head.type)
      ? '"final" forbids the derivation of its type'
      : `its type is not derived from ${showType(head.type)}`;
    node.fail(
      "invalid-substitution",
      `Element ${showName(name)} cannot substitute for ${showName(head.name)}: ${why}`,
    );
  }
  if (value === null) return;
  const simple = simpleContentOf(type);
  if (simple !== null) return checkValueConstraint(value, simple);
  const { mixed, particle } = type as ComplexType;
  if (!mixed || !isEmptiable(particle!)) {
    node.fail(
      "invalid-default",
      `Element ${showName(name)} cannot have a value, since its content cannot be text alone`,
    );
  }
}

/** Enters an element in the substitution groups above it. All types must be known. */
export function joinGroups(member: ElementDeclaration): void {
  for (let { head } = member; head !== null; head = head.head) {
    if (maySubstitute(member, head)) (head.substitutes ??= new Map()).set(member.name, member);
  }
}

function constraintAt(assembly: Assembly, node: SchemaNode): IdentityConstraint {
  return assembly.once(node, () => {
    const { names } = assembly.definitions;
    const selector = readPaths(node.children[0], names);
    const fields = node.children.slice(1).map((field) => ({
      source: field.get("xpath")!,
      paths: readPaths(field, names),
    }));
    const paths = fields.flatMap((field) => field.paths);
    const key = node.get("refer");
    const target = key ? assembly.definitions.find("key", node, key) : null;
    if (target?.tag === "keyref") {
      node.fail("invalid-keyref", `"${key}" is a keyref: expected a key or unique`);
    }
    if (target && target.children.length !== node.children.length) {
      node.fail(
        "invalid-keyref",
        `The keyref must have as many fields as "${key}", which has ${target.children.length - 1}`,
      );
    }
    return {
      kind: node.tag as IdentityConstraint["kind"],
      name: assembly.definitions.nameOf(node),
      selector,
      fields,
      selectorReach: reachOf(selector),
      elementReach: reachOf(paths.filter((path) => path.attribute === null)),
      attributeReach: reachOf(paths.filter((path) => path.attribute !== null)),
      refer: target && constraintAt(assembly, target),
    };
  });
}
