// From the ordered form to rows.

import { isBlank, isName } from "../_chars.ts";
import { Dtd } from "../_declarations.ts";
import {
  CDATA,
  COMMENT,
  DOCUMENT_ROW,
  DOCUMENT_TYPE,
  ENTITY_REFERENCE,
  FROM_ENTITY,
  NO_NODE,
  PROCESSING_INSTRUCTION,
} from "../_rows.ts";
import type { Tree } from "../_tree.ts";
import { Assembler, isFields, type Task } from "./_assembler.ts";
import { checkOrdered, type Fields } from "./_keys.ts";
import type { FromDataOptions } from "./_types.ts";

/** The key that tells each kind of node, and the others that it may have. */
const KEYS = {
  name: ["attributes", "children"],
  cdata: [],
  comment: [],
  instruction: ["data"],
  entity: ["children"],
  doctype: ["publicId", "systemId", "internalSubset"],
} as const;

/** Makes a document of a document or an element in the ordered form. */
export function readOrdered(data: unknown, options: FromDataOptions): Tree {
  checkOrdered(options);
  const out: Assembler = new Assembler(options);
  const { tree } = out;
  const optional = (item: Fields, key: string): string | null =>
    item[key] === undefined || item[key] === null ? null : out.textOf(key, item[key]);

  function checkKeys(item: Fields, known: readonly string[]): void {
    const key = Object.keys(item).find((key) => !known.includes(key));
    if (key === undefined) return;
    out.fail(`the ordered form has no key ${JSON.stringify(key)} beside "${known[0]}"`);
  }

  function checkedName(name: string): string {
    return isName(name) ? name : out.fail(`${JSON.stringify(name)} is not an XML name`);
  }

  function checkPlace(what: string, atTop: boolean): void {
    if (atTop === (out.parent === DOCUMENT_ROW)) return;
    out.fail(`${what} cannot be ${atTop ? "inside" : "outside"} the root element`);
  }

  function* children({ children = [] }: Fields): Task {
    if (!Array.isArray(children)) out.refuse("children", children, "an array");
    for (const child of children) {
      if (isFields(child)) yield node(child);
      else {
        const text = out.textOf("children", child);
        if (out.parent !== DOCUMENT_ROW) out.addText(text);
        else if (!isBlank(text)) checkPlace("text", false);
      }
    }
  }

  function* element(name: string, item: Fields): Task {
    const { attributes = {} } = item;
    if (!isFields(attributes)) out.refuse("attributes", attributes, "an object");
    const entries = Object.entries(attributes).filter(([, value]) => value !== undefined);
    out.enterElement(name, entries, item);
    yield children(item);
    out.leave();
  }

  function* reference(name: string, item: Fields): Task {
    checkPlace("an entity reference", false);
    const top = out.add(ENTITY_REFERENCE, checkedName(name));
    out.enter(top, item);
    yield children(item);
    out.leave();
    // The content of a reference is read-only.
    for (let row = tree.firstChild(top); row !== NO_NODE;) {
      tree.flags[row] |= FROM_ENTITY;
      const marked = tree.kind(row) === ENTITY_REFERENCE;
      row = marked ? tree.after(row, top) : tree.followingWithAttributes(row, top);
    }
  }

  function doctype(name: string, item: Fields): void {
    checkPlace("a document type", true);
    if (tree.doctypes.size > 0) out.fail("a document has at most one document type");
    const dtd = new Dtd(checkedName(name), optional(item, "publicId"), optional(item, "systemId"));
    dtd.internalSubset = optional(item, "internalSubset");
    tree.doctypes.set(out.add(DOCUMENT_TYPE, name), dtd);
  }

  function* node(item: Fields): Task {
    const kinds = Object.keys(KEYS) as (keyof typeof KEYS)[];
    const kind = kinds.find((key) => item[key] !== undefined) ??
      out.fail(`a node of the ordered form needs one of the keys ${kinds.join(", ")}`);
    checkKeys(item, [kind, ...KEYS[kind]]);
    const text = out.textOf(kind, item[kind]);
    if (kind === "name") yield element(text, item);
    else if (kind === "entity") yield reference(text, item);
    else if (kind === "doctype") doctype(text, item);
    else if (kind === "comment") out.add(COMMENT, "", text);
    else if (kind === "instruction") {
      out.add(PROCESSING_INSTRUCTION, checkedName(text), optional(item, "data") ?? "");
    } else {
      checkPlace("a CDATA section", false);
      out.add(CDATA, "", text);
    }
  }

  if (!isFields(data)) out.fail("the ordered form of a document or an element is an object");
  if (data.children === undefined || data.name !== undefined) return out.run(node(data));
  checkKeys(data, ["children", "version", "encoding", "standalone"]);
  const { standalone = null } = data;
  if (standalone !== null && typeof standalone !== "boolean") {
    out.refuse("standalone", standalone, "a boolean");
  }
  tree.info.version = optional(data, "version") ?? "1.0";
  tree.info.encoding = optional(data, "encoding");
  tree.info.standalone = standalone;
  return out.run(children(data));
}
