// Builds particles and model groups, XML Schema part 1 §3.7 to §3.9.

import type { Assembly } from "./_assembly.ts";
import { checkNameOrReference } from "./_attributes.ts";
import { isGroup, type ModelGroup, type Particle } from "./_components.ts";
import { elementAt } from "./_elements.ts";
import { MAX_DEPTH, type SchemaNode } from "./_schema_node.ts";
import { readWildcard } from "./_wildcards.ts";

/** How many particles a content model may have once its group references are written out. */
const MAX_PARTICLES = 100_000;

const extents = new WeakMap<ModelGroup, { size: number; depth: number }>();

/** Makes a model group, unless it is past a limit. */
export function createGroup(
  node: SchemaNode,
  kind: ModelGroup["kind"],
  particles: readonly Particle[],
): ModelGroup {
  const extent = { size: 1, depth: 1 };
  for (const { term, node: at } of particles) {
    if (term.kind === "all") {
      (at ?? node).fail("invalid-all", 'An "all" group must be the whole content of a type');
    }
    const inner = isGroup(term) ? extents.get(term) : undefined;
    extent.size += inner?.size ?? 1;
    extent.depth = Math.max(extent.depth, (inner?.depth ?? 0) + 1);
  }
  if (extent.size > MAX_PARTICLES) {
    node.fail("schema-limit", `The content model has more than ${MAX_PARTICLES} particles`);
  }
  if (extent.depth > MAX_DEPTH) {
    node.fail("schema-limit", `The content model nests more than ${MAX_DEPTH} deep`);
  }
  const group = { kind, particles };
  extents.set(group, extent);
  return group;
}

/** The model group of a top-level `group`. */
export function groupAt(assembly: Assembly, node: SchemaNode): ModelGroup {
  return assembly.once(node, () => termAt(assembly, node.children[0]) as ModelGroup);
}

function termAt(assembly: Assembly, node: SchemaNode): Particle["term"] {
  const { definitions } = assembly;
  const ref = node.get("ref");
  if (node.tag === "any") return readWildcard(node);
  if (node.tag === "group") return groupAt(assembly, definitions.find("group", node, ref!));
  if (node.tag === "element") {
    checkNameOrReference(node, ["minOccurs", "maxOccurs"]);
    return elementAt(assembly, ref ? definitions.find("element", node, ref) : node);
  }
  const particles = assembly.within(
    node,
    () => node.children.map((child) => particleAt(assembly, child)),
  );
  return createGroup(node, node.tag as ModelGroup["kind"], particles.filter(({ max }) => max > 0));
}

export function particleAt(assembly: Assembly, node: SchemaNode): Particle {
  const min = Number(node.get("minOccurs") ?? 1);
  const max = node.get("maxOccurs") === "unbounded" ? Infinity : Number(node.get("maxOccurs") ?? 1);
  if (min > max) {
    node.fail("invalid-occurrence", `"minOccurs" of ${min} is above "maxOccurs" of ${max}`);
  }
  const term = termAt(assembly, node);
  if (
    node.tag === "all" ? max !== 1 : max > 1 && (term.kind === "all" || node.parent!.tag === "all")
  ) {
    node.fail(
      "invalid-all",
      `"maxOccurs" cannot be ${node.get("maxOccurs")} on or in an "all" group`,
    );
  }
  return { min, max, term, node };
}
