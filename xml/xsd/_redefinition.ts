// What a definition in a `redefine` owes to the one that it replaces, XML Schema part 1 §4.2.2.

import type { Assembly } from "./_assembly.ts";
import { attributeGroupAt, checkAttributeRestriction } from "./_attributes.ts";
import type { Particle } from "./_components.ts";
import { spaceOf } from "./_definitions.ts";
import { checkParticleRestriction } from "./_particle_restriction.ts";
import { groupAt } from "./_particles.ts";
import type { SchemaNode } from "./_schema_node.ts";

export function checkRedefinition(assembly: Assembly, node: SchemaNode, old: SchemaNode): void {
  const { definitions } = assembly;
  const fail = (at: SchemaNode, reason: string): never =>
    at.fail("invalid-redefinition", `The redefinition of "${node.get("name")}" ${reason}`);
  const space = spaceOf(node);
  if (space === "type") {
    const derivation = node.tag === "simpleType"
      ? node.children[0]
      : node.child("simpleContent", "complexContent")?.children[0];
    const base = derivation?.get("base");
    if (!base || definitions.resolve(derivation!, base) !== definitions.nameOf(node)) {
      fail(node, "must have that same name as its base");
    }
    return;
  }
  const [first, second] = node.descendants().filter((child) =>
    child.tag === node.tag && definitions.find(space, child, child.get("ref")!) === old
  );
  if (second) fail(second, "can refer to that name only once");
  if (first) {
    if (["minOccurs", "maxOccurs"].some((name) => Number(first.get(name) ?? 1) !== 1)) {
      fail(first, "must refer to that name with an occurrence of exactly 1");
    }
  } else if (space === "attributeGroup") {
    checkAttributeRestriction(
      node,
      attributeGroupAt(assembly, node),
      attributeGroupAt(assembly, old),
    );
  } else {
    const [derived, base] = [node, old].map((node): Particle => ({
      min: 1,
      max: 1,
      term: groupAt(assembly, node),
      node,
    }));
    assembly.checks.push(() => checkParticleRestriction(node, derived, base));
  }
}
