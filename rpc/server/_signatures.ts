import { Fault, FaultCode } from "../_errors.ts";
import { quote } from "../_text.ts";
import { fromBase64, isRecord } from "../_values.ts";
import { parseDate } from "../xmlrpc/_dates.ts";

/** The name of a type in a signature. */
export type TypeName =
  | "int"
  | "i4"
  | "i8"
  | "double"
  | "boolean"
  | "string"
  | "dateTime.iso8601"
  | "base64"
  | "array"
  | "struct"
  | "nil"
  | "any";

/** The type of a method's result, then those of its parameters. */
export type Signature = readonly [result: TypeName, ...params: TypeName[]];

interface Type {
  has(value: unknown): boolean;
  /** Reads the string that stands for it in a protocol that lacks the type. */
  fromText?(text: string): unknown;
}

const INT: Type = { has: (value) => typeof value === "number" && (value | 0) === value };

/** A value is named by the first type that has it. */
const TYPES: Readonly<Record<TypeName, Type>> = {
  "int": INT,
  "i4": INT,
  "i8": {
    has: (value) =>
      typeof value === "bigint" ? BigInt.asIntN(64, value) === value : Number.isSafeInteger(value),
  },
  "double": { has: (value) => typeof value === "number" },
  "boolean": { has: (value) => typeof value === "boolean" },
  "string": { has: (value) => typeof value === "string" },
  "dateTime.iso8601": { has: (value) => value instanceof Date, fromText: parseDate },
  "base64": { has: (value) => value instanceof Uint8Array, fromText: fromBase64 },
  "array": { has: Array.isArray },
  "struct": { has: isRecord },
  "nil": { has: (value) => value === null },
  "any": { has: () => true },
};

/** Throws unless the signatures are a list of lists of known types. */
export function checkSignatures(signatures: readonly Signature[]): void {
  for (const signature of signatures) {
    if (!Array.isArray(signature) || signature.length === 0) {
      throw new TypeError('Option "signatures" must be a list such as [["int", "int", "int"]]');
    }
    const unknown = signature.find((name) => !Object.hasOwn(TYPES, name));
    if (unknown === undefined) continue;
    throw new TypeError(`Type "${unknown}" must be one of ${Object.keys(TYPES).join(", ")}`);
  }
}

/** The parameters as the first signature that fits has them. It throws a fault if none fits. */
export function fitParams(
  method: string,
  signatures: readonly Signature[],
  params: unknown[],
  textual: boolean,
): unknown[] {
  for (const [, ...names] of signatures) {
    if (names.length !== params.length) continue;
    const fitted = params.map((param, index) =>
      (textual && typeof param === "string" && TYPES[names[index]].fromText?.(param)) || param
    );
    if (fitted.every((param, index) => TYPES[names[index]].has(param))) return fitted;
  }
  const MOST_SHOWN = 20;
  const wanted = signatures.map(([, ...names]) => `(${names.join(", ")})`).join(" or ");
  const given = params.slice(0, MOST_SHOWN).map((param) =>
    Object.entries(TYPES).find(([, type]) => type.has(param))![0]
  );
  const message = `Method ${quote(method)} takes ${wanted}, not (${given.join(", ")})`;
  throw new Fault(FaultCode.InvalidParams, message);
}
