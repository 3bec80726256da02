// Builds attribute declarations, uses and groups, XML Schema part 1 §3.2, §3.5 and §3.6.

import type { Name } from "../../dom/_names.ts";
import { builtinType } from "../datatypes/_builtins.ts";
import { quote } from "../validation/_checker.ts";
import type { Assembly } from "./_assembly.ts";
import {
  type AttributeDeclaration,
  type AttributeUse,
  type ComplexType,
  showName,
  showType,
  XSI_NAMESPACE,
} from "./_components.ts";
import { isDerived } from "./_derivation.ts";
import type { SchemaNode } from "./_schema_node.ts";
import { refuseBareNotation, simpleTypeOf } from "./_simple_types.ts";
import { checkValueConstraint, keepsFixedValue, readValueConstraint } from "./_values.ts";
import {
  allows,
  intersect,
  isExpressible,
  isSubset,
  isWeaker,
  readWildcard,
  unite,
  type Wildcard,
} from "./_wildcards.ts";

/** The attributes of a group or of a type. */
export type AttributeSet = Pick<ComplexType, "attributes" | "attributeWildcard">;

interface OwnAttributes extends AttributeSet {
  readonly prohibited: ReadonlySet<Name>;
}

/** Refuses a local element or attribute that is not just one of a declaration and a reference. */
export function checkNameOrReference(node: SchemaNode, allowedWithRef: readonly string[]): void {
  if (!node.has("ref")) {
    if (!node.has("name")) {
      node.fail("missing-attribute", `This "${node.tag}" needs the attribute "name" or "ref"`);
    }
    return;
  }
  const extra =
    [...node.attributes.keys()].find((name) =>
      name !== "ref" && name !== "id" && !allowedWithRef.includes(name)
    ) ?? node.children[0]?.tag;
  if (extra) {
    node.fail("conflicting-definition", `This "${node.tag}" cannot have both "ref" and "${extra}"`);
  }
}

export function attributeAt(assembly: Assembly, node: SchemaNode): AttributeDeclaration {
  return assembly.once(node, () => {
    const name = assembly.definitions.nameOf(node);
    const isBuiltIn = node.document.tree.info.url === XSI_NAMESPACE;
    if (name.local === "xmlns" || (name.namespace === XSI_NAMESPACE && !isBuiltIn)) {
      node.fail("reserved-name", `Attribute ${showName(name)} cannot be declared`);
    }
    const type = simpleTypeOf(assembly, node, "type") ?? builtinType("anySimpleType")!;
    refuseBareNotation(node, type);
    const value = readValueConstraint(node);
    if (value !== null) checkValueConstraint(value, type);
    return { name, type, value };
  });
}

function useAt(assembly: Assembly, node: SchemaNode): AttributeUse {
  checkNameOrReference(node, ["use", "default", "fixed"]);
  const use = node.get("use") ?? "optional";
  if (node.has("default") && use !== "optional") {
    node.fail("conflicting-definition", `An attribute with a default cannot be ${use}`);
  }
  const ref = node.get("ref");
  const { name, type, value } = attributeAt(
    assembly,
    ref ? assembly.definitions.find("attribute", node, ref) : node,
  );
  const own = ref ? readValueConstraint(node) : null;
  if (own !== null) {
    checkValueConstraint(own, type);
    if (!keepsFixedValue(own, value, type)) {
      node.fail(
        "invalid-default",
        `Attribute "${ref}" is declared with the fixed value ${quote(value!.text)}`,
      );
    }
  }
  return { name, type, value: own ?? value, required: use === "required", node };
}

function addUse(uses: Map<Name, AttributeUse>, use: AttributeUse, node: SchemaNode): void {
  const first = uses.get(use.name);
  if (first !== undefined && first !== use) {
    node.fail(
      "duplicate-definition",
      `Attribute ${showName(use.name)} is already declared at ${first.node.seenFrom(node)}`,
    );
  }
  uses.set(use.name, use);
}

function checked(
  node: SchemaNode,
  attributes: Map<Name, AttributeUse>,
  attributeWildcard: Wildcard | null,
): AttributeSet {
  const [first, second] = [...attributes.values()].filter(({ type }) => type.idRole === "ID");
  if (second) {
    node.fail(
      "several-ids",
      `Attributes ${showName(first.name)} and ${showName(second.name)} cannot both be IDs`,
    );
  }
  if (attributeWildcard !== null && !isExpressible(attributeWildcard)) {
    node.fail(
      "invalid-wildcard",
      "The attribute wildcards here combine to one that XML Schema 1.0 cannot express",
    );
  }
  return { attributes, attributeWildcard };
}

/** The attributes among a node's children, with those of the groups that they refer to. */
function ownAttributes(assembly: Assembly, node: SchemaNode): OwnAttributes {
  const uses = new Map<Name, AttributeUse>();
  const prohibited = new Set<Name>();
  const any = node.child("anyAttribute");
  let wildcard = any ? readWildcard(any) : null;
  for (const child of node.children) {
    if (child.tag === "attribute") {
      const use = useAt(assembly, child);
      if (child.get("use") === "prohibited") prohibited.add(use.name);
      else addUse(uses, use, child);
    } else if (child.tag === "attributeGroup") {
      const group = attributeGroupAt(
        assembly,
        assembly.definitions.find("attributeGroup", child, child.get("ref")!),
      );
      for (const use of group.attributes.values()) addUse(uses, use, child);
      const other = group.attributeWildcard;
      wildcard = wildcard && other ? intersect(wildcard, other) : wildcard ?? other;
    }
  }
  return { ...checked(node, uses, wildcard), prohibited };
}

export function attributeGroupAt(assembly: Assembly, node: SchemaNode): AttributeSet {
  return assembly.once(node, () => ownAttributes(assembly, node));
}

/** The attributes of a type that `node` derives from a base. */
export function deriveAttributes(
  assembly: Assembly,
  node: SchemaNode,
  base: AttributeSet | null,
): AttributeSet {
  const own = ownAttributes(assembly, node);
  if (base === null) return own;
  const uses = new Map(base.attributes);
  let wildcard = own.attributeWildcard;
  if (node.tag === "extension") {
    for (const use of own.attributes.values()) addUse(uses, use, use.node);
    const other = base.attributeWildcard;
    wildcard = wildcard && other ? unite(wildcard, other) : wildcard ?? other;
  } else {
    for (const name of own.prohibited) uses.delete(name);
    for (const [name, use] of own.attributes) uses.set(name, use);
  }
  return checked(node, uses, wildcard);
}

/** §3.4.6, Derivation Valid (Restriction, Complex), clauses 2 to 4. */
export function checkAttributeRestriction(
  node: SchemaNode,
  derived: AttributeSet,
  base: AttributeSet,
): void {
  const fail = (at: SchemaNode, reason: string): never => at.fail("invalid-restriction", reason);
  const wildcard = base.attributeWildcard;
  for (const use of derived.attributes.values()) {
    const old = base.attributes.get(use.name);
    const subject = `Attribute ${showName(use.name)}`;
    if (old === undefined) {
      if (!wildcard || !allows(wildcard, use.name.namespace)) {
        fail(use.node, `${subject} cannot be added by a restriction`);
      }
    } else if (old.required && !use.required) fail(use.node, `${subject} must stay required`);
    else if (!isDerived(use.type, old.type)) {
      fail(
        use.node,
        `${subject} must have ${showType(old.type)} as in the base, or a restriction of it`,
      );
    } else if (!keepsFixedValue(use.value, old.value, use.type)) {
      fail(use.node, `${subject} must keep the fixed value ${quote(old.value!.text)}`);
    }
  }
  for (const { name, required } of base.attributes.values()) {
    if (required && !derived.attributes.has(name)) {
      fail(node, `Attribute ${showName(name)} must stay required`);
    }
  }
  const own = derived.attributeWildcard;
  if (own === null) return;
  if (!wildcard || !isSubset(own, wildcard)) {
    fail(node, 'The "anyAttribute" allows namespaces that the base does not');
  }
  if (isWeaker(own, wildcard!)) {
    fail(
      node,
      `The "anyAttribute" cannot be ${own.process}, since that of the base is ${wildcard!.process}`,
    );
  }
}
