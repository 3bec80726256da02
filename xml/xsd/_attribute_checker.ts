// Checks an element's attributes, XML Schema part 1 §3.4.4 clauses 3 to 5.

import { type Name, XMLNS_NAMESPACE } from "../../dom/_names.ts";
import { builtinType } from "../datatypes/_builtins.ts";
import { type Cursor, oneOf } from "../validation/_checker.ts";
import { isAlike } from "../validation/_suggestions.ts";
import {
  type AttributeDeclaration,
  type AttributeUse,
  type ComplexType,
  type Schema,
  showName,
  XSI_NAMESPACE,
} from "./_components.ts";
import type { IdentityChecker } from "./_identity.ts";
import type { NameCache } from "./_name_cache.ts";
import { AT_ELEMENT, type ValueChecker } from "./_value_checker.ts";
import { allows, showWildcard } from "./_wildcards.ts";

/** The attributes that every element may have, §3.2.7. */
const XSI_ATTRIBUTES = ["type", "nil", "schemaLocation", "noNamespaceSchemaLocation"];

/** What the checkers of one run share. */
export interface Run {
  readonly schema: Schema;
  readonly cursor: Cursor;
  readonly names: NameCache;
  readonly values: ValueChecker;
  readonly identity: IdentityChecker;
  /** Whether to add default values to a tree. */
  readonly addsDefaults: boolean;
}

/** Checks the current start tag against a complex type, or with null a simple one. */
export function checkAttributes(run: Run, type: ComplexType | null): void {
  const { cursor, names } = run;
  let expected = 0;
  let hasWildId = false;
  for (let index = 0; index < cursor.attributeCount; index++) {
    const name = cursor.attributeNames[index];
    const known = names.find(name);
    const use = known === null ? undefined : type?.attributes.get(known);
    if (use !== undefined) {
      if (use.required || use.value !== null) expected++;
      checkValue(run, index, use);
    } else if (name.namespace !== XMLNS_NAMESPACE) {
      if (checkUndeclared(run, index, type)?.type.idRole !== "ID") continue;
      if (hasWildId || [...type!.attributes.values()].some((use) => use.type.idRole === "ID")) {
        const reason =
          `Attribute "${name.qualified}" is an ID, and "${cursor.name.qualified}" has another`;
        cursor.report("several-ids", reason, { name: name.qualified }, cursor.markAttribute(index));
      }
      hasWildId = true;
    }
  }
  if (type === null || expected === type.expectedAttributes.length) return;
  for (const use of type.expectedAttributes) if (!isPresent(run, use.name)) supply(run, use);
}

function isPresent({ cursor, names }: Run, name: Name): boolean {
  for (let index = 0; index < cursor.attributeCount; index++) {
    if (names.find(cursor.attributeNames[index]) === name) return true;
  }
  return false;
}

function checkValue(
  { cursor, values, identity }: Run,
  index: number,
  { name, type, value }: AttributeDeclaration,
): void {
  const { shortcut } = type;
  const isSure = (value === null || !value.fixed) &&
    (type.acceptsAll || (shortcut !== null && cursor.attributePasses(index, shortcut)));
  const valid = isSure || values.check(index, type, cursor.attributeValue(index), cursor, value);
  if (identity.wantsAttributes) {
    identity.offer(name, valid ? type : "invalid", cursor.attributeValue(index), cursor);
  }
}

/** Checks an attribute that its element's type does not name, and gives the declaration it has. */
function checkUndeclared(
  run: Run,
  index: number,
  type: ComplexType | null,
): AttributeDeclaration | undefined {
  const { cursor, schema, names } = run;
  const name = cursor.attributeNames[index];
  const wildcard = type?.attributeWildcard ?? null;
  const isXsi = name.namespace === XSI_NAMESPACE && XSI_ATTRIBUTES.includes(name.local);
  const refuse = (reason: string, expected: string): undefined =>
    void cursor.report(
      "undeclared-attribute",
      `Attribute ${showName(name)} ${reason}: expected ${expected}`,
      {
        name: name.qualified,
        expected,
      },
      cursor.markAttribute(index),
    );
  if (!isXsi && (wildcard === null || !allows(wildcard, name.namespace))) {
    const absent = [...type?.attributes.keys() ?? []].filter((other) => !isPresent(run, other));
    const likely = absent.filter((other) => isAlike(other.local, name.local));
    const others = [...new Set([...likely, ...absent])].map((other) => showName(other));
    if (wildcard !== null) others.push(showWildcard(wildcard, "attribute"));
    return refuse(
      `is not allowed on "${cursor.name.qualified}"`,
      oneOf(others) || "no further attribute",
    );
  }
  const process = isXsi ? "skip" : wildcard!.process;
  const declaration = process === "skip" ? undefined : schema.attributes.get(names.find(name)!);
  if (declaration === undefined && process === "strict") {
    return refuse("is not declared", "a top-level attribute of the schema");
  }
  if (declaration !== undefined) checkValue(run, index, declaration);
  else if (run.identity.wantsAttributes) {
    const field = isXsi ? builtinType("anySimpleType")! : "not-simple";
    run.identity.offer(names.find(name) ?? name, field, cursor.attributeValue(index), cursor);
  }
  return declaration;
}

/** Acts on an attribute that is absent. */
function supply(
  { cursor, values, identity, addsDefaults }: Run,
  { name, type, value, required }: AttributeUse,
): void {
  if (required) {
    const expected = showName(name);
    cursor.report(
      "missing-attribute",
      `Element "${cursor.name.qualified}" lacks the required attribute ${expected}`,
      { name: name.local, expected },
    );
    if (identity.wantsAttributes) identity.offer(name, "invalid", "", cursor);
    return;
  }
  const { text, node } = value!;
  if (type.hasIds) values.noteIds(AT_ELEMENT, type, text, node);
  if (identity.wantsAttributes) identity.offer(name, type, text, node);
  if (addsDefaults) cursor.addAttribute(name.namespace, name.local, type.normalize(text, node));
}
