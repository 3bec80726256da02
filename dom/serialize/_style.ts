// From the options to all that the writer needs to know.

import { isBlank } from "../_chars.ts";
import type { Dtd } from "../_declarations.ts";
import { DOCUMENT, DOCUMENT_TYPE, ELEMENT, NO_NODE } from "../_rows.ts";
import { normalizeLineEnds, predefinedEntity } from "../_source.ts";
import type { DocumentInfo, Tree } from "../_tree.ts";
import {
  doctypeMarkup,
  subsetMarkup,
  unparsedSubsetEntities,
  usesParameterEntities,
} from "./_doctype.ts";
import { type Encoder, encoderFor } from "./_encoders.ts";
import {
  asciiRepertoire,
  Escaper,
  IN_ATTRIBUTE,
  IN_LITERAL,
  IN_TEXT,
  refuse,
  type Repertoire,
} from "./_escape.ts";
import { hasElementContent, inheritsPreserve, saysPreserve } from "./_layout.ts";
import type { Literal } from "./_markup.ts";
import { NamespaceFixer, type TagPlanner } from "./_namespaces.ts";
import type { SerializeOptions } from "./_options.ts";

/** Deeper levels are indented no further, so that output stays in proportion to the tree. */
const MAX_INDENT_LEVEL = 100;

/** How elements are laid out on lines. */
export interface Layout {
  readonly indent: string;
  readonly maxLevel: number;
  /** Whether a row's children go on lines of their own, and its text is dropped. */
  opens(row: number): boolean;
  /** Set to put line breaks around text. It tells which elements are spared. */
  readonly sparesText?: (row: number) => boolean;
}

/** The escapers of one kind of output. */
export interface Escapers {
  readonly text: Escaper;
  readonly attribute: Escaper;
  /** For the values of namespace declarations. */
  readonly namespace: Escaper;
  /** For names and CDATA sections. */
  readonly markup: Escaper;
  /** For comments and processing instructions. */
  readonly literal: Literal;
}

/** Every choice that writing involves. */
export interface Style {
  readonly encoder: Encoder;
  readonly escapers: Escapers;
  readonly planner: TagPlanner;
  readonly layout: Layout | null;
  /** What comes first: the XML declaration and its line end, or nothing. */
  readonly prolog: string;
  /** What follows each child of a document. */
  readonly separator: string;
  /** The markup of a document type, or null to leave it out. */
  readonly doctype: ((dtd: Dtd) => string) | null;
  /** What ends the tag of an empty element, or null for an end tag. Without this it is `/>`. */
  readonly emptyTagEnd: ((row: number) => string | null) | null;
  /** Whether a reference to an entity is written as one, rather than as what it stands for. */
  keepsReference(name: string): boolean;
  /** Whether the names in a reference's content would keep their namespaces where it now stands. */
  readonly resolves?: (reference: number) => boolean;
}

/** The XML declaration and its line end. */
export function declarationMarkup(info: DocumentInfo, encoding: string | null): string {
  const { version, standalone } = info;
  if (!/^1\.\d+$/.test(version)) {
    refuse("invalid-version", `Cannot write XML version "${version}": use "1.0" or "1.1"`);
  }
  const declared = encoding === null ? "" : ` encoding="${encoding}"`;
  const alone = standalone === null ? "" : ` standalone="${standalone ? "yes" : "no"}"`;
  return `<?xml version="${version}"${declared}${alone}?>\n`;
}

/** The usual escapers, by version, for output that can hold every character. */
const unicodeEscapers: Escapers[] = [];

/** The usual escapers. */
function escapersFor(xml11: boolean, repertoire: Repertoire | null): Escapers {
  const make = (): Escapers => {
    const [text, attribute, markup] = [IN_TEXT, IN_ATTRIBUTE, IN_LITERAL]
      .map((replacements) => new Escaper(replacements, { xml11, repertoire }));
    return { text, attribute, namespace: attribute, markup, literal: markup.literal.bind(markup) };
  };
  return repertoire === null ? unicodeEscapers[Number(xml11)] ??= make() : make();
}

export function checkChoice(name: string, value: unknown, choices: unknown[]): void {
  if (value === undefined || choices.includes(value)) return;
  const list = choices.map((choice) => JSON.stringify(choice)).join(" or ");
  throw new TypeError(`Option "${name}" must be ${list}, not ${JSON.stringify(value)}`);
}

export function layoutOf(tree: Tree, root: number, options: SerializeOptions): Layout | null {
  const { format = options.indent !== undefined, indent = 2 } = options;
  checkChoice("format", format, [true, false, "text-lines"]);
  if (typeof indent === "string" ? !isBlank(indent) : !(Number.isInteger(indent) && indent >= 0)) {
    const given = JSON.stringify(indent);
    throw new TypeError(`Option "indent" must be white space or a number of spaces, not ${given}`);
  }
  if (!format && options.indent !== undefined) {
    throw new TypeError('Option "indent" cannot go with "format: false": leave one of them out');
  }
  if (!format || inheritsPreserve(tree, root)) return null;
  const dtd = tree.doctype;
  const preserves = (row: number): boolean => saysPreserve(tree, row, dtd);
  return {
    indent: typeof indent === "string" ? indent : " ".repeat(indent),
    maxLevel: MAX_INDENT_LEVEL,
    opens: (row) => hasElementContent(tree, row, dtd) && !preserves(row),
    sparesText: format === "text-lines" ? preserves : undefined,
  };
}

/** XML 1.0 §2.1: a document has one element, which no document type follows. */
function checkDocument(tree: Tree, row: number): void {
  let roots = 0;
  for (let child = tree.firstChild(row); child !== NO_NODE; child = tree.nextSibling(child)) {
    if (tree.kind(child) === ELEMENT) roots++;
    if (tree.kind(child) === DOCUMENT_TYPE && roots > 0) {
      refuse("invalid-doctype", "Cannot write a document type after the root element");
    }
  }
  if (roots !== 1) {
    refuse("invalid-root", `Cannot write a document with ${roots} root elements: it needs one`);
  }
}

/** Tells whether a reference to an entity is well-formed under a DTD (XML 1.0 §4.1). */
function referenceTest(dtd: Dtd | null, standalone: boolean): (name: string) => boolean {
  let open: boolean | undefined;
  let declared: { has(name: string): boolean } | undefined;
  return (name) => {
    if (predefinedEntity(name) !== undefined) return true;
    if (dtd === null) return false;
    open ??= !standalone && (dtd.systemId !== null || usesParameterEntities(dtd));
    return open || (declared ??= unparsedSubsetEntities(dtd) ?? dtd.entities).has(name);
  };
}

/** The style in which the library writes a row, as a string or as bytes. */
export function styleOf(
  tree: Tree,
  root: number,
  options: SerializeOptions,
  target: "string" | "bytes",
): Style {
  checkChoice("emptyTags", options.emptyTags, ["self-closing", "expanded"]);
  const { info } = tree;
  const whole = tree.kind(root) === DOCUMENT;

  const keepsEncoding = target === "bytes" && whole && options.declaration !== false;
  const own = keepsEncoding || /^utf-8$/i.test(info.encoding ?? "");
  const label = options.encoding ?? (own ? info.encoding : info.encoding && "UTF-8");
  const encoder = encoderFor(label ?? "UTF-8");
  const detectable = encoder.name === "utf-8" || encoder.marked;
  const declares = options.declaration ?? (whole || (!detectable && tree.kind(root) === ELEMENT));
  // Where the label could be lost or untrue, only ASCII is written: it reads the same as UTF-8.
  let { repertoire } = encoder;
  if (target === "string" && encoder.name !== "utf-8") {
    if (repertoire === null) {
      throw new TypeError(`Cannot write a string in ${label}: use "serializeToBytes"`);
    }
    repertoire = asciiRepertoire(`${repertoire.label} in a string`);
  } else if (repertoire !== null && !declares) {
    repertoire = asciiRepertoire(`${repertoire.label} with no declaration`);
  }

  // A document with no declaration is XML 1.0. A part of one is read in its context.
  const xml11 = info.version === "1.1" && (declares || !whole);
  const prolog = declares ? declarationMarkup(info, label) : "";
  return styleWith(tree, root, options, { encoder, repertoire, xml11, prolog });
}

/** What is settled about the output before its style is. */
interface Medium extends Pick<Style, "encoder" | "prolog"> {
  readonly repertoire: Repertoire | null;
  readonly xml11: boolean;
}

/** The style for an output whose encoding and declaration have been chosen. */
export function styleWith(
  tree: Tree,
  root: number,
  options: SerializeOptions,
  { encoder, repertoire, xml11, prolog }: Medium,
): Style {
  const { info } = tree;
  const whole = tree.kind(root) === DOCUMENT;
  if (whole) checkDocument(tree, root);
  const escapers = escapersFor(xml11, repertoire);
  const doctype = (dtd: Dtd): string => {
    const how = { xml11, repertoire, literal: escapers.literal };
    const subset = usesParameterEntities(dtd) || unparsedSubsetEntities(dtd) !== null
      ? normalizeLineEnds(dtd.internalSubset!, xml11)
      : subsetMarkup(dtd, how);
    return doctypeMarkup(dtd, subset, how);
  };
  const dropsDoctype = whole && options.doctype === false;
  const planner = new NamespaceFixer(tree, xml11);
  return {
    encoder,
    escapers,
    planner,
    resolves: whole ? (reference) => planner.resolves(reference, tree.doctype) : undefined,
    layout: layoutOf(tree, root, options),
    prolog,
    separator: "\n",
    doctype: dropsDoctype ? null : doctype,
    emptyTagEnd: options.emptyTags === "expanded" ? () => null : null,
    keepsReference: whole
      ? referenceTest(dropsDoctype ? null : tree.doctype, info.standalone === true)
      : () => true,
  };
}
