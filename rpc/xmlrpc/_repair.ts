// The ways in which peers break XML, and how such a message is read all the same.

import { isSpace } from "../../dom/_chars.ts";
import type { XmlError } from "../../dom/_error.ts";
import { decodeUtf8 } from "../../dom/_source.ts";
import type { DecodeOptions } from "./_options.ts";

type Input = Uint8Array | string;

/** A byte beyond ASCII, with as many after it as make one character of UTF-8 (RFC 3629 §4). */
const SEQUENCE =
  /[\xc2-\xdf][\x80-\xbf]|(?:\xe0[\xa0-\xbf]|\xed[\x80-\x9f]|[\xe1-\xec\xee\xef][\x80-\xbf]|(?:\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf])[\x80-\xbf]|[\x80-\xff]/g;

/** Reads UTF-8, and each byte that is not part of a character as Latin-1. */
function decodeMixed(bytes: Uint8Array): string {
  const binary = new TextDecoder("utf-16le").decode(Uint16Array.from(bytes));
  return binary.replace(
    SEQUENCE,
    (found, at: number) => found.length === 1 ? found : decodeUtf8(bytes, at, at + found.length),
  );
}

/** Drops the white space, and any byte order marks among it, that a script printed before its XML. */
export function trimStart(input: Input): Input {
  if (typeof input === "string") return input.trimStart();
  let at = 0;
  for (;;) {
    if (isSpace(input[at])) at++;
    else if (input[at] === 0xef && input[at + 1] === 0xbb && input[at + 2] === 0xbf) at += 3;
    else return input.subarray(at);
  }
}

/** What to read in place of an input that failed, if the options let it be mended. */
export function repair(
  input: Input,
  error: XmlError,
  encoding: string | null,
  options: DecodeOptions,
): Input | undefined {
  if (error.code === "invalid-bytes" && typeof input !== "string") {
    if (encoding !== "utf-8" && encoding !== "us-ascii") return undefined;
    const text = decodeMixed(input);
    // RPC::XML declares US-ASCII and writes UTF-8, so there only stray bytes need consent.
    const stray = text !== decodeUtf8(input, 0, input.length);
    return !stray || options.strayBytes === "latin1" ? text : undefined;
  }
  if (error.code === "invalid-character" && options.controlCharacters === "replace") {
    const text = typeof input === "string"
      ? input
      : encoding === "utf-8" || encoding === "us-ascii"
      ? options.strayBytes === "latin1" ? decodeMixed(input) : strictly(input, "utf-8")
      : strictly(input, encoding!);
    const mended = text?.replace(/[^\t\n\r -\uFFFD]/g, "\uFFFD");
    return mended === text ? undefined : mended;
  }
}

function strictly(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}
