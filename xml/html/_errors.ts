// Parse errors (HTML §13.2.2). None stops the parser. The tokenizer's codes are the standard's.

import { XmlError } from "../../dom/_error.ts";
import type { Source } from "../../dom/_source.ts";

/** The reason for each code. "%" stands for the subject. */
const REASONS = {
  "abrupt-closing-of-empty-comment": 'An empty comment must be written "<!---->"',
  "abrupt-doctype-public-identifier": 'The public identifier has no closing quote before ">"',
  "abrupt-doctype-system-identifier": 'The system identifier has no closing quote before ">"',
  "absence-of-digits-in-numeric-character-reference": 'Expected digits after "&#"',
  "cdata-in-html-content": "A CDATA section outside SVG and MathML is read as a comment",
  "character-reference-outside-unicode-range": "The character reference is above U+10FFFF",
  "control-character-in-input-stream": "The control character % is not allowed",
  "control-character-reference": "The reference is to the control character %",
  "duplicate-attribute": 'The attribute "%" is repeated, and only the first counts',
  "end-tag-with-attributes": 'The end tag "</%>" cannot have attributes',
  "end-tag-with-trailing-solidus": 'The end tag "</%>" cannot end in "/>"',
  "eof-before-tag-name": "The input ends where a tag name should be",
  "eof-in-cdata": 'The input ends in a CDATA section: expected "]]>"',
  "eof-in-comment": 'The input ends in a comment: expected "-->"',
  "eof-in-doctype": 'The input ends in the doctype: expected ">"',
  "eof-in-script-html-comment-like-text": 'The input ends after "<!--" in a script',
  "eof-in-tag": 'The input ends in the tag "%", which is dropped',
  "incorrectly-closed-comment": 'A comment must end in "-->", not "--!>"',
  "incorrectly-opened-comment": 'Expected "--" or "DOCTYPE" after "<!"',
  "invalid-character-sequence-after-doctype-name": 'Expected "PUBLIC", "SYSTEM" or ">"',
  "invalid-first-character-of-tag-name": 'Expected a tag name: write "<" in text as "&lt;"',
  "missing-attribute-value": 'The attribute "%" has no value after "="',
  "missing-doctype-name": 'The doctype has no name: write "<!DOCTYPE html>"',
  "missing-doctype-public-identifier": 'Expected an identifier after "PUBLIC"',
  "missing-doctype-system-identifier": 'Expected an identifier after "SYSTEM"',
  "missing-end-tag-name": 'The end tag "</>" has no name',
  "missing-quote-before-doctype-public-identifier": "The public identifier must be in quotes",
  "missing-quote-before-doctype-system-identifier": "The system identifier must be in quotes",
  "missing-semicolon-after-character-reference": 'Expected ";" after the character reference',
  "missing-whitespace-after-doctype-public-keyword": 'Expected a space after "PUBLIC"',
  "missing-whitespace-after-doctype-system-keyword": 'Expected a space after "SYSTEM"',
  "missing-whitespace-before-doctype-name": 'Expected a space after "DOCTYPE"',
  "missing-whitespace-between-attributes": 'Expected a space after the attribute "%"',
  "missing-whitespace-between-doctype-public-and-system-identifiers":
    "Expected a space between the public and system identifiers",
  "nested-comment": 'A comment cannot hold "<!--"',
  "noncharacter-character-reference": "The reference is to the noncharacter %",
  "noncharacter-in-input-stream": "The noncharacter % is not allowed",
  "null-character-reference": "The reference is to U+0000",
  "surrogate-character-reference": "The reference is to the surrogate %",
  "surrogate-in-input-stream": "The lone surrogate % is not allowed",
  "unexpected-character-after-doctype-system-identifier": 'Expected ">" to end the doctype',
  "unexpected-character-in-attribute-name": "An attribute name cannot hold %",
  "unexpected-character-in-unquoted-attribute-value": "A value that holds % must be in quotes",
  "unexpected-equals-sign-before-attribute-name": 'Expected an attribute name before "="',
  "unexpected-null-character": "The character U+0000 is not allowed",
  "unexpected-question-mark-instead-of-tag-name": 'HTML reads "<?" as the start of a comment',
  "unexpected-solidus-in-tag": 'A "/" in a tag must come just before ">"',
  "unknown-named-character-reference": 'There is no character reference "&%;"',

  "invalid-bytes": "The bytes are not valid %, and are read as U+FFFD",
  "missing-doctype": 'Expected "<!DOCTYPE html>" first',
  "non-conforming-doctype": 'The doctype is obsolete: write "<!DOCTYPE html>"',
  "non-void-html-element-start-tag-with-trailing-solidus":
    'The "/" does not close "<%>", which needs an end tag',
  "unexpected-doctype": "A doctype can only come first",
  "unexpected-start-tag": 'The start tag "<%>" is not allowed here',
  "unexpected-end-tag": 'The end tag "</%>" is not allowed here',
  "unexpected-text": "Text is not allowed here",
  "unclosed-element": 'The element "<%>" is still open',
  "misnested-element": 'The element "<%>" overlaps another',
  "wrong-namespace": 'The attribute "%" names a namespace that HTML does not give it',
} as const;

export type ErrorCode = keyof typeof REASONS;

/** Holds the errors of one reading, which a change of encoding may yet make void. */
export class ErrorLog {
  readonly #entries: { code: ErrorCode; offset: number; subject: string }[] = [];

  add(code: ErrorCode, offset: number, subject = ""): void {
    this.#entries.push({ code, offset, subject });
  }

  /** Hands the errors over in the order of the source. */
  deliver(source: Source, receive: (error: XmlError) => void): void {
    for (const { code, offset, subject } of this.#entries.sort((a, b) => a.offset - b.offset)) {
      const reason = REASONS[code].replace("%", () => subject);
      const details = subject === "" ? undefined : { subject };
      const place = source.place(offset);
      receive(new XmlError(reason, { code, domain: "parser", level: "error", details, ...place }));
    }
  }
}
