// What the value of each type of attribute must look like (XML 1.0 §3.3.1).

import { isName, isNcName, isNmtoken } from "../../dom/_chars.ts";
import type { AttributeDeclaration } from "../../dom/_declarations.ts";
import { oneOf } from "../validation/_checker.ts";

/** What a normalized value should have been, or null if it fits its declaration's type. */
export function misfit(
  { type, values }: AttributeDeclaration,
  value: string,
  namespaces: boolean,
): string | null {
  switch (type) {
    case "CDATA":
      return null;
    case "NOTATION":
    case "enumeration":
      return values.includes(value) ? null : oneOf(values.map((choice) => `"${choice}"`));
    case "NMTOKEN":
      return isNmtoken(value) ? null : "a name token";
    case "NMTOKENS":
      return isNmtoken(value) || value.split(" ").every(isNmtoken) ? null : "name tokens";
  }
  const list = type === "IDREFS" || type === "ENTITIES";
  const names = list ? value.split(" ") : [value];
  // Namespaces in XML §7.
  if (names.every(namespaces ? isNcName : isName)) return null;
  return (list ? "names" : "a name") + (names.every(isName) ? " without a colon" : "");
}
