// HTML §13.3: the markup of single rows.

import { findEncoding } from "../_encodings.ts";
import { asciiLower, attributeValue, MATHML_NAMESPACE, SVG_NAMESPACE } from "../_html.ts";
import { EDITED, NO_NODE, PARSED } from "../_rows.ts";
import type { Tree } from "../_tree.ts";
import { describeChar } from "../_chars.ts";
import { refuse, type Repertoire } from "./_escape.ts";
import { dropsLineFeed, writtenName } from "./_html_elements.ts";

const CHARSET = /(charset\s*=\s*["']?)([^\s;"']+)/i;

/** How HTML is spelled. */
export interface Spelling {
  /**
   * Whether to write as a browser's `innerHTML` does. If not, what that would lose is kept, and
   * what would be read back as other markup is refused.
   */
  readonly asBrowser: boolean;
  /** The characters that the output can hold, if not all. */
  readonly repertoire: Repertoire | null;
  /** The label that `meta` elements are to declare, or null to leave them alone. */
  readonly label: string | null;
}

function reference(char: string): string {
  switch (char) {
    case "&":
      return "&amp;";
    case "<":
      return "&lt;";
    case ">":
      return "&gt;";
    case '"':
      return "&quot;";
    case "\xA0":
      return "&nbsp;";
    default:
      return `&#${char.codePointAt(0)};`;
  }
}

/** The label of the encoding that an attribute of a `meta` element declares, if it does. */
export function declaredLabel(tree: Tree, attribute: number): string | undefined {
  const meta = tree.parent(attribute);
  const name = tree.name(attribute).qualified;
  if ((name !== "charset" && name !== "content") || writtenName(tree, meta) !== "meta") return;
  if (name === "charset") return tree.value(attribute);
  if (asciiLower(attributeValue(tree, meta, "http-equiv") ?? "") !== "content-type") return;
  return CHARSET.exec(tree.value(attribute))?.[2];
}

/** The value of an attribute, which if it declares an encoding declares the one with `label`. */
export function relabelled(tree: Tree, attribute: number, label: string | null): string {
  const value = tree.value(attribute);
  const declared = label === null ? undefined : declaredLabel(tree, attribute);
  if (declared === undefined || findEncoding(declared) === findEncoding(label!)) return value;
  return declared === value ? label! : value.replace(CHARSET, (_, start) => start + label);
}

/** Whether a text would end a script too soon, or hide its end tag (§13.2.5.15 onwards). */
function breaksScript(text: string): boolean {
  let escapes = 0;
  for (const [mark] of text.matchAll(/<!(?=--)|-->|<\/?script[\t\n\f\r />]/gi)) {
    if (mark === "-->") escapes = 0;
    else if (mark === "<!") escapes ||= 1;
    else if (mark[1] !== "/") escapes &&= 2;
    else if (escapes-- < 2) return true;
  }
  return escapes === 2;
}

export class HtmlMarkup {
  readonly #tree: Tree;
  readonly #spelling: Spelling;
  readonly #inText: RegExp;
  readonly #inAttribute: RegExp;

  constructor(tree: Tree, spelling: Spelling) {
    this.#tree = tree;
    this.#spelling = spelling;
    this.#inText = spelling.asBrowser ? /[&<>\xA0]/g : /[&<>\xA0\r]/g;
    this.#inAttribute = spelling.asBrowser ? /[&<>"\xA0]/g : /[&<>"\xA0\r]/g;
  }

  #escape(text: string, pattern: RegExp): string {
    const { repertoire } = this.#spelling;
    text = text.replace(pattern, reference);
    if (repertoire === null) return text;
    return text.replace(/[^\0-\x7F]/gu, (char) => {
      const code = char.codePointAt(0)!;
      // HTML reads these as the letters of windows-1252, be they bytes or references.
      if (code < 0xa0) this.#lacks(code, "HTML");
      return repertoire.isPortable(code) ? char : reference(char);
    });
  }

  #lacks(code: number, what: string): never {
    const { label } = this.#spelling.repertoire!;
    const start = `Cannot write ${describeChar(code)} in ${what}`;
    refuse("unencodable-char", `${start}: ${label} lacks it, but UTF-8 has it`);
  }

  /** Checks a text that can hold no references. */
  #literal(text: string, what: string): string {
    const { repertoire } = this.#spelling;
    for (const char of repertoire === null ? "" : text) {
      if (!repertoire!.has(char.codePointAt(0)!)) this.#lacks(char.codePointAt(0)!, what);
    }
    return text;
  }

  tagName(row: number): string {
    const { namespace, local, qualified } = this.#tree.name(row);
    const foreign = namespace === SVG_NAMESPACE || namespace === MATHML_NAMESPACE;
    return this.#literal(foreign ? local : writtenName(this.#tree, row) || qualified, "a name");
  }

  attribute(row: number): string {
    const name = this.#literal(this.#tree.name(row).qualified, "a name");
    const value = relabelled(this.#tree, row, this.#spelling.label);
    return `${name}="${this.#escape(value, this.#inAttribute)}"`;
  }

  startTag(row: number): string {
    const tree = this.#tree;
    let tag = `<${this.tagName(row)}`;
    for (let at = tree.firstAttribute(row); at !== NO_NODE; at = tree.nextSibling(at)) {
      tag += ` ${this.attribute(at)}`;
    }
    return `${tag}>`;
  }

  text(row: number): string {
    const tree = this.#tree;
    const text = this.#escape(tree.value(row), this.#inText);
    const doubled = text.startsWith("\n") && !this.#spelling.asBrowser &&
      tree.previousSibling(row) === NO_NODE && dropsLineFeed(writtenName(tree, tree.parent(row)));
    return doubled ? `\n${text}` : text;
  }

  /** The content of an element such as `script`. */
  rawText(element: number): string {
    const tree = this.#tree;
    const name = writtenName(tree, element);
    const text = tree.textBelow(element);
    const asParsed = tree.info.html && (tree.flags[element] & (PARSED | EDITED)) === PARSED;
    if (!asParsed && !this.#spelling.asBrowser) {
      const breaks = name === "script"
        ? breaksScript(text)
        : new RegExp(`</${name}[\\t\\n\\f\\r />]`, "i").test(text);
      if (breaks) {
        refuse("invalid-raw-text", `Cannot write "<${name}>": its text would move its end tag`);
      }
    }
    return this.#literal(text, `"<${name}>"`);
  }

  comment(row: number): string {
    const data = this.#tree.value(row);
    if (!this.#spelling.asBrowser && /^-?>|--!?>/.test(data)) {
      refuse("invalid-comment", 'Cannot write a comment that holds "-->" or starts with ">"');
    }
    return `<!--${this.#literal(data, "a comment")}-->`;
  }

  instruction(row: number): string {
    const markup = `<?${this.#tree.name(row).qualified} ${this.#tree.value(row)}`;
    if (!this.#spelling.asBrowser && markup.includes(">")) {
      refuse("invalid-instruction", 'Cannot write a processing instruction that holds ">" as HTML');
    }
    return `${this.#literal(markup, "a processing instruction")}>`;
  }

  /** With its identifiers, which decide whether a page is in quirks mode. */
  doctype(row: number): string {
    const { name, publicId, systemId } = this.#tree.doctypes.get(row)!;
    const ids = [publicId, systemId].filter((id) => id !== null)
      .map((id) => id.includes('"') ? ` '${id}'` : ` "${id}"`).join("");
    if (ids.includes(">")) {
      refuse("invalid-doctype", 'Cannot write a doctype that holds ">" as HTML');
    }
    const keyword = ids === "" ? "" : publicId === null ? " SYSTEM" : " PUBLIC";
    return this.#literal(`<!DOCTYPE ${name}${keyword}${ids}>`, "the doctype");
  }
}
