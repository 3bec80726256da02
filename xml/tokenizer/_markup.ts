// The productions that both the document and the DTD have.

import { describeChar, isChar } from "../../dom/_chars.ts";
import { HAS_REFERENCES } from "../../dom/_rows.ts";
import { predefinedEntity } from "../../dom/_source.ts";
import type { Lexeme } from "./_lexicon.ts";
import { type Scanner, stopsAt } from "./_scanner.ts";

const HASH = 0x23;
const SEMICOLON = 0x3b;
const LOWER_X = 0x78;
const ZERO = 0x30;
const LOWER_A = 0x61;
const LOWER_CASE_BIT = 0x20;

const IN_COMMENT = /* @__PURE__ */ stopsAt("-");
const IN_INSTRUCTION = /* @__PURE__ */ stopsAt("?");
const IN_CDATA = /* @__PURE__ */ stopsAt("]");

/** Where the data of a comment, PI or CDATA section lies, and its row flags. */
export interface Span {
  valueStart: number;
  valueEnd: number;
  valueFlags: number;
}

function readUntil(input: Scanner, end: string, stops: Uint8Array, what: string, span: Span): void {
  input.flags = 0;
  let at = input.run(input.at, stops);
  while (!input.has(end, at)) {
    if (input.endsAt(at)) {
      const line = input.lineAt(input.at);
      input.expected(`the end of the ${what} that starts at line ${line}`, at);
    }
    at = input.run(at + 1, stops);
  }
  span.valueStart = input.at;
  span.valueEnd = at;
  span.valueFlags = input.flags;
  input.at = at + end.length;
}

/** XML 1.0 §2.5, from after `<!--`. */
export function readComment(input: Scanner, span: Span): void {
  readUntil(input, "--", IN_COMMENT, "comment", span);
  if (input.take(">")) return;
  if (input.endsAt(input.at)) input.expected('">" to end the comment');
  input.fail("hyphens-in-comment", 'A comment cannot hold "--"', span.valueEnd);
}

/** XML 1.0 §2.7, from after `<![CDATA[`. */
export function readCdata(input: Scanner, span: Span): void {
  readUntil(input, "]]>", IN_CDATA, "CDATA section", span);
}

/** XML 1.0 §2.6, from after `<?`. Gives the target. */
export function readInstruction(input: Scanner, span: Span): Lexeme {
  const start = input.at;
  const target = input.name("the target of a processing instruction");
  if (target.length === 3 && target.text.toLowerCase() === "xml") {
    const reason = target.text === "xml"
      ? "The XML declaration is allowed only at the very start, with not even white space before it"
      : `The target "${target.text}" is reserved`;
    input.fail("misplaced-declaration", reason, start - "<?".length);
  }
  if (!input.skipSpace() && !input.has("?>")) input.expected('a space or "?>" after the target');
  readUntil(input, "?>", IN_INSTRUCTION, "processing instruction", span);
  refuseColon(input, target, "A processing instruction's target", start);
  return target;
}

/** Namespaces in XML §7: only element and attribute names have colons. */
export function refuseColon(input: Scanner, { text }: Lexeme, what: string, at: number): void {
  if (input.context.namespaces && text.includes(":")) {
    input.namespaceError("invalid-qname", `${what} cannot have a colon: "${text}"`, at, text);
  }
}

/**
 * XML 1.0 §4.1: reads the reference whose `&` is at an offset, and moves past it. Gives the code
 * point of a character reference, or the name of an entity.
 */
export function readReference(input: Scanner, start: number): number | Lexeme {
  const bytes = input.bytes;
  if (bytes[start + 1] !== HASH) {
    const name = input.nameAt(start + 1);
    if (name === null || bytes[start + 1 + name.length] !== SEMICOLON) {
      const reason = name === null
        ? 'A lone "&" must be written "&amp;"'
        : `The reference "&${name.text}" has no ";": a lone "&" must be written "&amp;"`;
      input.fail("invalid-reference", reason, start);
    }
    input.at = start + name.length + "&;".length;
    return name;
  }
  const radix = bytes[start + 2] === LOWER_X ? 16 : 10;
  const first = start + (radix === 16 ? "&#x" : "&#").length;
  let code = 0;
  let at = first;
  for (;; at++) {
    const decimal = bytes[at] - ZERO;
    const letter = (bytes[at] | LOWER_CASE_BIT) - LOWER_A;
    const digit = decimal >= 0 && decimal < 10 ? decimal : letter >= 0 ? letter + 10 : radix;
    if (digit >= radix) break;
    code = Math.min(code * radix + digit, 0x110000);
  }
  if (at === first) input.expected("a digit in the character reference", at);
  if (bytes[at] !== SEMICOLON) input.expected('";" to end the character reference', at);
  if (!isChar(code, input.context.xml11)) {
    const what = code > 0x10ffff ? "a number beyond Unicode" : describeChar(code);
    input.fail("invalid-character", `A reference to ${what} is not allowed in XML`, start);
  }
  input.at = at + 1;
  return code;
}

/** Moves past a reference. If it needs no declaration, this notes it in the flags and gives true. */
export function passReference(input: Scanner, start: number): boolean {
  const reference = readReference(input, start);
  if (typeof reference !== "number" && predefinedEntity(reference.text) === undefined) return false;
  input.flags |= HAS_REFERENCES;
  return true;
}

/** Reads the quote that opens a literal, and gives it. */
export function openQuote(input: Scanner, what: string): '"' | "'" {
  return input.take('"') ? '"' : input.take("'") ? "'" : input.expected(`${what} in quotes`);
}
