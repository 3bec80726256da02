// Default and fixed values.

import type { ValueContext } from "../datatypes/_primitives.ts";
import { describeFault, type SimpleType } from "../datatypes/_simple_type.ts";
import { quote } from "../validation/_checker.ts";
import { isComplex, type Type, type ValueConstraint } from "./_components.ts";
import type { SchemaNode } from "./_schema_node.ts";

/** The type of a type's text, unless it has elements or is empty. */
export function simpleContentOf(type: Type): SimpleType | null {
  return isComplex(type) ? type.simpleType : type;
}

export function readValueConstraint(node: SchemaNode): ValueConstraint | null {
  const fixed = node.has("fixed");
  if (fixed && node.has("default")) {
    node.fail(
      "conflicting-definition",
      `This "${node.tag}" cannot have both "default" and "fixed"`,
    );
  }
  const text = node.get(fixed ? "fixed" : "default");
  return text === undefined ? null : { text, fixed, node };
}

/** Refuses a value that its type does not allow. */
export function checkValueConstraint(
  { text, fixed, node }: ValueConstraint,
  type: SimpleType,
): void {
  const subject = `The ${fixed ? "fixed" : "default"} value ${quote(text)}`;
  if (type.idRole === "ID") {
    node.fail("invalid-default", `${subject} is not allowed, since an ID can have none`);
  }
  const fault = type.check(text, node);
  if (fault !== null) {
    node.fail("invalid-default", `${subject} is not valid: ${describeFault(fault)}`);
  }
}

/** Whether a valid text means the same as a constraint's. With no type, texts are compared. */
export function hasValue(
  value: ValueConstraint,
  type: SimpleType | null,
  text: string,
  context: ValueContext,
): boolean {
  if (type === null) return text === value.text;
  if (
    text === value.text && !text.includes(":") && type.primitive !== null &&
    type.primitive.name !== "QName"
  ) return true;
  return type.check(value.text, value.node) === null &&
    type.keyOf(value.text, value.node) === type.keyOf(text, context);
}

/** Whether a restriction, whose type is given, keeps any value that its base has fixed. */
export function keepsFixedValue(
  derived: ValueConstraint | null,
  base: ValueConstraint | null,
  type: Type,
): boolean {
  if (!base?.fixed) return true;
  if (!derived?.fixed) return false;
  const simple = simpleContentOf(type);
  return !simple?.check(derived.text, derived.node) &&
    hasValue(base, simple, derived.text, derived.node);
}
