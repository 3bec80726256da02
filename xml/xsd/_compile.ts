// From definitions to a schema's components.

import type { Name } from "../../dom/_names.ts";
import { Assembly } from "./_assembly.ts";
import { attributeAt, attributeGroupAt } from "./_attributes.ts";
import { complexTypeAt } from "./_complex_types.ts";
import type { Schema } from "./_components.ts";
import type { Definitions, Space } from "./_definitions.ts";
import { elementAt, joinGroups } from "./_elements.ts";
import { groupAt } from "./_particles.ts";
import { checkRedefinition } from "./_redefinition.ts";
import type { SchemaNode } from "./_schema_node.ts";
import { typeAt } from "./_simple_types.ts";

function checkNotation(_: Assembly, node: SchemaNode): void {
  if (!node.has("public") && !node.has("system")) {
    node.fail("missing-attribute", 'This "notation" needs the attribute "public" or "system"');
  }
}

/** Builds and checks every component, used or not. It throws at the first fault. */
export function compile(definitions: Definitions): Schema {
  const assembly = new Assembly(definitions, complexTypeAt);
  const buildAll = <T>(
    space: Space,
    build: (assembly: Assembly, node: SchemaNode) => T,
  ): Map<Name, T> => {
    const components = new Map<Name, T>();
    for (const [name, node] of definitions.in(space)) {
      for (let step = node; step.redefines !== null; step = step.redefines) {
        checkRedefinition(assembly, step, step.redefines);
      }
      components.set(name, build(assembly, node));
    }
    return components;
  };
  buildAll("notation", checkNotation);
  const types = buildAll("type", typeAt);
  const attributes = buildAll("attribute", attributeAt);
  const elements = buildAll("element", elementAt);
  buildAll("attributeGroup", attributeGroupAt);
  buildAll("group", groupAt);
  for (const typing of assembly.typings) typing();
  for (const element of elements.values()) joinGroups(element);
  for (const check of assembly.checks) check();
  const { names, namespaces, unread } = definitions;
  return { names, namespaces, unread, anyType: assembly.anyType, types, elements, attributes };
}
