// The built-in types of XML Schema part 2 §3.

import { isName, isNcName, isNmtoken } from "../../dom/_chars.ts";
import { readInteger } from "./_decimal.ts";
import { listOf, restrict } from "./_derive.ts";
import { createPrimitives, type Reader } from "./_primitives.ts";
import { SimpleType } from "./_simple_type.ts";

/** Name, base, and least and greatest value. */
const INTEGERS: readonly (readonly [string, string, string | null, string | null])[] = [
  ["nonPositiveInteger", "integer", null, "0"],
  ["negativeInteger", "nonPositiveInteger", null, "-1"],
  ["long", "integer", "-9223372036854775808", "9223372036854775807"],
  ["int", "long", "-2147483648", "2147483647"],
  ["short", "int", "-32768", "32767"],
  ["byte", "short", "-128", "127"],
  ["nonNegativeInteger", "integer", "0", null],
  ["unsignedLong", "nonNegativeInteger", null, "18446744073709551615"],
  ["unsignedInt", "unsignedLong", null, "4294967295"],
  ["unsignedShort", "unsignedInt", null, "65535"],
  ["unsignedByte", "unsignedShort", null, "255"],
  ["positiveInteger", "nonNegativeInteger", "1", null],
];

function isLanguage(text: string): boolean {
  return text.split("-").every((part, index) =>
    (index === 0 ? /^[a-z]{1,8}$/i : /^[a-z0-9]{1,8}$/i).test(part)
  );
}

const readEntity: Reader = (text, { dtd }) =>
  isNcName(text) && (dtd === undefined || dtd?.entity(text)?.notation != null) ? text : undefined;

function createTypes(): Map<string, SimpleType> {
  const types = new Map<string, SimpleType>();
  const add = (
    name: string,
    type: SimpleType,
    fields: Partial<SimpleType> = {},
    example?: string,
  ): void => {
    const expected = `a value of type xs:${name}${example ? ` (${example})` : ""}`;
    types.set(
      name,
      Object.assign(type, fields, { name: `xs:${name}`, malformed: { facet: "type", expected } }),
    );
  };
  const from = (base: string): SimpleType => types.get(base)!.derive(null);
  const only = (test: (text: string) => boolean): Partial<SimpleType> => ({
    read: (text) => test(text) ? text : undefined,
    acceptsAll: false,
    refusesSpaces: true,
  });

  const primitives = createPrimitives();
  add("anySimpleType", new SimpleType(), { primitive: primitives[0], acceptsAll: true });
  for (const primitive of primitives) {
    const { name, read, example } = primitive;
    const acceptsAll = name === "string";
    const refusesSpaces = !["string", "anyURI", "base64Binary"].includes(name);
    const whiteSpace = acceptsAll ? "preserve" : "collapse";
    add(
      name,
      from("anySimpleType"),
      { primitive, read, acceptsAll, whiteSpace, refusesSpaces },
      example,
    );
  }
  add("normalizedString", from("string"), { whiteSpace: "replace" });
  add("token", from("normalizedString"), { whiteSpace: "collapse" });
  add("language", from("token"), only(isLanguage), "such as en-GB");
  add("NMTOKEN", from("token"), only(isNmtoken));
  add("Name", from("token"), only(isName));
  add("NCName", from("Name"), only(isNcName));
  add("ID", from("NCName"), { idRole: "ID", hasIds: true });
  add("IDREF", from("NCName"), { idRole: "IDREF", hasIds: true });
  add("ENTITY", from("NCName"), { read: readEntity }, "the name of an unparsed entity");
  for (const item of ["NMTOKEN", "IDREF", "ENTITY"]) {
    const list = listOf(types.get(item)!, types.get("anySimpleType")!);
    const type = restrict(list, [{ name: "minLength", value: "1" }]);
    add(item === "ENTITY" ? "ENTITIES" : `${item}S`, type, { base: list.base });
  }
  const whole = restrict(types.get("decimal")!, [{
    name: "fractionDigits",
    value: "0",
    fixed: true,
  }]);
  add("integer", whole, { read: readInteger });
  for (const [name, base, min, max] of INTEGERS) {
    const bounds = [{ name: "minInclusive", value: min! }, { name: "maxInclusive", value: max! }];
    add(name, restrict(types.get(base)!, bounds.filter(({ value }) => value !== null)));
  }
  return types;
}

let types: Map<string, SimpleType> | undefined;

/** Finds a built-in type of XML Schema 1.0 by its local name. */
export function builtinType(name: string): SimpleType | undefined {
  return (types ??= createTypes()).get(name);
}

/** Like {@linkcode builtinType}, for the datatype library of RELAX NG, which has XPath's types too. */
export function libraryType(name: string): SimpleType | undefined {
  if (name === "anySimpleType") return undefined;
  return builtinType(name === "untypedAtomic" || name === "anyAtomicType" ? "anySimpleType" : name);
}
