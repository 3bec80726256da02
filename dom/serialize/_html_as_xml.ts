// HTML §13.2.9: a copy of part of an HTML document, changed as far as XML needs.

import { isNcName, isQName } from "../_chars.ts";
import { Dtd } from "../_declarations.ts";
import { ROW, TREE } from "../_handles.ts";
import { XLINK_NAMESPACE } from "../_html.ts";
import { type Name, XML_NAMESPACE, XMLNS_NAMESPACE } from "../_names.ts";
import {
  ATTRIBUTE,
  COMMENT,
  DOCUMENT,
  DOCUMENT_ROW,
  DOCUMENT_TYPE,
  ELEMENT,
  hasValue,
  IS_ID,
  NO_NODE,
} from "../_rows.ts";
import { Tree } from "../_tree.ts";
import { relabelled } from "./_html_markup.ts";

/** Spells each character that a name cannot have as "U" and six hexadecimal digits. */
export function coerceName(name: string): string {
  if (isNcName(name)) return name;
  return [...name].map((char, index) =>
    isNcName(index === 0 ? char : `_${char}`)
      ? char
      : `U${char.codePointAt(0)!.toString(16).toUpperCase().padStart(6, "0")}`
  ).join("");
}

/** Replaces the characters that XML lacks, and in a comment parts the hyphens. */
export function coerceValue(value: string, kind: number): string {
  const text = value.replaceAll("\f", " ")
    .replace(/[^\t\n\r -\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu, "\uFFFD");
  return kind === COMMENT ? text.replace(/-(?=-|$)/g, "- ") : text;
}

/** The namespace and name that a row has in XML, or null for an attribute that is left out. */
function xmlName(name: Name, kind: number): [string | null, string] | null {
  const { namespace, prefix, local, qualified } = name;
  if (kind !== ELEMENT && kind !== ATTRIBUTE) return [namespace, qualified];
  // These mean nothing in HTML. The writer declares the namespaces that names really have.
  if (kind === ATTRIBUTE && (namespace === XMLNS_NAMESPACE || /^xmlns(:|$)/.test(qualified))) {
    return prefix === null && local === "xmlns" ? null : [XMLNS_NAMESPACE, qualified];
  }
  if (prefix !== null) return [namespace, qualified];
  const known = kind === ATTRIBUTE && /^(xml|xlink):(.*)/s.exec(local);
  if (!known || !isNcName(known[2])) return [namespace, coerceName(local)];
  return [known[1] === "xml" ? XML_NAMESPACE : XLINK_NAMESPACE, local];
}

/** Whether XML allows an attribute that is called `xmlns:…` to declare its value. */
function canDeclare(qualified: string, uri: string): boolean {
  const prefix = qualified.slice("xmlns:".length);
  if (!isNcName(prefix) || /^xml/i.test(prefix)) return false;
  if (prefix === "xlink") return uri === XLINK_NAMESPACE;
  return uri !== "" && uri !== XML_NAMESPACE && uri !== XMLNS_NAMESPACE;
}

/** The doctype with what XML cannot hold left out, or null if its name is such. */
function xmlDoctype({ name, publicId, systemId }: Dtd): Dtd | null {
  if (!isQName(name)) return null;
  const fits = publicId !== null && /^[-\w \n'()+,./:=?;!*#@$%]*$/.test(publicId);
  const system = systemId === null ? (fits ? "" : null) : coerceValue(systemId, DOCUMENT_TYPE);
  return new Dtd(name, fits ? publicId : null, system);
}

/** Copies a row that is not the document. Gives `NO_NODE` for one that XML has no place for. */
function copyRow(from: Tree, row: number, to: Tree, parent: number, label: string | null): number {
  const kind = from.kind(row);
  const name = xmlName(from.name(row), kind);
  const dtd = kind === DOCUMENT_TYPE ? xmlDoctype(from.doctypes.get(row)!) : undefined;
  if (name === null || dtd === null) return NO_NODE;
  if (name[0] === XMLNS_NAMESPACE && !canDeclare(name[1], from.value(row))) return NO_NODE;
  const copy = to.create(kind, name[1] === "" ? 0 : to.info.names.intern(...name).id);
  if (parent !== NO_NODE) to.link(parent, copy);
  if (dtd !== undefined) to.doctypes.set(copy, dtd);
  to.flags[copy] = from.flags[row] & IS_ID;
  if (hasValue(kind)) {
    const value = kind === ATTRIBUTE ? relabelled(from, row, label) : from.value(row);
    to.store(copy, coerceValue(value, kind));
  }
  for (let at = from.firstAttribute(row); at !== NO_NODE; at = from.nextSibling(at)) {
    copyRow(from, at, to, copy, label);
  }
  return copy;
}

/**
 * Copies a row and all below it to an XML document of their own. The content of a template becomes
 * its children. With a `label`, `meta` elements declare that encoding.
 */
export function htmlAsXml(
  from: Tree,
  root: number,
  label: string | null = null,
): { tree: Tree; root: number } {
  const tree = Tree.withDocument();
  tree.info.url = from.info.url;
  tree.hasSplitText = true;
  const top = from.kind(root) === DOCUMENT
    ? DOCUMENT_ROW
    : copyRow(from, root, tree, NO_NODE, label);
  const pending: [Tree, number, number][] = top === NO_NODE ? [] : [[from, root, top]];
  for (let next; (next = pending.pop()) !== undefined;) {
    const [source, parent, target] = next;
    const copyChildren = (holder: Tree, row: number): void => {
      for (row = holder.firstChild(row); row !== NO_NODE; row = holder.nextSibling(row)) {
        const copy = copyRow(holder, row, tree, target, label);
        if (!hasValue(holder.kind(row))) pending.push([holder, row, copy]);
      }
    };
    const content = source.contents.get(parent);
    if (content !== undefined) copyChildren(content[TREE], content[ROW]);
    copyChildren(source, parent);
  }
  return { tree, root: top };
}
