// XInclude 1.0 §4.3: a resource as characters.

import { describeChar, isChar } from "../../dom/_chars.ts";
import type { Tree } from "../../dom/_tree.ts";
import { InputDecoder } from "../encoding/_decoder.ts";
import type { Loaded } from "../validation/_loading.ts";
import { fail } from "./_directive.ts";

/** Decodes the resource of the include at `row`. An unknown encoding throws a parser's error. */
export function textOf(tree: Tree, row: number, loaded: Loaded, encoding: string | null): string {
  const { content, url } = loaded;
  // An XML file says its own encoding. In any other, what looks like a declaration is just text.
  const charset = loaded.charset ?? encoding ?? (/\.xml$/i.test(url) ? undefined : "utf-8");
  const decoder = new InputDecoder({ charset }, url);
  const utf8 = decoder.decode(content, true);
  let text: string;
  try {
    text = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(utf8);
  } catch {
    const reason = `"${url}" is not valid ${decoder.encoding?.toUpperCase() ?? "Unicode"}`;
    fail(tree, row, "invalid-bytes", `${reason}: give the include an "encoding"`);
  }
  for (const [char] of text.matchAll(/[^\t\n\r -\uFFFD]/g)) {
    const code = char.charCodeAt(0);
    if (isChar(code, tree.info.version === "1.1")) continue;
    const reason = `"${url}" holds the character ${describeChar(code)}, which XML does not allow`;
    fail(tree, row, "invalid-character", reason);
  }
  // Where the encoding's name gives the byte order, U+FEFF is a character.
  return decoder.byteOrderMark && /(16|32)-?[bl]e$/i.test(charset ?? "") ? `\uFEFF${text}` : text;
}
