// Builds complex type definitions, XML Schema part 1 §3.4.

import type { Assembly } from "./_assembly.ts";
import { checkAttributeRestriction, deriveAttributes } from "./_attributes.ts";
import { checkAttribution } from "./_attribution.ts";
import {
  type ComplexType,
  type Content,
  isComplex,
  type Particle,
  showType,
  type Type,
} from "./_components.ts";
import { ContentModel } from "./_content_model.ts";
import { isDerived } from "./_derivation.ts";
import { isEmptiable } from "./_occurrence.ts";
import { checkParticleRestriction } from "./_particle_restriction.ts";
import { createGroup, particleAt } from "./_particles.ts";
import type { SchemaNode } from "./_schema_node.ts";
import { applyFacets, refuseIfFinal, simpleTypeAt, typeNamed } from "./_simple_types.ts";
import { simpleContentOf } from "./_values.ts";

export function complexTypeAt(assembly: Assembly, node: SchemaNode): ComplexType {
  return assembly.once(node, () => {
    const wrapper = node.child("simpleContent", "complexContent");
    // With no wrapper, the type restricts `anyType` and holds what a `restriction` would.
    const body = wrapper?.children[0] ?? node;
    const method = body.tag === "extension" ? "extension" : "restriction";
    const base = wrapper ? typeNamed(assembly, body, body.get("base")!) : assembly.anyType;
    refuseIfFinal(assembly, body, base, method);
    const { simpleType, particle, mixed } = wrapper?.tag === "simpleContent"
      ? simpleContent(assembly, body, base)
      : complexContent(
        assembly,
        body,
        base,
        (wrapper?.has("mixed") ? wrapper : node).flag("mixed"),
      );
    const { attributes, attributeWildcard } = deriveAttributes(
      assembly,
      body,
      isComplex(base) ? base : null,
    );
    const type: ComplexType = {
      name: node.get("name") ?? null,
      base,
      method,
      abstract: node.flag("abstract"),
      block: node.methods("block"),
      attributes,
      expectedAttributes: [...attributes.values()].filter((use) => use.required || use.value),
      attributeWildcard,
      simpleType,
      particle,
      mixed,
      model: null,
    };
    assembly.finals.set(type, node.methods("final"));
    assembly.checks.push(() => {
      if (particle !== null) {
        type.model = new ContentModel(particle);
        checkAttribution(node, type.model);
      }
      if (method === "restriction" && base !== assembly.anyType) {
        checkRestriction(body, type, base as ComplexType);
      }
    });
    return type;
  });
}

function simpleContent(assembly: Assembly, node: SchemaNode, base: Type): Content {
  const fail = (reason: string): never =>
    node.fail(
      "invalid-derivation",
      `Cannot derive simple content by ${node.tag} from ${showType(base)}: ${reason}`,
    );
  let simpleType = simpleContentOf(base);
  if (node.tag === "restriction") {
    if (!isComplex(base)) return fail('it is a simple type, which takes an "extension"');
    const child = node.child("simpleType");
    const own = child ? simpleTypeAt(assembly, child) : null;
    if (simpleType === null && base.mixed && isEmptiable(base.particle!)) {
      simpleType = own ?? fail('its content is mixed, so the restriction needs a "simpleType"');
    } else if (simpleType !== null && own !== null) {
      simpleType = isDerived(own, simpleType)
        ? own
        : fail('the "simpleType" is not derived from its content');
    }
    if (simpleType !== null && node.children.some((facet) => facet.has("value"))) {
      if (simpleType.base === null) fail('no facet applies to "xs:anySimpleType"');
      simpleType = applyFacets(assembly, node, simpleType, null);
    }
  }
  return {
    simpleType: simpleType ?? fail("its content is not simple"),
    particle: null,
    mixed: false,
  };
}

/** §3.4.2, the effective content. */
function ownParticle(assembly: Assembly, node: SchemaNode, mixed: boolean): Particle | null {
  const child = node.child("group", "all", "choice", "sequence");
  if (child !== undefined) {
    const particle = particleAt(assembly, child);
    const isHollow = child.tag !== "group" && child.children.length === 0 &&
      (child.tag !== "choice" || particle.min === 0);
    if (!isHollow && particle.max > 0) return particle;
  }
  return mixed ? { min: 1, max: 1, term: createGroup(node, "sequence", []), node } : null;
}

function complexContent(assembly: Assembly, node: SchemaNode, base: Type, mixed: boolean): Content {
  const fail = (reason: string): never =>
    node.fail(
      "invalid-derivation",
      `Cannot derive complex content by ${node.tag} from ${showType(base)}: ${reason}`,
    );
  if (!isComplex(base)) return fail('it is a simple type, which takes "simpleContent"');
  let particle = ownParticle(assembly, node, mixed);
  if (node.tag === "extension") {
    if (particle === null) return base;
    if (base.simpleType !== null) fail("its content is simple");
    if (base.particle !== null) {
      if (base.mixed !== mixed) fail("both must be mixed, or neither");
      if (base.particle.term.kind === "all" && particle.node === node) return base;
      if (base.particle.term.kind === "all") fail('an "all" group cannot be extended');
      particle = {
        min: 1,
        max: 1,
        term: createGroup(node, "sequence", [base.particle, particle]),
        node,
      };
    }
  }
  return { simpleType: null, particle, mixed };
}

/** §3.4.6, Derivation Valid (Restriction, Complex). Simple content is checked as it is built. */
function checkRestriction(node: SchemaNode, type: ComplexType, base: ComplexType): void {
  const fail = (reason: string): never =>
    node.fail("invalid-restriction", `Cannot restrict ${showType(base)} so: ${reason}`);
  checkAttributeRestriction(node, type, base);
  if (type.simpleType !== null) return;
  if (base.simpleType !== null) fail("its content is simple");
  if (type.mixed && !base.mixed) fail("its content is not mixed");
  if (type.particle !== null) {
    checkParticleRestriction(node, type.particle, base.particle);
  } else if (base.particle !== null && !isEmptiable(base.particle)) {
    fail("its content cannot be empty");
  }
}
