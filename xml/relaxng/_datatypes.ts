// The datatype libraries: the built-in one, XML Schema's, and that of DTD compatibility.

import { builtinType, libraryType } from "../datatypes/_builtins.ts";
import { FacetError, restrict } from "../datatypes/_derive.ts";
import type { SimpleType } from "../datatypes/_simple_type.ts";
import { type Parameter, schemaError, type TypeName, XSD_LIBRARY } from "./_syntax.ts";

const DTD_LIBRARY = "http://relaxng.org/ns/compatibility/datatypes/1.0";

function findType(name: TypeName): SimpleType {
  const { library, type } = name;
  let found: SimpleType | undefined;
  let hint = "";
  if (library === XSD_LIBRARY) found = libraryType(type);
  else if (library === DTD_LIBRARY) {
    found = /^ID(REFS?)?$/.test(type) ? builtinType(type) : undefined;
  } else if (library === "") {
    found = type === "string" || type === "token" ? builtinType(type) : undefined;
    hint = `: expected "string" or "token", or set "datatypeLibrary" to "${XSD_LIBRARY}"`;
  } else {
    const reason = `Datatype library "${library}" is not known: expected "${XSD_LIBRARY}"`;
    throw schemaError(name, "unknown-datatype", reason, { library });
  }
  if (found !== undefined) return found;
  const reason = library === ""
    ? `There is no built-in datatype "${type}"${hint}`
    : `There is no datatype "${type}" in "${library}"`;
  throw schemaError(name, "unknown-datatype", reason, { name: type, library });
}

/** Finds a datatype, and restricts it as the guidelines for using XML Schema's datatypes say. */
export function datatypeOf(name: TypeName, parameters: readonly Parameter[] = []): SimpleType {
  let type = findType(name);
  for (const parameter of parameters) {
    const isFacetOnly = parameter.name === "enumeration" || parameter.name === "whiteSpace";
    if (name.library === XSD_LIBRARY && !isFacetOnly) continue;
    const reason = `Datatype "${name.type}" has no parameter "${parameter.name}"`;
    throw schemaError(parameter, "invalid-parameter", reason, { name: parameter.name });
  }
  try {
    const others = parameters.filter(({ name }) => name !== "pattern");
    if (others.length > 0) type = restrict(type, others);
    // Every pattern must match, where in XML Schema one would do.
    for (const parameter of parameters) {
      if (parameter.name === "pattern") type = restrict(type, [parameter]);
    }
    return type;
  } catch (error) {
    if (!(error instanceof FacetError)) throw error;
    const parameter = error.spec as Parameter;
    throw schemaError(parameter, "invalid-parameter", error.message, { name: parameter.name });
  }
}
