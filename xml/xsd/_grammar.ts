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

const OCCURS = "minOccurs maxOccurs";
const ATTRIBUTES = "attribute|attributeGroup* anyAttribute?";
const MODEL = `group|all|choice|sequence? ${ATTRIBUTES}`;
const FACETS = "simpleType? minExclusive|minInclusive|maxExclusive|maxInclusive|totalDigits|" +
  "fractionDigits|length|minLength|maxLength|enumeration|whiteSpace|pattern*";
const PARTICLES = "element|group|choice|sequence|any*";
const ELEMENT_CONTENT = "simpleType|complexType? unique|key|keyref*";
const REDEFINABLE = "simpleType|complexType|group|attributeGroup";
const TYPE_CONTENT = `simpleContent|complexContent|${MODEL}`;

/**
 * The attributes ("!" marks a required one) and the content of each element. A key is a tag, after
 * its parent's or "top" where that matters. All may have an `id`, and start with an annotation.
 */
const RULES: Readonly<Record<string, readonly [attributes: string, content: string]>> = {
  "schema": [
    "targetNamespace version finalDefault blockDefault attributeFormDefault elementFormDefault",
    `include|import|redefine|annotation* ${REDEFINABLE}|element|attribute|notation|annotation*`,
  ],
  "annotation": ["", "appinfo|documentation*"],
  "appinfo": ["source", ""],
  "documentation": ["source", ""],
  "include": ["schemaLocation!", ""],
  "import": ["namespace schemaLocation", ""],
  "redefine": ["schemaLocation!", `${REDEFINABLE}|annotation*`],
  "notation": ["name! public system", ""],
  "top/element": [
    "name! type substitutionGroup default fixed nillable abstract final block",
    ELEMENT_CONTENT,
  ],
  "element": [`name ref type ${OCCURS} default fixed nillable block form`, ELEMENT_CONTENT],
  "top/attribute": ["name! type default fixed", "simpleType?"],
  "attribute": ["name ref type use default fixed form", "simpleType?"],
  "top/attributeGroup": ["name!", ATTRIBUTES],
  "attributeGroup": ["ref!", ""],
  "anyAttribute": ["namespace processContents", ""],
  "top/complexType": ["name! mixed abstract final block", TYPE_CONTENT],
  "complexType": ["mixed", TYPE_CONTENT],
  "simpleContent": ["", "restriction|extension"],
  "simpleContent/restriction": ["base!", `${FACETS} ${ATTRIBUTES}`],
  "simpleContent/extension": ["base!", ATTRIBUTES],
  "complexContent": ["mixed", "restriction|extension"],
  "complexContent/restriction": ["base!", MODEL],
  "complexContent/extension": ["base!", MODEL],
  "top/group": ["name!", "all|choice|sequence"],
  "group": [`ref! ${OCCURS}`, ""],
  "group/all": ["", "element*"],
  "group/choice": ["", PARTICLES],
  "group/sequence": ["", PARTICLES],
  "all": [OCCURS, "element*"],
  "choice": [OCCURS, PARTICLES],
  "sequence": [OCCURS, PARTICLES],
  "any": [`namespace processContents ${OCCURS}`, ""],
  "unique": ["name!", "selector field+"],
  "key": ["name!", "selector field+"],
  "keyref": ["name! refer!", "selector field+"],
  "selector": ["xpath!", ""],
  "field": ["xpath!", ""],
  "top/simpleType": ["name! final", "restriction|list|union"],
  "simpleType": ["", "restriction|list|union"],
  "restriction": ["base", FACETS],
  "list": ["itemType", "simpleType?"],
  "union": ["memberTypes", "simpleType*"],
  "enumeration": ["value!", ""],
  "pattern": ["value!", ""],
  "facet": ["value! fixed", ""],
};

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
