// HTML §13.2.3: finding the encoding of bytes. Labels mean what they do on the web.

import { asciiLower } from "../../dom/_html.ts";
import { spells } from "./_ascii.ts";
import { classifyUtf8 } from "./_input.ts";

const PRESCAN_BYTES = 1024;
/** Undeclared UTF-8 must have more characters beyond ASCII than this for each fault. */
const CHARS_PER_FAULT = 8;

/** Encodings that the web refuses to read, since they can hide markup. */
const REPLACED = /^(csiso2022kr|hz-gb-2312|iso-2022-(cn|cn-ext|kr)|replacement)$/;

/** The lower-case name of the encoding that a label means, or null. */
export function webEncoding(label: string): string | null {
  const bare = /^[\t\n\f\r ]*([!-~]+)[\t\n\f\r ]*$/.exec(asciiLower(label))?.[1];
  if (bare === undefined) return null;
  if (REPLACED.test(bare)) return "replacement";
  if (bare === "x-user-defined") return bare;
  try {
    return new TextDecoder(bare).encoding;
  } catch {
    return null;
  }
}

/** The encoding that a byte order mark shows, or null. */
export function markedEncoding(bytes: Uint8Array): string | null {
  if (spells(bytes, 0, "\xEF\xBB\xBF")) return "utf-8";
  if (spells(bytes, 0, "\xFE\xFF")) return "utf-16be";
  return spells(bytes, 0, "\xFF\xFE") ? "utf-16le" : null;
}

/**
 * Whether bytes are UTF-8 beyond ASCII. A page that is cut short, or has a stray byte pasted in,
 * still is: in no other encoding do well-formed sequences outnumber the faults by so much.
 */
export function looksLikeUtf8(bytes: Uint8Array): boolean {
  const kind = classifyUtf8(bytes);
  if (kind !== "invalid") return kind === "valid";
  // A decoder that streams holds back a sequence that the end cuts.
  const text = new TextDecoder().decode(bytes, { stream: true });
  let lead = 0;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code >= 0x80) lead += code === 0xfffd ? -CHARS_PER_FAULT : 1;
  }
  return lead > 0;
}

/** What a label inside the document means. One that could be read as ASCII is not in UTF-16. */
function declared(label: string | undefined): string | null {
  const encoding = label === undefined ? null : webEncoding(label);
  if (encoding === "x-user-defined") return "windows-1252";
  return encoding?.startsWith("utf-16") ? "utf-8" : encoding;
}

/** The encoding that a `meta` element with these attributes declares, or null. */
export function metaEncoding(attribute: (name: string) => string | undefined): string | null {
  const direct = declared(attribute("charset"));
  if (direct !== null || asciiLower(attribute("http-equiv") ?? "") !== "content-type") {
    return direct;
  }
  const found = /charset[\t\n\f\r ]*=[\t\n\f\r ]*(?:"([^"]*)"|'([^']*)'|([^\t\n\f\r ;]*))/i
    .exec(attribute("content") ?? "");
  return declared(found?.[1] ?? found?.[2] ?? found?.[3]);
}

/** Reads the attributes of a tag, and gives the offset of its ">", or -1 if it has none. */
function readAttributes(head: string, at: number, attributes: Map<string, string>): number {
  const attribute = /[ /]*(?:([^ />][^ />=]*)(?: *= *(?:"([^"]*)"?|'([^']*)'?|([^ >]*)))?)?/y;
  for (attribute.lastIndex = at;;) {
    const [, name, double, single, bare] = attribute.exec(head)!;
    if (name === undefined) return attribute.lastIndex < head.length ? attribute.lastIndex : -1;
    if (!attributes.has(name)) attributes.set(name, double ?? single ?? bare ?? "");
  }
}

/** §13.2.3.2: the encoding that the first bytes declare, or null. */
export function prescan(bytes: Uint8Array): string | null {
  if (spells(bytes, 0, "<\0?\0x\0")) return "utf-16le";
  if (spells(bytes, 0, "\0<\0?\0x")) return "utf-16be";
  // Spreading a typed array is many times slower.
  const raw: string = Reflect.apply(String.fromCharCode, null, bytes.subarray(0, PRESCAN_BYTES));
  if (!/charset|^<\?xml/i.test(raw)) return null;
  const head = raw.toLowerCase().replace(/[\t\n\f\r]/g, " ");
  const markup = /<(?:!(?=--).*?(?:-->|$)|(meta(?=[ /])|\/?[a-z][^ >]*)|[!/?][^>]*)/g;
  for (let found; (found = markup.exec(head)) !== null;) {
    if (found[1] === undefined) continue;
    const attributes = new Map<string, string>();
    const end = readAttributes(head, markup.lastIndex, attributes);
    if (end < 0) break;
    const encoding = found[1] === "meta" ? metaEncoding((name) => attributes.get(name)) : null;
    if (encoding !== null) return encoding;
    markup.lastIndex = end;
  }
  return declared(/^<\?xml[^>]*?encoding\s*=\s*(["'])([^\s>]*?)\1/.exec(raw)?.[2]);
}
