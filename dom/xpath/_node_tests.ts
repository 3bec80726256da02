// Node tests (XPath 1.0 §2.3), bound to the names of one document.

import { asciiLower, HTML_NAMESPACE } from "../_html.ts";
import { type Name, type NameTable, XMLNS_NAMESPACE } from "../_names.ts";
import {
  ATTRIBUTE,
  COMMENT,
  DOCUMENT_TYPE,
  ELEMENT,
  ENTITY_REFERENCE,
  PROCESSING_INSTRUCTION,
} from "../_rows.ts";
import { isText, type Sieve, startsText, type View } from "./_model.ts";
import type { AxisName, NodeTest } from "./_syntax.ts";

interface LocalNames {
  /** How many names of the table have been seen. */
  count: number;
  readonly byLocal: Map<string, Name[]>;
}

let indexes: WeakMap<NameTable, LocalNames> | undefined;

/** The names with a namespace and a local part, which differ in their prefixes. "*" is any. */
function findNames(table: NameTable, namespace: string | null, local: string): Name[] {
  if (namespace === null) {
    const name = table.find(null, local);
    return name === undefined ? [] : [name];
  }
  let index = (indexes ??= new WeakMap()).get(table);
  if (index === undefined) indexes.set(table, index = { count: 0, byLocal: new Map() });
  for (; index.count < table.all.length; index.count++) {
    const name = table.all[index.count];
    const names = index.byLocal.get(name.local);
    if (names === undefined) index.byLocal.set(name.local, [name]);
    else names.push(name);
  }
  return index.byLocal.get(local)?.filter((name) =>
    namespace === "*" || name.namespace === namespace
  ) ?? [];
}

function ofKind({ tree }: View, kind: number, named?: (name: Name) => boolean): Sieve {
  if (named === undefined) {
    return { accepts: (node) => node > 0 && tree.kinds[node] === kind, onlyKind: kind };
  }
  return { accepts: (node) => node > 0 && tree.kinds[node] === kind && named(tree.name(node)) };
}

/** HTML §3.1: in an HTML document a plain name is that of an HTML element or attribute, in any case. */
function htmlNames(table: NameTable, kind: number, local: string): Name[] {
  return findNames(table, kind === ELEMENT ? HTML_NAMESPACE : null, asciiLower(local));
}

function ofNames(view: View, kind: number, names: Name[]): Sieve | null {
  const { tree } = view;
  if (names.length === 0) return null;
  if (names.length > 1) {
    const wanted = new Set(names);
    return ofKind(view, kind, (name) => wanted.has(name));
  }
  const nameId = names[0].id;
  return {
    accepts: (node) => node > 0 && tree.nameIds[node] === nameId && tree.kinds[node] === kind,
    nameId,
    onlyKind: kind,
  };
}

function anyAttribute(view: View): Sieve {
  return ofKind(view, ATTRIBUTE, (name) => name.namespace !== XMLNS_NAMESPACE);
}

function bindName(view: View, axis: AxisName, prefix: string | null, local: string): Sieve | null {
  if (axis === "namespace") {
    if (prefix !== null) return null;
    return { accepts: (node) => local === "*" || view.namespaceNode(node).prefix === local };
  }
  const kind = axis === "attribute" ? ATTRIBUTE : ELEMENT;
  if (prefix === null && local === "*") {
    return kind === ATTRIBUTE ? anyAttribute(view) : ofKind(view, kind);
  }
  const { namespaces, defaultNamespace } = view.bindings;
  const unprefixed = kind === ELEMENT ? defaultNamespace : null;
  const namespace = prefix === null ? unprefixed : namespaces.get(prefix)!;
  if (namespace === XMLNS_NAMESPACE) return null;
  if (local === "*") return ofKind(view, kind, (name) => name.namespace === namespace);
  const { names, html } = view.tree.info;
  const found = findNames(names, namespace, local);
  if (!html || (namespace !== null && namespace !== "*")) return ofNames(view, kind, found);
  return ofNames(view, kind, [...new Set([...htmlNames(names, kind, local), ...found])]);
}

/** Makes the test of a step on `axis` ready for one tree. Null means that no node passes. */
export function bindTest(view: View, axis: AxisName, test: NodeTest): Sieve | null {
  const { tree } = view;
  const isWhole = (row: number): boolean => !tree.hasSplitText || startsText(tree, row);
  switch (test.type) {
    case "name":
      return bindName(view, axis, test.prefix, test.local);
    case "comment":
      return ofKind(view, COMMENT);
    case "text":
      return { accepts: (node) => node > 0 && isText(tree.kinds[node]) && isWhole(node) };
    case "processing-instruction": {
      const { target } = test;
      if (target === undefined) return ofKind(view, PROCESSING_INSTRUCTION);
      return ofKind(view, PROCESSING_INSTRUCTION, (name) => name.qualified === target);
    }
    case "node":
      if (axis === "attribute") return anyAttribute(view);
      return {
        accepts: (node) => {
          if (node < 0) return true;
          const kind = tree.kinds[node];
          return isText(kind) ? isWhole(node) : kind !== ENTITY_REFERENCE && kind !== DOCUMENT_TYPE;
        },
      };
  }
}
