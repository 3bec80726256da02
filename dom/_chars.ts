// The character classes of XML 1.0 fifth edition §2.2 and §2.3. XML 1.1 has the same names.

const NAME_START = "A-Z_a-z\\xC0-\\xD6\\xD8-\\xF6\\xF8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF" +
  "\\u200C-\\u200D\\u2070-\\u218F\\u2C00-\\u2FEF\\u3001-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFFFD" +
  "\\u{10000}-\\u{EFFFF}";
const NAME_REST = `\\u0300-\\u036F${NAME_START}\\-.0-9\\xB7\\u203F\\u2040`;

/** Patterns to build regular expressions from. They need the `u` flag. */
export const NCNAME_PATTERN = `[${NAME_START}][${NAME_REST}]*`;
export const NAME_PATTERN = `[:${NAME_START}][${NAME_REST}:]*`;
const NMTOKEN_PATTERN = `[${NAME_REST}:]+`;

function matcher(pattern: string): (text: string) => boolean {
  let expression: RegExp | undefined;
  return (text) => (expression ??= new RegExp(`^(?:${pattern})$`, "u")).test(text);
}

export const isName: (text: string) => boolean = /* @__PURE__ */ matcher(NAME_PATTERN);
export const isNcName: (text: string) => boolean = /* @__PURE__ */ matcher(NCNAME_PATTERN);
export const isNmtoken: (text: string) => boolean = /* @__PURE__ */ matcher(NMTOKEN_PATTERN);

/** Namespaces in XML §4: a name with at most one colon, which is inside it. */
export function isQName(text: string): boolean {
  const colon = text.indexOf(":");
  return isNcName(text.slice(colon + 1)) && (colon < 0 || isNcName(text.slice(0, colon)));
}

/** Whether a code point may occur in a document, at least as a character reference. */
export function isChar(code: number, xml11: boolean): boolean {
  if (code < 0x20) return xml11 ? code > 0 : code === 0x09 || code === 0x0a || code === 0x0d;
  return code < 0xd800 || (code >= 0xe000 && code < 0xfffe) || (code > 0xffff && code < 0x110000);
}

/** Whether a code unit or byte is XML white space. */
export function isSpace(code: number): boolean {
  return code === 0x20 || code === 0x0a || code === 0x09 || code === 0x0d;
}

/** Whether a text holds nothing but XML white space. */
export function isBlank(text: string): boolean {
  return !/[^ \t\r\n]/.test(text);
}

/** XML 1.0 §3.3.3: the further normalization of an attribute whose type is not CDATA. */
export function collapseSpaces(value: string): string {
  return value.includes(" ") ? value.replace(/ +/g, " ").replace(/^ | $/g, "") : value;
}

/** Writes a code point as `U+XXXX`. */
export function describeChar(code: number): string {
  return `U+${code.toString(16).toUpperCase().padStart(4, "0")}`;
}
