// Which characters become references, and which cannot be written at all.

import { describeChar, isChar } from "../_chars.ts";
import { XmlError } from "../_error.ts";

/** Refuses to write something. The caller that knows the node adds its place. */
export function refuse(code: string, reason: string): never {
  throw new XmlError(reason, { code, domain: "output" });
}

/** The characters that an encoding can hold. */
export interface Repertoire {
  /** The encoding's name, for errors. */
  readonly label: string;
  /** Whether it has a character. */
  has(code: number): boolean;
  /** Whether every reader of the encoding knows the character, so that it needs no reference. */
  isPortable(code: number): boolean;
}

/** ASCII alone, under a name for errors. */
export function asciiRepertoire(label: string): Repertoire {
  const isAscii = (code: number): boolean => code < 0x80;
  return { label, has: isAscii, isPortable: isAscii };
}

/** ASCII characters that are written otherwise, and how. */
export type Replacements = Readonly<Record<string, string>>;

/** For content. A carriage return would be read as a line feed (XML 1.0 §2.11). */
export const IN_TEXT: Replacements = { "&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#xD;" };

/** For a value in double quotes. Tabs and line ends would be read as spaces (XML 1.0 §3.3.3). */
export const IN_ATTRIBUTE: Replacements = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "\t": "&#9;",
  "\n": "&#10;",
  "\r": "&#13;",
};

/** For a comment, CDATA section or other place in which references mean nothing. */
export const IN_LITERAL: Replacements = { "\r": "&#xD;" };

/** What an {@linkcode Escaper} needs to know of the output. */
export interface EscapeOptions {
  /** Whether the output is XML 1.1. */
  xml11?: boolean;
  /** The characters that the output can hold, if not all. */
  repertoire?: Repertoire | null;
  /** Whether references to what the repertoire lacks are hexadecimal. */
  hex?: boolean;
}

/** XML 1.1 §2.2 and §2.11: control characters and its own line ends survive only as references. */
function isRestricted(code: number): boolean {
  if (code < 0x20) return code !== 0x09 && code !== 0x0a;
  return (code >= 0x7f && code <= 0x9f) || code === 0x2028;
}

function hexReference(code: number): string {
  return `&#x${code.toString(16).toUpperCase()};`;
}

/** Escapes text for one kind of place in one kind of output. */
export class Escaper {
  readonly xml11: boolean;
  readonly repertoire: Repertoire | null;
  readonly #replacements: Replacements;
  readonly #hex: boolean;
  /** 1 for each ASCII character that may not stand for itself. */
  readonly #stops = new Uint8Array(0x80);

  constructor(replacements: Replacements, options: EscapeOptions = {}) {
    this.xml11 = options.xml11 ?? false;
    this.repertoire = options.repertoire ?? null;
    this.#replacements = replacements;
    this.#hex = options.hex ?? false;
    this.#stops.fill(1, 0, 0x20);
    this.#stops[0x09] = this.#stops[0x0a] = 0;
    this.#stops[0x7f] = 1;
    for (const char in replacements) this.#stops[char.charCodeAt(0)] = 1;
  }

  /** What to write for a code point, or null for the character itself. Refuses a non-character. */
  replacement(code: number): string | null {
    if (code < 0x80) {
      if (this.#stops[code] === 0) return null;
      const replacement = this.#replacements[String.fromCharCode(code)];
      if (replacement !== undefined) return replacement;
    }
    if (!isChar(code, this.xml11)) {
      const version = this.xml11 ? "1.1" : "1.0";
      refuse("invalid-char", `Cannot write ${describeChar(code)}: XML ${version} does not have it`);
    }
    if (this.xml11 && isRestricted(code)) return hexReference(code);
    if (code < 0x80 || this.repertoire === null || this.repertoire.isPortable(code)) return null;
    return this.#hex ? hexReference(code) : `&#${code};`;
  }

  /** Replaces what may not stand for itself. `rewrite` can change or refuse each replacement. */
  escape(text: string, rewrite?: (replacement: string, code: number) => string): string {
    const stops = this.#stops;
    const plainBelow = this.xml11 || this.repertoire !== null ? 0x80 : 0xd800;
    let result = "";
    let from = 0;
    for (let at = 0; at < text.length; at++) {
      const unit = text.charCodeAt(at);
      if (unit < 0x80 ? stops[unit] === 0 : unit < plainBelow) continue;
      const code = text.codePointAt(at)!;
      const replacement = this.replacement(code);
      const start = code > 0xffff ? at++ : at;
      if (replacement === null) continue;
      result += text.slice(from, start) + (rewrite?.(replacement, code) ?? replacement);
      from = at + 1;
    }
    return from === 0 ? text : result + text.slice(from);
  }

  /** Checks a text that can hold no references. `what` names it in the error. */
  literal(text: string, what: string): string {
    return this.escape(text, (_, code) => {
      const start = `Cannot write ${describeChar(code)} in ${what}`;
      if (code === 0x0d || (this.xml11 && isRestricted(code))) {
        refuse("invalid-char", `${start}: it needs a character reference, and none can be there`);
      }
      if (this.repertoire!.has(code)) return String.fromCodePoint(code);
      refuse("unencodable-char", `${start}: ${this.repertoire!.label} lacks it, but UTF-8 has it`);
    });
  }
}
