// HTML §13.2.6.4.9 to §13.2.6.4.15: tables.

import { Kind } from "../tokenizer/_token.ts";
import type { OpenElement } from "../tree/_open_elements.ts";
import type { Mode, Parser } from "../tree/_parser.ts";
import { TABLE_FRAME, TABLE_PART, TEMPLATE } from "../tree/_tags.ts";
import { dropNulls, inBody } from "./_body.ts";
import { isHiddenInput } from "./_body_start_tags.ts";
import { handledAsFiller } from "./_head.ts";

const SECTIONS = ["tbody", "tfoot", "thead"];

/** Whether the token is an end tag that a table ignores unless the mode has a rule for it. */
function isStrayEndTag(parser: Parser): boolean {
  return parser.token.kind === Kind.EndTag &&
    ((parser.tag.traits & TABLE_PART) !== 0 || parser.ends("body", "html"));
}

/** The innermost element in table scope with one of these names. If none, reports the token. */
function expect(parser: Parser, names: readonly string[]): OpenElement | null {
  const element = parser.open.inTableScope(parser.open.findAny(names));
  if (element === null) parser.unexpected();
  return element;
}

/** Clears the stack back to one of these elements, a template or the root. */
function clearTo({ open }: Parser, names: readonly string[]): void {
  while (open.current.index > 0 && !(open.current.traits & TEMPLATE)) {
    if (names.includes(open.current.tag.key)) return;
    open.pop();
  }
}

/** Opens a part of a table, for which the current tag is either the start tag or content. */
function openPart(parser: Parser, name: string, mode: Mode): void {
  if (parser.tag.key === name) {
    parser.site.open(parser.tag);
    parser.switchTo(mode);
  } else {
    parser.site.imply(name);
    parser.reprocess(mode);
  }
}

/** After an element has closed: goes on in a mode, with the same token unless it was the end tag. */
function goOn(parser: Parser, closed: OpenElement, mode: Mode): void {
  if (parser.ends(closed.tag.key)) parser.switchTo(mode);
  else parser.reprocess(mode);
}

function foster(parser: Parser): void {
  parser.unexpected();
  parser.site.fosterParenting = true;
  inBody(parser);
  parser.site.fosterParenting = false;
}

function textInTable(parser: Parser): void {
  if (!(parser.open.current.traits & (TABLE_FRAME | TEMPLATE))) return foster(parser);
  dropNulls(parser);
  if (parser.token.value.isBlank) parser.site.insertText(parser.token.value);
  else foster(parser);
}

function startTablePart(parser: Parser): void {
  const { key } = parser.tag;
  clearTo(parser, ["table"]);
  if (key === "caption") {
    parser.formatting.pushMarker();
    openPart(parser, key, "inCaption");
  } else if (key === "colgroup" || key === "col") openPart(parser, "colgroup", "inColumnGroup");
  else openPart(parser, SECTIONS.includes(key) ? key : "tbody", "inTableBody");
}

function closeTable(parser: Parser): void {
  const table = expect(parser, ["table"]);
  if (table === null) return;
  parser.open.popThrough(table);
  parser.resetMode();
  if (parser.token.kind !== Kind.StartTag) return;
  parser.unexpected();
  parser.mode(parser);
}

export function inTable(parser: Parser): void {
  const { token: { kind }, site, tag } = parser;
  if (kind === Kind.Text) textInTable(parser);
  else if (kind !== Kind.StartTag && kind !== Kind.EndTag) inBody(parser);
  else if (parser.startsAny(TABLE_PART)) startTablePart(parser);
  else if (tag.key === "table") closeTable(parser);
  else if (isStrayEndTag(parser)) parser.unexpected();
  else if (tag.key === "template" || parser.starts("style", "script")) inBody(parser);
  else if (parser.starts("input") && isHiddenInput(parser)) {
    parser.unexpected();
    site.insertVoid(tag);
  } else if (parser.starts("form")) {
    parser.unexpected();
    if (parser.form !== null || parser.inTemplate) return;
    parser.form = site.open(tag);
    parser.open.pop();
  } else foster(parser);
}

export function inCaption(parser: Parser): void {
  if (parser.startsAny(TABLE_PART) || parser.ends("caption", "table")) {
    const caption = expect(parser, ["caption"]);
    if (caption === null) return;
    parser.close(caption);
    parser.formatting.clearToMarker();
    goOn(parser, caption, "inTable");
  } else if (isStrayEndTag(parser)) parser.unexpected();
  else inBody(parser);
}

/** For a mode that keeps only the white space of the current text. */
export function dropNonSpace(parser: Parser): void {
  const { value } = parser.token;
  if (value.isBlank) return;
  parser.unexpected();
  value.replace(value.text.replace(/[^\t\n\f\r ]+/g, ""));
}

export function inColumnGroup(parser: Parser): void {
  const { token: { kind }, open: { current } } = parser;
  const inGroup = current.tag.key === "colgroup";
  if (kind === Kind.Text && !inGroup) dropNonSpace(parser);
  if (handledAsFiller(parser, "insert")) return;
  if (parser.starts("col")) parser.site.insertVoid(parser.tag);
  else if (kind === Kind.End || parser.starts("html", "template") || parser.ends("template")) {
    inBody(parser);
  } else if (!inGroup || parser.ends("col")) parser.unexpected();
  else {
    parser.open.pop();
    goOn(parser, current, "inTable");
  }
}

export function inTableBody(parser: Parser): void {
  if (parser.starts("tr", "td", "th")) {
    if (parser.tag.key !== "tr") parser.unexpected();
    clearTo(parser, SECTIONS);
    openPart(parser, "tr", "inRow");
  } else if (parser.startsAny(TABLE_PART) || parser.ends("table", "tbody", "tfoot", "thead")) {
    const section = expect(parser, parser.ends(...SECTIONS) ? [parser.tag.key] : SECTIONS);
    if (section === null) return;
    parser.open.popThrough(section);
    goOn(parser, section, "inTable");
  } else inTable(parser);
}

export function inRow(parser: Parser): void {
  if (parser.starts("td", "th")) {
    clearTo(parser, ["tr"]);
    openPart(parser, parser.tag.key, "inCell");
    parser.formatting.pushMarker();
  } else if (parser.startsAny(TABLE_PART) || parser.ends("tr", "table", ...SECTIONS)) {
    if (parser.ends(...SECTIONS) && expect(parser, [parser.tag.key]) === null) return;
    const row = expect(parser, ["tr"]);
    if (row === null) return;
    parser.open.popThrough(row);
    goOn(parser, row, "inTableBody");
  } else inTable(parser);
}

export function inCell(parser: Parser): void {
  const { token: { kind }, tag } = parser;
  const endsPart = kind === Kind.EndTag && (tag.traits & (TABLE_FRAME | TABLE_PART)) !== 0;
  if (endsPart || parser.startsAny(TABLE_PART)) {
    if (parser.ends("caption", "col", "colgroup")) return parser.unexpected();
    if (endsPart && expect(parser, [tag.key]) === null) return;
    const cell = expect(parser, ["td", "th"]);
    if (cell === null) return;
    parser.close(cell);
    parser.formatting.clearToMarker();
    goOn(parser, cell, "inRow");
  } else inBody(parser);
}
