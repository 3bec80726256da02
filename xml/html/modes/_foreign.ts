// HTML §13.2.6.5: SVG and MathML.

import { MATHML_NAMESPACE, SVG_NAMESPACE, XLINK_NAMESPACE } from "../../../dom/_html.ts";
import { Kind } from "../tokenizer/_token.ts";
import type { OpenElement } from "../tree/_open_elements.ts";
import type { Parser } from "../tree/_parser.ts";
import {
  ENDS_FOREIGN,
  FOREIGN,
  HTML_INTEGRATION_POINT,
  TEXT_INTEGRATION_POINT,
} from "../tree/_tags.ts";

const ANNOTATION = "math>annotation-xml";

/** Makes an `annotation-xml` element an integration point, if its `encoding` attribute says so. */
export function noteEncoding(element: OpenElement, encoding: string | null | undefined): void {
  if (element.tag.key !== ANNOTATION) return;
  if (/^(text\/html|application\/xhtml\+xml)$/i.test(encoding ?? "")) {
    element.traits |= HTML_INTEGRATION_POINT;
  }
}

export function insertForeign(parser: Parser, vocabulary: "svg" | "math"): void {
  const { token, site } = parser;
  if (parser.input.errors !== null) {
    const own = vocabulary === "svg" ? SVG_NAMESPACE : MATHML_NAMESPACE;
    for (const [name, namespace] of [["xmlns", own], ["xmlns:xlink", XLINK_NAMESPACE]]) {
      if ((token.attribute(name) ?? namespace) !== namespace) parser.error("wrong-namespace", name);
    }
  }
  const tag = parser.tags.named(parser.tag.name, vocabulary);
  if (token.selfClosing) site.insertVoid(tag);
  else noteEncoding(site.open(tag), token.attribute("encoding"));
}

/** §13.2.6: whether the insertion mode gets the current token though it is in a foreign element. */
function isForHtml(parser: Parser, { traits, tag }: OpenElement): boolean {
  const { kind } = parser.token;
  if (kind !== Kind.StartTag && kind !== Kind.Text) return kind === Kind.End;
  if (traits & TEXT_INTEGRATION_POINT) return !parser.starts("mglyph", "malignmark");
  return (traits & HTML_INTEGRATION_POINT) !== 0 ||
    (tag.key === ANNOTATION && parser.starts("svg"));
}

function breaksOut(parser: Parser): boolean {
  return parser.startsAny(ENDS_FOREIGN) || parser.ends("br", "p") ||
    (parser.starts("font") &&
      ["color", "face", "size"].some((name) => parser.token.attribute(name) !== undefined));
}

function breakOut(parser: Parser): void {
  const { open } = parser;
  const integration = HTML_INTEGRATION_POINT | TEXT_INTEGRATION_POINT;
  parser.unexpected();
  while (open.current.traits & FOREIGN && !(open.current.traits & integration)) open.pop();
  parser.mode(parser);
}

function text(parser: Parser): void {
  const { value } = parser.token;
  if (value.hasNull) {
    parser.unexpected();
    parser.framesetOk &&= !/[^\0\t\n\f\r ]/.test(value.stored);
    value.replace(value.stored.replaceAll("\0", "\uFFFD"));
  } else parser.framesetOk &&= value.isBlank;
  parser.site.insertText(value);
}

function endTag(parser: Parser): void {
  const { open, tags, tag: { name } } = parser;
  if (open.current.tag.name !== name) parser.unexpected();
  if (open.current.index === 0) return;
  const index = Math.max(
    tags.named(name, "svg").innermost?.index ?? 0,
    tags.named(name, "math").innermost?.index ?? 0,
  );
  if (index > open.current.html) open.popInside(index - 1);
  else parser.mode(parser);
}

/** Handles a token when the adjusted current node is not an HTML element. */
export function inForeignElement(parser: Parser): void {
  const { adjusted, token: { kind } } = parser;
  if (isForHtml(parser, adjusted)) parser.mode(parser);
  else if (breaksOut(parser)) breakOut(parser);
  else if (kind === Kind.Text) text(parser);
  else if (kind === Kind.EndTag) endTag(parser);
  else if (kind === Kind.Comment) parser.site.insertComment();
  else if (kind === Kind.Doctype) parser.unexpected();
  else insertForeign(parser, adjusted.tag.vocabulary === "svg" ? "svg" : "math");
}
