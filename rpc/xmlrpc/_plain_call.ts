// Setting a tokenizer up takes longer than a short call takes to read. So a short call of scalars in
// the usual spelling is matched whole. Any other, and every error, is left to the tokenizer.

import { decodeUtf8 } from "../../dom/_source.ts";
import { zoneOf } from "./_dates.ts";
import type { DecodeOptions } from "./_options.ts";
import { scalarReader } from "./_scalars.ts";

const LONGEST = 1024;

const HEAD =
  /(?:<\?xml version=(["'])1\.0\1(?: encoding=\1(?:utf|UTF)-8\1)?\?>)?[ \t\r\n]*<methodCall>[ \t\r\n]*<methodName>([\w.:/-]+)<\/methodName>[ \t\r\n]*<params>/y;
/** Its text has no "&", "<" or "]", no control character, and no U+FFFD, which bad bytes become. */
const PARAM =
  /[ \t\r\n]*<param>[ \t\r\n]*<value><(string|int|i4|i8|double|boolean)>([ -%'-;=-\\^-\uFFFC]*)<\/\1><\/value>[ \t\r\n]*<\/param>/y;
const TAIL = /[ \t\r\n]*<\/params>[ \t\r\n]*<\/methodCall>[ \t\r\n]*$/y;

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

/** Reads a call if it is short and plain. */
export function plainCall(
  input: Uint8Array | string,
  { types, charset = "utf-8", timeZone }: DecodeOptions,
): { method: string; params: unknown[] } | undefined {
  if (!(input instanceof Uint8Array) || input.length > LONGEST || types !== undefined) return;
  if (charset !== "utf-8" && charset !== "UTF-8") return;
  const text = decodeUtf8(input, 0, input.length);
  const head = matchAt(HEAD, text, 0);
  if (head === null) return;
  const zone = zoneOf(timeZone);
  const params = [];
  let at = head[0].length;
  for (let param; (param = matchAt(PARAM, text, at)) !== null; at += param[0].length) {
    const value = scalarReader(param[1])!(param[2], zone);
    if (value === undefined) return;
    params.push(value);
  }
  return matchAt(TAIL, text, at) === null ? undefined : { method: head[2], params };
}
