// What the schema for schemas (XML Schema part 1 appendix A) allows in each of its elements.

/** One place in an element's content. */
export interface Slot {
  readonly tags: readonly string[];
  readonly required: boolean;
  readonly repeats: boolean;
}

export interface Rule {
  readonly attributes: ReadonlySet<string>;
  readonly required: readonly string[];
  readonly slots: readonly Slot[];
}

/**
 * The attributes ("!" marks a required one) and the content of each element. A key is a tag, after
 * its parent's or "top" where that matters. All may have an `id`, and start with an annotation.
 */
const RULES = /* @__PURE__ */ ruleTable();

function ruleTable(): Readonly<Record<string, readonly [attributes: string, content: string]>> {
  const occurs = "minOccurs maxOccurs";
  const attributes = "attribute|attributeGroup* anyAttribute?";
  const model = `group|all|choice|sequence? ${attributes}`;
  const facets = "simpleType? minExclusive|minInclusive|maxExclusive|maxInclusive|totalDigits|" +
    "fractionDigits|length|minLength|maxLength|enumeration|whiteSpace|pattern*";
  const particles = "element|group|choice|sequence|any*";
  const elementContent = "simpleType|complexType? unique|key|keyref*";
  const redefinable = "simpleType|complexType|group|attributeGroup";
  const typeContent = `simpleContent|complexContent|${model}`;

  return {
    "schema": [
      "targetNamespace version finalDefault blockDefault attributeFormDefault elementFormDefault",
      `include|import|redefine|annotation* ${redefinable}|element|attribute|notation|annotation*`,
    ],
    "annotation": ["", "appinfo|documentation*"],
    "appinfo": ["source", ""],
    "documentation": ["source", ""],
    "include": ["schemaLocation!", ""],
    "import": ["namespace schemaLocation", ""],
    "redefine": ["schemaLocation!", `${redefinable}|annotation*`],
    "notation": ["name! public system", ""],
    "top/element": [
      "name! type substitutionGroup default fixed nillable abstract final block",
      elementContent,
    ],
    "element": [`name ref type ${occurs} default fixed nillable block form`, elementContent],
    "top/attribute": ["name! type default fixed", "simpleType?"],
    "attribute": ["name ref type use default fixed form", "simpleType?"],
    "top/attributeGroup": ["name!", attributes],
    "attributeGroup": ["ref!", ""],
    "anyAttribute": ["namespace processContents", ""],
    "top/complexType": ["name! mixed abstract final block", typeContent],
    "complexType": ["mixed", typeContent],
    "simpleContent": ["", "restriction|extension"],
    "simpleContent/restriction": ["base!", `${facets} ${attributes}`],
    "simpleContent/extension": ["base!", attributes],
    "complexContent": ["mixed", "restriction|extension"],
    "complexContent/restriction": ["base!", model],
    "complexContent/extension": ["base!", model],
    "top/group": ["name!", "all|choice|sequence"],
    "group": [`ref! ${occurs}`, ""],
    "group/all": ["", "element*"],
    "group/choice": ["", particles],
    "group/sequence": ["", particles],
    "all": [occurs, "element*"],
    "choice": [occurs, particles],
    "sequence": [occurs, particles],
    "any": [`namespace processContents ${occurs}`, ""],
    "unique": ["name!", "selector field+"],
    "key": ["name!", "selector field+"],
    "keyref": ["name! refer!", "selector field+"],
    "selector": ["xpath!", ""],
    "field": ["xpath!", ""],
    "top/simpleType": ["name! final", "restriction|list|union"],
    "simpleType": ["", "restriction|list|union"],
    "restriction": ["base", facets],
    "list": ["itemType", "simpleType?"],
    "union": ["memberTypes", "simpleType*"],
    "enumeration": ["value!", ""],
    "pattern": ["value!", ""],
    "facet": ["value! fixed", ""],
  };
}

const rules = new Map<string, Rule>();

const ADDED_IN_1_1 = "assert assertion alternative override openContent defaultOpenContent " +
  "explicitTimezone @defaultAttributes @defaultAttributesApply @xpathDefaultNamespace " +
  "@inheritable @notNamespace @notQName";

/** Whether an element, or an attribute after "@", came with XML Schema 1.1. */
export function isOfNextVersion(name: string): boolean {
  return ADDED_IN_1_1.split(" ").includes(name);
}

/** Whether an element holds any content that its author likes. */
export function isOpen(tag: string): boolean {
  return tag === "appinfo" || tag === "documentation";
}

/** The rule of an element that its parent allows. */
export function ruleFor(parent: string, tag: string): Rule {
  const place = `${parent === "schema" || parent === "redefine" ? "top" : parent}/${tag}`;
  let rule = rules.get(place);
  if (rule !== undefined) return rule;
  const [attributes, content] = RULES[place] ?? RULES[tag] ?? RULES.facet;
  const names = attributes.match(/\w+/g) ?? [];
  const slots = `${
    tag === "annotation" || content.includes("annotation") ? "" : "annotation?"
  } ${content}`;
  rule = {
    attributes: new Set(isOpen(tag) ? names : [...names, "id"]),
    required: attributes.match(/\w+(?=!)/g) ?? [],
    slots: slots.match(/\S+/g)!.map((slot) => ({
      tags: slot.match(/\w+/g)!,
      required: !/[?*]$/.test(slot),
      repeats: /[+*]$/.test(slot),
    })),
  };
  rules.set(place, rule);
  return rule;
}
