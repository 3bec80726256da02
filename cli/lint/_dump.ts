// Nodes in the notation of libxml2's debugging dumps.

import { isBlank } from "../../dom/_chars.ts";
import {
  type AttributeDeclaration,
  type Declaration,
  Dtd,
  type EntityDeclaration,
} from "../../dom/_declarations.ts";
import { XML_NAMESPACE } from "../../dom/_names.ts";
import {
  ATTRIBUTE,
  CDATA,
  COMMENT,
  DOCUMENT,
  DOCUMENT_TYPE,
  ELEMENT,
  ENTITY_REFERENCE,
  KEEPS_REFERENCES,
  NEEDS_DECODING,
  PARSED,
  PROCESSING_INSTRUCTION,
  STORED,
  TEXT,
} from "../../dom/_rows.ts";
import type { Tree } from "../../dom/_tree.ts";
import { resolveUrl } from "../../dom/_url.ts";
import { subsetMarkup } from "../../dom/serialize/_doctype.ts";
import type { Job, Printer } from "./_job.ts";
import { byteLength, piecesOf, referencedChar } from "./_pieces.ts";
import { attributesOf, isDeclaration } from "./_rows.ts";

const EXCLAMATION_MARK = 0x21;
const MOST_SHOWN = 40;
const MOST_LEVELS = 50;
/** libxml2 keeps a text of fewer bytes inside its node. */
const COMPACT_SIZE = 16;

/** The first bytes of a text, on one line and in ASCII. */
export function abridged(text: string): string {
  const bytes = new TextEncoder().encode(text.slice(0, MOST_SHOWN + 1)).subarray(0, MOST_SHOWN);
  const shown = Array.from(
    bytes,
    (byte) =>
      byte >= 0x80
        ? `#${byte.toString(16).toUpperCase()}`
        : String.fromCharCode(Math.max(byte, 0x20)),
  );
  return shown.join("") + (bytes.length === MOST_SHOWN ? "..." : "");
}

/** Whether libxml2 would have read a text or attribute in one piece, straight from the source. */
function isOnePiece(tree: Tree, row: number): boolean {
  if (!tree.has(row, PARSED) || tree.has(row, STORED)) return false;
  const written = tree.info.source.slice(tree.starts[row], tree.ends[row]);
  if (tree.kind(row) !== ATTRIBUTE) return piecesOf(written).drop(1).next().done === true;
  return !tree.has(row, NEEDS_DECODING) && byteLength(written) === written.length;
}

/** Whether libxml2 would keep a row's text inside its node. */
export function isCompact(tree: Tree, row: number): boolean {
  return byteLength(tree.value(row)) < COMPACT_SIZE && isOnePiece(tree, row);
}

function storageOf(tree: Tree, row: number): string {
  if (isCompact(tree, row)) return " compact";
  const value = tree.value(row);
  const beforeTag = tree.kind(row) === TEXT &&
    tree.info.source.bytes[tree.ends[row] + 1] !== EXCLAMATION_MARK;
  return beforeTag && value.length < 60 && isBlank(value) && isOnePiece(tree, row)
    ? " interned"
    : "";
}

function localOf(name: string): string {
  return name.slice(name.indexOf(":") + 1);
}

function attributeLine({ name, element, type, values, mode, value }: AttributeDeclaration): string {
  const kind = type === "NOTATION" ? "NOTATION " : type.toUpperCase();
  const choices = ` (${values.slice(0, 5).join("|")}${values.length > 5 ? "..." : ""})`;
  return `ATTRDECL(${localOf(name)}) for ${element} ${kind}${values.length > 0 ? choices : ""}` +
    (mode?.replace("#", " ") ?? "") + (value === null ? "" : `"${abridged(value)}"`);
}

function entityFields({ publicId, systemId, base, value, notation }: EntityDeclaration): string[] {
  const content = value ?? notation;
  return [
    ...publicId === null ? [] : [`ExternalID=${publicId}`],
    ...systemId === null ? [] : [`SystemID=${systemId}`, `URI=${resolveUrl(systemId, base)}`],
    ...content === null ? [] : [`content=${abridged(content)}`],
  ];
}

function entityKind({ parameter, value, notation }: EntityDeclaration): string {
  if (parameter) return value === null ? "external parameter" : "parameter";
  return value !== null ? "internal" : notation === null ? "external parsed" : "unparsed";
}

/** Prints nodes, each without its children. */
export class Dumper {
  readonly #job: Job;
  readonly #out: Pick<Printer, "line">;
  readonly #showsStorage: boolean;

  /** `showsStorage` adds how libxml2 would keep each text. */
  constructor(job: Job, out: Pick<Printer, "line">, showsStorage = false) {
    this.#job = job;
    this.#out = out;
    this.#showsStorage = showsStorage;
  }

  #line(depth: number, text: string): void {
    this.#out.line("  ".repeat(Math.min(depth, MOST_LEVELS)) + text);
  }

  #content(depth: number, title: string, text: string | null): void {
    this.#line(depth, title);
    if (text !== null) this.#line(depth + 1, `content=${abridged(text)}`);
  }

  namespace(prefix: string | null, uri: string, depth: number): void {
    this.#line(
      depth,
      `${prefix ? `namespace ${prefix}` : "default namespace"} href=${abridged(uri)}`,
    );
  }

  node(row: number, depth: number): void {
    const { tree, markers } = this.#job;
    const { qualified, local } = tree.name(row);
    if (markers.has(row)) return this.#line(depth, `INCLUDE ${markers.get(row)}`);
    switch (tree.kind(row)) {
      case DOCUMENT:
        return this.#document();
      case DOCUMENT_TYPE:
        return this.#doctype(tree.doctypes.get(row)!, depth);
      case ELEMENT:
        this.#line(depth, `ELEMENT ${qualified}`);
        return this.#attributes(row, depth + 1);
      case ATTRIBUTE:
        this.#line(depth, `ATTRIBUTE ${abridged(local)}`);
        return tree.has(row, KEEPS_REFERENCES)
          ? this.#parts(row, depth + 1)
          : this.#text(row, depth + 1);
      case TEXT:
        return this.#text(row, depth);
      case CDATA:
        return this.#content(depth, "CDATA_SECTION", tree.value(row));
      case COMMENT:
        return this.#content(depth, "COMMENT", tree.value(row));
      case PROCESSING_INSTRUCTION:
        return this.#content(depth, `PI ${qualified}`, tree.value(row) || null);
      case ENTITY_REFERENCE:
        return this.#reference(qualified, depth);
    }
  }

  #document(): void {
    const { tree: { info }, settings, content } = this.#job;
    this.#out.line(settings.html ? "HTML DOCUMENT" : `DOCUMENT\nversion=${info.version}`);
    if (info.encoding !== null) this.#out.line(`encoding=${info.encoding}`);
    if (content === null) this.#out.line(`URL=${abridged(info.url ?? "")}`);
    if (info.standalone !== false) this.#out.line("standalone=true");
    const used = info.names.all.some(({ namespace }) => namespace === XML_NAMESPACE);
    if (used) this.namespace("xml", XML_NAMESPACE, 0);
  }

  #text(row: number, depth: number): void {
    const { tree } = this.#job;
    this.#content(depth, `TEXT${this.#showsStorage ? storageOf(tree, row) : ""}`, tree.value(row));
  }

  #attributes(element: number, depth: number): void {
    const { tree } = this.#job;
    const rows = attributesOf(tree, element);
    const declares = (row: number): boolean => isDeclaration(tree, row);
    for (const row of rows.filter(declares)) {
      const { prefix, local } = tree.name(row);
      this.namespace(prefix && local, tree.value(row), depth);
    }
    for (const row of rows) if (!declares(row)) this.node(row, depth);
  }

  /** The text and the entity references of an attribute value. */
  #parts(row: number, depth: number): void {
    const { tree } = this.#job;
    let text = "";
    const endText = (): void => {
      if (text !== "") this.#content(depth, "TEXT", text);
      text = "";
    };
    const written = tree.info.source.slice(tree.starts[row], tree.ends[row]);
    for (const [piece, name] of written.matchAll(/&([^;]+);|[^&]+/g)) {
      const plain = name === undefined ? piece : referencedChar(name);
      if (plain !== undefined) text += plain;
      else {
        endText();
        this.#reference(name, depth);
      }
    }
    endText();
  }

  #reference(name: string, depth: number): void {
    this.#line(depth, `ENTITY_REF(${name})`);
    const entity = this.#job.tree.doctype?.entity(name);
    if (entity === undefined) return;
    const kind = entity.value === null ? "EXTERNAL_GENERAL_PARSED" : "INTERNAL_GENERAL";
    for (const line of [`${kind}_ENTITY ${name}`, ...entityFields(entity)]) {
      this.#line(depth + 1, line);
    }
  }

  #doctype({ name, publicId, systemId, declarations }: Dtd, depth: number): void {
    const ids = (publicId === null ? "" : `, PUBLIC ${publicId}`) +
      (systemId === null ? "" : `, SYSTEM ${systemId}`);
    this.#line(depth, `DTD(${name})${ids}`);
    for (const item of declarations) this.#declaration(item, depth + 1);
  }

  #declaration(item: Declaration, depth: number): void {
    switch (item.kind) {
      case "comment":
        return this.#content(depth, "COMMENT", item.data);
      case "instruction":
        return this.#content(depth, `PI ${item.target}`, item.data || null);
      case "element": {
        const alone = new Dtd("", null, null);
        alone.declarations.push(item);
        const markup = subsetMarkup(alone, { repertoire: null, literal: (text) => text });
        const model = markup.slice(`\n<!ELEMENT ${item.name} `.length, -">\n".length);
        const kind = model.startsWith("(") ? "MIXED " : "";
        return this.#line(depth, `ELEMDECL(${localOf(item.name)}), ${kind}${model}`);
      }
      case "attribute":
        return this.#line(depth, attributeLine(item));
      case "entity":
        this.#line(depth, `ENTITYDECL(${item.name}), ${entityKind(item)}`);
        for (const field of entityFields(item)) this.#line(depth, ` ${field}`);
    }
  }
}
