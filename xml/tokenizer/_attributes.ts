// What a start tag means, once it is read: entities, the DTD's types and defaults, and namespaces.

import { collapseSpaces, isNcName, isSpace } from "../../dom/_chars.ts";
import type { AttributeDeclaration, Dtd } from "../../dom/_declarations.ts";
import { type Name, XML_NAMESPACE, XMLNS_NAMESPACE } from "../../dom/_names.ts";
import { DEFAULTED, IS_ID, KEEPS_REFERENCES } from "../../dom/_rows.ts";
import { hasScheme } from "../../dom/_url.ts";
import type { Context } from "./_context.ts";
import type { Entities } from "./_entities.ts";
import type { Binding, DeclaredAttributes, Lexeme } from "./_lexicon.ts";
import type { Scanner } from "./_scanner.ts";
import { type Attribute, expandValue, type StartTag } from "./_start_tag.ts";

/** Completes the tag that starts at an offset, binds its namespaces, and gives the element's name. */
export function resolveTag(input: Scanner, tag: StartTag, start: number, entities: Entities): Name {
  const { context } = input;
  const { lexeme, attributes } = tag;
  if (tag.needsCare) {
    for (let i = 0; i < tag.count; i++) {
      if (attributes[i].flags & KEEPS_REFERENCES) expandValue(input, attributes[i], entities);
    }
  }
  if (context.dtd !== null) {
    const declared = lexeme.declared?.dtd === context.dtd
      ? lexeme.declared
      : lexeme.declared = declaredAttributes(context, context.dtd, lexeme);
    if (declared.tokenized.size > 0) applyTypes(input, tag, declared);
    if (declared.defaults.length > 0) addDefaults(input, tag, start, declared, entities);
  }
  if (tag.needsCare) applyReserved(input, tag);

  let prefixed = 0;
  for (let i = 0; i < tag.count; i++) {
    const attribute = attributes[i];
    const name = attribute.lexeme;
    if (name.prefixed) prefixed++;
    attribute.name = name.prefixed
      ? boundName(input, name, attribute.nameStart)
      : name.plainName ?? unprefixedAttribute(context, name);
  }
  if (context.pedantic) checkLanguage(input, tag);
  if (prefixed > 1 && context.lexicon.hasAliases) refuseTwins(input, tag);
  if (lexeme.reserved && context.namespaces) checkElementName(input, lexeme, start + 1);
  return boundName(input, lexeme, start + 1);
}

function boundName(input: Scanner, lexeme: Lexeme, at: number): Name {
  const name = lexeme.name;
  if (name !== null && name.namespace === lexeme.binding.namespace) return name;
  return rebind(input, lexeme, at);
}

function rebind(input: Scanner, lexeme: Lexeme, at: number): Name {
  const { lexicon, namespaces } = input.context;
  const { text, binding } = lexeme;
  if (!namespaces) return lexeme.name = lexicon.names.intern(null, text);
  if (!lexeme.qualifiedName) return lexicon.names.intern(null, text);
  if (binding.namespace !== null || !lexeme.prefixed) {
    return lexeme.name = lexicon.names.intern(binding.namespace, text);
  }
  const reason = `Prefix "${binding.prefix}" of "${text}" is not declared`;
  input.namespaceError("undeclared-prefix", reason, at, text);
  return lexicon.names.intern(null, text);
}

function unprefixedAttribute({ lexicon, namespaces }: Context, lexeme: Lexeme): Name {
  const namespace = namespaces && lexeme.declares !== null ? XMLNS_NAMESPACE : null;
  return lexeme.plainName = lexicon.names.intern(namespace, lexeme.text);
}

function checkElementName(input: Scanner, lexeme: Lexeme, at: number): void {
  if (!lexeme.qualifiedName) invalidQName(input, lexeme, at);
  else if (lexeme.binding.prefix === "xmlns") {
    input.namespaceError("reserved-prefix", 'No element has the prefix "xmlns"', at, lexeme.text);
  }
}

/** Namespaces in XML §4. */
export function invalidQName(input: Scanner, { text }: Lexeme, at: number): void {
  const reason = `Name "${text}" must be a local name, or a prefix, a colon and a local name`;
  input.namespaceError("invalid-qname", reason, at, text);
}

function declaredAttributes(context: Context, dtd: Dtd, element: Lexeme): DeclaredAttributes {
  const tokenized = new Map<Lexeme, AttributeDeclaration>();
  const defaults = [];
  for (const declaration of dtd.attributesOf(element.text)?.values() ?? []) {
    const { name, type, value } = declaration;
    const lexeme = context.lexicon.intern(name);
    if (type !== "CDATA") tokenized.set(lexeme, declaration);
    // A default namespace declaration decides what names mean, so it applies in any case.
    const wanted = context.options.defaultAttributes !== false || lexeme.declares !== null;
    if (value !== null && wanted) defaults.push({ lexeme, value, id: type === "ID" });
  }
  return { dtd, tokenized, defaults };
}

function mayHoldSpace({ bytes }: Scanner, { start, end, flags }: Attribute): boolean {
  for (let at = start; at < end; at++) if (isSpace(bytes[at])) return true;
  return flags !== 0;
}

function collapse(input: Scanner, attribute: Attribute): string {
  const value = attribute.value(input.source);
  const collapsed = collapseSpaces(value);
  if (collapsed !== value) attribute.store(collapsed);
  return collapsed;
}

function applyTypes(input: Scanner, tag: StartTag, declared: DeclaredAttributes): void {
  for (let i = 0; i < tag.count; i++) {
    const attribute = tag.attributes[i];
    const type = declared.tokenized.get(attribute.lexeme)?.type;
    if (type !== undefined && mayHoldSpace(input, attribute)) collapse(input, attribute);
    if (type === "ID") attribute.flags |= IS_ID;
  }
}

function addDefaults(
  input: Scanner,
  tag: StartTag,
  start: number,
  declared: DeclaredAttributes,
  entities: Entities,
): void {
  for (const { lexeme, value, id } of declared.defaults) {
    if (lexeme.seenIn === tag.serial) continue;
    entities.grow(input, lexeme.length + value.length + ' =""'.length, start);
    const attribute = tag.add(input, start);
    attribute.lexeme = lexeme;
    attribute.nameStart = attribute.start = attribute.end = start;
    attribute.flags = id ? DEFAULTED | IS_ID : DEFAULTED;
    attribute.store(value);
    tag.needsCare ||= lexeme.reserved;
  }
}

function applyReserved(input: Scanner, tag: StartTag): void {
  const { attributes } = tag;
  let kept = 0;
  for (let i = 0; i < tag.count; i++) {
    const attribute = attributes[i];
    if (attribute.lexeme.reserved && !applyOne(input, attribute)) continue;
    attributes[i] = attributes[kept];
    attributes[kept++] = attribute;
  }
  tag.count = kept;
}

/** Acts on an attribute with a reserved name, and tells whether it stays. */
function applyOne(input: Scanner, attribute: Attribute): boolean {
  const { lexeme, nameStart: at } = attribute;
  const { namespaces } = input.context;
  if (lexeme.declares !== null) return !namespaces || declare(input, attribute, lexeme.declares);
  if (!lexeme.qualifiedName) {
    if (namespaces) invalidQName(input, lexeme, at);
  } else if (lexeme.text === "xml:id") {
    attribute.flags |= IS_ID;
    const value = collapse(input, attribute);
    if (!isNcName(value)) {
      const reason = `The xml:id "${value}" is not a name without a colon`;
      input.warn("invalid-xml-id", reason, at, { domain: "validity", level: "error" });
    }
  } else {
    const plain = attribute.end - attribute.start === "preserve".length &&
      input.has("preserve", attribute.start);
    const value = plain ? "preserve" : attribute.value(input.source);
    if (value !== "preserve" && value !== "default") {
      input.warn("invalid-xml-space", `xml:space is "${value}", not "default" or "preserve"`, at);
    }
  }
  return true;
}

/** XML 1.0 §2.12. */
function checkLanguage(input: Scanner, tag: StartTag): void {
  const attribute = tag.attributes.slice(0, tag.count).find(({ name }) =>
    name.qualified === "xml:lang"
  );
  const value = attribute?.value(input.source) ?? "";
  if (/^([a-z]{1,8}(-[a-z0-9]{1,8})*)?$/i.test(value)) return;
  const reason = `The xml:lang "${value}" is not a language tag`;
  input.warn("invalid-xml-lang", reason, attribute!.nameStart);
}

/** Namespaces in XML §3: why a prefix cannot have a namespace, if it cannot. */
export function forbidden(prefix: string, namespace: string, xml11: boolean): string | null {
  if (prefix === "xmlns") return 'Prefix "xmlns" cannot be declared';
  if (namespace === XMLNS_NAMESPACE) return `Namespace "${namespace}" cannot be declared`;
  if ((prefix === "xml") !== (namespace === XML_NAMESPACE)) {
    return `Prefix "xml" and namespace "${XML_NAMESPACE}" go only with each other`;
  }
  const undeclares = prefix !== "" && namespace === "";
  return undeclares && !xml11 ? `Prefix "${prefix}" cannot be undeclared in XML 1.0` : null;
}

function declare(input: Scanner, attribute: Attribute, binding: Binding): boolean {
  const { lexicon, options, pedantic, xml11 } = input.context;
  const at = attribute.nameStart;
  const namespace = attribute.value(input.source);
  const reason = forbidden(binding.prefix, namespace, xml11);
  if (reason !== null) {
    input.namespaceError("invalid-namespace-declaration", reason, at, attribute.lexeme.text);
    return false;
  }
  if (pedantic && namespace !== "" && !hasScheme(namespace)) {
    const reason = `Namespace "${namespace}" is not an absolute URI`;
    input.warn("relative-namespace", reason, at, { domain: "namespace" });
  }
  if ((binding.namespace ?? "") !== namespace) lexicon.bind(binding, namespace || null);
  else if (options.cleanNamespaces || attribute.flags & DEFAULTED) {
    return !options.cleanNamespaces && options.defaultAttributes !== false;
  }
  return true;
}

/** Namespaces in XML §6.3: no two attributes have the same local name and namespace. */
function refuseTwins(input: Scanner, tag: StartTag): void {
  const seen = new Set<string>();
  for (let i = 0; i < tag.count; i++) {
    const { name: { local, namespace, qualified }, nameStart } = tag.attributes[i];
    if (namespace === null) continue;
    const key = `${local} ${namespace}`;
    if (seen.has(key)) {
      const reason = `Attribute "${local}" of namespace "${namespace}" is repeated`;
      input.namespaceError("duplicate-attribute", reason, nameStart, qualified);
    }
    seen.add(key);
  }
}
