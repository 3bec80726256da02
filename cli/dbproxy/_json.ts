// JSON as people write a config in it: with comments and trailing commas, and in any Unicode encoding.
// `JSON.parse` would let a second "rules" replace the first in silence.

import { quote } from "../../rpc/_text.ts";
import { setMember } from "../../rpc/_values.ts";

const SPACE = /(?:[ \t\r\n\u00a0]+|\/\/[^\r\n]*|\/\*[^]*?\*\/)*/y;
const STRING = /"(?:[^"\\\r\n]|\\.)*"/y;
const SCALAR = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?/y;
const DEEPEST = 32;

/** The text of a file in UTF-8 or, as Windows saves it, UTF-16. */
export function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const isLittle = first === 0xff && second === 0xfe || first > 0 && second === 0;
  const isBig = first === 0xfe && second === 0xff || first === 0 && second > 0;
  const encoding = isLittle ? "utf-16le" : isBig ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const line = new TextDecoder(encoding).decode(bytes).split("\ufffd")[0].split("\n").length;
    throw new SyntaxError(`Line ${line} is not valid ${encoding.toUpperCase()}: save it as UTF-8`);
  }
}

/** Reads a config, or throws an error that names the line and column. It never shows a value. */
export function parseConfigJson(text: string): unknown {
  let at = 0;
  const fail = (problem: string, place = at): never => {
    const lines = text.slice(0, place).split(/\r\n?|\n/);
    throw new SyntaxError(`Line ${lines.length}, column ${lines.at(-1)!.length + 1}: ${problem}`);
  };
  const expected = (what: string): never =>
    fail(`expected ${what}, not ${at < text.length ? quote(text[at]) : "the end of the file"}`);
  const match = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = at;
    const found = pattern.exec(text)?.[0];
    at += found?.length ?? 0;
    return found;
  };
  const take = (char: string): boolean => (match(SPACE), text[at] === char && ++at > 0);

  function readString(what: string): string {
    const start = at;
    const literal = match(STRING) ??
      (text[at] === '"' ? fail("this string is not closed on its line") : expected(what));
    try {
      return JSON.parse(literal);
    } catch {
      return fail("this string has a bad escape or a tab: write a backslash as \\\\", start);
    }
  }

  function readItems(closer: string, readItem: () => void): void {
    while (!take(closer)) {
      readItem();
      if (!take(",") && text[at] !== closer) expected(`"," or "${closer}"`);
    }
  }

  function readValue(depth: number): unknown {
    if (depth > DEEPEST) fail(`values nest over ${DEEPEST} deep`);
    if (take("[")) {
      const list: unknown[] = [];
      readItems("]", () => list.push(readValue(depth + 1)));
      return list;
    }
    if (take("{")) {
      const record: Record<string, unknown> = {};
      readItems("}", () => {
        const start = at;
        const name = readString("a name in straight double quotes");
        if (Object.hasOwn(record, name)) fail(`${quote(name)} is given twice`, start);
        if (!take(":")) expected('":"');
        setMember(record, name, readValue(depth + 1));
      });
      return record;
    }
    const scalar = match(SCALAR);
    return scalar === undefined ? readString("a value") : JSON.parse(scalar);
  }

  const value = readValue(0);
  match(SPACE);
  return at < text.length ? expected("the end of the file") : value;
}
