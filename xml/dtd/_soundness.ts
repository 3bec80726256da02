// The validity constraints on the declarations themselves.

import type {
  AttributeDeclaration,
  DeclarationBase,
  Dtd,
  ElementDeclaration,
} from "../../dom/_declarations.ts";
import { XmlError } from "../../dom/_error.ts";
import { quote } from "../validation/_checker.ts";
import { misfit } from "./_values.ts";

type Fault = readonly [code: string, reason: string];

function firstRepeat(names: readonly string[]): string | undefined {
  const seen = new Set<string>();
  return names.find((name) => seen.size === seen.add(name).size);
}

function hasNotation(dtd: Dtd, name: string): boolean {
  return dtd.notations.has(name) || dtd.external?.notations.has(name) === true;
}

function* elementFaults({ name, content }: ElementDeclaration): Generator<Fault> {
  const repeat = content.type === "mixed" ? firstRepeat(content.names) : undefined;
  if (repeat === undefined) return;
  yield ["repeated-name", `The mixed content of element "${name}" lists "${repeat}" twice`];
}

/** XML 1.0 §3.3.1 and §3.3.2. `earlier` has the types of the element's attributes before it. */
function* attributeFaults(
  dtd: Dtd,
  attribute: AttributeDeclaration,
  earlier: ReadonlySet<string>,
): Generator<Fault> {
  const { name, element, type, values, value } = attribute;
  const what = `attribute "${name}" of element "${element}"`;
  if ((type === "ID" || type === "NOTATION") && earlier.has(type)) {
    yield ["invalid-declaration", `The ${what} is its second of type ${type}: only one is allowed`];
  }
  if (type === "ID" && value !== null) {
    yield ["invalid-default", `The ID ${what} must be #IMPLIED or #REQUIRED`];
  }
  const expected = value === null ? null : misfit(attribute, value, dtd.namespaces);
  if (expected !== null) {
    yield ["invalid-default", `The default of ${what} is ${quote(value!)}: expected ${expected}`];
  }
  const repeat = firstRepeat(values);
  if (repeat !== undefined) yield ["repeated-name", `The ${what} lists "${repeat}" twice`];
  // XML 1.0 §2.10.
  const isSpaceMode = (mode: string): boolean => mode === "default" || mode === "preserve";
  if (name === "xml:space" && (type !== "enumeration" || !values.every(isSpaceMode))) {
    yield ["invalid-declaration", `The ${what} must be a choice of "default" and "preserve"`];
  }
  if (type !== "NOTATION") return;
  if (dtd.element(element)?.content.type === "empty") {
    yield ["invalid-declaration", `The ${what} cannot be a NOTATION, since the element is EMPTY`];
  }
  for (const notation of values.filter((notation) => !hasNotation(dtd, notation))) {
    yield ["undeclared-notation", `Notation "${notation}" of ${what} is not declared`];
  }
}

/** All that is wrong with a DTD, whatever document it is used for. */
export function faultsOf(dtd: Dtd): XmlError[] {
  const subsets = dtd.external === null ? [dtd] : [dtd, dtd.external];
  const errors = subsets.flatMap(({ validityErrors }) => validityErrors);
  const report = ({ name, place }: DeclarationBase, faults: Iterable<Fault>): void => {
    for (const [code, reason] of faults) {
      const init = { code, domain: "validity", level: "error", details: { name } } as const;
      errors.push(new XmlError(reason, { ...init, ...place() }));
    }
  };
  for (const { elements, entities } of subsets) {
    for (const element of elements.values()) report(element, elementFaults(element));
    for (const entity of entities.values()) {
      if (entity.notation === null || hasNotation(dtd, entity.notation)) continue;
      const reason = `Notation "${entity.notation}" of entity "${entity.name}" is not declared`;
      report(entity, [["undeclared-notation", reason]]);
    }
  }
  for (const element of new Set(subsets.flatMap(({ attributes }) => [...attributes.keys()]))) {
    const types = new Set<string>();
    for (const attribute of dtd.attributesOf(element)!.values()) {
      report(attribute, attributeFaults(dtd, attribute, types));
      types.add(attribute.type);
    }
  }
  return errors;
}
