// HTML §13.2.6.4.1 to §13.2.6.4.6 and §13.2.6.4.8: the modes before the body, and raw text.

import { metaEncoding } from "../_sniff.ts";
import { Kind } from "../tokenizer/_token.ts";
import { State } from "../tokenizer/_tokenizer.ts";
import type { Parser } from "../tree/_parser.ts";
import { isQuirky } from "../tree/_quirks.ts";
import { HEAD_CONTENT, IMPLIED_END, TABLE_PART } from "../tree/_tags.ts";

/**
 * Handles what many modes treat alike: comments, doctypes, and white space, which is inserted or
 * dropped. Tells whether that was all of the token.
 */
export function handledAsFiller(parser: Parser, space: "insert" | "drop"): boolean {
  const { kind, value } = parser.token;
  if (kind === Kind.Text) {
    const leading = value.takeSpace();
    if (space === "insert") parser.site.insertText(leading);
    return value.isEmpty;
  }
  if (kind === Kind.Comment) parser.site.insertComment();
  else if (kind === Kind.Doctype) parser.unexpected();
  return kind === Kind.Comment || kind === Kind.Doctype;
}

function isStrayEndTag(parser: Parser): boolean {
  return parser.token.kind === Kind.EndTag && !parser.ends("body", "html", "br");
}

export function initial(parser: Parser): void {
  const { token, tree: { info } } = parser;
  if (token.kind === Kind.Doctype) {
    const { name, publicId, systemId } = token.doctype!;
    const legacy = systemId !== null && systemId !== "about:legacy-compat";
    if (name !== "html" || publicId !== null || legacy) parser.error("non-conforming-doctype");
    parser.site.insertDoctype();
    info.quirks = isQuirky(token.doctype!);
    parser.switchTo("beforeHtml");
  } else if (!handledAsFiller(parser, "drop")) {
    parser.error("missing-doctype");
    info.quirks = true;
    parser.reprocess("beforeHtml");
  }
}

export function beforeHtml(parser: Parser): void {
  if (handledAsFiller(parser, "drop")) return;
  if (parser.starts("html")) {
    parser.site.open(parser.tag);
    parser.switchTo("beforeHead");
  } else if (isStrayEndTag(parser) && !parser.ends("head")) parser.unexpected();
  else {
    parser.site.imply("html");
    parser.reprocess("beforeHead");
  }
}

export function beforeHead(parser: Parser): void {
  if (handledAsFiller(parser, "drop")) return;
  if (parser.starts("html")) parser.modes.inBody(parser);
  else if (parser.starts("head")) {
    parser.head = parser.site.open(parser.tag);
    parser.switchTo("inHead");
  } else if (isStrayEndTag(parser) && !parser.ends("head")) parser.unexpected();
  else {
    parser.head = parser.site.imply("head");
    parser.reprocess("inHead");
  }
}

/** Handles a start tag of the category `HEAD_CONTENT`. */
export function startHeadContent(parser: Parser): void {
  const { site, tag, token } = parser;
  switch (tag.key) {
    case "title":
      return parser.openRawText(State.Rcdata);
    case "noframes":
    case "style":
      return parser.openRawText(State.RawText);
    case "script":
      return parser.openRawText(State.Script);
    case "template":
      site.open(tag);
      parser.formatting.pushMarker();
      parser.framesetOk = false;
      parser.templateModes.push("inTemplate");
      return parser.switchTo("inTemplate");
    case "meta":
      parser.declaredEncoding ??= metaEncoding((name) => token.attribute(name));
  }
  site.insertVoid(tag);
}

/** Closes the innermost template, at its end tag or the end of the input. */
export function endTemplate(parser: Parser): void {
  const { open } = parser;
  const template = open.find("template");
  if (template === null) return parser.unexpected();
  while (open.current.traits & (IMPLIED_END | TABLE_PART)) open.pop();
  if (open.current !== template || parser.token.kind === Kind.End) {
    parser.error("unclosed-element", open.current.tag.name);
  }
  open.popThrough(template);
  parser.formatting.clearToMarker();
  parser.templateModes.pop();
  parser.resetMode();
}

export function inHead(parser: Parser): void {
  if (handledAsFiller(parser, "insert")) return;
  if (parser.startsAny(HEAD_CONTENT)) startHeadContent(parser);
  else if (parser.starts("html")) parser.modes.inBody(parser);
  else if (parser.starts("noscript")) {
    if (parser.scripting) return parser.openRawText(State.RawText);
    parser.site.open(parser.tag);
    parser.switchTo("inHeadNoscript");
  } else if (parser.ends("head")) {
    parser.open.pop();
    parser.switchTo("afterHead");
  } else if (parser.ends("template")) endTemplate(parser);
  else if (parser.starts("head") || isStrayEndTag(parser)) parser.unexpected();
  else {
    parser.open.pop();
    parser.reprocess("afterHead");
  }
}

export function inHeadNoscript(parser: Parser): void {
  if (handledAsFiller(parser, "insert")) return;
  if (parser.starts("html")) parser.modes.inBody(parser);
  else if (parser.ends("noscript")) {
    parser.open.pop();
    parser.switchTo("inHead");
  } else if (parser.starts("basefont", "bgsound", "link", "meta", "noframes", "style")) {
    startHeadContent(parser);
  } else {
    parser.unexpected();
    if (parser.starts("head", "noscript")) return;
    if (parser.token.kind === Kind.EndTag && !parser.ends("br")) return;
    parser.open.pop();
    parser.reprocess("inHead");
  }
}

export function afterHead(parser: Parser): void {
  if (handledAsFiller(parser, "insert")) return;
  if (parser.starts("html")) parser.modes.inBody(parser);
  else if (parser.starts("body")) {
    parser.site.open(parser.tag);
    parser.framesetOk = false;
    parser.switchTo("inBody");
  } else if (parser.starts("frameset")) {
    parser.site.open(parser.tag);
    parser.switchTo("inFrameset");
  } else if (parser.startsAny(HEAD_CONTENT)) {
    parser.unexpected();
    parser.open.push(parser.head!);
    startHeadContent(parser);
    parser.open.splice(parser.head!.index, 1);
  } else if (parser.starts("head") || isStrayEndTag(parser)) parser.unexpected();
  else {
    parser.site.imply("body");
    parser.reprocess("inBody");
  }
}

export function text(parser: Parser): void {
  const { kind, value } = parser.token;
  if (kind === Kind.Text) return parser.site.insertText(value);
  if (kind === Kind.End) parser.unexpected();
  parser.open.pop();
  parser.mode = parser.originalMode;
  if (kind === Kind.End) parser.mode(parser);
}
