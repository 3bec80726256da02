// HTML §13.2.6.4.7: start tags in the body.

import { asciiLower } from "../../../dom/_html.ts";
import { State } from "../tokenizer/_tokenizer.ts";
import { closeFormatting } from "../tree/_adoption.ts";
import { CLOSED, type OpenElement } from "../tree/_open_elements.ts";
import type { Parser, Rules } from "../tree/_parser.ts";
import { HEAD_CONTENT, HEADING, TABLE_PART } from "../tree/_tags.ts";
import { insertForeign } from "./_foreign.ts";
import { startHeadContent } from "./_head.ts";
import { byName } from "./_rule_table.ts";

/** The elements whose tags do no more than close a paragraph, and close themselves. */
export const BLOCKS = `address article aside blockquote center details dialog dir div dl fieldset
  figcaption figure footer header hgroup main menu nav ol search section summary ul`;
export const FORMATTING = "b big code em font i s small strike strong tt u";

function ordinary(parser: Parser): void {
  parser.reconstruct();
  parser.site.open(parser.tag);
}

function other(parser: Parser): void {
  if (parser.tag.traits & HEAD_CONTENT) startHeadContent(parser);
  else if (parser.tag.traits & TABLE_PART) parser.unexpected();
  else ordinary(parser);
}

function html(parser: Parser): void {
  parser.unexpected();
  if (!parser.inTemplate) parser.site.mergeAttributes(parser.open.all[0]);
}

function openBody({ open }: Parser): OpenElement | null {
  return open.all[1]?.tag.key === "body" ? open.all[1] : null;
}

function body(parser: Parser): void {
  parser.unexpected();
  const element = openBody(parser);
  if (element === null || parser.inTemplate) return;
  parser.framesetOk = false;
  parser.site.mergeAttributes(element);
}

function frameset(parser: Parser): void {
  parser.unexpected();
  const element = openBody(parser);
  if (element === null || !parser.framesetOk) return;
  parser.tree.detach(element.row);
  parser.open.popThrough(element);
  parser.site.open(parser.tag);
  parser.switchTo("inFrameset");
}

function block(parser: Parser): void {
  parser.closeParagraph();
  parser.site.open(parser.tag);
}

function heading(parser: Parser): void {
  parser.closeParagraph();
  if (parser.open.current.traits & HEADING) {
    parser.unexpected();
    parser.open.pop();
  }
  parser.site.open(parser.tag);
}

function preformatted(parser: Parser): void {
  block(parser);
  parser.skipsLineFeed = true;
  parser.framesetOk = false;
}

function form(parser: Parser): void {
  if (parser.form !== null && !parser.inTemplate) return parser.unexpected();
  block(parser);
  if (!parser.inTemplate) parser.form = parser.open.current;
}

function listItem(parser: Parser): void {
  const { open, tag } = parser;
  const nearest = open.all[open.current.itemBound];
  const { key } = nearest.tag;
  parser.framesetOk = false;
  if (tag.key === "li" ? key === "li" : key === "dd" || key === "dt") parser.close(nearest);
  block(parser);
}

function plaintext(parser: Parser): void {
  block(parser);
  parser.tokenizer.state = State.PlainText;
}

/** Closes an element that the current tag cannot be inside, and tells whether one was in scope. */
function leave(parser: Parser, name: string): boolean {
  const element = parser.open.inScope(parser.open.find(name));
  if (element === null) return false;
  parser.unexpected();
  parser.open.popThrough(element);
  return true;
}

function button(parser: Parser): void {
  leave(parser, "button");
  ordinary(parser);
  parser.framesetOk = false;
}

function formatting(parser: Parser): void {
  ordinary(parser);
  parser.formatting.push(parser.open.current);
}

function anchor(parser: Parser): void {
  const outer = parser.formatting.find(parser.tag);
  if (outer !== null) {
    parser.unexpected();
    closeFormatting(parser);
    parser.formatting.remove(outer);
    if (outer.index !== CLOSED) parser.open.splice(outer.index, 1);
  }
  formatting(parser);
}

function nobr(parser: Parser): void {
  parser.reconstruct();
  if (parser.open.inScope(parser.tag.innermost) !== null) {
    parser.unexpected();
    closeFormatting(parser);
  }
  formatting(parser);
}

function embedded(parser: Parser): void {
  ordinary(parser);
  parser.formatting.pushMarker();
  parser.framesetOk = false;
}

function table(parser: Parser): void {
  if (!parser.tree.info.quirks) parser.closeParagraph();
  parser.site.open(parser.tag);
  parser.framesetOk = false;
  parser.switchTo("inTable");
}

export function inlineVoid(parser: Parser): void {
  parser.reconstruct();
  parser.site.insertVoid(parser.tag);
  parser.framesetOk = false;
}

export function isHiddenInput(parser: Parser): boolean {
  return asciiLower(parser.token.attribute("type") ?? "") === "hidden";
}

function input(parser: Parser): void {
  if (parser.context?.tag.key === "select") return parser.unexpected();
  leave(parser, "select");
  parser.reconstruct();
  parser.site.insertVoid(parser.tag);
  parser.framesetOk &&= isHiddenInput(parser);
}

/** In a `select`, closes the options and groups that the current tag ends. Tells if it is in one. */
function closeOptions(parser: Parser): boolean {
  const { open, tags } = parser;
  if (open.inScope(open.find("select")) === null) return false;
  const keepsGroup = parser.tag.key === "option";
  open.popImplied(keepsGroup ? tags.named("optgroup") : undefined);
  const left = open.findAny(keepsGroup ? ["option"] : ["option", "optgroup"]);
  if (open.inScope(left) !== null) parser.unexpected();
  return true;
}

function thematicBreak(parser: Parser): void {
  parser.closeParagraph();
  closeOptions(parser);
  parser.site.insertVoid(parser.tag);
  parser.framesetOk = false;
}

function image(parser: Parser): void {
  parser.unexpected();
  parser.tag = parser.tags.named("img");
  inlineVoid(parser);
}

function textarea(parser: Parser): void {
  parser.openRawText(State.Rcdata);
  parser.skipsLineFeed = true;
  parser.framesetOk = false;
}

function rawText(parser: Parser): void {
  parser.openRawText(State.RawText);
}

function iframe(parser: Parser): void {
  parser.framesetOk = false;
  rawText(parser);
}

function xmp(parser: Parser): void {
  parser.closeParagraph();
  parser.reconstruct();
  iframe(parser);
}

function select(parser: Parser): void {
  if (parser.context?.tag.key === "select") return parser.unexpected();
  if (leave(parser, "select")) return;
  ordinary(parser);
  parser.framesetOk = false;
}

function option(parser: Parser): void {
  if (!closeOptions(parser) && parser.open.current.tag.key === "option") parser.open.pop();
  ordinary(parser);
}

function rubyPart(parser: Parser): void {
  const { open, tag: { key } } = parser;
  const container = key === "rp" || key === "rt" ? parser.tags.named("rtc") : undefined;
  if (open.inScope(open.find("ruby")) !== null) open.popImplied(container);
  if (open.current.tag.key !== "ruby" && open.current.tag !== container) parser.unexpected();
  parser.site.open(parser.tag);
}

function foreign(parser: Parser): void {
  parser.reconstruct();
  insertForeign(parser, parser.tag.key === "svg" ? "svg" : "math");
}

export const startTagInBody: Rules = /* @__PURE__ */ byName([
  ["html", html],
  ["body", body],
  ["frameset", frameset],
  [BLOCKS, block],
  ["p", block],
  ["h1 h2 h3 h4 h5 h6", heading],
  ["pre listing", preformatted],
  ["form", form],
  ["li dd dt", listItem],
  ["plaintext", plaintext],
  ["button", button],
  ["a", anchor],
  [FORMATTING, formatting],
  ["nobr", nobr],
  ["applet marquee object", embedded],
  ["table", table],
  ["area br embed img keygen wbr", inlineVoid],
  ["input", input],
  ["param source track", (parser) => parser.site.insertVoid(parser.tag)],
  ["hr", thematicBreak],
  ["image", image],
  ["textarea", textarea],
  ["xmp", xmp],
  ["iframe", iframe],
  ["noembed", rawText],
  ["noscript", (parser) => parser.scripting ? rawText(parser) : ordinary(parser)],
  ["select", select],
  ["option optgroup", option],
  ["rb rtc rp rt", rubyPart],
  ["math svg", foreign],
  ["frame head", (parser) => parser.unexpected()],
], other);
