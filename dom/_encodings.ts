// The encodings that are read and written. TextDecoder follows the web, where "ISO-8859-1" and
// "US-ASCII" mean windows-1252 and UTF-32 does not exist. XML needs each of them exact.

/** Labels that TextDecoder lacks or takes for another encoding, without their punctuation. */
const EXACT_LABELS: readonly (readonly [RegExp, string])[] = [
  [/^utf8$/, "utf-8"],
  [/^(utf16|(iso10646)?ucs2|(cs)?unicode)$/, "utf-16"],
  [/^(utf16|ucs2)le$/, "utf-16le"],
  [/^(utf16|ucs2)be$/, "utf-16be"],
  [/^(utf32|(iso10646)?ucs4)$/, "utf-32"],
  [/^(utf32|ucs4)le$/, "utf-32le"],
  [/^(utf32|ucs4)be$/, "utf-32be"],
  [/^((us|cs)?ascii|us|ansix341968|iso646us)$/, "us-ascii"],
  [/^(iso88591(1987)?|(csiso|iso)?latin1|l1|isoir100|(cp|ibm)819)$/, "iso-8859-1"],
  [/^(iso88599(1989)?|(csiso)?latin5|l5|isoir148)$/, "iso-8859-9"],
  [/^(iso885911|tis620)$/, "iso-8859-11"],
];

/**
 * The canonical, lower-case name of an encoding, or null if it is unknown. `"utf-16"` and
 * `"utf-32"` leave the byte order open.
 */
export function findEncoding(label: string): string | null {
  if (label === "UTF-8" || label === "utf-8") return "utf-8";
  const bare = label.toLowerCase().replace(/[^a-z0-9]/g, "");
  const exact = EXACT_LABELS.find(([pattern]) => pattern.test(bare));
  if (exact !== undefined) return exact[1];
  try {
    return new TextDecoder(label).encoding;
  } catch {
    return null;
  }
}

/** Whether a canonical name is that of an encoding with one byte to a character. */
export function isSingleByte(encoding: string): boolean {
  return !/^(utf-|gb|big5|euc-|shift_jis|iso-2022-)/.test(encoding);
}

/** What {@linkcode singleByteTable} holds for a byte that has no character. */
export const UNMAPPED = 0xfffd;

/** The character of each byte in a single-byte encoding. */
export function singleByteTable(encoding: string): Uint16Array {
  const table = Uint16Array.from({ length: 256 }, (_, byte) => byte);
  if (encoding === "us-ascii") return table.fill(UNMAPPED, 0x80);
  if (encoding === "iso-8859-1") return table;
  const text = new TextDecoder(encoding).decode(Uint8Array.from(table));
  // The ISO sets have control characters where their Windows supersets have letters.
  const first = encoding.startsWith("iso-8859-") ? 0xa0 : 0x80;
  for (let byte = first; byte < 256; byte++) table[byte] = text.charCodeAt(byte);
  return table;
}
