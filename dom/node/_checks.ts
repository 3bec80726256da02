// The DOM's rules for arguments, names and read-only nodes.

import { isName, isQName } from "../_chars.ts";
import { isNode } from "../_handles.ts";
import { asciiLower, HTML_NAMESPACE, ignoresCase } from "../_html.ts";
import { type Name, type NameTable, XML_NAMESPACE, XMLNS_NAMESPACE } from "../_names.ts";
import { DOCUMENT, ENTITY_REFERENCE, FROM_ENTITY } from "../_rows.ts";
import type { Tree } from "../_tree.ts";
import type { Node } from "./_node.ts";

type ExceptionName =
  | "HierarchyRequestError"
  | "IndexSizeError"
  | "InUseAttributeError"
  | "InvalidCharacterError"
  | "InvalidStateError"
  | "NamespaceError"
  | "NoModificationAllowedError"
  | "NotFoundError"
  | "NotSupportedError"
  | "SyntaxError";

export function fail(name: ExceptionName, message: string): never {
  throw new DOMException(message, name);
}

export function checkNode(value: unknown): asserts value is Node {
  if (isNode(value)) return;
  throw new TypeError(`Expected a tagwire node, but got ${value === null ? value : typeof value}`);
}

/** Whether a row is an entity reference or part of one. */
export function isReadOnly(tree: Tree, row: number): boolean {
  while (tree.kind(row) !== ENTITY_REFERENCE) {
    if (!tree.has(row, FROM_ENTITY)) return false;
    row = tree.parent(row);
  }
  return true;
}

export function checkWritable(tree: Tree, row: number): void {
  if (!isReadOnly(tree, row)) return;
  fail(
    "NoModificationAllowedError",
    "Cannot change the content of an entity reference: replace the reference itself",
  );
}

function failName(name: string, what: string): never {
  fail("InvalidCharacterError", `${JSON.stringify(name)} is not a valid ${what}`);
}

export function checkQualifiedName(name: string): void {
  if (!isQName(name)) failName(name, "qualified name");
}

/** The empty string means no namespace. */
export function namespaceArgument(namespace: string | null | undefined): string | null {
  return `${namespace ?? ""}` || null;
}

/** Interns a name in no namespace. */
export function plainName(names: NameTable, name: string): Name {
  name = `${name}`;
  if (!isName(name)) failName(name, "XML name");
  return names.intern(null, name);
}

/** Like `plainName`, but `xml:` and `xmlns` names get the one namespace that they can have. */
export function attributeName(names: NameTable, name: string): Name {
  name = `${name}`;
  if (!/^xml(:|ns:|ns$)/.test(name) || !isQName(name)) return plainName(names, name);
  return names.intern(name.startsWith("xml:") ? XML_NAMESPACE : XMLNS_NAMESPACE, name);
}

/** The name of an element that is made in a document with no namespace given. */
export function newElementName({ info }: Tree, name: string): Name {
  if (!info.html) return plainName(info.names, name);
  name = `${name}`;
  if (!/^[A-Za-z][^\0\t\n\f\r />]*$/.test(name)) failName(name, "HTML element name");
  return info.names.intern(HTML_NAMESPACE, asciiLower(name), false);
}

/** The name of an attribute that is made for an element, or a document, with no namespace given. */
export function newAttributeName(tree: Tree, owner: number, name: string): Name {
  const { html, names } = tree.info;
  if (!html) return attributeName(names, name);
  name = `${name}`;
  if (!/^[^\0\t\n\f\r />=]+$/.test(name)) failName(name, "HTML attribute name");
  const lowers = tree.kind(owner) === DOCUMENT || ignoresCase(tree, owner);
  return names.intern(null, lowers ? asciiLower(name) : name);
}

/** DOM §1.4, "validate and extract". */
export function namespacedName(names: NameTable, uri: string | null, name: string): Name {
  const namespace = namespaceArgument(uri);
  checkQualifiedName(name = `${name}`);
  const prefix = name.slice(0, Math.max(0, name.indexOf(":")));
  if (prefix !== "" && namespace === null) {
    fail("NamespaceError", `The name "${name}" has a prefix, so it needs a namespace`);
  }
  if (prefix === "xml" && namespace !== XML_NAMESPACE) {
    fail("NamespaceError", `The name "${name}" must be in the namespace "${XML_NAMESPACE}"`);
  }
  if (((prefix || name) === "xmlns") !== (namespace === XMLNS_NAMESPACE)) {
    fail(
      "NamespaceError",
      `Cannot use the name "${name}": "xmlns" and "${XMLNS_NAMESPACE}" go only with each other`,
    );
  }
  return names.intern(namespace, name);
}

/** Refuses data that holds the text that would end its markup. */
export function checkDelimiter(data: string, delimiter: string, what: string): void {
  if (data.includes(delimiter)) fail("InvalidCharacterError", `${what} cannot hold "${delimiter}"`);
}
