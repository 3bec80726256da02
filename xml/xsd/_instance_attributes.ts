// What xsi:type and xsi:nil do to an element, XML Schema part 1 §3.3.4 clauses 3 and 4.

import { builtinType } from "../datatypes/_builtins.ts";
import { collapse } from "../datatypes/_white_space.ts";
import { type Cursor, quote } from "../validation/_checker.ts";
import type { Run } from "./_attribute_checker.ts";
import {
  type ElementDeclaration,
  findBuiltin,
  isComplex,
  showName,
  showType,
  type Type,
  XSI_NAMESPACE,
} from "./_components.ts";
import { isDerived } from "./_derivation.ts";

/** The index of one of the current start tag's xsi: attributes, or -1. */
export function findXsi({ attributeNames, attributeCount }: Cursor, local: string): number {
  for (let index = 0; index < attributeCount; index++) {
    const name = attributeNames[index];
    if (name.namespace !== null && name.local === local && name.namespace === XSI_NAMESPACE) {
      return index;
    }
  }
  return -1;
}

/** The type that the xsi:type at an index names, or null if it names none. */
export function readXsiType(
  { cursor, schema, values }: Run,
  index: number,
  declaration: ElementDeclaration | null,
): Type | null {
  const value = collapse(cursor.attributeValue(index));
  if (!values.check(index, builtinType("QName")!, value, cursor, null)) return null;
  const colon = value.indexOf(":");
  const namespace = cursor.namespaceOf(colon < 0 ? "" : value.slice(0, colon));
  const local = value.slice(colon + 1);
  const type = findBuiltin(schema.anyType, { namespace, local }) ??
    schema.types.get(schema.names.find(namespace, local)!);
  const refuse = (expected: string): void =>
    cursor.report(
      "invalid-type",
      `Element "${cursor.name.qualified}" cannot have the xsi:type ${
        quote(value)
      }: expected ${expected}`,
      { value, expected },
      cursor.markAttribute(index),
    );
  if (type === undefined) {
    refuse(`a type of the schema, which has no ${showName({ namespace, local })}`);
  } else if (declaration !== null && type !== declaration.type) {
    const declared = declaration.type;
    const blocked = isComplex(declared) && declared.block.length > 0
      ? [...declaration.block, ...declared.block]
      : declaration.block;
    if (!isDerived(type, declared, blocked)) {
      refuse(
        `one derived from ${showType(declared)}${
          isDerived(type, declared) ? " in a way that is not blocked" : ""
        }`,
      );
    }
  }
  return type ?? null;
}

/** Whether the xsi:nil at an index makes the element nil. */
export function readXsiNil(
  { cursor, values }: Run,
  index: number,
  declaration: ElementDeclaration | null,
): boolean {
  const text = cursor.attributeValue(index);
  const boolean = builtinType("boolean")!;
  if (!values.check(index, boolean, text, cursor, null) || declaration === null) return false;
  const isNil = boolean.readValue(text, cursor) === true;
  if (!declaration.nillable || (isNil && declaration.value?.fixed)) {
    const name = cursor.name.qualified;
    const why = declaration.nillable ? "it has a fixed value" : "it is not nillable";
    cursor.report(
      "invalid-nil",
      `Element "${name}" cannot have xsi:nil: ${why}`,
      { name },
      cursor.markAttribute(index),
    );
  }
  return isNil;
}
