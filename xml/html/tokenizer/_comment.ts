// HTML §13.2.5.41 to §13.2.5.52: comments.

import { UNDELIMITED } from "../../../dom/_rows.ts";
import { DASH, GREATER_THAN, spells } from "../_ascii.ts";
import type { Input } from "../_input.ts";
import { Kind, type Token } from "./_token.ts";
import { Syntax } from "./_value.ts";

function finish(token: Token, start: number, end: number, closer: string): void {
  token.kind = Kind.Comment;
  token.value.read(start, end, Syntax.Raw);
  token.end = end + closer.length;
}

/** Reads other markup as a comment, whose data starts at an offset and runs to ">". */
export function readBogusComment({ bytes, length }: Input, token: Token, start: number): void {
  const end = bytes.indexOf(GREATER_THAN, start);
  finish(token, start, end < 0 ? length : end, end < 0 ? "" : ">");
  token.value.replace(token.value.text);
  token.value.start = token.start;
  token.value.flags |= UNDELIMITED;
}

/** Reads a comment from just after its "<!--". */
export function readComment({ bytes, length, errors }: Input, token: Token, start: number): void {
  const abrupt = [">", "->"].find((closer) => spells(bytes, start, closer));
  if (abrupt !== undefined) {
    errors?.add("abrupt-closing-of-empty-comment", start + abrupt.length - 1);
    return finish(token, start, start, abrupt);
  }
  for (let at = bytes.indexOf(DASH, start); at >= 0; at = bytes.indexOf(DASH, at + 1)) {
    if (bytes[at + 1] !== DASH) continue;
    if (bytes[at + 2] === GREATER_THAN) return finish(token, start, at, "-->");
    if (at - 2 >= start && at + 2 < length && spells(bytes, at - 2, "<!")) {
      errors?.add("nested-comment", at + 2);
    }
    if (spells(bytes, at, "--!>")) {
      errors?.add("incorrectly-closed-comment", at + "--!".length);
      return finish(token, start, at, "--!>");
    }
  }
  errors?.add("eof-in-comment", length);
  const begun = ["--!", "--", "-", ""].find((closer) =>
    length - closer.length >= start && spells(bytes, length - closer.length, closer)
  )!;
  finish(token, start, length - begun.length, begun);
}
