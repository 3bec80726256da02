// Reads a schema document, and holds it to the schema for schemas.

import { isBlank } from "../../dom/_chars.ts";
import { XMLNS_NAMESPACE } from "../../dom/_names.ts";
import { CDATA, ELEMENT, ENTITY_REFERENCE, NO_NODE, TEXT } from "../../dom/_rows.ts";
import type { Tree } from "../../dom/_tree.ts";
import { collapse } from "../datatypes/_white_space.ts";
import { oneOf, quote } from "../validation/_checker.ts";
import { checkAttributeValue, isLiteral } from "./_attribute_syntax.ts";
import { showName, XSD_NAMESPACE } from "./_components.ts";
import { isOfNextVersion, isOpen, type Rule, ruleFor, type Slot } from "./_grammar.ts";
import { MAX_DEPTH, SchemaDocument, SchemaNode } from "./_schema_node.ts";

/** Reads the `schema` element at a row. */
export function readSchema(tree: Tree, row: number): SchemaNode {
  const root = new SchemaNode(new SchemaDocument(tree), row, null);
  const name = tree.name(row);
  if (name.namespace !== XSD_NAMESPACE || name.local !== "schema") {
    root.fail(
      "not-a-schema",
      `Element ${showName(name)} is not a schema: expected "{${XSD_NAMESPACE}}schema"`,
    );
  }
  const ancestors: number[] = [];
  for (let up = tree.parent(row); up !== NO_NODE; up = tree.parent(up)) ancestors.push(up);
  for (const ancestor of ancestors.reverse()) declareNamespaces(root, ancestor);
  read(root, new Set(), 0);
  if (root.get("targetNamespace") === "") {
    root.fail("invalid-value", 'Attribute "targetNamespace" cannot be empty: leave it out');
  }
  root.document.targetNamespace = root.get("targetNamespace") ?? null;
  return root;
}

function refuseIfNewer(node: SchemaNode, name: string): void {
  if (isOfNextVersion(name)) {
    node.fail("unsupported-version", `"${name}" belongs to XML Schema 1.1: only 1.0 is supported`);
  }
}

function declareNamespaces(node: SchemaNode, element: number): void {
  const { tree } = node.document;
  let scope: Map<string, string> | undefined;
  for (let row = tree.firstAttribute(element); row !== NO_NODE; row = tree.nextSibling(row)) {
    const { namespace, prefix, local } = tree.name(row);
    if (namespace !== XMLNS_NAMESPACE) continue;
    node.scope = (scope ??= new Map(node.scope)).set(prefix === null ? "" : local, tree.value(row));
  }
  // An element that was made through the DOM may lack the declaration that its name implies.
  const { prefix, namespace } = tree.name(element);
  if (namespace !== null && node.scope.get(prefix ?? "") !== namespace) {
    node.scope = new Map(node.scope).set(prefix ?? "", namespace);
  }
}

function read(node: SchemaNode, ids: Set<string>, depth: number): void {
  if (depth > MAX_DEPTH) node.fail("schema-limit", `The schema nests more than ${MAX_DEPTH} deep`);
  const rule = ruleFor(node.parent?.tag ?? "", node.tag);
  declareNamespaces(node, node.row);
  readAttributes(node, rule);
  const id = node.get("id");
  if (id !== undefined && ids.size === ids.add(id).size) {
    node.fail("duplicate-id", `The id "${id}" is used twice`);
  }
  if (isOpen(node.tag)) return;
  const children = childrenOf(node);
  checkOrder(node, children, rule.slots);
  for (const child of children) {
    read(child, ids, depth + 1);
    if (child.tag !== "annotation") node.children.push(child);
  }
}

function readAttributes(node: SchemaNode, rule: Rule): void {
  const { tag, document: { tree } } = node;
  for (let row = tree.firstAttribute(node.row); row !== NO_NODE; row = tree.nextSibling(row)) {
    const { namespace, qualified: name } = tree.name(row);
    const value = tree.value(row);
    if (name === "xml:base") node.xmlBase = value;
    if (name === "xml:lang" && value !== "") checkAttributeValue(node, name, collapse(value));
    if (namespace !== null && namespace !== XSD_NAMESPACE) continue;
    if (!rule.attributes.has(name)) {
      refuseIfNewer(node, `@${name}`);
      const expected = oneOf([...rule.attributes].map(quote));
      node.fail(
        "unexpected-attribute",
        `Attribute "${name}" is not allowed on this "${tag}": expected ${expected}`,
      );
    }
    node.attributes.set(name, isLiteral(tag, name) ? value : collapse(value));
    if (!isLiteral(tag, name)) checkAttributeValue(node, name, node.get(name)!);
  }
  for (const name of rule.required) {
    if (!node.has(name)) {
      node.fail("missing-attribute", `This "${tag}" needs the attribute "${name}"`);
    }
  }
}

function childrenOf(node: SchemaNode): SchemaNode[] {
  const { tree } = node.document;
  const children: SchemaNode[] = [];
  for (let row = tree.firstChild(node.row); row !== NO_NODE;) {
    const kind = tree.kind(row);
    if (kind === ELEMENT) children.push(new SchemaNode(node.document, row, node));
    else if ((kind === TEXT || kind === CDATA) && !isBlank(tree.value(row))) {
      node.fail(
        "unexpected-text",
        `Text ${quote(collapse(tree.value(row)))} is not allowed in "${node.tag}"`,
      );
    }
    row = kind === ENTITY_REFERENCE ? tree.following(row, node.row) : tree.after(row, node.row);
  }
  return children;
}

function checkOrder(
  node: SchemaNode,
  children: readonly SchemaNode[],
  slots: readonly Slot[],
): void {
  if (children.length === 0 && !slots.some((slot) => slot.required)) return;
  /** The first slot that can take another child, and whether it has one. */
  let at = 0;
  let filled = false;
  const nextRequired = (): number =>
    slots.findIndex((slot, index) => slot.required && index >= at + Number(filled));
  for (const child of children) {
    const name = node.document.tree.name(child.row);
    const open = slots.slice(at, nextRequired() + 1 || slots.length);
    const index = open.findIndex((slot) => slot.tags.includes(child.tag));
    if (index < 0 || name.namespace !== XSD_NAMESPACE) {
      if (name.namespace === XSD_NAMESPACE) refuseIfNewer(child, child.tag);
      const expected = oneOf([...new Set(open.flatMap((slot) => slot.tags))].map(quote), 20) ||
        "nothing more";
      child.fail(
        "unexpected-element",
        `Element ${
          showName(name, XSD_NAMESPACE)
        } is not allowed here in "${node.tag}": expected ${expected}`,
      );
    }
    filled = open[index].repeats;
    at += filled ? index : index + 1;
    if (child.tag === "simpleContent" || child.tag === "complexContent") at = slots.length;
  }
  const missing = slots[nextRequired()];
  if (missing) {
    node.fail("missing-element", `This "${node.tag}" needs ${oneOf(missing.tags.map(quote))}`);
  }
}
