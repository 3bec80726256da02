// HTML §13.2.6.4.7 and §13.2.6.4.18: the body, but for its start tags, and templates.

import { Kind } from "../tokenizer/_token.ts";
import type { Value } from "../tokenizer/_value.ts";
import { closeFormatting, closeOrdinary } from "../tree/_adoption.ts";
import type { OpenElement } from "../tree/_open_elements.ts";
import type { Mode, Parser } from "../tree/_parser.ts";
import { HEAD_CONTENT, TABLE_PART } from "../tree/_tags.ts";
import { BLOCKS, FORMATTING, inlineVoid, startTagInBody } from "./_body_start_tags.ts";
import { endTemplate, startHeadContent } from "./_head.ts";
import { byName } from "./_rule_table.ts";

/** Closes the element that an end tag has found in scope, and tells whether it found one. */
function closeFound(parser: Parser, element: OpenElement | null): boolean {
  if (element === null) parser.unexpected();
  else parser.close(element);
  return element !== null;
}

function block(parser: Parser): boolean {
  return closeFound(parser, parser.open.inScope(parser.tag.innermost));
}

function bodyOrHtml(parser: Parser): void {
  if (parser.open.inScope(parser.open.find("body")) === null) return parser.unexpected();
  parser.checkAllClosed();
  if (parser.tag.key === "html") parser.reprocess("afterBody");
  else parser.switchTo("afterBody");
}

function form(parser: Parser): void {
  if (parser.inTemplate) return void block(parser);
  const { open } = parser;
  const element = open.inScope(parser.form);
  parser.form = null;
  if (element === null) return parser.unexpected();
  open.popImplied();
  if (open.current !== element) parser.error("unclosed-element", open.current.tag.name);
  open.splice(element.index, 1);
}

function paragraph(parser: Parser): void {
  if (parser.closeParagraph()) return;
  parser.unexpected();
  parser.site.imply("p");
  parser.open.pop();
}

function listItem(parser: Parser): void {
  const { open } = parser;
  closeFound(parser, open.inScope(parser.tag.innermost, open.findAny(["ol", "ul"])));
}

function heading(parser: Parser): void {
  const { open } = parser;
  const element = open.inScope(open.findAny(["h1", "h2", "h3", "h4", "h5", "h6"]));
  if (element === null) return parser.unexpected();
  open.popImplied();
  if (open.current.tag !== parser.tag) parser.error("unclosed-element", open.current.tag.name);
  open.popThrough(element);
}

function embedded(parser: Parser): void {
  if (block(parser)) parser.formatting.clearToMarker();
}

function lineBreak(parser: Parser): void {
  parser.unexpected();
  parser.token.attributeCount = 0;
  inlineVoid(parser);
}

const endTagInBody = /* @__PURE__ */ byName([
  ["template", endTemplate],
  ["body html", bodyOrHtml],
  [BLOCKS, block],
  ["button listing pre select dd dt", block],
  ["form", form],
  ["p", paragraph],
  ["li", listItem],
  ["h1 h2 h3 h4 h5 h6", heading],
  [FORMATTING, closeFormatting],
  ["a nobr", closeFormatting],
  ["applet marquee object", embedded],
  ["br", lineBreak],
], closeOrdinary);

/** Drops any U+0000 from the current text. */
export function dropNulls(parser: Parser): void {
  const { value } = parser.token;
  if (!value.hasNull) return;
  parser.unexpected();
  value.replace(value.stored.replaceAll("\0", ""));
}

export function textInBody(parser: Parser, value: Value): void {
  if (value.isEmpty) return;
  parser.reconstruct();
  parser.site.insertText(value);
  parser.framesetOk &&= value.isBlank;
}

/** At the end of the input, closes all templates. Tells whether there were any. */
function endTemplates(parser: Parser): boolean {
  if (!parser.inTemplate) return false;
  while (parser.inTemplate) endTemplate(parser);
  parser.mode(parser);
  return true;
}

export function inBody(parser: Parser): void {
  switch (parser.token.kind) {
    case Kind.Text:
      dropNulls(parser);
      return textInBody(parser, parser.token.value);
    case Kind.StartTag:
      return startTagInBody(parser);
    case Kind.EndTag:
      return endTagInBody(parser);
    case Kind.Comment:
      return parser.site.insertComment();
    case Kind.Doctype:
      return parser.unexpected();
    case Kind.End:
      if (!endTemplates(parser) && parser.templateModes.length === 0) parser.checkAllClosed();
  }
}

/** The mode that the first start tag in a template calls for. */
function modeFor({ tag: { key, traits } }: Parser): Mode {
  if (key === "col") return "inColumnGroup";
  if (key === "tr") return "inTableBody";
  if (key === "td" || key === "th") return "inRow";
  return traits & TABLE_PART ? "inTable" : "inBody";
}

export function inTemplate(parser: Parser): void {
  const { kind } = parser.token;
  if (parser.startsAny(HEAD_CONTENT)) startHeadContent(parser);
  else if (kind === Kind.StartTag) {
    const mode = parser.templateModes[parser.templateModes.length - 1] = modeFor(parser);
    parser.reprocess(mode);
  } else if (kind === Kind.EndTag && !parser.ends("template")) parser.unexpected();
  else inBody(parser);
}
