// HTML §13.2.5.8 and §13.2.5.32 to §13.2.5.40: tags and their attributes.

import { UNDELIMITED } from "../../../dom/_rows.ts";
import {
  AMPERSAND,
  BACKTICK,
  endsName,
  EQUALS,
  GREATER_THAN,
  isQuote,
  isSpace,
  LESS_THAN,
  skipSpace,
  SLASH,
} from "../_ascii.ts";
import type { Input } from "../_input.ts";
import { type Attribute, Kind, type Token } from "./_token.ts";
import { flagsAt, Syntax, Value } from "./_value.ts";

function quoted(byte: number): string {
  return JSON.stringify(String.fromCharCode(byte));
}

function readQuotedValue(input: Input, { name, value }: Attribute, at: number): number {
  const { bytes, length } = input;
  const quote = bytes[at++];
  const start = at;
  let flags = 0;
  for (let byte; at < length && (byte = bytes[at]) !== quote; at++) {
    if (byte <= AMPERSAND) flags |= flagsAt(bytes, at, Syntax.Attribute);
  }
  value.set(start, at, flags, Syntax.Attribute);
  if (at === length) return at;
  if (input.errors !== null && at + 1 < length && !endsName(bytes[at + 1])) {
    input.errors.add("missing-whitespace-between-attributes", at + 1, name.text);
  }
  return at + 1;
}

function readUnquotedValue(input: Input, { name, value }: Attribute, at: number): number {
  const { bytes, length, errors } = input;
  const start = at;
  if (bytes[at] === GREATER_THAN) errors?.add("missing-attribute-value", at, name.text);
  for (let byte; at < length && (byte = bytes[at]) !== GREATER_THAN && !isSpace(byte); at++) {
    if (isQuote(byte) || byte === LESS_THAN || byte === EQUALS || byte === BACKTICK) {
      errors?.add("unexpected-character-in-unquoted-attribute-value", at, quoted(byte));
    }
  }
  value.read(start, at, Syntax.Attribute);
  return at;
}

function readAttribute(input: Input, token: Token, at: number): number {
  const { bytes, length, errors } = input;
  const start = at;
  let hash = 0;
  if (bytes[at] === EQUALS) {
    errors?.add("unexpected-equals-sign-before-attribute-name", at);
    at++;
  }
  for (; at < length; at++) {
    const byte = bytes[at];
    if (byte <= GREATER_THAN) {
      if (byte === EQUALS || endsName(byte)) break;
      if (isQuote(byte) || byte === LESS_THAN) {
        errors?.add("unexpected-character-in-attribute-name", at, quoted(byte));
      }
    }
    hash = (hash << 5) - hash + byte | 0;
  }
  const name = token.words.at(start, at, hash);
  const attribute = token.attributes[token.attributeCount] ??= { name, value: new Value(input) };
  attribute.name = name;
  if (name.lastTag === token.start) errors?.add("duplicate-attribute", at, name.text);
  else token.attributeCount++;
  name.lastTag = token.start;
  at = skipSpace(bytes, at);
  if (bytes[at] !== EQUALS) {
    attribute.value.set(start, start, UNDELIMITED, Syntax.Attribute);
    return at;
  }
  at = skipSpace(bytes, at + 1);
  return isQuote(bytes[at])
    ? readQuotedValue(input, attribute, at)
    : readUnquotedValue(input, attribute, at);
}

/** Reads a tag from its name on. One that the input ends in becomes the end token. */
export function readTag(input: Input, token: Token, kind: Kind, at: number): void {
  const { bytes, length, errors } = input;
  const start = at;
  let hash = 0;
  for (let byte; at < length && ((byte = bytes[at]) > GREATER_THAN || !endsName(byte)); at++) {
    hash = (hash << 5) - hash + byte | 0;
  }
  const name = token.name = token.words.at(start, at, hash);
  token.attributeCount = 0;
  token.selfClosing = false;
  while (bytes[at = skipSpace(bytes, at)] !== GREATER_THAN) {
    if (at === length) {
      errors?.add("eof-in-tag", at, name.text);
      token.kind = Kind.End;
      token.end = at;
      return;
    }
    if (bytes[at] !== SLASH) at = readAttribute(input, token, at);
    else if (bytes[++at] === GREATER_THAN) token.selfClosing = true;
    else if (at < length) errors?.add("unexpected-solidus-in-tag", at);
  }
  token.kind = kind;
  token.end = at + 1;
  if (errors === null || kind !== Kind.EndTag) return;
  if (token.attributeCount > 0) errors.add("end-tag-with-attributes", at, name.text);
  if (token.selfClosing) errors.add("end-tag-with-trailing-solidus", at, name.text);
}
