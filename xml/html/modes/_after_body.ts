// HTML §13.2.6.4.19 to §13.2.6.4.23: framesets, and what follows the body.

import { DOCUMENT_ROW } from "../../../dom/_rows.ts";
import { Kind } from "../tokenizer/_token.ts";
import type { Parser } from "../tree/_parser.ts";
import { inBody, textInBody } from "./_body.ts";
import { handledAsFiller } from "./_head.ts";
import { dropNonSpace } from "./_table.ts";

/** Comments go to `parent`, and any content goes back into the body. */
function pastBody(parser: Parser, parent: number): void {
  const { kind, value } = parser.token;
  if (kind === Kind.Comment) parser.site.insertComment(parent);
  else if (kind === Kind.Text && value.isBlank) textInBody(parser, value);
  else if (kind === Kind.Doctype || parser.starts("html")) inBody(parser);
  else if (kind !== Kind.End) {
    parser.unexpected();
    parser.reprocess("inBody");
  }
}

export function afterBody(parser: Parser): void {
  if (!parser.ends("html")) pastBody(parser, parser.open.all[0].row);
  else if (parser.context !== null) parser.unexpected();
  else parser.switchTo("afterAfterBody");
}

export function afterAfterBody(parser: Parser): void {
  pastBody(parser, DOCUMENT_ROW);
}

/** What the modes of a frameset have in common. */
function aroundFrames(parser: Parser): void {
  if (parser.token.kind === Kind.Text) dropNonSpace(parser);
  if (handledAsFiller(parser, "insert")) return;
  if (parser.starts("html", "noframes")) inBody(parser);
  else if (parser.token.kind !== Kind.End || parser.open.current.index > 0) parser.unexpected();
}

export function inFrameset(parser: Parser): void {
  const { open } = parser;
  if (parser.starts("frameset")) parser.site.open(parser.tag);
  else if (parser.starts("frame")) parser.site.insertVoid(parser.tag);
  else if (parser.ends("frameset") && open.current.index > 0) {
    open.pop();
    if (parser.context === null && open.current.index === 0) parser.switchTo("afterFrameset");
  } else aroundFrames(parser);
}

export function afterFrameset(parser: Parser): void {
  if (parser.ends("html")) parser.switchTo("afterAfterFrameset");
  else aroundFrames(parser);
}

export function afterAfterFrameset(parser: Parser): void {
  const { kind, value } = parser.token;
  if (kind === Kind.Comment) parser.site.insertComment(DOCUMENT_ROW);
  else if (kind === Kind.Text) {
    dropNonSpace(parser);
    textInBody(parser, value);
  } else aroundFrames(parser);
}
