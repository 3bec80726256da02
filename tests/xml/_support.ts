import assert from "node:assert/strict";
import { parse, XmlError } from "../../xml/parse.ts";

export const utf8 = (text) => new TextEncoder().encode(text);

/** The bytes whose values are the code units of a text. */
export const latin1 = (text) => Uint8Array.from(text, (char) => char.charCodeAt(0));

export const rootOf = (input, options) => parse(input, options).documentElement;

export const textOf = (input, options) => rootOf(input, options).textContent;

/** The error with which an input is refused. */
export function errorOf(input, options) {
  try {
    parse(input, options);
  } catch (error) {
    assert.ok(error instanceof XmlError, `not an XmlError: ${error.stack}`);
    return error;
  }
  assert.fail(`accepted: ${input}`);
}

export function warningsOf(input, options) {
  const warnings = [];
  parse(input, { ...options, onWarning: (warning) => warnings.push(warning) });
  return warnings;
}

/** A stream of the bytes in pieces whose sizes `nextSize` gives. */
export function inChunks(bytes, nextSize) {
  const chunks = [];
  for (let at = 0; at < bytes.length; at += chunks.at(-1).length) {
    chunks.push(bytes.slice(at, at + nextSize()));
  }
  return ReadableStream.from(chunks);
}

/** A resolver over `{ url: content }` that lists what it was asked in `requests`. */
export function resolverOf(files) {
  const resolver = (request) => {
    resolver.requests.push(request);
    return files[request.url] ?? null;
  };
  resolver.requests = [];
  return resolver;
}
